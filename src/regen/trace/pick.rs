//! The faces and edges that a feature used, with all that they answer to.

use std::rc::Rc;

use glam::{DAffine3, DVec3};

use super::super::body::Body;
use super::super::call::Answer;
use super::super::select::{SMALL_ANGLE, Selection};
use super::{Deed, FaceName};
use crate::diagnostic::Result;
use crate::kernel::{self, SurfaceKind};
use crate::model::Entity;

/// One name of a face. Of the faces that have it, this one is number `order` by reach, from 0.
pub struct FaceLabel {
    pub name: FaceName,
    pub order: usize,
    /// A point on each of those faces, in that order.
    pub pieces: Vec<DVec3>,
}

pub struct PickedEdge {
    pub faces: [Vec<FaceLabel>; 2],
    /// Its start, its quarters and its end.
    pub points: [DVec3; 5],
    pub course: EdgeCourse,
}

pub enum EdgeCourse {
    Straight,
    Round { center: DVec3 },
    Free,
}

impl Deed<'_> {
    fn labels(&self, body: &Rc<Body>, face: usize, motion: DAffine3) -> kernel::Result<Vec<FaceLabel>> {
        let label = |name: &FaceName| {
            let pieces =
                Selection::all(body, Entity::Face)?.filtered(|other| Ok(body.faces[other].names.contains(name)))?;
            let order = if pieces.items.len() > 1 { pieces.by_reach(motion)? } else { pieces.items };
            let name = self.lineage.iter().fold(name.clone(), |name, [from, to]| name.moved(from, to));
            let point = |item: &usize| Ok(motion.transform_point3(body.faces[*item].patch.inner()?.point));
            let pieces = order.iter().map(point).collect::<kernel::Result<_>>()?;
            Ok(FaceLabel { name, order: order.iter().position(|item| *item == face).unwrap_or(0), pieces })
        };
        body.faces[face].names.iter().map(label).collect()
    }

    /// With the way to the coordinates of the finished part. A copy's picks are found again on the body that it met.
    fn picked(&self, name: &str) -> Result<(Selection, DAffine3)> {
        let Answer::Picked(first, inward) = self.answer(name)? else { return Err(self.unresolved(name)) };
        let motion = self.frame * *inward;
        let Some(body) = self.before.as_ref().filter(|_| self.copy.is_some()) else {
            return Ok((first.clone(), motion));
        };
        let back = self.drift.inverse() * motion;
        let points: Vec<DVec3> = first.points()?.into_iter().map(|point| back.transform_point3(point)).collect();
        let again = Selection::at_points(body, first.entity, &points, 1e-5)?;
        Ok((again.ok_or_else(|| self.unresolved(name))?, self.drift))
    }

    pub fn faces(&self, name: &str) -> Result<Vec<Vec<FaceLabel>>> {
        let (picked, motion) = self.picked(name)?;
        picked.items.iter().map(|face| Ok(self.labels(&picked.body, *face, motion)?)).collect()
    }

    /// The sharp ones, which are those that a blend works on.
    pub fn edges(&self) -> Result<Vec<PickedEdge>> {
        let (picked, motion) = self.picked("edges")?;
        let (body, mut edges) = (&picked.body, Vec::new());
        for item in &picked.items {
            let edge = &body.edges()?[*item];
            if body.sharpness(edge)?.abs() <= 10.0 * SMALL_ANGLE {
                continue;
            }
            let mut points = [DVec3::ZERO; 5];
            for (quarter, point) in (0..).zip(&mut points) {
                *point = motion.transform_point3(edge.shape.point_along(f64::from(quarter) / 4.0)?);
            }
            let course = match (edge.shape.as_line()?, edge.shape.as_circle()?) {
                (Some(_), _) => EdgeCourse::Straight,
                (_, Some(circle)) => EdgeCourse::Round { center: motion.transform_point3(circle.center) },
                _ => EdgeCourse::Free,
            };
            let faces = [self.labels(body, edge.faces[0], motion)?, self.labels(body, edge.faces[1], motion)?];
            edges.push(PickedEdge { faces, points, course });
        }
        Ok(edges)
    }

    /// Of the body's faces that lie in `plane` and face as it does, the one nearest to `near`. Empty if there is none.
    pub fn support(&self, plane: DAffine3, near: DVec3) -> Result<Vec<FaceLabel>> {
        let Some(body) = &self.before else { return Ok(Vec::new()) };
        let level = Selection::all(body, Entity::Face)?.filtered(|face| {
            let surface = body.faces[face].patch.surface()?;
            let normal = self.drift.transform_vector3(surface.middle.normal).normalize();
            let height = (self.drift.transform_point3(surface.middle.point) - plane.translation).dot(plane.z_axis);
            Ok(surface.kind == SurfaceKind::Plane && normal.distance(plane.z_axis) < 1e-10 && height.abs() < 1e-8)
        })?;
        let near = self.drift.inverse().transform_point3(near);
        let nearest = if level.items.len() > 1 { level.nearest(near, f64::MAX)? } else { level };
        nearest.items.first().map_or(Ok(Vec::new()), |face| Ok(self.labels(body, *face, self.drift)?))
    }
}
