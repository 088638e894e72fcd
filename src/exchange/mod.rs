//! Models to and from XML, and models to source.

mod bundle;
pub mod feadel;
pub mod formula;
pub mod source;
pub mod xml;

pub use bundle::{Assignment, Bundle, BundleLibrary, Bundled};
pub use source::to_source;
