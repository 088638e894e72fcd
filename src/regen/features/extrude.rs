//! Profiles moved along their normal.

use std::rc::Rc;

use glam::{DAffine3, DVec3};

use super::super::body::{Body, Patch};
use super::super::boolean::combine;
use super::super::call::{Call, ProfilePatch};
use super::super::naming::{Lineage, Names};
use super::super::select::SMALL_ANGLE;
use super::primitive::half_space;
use crate::diagnostic::Result;
use crate::kernel::{self, Boolean, Part, Shape, SurfaceKind};
use crate::model::{Entity, Operation};

/// The part of a profile's endless prism between two heights above its plane.
struct Prism<'p> {
    plane: DAffine3,
    patch: &'p ProfilePatch,
    start: f64,
    end: f64,
}

impl Prism<'_> {
    fn shape(&self) -> kernel::Result<Shape> {
        let rise = DAffine3::from_translation(self.plane.z_axis * self.start);
        let base = if self.start == 0.0 { self.patch.face.clone() } else { self.patch.face.transformed(rise)? };
        base.extrude(self.plane.z_axis * (self.end - self.start))
    }

    fn is_cap_at(&self, patch: &Patch, height: f64) -> kernel::Result<bool> {
        let surface = patch.surface()?;
        let is_level =
            surface.kind == SurfaceKind::Plane && surface.middle.normal.cross(self.plane.z_axis).length() < SMALL_ANGLE;
        Ok(is_level && ((surface.middle.point - self.plane.translation).dot(self.plane.z_axis) - height).abs() < 1e-6)
    }

    /// Names the faces of the prism or of a piece of it: those that are not sides face the start or the end.
    fn named(&self, call: &Call, solid: &Shape) -> Result<Body> {
        let inward = self.plane.inverse();
        let name = |patch: &Patch| -> kernel::Result<Names> {
            let middle = patch.surface()?.middle;
            let advance = middle.normal.dot(self.plane.z_axis) * (self.end - self.start).signum();
            let nearest = |region: &'_ Rc<super::super::outline::Region>| {
                region.nearest(inward.transform_point3(middle.point).truncate()).1.clone()
            };
            Ok(match advance {
                _ if advance.abs() < SMALL_ANGLE => {
                    call.side_name(&self.patch.region.as_ref().map_or(Lineage::Nothing, nearest))
                }
                _ => call.face_name(if advance < 0.0 { "start" } else { "end" }),
            }
            .only())
        };
        Ok(Body::new(solid, None, name)?)
    }

    /// It narrows with the distance from the profile's plane, which it must not cross.
    fn tapered(&self, call: &Call, angle: f64) -> Result<Body> {
        let straight = self.named(call, &self.shape()?)?;
        if angle == 0.0 {
            return Ok(straight.known_sound());
        }
        let sides: Vec<Shape> = straight
            .faces
            .iter()
            .filter(|face| face.names[0].has_role("sides"))
            .map(|face| face.patch.shape.clone())
            .collect();
        let pull = self.plane.z_axis * (self.start + self.end).signum();
        let drafted = straight.shape.draft(&sides, angle, pull, self.plane.translation, pull);
        let hint =
            "use a smaller taper or distance, so that no side shrinks to nothing; only lines and arcs can be tapered";
        super::wall::sound_draft(&straight, drafted)?.ok_or_else(|| call.failed("cannot be tapered that far", hint))
    }
}

pub fn extrude(call: &mut Call) -> Result<Body> {
    let profile = call.profile()?;
    let (plane, is_symmetric) = (profile.plane, call.flag("symmetric")?);
    let taper = call.checked("taper", "between -89 deg and 89 deg", |angle| angle.abs() <= 89.0)?;
    let distance = call.number("distance")?;
    let sign = distance.signum();
    let ahead = match distance.is_infinite() {
        true => call.through(plane, sign)?,
        false => call.signed_size("distance")?.abs() / if is_symmetric { 2.0 } else { 1.0 },
    };
    call.checked("back", "0 when `symmetric` is true", |back| back == 0.0 || !is_symmetric)?;
    let behind = match (is_symmetric, if is_symmetric { distance } else { call.number("back")? }) {
        (true, given) | (false, given @ f64::INFINITY) if given.is_infinite() => call.through(plane, -sign)?,
        (true, _) => ahead,
        (false, _) => call.size_or_zero("back")?,
    };
    let (start, end) = (-sign * behind + 0.0, sign * ahead);
    let mut pieces = Vec::new();
    for patch in &profile.patches {
        let prism = |start, end| Prism { plane, patch, start, end }.tapered(call, taper);
        pieces.push(match taper == 0.0 || behind == 0.0 {
            true => prism(start, end)?,
            false => combine(&prism(start, 0.0)?, Boolean::Unite, &[Rc::new(prism(0.0, end)?)])?.body,
        });
    }
    if taper < 0.0 && pieces.len() > 1 {
        // Widening pieces can grow into each other.
        let pieces: Vec<Rc<Body>> = pieces.into_iter().map(Rc::new).collect();
        return Ok(combine(&pieces[0], Boolean::Unite, &pieces[1..])?.body);
    }
    call.gathered(pieces)
}

/// The solids of `pieces` that begin at the profile. None may reach the far end of the prism.
fn stopped(call: &Call, prism: &Prism, pieces: &Shape, what: &str) -> Result<Vec<Body>> {
    let mut kept = Vec::new();
    for solid in pieces.parts(Part::Solid)? {
        let body = prism.named(call, &solid)?;
        let has_cap = |height| {
            body.faces
                .iter()
                .try_fold(false, |any, face| prism.is_cap_at(&face.patch, height).map(|is_cap| any || is_cap))
        };
        match (has_cap(prism.start)?, has_cap(prism.end)?) {
            (true, true) => {
                return Err(call.failed(
                    &format!("is not stopped by {what}"),
                    "all of the profile must meet it; check the sketch's place and direction",
                ));
            }
            (true, false) => kept.push(body),
            (false, _) => {}
        }
    }
    if kept.is_empty() {
        Err(call.failed(&format!("has no room before {what}"), "check the sketch's place and direction"))
    } else {
        Ok(kept)
    }
}

pub fn extrude_to(call: &mut Call) -> Result<Body> {
    let (profile, kernel) = (call.profile()?, call.kernel());
    let (plane, inward) = (profile.plane, profile.plane.inverse());
    let selects = call.selects("target") || call.is_guide("target");
    let picked =
        selects.then(|| call.first_picked("target")).transpose()?.filter(|(faces, _)| faces.entity == Entity::Face);
    let mut flat = if selects { None } else { Some(call.plane("target")?) };
    if let Some((faces, into_frame)) = &picked {
        let site = super::super::datum::Site {
            frame: into_frame.inverse(),
            user: call.name.clone(),
            span: call.span("target"),
        };
        flat = call.regen.face_plane(faces, &site).ok().map(|target| *into_frame * target);
    }
    let mut pieces = Vec::new();
    for patch in &profile.patches {
        let outline = patch.face.transformed(inward)?.tight_bounds()?;
        let (prism, parted) = if let Some(target) = flat {
            let (origin, normal) =
                (inward.transform_point3(target.translation), inward.transform_vector3(target.z_axis));
            let height = |point: DVec3| (origin - point).dot(normal) / normal.z;
            let across = patch.face.transformed(target.inverse())?.tight_bounds()?;
            if normal.z.abs() < 1e-3 || (across.min.z < 1e-6 && across.max.z > -1e-6) {
                return Err(call.failed(
                    "cannot reach its target",
                    "the target must lie wholly to one side of the profile, and not run along the extrusion",
                ));
            }
            let far = outline.corners().map(|corner| height(corner).abs()).into_iter().fold(0.0, f64::max) + 1.0;
            let prism = Prism {
                plane,
                patch,
                start: 0.0,
                end: far.copysign(height(inward.transform_point3(patch.face.centroid(Part::Face)?))),
            };
            let beyond =
                if across.min.z > 0.0 { target * DAffine3::from_scale(DVec3::new(1.0, -1.0, -1.0)) } else { target };
            let long = prism.shape()?;
            let parted =
                long.plain_boolean(Boolean::Subtract, &[half_space(&kernel, beyond, long.loose_bounds()?)?])?;
            (prism, parted)
        } else {
            let (faces, into_frame) = picked.as_ref().ok_or_else(super::super::select::malformed)?;
            let target = faces.compound()?.transformed(*into_frame)?;
            let reach = target.loose_bounds()?.transformed(inward);
            let prism = Prism {
                plane,
                patch,
                start: 0.0,
                end: if reach.center().z < -1e-6 { reach.min.z - 1.0 } else { reach.max.z + 1.0 },
            };
            let parted = prism.shape()?.split(&[target])?;
            (prism, parted)
        };
        pieces.extend(stopped(call, &prism, &parted, "its target")?);
    }
    call.gathered(pieces)
}

pub fn extrude_next(call: &mut Call) -> Result<Body> {
    let profile = call.profile()?;
    let (plane, sign) = (profile.plane, if call.flag("reverse")? { -1.0 } else { 1.0 });
    let body = [call.regen.body()?.shape.transformed(call.frame.inverse())?];
    let mut pieces = Vec::new();
    for patch in &profile.patches {
        let prism = Prism { plane, patch, start: 0.0, end: sign * call.through(plane, sign)? };
        if call.operation == Operation::Unite {
            pieces.extend(stopped(call, &prism, &prism.shape()?.plain_boolean(Boolean::Subtract, &body)?, "the body")?);
            continue;
        }
        let mut walls = Vec::new();
        for wall in prism.shape()?.plain_boolean(Boolean::Intersect, &body)?.parts(Part::Solid)? {
            let extent = wall.transformed(plane.inverse())?.tight_bounds()?;
            walls.push(((extent.min.z * sign).min(extent.max.z * sign), wall));
        }
        let first = walls.iter().map(|(depth, _)| *depth).fold(f64::MAX, f64::min);
        for (_, wall) in walls.iter().filter(|(depth, _)| *depth < first + 1e-6) {
            pieces.push(prism.named(call, wall)?);
        }
    }
    if pieces.is_empty() {
        return Err(call.failed("meets no wall of the body", "check the sketch's place, or set `reverse`"));
    }
    call.gathered(pieces)
}
