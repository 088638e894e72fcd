//! Writing other systems' dialects. Every document is read back and rebuilt, and is given out only if its solid is the
//! part's own.

use std::sync::Arc;

use super::super::{Loaded, Reported, Request, Session, Workshop};
use crate::diagnostic::{Code, Diagnostic};
use crate::exchange::diff::Fingerprint;
use crate::exchange::{
    Bundle, BundleLibrary, Bundled, Dialect, Written, featureml, implicit, lower, macro_parametric, xml,
};
use crate::model::{Content, Model, Node, Operation};
use crate::regen::Options;

enum Failure {
    /// The part itself does not build, or the writer knows that it cannot hold a feature.
    Said(Vec<Diagnostic>),
    /// What went wrong on the way there and back.
    Differs(String),
}

fn first_error(session: &Session) -> String {
    session
        .diagnostics
        .iter()
        .find(|diagnostic| diagnostic.is_error())
        .map_or(String::new(), |error| error.message.clone())
}

fn read_back(text: &str, model: &Model, workshop: &mut Workshop) -> Result<Fingerprint, String> {
    let mut session = Session::default();
    let files = model.files.iter().map(|(path, text)| (path.to_string(), text.as_bytes().to_vec())).collect();
    let bundle = Bundle { modules: vec![Bundled { files, ..Bundled::default() }], ..Bundle::default() };
    let mut library = BundleLibrary { bundle: &bundle, holder: "" };
    let root = xml::parse(session.sources.add("", text), text).map_err(|error| error.message)?;
    let loaded = session.translate(&Request::default(), &root, "0".into(), &mut library);
    let shape = loaded.and_then(|loaded| session.fingerprint(&loaded.model, workshop));
    shape.map_err(|Reported| format!("read back, {}", first_error(&session)))
}

/// With the warnings of the part's own build.
fn attempt(
    model: &Arc<Model>,
    dialect: Dialect,
    workshop: &mut Workshop,
) -> Result<(Written, Vec<Diagnostic>), Failure> {
    let is_nested = model.walk().any(|step| step.operation != Operation::Modify && !step.node.steps().is_empty());
    let (mut own, mut listed, mut original) = (Session::default(), model.clone(), None);
    if is_nested && dialect != Dialect::Implicit {
        let built = workshop.build(&mut own, model, Options::default(), |built| {
            let mut depths = Default::default();
            lower::through_depths(&built.solid()?.deeds(), &mut depths)?;
            Ok((Fingerprint::of(built.solid()?)?, depths))
        });
        let (shape, depths) = built.map_err(|Reported| Failure::Said(own.diagnostics.clone()))?;
        original = Some(shape);
        lower::flatten(&mut Arc::make_mut(&mut listed).steps, Operation::Unite, &depths);
    }
    let (mut session, part) = (Session::default(), model.clone());
    let built = workshop.build(&mut session, &listed, Options::default(), move |built| {
        let (solid, deeds) = (built.solid()?, built.solid()?.deeds());
        let written = match dialect {
            Dialect::Implicit => implicit::write(&deeds, &part.name),
            Dialect::Macro => macro_parametric::write(&lower::listed(deeds), &solid.guides(), &part),
            Dialect::FeatureMl => featureml::write(&lower::listed(deeds)),
        };
        Ok((Fingerprint::of(solid)?, written))
    });
    let (shape, written) = match built {
        Ok(built) => built,
        Err(Reported) if original.is_none() => return Err(Failure::Said(session.diagnostics)),
        Err(Reported) => {
            return Err(Failure::Differs(format!("as a plain list of features, {}", first_error(&session))));
        }
    };
    if let Some(difference) = original.as_ref().and_then(|original| original.difference(&shape)) {
        return Err(Failure::Differs(format!("as a plain list of features, {difference}")));
    }
    let written = written.map_err(|refusal| Failure::Said(vec![refusal]))?;
    match shape.difference(&read_back(&written.text, model, workshop).map_err(Failure::Differs)?) {
        Some(difference) => Err(Failure::Differs(format!("read back, {difference}"))),
        None => Ok((written, if original.is_some() { own.diagnostics } else { session.diagnostics })),
    }
}

/// The statement from which on the part no longer comes back the same.
fn culprit<'m>(model: &'m Model, dialect: Dialect, workshop: &mut Workshop) -> Option<&'m Node> {
    let counts: Vec<usize> = (1..model.steps.len()).collect();
    let sound = counts.partition_point(|count| {
        let beginning = Model { steps: model.steps[..*count].to_vec(), requirements: Vec::new(), ..model.clone() };
        !matches!(attempt(&Arc::new(beginning), dialect, workshop), Err(Failure::Differs(_)))
    });
    model.steps.get(sound).map(|step| &step.node)
}

/// What no other dialect holds.
fn lost_intent(model: &Model) -> Vec<String> {
    let has = |test: fn(&Node) -> bool| model.walk().any(|step| test(&step.node));
    let losses = [
        (model.graph.parameters().next().is_some(), "parameters and their expressions"),
        (model.constraints.iter().any(|constraint| !constraint.implied), "equations and dimensions"),
        (!model.requirements.is_empty(), "requirements"),
        (has(|node| matches!(node.content, Content::Group { definition: Some(_), .. })), "user-defined features"),
        (has(|node| node.kind() == "material"), "the material"),
        (
            has(|node| matches!(node.kind(), "move" | "rotate" | "reflect" | "scale")),
            "moves of the body (folded into its features)",
        ),
        (model.walk().any(|step| step.suppressed), "suppressed features"),
    ];
    losses.into_iter().filter(|(is_lost, _)| *is_lost).map(|(_, loss)| loss.into()).collect()
}

impl Session {
    pub fn fingerprint(&mut self, model: &Arc<Model>, workshop: &mut Workshop) -> Result<Fingerprint, Reported> {
        workshop.build(self, model, Options::default(), |built| Fingerprint::of(built.solid()?))
    }

    pub fn export_foreign(
        &mut self,
        loaded: &Loaded,
        dialect: Dialect,
        workshop: &mut Workshop,
    ) -> Result<String, Reported> {
        let model = &loaded.model;
        let holds =
            |operation| lower::is_plain(operation) || (operation, dialect) == (Operation::Guide, Dialect::Macro);
        if let Some(step) = model.walk().find(|step| !step.suppressed && !holds(step.operation)) {
            let message = format!(
                "{} cannot be exported: {} has no `{}`",
                step.node.title(),
                dialect.title(),
                step.operation.keyword()
            );
            let error =
                Diagnostic::new(Code::Dialect, message).hint("use `--format feadel`, or export one part with `--part`");
            return Err(self.fail(error.at(&step.node.origin)));
        }
        let problem = match attempt(model, dialect, workshop) {
            Ok((written, warnings)) => {
                let losses = [lost_intent(model), written.losses].concat();
                let note = Diagnostic::new(
                    Code::Lowered,
                    format!("{} keeps the shape, but not: {}", dialect.title(), losses.join("; ")),
                );
                let note = (!losses.is_empty()).then(|| note.hint("`--format feadel` keeps everything"));
                self.diagnostics.extend(warnings.into_iter().chain(note).chain(written.notes));
                return Ok(written.text);
            }
            Err(Failure::Said(diagnostics)) => {
                self.diagnostics.extend(diagnostics);
                return Err(Reported);
            }
            Err(Failure::Differs(problem)) => problem,
        };
        let node = culprit(model, dialect, workshop);
        let message = format!(
            "{} cannot be exported: {} would change its shape",
            node.map_or("the part".into(), Node::title),
            dialect.title()
        );
        let error = Diagnostic::new(Code::Dialect, message).hint(problem);
        let error = error.hint("leave it out with `--without`, or use `--format feadel`, which holds everything");
        Err(self.fail(error.at(node.map_or(&model.origin, |node| &node.origin))))
    }
}
