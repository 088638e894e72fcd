//! Constraints as rows of residuals, with exact derivatives by a reverse sweep over each row's own expression.

use std::ops::Range;

use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::model::{Constraint, Definition, Formula, Graph, Name, NodeId, Operator, ParameterId, Scalar, Source};

/// A residual this small, relative to the terms that make it up, is satisfied.
pub const SATISFIED: f64 = 1e-9;

pub struct Unknown {
    pub id: ParameterId,
    pub node: usize,
    pub guess: Scalar,
    /// A change of this size counts as 1 in "least change".
    pub scale: f64,
    /// Below this size the value counts as zero.
    pub floor: f64,
}

/// `sides[0] - sides[1]` must be zero, or, for a bound, not negative.
pub struct Row {
    pub constraint: usize,
    pub is_bound: bool,
    sides: [Scalar; 2],
    tape: Range<usize>,
    unknowns: Range<usize>,
}

#[derive(Clone, Copy)]
pub struct Residual {
    pub value: f64,
    /// The largest term in it, which sets the rounding error.
    pub magnitude: f64,
}

impl Residual {
    pub fn is_within(self, tolerance: f64) -> bool {
        self.value.is_finite() && self.value.abs() <= tolerance * self.magnitude
    }
}

pub struct System<'g> {
    pub graph: &'g Graph,
    pub rows: Vec<Row>,
    pub unknowns: Vec<Unknown>,
    /// Of every node of the graph.
    pub values: Vec<f64>,
    /// The slopes of the row last differentiated, in the order of `unknowns_of`.
    pub slopes: Vec<f64>,
    /// Nodes evaluated so far, which bounds the search for a diagnosis without a clock.
    pub work: usize,
    /// Scratch: the column of each unknown in the matrix being built.
    pub columns: Vec<Option<usize>>,
    /// While true, a `gap` is its operand with the sign that it had at the guesses.
    pub keeps_sides: bool,
    tapes: Vec<NodeId>,
    row_unknowns: Vec<usize>,
    adjoints: Vec<f64>,
}

/// What a node is computed from. An unknown has no operands.
pub fn operands(graph: &Graph, node: NodeId) -> [Scalar; 2] {
    match graph.formula(node) {
        Formula::Apply(_, operands) => operands,
        Formula::Parameter(id) => match graph.parameter(id).definition {
            Definition::Given(value) => [value, Scalar::ZERO],
            _ => [Scalar::ZERO; 2],
        },
    }
}

impl<'g> System<'g> {
    pub fn new(
        graph: &'g Graph,
        constraints: &[Constraint],
        is_dormant: impl Fn(&Name) -> bool,
    ) -> Result<Self, Diagnostic> {
        let mut system = Self {
            graph,
            rows: Vec::new(),
            unknowns: Vec::new(),
            values: vec![0.0; graph.len()],
            slopes: Vec::new(),
            work: 0,
            columns: Vec::new(),
            keeps_sides: false,
            tapes: Vec::new(),
            row_unknowns: Vec::new(),
            adjoints: vec![0.0; graph.len()],
        };
        let mut unknown_at = vec![None; graph.len()];
        for node in graph.ids() {
            system.values[node.index()] = match graph.formula(node) {
                Formula::Parameter(id) if let Definition::Unknown { guess } = graph.parameter(id).definition => {
                    unknown_at[node.index()] = Some(system.unknowns.len());
                    let start = system.value(guess);
                    let floor = 1e-3 * start.abs().clamp(1e-9, 1.0).max(f64::from(start == 0.0));
                    system.unknowns.push(Unknown { id, node: node.index(), guess, scale: 1.0, floor });
                    start
                }
                _ => system.computed(node),
            };
        }
        system.keeps_sides = true;
        system.columns = vec![None; system.unknowns.len()];
        let mut last_row = vec![usize::MAX; graph.len()];
        // Implied constraints come first, so that it is the user's that are found to repeat them.
        let mut order: Vec<usize> =
            (0..constraints.len()).filter(|index| !is_dormant(&constraints[*index].owner)).collect();
        order.sort_by_key(|index| !constraints[*index].implied);
        for index in order {
            let constraint = &constraints[index];
            for condition in graph.conjuncts(constraint.condition) {
                let (is_bound, sides) = comparison(graph, condition).map_err(|error| error.at(&constraint.origin))?;
                system.add_row(index, is_bound, sides, &unknown_at, &mut last_row);
            }
            if system.tapes.len() > limits::SOLVER_TERMS {
                let message = format!("the constraints have more than {} terms", limits::SOLVER_TERMS);
                let error =
                    Diagnostic::new(Code::Limit, message).hint("give long shared expressions an unknown of their own");
                return Err(error.at(&constraint.origin));
            }
        }
        Ok(system)
    }

    fn add_row(
        &mut self,
        constraint: usize,
        is_bound: bool,
        sides: [Scalar; 2],
        unknown_at: &[Option<usize>],
        last_row: &mut [usize],
    ) {
        let (tape, unknowns) = (self.tapes.len(), self.row_unknowns.len());
        let mut pending = sides.to_vec();
        while let Some(scalar) = pending.pop() {
            let Some(node) = scalar.node().filter(|_| self.graph.depends_on_unknown(scalar)) else { continue };
            if std::mem::replace(&mut last_row[node.index()], self.rows.len()) == self.rows.len() {
                continue;
            }
            match unknown_at[node.index()] {
                Some(unknown) => self.row_unknowns.push(unknown),
                None => {
                    self.tapes.push(node);
                    pending.extend(operands(self.graph, node));
                }
            }
        }
        self.tapes[tape..].sort_unstable();
        self.row_unknowns[unknowns..].sort_unstable();
        let (tape, unknowns) = (tape..self.tapes.len(), unknowns..self.row_unknowns.len());
        self.rows.push(Row { constraint, is_bound, sides, tape, unknowns });
    }

    pub fn unknowns_of(&self, row: usize) -> &[usize] {
        &self.row_unknowns[self.rows[row].unknowns.clone()]
    }

    /// Every scalar that the row reads.
    pub fn inputs_of(&self, row: usize) -> impl Iterator<Item = Scalar> {
        let tape = &self.tapes[self.rows[row].tape.clone()];
        tape.iter().flat_map(|node| operands(self.graph, *node)).chain(self.rows[row].sides)
    }

    pub fn value(&self, scalar: Scalar) -> f64 {
        match scalar.source {
            Source::Constant(value) => value,
            Source::Node(node) => self.values[node.index()],
        }
    }

    pub fn get(&self, unknown: usize) -> f64 {
        self.values[self.unknowns[unknown].node]
    }

    pub fn set(&mut self, unknown: usize, value: f64) {
        self.values[self.unknowns[unknown].node] = value;
    }

    pub fn save(&self, unknowns: &[usize]) -> Vec<f64> {
        unknowns.iter().map(|unknown| self.get(*unknown)).collect()
    }

    pub fn restore(&mut self, unknowns: &[usize], values: &[f64]) {
        unknowns.iter().zip(values).for_each(|(unknown, value)| self.set(*unknown, *value));
    }

    fn side(&self, operator: Operator, operand: Scalar) -> Option<f64> {
        let is_held = operator == Operator::Gap && self.keeps_sides && self.graph.depends_on_unknown(operand);
        is_held.then(|| if self.graph.nominal(operand) < 0.0 { -1.0 } else { 1.0 })
    }

    pub fn computed(&self, node: NodeId) -> f64 {
        match self.graph.formula(node) {
            Formula::Apply(operator, [a, b]) => match self.side(operator, a) {
                Some(sign) => sign * self.value(a),
                None => operator.apply(self.value(a), self.value(b)),
            },
            Formula::Parameter(_) => self.value(operands(self.graph, node)[0]),
        }
    }

    pub fn residual(&mut self, row: usize) -> f64 {
        self.work += self.rows[row].tape.len() + 1;
        for index in self.rows[row].tape.clone() {
            let node = self.tapes[index];
            self.values[node.index()] = self.computed(node);
        }
        let [left, right] = self.rows[row].sides;
        self.value(left) - self.value(right)
    }

    /// Evaluates a row, and leaves its derivatives in `slopes`.
    pub fn differentiate(&mut self, row: usize) -> Residual {
        let value = self.residual(row);
        let sides = self.rows[row].sides;
        let mut magnitude = self.value(sides[0]).abs().max(self.value(sides[1]).abs());
        self.pass_back(sides, [1.0, -1.0]);
        for index in self.rows[row].tape.clone().rev() {
            let node = self.tapes[index];
            let (adjoint, result) = (std::mem::take(&mut self.adjoints[node.index()]), self.values[node.index()]);
            let slopes = match self.graph.formula(node) {
                _ if adjoint == 0.0 => continue,
                Formula::Apply(operator, [a, b]) => match self.side(operator, a) {
                    Some(sign) => [sign, 0.0],
                    None => operator.slopes(self.value(a), self.value(b), result),
                },
                Formula::Parameter(_) => [1.0, 0.0],
            };
            self.pass_back(operands(self.graph, node), slopes.map(|slope| slope * adjoint));
        }
        self.slopes.clear();
        let mut sensitivity = 0.0;
        for index in self.rows[row].unknowns.clone() {
            let unknown = &self.unknowns[self.row_unknowns[index]];
            let slope = std::mem::take(&mut self.adjoints[unknown.node]);
            sensitivity += slope.abs() * self.values[unknown.node].abs().max(unknown.floor);
            self.slopes.push(slope);
        }
        // Beside a pole or the tip of a root the slope says nothing about rounding.
        let terms = self.inputs_of(row).fold(magnitude, |largest, input| largest.max(self.value(input).abs()));
        magnitude = magnitude.max(sensitivity.min(1e4 * terms.max(1.0)));
        Residual { value, magnitude: if self.slopes.is_empty() { magnitude.max(1e-3) } else { magnitude } }
    }

    fn pass_back(&mut self, operands: [Scalar; 2], amounts: [f64; 2]) {
        for (operand, amount) in operands.into_iter().zip(amounts) {
            if let Some(node) = operand.node().filter(|_| self.graph.depends_on_unknown(operand)) {
                self.adjoints[node.index()] += amount;
            }
        }
    }

    pub fn holds(&mut self, row: usize) -> bool {
        let residual = self.differentiate(row);
        residual.is_within(SATISFIED) || (self.rows[row].is_bound && residual.value > 0.0)
    }

    /// Whether the rows hold with each `gap` on its own side, and also as the plain size that the model computes.
    pub fn all_hold(&mut self, rows: &[usize]) -> bool {
        [false, true].into_iter().fold(true, |holds, keeps_sides| {
            self.keeps_sides = keeps_sides;
            holds && rows.iter().all(|row| self.holds(*row))
        })
    }
}

fn comparison(graph: &Graph, condition: Scalar) -> Result<(bool, [Scalar; 2]), Diagnostic> {
    match graph.application(condition) {
        _ if graph.depends_on_measurement(condition) => {
            let error = Diagnostic::new(Code::Unavailable, "a constraint cannot use a measurement of the solid");
            Err(error.hint("the solid is built after solving; check the measurement with `require`"))
        }
        Some((Operator::Equal, sides)) if sides[0].sort != crate::model::Sort::Bool => Ok((false, sides)),
        Some((Operator::AtLeast, sides)) => Ok((true, sides)),
        Some((Operator::AtMost, [left, right])) => Ok((true, [right, left])),
        _ if !graph.depends_on_unknown(condition) => Ok((false, [condition, Scalar::truth(true)])),
        _ => {
            let error = Diagnostic::new(Code::Misplaced, "a constraint compares with `==`, `<=` or `>=`");
            Err(error.hint("to check any other condition, use `require`"))
        }
    }
}
