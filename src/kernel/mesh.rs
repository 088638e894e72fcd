//! Triangles for a solid.

use std::ops::Range;

use glam::DVec3;

use super::{Id, Result, Shape};

/// Faces do not share vertices, but their vertices on a common edge are at the same places.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub positions: Vec<DVec3>,
    pub normals: Vec<DVec3>,
    /// Counter-clockwise from outside.
    pub triangles: Vec<[usize; 3]>,
    /// The triangles of each face, in the order of `Shape::parts`.
    pub faces: Vec<Range<usize>>,
}

fn vectors(flat: &[f32]) -> Vec<DVec3> {
    flat.chunks_exact(3).map(|xyz| DVec3::new(xyz[0].into(), xyz[1].into(), xyz[2].into())).collect()
}

impl Shape {
    /// No point of the mesh is further than `tolerance` from the surface. A face that cannot be meshed is an error.
    pub fn mesh(&self, tolerance: f64) -> Result<Mesh> {
        const GREATEST_TURN: f64 = 0.35;
        // The kernel keeps a mesh on its shape and would reuse a finer one, so a copy keeps results independent.
        let copy = self.derive(|occt, shape| occt.copy(shape))?;
        let raw = copy.ask(|occt, shape| occt.mesh_shape(shape, tolerance, GREATEST_TURN))?;
        let corner = |index: &u32| *index as usize;
        let triangles =
            raw.indices.chunks_exact(3).map(|abc| [corner(&abc[0]), corner(&abc[1]), corner(&abc[2])]).collect();
        let range = |group: &[i32]| (Id(group[2]), group[0] as usize / 3..(group[0] + group[1]) as usize / 3);
        let groups: Vec<_> =
            raw.face_groups.chunks_exact(3).map(range).filter(|(_, range)| !range.is_empty()).collect();
        if groups.len() != copy.ids(super::Part::Face)?.len() {
            return Err(super::Failure { detail: "a face could not be meshed".into(), is_fatal: false });
        }
        let faces = groups.into_iter().map(|(_, range)| range).collect();
        let mut mesh = Mesh { positions: vectors(&raw.positions), normals: vectors(&raw.normals), triangles, faces };
        mesh.point_normals_outward();
        Ok(mesh)
    }
}

impl Mesh {
    pub fn corners(&self, triangle: [usize; 3]) -> [DVec3; 3] {
        triangle.map(|corner| self.positions[corner])
    }

    fn point_normals_outward(&mut self) {
        let mut agreement = vec![0.0; self.positions.len()];
        for triangle in &self.triangles {
            let [a, b, c] = self.corners(*triangle);
            triangle.iter().for_each(|corner| agreement[*corner] += (b - a).cross(c - a).dot(self.normals[*corner]));
        }
        self.normals.iter_mut().zip(agreement).for_each(|(normal, agreement)| *normal *= 1.0_f64.copysign(agreement));
    }
}
