//! Where the faces of a mesh meet.

use glam::DVec3;

use super::Mesh;
use crate::hash::{Map, Set};

/// A straight piece of an edge between two faces. Seams inside one face are not borders.
#[derive(Clone, Copy, Debug)]
pub struct Border {
    pub faces: [usize; 2],
    /// Its two vertices in each of the faces, in the same order.
    pub ends: [[usize; 2]; 2],
}

impl Mesh {
    /// The same for the vertices that different faces have at one place.
    pub fn place(position: DVec3) -> [u32; 3] {
        // On a seam, a coordinate that should be 0 comes out as noise of either sign.
        position.to_array().map(|value| if value.abs() < 1e-9 { 0 } else { (value as f32).to_bits() })
    }

    /// The sides of triangles that bound a face, each with the face on its left.
    pub(super) fn rim(&self, face: usize) -> Vec<[usize; 2]> {
        let sides = || self.triangles[self.faces[face].clone()].iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let all: Set<[usize; 2]> = sides().collect();
        sides().filter(|&[from, to]| !all.contains(&[to, from])).collect()
    }

    pub fn borders(&self) -> Vec<Border> {
        let (mut waiting, mut borders) = (Map::<_, Vec<(usize, [usize; 2])>>::default(), Vec::new());
        for face in 0..self.faces.len() {
            for [from, to] in self.rim(face) {
                let [start, end] = [from, to].map(|vertex| Self::place(self.positions[vertex]));
                match waiting.get_mut(&[end, start]).and_then(Vec::pop) {
                    Some((other, _)) if other == face => {}
                    Some((other, ends)) => borders.push(Border { faces: [other, face], ends: [ends, [to, from]] }),
                    None => waiting.entry([start, end]).or_default().push((face, [from, to])),
                }
            }
        }
        borders
    }

    /// Whether the two faces meet without a crease.
    pub fn is_smooth(&self, border: &Border) -> bool {
        const ONE_DEGREE: f64 = 0.999_85;
        let [first, second] = border.ends;
        (0..2).all(|end| self.normals[first[end]].dot(self.normals[second[end]]) > ONE_DEGREE)
    }
}
