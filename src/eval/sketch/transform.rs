//! Curves moved, turned, mirrored, scaled and repeated.

use std::rc::Rc;

use super::super::Evaluator;
use super::super::expression::check_length;
use super::super::value::{Given, Value, unavailable};
use super::figure::Figure;
use super::unfit;
use crate::diagnostic::{Result, Span};
use crate::model::{Argument, Curve, Placement, Point2, Scalar, Sort, Term};

#[derive(Clone, Copy)]
enum Change<'g> {
    Move(Point2<'g>),
    Turn { angle: Term<'g>, center: Point2<'g> },
    Scale { factor: Term<'g>, center: Point2<'g> },
    Mirror { through: Point2<'g>, along: Point2<'g> },
}

impl<'g> Change<'g> {
    fn point(self, point: Point2<'g>) -> Point2<'g> {
        match self {
            Self::Move(by) => point + by,
            Self::Turn { angle, center } => center + (point - center).turned(Point2::heading(angle)),
            Self::Scale { factor, center } => center + (point - center) * factor,
            Self::Mirror { through, along } => point - along.left() * (along.cross(point - through) * 2.0),
        }
    }

    fn size(self, size: Term<'g>) -> Term<'g> {
        if let Self::Scale { factor, .. } = self { size * factor } else { size }
    }

    fn angle(self, angle: Term<'g>) -> Term<'g> {
        match self {
            Self::Turn { angle: by, .. } => angle + by,
            Self::Mirror { along, .. } => along.angle() * 2.0 - angle,
            _ => angle,
        }
    }
}

impl<'a> Evaluator<'a> {
    fn changed(&mut self, curve: &Value, change: Change<'a>, span: Span) -> Result<Value> {
        let graph = self.graph;
        self.each_figure(curve, span, &mut |_, figure| {
            let mut pieces = figure.pieces.clone();
            // An end that two pieces share stays one point.
            let mut recent: Vec<[[Scalar; 2]; 2]> = Vec::new();
            for piece in &mut pieces {
                for point in piece.curve.points_mut() {
                    let known = recent
                        .iter()
                        .rev()
                        .take(6)
                        .chain(recent.first())
                        .find(|[old, _]| old == point)
                        .map(|[_, new]| *new);
                    let new = known.unwrap_or_else(|| change.point(Point2::new(graph, *point)).scalars());
                    recent.push([std::mem::replace(point, new), new]);
                }
                let term = |scalar: &Scalar| Term::new(graph, *scalar);
                match &mut piece.curve {
                    Curve::Circle { diameter, .. } => *diameter = change.size(term(diameter)).scalar,
                    Curve::Ellipse { width, height, angle, .. } => {
                        [*width, *height] = [&*width, &*height].map(|size| change.size(term(size)).scalar);
                        *angle = change.angle(term(angle)).scalar;
                    }
                    Curve::Arc { start, end, .. } if matches!(change, Change::Mirror { .. }) => {
                        std::mem::swap(start, end);
                        piece.reversed ^= true;
                    }
                    _ => {}
                }
            }
            Ok(figure.with_pieces(pieces))
        })
    }

    fn each_figure(
        &mut self,
        curve: &Value,
        span: Span,
        map: &mut dyn FnMut(&mut Self, &Figure) -> Result<Figure>,
    ) -> Result<Value> {
        if let Value::Curve(figure) = curve {
            self.spend(8 * figure.pieces.len(), span)?;
            return Ok(Value::Curve(Rc::new(map(self, figure)?)));
        }
        Ok(Value::List(curve.list(span)?.iter().map(|item| self.each_figure(item, span, map)).collect::<Result<_>>()?))
    }

    pub(in crate::eval) fn placed_curve(&mut self, curve: &Value, placement: &Placement) -> Result<Value> {
        let (mut curve, span) = (curve.clone(), placement.span);
        if let Some(angle) = placement.turn.as_ref().and_then(|turn| turn.angle.as_scalar()) {
            let center = Point2::new(self.graph, [Scalar::constant(0.0, Sort::LENGTH); 2]);
            curve = self.changed(&curve, Change::Turn { angle: Term::new(self.graph, angle), center }, span)?;
        }
        match &placement.at {
            Some(Argument::Vector(by)) => self.changed(&curve, Change::Move(self.plane_point(by, span)?), span),
            Some(_) => Err(unavailable(span)),
            None => Ok(curve),
        }
    }

    pub(super) fn transformed(&mut self, name: &str, args: &[Given], span: Span) -> Result<Value> {
        let curve = &args[0].value;
        let change = match name {
            "move" => Change::Move(self.point(&args[1])?),
            "rotate" => Change::Turn { angle: self.term(&args[1])?, center: self.point(&args[2])? },
            "scale" => {
                Change::Scale { factor: self.positive(&args[1], "a scale factor")?, center: self.point(&args[2])? }
            }
            "mirror" => {
                let [through, end] = self.line(&args[1])?;
                Change::Mirror { through, along: (end - through).unit() }
            }
            "offset" => {
                let distance = self.term(&args[1])?;
                return self
                    .each_figure(curve, span, &mut |evaluator, figure| evaluator.offset(figure, distance, span));
            }
            _ => return self.repeated(name == "circular_pattern", args, span),
        };
        self.changed(curve, change, span)
    }

    fn repeated(&mut self, is_circular: bool, args: &[Given], span: Span) -> Result<Value> {
        let point = self.point(&args[1])?;
        let count = check_length(self.force(self.term(&args[2])?.scalar, args[2].span)?, args[2].span)?;
        if count == 0 {
            return Err(unfit(
                "a pattern needs a count of at least 1",
                "the count includes the original",
                args[2].span,
            ));
        }
        let change = |index: usize| match is_circular {
            true => Change::Turn {
                angle: point.x.constant(360.0 * index as f64 / count as f64, Sort::ANGLE),
                center: point,
            },
            false => Change::Move(point * index as f64),
        };
        Ok(Value::List(
            (0..count).map(|index| self.changed(&args[0].value, change(index), span)).collect::<Result<_>>()?,
        ))
    }
}
