//! Calls of functions, records and features.

use std::sync::Arc;

use super::feature::Making;
use super::value::{Callable, Env, Given, Named, Value, unavailable};
use super::{Evaluator, Site};
use crate::check::{DefId, Item, Type};
use crate::diagnostic::{Call, Result, Span};
use crate::model::Reference;
use crate::syntax::ast::{Arg, Expr, FeatureKind, Field};

impl<'a> Evaluator<'a> {
    pub(super) fn call(&mut self, callee: &'a Expr, args: &'a [Arg], span: Span, env: &Env) -> Result<Value> {
        let Value::Function(callable) = self.eval(callee, env)? else { return Err(unavailable(callee.span)) };
        let mut values = Vec::with_capacity(args.len());
        for arg in args {
            values.push(Given { value: self.eval(&arg.value, env)?, span: arg.value.span });
        }
        let mut arguments =
            || values.iter().map(|given| self.argument(&given.value, given.span)).collect::<Result<Vec<_>>>();
        match &*callable {
            Callable::Filter { by, target } => {
                let operands = [vec![target.clone()], arguments()?].concat();
                self.reference(Reference::Derived { by: *by, operands }, span)
            }
            Callable::Role { feature, role } => {
                let of = arguments()?;
                self.reference(Reference::Role { feature: feature.clone(), role: role.clone(), of }, span)
            }
            Callable::Defined { def, env, owner } => {
                let Type::Function(signature) = &self.checked.def(*def).ty else {
                    return Err(unavailable(callee.span));
                };
                let mut given = vec![None; signature.params.len()];
                for (position, (arg, value)) in args.iter().zip(values).enumerate() {
                    let named = |name: &crate::syntax::ast::Ident| {
                        signature.params.iter().position(|param| param.name == name.text)
                    };
                    if let Some(slot) = given.get_mut(arg.name.as_ref().and_then(named).unwrap_or(position)) {
                        *slot = Some(value);
                    }
                }
                let result = self.call_defined(*def, given, env, span)?.coerced(&signature.result);
                owner.as_ref().map_or(Ok(result.clone()), |owner| self.seen_from_outside(owner, result, span))
            }
        }
    }

    fn call_defined(&mut self, def: DefId, given: Vec<Option<Given>>, env: &Env, span: Span) -> Result<Value> {
        let name = &self.checked.def(def).name.text;
        let inner = env.child();
        match self.checked.def(def).item {
            Item::Feature(decl) if matches!(decl.kind, FeatureKind::Builtin(_)) => {
                self.recipe(Making::Builtin { decl, given }, span)
            }
            Item::Feature(decl) => {
                self.recipe(Making::Body { name: Some(name), body: &decl.body, env: env.clone(), given }, span)
            }
            Item::Record(fields) => {
                let values = self.bind_fields(fields, given, &inner, span)?;
                let named = fields
                    .iter()
                    .zip(values)
                    .map(|(field, given)| Named { name: field.name.text.clone(), value: given.value });
                Ok(Value::Record(def, named.collect()))
            }
            Item::Function(decl) => {
                let values = self.bind_fields(&decl.params, given, &inner, span)?;
                let Some(body) = &decl.body else { return self.builtin(name, &values, span) };
                let caller = Some(Arc::new(Call { callee: name.clone(), origin: self.origin(span) }));
                self.within(Site { caller, ..self.site.clone() }, |evaluator| evaluator.block_value(body, &inner))
            }
            _ => Err(unavailable(span)),
        }
    }

    fn bind_fields(
        &mut self,
        fields: &'a [Field],
        given: Vec<Option<Given>>,
        env: &Env,
        call: Span,
    ) -> Result<Vec<Given>> {
        let bind = |(field, given): (&'a Field, Option<Given>)| {
            let Given { value, span } = match (given, &field.default) {
                (Some(given), _) => given,
                (None, Some(default)) => Given { value: self.eval(default, env)?, span: call },
                (None, None) => return Err(unavailable(call)),
            };
            let value = value.coerced(self.declared_type(field.name.span));
            env.define(&field.name, value.clone());
            Ok(Given { value, span })
        };
        fields.iter().zip(given).map(bind).collect()
    }
}
