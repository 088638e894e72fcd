//! What follows `.` and `[`.

use super::{Checker, CurveKind, DefId, Member, Shape, Target, Type};
use crate::diagnostic::{Code, Diagnostic, Span, listed};
use crate::syntax::ast::{Expr, Ident};
use crate::units::Dimension;

impl<'a> Checker<'a> {
    fn declared_members(&mut self, def: DefId, at: Span) -> Vec<Member> {
        self.def_type(def, at);
        self.out.def(def).members.clone()
    }

    fn built_in_members(&mut self, type_name: &str, at: Span) -> Vec<Member> {
        let def = self.out.find_built_in(type_name).first().copied();
        def.map_or(Vec::new(), |def| self.declared_members(def, at))
    }

    /// Nearest first, where two have one name.
    pub(super) fn members(&mut self, ty: &Type, at: Span) -> Vec<Member> {
        match ty {
            Type::Vector(dimension) => {
                let ty = Type::Quantity(dimension.unwrap_or(Dimension::LENGTH));
                ["x", "y", "z"]
                    .map(|axis| Member { name: Ident { text: axis.into(), span: at }, ty: ty.clone() })
                    .into()
            }
            Type::Record(of) => self.declared_members(of.def, at),
            Type::Geometry(super::Geometry::Sheet) => self.built_in_members("Feature", at),
            Type::Geometry(kind) => self.built_in_members(kind.family().name(), at),
            Type::Curve(kind) => kind.lineage().flat_map(|kind| self.built_in_members(kind.name(), at)).collect(),
            Type::Sketch(members) => members.to_vec(),
            Type::Feature(_, shape) => {
                let own = match shape {
                    Shape::Any => Vec::new(),
                    Shape::Listed(members) => members.to_vec(),
                    Shape::Declared(of) | Shape::Pattern { of, .. } => self.declared_members(of.def, at),
                };
                [own, self.built_in_members("Feature", at)].concat()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn member(&mut self, target: &'a Expr, name: &Ident) -> Type {
        let ty = self.expr(target);
        if ty.is_error() {
            return Type::Error;
        }
        let members = self.members(&ty, name.span);
        if let Some(member) = members.iter().find(|member| member.name.text == name.text) {
            self.out.targets.insert(name.span, Target::Local(member.name.span));
            return member.ty.clone();
        }
        let mut names: Vec<&str> = Vec::new();
        for member in &members {
            if !names.contains(&&*member.name.text) {
                names.push(&member.name.text);
            }
        }
        let error = Diagnostic::new(Code::UnknownMember, format!("{} has no member `{}`", ty.described(), name.text))
            .label(name.span, "not found")
            .suggest(name.span, &name.text, names.iter().copied());
        self.report(match ty {
            Type::List(_) | Type::Feature(_, Shape::Pattern { .. }) if error.fix.is_none() => {
                error.hint(format!("pick one item first, as in `[0].{}`", name.text))
            }
            Type::Geometry(_) | Type::Feature(..)
                if !self.out.find_built_in(&name.text).is_empty()
                    && matches!(&*name.text, "center" | "area" | "length" | "volume" | "bounds" | "axis") =>
            {
                error.hint(format!("`{0}` is a function: write `{0}(…)` around this", name.text))
            }
            Type::Feature(_, Shape::Any) => {
                error.hint("it could be any feature, so it has only `faces` and `edges`; narrow those with a filter")
            }
            _ if names.is_empty() => error.hint("it has no members"),
            _ => error.hint(format!("it has {}", listed(names))),
        })
    }

    pub(super) fn index(&mut self, target: &'a Expr, index: &'a Expr) -> Type {
        let ty = self.expr(target);
        self.expect(index, &Type::Int, "an index");
        match ty {
            Type::Error | Type::Never => Type::Error,
            Type::List(item) | Type::Feature(_, Shape::Pattern { indices: 1, copy: item, .. }) => (*item).clone(),
            Type::Feature(usage, Shape::Pattern { of, indices, copy }) => {
                Type::Feature(usage, Shape::Pattern { of, indices: indices - 1, copy })
            }
            Type::Curve(CurveKind::Polyline | CurveKind::Rectangle) => Type::Curve(CurveKind::Line),
            Type::Curve(_) => Type::CURVE,
            _ => {
                let hint = match ty {
                    Type::Vector(_) => "write `.x`, `.y` or `.z`",
                    Type::Geometry(_) => "pick one of several faces or edges with `.piece(0)` or `.near(point)`",
                    _ => "only lists, patterns and curves have numbered items",
                };
                let error = Diagnostic::new(Code::TypeMismatch, format!("{} has no numbered items", ty.described()));
                self.report(error.label(target.span, "here").hint(hint))
            }
        }
    }
}
