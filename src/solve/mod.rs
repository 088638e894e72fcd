//! Equations in; values and a diagnosis out.

mod component;
mod conflict;
mod homotopy;
mod linear;
mod newton;
mod structure;
mod system;

use crate::diagnostic::{Code, Diagnostic};
use crate::hash::Set;
use crate::model::{Constraint, Graph, Name, ParameterId, Scalar};
use component::Component;
use system::System;
pub use system::operands;

#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// Degrees of freedom that the equations leave.
    pub freedoms: usize,
    /// The unknowns that can still move, in order.
    pub movable: Vec<ParameterId>,
    /// The constraints that say nothing new, in whole or in part.
    pub redundant: Vec<usize>,
}

/// Gives every unknown of `graph` its value. It always starts from the guesses, so the result does not depend on
/// earlier calls. On failure the graph is unchanged. Constraints and unknowns within a `dormant` name do not count.
pub fn solve(graph: &mut Graph, constraints: &[Constraint], dormant: &[Name]) -> Result<Solution, Vec<Diagnostic>> {
    let dormant: Set<&Name> = dormant.iter().collect();
    let is_dormant = |name: &Name| !dormant.is_empty() && name.prefixes().any(|prefix| dormant.contains(&prefix));
    let mut system = System::new(graph, constraints, is_dormant).map_err(|error| vec![error])?;
    let (mut solution, mut errors) = (Solution::default(), Vec::new());
    for block in structure::components(&system) {
        if block.rows.is_empty() {
            let id = system.unknowns[block.unknowns[0]].id;
            if !is_dormant(&system.graph.parameter(id).name) {
                solution.freedoms += 1;
                solution.movable.push(id);
            }
            continue;
        }
        let component = Component::new(&mut system, block);
        component.choose_scales(&mut system);
        let Some(method) = component.solve(&mut system) else {
            errors.push(conflict::explain(&mut system, &component.all, constraints));
            errors.dedup();
            if errors.len() == 5 {
                break;
            }
            continue;
        };
        tidy(&mut system, &component.all);
        let freedom = component.freedom(&mut system, &method);
        solution.freedoms += freedom.count;
        solution.movable.extend(freedom.movable.iter().map(|unknown| system.unknowns[*unknown].id));
        let with_unknowns = freedom.redundant_rows.iter().filter(|row| !system.unknowns_of(**row).is_empty());
        solution
            .redundant
            .extend(with_unknowns.map(|row| system.rows[*row].constraint).filter(|index| !constraints[*index].implied));
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    let values: Vec<_> =
        system.unknowns.iter().map(|unknown| (unknown.id, system.values[unknown.node] + 0.0)).collect();
    graph.assign(values);
    solution.movable.sort_unstable();
    solution.redundant.sort_unstable();
    solution.redundant.dedup();
    Ok(solution)
}

/// Takes the last bits of noise off values that are round, if the rows still hold then.
fn tidy(system: &mut System, component: &structure::Block) {
    let exact = system.save(&component.unknowns);
    for (unknown, value) in component.unknowns.iter().zip(&exact) {
        let round = (value * 1e6).round() / 1e6;
        if (round - value).abs() <= 1e-13 * value.abs().max(100.0 * system.unknowns[*unknown].floor) {
            system.set(*unknown, round);
        }
    }
    if system.save(&component.unknowns) != exact && !system.all_hold(&component.rows) {
        system.restore(&component.unknowns, &exact);
    }
}

impl Solution {
    /// An unknown that `scalar` depends on and that can still move.
    pub fn movable_in(&self, graph: &Graph, scalar: Scalar) -> Option<ParameterId> {
        let (mut pending, mut seen) = (vec![scalar], Set::default());
        while let Some(next) = pending.pop() {
            let Some(node) = next.node().filter(|node| graph.depends_on_unknown(next) && seen.insert(*node)) else {
                continue;
            };
            if let Some(id) = graph.as_parameter(next).filter(|id| self.movable.binary_search(id).is_ok()) {
                return Some(id);
            }
            pending.extend(operands(graph, node));
        }
        None
    }

    /// One note on the redundant constraints, if there are any.
    pub fn note(&self, constraints: &[Constraint]) -> Option<Diagnostic> {
        let message = match self.redundant.len() {
            0 => return None,
            1 => "a constraint repeats what others already say".to_owned(),
            count => format!("{count} constraints repeat what others already say"),
        };
        let origins = || self.redundant.iter().take(100).map(|index| &constraints[*index].origin);
        let note = Diagnostic::new(Code::Redundant, message).hint("that does no harm while they agree");
        let note = origins().fold(note, |note, origin| note.label(origin.span, "redundant, in whole or in part"));
        Some(origins().fold(note, Diagnostic::at))
    }
}
