//! Blends that the kernel refuses because they use up a face or run into a hole. Along a straight edge between two flat
//! faces, such a blend is a prism that is cut from the corner or added to it.

use std::rc::Rc;

use glam::DVec3;

use super::super::body::{Body, Edge, Face, Patch};
use super::super::boolean::combine;
use super::super::call::Call;
use super::super::naming::{FaceName, Lineage};
use super::super::select::{SMALL_ANGLE, Selection};
use crate::hash::Set;
use crate::kernel::{Boolean, Part, Result, SurfaceKind};

/// The role of a passing name for the prism's other faces, none of which may stay on its own.
const HIDDEN: &str = "hidden";
const ON: f64 = 1e-6;

#[derive(Clone, Copy)]
pub enum Section {
    Round { radius: f64 },
    Flat { distance: f64 },
}

struct Wedge {
    tool: Rc<Body>,
    operation: Boolean,
    name: FaceName,
    /// Where the blend leaves the two faces, at both ends.
    corners: Vec<DVec3>,
}

fn flat_normal(face: &Face) -> Result<Option<DVec3>> {
    face.patch.surface().map(|surface| (surface.kind == SurfaceKind::Plane).then_some(surface.middle.normal))
}

fn wedge(call: &Call, body: &Body, edge: &Edge, section: Section) -> Result<Option<Wedge>> {
    let faces = [0, edge.faces.len() - 1].map(|side| &body.faces[edge.faces[side]]);
    let (Some([start, end]), Some(a), Some(b)) =
        (edge.shape.as_line()?, flat_normal(faces[0])?, flat_normal(faces[1])?)
    else {
        return Ok(None);
    };
    let outward = body.sharpness(edge)?.signum();
    let along = [b.reject_from(a), a.reject_from(b)].map(|inward| inward.normalize() * -outward);
    let half = along[0].angle_between(along[1]) / 2.0;
    let (setback, bulge) = match section {
        Section::Round { radius } => (radius / half.tan(), Some(radius / half.sin() - radius)),
        Section::Flat { distance } if a.dot(b).abs() < SMALL_ANGLE => (distance, None),
        Section::Flat { .. } => return Ok(None),
    };
    let mut corners = Vec::new();
    for (face, along) in faces.iter().zip(along) {
        for corner in [start, end].map(|end| end + along * setback) {
            if face.patch.shape.distance_to(corner)? > ON {
                return Ok(None);
            }
            corners.push(corner);
        }
    }
    let (kernel, [first, second], bisector) =
        (call.kernel(), [corners[0], corners[2]], (along[0] + along[1]).normalize());
    let blend = match bulge {
        Some(bulge) => kernel.arc([first, start + bisector * bulge, second])?,
        None => kernel.line(first, second)?,
    };
    let outline = kernel.wire(&[kernel.line(start, first)?, blend, kernel.line(second, start)?])?;
    let from = Lineage::Faces(faces.map(|face| face.names.clone()).into());
    let name = FaceName { from, ..call.face_name("between") };
    let named = |patch: &Patch| {
        let is_blend = patch.surface()?.middle.normal.cross(bisector).length() < SMALL_ANGLE;
        Ok(if is_blend { name.clone() } else { call.face_name(HIDDEN) }.only())
    };
    let tool = Rc::new(Body::new(&kernel.face(&outline, &[])?.extrude(end - start)?, None, named)?);
    Ok(Some(Wedge { tool, operation: if outward > 0.0 { Boolean::Subtract } else { Boolean::Unite }, name, corners }))
}

/// Whether each edge ends, apart from the others, on a flat face that is square to it.
fn end_squarely(edges: &Selection) -> Result<bool> {
    let (body, all) = (&edges.body, edges.body.edges()?);
    let mut ends = 0;
    for vertex in body.vertices()? {
        let chosen: Vec<&Edge> = vertex.edges.iter().filter(|edge| edges.has(**edge)).map(|edge| &all[*edge]).collect();
        let Some(edge) = chosen.first() else { continue };
        let heading = edge.shape.heading_along(0.5)?;
        for face in vertex.edges.iter().flat_map(|edge| &all[*edge].faces).filter(|face| !edge.faces.contains(face)) {
            let is_square =
                flat_normal(&body.faces[*face])?.is_some_and(|normal| normal.cross(heading).length() < SMALL_ANGLE);
            if chosen.len() > 1 || !is_square {
                return Ok(false);
            }
        }
        ends += 1;
    }
    Ok(ends == 2 * edges.items.len())
}

/// Whether a blend has come out through a flat wall that its edge's faces did not meet.
fn breaks_through(call: &Call, edges: &Selection, after: &Body) -> Result<bool> {
    let (before, all) = (&edges.body, edges.body.edges()?);
    let beside: Set<usize> = edges.items.iter().flat_map(|edge| all[*edge].faces.clone()).collect();
    let near =
        all.iter().filter(|edge| edge.faces.iter().any(|face| beside.contains(face))).flat_map(|edge| &edge.faces);
    let near: Vec<&FaceName> = near.map(|face| &before.faces[*face].names[0]).collect();
    let is_blend = |face: &usize| after.faces[*face].names[0].feature == call.name;
    for edge in after.edges()?.iter().filter(|edge| edge.faces.iter().any(is_blend)) {
        for other in edge.faces.iter().filter(|face| !is_blend(face)).map(|face| &after.faces[*face]) {
            if flat_normal(other)?.is_some() && !other.names.iter().any(|name| near.contains(&name)) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// `None` unless the edges are of this kind, and every blend fits whole.
pub fn blended(call: &Call, edges: &Selection, section: Section) -> Result<Option<Body>> {
    if !end_squarely(edges)? {
        return Ok(None);
    }
    let (before, all) = (&edges.body, edges.body.edges()?);
    let wedges = edges.items.iter().map(|edge| wedge(call, before, &all[*edge], section));
    let Some(wedges) = wedges.collect::<Result<Option<Vec<_>>>>()? else { return Ok(None) };
    let mut after = before.renamed(Clone::clone);
    for wedge in &wedges {
        after = combine(&after, wedge.operation, std::slice::from_ref(&wedge.tool))?.body;
    }
    let after = after.renamed(|names| names.iter().filter(|name| name.role != HIDDEN).cloned().collect());
    if after.faces.iter().any(|face| face.names.is_empty())
        || after.shape.ids(Part::Shell)?.len() != before.shape.ids(Part::Shell)?.len()
    {
        return Ok(None);
    }
    for wedge in &wedges {
        let own = after.faces.iter().filter(|face| face.names.contains(&wedge.name));
        let own: Vec<_> = own.map(|face| face.patch.shape.clone()).collect();
        for corner in &wedge.corners {
            if own.is_empty() || call.kernel().compound(&own)?.distance_to(*corner)? > ON {
                return Ok(None);
            }
        }
    }
    Ok((after.is_sound()? && !breaks_through(call, edges, &after)?).then_some(after))
}
