//! A curve as a value: one or more pieces, and their members.

use std::cell::RefCell;
use std::rc::Rc;

use super::super::Evaluator;
use super::super::value::{Copied, Value};
use super::unfit;
use crate::check::CurveKind;
use crate::diagnostic::{Result, Span};
use crate::model::{Argument, Curve, Graph, Name, Point2, Reference, Sort, Term, spline_segments};

const SIDES: [&str; 4] = ["bottom", "right", "top", "left"];

#[derive(Clone, Debug)]
pub struct Figure {
    pub kind: CurveKind,
    pub pieces: Vec<Piece>,
    /// The sketch whose plane it lies in.
    pub sketch: Option<Name>,
    /// What it was drawn as.
    pub name: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct Piece {
    pub curve: Curve,
    /// The figure runs through it from its end to its start, as through a clockwise arc.
    pub reversed: bool,
}

/// One end of a piece, with the unit vector that the figure runs along there.
#[derive(Clone, Copy)]
pub struct End<'g> {
    pub point: Point2<'g>,
    pub heading: Point2<'g>,
}

#[derive(Clone, Copy)]
pub struct Round<'g> {
    pub center: Point2<'g>,
    pub radius: Term<'g>,
}

impl From<Curve> for Piece {
    fn from(curve: Curve) -> Self {
        Self { curve, reversed: false }
    }
}

impl Piece {
    pub fn line(start: Point2, end: Point2) -> Self {
        Curve::Line { start: start.scalars(), end: end.scalars() }.into()
    }

    /// `turn` is positive for counter-clockwise.
    pub fn arc(center: Point2, from: Point2, to: Point2, turn: f64) -> Self {
        let [start, end] = if turn < 0.0 { [to, from] } else { [from, to] }.map(Point2::scalars);
        Self { curve: Curve::Arc { center: center.scalars(), start, end }, reversed: turn < 0.0 }
    }

    pub fn turn(&self) -> f64 {
        if self.reversed { -1.0 } else { 1.0 }
    }

    /// In the order that the figure runs.
    pub fn points<'g>(&self, graph: &'g RefCell<Graph>) -> Option<[Point2<'g>; 2]> {
        let [start, end] = self.curve.ends()?.map(|point| Point2::new(graph, point));
        Some(if self.reversed { [end, start] } else { [start, end] })
    }

    pub fn ends<'g>(&self, graph: &'g RefCell<Graph>) -> Option<[End<'g>; 2]> {
        let at = |point: &[_; 2]| Point2::new(graph, *point);
        let [start, end] = self.curve.ends()?.map(|point| at(&point));
        let headings = match &self.curve {
            Curve::Arc { center, .. } => [start, end].map(|point| (point - at(center)).left()),
            Curve::Conic { apex, .. } => [at(apex) - start, end - at(apex)],
            Curve::Bezier { points } => [at(&points[1]) - start, end - at(&points[points.len() - 2])],
            Curve::Spline { points, .. } => {
                let segments = spline_segments(&points.iter().map(at).collect::<Vec<_>>(), false);
                [segments[0][1] - start, end - segments[segments.len() - 1][2]]
            }
            _ => [end - start; 2],
        };
        let end_at = |point, index: usize| End { point, heading: headings[index].unit() * self.turn() };
        Some(if self.reversed { [end_at(end, 1), end_at(start, 0)] } else { [end_at(start, 0), end_at(end, 1)] })
    }

    pub fn round<'g>(&self, graph: &'g RefCell<Graph>) -> Option<Round<'g>> {
        let at = |point: &[_; 2]| Point2::new(graph, *point);
        match &self.curve {
            Curve::Circle { center, diameter } => {
                Some(Round { center: at(center), radius: Term::new(graph, *diameter) * 0.5 })
            }
            Curve::Arc { center, start, .. } => {
                Some(Round { center: at(center), radius: (at(start) - at(center)).length() })
            }
            _ => None,
        }
    }

    /// The angle that an arc spans. It is smooth everywhere between 0 and a full turn.
    pub fn span<'g>(&self, graph: &'g RefCell<Graph>) -> Option<Term<'g>> {
        let Curve::Arc { center, start, end } = self.curve else { return None };
        let [from, to] = [start, end].map(|point| Point2::new(graph, point) - Point2::new(graph, center));
        let past_half = Point2 { x: -from.dot(to), y: -from.cross(to) }.angle();
        Some(past_half + past_half.constant(180.0, Sort::ANGLE))
    }
}

impl Figure {
    pub fn new(kind: CurveKind, pieces: Vec<Piece>) -> Self {
        Self { kind, pieces, sketch: None, name: None }
    }

    pub fn single(piece: impl Into<Piece>) -> Self {
        let piece = piece.into();
        let kind = match piece.curve {
            Curve::Line { .. } => CurveKind::Line,
            Curve::Arc { .. } => CurveKind::Arc,
            Curve::Circle { .. } => CurveKind::Circle,
            Curve::Ellipse { .. } => CurveKind::Ellipse,
            _ => CurveKind::Curve,
        };
        Self::new(kind, vec![piece])
    }

    /// A list of curves counts as one with all their pieces.
    pub fn of(value: &Value) -> Option<Rc<Self>> {
        let Value::List(items) = value else {
            return if let Value::Curve(figure) = value { Some(figure.clone()) } else { None };
        };
        let figures: Vec<Rc<Self>> = items.iter().map(Self::of).collect::<Option<_>>()?;
        let pieces =
            figures.iter().flat_map(|figure| figure.pieces.clone()).take(crate::limits::LIST_LENGTH + 1).collect();
        // A list that was drawn as one keeps its name.
        let stem = figures.first().and_then(|first| first.name.as_ref()?.as_str().strip_suffix("[0]").map(Name::new));
        let name = stem
            .filter(|stem| figures.iter().enumerate().all(|(index, figure)| figure.name == Some(stem.index(index))));
        let sketch = figures.iter().find_map(|figure| figure.sketch.clone());
        Some(Rc::new(Self { kind: CurveKind::Curve, pieces, sketch, name }))
    }

    pub fn with_pieces(&self, pieces: Vec<Piece>) -> Self {
        Self { pieces, name: None, ..self.clone() }
    }

    pub fn word(&self) -> &'static str {
        match (self.kind, &self.pieces[..]) {
            (_, [only]) => only.curve.kind(),
            (CurveKind::Rectangle, _) => "rectangle",
            (CurveKind::Obround, _) => "slot",
            (CurveKind::Polyline, _) => "polyline",
            _ => "curve",
        }
    }

    pub fn piece_name(&self, name: &Name, index: usize) -> Name {
        match self.kind {
            CurveKind::Rectangle | CurveKind::Obround => name.child(SIDES[index]),
            CurveKind::Polyline => name.index(index),
            _ if self.pieces.len() == 1 => name.clone(),
            _ => name.index(index),
        }
    }

    pub fn piece(&self, index: usize) -> Self {
        let name = self.name.as_ref().map(|name| self.piece_name(name, index));
        Self { sketch: self.sketch.clone(), name, ..Self::single(self.pieces[index].clone()) }
    }

    pub fn reference(&self) -> Option<Argument> {
        Some(Reference::Curve { sketch: self.sketch.clone()?, curve: self.name.clone()? }.into())
    }

    pub fn copied(&self, copy: &Copied) -> Self {
        let moved = |name: &Option<Name>| name.as_ref().map(|name| name.moved(&copy.from, &copy.to));
        Self { sketch: moved(&self.sketch), name: moved(&self.name), ..self.clone() }
    }
}

pub fn meet(a: Point2, b: Point2) -> bool {
    (a.x.drawn() - b.x.drawn()).hypot(a.y.drawn() - b.y.drawn()) < 1e-7
}

pub fn point_value(point: Point2) -> Value {
    Value::Vector(point.scalars().into())
}

impl<'a> Evaluator<'a> {
    pub(in crate::eval) fn curve_member(&mut self, figure: &Figure, name: &str, span: Span) -> Result<Value> {
        let graph = self.graph;
        let missing = || unfit(&format!("this curve has no `{name}`"), "only an open curve has ends", span);
        if let Some(side) = SIDES.iter().position(|side| *side == name) {
            return Ok(Value::Curve(Rc::new(figure.piece(side))));
        }
        let (first, last) = figure.pieces.first().zip(figure.pieces.last()).ok_or_else(missing)?;
        let ends = |piece: &Piece| {
            match figure.kind {
                CurveKind::Arc => piece.curve.ends().map(|ends| ends.map(|end| Point2::new(graph, end))),
                _ => piece.points(graph),
            }
            .ok_or_else(missing)
        };
        let chord = |index: usize| ends(&figure.pieces[index]).map(|[start, end]| end - start);
        let term = match (name, first.round(graph).zip(first.span(graph)), &first.curve) {
            ("start", _, Curve::Point(point)) | ("end", _, Curve::Point(point)) => {
                return Ok(Value::Vector((*point).into()));
            }
            ("start", ..) => return Ok(point_value(ends(first)?[0])),
            ("end", ..) => return Ok(point_value(ends(last)?[1])),
            ("points", ..) => {
                let mut points = figure.pieces.iter().map(|piece| Ok(ends(piece)?[0])).collect::<Result<Vec<_>>>()?;
                points.extend(Some(ends(last)?[1]).filter(|end| end.scalars() != points[0].scalars()));
                return Ok(Value::List(points.into_iter().map(point_value).collect()));
            }
            ("center", _, Curve::Arc { center, .. } | Curve::Circle { center, .. } | Curve::Ellipse { center, .. }) => {
                return Ok(Value::Vector((*center).into()));
            }
            ("center", ..) => return Ok(point_value((ends(first)?[0] + ends(&figure.pieces[2])?[0]) * 0.5)),
            ("midpoint", Some((round, angle)), _) => {
                return Ok(point_value(
                    round.center + (ends(first)?[0] - round.center).turned(Point2::heading(angle * 0.5)),
                ));
            }
            ("midpoint", ..) => return Ok(point_value((ends(first)?[0] + ends(first)?[1]) * 0.5)),
            ("diameter", _, Curve::Circle { diameter, .. }) => Term::new(graph, *diameter),
            ("diameter", ..) => first.round(graph).ok_or_else(missing)?.radius * 2.0,
            ("radius", ..) => first.round(graph).ok_or_else(missing)?.radius,
            ("width", _, Curve::Ellipse { width: size, .. }) | ("height", _, Curve::Ellipse { height: size, .. }) => {
                Term::new(graph, *size)
            }
            ("height", ..) => chord(1)?.length(),
            ("angle", Some((_, angle)), _) => angle,
            ("angle", ..) => continuous_angle(chord(0)?),
            ("length", Some((round, angle)), _) => {
                round.radius * angle / angle.constant(1.0_f64.to_degrees(), Sort::ANGLE)
            }
            _ => chord(0)?.length(),
        };
        Ok(Value::Scalar(term.scalar))
    }
}

/// The angle from X, with its jump put opposite the guess, so that `line.angle == 180 deg` can be solved.
fn continuous_angle(vector: Point2) -> Term {
    let angle = vector.angle();
    if !angle.is_unknown() || angle.nominal().abs() <= 90.0 {
        return angle;
    }
    (vector * -1.0).angle() + angle.constant(180.0_f64.copysign(angle.nominal()), Sort::ANGLE)
}
