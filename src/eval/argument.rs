//! Values as the model's tree holds them.

use super::Evaluator;
use super::value::{Callable, Value};
use crate::check::Item;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::limits;
use crate::model::{Argument, Derivation, NamedArgument, Reference};

pub fn measured(span: Span) -> Diagnostic {
    Diagnostic::new(Code::Unavailable, "a measurement of the solid can only be checked, not built on")
        .label(span, "this depends on a measurement")
        .hint("use it in `require`, and compute sizes from the parameters")
}

impl Evaluator<'_> {
    /// For a built-in feature or a reference, which must be able to use it.
    pub(super) fn argument(&mut self, value: &Value, span: Span) -> Result<Argument> {
        self.spend(1, span)?;
        let argument = match value {
            Value::List(items) => {
                Argument::List(items.iter().map(|item| self.argument(item, span)).collect::<Result<_>>()?)
            }
            Value::Curve(figure) => self.curve_reference(figure, span)?,
            Value::Recipe(recipe) if self.is_unused_guide(*recipe) => {
                let instance = self.add_step(crate::model::Operation::Guide, false, None, value, span)?;
                self.description(&Value::instance(instance), span)?
            }
            Value::Recipe(recipe) => Reference::Feature(self.instance_name(&self.sole_use(*recipe, span)?)).into(),
            Value::Absent(declared) => {
                let error = Diagnostic::new(Code::Unavailable, "one of these was not made with these values");
                return Err(error
                    .label(span, "used here")
                    .label(*declared, "its statement did not run")
                    .hint("pick the ones that exist"));
            }
            _ => self.description(value, span)?,
        };
        let graph = self.graph.borrow();
        if argument.scalars().iter().any(|scalar| graph.depends_on_measurement(*scalar)) {
            return Err(measured(span));
        }
        Ok(argument)
    }

    /// For the record of what a user-defined feature was given. Its sub-tree holds what came of that.
    pub(super) fn description(&mut self, value: &Value, span: Span) -> Result<Argument> {
        self.spend(1, span)?;
        Ok(match value {
            Value::Scalar(scalar) => Argument::Scalar(*scalar),
            Value::Vector(scalars) => Argument::Vector(scalars.to_vec()),
            Value::Text(text) => Argument::Text(text.clone()),
            Value::Reference(argument) => argument.clone(),
            Value::Instance(handle) => Reference::Feature(self.instance_name(handle)).into(),
            Value::List(items) => {
                Argument::List(items.iter().map(|item| self.description(item, span)).collect::<Result<_>>()?)
            }
            Value::Record(def, fields) => {
                let field = |field: &super::value::Named| {
                    Ok(NamedArgument { name: field.name.clone(), value: self.description(&field.value, span)?, span })
                };
                let fields = fields.iter().map(field).collect::<Result<_>>()?;
                Argument::Record { kind: self.checked.def(*def).name.text.clone(), fields }
            }
            Value::Variant { def, index, .. } => match self.checked.def(*def) {
                crate::check::Def { name, item: Item::Enum(variants), .. } => {
                    Argument::Symbol(format!("{}::{}", name.text, variants[*index].text).into())
                }
                other => Argument::Symbol(other.name.text.clone()),
            },
            Value::Curve(figure) => figure.reference().unwrap_or_else(|| Argument::Symbol(figure.word().into())),
            Value::Recipe(recipe) => Argument::Symbol(self.recipe_word(*recipe).into()),
            Value::Function(callable) if let Callable::Defined { def, .. } = &**callable => {
                Argument::Symbol(self.checked.def(*def).name.text.clone())
            }
            Value::Function(_) | Value::Nested(_) | Value::Absent(_) => Argument::Symbol("_".into()),
        })
    }

    pub(super) fn derive(&mut self, by: Derivation, operands: &[&Value], span: Span) -> Result<Value> {
        let operands = operands.iter().map(|operand| self.argument(operand, span)).collect::<Result<_>>()?;
        self.reference(Reference::Derived { by, operands }, span)
    }

    pub(super) fn reference(&mut self, reference: Reference, span: Span) -> Result<Value> {
        let (argument, mut size) = (Argument::from(reference), 0);
        argument.visit(&mut |_| size += 1);
        self.spend(size / 8, span)?;
        if size > limits::REFERENCE_SIZE {
            let error =
                Diagnostic::new(Code::Limit, format!("this reference has more than {} parts", limits::REFERENCE_SIZE));
            return Err(error.label(span, "here").hint("refer to a whole feature or pattern, and filter its faces"));
        }
        Ok(Value::Reference(argument))
    }
}
