//! Parts placed side by side. Each is built in its own frame, and identical ones once.

use std::rc::Rc;
use std::sync::Arc;

use glam::DAffine3;

use super::action::Action;
use super::body::Body;
use super::level::Level;
use super::memory::{Fingerprint, Key};
use super::{Regen, Solid};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::hash::Map;
use crate::kernel::{Boolean, Shape};
use crate::model::{Abbreviated, Content, Name, Node, Operation, Printer, Walk};

#[derive(Clone, Debug)]
pub struct Material {
    pub name: Arc<str>,
    pub density: f64,
}

/// What all identical instances share.
pub struct Design {
    kind: String,
    /// The values that it was given.
    arguments: String,
    /// In its own frame.
    body: Rc<Body>,
    material: Option<Material>,
}

/// One part, at any depth of an assembly.
#[derive(Clone)]
pub struct Leaf {
    pub name: Name,
    design: Rc<Design>,
    frame: DAffine3,
    /// At that frame, and under that name.
    pub body: Rc<Body>,
}

impl Leaf {
    pub fn volume(&self) -> crate::kernel::Result<f64> {
        self.design.body.volume()
    }
}

/// A part or a sub-assembly that a `place` put here.
#[derive(Clone)]
pub struct Member {
    pub name: Name,
    pub leaves: Vec<Leaf>,
}

/// Where a member is now, in its assembly.
#[derive(Clone)]
pub struct Pose {
    pub frame: DAffine3,
    /// The first member with the same content, whose features stand for this one's.
    pub built_as: Name,
}

/// A member in its own frame.
#[derive(Clone)]
pub struct Built {
    name: Name,
    leaves: Vec<Leaf>,
}

/// What the features of a part or a sub-assembly leave.
pub struct Finished {
    pub body: Rc<Body>,
    pub material: Option<Material>,
    pub members: Vec<Member>,
}

pub struct MemberContent {
    /// The same for identical members.
    pub key: Key,
    /// Whether it must be built here and for itself: it measures, locates its references, or looks outside.
    pub is_own: bool,
}

impl<'m> Regen<'m> {
    /// The level of the part being built. Nothing outside it is in the same coordinates.
    pub(super) fn part_level(&self) -> usize {
        self.levels.iter().rposition(|level| level.is_placed).unwrap_or(0)
    }

    pub(super) fn finish_alone(&mut self, node: &'m Node) -> Result<Finished> {
        let mut level = Level::new(node.name.clone());
        level.is_placed = true;
        self.levels.push(level);
        self.frames.insert(node.name.clone(), DAffine3::IDENTITY);
        let built = match &node.content {
            Content::Group { steps, .. } => self.run(steps, DAffine3::IDENTITY),
            _ => self.perform(Action::new(node, Operation::Unite, self.levels.len(), DAffine3::IDENTITY)),
        };
        let body = built.and_then(|()| self.finish(&node.origin));
        let level = self.levels.pop().unwrap_or_default();
        let empty = || {
            Diagnostic::new(Code::FeatureFailed, format!("{} has no solid to place", node.title()))
                .hint("`add` one to it")
        };
        Ok(Finished { body: body?.ok_or_else(empty)?, material: level.material, members: level.members })
    }

    fn build_alone(&mut self, node: &'m Node) -> Result<Built> {
        let name = node.name.clone();
        let Finished { body, material, members } = self.collect(&name)?.map_or_else(|| self.finish_alone(node), Ok)?;
        if !members.is_empty() {
            return Ok(Built { name, leaves: members.into_iter().flat_map(|member| member.leaves).collect() });
        }
        let call = Printer(&Abbreviated(&self.graph))
            .call("", node.arguments().iter().map(|argument| (&*argument.name, &argument.value)));
        let design = Design {
            kind: node.kind().into(),
            arguments: call[1..call.len() - 1].into(),
            body: body.clone(),
            material,
        };
        Ok(Built {
            leaves: vec![Leaf { name: name.clone(), design: Rc::new(design), frame: DAffine3::IDENTITY, body }],
            name,
        })
    }

    pub(super) fn content_of(&self, node: &Node) -> MemberContent {
        let mut fingerprint = Fingerprint::new("member");
        fingerprint.add_content(node, &self.graph, &node.name);
        let mut is_own = Walk::new(node.steps()).any(|step| matches!(step.node.content, Content::Measurement { .. }))
            || self.options.locate;
        let mut note = |part: &crate::model::Argument| {
            is_own |= part
                .as_reference()
                .and_then(|reference| reference.feature())
                .is_some_and(|feature| !feature.is_within(&node.name))
        };
        node.arguments().iter().for_each(|argument| argument.value.visit(&mut note));
        Walk::new(node.steps()).for_each(|step| step.node.for_each_argument(&mut note));
        MemberContent { key: fingerprint.key(), is_own }
    }

    pub(super) fn place(&mut self, node: &'m Node, frame: DAffine3) -> Result<()> {
        if self.level().members.is_empty() && self.level().body.is_some() {
            return Err(Diagnostic::new(Code::FeatureUse, "a part with a solid of its own cannot hold other parts")
                .hint("use `place` for all of them, or `add` for all"));
        }
        let MemberContent { key, is_own } = self.content_of(node);
        let built = match self.built.get(&key).cloned() {
            Some(twin) if is_own => {
                let mut own = self.build_alone(node)?;
                let is_alike = |own: &Leaf, twin: &Leaf| matches!((own.body.volume(), twin.body.volume()), (Ok(a), Ok(b)) if a == b);
                own.leaves
                    .iter_mut()
                    .zip(twin.leaves)
                    .filter(|(own, twin)| is_alike(own, twin))
                    .for_each(|(own, twin)| own.design = twin.design);
                own
            }
            Some(twin) => twin,
            None => self.build_alone(node)?,
        };
        self.built.entry(key).or_insert_with(|| built.clone());
        self.frames.insert(node.name.clone(), DAffine3::IDENTITY);
        self.poses.insert(node.name.clone(), Pose { frame: DAffine3::IDENTITY, built_as: built.name.clone() });
        let own = |leaf: Leaf| {
            Ok(Leaf {
                name: leaf.name.moved(&built.name, &node.name),
                body: self.memory.moved(&leaf.body, &built.name, &node.name)?,
                ..leaf
            })
        };
        let member =
            Member { name: node.name.clone(), leaves: built.leaves.iter().cloned().map(own).collect::<Result<_>>()? };
        self.level().members.push(member);
        let last = self.level().members.len() - 1;
        self.move_member(last, frame)
    }

    pub(super) fn move_member(&mut self, index: usize, motion: DAffine3) -> Result<()> {
        let (memory, level) = (self.memory, self.level());
        level.is_stale = true;
        for leaf in &mut level.members[index].leaves {
            let fingerprint = Fingerprint::new("located").with(leaf.body.serial).with_frame(motion);
            (leaf.body, leaf.frame) =
                (memory.body(fingerprint, || Ok(leaf.body.located(motion)?))?, motion * leaf.frame);
        }
        let name = level.members[index].name.clone();
        self.poses.entry(name).and_modify(|pose| pose.frame = motion * pose.frame);
        Ok(())
    }

    pub(super) fn gather_members(&mut self) -> Result<()> {
        let (memory, kernel, level) = (self.memory, self.kernel.clone(), self.level());
        if std::mem::take(&mut level.is_stale) {
            let bodies: Vec<&Body> =
                level.members.iter().flat_map(|member| &member.leaves).map(|leaf| &*leaf.body).collect();
            let fingerprint =
                Fingerprint::new("gathered").with(bodies.iter().map(|body| body.serial).collect::<Vec<_>>());
            level.body = Some(memory.body(fingerprint, || Ok(Body::gathered(&kernel, &bodies)?))?);
        }
        Ok(())
    }

    /// Cuts every part that the tool reaches. Those then have designs of their own, and no mate moves anything again.
    pub(super) fn cut_members(&mut self, tool: &Rc<Body>, node: &'m Node, name: &Name) -> Result<()> {
        self.solve_mates()?;
        let (mut members, mut is_idle) = (self.level().members.clone(), true);
        for leaf in members.iter_mut().flat_map(|member| &mut member.leaves) {
            if leaf.body.bounds()?.gap(tool.bounds()?) > 0.0 {
                continue;
            }
            let outcome = self.combined(&leaf.body, Boolean::Subtract, std::slice::from_ref(tool))?;
            let Some(body) = outcome.body.filter(|_| outcome.idle_tools.is_empty()) else { continue };
            if body.solids.is_empty() || !body.is_sound()? {
                let error = Diagnostic::new(
                    Code::FeatureFailed,
                    format!("{} leaves no valid solid of `{}`", node.title(), leaf.name),
                );
                return Err(error.hint("check its size, or `place` that part after the cut"));
            }
            let Design { kind, arguments, material, .. } = &*leaf.design;
            let own = self.memory.transformed(&body, leaf.frame.inverse())?;
            leaf.design = Rc::new(Design {
                kind: kind.clone(),
                arguments: arguments.clone(),
                body: own,
                material: material.clone(),
            });
            (leaf.body, is_idle) = (body, false);
        }
        if is_idle {
            self.warn_of_idle_cut(name, node);
        }
        self.count_freedoms();
        let level = self.level();
        level.mates.lock(members.len());
        (level.members, level.is_stale) = (members, true);
        Ok(())
    }
}

/// One part of an assembly, for output.
pub struct Instance {
    /// Its dotted segments are the hierarchy.
    pub name: Name,
    /// Counts from 0, and is the same for identical parts.
    pub part: usize,
    pub part_name: String,
    /// In the part's own frame.
    pub shape: Shape,
    pub frame: DAffine3,
}

/// A line of the bill of materials.
pub struct Item {
    pub kind: String,
    pub arguments: String,
    pub instances: Vec<Name>,
    pub material: Option<Arc<str>>,
    /// Of one.
    pub volume: f64,
    pub mass: Option<f64>,
}

impl Solid<'_> {
    pub(super) fn leaves(&self) -> impl Iterator<Item = &Leaf> {
        self.regen.levels[0].members.iter().flat_map(|member| &member.leaves)
    }

    /// Each solid body with its material. A part without one has that of the assembly.
    pub(super) fn pieces(&self) -> Vec<(&Body, Option<&Material>)> {
        let own = self.regen.levels[0].material.as_ref();
        let leaves: Vec<_> = self.leaves().map(|leaf| (&*leaf.body, leaf.design.material.as_ref().or(own))).collect();
        if leaves.is_empty() { vec![(&self.body, own)] } else { leaves }
    }

    /// Empty for a plain part.
    pub fn instances(&self) -> Vec<Instance> {
        let mut numbers = Map::default();
        let instance = |leaf: &Leaf| {
            let next = numbers.len();
            let part = *numbers.entry(Rc::as_ptr(&leaf.design)).or_insert(next);
            Instance {
                name: leaf.name.clone(),
                part,
                part_name: leaf.design.kind.clone(),
                shape: leaf.design.body.shape.clone(),
                frame: leaf.frame,
            }
        };
        self.leaves().map(instance).collect()
    }

    pub fn bill(&self) -> Result<Vec<Item>> {
        let item = |kind: &str, arguments: &str, (body, material): (&Body, Option<&Material>)| {
            let (volume, instances) = (body.volume()?, Vec::new());
            let (material, mass) = material.map(|material| (material.name.clone(), material.density * volume)).unzip();
            Ok(Item { kind: kind.into(), arguments: arguments.into(), instances, material, volume, mass })
        };
        let (pieces, mut items) = (self.pieces(), Vec::new());
        for ((leaf, instance), piece) in self.leaves().zip(self.instances()).zip(&pieces) {
            if instance.part == items.len() {
                items.push(item(&leaf.design.kind, &leaf.design.arguments, *piece)?);
            }
            items[instance.part].instances.push(instance.name);
        }
        if items.is_empty() {
            let name = &self.regen.model.name;
            return item(name, "", pieces[0]).map(|only| vec![Item { instances: vec![Name::new(name)], ..only }]);
        }
        Ok(items)
    }
}
