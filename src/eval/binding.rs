//! `param`, `let` and `out`: how values become named parameters of the model.

use super::value::{Env, Given, Value};
use super::{Evaluator, Site};
use crate::check::{DefId, Type};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::model::{Definition, Name, NamedArgument, Parameter, Reference, Role, Scalar, Sort, Standard};
use crate::syntax::ast::{Binding, BindingKind};

const AXES: [&str; 3] = ["x", "y", "z"];

impl<'a> Evaluator<'a> {
    pub(super) fn declared_type(&self, span: Span) -> &'a Type {
        const UNKNOWN: &Type = &Type::Error;
        self.checked.types.get(&span).unwrap_or(UNKNOWN)
    }

    pub(super) fn global(&mut self, def: DefId, binding: &'a Binding, span: Span) -> Result<Value> {
        match self.globals.get(&def) {
            Some(Some(value)) => return Ok(value.clone()),
            Some(None) => {
                let error = Diagnostic::new(Code::Cycle, format!("`{}` depends on itself", binding.name.text));
                return Err(error
                    .label(span, "used here")
                    .hint("for an equation, make it an unknown with `~` and use `constrain`"));
            }
            None => {}
        }
        let module = self.checked.def(def).module;
        if self.checked.program.module(module).is_prelude && binding.value.is_none() {
            return Ok(match &*binding.name.text {
                "pi" => Value::Scalar(Scalar::constant(std::f64::consts::PI, Sort::NUMBER)),
                "through" => Value::Scalar(Scalar::constant(f64::INFINITY, Sort::LENGTH)),
                name => Value::Reference(Standard::find(name).map_or(Reference::Body, Reference::Standard).into()),
            });
        }
        self.globals.insert(def, None);
        let (aside, at_defaults) = (std::mem::take(&mut self.aside), std::mem::take(&mut self.defaults.apply));
        let (site, top) = (Site { in_function: module != self.root(), ..Site::default() }, self.top.clone());
        let value = self.within(site, |evaluator| evaluator.bind(binding, None, &top));
        (self.aside, self.defaults.apply) = (aside, at_defaults);
        self.globals.remove(&def);
        self.globals.insert(def, Some(value.clone()?));
        value
    }

    fn setting(&mut self, name: &Name, binding: &Binding) -> Result<Option<Given>> {
        let mut found = None;
        for (index, setting) in self.settings.iter().enumerate().filter(|(_, setting)| setting.name == name.as_str()) {
            self.used_settings.insert(index);
            found = Some(&setting.value);
        }
        let Some(value) = found else { return Ok(None) };
        let (given, wanted) = (self.declared_type(value.span.just_after()), self.declared_type(binding.name.span));
        if !given.fits(wanted) {
            let error = crate::check::mismatch(value, given, wanted, &format!("`{name}`"));
            let error = Diagnostic { code: Code::Setting, ..error }.label(binding.name.span, "declared here");
            return Err(match (given, wanted) {
                (Type::Quantity(_), Type::Int) => {
                    error.hint("a default with a decimal point, like `3.0`, makes it a Number")
                }
                _ => error,
            });
        }
        let top = self.top.clone();
        Ok(Some(Given { value: self.eval(value, &top)?, span: value.span }))
    }

    /// The value of a binding, which a caller may have `given`.
    pub(super) fn bind(&mut self, binding: &'a Binding, given: Option<Given>, env: &Env) -> Result<Value> {
        let (ty, span) = (self.declared_type(binding.name.span), binding.name.span);
        let is_input = binding.kind == BindingKind::Param && !self.site.in_function;
        let set = if is_input { self.setting(&self.site.prefix.child(&binding.name.text), binding)? } else { None };
        let (value, default) = match (set.or(given), &binding.value) {
            (Some(given), Some(default))
                if matches!(ty, Type::Quantity(_) | Type::Vector(_)) || self.follows_defaults() =>
            {
                (given.value, self.aside(|evaluator| evaluator.eval(default, env)).ok())
            }
            (Some(given), _) => (given.value, None),
            (None, Some(value)) => (self.eval(value, env)?, None),
            (None, None) => {
                let error = Diagnostic::new(Code::Setting, format!("`{}` has no value", binding.name.text));
                return Err(error
                    .label(span, "it has no default")
                    .hint(format!("give one with `--set {}=…`", binding.name.text)));
            }
        };
        let value = value.coerced(ty);
        if self.site.in_function || self.aside {
            return Ok(value);
        }
        let role = match binding.kind {
            BindingKind::Param => Role::Input,
            BindingKind::Let => Role::Local,
            BindingKind::Out => Role::Output,
        };
        let name = self.new_name(&binding.name.text, true);
        // A loop would otherwise fill the model with a copy of each of its values for every turn.
        let only_unknowns = role == Role::Local && !self.site.indices.is_empty();
        let default = default.map(|default| default.coerced(ty));
        let value = match (&value, &default) {
            (Value::List(_) | Value::Record(..) | Value::Variant { .. }, Some(default)) => {
                self.drawn_as(value, default, span)
            }
            _ => value,
        };
        let value = self.named(value, default.as_ref(), &Naming { name, role, only_unknowns, span })?;
        if is_input && self.site.prefix == Name::default() {
            let argument = self.description(&value, span)?;
            self.inputs.push(NamedArgument { name: binding.name.text.clone(), value: argument, span });
        }
        Ok(value)
    }

    fn named(&mut self, value: Value, default: Option<&Value>, naming: &Naming) -> Result<Value> {
        self.spend(1, naming.span)?;
        let inner =
            |name: Name| Naming { name, only_unknowns: naming.only_unknowns || naming.role == Role::Local, ..*naming };
        Ok(match &value {
            Value::Scalar(scalar) => {
                Value::Scalar(self.parameter(*scalar, default.and_then(|d| d.scalar(naming.span).ok()), naming))
            }
            Value::Vector(scalars) => {
                let defaults = default.and_then(|default| default.vector(naming.span).ok()).unwrap_or_default();
                let coordinate = |(axis, scalar): (usize, &Scalar)| {
                    self.parameter(
                        *scalar,
                        defaults.get(axis).copied(),
                        &Naming { name: naming.name.child(AXES[axis]), ..*naming },
                    )
                };
                Value::Vector(scalars.iter().enumerate().map(coordinate).collect())
            }
            Value::List(items)
                if items
                    .first()
                    .is_some_and(|first| matches!(first, Value::Scalar(_) | Value::Vector(_) | Value::List(_))) =>
            {
                let item =
                    |(index, item): (usize, &Value)| self.named(item.clone(), None, &inner(naming.name.index(index)));
                Value::List(items.iter().enumerate().map(item).collect::<Result<_>>()?)
            }
            _ => value,
        })
    }

    fn parameter(&mut self, scalar: Scalar, default: Option<Scalar>, naming: &Naming) -> Scalar {
        let origin = self.origin(naming.span);
        let mut graph = self.graph.borrow_mut();
        let nominal = default.filter(|default| graph.nominal(*default).is_finite() && graph.value(scalar).is_finite());
        let is_nameless = |parameter: &Parameter| {
            matches!(parameter.definition, Definition::Unknown { .. }) && parameter.name.last().starts_with("_unknown")
        };
        if let Some(id) = graph.as_parameter(scalar).filter(|id| is_nameless(graph.parameter(*id))) {
            let unknown = graph.parameter_mut(id);
            (unknown.name, unknown.role, unknown.origin) = (naming.name.clone(), naming.role, origin);
            return scalar;
        }
        if naming.only_unknowns {
            return scalar;
        }
        let nominal = nominal.filter(|default| graph.nominal(*default) != graph.nominal(scalar));
        let (name, role, definition) = (naming.name.clone(), naming.role, Definition::Given(scalar));
        let id = graph.add_parameter(Parameter { name, role, sort: scalar.sort, definition, nominal, origin });
        graph.scalar(id)
    }

    /// `~guess`. The first binding that takes it gives it its name.
    pub(super) fn unknown(&mut self, guess: Scalar, span: Span) -> Result<Scalar> {
        let sort = Sort::Quantity(guess.sort.dimension());
        if self.aside {
            return Ok(guess.with_sort(sort));
        }
        if !self.graph.borrow().value(guess).is_finite() {
            let error = Diagnostic::new(Code::Arithmetic, "a guess must be a finite value").label(span, "here");
            return Err(error.hint("write a value near the one that you expect"));
        }
        self.note_equation();
        let (name, definition) =
            (self.new_name("unknown", false), Definition::Unknown { guess: guess.with_sort(sort) });
        let parameter =
            Parameter { name, role: Role::Local, sort, definition, nominal: None, origin: self.origin(span) };
        let mut graph = self.graph.borrow_mut();
        let id = graph.add_parameter(parameter);
        Ok(graph.scalar(id))
    }
}

struct Naming {
    name: Name,
    role: Role,
    only_unknowns: bool,
    span: Span,
}
