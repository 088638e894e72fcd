//! Profiles and paths as plain curves on a right-handed plane of unit scale.

use glam::{DAffine3, DVec2, DVec3};

use super::super::call::{Answer, Profile};
use super::super::contour::{Contour, Form, Stroke, TOUCHING};
use super::super::outline::Chain;
use super::{Axis, Deed, FaceName, Lineage};
use crate::diagnostic::Result;
use crate::model::Name;

#[derive(Clone, Debug)]
pub enum Figure {
    Line {
        start: DVec2,
        end: DVec2,
    },
    /// Counter-clockwise.
    Arc {
        center: DVec2,
        start: DVec2,
        end: DVec2,
    },
    Circle {
        center: DVec2,
        radius: f64,
    },
    Ellipse {
        center: DVec2,
        major: DVec2,
        minor: DVec2,
    },
    Conic {
        poles: [DVec2; 3],
        rho: f64,
    },
    /// Bézier pieces that share their end poles.
    Beziers {
        poles: Vec<DVec2>,
        degree: usize,
    },
}

#[derive(Clone, Debug)]
pub struct Drawn {
    /// What `FaceName::label` gives for the face that this curve makes.
    pub label: String,
    pub figure: Figure,
}

/// Curves in the order of their chain.
#[derive(Clone, Debug)]
pub struct Loop {
    pub is_hole: bool,
    pub curves: Vec<Drawn>,
}

#[derive(Clone, Debug)]
pub struct Section {
    pub sketch: Option<Name>,
    pub plane: DAffine3,
    pub loops: Vec<Loop>,
}

fn curve_label(from: &Lineage) -> Option<&str> {
    let Lineage::Curve { sketch, curve } = from else { return None };
    curve.after(sketch)
}

impl FaceName {
    /// Tells the faces of one feature apart: the name of a curve within its sketch, or else the role.
    pub fn label(&self) -> &str {
        curve_label(&self.from).unwrap_or(self.role)
    }
}

impl Figure {
    /// A point on it, or the centre of a closed one.
    pub fn anchor(&self) -> DVec2 {
        match self {
            Self::Line { start, .. } | Self::Arc { start, .. } | Self::Conic { poles: [start, ..], .. } => *start,
            Self::Circle { center, .. } | Self::Ellipse { center, .. } => *center,
            Self::Beziers { poles, .. } => poles[0],
        }
    }

    fn stroke(&self) -> Option<Stroke> {
        use std::f64::consts::TAU;
        Some(match *self {
            Self::Line { start, end } => Stroke::line(start, end),
            Self::Arc { center, start, end } => {
                let turn = ((end - center).to_angle() - (start - center).to_angle()).rem_euclid(TAU);
                Stroke { start, end, center, turn }
            }
            Self::Circle { center, radius } => {
                let start = center + DVec2::X * radius;
                Stroke { start, end: start, center, turn: TAU }
            }
            _ => return None,
        })
    }

    /// The point of a line, an arc or a circle at a fraction of its length.
    pub fn at(&self, fraction: f64) -> DVec2 {
        self.stroke().map_or(self.anchor(), |stroke| stroke.at(fraction))
    }

    /// From a line, an arc or a circle.
    pub fn distance(&self, point: DVec2) -> Option<f64> {
        self.stroke().map(|stroke| stroke.distance(point))
    }

    /// `stretch` has one size in both coordinates.
    fn stretched(self, stretch: DVec2) -> Self {
        match self {
            Self::Line { start, end } => Self::Line { start: start * stretch, end: end * stretch },
            Self::Arc { center, start, end } => {
                let (start, end) = if stretch.y < 0.0 { (end, start) } else { (start, end) };
                Self::Arc { center: center * stretch, start: start * stretch, end: end * stretch }
            }
            Self::Circle { center, radius } => Self::Circle { center: center * stretch, radius: radius * stretch.x },
            Self::Ellipse { center, major, minor } => {
                Self::Ellipse { center: center * stretch, major: major * stretch, minor: minor * stretch }
            }
            Self::Conic { poles, rho } => Self::Conic { poles: poles.map(|pole| pole * stretch), rho },
            Self::Beziers { poles, degree } => {
                Self::Beziers { poles: poles.into_iter().map(|pole| pole * stretch).collect(), degree }
            }
        }
    }
}

fn drawn(contour: &Contour) -> Drawn {
    let figure = match &contour.form {
        Form::Stroke(stroke) if stroke.turn == 0.0 => Figure::Line { start: stroke.start, end: stroke.end },
        Form::Stroke(stroke) if stroke.start.distance(stroke.end) < TOUCHING => {
            Figure::Circle { center: stroke.center, radius: stroke.radius() }
        }
        Form::Stroke(stroke) => {
            let (start, end) = if stroke.turn > 0.0 { (stroke.start, stroke.end) } else { (stroke.end, stroke.start) };
            Figure::Arc { center: stroke.center, start, end }
        }
        Form::Ellipse { center, major, minor } => Figure::Ellipse { center: *center, major: *major, minor: *minor },
        Form::Beziers { poles, weights, degree } => match (&poles[..], &weights[..]) {
            (&[start, apex, end], &[_, weight, _]) if *degree == 2 => {
                Figure::Conic { poles: [start, apex, end], rho: weight / (1.0 + weight) }
            }
            _ => Figure::Beziers { poles: poles.clone(), degree: *degree },
        },
    };
    Drawn { label: curve_label(&contour.lineage).unwrap_or_default().into(), figure }
}

impl Section {
    /// `plane` may mirror and scale.
    pub fn new(plane: DAffine3, loops: Vec<Loop>) -> Self {
        let (x, z) = (plane.x_axis.normalize(), plane.z_axis.normalize());
        let stretch = DVec2::new(1.0, plane.matrix3.determinant().signum()) * plane.x_axis.length();
        let curve = |curve: Drawn| Drawn { figure: curve.figure.stretched(stretch), ..curve };
        let loops = loops.into_iter().map(|own| Loop { curves: own.curves.into_iter().map(curve).collect(), ..own });
        Self { sketch: None, plane: DAffine3::from_cols(x, z.cross(x), z, plane.translation), loops: loops.collect() }
    }

    fn of_chains(plane: DAffine3, chains: &[(bool, &Chain)]) -> Self {
        let sketch = chains.iter().flat_map(|(_, chain)| &chain.contours).find_map(|contour| match &contour.lineage {
            Lineage::Curve { sketch, .. } => Some(sketch.clone()),
            _ => None,
        });
        let own = |(is_hole, chain): &(bool, &Chain)| Loop {
            is_hole: *is_hole,
            curves: chain.contours.iter().map(drawn).collect(),
        };
        Self { sketch, ..Self::new(plane, chains.iter().map(own).collect()) }
    }

    /// A chain runs as its first curve does, and a round figure counter-clockwise, so the plane is seen from the side
    /// that keeps the chain's direction.
    pub(super) fn directed(plane: DAffine3, chain: &Chain) -> Self {
        let is_clockwise = matches!(&chain.contours[0].form, Form::Stroke(stroke) if stroke.turn < 0.0);
        let side = if is_clockwise == (plane.matrix3.determinant() < 0.0) { 1.0 } else { -1.0 };
        Self::of_chains(plane * DAffine3::from_scale(DVec3::ONE.with_z(side)), &[(false, chain)])
    }

    pub fn curves(&self) -> impl Iterator<Item = &Drawn> {
        self.loops.iter().flat_map(|own| &own.curves)
    }

    pub fn place(&self, point: DVec2) -> DVec3 {
        self.plane.transform_point3(point.extend(0.0))
    }
}

impl Deed<'_> {
    pub fn sections(&self, name: &str) -> Result<Vec<Section>> {
        let Answer::Profiles(profiles) = self.answer(name)? else { return Err(self.unresolved(name)) };
        let section = |profile: &Profile| {
            let mut chains = Vec::new();
            for patch in &profile.patches {
                let region =
                    patch.region.as_ref().ok_or_else(|| self.refusal("its profile is a face, not a sketch"))?;
                chains.extend(region.loops().enumerate().map(|(position, chain)| (position > 0, chain)));
            }
            Ok(Section::of_chains(self.frame * profile.plane, &chains))
        };
        profiles.iter().map(section).collect()
    }

    pub fn profile(&self) -> Result<Section> {
        self.sections("profile")?.pop().ok_or_else(|| self.unresolved("profile"))
    }

    /// With its start, and the way that it leaves there.
    pub fn path(&self) -> Result<(Section, Axis)> {
        let Answer::Path(path) = self.answer("path")? else { return Err(self.unresolved("path")) };
        let heading = match &path.chain.contours[0].form {
            Form::Stroke(stroke) => stroke.heading(0.0),
            Form::Ellipse { minor, .. } => *minor,
            Form::Beziers { poles, .. } => poles[1] - poles[0],
        };
        let (plane, origin) = (self.frame * path.plane, path.chain.ends()[0].extend(0.0));
        let start = Axis { origin, direction: heading.extend(0.0) }.transformed(plane);
        Ok((Section::of_chains(plane, &[(false, &path.chain)]), start))
    }
}
