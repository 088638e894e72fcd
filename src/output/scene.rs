//! A solid as meshes and the places where they stand. Identical parts of an assembly share one mesh.

use glam::DAffine3;

use crate::diagnostic::Result;
use crate::kernel::Mesh;
use crate::model::Name;
use crate::regen::{Instance, Solid};

pub struct Scene {
    pub name: String,
    pub parts: Vec<Part>,
    pub placed: Vec<Placed>,
}

pub struct Part {
    pub name: String,
    pub mesh: Mesh,
    pub color: [u8; 3],
}

pub struct Placed {
    /// Empty for a part that is not in an assembly.
    pub name: Name,
    /// A position in `Scene::parts`.
    pub part: usize,
    pub frame: DAffine3,
}

/// In sRGB. All are muted, so that dark edges and the viewer's highlights stand out.
pub fn color(part: usize) -> [u8; 3] {
    const PALETTE: [[u8; 3]; 8] = [
        [158, 180, 205],
        [148, 190, 160],
        [204, 194, 160],
        [176, 162, 206],
        [204, 156, 160],
        [132, 192, 198],
        [186, 186, 190],
        [178, 194, 132],
    ];
    PALETTE[part % PALETTE.len()]
}

impl Scene {
    pub fn new(solid: &Solid, name: &str, tolerance: f64) -> Result<Self> {
        let (mut scene, mut instances) =
            (Self { name: name.into(), parts: Vec::new(), placed: Vec::new() }, solid.instances());
        if instances.is_empty() {
            let (part_name, shape) = (name.into(), solid.shape().clone());
            instances.push(Instance { name: Name::default(), part: 0, part_name, shape, frame: DAffine3::IDENTITY });
        }
        for Instance { name, part, part_name, shape, frame } in instances {
            if part == scene.parts.len() {
                scene.parts.push(Part {
                    name: part_name.to_string(),
                    mesh: shape.mesh(tolerance)?,
                    color: color(part),
                });
            }
            scene.placed.push(Placed { name, part, frame });
        }
        Ok(scene)
    }
}
