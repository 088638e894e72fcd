//! A mesh whose faces share their vertices, checked to be closed.

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::hash::Map;
use crate::kernel::Mesh;

pub struct Welded {
    pub positions: Vec<[f32; 3]>,
    pub triangles: Vec<[usize; 3]>,
}

impl Welded {
    pub fn new(mesh: &Mesh) -> Result<Self> {
        let (mut positions, mut known) = (Vec::new(), Map::default());
        let mut weld = |corner: usize| {
            let place = Mesh::place(mesh.positions[corner]);
            *known.entry(place).or_insert_with(|| {
                positions.push(place.map(f32::from_bits));
                positions.len() - 1
            })
        };
        let triangles: Vec<[usize; 3]> = mesh
            .triangles
            .iter()
            .map(|triangle| triangle.map(&mut weld))
            .filter(|[a, b, c]| a != b && b != c && c != a)
            .collect();
        let mut balance: Map<[usize; 2], i32> = Map::default();
        for [from, to] in triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
            *balance.entry([from.min(to), from.max(to)]).or_default() += if from < to { 1 } else { -1 };
        }
        match balance.values().filter(|uses| **uses != 0).count() {
            0 => Ok(Self { positions, triangles }),
            open => Err(Diagnostic::new(Code::FeatureFailed, format!("the mesh would have {open} open edges"))
                .hint("try another `--tolerance`, or write STEP")),
        }
    }
}
