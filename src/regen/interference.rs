//! The parts of an assembly that overlap.

use glam::{DAffine3, DQuat, DVec3};

use super::Solid;
use super::assembly::Leaf;
use super::datum::{Axis, Site};
use crate::diagnostic::Result;
use crate::kernel::{Boolean, Part, Shape};
use crate::model::{Content, Name, Printer, Walk};

/// Parts that share less than this, in cubic millimetres, only touch.
const TOUCHING: f64 = 1e-6;

pub struct Interference {
    pub parts: [Name; 2],
    pub volume: f64,
}

/// A cylinder that stands for a thread, by the standard library's `ThreadCallout`.
struct PlainThread {
    /// Its size and its hand.
    designation: String,
    axis: Axis,
    radius: f64,
}

fn volume(shape: &Shape) -> Result<f64> {
    Ok(if shape.ids(Part::Solid)?.is_empty() { 0.0 } else { shape.volume()?.abs() })
}

impl Solid<'_> {
    fn plain_threads(&self, leaf: &Leaf) -> Result<Vec<PlainThread>> {
        let (regen, mut found) = (&self.regen, Vec::new());
        let nodes = Walk::new(regen.nodes.get(&leaf.name).map_or(&[], |node| node.steps())).map(|step| &step.node);
        for node in nodes.filter(|node| matches!(node.content, Content::Group { .. }) && node.kind() == "ThreadCallout")
        {
            let argument = |name: &str| node.arguments().iter().find(|own| &*own.name == name).map(|own| &own.value);
            let designation: String = ["thread", "left_handed"]
                .into_iter()
                .filter_map(argument)
                .map(|value| Printer(&*regen.graph).argument(value))
                .collect();
            let site = Site { frame: DAffine3::IDENTITY, user: node.name.clone(), span: node.origin.span };
            let faces = argument("faces").and_then(|faces| regen.select_on(faces, &leaf.body, &site).ok());
            regen.empty.take();
            for patch in faces.iter().flat_map(|faces| faces.patches()) {
                found.extend(patch.shape.circle_at(patch.surface()?.middle.at)?.map(|circle| PlainThread {
                    designation: designation.clone(),
                    axis: circle.into(),
                    radius: circle.radius,
                }));
            }
        }
        Ok(found)
    }

    /// A screw and its nut are drawn at their crests, so the tube between those is no overlap.
    fn without_threads(&self, mut common: Shape, [a, b]: [&Leaf; 2]) -> Result<f64> {
        let (others, bounds) = (self.plain_threads(b)?, common.loose_bounds()?);
        for own in self.plain_threads(a)? {
            let mates = |other: &&PlainThread| {
                other.designation == own.designation
                    && (other.radius - own.radius).abs() > 1e-6
                    && own.axis.coincides(other.axis)
            };
            let Some(other) = others.iter().find(mates).filter(|_| volume(&common).is_ok_and(|left| left > TOUCHING))
            else {
                continue;
            };
            let reach = bounds.center().distance(own.axis.origin) + bounds.size().length();
            let frame = DAffine3::from_rotation_translation(
                DQuat::from_rotation_arc(DVec3::Z, own.axis.direction),
                own.axis.origin - own.axis.direction * reach,
            );
            let rod = |radius: f64| self.regen.kernel.cone(radius, radius, 2.0 * reach)?.transformed(frame);
            let tube = rod(own.radius.max(other.radius) + 1e-3)?
                .plain_boolean(Boolean::Subtract, &[rod(own.radius.min(other.radius) - 1e-3)?])?;
            common = common.plain_boolean(Boolean::Subtract, &[tube])?;
        }
        volume(&common)
    }

    pub fn interferences(&self) -> Result<Vec<Interference>> {
        let (leaves, mut found): (Vec<&Leaf>, _) = (self.leaves().collect(), Vec::new());
        for (a, b) in leaves.iter().enumerate().flat_map(|(index, a)| leaves[index + 1..].iter().map(move |b| (a, b))) {
            let (own, other) = (a.body.bounds()?, b.body.bounds()?);
            if (own.max.min(other.max) - own.min.max(other.min)).min_element() < 1e-5 {
                continue;
            }
            let node = self.regen.nodes.get(&a.name).copied().unwrap_or(&self.regen.model.steps[0].node);
            self.regen.watch.working_on(node)?;
            // Two instances at one place are the same shape to the kernel, so one is copied.
            let common =
                a.body.shape.plain_boolean(Boolean::Intersect, &[b.body.shape.transformed(DAffine3::IDENTITY)?])?;
            let volume = if volume(&common)? > TOUCHING { self.without_threads(common, [a, b])? } else { 0.0 };
            found.extend((volume > TOUCHING).then(|| Interference { parts: [a.name.clone(), b.name.clone()], volume }));
        }
        Ok(found)
    }
}
