//! Expression text from a document or from `--set`, as scalars of the model being read.

use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::hash::Map;
use crate::model::{Graph, Operator, ParameterId, Scalar, Sort, Source};
use crate::syntax::ast::{Expr, ExprKind, UnaryOp};
use crate::units::Unit;

#[derive(Default)]
pub struct Expressions {
    pub graph: Graph,
    pub ids: Map<String, ParameterId>,
}

/// `a.b[2].c` as the id that it spells.
fn path(expr: &Expr) -> Option<String> {
    match &expr.kind {
        ExprKind::Name(_) => Some(expr.as_name()?.text.to_string()),
        ExprKind::Member { target, name } => Some(format!("{}.{}", path(target)?, name.text)),
        ExprKind::Index { target, index } if let ExprKind::Int(index) = index.kind => {
            Some(format!("{}[{index}]", path(target)?))
        }
        _ => None,
    }
}

impl Expressions {
    pub fn scalar(&mut self, expr: &Expr) -> Result<Scalar> {
        let fault =
            |code, message: String, hint: &str| Diagnostic::new(code, message).label(expr.span, "here").hint(hint);
        let through = Scalar::constant(f64::INFINITY, Sort::LENGTH);
        match (&expr.kind, path(expr)) {
            (_, Some(id)) => match (self.ids.get(&id), &*id) {
                (Some(parameter), _) => Ok(self.graph.scalar(*parameter)),
                (None, "pi") => Ok(Scalar::constant(std::f64::consts::PI, Sort::NUMBER)),
                (None, "through") => Ok(through),
                (None, _) => Err(fault(
                    Code::UnknownName,
                    format!("no parameter before this has the id `{id}`"),
                    "check its spelling and the order",
                )),
            },
            (ExprKind::Int(value), _) if value.is_finite() => Ok(Scalar::constant(*value, Sort::Int)),
            (ExprKind::Number(value), _) if value.is_finite() => Ok(Scalar::constant(*value, Sort::NUMBER)),
            (ExprKind::Bool(value), _) => Ok(Scalar::truth(*value)),
            (ExprKind::Group(inner), _) => self.scalar(inner),
            (ExprKind::WithUnit { value, unit }, _) => {
                let value = self.scalar(value)?;
                self.with_unit(value, &unit.text, expr.span)
            }
            (ExprKind::Unary { op: UnaryOp::Negate, operand }, _) => self.applied("-", &[operand], expr.span),
            (ExprKind::Unary { op: UnaryOp::Not, operand }, _) => self.applied("not", &[operand], expr.span),
            (ExprKind::Binary { op, left, right }, _) => self.applied(op.symbol(), &[left, right], expr.span),
            (ExprKind::Call { callee, args }, _)
                if let Some(name) = callee.as_name()
                    && args.iter().all(|arg| arg.name.is_none()) =>
            {
                let operands: Vec<&Expr> = args.iter().map(|arg| &arg.value).collect();
                if &*name.text == "through" && operands.is_empty() {
                    Ok(through)
                } else {
                    self.applied(&name.text, &operands, expr.span)
                }
            }
            _ => Err(fault(
                Code::Syntax,
                "this cannot stand in a parameter's expression".into(),
                "use numbers, units, ids, operators and the built-in functions of numbers",
            )),
        }
    }

    pub fn with_unit(&mut self, value: Scalar, unit: &str, span: Span) -> Result<Scalar> {
        let is_plain = value.sort != Sort::Bool && value.fits(Sort::NUMBER);
        let Some(unit) = Unit::parse(unit).filter(|_| is_plain) else {
            let error = Diagnostic::new(Code::UnknownUnit, format!("`{unit}` is not a unit that can stand here"))
                .label(span, "here");
            return Err(error.hint("a unit such as `mm` or `deg` follows a plain number"));
        };
        let sort = Sort::Quantity(unit.dimension);
        Ok(match value.source {
            Source::Constant(count) => Scalar::constant(unit.times(count), sort),
            Source::Node(_) => self.graph.apply(Operator::Multiply, value, Scalar::constant(unit.factor, sort)),
        })
    }

    fn applied(&mut self, name: &str, operands: &[&Expr], span: Span) -> Result<Scalar> {
        let fault = |code, message: String, hint: &str| Diagnostic::new(code, message).label(span, "here").hint(hint);
        let unknown = || {
            fault(Code::UnknownName, format!("there is no `{name}` of {} values", operands.len()), "check its spelling")
        };
        let operator = Operator::find(name, operands.len()).ok_or_else(unknown)?;
        let (a, b) =
            (self.scalar(operands[0])?, operands.get(1).map_or(Ok(Scalar::ZERO), |second| self.scalar(second))?);
        if self.graph.result_sort(operator, a, b).is_none() {
            let sorts: Vec<String> = [a, b][..operands.len()].iter().map(|operand| operand.sort.to_string()).collect();
            return Err(fault(
                Code::DimensionMismatch,
                format!("`{name}` does not work on {}", sorts.join(" and ")),
                "check the units",
            ));
        }
        let result = self.graph.apply(operator, a, b);
        let is_open = self.graph.is_open(result);
        let [first, second, value] = [a, b, result].map(|scalar| self.graph.value(scalar));
        match is_open || value.is_finite() || (value.is_infinite() && (first.is_infinite() || second.is_infinite())) {
            true => Ok(result),
            false => Err(fault(Code::Arithmetic, operator.failure(second).into(), "check the values that lead here")),
        }
    }
}
