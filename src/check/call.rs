//! Calls: matching arguments to parameters, and choosing among built-ins of one name.

use std::rc::Rc;

use super::mismatch::mismatch;
use super::scope::Meaning;
use super::{Checker, Item, Shape, Signature, Target, Type};
use crate::diagnostic::{Code, Diagnostic, Span, listed};
use crate::syntax::ast::{Arg, BuiltinKind, Expr, ExprKind, FeatureKind};

struct Call<'c> {
    name: &'c str,
    args: &'c [Arg],
    types: Vec<Type>,
    span: Span,
}

struct Attempt {
    result: Type,
    errors: Vec<Diagnostic>,
    /// The type given for the first parameter.
    first: Type,
}

/// Lets `given` narrow the one type variable of a signature.
fn bind(wanted: &Type, given: &Type, bound: &mut Option<Type>) {
    let found = match (wanted, given) {
        (Type::List(wanted), Type::List(given)) => return bind(wanted, given, bound),
        (Type::Variable(..), Type::Error) | (Type::Variable('T', _), _) => Some(given.clone()),
        (Type::Variable('C', _), _) => given.fits(&Type::CURVE).then(|| given.clone()),
        (Type::Variable('Q', _), _) | (Type::Variable(..), Type::Zero) => given.dimension().map(|_| given.clone()),
        (Type::Variable(_, power), _) => {
            given.dimension().and_then(|given| given.power(1.0 / power)).map(Type::Quantity)
        }
        _ => None,
    };
    let Some(found) = found else { return };
    *bound = Some(match bound.take() {
        // Of a number and a quantity, it is the number that lacks something.
        Some(known) => known.join(&found).unwrap_or(if known.fits(&Type::NUMBER) { found } else { known }),
        None => found,
    });
}

fn substituted(ty: &Type, bound: &Option<Type>) -> Type {
    match (ty, bound) {
        (Type::List(item), _) => Type::list(substituted(item, bound)),
        (Type::Variable('C', _), None) => Type::CURVE,
        // Any type would do, and this one fits all.
        (Type::Variable('T', _), None) => Type::Error,
        (Type::Variable(_, 2.0), None) => Type::Quantity(crate::units::Dimension::AREA),
        (Type::Variable(..), None) | (Type::Variable('R', _), Some(Type::Zero)) => Type::NUMBER,
        (Type::Variable(_, 1.0), Some(bound)) => bound.clone(),
        (Type::Variable(_, power), Some(bound)) => {
            bound.dimension().and_then(|base| base.power(*power)).map_or(Type::Error, Type::Quantity)
        }
        _ => ty.clone(),
    }
}

impl Call<'_> {
    fn attempt(&self, signature: &Signature) -> Attempt {
        let params = &signature.params;
        let usage = format!("it is `{}{signature}`", self.name);
        let wrong = |message: String, span: Span| Diagnostic::new(Code::Arguments, message).label(span, "here");
        let mut given: Vec<Option<usize>> = vec![None; params.len()];
        let mut errors = Vec::new();
        for (index, arg) in self.args.iter().enumerate() {
            let slot = match &arg.name {
                Some(name) => params.iter().position(|param| param.name == name.text).ok_or_else(|| {
                    let error = wrong(format!("`{}` has no parameter `{}`", self.name, name.text), name.span);
                    let names = params.iter().map(|param| &*param.name);
                    // No quick fix: the value must change with the name.
                    if matches!(&*name.text, "r" | "radius") && names.clone().any(|own| own == "diameter") {
                        return error.hint("give its `diameter`, which is twice the radius");
                    }
                    error.suggest(name.span, &name.text, names)
                }),
                None if index > 0 && self.args[index - 1].name.is_some() => {
                    Err(wrong("an argument without a name cannot follow a named one".into(), arg.value.span))
                }
                None if index < params.len() => Ok(index),
                None if index > params.len() => continue,
                None => Err(wrong(format!("too many arguments for `{}`", self.name), arg.value.span)),
            };
            match slot.map(|slot| (slot, given[slot].replace(index))) {
                Ok((slot, Some(first))) => {
                    let error = wrong(format!("`{}` is given twice", params[slot].name), arg.value.span);
                    errors.push(error.label(self.args[first].value.span, "first given here").hint(&usage));
                }
                Ok(_) => {}
                Err(error) => errors.push(error.hint(&usage)),
            }
        }
        let missing = params.iter().zip(&given).filter(|(param, given)| !param.optional && given.is_none());
        let missing: Vec<String> = missing
            .map(|(param, _)| if param.name.is_empty() { param.ty.to_string() } else { param.name.to_string() })
            .collect();
        if errors.is_empty() && !missing.is_empty() {
            errors.push(wrong(format!("`{}` also needs {}", self.name, listed(missing)), self.span).hint(&usage));
        }
        let pairs = || params.iter().zip(&given).filter_map(|(param, index)| Some((param, (*index)?)));
        let mut bound = None;
        pairs().for_each(|(param, index)| bind(&param.ty, &self.types[index], &mut bound));
        for (param, index) in pairs() {
            let wanted = substituted(&param.ty, &bound);
            if !self.types[index].fits(&wanted) {
                let purpose = if param.name.is_empty() {
                    format!("`{}`", self.name)
                } else {
                    format!("`{}` of `{}`", param.name, self.name)
                };
                errors.push(mismatch(&self.args[index].value, &self.types[index], &wanted, &purpose));
            }
        }
        let first = given.first().copied().flatten().map_or(Type::Error, |index| self.types[index].clone());
        let is_generic = format!("{}", substituted(&signature.result, &None)) != format!("{}", signature.result);
        let result =
            if is_generic && !errors.is_empty() { Type::Error } else { substituted(&signature.result, &bound) };
        Attempt { result, errors, first }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn call(&mut self, callee: &'a Expr, args: &'a [Arg], span: Span) -> Type {
        let types = args.iter().map(|arg| self.expr(&arg.value)).collect();
        let mut call = Call { name: "this function", args, types, span };
        let ty = match &callee.kind {
            ExprKind::Name(path) => {
                let name = &path[path.len() - 1];
                call.name = &name.text;
                match self.resolve(path, true) {
                    Meaning::Defs(defs) if defs.len() > 1 => {
                        let (def, is_sure) = self.best_overload(&defs, &call);
                        self.out.targets.insert(name.span, Target::Def(def));
                        if is_sure { self.out.def(def).ty.clone() } else { Type::Error }
                    }
                    meaning => self.meaning_type(meaning, name),
                }
            }
            ExprKind::Member { name, .. } => {
                call.name = &name.text;
                self.expr(callee)
            }
            _ => self.expr(callee),
        };
        let Type::Function(signature) = ty else {
            if ty.is_error() {
                return Type::Error;
            }
            let error = Diagnostic::new(Code::TypeMismatch, format!("{} cannot be called", ty.described()));
            return self.report(error.label(callee.span, "here").hint("remove the brackets, or write `*` to multiply"));
        };
        let attempt = call.attempt(&signature);
        attempt.errors.into_iter().for_each(|error| drop(self.report(error)));
        match attempt.result {
            Type::Feature(usage, Shape::Declared(of))
                if let Item::Feature(decl) = self.out.def(of.def).item
                    && let FeatureKind::Builtin(BuiltinKind::Pattern(indices)) = decl.kind =>
            {
                let copy = if attempt.first.fits(&Type::FEATURE) { attempt.first } else { Type::Error };
                Type::Feature(usage, Shape::Pattern { of, indices, copy: Rc::new(copy) })
            }
            result => result,
        }
    }

    /// The first that fits, or else the one that the writer most likely meant. With a faulty argument, that is a guess.
    fn best_overload(&mut self, defs: &[super::DefId], call: &Call) -> (super::DefId, bool) {
        // Of two that are equally wrong, a feature is more often meant than a curve.
        let mut ranked = defs.to_vec();
        ranked.sort_by_key(|def| !matches!(self.out.def(*def).item, Item::Feature(_)));
        let faults = |def: &super::DefId| match self.def_type(*def, call.span) {
            Type::Function(signature) => {
                let errors = call.attempt(&signature).errors;
                let weight = |error: &Diagnostic| match error.code {
                    Code::TypeMismatch => 3,
                    Code::Arguments => 2,
                    _ => 1,
                };
                errors.iter().map(weight).sum()
            }
            _ => usize::MAX,
        };
        let best = ranked.into_iter().min_by_key(faults).unwrap_or(defs[0]);
        (best, !call.types.iter().any(|ty| matches!(ty, Type::Error)))
    }
}
