//! A solid whose faces all have names.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::{DAffine3, DMat3, DVec3};

use super::naming::{Names, joined};
use super::patch::cached;
pub use super::patch::{Patch, Surface};
use crate::hash::{Map, Set};
use crate::kernel::{Bounds, Failure, History, Id, Kernel, Part, Result, Shape, SurfaceKind};

#[derive(Clone)]
pub struct Face {
    pub patch: Rc<Patch>,
    pub names: Names,
}

/// An edge between two faces. Seams, which only the kernel needs, are not edges.
pub struct Edge {
    pub shape: Shape,
    pub id: Id,
    pub faces: Vec<usize>,
}

/// A corner where three faces or more meet.
pub struct Vertex {
    pub shape: Shape,
    pub edges: Vec<usize>,
}

pub struct Body {
    pub shape: Shape,
    pub solids: Vec<Shape>,
    pub faces: Vec<Face>,
    /// Never the same for two bodies, so it can stand for this one in a key.
    pub serial: u64,
    /// Set beforehand where the way that it was made leaves no doubt.
    pub is_sound: OnceCell<bool>,
    volume: OnceCell<f64>,
    area: OnceCell<f64>,
    centroid: OnceCell<DVec3>,
    inertia: OnceCell<DMat3>,
    edges: OnceCell<Rc<[Edge]>>,
    vertices: OnceCell<Rc<[Vertex]>>,
    bounds: OnceCell<Bounds>,
}

fn distinct(ids: Vec<Id>) -> Result<Vec<Id>> {
    match ids.iter().collect::<Set<_>>().len() == ids.len() {
        true => Ok(ids),
        false => Err(Failure { detail: "two faces or edges have one identity".into(), is_fatal: false }),
    }
}

impl Body {
    /// `name` is asked for each face in order. Faces that `before` has too keep what is known of their geometry.
    pub fn new(shape: &Shape, before: Option<&Self>, name: impl FnMut(&Patch) -> Result<Names>) -> Result<Self> {
        let solids = shape.parts(Part::Solid)?;
        Self::with_faces(shape.kernel().compound(&solids)?, solids, before, name)
    }

    /// An open surface, or a curve in space, which has no faces.
    pub fn sheet(shape: &Shape, name: impl FnMut(&Patch) -> Result<Names>) -> Result<Self> {
        Self::with_faces(shape.clone(), Vec::new(), None, name)
    }

    fn with_faces(
        shape: Shape,
        solids: Vec<Shape>,
        before: Option<&Self>,
        mut name: impl FnMut(&Patch) -> Result<Names>,
    ) -> Result<Self> {
        let known: Map<Id, &Rc<Patch>> =
            before.iter().flat_map(|body| &body.faces).map(|face| (face.patch.id, &face.patch)).collect();
        let face = |(shape, id): (Shape, Id)| {
            let patch = known.get(&id).map_or_else(|| Patch::new(shape, id), |patch| Rc::clone(patch));
            Ok(Face { names: name(&patch)?, patch })
        };
        let faces = shape
            .parts(Part::Face)?
            .into_iter()
            .zip(distinct(shape.ids(Part::Face)?)?)
            .map(face)
            .collect::<Result<_>>()?;
        Ok(Self::of(shape, solids, faces))
    }

    fn of(shape: Shape, solids: Vec<Shape>, faces: Vec<Face>) -> Self {
        let (serial, is_sound, volume) = (Self::next_serial(), OnceCell::new(), OnceCell::new());
        Self {
            shape,
            solids,
            faces,
            serial,
            is_sound,
            volume,
            area: OnceCell::new(),
            centroid: OnceCell::new(),
            inertia: OnceCell::new(),
            edges: OnceCell::new(),
            vertices: OnceCell::new(),
            bounds: OnceCell::new(),
        }
    }

    pub fn next_serial() -> u64 {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        SERIAL.fetch_add(1, Ordering::Relaxed)
    }

    /// Bodies side by side, not united.
    pub fn gathered(kernel: &Kernel, bodies: &[&Self]) -> Result<Self> {
        let solids: Vec<Shape> = bodies.iter().flat_map(|body| body.solids.clone()).collect();
        let gathered =
            Self::of(kernel.compound(&solids)?, solids, bodies.iter().flat_map(|body| body.faces.clone()).collect());
        Ok(if bodies.iter().all(|body| body.is_sound.get() == Some(&true)) { gathered.known_sound() } else { gathered })
    }

    pub fn known_sound(self) -> Self {
        Self { is_sound: true.into(), ..self }
    }

    pub fn is_sound(&self) -> Result<bool> {
        let is_right_way_out = || {
            Ok(self.volume()? > 0.0
                && (self.solids.len() == 1
                    || self.solids.iter().all(|solid| solid.volume().is_ok_and(|volume| volume > 0.0))))
        };
        cached(&self.is_sound, || Ok(self.shape.is_valid()? && is_right_way_out()?)).copied()
    }

    /// After a small change to a large body only the new faces are checked. The whole is checked when it is finished.
    pub fn looks_sound_after(&self, before: &Self) -> Result<bool> {
        const FEW: usize = 10;
        let old: Set<Id> = before.faces.iter().map(|face| face.patch.id).collect();
        let new = self.faces.iter().filter(|face| !old.contains(&face.patch.id));
        let new: Vec<Shape> = new.map(|face| face.patch.shape.clone()).collect();
        if self.faces.len() < FEW * new.len().max(FEW / 2) {
            return self.is_sound();
        }
        Ok(self.shape.kernel().compound(&new)?.is_valid()?
            && new.iter().all(|face| face.area().is_ok_and(|area| area > 0.0)))
    }

    /// For an operation that keeps the faces and their order.
    pub fn reshaped(&self, shape: &Shape) -> Result<Self> {
        let changed = || Failure { detail: "the number of faces changed".into(), is_fatal: false };
        let mut names = self.faces.iter().map(|face| face.names.clone());
        let name = |_: &Patch| names.next().ok_or_else(changed);
        let body = if self.solids.is_empty() { Self::sheet(shape, name)? } else { Self::new(shape, None, name)? };
        names.next().map_or(Ok(body), |_| Err(changed()))
    }

    pub fn transformed(&self, by: DAffine3) -> Result<Self> {
        let moved = self.reshaped(&self.shape.transformed(by)?)?;
        Ok(if (by.matrix3.determinant() - 1.0).abs() < 1e-12 {
            self.rigid_copy(moved, by)
        } else {
            Self { is_sound: self.is_sound.clone(), ..moved }
        })
    }

    fn rigid_copy(&self, moved: Self, by: DAffine3) -> Self {
        moved.faces.iter().zip(&self.faces).for_each(|(copy, original)| copy.patch.copy_from(&original.patch, by));
        let centroid = self.centroid.get().map_or_else(OnceCell::new, |centroid| by.transform_point3(*centroid).into());
        let turned = |inertia: &DMat3| (by.matrix3 * *inertia * by.matrix3.transpose()).into();
        Self {
            is_sound: self.is_sound.clone(),
            volume: self.volume.clone(),
            area: self.area.clone(),
            inertia: self.inertia.get().map_or_else(OnceCell::new, turned),
            centroid,
            ..moved
        }
    }

    /// For a rigid motion. The result shares this body's geometry.
    pub fn located(&self, by: DAffine3) -> Result<Self> {
        Ok(self.rigid_copy(self.reshaped(&self.shape.located(by)?)?, by))
    }

    pub fn renamed(&self, rename: impl Fn(&Names) -> Names) -> Self {
        let faces =
            self.faces.iter().map(|face| Face { patch: face.patch.clone(), names: rename(&face.names) }).collect();
        let (edges, vertices, bounds) = (self.edges.clone(), self.vertices.clone(), self.bounds.clone());
        let (is_sound, volume) = (self.is_sound.clone(), self.volume.clone());
        let (area, centroid, inertia) = (self.area.clone(), self.centroid.clone(), self.inertia.clone());
        Self {
            is_sound,
            volume,
            area,
            centroid,
            inertia,
            edges,
            vertices,
            bounds,
            ..Self::of(self.shape.clone(), self.solids.clone(), faces)
        }
    }

    /// Gives each face of a result the names of the faces that it came from.
    pub fn pass_names(&self, history: &History, names: &mut Map<Id, Names>) {
        let own: Map<Id, &Names> = self.faces.iter().map(|face| (face.patch.id, &face.names)).collect();
        let mut heirs: Map<Id, Vec<Id>> = Map::default();
        history
            .changed
            .iter()
            .filter(|descent| own.contains_key(&descent.from))
            .for_each(|descent| heirs.entry(descent.from).or_default().push(descent.to));
        for face in &self.faces {
            for heir in heirs.remove(&face.patch.id).unwrap_or_else(|| vec![face.patch.id]) {
                names
                    .entry(heir)
                    .and_modify(|known| *known = joined(known, &face.names))
                    .or_insert_with(|| face.names.clone());
            }
        }
    }

    pub fn bounds(&self) -> Result<Bounds> {
        cached(&self.bounds, || self.shape.loose_bounds()).copied()
    }

    pub fn volume(&self) -> Result<f64> {
        cached(&self.volume, || self.shape.volume()).copied()
    }

    pub fn area(&self) -> Result<f64> {
        cached(&self.area, || self.shape.area()).copied()
    }

    pub fn centroid(&self) -> Result<DVec3> {
        cached(&self.centroid, || self.shape.centroid(Part::Solid)).copied()
    }

    /// About the centroid, for a density of 1.
    pub fn inertia(&self) -> Result<DMat3> {
        cached(&self.inertia, || Ok(DMat3::from_cols_array(&self.shape.inertia()?))).copied()
    }

    pub fn with_inertia(self, inertia: DMat3) -> Self {
        Self { inertia: inertia.into(), ..self }
    }

    /// Whether the point is inside, and clear of the surface.
    pub fn holds(&self, point: DVec3) -> Result<bool> {
        for solid in &self.solids {
            if solid.contains(point)? && solid.kernel().compound(&solid.parts(Part::Face)?)?.distance_to(point)? > 1e-4
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// For a body whose measures follow from how it was made.
    pub fn measuring(self, volume: f64, area: f64, centroid: DVec3) -> Self {
        Self { volume: volume.into(), area: area.into(), centroid: centroid.into(), ..self }
    }

    /// The exact box of a curved face is slow to find, so it is found only if the face could stand out.
    pub fn tight_bounds(&self) -> Result<Bounds> {
        let (whole, mut tight) = (self.bounds()?, None::<Bounds>);
        let is_within =
            |inner: Bounds, outer: Bounds| (outer.min - inner.min).max(inner.max - outer.max).max_element() < 3e-7;
        for is_flat in [true, false] {
            for patch in self.faces.iter().map(|face| &face.patch) {
                if let Some(tight) = tight.filter(|tight| is_within(whole, *tight)) {
                    return Ok(tight);
                }
                let own = patch.bounds()?;
                if !tight.is_some_and(|tight| is_within(own, tight))
                    && (patch.surface()?.kind == SurfaceKind::Plane) == is_flat
                {
                    let own = patch.shape.tight_bounds()?;
                    tight = Some(tight.map_or(own, |tight| tight.join(own)));
                }
            }
        }
        Ok(tight.unwrap_or(whole))
    }

    /// The faces around each edge, seams included.
    pub fn neighbours(&self) -> Result<Map<Id, Vec<usize>>> {
        let mut around: Map<Id, Vec<usize>> = Map::default();
        for (index, face) in self.faces.iter().enumerate() {
            face.patch.edges()?.iter().for_each(|edge| around.entry(*edge).or_default().push(index));
        }
        Ok(around)
    }

    pub fn edges(&self) -> Result<&[Edge]> {
        let edges = cached(&self.edges, || {
            let mut around = self.neighbours()?;
            let all = self.shape.parts(Part::Edge)?.into_iter().zip(distinct(self.shape.ids(Part::Edge)?)?);
            Ok(all
                .filter_map(|(shape, id)| {
                    Some(Edge {
                        shape,
                        id,
                        faces: around.remove(&id).filter(|faces| faces.len() > 1 || self.solids.is_empty())?,
                    })
                })
                .collect())
        });
        edges.map(|edges| &**edges)
    }

    pub fn vertices(&self) -> Result<&[Vertex]> {
        let vertices = cached(&self.vertices, || {
            let (edges, mut around) = (self.edges()?, Map::<Id, Vec<usize>>::default());
            for (index, edge) in edges.iter().enumerate() {
                edge.shape
                    .ids(Part::Vertex)?
                    .into_iter()
                    .for_each(|vertex| around.entry(vertex).or_default().push(index));
            }
            let is_corner = |meeting: &Vec<usize>| {
                meeting.iter().flat_map(|edge| &edges[*edge].faces).collect::<Set<_>>().len() > 2
            };
            let all = self.shape.parts(Part::Vertex)?.into_iter().zip(self.shape.ids(Part::Vertex)?);
            Ok(all
                .filter_map(|(shape, id)| Some(Vertex { shape, edges: around.remove(&id).filter(is_corner)? }))
                .collect())
        });
        vertices.map(|vertices| &**vertices)
    }

    /// The sine of the turn from one face to the other at the middle of an edge: positive at an outside corner.
    pub fn sharpness(&self, edge: &Edge) -> Result<f64> {
        let [first, second] = [0, edge.faces.len() - 1].map(|side| &self.faces[edge.faces[side]].patch);
        let position = first.edges()?.iter().position(|id| *id == edge.id).unwrap_or_default();
        let (point, heading) =
            (edge.shape.point_along(0.5)?, first.shape.parts(Part::Edge)?[position].heading_along(0.5)?);
        Ok(first.normal_near(point)?.cross(second.normal_near(point)?).dot(heading))
    }

    /// Whether a face that `is_new` touches one that it shares no corner with. The kernel's own check looks at each
    /// face alone, and would pass a blend that breaks through a wall.
    pub fn crosses_itself(&self, is_new: impl Fn(&Face) -> bool) -> Result<bool> {
        let corners: Vec<OnceCell<Vec<Id>>> = vec![OnceCell::new(); self.faces.len()];
        let corners_of = |index: usize| cached(&corners[index], || self.faces[index].patch.shape.ids(Part::Vertex));
        let is_new: Vec<bool> = self.faces.iter().map(is_new).collect();
        for (a, new) in self.faces.iter().enumerate().filter(|(a, _)| is_new[*a]) {
            for (b, other) in self.faces.iter().enumerate().filter(|(b, _)| !is_new[*b] || *b < a) {
                if new.patch.bounds()?.gap(other.patch.bounds()?) > 0.0 {
                    continue;
                }
                let (own, others) = (corners_of(a)?, corners_of(b)?);
                if !own.iter().any(|corner| others.contains(corner)) && new.patch.touches(&other.patch)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
