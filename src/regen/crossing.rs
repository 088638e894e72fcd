//! Booleans in which round faces cross. Where their meeting runs through a seam or a pole, the kernel can miss it in
//! silence. Such a result is tested, and made again with the seams elsewhere.

use std::rc::Rc;

use glam::{DAffine3, DVec2, DVec3};

use super::body::{Body, Patch};
use super::datum::Axis;
use crate::kernel::{Boolean, Part, Result, Shape, SurfaceKind};

/// The test points on a face, along each of its two directions.
const GRID: u32 = 6;

/// A round face of the body and one of a tool, which may meet in a curve that is neither a line nor a circle.
pub struct Crossing<'b> {
    tool: &'b Body,
    faces: [&'b Patch; 2],
}

pub fn crossings<'b>(body: &'b Body, tools: &'b [Rc<Body>]) -> Result<Vec<Crossing<'b>>> {
    let round_faces = |body: &'b Body| {
        let round = body.faces.iter().map(|face| Ok(face.patch.surface()?.is_round().then_some(&*face.patch)));
        round.filter_map(Result::transpose).collect::<Result<Vec<_>>>()
    };
    let (mut own, mut found) = (None, Vec::new());
    for tool in tools {
        for other in round_faces(tool)? {
            if own.is_none() {
                own = Some(round_faces(body)?);
            }
            for &face in own.iter().flatten() {
                if face.bounds()?.gap(other.bounds()?) <= 0.0 && !meet_plainly(face, other)? {
                    found.push(Crossing { tool, faces: [face, other] });
                }
            }
        }
    }
    Ok(found)
}

fn meet_plainly(a: &Patch, b: &Patch) -> Result<bool> {
    let Some((own, other)) = a.axis()?.zip(b.axis()?) else { return Ok(false) };
    let are_cylinders = a.surface()?.kind == SurfaceKind::Cylinder && b.surface()?.kind == SurfaceKind::Cylinder;
    Ok(own.coincides(other) || (are_cylinders && own.is_parallel(other)) || a.stays_off(b)? || b.stays_off(a)?)
}

fn volume(shape: &Shape) -> Result<f64> {
    if shape.ids(Part::Solid)?.is_empty() { Ok(0.0) } else { shape.volume() }
}

/// The volumes must add up with that of the common part, and near each crossing that part must hold the first test point
/// that both operands do.
pub fn is_right(result: &Body, body: &Body, operation: Boolean, tools: &[Rc<Body>]) -> Result<bool> {
    let crossings = crossings(body, tools)?;
    let shapes: Vec<Shape> = tools.iter().map(|tool| tool.shape.clone()).collect();
    let other_way = if operation == Boolean::Intersect { Boolean::Subtract } else { Boolean::Intersect };
    let rest = body.shape.plain_boolean(other_way, &shapes)?;
    let added = tools.iter().map(|tool| tool.volume()).sum::<Result<f64>>()?;
    let whole = body.volume()? + if operation == Boolean::Unite { added } else { 0.0 };
    let (own, left) = (volume(&result.shape)?, volume(&rest)?);
    let is_balanced = (own + left - whole).abs() <= 1e-3 * added.min(body.volume()?) + 1e-6 * whole && left >= 0.0;
    if !is_balanced || !(result.solids.is_empty() || result.is_sound()?) {
        return Ok(false);
    }
    let common = if operation == Boolean::Intersect { &result.shape } else { &rest }.parts(Part::Solid)?;
    let common = common.iter().map(|solid| Ok((solid.loose_bounds()?, solid))).collect::<Result<Vec<_>>>()?;
    for Crossing { tool, faces: [a, b] } in crossings {
        let mut points = [test_points(a, b)?, test_points(b, a)?].concat();
        // Each test is slow, and a point behind both faces is the likeliest to settle the matter.
        points.sort_by_cached_key(|point| !(is_behind(a, *point) && is_behind(b, *point)));
        for point in points {
            let mut near = common.iter().filter(|(bounds, _)| bounds.holds(point));
            if near.any(|(_, solid)| solid.contains(point).unwrap_or(false)) {
                break;
            } else if tool.holds(point)? && body.holds(point)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

fn is_behind(face: &Patch, point: DVec3) -> bool {
    let nearest = face.shape.parameters_of(point).and_then(|at| face.sample(at));
    nearest.is_ok_and(|nearest| nearest.normal.dot(point - nearest.point) < 0.0)
}

/// Just under `face`, where `other` is near.
fn test_points(face: &Patch, other: &Patch) -> Result<Vec<DVec3>> {
    let ([least, greatest], near) = (face.shape.domain()?, other.bounds()?);
    let (depth, mut points) = (0.007 * face.bounds()?.size().length().min(near.size().length()), Vec::new());
    for cell in 0..GRID * GRID {
        let fraction = (DVec2::new((cell % GRID).into(), (cell / GRID).into()) + 0.43) / f64::from(GRID);
        let sample = face.sample(least + (greatest - least) * fraction)?;
        points.extend(Some(sample.point - sample.normal * depth).filter(|point| near.holds(*point)));
    }
    Ok(points)
}

/// The same solid, with its seams and poles elsewhere if it is one of revolution. It is always a copy, since a boolean
/// that fails can damage its operands.
pub fn spun(body: &Body, degrees: f64) -> Result<Body> {
    let axis = if degrees == 0.0 { None } else { symmetry(body)? };
    body.transformed(axis.map_or(DAffine3::IDENTITY, |axis| axis.rotation(degrees)))
}

fn symmetry(body: &Body) -> Result<Option<Axis>> {
    let mut axes = Vec::new();
    for patch in body.faces.iter().map(|face| &face.patch) {
        if patch.surface()?.kind != SurfaceKind::Plane {
            axes.push(patch.axis()?);
        }
    }
    for edge in body.edges()? {
        axes.push(edge.shape.as_circle()?.map(Axis::from));
    }
    let Some(&Some(mut axis)) = axes.first() else { return Ok(None) };
    if !axes.iter().all(|other| other.is_some_and(|other| axis.coincides(other))) {
        return Ok(None);
    }
    if matches!(&body.faces[..], [only] if only.patch.surface()?.kind == SurfaceKind::Sphere) {
        axis = Axis { origin: body.centroid()?, direction: DVec3::new(0.48, 0.6, 0.64) };
    }
    Ok(Some(axis))
}
