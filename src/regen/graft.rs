//! Pockets and bosses that meet one flat face and are provably clear of all others. That face gets a hole for each, and
//! the tool's faces are set into it, with no boolean.

use std::collections::BTreeMap;
use std::rc::Rc;

use glam::DVec3;

use super::body::{Body, Face, Patch};
use super::level::CLEAR;
use super::naming::Names;
use super::prism::Prism;
use crate::hash::Map;
use crate::kernel::{Boolean, Bounds, Id, Part, Result, Shape, SurfaceKind};

/// The kernel's boxes are larger than their shapes by up to this.
const SLACK: f64 = 1e-6;

/// A tool that ends in the plane of the face that it meets.
struct Graft {
    tool: Rc<Body>,
    mouth: usize,
}

/// The only face that the tool can touch or enclose, if that is flat.
fn host(body: &Body, tool: &Body) -> Result<Option<usize>> {
    let (bounds, mut found) = (tool.bounds()?, None);
    for (index, Face { patch, .. }) in body.faces.iter().enumerate() {
        let own = patch.bounds()?;
        if own.gap(bounds) > CLEAR {
            continue;
        } else if patch.surface()?.kind == SurfaceKind::Plane && found.is_none() {
            found = Some(index);
            continue;
        }
        let mut is_outside = (bounds.min - own.min).max(own.max - bounds.max).max_element() > CLEAR;
        for face in &tool.faces {
            is_outside = is_outside && face.patch.stays_off(patch)?;
        }
        if !is_outside {
            return Ok(None);
        }
    }
    Ok(found)
}

/// The part of a prism that lies behind the plane `level` along `outward`.
fn shortened(tool: &Body, outward: DVec3, level: f64) -> Result<Option<Body>> {
    let Some(prism) = Prism::along(tool, outward)?.filter(|prism| prism.heights[0] < level - CLEAR) else {
        return Ok(None);
    };
    let shape = prism.base.patch.shape.extrude(outward * (level - prism.heights[0]))?;
    let name = |patch: &Patch| {
        let side = patch.edges()?.iter().find_map(|edge| prism.sides.get(edge));
        Ok(Names::clone(if patch.id == prism.base.patch.id {
            &prism.base.names
        } else {
            side.unwrap_or(&&prism.lid.names)
        }))
    };
    Ok(Some(Body::new(&shape, None, name)?.known_sound()))
}

/// `outward` is the normal of the tool's mouth.
fn graft(tool: &Rc<Body>, host: &Patch, outward: DVec3) -> Result<Option<Graft>> {
    let level = host.surface()?.middle.point.dot(outward);
    let reach = |bounds: Bounds| {
        bounds.corners().map(|corner| corner.dot(outward) - level).into_iter().fold(f64::MIN, f64::max)
    };
    let is_within = reach(tool.bounds()?) < SLACK;
    let Some(tool) = (if is_within { Some(tool.clone()) } else { shortened(tool, outward, level)?.map(Rc::new) })
    else {
        return Ok(None);
    };
    let mut mouths = Vec::new();
    for (index, face) in tool.faces.iter().enumerate() {
        let surface = face.patch.surface()?;
        let is_level = surface.kind == SurfaceKind::Plane && surface.middle.normal.distance(outward) < 1e-12;
        mouths.extend((is_level && (surface.middle.point.dot(outward) - level).abs() < 1e-9).then_some(index));
    }
    let [mouth] = mouths[..] else { return Ok(None) };
    let rim = tool.faces[mouth].patch.edges()?;
    for face in tool.faces.iter().filter(|_| is_within) {
        if !face.patch.edges()?.iter().any(|edge| rim.contains(edge)) && reach(face.patch.bounds()?) > -CLEAR {
            return Ok(None);
        }
    }
    let corner = tool.faces[mouth].patch.shape.parts(Part::Edge)?[0].point_along(0.5)?;
    Ok(host.shape.is_inside_face(host.shape.parameters_of(corner)?)?.then_some(Graft { tool, mouth }))
}

fn measured<'g>(after: Body, before: &Body, grafts: impl Iterator<Item = &'g Graft>, sign: f64) -> Result<Body> {
    let (mut volume, mut area) = (before.volume()?, before.area()?);
    let mut moment = before.centroid()? * volume;
    for Graft { tool, mouth } in grafts {
        volume += sign * tool.volume()?;
        area += tool.area()? - 2.0 * tool.faces[*mouth].patch.shape.area()?;
        moment += tool.centroid()? * sign * tool.volume()?;
    }
    Ok(after.measuring(volume, area, moment / volume))
}

/// `None` unless every tool is of this kind. The tools are known to be clear of each other.
pub fn grafted(body: &Body, operation: Boolean, tools: &[Rc<Body>]) -> Result<Option<Body>> {
    let is_one_shell = |body: &Body| body.shape.ids(Part::Shell).map(|shells| shells.len() == 1);
    if operation == Boolean::Intersect || !is_one_shell(body)? {
        return Ok(None);
    }
    let (is_cut, mut by_host) = (operation == Boolean::Subtract, BTreeMap::<usize, Vec<Graft>>::new());
    for tool in tools {
        let Some(index) = host(body, tool)?.filter(|_| is_one_shell(tool).unwrap_or(false)) else { return Ok(None) };
        let patch = &body.faces[index].patch;
        let outward = patch.surface()?.middle.normal * if is_cut { 1.0 } else { -1.0 };
        let Some(graft) = graft(tool, patch, outward)? else { return Ok(None) };
        by_host.entry(index).or_default().push(graft);
    }
    let mut faces: Vec<Shape> = body.faces.iter().map(|face| face.patch.shape.clone()).collect();
    let mut names: Map<Id, &Names> = body.faces.iter().map(|face| (face.patch.id, &face.names)).collect();
    for (&index, grafts) in &by_host {
        let mut holes = Vec::new();
        for Graft { tool, mouth } in grafts {
            let shape = &tool.faces[*mouth].patch.shape;
            let Ok([wire]) = <[Shape; 1]>::try_from(shape.parts(Part::Wire)?) else { return Ok(None) };
            holes.push(wire);
            for (_, Face { patch, names: own }) in tool.faces.iter().enumerate().filter(|(face, _)| face != mouth) {
                faces.push(if is_cut { patch.shape.reversed()? } else { patch.shape.clone() });
                names.insert(patch.id, own);
            }
        }
        faces[index] = faces[index].with_holes(&holes)?;
        names.extend(faces[index].ids(Part::Face)?.into_iter().map(|id| (id, &body.faces[index].names)));
    }
    // The faces share their edges already, so sewing only gathers them. If it does more, the boolean is run instead.
    let Ok([shell]) = <[Shape; 1]>::try_from(body.shape.kernel().sew(&faces, 1e-7)?.parts(Part::Shell)?) else {
        return Ok(None);
    };
    let ids = shell.ids(Part::Face)?;
    if ids.len() != faces.len() || !ids.iter().all(|id| names.contains_key(id)) {
        return Ok(None);
    }
    let mut after = Body::new(&shell.solid()?, Some(body), |patch| Ok(Names::clone(names[&patch.id])))?;
    // The kernel is slow to measure a face with many holes.
    if tools.len() > body.faces.len() {
        after = measured(after, body, by_host.values().flatten(), if is_cut { -1.0 } else { 1.0 })?;
    }
    let is_sound = |body: &Body| body.is_sound.get() == Some(&true);
    Ok(Some(if is_sound(body) && tools.iter().all(|tool| is_sound(tool)) { after.known_sound() } else { after }))
}
