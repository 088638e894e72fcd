//! Fillets, chamfers and offsets of chains of lines and arcs. All three find where two parallels cross.

use super::super::Evaluator;
use super::super::value::Given;
use super::figure::{End, Figure, Piece, Round};
use super::shapes::crossing;
use super::unfit;
use crate::check::CurveKind;
use crate::diagnostic::{Result, Span};
use crate::model::{Curve, Operator, Point2, Sort, Term};

/// A line or an arc of a chain.
#[derive(Clone, Copy)]
struct Link<'g> {
    ends: [End<'g>; 2],
    round: Option<Round<'g>>,
    turn: f64,
}

impl<'g> Link<'g> {
    /// The circle that is `distance` to the left of an arc.
    fn parallel(self, distance: Term<'g>) -> Option<Round<'g>> {
        self.round.map(|round| Round { radius: round.radius - distance * self.turn, ..round })
    }

    fn nearest(self, point: Point2<'g>) -> Point2<'g> {
        let End { point: start, heading } = self.ends[0];
        match self.round {
            Some(round) => round.center + (point - round.center).unit() * round.radius,
            None => start + heading * heading.dot(point - start),
        }
    }

    fn between(self, from: Point2<'g>, to: Point2<'g>) -> Piece {
        self.round.map_or(Piece::line(from, to), |round| Piece::arc(round.center, from, to, self.turn))
    }

    /// How far along it `to` is past `from`, both taken from its middle so that neither wraps round.
    fn advance(self, from: Point2<'g>, to: Point2<'g>) -> Term<'g> {
        let Some(round) = self.round else { return self.ends[0].heading.dot(to - from) };
        let middle = (self.ends[0].point - self.ends[1].point).left() * self.turn;
        let angle = |point: Point2<'g>| {
            Point2 { x: middle.dot(point - round.center), y: middle.cross(point - round.center) }.angle()
        };
        (angle(to) - angle(from)) * self.turn
    }
}

fn bend<'g>(before: Link<'g>, after: Link<'g>) -> Term<'g> {
    before.ends[1].heading.cross(after.ends[0].heading)
}

fn is_smooth(before: Link, after: Link) -> bool {
    bend(before, after).value().abs() < 1e-7
}

/// Where the parallels at `distance` to the left of two links cross, beside their corner.
fn parallels_cross<'g>(before: Link<'g>, after: Link<'g>, distance: Term<'g>) -> Point2<'g> {
    let corner = after.ends[0].point;
    let [first, second] = [before.ends[1].heading, after.ends[0].heading];
    let one = distance.constant(1.0, Sort::NUMBER);
    let (base, along, circle) = match (before.parallel(distance), after.parallel(distance)) {
        _ if is_smooth(before, after) => return corner + second.left() * distance,
        (None, None) => return corner + (first + second).left() * (distance / (one + first.dot(second))),
        (None, Some(circle)) => (corner + first.left() * distance, first, circle),
        (Some(circle), None) => (corner + second.left() * distance, second, circle),
        (Some(a), Some(b)) => {
            let apart = b.center - a.center;
            let level = (a.radius * a.radius - b.radius * b.radius + apart.dot(apart)) * 0.5;
            (a.center + crossing(apart, level, apart.left(), level.zero()), apart.left().unit(), a)
        }
    };
    let foot = base + along * along.dot(circle.center - base);
    let reach = (circle.radius * circle.radius - (foot - circle.center).dot(foot - circle.center)).map(Operator::Sqrt);
    foot + along * reach * along.dot(corner - foot).value().signum()
}

struct Chain<'g> {
    links: Vec<Link<'g>>,
    is_closed: bool,
}

impl<'g> Chain<'g> {
    fn before(&self, corner: usize) -> Option<Link<'g>> {
        let count = self.links.len();
        (corner < count && (corner > 0 || self.is_closed)).then(|| self.links[(corner + count - 1) % count])
    }

    /// Positive if it runs counter-clockwise.
    fn area(&self) -> f64 {
        let part = |link: &Link| {
            let [start, end] = link.ends.map(|end| end.point);
            let bulge = link.round.map_or(0.0, |round| {
                let angle = link.advance(start, end).value().to_radians();
                link.turn * round.radius.value().powi(2) * (angle - angle.sin())
            });
            start.cross(end).value() + bulge
        };
        self.links.iter().map(part).sum()
    }
}

impl<'a> Evaluator<'a> {
    /// Which joints are smooth and which way corners turn is read from the constraints so far, not from rough guesses.
    fn links(&mut self, figure: &Figure, span: Span) -> Result<Chain<'a>> {
        let is_unknown = |piece: &Piece| {
            piece.points(self.graph).into_iter().flatten().any(|end| end.x.is_unknown() || end.y.is_unknown())
        };
        if !self.aside && figure.pieces.iter().any(is_unknown) {
            let size = self.graph.borrow().len();
            self.spend(size / 8, span)?;
            // A conflict is reported when the whole model is solved.
            _ = self.solve();
        }
        let meet = |a: Point2, b: Point2| (a - b).length().value() < 1e-7;
        let link = |piece: &Piece| {
            let ends =
                piece.ends(self.graph).filter(|_| matches!(piece.curve, Curve::Line { .. } | Curve::Arc { .. }))?;
            Some(Link { ends, round: piece.round(self.graph), turn: piece.turn() })
        };
        let links: Vec<Link> = figure.pieces.iter().map(link).collect::<Option<_>>().unwrap_or_default();
        if links.is_empty() || !links.windows(2).all(|pair| meet(pair[0].ends[1].point, pair[1].ends[0].point)) {
            return Err(unfit(
                "this needs lines and arcs that run end to end",
                "join them with `chain([a, b, c])`",
                span,
            ));
        }
        Ok(Chain { is_closed: meet(links[links.len() - 1].ends[1].point, links[0].ends[0].point), links })
    }

    /// What is left of a link, unless nothing is.
    fn remainder(
        &mut self,
        link: Link<'a>,
        from: Point2<'a>,
        to: Point2<'a>,
        problem: &str,
        span: Span,
    ) -> Result<Option<Piece>> {
        let advance = link.advance(from, to);
        if !advance.is_unknown() && advance.value().abs() < 1e-9 {
            let margin = advance.constant(1e-7, advance.scalar.sort);
            self.force(advance.map(Operator::Abs).with(Operator::Less, margin).scalar, span)?;
            return Ok(None);
        }
        self.require(advance.with(Operator::Greater, advance.zero()).scalar, problem, span)?;
        Ok(Some(link.between(from, to)))
    }

    pub(super) fn cut_corners(&mut self, is_round: bool, args: &[Given], span: Span) -> Result<Figure> {
        let figure = self.figure(&args[0])?;
        let chain = self.links(&figure, args[0].span)?;
        let size = self.positive(&args[1], "the size of a fillet or chamfer")?;
        let mut chosen = Vec::new();
        for corner in args[2].value.list(span)? {
            let corner = self.force(corner.scalar(span)?, args[2].span)?;
            if corner < 0.0
                || chain.before(corner as usize).is_none_or(|before| is_smooth(before, chain.links[corner as usize]))
            {
                return Err(unfit(
                    &format!("this curve has no corner {corner}"),
                    "corner `i` is where piece `i` starts",
                    args[2].span,
                ));
            }
            chosen.push(corner as usize);
        }
        let mut ends: Vec<[Point2; 2]> = chain.links.iter().map(|link| link.ends.map(|end| end.point)).collect();
        let mut cuts = vec![None; ends.len()];
        for (corner, &after) in chain.links.iter().enumerate() {
            let is_chosen =
                |before: &Link| !is_smooth(*before, after) && (chosen.is_empty() || chosen.contains(&corner));
            let Some(before) = chain.before(corner).filter(is_chosen) else { continue };
            let (from, to) = if is_round {
                let turn = bend(before, after).value().signum();
                let keeps_turn = (bend(before, after) * turn).with(Operator::Greater, size.constant(0.0, Sort::NUMBER));
                self.require(keeps_turn.scalar, "this corner turns the other way than it was drawn", span)?;
                let center = parallels_cross(before, after, size * turn);
                let (from, to) = (before.nearest(center), after.nearest(center));
                cuts[corner] = Some(Piece::arc(center, from, to, turn));
                (from, to)
            } else if before.round.or(after.round).is_none() {
                let point = after.ends[0].point;
                let (from, to) = (point - before.ends[1].heading * size, point + after.ends[0].heading * size);
                cuts[corner] = Some(Piece::line(from, to));
                (from, to)
            } else {
                return Err(unfit("a chamfer needs a corner between two lines", "list those in `corners`", span));
            };
            let count = ends.len();
            (ends[(corner + count - 1) % count][1], ends[corner][0]) = (from, to);
        }
        let mut pieces = Vec::new();
        for ((link, [from, to]), cut) in chain.links.iter().zip(ends).zip(cuts) {
            pieces.extend(cut);
            pieces.extend(self.remainder(
                *link,
                from,
                to,
                "the corners are cut so far that nothing is left of a side",
                args[1].span,
            )?);
        }
        Ok(Figure { kind: CurveKind::Curve, ..figure.with_pieces(pieces) })
    }

    pub(super) fn offset(&mut self, figure: &Figure, distance: Term<'a>, span: Span) -> Result<Figure> {
        let problem = "the offset is so large that part of the curve would vanish";
        if let [Piece { curve: Curve::Circle { center, diameter }, .. }] = figure.pieces[..] {
            let diameter = Term::new(self.graph, diameter) + distance * 2.0;
            self.require(diameter.with(Operator::Greater, diameter.zero()).scalar, problem, span)?;
            return Ok(figure.with_pieces(vec![Curve::Circle { center, diameter: diameter.scalar }.into()]));
        }
        let chain = self.links(figure, span)?;
        for (before, after) in
            chain.links.iter().enumerate().filter_map(|(corner, link)| Some((chain.before(corner)?, *link)))
        {
            if is_smooth(before, after) {
                let is_still =
                    bend(before, after).map(Operator::Abs).with(Operator::Less, distance.constant(1e-6, Sort::NUMBER));
                self.require(
                    is_still.scalar,
                    "a joint of this curve was smooth when it was offset, but is not now",
                    span,
                )?;
            }
        }
        let leftward = if chain.is_closed && chain.area() < 0.0 { distance } else { -distance };
        let beside = |end: End<'a>| end.point + end.heading.left() * leftward;
        let start = |(corner, link): (usize, &Link<'a>)| {
            chain.before(corner).map_or_else(|| beside(link.ends[0]), |before| parallels_cross(before, *link, leftward))
        };
        let mut points: Vec<Point2> = chain.links.iter().enumerate().map(start).collect();
        points.push(if chain.is_closed { points[0] } else { beside(chain.links[chain.links.len() - 1].ends[1]) });
        let mut pieces = Vec::new();
        for (link, pair) in chain.links.iter().zip(points.windows(2)) {
            for size in
                link.parallel(leftward).map(|round| round.radius).into_iter().chain([link.advance(pair[0], pair[1])])
            {
                self.require(size.with(Operator::Greater, size.zero()).scalar, problem, span)?;
            }
            pieces.push(link.between(pair[0], pair[1]));
        }
        Ok(figure.with_pieces(pieces))
    }
}
