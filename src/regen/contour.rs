//! Sketch curves as numbers, and the plane geometry that profiles need.

use std::cell::RefCell;
use std::f64::consts::TAU;

use glam::{DAffine3, DVec2, DVec3};

use super::naming::Lineage;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::kernel::{self, Kernel, Shape};
use crate::limits;
use crate::model::{Curve, Graph, Name, Point2, Scalar, SketchCurve, Sort, spline_segments};

/// Ends this close are one point.
pub const TOUCHING: f64 = 1e-6;

/// A line or an arc.
#[derive(Clone, Copy, Debug)]
pub struct Stroke {
    pub start: DVec2,
    pub end: DVec2,
    pub center: DVec2,
    /// In radians, counter-clockwise. It is 0 for a line.
    pub turn: f64,
}

impl Stroke {
    pub fn line(start: DVec2, end: DVec2) -> Self {
        Self { start, end, center: start, turn: 0.0 }
    }

    pub fn radius(self) -> f64 {
        self.start.distance(self.center)
    }

    pub fn at(self, fraction: f64) -> DVec2 {
        if self.turn == 0.0 {
            return self.start.lerp(self.end, fraction);
        }
        self.center + DVec2::from_angle(self.turn * fraction).rotate(self.start - self.center)
    }

    pub fn heading(self, fraction: f64) -> DVec2 {
        let along =
            if self.turn == 0.0 { self.end - self.start } else { (self.at(fraction) - self.center).perp() * self.turn };
        along.normalize_or_zero()
    }

    /// The fraction of the way at which it is nearest to `point`.
    pub fn nearest(self, point: DVec2) -> f64 {
        if self.turn == 0.0 {
            let chord = self.end - self.start;
            return ((point - self.start).dot(chord) / chord.length_squared().max(1e-300)).clamp(0.0, 1.0);
        }
        let (middle, toward) = (self.at(0.5) - self.center, point - self.center);
        (0.5 + middle.perp_dot(toward).atan2(middle.dot(toward)) / self.turn).clamp(0.0, 1.0)
    }

    pub fn distance(self, point: DVec2) -> f64 {
        self.at(self.nearest(point)).distance(point)
    }

    /// How far it reaches along the unit vector `direction`.
    pub fn reach(self, direction: DVec2) -> f64 {
        let bulge = self.at(self.nearest(self.center + direction * self.radius()));
        [self.start, self.end, bulge].map(|point| point.dot(direction)).into_iter().fold(f64::MIN, f64::max)
    }

    /// The angle that it turns through as seen from `point`.
    pub fn winding(self, point: DVec2) -> f64 {
        let (from, to) = (self.start - point, self.end - point);
        let angle = from.perp_dot(to).atan2(from.dot(to));
        if self.turn == 0.0 || point.distance(self.center) >= self.radius() {
            return angle;
        }
        TAU.copysign(self.turn) - (-angle * self.turn.signum()).rem_euclid(TAU).copysign(self.turn)
    }

    /// The area between it and the origin, positive counter-clockwise.
    pub fn area(self) -> f64 {
        (self.start.perp_dot(self.end) + self.radius().powi(2) * (self.turn - self.turn.sin())) / 2.0
    }

    /// Points where the two touch or cross. If they overlap, there is one among them.
    pub fn contacts(self, other: Self) -> impl Iterator<Item = DVec2> {
        let on_circle = |base: DVec2, along: DVec2, arc: Self| {
            let foot = base + along * along.dot(arc.center - base);
            let excess = arc.radius() - foot.distance(arc.center);
            // Tangent curves meet once; rounding must not make that two points.
            let half = if excess < TOUCHING { 0.0 } else { (excess * (2.0 * arc.radius() - excess)).sqrt() };
            [foot + along * half, foot - along * half]
        };
        let crossings = match (self.turn == 0.0, other.turn == 0.0) {
            (true, true) => {
                let (own, others) = (self.end - self.start, other.end - other.start);
                [self.start + own * ((other.start - self.start).perp_dot(others) / own.perp_dot(others)); 2]
            }
            (true, false) => on_circle(self.start, self.heading(0.0), other),
            (false, true) => on_circle(other.start, other.heading(0.0), self),
            (false, false) => {
                let apart = other.center - self.center;
                let level = (self.radius().powi(2) - other.radius().powi(2)) / apart.length_squared();
                on_circle(self.center + apart * (level + 1.0) / 2.0, apart.perp().normalize_or_zero(), self)
            }
        };
        let own_points = [self, other].into_iter().flat_map(|stroke| [stroke.start, stroke.at(0.5), stroke.end]);
        let is_on_both = move |point: &DVec2| self.distance(*point) < TOUCHING && other.distance(*point) < TOUCHING;
        crossings.into_iter().chain(own_points).filter(is_on_both)
    }
}

#[derive(Clone, Debug)]
pub enum Form {
    Stroke(Stroke),
    Ellipse {
        center: DVec2,
        major: DVec2,
        minor: DVec2,
    },
    /// Bézier pieces that share their end poles.
    Beziers {
        poles: Vec<DVec2>,
        weights: Vec<f64>,
        degree: usize,
    },
}

#[derive(Clone, Debug)]
pub struct Contour {
    pub form: Form,
    pub lineage: Lineage,
    pub span: Span,
}

fn bezier_at(poles: &[DVec2], weights: &[f64], t: f64) -> DVec2 {
    let mut points: Vec<DVec3> = poles.iter().zip(weights).map(|(pole, weight)| pole.extend(1.0) * *weight).collect();
    for count in (1..points.len()).rev() {
        (0..count).for_each(|index| points[index] = points[index].lerp(points[index + 1], t));
    }
    points[0].truncate() / points[0].z
}

impl Contour {
    /// A `point` has none.
    pub fn new(sketch: &Name, drawn: &SketchCurve, graph: &Graph) -> Result<Option<Self>> {
        let fault =
            |message: &str, hint: &str| Diagnostic::new(Code::Size, message).label(drawn.span, "this curve").hint(hint);
        let is_fair = |scalar: &Scalar| graph.value(*scalar).abs() <= limits::LARGEST_SIZE;
        let mut all_fair = true;
        drawn
            .curve
            .arguments()
            .iter()
            .for_each(|(_, argument)| argument.visit(&mut |part| all_fair &= part.scalars().iter().all(is_fair)));
        if !all_fair {
            return Err(fault(
                "a point or size of this curve is not finite, or is beyond 10 km",
                "check the values that it is made from",
            ));
        }
        let at = |point: &[Scalar; 2]| DVec2::from_array(point.map(|scalar| graph.value(scalar)));
        let plain = |poles: Vec<DVec2>, degree| Form::Beziers { weights: vec![1.0; poles.len()], poles, degree };
        let (form, size) = match &drawn.curve {
            Curve::Point(_) => return Ok(None),
            Curve::Line { start, end } => (Form::Stroke(Stroke::line(at(start), at(end))), at(start).distance(at(end))),
            Curve::Arc { center, start, end } => {
                let (center, start, end) = (at(center), at(start), at(end));
                let (from, to) = (start - center, end - center);
                if (from.length() - to.length()).abs() > TOUCHING {
                    let radii = [from, to].map(|spoke| Sort::LENGTH.show(spoke.length())).join(" and ");
                    let hint = "put `~` before a point so that it can move, or use `arc_through` or `arc_angles`";
                    return Err(fault(&format!("the ends of this arc are {radii} from its centre"), hint));
                }
                let turn = from.perp_dot(to).atan2(from.dot(to)).rem_euclid(TAU);
                (Form::Stroke(Stroke { start, end, center, turn }), start.distance(end))
            }
            Curve::Circle { center, diameter } => {
                let start = at(center) + DVec2::X * graph.value(*diameter) / 2.0;
                (Form::Stroke(Stroke { start, end: start, center: at(center), turn: TAU }), graph.value(*diameter))
            }
            Curve::Ellipse { center, width, height, angle } => {
                let (along, [width, height]) = (
                    DVec2::from_angle(graph.value(*angle).to_radians()),
                    [width, height].map(|size| graph.value(*size)),
                );
                let [major, minor] = if width >= height {
                    [along * width, along.perp() * height]
                } else {
                    [along.perp() * height, -along * width]
                };
                (Form::Ellipse { center: at(center), major: major / 2.0, minor: minor / 2.0 }, width.min(height))
            }
            Curve::Conic { start, apex, end, rho } => {
                let weight = graph.value(*rho) / (1.0 - graph.value(*rho));
                let size = if weight.is_finite() && weight > 0.0 { at(start).distance(at(end)) } else { 0.0 };
                (
                    Form::Beziers {
                        poles: [start, apex, end].map(at).into(),
                        weights: vec![1.0, weight, 1.0],
                        degree: 2,
                    },
                    size,
                )
            }
            Curve::Bezier { points } => {
                let size = points.iter().map(|point| at(point).distance(at(&points[0]))).fold(0.0, f64::max);
                (plain(points.iter().map(at).collect(), points.len() - 1), size)
            }
            Curve::Spline { points, closed } => {
                let scratch = RefCell::new(Graph::default());
                let fixed = |point: &[Scalar; 2]| {
                    Point2::new(&scratch, at(point).to_array().map(|value| Scalar::constant(value, Sort::LENGTH)))
                };
                let segments = spline_segments(&points.iter().map(fixed).collect::<Vec<_>>(), *closed);
                let later = segments
                    .iter()
                    .flat_map(|segment| &segment[1..])
                    .map(|pole| DVec2::new(pole.x.value(), pole.y.value()));
                let poles: Vec<DVec2> = [at(&points[0])].into_iter().chain(later).collect();
                let size = f64::from(poles.iter().all(|pole| pole.is_finite()));
                (plain(poles, 3), size)
            }
        };
        if size < limits::SMALLEST_SIZE {
            return Err(fault(
                "this curve has no size, or two of its points are at one place",
                "move its points apart; for a full turn, use `circle`",
            ));
        }
        Ok(Some(Self {
            form,
            lineage: Lineage::Curve { sketch: sketch.clone(), curve: drawn.name.clone() },
            span: drawn.span,
        }))
    }

    pub fn ends(&self) -> [DVec2; 2] {
        match &self.form {
            Form::Stroke(stroke) => [stroke.start, stroke.end],
            Form::Ellipse { center, major, .. } => [*center + *major; 2],
            Form::Beziers { poles, .. } => [poles[0], poles[poles.len() - 1]],
        }
    }

    pub fn reverse(&mut self) {
        match &mut self.form {
            Form::Stroke(stroke) => {
                *stroke = Stroke { start: stroke.end, end: stroke.start, turn: -stroke.turn, ..*stroke }
            }
            Form::Ellipse { minor, .. } => *minor = -*minor,
            Form::Beziers { poles, weights, .. } => {
                poles.reverse();
                weights.reverse();
            }
        }
    }

    /// Closes the gap of rounding between it and the curve before.
    pub fn start_at(&mut self, point: DVec2) {
        match &mut self.form {
            Form::Stroke(stroke) => stroke.start = point,
            Form::Beziers { poles, .. } => poles[0] = point,
            Form::Ellipse { .. } => {}
        }
    }

    /// Exact for lines and arcs; other curves become short lines.
    pub fn strokes(&self) -> Vec<Stroke> {
        let points: Vec<DVec2> = match &self.form {
            Form::Stroke(stroke) => return vec![*stroke],
            Form::Ellipse { center, major, minor } => (0..=256)
                .map(|step| DVec2::from_angle(TAU * f64::from(step) / 256.0))
                .map(|unit| *center + *major * unit.x + *minor * unit.y)
                .collect(),
            Form::Beziers { poles, weights, degree } => {
                let steps = 8 * degree;
                let piece = |first: usize| {
                    (1..=steps).map(move |step| {
                        bezier_at(&poles[first..=first + degree], &weights[first..], step as f64 / steps as f64)
                    })
                };
                [poles[0]].into_iter().chain((0..poles.len() - 1).step_by(*degree).flat_map(piece)).collect()
            }
        };
        points.windows(2).map(|pair| Stroke::line(pair[0], pair[1])).collect()
    }

    /// A spline gives an edge for each piece, since the kernel integrates inexactly across knots.
    pub fn edges(&self, kernel: &Kernel, plane: DAffine3) -> kernel::Result<Vec<Shape>> {
        let place = |point: DVec2| plane.transform_point3(point.extend(0.0));
        let normal = plane.x_axis.cross(plane.y_axis);
        let edge = match &self.form {
            Form::Stroke(line) if line.turn == 0.0 => kernel.line(place(line.start), place(line.end)),
            Form::Stroke(circle) if circle.turn.abs() == TAU => {
                kernel.circle(place(circle.center), normal * circle.turn.signum(), circle.radius())
            }
            Form::Stroke(arc) => kernel.arc([arc.start, arc.at(0.5), arc.end].map(place)),
            Form::Ellipse { center, major, minor } => {
                let (sense, minor_radius) =
                    (major.perp_dot(*minor).signum(), minor.length().min(major.length() * (1.0 - 1e-14)));
                kernel.ellipse(place(*center), normal * sense, place(*center + *major) - place(*center), minor_radius)
            }
            Form::Beziers { poles, weights, degree } => {
                let poles: Vec<DVec3> = poles.iter().copied().map(place).collect();
                let piece =
                    |first: usize| kernel.bezier(&poles[first..=first + degree], &weights[first..=first + degree]);
                return (0..poles.len() - 1).step_by(*degree).map(piece).collect();
            }
        };
        Ok(vec![edge?])
    }
}
