//! Mends the normals that the kernel gives a mesh.

use super::{GREATEST_TURN, Mesh};
use crate::hash::Set;

impl Mesh {
    pub(super) fn point_normals_outward(&mut self) {
        let mut agreement = vec![0.0; self.positions.len()];
        for triangle in &self.triangles {
            let [a, b, c] = self.corners(*triangle);
            let normal = (b - a).cross(c - a);
            triangle.iter().for_each(|corner| agreement[*corner] += normal.dot(self.normals[*corner]));
        }
        self.normals.iter_mut().zip(agreement).for_each(|(normal, agreement)| *normal *= 1.0_f64.copysign(agreement));
    }

    /// A cone's tip has no one normal, so each triangle there gets a vertex of its own.
    pub(super) fn split_tips(&mut self, face: usize) {
        // Around a tip, the surface turns further than the mesher lets it along one side of a triangle.
        let least_cosine = (GREATEST_TURN * 1.3).cos();
        let is_sharp = |a: usize, b: usize| self.normals[a].dot(self.normals[b]) < least_cosine;
        let triangles = self.faces[face].clone();
        let tips: Set<[u32; 3]> = (self.triangles[triangles.clone()].iter())
            .flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]])
            .filter(|&[own, b, c]| is_sharp(own, b) && is_sharp(own, c) && self.is_on_tangents(own, [b, c]))
            .map(|[own, ..]| Self::place(self.positions[own]))
            .collect();
        if tips.is_empty() {
            return;
        }
        for triangle in &mut self.triangles[triangles] {
            let Some(corner) = triangle.iter().position(|corner| tips.contains(&Self::place(self.positions[*corner])))
            else {
                continue;
            };
            let [b, c] = [1, 2].map(|step| self.normals[triangle[(corner + step) % 3]]);
            self.normals.push((b + c).normalize_or(b));
            self.positions.push(self.positions[triangle[corner]]);
            triangle[corner] = self.positions.len() - 1;
            self.tips.push(triangle[corner]);
        }
    }

    /// A tip lies in the tangent plane of every point of its cone.
    fn is_on_tangents(&self, vertex: usize, others: [usize; 2]) -> bool {
        let toward = |other: usize| (self.positions[vertex] - self.positions[other]).normalize_or_zero();
        others.into_iter().all(|other| toward(other).dot(self.normals[other]).abs() < 0.02)
    }
}
