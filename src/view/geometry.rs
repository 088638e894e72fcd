//! The triangles and lines that the page draws and picks from.

use base64::prelude::{BASE64_STANDARD, Engine};
use glam::DVec3;
use serde::Serialize;

use crate::diagnostic::Result;
use crate::hash::{Map, Set};
use crate::kernel::{Bounds, Mesh, Part, Shape};
use crate::regen::EdgeInfo;

/// Each text is an array of little-endian 32-bit numbers in Base64. Positions are from the middle of the bounds.
#[derive(Serialize)]
pub struct Geometry {
    /// Floats: a position, a normal and the number of the face.
    vertices: String,
    /// Integers: three vertices.
    triangles: String,
    /// Floats: two positions, the number of the edge, and 1 if it is smooth.
    lines: String,
    tips: Vec<usize>,
}

/// A straight piece of an edge.
struct Piece {
    ends: [DVec3; 2],
    is_smooth: bool,
    /// A position in `Solid::edges`.
    edge: Option<usize>,
}

impl Piece {
    fn distance_to(&self, point: DVec3) -> f64 {
        let [start, end] = self.ends;
        start
            .lerp(end, ((point - start).dot(end - start) / start.distance_squared(end)).clamp(0.0, 1.0))
            .distance(point)
    }
}

fn encoded(words: impl Iterator<Item = u32>) -> String {
    let mut bytes = Vec::new();
    words.for_each(|word| bytes.extend_from_slice(&word.to_le_bytes()));
    BASE64_STANDARD.encode(bytes)
}

fn sorted([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

/// Shares out the pieces between two faces that have several edges: each edge runs from its own point to corners.
fn share_out(pieces: &mut [Piece], own: &[usize], edges: &[EdgeInfo], corners: &Set<[u32; 3]>) {
    let mut meeting: Map<[u32; 3], Vec<usize>> = Map::default();
    for (index, piece) in pieces.iter().enumerate() {
        let joints = piece.ends.map(Mesh::place).into_iter().filter(|place| !corners.contains(place));
        joints.for_each(|place| meeting.entry(place).or_default().push(index));
    }
    for &edge in own {
        let distances = pieces.iter().map(|piece| piece.distance_to(edges[edge].point)).enumerate();
        let mut pending = Vec::from_iter(distances.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(nearest, _)| nearest));
        while let Some(index) = pending.pop() {
            pieces[index].edge = Some(edge);
            pending.extend(pieces[index].ends.iter().filter_map(|end| meeting.remove(&Mesh::place(*end))).flatten());
        }
    }
}

fn pieces(shape: &Shape, mesh: &Mesh, edges: &[EdgeInfo]) -> Result<Vec<Piece>> {
    let mut between = std::collections::BTreeMap::<[usize; 2], (Vec<usize>, Vec<Piece>)>::new();
    edges.iter().enumerate().for_each(|(index, edge)| between.entry(sorted(edge.faces)).or_default().0.push(index));
    for border in mesh.borders() {
        let (own, pieces) = between.entry(sorted(border.faces)).or_default();
        let ends = border.ends[0].map(|end| mesh.positions[end]);
        pieces.push(Piece { ends, is_smooth: mesh.is_smooth(&border), edge: own.first().copied() });
    }
    let mut corners = Set::default();
    for (own, pieces) in between.values_mut().filter(|(own, _)| own.len() > 1) {
        if corners.is_empty() {
            for vertex in shape.parts(Part::Vertex)? {
                corners.insert(Mesh::place(vertex.centroid(Part::Vertex)?));
            }
        }
        share_out(pieces, own, edges, &corners);
    }
    Ok(between.into_values().flat_map(|(_, pieces)| pieces).collect())
}

impl Geometry {
    pub fn new(shape: &Shape, bounds: Bounds, edges: &[EdgeInfo]) -> Result<Self> {
        /// Under half a pixel while the whole part is in view.
        const FINENESS: f64 = 1.0 / 4_000.0;
        let (mesh, center) = (shape.mesh(bounds.size().length() * FINENESS)?, bounds.center());
        let mut faces = vec![0; mesh.positions.len()];
        for (face, triangles) in mesh.faces.iter().enumerate() {
            mesh.triangles[triangles.clone()].as_flattened().iter().for_each(|vertex| faces[*vertex] = face);
        }
        let vertex = |index: usize| {
            let (at, normal) = (mesh.positions[index] - center, mesh.normals[index]);
            [at.x, at.y, at.z, normal.x, normal.y, normal.z, faces[index] as f64]
        };
        let line = |piece: Piece| {
            let [a, b] = piece.ends.map(|end| end - center);
            [a.x, a.y, a.z, b.x, b.y, b.z, piece.edge.map_or(-1.0, |edge| edge as f64), piece.is_smooth.into()]
        };
        let single = |value: f64| (value as f32).to_bits();
        Ok(Self {
            vertices: encoded((0..mesh.positions.len()).flat_map(vertex).map(single)),
            triangles: encoded(mesh.triangles.as_flattened().iter().map(|corner| *corner as u32)),
            lines: encoded(pieces(shape, &mesh, edges)?.into_iter().flat_map(line).map(single)),
            tips: mesh.tips,
        })
    }
}
