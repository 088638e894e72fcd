//! Results of kernel work by their inputs, so that the next build of an edited part redoes only what the edit touches.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use glam::DAffine3;

use super::body::Body;
use super::call::Answers;
use crate::diagnostic::Result;
use crate::hash::Map;
use crate::model::{Argument, Content, Graph, Name, Node, Reference};

/// The bound on the memory's size, in faces of all its bodies. Past it, results are not kept.
const MOST_FACES: usize = 500_000;
/// A result is dropped when this many builds in a row have not used it. More than one lets `:undo` find the last state.
const IDLE_BUILDS: u32 = 3;

/// 128 bits of hash, so that two inputs never share one by chance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Key(u64, u64);

pub struct Fingerprint([DefaultHasher; 2]);

impl Fingerprint {
    pub fn new(purpose: &str) -> Self {
        let mut hashers = [DefaultHasher::new(), DefaultHasher::new()];
        hashers[1].write_u8(1);
        Self(hashers).with(purpose)
    }

    pub fn add(&mut self, value: impl Hash) {
        self.0.iter_mut().for_each(|hasher| value.hash(hasher));
    }

    pub fn with(mut self, value: impl Hash) -> Self {
        self.add(value);
        self
    }

    pub fn with_frame(self, frame: DAffine3) -> Self {
        self.with(frame.to_cols_array().map(f64::to_bits))
    }

    pub fn key(self) -> Key {
        Key(self.0[0].finish(), self.0[1].finish())
    }

    /// By its solved values. Names inside `base` count from there.
    fn add_argument(&mut self, argument: &Argument, graph: &Graph, base: &Name) {
        let relative = |name: &Name| name.after(base).map(str::to_owned).ok_or_else(|| name.clone());
        argument.visit(&mut |part| {
            self.add(std::mem::discriminant(part));
            part.scalars().iter().for_each(|scalar| self.add(graph.value(*scalar).to_bits()));
            match part {
                Argument::Text(text) | Argument::Symbol(text) | Argument::Record { kind: text, .. } => self.add(text),
                Argument::List(items) => self.add(items.len()),
                Argument::Reference(reference) => {
                    self.add((
                        std::mem::discriminant(&**reference),
                        reference.feature().map(relative),
                        reference.operands().len(),
                    ));
                    match &**reference {
                        Reference::Standard(standard) => self.add(standard.name()),
                        Reference::Curve { curve, .. } => self.add(relative(curve)),
                        Reference::Role { role, .. } => self.add(role),
                        Reference::Derived { by, .. } => self.add(by.name()),
                        Reference::Placed { placement, .. } => {
                            placement.parts().for_each(|(keyword, _)| self.add(keyword))
                        }
                        Reference::Located { points, .. } => {
                            points.iter().for_each(|point| self.add(point.map(f64::to_bits)))
                        }
                        Reference::Body | Reference::Feature(_) => {}
                    }
                }
                Argument::Scalar(_) | Argument::Vector(_) => {}
            }
        });
    }

    /// All of a node but its own name and place.
    pub fn add_content(&mut self, node: &Node, graph: &Graph, base: &Name) {
        self.add((node.kind(), node.arguments().len(), node.steps().len()));
        for argument in node.arguments() {
            self.add(&argument.name);
            self.add_argument(&argument.value, graph, base);
        }
        if let Content::Sketch { curves } = &node.content {
            for drawn in curves {
                self.add((drawn.name.after(base), drawn.guide, drawn.curve.kind()));
                drawn.curve.arguments().iter().for_each(|(_, value)| self.add_argument(value, graph, base));
            }
        }
        for step in node.steps() {
            self.add((step.operation, step.suppressed, step.node.name.after(base), step.node.placements.len()));
            for (keyword, part) in step.node.placements.iter().flat_map(|placement| placement.parts()) {
                self.add(keyword);
                self.add_argument(part, graph, base);
            }
            self.add_content(&step.node, graph, base);
        }
    }
}

/// What a piece of kernel work gave. Each kind of work fills in its own fields.
#[derive(Clone, Default)]
pub struct Outcome {
    pub body: Option<Rc<Body>>,
    pub tool: Option<Rc<Body>>,
    pub answers: Rc<Answers>,
    /// The positions of the cutting tools that removed nothing.
    pub idle_tools: Vec<usize>,
}

impl Outcome {
    fn faces(&self) -> usize {
        1 + self.body.iter().chain(&self.tool).map(|body| body.faces.len()).sum::<usize>()
    }
}

#[derive(Default)]
struct Entries {
    /// With the number of builds since each was last used.
    outcomes: Map<Key, (Outcome, u32)>,
    faces: usize,
}

/// It belongs to one kernel instance.
#[derive(Default)]
pub struct Memory(RefCell<Entries>);

impl Memory {
    pub fn recall(&self, key: Key) -> Option<Outcome> {
        let mut entries = self.0.borrow_mut();
        let (outcome, idle) = entries.outcomes.get_mut(&key)?;
        *idle = 0;
        Some(outcome.clone())
    }

    pub fn keep(&self, key: Key, outcome: &Outcome) {
        let mut entries = self.0.borrow_mut();
        if entries.faces + outcome.faces() <= MOST_FACES {
            entries.faces += outcome.faces();
            entries.outcomes.insert(key, (outcome.clone(), 0));
        }
    }

    pub fn body(&self, fingerprint: Fingerprint, make: impl FnOnce() -> Result<Body>) -> Result<Rc<Body>> {
        let key = fingerprint.key();
        if let Some(known) = self.recall(key).and_then(|outcome| outcome.body) {
            return Ok(known);
        }
        let body = Rc::new(make()?);
        self.keep(key, &Outcome { body: Some(body.clone()), ..Outcome::default() });
        Ok(body)
    }

    pub fn transformed(&self, body: &Rc<Body>, by: DAffine3) -> Result<Rc<Body>> {
        if by == DAffine3::IDENTITY {
            return Ok(body.clone());
        }
        self.body(Fingerprint::new("transformed").with(body.serial).with_frame(by), || Ok(body.transformed(by)?))
    }

    /// The same faces in a copy of the feature `from` that is called `to`.
    pub fn moved(&self, body: &Body, from: &Name, to: &Name) -> Result<Rc<Body>> {
        self.body(Fingerprint::new("moved").with((body.serial, from, to)), || {
            Ok(body.renamed(|names| super::naming::moved(names, from, to)))
        })
    }

    /// Lets go of what recent builds have not used.
    pub fn begin_build(&self) {
        let mut entries = self.0.borrow_mut();
        entries.outcomes.retain(|_, (_, idle)| std::mem::replace(idle, *idle + 1) < IDLE_BUILDS);
        entries.faces = entries.outcomes.values().map(|(outcome, _)| outcome.faces()).sum();
    }
}
