//! The command line.

mod arguments;
mod bom;
mod doc;
mod exchange;
mod explain;
mod format;
mod lsp;
pub mod report;
pub mod terminal;
mod test;
mod view;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

pub use arguments::assignment;
use arguments::{Arguments, Build, Command, MessageFormat, Tree};
use clap::{CommandFactory, Parser};
use report::Report;
use serde_json::{Value, json};

use crate::diagnostic::{Code, Diagnostic, Style};
use crate::driver::files::{OutputFile, is_same_file, write_all};
use crate::driver::{Reported, Request, Session, Workshop};
use crate::regen::Options;

const USAGE_ERROR: u8 = 2;

pub fn run(words: Vec<OsString>) -> ExitCode {
    let arguments = match Arguments::try_parse_from(&words) {
        Ok(arguments) => arguments,
        Err(error) => return usage(&error, words.iter().any(|word| word == "--json")),
    };
    let mut workshop = terminal::workshop();
    workshop.timeout = Duration::from_secs_f64(arguments.timeout);
    let mut run = Run { arguments: &arguments, session: Session::default(), workshop, report: Report::default() };
    let has_failed = run.command().is_err() || run.session.has_errors();
    let Run { session, mut report, .. } = run;
    let printed = if arguments.json {
        report.json.insert(
            "diagnostics".into(),
            session.diagnostics.iter().map(|diagnostic| diagnostic.to_json(&session.sources)).collect(),
        );
        terminal::print(&format!("{}\n", Value::Object(report.json)))
    } else {
        Ok(())
    };
    terminal::print_diagnostics(&session.diagnostics, &session.sources, style(&arguments));
    let printed = printed.and_then(|()| terminal::print(if arguments.json { "" } else { &report.text }));
    if let Err(error) = &printed {
        terminal::print_error(&format!("error: cannot write to standard output: {}\n", error.kind()));
    }
    ExitCode::from(u8::from(has_failed || printed.is_err()))
}

fn style(arguments: &Arguments) -> Style {
    if arguments.message_format == MessageFormat::Short { Style::Short } else { terminal::full_style() }
}

fn usage(error: &clap::Error, wants_json: bool) -> ExitCode {
    drop(error.print());
    if !error.use_stderr() {
        return ExitCode::SUCCESS;
    }
    if wants_json {
        let text = error.to_string();
        let message = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        let diagnostic = Diagnostic::new(Code::Usage, message).hint("`feadel --help` lists the commands and flags");
        drop(terminal::print(&format!("{}\n", json!({ "diagnostics": [diagnostic.to_json(&Default::default())] }))));
    }
    ExitCode::from(USAGE_ERROR)
}

pub struct Run<'a> {
    arguments: &'a Arguments,
    session: Session,
    workshop: Workshop,
    report: Report,
}

impl Run<'_> {
    fn command(&mut self) -> Result<(), Reported> {
        let libraries = &self.arguments.libraries;
        let Some(command) = &self.arguments.command else { return self.repl(Request::default()) };
        match command {
            Command::Repl { file, part, settings } => self.repl(Request {
                file: file.clone().unwrap_or_default(),
                part: part.clone(),
                settings: settings.clone(),
                ..Request::default()
            }),
            Command::Bom(bom) => bom::run(self, bom),
            Command::Doc(doc) => doc::run(self, doc),
            Command::Explain { code } => explain::run(self, code),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Arguments::command(), "feadel", &mut script);
                self.report.text = String::from_utf8_lossy(&script).into();
                Ok(())
            }
            Command::Check { file } => {
                self.session.check(&Request { file: file.clone(), libraries: libraries.clone(), ..Default::default() })
            }
            Command::Tree(Tree { input, kind }) => {
                let loaded = self.session.load(&input.request(libraries))?;
                self.report = Report::of(&loaded);
                match kind {
                    Some(kind) => self.report.list_kind(&loaded, kind, &self.session.sources),
                    None => self.report.add_tree(&loaded, self.arguments.json),
                }
                Ok(())
            }
            Command::Build(build) => self.build(build),
            Command::Export(export) => exchange::export(self, export),
            Command::Import(import) => exchange::import(self, import),
            Command::Diff(diff) => exchange::diff(self, diff),
            Command::View(view) => view::run(self, view),
            Command::Test(test) => test::run(self, test),
            Command::Fmt(fmt) => format::run(self, fmt),
            Command::Lsp(lsp) => lsp::run(self, lsp),
        }
    }

    fn repl(&mut self, request: Request) -> Result<(), Reported> {
        let workshop = std::mem::replace(&mut self.workshop, terminal::workshop());
        crate::repl::run(
            &Request { libraries: self.arguments.libraries.clone(), ..request },
            workshop,
            style(self.arguments),
        )
    }

    fn build(&mut self, build: &Build) -> Result<(), Reported> {
        let request = Request { keep_going: build.keep_going, ..build.input.request(&self.arguments.libraries) };
        let mut loaded = self.session.load(&request)?;
        let options = Options { keep_going: build.keep_going, stepwise: build.stepwise, ..Options::default() };
        let (outputs, name, lists_faces) = (build.outputs.clone(), loaded.model.name.clone(), build.faces);
        let settings = crate::output::Settings { tolerance: build.tolerance, view: build.view };
        self.report.json = Report::of(&loaded).json;
        let seeks_overlaps = build.interference;
        self.workshop.is_incremental = false;
        let (measured, faces, overlaps, graph, files) =
            self.workshop.build(&mut self.session, &loaded.model, options, move |built| {
                let solid = built.solid()?;
                let file = |output: arguments::Output| {
                    Ok(OutputFile { bytes: output.format.render(solid, &name, settings)?, path: output.path })
                };
                let files = outputs.into_iter().map(file).collect::<Result<Vec<_>, Diagnostic>>()?;
                Ok((
                    solid.measurements()?,
                    lists_faces.then(|| solid.faces()).transpose()?,
                    seeks_overlaps.then(|| solid.interferences()).transpose()?,
                    solid.graph().clone(),
                    files,
                ))
            })?;
        std::sync::Arc::make_mut(&mut loaded.model).graph = graph;
        self.report = Report::of(&loaded);
        self.report.add_measurements(&measured);
        faces.iter().for_each(|faces| self.report.add_faces(faces));
        if let Some(overlaps) = overlaps {
            self.report.add_interferences(&overlaps);
            self.session.diagnostics.extend(overlaps.iter().map(|overlap| report::overlap(overlap, &loaded.model)));
        }
        self.write(&build.input.file, &files)
    }

    fn write(&mut self, input: &Path, files: &[OutputFile]) -> Result<(), Reported> {
        if files.iter().any(|file| is_same_file(&file.path, input)) {
            let error =
                Diagnostic::new(Code::File, format!("the output would replace the input, `{}`", input.display()));
            return Err(self.session.fail(error.hint("choose another name after `-o`")));
        }
        self.session.attempt(write_all(files))?;
        self.report.text.extend(files.iter().map(|file| format!("wrote {}\n", file.path.display())));
        self.report.json.insert("files".into(), files.iter().map(|file| file.path.display().to_string()).collect());
        Ok(())
    }
}
