//! Linear algebra: square solves, least-change solves, and rank.

use std::collections::BTreeMap;

use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};

/// Up to this size a dense factorisation is faster than setting up a sparse one.
const DENSE: usize = 48;
/// What is left of a row of length 1 after elimination counts as nothing below this.
const DEPENDENT: f64 = 1e-8;

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub row: usize,
    pub column: usize,
    pub value: f64,
}

/// Entries are in the order of their rows.
#[derive(Clone, Debug, Default)]
pub struct Matrix {
    pub height: usize,
    pub width: usize,
    pub entries: Vec<Entry>,
}

pub struct Solved {
    pub values: Vec<f64>,
    /// The sign of the determinant, or 0 if it is not known.
    pub orientation: i8,
    pub is_singular: bool,
}

pub fn norm(vector: &[f64]) -> f64 {
    vector.iter().map(|value| value * value).sum::<f64>().sqrt()
}

impl Matrix {
    pub fn solve(&self, right: &[f64]) -> Option<Solved> {
        let solved = if self.width <= DENSE { self.solve_dense(right) } else { self.solve_sparse(right)? };
        solved.values.iter().all(|value| value.is_finite()).then_some(solved)
    }

    fn solve_dense(&self, right: &[f64]) -> Solved {
        let size = self.width;
        let mut cells = vec![0.0; size * size];
        self.entries.iter().for_each(|entry| cells[entry.row * size + entry.column] += entry.value);
        let mut solved = Solved { values: right.to_vec(), orientation: 1, is_singular: false };
        for step in 0..size {
            let height = |row: &usize| cells[row * size + step].abs();
            let best = (step..size).max_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(step);
            if best != step {
                (0..size).for_each(|column| cells.swap(best * size + column, step * size + column));
                solved.values.swap(best, step);
            }
            let pivot = cells[step * size + step];
            solved.orientation *= if (pivot < 0.0) != (best != step) { -1 } else { 1 };
            solved.is_singular |= pivot.abs() < DEPENDENT;
            for row in step + 1..size {
                let factor = cells[row * size + step] / pivot;
                if factor != 0.0 {
                    (step..size).for_each(|column| cells[row * size + column] -= factor * cells[step * size + column]);
                    solved.values[row] -= factor * solved.values[step];
                }
            }
        }
        for row in (0..size).rev() {
            let known: f64 = (row + 1..size).map(|column| cells[row * size + column] * solved.values[column]).sum();
            solved.values[row] = (solved.values[row] - known) / cells[row * size + row];
        }
        solved
    }

    fn solve_sparse(&self, right: &[f64]) -> Option<Solved> {
        let size = self.width;
        let triplets: Vec<_> =
            self.entries.iter().map(|entry| Triplet::new(entry.row, entry.column, entry.value)).collect();
        let factors = SparseColMat::<usize, f64>::try_new_from_triplets(size, size, &triplets).ok()?.sp_lu().ok()?;
        // A second, arbitrary right side shows a singular matrix by the size of its solution.
        let mut sides = faer::Mat::from_fn(size, 2, |row, side| if side == 0 { right[row] } else { scattered(row) });
        factors.solve_in_place(&mut sides);
        let is_singular = !(0..size).all(|row| sides[(row, 1)].abs() < 1e12);
        Some(Solved { values: (0..size).map(|row| sides[(row, 0)]).collect(), orientation: 0, is_singular })
    }

    /// The step nearest to `toward` that changes the rows by `change`, followed by the rows' multipliers. `damping`
    /// trades exactness for a shorter step, and keeps dependent rows from making the system singular.
    pub fn least_change(&self, toward: &[f64], change: &[f64], damping: f64) -> Option<Vec<f64>> {
        let size = self.width + self.height;
        let diagonal =
            (0..size).map(|row| Entry { row, column: row, value: if row < self.width { 1.0 } else { -damping } });
        let off_diagonal = self.entries.iter().flat_map(|&Entry { row, column, value }| {
            [Entry { row: self.width + row, column, value }, Entry { row: column, column: self.width + row, value }]
        });
        let augmented = Self { height: size, width: size, entries: diagonal.chain(off_diagonal).collect() };
        Some(augmented.solve(&[toward, change].concat())?.values)
    }

    /// Eliminates the rows in order, so that of dependent rows it is the later that are reported.
    pub fn echelon(&self) -> Echelon {
        let mut echelon = Echelon { width: self.width, pivots: Vec::new(), dependent: Vec::new() };
        let mut pivot_of: Vec<Option<usize>> = vec![None; self.width];
        let mut uses_left = vec![0_usize; self.width];
        self.entries.iter().for_each(|entry| uses_left[entry.column] += 1);
        let mut entries = self.entries.iter().peekable();
        for row in 0..self.height {
            // Keyed so that the columns of earlier pivots come first, and the columns without one last.
            let key = |column: usize| (pivot_of[column].unwrap_or(usize::MAX), column);
            let mut cells: BTreeMap<(usize, usize), f64> = BTreeMap::new();
            while let Some(entry) = entries.next_if(|entry| entry.row == row) {
                *cells.entry(key(entry.column)).or_default() += entry.value;
                uses_left[entry.column] -= 1;
            }
            let mut largest_met = cells.values().fold(0.0, |largest: f64, value| largest.max(value.abs()));
            while let Some(first) = cells.first_entry().filter(|first| first.key().0 != usize::MAX) {
                let ((pivot, _), factor) = first.remove_entry();
                largest_met = largest_met.max(factor.abs());
                if factor.abs() > 1e-14 * largest_met {
                    for (column, value) in &echelon.pivots[pivot].rest {
                        *cells.entry(key(*column)).or_default() -= factor * value;
                    }
                }
            }
            let largest = cells.values().fold(0.0, |largest: f64, value| largest.max(value.abs()));
            let sound =
                cells.iter().filter(|(_, value)| value.abs() >= 0.1 * largest && largest > DEPENDENT * largest_met);
            let Some((&(_, column), &pivot)) = sound.min_by_key(|((_, column), _)| uses_left[*column]) else {
                echelon.dependent.push(row);
                continue;
            };
            let rest =
                cells.into_iter().filter(|((_, other), value)| *other != column && value.abs() > 1e-14 * largest);
            pivot_of[column] = Some(echelon.pivots.len());
            echelon
                .pivots
                .push(Pivot { column, rest: rest.map(|((_, other), value)| (other, value / pivot)).collect() });
        }
        echelon
    }
}

/// A fixed sequence between -1 and 1 that stays away from 0 and has no pattern a model would share.
pub fn scattered(index: usize) -> f64 {
    let mixed = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let size = 0.25 + 0.75 * (mixed >> 11) as f64 / (1_u64 << 53) as f64;
    if mixed & (1 << 10) == 0 { size } else { -size }
}

struct Pivot {
    column: usize,
    /// The other entries, divided by the pivot.
    rest: Vec<(usize, f64)>,
}

pub struct Echelon {
    width: usize,
    pivots: Vec<Pivot>,
    pub dependent: Vec<usize>,
}

impl Echelon {
    pub fn nullity(&self) -> usize {
        self.width - self.pivots.len()
    }

    /// The columns that are not zero in a generic vector of the null space.
    pub fn movable(&self) -> Vec<usize> {
        let mut motion: Vec<f64> = (0..self.width).map(scattered).collect();
        for pivot in self.pivots.iter().rev() {
            let terms = || pivot.rest.iter().map(|(column, value)| value * motion[*column]);
            let (sum, size) = (terms().sum::<f64>(), terms().map(f64::abs).sum::<f64>());
            motion[pivot.column] = if sum.abs() > DEPENDENT * size.max(1e-2) { -sum } else { 0.0 };
        }
        (0..self.width).filter(|column| motion[*column] != 0.0).collect()
    }
}
