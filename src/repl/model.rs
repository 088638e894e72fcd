//! The part in a REPL session. A change is tried on a copy of the source, so a mistake leaves everything as it was.

use std::path::PathBuf;
use std::time::Instant;

use super::document::{Document, Entry, Kind};
use crate::cli::report::{self, count};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::driver::{FileLibrary, Loaded, Reported, Session, Workshop, stem};
use crate::exchange::Bundle;
use crate::model::{Argument, Definition, Entity, Printer, Reference, Role};
use crate::regen::Options;
use crate::units::Dimension;

/// The name that an expression is evaluated under.
pub const ANSWER: &str = "_it";
const MOST_MOVED: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub struct Size {
    volume: f64,
    faces: usize,
    solids: usize,
}

#[derive(Clone, Default)]
pub struct State {
    pub document: Document,
    pub loaded: Option<Loaded>,
    size: Option<Size>,
    /// The warnings and notes that have been shown for it.
    pub said: Vec<String>,
}

pub struct Modeller {
    pub libraries: Vec<PathBuf>,
    pub workshop: Workshop,
    pub state: State,
}

impl Modeller {
    pub fn evaluate(&self, document: &Document, session: &mut Session) -> Result<Loaded, Reported> {
        let mut library = FileLibrary::new(&self.libraries);
        let recipe = Bundle { name: stem(&document.path), settings: document.settings.clone(), ..Bundle::default() };
        session.evaluate(library.text(&document.path, document.source()), &mut library, recipe)
    }

    /// Gives the state that `document` leads to, and a line on what is different in it.
    pub fn attempt(&mut self, document: Document, session: &mut Session) -> Result<(State, String), Reported> {
        let began = Instant::now();
        let loaded = self.evaluate(&document, session)?;
        let size = match loaded.model.steps.is_empty() {
            true => None,
            false => self.workshop.build(session, &loaded.model, Options::default(), |built| {
                let size = |solid: &crate::regen::Solid| {
                    Ok(Size { volume: solid.volume()?, faces: solid.face_count(), solids: solid.solid_count() })
                };
                built.solid.as_ref().map(size).transpose()
            })?,
        };
        let said: Vec<String> = session.diagnostics.iter().map(|said| said.message.clone()).collect();
        let mut known = self.state.said.clone();
        session
            .diagnostics
            .retain(|said| known.iter().position(|old| *old == said.message).map(|old| known.remove(old)).is_none());
        let mut lines = self.moved(&loaded);
        if size != self.state.size {
            lines.push(size.map_or("no solid".into(), |size| describe(size, self.state.size, began)));
        }
        Ok((State { document, loaded: Some(loaded), size, said }, lines.join("\n")))
    }

    fn moved(&self, loaded: &Loaded) -> Vec<String> {
        let (graph, before) = (&loaded.model.graph, self.state.loaded.as_ref());
        let old = before.iter().flat_map(|before| {
            before
                .model
                .graph
                .parameters()
                .map(|(id, old)| (&old.name, before.model.graph.show(before.model.graph.scalar(id))))
        });
        let old: crate::hash::Map<_, _> = old.collect();
        let shown = graph.parameters().filter(|(_, new)| {
            matches!(new.definition, Definition::Unknown { .. })
                || (new.role != Role::Local && new.name.parent() == Default::default())
        });
        let change = |(id, new): (_, &crate::model::Parameter)| {
            let value = graph.show(graph.scalar(id));
            old.get(&new.name)
                .filter(|old| **old != value && graph.is_known(graph.scalar(id)))
                .map(|old| format!("{}: {old} → {value}", new.name))
        };
        let mut lines: Vec<String> = shown.filter_map(change).collect();
        if lines.len() > MOST_MOVED {
            let rest = lines.split_off(MOST_MOVED).len();
            lines.push(format!("and {rest} more"));
        }
        let counts = |loaded: &Loaded| [loaded.model.constraints.len(), loaded.solution.freedoms];
        if before.map_or([0; 2], counts) != counts(loaded) {
            lines.push(report::freedoms(loaded));
        }
        lines
    }

    pub fn is_parameter(&self, name: &str) -> bool {
        self.state.loaded.iter().flat_map(|loaded| &loaded.model.inputs).any(|input| &*input.name == name)
    }

    pub fn with_answer(&self, expression: &str) -> Document {
        let mut document = self.state.document.clone();
        document.put(Entry {
            comments: String::new(),
            code: format!("param {ANSWER} = {expression};"),
            remark: String::new(),
            name: None,
            kind: Kind::Other,
        });
        document
    }

    /// The value of an expression at the end of the part, as it would be written.
    pub fn value(&mut self, expression: &str, session: &mut Session) -> Result<String, Reported> {
        let known = session.diagnostics.len();
        let answer = self.answer(expression, session);
        let document = self.with_answer(expression);
        let (source, input) = (document.source(), session.sources.add("input", expression));
        let start = document.halves()[0].len() - ";\n".len() - expression.len();
        session.diagnostics.retain(Diagnostic::is_error);
        // The user typed the expression alone, so that is what an error shows.
        for label in session.diagnostics.iter_mut().skip(known).flat_map(|error| &mut error.labels) {
            let range = label.span.range();
            if **session.sources.text(label.span.file) == source
                && range.start >= start
                && range.end <= start + expression.len()
            {
                label.span = Span::new(input, range.start - start..range.end - start);
            }
        }
        answer
    }

    fn answer(&mut self, expression: &str, session: &mut Session) -> Result<String, Reported> {
        let loaded = self.evaluate(&self.with_answer(expression), session);
        let model = loaded?.model;
        let value = model.inputs.iter().rfind(|input| &*input.name == ANSWER).ok_or(Reported)?.value.clone();
        let mut needs_solid = false;
        value.visit(&mut |part| {
            needs_solid |= part.scalars().iter().any(|scalar| model.graph.depends_on_measurement(*scalar))
        });
        let selects = value.as_reference().is_some_and(Reference::selects);
        if let Some(step) = value
            .as_reference()
            .and_then(Reference::feature)
            .filter(|_| !selects)
            .and_then(|name| model.walk().find(|step| step.node.name == *name))
        {
            return Ok(report::step_line(&model.graph, step));
        }
        if !needs_solid && !selects {
            let advice = if matches!(value, Argument::Symbol(ref name) if expression.contains('(') && !name.contains("::"))
            {
                ", not in the part; write `add`, `cut` or `apply` before it"
            } else {
                ""
            };
            return Ok(Printer(&model.graph).argument(&value) + advice);
        }
        self.workshop.build(session, &model, Options::default(), move |built| {
            let solid = built.solid()?;
            Ok(match selects.then(|| solid.matches(&value)).transpose()? {
                Some((Entity::Vertex, found)) => count(found, "corner"),
                Some((entity, found)) => count(found, entity.name()),
                None => Printer(solid.graph()).argument(&value),
            })
        })
    }

    /// Evaluated again, so that its places are in this session's sources.
    pub fn loaded(&self, session: &mut Session) -> Result<Loaded, Reported> {
        let empty = || {
            Diagnostic::new(Code::NothingToBuild, "the part is empty")
                .hint("start with `add base = block(40 mm, 20 mm, 5 mm)`")
        };
        session.attempt(self.state.loaded.as_ref().ok_or_else(empty))?;
        self.evaluate(&self.state.document, session)
    }
}

fn describe(size: Size, before: Option<Size>, began: Instant) -> String {
    let difference =
        before.map(|before| size.volume - before.volume).filter(|difference| difference.abs() > 1e-9 * size.volume);
    let change = difference.map_or(String::new(), |difference| {
        format!(" ({}{})", if difference > 0.0 { "+" } else { "" }, Dimension::VOLUME.show(difference))
    });
    let solids = if size.solids == 1 { String::new() } else { format!(", {}", count(size.solids, "solid")) };
    format!(
        "{}{change}, {}{solids}, {} ms",
        Dimension::VOLUME.show(size.volume),
        count(size.faces, "face"),
        began.elapsed().as_millis()
    )
}
