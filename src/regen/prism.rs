//! Cuts that go straight through a flat plate, clear of all its edges, made as holes in its outline. One extrusion
//! then replaces a boolean, and its result needs no check.

use std::rc::Rc;

use glam::{DAffine3, DVec3};

use super::body::{Body, Face, Patch};
use super::level::CLEAR;
use super::naming::Names;
use crate::hash::{Map, Set};
use crate::kernel::{Bounds, Id, Part, Result, Shape, SurfaceKind};

/// A solid that is one flat face moved along its normal.
pub struct Prism<'b> {
    /// The one that faces against the direction.
    pub base: &'b Face,
    pub lid: &'b Face,
    /// Along the direction.
    pub heights: [f64; 2],
    /// By the edges of the base.
    pub sides: Map<Id, &'b Names>,
}

impl<'b> Prism<'b> {
    pub fn along(body: &'b Body, direction: DVec3) -> Result<Option<Self>> {
        let (mut caps, mut walls) = ([None, None], Vec::new());
        for face in &body.faces {
            let surface = face.patch.surface()?;
            let is_level =
                surface.kind == SurfaceKind::Plane && surface.middle.normal.cross(direction).length() < 1e-12;
            let is_upright = |step: DVec3| step.cross(direction).length() < 1e-12 * step.length();
            let is_wall = match surface.kind {
                SurfaceKind::Plane => surface.middle.normal.dot(direction).abs() < 1e-12,
                SurfaceKind::Cylinder => is_upright(
                    face.patch.shape.point_at(surface.middle.at + glam::DVec2::Y * 1e3)? - surface.middle.point,
                ),
                _ => false,
            };
            match is_level {
                true if caps[usize::from(surface.middle.normal.dot(direction) > 0.0)]
                    .replace((face, surface.middle.point.dot(direction)))
                    .is_none() => {}
                false if is_wall => walls.push(face),
                _ => return Ok(None),
            }
        }
        let ([Some((base, low)), Some((lid, high))], 1) = (caps, body.solids.len()) else { return Ok(None) };
        // With upright walls and no other level face, every section is the base.
        let own: Set<Id> = base.patch.edges()?.iter().copied().collect();
        let mut sides = Map::default();
        for wall in walls {
            let on_base: Vec<&Id> = wall.patch.edges()?.iter().filter(|edge| own.contains(edge)).collect();
            let [edge] = on_base[..] else { return Ok(None) };
            sides.insert(*edge, &wall.names);
        }
        Ok(Some(Self { base, lid, heights: [low, high], sides }))
    }
}

/// The measures of a flat face, which add up as holes are made in it.
struct Section {
    area: f64,
    moment: DVec3,
    rim: f64,
}

impl Section {
    fn of(face: &Shape) -> Result<Self> {
        let area = face.area()?;
        Ok(Self { area, moment: face.centroid(Part::Face)? * area, rim: face.length()? })
    }
}

/// A point, rounded so that it can be a key.
fn cell(point: DVec3) -> [i64; 3] {
    point.to_array().map(super::select::rank)
}

/// `None` unless every tool is such a cut. The tools are known to be clear of each other.
pub fn pierced(body: &Body, tools: &[Rc<Body>]) -> Result<Option<Body>> {
    let mut directions = Vec::new();
    for face in tools.first().iter().flat_map(|tool| &tool.faces) {
        let surface = face.patch.surface()?;
        let is_new = |known: &Vec<DVec3>| known.iter().all(|known| known.cross(surface.middle.normal).length() > 1e-6);
        if surface.kind == SurfaceKind::Plane && directions.len() < 3 && is_new(&directions) {
            directions.push(surface.middle.normal);
        }
    }
    directions.into_iter().find_map(|direction| pierced_along(body, tools, direction).transpose()).transpose()
}

fn pierced_along(body: &Body, tools: &[Rc<Body>], direction: DVec3) -> Result<Option<Body>> {
    let Some(plate) = Prism::along(body, direction)?.filter(|_| body.is_sound.get() == Some(&true)) else {
        return Ok(None);
    };
    let (base, [low, high]) = (&plate.base.patch.shape, plate.heights);
    let (mut names, mut outline) = (Map::<[i64; 3], &Names>::default(), Vec::<(Bounds, Shape)>::new());
    let mut holes = Vec::new();
    let mut section = Section::of(base)?;
    for tool in tools {
        let spans = |tool: &Prism| tool.heights[0] < low + 1e-9 && tool.heights[1] > high - 1e-9;
        let Some(tool) = Prism::along(tool, direction)?.filter(spans) else { return Ok(None) };
        if outline.is_empty() {
            for (edge, id) in base.parts(Part::Edge)?.into_iter().zip(plate.base.patch.edges()?) {
                names.extend(plate.sides.get(id).map(|side| Ok((cell(edge.point_along(0.5)?), *side))).transpose()?);
                outline.push((edge.loose_bounds()?, edge));
            }
        }
        let mouth =
            tool.base.patch.shape.transformed(DAffine3::from_translation(direction * (low - tool.heights[0])))?;
        let (Ok([wire]), bounds) = (<[Shape; 1]>::try_from(mouth.parts(Part::Wire)?), mouth.loose_bounds()?) else {
            return Ok(None);
        };
        for (_, edge) in outline.iter().filter(|(edge, _)| edge.gap(bounds) <= CLEAR) {
            if mouth.distance(edge)? <= CLEAR {
                return Ok(None);
            }
        }
        let edges = mouth.parts(Part::Edge)?;
        if !base.is_inside_face(base.parameters_of(edges[0].point_along(0.5)?)?)? {
            return Ok(None);
        }
        for (edge, id) in edges.iter().zip(tool.base.patch.edges()?) {
            names.extend(tool.sides.get(id).map(|side| Ok((cell(edge.point_along(0.5)?), *side))).transpose()?);
        }
        let own = Section::of(&mouth)?;
        // Which way the kernel wants a hole's wire to run is tried on the first.
        if holes.is_empty() {
            let tried = base.transformed(DAffine3::IDENTITY)?.with_holes(std::slice::from_ref(&wire))?;
            if (tried.area()? + own.area - section.area).abs() > 1e-3 * own.area {
                return Ok(None);
            }
        }
        section =
            Section { area: section.area - own.area, moment: section.moment - own.moment, rim: section.rim + own.rim };
        holes.push(wire);
    }
    let base = base.transformed(DAffine3::IDENTITY)?.with_holes(&holes)?;
    let mut by_edge: Map<Id, &Names> = Map::default();
    for (edge, id) in base.parts(Part::Edge)?.iter().zip(base.ids(Part::Edge)?) {
        let Some(side) = names.get(&cell(edge.point_along(0.5)?)) else { return Ok(None) };
        by_edge.insert(id, side);
    }
    let name = |patch: &Patch| {
        let on_base: Vec<&&Names> = patch.edges()?.iter().filter_map(|edge| by_edge.get(edge)).take(2).collect();
        let is_level = on_base.len() != 1 || (patch.edges()?.len() == 1);
        Ok(Names::clone(if !is_level {
            on_base[0]
        } else if on_base.is_empty() {
            &plate.lid.names
        } else {
            &plate.base.names
        }))
    };
    let (height, Section { area, moment, rim }) = (high - low, section);
    let pierced = Body::new(&base.extrude(direction * height)?, None, name)?.known_sound();
    Ok(Some(pierced.measuring(area * height, 2.0 * area + rim * height, moment / area + direction * height / 2.0)))
}
