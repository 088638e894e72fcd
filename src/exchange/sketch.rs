//! A foreign sketch as a `sketch` block, with its main dimensions as parameters.

use glam::DVec2;

use super::script::{self, Line, Script};
use super::xml::Element;
use crate::hash::{Map, Set};
use crate::regen::trace::Figure;

pub enum Course {
    Figure(Figure),
    /// An expression of the language.
    Source(String),
}

pub struct Curve<'x> {
    /// Empty if it needs no name.
    pub word: String,
    pub is_guide: bool,
    /// A constraint gives its size.
    pub is_dimensioned: bool,
    pub course: Course,
    pub element: &'x Element,
}

pub struct Sketch<'x> {
    pub word: String,
    /// What follows `on`.
    pub plane: String,
    pub curves: Vec<Curve<'x>>,
    /// A coincidence of points that are one already has no text.
    pub constraints: Vec<Line>,
    pub words: Set<String>,
    pub element: &'x Element,
}

/// The span of a rectangle along one axis, with its two bounds in terms of a parameter.
struct Side {
    bounds: [f64; 2],
    texts: [String; 2],
}

impl Side {
    fn new(bounds: [f64; 2], size: &str) -> Self {
        let [low, high] = bounds.map(script::number);
        let texts = match low == script::number(-bounds[1]) {
            true => [format!("-{size} / 2"), format!("{size} / 2")],
            false if low == "0" => [low, size.into()],
            false if high == "0" => [format!("-{size}"), high],
            false => [script::length(bounds[0]), format!("{} + {size}", script::length(bounds[0]))],
        };
        Self { bounds, texts }
    }

    fn text(&self, value: f64) -> &str {
        &self.texts[usize::from(2.0 * value > self.bounds[0] + self.bounds[1])]
    }
}

impl<'x> Sketch<'x> {
    pub fn new(element: &'x Element, word: String, plane: String) -> Self {
        Self { word, plane, curves: Vec::new(), constraints: Vec::new(), words: Set::default(), element }
    }

    pub fn draw(&mut self, element: &'x Element, word: String, course: Course) {
        self.curves.push(Curve { word, is_guide: false, is_dimensioned: false, course, element });
    }

    /// The figures of the profile.
    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.curves.iter().filter(|curve| !curve.is_guide).filter_map(|curve| match &curve.course {
            Course::Figure(figure) => Some(figure),
            Course::Source(_) => None,
        })
    }

    /// Whether all of the profile is lines, arcs and circles at known places.
    pub fn is_plain(&self) -> bool {
        let is_plain =
            |figure: &&Figure| matches!(figure, Figure::Line { .. } | Figure::Arc { .. } | Figure::Circle { .. });
        self.figures().filter(is_plain).count() == self.curves.iter().filter(|curve| !curve.is_guide).count()
    }

    /// The corners of the profile's one upright rectangle, if all else in it is circles.
    fn rectangle(&self) -> Option<[DVec2; 2]> {
        let ends = |figure: &Figure| if let Figure::Line { start, end } = figure { Some([*start, *end]) } else { None };
        let others = self.figures().filter(|figure| !matches!(figure, Figure::Circle { .. }));
        let lines: [[DVec2; 2]; 4] = others.map(ends).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let corners = || lines.into_iter().flatten();
        let (min, max) = (corners().reduce(DVec2::min)?, corners().reduce(DVec2::max)?);
        let is_corner = |point: DVec2| (point - min).min(max - point).max_element() < 1e-9;
        let is_upright = |[start, end]: &[DVec2; 2]| (*end - *start).abs().min_element() < 1e-9;
        let is_rectangle = corners().all(is_corner) && lines.iter().all(is_upright) && (max - min).min_element() > 0.0;
        (is_rectangle && self.is_plain()).then_some([min, max])
    }

    /// With constraints, every point is an unknown that starts where the sender had it.
    pub fn lines(&self, script: &mut Script) -> Vec<Line> {
        let is_constrained = !self.constraints.is_empty();
        let sides = self.rectangle().filter(|_| !is_constrained).map(|[min, max]| {
            [(0, "width"), (1, "height")].map(|(axis, what)| {
                let size = script.parameter(self.element, &self.word, what, script::length(max[axis] - min[axis]));
                Side::new([min[axis], max[axis]], &size)
            })
        });
        let (mut unknowns, mut curves, mut words) = (Vec::new(), Vec::new(), self.words.clone());
        let (mut points, mut diameters) = (Map::<String, String>::default(), Map::<String, String>::default());
        for curve in &self.curves {
            let text = match &curve.course {
                Course::Source(text) => text.clone(),
                Course::Figure(figure) => {
                    let mut size = String::new();
                    if let Figure::Circle { radius, .. } = figure {
                        let value = script::length(2.0 * radius);
                        let declare = || script.parameter(curve.element, &self.word, "diameter", value.clone());
                        size = match curve.is_dimensioned {
                            true => format!("~{value}"),
                            false => diameters.entry(value.clone()).or_insert_with(declare).clone(),
                        };
                    }
                    let mut point = |point: DVec2| match &sides {
                        Some([x, y]) if !curve.is_guide && matches!(figure, Figure::Line { .. }) => {
                            match format!("({}, {})", x.text(point.x), y.text(point.y)) {
                                text if text.contains(&self.word) => text,
                                _ => script::point2(point),
                            }
                        }
                        _ if is_constrained => {
                            let wanted = format!("p{}", points.len() + 1);
                            let declare = |place: &String| {
                                let word = script.local_word(&wanted, &mut words);
                                unknowns.push(Line::new(curve.element, format!("let {word} = ~{place};")));
                                word
                            };
                            points.entry(script::point2(point)).or_insert_with_key(declare).clone()
                        }
                        _ => script::point2(point),
                    };
                    script::figure(figure, &mut point, &size)
                }
            };
            let label = if curve.word.is_empty() { String::new() } else { format!("{} = ", curve.word) };
            let keyword = if curve.is_guide { "guide" } else { "draw" };
            curves.push(Line::new(curve.element, format!("{keyword} {label}{text};")));
        }
        let inner = unknowns
            .into_iter()
            .chain(curves)
            .chain(self.constraints.iter().filter(|line| !line.text.is_empty()).cloned())
            .map(Line::indented);
        let head = Line::new(self.element, format!("sketch {} on {} {{", self.word, self.plane));
        [head].into_iter().chain(inner).chain([Line::new(self.element, "}".into())]).collect()
    }
}
