//! Conditions on curves, written so that each has one solution near the guesses and a slope there.

use super::super::Evaluator;
use super::super::value::{Given, Value, unavailable};
use super::figure::{Piece, meet};
use super::unfit;
use crate::diagnostic::{Origin, Result, Span};
use crate::hash::{Map, Set};
use crate::model::{Curve, NodeId, Operator, Point2, Scalar, Sort, Source, Term, spline_segments};

/// What can be settled only when all constraints are known.
#[derive(Default)]
pub struct Relations {
    tangents: Vec<Tangent>,
    /// For each distance between two lines, the condition that they are parallel.
    parallels: Map<NodeId, Scalar>,
}

/// "Distance equals radius" has no slope where the curves also share an end. If constraints turn out to join two ends,
/// the condition is exchanged for one on the directions there.
struct Tangent {
    node: NodeId,
    joints: Vec<Joint>,
    /// False while it is only a stand-in, for curves that can be tangent only at a joint.
    is_settled: bool,
    origin: Origin,
}

struct Joint {
    ends: [[Scalar; 2]; 2],
    condition: NodeId,
}

/// Two directions are parallel, and keep the sense that they were drawn with.
fn aligned<'g>(a: Point2<'g>, b: Point2<'g>) -> Term<'g> {
    let sense = if a.dot(b).drawn() < 0.0 { -1.0 } else { 1.0 };
    let angle = Point2 { x: a.cross(b) * sense, y: a.dot(b) * sense }.angle();
    angle.equals(angle.constant(90.0, Sort::ANGLE))
}

fn beside<'g>([start, end]: [Point2<'g>; 2], point: Point2<'g>) -> Term<'g> {
    (end - start).unit().cross(point - start)
}

/// A point and the derivative of a Bézier curve, by de Casteljau's steps.
fn bezier_at<'g>(poles: &[Point2<'g>], t: Term<'g>) -> [Point2<'g>; 2] {
    match *poles {
        [a, b] => [a + (b - a) * t, b - a],
        _ => bezier_at(&poles.windows(2).map(|pair| pair[0] + (pair[1] - pair[0]) * t).collect::<Vec<_>>(), t),
    }
}

impl<'a> Evaluator<'a> {
    fn only_piece(&self, given: &Given) -> Result<Piece> {
        match &self.figure(given)?.pieces[..] {
            [only] => Ok(only.clone()),
            _ => {
                Err(unfit("this is several curves", "pick one piece, as in `curve[0]` or `rectangle.top`", given.span))
            }
        }
    }

    pub(super) fn relation(&mut self, name: &str, args: &[Given], span: Span) -> Result<Term<'a>> {
        let direction = |[start, end]: [Point2<'a>; 2]| end - start;
        match (name, &args[0].value, &args[1].value) {
            ("lies_on", ..) => self.lies_on(self.point(&args[0])?, &self.only_piece(&args[1])?, span),
            ("tangent", ..) => self.tangent(&self.only_piece(&args[0])?, &self.only_piece(&args[1])?, span),
            ("parallel", ..) => Ok(aligned(direction(self.line(&args[0])?), direction(self.line(&args[1])?))),
            ("angle", ..) => {
                let (a, b) = (direction(self.line(&args[0])?), direction(self.line(&args[1])?));
                // Measured from the right angle on the drawn side, it has no jump at 0 or at 180 deg.
                let turn = if a.cross(b).drawn() < 0.0 { -1.0 } else { 1.0 };
                let beyond = Point2 { x: a.cross(b) * turn, y: -a.dot(b) }.angle();
                Ok((beyond + beyond.constant(90.0, Sort::ANGLE)).map(Operator::Gap))
            }
            (_, Value::Vector(_), _) => Ok(beside(self.line(&args[1])?, self.point(&args[0])?).map(Operator::Gap)),
            (_, _, Value::Vector(_)) => Ok(beside(self.line(&args[0])?, self.point(&args[1])?).map(Operator::Gap)),
            _ => {
                let (a, b) = (self.line(&args[0])?, self.line(&args[1])?);
                let distance = beside(a, (b[0] + b[1]) * 0.5).map(Operator::Gap);
                let parallel = aligned(direction(a), direction(b)).scalar;
                self.relations.parallels.extend(distance.scalar.node().map(|node| (node, parallel)));
                Ok(distance)
            }
        }
    }

    /// A constraint on the distance between two lines makes them parallel.
    pub(in crate::eval) fn keep_parallel(&mut self, condition: Scalar, span: Span) {
        let (mut pending, mut seen) = (vec![condition], Set::default());
        while let Some(next) = pending.pop().filter(|_| !self.relations.parallels.is_empty()) {
            let next = self.graph.borrow().unaliased(next);
            let Some(node) = next.node().filter(|node| seen.insert(*node)) else { continue };
            match self.relations.parallels.remove(&node) {
                Some(parallel) => self.constrain(parallel, true, span),
                None => {
                    pending.extend(self.graph.borrow().application(next).into_iter().flat_map(|(_, operands)| operands))
                }
            }
        }
    }

    fn lies_on(&mut self, point: Point2<'a>, piece: &Piece, span: Span) -> Result<Term<'a>> {
        let graph = self.graph;
        let at = |point: &[Scalar; 2]| Point2::new(graph, *point);
        let one = point.x.constant(1.0, Sort::NUMBER);
        let segments: Vec<Vec<Point2>> = match &piece.curve {
            Curve::Point(other) => {
                return Ok(point.x.equals(at(other).x).with(Operator::And, point.y.equals(at(other).y)));
            }
            Curve::Line { start, end } => {
                let along = (at(end) - at(start)).unit();
                return Ok(along.cross(point).equals(along.cross(at(start))));
            }
            Curve::Arc { .. } | Curve::Circle { .. } => {
                let round = piece.round(graph).ok_or_else(|| unavailable(span))?;
                return Ok((point - round.center).length().equals(round.radius));
            }
            Curve::Ellipse { center, width, height, angle } => {
                let local = (point - at(center)).turned(Point2::heading(-Term::new(graph, *angle)));
                let scaled = Point2 { x: local.x / Term::new(graph, *width), y: local.y / Term::new(graph, *height) };
                return Ok(scaled.length().equals(one * 0.5));
            }
            Curve::Conic { start, apex, end, rho } => {
                // With barycentric coordinates a, b and c, the conic is b = 2 w sqrt(a c).
                let [start, apex, end] = [start, apex, end].map(|corner| at(corner) - point);
                let whole = (apex - start).cross(end - start);
                let [a, b, c] = [apex.cross(end), end.cross(start), start.cross(apex)].map(|area| area / whole);
                let weight = Term::new(graph, *rho) / (one - Term::new(graph, *rho));
                let is_on_arc = b.with(Operator::AtLeast, b.zero());
                return Ok((b * b + one).equals(weight * weight * a * c * 4.0 + one).with(Operator::And, is_on_arc));
            }
            Curve::Bezier { points } => vec![points.iter().map(at).collect()],
            Curve::Spline { points, closed } => spline_segments(&points.iter().map(at).collect::<Vec<_>>(), *closed)
                .into_iter()
                .map(Vec::from)
                .collect(),
        };
        self.spend(200 * segments.len(), span)?;
        // The place on the curve is a hidden unknown, held at the foot of the perpendicular from the point.
        let fixed = |point: &Point2<'a>| Point2 {
            x: one.constant(point.x.nominal(), Sort::LENGTH),
            y: one.constant(point.y.nominal(), Sort::LENGTH),
        };
        let miss = |(segment, t): &(usize, f64)| {
            let poles: Vec<Point2> = segments[*segment].iter().map(fixed).collect();
            (bezier_at(&poles, one.constant(*t, Sort::NUMBER))[0] - fixed(&point)).length().value()
        };
        let samples =
            (0..segments.len()).flat_map(|segment| (0..32).map(move |step| (segment, (f64::from(step) + 0.5) / 32.0)));
        let (segment, guess) = samples.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or_default();
        let t = Term::new(graph, self.unknown(Scalar::constant(guess, Sort::NUMBER), span)?);
        let [foot, slope] = bezier_at(&segments[segment], t);
        let along = slope.unit();
        self.constrain(along.dot(point).equals(along.dot(foot)).scalar, true, span);
        let is_within = t.with(Operator::AtLeast, t.zero()).with(Operator::And, t.with(Operator::AtMost, one));
        Ok(along.cross(point).equals(along.cross(foot)).with(Operator::And, is_within))
    }

    fn touching(&self, a: &Piece, b: &Piece) -> Option<Term<'a>> {
        let graph = self.graph;
        let line = |piece: &Piece| piece.points(graph).filter(|_| matches!(piece.curve, Curve::Line { .. }));
        Some(match (line(a), a.round(graph), b.round(graph), &b.curve) {
            (Some(line), _, Some(round), _) => beside(line, round.center).map(Operator::Gap).equals(round.radius),
            (Some(line), _, _, Curve::Ellipse { center, width, height, angle }) => {
                let normal = (line[1] - line[0]).unit().left().turned(Point2::heading(-Term::new(graph, *angle)));
                let reach =
                    Point2 { x: normal.x * Term::new(graph, *width), y: normal.y * Term::new(graph, *height) }.length();
                beside(line, Point2::new(graph, *center)).map(Operator::Gap).equals(reach * 0.5)
            }
            (_, Some(a), Some(b), _) => {
                let apart = (a.center - b.center).length();
                let is_outside = (apart - a.radius.with(Operator::Max, b.radius)).drawn() >= 0.0;
                apart.equals(if is_outside { a.radius + b.radius } else { (a.radius - b.radius).map(Operator::Gap) })
            }
            _ => return None,
        })
    }

    fn tangent(&mut self, a: &Piece, b: &Piece, span: Span) -> Result<Term<'a>> {
        let pairs = a.ends(self.graph).zip(b.ends(self.graph)).into_iter();
        let pairs: Vec<_> = pairs.flat_map(|(a, b)| [(a[0], b[0]), (a[0], b[1]), (a[1], b[0]), (a[1], b[1])]).collect();
        let is_fixed = |point: Point2| !point.x.is_unknown() && !point.y.is_unknown();
        let is_shared = |a: Point2, b: Point2| {
            self.keys(a.scalars()) == self.keys(b.scalars()) || (is_fixed(a) && is_fixed(b) && meet(a, b))
        };
        // Of two joints, as between an arc and the line that closes it, the one drawn nearer to smooth is meant.
        let joints = pairs.iter().filter(|(a, b)| is_shared(a.point, b.point));
        let kink = |(a, b): &&(super::figure::End, super::figure::End)| a.heading.cross(b.heading).drawn().abs();
        if let Some((a, b)) = joints.min_by(|x, y| kink(x).total_cmp(&kink(y))) {
            return Ok(aligned(a.heading, b.heading));
        }
        let own_node = |term: Term<'a>| term.with(Operator::And, term);
        let joint = |(a, b): &(super::figure::End<'a>, super::figure::End<'a>)| {
            let condition = own_node(aligned(a.heading, b.heading)).scalar.node()?;
            Some(Joint { ends: [a.point.scalars(), b.point.scalars()], condition })
        };
        let joints: Vec<Joint> = pairs.iter().filter_map(joint).collect();
        let touching = self.touching(a, b).or_else(|| self.touching(b, a));
        let stand_in = || {
            Some(Term::new(self.graph, Scalar { source: Source::Node(joints.first()?.condition), sort: Sort::Bool }))
        };
        let condition = own_node(touching.or_else(stand_in).ok_or_else(|| no_tangent(&span.into()))?);
        if let Some(node) = condition.scalar.node() {
            self.relations.tangents.push(Tangent {
                node,
                joints,
                is_settled: touching.is_some(),
                origin: self.origin(span),
            });
        }
        Ok(condition)
    }

    fn keys(&self, point: [Scalar; 2]) -> [Key; 2] {
        point.map(|scalar| match self.graph.borrow().unaliased(scalar).source {
            Source::Constant(value) => Key::Constant((value + 0.0).to_bits()),
            Source::Node(node) => Key::Node(node),
        })
    }

    pub(in crate::eval) fn join_tangents(&mut self) {
        if self.relations.tangents.is_empty() {
            return;
        }
        let mut parents: Map<Key, Key> = Map::default();
        let root = |parents: &Map<Key, Key>, key: Key| {
            std::iter::successors(Some(key), |key| parents.get(key).copied()).last()
        };
        for constraint in &self.constraints {
            let graph = self.graph.borrow();
            for part in graph.conjuncts(constraint.condition) {
                if let Some((Operator::Equal, sides)) = graph.application(part)
                    && let [Some(a), Some(b)] = self.keys(sides).map(|key| root(&parents, key))
                    && a != b
                {
                    parents.insert(b, a);
                }
            }
        }
        let mut tangents = std::mem::take(&mut self.relations.tangents);
        for tangent in &mut tangents {
            let roots = |point| self.keys(point).map(|key| root(&parents, key));
            if let Some(joint) = tangent.joints.iter().find(|joint| roots(joint.ends[0]) == roots(joint.ends[1])) {
                self.graph.borrow_mut().redirect(tangent.node, joint.condition);
                tangent.is_settled = true;
            }
        }
        self.relations.tangents = tangents;
    }

    pub(in crate::eval) fn check_tangents(&self) -> Result<()> {
        self.relations
            .tangents
            .iter()
            .find(|tangent| !tangent.is_settled)
            .map_or(Ok(()), |tangent| Err(no_tangent(&tangent.origin)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Constant(u64),
    Node(NodeId),
}

fn no_tangent(origin: &Origin) -> crate::diagnostic::Diagnostic {
    unfit("these curves can be tangent only at an end that they share", "give them an end point in common", origin.span)
        .at(origin)
}
