//! What follows `.` and `[`.

use std::rc::Rc;

use super::Evaluator;
use super::value::{Callable, Copied, Handle, Value, unavailable};
use crate::check::Target;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::model::{Argument, Derivation, Form, Reference, Scalar};
use crate::syntax::ast::{BuiltinKind, FeatureKind, Ident, StmtKind};

fn position(index: f64, count: f64, what: &str, span: Span) -> Result<usize> {
    if (0.0..count).contains(&index) {
        return Ok(index as usize);
    }
    let hint = if count < 1.0 { "it is empty".into() } else { format!("indices go from 0 to {}", count - 1.0) };
    let error = Diagnostic::new(Code::Index, format!("there is no item {index}: the {what} has {count}"));
    Err(error.label(span, "here").hint(hint))
}

impl Evaluator<'_> {
    pub(super) fn member(&mut self, value: &Value, name: &Ident, target: Span) -> Result<Value> {
        let span = target.to(name.span);
        match value {
            Value::Vector(scalars) => {
                let axis = "xyz".find(&*name.text).and_then(|axis| scalars.get(axis));
                Ok(Value::Scalar(axis.copied().unwrap_or(Scalar::constant(0.0, scalars[0].sort))))
            }
            Value::Record(_, fields) => fields
                .iter()
                .find(|field| field.name == name.text)
                .map(|field| field.value.clone())
                .ok_or_else(|| unavailable(span)),
            Value::Curve(figure) => self.curve_member(figure, &name.text, span),
            Value::Recipe(recipe) if self.is_unused_guide(*recipe) => {
                self.argument(value, target).and_then(|_| self.member(value, name, target))
            }
            Value::Recipe(recipe) => self.instance_member(&self.sole_use(*recipe, target)?, name, span),
            Value::Instance(handle) => self.instance_member(handle, name, span),
            _ => match Derivation::find(&name.text).ok_or_else(|| unavailable(span))? {
                by if by.form() == Form::Method => {
                    Ok(Value::Function(Rc::new(Callable::Filter { by, target: self.argument(value, target)? })))
                }
                by => self.derive(by, &[value], span),
            },
        }
    }

    fn instance_member(&mut self, handle: &Handle, name: &Ident, span: Span) -> Result<Value> {
        let instance = &self.instances[handle.id.0];
        let is_standard =
            |declared: &Span| self.checked.program.module_of(declared.file).is_some_and(|module| module.is_prelude);
        let is_common = match (&*name.text, self.checked.targets.get(&name.span)) {
            ("faces", _) if instance.builtin.is_some() => instance.members.member("faces").is_none(),
            ("faces" | "edges" | "vertices", Some(Target::Local(declared))) => is_standard(declared),
            _ => false,
        };
        if let Some(by) = Derivation::find(&name.text).filter(|_| is_common) {
            return self.derive(by, &[&Value::Instance(handle.clone())], span);
        }
        if let Some(value) = instance.members.member(&name.text) {
            return self.seen_from_outside(handle, value, span);
        }
        let declared = instance.builtin.iter().flat_map(|decl| &decl.body.statements);
        let mut declared =
            declared.filter(|statement| crate::check::defined_name(statement).is_some_and(|own| own.text == name.text));
        let (feature, role) = (self.instance_name(handle), name.text.clone());
        Ok(match declared.next().map(|statement| &statement.kind) {
            Some(StmtKind::Function(_)) => Value::Function(Rc::new(Callable::Role { feature, role })),
            Some(StmtKind::Binding(binding)) if binding.kind == crate::syntax::ast::BindingKind::Out => {
                Value::Reference(Reference::Role { feature, role, of: Vec::new() }.into())
            }
            _ => Value::Absent(name.span),
        })
    }

    /// A member's datums are relative to its instance's frame, and in a pattern its names are the copy's.
    pub(super) fn seen_from_outside(&mut self, owner: &Handle, value: Value, span: Span) -> Result<Value> {
        self.spend(1, span)?;
        let value = match value {
            Value::List(items) if matches!(items.first(), Some(Value::Reference(_))) => {
                let items = items.iter().map(|item| self.seen_from_outside(owner, item.clone(), span));
                return Ok(Value::List(items.collect::<Result<_>>()?));
            }
            Value::Function(ref callable) if let Callable::Defined { def, env, .. } = &**callable => {
                Value::Function(Rc::new(Callable::Defined { def: *def, env: env.clone(), owner: Some(owner.clone()) }))
            }
            Value::Reference(datum)
                if datum.as_reference().is_some_and(|datum| !datum.selects() && !matches!(datum, Reference::Body)) =>
            {
                let feature = Reference::Feature(self.instances[owner.id.0].name.clone());
                Value::Reference(Argument::derived(Derivation::Within, [feature.into(), datum]))
            }
            Value::Recipe(recipe) if !owner.copies.is_empty() => Value::Instance(self.sole_use(recipe, span)?),
            other => other,
        };
        Ok(owner.copies.iter().fold(value, Value::copied))
    }

    pub(super) fn index(&mut self, value: &Value, index: f64, span: Span) -> Result<Value> {
        match value {
            Value::List(items) => Ok(items[position(index, items.len() as f64, "list", span)?].clone()),
            Value::Curve(figure) => {
                Ok(Value::Curve(Rc::new(figure.piece(position(index, figure.pieces.len() as f64, "curve", span)?))))
            }
            Value::Recipe(recipe) => self.pattern_copy(&self.sole_use(*recipe, span)?, index, span),
            Value::Instance(handle) => self.pattern_copy(handle, index, span),
            Value::Reference(argument) if let Some(Reference::Feature(name)) = argument.as_reference() => {
                Ok(Value::Reference(Reference::Feature(name.index(index as usize)).into()))
            }
            _ => Err(unavailable(span)),
        }
    }

    fn pattern_copy(&mut self, pattern: &Handle, index: f64, span: Span) -> Result<Value> {
        let instance = &self.instances[pattern.id.0];
        let is_grid = instance.builtin.is_some_and(|decl| decl.kind == FeatureKind::Builtin(BuiltinKind::Pattern(2)));
        let counted = match (is_grid, pattern.column) {
            (false, _) => "count",
            (true, None) => "columns",
            (true, Some(_)) => "rows",
        };
        let graph = self.graph.borrow();
        let count = match instance.members.member(counted) {
            Some(Value::Scalar(count)) if graph.depends_on_unknown(count) => f64::INFINITY,
            Some(Value::Scalar(count)) => graph.value(count),
            _ => 2.0,
        };
        let index = position(index, count, "pattern", span)?;
        if is_grid && pattern.column.is_none() {
            return Ok(Value::Instance(Handle { column: Some(index), ..pattern.clone() }));
        }
        let to = pattern.column.map_or(instance.name.clone(), |column| instance.name.index(column)).index(index);
        let original = match instance.members.member("feature") {
            Some(Value::Recipe(recipe)) => Value::Instance(self.sole_use(recipe, span)?),
            other => other.ok_or_else(|| unavailable(span))?,
        };
        let copy = match &original {
            Value::Instance(handle) => original.clone().copied(&Copied { from: self.instance_name(handle), to }),
            _ => Value::Reference(Reference::Feature(to).into()),
        };
        Ok(pattern.copies.iter().fold(copy, Value::copied))
    }
}
