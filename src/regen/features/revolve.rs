//! Profiles turned or screwed about an axis in their plane.

use glam::{DAffine3, DVec3};

use super::super::body::{Body, Patch};
use super::super::call::{Call, Profile, ProfilePatch};
use super::super::datum::{Axis, frame};
use super::super::naming::Lineage;
use super::super::select::{SMALL_ANGLE, unfit};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::kernel::{Bounds, Part, Shape, SurfaceKind};

/// A piece of a profile, seen from its axis.
struct Spun<'p> {
    patch: &'p ProfilePatch,
    plane: DAffine3,
    /// Z is the axis, and the profile lies towards +X.
    frame: DAffine3,
    /// In that frame.
    extent: Bounds,
    centroid: DVec3,
}

fn spun<'p>(call: &Call, profile: &'p Profile, axis: Axis) -> Result<Vec<Spun<'p>>> {
    let plane = profile.plane;
    if axis.direction.dot(plane.z_axis).abs() > SMALL_ANGLE
        || (axis.origin - plane.translation).dot(plane.z_axis).abs() > 1e-6
    {
        let hint = "use a line of the sketch, or an axis in its plane: for `Z`, sketch on `XZ`";
        return Err(
            unfit("the axis does not lie in the plane of the profile", hint).label(call.span("axis"), "this axis")
        );
    }
    let crosses = || {
        let error =
            Diagnostic::new(Code::Profile, "the profile crosses its axis").label(call.span("profile"), "this profile");
        error.label(call.span("axis"), "this axis").hint("draw only one half of the section")
    };
    let frame = frame(axis.origin, axis.direction, profile.patches[0].face.centroid(Part::Face)? - axis.origin)
        .ok_or_else(crosses)?;
    let piece = |patch: &'p ProfilePatch| {
        let local = patch.face.transformed(frame.inverse())?;
        let (extent, centroid) = (local.tight_bounds()?, local.centroid(Part::Face)?);
        if extent.min.x < -1e-6 { Err(crosses()) } else { Ok(Spun { patch, plane, frame, extent, centroid }) }
    };
    profile.patches.iter().map(piece).collect()
}

impl Spun<'_> {
    /// `rise` is along the axis for each degree, and `angle` is where the end cap is, if there are caps.
    fn named(&self, call: &Call, solid: &Shape, angle: Option<f64>, rise: f64) -> Result<Body> {
        let (inward, onto_plane) = (self.frame.inverse(), self.plane.inverse() * self.frame);
        Ok(Body::new(solid, None, |patch: &Patch| {
            let inner = patch.inner()?;
            let (point, normal) = (inward.transform_point3(inner.point), inward.transform_vector3(inner.normal));
            let forward = DVec3::Z.cross(point).normalize_or_zero().dot(normal);
            if let Some(angle) = angle.filter(|_| {
                forward.abs() > 1.0 - SMALL_ANGLE && patch.surface().is_ok_and(|s| s.kind == SurfaceKind::Plane)
            }) {
                return Ok(call.face_name(if forward * angle < 0.0 { "start" } else { "end" }).only());
            }
            let Some(region) = &self.patch.region else { return Ok(call.side_name(&Lineage::Nothing).only()) };
            // Unscrewed into the plane, the point is known only up to whole turns.
            let height = point.z - rise * point.y.atan2(point.x).to_degrees();
            let turns = if rise == 0.0 { 0.0 } else { ((height - self.extent.center().z) / (360.0 * rise)).round() };
            let unturned = DVec3::new(point.truncate().length(), 0.0, height - turns * 360.0 * rise);
            Ok(call.side_name(region.nearest(onto_plane.transform_point3(unturned).truncate()).1).only())
        })?)
    }
}

pub fn revolve(call: &mut Call) -> Result<Body> {
    let (profile, axis) = (call.profile()?, call.axis("axis")?);
    let angle = call.turn("angle")?;
    let is_full = angle.abs() == 360.0;
    let piece = |spun: &Spun| {
        let solid = spun.patch.face.revolve(axis.origin, axis.direction * angle.signum(), angle.abs())?;
        spun.named(call, &solid, (!is_full).then_some(angle), 0.0)
    };
    call.gathered(spun(call, &profile, axis)?.iter().map(piece).collect::<Result<_>>()?)
}

pub fn helical_sweep(call: &mut Call) -> Result<Body> {
    let (profile, axis, kernel) = (call.profile()?, call.axis("axis")?, call.kernel());
    let (pitch, is_left_handed) = (call.size("pitch")?, call.flag("left_handed")?);
    let turns = super::wire::turns(call)?;
    let (sense, all) = (if is_left_handed { -1.0 } else { 1.0 }, spun(call, &profile, axis)?);
    let extent = all.iter().map(|spun| spun.extent).reduce(Bounds::join).ok_or_else(super::super::select::malformed)?;
    let wanted = format!(
        "more than the height of the profile, {}",
        super::super::call::length(super::super::solid::tidy_length(extent.size().z))
    );
    call.checked("pitch", &wanted, |pitch| turns < 1.0 || pitch > extent.size().z + 1e-5)?;
    if extent.min.x < 1e-4 {
        return Err(call.failed("touches its axis", "move the profile away from the axis"));
    }
    let mut pieces = Vec::new();
    for spun in &all {
        let path = super::wire::helix(&kernel, spun.centroid.x, pitch, turns, is_left_handed)?;
        let path = path.transformed(spun.frame * DAffine3::from_translation(DVec3::Z * spun.centroid.z))?;
        let solid = super::sweep::swept(&spun.patch.face, |wire| wire.sweep(&path, axis.direction))?;
        // By Pappus's rule the volume is known beforehand.
        let expected = spun.patch.face.area()? * std::f64::consts::TAU * spun.centroid.x * turns;
        if (solid.volume()? / expected - 1.0).abs() > 1e-3 || !solid.is_valid()? {
            return Err(call.failed("could not be made accurately", "try fewer turns, or a simpler profile"));
        }
        pieces.push(spun.named(call, &solid, Some(sense), sense * pitch / 360.0)?);
    }
    call.gathered(pieces)
}
