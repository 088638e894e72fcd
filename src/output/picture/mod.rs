//! Pictures in parallel projection, drawn from a mesh with no graphics hardware.

mod cover;
mod drawing;
mod lines;
mod raster;
mod shaded;

pub use drawing::drawing;
use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};
pub use shaded::shaded;

use super::scene::Scene;
use crate::diagnostic::Result;
use crate::kernel::Bounds;
use crate::regen::Solid;

/// Everything that a picture shows, in one frame.
pub struct Subject {
    name: String,
    /// Of the exact solid.
    bounds: Bounds,
    /// How far the mesh may be from the surface.
    tolerance: f64,
    /// Whether parts may touch, so that their meshes reach into each other.
    is_assembly: bool,
    vertices: Vec<Vertex>,
    triangles: Vec<Triangle>,
    edges: Vec<Edge>,
}

#[derive(Clone, Copy)]
struct Vertex {
    position: DVec3,
    normal: DVec3,
    is_tip: bool,
}

struct Triangle {
    corners: [usize; 3],
    color: [u8; 3],
}

struct Edge {
    ends: [usize; 2],
    is_smooth: bool,
}

/// The subject's vertices with X to the right, Y up and Z towards the viewer.
struct View<'s> {
    subject: &'s Subject,
    vertices: Vec<Vertex>,
    least: DVec2,
    greatest: DVec2,
}

impl Subject {
    pub fn new(solid: &Solid, name: &str) -> Result<Self> {
        /// About a quarter of a pixel.
        const FINENESS: f64 = 1.0 / 6_000.0;
        let bounds = solid.shape().tight_bounds()?;
        let tolerance = bounds.size().length() * FINENESS;
        let scene = Scene::new(solid, name, tolerance)?;
        let borders: Vec<_> = scene.parts.iter().map(|part| part.mesh.borders()).collect();
        let (mut vertices, mut triangles, mut edges) = (Vec::new(), Vec::new(), Vec::new());
        for placed in &scene.placed {
            let (part, first) = (&scene.parts[placed.part], vertices.len());
            vertices.extend(part.mesh.positions.iter().zip(&part.mesh.normals).map(|(position, normal)| Vertex {
                position: placed.frame.transform_point3(*position),
                normal: placed.frame.transform_vector3(*normal),
                is_tip: false,
            }));
            part.mesh.tips.iter().for_each(|tip| vertices[first + tip].is_tip = true);
            triangles.extend(
                (part.mesh.triangles.iter())
                    .map(|corners| Triangle { corners: corners.map(|corner| first + corner), color: part.color }),
            );
            edges.extend(borders[placed.part].iter().map(|border| Edge {
                ends: border.ends[0].map(|end| first + end),
                is_smooth: part.mesh.is_smooth(border),
            }));
        }
        let is_assembly = scene.placed.len() > 1;
        Ok(Self { name: scene.name, bounds, tolerance, is_assembly, vertices, triangles, edges })
    }

    /// The middle of the bounds is at the view's origin. Z is up, or Y when Z points at the viewer.
    fn seen_from(&self, direction: DVec3) -> View<'_> {
        let toward = direction.normalize();
        let right = DVec3::Z.cross(toward).normalize_or(DVec3::X);
        let (turn, center) = (DMat3::from_cols(right, toward.cross(right), toward).transpose(), self.bounds.center());
        let seen =
            |own: &Vertex| Vertex { position: turn * (own.position - center), normal: turn * own.normal, ..*own };
        let vertices: Vec<Vertex> = self.vertices.iter().map(seen).collect();
        let points = || vertices.iter().map(|vertex| vertex.position.xy());
        let (least, greatest) = (points().fold(DVec2::MAX, DVec2::min), points().fold(DVec2::MIN, DVec2::max));
        View { subject: self, vertices, least, greatest }
    }
}

impl View<'_> {
    fn size(&self) -> DVec2 {
        (self.greatest - self.least).max(DVec2::splat(self.subject.tolerance))
    }

    fn center(&self) -> DVec2 {
        (self.least + self.greatest) / 2.0
    }
}
