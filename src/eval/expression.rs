//! Expressions.

use std::rc::Rc;

use super::Evaluator;
use super::feature::Making;
use super::value::{Env, Value};
use crate::check::{Item, Target};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::limits;
use crate::model::{Operator, Placement, Reference, Scalar, Sort, Source, Turn};
use crate::syntax::ast::{self, Expr, ExprKind, Ident};
use crate::units::Unit;

pub fn check_length(length: f64, span: Span) -> Result<usize> {
    if length <= limits::LIST_LENGTH as f64 {
        return Ok(length.max(0.0) as usize);
    }
    let error = Diagnostic::new(Code::Limit, format!("this would have more than {} items", limits::LIST_LENGTH));
    Err(error.label(span, "here").hint("check the count"))
}

fn present(value: Value, span: Span) -> Result<Value> {
    let Value::Absent(declared) = value else { return Ok(value) };
    Err(Diagnostic::new(Code::Unavailable, "this was not made with these values")
        .label(span, "used here")
        .label(declared, "its statement did not run")
        .hint("put this use under the same condition"))
}

impl<'a> Evaluator<'a> {
    pub(super) fn eval(&mut self, expr: &'a Expr, env: &Env) -> Result<Value> {
        self.spend(1, expr.span)?;
        if self.depth >= limits::EVALUATION_DEPTH {
            let message = format!("evaluation is nested more than {} deep", limits::EVALUATION_DEPTH);
            return Err(Diagnostic::new(Code::Limit, message)
                .label(expr.span, "here")
                .hint("look for a recursion that does not end"));
        }
        self.depth += 1;
        let value = self.eval_kind(expr, env);
        self.depth -= 1;
        present(value?, expr.span)
    }

    fn eval_kind(&mut self, expr: &'a Expr, env: &Env) -> Result<Value> {
        let span = expr.span;
        Ok(match &expr.kind {
            ExprKind::Int(value) => Value::Scalar(Scalar::constant(*value, Sort::Int)),
            ExprKind::Number(value) => Value::Scalar(Scalar::constant(*value, Sort::NUMBER)),
            ExprKind::Bool(value) => Value::Scalar(Scalar::truth(*value)),
            ExprKind::Text(text) => Value::Text(text.clone()),
            ExprKind::Name(path) => self.name(&path[path.len() - 1], env)?,
            ExprKind::Group(inner) => self.eval(inner, env)?,
            ExprKind::WithUnit { value, unit } => {
                let value = self.eval(value, env)?;
                Unit::parse(&unit.text).map_or(Ok(value.clone()), |unit| self.with_unit(&value, unit, span))?
            }
            ExprKind::Tuple(items) => {
                let scalars =
                    items.iter().map(|item| self.eval(item, env)?.scalar(item.span)).collect::<Result<Vec<_>>>()?;
                let dimension = match scalars.iter().find(|scalar| !scalar.is(0.0) || scalar.sort != Sort::Int) {
                    Some(first) => Sort::Quantity(first.sort.dimension()),
                    None => Sort::LENGTH,
                };
                Value::Vector(scalars.iter().map(|scalar| scalar.with_sort(dimension)).collect())
            }
            ExprKind::List(items) => Value::List(items.iter().map(|item| self.eval(item, env)).collect::<Result<_>>()?)
                .coerced(self.declared_type(span)),
            ExprKind::Comprehension { item, variable, items, filter } => {
                let mut values = Vec::new();
                for element in self.eval(items, env)?.list(items.span)? {
                    let inner = env.child();
                    inner.define(variable, element.clone());
                    if filter.as_ref().map_or(Ok(true), |filter| self.decide(filter, &inner))? {
                        values.push(self.looping(|evaluator| evaluator.eval(item, &inner))?);
                    }
                }
                Value::List(values.into())
            }
            ExprKind::Range { start, end } => {
                let (start, end) = (self.whole(start, env)?, self.whole(end, env)?);
                let length = check_length(end - start, span)?;
                self.spend(length / 4, span)?;
                Value::List(
                    (0..length).map(|step| Value::Scalar(Scalar::constant(start + step as f64, Sort::Int))).collect(),
                )
            }
            ExprKind::Unary { op, operand } => {
                let value = self.eval(operand, env)?;
                self.unary(*op, &value, span)?
            }
            ExprKind::Binary { op, left, right } => self.binary(*op, left, right, span, env)?,
            ExprKind::Call { callee, args } => self.call(callee, args, span, env)?,
            ExprKind::Member { target, name } => {
                let value = self.eval(target, env)?;
                self.member(&value, name, target.span)?
            }
            ExprKind::Index { target, index } => self.chosen(expr, env, |evaluator| {
                let (value, position) = (evaluator.eval(target, env)?, evaluator.whole(index, env)?);
                evaluator.index(&value, position, index.span)
            })?,
            ExprKind::Placed { target, placement } => self.placed(target, placement, span, env)?,
            ExprKind::If { .. } | ExprKind::Match { .. } => {
                self.chosen(expr, env, |evaluator| match evaluator.taken(expr, env)? {
                    Some(branch) => Ok(evaluator.eval(branch, env)?.coerced(evaluator.declared_type(span))),
                    None => Ok(Value::Absent(span)),
                })?
            }
            ExprKind::Block(block) => self.block_value(block, env)?,
            ExprKind::Feature(body) => {
                self.recipe(Making::Body { name: None, body, env: env.clone(), given: Vec::new() }, span)?
            }
            ExprKind::Error => Value::Absent(span),
        })
    }

    pub(super) fn block_value(&mut self, block: &'a ast::Block, env: &Env) -> Result<Value> {
        let inner = if block.statements.is_empty() { env.clone() } else { env.child() };
        let outer = std::mem::replace(&mut self.site.in_function, true);
        let value = self.run(&block.statements, &inner).and_then(|()| match &block.value {
            Some(value) => self.eval(value, &inner),
            None => Ok(Value::Absent(block.span)),
        });
        self.site.in_function = outer;
        value
    }

    fn whole(&mut self, expr: &'a Expr, env: &Env) -> Result<f64> {
        let scalar = self.eval(expr, env)?.scalar(expr.span)?;
        self.force(scalar, expr.span)
    }

    fn name(&mut self, name: &Ident, env: &Env) -> Result<Value> {
        match self.checked.targets.get(&name.span) {
            Some(Target::Local(declared)) => Ok(env.get(*declared).unwrap_or(Value::Absent(*declared))),
            Some(Target::Variant(def, index)) => Ok(Value::Variant { def: *def, index: *index, drawn: *index }),
            Some(Target::Def(def)) => match self.checked.def(*def).item {
                Item::Global(binding) => self.global(*def, binding, name.span),
                _ => Ok(Value::function(*def, self.top.clone())),
            },
            None => Ok(Value::Absent(name.span)),
        }
    }

    fn with_unit(&mut self, value: &Value, unit: Unit, span: Span) -> Result<Value> {
        let sort = Sort::Quantity(unit.dimension);
        let mut scaled = |scalar: &Scalar| match scalar.source {
            Source::Constant(count) if unit.times(count).is_finite() => Ok(Scalar::constant(unit.times(count), sort)),
            _ => self.arithmetic(Operator::Multiply, *scalar, Scalar::constant(unit.factor, sort), span),
        };
        Ok(match value {
            Value::Scalar(scalar) => Value::Scalar(scaled(scalar)?),
            Value::Vector(scalars) => Value::Vector(scalars.iter().map(scaled).collect::<Result<_>>()?),
            _ => {
                self.spend(value.list(span)?.len(), span)?;
                Value::List(
                    value.list(span)?.iter().map(|item| self.with_unit(item, unit, span)).collect::<Result<_>>()?,
                )
            }
        })
    }

    pub(super) fn placement(&mut self, placement: &'a ast::Placement, env: &Env) -> Result<Option<Placement>> {
        let Some(span) = placement.parts().map(|part| part.span).reduce(Span::to) else { return Ok(None) };
        let mut part = |part: &'a Option<Box<Expr>>| match part {
            Some(expr) => self.eval(expr, env).and_then(|value| self.argument(&value, expr.span)).map(Some),
            None => Ok(None),
        };
        let (on, at, angle, about) =
            (part(&placement.on)?, part(&placement.at)?, part(&placement.turned)?, part(&placement.about)?);
        let angle =
            angle.and_then(|angle| Some(crate::model::Argument::Scalar(angle.as_scalar()?.with_sort(Sort::ANGLE))));
        Ok(Some(Placement { on, at, turn: angle.map(|angle| Turn { angle, about }), span }))
    }

    fn placed(&mut self, target: &'a Expr, placement: &'a ast::Placement, span: Span, env: &Env) -> Result<Value> {
        let value = self.eval(target, env)?;
        let Some(placement) = self.placement(placement, env)? else { return Ok(value) };
        match &value {
            Value::Curve(_) | Value::List(_) => self.placed_curve(&value, &placement),
            Value::Reference(plane) if !matches!(plane.as_reference(), Some(Reference::Body)) => {
                self.reference(Reference::Placed { plane: plane.clone(), placement }, span)
            }
            _ => {
                let inner = self.recipe_of(&value, target.span)?;
                self.recipe(Making::Placed { inner, placement: Rc::new(placement) }, target.span)
            }
        }
    }
}
