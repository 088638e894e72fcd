//! One connected set of equations and bounds: its solution nearest the guesses, and the freedoms that it leaves.

use super::homotopy::{Journey, Method};
use super::linear::{norm, scattered};
use super::newton::Pace;
use super::structure::{Block, Plan};
use super::system::System;
use crate::hash::Map;
use crate::model::Sort;
use crate::units::Dimension;

#[derive(Default)]
pub struct Freedom {
    pub count: usize,
    pub movable: Vec<usize>,
    pub redundant_rows: Vec<usize>,
}

pub struct Component {
    pub all: Block,
    equations: Plan,
    bounds: Vec<usize>,
}

impl Component {
    pub fn new(system: &mut System, all: Block) -> Self {
        let (bounds, rows) = all.rows.iter().partition(|row| system.rows[**row].is_bound);
        let equations = Plan::new(system, Block { rows, unknowns: all.unknowns.clone() });
        Self { all, equations, bounds }
    }

    /// Unknowns of one dimension share a scale, so that "nearest" is plain distance among them. An angle's is a radian.
    pub fn choose_scales(&self, system: &mut System) {
        let dimension =
            |system: &System, unknown: usize| system.graph.parameter(system.unknowns[unknown].id).sort.dimension();
        let mut guesses: Map<Dimension, Vec<f64>> = Map::default();
        for &unknown in &self.all.unknowns {
            guesses.entry(dimension(system, unknown)).or_default().push(system.value(system.unknowns[unknown].guess));
        }
        let typical = |(dimension, values): (Dimension, Vec<f64>)| match norm(&values) / (values.len() as f64).sqrt() {
            _ if dimension == Sort::ANGLE.dimension() => (dimension, 1.0_f64.to_degrees()),
            size => (dimension, if size.is_normal() { size } else { 1.0 }),
        };
        let scales: Map<Dimension, f64> = guesses.into_iter().map(typical).collect();
        self.all
            .unknowns
            .iter()
            .for_each(|unknown| system.unknowns[*unknown].scale = scales[&dimension(system, *unknown)]);
    }

    /// Moves to the guesses, or, from attempt 1 on, to a point that is further from them each time.
    pub fn go_to_guesses(&self, system: &mut System, attempt: usize) {
        let spread = [0.0, 1e-3, 0.1, 0.5, 1.0, 2.0, 4.0][attempt.div_ceil(2).min(6)];
        let spread = if attempt.is_multiple_of(2) { -spread } else { spread };
        for (index, &unknown) in self.all.unknowns.iter().enumerate() {
            let offset = spread
                * scattered(index + 1009 * attempt.div_ceil(2)).abs().copysign(if index == 0 {
                    1.0
                } else {
                    scattered(index + attempt.div_ceil(2))
                });
            system.set(unknown, system.value(system.unknowns[unknown].guess) + offset * system.unknowns[unknown].scale);
        }
    }

    pub fn solve(&self, system: &mut System) -> Option<Method> {
        let journey = Journey::new(system, &self.all);
        if !journey.is_empty() {
            journey.start(system);
            let at_defaults = self.solve_from_guesses(system, false).map(|method| match self.bounds.is_empty() {
                true => Some(method),
                false => system.search(&self.equations),
            });
            let followed = at_defaults.flatten().map(|method| journey.follow(system, &self.equations, &method));
            journey.arrive(system);
            match followed {
                Some(Some(method)) if self.finish(system, &method) => return Some(self.unstuck(system, method)),
                // Only a bound can ask for another branch than the one that was drawn.
                Some(_) if self.bounds.is_empty() => return None,
                _ => {}
            }
        }
        self.solve_from_guesses(system, false)
    }

    /// If the guesses lead nowhere, points around them are tried, and the nearest solution wins unless `any` will do.
    pub fn solve_from_guesses(&self, system: &mut System, any: bool) -> Option<Method> {
        let attempts = match self.all.unknowns.len() {
            0 => 0,
            1..=200 => 16,
            _ => 2,
        };
        let mut best: Option<(f64, Vec<f64>, Method)> = None;
        for attempt in 0..=attempts {
            self.go_to_guesses(system, attempt);
            let is_solved = |system: &mut System, method: &Method| match any && self.bounds.is_empty() {
                true => system.all_hold(&self.all.rows),
                false => self.finish(system, method),
            };
            let Some(method) = system.search(&self.equations).filter(|method| is_solved(system, method)) else {
                continue;
            };
            let distance = norm(&system.way_home(&self.all.unknowns));
            if attempt == 0 || any {
                return Some(method);
            } else if best.as_ref().is_none_or(|(nearest, ..)| distance < nearest * (1.0 - 1e-9)) {
                best = Some((distance, system.save(&self.all.unknowns), method));
            }
        }
        let (_, values, method) = best?;
        system.restore(&self.all.unknowns, &values);
        Some(method)
    }

    /// A journey along a line of symmetry can end at the farthest point, where no slope leads home. A nudge finds one.
    fn unstuck(&self, system: &mut System, method: Method) -> Method {
        let loose = Self::unsettled(&self.equations, &method);
        let (before, distance) = (system.save(&self.all.unknowns), norm(&system.way_home(&self.all.unknowns)));
        for (index, &unknown) in loose.unknowns.iter().enumerate() {
            system.set(unknown, system.get(unknown) + 1e-2 * scattered(index + 1) * system.unknowns[unknown].scale);
        }
        let is_nearer = loose.unknowns.len() > loose.rows.len()
            && system.solve_loose(loose, Pace::Searching)
            && self.finish(system, &method)
            && norm(&system.way_home(&self.all.unknowns)) < distance * (1.0 - 1e-6);
        if !is_nearer {
            system.restore(&self.all.unknowns, &before);
        }
        method
    }

    fn unsettled<'p>(plan: &'p Plan, method: &Method) -> &'p Block {
        if *method == Method::Whole { &plan.whole } else { &plan.loose }
    }

    /// From any solution of the equations, to the nearest that is within the bounds.
    fn finish(&self, system: &mut System, method: &Method) -> bool {
        system.settle(Self::unsettled(&self.equations, method));
        self.meet_bounds(system) && system.all_hold(&self.all.rows)
    }

    fn with_active(&self, active: &[usize]) -> Block {
        Block { rows: [&self.equations.whole.rows, active].concat(), unknowns: self.all.unknowns.clone() }
    }

    /// Solves with the `active` bounds as equations, or leaves the values as they were.
    fn hold(&self, system: &mut System, active: &[usize]) -> bool {
        let before = system.save(&self.all.unknowns);
        let plan = Plan::new(system, self.with_active(active));
        let method = system.search(&plan);
        match &method {
            Some(method) => system.settle(Self::unsettled(&plan, method)),
            None => system.restore(&self.all.unknowns, &before),
        }
        method.is_some()
    }

    /// The active-set method: a broken bound becomes an equation, and is let go again if it pulls instead of pushing.
    fn meet_bounds(&self, system: &mut System) -> bool {
        let mut active: Vec<usize> = Vec::new();
        for round in 0..4 * self.bounds.len() + 1 {
            let broken: Vec<usize> = self.bounds.iter().copied().filter(|row| !system.holds(*row)).collect();
            let depths =
                system.linearise(&Block { rows: broken.clone(), unknowns: self.all.unknowns.clone() }).residuals;
            let Some((&worst, _)) = broken.iter().zip(&depths).min_by(|a, b| a.1.total_cmp(b.1)) else {
                let Some(slack) = self.pulling(system, &active) else { return true };
                active.remove(slack);
                self.hold(system, &active);
                continue;
            };
            let with = |extra: &[usize]| [&active, extra].concat();
            let all_at_once = (broken.len() > 1 && round < self.bounds.len()).then(|| with(&broken));
            let swapped = (0..active.len()).map(|out| [&active[..out], &active[out + 1..], &[worst]].concat());
            let mut candidates = all_at_once.into_iter().chain([with(&[worst])]).chain(swapped.take(50));
            let Some(next) = candidates.find(|candidate| self.hold(system, candidate)) else { return false };
            active = next;
        }
        true
    }

    /// The position of the active bound whose multiplier has the wrong sign by most.
    fn pulling(&self, system: &mut System, active: &[usize]) -> Option<usize> {
        let block = self.with_active(active.first().map(|_| active)?);
        let home = system.way_home(&block.unknowns);
        let solved = system.linearise(&block).matrix.least_change(&home, &vec![0.0; block.rows.len()], 1e-12)?;
        let multipliers = solved[solved.len() - active.len()..].iter().enumerate();
        multipliers
            .filter(|(_, value)| **value > 1e-7 * norm(&home))
            .max_by(|a, b| a.1.total_cmp(b.1))
            .map(|(index, _)| index)
    }

    /// By the rank of the equations at the solution. A bound takes no freedom, even where it is touched.
    pub fn freedom(&self, system: &mut System, method: &Method) -> Freedom {
        let block = Self::unsettled(&self.equations, method);
        let echelon = system.linearise(block).matrix.echelon();
        let mut redundant_rows: Vec<usize> = echelon.dependent.iter().map(|row| block.rows[*row]).collect();
        if *method != Method::Whole {
            redundant_rows.extend(&self.equations.surplus);
        }
        let movable = echelon.movable().into_iter().map(|column| block.unknowns[column]).collect();
        Freedom { count: echelon.nullity(), movable, redundant_rows }
    }
}
