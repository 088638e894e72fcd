//! Planes, axes, directions and points, in the coordinates of the part.

use glam::{DAffine3, DMat3, DVec3};

use super::Regen;
use super::select::{SMALL_ANGLE, Selection, malformed, plural, unfit};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::kernel::{Circle, Part, SurfaceKind};
use crate::limits;
use crate::model::{
    Argument, Content, Curve, Derivation, Entity, Name, Operator, Placement, Reference, Scalar, SketchCurve, Standard,
};

/// Where a reference is used.
#[derive(Clone)]
pub struct Site {
    pub frame: DAffine3,
    pub user: Name,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub origin: DVec3,
    pub direction: DVec3,
}

impl From<Circle> for Axis {
    fn from(circle: Circle) -> Self {
        Self { origin: circle.center, direction: circle.normal }
    }
}

impl Axis {
    pub fn is_parallel(self, other: Self) -> bool {
        self.direction.cross(other.direction).length() < SMALL_ANGLE
    }

    /// They may point either way.
    pub fn coincides(self, other: Self) -> bool {
        self.is_parallel(other) && self.direction.cross(other.origin - self.origin).length() < 1e-6
    }

    pub fn transformed(self, by: DAffine3) -> Self {
        Self { origin: by.transform_point3(self.origin), direction: by.transform_vector3(self.direction).normalize() }
    }

    /// Exact at quarter turns.
    pub fn rotation(self, degrees: f64) -> DAffine3 {
        let (sine, cosine) = (Operator::Sin.apply(degrees, 0.0), Operator::Cos.apply(degrees, 0.0));
        let turned = |v: DVec3| {
            v * cosine + self.direction.cross(v) * sine + self.direction * self.direction.dot(v) * (1.0 - cosine)
        };
        let matrix = DMat3::from_cols(turned(DVec3::X), turned(DVec3::Y), turned(DVec3::Z));
        DAffine3::from_mat3_translation(matrix, self.origin - matrix * self.origin)
    }
}

pub fn reflection(plane: DAffine3) -> DAffine3 {
    plane * DAffine3::from_scale(DVec3::new(1.0, 1.0, -1.0)) * plane.inverse()
}

/// `x` need not be perpendicular to `z`.
pub fn frame(origin: DVec3, z: DVec3, x: DVec3) -> Option<DAffine3> {
    let y = z.cross(x.normalize_or_zero());
    let y = y.try_normalize().filter(|_| y.length() > SMALL_ANGLE)?;
    Some(DAffine3::from_cols(y.cross(z), y, z, origin))
}

/// The frame of a flat face, which depends on its plane and the enclosing frame alone.
pub fn face_frame(point: DVec3, normal: DVec3, enclosing: DAffine3) -> DAffine3 {
    let origin = enclosing.translation + normal * normal.dot(point - enclosing.translation);
    let level = enclosing.z_axis.cross(normal);
    frame(origin, normal, if level.length() > SMALL_ANGLE { level } else { enclosing.x_axis }).unwrap_or(enclosing)
}

fn degenerate(what: &str) -> Diagnostic {
    unfit(format!("this datum is not defined: {what}"), "check the values that it is made from")
}

fn unit(vector: DVec3) -> Result<DVec3> {
    vector.try_normalize().filter(|_| vector.length() > 1e-9).ok_or_else(|| degenerate("its direction has no length"))
}

impl<'m> Regen<'m> {
    fn finite(&self, scalar: Scalar) -> Result<f64> {
        let value = self.graph.value(scalar);
        (value.abs() <= limits::LARGEST_SIZE).then_some(value).ok_or_else(|| {
            Diagnostic::new(Code::Size, format!("{} is not finite, or is too large", self.graph.show(scalar)))
                .hint("a part lies within 10 km of its origin")
        })
    }

    pub(super) fn number(&self, argument: &Argument) -> Result<f64> {
        self.finite(argument.as_scalar().ok_or_else(malformed)?)
    }

    fn vector(&self, scalars: &[Scalar]) -> Result<DVec3> {
        let coordinate = |axis: usize| scalars.get(axis).map_or(Ok(0.0), |scalar| self.finite(*scalar));
        Ok(DVec3::new(coordinate(0)?, coordinate(1)?, coordinate(2)?))
    }

    pub(super) fn placed(&self, placement: &Placement, site: &Site) -> Result<DAffine3> {
        let mut site = site.clone();
        if let Some(on) = &placement.on {
            site.frame = self.plane(on, &site)?;
        }
        if let Some(at) = &placement.at {
            site.frame.translation = self.point(at, &site)?;
        }
        let Some(turn) = &placement.turn else { return Ok(site.frame) };
        let direction = turn.about.as_ref().map_or(Ok(site.frame.z_axis), |about| self.direction(about, &site))?;
        Ok(Axis { origin: site.frame.translation, direction }.rotation(self.number(&turn.angle)?) * site.frame)
    }

    /// The frame that a feature or a sketch was placed in, and its name in the tree if it is a pattern's copy.
    pub(super) fn frame_of(&self, name: &Name) -> Result<(DAffine3, Name)> {
        self.frame_inside(name, 0)
    }

    /// In the frame of the placed part whose name is the first `done` bytes of this one.
    fn frame_inside(&self, name: &Name, done: usize) -> Result<(DAffine3, Name)> {
        let outermost = name
            .prefixes()
            .filter(|prefix| prefix.as_str().len() > done)
            .filter_map(|prefix| self.poses.get_key_value(&prefix))
            .last();
        if let Some((member, pose)) = outermost {
            let (inner, original) =
                self.frame_inside(&name.moved(member, &pose.built_as), pose.built_as.as_str().len())?;
            return Ok((pose.frame * inner, original));
        }
        if let Some(frame) = self.frames.get(name) {
            return Ok((*frame, name.clone()));
        }
        let Some((to, copy)) = name.prefixes().find_map(|prefix| self.copies.get_key_value(&prefix)) else {
            let error = Diagnostic::new(Code::LostReference, format!("`{name}` is not in the tree before this"));
            return Err(error.hint("it may be suppressed; suppress the features that use it too"));
        };
        let original = Name::new(format!("{}{}", copy.of, name.after(to).unwrap_or_default()).trim_start_matches('.'));
        self.frame_inside(&original, done).map(|(frame, original)| (copy.motion * frame, original))
    }

    /// A sketch that is passed into a placed feature goes with it, as it does with a placed `extrude`.
    pub(super) fn sketch(&self, name: &Name, site: &Site) -> Result<(DAffine3, &'m [SketchCurve], Name)> {
        let (frame, original) = self.frame_of(name)?;
        let Some(Content::Sketch { curves }) = self.nodes.get(&original).map(|node| &node.content) else {
            return Err(malformed());
        };
        let common = self.common_frame(name, site);
        Ok((if common == site.frame { frame } else { site.frame * common.inverse() * frame }, curves, original))
    }

    /// The frame of the innermost feature that holds both `name` and its user.
    pub(super) fn common_frame(&self, name: &Name, site: &Site) -> DAffine3 {
        let group = site.user.parent().prefixes().find(|group| name.is_within(group));
        group.and_then(|group| Some(self.frame_of(&group).ok()?.0)).unwrap_or(DAffine3::IDENTITY)
    }

    fn site_within(&self, feature: &Argument, site: &Site) -> Result<Site> {
        let Some(Reference::Feature(name)) = feature.as_reference() else { return Err(malformed()) };
        Ok(Site { frame: self.frame_of(name)?.0, user: name.child("_"), span: site.span })
    }

    fn derivation(argument: &Argument) -> Option<(Derivation, &[Argument])> {
        match argument.as_reference()? {
            Reference::Derived { by, operands } if !by.selects() && operands.len() == by.arity() => {
                Some((*by, operands))
            }
            _ => None,
        }
    }

    pub(super) fn point(&self, argument: &Argument, site: &Site) -> Result<DVec3> {
        if let Argument::Vector(scalars) = argument {
            return Ok(site.frame.transform_point3(self.vector(scalars)?));
        }
        match Self::derivation(argument) {
            Some((Derivation::Within, [feature, datum])) => self.point(datum, &self.site_within(feature, site)?),
            Some((Derivation::Center, [of])) if self.is_point(of) => self.point(of, site),
            Some((Derivation::Center, [of])) => center(&self.select(of, site)?),
            Some((Derivation::Piercing, [axis, plane])) => {
                let (axis, plane) = (self.axis(axis, site)?, self.plane(plane, site)?);
                let rise = Some(axis.direction.dot(plane.z_axis)).filter(|rise| rise.abs() > SMALL_ANGLE);
                let rise = rise.ok_or_else(|| degenerate("the axis is parallel to the plane"))?;
                Ok(axis.origin + axis.direction * (plane.translation - axis.origin).dot(plane.z_axis) / rise)
            }
            _ => match self.select(argument, site)? {
                corners if corners.entity == Entity::Vertex && corners.items.len() == 1 => center(&corners),
                several => Err(one_needed(&several, "one corner")),
            },
        }
    }

    pub(super) fn is_point(&self, argument: &Argument) -> bool {
        match Self::derivation(argument) {
            Some((Derivation::Within, [_, datum])) => self.is_point(datum),
            Some((by, _)) => matches!(by, Derivation::Center | Derivation::Piercing),
            None => matches!(argument, Argument::Vector(_)),
        }
    }

    pub(super) fn plane(&self, argument: &Argument, site: &Site) -> Result<DAffine3> {
        let standard = |x, y, z| Ok(site.frame * DAffine3::from_cols(x, y, z, DVec3::ZERO));
        match (argument.as_reference(), Self::derivation(argument)) {
            (Some(Reference::Standard(Standard::Xy)), _) => Ok(site.frame),
            (Some(Reference::Standard(Standard::Yz)), _) => standard(DVec3::Y, DVec3::Z, DVec3::X),
            (Some(Reference::Standard(Standard::Xz)), _) => standard(DVec3::X, DVec3::Z, -DVec3::Y),
            (Some(Reference::Feature(sketch)), _) => {
                // The sketch of a mirrored feature has a mirrored frame, which must not mirror what stands on it.
                let plane = self.sketch(sketch, site)?.0;
                Ok(DAffine3::from_cols(plane.x_axis, plane.z_axis.cross(plane.x_axis), plane.z_axis, plane.translation))
            }
            (Some(Reference::Placed { plane, placement }), _) => {
                self.placed(placement, &Site { frame: self.plane(plane, site)?, ..site.clone() })
            }
            (_, Some((Derivation::Within, [feature, datum]))) => self.plane(datum, &self.site_within(feature, site)?),
            (_, Some((Derivation::Reversed, [plane]))) => {
                Ok(self.plane(plane, site)? * DAffine3::from_scale(DVec3::new(1.0, -1.0, -1.0)))
            }
            (_, Some((Derivation::Plane, [base, offset]))) => {
                Ok(self.plane(base, site)? * DAffine3::from_translation(DVec3::Z * self.number(offset)?))
            }
            (_, Some((Derivation::PlaneThrough, [a, b, c]))) => {
                let (a, b, c) = (self.point(a, site)?, self.point(b, site)?, self.point(c, site)?);
                unit((b - a).cross(c - a))
                    .ok()
                    .and_then(|z| frame(a, z, b - a))
                    .ok_or_else(|| degenerate("the three points lie on one line"))
            }
            (_, Some((Derivation::Midplane, [a, b]))) => {
                let (a, b) = (self.plane(a, site)?, self.plane(b, site)?);
                let half = DAffine3::from_translation(DVec3::Z * a.z_axis.dot(b.translation - a.translation) / 2.0);
                (a.z_axis.cross(b.z_axis).length() < SMALL_ANGLE)
                    .then(|| a * half)
                    .ok_or_else(|| degenerate("the two planes are not parallel"))
            }
            (_, Some((Derivation::Frame, [origin, z, x]))) => {
                let (origin, z) = (self.point(origin, site)?, self.direction(z, site)?);
                let is_default = matches!(x.as_reference(), Some(Reference::Standard(Standard::X)));
                let fallback = is_default.then(|| frame(origin, z, site.frame.y_axis)).flatten();
                frame(origin, z, self.direction(x, site)?).or(fallback).ok_or_else(|| degenerate("`x` runs along `z`"))
            }
            _ => self.face_plane(&self.select(argument, site)?, site),
        }
    }

    pub(super) fn face_plane(&self, faces: &Selection, site: &Site) -> Result<DAffine3> {
        let first = faces.patches().next().filter(|_| faces.entity == Entity::Face).ok_or_else(malformed)?;
        for patch in faces.patches() {
            if patch.surface()?.kind != SurfaceKind::Plane {
                return Err(unfit("this face is not flat", "use a flat face, or a plane such as `plane(XZ, 5 mm)`"));
            } else if !super::boolean::on_one_surface(first, patch)? {
                return Err(one_needed(faces, "one plane"));
            }
        }
        let middle = first.surface()?.middle;
        Ok(face_frame(middle.point, middle.normal, site.frame))
    }

    pub(super) fn axis(&self, argument: &Argument, site: &Site) -> Result<Axis> {
        let standard = |direction| Ok(Axis { origin: site.frame.translation, direction });
        match (argument.as_reference(), Self::derivation(argument)) {
            (Some(Reference::Standard(Standard::X)), _) => standard(site.frame.x_axis),
            (Some(Reference::Standard(Standard::Y)), _) => standard(site.frame.y_axis),
            (Some(Reference::Standard(Standard::Z)), _) => standard(site.frame.z_axis),
            (Some(Reference::Curve { sketch, curve }), _) => {
                let (plane, curves, original) = self.sketch(sketch, site)?;
                let wanted = curve.moved(sketch, &original);
                let Some(Curve::Line { start, end }) =
                    curves.iter().find(|drawn| drawn.name == wanted).map(|drawn| &drawn.curve)
                else {
                    return Err(malformed());
                };
                let (start, end) = (self.vector(start)?, self.vector(end)?);
                Ok(Axis { origin: start, direction: unit(end - start)? }.transformed(plane))
            }
            (_, Some((Derivation::Within, [feature, datum]))) => self.axis(datum, &self.site_within(feature, site)?),
            (_, Some((Derivation::Reversed, [axis]))) => {
                self.axis(axis, site).map(|axis| Axis { direction: -axis.direction, ..axis })
            }
            (_, Some((Derivation::Axis, [origin, direction]))) => {
                Ok(Axis { origin: self.point(origin, site)?, direction: self.direction(direction, site)? })
            }
            (_, Some((Derivation::AxisThrough, [a, b]))) => {
                let origin = self.point(a, site)?;
                Ok(Axis { origin, direction: unit(self.point(b, site)? - origin)? })
            }
            (_, Some((Derivation::AxisBetween, [a, b]))) => {
                let (a, b) = (self.plane(a, site)?, self.plane(b, site)?);
                let direction =
                    unit(a.z_axis.cross(b.z_axis)).map_err(|_| degenerate("the two planes are parallel"))?;
                let across = a.z_axis.cross(direction);
                Ok(Axis {
                    origin: a.translation + across * b.z_axis.dot(b.translation - a.translation) / b.z_axis.dot(across),
                    direction,
                })
            }
            _ => common_axis(&self.select(argument, site)?, site),
        }
    }

    pub(super) fn direction(&self, argument: &Argument, site: &Site) -> Result<DVec3> {
        use Derivation::{Frame, Midplane, Plane, PlaneThrough, Reversed, Within};
        match (argument.as_reference(), Self::derivation(argument)) {
            _ if let Argument::Vector(scalars) = argument => unit(site.frame.transform_vector3(self.vector(scalars)?)),
            (_, Some((Within, [feature, datum]))) => self.direction(datum, &self.site_within(feature, site)?),
            (_, Some((Reversed, [inner]))) => Ok(-self.direction(inner, site)?),
            _ if self.is_point(argument) => unit(self.point(argument, site)? - site.frame.translation),
            (
                Some(
                    Reference::Standard(Standard::Xy | Standard::Yz | Standard::Xz)
                    | Reference::Feature(_)
                    | Reference::Placed { .. },
                ),
                _,
            )
            | (_, Some((Plane | PlaneThrough | Midplane | Frame, _))) => Ok(self.plane(argument, site)?.z_axis),
            (Some(reference), _) if !reference.selects() => Ok(self.axis(argument, site)?.direction),
            _ => {
                let picked = self.select(argument, site)?;
                let is_flat = picked.entity == Entity::Face
                    && picked.patches().any(|patch| patch.surface().is_ok_and(|s| s.kind == SurfaceKind::Plane));
                Ok(if is_flat { self.face_plane(&picked, site)?.z_axis } else { common_axis(&picked, site)?.direction })
            }
        }
    }
}

fn one_needed(several: &Selection, what: &str) -> Diagnostic {
    let message = format!("this is {} {}, where {what} is needed", several.items.len(), plural(several.entity));
    unfit(message, "pick one with `.near(point)`, `.piece(0)` or a filter")
}

fn center(of: &Selection) -> Result<DVec3> {
    let shapes = of.shapes()?;
    if of.entity == Entity::Vertex {
        return Ok(of.points()?.iter().sum::<DVec3>() / shapes.len() as f64);
    }
    if of.entity == Entity::Edge {
        let centers = shapes
            .iter()
            .map(|edge| Ok(edge.as_circle()?.map(|circle| circle.center)))
            .collect::<Result<Option<Vec<_>>>>()?;
        if let Some(centers) = centers.filter(|centers| centers.iter().all(|center| center.distance(centers[0]) < 1e-6))
        {
            return centers.first().copied().ok_or_else(malformed);
        }
    }
    Ok(of.compound()?.centroid(if of.entity == Entity::Face { Part::Face } else { Part::Edge })?)
}

/// It points along the frame's +Z if it has a part in Z at all; or else along +Y; or else along +X.
fn common_axis(picked: &Selection, site: &Site) -> Result<Axis> {
    let mut axes = Vec::new();
    for &item in &picked.items {
        let shape = picked.shape(item)?;
        let axis = match picked.entity {
            Entity::Face => picked.body.faces[item].patch.axis()?,
            Entity::Edge => match shape.as_line()? {
                Some([start, end]) => Some(Axis { origin: (start + end) / 2.0, direction: unit(end - start)? }),
                None => shape.as_circle()?.map(Axis::from),
            },
            Entity::Vertex => None,
        };
        axes.push(axis.ok_or_else(|| unfit("this has no axis", "use a round face, or a straight or circular edge"))?);
    }
    let first = *axes.first().ok_or_else(malformed)?;
    if !axes.iter().all(|other| first.coincides(*other)) {
        return Err(one_needed(picked, "one axis"));
    }
    let parts = [site.frame.z_axis, site.frame.y_axis, site.frame.x_axis].map(|axis| axis.dot(first.direction));
    let direction = first.direction * parts.into_iter().find(|part| part.abs() > SMALL_ANGLE).unwrap_or(1.0).signum();
    Ok(Axis { origin: first.origin + direction * direction.dot(site.frame.translation - first.origin), direction })
}
