//! All the expressions and parameters of a model. A node's operands always come before it.

use super::{Name, Operator};
use crate::diagnostic::Origin;
use crate::units::Dimension;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    Int,
    Quantity(Dimension),
}

impl Sort {
    pub const NUMBER: Self = Self::Quantity(Dimension::NONE);
    pub const LENGTH: Self = Self::Quantity(Dimension::LENGTH);
    pub const ANGLE: Self = Self::Quantity(Dimension::ANGLE);

    pub fn dimension(self) -> Dimension {
        match self {
            Self::Quantity(dimension) => dimension,
            Self::Bool | Self::Int => Dimension::NONE,
        }
    }

    pub fn show(self, value: f64) -> String {
        match self {
            Self::Bool => (value == 1.0).to_string(),
            Self::Int => crate::units::exact(value),
            Self::Quantity(_) if value.is_infinite() => format!("{}through", if value < 0.0 { "-" } else { "" }),
            Self::Quantity(dimension) => dimension.show(value),
        }
    }
}

impl std::fmt::Display for Sort {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Bool => f.write_str("Bool"),
            Self::Int => f.write_str("Int"),
            Self::Quantity(dimension) => dimension.fmt(f),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ParameterId(u32);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Constant(f64),
    Node(NodeId),
}

/// One number or truth value. A constant zero fits every dimension.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scalar {
    pub source: Source,
    pub sort: Sort,
}

impl Scalar {
    pub const ZERO: Self = Self::constant(0.0, Sort::Int);

    pub const fn constant(value: f64, sort: Sort) -> Self {
        Self { source: Source::Constant(value), sort }
    }

    pub fn truth(value: bool) -> Self {
        Self::constant(f64::from(value), Sort::Bool)
    }

    pub fn node(self) -> Option<NodeId> {
        match self.source {
            Source::Node(node) => Some(node),
            Source::Constant(_) => None,
        }
    }

    pub fn is(self, constant: f64) -> bool {
        self.source == Source::Constant(constant)
    }

    pub fn with_sort(self, sort: Sort) -> Self {
        Self { sort, ..self }
    }

    /// Whether it can stand where a value of `sort` is wanted.
    pub fn fits(self, sort: Sort) -> bool {
        let widens = self.sort == Sort::Int && sort == Sort::NUMBER;
        self.sort == sort || widens || (self.is(0.0) && self.sort == Sort::Int && sort != Sort::Bool)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Formula {
    Apply(Operator, [Scalar; 2]),
    Parameter(ParameterId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A `param`.
    Input,
    /// A `let`, or a value without a name.
    Local,
    /// An `out`.
    Output,
}

#[derive(Clone, Copy, Debug)]
pub enum Definition {
    Given(Scalar),
    Unknown {
        guess: Scalar,
    },
    /// Filled in from the solid, by a measurement in the tree.
    Measured,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Name,
    pub role: Role,
    pub sort: Sort,
    pub definition: Definition,
    /// The value that the model was drawn for, if it has been given another. Solving starts there.
    pub nominal: Option<Scalar>,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
struct Node {
    formula: Formula,
    value: f64,
    /// The value with every parameter at its nominal and every unknown at its guess.
    nominal: f64,
    on_unknown: bool,
    on_measurement: bool,
    on_changed: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    parameters: Vec<Parameter>,
    parameter_nodes: Vec<NodeId>,
    unknown_count: usize,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn unknown_count(&self) -> usize {
        self.unknown_count
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn formula(&self, node: NodeId) -> Formula {
        self.nodes[node.index()].formula
    }

    pub fn parameter(&self, id: ParameterId) -> &Parameter {
        &self.parameters[id.0 as usize]
    }

    pub fn parameter_mut(&mut self, id: ParameterId) -> &mut Parameter {
        &mut self.parameters[id.0 as usize]
    }

    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (ParameterId, &Parameter)> {
        self.parameters.iter().enumerate().map(|(index, parameter)| (ParameterId(index as u32), parameter))
    }

    pub fn scalar(&self, id: ParameterId) -> Scalar {
        Scalar { source: Source::Node(self.parameter_nodes[id.0 as usize]), sort: self.parameter(id).sort }
    }

    pub fn as_parameter(&self, scalar: Scalar) -> Option<ParameterId> {
        match self.formula(scalar.node()?) {
            Formula::Parameter(id) => Some(id),
            Formula::Apply(..) => None,
        }
    }

    /// What `scalar` stands for, looking through parameters that only pass a value on.
    pub fn unaliased(&self, mut scalar: Scalar) -> Scalar {
        while let Some(Definition::Given(value)) = self.as_parameter(scalar).map(|id| self.parameter(id).definition) {
            scalar = value;
        }
        scalar
    }

    /// The operator and operands that `scalar` is computed by.
    pub fn application(&self, scalar: Scalar) -> Option<(Operator, [Scalar; 2])> {
        match self.formula(self.unaliased(scalar).node()?) {
            Formula::Apply(operator, operands) => Some((operator, operands)),
            Formula::Parameter(_) => None,
        }
    }

    /// The conditions that `condition` joins with `and`, in order.
    pub fn conjuncts(&self, condition: Scalar) -> Vec<Scalar> {
        let (mut found, mut pending) = (Vec::new(), vec![condition]);
        let mut seen = crate::hash::Set::default();
        while let Some(next) = pending.pop() {
            match self.application(next) {
                _ if next.node().is_some_and(|node| !seen.insert(node)) => {}
                Some((Operator::And, [first, second])) => pending.extend([second, first]),
                _ => found.push(next),
            }
        }
        found
    }

    fn read<T>(&self, scalar: Scalar, constant: impl Fn(f64) -> T, node: impl Fn(&Node) -> T) -> T {
        match scalar.source {
            Source::Constant(value) => constant(value),
            Source::Node(id) => node(&self.nodes[id.index()]),
        }
    }

    pub fn value(&self, scalar: Scalar) -> f64 {
        self.read(scalar, |value| value, |node| node.value)
    }

    pub fn nominal(&self, scalar: Scalar) -> f64 {
        self.read(scalar, |value| value, |node| node.nominal)
    }

    pub fn depends_on_unknown(&self, scalar: Scalar) -> bool {
        self.read(scalar, |_| false, |node| node.on_unknown)
    }

    pub fn depends_on_measurement(&self, scalar: Scalar) -> bool {
        self.read(scalar, |_| false, |node| node.on_measurement)
    }

    /// Whether its value waits for the solver or the kernel.
    pub fn is_open(&self, scalar: Scalar) -> bool {
        self.depends_on_unknown(scalar) || self.depends_on_measurement(scalar)
    }

    /// Whether it uses a parameter that is away from its nominal value.
    pub fn depends_on_change(&self, scalar: Scalar) -> bool {
        self.read(scalar, |_| false, |node| node.on_changed)
    }

    /// False while a measurement that it needs has not been taken.
    pub fn is_known(&self, scalar: Scalar) -> bool {
        !(self.depends_on_measurement(scalar) && self.value(scalar).is_nan())
    }

    pub fn show(&self, scalar: Scalar) -> String {
        scalar.sort.show(self.value(scalar))
    }

    pub fn explain_failure(&self, condition: Scalar) -> String {
        let failed = self.conjuncts(condition).into_iter().find(|part| self.value(*part) != 1.0);
        let operands = |scalar: Scalar, wanted: Operator| {
            self.application(scalar).filter(|(own, _)| *own == wanted).map(|(_, operands)| operands)
        };
        let approximation = failed.and_then(|part| {
            let [size, allowed] = operands(part, Operator::AtMost)?;
            let [tolerance, larger] = operands(allowed, Operator::Multiply)?;
            operands(larger, Operator::Max)
                .and(operands(operands(size, Operator::Abs)?[0], Operator::Subtract))
                .zip(Some(tolerance))
        });
        if let Some(([a, b], tolerance)) = approximation {
            return format!(
                "{} and {} differ by more than {} of their size",
                self.show(a),
                self.show(b),
                self.show(tolerance)
            );
        }
        match failed.and_then(|part| self.application(part)) {
            Some((operator, [a, b])) if operator.is_comparison() => {
                format!("{} {} {} is false", self.show(a), operator.text(), self.show(b))
            }
            _ => "this does not hold".into(),
        }
    }

    /// The sort of a result, or `None` if the operands do not fit the operator.
    pub fn result_sort(&self, operator: Operator, a: Scalar, b: Scalar) -> Option<Sort> {
        let is_zero = |scalar: Scalar| scalar.is(0.0) && scalar.sort != Sort::Bool;
        let exponent = self.value(b);
        operator.sort(a.sort, b.sort, exponent).or_else(|| match (is_zero(a), is_zero(b)) {
            (true, _) if operator.arity() == 1 => operator.sort(Sort::ANGLE, b.sort, exponent),
            (true, _) if b.sort != Sort::Bool => operator.sort(b.sort, b.sort, exponent),
            (_, true) if a.sort != Sort::Bool => operator.sort(a.sort, a.sort, exponent),
            _ => None,
        })
    }

    /// Applies an operator to operands that are known to fit it. Constants are folded.
    pub fn apply(&mut self, operator: Operator, a: Scalar, b: Scalar) -> Scalar {
        let sort = self.result_sort(operator, a, b).unwrap_or(a.sort);
        let is_one = |scalar: Scalar| scalar.is(1.0) && scalar.sort.dimension() == Dimension::NONE;
        match (operator, a.source, b.source) {
            (_, Source::Constant(a), Source::Constant(b)) => Scalar::constant(operator.apply(a, b) + 0.0, sort),
            (Operator::Add, ..) if a.is(0.0) => b.with_sort(sort),
            (Operator::Add | Operator::Subtract, ..) if b.is(0.0) => a.with_sort(sort),
            (Operator::Subtract, ..) if a.is(0.0) => self.apply(Operator::Negate, b, Scalar::ZERO).with_sort(sort),
            (Operator::Multiply, ..) if a.is(0.0) || b.is(0.0) => Scalar::constant(0.0, sort),
            (Operator::Divide, ..) if a.is(0.0) && self.value(b) != 0.0 => Scalar::constant(0.0, sort),
            (Operator::Multiply | Operator::And, ..) if is_one(a) => b.with_sort(sort),
            (Operator::Multiply | Operator::Divide | Operator::And, ..) if is_one(b) => a.with_sort(sort),
            _ => Scalar { source: Source::Node(self.push(Formula::Apply(operator, [a, b]))), sort },
        }
    }

    pub fn add_parameter(&mut self, parameter: Parameter) -> ParameterId {
        let id = ParameterId(self.parameters.len() as u32);
        self.unknown_count += usize::from(matches!(parameter.definition, Definition::Unknown { .. }));
        self.parameters.push(parameter);
        let node = self.push(Formula::Parameter(id));
        self.parameter_nodes.push(node);
        id
    }

    fn push(&mut self, formula: Formula) -> NodeId {
        self.nodes.push(self.computed(formula));
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Makes `node` compute what the earlier node `other` does.
    pub fn redirect(&mut self, node: NodeId, other: NodeId) {
        self.nodes[node.index()] = self.nodes[other.index()].clone();
    }

    fn computed(&self, formula: Formula) -> Node {
        let from = |scalar: Scalar| Node {
            formula,
            value: self.value(scalar),
            nominal: self.nominal(scalar),
            on_unknown: self.depends_on_unknown(scalar),
            on_measurement: self.depends_on_measurement(scalar),
            on_changed: self.depends_on_change(scalar),
        };
        match formula {
            Formula::Apply(operator, [a, b]) => Node {
                formula,
                value: match self.is_known(a) && self.is_known(b) {
                    true => operator.apply(self.value(a), self.value(b)),
                    false => f64::NAN,
                },
                nominal: operator.apply(self.nominal(a), self.nominal(b)),
                on_unknown: self.depends_on_unknown(a) || self.depends_on_unknown(b),
                on_measurement: self.depends_on_measurement(a) || self.depends_on_measurement(b),
                on_changed: self.depends_on_change(a) || self.depends_on_change(b),
            },
            Formula::Parameter(id) => {
                let parameter = self.parameter(id);
                let node = match parameter.definition {
                    Definition::Given(value) => from(value),
                    Definition::Unknown { guess } => Node { on_unknown: true, ..from(guess) },
                    Definition::Measured => {
                        Node { on_measurement: true, ..from(Scalar::constant(f64::NAN, Sort::Int)) }
                    }
                };
                parameter.nominal.map_or(node.clone(), |nominal| Node {
                    nominal: self.nominal(nominal),
                    on_changed: true,
                    ..node
                })
            }
        }
    }

    /// Takes the actual values of these parameters as those that the model was drawn for.
    pub fn forget_nominals(&mut self, ids: &[ParameterId]) {
        ids.iter().for_each(|id| self.parameter_mut(*id).nominal = None);
        let first = ids.iter().map(|id| self.parameter_nodes[id.0 as usize].index()).min();
        for index in first.unwrap_or(self.nodes.len())..self.nodes.len() {
            self.nodes[index] = Node { value: self.nodes[index].value, ..self.computed(self.nodes[index].formula) };
        }
    }

    /// Gives unknowns or measurements their values, and brings all that depends on them up to date.
    pub fn assign(&mut self, values: impl IntoIterator<Item = (ParameterId, f64)>) {
        let mut first = self.nodes.len();
        for (id, value) in values {
            let index = self.parameter_nodes[id.0 as usize].index();
            self.nodes[index].value = value;
            first = first.min(index);
        }
        for index in first..self.nodes.len() {
            let formula = self.nodes[index].formula;
            let is_assigned = matches!(formula, Formula::Parameter(id)
                if !matches!(self.parameter(id).definition, Definition::Given(_)));
            if !is_assigned {
                self.nodes[index].value = self.computed(formula).value;
            }
        }
    }
}
