//! Models to and from XML, and models to source.

mod bundle;
pub mod diff;
pub mod feadel;
pub mod featureml;
pub mod formula;
pub mod implicit;
pub mod lower;
pub mod macro_parametric;
pub mod script;
pub mod selection;
mod sketch;
pub mod source;
pub mod udf;
mod written;
pub mod xml;

pub use bundle::{Assignment, Bundle, BundleLibrary, Bundled};
pub use source::to_source;
pub use written::{Dialect, Written};
