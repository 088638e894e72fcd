//! Flat faces with many holes. The kernel's time for one grows with the square of its holes, so the kernel meshes only
//! the faces around it, and the gap that they leave is filled by a constrained Delaunay triangulation.

use glam::{DVec2, DVec3};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation, mitigate_underflow};

use super::Mesh;
use crate::hash::{Map, Set};
use crate::kernel::{Id, Part, Result, Shape, SurfaceKind};

/// With fewer, the kernel is as quick.
const FEWEST_LOOPS: usize = 12;

type Side = [DVec3; 2];

fn is_perforated(face: &Shape) -> Result<bool> {
    Ok(face.ids(Part::Wire)?.len() >= FEWEST_LOOPS && face.surface_kind()? == SurfaceKind::Plane)
}

/// As the kernel's mesh has them, in single precision.
fn corners(shape: &Shape) -> Result<Vec<DVec3>> {
    let corner = |vertex: &Shape| Ok(vertex.centroid(Part::Vertex)?.map(|value| (value as f32).into()));
    shape.parts(Part::Vertex)?.iter().map(corner).collect()
}

/// The loops of one face, as sides between numbered points.
#[derive(Default)]
struct Outline {
    points: Vec<DVec3>,
    sides: Vec<[usize; 2]>,
}

impl Outline {
    /// The sides that are connected to any of the face's `corners`. The rest belong to other faces in its plane.
    fn through(corners: &[DVec3], sides: &[Side]) -> Self {
        let mut meeting: Map<[u32; 3], Vec<DVec3>> = Map::default();
        for &[from, to] in sides {
            meeting.entry(Mesh::place(from)).or_default().push(to);
            meeting.entry(Mesh::place(to)).or_default().push(from);
        }
        let (mut outline, mut numbers, mut pending) = (Self::default(), Map::default(), corners.to_vec());
        while let Some(point) = pending.pop() {
            let Some(neighbours) = meeting.remove(&Mesh::place(point)) else { continue };
            for neighbour in neighbours {
                match numbers.get(&Mesh::place(neighbour)) {
                    Some(&known) => outline.sides.push([known, outline.points.len()]),
                    None => pending.push(neighbour),
                }
            }
            numbers.insert(Mesh::place(point), outline.points.len());
            outline.points.push(point);
        }
        outline
    }

    /// `None` if the loops cross.
    fn filled(self, normal: DVec3) -> Option<Mesh> {
        let right = normal.any_orthonormal_vector();
        let up = normal.cross(right);
        let flat = self.points.iter().map(|point| mitigate_underflow(Point2::new(point.dot(right), point.dot(up))));
        let mut crosses = false;
        let plane =
            ConstrainedDelaunayTriangulation::<Point2<f64>>::try_bulk_load_cdt(flat.collect(), self.sides, |_| {
                crosses = true
            });
        let plane = plane.ok().filter(|plane| !crosses && plane.num_vertices() == self.points.len())?;
        // Each side of a loop that is crossed leads into the material or out of it.
        let mut pending: Vec<_> = plane.convex_hull().map(|side| (side.rev(), side.is_constraint_edge())).collect();
        let (mut is_met, mut triangles) = (vec![false; plane.num_all_faces()], Vec::new());
        while let Some((side, is_material)) = pending.pop() {
            let Some(triangle) = side.face().as_inner() else { continue };
            if !std::mem::replace(&mut is_met[triangle.fix().index()], true) {
                triangles.extend(is_material.then(|| triangle.vertices().map(|corner| corner.fix().index())));
                pending.extend(
                    [side.next(), side.prev()].map(|next| (next.rev(), is_material != next.is_constraint_edge())),
                );
            }
        }
        let (normals, whole) = (vec![normal; self.points.len()], 0..triangles.len());
        Some(Mesh { positions: self.points, normals, triangles, faces: Vec::from([whole]), tips: Vec::new() })
    }
}

impl Shape {
    /// `gap` is the open sides of the other faces' mesh, and `meshed` their edges.
    fn fill_gap(&self, gap: &[Side], meshed: &Set<Id>) -> Result<Option<Mesh>> {
        let (normal, own) = (self.normal_at(DVec2::ZERO)?, corners(self)?);
        let noise = own.iter().fold(1.0, |most, corner| corner.abs().max_element().max(most)) * 1e-6;
        let is_level = |point: &DVec3| own.first().is_some_and(|corner| (*point - *corner).dot(normal).abs() < noise);
        let mut sides: Vec<Side> = gap.iter().filter(|side| side.iter().all(is_level)).copied().collect();
        // An edge between two such faces is in neither mesh yet, and is straight.
        for (edge, _) in
            self.parts(Part::Edge)?.iter().zip(self.ids(Part::Edge)?).filter(|(_, id)| !meshed.contains(id))
        {
            match (edge.as_line()?, Side::try_from(corners(edge)?)) {
                (Some(_), Ok(side)) => sides.push(side),
                _ => return Ok(None),
            }
        }
        Ok(Outline::through(&own, &sides).filled(normal))
    }

    fn mesh_one_solid(&self, tolerance: f64) -> Result<Option<Mesh>> {
        let faces = self.parts(Part::Face)?;
        let is_left_out = faces.iter().map(is_perforated).collect::<Result<Vec<_>>>()?;
        let others: Vec<Self> =
            faces.iter().zip(&is_left_out).filter(|(_, out)| !**out).map(|(face, _)| face.clone()).collect();
        let others = self.kernel().compound(&others)?;
        let (mut mesh, meshed) = (others.mesh_in_kernel(tolerance)?, others.ids(Part::Edge)?.into_iter().collect());
        let mut gap = mesh.open_sides(0..mesh.faces.len(), Vec::new());
        let (mut kept, mut ranges) = (mesh.faces.clone().into_iter(), Vec::new());
        let first_filled = mesh.faces.len();
        for (face, is_left_out) in faces.iter().zip(is_left_out) {
            if is_left_out {
                let Some(filled) = face.fill_gap(&gap, &meshed)? else { return Ok(None) };
                mesh.append(filled);
            }
            ranges.extend(if is_left_out { mesh.faces.last().cloned() } else { kept.next() });
        }
        gap = mesh.open_sides(first_filled..mesh.faces.len(), gap);
        Ok(gap.is_empty().then_some(Mesh { faces: ranges, ..mesh }))
    }

    /// `None` if there is no such face, or if the result would not be closed.
    pub(super) fn mesh_perforated(&self, tolerance: f64) -> Result<Option<Mesh>> {
        let faces = self.parts(Part::Face)?;
        if !faces.iter().try_fold(false, |any, face| Result::Ok(any || is_perforated(face)?))? {
            return Ok(None);
        }
        let mut whole = Mesh::default();
        for solid in self.parts(Part::Solid)? {
            let Some(mesh) = solid.mesh_one_solid(tolerance)? else { return Ok(None) };
            whole.append(mesh);
        }
        Ok(Some(whole).filter(|whole| whole.faces.len() == faces.len()))
    }
}

impl Mesh {
    fn append(&mut self, other: Self) {
        let (vertices, triangles) = (self.positions.len(), self.triangles.len());
        self.positions.extend(other.positions);
        self.normals.extend(other.normals);
        self.triangles.extend(other.triangles.iter().map(|corners| corners.map(|corner| corner + vertices)));
        self.faces.extend(other.faces.iter().map(|face| face.start + triangles..face.end + triangles));
        self.tips.extend(other.tips.iter().map(|tip| tip + vertices));
    }

    /// Those of `sides` and of the rims of `faces` that none of the others runs back along.
    fn open_sides(&self, faces: std::ops::Range<usize>, mut sides: Vec<Side>) -> Vec<Side> {
        sides.extend(faces.flat_map(|face| self.rim(face)).map(|side| side.map(|end| self.positions[end])));
        let places: Vec<[[u32; 3]; 2]> = sides.iter().map(|side| side.map(Self::place)).collect();
        let all: Set<&[[u32; 3]; 2]> = places.iter().collect();
        sides
            .into_iter()
            .zip(&places)
            .filter(|(_, [from, to])| !all.contains(&[*to, *from]))
            .map(|(side, _)| side)
            .collect()
    }
}
