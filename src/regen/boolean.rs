//! Booleans on named bodies, with faces on one surface merged where that is safe.

use std::rc::Rc;

use glam::DVec3;

use super::body::{Body, Face, Patch};
use super::crossing::{crossings, is_right, spun};
use super::naming::{Names, joined};
use crate::hash::Map;
use crate::kernel::{Boolean, Failure, Id, Result, Shape, SurfaceKind};

pub struct Combined {
    pub body: Body,
    /// For each tool, whether a face of the result is its alone. If not, it may have had no effect.
    pub left_a_face: Vec<bool>,
}

pub fn combine(body: &Body, operation: Boolean, tools: &[Rc<Body>]) -> Result<Combined> {
    if crossings(body, tools)?.is_empty() {
        return combine_once(body, operation, tools);
    }
    for [own, others] in [[0.0, 0.0], [37.0, 71.0], [113.0, -23.0], [-59.0, 157.0]] {
        let tools = tools.iter().map(|tool| spun(tool, others).map(Rc::new)).collect::<Result<Vec<_>>>()?;
        let body = spun(body, own)?;
        let tested = combine_once(&body, operation, &tools)
            .and_then(|combined| Ok(is_right(&combined.body, &body, operation, &tools)?.then_some(combined)));
        match tested {
            Ok(Some(combined)) => return Ok(combined),
            Err(failure) if failure.is_fatal => return Err(failure),
            _ => {}
        }
    }
    Err(Failure { detail: "it cannot find where the round faces meet".into(), is_fatal: false })
}

fn combine_once(body: &Body, operation: Boolean, tools: &[Rc<Body>]) -> Result<Combined> {
    let plain = run(body, operation, tools, false)?;
    let around = plain.body.neighbours()?;
    // Planes cut each other exactly, so such a result is in doubt only if it is not closed.
    let is_flat = |face: &Face| face.patch.surface().is_ok_and(|surface| surface.kind == SurfaceKind::Plane);
    let is_plain = |input: &Body| input.is_sound.get() == Some(&true) && input.faces.iter().all(is_flat);
    if is_plain(body) && tools.iter().all(|tool| is_plain(tool)) && around.values().all(|faces| faces.len() == 2) {
        plain.body.is_sound.get_or_init(|| true);
    }
    if !has_mergeable_faces(&plain.body, around, body)? {
        return Ok(plain);
    }
    // Merging can lose material or break the solid, as it does where a cube cuts caps from a sphere.
    let merged = match run(body, operation, tools, true) {
        Err(failure) if !failure.is_fatal => return Ok(plain),
        merged => merged?.body,
    };
    let volume = plain.body.volume()?;
    let is_sound = (merged.volume()? - volume).abs() <= 1e-8 * volume && merged.is_sound()?;
    Ok(if is_sound { Combined { body: merged, ..plain } } else { plain })
}

fn run(body: &Body, operation: Boolean, tools: &[Rc<Body>], merge: bool) -> Result<Combined> {
    let shapes: Vec<Shape> = tools.iter().map(|tool| tool.shape.clone()).collect();
    let history = body.shape.boolean(operation, &shapes, merge)?;
    let mut heirs: Map<Id, Vec<Id>> = Map::default();
    history.changed.iter().for_each(|descent| heirs.entry(descent.from).or_default().push(descent.to));
    let mut names: Map<Id, Names> = Map::default();
    body.pass_names(&history, &mut names);
    let mut from_tools: Map<Id, (usize, Names)> = Map::default();
    for (index, tool) in tools.iter().enumerate() {
        for face in &tool.faces {
            for heir in heirs.get(&face.patch.id).map_or(std::slice::from_ref(&face.patch.id), Vec::as_slice) {
                from_tools
                    .entry(*heir)
                    .and_modify(|(_, known)| *known = joined(known, &face.names))
                    .or_insert((index, face.names.clone()));
            }
        }
    }
    let mut left_a_face = vec![false; tools.len()];
    let name = |patch: &Patch| match (names.get(&patch.id), from_tools.get(&patch.id)) {
        // Where a cutting tool only touches the body, the face is not the tool's.
        (Some(own), Some(_)) if operation == Boolean::Subtract && !merge => Ok(own.clone()),
        (Some(own), Some((_, added))) => Ok(joined(own, added)),
        (Some(own), None) => Ok(own.clone()),
        (None, Some((tool, added))) => {
            left_a_face[*tool] = true;
            Ok(added.clone())
        }
        (None, None) => Err(Failure { detail: "a face of the result has no history".into(), is_fatal: false }),
    };
    let result = Body::new(&history.result, Some(body), name)?;
    let patches: Map<Id, &Patch> = result.faces.iter().map(|face| (face.patch.id, &*face.patch)).collect();
    for face in tools.iter().flat_map(|tool| &tool.faces) {
        let own = heirs
            .get(&face.patch.id)
            .map_or(std::slice::from_ref(&face.patch.id), Vec::as_slice)
            .iter()
            .filter(|heir| !names.contains_key(heir));
        own.filter_map(|heir| patches.get(heir))
            .for_each(|heir| heir.lie_in(&face.patch, if operation == Boolean::Subtract { -1.0 } else { 1.0 }));
    }
    Ok(Combined { body: result, left_a_face })
}

fn has_mergeable_faces(result: &Body, around: Map<Id, Vec<usize>>, before: &Body) -> Result<bool> {
    let old: crate::hash::Set<Id> = before.faces.iter().map(|face| face.patch.id).collect();
    let mut pairs: Vec<[usize; 2]> = around.into_values().filter_map(|faces| faces.try_into().ok()).collect();
    pairs.sort_unstable();
    pairs.dedup();
    for [a, b] in pairs.into_iter().map(|pair| pair.map(|face| &*result.faces[face].patch)) {
        if !(old.contains(&a.id) && old.contains(&b.id)) && on_one_surface(a, b)? {
            return Ok(true);
        }
    }
    Ok(false)
}

pub fn on_one_surface(a: &Patch, b: &Patch) -> Result<bool> {
    let (first, second) = (a.surface()?, b.surface()?);
    if first.kind != second.kind {
        return Ok(false);
    }
    let (own, other) = (first.middle, second.middle);
    if first.kind == SurfaceKind::Plane {
        return Ok(own.normal.distance(other.normal) < 1e-8 && own.normal.dot(other.point - own.point).abs() < 1e-6);
    }
    if first.kind == SurfaceKind::Cylinder
        && let Some((own_circle, circle)) = a.shape.circle_at(own.at)?.zip(b.shape.circle_at(other.at)?)
    {
        let is_on_axis = |point: DVec3| own_circle.normal.cross(point - own_circle.center).length() < 1e-6;
        let bulges = [own.normal.dot(own.point - own_circle.center), other.normal.dot(other.point - circle.center)];
        return Ok(is_on_axis(circle.center)
            && is_on_axis(circle.center + circle.normal)
            && (bulges[0] - bulges[1]).abs() < 1e-6);
    }
    let nearest = a.sample(a.shape.parameters_of(other.point)?)?;
    Ok(nearest.point.distance(other.point) < 1e-6 && nearest.normal.distance(other.normal) < 1e-6)
}
