//! What regeneration did, feature by feature and in the coordinates of the finished part, for the writers of other
//! systems' formats. Patterns are unrolled, and a move of the body is folded into the features before it.

mod guide;
mod pick;
mod section;

use std::rc::Rc;

use glam::{DAffine3, DVec3};
pub use guide::Operand;
pub use pick::{EdgeCourse, FaceLabel, PickedEdge};
pub use section::{Drawn, Figure, Loop, Section};

use super::body::Body;
use super::call::{Answer, Answers};
pub use super::datum::{Axis, frame};
pub use super::naming::{FaceName, Lineage};
use super::{Action, Regen, Solid, features};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::kernel::Bounds;
use crate::model::{Argument, Content, Name, Node, Operation, Sort};

/// One run of a built-in feature, or a solid that was built alone from `inner`.
#[derive(Clone)]
pub struct Deed<'t> {
    /// The node's own, or that of its copy.
    pub name: Name,
    pub node: &'t Node,
    pub operation: Operation,
    /// It may mirror and scale.
    pub frame: DAffine3,
    pub inner: Vec<Deed<'t>>,
    pub copy: Option<Copied<'t>>,
    regen: &'t Regen<'t>,
    answers: Rc<Answers>,
    tool: Option<Rc<Body>>,
    /// The body that it met, apart from tools that were combined along with its own, if the build still remembers it.
    before: Option<Rc<Body>>,
    /// From the coordinates of `tool` and `before` to those of the finished part.
    drift: DAffine3,
    /// The copies of groups that it lies in, innermost first, each after its original.
    lineage: Vec<[Name; 2]>,
}

#[derive(Clone)]
pub struct Copied<'t> {
    pub pattern: &'t Node,
    pub indices: Vec<usize>,
    /// The deed that it repeats.
    pub source: Name,
    pub motion: DAffine3,
}

/// The frame that the language gives a flat face of a part.
pub fn face_frame(point: DVec3, normal: DVec3) -> DAffine3 {
    super::datum::face_frame(point, normal, DAffine3::IDENTITY)
}

impl<'t> Deed<'t> {
    fn of(regen: &'t Regen<'t>, action: &Action<'t>) -> Self {
        Self {
            name: action.name.clone(),
            node: action.node,
            operation: action.operation,
            frame: action.frame,
            inner: Vec::new(),
            copy: None,
            regen,
            answers: action.answers.clone(),
            tool: action.tool.clone(),
            before: None,
            drift: DAffine3::IDENTITY,
            lineage: Vec::new(),
        }
    }

    /// Empty for a group, whose definition may have the name of a built-in feature.
    pub fn kind(&self) -> &str {
        if self.inner.is_empty() { self.node.kind() } else { "" }
    }

    pub fn scale(&self) -> f64 {
        self.frame.x_axis.length()
    }

    pub fn is_mirrored(&self) -> bool {
        self.frame.matrix3.determinant() < 0.0
    }

    pub fn argument(&self, name: &str) -> Option<&'t Argument> {
        self.node.arguments().iter().find(|argument| &*argument.name == name).map(|argument| &argument.value)
    }

    /// 0 if it was not given. A length is as it is in the finished part.
    pub fn number(&self, name: &str) -> f64 {
        let value = |scalar| self.regen.graph.value(scalar);
        let scalar = self.argument(name).and_then(Argument::as_scalar);
        scalar.map_or(0.0, |scalar| value(scalar) * if scalar.sort == Sort::LENGTH { self.scale() } else { 1.0 })
    }

    /// The error for something that a dialect cannot hold.
    pub fn refusal(&self, problem: &str) -> Diagnostic {
        Diagnostic::new(Code::Dialect, format!("{} cannot be exported: {problem}", self.node.title()))
            .hint("leave it out with `--without`, or use `--format feadel`, which holds everything")
            .at(&self.node.origin)
    }

    fn answer(&self, name: &str) -> Result<&Answer> {
        self.answers.get(name).ok_or_else(|| self.unresolved(name))
    }

    fn unresolved(&self, name: &str) -> Diagnostic {
        self.refusal(&format!("this dialect has no form for its `{name}`"))
    }

    pub fn axis(&self, name: &str) -> Result<Axis> {
        match self.answer(name)? {
            Answer::Axis(axis) => Ok(axis.transformed(self.frame)),
            Answer::Vector(direction) => {
                Ok(Axis { origin: DVec3::ZERO, direction: *direction }.transformed(self.frame))
            }
            _ => Err(self.unresolved(name)),
        }
    }

    /// Right-handed and of unit scale.
    pub fn plane(&self, name: &str) -> Result<DAffine3> {
        let Answer::Plane(plane) = self.answer(name)? else { return Err(self.unresolved(name)) };
        Ok(Section::new(self.frame * *plane, Vec::new()).plane)
    }

    /// Of the solid that it added or cut, in the coordinates of `plane`.
    pub fn extent(&self, plane: DAffine3) -> Result<Bounds> {
        let tool = self.tool.as_ref().ok_or_else(|| self.unresolved("solid"))?;
        let bounds = tool.shape.transformed(plane.inverse() * self.drift)?.tight_bounds()?;
        let tidy = |corner: DVec3| corner.map(super::solid::tidy_length);
        Ok(Bounds { min: tidy(bounds.min), max: tidy(bounds.max) })
    }

    fn repeated(&self, from: &Name, to: &Name, motion: DAffine3) -> Self {
        Self {
            name: self.name.moved(from, to),
            frame: motion * self.frame,
            drift: motion * self.drift,
            inner: self.inner.iter().map(|inner| inner.repeated(from, to, motion)).collect(),
            copy: None,
            before: None,
            lineage: self.lineage.iter().cloned().chain([[from.clone(), to.clone()]]).collect(),
            ..self.clone()
        }
    }
}

/// A pattern's item 0, with all that its copies repeat.
struct Original<'t> {
    name: Name,
    frame: DAffine3,
    inner: Vec<Deed<'t>>,
}

impl<'m> Regen<'m> {
    /// The body before each action on the part's own body, matched from the end since the history is bounded.
    fn bodies_before(&self) -> Vec<Option<Rc<Body>>> {
        let changes = self.levels[0].history.iter();
        let mut met =
            changes.flat_map(|change| change.nodes.iter().map(|node| (*node, &change.before))).rev().peekable();
        let before = |action: &Action| {
            let is_own = action.depth == 1 && action.same_as.is_none();
            met.next_if(|(node, _)| is_own && std::ptr::eq(*node, action.node)).map(|(_, body)| body.clone())
        };
        let mut bodies: Vec<_> = self.actions.iter().rev().map(before).collect();
        bodies.reverse();
        bodies
    }

    /// The pattern that made this copy, its indices, and the name of its counterpart in item 0.
    fn place_in_pattern(&self, name: &Name) -> Option<(&'m Node, Vec<usize>, Name, Name)> {
        let item = name.prefixes().filter(|prefix| self.copies.contains_key(prefix)).last()?;
        let pattern = item.prefixes().skip(1).find_map(|prefix| self.nodes.get(&prefix))?;
        let indices: Vec<usize> =
            item.after(&pattern.name)?.split(['[', ']']).filter_map(|index| index.parse().ok()).collect();
        let first = indices.iter().fold(pattern.name.clone(), |first, _| first.index(0));
        Some((pattern, indices, name.moved(&item, &first), name.moved(&item, &self.copies[&item].of)))
    }
}

impl Solid<'_> {
    /// The features that were suppressed or skipped.
    pub fn inactive(&self) -> Vec<Name> {
        self.regen.inactive.iter().map(|node| node.name.clone()).collect()
    }

    pub fn deeds(&self) -> Vec<Deed<'_>> {
        let regen = &self.regen;
        let mut done: Vec<(usize, Deed)> = Vec::new();
        let mut originals: crate::hash::Map<Name, Original> = Default::default();
        let mut drift = DAffine3::IDENTITY;
        for (action, before) in regen.actions.iter().zip(regen.bodies_before()) {
            let is_builtin = matches!(action.node.content, Content::Builtin { .. });
            let place = regen.place_in_pattern(&action.name);
            let mut deed = Deed { before, drift, ..Deed::of(regen, action) };
            match place {
                None if is_builtin => {
                    drift = regen.frames.get(&action.name).map_or(drift, |frame| action.frame * frame.inverse());
                    deed.drift = drift;
                }
                None => {
                    let own = done.iter().rposition(|(depth, _)| *depth <= action.depth).map_or(0, |last| last + 1);
                    deed.inner = done.drain(own..).map(|(_, inner)| inner).collect();
                    drift = action.frame;
                    deed.drift = drift;
                }
                Some((_, indices, _, source)) if indices.iter().all(|index| *index == 0) => {
                    let level = done.iter().rev().take_while(|(depth, _)| *depth == action.depth).map(|(_, deed)| deed);
                    let mut inner: Vec<Deed> = match source == Name::default() {
                        true => level.cloned().collect(),
                        false if is_builtin && !features::is_pattern(action.node) => Vec::new(),
                        false => {
                            let twin = find(done.iter().map(|(_, deed)| deed), &source).map(|twin| &twin.inner);
                            let twin = twin.or(originals.get(&source).map(|original| &original.inner));
                            twin.into_iter().flatten().rev().cloned().collect()
                        }
                    };
                    inner.reverse();
                    originals.insert(action.name.clone(), Original { name: source, frame: action.frame, inner });
                    continue;
                }
                Some((pattern, indices, first, source)) => {
                    // A twin lies where another item does, and has a second name there.
                    let Some(original) = originals.get(&first).filter(|_| action.same_as.is_none()) else { continue };
                    let motion = action.frame * original.frame.inverse();
                    let repeat = |inner| Deed::repeated(inner, &original.name, &action.name, motion);
                    deed.inner = original.inner.iter().map(repeat).collect();
                    deed.copy = Some(Copied { pattern, indices, source, motion });
                }
            }
            if !matches!(deed.kind(), "move" | "rotate" | "reflect" | "scale" | "material") {
                done.push((action.depth, deed));
            }
        }
        done.into_iter().map(|(_, deed)| deed).collect()
    }
}

fn find<'d, 't>(deeds: impl DoubleEndedIterator<Item = &'d Deed<'t>>, name: &Name) -> Option<&'d Deed<'t>> {
    deeds.rev().find_map(|deed| match deed.name == *name {
        true => Some(deed),
        false => find(deed.inner.iter(), name),
    })
}
