//! What to say when a value has the wrong type.

use super::{Checker, Geometry, Type};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, UnaryOp};
use crate::units::Dimension;

impl<'a> Checker<'a> {
    /// Gives the expression's own type, which may say more than `wanted`.
    pub(super) fn expect(&mut self, expr: &'a Expr, wanted: &Type, purpose: &str) -> Type {
        let found = self.expr(expr);
        self.demand(expr, &found, wanted, purpose);
        if found.fits(wanted) { found } else { Type::Error }
    }

    pub(super) fn demand(&mut self, expr: &Expr, found: &Type, wanted: &Type, purpose: &str) {
        if !found.fits(wanted) {
            self.report(mismatch(expr, found, wanted, purpose));
        }
    }

    pub(super) fn joined(&mut self, a: &Type, first: Span, b: &Type, second: Span) -> Type {
        a.join(b).unwrap_or_else(|| {
            let code =
                if a.dimension().and(b.dimension()).is_some() { Code::DimensionMismatch } else { Code::TypeMismatch };
            let error = Diagnostic::new(
                code,
                format!("these must have one type, but are {} and {}", a.described(), b.described()),
            )
            .label(second, format!("this is {}", b.described()))
            .label(first, format!("this is {}", a.described()));
            self.report(error.hint("a number needs its own unit, or one unit after the list: `[1, 2] mm`"))
        })
    }
}

/// Whether a unit could be written straight after it.
pub fn is_bare(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Int(_) | ExprKind::Number(_) | ExprKind::Tuple(_) | ExprKind::List(_) => true,
        ExprKind::Unary { op: UnaryOp::Negate | UnaryOp::Unknown, operand } => is_bare(operand),
        _ => false,
    }
}

/// As `1/4 in` is, whose unit belongs to the 4.
fn is_fraction(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Binary { op: BinaryOp::Divide, left, right }
        if is_bare(left) && matches!(right.kind, ExprKind::WithUnit { .. }))
}

fn inner_dimension(ty: &Type) -> Option<Dimension> {
    match ty {
        Type::Vector(dimension) => *dimension,
        Type::List(item) => inner_dimension(item),
        _ => ty.dimension(),
    }
}

pub fn missing_unit(error: Diagnostic, expr: &Expr, wanted: Dimension) -> Diagnostic {
    let unit = wanted.usual_unit();
    let error = Diagnostic { code: Code::MissingUnit, ..error };
    if is_bare(expr) {
        error.hint(format!("write a unit after it, such as `{unit}`")).fix(expr.span.just_after(), format!(" {unit}"))
    } else {
        error.hint(format!("give it a unit where it is defined, or multiply it by `1 {unit}`"))
    }
}

pub fn mismatch(expr: &Expr, found: &Type, wanted: &Type, purpose: &str) -> Diagnostic {
    let message = format!("{purpose} needs {}, but this is {}", wanted.described(), found.described());
    let error =
        Diagnostic::new(Code::TypeMismatch, message).label(expr.span, format!("expected {}", wanted.described()));
    let is_alike =
        std::mem::discriminant(found) == std::mem::discriminant(wanted) || found.sort().and(wanted.sort()).is_some();
    match (inner_dimension(found), inner_dimension(wanted)) {
        (Some(Dimension::NONE), Some(wanted)) if is_alike && wanted != Dimension::NONE => {
            return missing_unit(error, expr, wanted);
        }
        (Some(found), Some(wanted)) if is_alike && found != wanted => {
            let hint = match wanted {
                _ if is_fraction(expr) => "put a fraction in brackets before its unit: `(1/4) in`".into(),
                Dimension::NONE => format!("divide it by a unit, as in `x / 1 {}`", found.usual_unit()),
                _ => format!("its unit is {}, where one like {} is needed", found.usual_unit(), wanted.usual_unit()),
            };
            return Diagnostic { code: Code::DimensionMismatch, ..error }.hint(hint);
        }
        _ => {}
    }
    error.hint(match (found, wanted) {
        (Type::Quantity(_), Type::Int) => {
            "make it whole with `round`, `floor` or `ceil`; `/` never gives an Int".into()
        }
        (Type::Function(_), _) => "call it, with its arguments in brackets".into(),
        (Type::Sketch(_) | Type::Curve(_), Type::Feature(..)) => {
            "make a solid of it, as in `extrude(outline, 5 mm)`".into()
        }
        (Type::Geometry(_) | Type::Feature(..), Type::Geometry(Geometry::Edges)) => {
            "take `.edges`, or the edges that two faces share: `a.top & a.front`".into()
        }
        (Type::Geometry(Geometry::RoundFaces), Type::Geometry(Geometry::Plane)) => {
            "a round face has no plane; use a flat face, or a plane such as `plane(XZ, 5 mm)`".into()
        }
        (Type::Feature(..), Type::Geometry(_)) => "name one of its faces, as in `base.top`, or take `.faces`".into(),
        (Type::List(_), Type::Vector(_)) => "write a point in round brackets: `(10, 20) mm`".into(),
        (Type::List(item), _) if item.fits(wanted) => "pick one item, as in `items[0]`".into(),
        (_, Type::List(item)) if found.fits(item) && !matches!(**item, Type::Error) => {
            "put it in a list: `[item]`".into()
        }
        (Type::Record(of), Type::Text) if &*of.name == "Material" => {
            "for a material of the library, `use std::materials::MadeOf;` and `apply MadeOf(…)`".into()
        }
        (_, Type::List(_)) if is_set(found) => SET_IS_NO_LIST.into(),
        (_, Type::Bool) => "compare two values, as in `a == b`".into(),
        (_, Type::Text) => "write text in quotes, and turn a value into text with `show`".into(),
        _ => format!("give {} here", wanted.described()),
    })
}

pub const SET_IS_NO_LIST: &str = "faces, edges and corners are found only when the solid is built, so they cannot be \
    counted or looped over; list them by name, as in `[base.top, base.left]`";

pub fn is_set(ty: &Type) -> bool {
    matches!(ty, Type::Geometry(kind) if kind.is_selection())
}

pub fn range_mismatch(bound: &Expr, found: &Type) -> Diagnostic {
    let error = mismatch(bound, found, &Type::Int, "the bound of a range");
    match error.code {
        Code::DimensionMismatch => Diagnostic { hints: Vec::new(), ..error }
            .hint("count in whole steps, and multiply: `for i in 0..12`, then `i * 30 deg` or `i * pitch`"),
        _ => error,
    }
}
