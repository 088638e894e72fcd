//! What values would be with every parameter at its default. Sides and branches are read there, so a sketch cannot flip.

use std::rc::Rc;

use super::Evaluator;
use super::value::{Env, Named, Value};
use crate::diagnostic::Span;
use crate::hash::Set;
use crate::model::{Definition, Graph, NodeId, Parameter, ParameterId, Role, Scalar, Sort};
use crate::solve::operands;
use crate::syntax::ast::{Expr, ExprKind};

#[derive(Default)]
pub struct Defaults {
    /// Conditions are decided as they would be at the defaults.
    pub apply: bool,
    /// A choice has gone another way than it would at the defaults.
    pub diverged: bool,
    /// How many loops are running.
    loops: usize,
    /// Changed whole numbers that the structure of the part depends on.
    counts: Vec<ParameterId>,
    searched_for_counts: Set<NodeId>,
}

/// The parameters away from their defaults that `scalar` uses, apart from those behind `seen`.
fn changed_in(graph: &Graph, scalar: Scalar, seen: &mut Set<NodeId>) -> Vec<ParameterId> {
    let (mut pending, mut found) = (vec![scalar], Vec::new());
    while let Some(next) = pending.pop() {
        if let Some(node) = next.node().filter(|node| graph.depends_on_change(next) && seen.insert(*node)) {
            found.extend(graph.as_parameter(next).filter(|id| graph.parameter(*id).nominal.is_some()));
            pending.extend(operands(graph, node));
        }
    }
    found
}

/// A call could recurse for ever on the branch that was not taken.
fn calls(expr: &Expr) -> bool {
    let mut found = match &expr.kind {
        ExprKind::Call { callee, .. } => {
            callee.as_name().is_none_or(|name| !matches!(&*name.text, "min" | "max" | "abs"))
        }
        ExprKind::Block(block) => !block.statements.is_empty() || block.value.as_deref().is_some_and(calls),
        _ => false,
    };
    expr.kind.for_each_child(&mut |child| found |= calls(child));
    found
}

impl<'a> Evaluator<'a> {
    /// Only unknowns have sides to keep.
    pub(super) fn follows_defaults(&self) -> bool {
        self.checked.has_unknowns && !self.aside
    }

    /// `value`, with every number in it knowing its counterpart in `default`.
    pub(super) fn drawn_as(&mut self, value: Value, default: &Value, span: Span) -> Value {
        match (&value, default) {
            (Value::Scalar(own), Value::Scalar(drawn)) => Value::Scalar(self.scalar_drawn_as(*own, *drawn, span)),
            (Value::Vector(own), Value::Vector(drawn)) if own.len() == drawn.len() => Value::Vector(
                own.iter().zip(drawn.iter()).map(|(own, drawn)| self.scalar_drawn_as(*own, *drawn, span)).collect(),
            ),
            (Value::List(own), Value::List(drawn)) if own.len() == drawn.len() => Value::List(
                own.iter().zip(drawn.iter()).map(|(own, drawn)| self.drawn_as(own.clone(), drawn, span)).collect(),
            ),
            (Value::Record(def, own), Value::Record(_, drawn)) => {
                let field = |(own, drawn): (&Named, &Named)| Named {
                    name: own.name.clone(),
                    value: self.drawn_as(own.value.clone(), &drawn.value, span),
                };
                Value::Record(*def, own.iter().zip(drawn.iter()).map(field).collect::<Rc<_>>())
            }
            (Value::Variant { def, index, .. }, Value::Variant { drawn, .. }) => {
                Value::Variant { def: *def, index: *index, drawn: *drawn }
            }
            _ => value,
        }
    }

    pub(super) fn scalar_drawn_as(&mut self, own: Scalar, drawn: Scalar, span: Span) -> Scalar {
        let graph = self.graph.borrow();
        let (nominal, is_known) =
            (graph.nominal(drawn), !graph.depends_on_unknown(own) && graph.value(own).is_finite());
        if !is_known || !nominal.is_finite() || nominal == graph.nominal(own) {
            return own;
        }
        drop(graph);
        let parameter = Parameter {
            name: self.new_name("changed", false),
            role: Role::Local,
            sort: own.sort,
            definition: Definition::Given(own),
            nominal: Some(Scalar::constant(nominal, own.sort)),
            origin: self.origin(span),
        };
        let mut graph = self.graph.borrow_mut();
        let id = graph.add_parameter(parameter);
        graph.scalar(id)
    }

    /// Runs `choose`, an `if`, a `match` or an index. If the defaults would choose otherwise, the result knows that.
    pub(super) fn chosen(
        &mut self,
        choice: &'a Expr,
        env: &Env,
        choose: impl FnOnce(&mut Self) -> crate::diagnostic::Result<Value>,
    ) -> crate::diagnostic::Result<Value> {
        let outer = std::mem::take(&mut self.defaults.diverged);
        let value = choose(self)?;
        let diverged = std::mem::replace(&mut self.defaults.diverged, outer);
        if !diverged || !self.follows_defaults() || calls(choice) {
            return Ok(value);
        }
        self.defaults.apply = true;
        let default = self.aside(|evaluator| evaluator.eval(choice, env));
        self.defaults.apply = false;
        Ok(default.map_or(value.clone(), |default| self.drawn_as(value, &default, choice.span)))
    }

    pub(super) fn note_structure(&mut self, scalar: Scalar) {
        let (graph, defaults) = (self.graph.borrow(), &mut self.defaults);
        defaults.diverged |= !graph.depends_on_unknown(scalar) && graph.nominal(scalar) != graph.value(scalar);
        let changed = changed_in(&graph, scalar, &mut defaults.searched_for_counts);
        defaults.counts.extend(changed.into_iter().filter(|id| graph.parameter(*id).sort == Sort::Int));
    }

    /// Unknowns and constraints that a loop makes, as for a polygon's corners, make sense only at its actual count.
    pub(super) fn note_equation(&mut self) {
        if self.defaults.loops > 0 {
            self.graph.borrow_mut().forget_nominals(&std::mem::take(&mut self.defaults.counts));
        }
    }

    pub(super) fn looping<T>(&mut self, turn: impl FnOnce(&mut Self) -> T) -> T {
        self.defaults.loops += 1;
        let result = turn(self);
        self.defaults.loops -= 1;
        result
    }
}
