//! The parts of an assembly, built ahead on other threads. Each has a kernel of its own, so a solid comes back as data.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

use glam::{DAffine3, DMat3, DVec3};

use super::assembly::{Finished, Material};
use super::body::Body;
use super::memory::Memory;
use super::naming::Names;
use super::{Copy, Options, Regen, Watch, features};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::hash::{Map, Set};
use crate::kernel::{Failure, Kernel};
use crate::model::{Content, Model, Name, Node, Operation, Reference, Step, Walk};

/// Each costs a kernel's memory.
const MOST_THREADS: usize = 8;
/// A part of fewer features is built in less time than it takes to hand over.
const FEWEST_FEATURES: usize = 3;

/// A finished part, with all that the rest of the assembly can ask about it.
struct Parcel {
    shape: Vec<u8>,
    names: Vec<Names>,
    volume: f64,
    area: f64,
    centroid: DVec3,
    inertia: DMat3,
    material: Option<Material>,
    frames: Map<Name, DAffine3>,
    copies: Map<Name, Copy>,
    inactive: Vec<Name>,
    warnings: Vec<Diagnostic>,
}

enum News {
    WorkingOn(Name),
    Done(Box<Parcel>),
}

struct Job {
    part: Name,
    news: Sender<News>,
}

impl Watch for Job {
    fn working_on(&self, node: &Node) -> Result<()> {
        let sent = self.news.send(News::WorkingOn(node.name.clone()));
        sent.map_err(|_| Diagnostic::new(Code::Timeout, "the build has ended"))
    }
}

/// Dropping it stops the threads at their next feature.
#[derive(Default)]
pub struct Crew(Map<Name, Receiver<News>>);

/// A failure is not reported from here: the assembly builds that part itself, and meets it in its place.
fn work(model: &Model, jobs: &Mutex<impl Iterator<Item = Job>>) {
    let (Ok(kernel), memory) = (Kernel::start(&drop), Memory::default()) else { return };
    let nodes = super::nodes_of(model);
    while let Some(job) = jobs.lock().ok().and_then(|mut jobs| jobs.next()).filter(|_| !kernel.is_broken()) {
        memory.begin_build();
        let regen = Regen::new(model, nodes.clone(), &kernel, &memory, Options::default(), &job);
        if let Ok(parcel) = regen.pack(nodes[&job.part]) {
            drop(job.news.send(News::Done(Box::new(parcel))));
        }
    }
}

/// The placed parts that hold no others.
fn single_parts<'m>(steps: &'m [Step], found: &mut Vec<&'m Node>) {
    for Step { operation, node, .. } in steps.iter().filter(|step| !step.suppressed) {
        let holds_parts = || Walk::new(node.steps()).any(|step| step.operation == Operation::Place);
        if *operation == Operation::Place && !holds_parts() {
            found.push(node);
        } else {
            single_parts(node.steps(), found);
        }
    }
}

/// The parts and groups from inside which a measurement or a pattern takes a feature. They need its tool.
fn looked_into(model: &Model) -> Set<Name> {
    let mut found = Set::default();
    let looks = |node: &&Node| matches!(node.content, Content::Measurement { .. }) || features::is_pattern(node);
    for node in model.walk().map(|step| &step.node).filter(looks) {
        node.for_each_argument(&mut |argument| {
            if let Some(Reference::Feature(feature)) = argument.as_reference() {
                found.extend(feature.prefixes().filter(|outer| outer != feature && !node.name.is_within(outer)));
            }
        });
    }
    found
}

impl<'m> Regen<'m> {
    /// The model alone decides which parts go to threads, so the result is the same on any number of cores.
    pub(super) fn hire(&mut self, model: &Arc<Model>) {
        let (mut parts, mut seen) = (Vec::new(), Set::default());
        single_parts(&self.model.steps, &mut parts);
        let looked_into = if parts.len() < 2 { return } else { looked_into(model) };
        parts.retain(|node| {
            let content = self.content_of(node);
            seen.insert(content.key)
                && !content.is_own
                && !looked_into.contains(&node.name)
                && Walk::new(node.steps()).count() >= FEWEST_FEATURES
                && Walk::new(node.steps()).all(|step| step.operation != Operation::Guide)
        });
        if parts.len() < 2 {
            return;
        }
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS).min(parts.len());
        let job = |node: &Node| {
            let (news, received) = channel();
            self.crew.0.insert(node.name.clone(), received);
            Job { part: node.name.clone(), news }
        };
        let jobs = Arc::new(Mutex::new(parts.into_iter().map(job).collect::<Vec<_>>().into_iter()));
        for _ in 0..threads {
            let (model, jobs) = (model.clone(), jobs.clone());
            drop(std::thread::Builder::new().stack_size(crate::limits::STACK_BYTES).spawn(move || work(&model, &jobs)));
        }
    }

    fn pack(mut self, node: &'m Node) -> Result<Parcel> {
        let Finished { body, material, .. } = self.finish_alone(node)?;
        Ok(Parcel {
            shape: body.shape.to_bytes()?,
            names: body.faces.iter().map(|face| face.names.clone()).collect(),
            volume: body.volume()?,
            area: body.area()?,
            centroid: body.centroid()?,
            inertia: body.inertia()?,
            material,
            frames: self.frames,
            copies: self.copies,
            inactive: self.inactive.iter().map(|node| node.name.clone()).collect(),
            warnings: self.diagnostics,
        })
    }

    /// Waits for this part, if a thread has it.
    pub(super) fn collect(&mut self, part: &Name) -> Result<Option<Finished>> {
        for news in self.crew.0.remove(part).into_iter().flatten() {
            match news {
                News::WorkingOn(feature) => self.watch.working_on(self.nodes[&feature])?,
                News::Done(parcel) => return self.unpack(*parcel).map(Some),
            }
        }
        Ok(None)
    }

    fn unpack(&mut self, parcel: Parcel) -> Result<Finished> {
        let mut names = parcel.names.into_iter();
        let unnamed = || Failure { detail: "a part came back with other faces".into(), is_fatal: false };
        let body = Body::new(&self.kernel.read_bytes(&parcel.shape)?, None, |_| names.next().ok_or_else(unnamed))?;
        let body =
            body.known_sound().measuring(parcel.volume, parcel.area, parcel.centroid).with_inertia(parcel.inertia);
        self.frames.extend(parcel.frames);
        self.copies.extend(parcel.copies);
        self.inactive.extend(parcel.inactive.iter().map(|name| self.nodes[name]));
        parcel.warnings.into_iter().for_each(|warning| self.warn(warning));
        Ok(Finished { body: body.into(), material: parcel.material, members: Vec::new() })
    }
}
