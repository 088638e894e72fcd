//! Loading and writing XML documents.

use std::sync::Arc;

use super::{Loaded, Reported, Request, Session, Workshop};
use crate::check::{Program, check_prelude};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::exchange::feadel::{self, Edits};
use crate::exchange::xml::{self, Element};
use crate::exchange::{Bundle, BundleLibrary};
use crate::regen::{Locations, Options};

impl Session {
    pub fn load_document(&mut self, request: &Request, text: &str) -> Result<Loaded, Reported> {
        let holder = request.file.display().to_string();
        let file = self.sources.add(&holder, text);
        let mut root = self.attempt(xml::parse(file, text))?;
        if root.name != "feadel" {
            return self.load_foreign(request, &root);
        }
        self.attempt(feadel::check_header(&root))?;
        for span in feadel::forward_edits(&mut root).into_iter().take(crate::limits::CHECK_ERRORS) {
            let warning = Diagnostic::new(Code::NoEffect, "this edited value only shows a result, and changes nothing");
            self.diagnostics
                .push(warning.label(span, "here").hint("edit a parameter, or a built-in feature's argument"));
        }
        match self.usable_definitions(&root, &holder) {
            Some((unedited, mut bundle))
                if !request.settings.is_empty() || request.part.is_some() || unedited.is_none() =>
            {
                if request.part.as_ref().is_some_and(|part| Some(&**part) != root.get("name")) {
                    (bundle.part, bundle.settings) = (request.part.clone(), Vec::new());
                }
                bundle.settings.retain(|old| request.settings.iter().all(|new| new.name != old.name));
                bundle.settings.extend(request.settings.clone());
                self.load_bundle(&bundle, &holder)
            }
            Some((Some(unedited), _)) => {
                self.diagnostics.extend(unedited.solution.note(&unedited.model.constraints));
                Ok(unedited)
            }
            _ => self.load_tree(request, &root, Span::new(file, 0..0)),
        }
    }

    pub fn load_bundle(&mut self, bundle: &Bundle, holder: &str) -> Result<Loaded, Reported> {
        let mut library = BundleLibrary { bundle, holder };
        self.evaluate(library.text(0).ok_or(Reported)?, &mut library, Bundle { modules: Vec::new(), ..bundle.clone() })
    }

    /// The definitions, if they give this document's tree apart from edited parameters, which become settings. With no
    /// such edits, the part that they gave comes too.
    fn usable_definitions(&mut self, root: &Element, holder: &str) -> Option<(Option<Loaded>, Bundle)> {
        let (definitions, known) = (root.child("definitions")?, self.diagnostics.len());
        let loaded = self
            .attempt(Bundle::from_xml(definitions))
            .and_then(|bundle| Ok((self.load_bundle(&bundle, holder)?, bundle)));
        let cause = self.diagnostics.split_off(known).into_iter().find(Diagnostic::is_error);
        let hint = "the tree is used alone, so a count or a condition cannot change";
        let note = match loaded {
            Ok((loaded, mut bundle)) => match feadel::edits(
                root,
                &feadel::write(&loaded.model, loaded.solution.freedoms, &Locations::default(), None),
            ) {
                Edits::Settings(edited) => {
                    let unedited = edited.is_empty().then_some(loaded);
                    bundle.settings.retain(|old| edited.iter().all(|new| new.name != old.name));
                    bundle.settings.extend(edited);
                    return Some((unedited, bundle));
                }
                Edits::Other(span) => {
                    let note = Diagnostic::new(
                        Code::HandEdit,
                        "the tree and its definitions differ, so one of them was edited",
                    );
                    span.into_iter().fold(note, |note, span| note.label(span, "the first difference"))
                }
            },
            Err(Reported) => {
                let cause = cause?;
                Diagnostic {
                    code: Code::Skipped,
                    message: format!("the definitions cannot be used: {}", cause.message),
                    hints: Vec::new(),
                    ..cause
                }
            }
        };
        self.diagnostics.push(note.hint(hint));
        None
    }

    fn load_tree(&mut self, request: &Request, root: &Element, whole: Span) -> Result<Loaded, Reported> {
        if let Some(part) = request.part.as_ref().filter(|part| Some(&***part) != root.get("name")) {
            let error = Diagnostic::new(Code::Setting, format!("this file has no part `{part}`"));
            return Err(self.fail(error.hint("without its definitions, a document holds one part")));
        }
        let nothing = Bundle { modules: vec![Default::default()], ..Bundle::default() };
        let mut library = BundleLibrary { bundle: &nothing, holder: "" };
        let (prelude, _) = Program::load(library.text(0).ok_or(Reported)?, &mut library, &mut self.sources);
        let settings = self.settings(&request.settings)?;
        let read = self.attempt(feadel::read(root, whole, &check_prelude(&prelude), &settings))?;
        let mut model = read.model;
        self.diagnostics.extend(read.notes.into_iter().take(crate::limits::CHECK_ERRORS));
        let wanted: Vec<f64> = read.nudged.iter().map(|id| model.graph.value(model.graph.scalar(*id))).collect();
        let dormant = model.dormant();
        let solution = crate::solve::solve(&mut model.graph, &model.constraints, &dormant)
            .map_err(|errors| self.report(errors))
            .map_err(|_| Reported)?;
        for (id, wanted) in read.nudged.into_iter().zip(wanted) {
            let (parameter, scalar) = (model.graph.parameter(id), model.graph.scalar(id));
            if (model.graph.value(scalar) - wanted).abs() > 1e-9 * wanted.abs() {
                let message =
                    format!("the constraints moved the edited `{}` to {}", parameter.name, model.graph.show(scalar));
                self.diagnostics.push(
                    Diagnostic::new(Code::NoEffect, message)
                        .hint("an unknown's value is only a guess; to fix it, rename `guess` to `expression`")
                        .at(&parameter.origin),
                );
            }
        }
        self.attempt(model.check_requirements(&model.graph))?;
        self.diagnostics.extend(solution.note(&model.constraints));
        Ok(Loaded { model: Arc::new(model), solution, bundle: None })
    }

    /// The part as a `feadel` document. The solid is built if references need their coordinates.
    pub fn export(&mut self, loaded: &Loaded, workshop: &mut Workshop) -> Result<String, Reported> {
        let locations = match feadel::needs_locations(&loaded.model) {
            true => workshop.build(self, &loaded.model, Options { locate: true, ..Options::default() }, |built| {
                Ok(std::mem::take(&mut built.locations))
            })?,
            false => Locations::default(),
        };
        Ok(feadel::write(&loaded.model, loaded.solution.freedoms, &locations, loaded.bundle.as_ref()).to_document())
    }
}
