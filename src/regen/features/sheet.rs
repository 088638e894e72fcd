//! Surfaces.

use glam::{DVec2, DVec3};

use super::super::body::{Body, Patch};
use super::super::call::Call;
use super::super::select::malformed;
use super::wire::{basis, ends, items, weights, wrong};
use crate::diagnostic::Result;
use crate::kernel::{self, Part, Shape, SurfaceKind};

/// How far a fitted surface may be from its points, in millimetres.
const FIT: f64 = 2e-3;

/// The points of a list of rows, and the number of rows.
fn grid(call: &mut Call, name: &'static str) -> Result<(Vec<DVec3>, usize)> {
    let rows = items(&call.given(name)?.value)?.iter().map(|row| Ok(items(row)?.len())).collect::<Result<Vec<_>>>()?;
    if rows.len() < 2 || rows.iter().any(|length| *length != rows[0] || *length < 2) {
        return Err(wrong(
            call,
            name,
            "a surface needs two or more rows of one length, with two or more points each".into(),
            "check the length of each row",
        ));
    }
    Ok((call.points(name)?, rows.len()))
}

fn fitted(call: &Call, points: &[DVec3], rows: usize) -> Result<Shape> {
    let face = call.kernel().surface_through(points, rows)?;
    for point in points {
        if face.point_at(face.parameters_of(*point)?)?.distance(*point) > FIT {
            return Err(
                call.failed("cannot be fitted to its points", "space them more evenly, in rows that do not cross")
            );
        }
    }
    Ok(face)
}

/// Another range of a plane or of a surface of revolution, exactly, and facing the same way.
fn with_domain(face: &Shape, kind: SurfaceKind, [from, to]: [DVec2; 2]) -> kernel::Result<Shape> {
    let (kernel, middle) = (face.kernel(), (from + to) / 2.0);
    let [first, halfway, last] = [from.y, middle.y, to.y].map(|v| face.point_at(from.with_y(v)));
    let (first, halfway, last) = (first?, halfway?, last?);
    let meridian = if matches!(kind, SurfaceKind::Sphere | SurfaceKind::Torus) {
        kernel.arc([first, halfway, last])?
    } else {
        kernel.line(first, last)?
    };
    let wider = match face.circle_at(middle)?.filter(|_| kind != SurfaceKind::Plane) {
        Some(circle) => meridian.revolve_curve(circle.center, circle.normal, (to.x - from.x).to_degrees())?,
        None => meridian.extrude(face.point_at(to)? - last)?,
    };
    let agrees = wider.normal_at(wider.parameters_of(face.point_at(middle)?)?)?.dot(face.normal_at(middle)?) > 0.0;
    if agrees { Ok(wider) } else { wider.reversed() }
}

fn extended(call: &mut Call) -> Result<Shape> {
    const STEPS: u32 = 20;
    let (distance, faces) = (call.size("distance")?, call.shape("surface")?.parts(Part::Face)?);
    let [face] = &faces[..] else {
        return Err(call.failed("needs a surface of one face", "extend the faces before you sew or split them"));
    };
    let [least, greatest] = face.domain()?;
    let (middle, size) = ((least + greatest) / 2.0, greatest - least);
    // The parameter's speed at the middle of each side turns the distance into a change of the parameter.
    let beyond = |edge: DVec2, inward: DVec2| {
        Ok::<_, kernel::Failure>(
            edge - inward * distance / face.point_at(edge)?.distance(face.point_at(edge + inward)?),
        )
    };
    let side = |corner: DVec2, sign: f64| {
        let (u, v) = (
            beyond(middle.with_x(corner.x), DVec2::X * size * sign * 1e-6)?,
            beyond(middle.with_y(corner.y), DVec2::Y * size * sign * 1e-6)?,
        );
        Ok::<_, kernel::Failure>(DVec2::new(u.x, v.y))
    };
    let (from, to) = (side(least, 1.0)?, side(greatest, -1.0)?);
    let kind = face.surface_kind()?;
    let is_too_far = !(from.is_finite() && to.is_finite())
        || (!matches!(kind, SurfaceKind::Plane | SurfaceKind::Freeform) && to.x - from.x >= std::f64::consts::TAU);
    if is_too_far {
        return Err(call.failed(
            "would meet itself, or has a side of no length",
            "use a smaller distance, or make the surface larger where it is defined",
        ));
    }
    if !matches!(kind, SurfaceKind::Freeform | SurfaceKind::Revolved) {
        return Ok(with_domain(face, kind, [from, to])?);
    }
    let at = |cell: u32| {
        from + (to - from) * DVec2::new((cell / (STEPS + 1)).into(), (cell % (STEPS + 1)).into()) / f64::from(STEPS)
    };
    let points = (0..(STEPS + 1).pow(2)).map(|cell| face.point_at(at(cell))).collect::<kernel::Result<Vec<_>>>()?;
    fitted(call, &points, STEPS as usize + 1)
}

/// How far a point is from the nearest of some faces, negative behind its normal.
pub fn height_above(faces: &Body, point: DVec3) -> kernel::Result<f64> {
    let distances = faces
        .faces
        .iter()
        .map(|face| Ok((face.patch.shape.distance_to(point)?, &face.patch)))
        .collect::<kernel::Result<Vec<_>>>()?;
    let Some((distance, patch)) = distances.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(0.0) };
    let foot = patch.sample(patch.shape.parameters_of(point)?)?;
    Ok(distance.copysign(foot.normal.dot(point - foot.point)))
}

pub fn named(call: &Call, shape: &Shape) -> kernel::Result<Body> {
    Body::sheet(shape, |_| Ok(call.face_name("faces").only()))
}

/// Seen from its normal's side, a surface lies to the left of the curve that it was made from. The kernel has no rule.
fn lies_to_the_right(sheet: &Body, curve: &Shape) -> kernel::Result<bool> {
    for own in curve.parts(Part::Edge)? {
        let (point, heading) = (own.point_along(0.5)?, own.heading_along(0.5)?);
        for face in &sheet.faces {
            let is_there = |edge: &&Shape| edge.point_along(0.5).is_ok_and(|middle| middle.distance(point) < 1e-4);
            let edges = face.patch.shape.parts(Part::Edge)?;
            if let Some(edge) = edges.iter().find(is_there) {
                // A surface that closes on itself has the curve on both sides; its parameters say which comes first.
                let twice =
                    face.patch.shape.length()? - edges.iter().map(Shape::length).sum::<kernel::Result<f64>>()?;
                let [least, greatest] = face.patch.shape.domain()?;
                let is_seam = twice.abs() > 1e-6
                    && face.patch.shape.point_at(least.with_y((least.y + greatest.y) / 2.0))?.distance(point) < 1e-4;
                let middle = face.patch.surface()?.middle;
                let start = face.patch.sample(middle.at.with_x(least.x + 1e-3))?;
                return Ok(if is_seam {
                    start
                        .normal
                        .dot(heading.cross(start.point - face.patch.shape.point_at(start.at - DVec2::X * 1e-3)?))
                        < 0.0
                } else {
                    edge.heading_along(0.5)?.dot(heading) < 0.0
                });
            }
        }
    }
    Ok(false)
}

fn divided(call: &mut Call) -> Result<Shape> {
    let surface = call.shape("surface")?;
    let knife = match call.is_guide("by") || call.selects("by") {
        true => call.shape("by")?,
        false => {
            let plane = call.plane("by")?;
            let block = super::primitive::half_space(
                &call.kernel(),
                plane * glam::DAffine3::from_scale(DVec3::new(1.0, -1.0, -1.0)),
                surface.loose_bounds()?,
            )?;
            let is_on_plane =
                |patch: &&Patch| patch.surface().is_ok_and(|surface| surface.middle.normal.dot(plane.z_axis) > 0.5);
            named(call, &block)?
                .faces
                .iter()
                .map(|face| &*face.patch)
                .find(is_on_plane)
                .ok_or_else(malformed)?
                .shape
                .clone()
        }
    };
    let pieces = named(call, &surface.split(std::slice::from_ref(&knife))?)?;
    if pieces.faces.len() == surface.ids(Part::Face)?.len() {
        return Err(call.failed("is not divided by that", "`by` must cross a face of the surface from edge to edge"));
    }
    if call.node.kind() == "split_surface" {
        return Ok(pieces.shape);
    }
    let (knife, sign, mut kept) = (named(call, &knife)?, if call.flag("reverse")? { -1.0 } else { 1.0 }, Vec::new());
    for face in &pieces.faces {
        kept.extend((sign * height_above(&knife, face.patch.inner()?.point)? < 0.0).then(|| face.patch.shape.clone()));
    }
    Ok(call.kernel().sew(&kept, 1e-6)?)
}

pub fn sheet(call: &mut Call) -> Result<Body> {
    let kernel = call.kernel();
    let shape = match call.node.kind() {
        "nurbs_surface" => {
            let (poles, rows) = grid(call, "poles")?;
            let given = items(&call.given("weights")?.value)?.iter().map(items).collect::<Result<Vec<_>>>()?.concat();
            let (u, v) =
                (basis(call, "u_degree", "u_knots", rows)?, basis(call, "v_degree", "v_knots", poles.len() / rows)?);
            kernel.nurbs_surface(&poles, &weights(call, &given, poles.len())?, [&u, &v])?
        }
        "surface_through" => grid(call, "points").and_then(|(points, rows)| fitted(call, &points, rows))?,
        "extrude_surface" => {
            call.shape("curve")?.extrude(call.direction("direction")? * call.signed_size("distance")?)?
        }
        "revolve_surface" => {
            let (axis, angle) = (call.axis("axis")?, call.turn("angle")?);
            call.shape("curve")?.revolve_curve(axis.origin, axis.direction * angle.signum(), angle.abs())?
        }
        "sweep_surface" => call.shape("curve")?.sweep_curve(&call.shape("path")?)?,
        "loft_surface" => match &call.shapes("curves")?[..] {
            [] | [_] => return Err(call.failed("needs at least two curves", "add another to the list")),
            wires => kernel.loft_surface(wires, call.flag("ruled")?)?,
        },
        "fill_surface" => match call.shape("boundary")? {
            open if ends(&open)?.len() > 1 => return Err(call.failed("needs a closed boundary", "join its ends")),
            closed => closed.fill()?,
        },
        "offset_surface" => call.shape("surface")?.parallel(call.signed_size("distance")?)?,
        "extend_surface" => extended(call)?,
        "split_surface" | "trim_surface" => divided(call)?,
        _ => {
            let sewn = kernel.sew(&call.shapes("surfaces")?, call.size("tolerance")?)?;
            let in_first = sewn
                .parts(Part::Shell)?
                .first()
                .map_or(Ok(1), |shell| shell.ids(Part::Face).map(|faces| faces.len()))?;
            let is_whole = in_first == sewn.ids(Part::Face)?.len();
            is_whole.then_some(sewn).ok_or_else(|| {
                call.failed("leaves surfaces apart", "each must share an edge with another, to within `tolerance`")
            })?
        }
    };
    if !(shape.area()? > 1e-10 && shape.is_valid()?) {
        return Err(call.failed("has no area, or crosses itself", "check its curves and sizes"));
    }
    let curve = ["curve", "curves", "boundary"]
        .into_iter()
        .find(|name| call.has(name))
        .map(|name| call.shapes(name))
        .transpose()?;
    let is_backward = curve.map_or(Ok(false), |curves| lies_to_the_right(&named(call, &shape)?, &curves[0]))?;
    Ok(named(call, &if is_backward { shape.reversed()? } else { shape })?)
}
