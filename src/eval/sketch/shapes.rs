//! The functions that make curves.

use super::super::Evaluator;
use super::super::value::{Given, unavailable};
use super::figure::{Figure, Piece, meet};
use super::unfit;
use crate::check::CurveKind;
use crate::diagnostic::{Result, Span};
use crate::model::{Curve, Operator, Point2, Sort, Term};

/// The point `p` with `a · p = first` and `b · p = second`.
pub fn crossing<'g>(a: Point2<'g>, first: Term<'g>, b: Point2<'g>, second: Term<'g>) -> Point2<'g> {
    (a.left() * second - b.left() * first) / a.cross(b)
}

impl<'a> Evaluator<'a> {
    fn points(&self, given: &Given, least: usize) -> Result<Vec<Point2<'a>>> {
        let items = given.value.list(given.span)?;
        if items.len() < least {
            return Err(unfit(
                &format!("this curve needs at least {least} points"),
                "add more points to the list",
                given.span,
            ));
        }
        items.iter().map(|item| self.plane_point(item.vector(given.span)?, given.span)).collect()
    }

    fn circumcenter(&mut self, args: &[Given], span: Span) -> Result<(Point2<'a>, f64)> {
        let origin = self.point(&args[0])?;
        let (a, b) = (self.point(&args[1])? - origin, self.point(&args[2])? - origin);
        let turn = self.side(a.cross(b), "these three points must not lie on one line, or pass through it", span)?;
        Ok((origin + crossing(a, a.dot(a) * 0.5, b, b.dot(b) * 0.5), turn))
    }

    pub(super) fn shape(&mut self, name: &str, args: &[Given], span: Span) -> Result<Figure> {
        let scalars = |points: Vec<Point2>| points.into_iter().map(Point2::scalars).collect();
        Ok(match name {
            "point" => Figure::single(Curve::Point(self.point(&args[0])?.scalars())),
            "line" => Figure::single(Piece::line(self.point(&args[0])?, self.point(&args[1])?)),
            "polyline" | "polygon" => {
                let mut points = self.points(&args[0], if name == "polygon" { 3 } else { 2 })?;
                if name == "polygon" {
                    let first = points[0];
                    points.pop_if(|last| !last.x.is_unknown() && meet(*last, first));
                    points.push(first);
                }
                Figure::new(CurveKind::Polyline, points.windows(2).map(|pair| Piece::line(pair[0], pair[1])).collect())
            }
            "rectangle" => {
                let x = self.positive(&args[0], "the width of a rectangle")? * 0.5;
                let y = self.positive(&args[1], "the height of a rectangle")? * 0.5;
                let corners = corners(x, y);
                Figure::new(
                    CurveKind::Rectangle,
                    (0..4).map(|side| Piece::line(corners[side], corners[(side + 1) % 4])).collect(),
                )
            }
            "slot" => {
                let (length, width) = (self.term(&args[0])?, self.positive(&args[1], "the width of a slot")?);
                self.require(
                    length.with(Operator::Greater, width).scalar,
                    "a slot must be longer than it is wide",
                    span,
                )?;
                let [a, b, c, d] = corners((length - width) * 0.5, width * 0.5);
                let on_axis = |corner: Point2<'a>| Point2 { x: corner.x, y: width.zero() };
                let pieces = [
                    Piece::line(a, b),
                    Piece::arc(on_axis(b), b, c, 1.0),
                    Piece::line(c, d),
                    Piece::arc(on_axis(d), d, a, 1.0),
                ];
                Figure::new(CurveKind::Obround, pieces.into())
            }
            "circle" => {
                let diameter = self.positive(&args[0], "the diameter of a circle")?.scalar;
                Figure::single(Curve::Circle { center: self.point(&args[1])?.scalars(), diameter })
            }
            "circle_through" => {
                let (center, _) = self.circumcenter(args, span)?;
                let diameter = ((self.point(&args[0])? - center).length() * 2.0).scalar;
                Figure::single(Curve::Circle { center: center.scalars(), diameter })
            }
            "circle_tangent" => self.tangent_circle(args, span)?,
            "arc" => {
                let (center, start, end) = (self.point(&args[0])?, self.point(&args[1])?, self.point(&args[2])?);
                let is_round = (start - center).length().equals((end - center).length());
                if is_round.is_unknown() {
                    self.constrain(is_round.scalar, true, span);
                }
                Figure::single(Piece::arc(center, start, end, 1.0))
            }
            "arc_through" => {
                let (center, turn) = self.circumcenter(args, span)?;
                Figure::single(Piece::arc(center, self.point(&args[0])?, self.point(&args[2])?, turn))
            }
            "arc_angles" => {
                let (center, radius) = (self.point(&args[0])?, self.positive(&args[1], "the radius of an arc")?);
                let [start, end] =
                    [self.term(&args[2])?, self.term(&args[3])?].map(|angle| center + Point2::heading(angle) * radius);
                Figure::single(Piece::arc(center, start, end, 1.0))
            }
            "tangent_arc" => {
                let closed = || unfit("an arc cannot continue a closed curve", "give it an open one", args[0].span);
                let [_, from] =
                    self.figure(&args[0])?.pieces.last().and_then(|last| last.ends(self.graph)).ok_or_else(closed)?;
                let to = self.point(&args[1])?;
                let (chord, normal) = (to - from.point, from.heading.left());
                let turn = self.side(
                    normal.dot(chord),
                    "the end of a tangent arc must stay to one side of the tangent",
                    span,
                )?;
                let center = from.point + normal * (chord.dot(chord) * 0.5 / normal.dot(chord));
                Figure::single(Piece::arc(center, from.point, to, turn))
            }
            "ellipse" => Figure::single(Curve::Ellipse {
                width: self.positive(&args[0], "the width of an ellipse")?.scalar,
                height: self.positive(&args[1], "the height of an ellipse")?.scalar,
                center: self.point(&args[2])?.scalars(),
                angle: self.term(&args[3])?.scalar,
            }),
            "conic" => {
                let rho = self.positive(&args[3], "`rho`")?;
                self.require(
                    rho.with(Operator::Less, rho.constant(1.0, Sort::NUMBER)).scalar,
                    "`rho` must be less than 1",
                    args[3].span,
                )?;
                let [start, apex, end] =
                    [self.point(&args[0])?, self.point(&args[1])?, self.point(&args[2])?].map(Point2::scalars);
                Figure::single(Curve::Conic { start, apex, end, rho: rho.scalar })
            }
            "bezier" if args[0].value.list(span)?.len() > 25 => {
                return Err(unfit(
                    "a Bézier curve has at most 25 points",
                    "use `spline`, or a `chain` of shorter ones",
                    span,
                ));
            }
            "bezier" => Figure::single(Curve::Bezier { points: scalars(self.points(&args[0], 2)?) }),
            "spline" => {
                let closed = self.force(self.term(&args[1])?.scalar, args[1].span)? == 1.0;
                Figure::single(Curve::Spline {
                    points: scalars(self.points(&args[0], if closed { 3 } else { 2 })?),
                    closed,
                })
            }
            "chain" => self.chain(&args[0])?,
            _ => return Err(unavailable(span)),
        })
    }

    fn tangent_circle(&mut self, args: &[Given], span: Span) -> Result<Figure> {
        let lines = [self.line(&args[0])?, self.line(&args[1])?, self.line(&args[2])?];
        let problem = "the three lines must enclose a circle";
        let mut inward = Vec::new();
        for (index, [start, end]) in lines.into_iter().enumerate() {
            let [[a, b], [c, d]] = [lines[(index + 1) % 3], lines[(index + 2) % 3]];
            let normal = (end - start).unit().left();
            let normal = normal * self.side(normal.dot((a + b + c + d) * 0.25 - start), problem, span)?;
            inward.push((normal, normal.dot(start)));
        }
        let [(a, at_a), (b, at_b), (c, at_c)] = inward[..] else { return Err(unavailable(span)) };
        self.side((b - a).cross(c - a), problem, span)?;
        let center = crossing(b - a, at_b - at_a, c - a, at_c - at_a);
        let radius = a.dot(center) - at_a;
        self.require(radius.with(Operator::Greater, radius.zero()).scalar, problem, span)?;
        Ok(Figure::single(Curve::Circle { center: center.scalars(), diameter: (radius * 2.0).scalar }))
    }

    pub(super) fn line(&self, given: &Given) -> Result<[Point2<'a>; 2]> {
        self.figure(given)?
            .pieces
            .first()
            .and_then(|piece| piece.points(self.graph))
            .ok_or_else(|| unavailable(given.span))
    }

    /// Turns pieces round where that makes each start where the last one ended.
    fn chain(&mut self, curves: &Given) -> Result<Figure> {
        let all = self.figure(curves)?;
        let mut pieces = all.pieces.clone();
        let not_joined = |index: usize| {
            unfit(
                &format!("piece {index} does not meet the one before it"),
                "give them an end point in common",
                curves.span,
            )
        };
        for index in 1..pieces.len() {
            let ends = |piece: &Piece| piece.points(self.graph).ok_or_else(|| not_joined(index));
            let ([first, last], [start, end]) = (ends(&pieces[index - 1])?, ends(&pieces[index])?);
            let turns_first = index == 1 && !meet(last, start) && !meet(last, end);
            pieces[0].reversed ^= turns_first;
            let joint = if turns_first { first } else { last };
            if !meet(joint, start) && !meet(joint, end) {
                return Err(not_joined(index));
            }
            pieces[index].reversed ^= !meet(joint, start);
        }
        Ok(all.with_pieces(pieces))
    }
}

/// Counter-clockwise from the bottom left.
fn corners<'g>(x: Term<'g>, y: Term<'g>) -> [Point2<'g>; 4] {
    let (left, bottom) = (-x, -y);
    [Point2 { x: left, y: bottom }, Point2 { x, y: bottom }, Point2 { x, y }, Point2 { x: left, y }]
}
