//! Arithmetic on scalars and plane points, written with Rust's operators.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Graph, Operator, Scalar, Sort};

#[derive(Clone, Copy)]
pub struct Term<'g> {
    graph: &'g RefCell<Graph>,
    pub scalar: Scalar,
}

impl<'g> Term<'g> {
    pub fn new(graph: &'g RefCell<Graph>, scalar: Scalar) -> Self {
        Self { graph, scalar }
    }

    pub fn constant(self, value: f64, sort: Sort) -> Self {
        Self { scalar: Scalar::constant(value, sort), ..self }
    }

    pub fn zero(self) -> Self {
        self.constant(0.0, self.scalar.sort)
    }

    pub fn with(self, operator: Operator, other: Self) -> Self {
        Self { scalar: self.graph.borrow_mut().apply(operator, self.scalar, other.scalar), ..self }
    }

    pub fn map(self, operator: Operator) -> Self {
        self.with(operator, Self { scalar: Scalar::ZERO, ..self })
    }

    pub fn equals(self, other: Self) -> Self {
        self.with(Operator::Equal, other)
    }

    pub fn value(self) -> f64 {
        self.graph.borrow().value(self.scalar)
    }

    /// The value that choices are made by: the actual one if it is known, or else the one at the guesses.
    pub fn drawn(self) -> f64 {
        if self.is_unknown() { self.nominal() } else { self.value() }
    }

    pub fn is_unknown(self) -> bool {
        self.graph.borrow().depends_on_unknown(self.scalar)
    }

    pub fn nominal(self) -> f64 {
        self.graph.borrow().nominal(self.scalar)
    }
}

/// A point or a vector in a sketch.
#[derive(Clone, Copy)]
pub struct Point2<'g> {
    pub x: Term<'g>,
    pub y: Term<'g>,
}

impl<'g> Point2<'g> {
    pub fn new(graph: &'g RefCell<Graph>, [x, y]: [Scalar; 2]) -> Self {
        Self { x: Term::new(graph, x), y: Term::new(graph, y) }
    }

    /// The unit vector at `angle` from X.
    pub fn heading(angle: Term<'g>) -> Self {
        Self { x: angle.map(Operator::Cos), y: angle.map(Operator::Sin) }
    }

    pub fn scalars(self) -> [Scalar; 2] {
        [self.x.scalar, self.y.scalar]
    }

    pub fn dot(self, other: Self) -> Term<'g> {
        self.x * other.x + self.y * other.y
    }

    pub fn cross(self, other: Self) -> Term<'g> {
        self.x * other.y - self.y * other.x
    }

    pub fn length(self) -> Term<'g> {
        self.x.with(Operator::Hypot, self.y)
    }

    pub fn unit(self) -> Self {
        self / self.length()
    }

    /// Turned a quarter counter-clockwise.
    pub fn left(self) -> Self {
        Self { x: -self.y, y: self.x }
    }

    pub fn angle(self) -> Term<'g> {
        self.y.with(Operator::Atan2, self.x)
    }

    /// Turned by the angle of the unit vector `heading`.
    pub fn turned(self, heading: Self) -> Self {
        Self { x: self.x * heading.x - self.y * heading.y, y: self.x * heading.y + self.y * heading.x }
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $operator:ident, $point_operand:ty, $x:expr, $y:expr) => {
        impl<'g> $trait for Term<'g> {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.with(Operator::$operator, other)
            }
        }

        impl<'g> $trait<$point_operand> for Point2<'g> {
            type Output = Self;
            fn $method(self, other: $point_operand) -> Self {
                Self { x: self.x.$method($x(other)), y: self.y.$method($y(other)) }
            }
        }
    };
}

operator!(Add, add, Add, Point2<'g>, |point: Self| point.x, |point: Self| point.y);
operator!(Sub, sub, Subtract, Point2<'g>, |point: Self| point.x, |point: Self| point.y);
operator!(Mul, mul, Multiply, Term<'g>, std::convert::identity, std::convert::identity);
operator!(Div, div, Divide, Term<'g>, std::convert::identity, std::convert::identity);

impl Mul<f64> for Term<'_> {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        match factor {
            -1.0 => -self,
            0.5 => self / self.constant(2.0, Sort::Int),
            _ => self.constant(factor, Sort::NUMBER) * self,
        }
    }
}

impl Mul<f64> for Point2<'_> {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}

impl Neg for Term<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.map(Operator::Negate)
    }
}
