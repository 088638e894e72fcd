//! Part of a model, for selective exchange.

use crate::diagnostic::{Code, Diagnostic, Result, listed, nearest};
use crate::hash::Set;
use crate::model::{Content, Definition, Model, Name, Node, Operation, Reference, Scalar, Step};

/// Each word is the name of a feature, or a kind such as `fillet` or `Boss`.
pub struct Selection<'w> {
    pub only: &'w [String],
    pub without: &'w [String],
}

/// What of a model is to be exported.
pub struct Portion<'w> {
    pub selection: Selection<'w>,
    /// The name of a sub-tree.
    pub udf: Option<&'w str>,
    pub is_solved: bool,
}

fn matches(word: &str, node: &Node) -> bool {
    node.kind() == word || node.name.is_within(&Name::new(word))
}

/// The features and sketches that a node names, apart from its sub-tree.
fn named_by(node: &Node) -> Vec<Name> {
    let mut names = Vec::new();
    node.for_each_argument(&mut |part| names.extend(part.as_reference().and_then(Reference::feature).cloned()));
    names
}

fn is_sketch(node: &Node) -> bool {
    matches!(node.content, Content::Sketch { .. })
}

fn remove(steps: &mut Vec<Step>, dropped: &Set<Name>) {
    steps.retain(|step| !dropped.contains(&step.node.name));
    for step in steps {
        if let Content::Group { steps, .. } = &mut step.node.content {
            remove(steps, dropped);
        }
    }
}

impl Selection<'_> {
    pub fn is_everything(&self) -> bool {
        self.only.is_empty() && self.without.is_empty()
    }

    fn check_words(&self, model: &Model) -> Result<()> {
        let is_unknown = |word: &&String| word.is_empty() || !model.walk().any(|step| matches(word, &step.node));
        let Some(word) = self.only.iter().chain(self.without).find(is_unknown) else { return Ok(()) };
        let known = model.walk().flat_map(|step| [step.node.name.as_str(), step.node.kind()]);
        let hint = nearest(word, known)
            .map_or("`feadel tree` shows the names and kinds".into(), |near| format!("did you mean `{near}`?"));
        Err(Diagnostic::new(Code::Setting, format!("no feature of the part has the name or the kind `{word}`"))
            .hint(hint))
    }

    /// Adds what is left out of `steps` to `dropped`, and says whether anything is kept. Sketches are decided later.
    fn sift(&self, steps: &[Step], is_wanted: bool, dropped: &mut Set<Name>) -> bool {
        let mut keeps_any = false;
        for node in steps.iter().map(|step| &step.node) {
            let named_in = |words: &[String]| words.iter().any(|word| matches(word, node));
            let is_wanted = is_wanted || named_in(self.only);
            if is_sketch(node) && !named_in(self.without) {
                continue;
            }
            let has_features = node.steps().iter().any(|step| !is_sketch(&step.node));
            match !named_in(self.without)
                && if has_features { self.sift(node.steps(), is_wanted, dropped) } else { is_wanted }
            {
                true => keeps_any = true,
                false => drop(dropped.insert(node.name.clone())),
            }
        }
        keeps_any
    }

    /// A sketch goes with the features that use it. Requirements on the shape are dropped, since it is another now.
    pub fn apply(&self, model: &Model) -> Result<Model> {
        self.check_words(model)?;
        let mut dropped = Set::default();
        self.sift(&model.steps, self.only.is_empty(), &mut dropped);
        let is_dropped = |name: &Name, dropped: &Set<Name>| name.prefixes().any(|prefix| dropped.contains(&prefix));
        let nodes: Vec<&Node> = model.walk().map(|step| &step.node).collect();
        let (mut used, mut needed) = (Set::<Name>::default(), Set::<Name>::default());
        for node in nodes.iter().rev() {
            let is_named = self.only.iter().any(|word| matches(word, node)) && !used.contains(&node.name);
            let is_idle =
                !needed.contains(&node.name) && !is_named && (used.contains(&node.name) || !self.only.is_empty());
            if (is_sketch(node) && is_idle) || matches!(node.content, Content::Measurement { .. }) {
                dropped.insert(node.name.clone());
            }
            used.extend(named_by(node));
            needed.extend(named_by(node).into_iter().filter(|_| !is_dropped(&node.name, &dropped)));
        }
        let mut kept = model.clone();
        remove(&mut kept.steps, &dropped);
        let broken = kept.walk().filter(|step| !step.suppressed).filter_map(|step| {
            Some((&step.node, named_by(&step.node).into_iter().find(|name| is_dropped(name, &dropped))?))
        });
        if let Some(error) = inconsistency(&broken.collect::<Vec<_>>()) {
            return Err(error);
        }
        let first = kept.walk().find(|step| !step.suppressed && matches!(step.node.content, Content::Builtin { .. }));
        if first.is_none_or(|first| first.operation != Operation::Unite) {
            let error = Diagnostic::new(Code::NothingToBuild, "the selection does not begin with a solid");
            let error = error.hint("keep the feature that the others work on");
            return Err(first
                .into_iter()
                .fold(error, |error, first| error.label(first.node.origin.span, "this needs a body")));
        }
        let graph = &model.graph;
        kept.requirements
            .retain(|own| !graph.depends_on_measurement(own.condition) && !is_dropped(&own.owner, &dropped));
        for own in &mut kept.requirements {
            own.purpose = own.purpose.mapped(|value| (!graph.depends_on_measurement(value)).then_some(value));
        }
        let measured = graph.parameters().filter(|(_, parameter)| matches!(parameter.definition, Definition::Measured));
        for (id, parameter) in measured {
            kept.graph.parameter_mut(id).definition = Definition::Given(Scalar::constant(0.0, parameter.sort));
        }
        Ok(kept)
    }
}

/// Each is a feature that is kept, with one that it refers to and that is not.
fn inconsistency(broken: &[(&Node, Name)]) -> Option<Diagnostic> {
    let missing: std::collections::BTreeSet<&Name> = broken.iter().map(|(_, name)| name).collect();
    let users =
        listed(broken.iter().map(|(node, _)| if node.name.is_made_up() { node.kind() } else { node.name.as_str() }));
    let verb = if broken.len() == 1 { "depends" } else { "depend" };
    let error = Diagnostic::new(
        Code::LostReference,
        format!("{users} {verb} on {}, which the selection leaves out", listed(&missing)),
    );
    let error = broken
        .iter()
        .take(16)
        .fold(error, |error, (node, name)| error.label(node.origin.span, format!("this uses `{name}`")));
    (!broken.is_empty()).then(|| error.hint("leave these out too, or keep what they use"))
}

/// Every unknown becomes the value that was found for it, and the constraints are dropped.
pub fn solved(model: &Model) -> Model {
    let (graph, mut fixed) = (&model.graph, Model { constraints: Vec::new(), ..model.clone() });
    for (id, parameter) in graph.parameters().filter(|(_, own)| matches!(own.definition, Definition::Unknown { .. })) {
        let own = fixed.graph.parameter_mut(id);
        own.definition = Definition::Given(Scalar::constant(graph.value(graph.scalar(id)), parameter.sort));
        own.nominal = None;
    }
    fixed
}
