//! Damped Newton iteration on one block, in unknowns scaled to a common size and rows scaled to length 1.

use super::linear::{Entry, Matrix, norm};
use super::structure::{Block, Plan};
use super::system::{SATISFIED, System};
use crate::model::Sort;

/// Iteration goes on to here, well past `SATISFIED`, so that faces meant to touch do.
const POLISHED: f64 = 1e-15;
const LEAST_DAMPING: f64 = 1e-15;
/// A longer step in an angle could land on another period.
const LONGEST_TURN: f64 = 30.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// From a guess: any step that makes progress will do.
    Searching,
    /// From a solution nearby: slow convergence means that the branch may be lost.
    Tracking,
}

pub struct Linearised {
    pub matrix: Matrix,
    pub residuals: Vec<f64>,
    weights: Vec<f64>,
    /// The worst residual, relative to its own terms.
    error: f64,
}

/// For each square block, the sign of its determinant. It tells a solution from its mirror image.
pub type Orientation = Vec<i8>;

impl System<'_> {
    pub fn linearise(&mut self, block: &Block) -> Linearised {
        let matrix = Matrix { height: block.rows.len(), width: block.unknowns.len(), entries: Vec::new() };
        let mut at = Linearised { matrix, residuals: Vec::new(), weights: Vec::new(), error: 0.0 };
        self.with_columns(&block.unknowns, |system| {
            for (row, id) in block.rows.iter().enumerate() {
                let residual = system.differentiate(*id);
                let first = at.matrix.entries.len();
                for (unknown, slope) in system.unknowns_of(*id).iter().zip(&system.slopes) {
                    let value = slope * system.unknowns[*unknown].scale;
                    at.matrix.entries.extend(system.columns[*unknown].map(|column| Entry { row, column, value }));
                }
                let own = &mut at.matrix.entries[first..];
                let length = own.iter().map(|entry| entry.value * entry.value).sum::<f64>().sqrt();
                // Slopes that are only the rounding left by terms that cancel are no slopes.
                let is_flat = length <= 1e-13 * residual.magnitude.min(1.0) || !length.is_finite();
                let weight = 1.0 / if is_flat { residual.magnitude.max(1e-300) } else { length };
                own.iter_mut().for_each(|entry| entry.value = if is_flat { 0.0 } else { entry.value * weight });
                at.residuals.push(residual.value * weight);
                at.weights.push(weight);
                let error = if residual.value == 0.0 { 0.0 } else { residual.value.abs() / residual.magnitude };
                at.error = at.error.max(if error.is_nan() { f64::INFINITY } else { error });
            }
        });
        self.work += 8 * at.matrix.entries.len();
        at
    }

    fn step(&mut self, block: &Block, from: &[f64], step: &[f64], fraction: f64) {
        for ((unknown, from), step) in block.unknowns.iter().zip(from).zip(step) {
            self.set(*unknown, from + fraction * step * self.unknowns[*unknown].scale);
        }
    }

    fn safe_fraction(&self, block: &Block, step: &[f64]) -> f64 {
        let steps = block.unknowns.iter().map(|unknown| &self.unknowns[*unknown]).zip(step);
        let turns = steps.filter(|(unknown, _)| self.graph.parameter(unknown.id).sort == Sort::ANGLE);
        turns.fold(1.0, |fraction, (unknown, step)| fraction.min(LONGEST_TURN / (step * unknown.scale).abs()))
    }

    /// Takes as much of `step` as lowers the residuals, and gives the ratio that they fell by.
    fn descend(&mut self, block: &Block, at: &Linearised, step: &[f64], halvings: usize) -> Option<f64> {
        let (from, before) = (self.save(&block.unknowns), norm(&at.residuals));
        let safe = self.safe_fraction(block, step);
        let whole_step_too = (safe < 1.0).then_some((1.0, 1e-12));
        let shorter = (0..=halvings).map(|halving| (safe / f64::from(1 << halving), 1.0));
        // A long turn is taken only if it solves the rows outright, as it does when they are linear.
        for (fraction, enough) in whole_step_too.into_iter().chain(shorter) {
            self.step(block, &from, step, fraction);
            let after: Vec<f64> =
                block.rows.iter().zip(&at.weights).map(|(row, weight)| self.residual(*row) * weight).collect();
            if norm(&after) < enough * before {
                return Some(norm(&after) / before);
            }
        }
        self.restore(&block.unknowns, &from);
        None
    }

    /// Solves a square block whose solution is isolated, and gives its orientation.
    fn solve_square(&mut self, block: &Block, pace: Pace) -> Option<i8> {
        for _ in 0..100 {
            let at = self.linearise(block);
            let newton = at.matrix.solve(&at.residuals.iter().map(|value| -value).collect::<Vec<_>>())?;
            let is_satisfied = at.error <= SATISFIED;
            let halvings = if is_satisfied || pace == Pace::Tracking { 0 } else { 20 };
            let ratio = if at.error <= POLISHED { None } else { self.descend(block, &at, &newton.values, halvings) };
            match ratio {
                Some(ratio) if ratio <= 0.5 || (pace == Pace::Searching && !is_satisfied) => {}
                _ => return (is_satisfied && !newton.is_singular).then_some(newton.orientation),
            }
        }
        None
    }

    /// Solves any block by the shortest steps (Levenberg–Marquardt).
    pub fn solve_loose(&mut self, block: &Block, pace: Pace) -> bool {
        let (mut caution, mut slow_steps) = (1e-6, 0);
        let still = vec![0.0; block.unknowns.len()];
        for _ in 0..300 {
            let at = self.linearise(block);
            let is_satisfied = at.error <= SATISFIED;
            if at.error <= POLISHED || !at.error.is_finite() {
                return is_satisfied;
            }
            let damping = LEAST_DAMPING + caution * norm(&at.residuals).powi(2).min(1.0);
            let change: Vec<f64> = at.residuals.iter().map(|value| -value).collect();
            let step = at.matrix.least_change(&still, &change, damping);
            let halvings = if is_satisfied || pace == Pace::Tracking { 0 } else { 2 };
            match step.and_then(|step| self.descend(block, &at, &step[..still.len()], halvings)) {
                Some(ratio) if ratio <= 0.5 => caution /= 10.0,
                _ if is_satisfied => return true,
                _ if pace == Pace::Tracking || slow_steps > 12 || caution > 1e14 => return false,
                Some(ratio) => (caution, slow_steps) = (caution / 3.0, slow_steps + usize::from(ratio > 0.995)),
                None => caution = (caution * 100.0).max(1e-4),
            }
        }
        false
    }

    /// Solves block by block. It fails if the structure misleads, as it does when rows repeat one another.
    pub fn solve_planned(&mut self, plan: &Plan, pace: Pace) -> Option<Orientation> {
        let mut orientation = Vec::with_capacity(plan.blocks.len());
        for block in &plan.blocks {
            orientation.push(match (pace, &block.unknowns[..]) {
                (Pace::Searching, [only]) => self.solve_single(block, *only)?,
                _ => self.solve_square(block, pace)?,
            });
        }
        (plan.surplus.iter().all(|row| self.holds(*row)) && self.solve_loose(&plan.loose, pace)).then_some(orientation)
    }

    /// Newton's method can pass a root by. With one unknown, a scan for a change of sign finds the nearer one.
    fn solve_single(&mut self, block: &Block, unknown: usize) -> Option<i8> {
        const SAMPLES: i32 = 32;
        let (start, row) = (self.get(unknown), block.rows[0]);
        let first = self.differentiate(row).value;
        let predicted = start - first / self.slopes[self.unknowns_of(row).binary_search(&unknown).ok()?];
        let found = self.solve_square(block, Pace::Searching).map(|orientation| (self.get(unknown), orientation));
        let reach = match found {
            Some((root, orientation))
                if (root - predicted).abs() <= 0.05 * (root - start).abs()
                    && (root - start).abs() <= self.unknowns[unknown].scale =>
            {
                return Some(orientation);
            }
            Some((root, _)) => (root - start).abs() * (1.0 - 1e-6),
            None => 8.0 * self.unknowns[unknown].scale,
        };
        for offset in (1..=SAMPLES).flat_map(|sample| [sample, -sample]) {
            let place = |offset: i32| start + reach * (f64::from(offset) / f64::from(SAMPLES)).powi(3);
            let (mut near, mut far) = (place(offset - offset.signum()), place(offset));
            let mut is_past = |at: f64| {
                self.set(unknown, at);
                self.residual(row) * first < 0.0
            };
            if is_past(far) && !is_past(near) {
                for _ in 0..40 {
                    let middle = (near + far) / 2.0;
                    *(if is_past(middle) { &mut far } else { &mut near }) = middle;
                }
                if let Some(orientation) = self.solve_square(block, Pace::Tracking) {
                    return Some(orientation);
                }
            }
        }
        self.set(unknown, found?.0);
        Some(found?.1)
    }

    /// The scaled way from here to the guesses.
    pub fn way_home(&self, unknowns: &[usize]) -> Vec<f64> {
        let way = |unknown: &usize| {
            (self.value(self.unknowns[*unknown].guess) - self.get(*unknown)) / self.unknowns[*unknown].scale
        };
        unknowns.iter().map(way).collect()
    }

    /// Slides along the solutions of `block` to the one nearest the guesses, by projected gradient steps whose length
    /// follows the curvature seen in the last one (Barzilai–Borwein).
    pub fn settle(&mut self, block: &Block) {
        let (unknowns, level) = (&block.unknowns, vec![0.0; block.rows.len()]);
        let mut last: Option<(Vec<f64>, f64)> = None;
        for _ in 0..200 {
            let home = self.way_home(unknowns);
            let Some(mut slide) = self.linearise(block).matrix.least_change(&home, &level, LEAST_DAMPING) else {
                return;
            };
            slide.truncate(unknowns.len());
            if norm(&slide) <= 1e-11 * norm(&home).max(1e-3) {
                return;
            }
            let mut fraction = last.as_ref().map_or(1.0, |(before, fraction)| {
                let along: f64 = before.iter().zip(&slide).map(|(a, b)| a * b).sum::<f64>() / norm(before).powi(2);
                if along < 1.0 { (fraction / (1.0 - along)).min(100.0) } else { 2.0 * fraction }
            });
            fraction *= self.safe_fraction(block, &slide.iter().map(|step| step * fraction).collect::<Vec<_>>());
            let from = self.save(unknowns);
            let is_better = (0..12).any(|attempt| {
                fraction /= if attempt == 0 { 1.0 } else { 3.0 };
                self.step(block, &from, &slide, fraction);
                self.solve_loose(block, Pace::Tracking) && norm(&self.way_home(unknowns)) <= norm(&home) * (1.0 + 1e-14)
            });
            if !is_better {
                return self.restore(unknowns, &from);
            }
            last = Some((slide, fraction));
        }
    }
}
