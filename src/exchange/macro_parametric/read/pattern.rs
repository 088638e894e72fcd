//! Rectangular and circular patterns. The language repeats one feature at a time, so each target gets a statement.

use glam::{DAffine3, DVec3};

use super::super::BODY;
use super::Reader;
use super::fields::Command;
use super::names::{Face, Made, Maker};
use crate::diagnostic::Result;
use crate::exchange::script;
use crate::regen::trace::Axis;

enum Layout {
    Grid { steps: [DVec3; 2] },
    Ring { axis: Axis, increment: f64 },
}

pub struct Repetition {
    /// The name in source of each target, and that of its pattern.
    words: Vec<(String, String)>,
    counts: [usize; 2],
    layout: Layout,
}

struct Target {
    word: String,
    axis: Option<Axis>,
}

impl Repetition {
    pub fn copy(&self, face: &Face, [i, j]: [usize; 2]) -> Option<Face> {
        let (_, word) = self.words.iter().find(|(target, _)| *target == face.head)?;
        let (indices, motion) = match self.layout {
            _ if i >= self.counts[0] || j >= self.counts[1] => return None,
            Layout::Grid { steps } => {
                let indices = if self.counts.contains(&1) { format!("[{}]", i + j) } else { format!("[{i}][{j}]") };
                (indices, Some(DAffine3::from_translation(steps[0] * i as f64 + steps[1] * j as f64)))
            }
            Layout::Ring { axis, increment } => {
                let indices = if self.counts[1] == 1 { format!("[{i}]") } else { format!("[{i}][{j}]") };
                (indices, (j == 0).then(|| axis.rotation(increment * i as f64)))
            }
        };
        let plane = face.plane.zip(motion).map(|(plane, motion)| plane.transformed(motion));
        let near = if let Some(point) = face.near { Some(motion?.transform_point3(point)) } else { None };
        Some(Face { head: word.clone(), rest: indices + &face.rest, plane, near })
    }
}

impl<'x> Reader<'x> {
    /// In the order of the history.
    fn targets(&mut self, command: Command<'x>) -> Result<Vec<Target>> {
        let mut targets = Vec::new();
        for selected in self.all(command, "selected_objects")? {
            if selected.entity == BODY {
                return Ok(vec![Target { word: "body".into(), axis: None }]);
            }
            let made = self.made(selected)?;
            if matches!(made.maker, Maker::Tool | Maker::Pattern(_)) {
                let target =
                    |(word, position): &(String, usize)| (*position, Target { word: word.clone(), axis: made.axis });
                targets.extend(made.statements.iter().map(target));
            } else {
                self.warn(
                    selected.element,
                    "a pattern does not repeat this kind of feature",
                    "TransCAD leaves it out too",
                );
            }
        }
        targets.sort_by_key(|(position, _)| *position);
        targets.dedup_by_key(|(position, _)| *position);
        Ok(targets.into_iter().map(|(_, target)| target).collect())
    }

    fn repeat(
        &mut self,
        command: Command<'x>,
        word: &str,
        mut repetition: Repetition,
        mut value: impl FnMut(&mut Self, &Target) -> Result<String>,
    ) -> Result<()> {
        let (targets, mut made) = (self.targets(command)?, Made::default());
        for target in &targets {
            let own =
                if targets.len() == 1 { word.into() } else { self.script.word(&format!("{word}_{}", target.word)) };
            let value = value(self, target)?;
            self.statement(command, &mut made, "apply", &own, &value);
            repetition.words.push((target.word.clone(), own));
        }
        self.record(command, Made { maker: Maker::Pattern(repetition), ..made })
    }

    pub(super) fn rectangular_pattern(&mut self, command: Command<'x>) -> Result<()> {
        let (word, counts) =
            (self.feature_word(command)?, [command.count("column_number")?, command.count("row_number")?]);
        let (mut steps, mut arguments, is_grid) = ([DVec3::ZERO; 2], Vec::new(), !counts.contains(&1));
        for (index, line) in ["column", "row"].into_iter().enumerate() {
            if !is_grid && index != usize::from(counts[1] > 1) {
                continue;
            }
            let (direction, spacing) =
                (command.direction(&format!("{line}_direction"))?, command.number(&format!("{line}_spacing"))?);
            let (count, prefix) =
                if is_grid { (format!("{line}s"), format!("{line}_")) } else { ("count".into(), String::new()) };
            let mut named =
                |what: String, value| format!("{what}: {}", self.script.parameter(command.0, &word, &what, value));
            arguments.extend([
                format!("{prefix}direction: {}", script::direction(direction)),
                named(count, counts[index].to_string()),
                named(format!("{prefix}spacing"), script::length(spacing)),
            ]);
            steps[index] = direction * spacing;
        }
        let kind = if is_grid { "grid_pattern" } else { "linear_pattern" };
        let repetition = Repetition { words: Vec::new(), counts, layout: Layout::Grid { steps } };
        self.repeat(command, &word, repetition, |_, target| {
            Ok(format!("{kind}({}, {})", target.word, arguments.join(", ")))
        })
    }

    pub(super) fn circular_pattern(&mut self, command: Command<'x>) -> Result<()> {
        let (word, mut count, rings) =
            (self.feature_word(command)?, command.count("angle_number")?, command.count("radial_number")?);
        let axis = Axis { origin: command.vector("center_position")?, direction: command.direction("center_axis")? };
        let (increment, is_aligned) = (command.number("angle_increment")?, command.flag("radial_alignment")?);
        let is_full = |count: usize| (increment * count as f64 - 360.0).abs() < 1e-7;
        // A last copy that falls on the original adds nothing.
        count -= usize::from(is_full(count - 1));
        let size = self.script.parameter(command.0, &word, "count", count.to_string());
        let angle = (!is_full(count) && count > 1).then(|| {
            let step = self.script.parameter(command.0, &word, "step", script::angle(increment));
            format!(", angle: {step} * ({size} - 1)")
        });
        let around =
            format!("{}, count: {size}{}", script::axis(axis.origin, axis.direction), angle.unwrap_or_default());
        let repetition =
            Repetition { words: Vec::new(), counts: [count, rings], layout: Layout::Ring { axis, increment } };
        self.repeat(command, &word, repetition, |reader, target| {
            let mut seed = target.word.clone();
            let round = target.axis.filter(|own| own.direction.cross(axis.direction).length() < 1e-9);
            let outward = round.and_then(|own| (own.origin - axis.origin).reject_from(axis.direction).try_normalize());
            if rings > 1 || !is_aligned {
                let message = "only a hole or a round boss along the axis can be repeated outward, or without turning";
                let outward = outward
                    .ok_or_else(|| command.0.fault(message, "use <radial_number> 1 and <radial_alignment> 1"))?;
                if rings > 1 {
                    let (direction, spacing) =
                        (script::direction(outward), script::length(command.number("radial_spacing")?));
                    seed = reader.script.word(&format!("{word}_spoke"));
                    let row =
                        format!("linear_pattern({}, {direction}, count: {rings}, spacing: {spacing})", target.word);
                    reader.script.push(command.0, format!("apply {seed} = {row};"));
                }
            }
            Ok(format!("circular_pattern({seed}, {around})"))
        })
    }
}
