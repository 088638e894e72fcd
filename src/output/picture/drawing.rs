//! An SVG drawing on an A4 sheet, in third-angle projection. Its units are millimetres on the paper.

use glam::{DVec2, DVec3};

use super::lines::{Line, chained};
use super::{Subject, View};
use crate::exchange::xml::Element;
use crate::units::{exact, rounded};

const SHEET: DVec2 = DVec2::new(297.0, 210.0);
const MARGIN: f64 = 8.0;
const TITLE_HEIGHT: f64 = 14.0;
/// Between views, and between them and the frame. Dimensions and captions stand in it.
const GAP: f64 = 22.0;
const INK: &str = "#1c222c";
const GREY: &str = "#6b7480";
const BLUE: &str = "#1f5fa8";

/// To a thousandth.
fn number(value: f64) -> String {
    exact((value * 1e3).round() / 1e3)
}

fn path(chains: impl IntoIterator<Item = impl AsRef<[DVec2]>>) -> Element {
    let point = |point: &DVec2| format!("{},{}", number(point.x), number(point.y));
    let moves =
        chains.into_iter().map(|chain| format!("M{}", chain.as_ref().iter().map(point).collect::<Vec<_>>().join(" ")));
    Element::new("path").with("d", moves.collect::<String>())
}

fn stroked(element: Element, color: &str, width: f64) -> Element {
    element.with("fill", "none").with("stroke", color).with("stroke-width", width)
}

fn text(at: DVec2, size: f64, color: &str, content: &str) -> Element {
    let placed = Element::new("text").with("x", number(at.x)).with("y", number(at.y));
    placed.with("font-size", number(size)).with("fill", color).with_text(content)
}

/// The largest scale of the usual series that is not above `limit`.
fn usual_scale(limit: f64) -> f64 {
    const STEPS: [f64; 8] = [1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 10.0];
    let decade = |value: f64| 10_f64.powi(value.log10().floor() as i32);
    if limit >= 1.0 {
        STEPS.iter().map(|step| step * decade(limit)).rfind(|scale| *scale <= limit).unwrap_or(1.0)
    } else {
        STEPS.iter().map(|step| 1.0 / (step * decade(1.0 / limit))).find(|scale| *scale <= limit).unwrap_or(limit)
    }
}

fn ratio(scale: f64) -> String {
    if scale >= 1.0 { format!("{}:1", rounded(scale, 3)) } else { format!("1:{}", rounded(1.0 / scale, 3)) }
}

/// A rectangle of the sheet.
#[derive(Clone, Copy)]
struct Area {
    center: DVec2,
    size: DVec2,
}

impl Area {
    /// From (-1, -1) for the top left corner to (1, 1) for the bottom right.
    fn at(self, x: f64, y: f64) -> DVec2 {
        self.center + self.size * DVec2::new(x, y) / 2.0
    }

    fn caption(self, caption: &str) -> Element {
        text(self.at(0.0, -1.0) - DVec2::Y * 4.0, 2.8, GREY, caption).with("text-anchor", "middle")
    }
}

impl View<'_> {
    /// `middle` is the point of the view that goes to the middle of `area`.
    fn drawn(&self, id: &str, area: Area, middle: DVec2, scale: f64, shows_hidden: bool) -> Element {
        let lines = self.distinct_lines();
        let layer = |class: &str, lines: &[Line], color, width| {
            let mut chains = chained(lines, self.subject.tolerance);
            chains
                .iter_mut()
                .flatten()
                .for_each(|point| *point = area.center + (*point - middle) * DVec2::new(scale, -scale));
            (!chains.is_empty()).then(|| stroked(path(chains).with("class", class), color, width))
        };
        let hidden = if shows_hidden { &lines.hidden[..] } else { &[] };
        let layers = [
            layer("hidden", hidden, GREY, 0.2).map(|layer| layer.with("stroke-dasharray", "1.6 1")),
            layer("smooth", &lines.smooth, GREY, 0.13),
            layer("visible", &lines.visible, INK, 0.4),
        ];
        Element::new("g").with("id", id).holding(layers.into_iter().flatten())
    }
}

/// Beside the side of a view from `start` to `end`, which runs to the right or upwards; `out` points away from the view.
fn dimension(id: &str, [start, end]: Line, out: DVec2, length: f64) -> Element {
    const OFFSET: f64 = 10.0;
    const ARROW: f64 = 2.6;
    let (along, [from, to]) = ((end - start).normalize_or(DVec2::X), [start, end].map(|point| point + out * OFFSET));
    // Arrows that have no room between the lines stand outside them.
    let (inward, overhang) = if from.distance(to) > 3.0 * ARROW { (along, 0.0) } else { (-along, 2.0 * ARROW) };
    let arrow = |tip: DVec2, back: DVec2| [tip, tip + back * ARROW + out * 0.45, tip + back * ARROW - out * 0.45];
    let lines = [
        [start + out * 1.5, from + out * 1.5],
        [end + out * 1.5, to + out * 1.5],
        [from - along * overhang, to + along * overhang],
    ];
    let label = if length < 1.0 { rounded(length, 3) } else { number(length) };
    let at = (from + to) / 2.0 - along.perp() * if overhang > 0.0 { 2.6 } else { 1.2 };
    let turn = (along.y != 0.0).then(|| format!("rotate(-90 {} {})", number(at.x), number(at.y)));
    Element::new("g").with("id", id).holding([
        stroked(path(lines), BLUE, 0.18),
        path([arrow(from, inward), arrow(to, -inward)]).with("fill", BLUE),
        text(at, 3.5, BLUE, &label).with("text-anchor", "middle").with_some("transform", turn),
    ])
}

fn frame(name: &str, scale: f64) -> Element {
    const NOTE_WIDTH: f64 = 34.0;
    let inner = Area { center: SHEET / 2.0, size: SHEET - 2.0 * MARGIN };
    let ([left, bottom], right) = (inner.at(-1.0, 1.0).to_array(), SHEET.x - MARGIN);
    let (top, notes) =
        (bottom - TITLE_HEIGHT, [("SCALE", &*ratio(scale)), ("UNITS", "mm"), ("PROJECTION", "Third angle")]);
    let notes_left = right - NOTE_WIDTH * notes.len() as f64;
    // A long name is set smaller, by the width of a broad letter.
    let name_size = ((notes_left - left - 8.0) / (name.chars().count() as f64 * 0.7)).min(5.5);
    let border = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)].map(|(x, y)| inner.at(x, y));
    let mut rules = vec![[DVec2::new(left, top), DVec2::new(right, top)]];
    let mut texts = vec![text(DVec2::new(left + 4.0, bottom - 5.0), name_size, INK, name)];
    for (index, (label, value)) in notes.into_iter().enumerate() {
        let x = notes_left + NOTE_WIDTH * index as f64;
        rules.push([DVec2::new(x, top), DVec2::new(x, bottom)]);
        texts.push(text(DVec2::new(x + 3.0, top + 4.5), 2.2, GREY, label));
        texts.push(text(DVec2::new(x + 3.0, bottom - 3.5), 3.8, INK, value));
    }
    let lines = [stroked(path([border]), INK, 0.5), stroked(path(rules), INK, 0.25)];
    Element::new("g").with("id", "frame").holding(lines).holding(texts)
}

pub fn drawing(subject: &Subject) -> String {
    let (size, pictorial) = (subject.bounds.size(), subject.seen_from(DVec3::new(1.0, -1.0, 1.0)));
    let room = SHEET - 2.0 * MARGIN - DVec2::new(3.0 * GAP, 2.5 * GAP + TITLE_HEIGHT);
    // The right column is wide enough for an isometric view even if the side view is narrow.
    let right_width = size.y.max(size.x.max(size.z) * 0.6);
    let scale = usual_scale((room / DVec2::new(size.x + right_width, size.y + size.z)).min_element());
    let paper = size * scale;
    let spare = room - DVec2::new(paper.x + right_width * scale, paper.y + paper.z);
    let corner = MARGIN + DVec2::new(GAP, 0.65 * GAP) + spare * DVec2::new(0.2, 0.5);
    let area = |corner: DVec2, size: DVec2| Area { center: corner + size / 2.0, size };
    let top = area(corner, DVec2::new(paper.x, paper.y));
    let front = area(top.at(-1.0, 1.0) + DVec2::Y * GAP, DVec2::new(paper.x, paper.z));
    let side = area(front.at(1.0, -1.0) + DVec2::X * GAP, DVec2::new(paper.y, paper.z));

    // The isometric view takes the free corner above the side view, or the strip beside it if that is larger.
    let (far, ceiling) = (SHEET.x - MARGIN - GAP / 2.0, MARGIN + 0.65 * GAP);
    let between = |left: f64, bottom: f64| area(DVec2::new(left, ceiling), DVec2::new(far - left, bottom - ceiling));
    let above = between(side.at(-1.0, 0.0).x, side.at(0.0, -1.0).y - 0.6 * GAP);
    let beside = between(side.at(1.0, 0.0).x + 0.6 * GAP, SHEET.y - MARGIN - TITLE_HEIGHT - GAP / 2.0);
    let fit = |area: Area| (area.size / pictorial.size()).min_element();
    let free = if fit(above) >= fit(beside) { above } else { beside };
    let own_scale = usual_scale(fit(free)).min(scale);
    let isometric = Area { size: pictorial.size() * own_scale, ..free };
    let note = if own_scale == scale { String::new() } else { format!(" {}", ratio(own_scale)) };

    let views = [("front", DVec3::NEG_Y, front), ("top", DVec3::Z, top), ("right", DVec3::X, side)];
    let views = views.map(|(id, direction, area)| {
        subject
            .seen_from(direction)
            .drawn(id, area, DVec2::ZERO, scale, true)
            .holding([area.caption(&id.to_uppercase())])
    });
    let pictorial = pictorial.drawn("isometric", isometric, pictorial.center(), own_scale, false);
    let sheet = Element::new("svg")
        .with("xmlns", "http://www.w3.org/2000/svg")
        .with("width", format!("{}mm", SHEET.x))
        .with("height", format!("{}mm", SHEET.y))
        .with("viewBox", format!("0 0 {} {}", SHEET.x, SHEET.y))
        .with("font-family", "Helvetica, Arial, sans-serif")
        .with("stroke-linecap", "round")
        .with("stroke-linejoin", "round");
    let sheet = sheet.holding([
        Element::new("title").with_text(&subject.name),
        Element::new("rect").with("width", SHEET.x).with("height", SHEET.y).with("fill", "white"),
        frame(&subject.name, scale),
    ]);
    let rest = [
        pictorial.holding([isometric.caption(&format!("ISOMETRIC{note}"))]),
        dimension("size-x", [front.at(-1.0, 1.0), front.at(1.0, 1.0)], DVec2::Y, size.x),
        dimension("size-y", [side.at(-1.0, 1.0), side.at(1.0, 1.0)], DVec2::Y, size.y),
        dimension("size-z", [front.at(-1.0, 1.0), front.at(-1.0, -1.0)], DVec2::NEG_X, size.z),
    ];
    sheet.holding(views).holding(rest).to_document()
}
