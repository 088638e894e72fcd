//! Profiles carried along a path, and solids through several profiles.

use glam::{DAffine3, DVec2, DVec3};

use super::super::body::{Body, Patch};
use super::super::call::{Call, Path, ProfilePatch};
use super::super::contour::Stroke;
use super::super::naming::{FaceName, Lineage};
use super::super::outline::Chain;
use super::super::select::{SMALL_ANGLE, malformed};
use super::wire::{carry_in_space, ends};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::kernel::{self, Boolean, Part, Shape, SurfaceKind};

/// A face, swept loop by loop. Its holes become bores.
pub fn swept(face: &Shape, sweep: impl Fn(&Shape) -> kernel::Result<Shape>) -> kernel::Result<Shape> {
    let tube = |wire: &Shape| sweep(wire).and_then(|solid| Ok((solid.volume()?, solid)));
    let mut tubes = face.parts(Part::Wire)?.iter().map(tube).collect::<kernel::Result<Vec<_>>>()?;
    tubes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let tubes: Vec<Shape> = tubes.into_iter().map(|(_, solid)| solid).collect();
    if tubes.len() == 1 { Ok(tubes[0].clone()) } else { tubes[0].plain_boolean(Boolean::Subtract, &tubes[1..]) }
}

/// Whether two points that are well apart along a path are nearer in space than twice `reach`.
pub fn comes_near_itself(path: &Shape, reach: f64) -> kernel::Result<bool> {
    const MOST_SAMPLES: f64 = 4_000.0;
    let (spacing, mut points) = ((reach / 4.0).max(path.length()? / MOST_SAMPLES), Vec::new());
    for edge in path.parts(Part::Edge)? {
        let count = (edge.length()? / spacing).ceil().max(1.0);
        let own = (0..=count as u32)
            .map(|step| edge.point_along(f64::from(step) / count))
            .collect::<kernel::Result<Vec<_>>>()?;
        let runs_back = edge.heading_along(0.0)?.dot(own[1] - own[0]) < 0.0;
        points.extend(if runs_back { own.into_iter().rev().collect() } else { own });
    }
    let along: Vec<f64> = points
        .iter()
        .scan((0.0, points[0]), |(sum, last), point| {
            *sum += std::mem::replace(last, *point).distance(*point);
            Some(*sum)
        })
        .collect();
    let (whole, is_closed) = (along[along.len() - 1], points[0].distance(points[points.len() - 1]) < 1e-4);
    let is_apart = |way: f64| (if is_closed { way.min(whole - way) } else { way }) > 4.0 * reach;
    Ok((0..points.len())
        .any(|a| (0..a).any(|b| is_apart(along[a] - along[b]) && points[a].distance(points[b]) < 2.0 * reach)))
}

impl Path {
    /// Z runs along the path, and Y is the normal of its plane.
    fn station(&self, stroke: Stroke, fraction: f64) -> DAffine3 {
        let heading = stroke.heading(fraction).extend(0.0);
        self.plane * DAffine3::from_cols(DVec3::Z.cross(heading), DVec3::Z, heading, stroke.at(fraction).extend(0.0))
    }

    /// The exact frame at the start, which the chords of a free-form curve would only come near.
    fn first_station(&self, wire: &Shape) -> kernel::Result<DAffine3> {
        let start = self.plane.transform_point3(self.chain.ends()[0].extend(0.0));
        let heading = self.plane.inverse().transform_vector3(wire.parts(Part::Edge)?[0].heading_along(0.0)?);
        let station = self.station(Stroke::line(DVec2::ZERO, heading.truncate()), 0.0);
        Ok(DAffine3 { translation: start, ..station })
    }

    fn starting_at(mut self, plane: DAffine3, near: DVec3) -> Option<Self> {
        let place = |point: DVec2| self.plane.transform_point3(point.extend(0.0));
        let count = self.chain.contours.len();
        let joints = self
            .chain
            .contours
            .iter()
            .map(|contour| contour.ends()[0])
            .chain([self.chain.ends()[1]])
            .map(place)
            .enumerate();
        let starts = joints.filter(|(index, _)| self.chain.is_closed() || index % count == 0);
        let in_plane = starts.filter(|(_, point)| (*point - plane.translation).dot(plane.z_axis).abs() < 1e-5);
        let (index, _) = in_plane.min_by(|a, b| a.1.distance(near).total_cmp(&b.1.distance(near)))?;
        self.chain = match self.chain.is_closed() {
            true => Chain::new([&self.chain.contours[index..], &self.chain.contours[..index]].concat()),
            false if index == count => self.chain.reversed(),
            false => self.chain,
        };
        Some(self)
    }

    /// Carries a piece of a profile along. `side` names a face by the points of the profile that may have made it.
    fn carry(
        &self,
        call: &Call,
        face: &Shape,
        side: impl Fn(&mut dyn Iterator<Item = DVec3>) -> FaceName,
    ) -> Result<Body> {
        let wire = self.chain.wire(&call.kernel(), self.plane)?;
        let first = self.first_station(&wire)?;
        let extent = face.transformed(first.inverse())?.tight_bounds()?;
        let strokes: Vec<Stroke> = self.chain.strokes().collect();
        // X of a station points to the left, so a left turn pinches the profile's greatest X.
        let pinch = |turn: f64| if turn > 0.0 { extent.max.x } else { -extent.min.x };
        let joint_turn = |before: &Stroke, after: &Stroke| before.heading(1.0).angle_to(after.heading(0.0));
        let mitre = |before: Option<&Stroke>, after: Option<&Stroke>| {
            before.zip(after).map_or(0.0, |(a, b)| joint_turn(a, b) / 2.0).tan()
        };
        for (index, stroke) in strokes.iter().enumerate() {
            let slopes = mitre(index.checked_sub(1).map(|last| &strokes[last]), Some(stroke))
                + mitre(Some(stroke), strokes.get(index + 1));
            let is_too_tight = match stroke.turn {
                0.0 => slopes.abs() * pinch(slopes) >= stroke.start.distance(stroke.end) * (1.0 - 1e-6),
                turn => pinch(turn) >= stroke.radius() * (1.0 - 1e-6),
            };
            if is_too_tight {
                let contour = &self.chain.contours[self.chain.strokes[index].0];
                let error = call.failed(
                    "would run into itself at a bend of its path",
                    "make the bend wider, or the profile smaller",
                );
                return Err(error
                    .label(call.node.origin.span, "this feature")
                    .label(contour.span, "too tight for the profile"));
            }
        }
        let solid = swept(face, |outline| outline.sweep(&wire, self.plane.z_axis))?;
        let ends = self.chain.ends().map(|end| self.plane.transform_point3(end.extend(0.0)));
        let (onto_path, area) = (self.plane.inverse(), face.area()?);
        let offset = first.inverse().transform_point3(face.centroid(Part::Face)?);
        let last = DAffine3 { translation: ends[1], ..self.station(strokes[strokes.len() - 1], 1.0) };
        let body = Body::new(&solid, None, |patch: &Patch| {
            if patch.surface()?.kind == SurfaceKind::Plane
                && !self.chain.is_closed()
                && (patch.shape.area()? / area - 1.0).abs() < 1e-4
            {
                let centroid = patch.shape.centroid(Part::Face)?;
                let is_at = |station: DAffine3| {
                    station.transform_point3(offset).distance(centroid) < 1e-4 + 0.05 * offset.length()
                };
                if let Some((role, _)) =
                    [("start", first), ("end", last)].into_iter().find(|(_, station)| is_at(*station))
                {
                    return Ok(call.face_name(role).only());
                }
            }
            let point = patch.inner()?.point;
            let carried_back = |stroke: &Stroke| {
                let station = self.station(*stroke, stroke.nearest(onto_path.transform_point3(point).truncate()));
                first.transform_point3(station.inverse().transform_point3(point))
            };
            Ok(side(&mut strokes.iter().map(carried_back)).only())
        })?;
        // The exact test is slow, so it runs only if a generous one says that parts of the path are near each other.
        let may_overlap = comes_near_itself(&wire, 1.25 * extent.min.x.abs().max(extent.max.x.abs()))?;
        if !body.is_sound()? || (may_overlap && body.crosses_itself(|_| true)?) {
            return Err(call.failed(
                "would run into itself",
                "keep the parts of the path further apart, or make the profile smaller",
            ));
        }
        Ok(body)
    }
}

pub fn sweep(call: &mut Call) -> Result<Body> {
    let profile = call.profile()?;
    let spans = [call.span("profile"), call.span("path")];
    let misplaced = |message: &str| {
        let error =
            Diagnostic::new(Code::Profile, message).label(spans[0], "this profile").label(spans[1], "this path");
        error.hint("sketch the profile on a plane across one end of the path")
    };
    if call.is_guide("path") {
        let path = call.shape("path")?;
        let is_across = |[point, heading]: [DVec3; 2]| {
            (point - profile.plane.translation).dot(profile.plane.z_axis).abs() < 1e-4
                && heading.dot(profile.plane.z_axis).abs() > 0.01
        };
        if !ends(&path)?.into_iter().any(is_across) {
            return Err(misplaced("the profile does not lie across an end of the path"));
        }
        let piece =
            |patch: &ProfilePatch| carry_in_space(call, &patch.face, &path, |_| call.side_name(&Lineage::Nothing));
        return call.gathered(profile.patches.iter().map(piece).collect::<Result<_>>()?);
    }
    let path = call.path()?.starting_at(profile.plane, profile.patches[0].face.centroid(Part::Face)?);
    let path = path.ok_or_else(|| misplaced("no end of the path lies in the plane of the profile"))?;
    if path.station(path.chain.strokes[0].1, 0.0).z_axis.dot(profile.plane.z_axis).abs() < 0.01 {
        return Err(misplaced("the path starts along the plane of the profile"));
    }
    let inward = profile.plane.inverse();
    let piece = |patch: &ProfilePatch| {
        path.carry(call, &patch.face, |points| {
            let miss = |point: DVec3| {
                patch
                    .region
                    .as_ref()
                    .map(|region| region.nearest(point.truncate()))
                    .map(|(miss, curve)| (miss.hypot(point.z), curve))
            };
            let nearest =
                points.filter_map(|point| miss(inward.transform_point3(point))).min_by(|a, b| a.0.total_cmp(&b.0));
            call.side_name(nearest.map_or(&Lineage::Nothing, |(_, curve)| curve))
        })
    };
    call.gathered(profile.patches.iter().map(piece).collect::<Result<_>>()?)
}

pub fn pipe(call: &mut Call) -> Result<Body> {
    let (outer, inner, kernel) = (call.size("diameter")? / 2.0, call.size_or_zero("bore")? / 2.0, call.kernel());
    call.checked("bore", "less than `diameter`", |bore| bore < 2.0 * outer - 1e-5)?;
    let section = |center: DVec3, normal: DVec3| {
        let ring = |radius: f64| kernel.wire(&[kernel.circle(center, normal, radius)?]);
        kernel.face(&ring(outer)?, (inner > 0.0).then(|| ring(inner)).transpose()?.as_slice())
    };
    let role = |radius: f64| if inner > 0.0 && radius < (inner + outer) / 2.0 { "inside" } else { "outside" };
    if call.is_guide("path") {
        let path = call.shape("path")?;
        let [start, heading] = *ends(&path)?.first().ok_or_else(malformed)?;
        return carry_in_space(call, &section(start, heading)?, &path, |radius| call.face_name(role(radius)));
    }
    let path = call.path()?;
    let first = path.first_station(&path.chain.wire(&kernel, path.plane)?)?;
    path.carry(call, &section(first.translation, first.z_axis)?, |points| {
        call.face_name(role(points.map(|point| point.distance(first.translation)).fold(f64::MAX, f64::min)))
    })
}

pub fn loft(call: &mut Call) -> Result<Body> {
    let (profiles, span) = (call.profiles("profiles", true)?, call.span("profiles"));
    let unfit = |message: &str, hint: &str| Diagnostic::new(Code::Profile, message).label(span, "here").hint(hint);
    let mut wires = Vec::new();
    for profile in &profiles {
        match (&profile.patches[..], &profile.patches[0].face.parts(Part::Wire)?[..]) {
            ([_], [wire]) => wires.push(wire.clone()),
            _ => {
                return Err(unfit(
                    "each profile of a loft is one loop",
                    "for a hollow loft, `cut` a second loft from the first",
                ));
            }
        }
    }
    if wires.len() < 2 {
        return Err(unfit("a loft needs at least two profiles", "add another to the list"));
    }
    for pair in profiles.windows(2) {
        if pair[0].patches[0].face.distance(&pair[1].patches[0].face)? < 1e-5 {
            return Err(unfit("two profiles of the loft touch", "sketch each on a plane of its own"));
        }
    }
    let solid = call.kernel().loft(&wires, call.flag("ruled")?)?;
    let caps = [("start", profiles.first().ok_or_else(malformed)?), ("end", &profiles[profiles.len() - 1])];
    let body = Body::new(&solid, None, |patch: &Patch| {
        let middle = patch.surface()?.middle;
        let height = |plane: DAffine3, point: DVec3| (point - plane.translation).dot(plane.z_axis).abs();
        for (role, cap) in caps {
            if middle.normal.cross(cap.plane.z_axis).length() < SMALL_ANGLE
                && cap.patches[0].face.distance_to(patch.inner()?.point)? < 1e-5
            {
                return Ok(call.face_name(role).only());
            }
        }
        // A side answers to the curve of every profile that it has an edge on.
        let mut names = Vec::new();
        for edge in patch.shape.parts(Part::Edge)? {
            let points = [edge.point_along(0.1)?, edge.point_along(0.5)?];
            for profile in
                profiles.iter().filter(|profile| points.iter().all(|point| height(profile.plane, *point) < 1e-5))
            {
                let local = profile.plane.inverse().transform_point3(points[1]).truncate();
                names.extend(profile.patches[0].region.as_ref().map(|region| call.side_name(region.nearest(local).1)));
            }
        }
        Ok(if names.is_empty() { call.side_name(&Lineage::Nothing).only() } else { names.into() })
    })?;
    if !body.shape.is_valid()? || body.shape.volume()? < 1e-9 {
        return Err(call.failed(
            "twists or folds into itself",
            "list the profiles in their order in space, and keep their corners roughly in line",
        ));
    }
    Ok(body)
}
