//! Holes: plain, counterbored or countersunk; blind, pointed or through.

use glam::{DAffine3, DVec2, DVec3};

use super::super::body::Body;
use super::super::call::Call;
use super::super::contour::Stroke;
use crate::diagnostic::Result;

/// A corner of the hole's half section, with the role of the face that runs to it.
struct Corner {
    role: &'static str,
    radius: f64,
    depth: f64,
}

fn section(call: &Call) -> Result<Vec<Corner>> {
    let radius = call.size("diameter")? / 2.0;
    let (bore, sink) = (call.size_or_zero("counterbore")? / 2.0, call.size_or_zero("countersink")? / 2.0);
    let corner = |role, radius, depth| Corner { role, radius, depth };
    let slope = |angle: f64| ((180.0 - angle) / 2.0).to_radians().tan();
    let mut corners = vec![corner("top", radius.max(bore).max(sink), 0.0)];
    if bore > 0.0 || call.number("counterbore_depth")? != 0.0 {
        call.checked("counterbore", "greater than `diameter`", |diameter| diameter > 2.0 * radius)?;
        call.checked("countersink", "0 when there is a counterbore", |diameter| diameter == 0.0)?;
        let depth = call.size("counterbore_depth")?;
        corners.extend([corner("recess", bore, depth), corner("seat", radius, depth)]);
    } else if sink > 0.0 {
        call.checked("countersink", "greater than `diameter`", |diameter| diameter > 2.0 * radius)?;
        let angle =
            call.checked("countersink_angle", "between 1 deg and 179 deg", |angle| (1.0..=179.0).contains(&angle))?;
        corners.push(corner("seat", radius, (sink - radius) * slope(angle)));
    }
    let seat = corners[corners.len() - 1].depth;
    let depth = match call.number("depth")? {
        f64::INFINITY => call.through(DAffine3::IDENTITY, -1.0)?.max(seat + 1.0),
        _ => call.size("depth").and(call.checked(
            "depth",
            "greater than that of the counterbore or countersink",
            |depth| depth > seat + 1e-6,
        ))?,
    };
    let tip = call.checked("tip_angle", "between 1 deg and 180 deg", |angle| (1.0..=180.0).contains(&angle))?;
    corners.extend([corner("side", radius, depth), corner("bottom", 0.0, depth + radius * slope(tip))]);
    Ok(corners)
}

pub fn hole(call: &mut Call) -> Result<Body> {
    let (corners, kernel) = (section(call)?, call.kernel());
    if let [_, side, bottom] = &corners[..]
        && side.depth == bottom.depth
    {
        let sunk = DAffine3::from_translation(DVec3::Z * -side.depth);
        return super::primitive::named(call, &[side.radius, side.depth], |kernel| {
            kernel.cone(side.radius, side.radius, side.depth)?.transformed(sunk)
        });
    }
    let points: Vec<DVec2> = [DVec2::ZERO]
        .into_iter()
        .chain(corners.iter().map(|corner| DVec2::new(corner.radius, corner.depth)))
        .chain([DVec2::ZERO])
        .collect();
    let in_space = |point: DVec2| DVec3::new(point.x, 0.0, -point.y);
    let edges = points
        .windows(2)
        .map(|pair| kernel.line(in_space(pair[0]), in_space(pair[1])))
        .collect::<Result<Vec<_>, _>>()?;
    let solid = kernel.face(&kernel.wire(&edges)?, &[])?.revolve(DVec3::ZERO, DVec3::Z, 360.0)?;
    Ok(Body::new(&solid, None, |patch| {
        let point = patch.inner()?.point;
        let miss = |index: &usize| {
            Stroke::line(points[*index], points[*index + 1]).distance(DVec2::new(point.truncate().length(), -point.z))
        };
        let nearest = (0..corners.len()).min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or_default();
        Ok(call.face_name(corners[nearest].role).only())
    })?)
}
