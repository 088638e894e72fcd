//! Features, functions, records and top-level values, each checked when it is first needed.

use std::rc::Rc;

use super::scope::{Context, Meaning, Place};
use super::types::Nominal;
use super::{Checker, DefId, Item, Member, ModuleId, Param, Progress, Shape, Signature, Target, Type, Use};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::limits;
use crate::syntax::ast::{
    BindingKind, Block, BuiltinKind, FeatureDecl, FeatureKind, Field, FunctionDecl, Ident, StmtKind, TypeExpr, TypeKind,
};
use crate::units::Dimension;

impl<'a> Checker<'a> {
    pub(super) fn check_module(&mut self, module: ModuleId) {
        self.context = Context { at_top: true, ..Context::definition(module) };
        self.scoped(|checker| checker.statements(&checker.out.program.module(module).block));
    }

    pub(super) fn nominal(&self, def: DefId) -> Nominal {
        Nominal { def, name: self.out.def(def).name.text.clone() }
    }

    pub(super) fn def_type(&mut self, id: DefId, used_at: Span) -> Type {
        let def = self.out.def(id);
        match (def.progress, def.item) {
            (Progress::Waiting, _) if self.depth >= limits::DEFINITION_CHAIN => {
                let message = format!("more than {} definitions wait for one another", limits::DEFINITION_CHAIN);
                let error = Diagnostic::new(Code::Limit, message).label(used_at, "here");
                return self.report(error.hint("put definitions before their uses"));
            }
            (Progress::Waiting, item) => {
                let at_top = matches!(item, Item::Global(_));
                let context = Context { at_top, ..Context::definition(def.module) };
                let outer = std::mem::replace(&mut self.context, context);
                self.depth += 1;
                self.check_def(id);
                self.depth -= 1;
                self.context = outer;
            }
            (Progress::Started, Item::Global(_) | Item::Record(_)) => {
                let error = Diagnostic::new(Code::Cycle, format!("`{}` depends on itself", def.name.text))
                    .label(used_at, "used here")
                    .label(def.name.span, "while it is being defined");
                return self.report(error.hint("for an equation, make it an unknown with `~` and use `constrain`"));
            }
            _ => {}
        }
        self.out.def(id).ty.clone()
    }

    /// Checks a definition in the current context.
    pub(super) fn check_def(&mut self, id: DefId) {
        if self.out.def(id).progress != Progress::Waiting {
            return;
        }
        self.out.defs[id.0].progress = Progress::Started;
        match self.out.def(id).item {
            Item::Feature(decl) => self.feature(id, decl),
            Item::Function(decl) => self.function(id, decl),
            Item::Record(fields) => {
                let (params, scope) = self.scoped(|checker| checker.fields(fields));
                self.out.defs[id.0].members = scope.members;
                self.set_signature(id, params, Type::Record(self.nominal(id)));
            }
            Item::Enum(variants) => {
                self.scoped(|checker| variants.iter().for_each(|variant| checker.declare(variant, Type::Error, false)));
            }
            Item::Global(binding) => self.out.defs[id.0].ty = self.binding_type(binding),
            Item::Module(_) => {}
        }
        self.out.defs[id.0].progress = Progress::Done;
        self.out.types.insert(self.out.def(id).name.span, self.out.def(id).ty.clone());
    }

    fn set_signature(&mut self, id: DefId, params: Vec<Param>, result: Type) {
        self.out.defs[id.0].ty = Type::Function(Rc::new(Signature { params, result }));
    }

    fn fields(&mut self, fields: &'a [Field]) -> Vec<Param> {
        let param = |field: &'a Field| {
            let ty = self.annotation(&field.annotation);
            if let Some(default) = &field.default {
                self.expect(default, &ty, &format!("`{}`", field.name.text));
            }
            self.declare(&field.name, ty.clone(), true);
            Param { name: field.name.text.clone(), span: field.name.span, ty, optional: field.default.is_some() }
        };
        fields.iter().map(param).collect()
    }

    pub(super) fn is_in_prelude(&self) -> bool {
        self.out.program.module(self.context.module).is_prelude
    }

    fn refuse_builtin(&mut self, name: &Ident) {
        if !self.is_in_prelude() {
            let error = Diagnostic::new(Code::Misplaced, "only the standard library can declare a `builtin`");
            self.report(error.label(name.span, "here").hint("write a `feature` or a `fn` with a body"));
        }
    }

    fn function(&mut self, id: DefId, decl: &'a FunctionDecl) {
        let outer = std::mem::replace(&mut self.context.place, Place::Function);
        self.scoped(|checker| {
            let params = checker.fields(&decl.params);
            let result = checker.annotation(&decl.result);
            checker.set_signature(id, params, result.clone());
            let Some(body) = &decl.body else { return checker.refuse_builtin(&decl.name) };
            let found = checker.block_value(body);
            match &body.value {
                Some(value) => checker.demand(value, &found, &result, &format!("the result of `{}`", decl.name.text)),
                None if body.statements.iter().any(|statement| matches!(statement.kind, StmtKind::Error)) => {}
                None => {
                    let error = Diagnostic::new(Code::TypeMismatch, format!("`{}` gives no value", decl.name.text))
                        .label(decl.result.span, format!("it promises {}", result.described()));
                    checker.report(error.hint("end its body with an expression, without `;`"));
                }
            }
        });
        self.context.place = outer;
    }

    fn feature(&mut self, id: DefId, decl: &'a FeatureDecl) {
        let shape = Shape::Declared(self.nominal(id));
        let stated = match decl.kind {
            FeatureKind::Builtin(kind) => {
                self.refuse_builtin(&decl.name);
                Some(match kind {
                    BuiltinKind::Solid => Use::Solid,
                    BuiltinKind::Sheet => Use::Sheet,
                    BuiltinKind::Wire => Use::Wire,
                    BuiltinKind::Mate => Use::Mate,
                    BuiltinKind::Modifier | BuiltinKind::Pattern(_) | BuiltinKind::Type => Use::Modifier,
                })
            }
            FeatureKind::Assembly => Some(Use::Assembly),
            FeatureKind::Feature | FeatureKind::Part => None,
        };
        let (mut params, outer) = (Vec::new(), std::mem::replace(&mut self.context.holder, decl.kind));
        self.set_signature(id, Vec::new(), Type::Feature(Use::Either, shape.clone()));
        // A recursive use sees the parameters and members that come before it.
        let (found, _) = self.feature_body(&decl.body, &mut |checker, new, param| {
            checker.out.defs[id.0].members.extend_from_slice(new);
            if let Some(param) = param {
                params.push(param);
                checker.set_signature(id, params.clone(), Type::Feature(Use::Either, shape.clone()));
            }
        });
        self.context.holder = outer;
        self.set_signature(id, params, Type::Feature(stated.unwrap_or(found), shape));
    }

    /// Calls `progress` after each statement, with the members and the parameter that it declared.
    pub(super) fn feature_body(
        &mut self,
        body: &'a Block,
        progress: &mut impl FnMut(&mut Self, &[Member], Option<Param>),
    ) -> (Use, Vec<Member>) {
        let outer_place = std::mem::replace(&mut self.context.place, Place::Feature);
        let outer_adds = std::mem::replace(&mut self.context.adds, false);
        let (_, scope) = self.scoped(|checker| {
            let mut known = 0;
            for statement in &body.statements {
                checker.statement(statement, true);
                let new = checker.context.scopes.last().map_or(Vec::new(), |scope| scope.members[known..].to_vec());
                known += new.len();
                let param = match (&statement.kind, new.last()) {
                    (StmtKind::Binding(binding), Some(member)) if binding.kind == BindingKind::Param => {
                        let omissible = |annotation: &TypeExpr| matches!(annotation.kind, TypeKind::Optional(_));
                        let optional = binding.value.is_some() || binding.annotation.as_ref().is_some_and(omissible);
                        Some(Param {
                            name: member.name.text.clone(),
                            span: member.name.span,
                            ty: member.ty.clone(),
                            optional,
                        })
                    }
                    _ => None,
                };
                progress(checker, &new, param);
            }
            checker.stray_value(body);
        });
        self.context.place = outer_place;
        let adds = std::mem::replace(&mut self.context.adds, outer_adds);
        (if adds { Use::Either } else { Use::Modifier }, scope.members)
    }

    pub(super) fn annotation(&mut self, annotation: &TypeExpr) -> Type {
        match &annotation.kind {
            TypeKind::Name(path) => self.named_type(path),
            TypeKind::List(item) => Type::list(self.annotation(item)),
            TypeKind::Function(params, result) => {
                let param =
                    |ty: &TypeExpr| Param { name: "".into(), span: ty.span, ty: self.annotation(ty), optional: false };
                let params = params.iter().map(param).collect();
                Type::Function(Rc::new(Signature { params, result: self.annotation(result) }))
            }
            TypeKind::Optional(inner) if self.is_in_prelude() => self.annotation(inner),
            TypeKind::Optional(_) => {
                let error =
                    Diagnostic::new(Code::Misplaced, "a type cannot be optional").label(annotation.span, "here");
                self.report(error.hint("give the parameter a default"))
            }
            TypeKind::Product(factors) => {
                let mut product = Some(Dimension::NONE);
                for factor in factors {
                    match self.named_type(std::slice::from_ref(&factor.name)) {
                        Type::Variable(name, _) => return Type::Variable(name, factor.power),
                        Type::Error => return Type::Error,
                        ty => product = product.and_then(|so_far| so_far.times(ty.dimension()?.power(factor.power)?)),
                    }
                }
                product.map(Type::Quantity).unwrap_or_else(|| {
                    let error = Diagnostic::new(Code::TypeMismatch, "this is not a product of quantities");
                    self.report(error.label(annotation.span, "here").hint("write one such as `Length/Time^2`"))
                })
            }
        }
    }

    fn named_type(&mut self, path: &[Ident]) -> Type {
        let name = &path[path.len() - 1];
        let is_own = self.out.namespaces[self.context.module.0].contains_key(&name.text);
        if path.len() == 1 && !is_own {
            if let Some((_, ty)) = Type::built_in().find(|(known, _)| *known == &*name.text) {
                return ty;
            }
            match name.text.parse::<char>() {
                Ok(letter) if self.is_in_prelude() => return Type::Variable(letter, 1.0),
                _ if self.out.find_built_in(&name.text).is_empty() => {
                    let built_in: Vec<&str> = Type::built_in().map(|(known, _)| known).collect();
                    let error = Diagnostic::new(Code::UnknownName, format!("there is no type `{}`", name.text))
                        .label(name.span, "not found")
                        .suggest(name.span, &name.text, built_in.iter().copied().chain(self.names_in_reach()));
                    return self
                        .report(error.hint("common types are `Length`, `Angle`, `Number`, `Int`, `Bool` and `Point`"));
                }
                _ => {}
            }
        }
        let def = match self.resolve(path, false) {
            Meaning::Defs(defs) => Some(defs[0]),
            Meaning::Reported => return Type::Error,
            Meaning::Local(_) | Meaning::Variant(..) => None,
        };
        self.out.targets.extend(def.map(|def| (name.span, Target::Def(def))));
        match def.map(|def| (self.out.def(def).item, self.nominal(def))) {
            Some((Item::Record(_), nominal)) => Type::Record(nominal),
            Some((Item::Enum(_), nominal)) => Type::Enum(nominal),
            Some((Item::Feature(_), nominal)) => Type::Feature(Use::Either, Shape::Declared(nominal)),
            _ => {
                let error = Diagnostic::new(Code::TypeMismatch, format!("`{}` is not a type", name.text));
                self.report(error.label(name.span, "here").hint("to give a value, write `=` in place of `:`"))
            }
        }
    }
}
