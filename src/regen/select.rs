//! References to faces, edges and corners, resolved on a body.

use std::rc::Rc;

use glam::DVec3;

use super::Regen;
use super::body::{Body, Patch};
use super::datum::Site;
use super::naming::{FaceName, Lineage};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::kernel::{self, Part, Shape, SurfaceKind};
use crate::model::{Argument, Derivation, Entity, Reference};

/// Below this, faces meet smoothly and directions are the same.
pub const SMALL_ANGLE: f64 = 1e-6;

#[derive(Clone)]
pub struct Selection {
    pub body: Rc<Body>,
    pub entity: Entity,
    /// Positions in the body's list of that entity, in order.
    pub items: Vec<usize>,
}

pub fn unfit(message: impl Into<String>, hint: &str) -> Diagnostic {
    Diagnostic::new(Code::UnfitReference, message).hint(hint)
}

pub fn malformed() -> Diagnostic {
    unfit("this is not the kind of value that is needed here", "compare it with the feature's declaration")
}

impl Selection {
    fn new(body: &Rc<Body>, entity: Entity, items: impl IntoIterator<Item = usize>) -> Self {
        let mut items: Vec<usize> = items.into_iter().collect();
        items.sort_unstable();
        items.dedup();
        Self { body: body.clone(), entity, items }
    }

    pub fn all(body: &Rc<Body>, entity: Entity) -> kernel::Result<Self> {
        let count = match entity {
            Entity::Face => body.faces.len(),
            Entity::Edge => body.edges()?.len(),
            Entity::Vertex => body.vertices()?.len(),
        };
        Ok(Self::new(body, entity, 0..count))
    }

    pub fn has(&self, item: usize) -> bool {
        self.items.binary_search(&item).is_ok()
    }

    pub fn only(&self, item: usize) -> Self {
        Self { items: vec![item], ..self.clone() }
    }

    pub fn patches(&self) -> impl Iterator<Item = &Patch> {
        self.items.iter().map(|face| &*self.body.faces[*face].patch)
    }

    pub fn shape(&self, item: usize) -> kernel::Result<&Shape> {
        Ok(match self.entity {
            Entity::Face => &self.body.faces[item].patch.shape,
            Entity::Edge => &self.body.edges()?[item].shape,
            Entity::Vertex => &self.body.vertices()?[item].shape,
        })
    }

    pub fn shapes(&self) -> kernel::Result<Vec<Shape>> {
        self.items.iter().map(|item| self.shape(*item).cloned()).collect()
    }

    pub fn compound(&self) -> kernel::Result<Shape> {
        self.body.shape.kernel().compound(&self.shapes()?)
    }

    pub fn part(&self) -> Part {
        [Part::Face, Part::Edge, Part::Vertex][self.entity as usize]
    }

    /// A point on each item that is on no other of its kind.
    pub fn points(&self) -> kernel::Result<Vec<DVec3>> {
        let point = |item: &usize| match self.entity {
            Entity::Face => Ok(self.body.faces[*item].patch.inner()?.point),
            Entity::Edge => self.shape(*item)?.point_along(0.5),
            Entity::Vertex => self.shape(*item)?.centroid(Part::Vertex),
        };
        self.items.iter().map(point).collect()
    }

    pub fn filtered(&self, keep: impl Fn(usize) -> kernel::Result<bool>) -> kernel::Result<Self> {
        let kept = self.items.iter().filter_map(|item| keep(*item).map(|keep| keep.then_some(*item)).transpose());
        Ok(Self { items: kept.collect::<kernel::Result<_>>()?, ..self.clone() })
    }

    /// The items of another kind that touch these.
    pub fn touching(&self, entity: Entity) -> kernel::Result<Self> {
        let body = &self.body;
        let all = || Self::all(body, entity);
        match (self.entity, entity) {
            (Entity::Face, Entity::Edge) => {
                all()?.filtered(|edge| Ok(body.edges()?[edge].faces.iter().any(|face| self.has(*face))))
            }
            (Entity::Edge, Entity::Vertex) => {
                all()?.filtered(|vertex| Ok(body.vertices()?[vertex].edges.iter().any(|edge| self.has(*edge))))
            }
            (Entity::Edge, Entity::Face) => {
                let edges = body.edges()?;
                Ok(Self::new(body, entity, self.items.iter().flat_map(|edge| edges[*edge].faces.clone())))
            }
            (Entity::Vertex, Entity::Edge) => {
                let vertices = body.vertices()?;
                Ok(Self::new(body, entity, self.items.iter().flat_map(|vertex| vertices[*vertex].edges.clone())))
            }
            (from, to) if from == to => Ok(self.clone()),
            _ => self.touching(Entity::Edge)?.touching(entity),
        }
    }

    /// In the order of their centres along the frame's X, then Y, then Z; of two with one centre, the smaller first.
    pub fn ordered(&self, site: &Site) -> kernel::Result<Vec<usize>> {
        let inverse = site.frame.inverse();
        let key = |item: &usize| {
            let shape = self.shape(*item)?;
            let center = inverse.transform_point3(shape.centroid(self.part())?);
            Ok(([center.x, center.y, center.z, shape.length()?].map(rank), *item))
        };
        let mut keyed = self.items.iter().map(key).collect::<kernel::Result<Vec<_>>>()?;
        keyed.sort_unstable();
        Ok(keyed.into_iter().map(|(_, item)| item).collect())
    }

    /// By the greatest X, then Y, then Z of each in the frame that `inward` leads into, the farthest first.
    pub fn by_reach(&self, inward: glam::DAffine3) -> kernel::Result<Vec<usize>> {
        let key = |item: &usize| {
            Ok((
                self.shape(*item)?.transformed(inward)?.tight_bounds()?.max.to_array().map(|value| -rank(value)),
                *item,
            ))
        };
        let mut keyed = self.items.iter().map(key).collect::<kernel::Result<Vec<_>>>()?;
        keyed.sort_unstable();
        Ok(keyed.into_iter().map(|(_, item)| item).collect())
    }

    /// The items that are nearest to `point`, if that is within `reach`. There are several in a tie.
    pub fn nearest(&self, point: DVec3, reach: f64) -> kernel::Result<Self> {
        let bound = |item: &usize| Ok((self.shape(*item)?.loose_bounds()?.gap(kernel::Bounds::at(point)), *item));
        let mut candidates = self.items.iter().map(bound).collect::<kernel::Result<Vec<_>>>()?;
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut least, mut measured) = (reach, Vec::new());
        for (gap, item) in candidates {
            if gap <= least + 1e-7 {
                let distance = self.shape(item)?.distance_to(point)?;
                least = least.min(distance);
                measured.push((distance, item));
            }
        }
        Ok(Self::new(
            &self.body,
            self.entity,
            measured.into_iter().filter(|(distance, _)| *distance <= least + 1e-7).map(|(_, item)| item),
        ))
    }

    /// The one item at each of `points`, or `None` if one has none or several.
    pub fn at_points(body: &Rc<Body>, entity: Entity, points: &[DVec3], reach: f64) -> kernel::Result<Option<Self>> {
        let (all, mut items) = (Self::all(body, entity)?, Vec::new());
        for point in points {
            let [item] = all.nearest(*point, reach)?.items[..] else { return Ok(None) };
            items.push(item);
        }
        Ok(Some(Self::new(body, entity, items)))
    }

    fn sole_nearest(&self, point: DVec3) -> Result<Self> {
        let nearest = self.nearest(point, f64::MAX)?;
        match nearest.items.len() {
            0 | 1 => Ok(nearest),
            count => Err(unfit(
                format!("{count} {} are equally near this point", plural(self.entity)),
                "move the point nearer to the one that you mean",
            )),
        }
    }

    fn shared(&self, other: &Self) -> kernel::Result<Self> {
        let is_across =
            |around: &[usize]| around.iter().any(|a| self.has(*a) && around.iter().any(|b| a != b && other.has(*b)));
        let body = &self.body;
        match (self.entity, other.entity) {
            (Entity::Face, Entity::Face) => {
                Self::all(body, Entity::Edge)?.filtered(|edge| Ok(is_across(&body.edges()?[edge].faces)))
            }
            (Entity::Edge, Entity::Edge) => {
                Self::all(body, Entity::Vertex)?.filtered(|vertex| Ok(is_across(&body.vertices()?[vertex].edges)))
            }
            _ => {
                let others = other.touching(Entity::Vertex)?;
                self.touching(Entity::Vertex)?.filtered(|vertex| Ok(others.has(vertex)))
            }
        }
    }

    /// Positive where convex, negative where concave, and near 0 where flat or smooth.
    fn bulge(&self, item: usize) -> kernel::Result<f64> {
        if self.entity != Entity::Face {
            return self.body.edges()?.get(item).map_or(Ok(0.0), |edge| self.body.sharpness(edge));
        }
        let patch = &self.body.faces[item].patch;
        if patch.surface()?.kind == SurfaceKind::Plane {
            return Ok(0.0);
        }
        let ([least, greatest], middle) = (patch.shape.domain()?, patch.surface()?.middle);
        let mut strongest = 0.0_f64;
        for step in [glam::DVec2::X, glam::DVec2::Y].map(|axis| axis * (greatest - least) * 0.05) {
            let near = patch.sample(middle.at + step)?;
            let curvature = (near.normal - middle.normal).dot(near.point - middle.point)
                / near.point.distance_squared(middle.point);
            strongest = if curvature.abs() > strongest.abs() { curvature } else { strongest };
        }
        Ok(strongest)
    }

    fn runs_along(&self, item: usize, direction: DVec3) -> kernel::Result<bool> {
        let is_along = |own: DVec3| own.normalize().cross(direction).length() < SMALL_ANGLE;
        if self.entity != Entity::Face {
            return Ok(self.shape(item)?.as_line()?.is_some_and(|[start, end]| is_along(end - start)));
        }
        let surface = self.body.faces[item].patch.surface()?;
        Ok(match surface.kind {
            SurfaceKind::Plane => surface.middle.normal.dot(direction).abs() < SMALL_ANGLE,
            SurfaceKind::Cylinder => {
                self.shape(item)?.circle_at(surface.middle.at)?.is_some_and(|circle| is_along(circle.normal))
            }
            _ => false,
        })
    }
}

/// A coordinate without its noise. The odd offset keeps round values away from the steps of the rounding.
pub fn rank(value: f64) -> i64 {
    (value * 1e5 + 0.371_953).floor() as i64
}

pub fn plural(entity: Entity) -> &'static str {
    ["faces", "edges", "corners"][entity as usize]
}

type NameTest = Box<dyn Fn(&FaceName) -> bool>;

impl Regen<'_> {
    /// A test on names and not on faces, since what a blend was made between may be gone by now.
    fn name_test(&self, argument: &Argument, body: &Rc<Body>, site: &Site) -> Result<NameTest> {
        Ok(match argument.as_reference() {
            Some(Reference::Feature(feature)) => {
                let feature = feature.clone();
                Box::new(move |name| name.feature.is_within(&feature))
            }
            Some(Reference::Role { feature, role, of }) => {
                let (feature, role) = (feature.clone(), role.clone());
                let mut curves = Vec::new();
                of.iter().filter(|_| &*role == "side").for_each(|given| {
                    given.visit(&mut |part| {
                        if let Some(Reference::Curve { curve, .. }) = part.as_reference() {
                            curves.push(curve.clone())
                        }
                    })
                });
                let lineage: Box<dyn Fn(&Lineage) -> bool> = match &of[..] {
                    [] => Box::new(|_| true),
                    _ if !curves.is_empty() => Box::new(
                        move |lineage| matches!(lineage, Lineage::Curve { curve, .. } if curves.iter().any(|wanted| curve.is_within(wanted))),
                    ),
                    _ => {
                        let tests =
                            of.iter().map(|faces| self.name_test(faces, body, site)).collect::<Result<Vec<_>>>()?;
                        Box::new(move |lineage| {
                            let Lineage::Faces(faces) = lineage else { return false };
                            let passes = |(test, names): (&NameTest, &super::naming::Names)| names.iter().any(test);
                            tests.iter().zip(faces).all(passes) || tests.iter().rev().zip(faces).all(passes)
                        })
                    }
                };
                Box::new(move |name| name.feature == feature && name.has_role(&role) && lineage(&name.from))
            }
            _ => {
                let faces = self.select_on(argument, body, site)?.touching(Entity::Face)?;
                Box::new(move |name| faces.items.iter().any(|face| faces.body.faces[*face].names.contains(name)))
            }
        })
    }

    /// It may be empty. The reference that first matched nothing is noted in `self.empty`.
    pub(super) fn select_on(&self, argument: &Argument, body: &Rc<Body>, site: &Site) -> Result<Selection> {
        let selection = match argument {
            Argument::List(items) => {
                let parts = items.iter().map(|item| self.select_on(item, body, site)).collect::<Result<Vec<_>>>()?;
                let entity = parts.first().map_or(Entity::Face, |first| first.entity);
                let is_alike = parts.iter().all(|part| part.entity == entity);
                return is_alike
                    .then(|| Selection::new(body, entity, parts.into_iter().flat_map(|part| part.items)))
                    .ok_or_else(malformed);
            }
            Argument::Reference(reference) => match &**reference {
                Reference::Body => Selection::all(body, Entity::Face)?,
                Reference::Feature(_) | Reference::Role { .. } => {
                    let test = self.name_test(argument, body, site)?;
                    Selection::all(body, Entity::Face)?.filtered(|face| Ok(body.faces[face].names.iter().any(&test)))?
                }
                Reference::Derived { by, operands } if operands.len() == by.arity() => {
                    self.derived(*by, operands, body, site)?
                }
                Reference::Located { entity, points, tolerance } => {
                    let points: Vec<DVec3> = points.iter().copied().map(DVec3::from_array).collect();
                    let found = Selection::at_points(body, *entity, &points, *tolerance)?;
                    self.used_coordinates.set(true);
                    found.unwrap_or(Selection::new(body, *entity, []))
                }
                _ => return Err(malformed()),
            },
            _ => return Err(malformed()),
        };
        if selection.items.is_empty() {
            self.empty.borrow_mut().get_or_insert_with(|| argument.clone());
        }
        Ok(selection)
    }

    fn derived(&self, by: Derivation, operands: &[Argument], body: &Rc<Body>, site: &Site) -> Result<Selection> {
        let select = |index: usize| self.select_on(&operands[index], body, site);
        let by_point = |entity| Selection::all(body, entity)?.sole_nearest(self.point(&operands[0], site)?);
        Ok(match by {
            Derivation::Faces => select(0)?.touching(Entity::Face)?,
            Derivation::Edges => select(0)?.touching(Entity::Edge)?,
            Derivation::Vertices => select(0)?.touching(Entity::Vertex)?,
            Derivation::FaceNear => by_point(Entity::Face)?,
            Derivation::EdgeNear => by_point(Entity::Edge)?,
            Derivation::VertexNear => by_point(Entity::Vertex)?,
            Derivation::Near => select(0)?.sole_nearest(self.point(&operands[1], site)?)?,
            Derivation::Shared => select(0)?.shared(&select(1)?)?,
            Derivation::Union => self.select_on(&Argument::List(operands.to_vec()), body, site)?,
            Derivation::Difference => {
                let (kept, dropped) = (select(0)?, select(1)?);
                kept.filtered(|item| Ok(kept.entity != dropped.entity || !dropped.has(item)))?
            }
            Derivation::Convex | Derivation::Concave => {
                let (all, sign) = (select(0)?, if by == Derivation::Convex { 1.0 } else { -1.0 });
                all.filtered(|item| Ok(sign * all.bulge(item)? > SMALL_ANGLE))?
            }
            Derivation::Parallel => {
                let (all, direction) = (select(0)?, self.direction(&operands[1], site)?);
                all.filtered(|item| Ok(all.entity != Entity::Vertex && all.runs_along(item, direction)?))?
            }
            Derivation::Facing => {
                let direction = self.direction(&operands[1], site)?;
                let faces = |surface: super::body::Surface| {
                    surface.kind == SurfaceKind::Plane && surface.middle.normal.distance(direction) < SMALL_ANGLE
                };
                select(0)?.touching(Entity::Face)?.filtered(|face| body.faces[face].patch.surface().map(faces))?
            }
            Derivation::Piece | Derivation::Farthest => {
                let (all, index) = (select(0)?, self.number(&operands[1])?);
                let order =
                    if by == Derivation::Piece { all.ordered(site)? } else { all.by_reach(site.frame.inverse())? };
                let piece = order.get(index as usize).copied().filter(|_| index >= 0.0);
                Selection::new(body, all.entity, piece)
            }
            _ => return Err(malformed()),
        })
    }
}
