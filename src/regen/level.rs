//! The body being built. Booleans that cannot affect one another wait, and go to the kernel as one.

use std::collections::VecDeque;
use std::rc::Rc;

use super::Regen;
use super::assembly::{Material, Member};
use super::body::Body;
use super::boolean::combine;
use super::datum::Site;
use super::graft::grafted;
use super::mate::Mates;
use super::memory::{Fingerprint, Outcome};
use super::prism::pierced;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::kernel::{Boolean, Bounds, Part};
use crate::model::{Argument, Name, Node, Reference};

/// How many changes back a lost reference is traced.
const REMEMBERED: usize = 400;
/// Things nearer than this could touch.
pub const CLEAR: f64 = 1e-4;

/// The part's own body, or that of a feature which is built alone.
#[derive(Clone, Default)]
pub struct Level<'m> {
    pub name: Name,
    pub body: Option<Rc<Body>>,
    pub history: VecDeque<Change<'m>>,
    waiting: Vec<Waiting<'m>>,
    /// Whether this is a placed part, which is built in its own frame.
    pub is_placed: bool,
    pub material: Option<Material>,
    /// Of an assembly. Its `body` is then all of these side by side.
    pub members: Vec<Member>,
    pub mates: Mates,
    /// Whether `body` lags behind the members.
    pub is_stale: bool,
}

#[derive(Clone)]
struct Waiting<'m> {
    operation: Boolean,
    tool: Rc<Body>,
    bounds: Bounds,
    node: &'m Node,
    /// The node's own, or that of its copy.
    name: Name,
}

#[derive(Clone)]
pub struct Change<'m> {
    pub before: Rc<Body>,
    /// With the tools, if it was a boolean.
    pub operation: Option<Boolean>,
    pub tools: Vec<Rc<Body>>,
    pub nodes: Vec<&'m Node>,
}

impl<'m> Level<'m> {
    pub fn new(name: Name) -> Self {
        Self { name, ..Self::default() }
    }

    fn record(&mut self, after: Rc<Body>, operation: Option<Boolean>, tools: Vec<Rc<Body>>, nodes: Vec<&'m Node>) {
        if let Some(before) = self.body.replace(after) {
            self.history.push_back(Change { before, operation, tools, nodes });
        }
        if self.history.len() > REMEMBERED {
            self.history.pop_front();
        }
    }

    /// With room for all that waits to be added.
    pub fn bounds(&self) -> Result<Option<Bounds>> {
        let own = self.body.as_ref().map(|body| body.bounds()).transpose()?;
        let added =
            self.waiting.iter().filter(|waiting| waiting.operation == Boolean::Unite).map(|waiting| waiting.bounds);
        Ok(own.into_iter().chain(added).reduce(Bounds::join))
    }
}

impl<'m> Regen<'m> {
    pub(super) fn level(&mut self) -> &mut Level<'m> {
        let innermost = self.levels.len() - 1;
        &mut self.levels[innermost]
    }

    pub(super) fn body(&mut self) -> Result<Rc<Body>> {
        self.flush()?;
        if !self.level().members.is_empty() {
            let error = Diagnostic::new(Code::FeatureUse, "in an assembly, a feature can only cut");
            return Err(error.hint(
                "use `cut` or `hole` here, and put other features into the part; repeat a part with `for` and `place`",
            ));
        }
        self.level().body.clone().ok_or_else(|| {
            let error = Diagnostic::new(Code::FeatureFailed, "there is no solid yet for this to work on");
            error.hint(
                "`add` a solid first; a feature after `add` or `cut` is built alone, and only `apply` sees the body",
            )
        })
    }

    pub(super) fn replace_body(&mut self, after: Rc<Body>, node: &'m Node) {
        self.level().record(after, None, Vec::new(), vec![node]);
    }

    pub(super) fn combine(&mut self, operation: Boolean, tool: Rc<Body>, node: &'m Node, name: Name) -> Result<()> {
        if !self.level().members.is_empty() {
            return if operation == Boolean::Subtract {
                self.cut_members(&tool, node, &name)
            } else {
                self.body().map(drop)
            };
        }
        let bounds = tool.bounds()?;
        let joins = |waiting: &Waiting| waiting.operation == operation && waiting.bounds.gap(bounds) > CLEAR;
        if !self.level().waiting.iter().all(joins) {
            self.flush()?;
        }
        if self.level().body.is_none() {
            if operation != Boolean::Unite {
                return self.body().map(drop);
            }
            self.level().body = Some(tool);
            return Ok(());
        }
        self.level().waiting.push(Waiting { operation, tool, bounds, node, name });
        if operation == Boolean::Intersect || self.options.stepwise { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        if !self.level().members.is_empty() {
            return self.solve_mates().and_then(|()| self.gather_members());
        }
        let waiting = std::mem::take(&mut self.level().waiting);
        match self.run_booleans(&waiting) {
            // One at a time, the error finds its own feature.
            Err(error) if waiting.len() > 1 && error.code != Code::Kernel => {
                waiting.chunks(1).try_for_each(|one| self.run_booleans(one))
            }
            result => result,
        }
    }

    fn run_booleans(&mut self, waiting: &[Waiting<'m>]) -> Result<()> {
        let (Some(first), Some(body)) = (waiting.first(), self.level().body.clone()) else { return Ok(()) };
        self.watch.working_on(first.node)?;
        let at_first = |failure| Diagnostic::from(failure).at(&first.node.origin);
        let tools: Vec<Rc<Body>> = waiting.iter().map(|waiting| waiting.tool.clone()).collect();
        let outcome = self.combined(&body, first.operation, &tools).map_err(at_first)?;
        let after = outcome.body.unwrap_or(body);
        if after.solids.is_empty() {
            let (message, hint) = match first.operation {
                Boolean::Intersect => ("has nothing in common with the body", "check its size and placement"),
                Boolean::Subtract => ("removes the whole body", "check its size and placement"),
                Boolean::Unite => (
                    "could not be joined to the body",
                    "move it a little, so that it clearly overlaps or clearly does not",
                ),
            };
            return Err(Diagnostic::new(Code::FeatureFailed, format!("{} {message}", first.node.title()))
                .hint(hint)
                .at(&first.node.origin));
        }
        outcome.idle_tools.iter().for_each(|idle| self.warn_of_idle_cut(&waiting[*idle].name, waiting[*idle].node));
        waiting.iter().for_each(|own| self.warn_of_lost_seat(&own.name, own.node, &own.tool, &after));
        self.level().record(after, Some(first.operation), tools, waiting.iter().map(|waiting| waiting.node).collect());
        Ok(())
    }

    pub(super) fn combined(
        &self,
        body: &Body,
        operation: Boolean,
        tools: &[Rc<Body>],
    ) -> crate::kernel::Result<Outcome> {
        let serials: Vec<u64> = tools.iter().map(|tool| tool.serial).collect();
        let key = Fingerprint::new("combined").with((body.serial, operation as u8, serials)).key();
        if let Some(known) = self.memory.recall(key) {
            return Ok(known);
        }
        let mut planned = None;
        if !self.options.stepwise {
            planned = if operation == Boolean::Subtract { pierced(body, tools)? } else { None };
            planned = if planned.is_none() { grafted(body, operation, tools)? } else { planned };
        }
        let mut outcome = Outcome { body: planned.map(Rc::new), ..Outcome::default() };
        if outcome.body.is_none() {
            let combined = combine(body, operation, tools)?;
            for (index, tool) in tools
                .iter()
                .enumerate()
                .filter(|(index, _)| operation == Boolean::Subtract && !combined.left_a_face[*index])
            {
                let removed = body.shape.plain_boolean(Boolean::Intersect, std::slice::from_ref(&tool.shape))?;
                outcome.idle_tools.extend(removed.ids(Part::Solid)?.is_empty().then_some(index));
            }
            outcome.body = Some(Rc::new(combined.body));
        }
        if self.options.is_incremental {
            self.memory.keep(key, &outcome);
        }
        Ok(outcome)
    }

    /// Gives the faces of the body, or of all members, other names.
    pub(super) fn rename_faces(&mut self, rename: &dyn Fn(&Body) -> Result<Rc<Body>>) -> Result<()> {
        if self.level().members.is_empty() {
            let renamed = rename(&*self.body()?)?;
            self.level().body = Some(renamed);
        }
        let level = self.level();
        level.is_stale = !level.members.is_empty();
        level
            .members
            .iter_mut()
            .flat_map(|member| &mut member.leaves)
            .try_for_each(|leaf| rename(&leaf.body).map(|renamed| leaf.body = renamed))
    }

    /// Brings the body up to date if any of these arguments looks at it.
    pub(super) fn prepare<'a>(&mut self, arguments: impl IntoIterator<Item = &'a Argument>) -> Result<()> {
        let (mut looks, mut names_a_feature) = (false, false);
        let looks_at = |part: &Argument| {
            part.as_reference().is_some_and(|reference| reference.selects() || matches!(reference, Reference::Body))
        };
        arguments.into_iter().for_each(|argument| {
            argument.visit(&mut |part| {
                looks |= looks_at(part);
                names_a_feature |= part.as_reference().and_then(Reference::feature).is_some();
            })
        });
        if looks || (names_a_feature && self.level().mates.are_pending()) { self.flush() } else { Ok(()) }
    }

    /// Whether the plane of this face is the same after the waiting booleans: it is, if one of its corners is clear of
    /// them all. So a row of holes `on base.top` still makes one boolean.
    pub(super) fn outlasts_waiting(&self, face: &Argument, site: &Site) -> Result<bool> {
        let level = &self.levels[self.levels.len() - 1];
        let (Some(Reference::Role { feature, .. }), Some(body)) = (face.as_reference(), &level.body) else {
            return Ok(false);
        };
        let adds_to_it = |waiting: &Waiting| {
            waiting.tool.faces.iter().flat_map(|face| face.names.iter()).any(|name| name.feature == *feature)
        };
        if level.waiting.is_empty() || self.options.locate || level.waiting.iter().any(adds_to_it) {
            return Ok(false);
        }
        let faces = self.select_on(face, body, site)?;
        if self.empty.take().is_some() || self.face_plane(&faces, site).is_err() {
            return Ok(false);
        }
        for corner in faces.shape(faces.items[0])?.parts(Part::Vertex)?.iter().take(8) {
            let corner = Bounds::at(corner.centroid(Part::Vertex)?);
            if level.waiting.iter().all(|waiting| waiting.bounds.gap(corner) > CLEAR) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
