//! Baumann's implicit part model: primitives, blends and booleans in postfix order. `schema/implicit.dtd` describes it.

mod read;
mod write;

pub use read::read;
pub use write::write;

use crate::model::{Content, Entity, Graph, Model, Reference, Scalar, Step};

pub const ROOTS: [&str; 2] = ["part", "featureNode"];

/// A solid that is given by its sizes alone.
struct Primitive {
    kind: &'static str,
    /// In the order of the built-in feature. Both have the dialect's names in lower case.
    sizes: &'static [&'static str],
}

const PRIMITIVES: [Primitive; 4] = [
    Primitive { kind: "block", sizes: &["length", "depth", "height"] },
    Primitive { kind: "cylinder", sizes: &["diameter", "height"] },
    Primitive { kind: "cone", sizes: &["diameter", "top_diameter", "height"] },
    Primitive { kind: "sphere", sizes: &["diameter"] },
];

/// `edge_near` finds an edge however far away it is, but a sender's edge must lie within the size of its blend.
pub fn limit_reach(steps: &mut [Step], graph: &Graph) {
    for step in steps {
        match &mut step.node.content {
            Content::Group { steps, .. } => limit_reach(steps, graph),
            Content::Builtin { kind, arguments } if matches!(&**kind, "fillet" | "chamfer") => {
                let [edges, size, ..] = &mut arguments[..] else { continue };
                let mut points = Vec::new();
                edges.value.visit(&mut |part| {
                    points.extend(
                        <[Scalar; 3]>::try_from(part.scalars()).map(|point| point.map(|scalar| graph.value(scalar))),
                    );
                });
                let tolerance = size.value.as_scalar().map_or(0.0, |size| graph.value(size));
                edges.value = Reference::Located { entity: Entity::Edge, points, tolerance }.into();
            }
            _ => {}
        }
    }
}

/// Whether a model has references that are known only by their coordinates, as `limit_reach` leaves them.
pub fn is_located(model: &Model) -> bool {
    let mut arguments = model.walk().flat_map(|step| step.node.arguments());
    arguments.any(|argument| matches!(argument.value.as_reference(), Some(Reference::Located { .. })))
}
