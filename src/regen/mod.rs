//! A solved model to a solid with named faces.

mod action;
mod assembly;
mod body;
mod boolean;
mod call;
mod contour;
mod crew;
mod crossing;
mod datum;
mod doubt;
mod features;
mod graft;
mod interference;
mod level;
mod lost;
mod mate;
mod measure;
mod memory;
mod naming;
mod outline;
mod patch;
mod prism;
mod select;
mod solid;
pub mod trace;

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

pub use assembly::{Instance, Item};
use glam::{DAffine3, DVec3};
pub use interference::Interference;
pub use memory::Memory;
pub use solid::{EdgeInfo, FaceInfo, Measurements, Solid};

use crate::diagnostic::{Code, Diagnostic, Origin, Result};
use crate::hash::Map;
use crate::kernel::{Failure, Kernel};
use crate::model::{Argument, Content, Entity, Graph, Model, Name, Node, Operation, Reference, Step};
use action::Action;
use body::Body;
use datum::Site;
use level::Level;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Skip a modifying feature that fails, and build the rest.
    pub keep_going: bool,
    /// One kernel call for each feature, as a reference for the planned build.
    pub stepwise: bool,
    /// Record a point on everything that each reference matches.
    pub locate: bool,
    /// Keep every feature's result for the next build.
    pub is_incremental: bool,
}

/// Told what the kernel is about to work on. An error ends the build.
pub trait Watch {
    fn working_on(&self, node: &Node) -> Result<()>;
}

#[derive(Clone, Debug)]
pub struct Location {
    pub entity: Entity,
    pub points: Vec<DVec3>,
}

/// By the address of the argument in the model, since one reference can match differently at different places.
pub type Locations = Map<usize, Location>;

pub fn location_key(argument: &Argument) -> usize {
    std::ptr::from_ref(argument).addr()
}

pub struct Regenerated<'m> {
    pub solid: Option<Solid<'m>>,
    pub diagnostics: Vec<Diagnostic>,
    pub locations: Locations,
}

impl<'m> Regenerated<'m> {
    pub fn solid(&self) -> Result<&Solid<'m>> {
        let error = Diagnostic::new(Code::NothingToBuild, "this part has no solid");
        self.solid.as_ref().ok_or(
            error.hint(
                "`add` one, as in `add block(20 mm, 10 mm, 5 mm);`, or choose a feature of the file with `--part`",
            ),
        )
    }
}

struct Copy {
    of: Name,
    motion: DAffine3,
}

struct Regen<'m> {
    model: &'m Model,
    graph: Cow<'m, Graph>,
    kernel: Kernel,
    options: Options,
    watch: &'m dyn Watch,
    levels: Vec<Level<'m>>,
    nodes: Rc<Map<Name, &'m Node>>,
    /// Of the features and sketches so far.
    frames: Map<Name, DAffine3>,
    copies: Map<Name, Copy>,
    actions: Vec<Action<'m>>,
    /// Surfaces and curves in space.
    guides: Map<Name, Rc<Body>>,
    /// How each of them was made.
    guide_actions: Map<Name, Action<'m>>,
    /// Of the parts of assemblies.
    poses: Map<Name, assembly::Pose>,
    built: Map<memory::Key, assembly::Built>,
    crew: crew::Crew,
    /// Those that the mates leave.
    freedoms: Vec<mate::Freedom>,
    memory: &'m Memory,
    /// Suppressed or skipped.
    inactive: Vec<&'m Node>,
    diagnostics: Vec<Diagnostic>,
    empty: RefCell<Option<Argument>>,
    used_coordinates: Cell<bool>,
    locations: RefCell<Locations>,
}

impl From<Failure> for Diagnostic {
    fn from(failure: Failure) -> Self {
        let (code, message) = match failure.is_fatal {
            true => (Code::Kernel, "the geometry kernel crashed or ran out of memory"),
            false => (Code::FeatureFailed, "the geometry kernel could not do this"),
        };
        Self::new(code, message)
            .hint(
                "faces that just touch or nearly coincide are the usual cause; try a slightly different size or place",
            )
            .hint(format!("the kernel said: {}", failure.detail))
    }
}

fn nodes_of(model: &Model) -> Rc<Map<Name, &Node>> {
    Rc::new(model.walk().map(|step| (step.node.name.clone(), &step.node)).collect())
}

pub fn regenerate<'m>(
    model: &'m Arc<Model>,
    kernel: &Kernel,
    memory: &'m Memory,
    options: Options,
    watch: &'m dyn Watch,
) -> Regenerated<'m> {
    memory.begin_build();
    let mut regen = Regen::new(model, nodes_of(model), kernel, memory, options, watch);
    // A part from another thread brings no history of its features, which these need.
    if !(regen.options.stepwise || options.locate || options.is_incremental) {
        regen.hire(model);
    }
    let body = regen.run(&model.steps, DAffine3::IDENTITY).and_then(|()| regen.finish(&model.origin));
    let (mut diagnostics, locations) = (std::mem::take(&mut regen.diagnostics), regen.locations.take());
    let solid = body.map_err(|error| diagnostics.push(error)).ok().flatten().map(|body| Solid { regen, body });
    Regenerated { solid, diagnostics, locations }
}

impl<'m> Regen<'m> {
    fn new(
        model: &'m Model,
        nodes: Rc<Map<Name, &'m Node>>,
        kernel: &Kernel,
        memory: &'m Memory,
        options: Options,
        watch: &'m dyn Watch,
    ) -> Self {
        Self {
            model,
            graph: Cow::Borrowed(&model.graph),
            kernel: kernel.clone(),
            options: Options { stepwise: options.stepwise || options.keep_going, ..options },
            watch,
            levels: vec![Level::default()],
            nodes,
            frames: Map::default(),
            copies: Map::default(),
            actions: Vec::new(),
            guides: Map::default(),
            guide_actions: Map::default(),
            poses: Map::default(),
            built: Map::default(),
            crew: crew::Crew::default(),
            freedoms: Vec::new(),
            memory,
            inactive: Vec::new(),
            diagnostics: Vec::new(),
            empty: RefCell::default(),
            used_coordinates: Cell::default(),
            locations: RefCell::default(),
        }
    }

    fn warn(&mut self, warning: Diagnostic) {
        if self.diagnostics.len() < crate::limits::CHECK_ERRORS && !self.diagnostics.contains(&warning) {
            self.diagnostics.push(warning);
        }
    }

    fn inactive_node(&self, feature: &Name) -> Option<&'m Node> {
        self.inactive.iter().copied().find(|node| feature.is_within(&node.name))
    }

    fn run(&mut self, steps: &'m [Step], frame: DAffine3) -> Result<()> {
        for step in steps {
            let node = &step.node;
            if step.suppressed {
                self.inactive.push(node);
                continue;
            }
            let may_skip = self.options.keep_going
                && step.operation == Operation::Modify
                && !matches!(node.content, Content::Measurement { .. });
            let before = may_skip.then(|| (self.levels.clone(), self.actions.len()));
            match (self.step(step, frame).map_err(|error| error.at(&node.origin)), before) {
                (Err(error), Some((levels, actions)))
                    if !self.kernel.is_broken() && error.code != Code::Requirement =>
                {
                    self.levels = levels;
                    self.actions.truncate(actions);
                    self.inactive.push(node);
                    let skipped = Diagnostic::new(Code::Skipped, format!("{} was skipped", node.title()))
                        .hint("the result lacks this feature");
                    self.diagnostics.extend([error, skipped.at(&node.origin)]);
                }
                (result, _) => result?,
            }
            if self.used_coordinates.take() {
                let warning = Diagnostic::new(
                    Code::FoundByCoordinates,
                    format!("a reference of {} was found by its coordinates", node.title()),
                );
                self.warn(
                    warning
                        .hint("its name is missing or not in the tree; it may match something else after an edit")
                        .at(&node.origin),
                );
            }
        }
        Ok(())
    }

    fn step(&mut self, step: &'m Step, enclosing: DAffine3) -> Result<()> {
        let (node, operation) = (&step.node, step.operation);
        self.watch.working_on(node)?;
        let mut site = Site { frame: enclosing, user: node.name.clone(), span: node.origin.span };
        for placement in &node.placements {
            site.span = placement.span;
            let is_settled = placement.on.as_ref().map_or(Ok(false), |on| self.outlasts_waiting(on, &site))?;
            self.prepare(placement.arguments().skip(usize::from(is_settled)))?;
            site.frame =
                self.placed(placement, &site).map_err(|error| error.label(placement.span, "in this placement"))?;
        }
        self.frames.insert(node.name.clone(), site.frame);
        self.warn_of_double_placement(node);
        let action = Action::new(node, operation, self.levels.len(), site.frame);
        match &node.content {
            _ if operation == Operation::Place => self.place(node, site.frame),
            _ if operation == Operation::Mate => self.mate(node, &site),
            Content::Sketch { .. } => Ok(()),
            Content::Measurement { measure, operands, results } => self.measure(*measure, operands, results, &site),
            Content::Builtin { .. } => self.perform(action),
            // A semantic feature builds nothing, but what it refers to must be there.
            Content::Group { steps, arguments, .. } if steps.is_empty() && operation == Operation::Modify => {
                let selects = |value: &Argument| match value {
                    Argument::List(items) => {
                        items.first().and_then(Argument::as_reference).is_some_and(Reference::selects)
                    }
                    _ => value.as_reference().is_some_and(Reference::selects),
                };
                for argument in arguments.iter().filter(|argument| selects(&argument.value)) {
                    self.flush()?;
                    self.select(&argument.value, &Site { span: argument.span, ..site.clone() })?;
                }
                Ok(())
            }
            Content::Group { steps, .. } if operation == Operation::Modify => self.run(steps, site.frame),
            Content::Group { steps, .. } => {
                let mut looks_outside = Vec::new();
                crate::model::Walk::new(steps).for_each(|inner| {
                    inner.node.for_each_argument(&mut |part| {
                        let feature = part.as_reference().and_then(|reference| {
                            reference.feature().filter(|_| reference.selects() || !self.is_sketch(reference))
                        });
                        looks_outside.extend(feature.filter(|feature| !feature.is_within(&node.name)).cloned());
                    });
                });
                if !looks_outside.is_empty() {
                    self.flush()?;
                }
                self.levels.push(Level::new(node.name.clone()));
                let tool = self.run(steps, site.frame).and_then(|()| self.flush()).and_then(|()| {
                    match self.level().members.is_empty() {
                        true => Ok(self.level().body.take()),
                        false => Err(Diagnostic::new(Code::FeatureUse, format!("{} is an assembly", node.title()))
                            .hint("use `place`")),
                    }
                });
                self.levels.truncate(action.depth);
                let empty = || {
                    Diagnostic::new(Code::FeatureFailed, format!("{} makes no solid with these values", node.title()))
                };
                let tool = tool?.ok_or_else(|| empty().hint("put the statement under an `if`, or use `apply`"))?;
                self.perform(Action { frame: DAffine3::IDENTITY, is_rebuilt: false, tool: Some(tool), ..action })
            }
        }
    }

    fn is_sketch(&self, reference: &Reference) -> bool {
        reference
            .feature()
            .and_then(|name| self.nodes.get(name))
            .is_some_and(|node| matches!(node.content, Content::Sketch { .. }))
    }

    /// The finished body of the innermost level. Validity is checked once; only if that fails is the history searched for the feature at fault.
    fn finish(&mut self, origin: &Origin) -> Result<Option<Rc<Body>>> {
        self.flush()?;
        self.count_freedoms();
        let level = &self.levels[self.levels.len() - 1];
        let Some(body) = level.body.clone() else { return Ok(None) };
        if !level.members.is_empty() {
            return Ok(Some(body));
        } else if body.is_sound().map_err(|failure| Diagnostic::from(failure).at(origin))? {
            return self.warn_of_loose_shells(&body).map(|()| Some(body));
        }
        let history = &level.history;
        let sound_before = history.partition_point(|change| change.before.is_sound().unwrap_or(false));
        let first = self.actions.iter().find(|action| action.name.is_within(&level.name)).map(|action| action.node);
        let culprit = sound_before.checked_sub(1).and_then(|last| history[last].nodes.first().copied()).or(first);
        let error = Diagnostic::new(
            Code::FeatureFailed,
            format!("{} leaves a solid that is not valid", culprit.map_or("the part".into(), Node::title)),
        );
        let error = error.hint(
            "faces that just touch or nearly coincide are the usual cause; try a slightly different size or place",
        );
        Err(error.at(culprit.map_or(origin, |node| &node.origin)))
    }
}
