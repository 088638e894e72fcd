//! The solid in other programs' formats. The same solid always gives the same bytes.

mod step;
mod stl;
mod welded;

use std::path::Path;

use crate::diagnostic::Result;
use crate::regen::Solid;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Step,
    Stl,
}

impl Format {
    pub const EXTENSIONS: &[(&str, Self)] = &[("step", Self::Step), ("stp", Self::Step), ("stl", Self::Stl)];

    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        Self::EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known)).map(|(_, format)| *format)
    }

    /// `tolerance` is the greatest distance of a mesh from the surface, in millimetres.
    pub fn render(self, solid: &Solid, name: &str, tolerance: f64) -> Result<Vec<u8>> {
        Ok(match self {
            Self::Step => step::named(&solid.shape().step()?, name).into_bytes(),
            Self::Stl => stl::binary(&welded::Welded::new(&solid.shape().mesh(tolerance)?)?, name),
        })
    }
}
