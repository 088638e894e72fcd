//! FeatureML as source.

use glam::DVec3;

use super::super::script::{self, Script, Translation};
use super::super::sketch::{Course, Sketch};
use super::super::xml::Element;
use super::{AXES, COORDINATES};
use crate::diagnostic::{Result, listed};
use crate::kernel::Bounds;
use crate::regen::trace::Figure;

const KINDS: [&str; 5] = ["Sketch", "Base_Extrusion", "Bos_Extrusion", "Cut_Extrusion", "Fillet_Round"];
const TOUCHING: f64 = 1e-9;

/// An extrusion that added material.
struct Added {
    bounds: Bounds,
    axis: usize,
    /// The plane that it ends on, in terms of its parameter.
    end: Option<String>,
}

struct Reader<'x> {
    script: Script,
    /// For the base extrusion that follows it.
    sketch: Option<&'x Element>,
    added: Vec<Added>,
}

/// The name without its number.
fn kind(element: &Element) -> &str {
    element.name.trim_end_matches(|character: char| character.is_ascii_digit()).trim_end_matches('_')
}

fn value(element: &Element, child: &str) -> Result<f64> {
    element.need_child(child).and_then(|child| child.number(&child.text))
}

fn position(element: &Element) -> Result<DVec3> {
    let [x, y, z] = COORDINATES.map(|name| value(element, name));
    Ok(DVec3::new(x?, y?, z?))
}

pub fn read(root: &Element, name: &str, translation: &mut Translation) -> Result<()> {
    root.allow(&[], &["Features"])?;
    root.need_child("Features")?;
    let mut reader = Reader { script: Script::new(name), sketch: None, added: Vec::new() };
    for element in root.children.iter().flat_map(|features| &features.children) {
        let size = reader.script.size();
        let result = reader.feature(element).inspect_err(|_| reader.script.truncate(size));
        translation.tolerate(element, result)?;
    }
    if let Some(sketch) = reader.sketch {
        translation.tolerate(sketch, Err(unused(sketch)))?;
    }
    translation.parts.push(reader.script);
    Ok(())
}

fn unused(sketch: &Element) -> crate::diagnostic::Diagnostic {
    sketch.fault("no extrusion uses this sketch", "put a <Base_Extrusion> after it, or remove it")
}

impl<'x> Reader<'x> {
    fn feature(&mut self, element: &'x Element) -> Result<()> {
        match kind(element) {
            "Sketch" => self.sketch.replace(element).map_or(Ok(()), |earlier| Err(unused(earlier))),
            "Base_Extrusion" | "Bos_Extrusion" | "Boss_Extrusion" => self.extrusion(element, false),
            "Cut_Extrusion" => self.extrusion(element, true),
            "Fillet_Round" => {
                element.allow(&[], &[])?;
                let (word, size) = (self.script.word(&element.name), element.number(&element.text)?);
                let radius = self.script.parameter(element, &word, "radius", script::length(size));
                self.script.push(element, format!("apply {word} = fillet(body.edges, {radius});"));
                Ok(())
            }
            _ => Err(element.unknown(&format!("FeatureML has {}", listed(KINDS)))),
        }
    }

    fn extrusion(&mut self, element: &'x Element, is_cut: bool) -> Result<()> {
        element.allow(&["direction"], &["*"])?;
        let along = element.need("direction")?.trim();
        let axis = AXES.iter().position(|name| name.eq_ignore_ascii_case(along));
        let axis =
            axis.ok_or_else(|| element.fault(format!("`{along}` is no direction"), &format!("use {}", listed(AXES))))?;
        let drawing = match &element.children[..] {
            [own] if kind(own) == "Sketch" => own,
            [] => self.sketch.take().ok_or_else(|| element.fault("this extrusion has no sketch", "add a <Sketch>"))?,
            [.., stray] => return Err(stray.fault("an extrusion holds one <Sketch> and nothing else", "remove this")),
        };
        let (word, depth) = (self.script.word(&element.name), element.number(&element.text)?);
        let (mut sketch, outline) = self.outline(drawing, &word, axis)?;
        let sweep = |sign: f64| outline.join(Bounds::at(outline.min + DVec3::AXES[axis] * depth * sign));
        let meets = |tool: Bounds| {
            self.added.iter().any(|added| {
                let overlap = (tool.max.min(added.bounds.max) - tool.min.max(added.bounds.min)).min_element();
                overlap > if is_cut { TOUCHING } else { -TOUCHING }
            })
        };
        let sign = if !meets(sweep(1.0)) && meets(sweep(-1.0)) { -1.0 } else { 1.0 };
        let level = outline.min[axis];
        let under = |added: &&Added| added.axis == axis && (added.bounds.max[axis] - level).abs() < TOUCHING;
        let base = ["YZ", "XZ", "XY"][axis];
        // The normal of XZ is -Y.
        let (normal, minus) = if axis == 1 { (-1.0, "-") } else { (1.0, "") };
        sketch.plane = match self.added.iter().rev().filter(under).find_map(|added| added.end.clone()) {
            _ if script::number(level) == "0" => base.into(),
            Some(end) => end,
            None => format!("plane({base}, {})", script::length(level * normal)),
        };
        let lines = sketch.lines(&mut self.script);
        self.script.body.extend(lines);
        let size = self.script.parameter(element, &word, "depth", script::length(depth));
        let distance = format!("{}{size}", if sign * normal < 0.0 { "-" } else { "" });
        let keyword = if is_cut { "cut" } else { "add" };
        self.script.push(element, format!("{keyword} {word} = extrude({}, {distance});", sketch.word));
        if !is_cut {
            let end = Some(format!("plane({}, {minus}{size})", sketch.plane));
            let end = end.filter(|end| sign * depth > 0.0 && end.len() < 100);
            self.added.push(Added { bounds: sweep(sign), axis, end });
        }
        Ok(())
    }

    /// The points form one polygon, and each circle is a loop of its own.
    fn outline(&mut self, drawing: &'x Element, owner: &str, axis: usize) -> Result<(Sketch<'x>, Bounds)> {
        let mut sketch = Sketch::new(drawing, self.script.word(&format!("{owner}_sketch")), String::new());
        let flat = |point: DVec3| glam::DVec2::new(point[[1, 0, 0][axis]], point[[2, 2, 1][axis]]);
        let (mut corners, mut bounds) = (Vec::new(), None::<Bounds>);
        for child in &drawing.children {
            let radius = match kind(child) {
                "Point" => child.allow(&[], &COORDINATES).map(|()| None)?,
                "Circle" => Some(value(child, "Radius")?),
                _ => return Err(child.unknown("a sketch holds <Point> and <Circle>")),
            };
            let point = position(child)?;
            if bounds.is_some_and(|bounds| (bounds.min[axis] - point[axis]).abs() > 1e-6) {
                let hint = format!("give every point of the sketch the same <{}>", COORDINATES[axis]);
                return Err(child.fault("this is not in the plane of the points before it", &hint));
            }
            let reach = (DVec3::ONE - DVec3::AXES[axis]) * radius.unwrap_or(0.0).abs();
            let own = Bounds { min: point - reach, max: point + reach };
            bounds = Some(bounds.map_or(own, |bounds| bounds.join(own)));
            match radius {
                Some(radius) => {
                    sketch.draw(child, String::new(), Course::Figure(Figure::Circle { center: flat(point), radius }));
                }
                None => corners.push((child, flat(point))),
            }
        }
        if corners.len() > 1 && corners[0].1 == corners[corners.len() - 1].1 {
            corners.pop();
        }
        let bounds = bounds.filter(|_| !(1..3).contains(&corners.len()));
        let bounds =
            bounds.ok_or_else(|| drawing.fault("this sketch has no outline", "give three points, or a circle"))?;
        for ((element, start), (_, end)) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            sketch.draw(element, String::new(), Course::Figure(Figure::Line { start: *start, end: *end }));
        }
        Ok((sketch, bounds))
    }
}
