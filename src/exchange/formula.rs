//! A model's expressions as text in the syntax of the language.

use crate::hash::Map;
use crate::model::{Definition, Formula, Graph, Model, NodeId, Operator, ParameterId, Scalar, Sort, Source};
use crate::units::exact;

/// An expression with more terms than this gets a name, so that no text grows with the sharing in the graph.
const LONGEST: usize = 48;
const ATOM: u8 = 9;

/// Something that a file must define before it is used.
#[derive(Clone, Copy)]
pub enum Defined {
    Parameter(ParameterId),
    Part(Scalar),
}

#[derive(Clone, Copy, Default)]
struct Uses {
    sort: Option<Sort>,
    count: usize,
    defines_a_parameter: bool,
}

pub struct Formulas<'g> {
    graph: &'g Graph,
    pub names: Map<NodeId, String>,
    /// How an infinite length is written.
    through: &'static str,
}

/// Every parameter, and the long expressions that are in use, each after all that it depends on.
pub fn definitions(model: &Model) -> Vec<Defined> {
    let graph = &model.graph;
    let mut uses = vec![Uses::default(); graph.len()];
    let mark = |uses: &mut [Uses], scalar: Scalar| {
        if let Some(own) = scalar.node().map(|node| &mut uses[node.index()]) {
            (own.sort, own.count) = (Some(scalar.sort), own.count + 1);
        }
    };
    let mut visit =
        |argument: &crate::model::Argument| argument.scalars().iter().for_each(|scalar| mark(&mut uses, *scalar));
    model.walk().for_each(|step| step.node.for_each_argument(&mut visit));
    model.inputs.iter().for_each(|input| input.value.visit(&mut visit));
    let conditions = model.constraints.iter().map(|constraint| constraint.condition);
    conditions
        .chain(model.requirements.iter().flat_map(crate::model::Requirement::scalars))
        .for_each(|condition| mark(&mut uses, condition));
    for node in graph.ids().rev() {
        match graph.formula(node) {
            Formula::Apply(_, operands) if uses[node.index()].count > 0 => {
                operands.into_iter().for_each(|operand| mark(&mut uses, operand))
            }
            Formula::Apply(..) => {}
            Formula::Parameter(id) => {
                if let Definition::Given(value) | Definition::Unknown { guess: value } = graph.parameter(id).definition
                {
                    graph.parameter(id).nominal.into_iter().chain([value]).for_each(|scalar| mark(&mut uses, scalar));
                    value.node().into_iter().for_each(|node| uses[node.index()].defines_a_parameter = true);
                }
            }
        }
    }
    let (mut sizes, mut defined) = (vec![1; graph.len()], Vec::new());
    for node in graph.ids() {
        match (graph.formula(node), uses[node.index()].sort) {
            (Formula::Parameter(id), _) => defined.push(Defined::Parameter(id)),
            (Formula::Apply(_, operands), Some(sort)) => {
                let size = 1 + operands
                    .iter()
                    .map(|operand| operand.node().map_or(1, |node| sizes[node.index()]))
                    .sum::<usize>();
                let is_named_already = matches!(uses[node.index()], Uses { count: 1, defines_a_parameter: true, .. });
                match size > LONGEST && !is_named_already {
                    true => defined.push(Defined::Part(Scalar { source: Source::Node(node), sort })),
                    false => sizes[node.index()] = size,
                }
            }
            (Formula::Apply(..), None) => {}
        }
    }
    defined
}

impl Defined {
    pub fn scalar(self, graph: &Graph) -> Scalar {
        match self {
            Self::Parameter(id) => graph.scalar(id),
            Self::Part(scalar) => scalar,
        }
    }
}

impl<'g> Formulas<'g> {
    pub fn new(graph: &'g Graph, through: &'static str) -> Self {
        Self { graph, names: Map::default(), through }
    }

    pub fn name(&mut self, scalar: Scalar, name: String) {
        self.names.extend(scalar.node().map(|node| (node, name)));
    }

    pub fn text(&self, scalar: Scalar) -> String {
        self.spelled(scalar, true).0
    }

    /// What a named expression stands for.
    pub fn expanded(&self, scalar: Scalar) -> String {
        self.spelled(scalar, false).0
    }

    /// The text, and how tightly it binds.
    fn spelled(&self, scalar: Scalar, by_name: bool) -> (String, u8) {
        let node = match scalar.source {
            Source::Constant(value) => return self.constant(value, scalar.sort),
            Source::Node(node) => node,
        };
        let (operator, [a, b]) = match (self.names.get(&node).filter(|_| by_name), self.graph.formula(node)) {
            (Some(name), _) => return (name.clone(), ATOM),
            (None, Formula::Parameter(id)) => return (self.graph.parameter(id).name.to_string(), ATOM),
            (None, Formula::Apply(Operator::And, [a, b])) if a == b => return self.spelled(a, true),
            (None, Formula::Apply(operator, operands)) => (operator, operands),
        };
        let operand = |operand: Scalar, least: u8| match self.spelled(operand, true) {
            (text, binding) if binding < least => format!("({text})"),
            (text, _) => text,
        };
        let symbol = operator.text();
        let infix =
            |binding: u8, left: u8| (format!("{} {symbol} {}", operand(a, left), operand(b, binding + 1)), binding);
        match operator {
            Operator::Or => infix(1, 1),
            Operator::And => infix(2, 2),
            Operator::Not => (format!("not {}", operand(a, 5)), 3),
            _ if operator.is_comparison() => infix(4, 5),
            Operator::Add | Operator::Subtract => infix(5, 5),
            Operator::Multiply | Operator::Divide | Operator::Remainder => infix(6, 6),
            Operator::Negate => (format!("-{}", operand(a, 8)), 7),
            Operator::Power => (format!("{}^{}", operand(a, ATOM), operand(b, ATOM)), 8),
            _ if operator.arity() == 1 => (format!("{symbol}({})", operand(a, 0)), ATOM),
            _ => (format!("{symbol}({}, {})", operand(a, 0), operand(b, 0)), ATOM),
        }
    }

    fn constant(&self, value: f64, sort: Sort) -> (String, u8) {
        let (digits, unit) = (exact(value.abs()), sort.dimension().base_unit());
        let (text, binding) = match sort {
            Sort::Bool => ((value == 1.0).to_string(), ATOM),
            _ if value.is_infinite() => (self.through.into(), ATOM),
            Sort::Int => (format!("{:.0}", value.abs()), ATOM),
            _ if !unit.is_empty() => (format!("{digits} {unit}"), 8),
            _ if digits.contains(['.', 'e']) => (digits, ATOM),
            _ => (format!("{digits}.0"), ATOM),
        };
        if value < 0.0 { (format!("-{text}"), 7) } else { (text, binding) }
    }
}
