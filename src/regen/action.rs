//! Running a built-in feature, for the first time or as a pattern's copy, or recalling what it gave.

use std::rc::Rc;

use glam::DAffine3;

use super::body::Body;
use super::call::{Answers, Call};
use super::datum::Site;
use super::memory::{Fingerprint, Key, Outcome};
use super::{Regen, features};
use crate::diagnostic::{Code, Result};
use crate::kernel::Boolean;
use crate::model::{Argument, Content, Name, Node, Operation, Reference};

/// What a feature did to a body, kept so that a pattern can do it again.
#[derive(Clone)]
pub struct Action<'m> {
    pub name: Name,
    pub node: &'m Node,
    pub operation: Operation,
    /// How many bodies enclose the one that it worked on.
    pub depth: usize,
    /// Of a built-in feature. For a group it is the motion from where its tool was built.
    pub frame: DAffine3,
    pub answers: Rc<Answers>,
    /// A built-in feature is run again for each copy, since `through` and the like depend on the place.
    pub is_rebuilt: bool,
    pub tool: Option<Rc<Body>>,
    /// A pattern's item 0 is its original under a second name.
    pub same_as: Option<Name>,
    /// For a copy: how names in its original become its own, innermost pattern first.
    pub renames: Vec<Rename>,
    /// Stands for all that its last run depended on.
    pub key: Key,
}

#[derive(Clone)]
pub struct Rename {
    pub from: Name,
    pub to: Name,
}

impl<'m> Action<'m> {
    pub fn new(node: &'m Node, operation: Operation, depth: usize, frame: DAffine3) -> Self {
        let (name, answers) = (node.name.clone(), Rc::default());
        Self {
            name,
            node,
            operation,
            depth,
            frame,
            answers,
            is_rebuilt: true,
            tool: None,
            same_as: None,
            renames: Vec::new(),
            key: Key::default(),
        }
    }
}

impl<'m> Regen<'m> {
    /// What a feature did to the body that it was used on, apart from how its own solid was built.
    pub(super) fn actions_of(&self, feature: &Name) -> Vec<Action<'m>> {
        let within = || self.actions.iter().filter(|action| action.name.is_within(feature));
        let depth = within().map(|action| action.depth).min();
        within().filter(|action| Some(action.depth) == depth).cloned().collect()
    }

    pub(super) fn perform(&mut self, mut action: Action<'m>) -> Result<()> {
        let Action { node, operation, .. } = action;
        let tool = match action.tool.as_ref().filter(|_| !action.is_rebuilt) {
            Some(tool) => Some(self.memory.transformed(tool, action.frame)?),
            None => {
                let outcome = self.recall_or_run(&mut action)?;
                outcome.body.into_iter().for_each(|changed| self.replace_body(changed, node));
                (action.answers, action.tool) = (outcome.answers, outcome.tool.clone());
                outcome.tool
            }
        };
        let boolean = match operation {
            Operation::Guide => {
                self.guides.extend(tool.map(|guide| (action.name.clone(), guide)));
                self.guide_actions.insert(action.name.clone(), action);
                return Ok(());
            }
            Operation::Unite => Boolean::Unite,
            Operation::Intersect => Boolean::Intersect,
            _ => Boolean::Subtract,
        };
        let name = action.name.clone();
        if action.tool.is_some() || !(features::is_pattern(node) || node.kind() == "material") {
            self.actions.push(action);
        }
        tool.map_or(Ok(()), |tool| self.combine(boolean, tool, node, name))
    }

    fn recall_or_run(&mut self, action: &mut Action<'m>) -> Result<Outcome> {
        if !self.level().members.is_empty() {
            self.flush()?;
        }
        let key = self.key_of(action)?;
        action.key = key.unwrap_or_else(|| Fingerprint::new("once").with(Body::next_serial()).key());
        if let Some(known) = key.and_then(|key| self.memory.recall(key)) {
            return Ok(known);
        }
        let said = self.diagnostics.len();
        let Action { node, operation, frame, .. } = *action;
        let mut call = Call {
            regen: self,
            node,
            name: action.name.clone(),
            operation,
            frame,
            answers: Answers::clone(&action.answers),
            renames: &action.renames,
        };
        let (effect, answers) = (features::run(&mut call)?, Rc::new(call.answers));
        let outcome = match effect {
            features::Effect::Done => Outcome { answers, ..Outcome::default() },
            features::Effect::Changed(body) => Outcome { body: Some(body), answers, ..Outcome::default() },
            // Even in place it is copied, since features of one size share their solid.
            features::Effect::Tool(tool) => {
                Outcome { tool: Some(Rc::new(tool.transformed(frame)?)), answers, ..Outcome::default() }
            }
        };
        // A warning would not be given again from memory.
        let is_quiet = self.diagnostics[said..].iter().all(|said| said.code != Code::Doubtful);
        key.into_iter().filter(|_| is_quiet).for_each(|key| self.memory.keep(key, &outcome));
        Ok(outcome)
    }

    /// `None` for a run that does more than give a result, and so must not be skipped.
    fn key_of(&mut self, action: &Action<'m>) -> Result<Option<Key>> {
        let (node, mut references) = (action.node, Vec::new());
        node.arguments().iter().for_each(|argument| {
            argument.value.visit(&mut |part| {
                if let Argument::Reference(reference) = part {
                    references.push(reference.clone())
                }
            })
        });
        let is_by_coordinates = references.iter().any(|reference| matches!(**reference, Reference::Located { .. }));
        if !self.options.is_incremental
            || self.options.locate
            || is_by_coordinates
            || !features::only_gives_a_result(node)
        {
            return Ok(None);
        }
        let mut fingerprint =
            Fingerprint::new("feature").with((action.key, &action.name, action.operation)).with_frame(action.frame);
        fingerprint.add_content(node, &self.graph, &Name::default());
        if features::reads_the_body(node, action.operation)
            || references.iter().any(|reference| reference.selects() || matches!(**reference, Reference::Body))
        {
            self.flush()?;
            self.levels.iter().for_each(|level| fingerprint.add(level.body.as_ref().map(|body| body.serial)));
        } else if node.kind() == "trim"
            || node
                .arguments()
                .iter()
                .flat_map(|argument| argument.value.scalars())
                .any(|scalar| self.graph.value(*scalar).is_infinite())
        {
            for level in &self.levels {
                fingerprint.add(
                    level
                        .bounds()?
                        .map(|bounds| [bounds.min, bounds.max].map(|corner| corner.to_array().map(f64::to_bits))),
                );
            }
        }
        let site = Site { frame: action.frame, user: action.name.clone(), span: node.origin.span };
        // A copy runs on its original's answers, which its key stands for already.
        for name in references.iter().filter_map(|reference| reference.feature()).filter(|_| action.renames.is_empty())
        {
            fingerprint.add(self.guides.get(name).map(|guide| guide.serial));
            let Ok((frame, original)) = self.frame_of(name) else { return Ok(None) };
            fingerprint = fingerprint.with_frame(frame);
            if let Some(sketch) =
                self.nodes.get(&original).filter(|node| matches!(node.content, Content::Sketch { .. }))
            {
                fingerprint = fingerprint.with_frame(self.sketch(name, &site)?.0);
                fingerprint.add_content(sketch, &self.graph, &Name::default());
            }
        }
        if node.kind() == "import_step" {
            fingerprint.add(&self.model.files);
        }
        Ok(Some(fingerprint.key()))
    }
}
