//! Splits a system by which rows hold which unknowns: into connected components, then into block-triangular order.

use super::system::System;

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub rows: Vec<usize>,
    pub unknowns: Vec<usize>,
}

/// The Dulmage–Mendelsohn decomposition of some equations.
#[derive(Debug, Default)]
pub struct Plan {
    pub whole: Block,
    /// Square, and each needs only those before it.
    pub blocks: Vec<Block>,
    /// More unknowns than rows.
    pub loose: Block,
    /// Rows that no unknown is left for.
    pub surplus: Vec<usize>,
}

/// A row without unknowns is a component of its own, and so is an unknown without rows.
pub fn components(system: &System) -> Vec<Block> {
    fn root(parents: &mut [usize], mut item: usize) -> usize {
        while parents[item] != item {
            parents[item] = parents[parents[item]];
            item = parents[item];
        }
        item
    }
    let mut parents: Vec<usize> = (0..system.unknowns.len()).collect();
    for row in 0..system.rows.len() {
        for pair in system.unknowns_of(row).windows(2) {
            let (a, b) = (root(&mut parents, pair[0]), root(&mut parents, pair[1]));
            parents[a.max(b)] = a.min(b);
        }
    }
    let mut found = vec![Block::default(); parents.len()];
    (0..parents.len()).for_each(|unknown| found[root(&mut parents, unknown)].unknowns.push(unknown));
    for row in 0..system.rows.len() {
        match system.unknowns_of(row).first() {
            Some(unknown) => found[root(&mut parents, *unknown)].rows.push(row),
            None => found.push(Block { rows: vec![row], unknowns: Vec::new() }),
        }
    }
    found.retain(|block| !block.rows.is_empty() || !block.unknowns.is_empty());
    found
}

/// Rows and columns by their positions in one block.
struct Pattern {
    starts: Vec<usize>,
    entries: Vec<usize>,
    row_of: Vec<Option<usize>>,
    column_of: Vec<Option<usize>>,
}

impl Pattern {
    fn columns(&self, row: usize) -> std::ops::Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    /// Finds a column for `row`, moving other rows along an alternating path if need be.
    fn augment(&mut self, row: usize, visited: &mut [usize], round: usize) -> bool {
        let spare =
            self.columns(row).rev().map(|entry| self.entries[entry]).find(|column| self.row_of[*column].is_none());
        let column = spare.or_else(|| {
            self.columns(row).find_map(|entry| {
                let column = self.entries[entry];
                let is_new = std::mem::replace(&mut visited[column], round) != round;
                (is_new && self.augment(self.row_of[column]?, visited, round)).then_some(column)
            })
        });
        if let Some(column) = column {
            (self.row_of[column], self.column_of[row]) = (Some(row), Some(column));
        }
        column.is_some()
    }
}

/// Tarjan's strongly connected components, which come out with every block after those that it needs.
struct Ordering<'p> {
    pattern: &'p Pattern,
    /// The order of discovery; `usize::MAX` once a row is in a block.
    numbers: Vec<Option<usize>>,
    count: usize,
    stack: Vec<usize>,
    blocks: Vec<Vec<usize>>,
}

impl Ordering<'_> {
    fn visit(&mut self, row: usize) -> usize {
        if let Some(number) = self.numbers[row] {
            return number;
        }
        let (number, height) = (self.count, self.stack.len());
        self.numbers[row] = Some(number);
        self.count += 1;
        self.stack.push(row);
        let pattern = self.pattern;
        let needed = pattern.columns(row).filter_map(|entry| pattern.row_of[pattern.entries[entry]]);
        let lowest = needed.fold(number, |lowest, other| lowest.min(self.visit(other)));
        if lowest == number {
            let block = self.stack.split_off(height);
            block.iter().for_each(|row| self.numbers[*row] = Some(usize::MAX));
            self.blocks.push(block);
        }
        lowest
    }
}

impl Plan {
    pub fn new(system: &mut System, whole: Block) -> Self {
        let (height, width) = (whole.rows.len(), whole.unknowns.len());
        let mut pattern =
            Pattern { starts: vec![0], entries: Vec::new(), row_of: vec![None; width], column_of: vec![None; height] };
        system.with_columns(&whole.unknowns, |system| {
            for row in &whole.rows {
                pattern.entries.extend(system.unknowns_of(*row).iter().filter_map(|unknown| system.columns[*unknown]));
                pattern.starts.push(pattern.entries.len());
            }
        });
        // Columns that a failed search saw lead nowhere until some search succeeds.
        let (mut visited, mut round) = (vec![0; width], 1);
        (0..height).for_each(|row| round += usize::from(pattern.augment(row, &mut visited, round)));

        let mut plan = Self::default();
        let mut is_loose = vec![false; height];
        let mut pending: Vec<usize> = (0..width).filter(|column| pattern.row_of[*column].is_none()).collect();
        let mut rows_with = vec![Vec::new(); if pending.is_empty() { 0 } else { width }];
        if !pending.is_empty() {
            (0..height)
                .for_each(|row| pattern.columns(row).for_each(|entry| rows_with[pattern.entries[entry]].push(row)));
        }
        while let Some(column) = pending.pop() {
            plan.loose.unknowns.push(whole.unknowns[column]);
            for &row in &rows_with[column] {
                if !std::mem::replace(&mut is_loose[row], true) {
                    pending.extend(pattern.column_of[row]);
                }
            }
        }
        plan.loose.unknowns.sort_unstable();
        let mut ordering = Ordering {
            pattern: &pattern,
            numbers: vec![None; height],
            count: 0,
            stack: Vec::new(),
            blocks: Vec::new(),
        };
        for (row, is_loose) in is_loose.into_iter().enumerate() {
            match pattern.column_of[row] {
                _ if is_loose => plan.loose.rows.push(whole.rows[row]),
                Some(_) => drop(ordering.visit(row)),
                None => plan.surplus.push(whole.rows[row]),
            }
        }
        for mut rows in ordering.blocks {
            rows.sort_unstable();
            let mut unknowns: Vec<usize> =
                rows.iter().filter_map(|row| Some(whole.unknowns[pattern.column_of[*row]?])).collect();
            unknowns.sort_unstable();
            plan.blocks.push(Block { rows: rows.iter().map(|row| whole.rows[*row]).collect(), unknowns });
        }
        Self { whole, ..plan }
    }
}

impl System<'_> {
    pub fn with_columns<T>(&mut self, unknowns: &[usize], work: impl FnOnce(&mut Self) -> T) -> T {
        unknowns.iter().enumerate().for_each(|(column, unknown)| self.columns[*unknown] = Some(column));
        let result = work(self);
        unknowns.iter().for_each(|unknown| self.columns[*unknown] = None);
        result
    }
}
