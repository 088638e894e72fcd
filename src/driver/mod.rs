//! What every front end does: load a part from source or XML, build it, and report what went wrong.

mod document;
pub mod files;
mod foreign;
mod import;
mod library;
mod manifest;
mod setting;
mod suite;
mod workshop;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use import::with_settings;
pub use library::FileLibrary;
pub use workshop::{Activity, Workshop};

use crate::check::{self, Library, ModuleId, ModuleText, Program};
use crate::diagnostic::{Code, Diagnostic, Result, Sources};
use crate::eval::{self, Setting, Subject};
use crate::exchange::{Assignment, Bundle, Bundled};
use crate::model::Model;
use crate::solve::Solution;
use crate::syntax::parse_expression;

/// Which part of which file, with which values.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub file: PathBuf,
    pub part: Option<String>,
    pub settings: Vec<Assignment>,
    pub libraries: Vec<PathBuf>,
    /// Skip and report what cannot be read or built.
    pub keep_going: bool,
}

/// A solved model whose requirements hold, as far as they can be checked without the solid.
#[derive(Clone)]
pub struct Loaded {
    pub model: Arc<Model>,
    pub solution: Solution,
    /// The source that it came from, if that is known.
    pub bundle: Option<Bundle>,
}

/// Shows that an error is among the session's diagnostics.
#[derive(Debug)]
pub struct Reported;

/// The texts that one command read, and all that was said about them.
#[derive(Default)]
pub struct Session {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn is_xml(path: &Path, text: &str) -> bool {
    text.trim_start().starts_with('<')
        || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
}

pub fn stem(path: &Path) -> String {
    path.file_stem().map_or("part".into(), |stem| stem.to_string_lossy().into_owned())
}

/// Notes the fonts and STEP files that a program reads, for its bundle.
struct Recording<'l> {
    library: &'l mut dyn Library,
    files: Vec<(String, String, Vec<u8>)>,
}

impl Library for Recording<'_> {
    fn module(&mut self, importer: &str, path: &[&str]) -> Result<Option<ModuleText>> {
        self.library.module(importer, path)
    }

    fn file(&mut self, importer: &str, path: &str) -> Result<Vec<u8>> {
        if let Some((.., bytes)) = self.files.iter().find(|(module, known, _)| module == importer && known == path) {
            return Ok(bytes.clone());
        }
        self.library
            .file(importer, path)
            .inspect(|bytes| self.files.push((importer.into(), path.into(), bytes.clone())))
    }
}

impl Session {
    pub fn fail(&mut self, error: Diagnostic) -> Reported {
        self.diagnostics.push(error);
        Reported
    }

    pub fn attempt<T>(&mut self, result: Result<T>) -> Result<T, Reported> {
        result.map_err(|error| self.fail(error))
    }

    /// Fails if any of them is an error.
    pub fn report(&mut self, diagnostics: Vec<Diagnostic>) -> Result<(), Reported> {
        let has_error = diagnostics.iter().any(Diagnostic::is_error);
        self.diagnostics.extend(diagnostics);
        if has_error { Err(Reported) } else { Ok(()) }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Source is parsed and type-checked, and XML is read.
    pub fn check(&mut self, request: &Request) -> Result<(), Reported> {
        let text = self.attempt(files::read_text(&request.file))?;
        if is_xml(&request.file, &text) {
            return self.load_document(request, &text).map(drop);
        }
        let mut library = FileLibrary::new(&request.libraries);
        let program = self.program(library.text(&request.file, text), &mut library)?;
        self.report(check::check(&program, &[]).diagnostics)
    }

    pub fn load(&mut self, request: &Request) -> Result<Loaded, Reported> {
        let text = self.attempt(files::read_text(&request.file))?;
        if is_xml(&request.file, &text) {
            return self.load_document(request, &text);
        }
        let mut library = FileLibrary::new(&request.libraries);
        let recipe = Bundle {
            name: stem(&request.file),
            part: request.part.clone(),
            settings: request.settings.clone(),
            modules: Vec::new(),
        };
        self.evaluate(library.text(&request.file, text), &mut library, recipe)
    }

    /// After a syntax error the checker still runs, but what a broken statement may have defined is not missed.
    pub fn program(&mut self, root: ModuleText, library: &mut dyn Library) -> Result<Program, Reported> {
        let (program, mut errors) = Program::load(root, library, &mut self.sources);
        if errors.iter().any(|error| error.code != Code::Limit) {
            let line = |error: &Diagnostic| {
                error.labels.first().map(|label| (label.span.file, self.sources.position(label.span).line))
            };
            let is_own = |error: &Diagnostic| {
                matches!(error.code, Code::UnknownUnit | Code::DimensionMismatch | Code::MissingUnit)
                    && errors.iter().all(|known| line(known) != line(error))
            };
            let more: Vec<Diagnostic> = check::check(&program, &[]).diagnostics.into_iter().filter(is_own).collect();
            errors.extend(more);
            errors.sort_by_key(|error| error.labels.first().map(|label| label.span));
        }
        self.report(errors).map(|()| program)
    }

    fn settings(&mut self, assignments: &[Assignment]) -> Result<Vec<Setting>, Reported> {
        let setting = |assignment: &Assignment| {
            let file = self.sources.add(&format!("--set {}", assignment.name), &assignment.value);
            Ok(Setting {
                name: assignment.name.clone(),
                value: self.attempt(parse_expression(file, &assignment.value))?,
            })
        };
        assignments.iter().map(setting).collect()
    }

    /// `recipe` says which part is wanted, and gets the modules that were read.
    pub fn evaluate(
        &mut self,
        root: ModuleText,
        library: &mut dyn Library,
        mut recipe: Bundle,
    ) -> Result<Loaded, Reported> {
        let mut library = Recording { library, files: Vec::new() };
        let program = self.program(root, &mut library)?;
        for setting in &mut recipe.settings {
            setting.value = setting::spelled_out(&program, &setting.name, &setting.value);
        }
        let settings = self.settings(&recipe.settings)?;
        let mut checked = check::check(&program, &settings.iter().map(|setting| &setting.value).collect::<Vec<_>>());
        self.report(std::mem::take(&mut checked.diagnostics))?;
        let subject = recipe.part.as_deref().map_or(Subject::Default, Subject::Part);
        let evaluated = eval::evaluate(&checked, &mut library, subject, &recipe.name, &settings);
        let eval::Evaluated { model, solution } =
            evaluated.map_err(|errors| self.report(errors)).map_err(|_| Reported)?;
        self.diagnostics.extend(solution.note(&model.constraints));
        recipe.modules = self.bundled(&program, library.files);
        Ok(Loaded { model: Arc::new(model), solution, bundle: Some(recipe) })
    }

    fn bundled(&self, program: &Program, files: Vec<(String, String, Vec<u8>)>) -> Vec<Bundled> {
        let own: Vec<ModuleId> = (program.root.0..program.modules.len())
            .map(ModuleId)
            .filter(|id| !self.sources.is_standard(program.module(*id).file))
            .collect();
        let bundled = |id: &ModuleId| {
            let (module, name) = (program.module(*id), self.sources.name(program.module(*id).file));
            // A module that came from a document is named "holder (file)".
            let file = name.strip_suffix(')').and_then(|name| Some(name.rsplit_once(" (")?.1)).unwrap_or(name);
            Bundled {
                file: Path::new(file).file_name().unwrap_or_default().to_string_lossy().into(),
                text: self.sources.text(module.file).to_string(),
                imports: module
                    .imports
                    .iter()
                    .filter_map(|(path, used)| Some((path.clone(), own.iter().position(|id| id == used)?)))
                    .collect(),
                files: files
                    .iter()
                    .filter(|(importer, ..)| *importer == module.key)
                    .map(|(_, path, bytes)| (path.clone(), bytes.clone()))
                    .collect(),
            }
        };
        own.iter().map(bundled).collect()
    }
}
