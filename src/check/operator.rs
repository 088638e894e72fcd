//! The types of operators on quantities, points, lists, references and solids.

use super::mismatch::missing_unit;
use super::{Checker, Geometry, Member, Shape, Type, Use};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Operator, Sort};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, UnaryOp};
use crate::units::Dimension;

/// The value of an exponent that is written with numbers alone.
fn literal(expr: &Expr) -> Option<f64> {
    match &expr.ungrouped().kind {
        ExprKind::Int(value) | ExprKind::Number(value) => Some(*value),
        ExprKind::Unary { op: UnaryOp::Negate, operand } => Some(-literal(operand)?),
        ExprKind::Binary { op: BinaryOp::Divide, left, right } => Some(literal(left)? / literal(right)?),
        _ => None,
    }
}

fn scalar_result(op: BinaryOp, a: &Type, b: &Type, exponent: Option<f64>) -> Option<Type> {
    let operator = Operator::find(op.symbol(), 2)?;
    let (left, right) = (a.sort()?, b.sort()?);
    let result = |left, right| operator.sort(left, right, exponent.unwrap_or(-0.123_456));
    let widened = || match (a, b) {
        (Type::Zero, Type::Quantity(_)) if op != BinaryOp::Power => result(right, right),
        (Type::Quantity(_), Type::Zero) => result(left, left),
        _ => None,
    };
    match result(left, right).or_else(widened)? {
        Sort::Int if op == BinaryOp::Power && exponent.is_some_and(|power| power.fract() != 0.0) => Some(Type::NUMBER),
        sort => Some(sort.into()),
    }
}

fn other_result(op: BinaryOp, a: &Type, b: &Type) -> Option<Type> {
    use BinaryOp::*;
    let scaled = |vector: &Option<Dimension>, by: Option<Dimension>| {
        Some(Type::Vector(Some(vector.unwrap_or(Dimension::LENGTH).times(by?)?)))
    };
    match (op, a, b) {
        (Add | Subtract, Type::Vector(_), Type::Vector(_)) | (Add, Type::List(_), Type::List(_)) => a.join(b),
        (Add, Type::Text, Type::Text) => Some(Type::Text),
        (Multiply, Type::Vector(vector), factor) | (Multiply, factor, Type::Vector(vector)) => {
            scaled(vector, factor.dimension())
        }
        (Divide, Type::Vector(vector), divisor) => scaled(vector, divisor.dimension()?.power(-1.0)),
        (Equal | NotEqual, Type::Vector(_), Type::Vector(_)) | (Equal | NotEqual, Type::Text | Type::Enum(_), _) => {
            a.join(b).map(|_| Type::Bool)
        }
        (Add | Subtract, Type::Geometry(x), Type::Geometry(y)) if x.is_selection() && x.family() == y.family() => {
            if op == Add { a.join(b) } else { Some(a.clone()) }
        }
        (Meet, Type::Geometry(x), Type::Geometry(y)) => match (x.family(), y.family()) {
            (Geometry::Faces, Geometry::Faces) => Some(Type::Geometry(Geometry::Edges)),
            (Geometry::Faces | Geometry::Edges, Geometry::Faces | Geometry::Edges) => {
                Some(Type::Geometry(Geometry::Vertices))
            }
            _ => None,
        },
        _ => None,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn unary(&mut self, op: UnaryOp, operand: &'a Expr) -> Type {
        if op == UnaryOp::Not {
            self.expect(operand, &Type::Bool, "`not`");
            return Type::Bool;
        }
        let ty = self.expr(operand);
        let reversible = [Geometry::Plane, Geometry::Axis, Geometry::Direction].map(Type::Geometry);
        match (op, &ty) {
            (_, Type::Error | Type::Quantity(_)) | (UnaryOp::Negate, Type::Int | Type::Zero | Type::Vector(_)) => ty,
            (_, Type::Int | Type::Zero) => Type::NUMBER,
            (_, Type::Vector(_)) => ty.settled(),
            (UnaryOp::Negate, _) => reversible.into_iter().find(|datum| ty.fits(datum)).unwrap_or_else(|| {
                let error = Diagnostic::new(Code::TypeMismatch, format!("`-` does not work on {}", ty.described()));
                self.report(
                    error
                        .label(operand.span, "here")
                        .hint("it negates a quantity or a point, and reverses an axis or a plane"),
                )
            }),
            _ => {
                let error = Diagnostic::new(Code::TypeMismatch, format!("{} cannot be an unknown", ty.described()));
                self.report(error.label(operand.span, "here").hint("put `~` before a quantity or a point"))
            }
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: &'a Expr, right: &'a Expr) -> Type {
        let (a, b) = (self.expr(left), self.expr(right));
        if a.is_error() || b.is_error() {
            let is_test = Operator::find(op.symbol(), 2).is_some_and(Operator::is_comparison);
            return if is_test { Type::Bool } else { Type::Error };
        }
        if let (BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Meet, Type::Feature(..), Type::Feature(..)) =
            (op, &a, &b)
        {
            let members = [self.operand_members(left, a), self.operand_members(right, b)].concat();
            return Type::Feature(Use::Solid, Shape::Listed(members.into()));
        }
        let result = scalar_result(op, &a, &b, literal(right)).or_else(|| other_result(op, &a, &b));
        result.unwrap_or_else(|| self.report(misfit(op, left, &a, right, &b)))
    }

    /// An operand that is a name becomes a member of the solid expression.
    fn operand_members(&mut self, operand: &Expr, ty: Type) -> Vec<Member> {
        if let Type::Feature(Use::Modifier | Use::Sheet | Use::Wire | Use::Assembly, _) = ty {
            let error = Diagnostic::new(Code::FeatureUse, format!("`{ty}` makes no solid of its own"))
                .label(operand.span, "here");
            self.report(error.hint("give it a statement of its own, with `apply`"));
        }
        match (operand.unplaced().as_name(), &operand.ungrouped().kind, &ty) {
            (Some(name), ..) => vec![Member { name: name.clone(), ty }],
            (_, ExprKind::Binary { .. }, Type::Feature(_, Shape::Listed(members))) => members.to_vec(),
            _ => Vec::new(),
        }
    }
}

fn misfit(op: BinaryOp, left: &Expr, a: &Type, right: &Expr, b: &Type) -> Diagnostic {
    let message = format!("`{}` does not work on {} and {}", op.symbol(), a.described(), b.described());
    let error = Diagnostic::new(Code::TypeMismatch, message)
        .label(left.span, format!("this is {}", a.described()))
        .label(right.span, format!("this is {}", b.described()));
    let dimensions = match (a, b) {
        (Type::Vector(a), Type::Vector(b)) if op != BinaryOp::Multiply => a.zip(*b),
        _ => a.dimension().zip(b.dimension()),
    };
    let unlike = |hint: &str| Diagnostic { code: Code::DimensionMismatch, ..error.clone() }.hint(hint);
    match (op, dimensions) {
        (BinaryOp::And | BinaryOp::Or, _) => error.hint("both sides must be conditions"),
        (BinaryOp::Meet, _) => error.hint("`&` takes two solids, or faces and edges; join conditions with `and`"),
        (BinaryOp::Power, Some(_)) => {
            unlike("the exponent of a quantity must be a written number that leaves whole units")
        }
        (BinaryOp::Multiply | BinaryOp::Divide, Some(_)) => unlike("the powers of its units would be too large"),
        (_, Some((Dimension::NONE, wanted))) => missing_unit(error, left, wanted),
        (_, Some((wanted, Dimension::NONE))) => missing_unit(error, right, wanted),
        (_, Some(_)) => unlike("both sides must have the same dimension"),
        _ if matches!(a, Type::Text) || matches!(b, Type::Text) => error.hint("turn a value into text with `show`"),
        _ if matches!(b, Type::Feature(..)) => error.hint("a placement binds loosely: write `(a at p) + b`"),
        _ => error.hint("make both sides the same kind of value"),
    }
}
