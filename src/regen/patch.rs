//! The geometry of one face, asked of the kernel once.

use std::cell::OnceCell;
use std::rc::Rc;

use glam::{DAffine3, DVec2, DVec3};

use super::datum::Axis;
use crate::kernel::{Bounds, Id, Part, Result, Shape, SurfaceKind};

pub fn cached<T>(cell: &OnceCell<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(known) => Ok(known),
        None => compute().map(|value| cell.get_or_init(|| value)),
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub at: DVec2,
    pub point: DVec3,
    pub normal: DVec3,
}

#[derive(Clone, Copy, Debug)]
pub struct Surface {
    pub kind: SurfaceKind,
    /// In the middle of the parameters, which may be in a hole of the face. Of a plane, it is any point of it.
    pub middle: Sample,
}

impl Surface {
    pub fn is_round(self) -> bool {
        !matches!(self.kind, SurfaceKind::Plane | SurfaceKind::Freeform)
    }
}

/// The geometry of a face, with what has been asked about it. Bodies share it while the face stays as it is.
pub struct Patch {
    pub shape: Shape,
    pub id: Id,
    surface: OnceCell<Surface>,
    edges: OnceCell<Vec<Id>>,
    inner: OnceCell<Sample>,
    bounds: OnceCell<Bounds>,
    axis: OnceCell<Option<Axis>>,
    ring: OnceCell<Option<Ring>>,
}

impl Patch {
    pub fn new(shape: Shape, id: Id) -> Rc<Self> {
        Rc::new(Self {
            shape,
            id,
            surface: OnceCell::new(),
            edges: OnceCell::new(),
            inner: OnceCell::new(),
            bounds: OnceCell::new(),
            axis: OnceCell::new(),
            ring: OnceCell::new(),
        })
    }

    pub fn sample(&self, at: DVec2) -> Result<Sample> {
        Ok(Sample { at, point: self.shape.point_at(at)?, normal: self.shape.normal_at(at)? })
    }

    pub fn normal_near(&self, point: DVec3) -> Result<DVec3> {
        match self.surface()? {
            Surface { kind: SurfaceKind::Plane, middle } => Ok(middle.normal),
            _ => self.shape.normal_at(self.shape.parameters_of(point)?),
        }
    }

    pub fn surface(&self) -> Result<Surface> {
        let surface = cached(&self.surface, || {
            let [least, greatest] = self.shape.domain()?;
            Ok(Surface { kind: self.shape.surface_kind()?, middle: self.sample((least + greatest) / 2.0)? })
        });
        surface.copied()
    }

    pub fn edges(&self) -> Result<&[Id]> {
        cached(&self.edges, || self.shape.ids(Part::Edge)).map(Vec::as_slice)
    }

    pub fn bounds(&self) -> Result<Bounds> {
        cached(&self.bounds, || self.shape.loose_bounds()).copied()
    }

    /// A point that is on this face and on no other.
    pub fn inner(&self) -> Result<Sample> {
        cached(&self.inner, || self.find_inner()).copied()
    }

    fn find_inner(&self) -> Result<Sample> {
        let [least, greatest] = self.shape.domain()?;
        let grid = [1, 3].into_iter().flat_map(|count: u32| {
            (0..count * count)
                .map(move |cell| (DVec2::new((cell % count).into(), (cell / count).into()) + 0.5) / f64::from(count))
        });
        for at in grid.map(|fraction| least + (greatest - least) * fraction) {
            if self.shape.is_inside_face(at)? {
                return self.sample(at);
            }
        }
        // A thin face, such as a rim: step in from its edges.
        for edge in self.shape.parts(Part::Edge)?.iter().take(8) {
            let Ok(point) = edge.point_along(0.5) else { continue };
            let inward = self.normal_near(point)?.cross(edge.heading_along(0.5)?) * self.bounds()?.size().length();
            for halvings in 3..22 {
                let at = self.shape.parameters_of(point + inward / f64::from(1 << halvings))?;
                if self.shape.is_inside_face(at)? {
                    return self.sample(at);
                }
            }
        }
        self.sample((least + greatest) / 2.0)
    }
}

/// A tube that holds a face of revolution.
#[derive(Clone, Copy)]
struct Ring {
    origin: DVec3,
    axis: DVec3,
    /// Of the radius, and of the height along the axis.
    least: DVec2,
    greatest: DVec2,
}

impl Patch {
    /// Takes over what is known of a face that this one is a rigidly moved copy of.
    pub fn copy_from(&self, original: &Self, motion: DAffine3) {
        if let Some(&Surface { kind, middle }) = original.surface.get() {
            let middle = Sample {
                point: motion.transform_point3(middle.point),
                normal: motion.transform_vector3(middle.normal),
                ..middle
            };
            self.surface.get_or_init(|| Surface { kind, middle });
        }
    }

    /// Takes over the plane of a face that this one is a piece of. `sign` is -1 if it faces the other way.
    pub fn lie_in(&self, whole: &Self, sign: f64) {
        if let Some(&Surface { kind: kind @ SurfaceKind::Plane, middle }) = whole.surface.get() {
            self.surface.get_or_init(|| Surface { kind, middle: Sample { normal: middle.normal * sign, ..middle } });
        }
    }

    /// Of a round face.
    pub fn axis(&self) -> Result<Option<Axis>> {
        let find = || {
            let surface = self.surface()?;
            Ok(surface
                .is_round()
                .then(|| self.shape.circle_at(surface.middle.at))
                .transpose()?
                .flatten()
                .map(Axis::from))
        };
        cached(&self.axis, find).copied()
    }

    fn ring(&self) -> Result<Option<Ring>> {
        const STEPS: u32 = 16;
        let find = || {
            let kind = self.surface()?.kind;
            let Some(axis) = self.axis()?.filter(|_| kind != SurfaceKind::Revolved) else { return Ok(None) };
            let [from, to] = self.shape.domain()?;
            let section = |step: u32| {
                let arm = self.shape.point_at(from.lerp(to, f64::from(step) / f64::from(STEPS)))? - axis.origin;
                Ok(DVec2::new(arm.cross(axis.direction).length(), arm.dot(axis.direction)))
            };
            let points = (0..=STEPS).map(section).collect::<Result<Vec<_>>>()?;
            // An arc of a sixteenth of a turn stays within a twentieth of its chord.
            let slack = 1e-5
                + if matches!(kind, SurfaceKind::Sphere | SurfaceKind::Torus) {
                    points[0].distance(points[1]) / 16.0
                } else {
                    0.0
                };
            let [least, greatest] = [DVec2::min, DVec2::max].map(|pick| points.iter().copied().fold(points[0], pick));
            Ok(Some(Ring {
                origin: axis.origin,
                axis: axis.direction,
                least: least - slack,
                greatest: greatest + slack,
            }))
        };
        cached(&self.ring, find).copied()
    }

    /// A quick proof that this face does not reach the other's surface. `false` proves nothing.
    pub fn stays_off(&self, other: &Self) -> Result<bool> {
        let (own, Surface { kind, middle }) = (self.ring()?, other.surface()?);
        if kind == SurfaceKind::Plane {
            let height = |point: DVec3| (point - middle.point).dot(middle.normal);
            let heights = own.map_or(self.bounds()?.corners().map(height).to_vec(), |ring| {
                let spread = ring.greatest.x * ring.axis.cross(middle.normal).length();
                [ring.least.y, ring.greatest.y]
                    .iter()
                    .flat_map(|along| [-spread, spread].map(|aside| height(ring.origin + ring.axis * *along) + aside))
                    .collect()
            });
            return Ok(heights.iter().all(|height| *height > 1e-6) || heights.iter().all(|height| *height < -1e-6));
        }
        let Some(ring) = other.ring()? else { return Ok(false) };
        let radius = |point: DVec3| (point - ring.origin).cross(ring.axis).length();
        Ok(match own.filter(|own| own.axis.cross(ring.axis).length() < 1e-9) {
            Some(own) => {
                let (apart, along) = (
                    radius(own.origin),
                    [own.least.y, own.greatest.y]
                        .map(|along| (own.origin + own.axis * along - ring.origin).dot(ring.axis)),
                );
                apart + own.greatest.x < ring.least.x
                    || (apart - own.greatest.x).max(own.least.x - apart) > ring.greatest.x
                    || along[0].min(along[1]) > ring.greatest.y
                    || along[0].max(along[1]) < ring.least.y
            }
            None => self.bounds()?.corners().into_iter().all(|corner| radius(corner) < ring.least.x),
        })
    }

    /// The kernel's exact distance is slow, so it is asked last.
    pub fn touches(&self, other: &Self) -> Result<bool> {
        Ok(!self.stays_off(other)? && !other.stays_off(self)? && self.shape.distance(&other.shape)? < 1e-7)
    }
}
