//! `export`, `import` and `diff`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::Run;
use super::arguments::Input;
use crate::driver::Reported;
use crate::driver::files::OutputFile;

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub input: Input,
    /// The XML file to write
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The dialect
    #[arg(long, value_enum, default_value_t)]
    pub format: Dialect,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Dialect {
    #[default]
    Feadel,
}

#[derive(Args)]
pub struct Import {
    #[command(flatten)]
    pub input: Input,
    /// The source file to write
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
}

#[derive(Args)]
pub struct Diff {}

pub fn export(run: &mut Run, export: &Export) -> Result<(), Reported> {
    let loaded = run.session.load(&export.input.request(&run.arguments.libraries))?;
    let bytes = run.session.export(&loaded, &mut run.workshop)?.into_bytes();
    run.write(&export.input.file, &[OutputFile { path: export.output.clone(), bytes }])
}

pub fn import(run: &mut Run, import: &Import) -> Result<(), Reported> {
    let loaded = run.session.load(&import.input.request(&run.arguments.libraries))?;
    let files = run.session.sources_of(&loaded, &import.output)?;
    files
        .iter()
        .skip(1)
        .filter_map(|module| module.path.parent())
        .for_each(|folder| drop(std::fs::create_dir_all(folder)));
    run.write(&import.input.file, &files)
}

pub fn diff(_: &mut Run, _: &Diff) -> Result<(), Reported> {
    Err(Reported)
}
