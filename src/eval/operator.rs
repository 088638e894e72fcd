//! Operators on quantities, points, lists, references and solids.

use super::Evaluator;
use super::expression::check_length;
use super::feature::{Making, Operand};
use super::value::{Env, Value, unavailable};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::model::{Derivation, Operation, Operator, Reference, Scalar};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, UnaryOp};

/// Whether evaluating it can neither fail nor go on for long.
fn is_harmless(expr: &Expr) -> bool {
    let mut harmless = !matches!(
        expr.kind,
        ExprKind::Call { .. }
            | ExprKind::Index { .. }
            | ExprKind::Member { .. }
            | ExprKind::Binary { op: BinaryOp::Divide | BinaryOp::Remainder | BinaryOp::Power, .. }
    );
    expr.kind.for_each_child(&mut |child| harmless &= is_harmless(child));
    harmless
}

/// The coordinates of two vectors in pairs. A plane point has z = 0.
fn paired<'v>(a: &'v [Scalar], b: &'v [Scalar]) -> impl Iterator<Item = (Scalar, Scalar)> + 'v {
    let at =
        |vector: &[Scalar], axis: usize| vector.get(axis).copied().unwrap_or(Scalar::constant(0.0, vector[0].sort));
    (0..a.len().max(b.len())).map(move |axis| (at(a, axis), at(b, axis)))
}

impl<'a> Evaluator<'a> {
    pub(super) fn arithmetic(&mut self, operator: Operator, a: Scalar, b: Scalar, span: Span) -> Result<Scalar> {
        let result = self.apply(operator, a, b);
        let graph = self.graph.borrow();
        let [first, second, value] = [a, b, result].map(|scalar| graph.value(scalar));
        let stays_through = value.is_infinite() && (first.is_infinite() || second.is_infinite());
        if value.is_finite() || graph.is_open(result) || stays_through {
            return Ok(result);
        }
        let operands = [a, b][..operator.arity()].iter().map(|operand| graph.show(*operand)).collect::<Vec<_>>();
        Err(Diagnostic::new(Code::Arithmetic, operator.failure(second))
            .label(span, format!("`{}` of {}", operator.text(), operands.join(" and ")))
            .hint("check the values that lead here, or guard them with `require`"))
    }

    pub(super) fn unary(&mut self, op: UnaryOp, value: &Value, span: Span) -> Result<Value> {
        let mut on_scalar = |scalar: &Scalar| match op {
            UnaryOp::Negate => self.arithmetic(Operator::Negate, *scalar, Scalar::ZERO, span),
            UnaryOp::Not => self.arithmetic(Operator::Not, *scalar, Scalar::ZERO, span),
            UnaryOp::Unknown => self.unknown(*scalar, span),
        };
        match value {
            Value::Scalar(scalar) => Ok(Value::Scalar(on_scalar(scalar)?)),
            Value::Vector(scalars) => Ok(Value::Vector(scalars.iter().map(on_scalar).collect::<Result<_>>()?)),
            _ if op == UnaryOp::Negate => self.derive(Derivation::Reversed, &[value], span),
            _ => Err(unavailable(span)),
        }
    }

    pub(super) fn compare(&mut self, operator: Operator, a: &Value, b: &Value, span: Span) -> Result<Scalar> {
        let is_equal = match (a, b) {
            (Value::Scalar(a), Value::Scalar(b)) => return Ok(self.apply(operator, *a, *b)),
            (Value::Text(a), Value::Text(b)) => Scalar::truth(a == b),
            (Value::Variant { index: a, drawn: drawn_a, .. }, Value::Variant { index: b, drawn: drawn_b, .. }) => {
                let (now, drawn) = (Scalar::truth(a == b), Scalar::truth(drawn_a == drawn_b));
                match self.follows_defaults() {
                    true => self.scalar_drawn_as(now, drawn, span),
                    false if self.defaults.apply => drawn,
                    false => now,
                }
            }
            _ => paired(a.vector(span)?, b.vector(span)?).fold(Scalar::truth(true), |all, (a, b)| {
                self.apply(Operator::And, all, self.apply(Operator::Equal, a, b))
            }),
        };
        Ok(if operator == Operator::Equal { is_equal } else { self.apply(Operator::Not, is_equal, Scalar::ZERO) })
    }

    pub(super) fn difference(&self, a: &[Scalar], b: &[Scalar]) -> Vec<Scalar> {
        paired(a, b).map(|(a, b)| self.apply(Operator::Subtract, a, b)).collect()
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        left: &'a Expr,
        right: &'a Expr,
        span: Span,
        env: &Env,
    ) -> Result<Value> {
        let a = self.eval(left, env)?;
        if let (BinaryOp::And | BinaryOp::Or, Value::Scalar(first)) = (op, &a) {
            let graph = self.graph.borrow();
            let decides = !graph.is_open(*first) && graph.value(*first) == f64::from(op == BinaryOp::Or);
            drop(graph);
            if decides && !is_harmless(right) {
                self.force(*first, left.span)?;
                return Ok(a);
            }
        }
        let b = self.eval(right, env)?;
        let operator = Operator::find(op.symbol(), 2).unwrap_or(Operator::And);
        let selects = |value: &Value| match value {
            Value::Reference(argument) => argument.as_reference().is_some_and(Reference::selects),
            _ => matches!(value, Value::List(_)),
        };
        Ok(match (&a, &b) {
            _ if operator.is_comparison() => Value::Scalar(self.compare(operator, &a, &b, span)?),
            (Value::Scalar(a), Value::Scalar(b)) => Value::Scalar(self.arithmetic(operator, *a, *b, span)?),
            (Value::Vector(a), Value::Vector(b)) => {
                Value::Vector(paired(a, b).map(|(a, b)| self.arithmetic(operator, a, b, span)).collect::<Result<_>>()?)
            }
            (Value::Vector(vector), Value::Scalar(factor)) | (Value::Scalar(factor), Value::Vector(vector)) => {
                Value::Vector(
                    vector.iter().map(|part| self.arithmetic(operator, *part, *factor, span)).collect::<Result<_>>()?,
                )
            }
            (Value::Text(a), Value::Text(b)) => {
                self.spend(check_length((a.len() + b.len()) as f64, span)? / 16, span)?;
                Value::Text(format!("{a}{b}").into())
            }
            (Value::List(a), Value::List(b)) if op == BinaryOp::Add => {
                self.spend(check_length((a.len() + b.len()) as f64, span)? / 4, span)?;
                Value::List(a.iter().chain(b.iter()).cloned().collect())
            }
            _ if selects(&a) && selects(&b) => match op {
                BinaryOp::Add => self.derive(Derivation::Union, &[&a, &b], span)?,
                BinaryOp::Subtract => self.derive(Derivation::Difference, &[&a, &b], span)?,
                _ => self.derive(Derivation::Shared, &[&a, &b], span)?,
            },
            (Value::Recipe(_) | Value::Instance(_), _) | (_, Value::Recipe(_) | Value::Instance(_)) => {
                let operation = match op {
                    BinaryOp::Add => Operation::Unite,
                    BinaryOp::Subtract => Operation::Subtract,
                    _ => Operation::Intersect,
                };
                let operands = vec![self.operand(left, &a, Operation::Unite)?, self.operand(right, &b, operation)?];
                self.recipe(Making::Combined(operands), span)?
            }
            _ => return Err(unavailable(span)),
        })
    }

    fn operand(&self, expr: &'a Expr, value: &Value, operation: Operation) -> Result<Operand<'a>> {
        let is_expression = matches!(expr.ungrouped().kind, ExprKind::Binary { .. });
        Ok(Operand {
            operation,
            name: expr.unplaced().as_name(),
            is_expression,
            recipe: self.recipe_of(value, expr.span)?,
            span: expr.span,
        })
    }
}
