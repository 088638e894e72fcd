//! The built-in functions on numbers, lists and references, and measurements. `stdlib/prelude` declares them.

use super::Evaluator;
use super::value::{Given, Named, Value, unavailable};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::model::{
    Content, Definition, Derivation, Form, Measure, Node, Operation, Operator, Parameter, Printer, Role, Scalar, Step,
    UNKNOWN_VALUE,
};

impl Evaluator<'_> {
    pub(super) fn builtin(&mut self, name: &str, args: &[Given], span: Span) -> Result<Value> {
        let scalar = |index: usize| args[index].value.scalar(args[index].span);
        let values: Vec<&Value> = args.iter().map(|arg| &arg.value).collect();
        let is_solid = |value: &&Value| {
            matches!(value, Value::Reference(_) | Value::Instance(_) | Value::Recipe(_) | Value::List(_))
        };
        Ok(Value::Scalar(match (name, &values[..]) {
            ("len", [list]) => return Ok(Value::int(list.list(span)?.len())),
            ("show", [value]) => return self.show(value, span),
            ("sum", [list]) => self.fold(Operator::Add, list.list(span)?, span)?.unwrap_or(Scalar::ZERO),
            ("min" | "max", _) => {
                let operator = if name == "min" { Operator::Min } else { Operator::Max };
                let items = if let [list] = &values[..] {
                    list.list(span)?.to_vec()
                } else {
                    values.into_iter().cloned().collect()
                };
                let empty =
                    || Diagnostic::new(Code::Index, format!("an empty list has no `{name}`")).label(span, "here");
                self.fold(operator, &items, span)?.ok_or_else(|| empty().hint("check `len` first"))?
            }
            ("approx", _) => {
                let size = |value| self.apply(Operator::Abs, value, Scalar::ZERO);
                let larger = self.apply(Operator::Max, size(scalar(0)?), size(scalar(1)?));
                let difference = size(self.apply(Operator::Subtract, scalar(0)?, scalar(1)?));
                self.apply(Operator::AtMost, difference, self.apply(Operator::Multiply, scalar(2)?, larger))
            }
            ("clamp", _) => self.apply(Operator::Min, self.apply(Operator::Max, scalar(0)?, scalar(1)?), scalar(2)?),
            ("distance", [Value::Vector(a), Value::Vector(b)]) => {
                let offsets =
                    self.difference(a, b).into_iter().enumerate().filter(|(axis, offset)| *axis < 2 || !offset.is(0.0));
                offsets
                    .map(|(_, offset)| offset)
                    .reduce(|a, b| self.apply(Operator::Hypot, a, b))
                    .unwrap_or(Scalar::ZERO)
            }
            _ if let Some(operator) = Operator::find(name, args.len()) => {
                self.arithmetic(operator, scalar(0)?, if args.len() == 2 { scalar(1)? } else { Scalar::ZERO }, span)?
            }
            _ if let Some(measure) = Measure::find(name).filter(|_| values.iter().any(is_solid)) => {
                return self.measure(measure, args, span);
            }
            _ if let Some(by) = Derivation::find(name).filter(|by| by.form() == Form::Function) => {
                return self.derive(by, &values, span);
            }
            _ => return self.sketch_function(name, args, span),
        }))
    }

    fn fold(&mut self, operator: Operator, items: &[Value], span: Span) -> Result<Option<Scalar>> {
        self.spend(items.len(), span)?;
        items.iter().try_fold(None, |so_far, item| match so_far {
            Some(so_far) => self.arithmetic(operator, so_far, item.scalar(span)?, span).map(Some),
            None => item.scalar(span).map(Some),
        })
    }

    pub(super) fn show(&mut self, value: &Value, span: Span) -> Result<Value> {
        if let Value::Text(_) = value {
            return Ok(value.clone());
        }
        let (argument, mut scalars) = (self.description(value, span)?, Vec::new());
        argument.visit(&mut |part| scalars.extend_from_slice(part.scalars()));
        for scalar in scalars {
            if self.aside && self.graph.borrow().is_open(scalar) {
                return Ok(Value::Text(UNKNOWN_VALUE.into()));
            }
            self.force(scalar, span)?;
        }
        Ok(Value::Text(Printer(&*self.graph.borrow()).argument(&argument).into()))
    }

    fn measure(&mut self, measure: Measure, args: &[Given], span: Span) -> Result<Value> {
        if self.aside && !self.may_measure_aside {
            return Err(super::argument::measured(span));
        }
        let operands = args.iter().map(|arg| self.argument(&arg.value, arg.span)).collect::<Result<_>>()?;
        let (name, origin) = (self.new_name(measure.name(), false), self.origin(span));
        let mut graph = self.graph.borrow_mut();
        let result = |(path, sort)| {
            let (definition, origin) = (Definition::Measured, origin.clone());
            graph.add_parameter(Parameter {
                name: name.extended(path),
                role: Role::Local,
                sort,
                definition,
                nominal: None,
                origin,
            })
        };
        let results: Vec<_> = measure.results().into_iter().map(result).collect();
        let scalars: Vec<Scalar> = results.iter().map(|id| graph.scalar(*id)).collect();
        drop(graph);
        let node =
            Node { name, placements: Vec::new(), content: Content::Measurement { measure, operands, results }, origin };
        self.steps.push(Step { operation: Operation::Modify, suppressed: false, node });
        if measure != Measure::Bounds {
            return Ok(Value::Scalar(scalars[0]));
        }
        let (least, greatest) = scalars.split_at(3);
        let fields = [("min", least.to_vec()), ("max", greatest.to_vec()), ("size", self.difference(greatest, least))];
        let def = self.checked.find_built_in("Bounds").first().ok_or_else(|| unavailable(span))?;
        Ok(Value::Record(
            *def,
            fields.map(|(name, vector)| Named { name: name.into(), value: Value::Vector(vector.into()) }).into(),
        ))
    }
}
