//! The solid in other programs' formats. The same solid always gives the same bytes.

mod glb;
mod picture;
mod scene;
mod step;
mod stl;
mod three_mf;
mod welded;

use std::path::Path;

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

    /// `tolerance` is the greatest distance of a mesh from the surface, in millimetres. A picture chooses its own.
    pub fn render(self, solid: &Solid, name: &str, tolerance: f64) -> Result<Vec<u8>> {
        Ok(match self {
            Self::Step => step::write(solid, name)?.into_bytes(),
            Self::Stl => stl::binary(&welded::Welded::new(&solid.shape().mesh(tolerance)?)?, name),
            Self::ThreeMf => three_mf::package(&Scene::new(solid, name, tolerance)?)?,
            Self::Glb => glb::binary(&Scene::new(solid, name, tolerance)?),
            Self::Png => picture::shaded(&Subject::new(solid, name)?, 4)?,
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
    picture::shaded(&Subject::new(solid, "")?, 1)
}
