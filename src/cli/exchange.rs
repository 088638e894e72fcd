//! `export`, `import` and `diff`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::json;

use super::Run;
use super::arguments::Input;
use crate::driver::files::OutputFile;
use crate::driver::{Loaded, Reported, Request};
use crate::exchange::diff::{self, Change};
use crate::exchange::selection::{Portion, Selection};
use crate::exchange::{Dialect, feadel, implicit};
use crate::model::Operation;

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub input: Input,
    /// The XML file to write
    #[arg(short, long, value_name = "FILE", value_parser = xml_file)]
    pub output: PathBuf,
    /// The dialect
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Export only the features with these names or kinds
    #[arg(long, value_name = "FEATURE", value_delimiter = ',')]
    pub only: Vec<String>,
    /// Leave out the features with these names or kinds
    #[arg(long, value_name = "FEATURE", value_delimiter = ',')]
    pub without: Vec<String>,
    /// Drop the constraints, and keep the values that they gave
    #[arg(long)]
    pub solved: bool,
    /// Export this sub-tree alone, as a feature that other parts can use
    #[arg(long, value_name = "NAME")]
    pub udf: Option<String>,
    /// Skip unknown commands and modifying features that fail; the exit status is still 1
    #[arg(long)]
    pub keep_going: bool,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    /// Everything: parameters, constraints, the tree and its definitions
    #[default]
    Feadel,
    /// Baumann's primitives, blends and booleans
    Implicit,
    /// A history of commands, as TransCAD reads it
    Macro,
    /// Extrusions along the axes, cuts and a fillet
    Featureml,
}

#[derive(Args)]
pub struct Import {
    #[command(flatten)]
    pub input: Input,
    /// The source file to write
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// Skip unknown commands and modifying features that fail; the exit status is still 1
    #[arg(long)]
    pub keep_going: bool,
}

#[derive(Args)]
pub struct Diff {
    /// Source (.fdl) or XML
    pub before: PathBuf,
    /// The one to compare it with
    pub after: PathBuf,
    /// Which part or feature of both files
    #[arg(long, value_name = "NAME")]
    pub part: Option<String>,
    /// Give a parameter a value in both
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = super::arguments::assignment)]
    pub settings: Vec<crate::exchange::Assignment>,
}

fn xml_file(text: &str) -> Result<PathBuf, String> {
    match PathBuf::from(text) {
        path if path.extension().is_some_and(|extension| extension == "fdl") => {
            Err("for source, use `feadel import`".into())
        }
        path if crate::output::Format::of(&path).is_some() => {
            Err("for a solid or a picture, use `feadel build`".into())
        }
        path => Ok(path),
    }
}

fn load(run: &mut Run, input: &Input, keep_going: bool) -> Result<Loaded, Reported> {
    let loaded = run.session.load(&Request { keep_going, ..input.request(&run.arguments.libraries) })?;
    if keep_going { run.session.without_failures(loaded, &mut run.workshop) } else { Ok(loaded) }
}

pub fn export(run: &mut Run, export: &Export) -> Result<(), Reported> {
    let whole = load(run, &export.input, export.keep_going)?;
    let selection = Selection { only: &export.only, without: &export.without };
    let portion = Portion { selection, udf: export.udf.as_deref(), is_solved: export.solved };
    let is_applied =
        |step: &crate::model::Step| Some(step.node.name.as_str()) == portion.udf && step.operation == Operation::Modify;
    let needs_body = whole.model.walk().any(is_applied);
    let loaded = run.session.portion(whole, &portion)?;
    let (session, workshop) = (&mut run.session, &mut run.workshop);
    let text = match export.format {
        // A feature that works on its caller's body cannot be built alone, so its references have no coordinates.
        Format::Feadel if needs_body => {
            feadel::write(&loaded.model, loaded.solution.freedoms, &Default::default(), loaded.bundle.as_ref())
                .to_document()
        }
        Format::Feadel => session.export(&loaded, workshop)?,
        Format::Implicit => session.export_foreign(&loaded, Dialect::Implicit, workshop)?,
        Format::Macro => session.export_foreign(&loaded, Dialect::Macro, workshop)?,
        Format::Featureml => session.export_foreign(&loaded, Dialect::FeatureMl, workshop)?,
    };
    run.write(&export.input.file, &[OutputFile { path: export.output.clone(), bytes: text.into_bytes() }])
}

pub fn import(run: &mut Run, import: &Import) -> Result<(), Reported> {
    let mut loaded = load(run, &import.input, import.keep_going)?;
    if loaded.bundle.is_some() && implicit::is_located(&loaded.model) {
        loaded = run.session.with_named_edges(loaded, &mut run.workshop)?;
    }
    let files = run.session.sources_of(&loaded, &import.output)?;
    files
        .iter()
        .skip(1)
        .filter_map(|module| module.path.parent())
        .for_each(|folder| drop(std::fs::create_dir_all(folder)));
    run.write(&import.input.file, &files)
}

fn line(change: &Change) -> String {
    match (&change.before, &change.after) {
        (Some(before), Some(after)) => format!("  ~ {}: {before} -> {after}\n", change.name),
        (Some(before), None) => format!("  - {}: {before}\n", change.name),
        (None, after) => format!("  + {}: {}\n", change.name, after.as_deref().unwrap_or_default()),
    }
}

pub fn diff(run: &mut Run, diff: &Diff) -> Result<(), Reported> {
    let mut side = |file: &PathBuf| {
        let (part, settings, libraries) = (diff.part.clone(), diff.settings.clone(), run.arguments.libraries.clone());
        let model =
            run.session.load(&Request { file: file.clone(), part, settings, libraries, ..Request::default() })?.model;
        run.session.fingerprint(&model, &mut run.workshop).map(|shape| (model, shape))
    };
    let ((before, old_shape), (after, new_shape)) = (side(&diff.before)?, side(&diff.after)?);
    let topics = [
        ("parameters", diff::parameters([&before, &after])),
        ("features", diff::features([&before, &after])),
        ("shape", old_shape.changes(&new_shape)),
    ];
    run.report.json.insert("same".into(), topics.iter().all(|(_, changes)| changes.is_empty()).into());
    for (topic, changes) in topics {
        run.report.text += &format!("{topic}:{}\n", if changes.is_empty() { " the same" } else { "" });
        run.report.text.extend(changes.iter().map(line));
        let object = |change: &Change| json!({ "name": change.name, "before": change.before, "after": change.after });
        run.report.json.insert(topic.into(), changes.iter().map(object).collect());
    }
    Ok(())
}
