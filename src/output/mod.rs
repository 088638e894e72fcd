//! The solid in other programs' formats. The same solid always gives the same bytes.

mod glb;
mod picture;
mod scene;
mod step;
mod stl;
mod three_mf;
mod welded;

use std::path::Path;

use glam::DVec3;
use picture::Subject;
use scene::Scene;
pub use scene::color;

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::regen::Solid;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Step,
    Stl,
    ThreeMf,
    Glb,
    Png,
    Svg,
}

#[derive(Clone, Copy)]
pub struct Settings {
    /// The greatest distance of a mesh from the surface, in millimetres. A picture chooses its own.
    pub tolerance: f64,
    /// The sides that a PNG is seen from: -1, 0 or 1 for each axis.
    pub view: DVec3,
}

impl Default for Settings {
    fn default() -> Self {
        Self { tolerance: 0.02, view: DVec3::new(1.0, -1.0, 1.0) }
    }
}

impl Format {
    pub const EXTENSIONS: &[(&str, Self)] = &[
        ("step", Self::Step),
        ("stp", Self::Step),
        ("stl", Self::Stl),
        ("3mf", Self::ThreeMf),
        ("glb", Self::Glb),
        ("png", Self::Png),
        ("svg", Self::Svg),
    ];

    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        Self::EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known)).map(|(_, format)| *format)
    }

    pub fn render(self, solid: &Solid, name: &str, Settings { tolerance, view }: Settings) -> Result<Vec<u8>> {
        Ok(match self {
            Self::Step => step::write(solid, name)?.into_bytes(),
            Self::Stl => stl::binary(&welded::Welded::new(&solid.shape().mesh(tolerance)?)?, name),
            Self::ThreeMf => three_mf::package(&Scene::new(solid, name, tolerance)?)?,
            Self::Glb => glb::binary(&Scene::new(solid, name, tolerance)?),
            Self::Png => picture::shaded(&Subject::new(solid, name)?, view, 4)?,
            Self::Svg => picture::drawing(&Subject::new(solid, name)?).into_bytes(),
        })
    }
}

/// Encoders write to memory, so this is not expected to happen.
fn encoding_failed(error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(Code::File, format!("the output could not be encoded: {error}"))
        .hint("try a larger `--tolerance`, or another format")
}

/// A small PNG, for a page of the reference.
pub fn thumbnail(solid: &Solid) -> Result<Vec<u8>> {
    picture::shaded(&Subject::new(solid, "")?, Settings::default().view, 1)
}
