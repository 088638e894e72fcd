//! Why a component has no solution: the fewest constraints that fail together, and whether that is a proof.

use super::component::Component;
use super::linear::{Entry, Matrix};
use super::structure::Block;
use super::system::System;
use crate::diagnostic::{Code, Diagnostic};
use crate::hash::Set;
use crate::model::Constraint;

/// Node evaluations that the search may spend.
const BUDGET: usize = 60_000_000;
/// Subsets to try in looking for a smaller conflict than the first irreducible one.
const SUBSETS: usize = 400;

struct Search<'s, 'g> {
    system: &'s mut System<'g>,
    rows: &'s [usize],
    limit: usize,
}

impl Search<'_, '_> {
    fn component(&mut self, constraints: &[usize]) -> Component {
        let chosen: Set<usize> = constraints.iter().copied().collect();
        let rows: Vec<usize> =
            self.rows.iter().copied().filter(|row| chosen.contains(&self.system.rows[*row].constraint)).collect();
        let mut unknowns: Vec<usize> = rows.iter().flat_map(|row| self.system.unknowns_of(*row)).copied().collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        self.system.work += self.rows.len();
        Component::new(self.system, Block { rows, unknowns })
    }

    fn is_spent(&self) -> bool {
        self.system.work > self.limit
    }

    fn fails(&mut self, constraints: &[usize]) -> bool {
        !self.is_spent() && self.component(constraints).solve_from_guesses(self.system, true).is_none()
    }

    /// QuickXplain: an irreducible part of `candidates` that fails together with `kept`.
    fn reduce(&mut self, kept: &[usize], kept_grew: bool, candidates: &[usize]) -> Vec<usize> {
        if kept_grew && self.fails(kept) {
            return Vec::new();
        }
        if candidates.len() <= 1 || self.is_spent() {
            return candidates.to_vec();
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        let of_second = self.reduce(&[kept, first].concat(), true, second);
        let of_first = self.reduce(&[kept, &of_second].concat(), !of_second.is_empty(), first);
        [of_first, of_second].concat()
    }

    fn smaller(&mut self, all: &[usize], than: usize) -> Option<Vec<usize>> {
        let mut subsets: Vec<Vec<usize>> = vec![Vec::new()];
        for _ in 1..than {
            let longer = subsets.iter().flat_map(|subset| {
                let later = all.iter().filter(|next| subset.last() < Some(next));
                later.map(|next| [&subset[..], &[*next]].concat())
            });
            subsets = longer.take(SUBSETS + 1).collect();
            if subsets.len() > SUBSETS {
                return None;
            }
            if let Some(found) = subsets.iter().find(|subset| self.fails(subset)) {
                return Some(found.clone());
            }
        }
        None
    }

    /// True if some fixed combination of the rows is the same at scattered points and is not zero, as in
    /// `a == 1` with `a == 2`. Then no other guess could help.
    fn is_proved(&mut self, constraints: &[usize]) -> bool {
        const POINTS: usize = 4;
        let component = self.component(constraints);
        let (block, system) = (&component.all, &mut *self.system);
        let width = block.unknowns.len();
        let mut slopes: Vec<Entry> = Vec::new();
        let mut values: Vec<Entry> = Vec::new();
        for point in 0..POINTS {
            component.go_to_guesses(system, 5 + 2 * point);
            system.with_columns(&block.unknowns, |system| {
                for (row, id) in block.rows.iter().enumerate() {
                    values.push(Entry { row, column: POINTS * width + point, value: system.differentiate(*id).value });
                    for (unknown, slope) in system.unknowns_of(*id).iter().zip(&system.slopes) {
                        let value = slope * system.unknowns[*unknown].scale;
                        slopes.extend(system.columns[*unknown].map(|column| Entry {
                            row,
                            column: point * width + column,
                            value,
                        }));
                    }
                }
            });
        }
        let dependent = |mut entries: Vec<Entry>| {
            entries.sort_by_key(|entry| entry.row);
            Matrix { height: block.rows.len(), width: POINTS * (width + 1), entries }.echelon().dependent.len()
        };
        let is_finite = slopes.iter().chain(&values).all(|entry| entry.value.is_finite());
        // Where every row is level at the points, as `floor` is, they say nothing about elsewhere.
        let is_informative = width == 0 || slopes.iter().any(|entry| entry.value != 0.0);
        is_finite && is_informative && dependent(slopes.clone()) > dependent([slopes, values].concat())
    }
}

pub fn explain(system: &mut System, component: &Block, constraints: &[Constraint]) -> Diagnostic {
    let mut all: Vec<usize> = component.rows.iter().map(|row| system.rows[*row].constraint).collect();
    all.sort_unstable();
    all.dedup();
    let mut search = Search { limit: system.work + BUDGET, system, rows: &component.rows };
    let is_other_branch = !search.fails(&all);
    let culprits = if is_other_branch { all.clone() } else { search.reduce(&[], false, &all) };
    let culprits = search.smaller(&all, if is_other_branch { 0 } else { culprits.len() }).unwrap_or(culprits);
    let is_cut_short = search.is_spent();
    let graph = search.system.graph;
    let mut error = match (search.is_proved(&culprits), &culprits[..]) {
        (_, [only]) if component.unknowns.is_empty() => {
            let found = graph.explain_failure(constraints[*only].condition);
            Diagnostic::new(Code::Conflict, "this constraint does not hold, and has no unknown to change")
                .label(constraints[*only].origin.span, found)
                .hint("put `~` before a value that the solver may change")
        }
        (true, [_]) => Diagnostic::new(Code::Conflict, "this constraint can never hold").hint("change or remove it"),
        (true, _) => {
            Diagnostic::new(Code::Conflict, format!("these {} constraints contradict each other", culprits.len()))
                .hint("remove or change one of them, or put `~` before a value that they use")
        }
        (false, _) if is_other_branch => {
            Diagnostic::new(Code::NoSolution, "no solution was found that keeps the shape as it was drawn")
                .hint("these values have a solution that is flipped; to get it, move the guesses near it")
        }
        (false, _) => Diagnostic::new(Code::NoSolution, "no solution was found from these guesses").hint(
            "the marked constraints may be impossible with these values; if not, move the guesses nearer the answer",
        ),
    };
    if is_cut_short {
        error = error.hint("the search for the fewest constraints was cut short, so some of these may be blameless");
    }
    let shown = || culprits.iter().take(500).map(|index| &constraints[*index]);
    for constraint in shown() {
        let message = if constraint.implied { "this arc holds its ends at one radius" } else { "this constraint" };
        error = error.label(constraint.origin.span, message);
    }
    shown().fold(error, |error, constraint| error.at(&constraint.origin))
}
