//! One run of a built-in feature. It reads its arguments in its own frame and remembers them, so that a pattern can run
//! it again in another.

use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::Regen;
use super::body::Body;
use super::contour::Contour;
use super::datum::{Axis, Site};
use super::naming::{FaceName, Lineage};
use super::outline::{Chain, Region, chains, regions};
use super::select::{Selection, malformed, unfit};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::hash::Map;
use crate::kernel::{Bounds, Kernel, Shape};
use crate::limits;
use crate::model::{Argument, Entity, Name, NamedArgument, Node, Operation, Reference, Sort};

#[derive(Clone)]
pub struct Profile {
    pub plane: DAffine3,
    pub patches: Vec<ProfilePatch>,
}

/// One connected piece of a profile.
#[derive(Clone)]
pub struct ProfilePatch {
    pub face: Shape,
    /// A face of the body has none.
    pub region: Option<Rc<Region>>,
}

#[derive(Clone)]
pub struct Path {
    pub plane: DAffine3,
    pub chain: Chain,
}

/// In the feature's own frame.
#[derive(Clone)]
pub enum Answer {
    Plane(DAffine3),
    Axis(Axis),
    Vector(DVec3),
    Profiles(Vec<Profile>),
    Path(Path),
    Points(Vec<DVec3>),
    /// Surfaces, faces or curves.
    Shapes(Vec<Shape>),
    /// With the way from the part's coordinates into that frame.
    Picked(Selection, DAffine3),
}

pub type Answers = Map<&'static str, Answer>;

pub struct Call<'r, 'm> {
    pub regen: &'r mut Regen<'m>,
    pub node: &'m Node,
    /// The node's own, or that of its copy.
    pub name: Name,
    pub operation: Operation,
    pub frame: DAffine3,
    pub answers: Answers,
    pub(super) renames: &'r [super::action::Rename],
}

impl<'m> Call<'_, 'm> {
    pub fn kernel(&self) -> Kernel {
        self.regen.kernel.clone()
    }

    pub fn face_name(&self, role: &'static str) -> FaceName {
        FaceName::new(&self.name, role)
    }

    pub fn side_name(&self, from: &Lineage) -> FaceName {
        match from {
            Lineage::Nothing => self.face_name("sides"),
            _ => {
                let original = FaceName { from: from.clone(), ..self.face_name("side") };
                let from = self.renames.iter().fold(original, |name, rename| name.moved(&rename.from, &rename.to)).from;
                FaceName { from, ..self.face_name("side") }
            }
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.given(name).is_ok()
    }

    pub fn given(&self, name: &str) -> Result<&'m NamedArgument> {
        let missing = || {
            Diagnostic::new(Code::Arguments, format!("`{}` also needs `{name}`", self.node.kind()))
                .hint("add it to the feature")
        };
        self.node.arguments().iter().find(|argument| &*argument.name == name).ok_or_else(missing)
    }

    pub fn span(&self, name: &str) -> Span {
        self.given(name).map_or(self.node.origin.span, |given| given.span)
    }

    /// It may be infinite.
    pub fn number(&self, name: &str) -> Result<f64> {
        let scalar = self.given(name)?.value.as_scalar().ok_or_else(malformed)?;
        Some(self.regen.graph.value(scalar))
            .filter(|value| !value.is_nan())
            .ok_or_else(|| self.out_of_range(name, "a number"))
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        Ok(self.number(name)? == 1.0)
    }

    pub fn out_of_range(&self, name: &str, wanted: &str) -> Diagnostic {
        let scalar = self.given(name).ok().and_then(|given| given.value.as_scalar());
        let value = scalar.map_or(String::new(), |scalar| self.regen.graph.show(scalar));
        Diagnostic::new(Code::Size, format!("`{name}` of `{}` must be {wanted}, but is {value}", self.node.kind()))
            .label(self.span(name), format!("this is {value}"))
            .hint("change it, or the values that it comes from")
    }

    pub fn checked(&self, name: &str, wanted: &str, is_right: impl Fn(f64) -> bool) -> Result<f64> {
        Some(self.number(name)?).filter(|value| is_right(*value)).ok_or_else(|| self.out_of_range(name, wanted))
    }

    pub fn size(&self, name: &str) -> Result<f64> {
        self.checked(name, "greater than zero", |size| size > 0.0)?;
        self.checked(name, "between 0.00001 mm and 10 km", |size| {
            (limits::SMALLEST_SIZE..=limits::LARGEST_SIZE).contains(&size)
        })
    }

    pub fn size_or_zero(&self, name: &str) -> Result<f64> {
        if self.checked(name, "zero or more", |size| size >= 0.0)? == 0.0 { Ok(0.0) } else { self.size(name) }
    }

    pub fn signed_size(&self, name: &str) -> Result<f64> {
        self.checked(name, "finite and not zero", |size| {
            (limits::SMALLEST_SIZE..=limits::LARGEST_SIZE).contains(&size.abs())
        })
    }

    /// An angle of revolution. A full turn is exactly 360.
    pub fn turn(&self, name: &str) -> Result<f64> {
        let angle = self
            .checked(name, "at most a full turn, and not zero", |angle| (1e-4..=360.0 + 1e-9).contains(&angle.abs()))?;
        Ok(if angle.abs() > 360.0 - 1e-9 { 360.0_f64.copysign(angle) } else { angle })
    }

    pub fn material(&mut self) -> Result<()> {
        let density = self.checked("density", "greater than zero", |density| density > 0.0 && density.is_finite())?;
        let Argument::Text(name) = &self.given("name")?.value else { return Err(malformed()) };
        let (material, level) = (super::assembly::Material { name: name.clone(), density }, self.regen.part_level());
        self.regen.levels[level].material = Some(material);
        Ok(())
    }

    pub fn is_guide(&self, name: &str) -> bool {
        let feature = self.given(name).ok().and_then(|given| given.value.as_reference()?.feature());
        feature.is_some_and(|feature| self.regen.guides.contains_key(feature)) && !self.selects(name)
    }

    /// Whether the argument is faces, edges or corners.
    pub fn selects(&self, name: &str) -> bool {
        self.given(name).is_ok_and(|given| {
            given.value.as_reference().map_or(matches!(given.value, Argument::List(_)), Reference::selects)
        })
    }

    /// Those of a list, or of a list of lists, in order.
    pub fn points(&mut self, name: &'static str) -> Result<Vec<DVec3>> {
        let resolve = |regen: &Regen<'m>, value: &'m Argument, site: &Site| {
            let point = |point| Ok(site.frame.inverse().transform_point3(regen.point(point, site)?));
            Ok(Answer::Points(listed(value).iter().flat_map(listed).map(point).collect::<Result<_>>()?))
        };
        match self.answer(name, resolve)? {
            Answer::Points(points) => Ok(points),
            _ => Err(malformed()),
        }
    }

    /// Each guide, chain of sketch curves or set of faces in the argument.
    pub fn shapes(&mut self, name: &'static str) -> Result<Vec<Shape>> {
        let resolve = |regen: &Regen<'m>, value: &'m Argument, site: &Site| {
            Ok(Answer::Shapes(listed(value).iter().map(|item| regen.shape(item, site)).collect::<Result<_>>()?))
        };
        match self.answer(name, resolve)? {
            Answer::Shapes(shapes) => Ok(shapes),
            _ => Err(malformed()),
        }
    }

    pub fn shape(&mut self, name: &'static str) -> Result<Shape> {
        let shapes = self.shapes(name)?;
        Ok(self.kernel().compound(&shapes)?)
    }

    /// Around all that `through` must clear, in the feature's frame.
    pub fn surroundings(&self) -> Result<Bounds> {
        let all = self.regen.levels[self.regen.part_level()..]
            .iter()
            .map(|level| level.bounds())
            .collect::<Result<Vec<_>>>()?;
        let bounds = all.into_iter().flatten().reduce(Bounds::join).ok_or_else(|| {
            Diagnostic::new(Code::FeatureFailed, "there is no solid yet to go through")
                .hint("`add` a solid first, or give a distance")
        })?;
        Ok(bounds.transformed(self.frame.inverse()))
    }

    /// A distance from `plane`, along `sign` times its normal, that is past everything.
    pub fn through(&self, plane: DAffine3, sign: f64) -> Result<f64> {
        let bounds = self.surroundings()?.transformed(plane.inverse());
        Ok((bounds.min.z * sign).max(bounds.max.z * sign).max(0.0).ceil() + 1.0)
    }

    fn answer(
        &mut self,
        name: &'static str,
        resolve: impl FnOnce(&Regen<'m>, &'m Argument, &Site) -> Result<Answer>,
    ) -> Result<Answer> {
        if let Some(known) = self.answers.get(name) {
            return Ok(known.clone());
        }
        let given = self.given(name)?;
        self.regen.prepare([&given.value])?;
        let site = Site { frame: self.frame, user: self.name.clone(), span: given.span };
        let answer = resolve(self.regen, &given.value, &site).map_err(|error| error.label(given.span, "used here"))?;
        self.answers.insert(name, answer.clone());
        Ok(answer)
    }

    pub fn plane(&mut self, name: &'static str) -> Result<DAffine3> {
        let mut doubt = None;
        let answer = self.answer(name, |regen, value, site| {
            let plane = regen.plane(value, site)?;
            doubt = regen.slid_plane(value, plane, site);
            Ok(Answer::Plane(site.frame.inverse() * plane))
        })?;
        doubt.into_iter().for_each(|doubt| self.regen.warn(doubt));
        if let Answer::Plane(plane) = answer { Ok(plane) } else { Err(malformed()) }
    }

    pub fn axis(&mut self, name: &'static str) -> Result<Axis> {
        match self.answer(name, |regen, value, site| {
            Ok(Answer::Axis(regen.axis(value, site)?.transformed(site.frame.inverse())))
        })? {
            Answer::Axis(axis) => Ok(axis),
            _ => Err(malformed()),
        }
    }

    pub fn direction(&mut self, name: &'static str) -> Result<DVec3> {
        match self.answer(name, |regen, value, site| {
            Ok(Answer::Vector(site.frame.inverse().transform_vector3(regen.direction(value, site)?)))
        })? {
            Answer::Vector(direction) => Ok(direction),
            _ => Err(malformed()),
        }
    }

    pub fn point(&mut self, name: &'static str) -> Result<DVec3> {
        match self.answer(name, |regen, value, site| {
            Ok(Answer::Vector(site.frame.inverse().transform_point3(regen.point(value, site)?)))
        })? {
            Answer::Vector(point) => Ok(point),
            _ => Err(malformed()),
        }
    }

    /// As they were first found, with the way from there into the feature's frame.
    pub fn first_picked(&mut self, name: &'static str) -> Result<(Selection, DAffine3)> {
        match self
            .answer(name, |regen, value, site| Ok(Answer::Picked(regen.select(value, site)?, site.frame.inverse())))?
        {
            Answer::Picked(selection, inward) => Ok((selection, inward)),
            _ => Err(malformed()),
        }
    }

    /// On the current body. A pattern's copy takes what lies exactly where its original's picks would be.
    pub fn picked(&mut self, name: &'static str, entity: Entity) -> Result<Selection> {
        let (is_copy, body) = (self.answers.contains_key(name), self.regen.body()?);
        let (selection, inward) = self.first_picked(name)?;
        if selection.entity != entity && !selection.items.is_empty() {
            return Err(malformed().label(self.span(name), "here"));
        }
        if !is_copy {
            let error = || {
                unfit(
                    "these belong to another body",
                    "use this feature with `apply`, so that it works on the caller's body",
                )
            };
            return if Rc::ptr_eq(&selection.body, &body) {
                Ok(selection)
            } else {
                Err(error().label(self.span(name), "here"))
            };
        }
        let points: Vec<DVec3> =
            selection.points()?.into_iter().map(|point| (self.frame * inward).transform_point3(point)).collect();
        Selection::at_points(&body, entity, &points, 1e-5)?.ok_or_else(|| {
            Diagnostic::new(
                Code::LostReference,
                format!("the copy `{}` finds no {} where its original had one", self.name, entity.name()),
            )
            .label(self.span(name), "the original used this")
            .hint("repeat the feature that makes it first, or put both in one `feature` and repeat that")
        })
    }

    pub fn profiles(&mut self, name: &'static str, is_list: bool) -> Result<Vec<Profile>> {
        let resolve = |regen: &Regen<'m>, value: &'m Argument, site: &Site| {
            let items = match value {
                Argument::List(items) if is_list => &items[..],
                _ => std::slice::from_ref(value),
            };
            Ok(Answer::Profiles(items.iter().map(|item| regen.profile(item, site)).collect::<Result<_>>()?))
        };
        match self.answer(name, resolve)? {
            Answer::Profiles(profiles) => Ok(profiles),
            _ => Err(malformed()),
        }
    }

    pub fn profile(&mut self) -> Result<Profile> {
        self.profiles("profile", false)?.pop().ok_or_else(malformed)
    }

    pub fn path(&mut self) -> Result<Path> {
        match self.answer("path", |regen, value, site| regen.path(value, site).map(Answer::Path))? {
            Answer::Path(path) => Ok(path),
            _ => Err(malformed()),
        }
    }

    /// A failure in the feature's own terms.
    pub fn failed(&self, problem: &str, hint: &str) -> Diagnostic {
        Diagnostic::new(Code::FeatureFailed, format!("{} {problem}", self.node.title())).hint(hint)
    }

    /// Several solids as one body. They must not overlap.
    pub fn gathered(&self, mut pieces: Vec<Body>) -> Result<Body> {
        if pieces.len() == 1 {
            return pieces.pop().ok_or_else(malformed);
        }
        Ok(Body::gathered(&self.regen.kernel, &pieces.iter().collect::<Vec<_>>())?)
    }
}

pub fn listed(argument: &Argument) -> &[Argument] {
    if let Argument::List(items) = argument { items } else { std::slice::from_ref(argument) }
}

pub fn length(value: f64) -> Arc<str> {
    Sort::LENGTH.show(value).into()
}

impl Regen<'_> {
    /// The curves of a sketch or of a part of one, with their plane in the site's frame.
    fn contours(&self, argument: &Argument, site: &Site) -> Result<Option<(DAffine3, Vec<Contour>)>> {
        let (sketch, group) = match argument.as_reference() {
            Some(Reference::Feature(sketch)) => (sketch, None),
            Some(Reference::Curve { sketch, curve }) => (sketch, Some(curve)),
            _ => return Ok(None),
        };
        let (plane, curves, original) = self.sketch(sketch, site)?;
        let mut contours = Vec::new();
        for drawn in curves {
            let name = drawn.name.moved(&original, sketch);
            if group.map_or(!drawn.guide, |group| name.is_within(group)) {
                let lineage = Lineage::Curve { sketch: sketch.clone(), curve: name };
                contours
                    .extend(Contour::new(sketch, drawn, &self.graph)?.map(|contour| Contour { lineage, ..contour }));
            }
        }
        if contours.is_empty() {
            return Err(Diagnostic::new(Code::Profile, "this sketch draws no curve")
                .hint("`draw` something in it; a `guide` is no part of a profile"));
        }
        Ok(Some((site.frame.inverse() * plane, contours)))
    }

    pub(super) fn path(&self, argument: &Argument, site: &Site) -> Result<Path> {
        let (plane, contours) = self.contours(argument, site)?.ok_or_else(malformed)?;
        match <[Chain; 1]>::try_from(chains(contours)?) {
            Ok([chain]) => Ok(Path { plane, chain }),
            Err(all) => {
                Err(Diagnostic::new(Code::Profile, format!("a path is one chain of curves, but this is {}", all.len()))
                    .hint("join the curves end to end, and make any others a `guide`"))
            }
        }
    }

    /// In the site's frame. A guide goes with a placed feature, as a sketch does.
    fn shape(&self, argument: &Argument, site: &Site) -> Result<Shape> {
        Ok(match argument.as_reference() {
            Some(Reference::Feature(name)) if let Some(guide) = self.guides.get(name) => {
                guide.shape.transformed(self.common_frame(name, site).inverse())?
            }
            Some(Reference::Feature(_) | Reference::Curve { .. }) => {
                self.path(argument, site).and_then(|path| Ok(path.chain.wire(&self.kernel, path.plane)?))?
            }
            _ => self.select(argument, site)?.compound()?.transformed(site.frame.inverse())?,
        })
    }

    fn profile(&self, argument: &Argument, site: &Site) -> Result<Profile> {
        let Some((plane, contours)) = self.contours(argument, site)? else {
            let (faces, inward) = (self.select(argument, site)?, site.frame.inverse());
            let plane = inward * self.face_plane(&faces, site)?;
            let patch = |face: &Shape| Ok(ProfilePatch { face: face.transformed(inward)?, region: None });
            return Ok(Profile { plane, patches: faces.shapes()?.iter().map(patch).collect::<Result<_>>()? });
        };
        let patch = |region: Region| {
            let face = region.face(&self.kernel, plane)?;
            // Lines and arcs were tested exactly; other curves only by their chords.
            let is_exact = region.loops().all(|chain| chain.strokes.len() == chain.contours.len());
            if !is_exact && !face.is_valid()? {
                let error = Diagnostic::new(Code::Profile, "the curves of this profile cross or touch")
                    .label(region.outer.contours[0].span, "near this curve");
                return Err(error.hint("curves may meet only at their ends"));
            }
            Ok(ProfilePatch { face, region: Some(Rc::new(region)) })
        };
        Ok(Profile { plane, patches: regions(chains(contours)?)?.into_iter().map(patch).collect::<Result<_>>()? })
    }
}
