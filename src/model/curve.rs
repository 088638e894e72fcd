//! The curves of a sketch. Rectangles, slots and text are several of these.

use super::{Argument, Name, Scalar, Sort};
use crate::diagnostic::Span;

type Point = [Scalar; 2];

#[derive(Clone, Debug)]
pub enum Curve {
    Point(Point),
    Line {
        start: Point,
        end: Point,
    },
    /// Counter-clockwise from `start` to `end`.
    Arc {
        center: Point,
        start: Point,
        end: Point,
    },
    Circle {
        center: Point,
        diameter: Scalar,
    },
    Ellipse {
        center: Point,
        width: Scalar,
        height: Scalar,
        angle: Scalar,
    },
    /// A rational quadratic Bézier curve, whose middle weight is `rho / (1 - rho)`.
    Conic {
        start: Point,
        apex: Point,
        end: Point,
        rho: Scalar,
    },
    Bezier {
        points: Vec<Point>,
    },
    Spline {
        points: Vec<Point>,
        closed: bool,
    },
}

#[derive(Clone, Debug)]
pub struct SketchCurve {
    pub name: Name,
    /// A construction curve, which is no part of the profile.
    pub guide: bool,
    pub curve: Curve,
    pub span: Span,
}

impl Curve {
    /// The function that makes this curve in source.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Point(_) => "point",
            Self::Line { .. } => "line",
            Self::Arc { .. } => "arc",
            Self::Circle { .. } => "circle",
            Self::Ellipse { .. } => "ellipse",
            Self::Conic { .. } => "conic",
            Self::Bezier { .. } => "bezier",
            Self::Spline { .. } => "spline",
        }
    }

    /// The arguments of that function, in its order.
    pub fn arguments(&self) -> Vec<(&'static str, Argument)> {
        let point = |point: &Point| Argument::Vector(point.to_vec());
        let points = |points: &[Point]| Argument::List(points.iter().map(point).collect());
        let scalar = |scalar: &Scalar| Argument::Scalar(*scalar);
        match self {
            Self::Point(position) => vec![("position", point(position))],
            Self::Line { start, end } => vec![("start", point(start)), ("end", point(end))],
            Self::Arc { center, start, end } => {
                vec![("center", point(center)), ("start", point(start)), ("end", point(end))]
            }
            Self::Circle { center, diameter } => vec![("diameter", scalar(diameter)), ("center", point(center))],
            Self::Ellipse { center, width, height, angle } => vec![
                ("width", scalar(width)),
                ("height", scalar(height)),
                ("center", point(center)),
                ("angle", scalar(angle)),
            ],
            Self::Conic { start, apex, end, rho } => {
                vec![("start", point(start)), ("apex", point(apex)), ("end", point(end)), ("rho", scalar(rho))]
            }
            Self::Bezier { points: poles } => vec![("points", points(poles))],
            Self::Spline { points: through, closed } => {
                vec![("points", points(through)), ("closed", scalar(&Scalar::truth(*closed)))]
            }
        }
    }

    /// The inverse of `kind` and `arguments`; `None` if an argument is missing or of the wrong kind.
    pub fn from_arguments<'a>(kind: &str, argument: impl Fn(&str) -> Option<&'a Argument>) -> Option<Self> {
        let as_point = |argument: &Argument| match argument {
            Argument::Vector(xy) if xy.iter().all(|value| value.fits(Sort::LENGTH)) => Point::try_from(&xy[..]).ok(),
            _ => None,
        };
        let point = |name| as_point(argument(name)?);
        let points = || match argument("points")? {
            Argument::List(points) if points.len() > 1 => points.iter().map(as_point).collect(),
            _ => None,
        };
        let scalar = |name, sort| argument(name)?.as_scalar().filter(|scalar| scalar.fits(sort));
        let length = |name| scalar(name, Sort::LENGTH);
        Some(match kind {
            "point" => Self::Point(point("position")?),
            "line" => Self::Line { start: point("start")?, end: point("end")? },
            "arc" => Self::Arc { center: point("center")?, start: point("start")?, end: point("end")? },
            "circle" => Self::Circle { center: point("center")?, diameter: length("diameter")? },
            "ellipse" => Self::Ellipse {
                center: point("center")?,
                width: length("width")?,
                height: length("height")?,
                angle: scalar("angle", Sort::ANGLE)?,
            },
            "conic" => Self::Conic {
                start: point("start")?,
                apex: point("apex")?,
                end: point("end")?,
                rho: scalar("rho", Sort::NUMBER)?,
            },
            "bezier" => Self::Bezier { points: points()? },
            "spline" => Self::Spline { points: points()?, closed: scalar("closed", Sort::Bool)?.is(1.0) },
            _ => return None,
        })
    }

    /// The two ends of an open curve.
    pub fn ends(&self) -> Option<[Point; 2]> {
        match self {
            Self::Line { start, end } | Self::Arc { start, end, .. } | Self::Conic { start, end, .. } => {
                Some([*start, *end])
            }
            Self::Bezier { points } | Self::Spline { points, closed: false } => {
                Some([*points.first()?, *points.last()?])
            }
            _ => None,
        }
    }

    pub fn points_mut(&mut self) -> Vec<&mut Point> {
        match self {
            Self::Point(center) | Self::Circle { center, .. } | Self::Ellipse { center, .. } => vec![center],
            Self::Line { start, end } => vec![start, end],
            Self::Arc { center: middle, start, end } | Self::Conic { start, apex: middle, end, .. } => {
                vec![start, middle, end]
            }
            Self::Bezier { points } | Self::Spline { points, .. } => points.iter_mut().collect(),
        }
    }
}
