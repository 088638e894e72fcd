//! FeatureML: extrusions along the axes, cuts, and a fillet of every edge. `schema/featureml.dtd` describes it.

mod read;
mod write;

pub use read::read;
pub use write::write;

pub const ROOT: &str = "PART_DOCUMENT";
const AXES: [&str; 3] = ["x_axis", "y_axis", "z_axis"];
const COORDINATES: [&str; 3] = ["x_point", "y_point", "z_point"];
