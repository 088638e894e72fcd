//! The sides of a sweep along several curves. The language has one name for all that a curve of the profile makes, so
//! each is told by a point on it.

use glam::{DAffine3, DVec3};

use super::Drawing;
use super::names::{Face, Made};
use crate::regen::trace::Figure;

/// Beyond this many, the sides get no names.
const MOST_SIDES: usize = 2_000;
const TOUCHING: f64 = 1e-5;

/// A curve of the path, run through from its end `from`, which is 0 or 1.
#[derive(Clone, Copy)]
struct Leg<'d> {
    name: &'d str,
    figure: &'d Figure,
    from: f64,
}

impl Leg<'_> {
    /// In the coordinates of the path's sketch, with X along the path.
    fn station(self, progress: f64) -> DAffine3 {
        let at = |progress: f64| self.figure.at(self.from + (1.0 - 2.0 * self.from) * progress);
        let heading = at(progress + 1e-3) - at(progress - 1e-3);
        DAffine3::from_translation(at(progress).extend(0.0)) * DAffine3::from_rotation_z(heading.to_angle())
    }
}

/// Each curve of the path, with the motion that carries the profile to its middle.
fn motions<'d>(profile: &Drawing, path: &'d Drawing) -> Option<Vec<(&'d str, DAffine3)>> {
    let (section, plane) = (profile.frame?, path.frame.filter(|_| path.sketch.is_plain())?);
    let both_ways = |(name, _, figure): (&'d str, _, Option<&'d Figure>)| {
        figure.into_iter().flat_map(move |figure| [0.0, 1.0].map(|from| Leg { name, figure, from }))
    };
    let mut legs: Vec<Leg> = path.sides().flat_map(both_ways).collect();
    legs.sort_by_key(|leg| path.curves[leg.name]);
    let start = |leg: &Leg| plane.transform_point3(leg.station(0.0).translation);
    let starts: Vec<DVec3> = legs.iter().map(start).collect();
    let is_loose = |leg: &Leg| starts.iter().filter(|other| other.distance(start(leg)) < TOUCHING).count() == 1;
    let (is_closed, near) =
        (!legs.iter().any(is_loose), section.transform_point3(profile.sketch.figures().next()?.anchor().extend(0.0)));
    let in_section = |leg: &Leg| (start(leg) - section.translation).dot(section.z_axis).abs() < TOUCHING;
    let firsts = legs.iter().filter(|leg| in_section(leg) && (is_closed || is_loose(leg)));
    let first = *firsts.min_by(|a, b| start(a).distance(near).total_cmp(&start(b).distance(near)))?;
    let (inward, mut next, mut motions) = ((plane * first.station(0.0)).inverse(), Some(first), Vec::new());
    while let Some(leg) = next {
        motions.push((leg.name, plane * leg.station(0.5) * inward));
        legs.retain(|other| other.name != leg.name);
        let end = plane.transform_point3(leg.station(1.0).translation);
        next = legs.iter().copied().find(|other| start(other).distance(end) < TOUCHING);
    }
    Some(motions)
}

/// Names them `curve,path curve`, where both sketches are of lines, arcs and circles at known places.
pub fn name_sides(made: &mut Made, word: &str, profile: &Drawing, path: &Drawing) {
    let is_known = profile.sketch.is_plain() && profile.curves.len() * path.curves.len() <= MOST_SIDES;
    let Some((frame, motions)) =
        profile.frame.filter(|_| is_known).and_then(|frame| Some((frame, motions(profile, path)?)))
    else {
        return;
    };
    for (curve, role, figure) in profile.sides() {
        for (leg, motion) in &motions {
            let near = figure.map(|figure| (*motion * frame).transform_point3(figure.at(0.5).extend(0.0)));
            made.faces.insert(
                format!("{curve},{leg}"),
                Face { head: word.into(), rest: format!(".{role}"), plane: None, near },
            );
        }
    }
}
