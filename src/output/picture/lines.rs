//! The edges and silhouettes of a view, split into what is seen and what is hidden.

use std::ops::Range;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::cover::{Cover, Region, complement};
use super::{Vertex, View};
use crate::hash::Map;

pub type Line = [DVec2; 2];

/// A surface whose normal has less than this towards the viewer is seen edge on, or from behind.
const EDGE_ON: f64 = 1e-3;

#[derive(Default)]
pub struct Lines {
    /// Creases and silhouettes.
    pub visible: Vec<Line>,
    /// Visible edges where faces meet smoothly.
    pub smooth: Vec<Line>,
    pub hidden: Vec<Line>,
}

fn piece([start, end]: Line, part: &Range<f64>) -> Line {
    [start.lerp(end, part.start), start.lerp(end, part.end)]
}

impl View<'_> {
    fn occluders(&self) -> Cover {
        let subject = self.subject;
        // The mesh is in single precision.
        let noise = subject.bounds.min.abs().max(subject.bounds.max.abs()).max_element() * 4e-7;
        let depth = noise * 10.0 + if subject.is_assembly { subject.tolerance * 1.5 } else { 0.0 };
        let mut facing = Vec::new();
        for triangle in &subject.triangles {
            let [a, b, c] = triangle.corners.map(|corner| self.vertices[corner].position);
            let normal = (b - a).cross(c - a).normalize_or_zero();
            if normal.z > EDGE_ON {
                facing.push((a.z + b.z + c.z, Region::behind([a, b, c], normal, noise, depth)));
            }
        }
        // The nearest hide the most, and the search ends when a line is wholly hidden.
        facing.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut cover = Cover::new(self.least, self.size(), facing.len());
        facing.into_iter().for_each(|(_, region)| cover.add(region));
        cover
    }

    /// Where the surface turns away inside a triangle, by its interpolated normals.
    fn silhouette(&self, [a, b, c]: [usize; 3]) -> Option<[Vertex; 2]> {
        let faces = |corner: usize| self.vertices[corner].normal.z > EDGE_ON;
        let crossing = |one: usize, other: usize| {
            let (from, to) = (self.vertices[one.min(other)], self.vertices[one.max(other)]);
            let fraction = (from.normal.z / (from.normal.z - to.normal.z)).clamp(0.0, 1.0);
            let (position, normal) = (from.position.lerp(to.position, fraction), from.normal.lerp(to.normal, fraction));
            Vertex { position, normal, is_tip: false }
        };
        if faces(a) == faces(b) && faces(b) == faces(c) {
            return None;
        }
        let turns = [[a, b, c], [b, c, a], [c, a, b]];
        if let Some([tip, b, c]) = turns.into_iter().find(|[first, ..]| self.vertices[*first].is_tip) {
            let foot = (faces(b) != faces(c)).then(|| crossing(b, c))?;
            return Some([foot, Vertex { position: self.vertices[tip].position, ..foot }]);
        }
        let [odd, b, c] = turns.into_iter().find(|[_, b, c]| faces(*b) == faces(*c))?;
        Some([crossing(odd, b), crossing(odd, c)])
    }

    pub fn lines(&self) -> Lines {
        let (subject, mut occluders, mut lines) = (self.subject, self.occluders(), Lines::default());
        let mut add = |ends: [Vertex; 2], lift: f64, is_smooth: bool| {
            let line = ends.map(|end| end.position.xy());
            if line[0].distance(line[1]) < subject.tolerance * 1e-2 {
                return;
            }
            let probe: [DVec3; 2] = ends.map(|end| end.position + end.normal * lift);
            let open = occluders.open_parts(probe, subject.tolerance);
            let seen = if is_smooth { &mut lines.smooth } else { &mut lines.visible };
            seen.extend(open.iter().map(|part| piece(line, part)));
            lines.hidden.extend(complement(&open).iter().filter(|_| !is_smooth).map(|part| piece(line, part)));
        };
        for edge in &subject.edges {
            let ends = edge.ends.map(|end| self.vertices[end]);
            add(ends, 0.0, edge.is_smooth && ends.iter().any(|end| end.normal.z.abs() > EDGE_ON));
        }
        // A silhouette lies in the mesh, just inside its outline, so it is tested a little off the surface.
        for ends in subject.triangles.iter().filter_map(|triangle| self.silhouette(triangle.corners)) {
            add(ends, subject.tolerance * 2.0, false);
        }
        lines
    }

    /// Nothing is drawn twice, since dashes on top of dashes would make a solid line.
    pub fn distinct_lines(&self) -> Lines {
        let (Lines { visible, smooth, hidden }, margin) = (self.lines(), self.subject.tolerance * 2.0);
        let mut drawn = Cover::new(self.least, self.size(), visible.len() + smooth.len() + hidden.len());
        let [visible, hidden, smooth] = [visible, hidden, smooth].map(|mut lines| {
            lines.sort_by_cached_key(|[start, end]| std::cmp::Reverse(start.distance(*end).to_bits()));
            let mut kept = Vec::new();
            for line in lines {
                for part in drawn.open_parts(line.map(|end| end.extend(0.0)), margin) {
                    drawn.add(Region::along(piece(line, &part), margin));
                    kept.push(piece(line, &part));
                }
            }
            kept
        });
        Lines { visible, smooth, hidden }
    }
}

/// Joins lines whose ends fall in the same square of side `grain`, so that dashes run on along a curve.
pub fn chained(lines: &[Line], grain: f64) -> Vec<Vec<DVec2>> {
    // The odd offset keeps round coordinates away from the sides of the squares.
    let square = |point: DVec2| (point / grain + 0.371_953).floor().to_array().map(|at| at as i64);
    let mut meeting: Map<[i64; 2], Vec<(usize, DVec2)>> = Map::default();
    for (index, &[start, end]) in lines.iter().enumerate() {
        meeting.entry(square(start)).or_default().push((index, end));
        meeting.entry(square(end)).or_default().push((index, start));
    }
    let (mut is_used, mut chains) = (vec![false; lines.len()], Vec::new());
    for (index, line) in lines.iter().enumerate() {
        if std::mem::replace(&mut is_used[index], true) {
            continue;
        }
        let mut chain = line.to_vec();
        for _ in 0..2 {
            while let Some(&(next, far)) =
                meeting[&square(chain[chain.len() - 1])].iter().find(|(own, _)| !is_used[*own])
            {
                is_used[next] = true;
                chain.push(far);
            }
            chain.reverse();
        }
        chains.push(chain);
    }
    chains
}
