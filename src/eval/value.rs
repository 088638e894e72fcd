//! Values while a program runs, and the scopes that hold them. Numbers stay expressions of the model's parameters.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::sketch::Figure;
use crate::check::{CurveKind, DefId, Type};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::hash::Map;
use crate::model::{Argument, Derivation, Name, Scalar, Sort};
use crate::syntax::ast::Ident;

#[derive(Clone, Debug)]
pub enum Value {
    Scalar(Scalar),
    Vector(Rc<[Scalar]>),
    Text(Arc<str>),
    List(Rc<[Value]>),
    Record(DefId, Rc<[Named]>),
    /// `drawn` is the variant that it would be with every parameter at its default.
    Variant {
        def: DefId,
        index: usize,
        drawn: usize,
    },
    Reference(Argument),
    Curve(Rc<Figure>),
    /// A feature that is not in the tree yet.
    Recipe(RecipeId),
    /// A feature or a sketch in the tree.
    Instance(Handle),
    Function(Rc<Callable>),
    /// A nested definition, as its own scope holds it. Looking it up gives a `Function`.
    Nested(DefId),
    /// A feature or curve whose statement did not run.
    Absent(Span),
}

#[derive(Clone, Debug)]
pub struct Named {
    pub name: Arc<str>,
    pub value: Value,
}

/// An argument, with where it was written.
#[derive(Clone, Debug)]
pub struct Given {
    pub value: Value,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct RecipeId(pub usize);

#[derive(Clone, Copy, Debug)]
pub struct InstanceId(pub usize);

/// An instance, or its copy in patterns.
#[derive(Clone, Debug)]
pub struct Handle {
    pub id: InstanceId,
    /// Innermost pattern first.
    pub copies: Vec<Copied>,
    /// The column of a grid whose row is still to come.
    pub column: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Copied {
    pub from: Name,
    pub to: Name,
}

#[derive(Debug)]
pub enum Callable {
    Defined { def: DefId, env: Env, owner: Option<Handle> },
    Filter { by: Derivation, target: Argument },
    Role { feature: Name, role: Arc<str> },
}

#[derive(Debug, Default)]
pub struct Scope {
    parent: Option<Env>,
    values: RefCell<Map<Span, Value>>,
    members: RefCell<Map<Arc<str>, Span>>,
}

#[derive(Clone, Debug, Default)]
pub struct Env(Rc<Scope>);

impl Env {
    pub fn child(&self) -> Self {
        Self(Rc::new(Scope { parent: Some(self.clone()), ..Scope::default() }))
    }

    pub fn define(&self, name: &Ident, value: Value) {
        self.0.values.borrow_mut().insert(name.span, value);
    }

    pub fn define_member(&self, name: &Ident, value: Value) {
        self.define(name, value);
        self.0.members.borrow_mut().insert(name.text.clone(), name.span);
    }

    /// Takes over those members of `other` whose names are free here.
    pub fn inherit(&self, other: &Env) {
        for (text, span) in other.0.members.borrow().iter().filter(|(text, _)| self.member(text).is_none()) {
            other
                .get(*span)
                .into_iter()
                .for_each(|value| self.define_member(&Ident { text: text.clone(), span: *span }, value));
        }
    }

    pub fn get(&self, declared_at: Span) -> Option<Value> {
        match self.0.values.borrow().get(&declared_at) {
            Some(Value::Nested(def)) => Some(Value::function(*def, self.clone())),
            Some(value) => Some(value.clone()),
            None => self.0.parent.as_ref()?.get(declared_at),
        }
    }

    pub fn member(&self, name: &str) -> Option<Value> {
        self.get(*self.0.members.borrow().get(name)?)
    }
}

/// For what the checker cannot rule out: a point that only the solid knows, used as coordinates.
pub fn unavailable(span: Span) -> Diagnostic {
    Diagnostic::new(Code::Unavailable, "this value is not known until the solid is built")
        .label(span, "used here")
        .hint("a corner or a centre can place a feature or define a datum, but has no coordinates to compute with")
}

impl Value {
    pub fn function(def: DefId, env: Env) -> Self {
        Self::Function(Rc::new(Callable::Defined { def, env, owner: None }))
    }

    pub fn int(value: usize) -> Self {
        Self::Scalar(Scalar::constant(value as f64, Sort::Int))
    }

    pub fn instance(id: InstanceId) -> Self {
        Self::Instance(Handle { id, copies: Vec::new(), column: None })
    }

    pub fn scalar(&self, span: Span) -> Result<Scalar> {
        if let Self::Scalar(scalar) = self { Ok(*scalar) } else { Err(unavailable(span)) }
    }

    pub fn vector(&self, span: Span) -> Result<&[Scalar]> {
        if let Self::Vector(scalars) = self { Ok(scalars) } else { Err(unavailable(span)) }
    }

    pub fn list(&self, span: Span) -> Result<&[Value]> {
        if let Self::List(items) = self { Ok(items) } else { Err(unavailable(span)) }
    }

    pub fn text(&self, span: Span) -> Result<&Arc<str>> {
        if let Self::Text(text) = self { Ok(text) } else { Err(unavailable(span)) }
    }

    /// Gives zeros and whole numbers the sort that the checker found for them.
    pub fn coerced(self, ty: &Type) -> Self {
        match (&self, ty) {
            (Self::Scalar(scalar), Type::Quantity(dimension)) => {
                Self::Scalar(scalar.with_sort(Sort::Quantity(*dimension)))
            }
            (Self::Vector(scalars), Type::Vector(Some(dimension))) => {
                Self::Vector(scalars.iter().map(|scalar| scalar.with_sort(Sort::Quantity(*dimension))).collect())
            }
            (Self::List(items), Type::List(item)) if matches!(**item, Type::Quantity(_) | Type::Vector(_)) => {
                Self::List(items.iter().map(|value| value.clone().coerced(item)).collect())
            }
            (Self::List(_), Type::Curve(CurveKind::Curve)) => Figure::of(&self).map_or(self, Self::Curve),
            _ => self,
        }
    }

    /// The same value in a pattern's copy.
    pub fn copied(self, copy: &Copied) -> Self {
        match self {
            Self::Reference(argument) => Self::Reference(argument.moved(&copy.from, &copy.to)),
            Self::List(items) => Self::List(items.iter().map(|item| item.clone().copied(copy)).collect()),
            Self::Curve(figure) => Self::Curve(Rc::new(figure.copied(copy))),
            Self::Instance(mut handle) => {
                handle.copies.push(copy.clone());
                Self::Instance(handle)
            }
            other => other,
        }
    }
}
