//! Curves in space, and solids swept along them.

use glam::{DAffine3, DVec3};

use super::super::body::{Body, Patch};
use super::super::call::Call;
use super::super::naming::FaceName;
use super::super::select::malformed;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::kernel::{self, Basis, Kernel, Part, Shape, SurfaceKind};
use crate::limits;
use crate::model::Argument;

pub fn wrong(call: &Call, name: &str, message: String, hint: &str) -> Diagnostic {
    Diagnostic::new(Code::Size, message).label(call.span(name), "here").hint(hint)
}

pub fn items(list: &Argument) -> Result<&[Argument]> {
    if let Argument::List(items) = list { Ok(items) } else { Err(malformed()) }
}

/// Those of `given` if there are any, and otherwise all 1.
pub fn weights(call: &Call, given: &[Argument], count: usize) -> Result<Vec<f64>> {
    let weights = if given.is_empty() {
        vec![1.0; count]
    } else {
        given.iter().map(|weight| call.regen.number(weight)).collect::<Result<_>>()?
    };
    let is_right = weights.len() == count && weights.iter().all(|weight| *weight > 1e-9);
    is_right.then_some(weights).ok_or_else(|| {
        wrong(
            call,
            "weights",
            format!("this needs {count} weights, all greater than zero"),
            "give one for each pole, or none",
        )
    })
}

pub fn basis(call: &Call, degree: &str, knots: &str, poles: usize) -> Result<Basis> {
    let most = poles.saturating_sub(1).min(25);
    let order = call.checked(degree, &format!("from 1 to {most} with {poles} poles"), |degree| {
        (1.0..=most as f64).contains(&degree)
    })? as usize
        + 1;
    let even = (0..poles + order).map(|index| (index.clamp(order - 1, poles) + 1 - order) as f64).collect();
    let values: Vec<f64> = match items(&call.given(knots)?.value)? {
        [] => even,
        given => given.iter().map(|knot| call.regen.number(knot)).collect::<Result<_>>()?,
    };
    let is_right = values.len() == poles + order
        && values.is_sorted()
        && values.windows(order + 1).all(|run| run[0] < run[order])
        && values[1..values.len() - 1].windows(order).all(|run| run[0] < run[order - 1]);
    let message =
        format!("this needs {} knots that never fall, with no inner one repeated more than the degree", poles + order);
    is_right
        .then_some(Basis { degree: order - 1, knots: values })
        .ok_or_else(|| wrong(call, knots, message, "list each knot as often as it repeats"))
}

/// About Z, in edges of half a turn at most, since one long edge would be approximated too coarsely.
pub fn helix(kernel: &Kernel, radius: f64, pitch: f64, turns: f64, is_left_handed: bool) -> kernel::Result<Shape> {
    let (count, sense) = ((2.0 * turns).ceil(), if is_left_handed { -1.0 } else { 1.0 });
    let (stretch, mut edges) = (kernel.helix(radius, pitch, turns / count, is_left_handed)?, Vec::new());
    for done in (0..count as u32).map(|index| turns * f64::from(index) / count) {
        let screw = DAffine3::from_translation(DVec3::Z * pitch * done)
            * DAffine3::from_rotation_z(sense * done * std::f64::consts::TAU);
        edges.extend(stretch.transformed(screw)?.parts(Part::Edge)?);
    }
    kernel.wire(&edges)
}

pub fn turns(call: &Call) -> Result<f64> {
    call.checked("turns", "between 0.01 and 500", |turns| (0.01..=limits::HELIX_TURNS).contains(&turns))
}

pub fn wire(call: &mut Call) -> Result<Body> {
    let kernel = call.kernel();
    let made = match call.node.kind() {
        "line_3d" => kernel.line(call.point("start")?, call.point("end")?),
        "arc_3d" => kernel.arc([call.point("start")?, call.point("middle")?, call.point("end")?]),
        "spline_3d" => kernel.spline_through(&call.points("points")?, call.flag("closed")?),
        "nurbs_curve" => {
            let poles = call.points("poles")?;
            kernel.nurbs_curve(
                &poles,
                &weights(call, items(&call.given("weights")?.value)?, poles.len())?,
                &basis(call, "degree", "knots", poles.len())?,
            )
        }
        "helix" => {
            helix(&kernel, call.size("diameter")? / 2.0, call.size("pitch")?, turns(call)?, call.flag("left_handed")?)
        }
        _ => {
            let edges = call
                .shapes("curves")?
                .iter()
                .map(|wire| wire.parts(Part::Edge))
                .collect::<kernel::Result<Vec<_>>>()?
                .concat();
            let is_whole = |wire: &Shape| wire.ids(Part::Edge).is_ok_and(|own| own.len() == edges.len());
            let joined = kernel.wire(&edges).ok().filter(is_whole);
            Ok(joined.ok_or_else(|| {
                call.failed("has curves that do not meet", "list them in order, each starting where the last one ends")
            })?)
        }
    };
    let wire = made.and_then(|curve| kernel.wire(&curve.parts(Part::Edge)?));
    let unfit = |failure: kernel::Failure| {
        if failure.is_fatal {
            failure.into()
        } else {
            call.failed(
                "cannot be made from these points",
                "give enough of them, apart from each other; those of an arc must not be in line",
            )
        }
    };
    Ok(Body::sheet(&wire.map_err(unfit)?, |_| Ok(call.face_name("faces").only()))?)
}

/// The two ends of a path, each with its direction into the path.
pub fn ends(path: &Shape) -> kernel::Result<Vec<[DVec3; 2]>> {
    let mut all = Vec::new();
    for edge in path.parts(Part::Edge)? {
        for (end, near) in [(0.0, 1e-3), (1.0, 1.0 - 1e-3)] {
            let (point, heading) = (edge.point_along(end)?, edge.heading_along(end)?);
            all.push([point, heading * heading.dot(edge.point_along(near)? - point).signum()]);
        }
    }
    let is_free = |end: &[DVec3; 2]| all.iter().filter(|other| other[0].distance(end[0]) < 1e-4).count() == 1;
    let free: Vec<[DVec3; 2]> = all.iter().copied().filter(is_free).collect();
    Ok(if free.is_empty() { all.into_iter().take(1).collect() } else { free })
}

/// Carries a face that lies across one end of `path`. `side` names a face by its distance from the path.
pub fn carry_in_space(call: &Call, face: &Shape, path: &Shape, side: impl Fn(f64) -> FaceName) -> Result<Body> {
    let solid = super::sweep::swept(face, |wire| wire.sweep_in_space(path))?;
    let (area, centroid, first) = (face.area()?, face.centroid(Part::Face)?, ends(path)?);
    let body = Body::new(&solid, None, |patch: &Patch| {
        let is_cap = first.len() > 1
            && patch.surface()?.kind == SurfaceKind::Plane
            && (patch.shape.area()? / area - 1.0).abs() < 1e-4;
        let role = |own: DVec3| if own.distance(centroid) < 1e-4 { "start" } else { "end" };
        Ok(if is_cap {
            call.face_name(role(patch.shape.centroid(Part::Face)?))
        } else {
            side(path.distance_to(patch.inner()?.point)?)
        }
        .only())
    })?;
    // The tightest bend is found from how fast the path's direction changes.
    let reach = face.tight_bounds()?.size().max_element() / 2.0;
    let mut is_too_tight = false;
    for edge in path.parts(Part::Edge)? {
        let samples = (0..=32)
            .map(|step| f64::from(step) / 32.0)
            .map(|at| Ok([edge.point_along(at)?, edge.heading_along(at)?]))
            .collect::<kernel::Result<Vec<_>>>()?;
        is_too_tight |=
            samples.windows(2).any(|pair| pair[0][1].distance(pair[1][1]) * reach >= pair[0][0].distance(pair[1][0]));
    }
    if is_too_tight || !body.is_sound()? || super::sweep::comes_near_itself(path, reach)? {
        return Err(call.failed(
            "would run into itself",
            "make the bends wider and keep the turns apart, or make the profile smaller",
        ));
    }
    Ok(body)
}
