//! The constraints of a sketch that TransCAD has a command for, and that can be told from the model's equations.

use super::{Sketched, Writer, word};
use crate::hash::{Map, Set};
use crate::model::{Content, Curve, Model, Name, Operator, Scalar, Source};
use crate::regen::trace::{Figure, Section};

/// The lines whose ends an equation keeps level or above one another, each with the last word of its command.
pub fn held_lines(model: &Model) -> Map<Name, &'static str> {
    let graph = &model.graph;
    let key = |scalar: Scalar| match graph.unaliased(scalar).source {
        Source::Node(node) => (Some(node), 0),
        Source::Constant(value) => (None, value.to_bits()),
    };
    let pair = |a: Scalar, b: Scalar| [key(a).min(key(b)), key(a).max(key(b))];
    let conditions = model.constraints.iter().flat_map(|constraint| graph.conjuncts(constraint.condition));
    let equations = conditions.filter_map(|condition| graph.application(condition));
    let equal: Set<_> =
        equations.filter(|(operator, _)| *operator == Operator::Equal).map(|(_, [a, b])| pair(a, b)).collect();
    let curves = model.walk().flat_map(|step| match &step.node.content {
        Content::Sketch { curves } => &curves[..],
        _ => &[],
    });
    let held = curves.filter_map(|drawn| {
        let Curve::Line { start, end } = drawn.curve else { return None };
        let axis = (0..2).find(|axis| equal.contains(&pair(start[*axis], end[*axis])))?;
        Some((drawn.name.clone(), ["Vertical", "Horizontal"][axis]))
    });
    held.collect()
}

impl Writer {
    pub(super) fn constraint_name(&mut self) -> String {
        self.constraints += 1;
        format!("Constraint{}", self.constraints - 1)
    }

    fn segment(&mut self, child: &str, sketch: &Sketched, position: usize) -> crate::exchange::xml::Element {
        self.select(
            child,
            "SKETCHSEGMENT",
            &format!("{},{},0,0,0,0,SketchSegment", sketch.name, sketch.curves[position].1),
        )
    }

    /// A sketch that has any also gets the coincidences of its corners, without which a solver would tear it apart.
    pub(super) fn constraints(&mut self, section: &Section, sketch: &Sketched) {
        let way = |label: &str| self.held.get(&section.sketch.as_ref()?.extended(label)).copied();
        let held: Vec<_> =
            section.curves().enumerate().filter_map(|(position, drawn)| Some((position, way(&drawn.label)?))).collect();
        let is_plain =
            |figure: &Figure| matches!(figure, Figure::Line { .. } | Figure::Arc { .. } | Figure::Circle { .. });
        if held.is_empty() || !section.curves().all(|drawn| is_plain(&drawn.figure)) {
            return;
        }
        for (position, way) in held {
            let (target, name) = (self.segment("target", sketch, position), self.constraint_name());
            self.command(&format!("CONSTRAINTS_Create_Constraint_{way}"), &name, [target]);
        }
        let open = section.curves().enumerate().filter(|(_, drawn)| !matches!(drawn.figure, Figure::Circle { .. }));
        let ends = open.flat_map(|(position, drawn)| {
            [("StartPoint", 0.0), ("EndPoint", 1.0)].map(|(end, fraction)| (position, end, drawn.figure.at(fraction)))
        });
        let mut loose: Vec<(usize, &str, glam::DVec2)> = Vec::new();
        for (position, end, point) in ends {
            let Some(found) = loose.iter().position(|(.., other)| other.distance(point) < 1e-6) else {
                loose.push((position, end, point));
                continue;
            };
            let ((other, other_end, _), name) = (loose.swap_remove(found), self.constraint_name());
            let first = [self.segment("first_object", sketch, other), word("first_type", other_end)];
            let second = [self.segment("second_object", sketch, position), word("second_type", end)];
            self.command("CONSTRAINTS_Create_Constraint_Coincident_SamePoints", &name, first.into_iter().chain(second));
        }
    }
}
