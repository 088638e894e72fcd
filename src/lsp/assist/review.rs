//! The diagnostics of a text, and the values that its names have once it is solved. No solid is built.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::mend::scratch_file;
use super::workspace::{Place, Source, Workspace, real_path, standard_name};
use crate::check::check;
use crate::diagnostic::{Code, Diagnostic, Sources, Span};
use crate::driver::{Loaded, Session, stem};
use crate::exchange::Bundle;
use crate::model::{Graph, ParameterId};
use crate::syntax::ast::{FeatureKind, StmtKind};
use crate::syntax::parse;

const MOST_VALUES: usize = 8;

#[derive(Default)]
pub struct Review {
    sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// The real paths of the modules that were read.
    pub files: Vec<PathBuf>,
    pub values: Values,
}

struct Solved {
    /// Its name in the model, such as `boss.height`.
    name: String,
    text: String,
}

/// By the file and the offset of the declaration.
#[derive(Default)]
pub struct Values(BTreeMap<(PathBuf, usize), Vec<Solved>>);

fn path_of(sources: &Sources, span: Span) -> PathBuf {
    let name = Path::new(sources.name(span.file));
    if sources.is_standard(span.file) { name.into() } else { real_path(name) }
}

impl Review {
    pub fn place(&self, span: Span) -> Place {
        Place { file: path_of(&self.sources, span), text: self.sources.text(span.file).clone(), range: span.range() }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Each evaluation reads the files anew, so equal diagnostics differ in their spans.
    fn is_repeat(&self, new: &Diagnostic) -> bool {
        let place = |error: &Diagnostic| {
            error.labels.first().map(|label| (self.sources.name(label.span.file), label.span.range()))
        };
        self.diagnostics.iter().any(|old| old.message == new.message && place(old) == place(new))
    }
}

impl Values {
    /// A declaration has a value for each use of its feature. `path`, as in `boss.height`, may pick some.
    pub fn of(&self, declaration: &Place, path: &str) -> Vec<String> {
        let all = self.0.get(&(declaration.file.clone(), declaration.range.start)).map_or(&[][..], Vec::as_slice);
        let is_picked = |solved: &&Solved| solved.name == path || solved.name.ends_with(&format!(".{path}"));
        let picked: Vec<&Solved> = all.iter().filter(is_picked).collect();
        let shown = if picked.is_empty() || !path.contains('.') { all.iter().collect() } else { picked };
        let lines = shown.iter().take(MOST_VALUES).map(|solved| format!("{} = {}", solved.name, solved.text));
        lines.chain((shown.len() > MOST_VALUES).then(|| format!("// and {} more", shown.len() - MOST_VALUES))).collect()
    }

    /// What an earlier model gave a declaration stays.
    fn add(&mut self, loaded: &Loaded, sources: &Sources) {
        let graph = &loaded.model.graph;
        let mut declared: BTreeMap<Span, Vec<ParameterId>> = BTreeMap::new();
        for (id, parameter) in graph.parameters().filter(|(id, _)| graph.is_known(graph.scalar(*id))) {
            declared.entry(parameter.origin.span).or_default().push(id);
        }
        for (span, ids) in declared {
            let name = |id: &ParameterId| &graph.parameter(*id).name;
            let is_coordinate = |id: &ParameterId| name(id).last().split('[').next() != Some(sources.snippet(span));
            let is_one_point = |a: &ParameterId, b: &ParameterId| {
                is_coordinate(b) && name(a).parent() == name(b).parent() && name(a).last() < name(b).last()
            };
            let solved = |ids: &[ParameterId]| {
                let is_free = ids.iter().any(|id| loaded.solution.movable.binary_search(id).is_ok());
                let name = if ids.len() > 1 { name(&ids[0]).parent() } else { name(&ids[0]).clone() };
                let note = if is_free { " // the constraints leave it free" } else { "" };
                Solved { name: name.to_string(), text: shown(graph, ids) + note }
            };
            let key = (path_of(sources, span), span.start as usize);
            self.0.entry(key).or_insert_with(|| ids.chunk_by(is_one_point).map(solved).collect());
        }
    }
}

fn shown(graph: &Graph, ids: &[ParameterId]) -> String {
    let text = ids.iter().map(|id| graph.show(graph.scalar(*id))).collect::<Vec<_>>().join(", ");
    if ids.len() > 1 { format!("({text})") } else { text }
}

impl Workspace {
    /// What `feadel check` reports.
    pub fn check(&self, source: Source) -> Review {
        if standard_name(source).is_some() {
            return Review::default();
        }
        let (mut session, mut library) = (Session::default(), self.library());
        if let Ok(program) = session.program(library.root(source), &mut library) {
            session.diagnostics.extend(check(&program, &[]).diagnostics);
        }
        Review {
            sources: session.sources,
            diagnostics: session.diagnostics,
            files: library.paths(),
            ..Review::default()
        }
    }

    /// What `feadel tree` reports for each part of a text that passes `check`. This can take seconds.
    pub fn solve(&self, source: Source) -> Review {
        let mut review = Review::default();
        if standard_name(source).is_some() {
            return review;
        }
        let parts = parse(scratch_file(), source.text).block.statements.into_iter().filter_map(|statement| {
            match statement.kind {
                StmtKind::Feature(decl) if decl.kind != FeatureKind::Feature => Some(decl.name.text.to_string()),
                _ => None,
            }
        });
        let (mut library, mut built) = (self.library(), Vec::new());
        for part in [None].into_iter().chain(parts.map(Some)) {
            if part.as_ref().is_some_and(|part| built.contains(part)) {
                continue;
            }
            let mut session = Session { sources: std::mem::take(&mut review.sources), diagnostics: Vec::new() };
            let recipe = Bundle { name: stem(source.file), part, ..Bundle::default() };
            if let Ok(loaded) = session.evaluate(library.root(source), &mut library, recipe) {
                review.values.add(&loaded, &session.sources);
                built.push(loaded.model.name.clone());
            }
            review.sources = session.sources;
            // A part whose parameters must be given is no fault of its file.
            for diagnostic in session.diagnostics {
                if !matches!(diagnostic.code, Code::Setting | Code::NothingToBuild) && !review.is_repeat(&diagnostic) {
                    review.diagnostics.push(diagnostic);
                }
            }
        }
        Review { files: library.paths(), ..review }
    }
}
