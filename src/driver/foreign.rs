//! Documents in other systems' dialects. A reader writes source, which is then evaluated like any other.

mod edges;
mod export;
mod portion;
mod relocate;

use std::sync::Arc;

use super::{FileLibrary, Loaded, Reported, Request, Session, Workshop, stem};
use crate::check::{Library, ModuleText};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::exchange::script::Translation;
use crate::exchange::xml::Element;
use crate::exchange::{Bundle, featureml, implicit, macro_parametric};
use crate::model::{Definition, Model, Name, Step};
use crate::regen::Options;
use crate::syntax::format::formatted;

/// An unknown that ends further than this from the sender's value, in millimetres, has been moved.
const MOVED: f64 = 1e-6;

impl Session {
    pub(super) fn load_foreign(&mut self, request: &Request, root: &Element) -> Result<Loaded, Reported> {
        let mut library = FileLibrary::new(&[]);
        let key = library.text(&request.file, String::new()).key;
        self.translate(request, root, key, &mut library)
    }

    /// `library` knows the document as `key`, and gives the files that it names.
    fn translate(
        &mut self,
        request: &Request,
        root: &Element,
        key: String,
        library: &mut dyn Library,
    ) -> Result<Loaded, Reported> {
        let (name, is_implicit) = (stem(&request.file), implicit::ROOTS.contains(&&*root.name));
        let read = match &*root.name {
            macro_parametric::ROOT => macro_parametric::read,
            featureml::ROOT => featureml::read,
            _ if is_implicit => implicit::read,
            other => {
                let hint = "the root is <feadel>, <MACRO_PARAMETRICS>, <part>, <featureNode> or <PART_DOCUMENT>";
                return Err(
                    self.fail(root.fault(format!("<{other}> is not the root of a dialect that feadel reads"), hint))
                );
            }
        };
        let mut translation = Translation { keep_going: request.keep_going, ..Translation::default() };
        let result = read(root, name.split('.').next().unwrap_or(&name), &mut translation);
        self.diagnostics.append(&mut translation.diagnostics);
        self.attempt(result)?;

        let (text, elements) = translation.render();
        let line_starts: Vec<usize> = text.match_indices('\n').map(|(end, _)| end + 1).collect();
        let (title, known) = (format!("{} ({name}.fdl)", request.file.display()), self.diagnostics.len());
        let recipe =
            Bundle { name, part: request.part.clone(), settings: request.settings.clone(), modules: Vec::new() };
        let loaded = self.evaluate(ModuleText { key, name: title.clone(), text }, library, recipe);
        let place = |span: Span| match self.sources.name(span.file) == title {
            true => {
                let line = line_starts.partition_point(|start| *start <= span.start as usize);
                elements.get(line).copied().flatten().or(root.span).unwrap_or(span)
            }
            false => span,
        };
        self.diagnostics[known..].iter_mut().for_each(|diagnostic| relocate::diagnostic(diagnostic, &place));
        let mut loaded = loaded?;
        let model = Arc::make_mut(&mut loaded.model);
        relocate::model(model, &place);
        if is_implicit {
            implicit::limit_reach(&mut model.steps, &model.graph);
        }
        if request.settings.is_empty() {
            self.diagnostics.extend(moved_point(model));
        }
        loaded
            .bundle
            .iter_mut()
            .flat_map(|bundle| &mut bundle.modules)
            .for_each(|module| module.text = formatted(&module.text));
        Ok(loaded)
    }

    /// The part with every modifying feature that fails suppressed. The failures are reported.
    pub fn without_failures(&mut self, mut loaded: Loaded, workshop: &mut Workshop) -> Result<Loaded, Reported> {
        fn suppress(steps: &mut [Step], names: &[Name]) {
            for step in steps {
                step.suppressed |= names.contains(&step.node.name);
                if let crate::model::Content::Group { steps, .. } = &mut step.node.content {
                    suppress(steps, names);
                }
            }
        }
        let options = Options { keep_going: true, ..Options::default() };
        let mut failed = workshop.build(self, &loaded.model, options, |built| Ok(built.solid()?.inactive()))?;
        failed.retain(|name| loaded.model.walk().any(|step| step.node.name == *name && !step.suppressed));
        suppress(&mut Arc::make_mut(&mut loaded.model).steps, &failed);
        for name in failed {
            // Its source stays of use if the statement can be told from all others.
            let statement = format!("apply {} = ", name.last());
            loaded
                .bundle
                .take_if(|bundle| bundle.modules.len() > 1 || bundle.modules[0].text.matches(&statement).count() != 1);
            for module in loaded.bundle.iter_mut().flat_map(|bundle| &mut bundle.modules) {
                module.text = formatted(&module.text.replace(&statement, &format!("suppress {statement}")));
            }
        }
        Ok(loaded)
    }
}

/// The sender's coordinates are its solution, so a point that the constraints move shows that the two disagree.
fn moved_point(model: &Model) -> Option<Diagnostic> {
    let graph = &model.graph;
    let (_, moved) = graph.parameters().find(|(id, parameter)| {
        matches!(parameter.definition, Definition::Unknown { guess } if (graph.value(guess) - graph.value(graph.scalar(*id))).abs() > MOVED)
    })?;
    let warning =
        Diagnostic::new(Code::NoEffect, "the constraints of a sketch do not hold for its coordinates, and moved them");
    Some(
        warning
            .hint("the shape may differ from the sender's; correct the constraint or the coordinates")
            .at(&moved.origin),
    )
}
