//! A solid whose faces all have names.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::{DAffine3, DVec2, DVec3};

use super::naming::{Names, joined};
use crate::hash::{Map, Set};
use crate::kernel::{Bounds, Failure, History, Id, Kernel, Part, Result, Shape, SurfaceKind};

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
    /// In the middle of the parameters, which may be in a hole of the face.
    pub middle: Sample,
}

/// The geometry of a face, with what has been asked about it. Bodies share it while the face stays as it is.
pub struct Patch {
    pub shape: Shape,
    pub id: Id,
    surface: OnceCell<Surface>,
    edges: OnceCell<Vec<Id>>,
    inner: OnceCell<Sample>,
    bounds: OnceCell<Bounds>,
}

impl Patch {
    fn new(shape: Shape, id: Id) -> Rc<Self> {
        Rc::new(Self {
            shape,
            id,
            surface: OnceCell::new(),
            edges: OnceCell::new(),
            inner: OnceCell::new(),
            bounds: OnceCell::new(),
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
        Ok(self.surface()?.middle)
    }
}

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

    /// For an operation that keeps the faces and their order.
    pub fn reshaped(&self, shape: &Shape) -> Result<Self> {
        let changed = || Failure { detail: "the number of faces changed".into(), is_fatal: false };
        let mut names = self.faces.iter().map(|face| face.names.clone());
        let name = |_: &Patch| names.next().ok_or_else(changed);
        let body = if self.solids.is_empty() { Self::sheet(shape, name)? } else { Self::new(shape, None, name)? };
        names.next().map_or(Ok(body), |_| Err(changed()))
    }

    pub fn transformed(&self, by: DAffine3) -> Result<Self> {
        Ok(Self { is_sound: self.is_sound.clone(), ..self.reshaped(&self.shape.transformed(by)?)? })
    }

    /// For a rigid motion. The result shares this body's geometry.
    pub fn located(&self, by: DAffine3) -> Result<Self> {
        Ok(Self {
            is_sound: self.is_sound.clone(),
            volume: self.volume.clone(),
            ..self.reshaped(&self.shape.located(by)?)?
        })
    }

    pub fn renamed(&self, rename: impl Fn(&Names) -> Names) -> Self {
        let faces =
            self.faces.iter().map(|face| Face { patch: face.patch.clone(), names: rename(&face.names) }).collect();
        let (edges, vertices, bounds) = (self.edges.clone(), self.vertices.clone(), self.bounds.clone());
        let (is_sound, volume) = (self.is_sound.clone(), self.volume.clone());
        Self { is_sound, volume, edges, vertices, bounds, ..Self::of(self.shape.clone(), self.solids.clone(), faces) }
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
                let (own, others) = (corners_of(a)?, corners_of(b)?);
                let is_close = new.patch.bounds()?.gap(other.patch.bounds()?) == 0.0;
                if is_close
                    && !own.iter().any(|corner| others.contains(corner))
                    && new.patch.shape.distance(&other.patch.shape)? < 1e-7
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
