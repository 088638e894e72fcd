//! What expressions are made of: each operator's value, derivatives and type. Angles are in degrees.

use super::Sort;
use crate::units::Dimension;

/// Values this close, relative to their size, are equal: `3 * 0.1 mm == 0.3 mm` holds.
const TOLERANCE: f64 = 1e-9;
const RADIAN: f64 = std::f64::consts::PI / 180.0;

macro_rules! operators {
    ($($name:ident = $text:literal / $arity:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operator { $($name,)* }

        impl Operator {
            /// The symbol or function name in source.
            pub fn text(self) -> &'static str {
                match self { $(Self::$name => $text,)* }
            }

            pub fn arity(self) -> usize {
                match self { $(Self::$name => $arity,)* }
            }

            pub fn find(text: &str, arity: usize) -> Option<Self> {
                match (text, arity) { $(($text, $arity) => Some(Self::$name),)* _ => None }
            }

            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }
    };
}

operators! {
    Negate = "-" / 1, Add = "+" / 2, Subtract = "-" / 2, Multiply = "*" / 2, Divide = "/" / 2, Remainder = "%" / 2,
    Power = "^" / 2, Sqrt = "sqrt" / 1, Hypot = "hypot" / 2, Exp = "exp" / 1, Ln = "ln" / 1,
    Sin = "sin" / 1, Cos = "cos" / 1, Tan = "tan" / 1, Asin = "asin" / 1, Acos = "acos" / 1, Atan = "atan" / 1,
    Atan2 = "atan2" / 2, Abs = "abs" / 1, Gap = "gap" / 1, Min = "min" / 2, Max = "max" / 2,
    Floor = "floor" / 1, Ceil = "ceil" / 1, Round = "round" / 1,
    Equal = "==" / 2, NotEqual = "!=" / 2, Less = "<" / 2, AtMost = "<=" / 2, Greater = ">" / 2, AtLeast = ">=" / 2,
    And = "and" / 2, Or = "or" / 2, Not = "not" / 1,
}

fn close(a: f64, b: f64) -> bool {
    let difference = (a - b).abs();
    a == b || (difference.is_finite() && difference <= TOLERANCE * a.abs().max(b.abs()).max(1e-3))
}

fn snapped(value: f64) -> f64 {
    if (value - value.round()).abs() <= TOLERANCE { value.round() } else { value }
}

/// Exact at the quarter turns, so that a face turned by 90 deg lies where the user meant it to.
pub fn sine(degrees: f64) -> f64 {
    match degrees.rem_euclid(360.0) {
        0.0 | 180.0 => 0.0,
        30.0 | 150.0 => 0.5,
        210.0 | 330.0 => -0.5,
        _ => (degrees % 360.0 * RADIAN).sin(),
    }
}

impl Operator {
    /// The second operand of a unary operator is ignored.
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Remainder if b != 0.0 && snapped(a / b).fract() == 0.0 && a.fract() + b.fract() != 0.0 => 0.0,
            Self::Remainder => a.rem_euclid(b),
            Self::Power => a.powf(b),
            Self::Sqrt => a.sqrt(),
            Self::Hypot => a.hypot(b),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Sin => sine(a),
            Self::Cos => sine(a + 90.0),
            Self::Tan => sine(a) / sine(a + 90.0),
            Self::Asin => a.asin().to_degrees(),
            Self::Acos => a.acos().to_degrees(),
            Self::Atan => a.atan().to_degrees(),
            Self::Atan2 => (a + 0.0).atan2(b).to_degrees(),
            Self::Abs | Self::Gap => a.abs(),
            Self::Min | Self::Max if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Floor => snapped(a).floor(),
            Self::Ceil => snapped(a).ceil(),
            Self::Round => a.round(),
            _ => f64::from(self.holds(a, b)),
        }
    }

    fn holds(self, a: f64, b: f64) -> bool {
        match self {
            Self::Equal => close(a, b),
            Self::NotEqual => !close(a, b),
            Self::Less => a < b && !close(a, b),
            Self::AtMost => a < b || close(a, b),
            Self::Greater => a > b && !close(a, b),
            Self::AtLeast => a > b || close(a, b),
            Self::And => a == 1.0 && b == 1.0,
            Self::Or => a == 1.0 || b == 1.0,
            _ => a == 0.0,
        }
    }

    /// The partial derivatives by the two operands, given the `result` of `apply`.
    pub fn slopes(self, a: f64, b: f64, result: f64) -> [f64; 2] {
        let by_first = |slope: f64| [slope, 0.0];
        match self {
            Self::Negate => by_first(-1.0),
            Self::Add => [1.0, 1.0],
            Self::Subtract => [1.0, -1.0],
            Self::Multiply => [b, a],
            Self::Divide => [1.0 / b, -result / b],
            Self::Remainder => [1.0, -((a - result) / b).round()],
            Self::Power => [b * a.powf(b - 1.0), if a > 0.0 { result * a.ln() } else { 0.0 }],
            Self::Sqrt => by_first(0.5 / result.max(1e-150)),
            // At the tip of the cone any direction will do to get away from it.
            Self::Hypot if result == 0.0 => [1.0, 0.0],
            Self::Hypot => [a / result, b / result],
            Self::Exp => by_first(result),
            Self::Ln => by_first(1.0 / a),
            Self::Sin => by_first(sine(a + 90.0) * RADIAN),
            Self::Cos => by_first(-sine(a) * RADIAN),
            Self::Tan => by_first((1.0 + result * result) * RADIAN),
            Self::Asin => by_first(1.0 / (1.0 - a * a).sqrt().max(1e-150) / RADIAN),
            Self::Acos => by_first(-1.0 / (1.0 - a * a).sqrt().max(1e-150) / RADIAN),
            Self::Atan => by_first(1.0 / (1.0 + a * a) / RADIAN),
            Self::Atan2 => [b, -a].map(|slope| slope / (a * a + b * b).max(1e-300) / RADIAN),
            Self::Abs | Self::Gap => by_first(if result == a { 1.0 } else { -1.0 }),
            Self::Min | Self::Max => [f64::from(result == a), f64::from(result != a)],
            _ => [0.0, 0.0],
        }
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual | Self::Less | Self::AtMost | Self::Greater | Self::AtLeast)
    }

    /// The sort of the result, or `None` if the operands do not fit. `exponent` is the second operand's value.
    pub fn sort(self, a: Sort, b: Sort, exponent: f64) -> Option<Sort> {
        let (left, right) = (a.dimension(), b.dimension());
        let whole = a == Sort::Int && (b == Sort::Int || self.arity() == 1);
        let numeric = |dimension: Dimension| if whole { Sort::Int } else { Sort::Quantity(dimension) };
        let given = |wanted: Dimension, result: Sort| (left == wanted).then_some(result);
        let logical = matches!(self, Self::And | Self::Or | Self::Not);
        match self {
            Self::Equal | Self::NotEqual if a == Sort::Bool && b == Sort::Bool => Some(Sort::Bool),
            _ if [a, b][..self.arity()].iter().any(|sort| (*sort == Sort::Bool) != logical) => None,
            Self::And | Self::Or | Self::Not => Some(Sort::Bool),
            Self::Negate | Self::Abs | Self::Gap => Some(a),
            Self::Add | Self::Subtract | Self::Remainder | Self::Min | Self::Max => given(right, numeric(left)),
            Self::Hypot => given(right, Sort::Quantity(left)),
            Self::Multiply => left.times(right).map(numeric),
            Self::Divide => left.over(right).map(Sort::Quantity),
            Self::Power if right != Dimension::NONE => None,
            Self::Power if exponent >= 0.0 => left.power(exponent).map(numeric),
            Self::Power => left.power(exponent).map(Sort::Quantity),
            Self::Sqrt => left.power(0.5).map(Sort::Quantity),
            Self::Exp | Self::Ln => given(Dimension::NONE, Sort::NUMBER),
            Self::Sin | Self::Cos | Self::Tan => given(Dimension::ANGLE, Sort::NUMBER),
            Self::Asin | Self::Acos | Self::Atan => given(Dimension::NONE, Sort::ANGLE),
            Self::Atan2 => given(right, Sort::ANGLE),
            Self::Floor | Self::Ceil | Self::Round => given(Dimension::NONE, Sort::Int),
            _ => given(right, Sort::Bool),
        }
    }

    /// Why `apply` gave no finite number.
    pub fn failure(self, b: f64) -> &'static str {
        match self {
            Self::Divide | Self::Remainder if b == 0.0 => "division by zero",
            Self::Sqrt => "the square root of a negative value",
            Self::Ln => "the logarithm of a value that is not positive",
            Self::Asin | Self::Acos => "a sine or cosine outside -1 to 1",
            Self::Tan => "the tangent of a right angle",
            Self::Power => "a power that has no finite real value",
            _ => "a result that is not finite",
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn slopes_match_finite_differences(a in -3.0..3.0_f64, b in -3.0..3.0_f64) {
            let step = 1e-6;
            for &operator in Operator::ALL {
                let result = operator.apply(a, b);
                for (operand, [da, db]) in [[step, 0.0], [0.0, step]].into_iter().enumerate() {
                    let ahead = (operator.apply(a + da, b + db) - result) / step;
                    let behind = (result - operator.apply(a - da, b - db)) / step;
                    let is_smooth_here = (ahead - behind).abs() < 1e-3 * ahead.abs().max(1.0);
                    if is_smooth_here {
                        let (slope, expected) = (operator.slopes(a, b, result)[operand], (ahead + behind) / 2.0);
                        prop_assert!((slope - expected).abs() < 1e-5 * expected.abs().max(1.0), "{operator:?}");
                    }
                }
            }
        }
    }
}
