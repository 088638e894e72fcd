//! Two parts compared by their parameters, their features and their shapes.

use crate::diagnostic::Result;
use crate::hash::Map;
use crate::model::{Content, Model, Printer, Step};
use crate::regen::{Measurements, Solid};
use crate::units::rounded;

/// The kernel integrates curved faces a little better than this.
const TOLERANCE: f64 = 1e-6;

/// The measures by which two solids count as the same.
pub struct Fingerprint {
    measured: Measurements,
    inertia: [f64; 9],
}

/// Something that one part lacks, or that the two have with different values.
pub struct Change {
    pub name: String,
    pub before: Option<String>,
    pub after: Option<String>,
}

impl Fingerprint {
    pub fn of(solid: &Solid) -> Result<Self> {
        Ok(Self { measured: solid.measurements()?, inertia: solid.shape().inertia()? })
    }

    pub fn changes(&self, other: &Self) -> Vec<Change> {
        let (own, others) = (&self.measured, &other.measured);
        let size = own.bounds.size().length();
        let corners =
            |measured: &Measurements| [measured.bounds.min.to_array(), measured.bounds.max.to_array()].concat();
        let greatest = self.inertia.iter().fold(0.0, |greatest, value| value.abs().max(greatest));
        let change = |name: &str, unit: &str, before: &[f64], after: &[f64], scale: f64| {
            let show =
                |values: &[f64]| match values.iter().map(|value| rounded(*value, 9)).collect::<Vec<_>>().join(", ") {
                    text if values.len() == 1 => format!("{text}{unit}"),
                    text => format!("({text}){unit}"),
                };
            let differs = before.iter().zip(after).any(|(a, b)| (a - b).abs() > TOLERANCE * scale);
            differs.then(|| Change { name: name.into(), before: Some(show(before)), after: Some(show(after)) })
        };
        let changes = [
            change("volume", " mm^3", &[own.volume], &[others.volume], own.volume),
            change("area", " mm^2", &[own.area], &[others.area], own.area),
            change("centroid", " mm", &own.centroid.to_array(), &others.centroid.to_array(), size),
            // The box of a curved face is found by search.
            change("bounds", " mm", &corners(own), &corners(others), 100.0 * size),
            change("solids", "", &[own.solids as f64], &[others.solids as f64], 1.0),
        ];
        let changes: Vec<Change> = changes.into_iter().flatten().collect();
        let inertia = change("inertia", " mm^5", &self.inertia, &other.inertia, 3.0 * greatest);
        if changes.is_empty() { inertia.into_iter().collect() } else { changes }
    }

    /// The first change, in words.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let Change { name, before, after } = self.changes(other).into_iter().next()?;
        Some(format!("the part's {name} would be {}, not {}", after?, before?))
    }
}

/// Each is a name with its value.
fn changes(before: Vec<(String, String)>, after: Vec<(String, String)>) -> Vec<Change> {
    let mut later: Map<String, String> = after.iter().cloned().collect();
    let change = |(name, value): (String, String)| Change { after: later.remove(&name), name, before: Some(value) };
    let mut changes: Vec<Change> =
        before.into_iter().map(change).filter(|change| change.before != change.after).collect();
    let added = after.into_iter().filter(|(name, _)| later.contains_key(name));
    changes.extend(added.map(|(name, value)| Change { name, before: None, after: Some(value) }));
    changes
}

pub fn parameters(models: [&Model; 2]) -> Vec<Change> {
    let [before, after] = models.map(|model| {
        model
            .inputs
            .iter()
            .map(|input| (input.name.to_string(), Printer(&model.graph).argument(&input.value)))
            .collect()
    });
    changes(before, after)
}

/// A feature as a statement with solved values, and each curve of a sketch as one more.
fn statements(model: &Model, step: &Step) -> Vec<(String, String)> {
    let (printer, node) = (Printer(&model.graph), &step.node);
    let placement: String = node.placements.iter().rev().map(|placement| printer.placement(placement)).collect();
    let call = printer.call(node.kind(), node.arguments().iter().map(|argument| (&*argument.name, &argument.value)));
    let head = match &node.content {
        Content::Measurement { .. } => return Vec::new(),
        Content::Sketch { .. } => "sketch".into(),
        _ => format!("{}{} {call}", if step.suppressed { "suppress " } else { "" }, step.operation.keyword()),
    };
    let mut all = vec![(node.name.to_string(), head + &placement)];
    if let Content::Sketch { curves } = &node.content {
        all.extend(curves.iter().map(|drawn| {
            let arguments = drawn.curve.arguments();
            let call = printer.call(drawn.curve.kind(), arguments.iter().map(|(name, value)| (*name, value)));
            (drawn.name.to_string(), format!("{} {call}", if drawn.guide { "guide" } else { "draw" }))
        }));
    }
    all
}

/// Features are paired by name. If those that both parts have come in another order, that is one more change.
pub fn features(models: [&Model; 2]) -> Vec<Change> {
    let [before, after] = models.map(|model| model.walk().flat_map(|step| statements(model, step)).collect::<Vec<_>>());
    let shared = |own: &[(String, String)], other: &[(String, String)]| {
        let others: crate::hash::Set<&String> = other.iter().map(|(name, _)| name).collect();
        own.iter().map(|(name, _)| name.clone()).filter(|name| others.contains(name)).collect::<Vec<_>>()
    };
    let swapped = shared(&before, &after).into_iter().zip(shared(&after, &before)).find(|(a, b)| a != b);
    let order = swapped.map(|(a, b)| Change {
        before: Some(format!("before {b}")),
        after: Some(format!("after {b}")),
        name: a,
    });
    changes(before, after).into_iter().chain(order).collect()
}
