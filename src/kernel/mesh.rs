//! Triangles for a solid.

mod border;
mod normals;
mod perforated;

use std::ops::Range;

use glam::DVec3;

use super::{Failure, Part, Result, Shape};

/// In radians, between the normals at the ends of a triangle's side.
const GREATEST_TURN: f64 = 0.35;

/// Faces do not share vertices, but their vertices on a common edge are at the same places.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub positions: Vec<DVec3>,
    pub normals: Vec<DVec3>,
    /// Counter-clockwise from outside.
    pub triangles: Vec<[usize; 3]>,
    /// The triangles of each face, in the order of `Shape::parts`.
    pub faces: Vec<Range<usize>>,
    /// The vertices at the tips of cones, whose normals are only those of their triangles.
    pub tips: Vec<usize>,
}

fn vectors(flat: &[f32]) -> Vec<DVec3> {
    flat.chunks_exact(3).map(|xyz| DVec3::new(xyz[0].into(), xyz[1].into(), xyz[2].into())).collect()
}

impl Shape {
    /// No point of the mesh is further than `tolerance` from the surface. A face that cannot be meshed is an error.
    pub fn mesh(&self, tolerance: f64) -> Result<Mesh> {
        // The kernel keeps a mesh on its shape and would reuse a finer one, so a copy keeps results independent.
        let copy = self.derive(|occt, shape| occt.copy(shape))?;
        copy.mesh_perforated(tolerance)?.map_or_else(|| copy.mesh_in_kernel(tolerance), Ok)
    }

    fn mesh_in_kernel(&self, tolerance: f64) -> Result<Mesh> {
        let raw = self.ask(|occt, shape| occt.mesh_shape(shape, tolerance, GREATEST_TURN))?;
        let mut mesh = Mesh { positions: vectors(&raw.positions), normals: vectors(&raw.normals), ..Mesh::default() };
        for group in raw.face_groups.chunks_exact(3).filter(|group| group[1] > 0) {
            let (first, corners) = (mesh.triangles.len(), &raw.indices[group[0] as usize..][..group[1] as usize]);
            // At a pole or a tip, the kernel makes triangles with two corners in one place.
            let has_area = |[a, b, c]: &[usize; 3]| {
                let [a, b, c] = [a, b, c].map(|corner| Mesh::place(mesh.positions[*corner]));
                a != b && b != c && c != a
            };
            let triangles = corners.chunks_exact(3).map(|abc| [abc[0] as usize, abc[1] as usize, abc[2] as usize]);
            mesh.triangles.extend(triangles.filter(has_area));
            mesh.faces.push(first..mesh.triangles.len());
        }
        if mesh.faces.len() != self.ids(Part::Face)?.len() {
            return Err(Failure { detail: "a face could not be meshed".into(), is_fatal: false });
        }
        mesh.point_normals_outward();
        (0..mesh.faces.len()).for_each(|face| mesh.split_tips(face));
        Ok(mesh)
    }
}

impl Mesh {
    pub fn corners(&self, triangle: [usize; 3]) -> [DVec3; 3] {
        triangle.map(|corner| self.positions[corner])
    }
}
