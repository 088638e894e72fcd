//! The commands and their flags.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use glam::DVec3;

use crate::driver::Request;
use crate::exchange::Assignment;
use crate::output::{Format, Settings};

/// A language for mechanical parts. Without a command, it starts the REPL.
#[derive(Parser)]
#[command(name = "feadel", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Print one JSON object on standard output, on failure too
    #[arg(long, global = true)]
    pub json: bool,
    /// How diagnostics are shown
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT")]
    pub message_format: MessageFormat,
    /// Look for modules in this folder too
    #[arg(long = "lib", global = true, value_name = "FOLDER")]
    pub libraries: Vec<PathBuf>,
    /// Give up on a feature that takes longer than this
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 300.0, value_parser = positive)]
    pub timeout: f64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    /// With the source lines
    #[default]
    Full,
    /// One line each
    Short,
}

#[derive(Subcommand)]
pub enum Command {
    /// Parse and type-check a file
    Check {
        /// Source (.fdl) or XML
        file: PathBuf,
    },
    /// Evaluate and solve a part, and print its feature tree
    Tree(Tree),
    /// Build the solid, report on it, and write it to files
    Build(Build),
    /// Print the bill of materials
    Bom(super::bom::Bom),
    /// Write the editable part as XML
    Export(super::exchange::Export),
    /// Write a part as source
    Import(super::exchange::Import),
    /// Compare two parts by parameters, features and shape
    Diff(super::exchange::Diff),
    /// Model interactively
    Repl {
        /// Source (.fdl) or XML to start from
        file: Option<PathBuf>,
        /// Which part or feature of the file
        #[arg(long, value_name = "NAME", requires = "file")]
        part: Option<String>,
        /// Give a parameter a value
        #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment, requires = "file")]
        settings: Vec<Assignment>,
    },
    /// Show a part in the browser, and follow its file
    View(super::view::View),
    /// Run the `test` blocks of files or folders
    Test(super::test::Test),
    /// Write reference pages from doc comments
    Doc(super::doc::Doc),
    /// Format source files
    Fmt(super::format::Fmt),
    /// Serve an editor by the Language Server Protocol
    Lsp(super::lsp::Lsp),
    /// Explain a diagnostic's code, with an example
    Explain {
        /// Such as E0303
        code: String,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Input {
    /// Source (.fdl) or XML
    pub file: PathBuf,
    /// Which part or feature of the file
    #[arg(long, value_name = "NAME")]
    pub part: Option<String>,
    /// Give a parameter a value (width=30mm), or leave it to the constraints (width=~30mm)
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    pub settings: Vec<Assignment>,
}

#[derive(Args)]
pub struct Tree {
    #[command(flatten)]
    pub input: Input,
    /// List only the features of this kind, such as hole or Roughness
    #[arg(long, value_name = "NAME")]
    pub kind: Option<String>,
}

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    pub input: Input,
    /// Write a file, in the format of its extension
    #[arg(short, long = "output", value_name = "FILE", value_parser = output)]
    pub outputs: Vec<Output>,
    /// The greatest distance of a mesh from the surface, in mm or with a unit
    #[arg(long, value_name = "LENGTH", default_value_t = Settings::default().tolerance, value_parser = tolerance)]
    pub tolerance: f64,
    /// Where a PNG is seen from: front, back, left, right, top or bottom, or several joined by `-`
    #[arg(long, value_name = "SIDES", default_value = "front-right-top", value_parser = view)]
    pub view: DVec3,
    /// List each face with the expression that reaches it
    #[arg(long)]
    pub faces: bool,
    /// Report the parts of an assembly that overlap; the exit status is then 1
    #[arg(long)]
    pub interference: bool,
    /// Skip a modifying feature that fails and build the rest; the exit status is still 1
    #[arg(long)]
    pub keep_going: bool,
    /// Call the kernel once for each feature, without planning
    #[arg(long)]
    pub stepwise: bool,
}

#[derive(Clone)]
pub struct Output {
    pub path: PathBuf,
    pub format: Format,
}

impl Input {
    pub fn request(&self, libraries: &[PathBuf]) -> Request {
        Request {
            file: self.file.clone(),
            part: self.part.clone(),
            settings: self.settings.clone(),
            libraries: libraries.to_vec(),
            keep_going: false,
        }
    }
}

pub fn assignment(text: &str) -> Result<Assignment, String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE, such as width=30mm")?;
    Ok(Assignment { name: name.trim().into(), value: value.trim().into() })
}

fn output(text: &str) -> Result<Output, String> {
    let known: Vec<String> = Format::EXTENSIONS.iter().map(|(extension, _)| format!(".{extension}")).collect();
    let format = Format::of(text.as_ref())
        .ok_or(format!("the extension must be one of {}; for XML, use `feadel export`", known.join(" ")))?;
    Ok(Output { path: text.into(), format })
}

fn view(text: &str) -> Result<DVec3, String> {
    let toward = |side: &str| {
        let position = ["left", "right", "front", "back", "bottom", "top"].iter().position(|known| *known == side)?;
        Some(DVec3::AXES[position / 2] * if position % 2 == 0 { -1.0 } else { 1.0 })
    };
    let direction = text.split('-').map(toward).sum::<Option<DVec3>>().filter(|direction| *direction != DVec3::ZERO);
    direction.ok_or("write one to three sides, such as `top` or `back-left-bottom`".into())
}

fn positive(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|seconds| *seconds > 0.0 && *seconds < 1e9).ok_or("it must be a number above zero".into())
}

fn tolerance(text: &str) -> Result<f64, String> {
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let unit = crate::units::Unit::parse(if unit.is_empty() { "mm" } else { unit })
        .filter(|unit| unit.dimension == crate::units::Dimension::LENGTH);
    let length = unit.zip(number.trim().parse().ok()).map(|(unit, count)| unit.times(count));
    length.filter(|length| (1e-4..=1e3).contains(length)).ok_or("it must be a length from 0.0001mm to 1m".into())
}
