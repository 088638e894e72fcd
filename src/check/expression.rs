//! The type of each kind of expression.

use super::mismatch::{SET_IS_NO_LIST, is_set, range_mismatch};
use super::scope::Meaning;
use super::{Checker, Geometry, Item, Shape, Target, Type, Use};
use crate::diagnostic::{Code, Diagnostic, Span, listed};
use crate::syntax::ast::{Arm, Expr, ExprKind, FeatureKind, Ident, Placement, Stmt, StmtKind, TreeOp, UnaryOp};
use crate::units::{Dimension, Unit};

impl<'a> Checker<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr) -> Type {
        let ty = self.expr_kind(expr);
        self.observe(expr, &ty);
        ty
    }

    fn expr_kind(&mut self, expr: &'a Expr) -> Type {
        match &expr.kind {
            ExprKind::Int(value) | ExprKind::Number(value) if !value.is_finite() => {
                let error = Diagnostic::new(Code::Arithmetic, "this number is too large").label(expr.span, "here");
                self.report(error.hint("numbers go up to about 1e308"))
            }
            ExprKind::Int(0.0) => Type::Zero,
            ExprKind::Int(_) => Type::Int,
            ExprKind::Number(_) => Type::NUMBER,
            ExprKind::Bool(_) => Type::Bool,
            ExprKind::Text(_) => Type::Text,
            ExprKind::Error => Type::Error,
            ExprKind::Group(inner) => self.expr(inner),
            ExprKind::Name(path) => {
                let meaning = self.resolve(path, false);
                self.meaning_type(meaning, &path[path.len() - 1])
            }
            ExprKind::WithUnit { value, unit } => self.with_unit(value, unit),
            ExprKind::Tuple(items) => self.tuple(items, expr.span),
            ExprKind::List(items) => {
                let ty = Type::list(self.common_type(items.iter()));
                self.recorded(expr, ty)
            }
            ExprKind::Comprehension { item, variable, items, filter } => {
                let element = self.item_type(items);
                let (ty, _) = self.scoped(|checker| {
                    checker.declare(variable, element, false);
                    filter.iter().for_each(|filter| drop(checker.expect(filter, &Type::Bool, "a condition")));
                    checker.expr(item)
                });
                Type::list(ty)
            }
            ExprKind::Range { start, end } => {
                let bounds = [start, end].map(|bound| (bound, self.expr(bound)));
                match bounds.into_iter().rfind(|(_, ty)| !ty.fits(&Type::Int)) {
                    Some((bound, ty)) => self.report(range_mismatch(bound, &ty)),
                    None => Type::list(Type::Int),
                }
            }
            ExprKind::Unary { op, operand } => {
                self.out.has_unknowns |= *op == UnaryOp::Unknown && !self.is_in_prelude();
                self.unary(*op, operand)
            }
            ExprKind::Binary { op, left, right } => self.binary(*op, left, right),
            ExprKind::Call { callee, args } => self.call(callee, args, expr.span),
            ExprKind::Member { target, name } => self.member(target, name),
            ExprKind::Index { target, index } => self.index(target, index),
            ExprKind::Placed { target, placement } => self.placed(target, placement),
            ExprKind::If { condition, then, otherwise } => {
                self.expect(condition, &Type::Bool, "a condition");
                let ty = self.common_type([&**then].into_iter().chain(otherwise.as_deref()));
                if otherwise.is_none() {
                    let error =
                        Diagnostic::new(Code::TypeMismatch, "this `if` has no value when its condition is false");
                    return self.report(error.label(expr.span, "here").hint("add an `else`"));
                }
                self.recorded(expr, ty)
            }
            ExprKind::Match { subject, arms } => {
                self.patterns(subject, arms);
                let ty = self.common_type(arms.iter().map(|arm| &arm.value));
                self.recorded(expr, ty)
            }
            ExprKind::Block(block) => self.scoped(|checker| checker.block_value(block)).0,
            ExprKind::Feature(body) => {
                let outer = std::mem::replace(&mut self.context.holder, FeatureKind::Feature);
                let (usage, members) = self.parameterless(body);
                self.context.holder = outer;
                let places =
                    |statement: &Stmt| matches!(&statement.kind, StmtKind::Tree(tree) if tree.op == TreeOp::Place);
                let usage = if body.statements.iter().any(places) { Use::Assembly } else { usage };
                Type::Feature(usage, Shape::Listed(members.into()))
            }
        }
    }

    fn recorded(&mut self, expr: &Expr, ty: Type) -> Type {
        self.out.types.insert(expr.span, ty.clone());
        ty
    }

    pub(super) fn meaning_type(&mut self, meaning: Meaning, name: &Ident) -> Type {
        let (target, ty) = match meaning {
            Meaning::Reported => return Type::Error,
            Meaning::Local(local) => match self.out.targets.get(&local.name.span) {
                Some(Target::Def(def)) => (Target::Local(local.name.span), self.out.def(*def).ty.clone()),
                _ => (Target::Local(local.name.span), local.ty),
            },
            Meaning::Variant(def, index) => (Target::Variant(def, index), Type::Enum(self.nominal(def))),
            Meaning::Defs(defs) if matches!(self.out.def(defs[0]).item, Item::Enum(_) | Item::Module(_)) => {
                let error = Diagnostic::new(Code::TypeMismatch, format!("`{}` is not a value", name.text));
                return self
                    .report(error.label(name.span, "here").hint(format!("name something in it: `{}::…`", name.text)));
            }
            Meaning::Defs(defs) => (Target::Def(defs[0]), self.def_type(defs[0], name.span)),
        };
        self.out.targets.insert(name.span, target);
        ty
    }

    fn common_type(&mut self, items: impl Iterator<Item = &'a Expr>) -> Type {
        let (mut common, mut first) = (Type::Never, None);
        for item in items {
            let ty = self.expr(item);
            let span = match &item.kind {
                ExprKind::Block(block) => block.value.as_ref().map_or(item.span, |value| value.span),
                _ => item.span,
            };
            common = self.joined(&common, *first.get_or_insert(span), &ty, span);
        }
        common
    }

    pub(super) fn item_type(&mut self, items: &'a Expr) -> Type {
        match self.expr(items) {
            Type::List(item) => item.settled(),
            Type::Error | Type::Never => Type::Error,
            other => {
                let error = Diagnostic::new(Code::TypeMismatch, "a loop needs a list or a range");
                let error = error.label(items.span, format!("this is {}", other.described()));
                self.report(error.hint(if is_set(&other) { SET_IS_NO_LIST } else { "write `0..count` or `[a, b, c]`" }))
            }
        }
    }

    fn with_unit(&mut self, value: &'a Expr, unit: &Ident) -> Type {
        fn scaled(ty: &Type, dimension: Dimension) -> Option<Type> {
            match ty {
                Type::Error | Type::Never => Some(ty.clone()),
                Type::Vector(None | Some(Dimension::NONE)) => Some(Type::Vector(Some(dimension))),
                Type::List(item) => scaled(item, dimension).map(Type::list),
                _ => (ty.dimension()? == Dimension::NONE).then_some(Type::Quantity(dimension)),
            }
        }
        let ty = self.expr(value);
        let Some(known) = Unit::parse(&unit.text) else {
            let is_a_name = self.names_in_reach().any(|name| name == &*unit.text);
            return self.report(unknown_unit(unit, is_a_name));
        };
        self.warn_of_swallowed_name(unit, known.dimension);
        scaled(&ty, known.dimension).unwrap_or_else(|| {
            let error = Diagnostic::new(Code::DimensionMismatch, "a unit can follow only plain numbers")
                .label(value.span, format!("this is {} already", ty.described()));
            self.report(error.hint(format!("remove `{}`, and give each number inside its own unit", unit.text)))
        })
    }

    /// In `40 mm/N` the `N` is newtons, even where the user has a value of that name.
    fn warn_of_swallowed_name(&mut self, unit: &Ident, dimension: Dimension) {
        let is_own = |word: &str| {
            self.context.scopes.iter().any(|scope| scope.names.contains_key(word))
                || self.out.find(self.context.module, word).is_some()
        };
        let is_customary = ["Torque", "Density", "Pressure"].map(Dimension::named).contains(&Some(dimension));
        for (at, sign) in unit.text.match_indices(['*', '/']).filter(|_| !is_customary) {
            let word = unit.text[at + 1..].split(['*', '/', '^']).next().unwrap_or_default();
            if is_own(word) {
                let spaced = format!("{} {sign} {}", &unit.text[..at], &unit.text[at + 1..]);
                let warning =
                    Diagnostic::new(Code::Doubtful, format!("`{word}` is a unit here, and not your `{word}`"));
                let hint = format!("for your value write `{spaced}`; for the unit, give your value another name");
                self.report(warning.label(unit.span, "this is one unit").hint(hint).fix(unit.span, spaced));
                return;
            }
        }
    }

    fn tuple(&mut self, items: &'a [Expr], span: Span) -> Type {
        let types: Vec<Type> = items.iter().map(|item| self.expr(item)).collect();
        if !(2..=3).contains(&items.len()) {
            let error = Diagnostic::new(Code::TypeMismatch, "a point has two or three coordinates").label(span, "here");
            return self.report(error.hint("for a list, use `[` and `]`"));
        }
        let dimensions = || types.iter().filter(|ty| !matches!(ty, Type::Zero)).filter_map(Type::dimension);
        let dimension = dimensions().find(|dimension| *dimension != Dimension::NONE).or(dimensions().next());
        let wanted = Type::Quantity(dimension.unwrap_or(Dimension::LENGTH));
        items.iter().zip(&types).for_each(|(item, ty)| self.demand(item, ty, &wanted, "this coordinate"));
        if types.iter().all(|ty| ty.fits(&wanted) && !ty.is_error()) { Type::Vector(dimension) } else { Type::Error }
    }

    pub(super) fn placement(&mut self, placement: &'a Placement) {
        let parts = [
            (&placement.on, Type::Geometry(Geometry::Plane), "`on`"),
            (&placement.at, Type::POINT, "`at`"),
            (&placement.turned, Type::ANGLE, "`turned`"),
            (&placement.about, Type::Geometry(Geometry::Direction), "`about`"),
        ];
        for (part, wanted, purpose) in parts {
            part.iter().for_each(|part| drop(self.expect(part, &wanted, purpose)));
        }
    }

    fn placed(&mut self, target: &'a Expr, placement: &'a Placement) -> Type {
        let ty = self.expr(target);
        self.placement(placement);
        let plane = Type::Geometry(Geometry::Plane);
        match (&ty, placement.on.as_ref().or(placement.about.as_ref())) {
            (Type::Error | Type::Feature(..), _) => ty,
            (_, None) if ty.fits(&Type::CURVE) => ty,
            (_, Some(part)) if ty.fits(&Type::CURVE) => {
                let error = Diagnostic::new(Code::Misplaced, "a curve stays in the plane of its sketch")
                    .label(part.span, "here");
                self.report(error.hint("place the sketch or the feature instead"))
            }
            (_, _) if ty.fits(&plane) && placement.on.is_none() && !matches!(ty, Type::Sketch(_)) => plane,
            _ => {
                let error = Diagnostic::new(Code::TypeMismatch, "this cannot be placed like that")
                    .label(target.span, format!("this is {}", ty.described()));
                self.report(error.hint("a placement follows a feature; `at` and `turned` also move a curve or a plane"))
            }
        }
    }

    pub(super) fn patterns(&mut self, subject: &'a Expr, arms: &'a [Arm]) {
        let ty = self.expr(subject).settled();
        let mut missing: Vec<&str> = match &ty {
            Type::Enum(of) if let Item::Enum(variants) = self.out.def(of.def).item => {
                variants.iter().map(|variant| &*variant.text).collect()
            }
            Type::Bool => vec!["true", "false"],
            Type::Int | Type::Quantity(_) | Type::Text => vec!["_"],
            Type::Error => Vec::new(),
            _ => {
                let error = Diagnostic::new(Code::Match, format!("`match` cannot compare {}", ty.described()));
                self.report(error.label(subject.span, "here").hint("match on an enum, a number or a text"));
                return;
            }
        };
        let errors = self.out.diagnostics.len();
        for pattern in arms.iter().flat_map(|arm| &arm.patterns) {
            let before = missing.len();
            match (&ty, &pattern.kind) {
                _ if pattern.is_wildcard() => missing.clear(),
                (Type::Error, _) => {}
                (Type::Enum(of), ExprKind::Name(path)) => {
                    let name = &path[path.len() - 1];
                    let meaning = if path.len() == 1 { self.variant(of.def, name) } else { self.resolve(path, false) };
                    let is_variant = matches!(meaning, Meaning::Variant(..));
                    let found = self.meaning_type(meaning, name);
                    self.demand(pattern, &found, &ty, "this pattern");
                    missing.retain(|variant| !is_variant || *variant != &*name.text);
                    if is_variant && missing.len() == before && found.fits(&ty) {
                        let error =
                            Diagnostic::new(Code::Match, "an earlier arm takes this case").label(pattern.span, "here");
                        self.report(error.hint("remove one of the two"));
                    }
                }
                (Type::Bool, ExprKind::Bool(value)) => missing.retain(|case| *case != value.to_string()),
                _ => drop(self.expect(pattern, &ty, "this pattern")),
            }
        }
        if !missing.is_empty() && self.out.diagnostics.len() == errors {
            let error =
                Diagnostic::new(Code::Match, "this `match` does not cover every case").label(subject.span, "here");
            self.report(error.hint(format!("add an arm for {}", listed(missing))));
        }
    }
}

fn unknown_unit(unit: &Ident, is_a_name: bool) -> Diagnostic {
    let error = Diagnostic::new(Code::UnknownUnit, format!("`{}` is not a unit", unit.text)).label(unit.span, "here");
    let spelled_out = match &*unit.text.to_lowercase() {
        "inch" | "inches" => Some("in"),
        "degree" | "degrees" => Some("deg"),
        "radian" | "radians" => Some("rad"),
        "foot" | "feet" => Some("ft"),
        "mm2" => Some("mm^2"),
        "mm3" => Some("mm^3"),
        _ => None,
    };
    let other_case = Unit::names().find(|name| name.eq_ignore_ascii_case(&unit.text));
    match (other_case, spelled_out) {
        _ if is_a_name => error.hint(format!("to multiply, write `* {}`", unit.text)),
        (Some(meant), _) => error.hint(format!("capitals matter in units: write `{meant}`")).fix(unit.span, meant),
        (_, Some(meant)) => error.hint(format!("write `{meant}`")).fix(unit.span, meant),
        _ => error
            .suggest(unit.span, &unit.text, Unit::names())
            .hint("common units are `mm`, `cm`, `m`, `in`, `deg` and `g`"),
    }
}
