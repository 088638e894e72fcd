//! A list of features as FeatureML.

use glam::DVec3;

use super::super::script::number;
use super::super::xml::Element;
use super::super::{Written, lower};
use super::{AXES, COORDINATES, ROOT};
use crate::diagnostic::Result;
use crate::model::Operation;
use crate::regen::trace::{Deed, Figure, Loop};

fn located(name: &str, point: DVec3) -> Element {
    let coordinates = COORDINATES.iter().zip(point.to_array());
    Element::new(name).holding(coordinates.map(|(name, value)| Element::new(name).with_text(number(value))))
}

/// Each loop is an extrusion of its own, drawn at its lower end. A fillet is right only if it takes every edge.
pub fn write(deeds: &[Deed]) -> Result<Written> {
    let mut features = Vec::new();
    for deed in deeds {
        if deed.kind() == "fillet" {
            features.push(Element::new("Fillet_Round").with_text(number(deed.number("radius"))));
            continue;
        }
        let prism = lower::prism(deed)?.filter(|prism| prism.taper == 0.0 && deed.operation != Operation::Intersect);
        let prism = prism.ok_or_else(|| deed.refusal("FeatureML has only straight extrusions, cuts and a fillet"))?;
        let normal = prism.section.plane.z_axis;
        let axis = normal.abs().max_position();
        if normal.cross(DVec3::AXES[axis]).length() > 1e-10 {
            return Err(deed.refusal("FeatureML extrudes only along X, Y or Z"));
        }
        let [near, far] = [prism.near, prism.far].map(|cap| cap.height * normal[axis]);
        let place = |point| prism.section.place(point) + DVec3::AXES[axis] * near.min(far);
        for Loop { is_hole, curves } in &prism.section.loops {
            let outline = curves.iter().map(|curve| match curve.figure {
                Figure::Line { start, .. } => Ok(located("Point", place(start))),
                Figure::Circle { center, radius } => {
                    Ok(located("Circle", place(center)).holding([Element::new("Radius").with_text(number(radius))]))
                }
                _ => Err(deed.refusal("a FeatureML sketch has only lines and circles")),
            });
            let sketch = Element::new("Sketch").holding(outline.collect::<Result<Vec<_>>>()?);
            let extrusion =
                |name| Element::new(name).with("direction", AXES[axis]).with_text(number((far - near).abs()));
            match *is_hole == (lower::operation(deed) == Operation::Subtract) {
                true if features.is_empty() => features.extend([sketch, extrusion("Base_Extrusion")]),
                true => features.push(extrusion("Bos_Extrusion").holding([sketch])),
                false => features.push(extrusion("Cut_Extrusion").holding([sketch])),
            }
        }
    }
    let root = Element::new(ROOT).holding([Element::new("Features").holding(features)]);
    let losses = Written::lowered(deeds, &["extrude", "fillet"]).into_iter().chain(["names".into()]).collect();
    Ok(Written { text: root.to_document(), losses, notes: Vec::new() })
}
