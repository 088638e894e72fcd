//! The standard library, embedded in the binary.

/// What every file sees without `use`: every file in `stdlib/prelude/`.
pub const PRELUDE: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/prelude.rs"));

/// The modules under `std::`: every file directly in `stdlib/`.
pub const MODULES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));
