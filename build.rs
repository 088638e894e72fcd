use std::error::Error;
use std::path::Path;
use std::{env, fs};

/// Writes a Rust list of the name and text of each `.fdl` file in `folder`.
fn embed(folder: &str, list: &str) -> Result<(), Box<dyn Error>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(".fdl").map(str::to_owned));
    }
    names.sort();
    let item =
        |name| format!("(\"{name}\", include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{folder}/{name}.fdl\"))),");
    let items: String = names.iter().map(item).collect();
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join(list), format!("&[{items}]"))?)
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=stdlib");
    embed("stdlib", "modules.rs")?;
    embed("stdlib/prelude", "prelude.rs")?;
    lalrpop::Configuration::new().emit_rerun_directives(true).set_in_dir("grammar").process()
}
