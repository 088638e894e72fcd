//! The standard library, embedded in the binary.

/// What every file sees without `use`: every file in `stdlib/prelude/`.
pub const PRELUDE: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/prelude.rs"));

/// The modules under `std::`: every file directly in `stdlib/`.
pub const MODULES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));

/// The module under `std::` that has a public item of this name.
pub fn module_with(name: &str) -> Option<&'static str> {
    let defines = |line: &str| {
        let mut words = line.split(|character: char| !character.is_alphanumeric() && character != '_');
        words.next() == Some("pub") && words.nth(1) == Some(name)
    };
    MODULES.iter().find(|(_, text)| text.lines().any(defines)).map(|(module, _)| *module)
}
