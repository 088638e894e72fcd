//! A tree of features as implicit nodes.

use glam::{DAffine3, DVec3};

use super::super::script::number;
use super::super::source::fresh;
use super::super::xml::Element;
use super::super::{Written, lower};
use super::{PRIMITIVES, ROOTS};
use crate::diagnostic::Result;
use crate::hash::Set;
use crate::model::Operation;
use crate::regen::trace::{Deed, EdgeCourse, Figure, PickedEdge, Section, face_frame};

#[derive(Default)]
struct Writer {
    nodes: Vec<Element>,
    names: Set<String>,
}

fn vector(name: &str, vector: DVec3) -> Element {
    let coordinates = ["x", "y", "z"].into_iter().zip(vector.to_array());
    Element::new(name).holding(coordinates.map(|(name, value)| Element::new(name).with_text(number(value))))
}

fn parameter(name: &str, value: f64) -> Element {
    Element::new("parameter").with("name", name.to_uppercase()).with("value", number(value))
}

/// `points` are its start, its quarters and its end.
fn curve_data(points: [DVec3; 5], course: &EdgeCourse) -> Element {
    let is_open = points[0].distance(points[4]) > 1e-7;
    let (form, center, radius, normal) = match *course {
        EdgeCourse::Round { center } => {
            let normal = (points[0] - center).cross(points[1] - center).normalize();
            (if is_open { "ARC" } else { "CIRCLE" }, center, center.distance(points[0]), normal)
        }
        EdgeCourse::Straight => ("LINE", DVec3::ZERO, 0.0, DVec3::ZERO),
        EdgeCourse::Free => ("SPLINE", DVec3::ZERO, 0.0, DVec3::ZERO),
    };
    Element::new("curveData").holding([
        Element::new("form").with_text(form),
        Element::new("istOffen").with_text(is_open),
        vector("firstVertex", points[0]),
        vector("secondVertex", points[4]),
        vector("center", center),
        Element::new("radius").with_text(number(radius)),
        vector("point1", points[1]),
        vector("point2", points[2]),
        vector("point3", points[3]),
        vector("normalVec", normal),
    ])
}

fn profile(deed: &Deed, section: &Section) -> Result<Vec<Element>> {
    let curve = |figure: &Figure| {
        let course = match figure {
            Figure::Line { .. } => EdgeCourse::Straight,
            Figure::Arc { center, .. } | Figure::Circle { center, .. } => {
                EdgeCourse::Round { center: section.place(*center) }
            }
            _ => return Err(deed.refusal("an implicit profile has only lines, arcs and circles")),
        };
        Ok(curve_data([0.0, 0.25, 0.5, 0.75, 1.0].map(|fraction| section.place(figure.at(fraction))), &course))
    };
    section.curves().map(|drawn| curve(&drawn.figure)).collect()
}

fn primitive(frame: DAffine3, sizes: impl IntoIterator<Item = Element>) -> Vec<Element> {
    [vector("origin", frame.translation), vector("direction", frame.z_axis)].into_iter().chain(sizes).collect()
}

/// The type of a deed's node, and its children.
fn leaf(deed: &Deed) -> Result<(&'static str, Vec<Element>)> {
    if let Some(own) = PRIMITIVES.iter().find(|primitive| primitive.kind == deed.kind()) {
        let mut frame = deed.place();
        let mut sizes: Vec<Element> = own.sizes.iter().map(|size| parameter(size, deed.number(size))).collect();
        if let Some(block) = lower::prism(deed)?.filter(|_| own.kind == "block") {
            let corner = block.section.curves().map(|side| side.figure.anchor()).reduce(glam::DVec2::min);
            frame.translation = block.section.place(corner.unwrap_or_default());
            let turn = (face_frame(DVec3::ZERO, frame.z_axis).inverse() * frame).x_axis.truncate().to_angle();
            sizes.extend((turn.abs() > 1e-12).then(|| parameter("rotation", turn.to_degrees())));
        }
        return Ok((own.kind, primitive(frame, sizes)));
    }
    if let Some(prism) = lower::prism(deed)? {
        let (rise, mut section) = (prism.far.height - prism.near.height, prism.section);
        section.plane.translation += section.plane.z_axis * prism.near.height;
        let frame = section.plane * DAffine3::from_scale(DVec3::splat(rise.signum()));
        if deed.kind() == "hole" {
            let sizes = [parameter("diameter", deed.number("diameter")), parameter("height", rise.abs())];
            return Ok(("cylinder", primitive(frame, sizes)));
        }
        let taper = (prism.taper != 0.0).then(|| parameter("taper", prism.taper));
        let sizes = [parameter("distance", rise.abs())].into_iter().chain(taper);
        return Ok(("extrude", primitive(frame, sizes.chain(profile(deed, &section)?))));
    }
    if let Some(spin) = lower::spin(deed)? {
        let head = [
            vector("origin", spin.axis.origin),
            vector("direction", spin.axis.direction),
            parameter("angle", spin.angle),
        ];
        return Ok(("revolve", head.into_iter().chain(profile(deed, &spin.section)?).collect()));
    }
    let (kind, size) = match deed.kind() {
        "fillet" => ("blend", "radius"),
        "chamfer" => ("chamfer", "distance"),
        other => return Err(deed.refusal(&format!("the implicit dialect has nothing like `{other}`"))),
    };
    if ["end_radius", "other_distance", "angle"].iter().any(|name| deed.argument(name).is_some()) {
        return Err(deed.refusal("an implicit blend or chamfer has one size"));
    }
    let edges = deed.edges()?.into_iter().map(|PickedEdge { points, course, .. }| curve_data(points, &course));
    Ok((kind, [parameter(size, deed.number(size))].into_iter().chain(edges).collect()))
}

impl Writer {
    fn node(&mut self, name: &str, kind: &str, children: Vec<Element>) {
        let node = Element::new("featureNode").with("name", fresh(name, &mut self.names));
        let node = node.with("ttype", kind.to_uppercase()).with("isAlive", true).with("isSuppressed", false);
        self.nodes.push(node.holding(children));
    }

    fn tree(&mut self, deeds: &[Deed]) -> Result<()> {
        for (position, deed) in deeds.iter().enumerate() {
            let name = Written::name_of(deed);
            match deed.inner.is_empty() {
                true => leaf(deed).map(|(kind, children)| self.node(&name, kind, children))?,
                false => self.tree(&deed.inner)?,
            }
            let kind = match lower::operation(deed) {
                Operation::Unite if position > 0 => "unite",
                Operation::Subtract => "subtract",
                Operation::Intersect => "intersect",
                _ => continue,
            };
            // The node that combines a sub-tree is the only place for that sub-tree's name.
            self.node(&if deed.inner.is_empty() { format!("{kind}_{name}") } else { name }, kind, Vec::new());
        }
        Ok(())
    }
}

pub fn write(deeds: &[Deed], name: &str) -> Result<Written> {
    let mut writer = Writer::default();
    writer.tree(deeds)?;
    let root = Element::new(ROOTS[0]).with("path", name).holding([Element::new("unit").with("value", "mm")]);
    let kept = ["", "block", "cylinder", "cone", "sphere", "extrude", "revolve", "fillet", "chamfer"];
    let mut losses = Written::lowered(deeds, &kept);
    let picks = writer.nodes.iter().any(|node| matches!(node.get("ttype"), Some("BLEND" | "CHAMFER")));
    losses.extend(picks.then(|| "the names of edges".into()));
    Ok(Written { text: root.holding(writer.nodes).to_document(), losses, notes: Vec::new() })
}
