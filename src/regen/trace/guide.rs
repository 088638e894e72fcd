//! The surfaces and curves that a feature was made from.

use glam::{DAffine3, DVec3};

use super::super::call::{Answer, Path};
use super::super::contour::Contour;
use super::super::datum::Site;
use super::super::outline::chains;
use super::super::select::malformed;
use super::super::{Action, Regen, Solid};
use super::Lineage;
use super::{Deed, Section};
use crate::diagnostic::Result;
use crate::model::{Argument, Name, NamedArgument, Operation, Reference};

pub enum Operand<'t> {
    /// In the place where its user needs it.
    Guide(Box<Deed<'t>>),
    Curves(Section),
}

fn listed(argument: &Argument) -> &[Argument] {
    if let Argument::List(items) = argument { items } else { std::slice::from_ref(argument) }
}

impl<'m> Regen<'m> {
    /// The build keeps only a guide's shape, so its places are found again, on the finished body.
    fn guide_action(&self, name: &Name) -> Option<Action<'m>> {
        let (node, frame) =
            (*self.nodes.get(name).filter(|_| self.guides.contains_key(name))?, *self.frames.get(name)?);
        let (site, inward) = (Site { frame, user: name.clone(), span: node.origin.span }, frame.inverse());
        let point = |point| Some(inward.transform_point3(self.point(point, &site).ok()?));
        let answer = |NamedArgument { name, value, .. }: &'m NamedArgument| {
            let names = ["start", "middle", "end", "points", "poles", "direction", "axis", "by"];
            let name = names.into_iter().find(|known| **known == **name)?;
            let answer = match name {
                "direction" => Answer::Vector(inward.transform_vector3(self.direction(value, &site).ok()?)),
                "axis" => Answer::Axis(self.axis(value, &site).ok()?.transformed(inward)),
                "by" if value.as_reference()?.selects() => return None,
                "by" => Answer::Plane(inward * self.plane(value, &site).ok()?),
                _ => Answer::Points(listed(value).iter().flat_map(listed).map(point).collect::<Option<_>>()?),
            };
            Some((name, answer))
        };
        let answers = std::rc::Rc::new(node.arguments().iter().filter_map(answer).collect());
        Some(Action { answers, ..Action::new(node, Operation::Guide, 1, frame) })
    }

    /// The chain of sketch curves that the build has accepted, in the site's frame.
    fn drawn_path(&self, argument: &Argument, site: &Site) -> Result<Path> {
        let reference = argument.as_reference().ok_or_else(malformed)?;
        let sketch = reference.feature().ok_or_else(malformed)?;
        let ((plane, curves, original), mut contours) = (self.sketch(sketch, site)?, Vec::new());
        for drawn in curves {
            let name = drawn.name.moved(&original, sketch);
            let group = if let Reference::Curve { curve, .. } = reference { Some(curve) } else { None };
            if group.map_or(!drawn.guide, |group| name.is_within(group)) {
                let lineage = Lineage::Curve { sketch: sketch.clone(), curve: name };
                contours.extend(Contour::new(sketch, drawn, &self.graph)?.map(|own| Contour { lineage, ..own }));
            }
        }
        Ok(Path { plane: site.frame.inverse() * plane, chain: chains(contours)?.pop().ok_or_else(malformed)? })
    }
}

impl<'t> Deed<'t> {
    /// Where its node reads its references. A copy runs on what its original found.
    fn site(&self) -> Site {
        let frame = self.regen.frames.get(&self.node.name).copied().unwrap_or_default();
        Site { frame, user: self.node.name.clone(), span: self.node.origin.span }
    }

    fn as_guide(&self, item: &Argument) -> Option<Self> {
        let Reference::Feature(name) = item.as_reference()? else { return None };
        let action = self.regen.guide_action(name)?;
        let frame = self.frame * self.regen.common_frame(name, &self.site()).inverse() * action.frame;
        Some(Self { frame, ..Self::of(self.regen, &action) })
    }

    pub fn has_guide(&self, name: &str) -> bool {
        self.argument(name).is_some_and(|argument| self.as_guide(argument).is_some())
    }

    pub fn looks_at_the_body(&self) -> bool {
        let mut looks = false;
        for argument in self.node.arguments() {
            argument.value.visit(&mut |part| looks |= part.as_reference().is_some_and(Reference::selects));
        }
        looks
    }

    /// The argument, or each item if it is a list.
    pub fn operands(&self, name: &str) -> Result<Vec<Operand<'t>>> {
        let operand = |item: &Argument| match (self.as_guide(item), item.as_reference()) {
            (Some(guide), _) => Ok(Operand::Guide(Box::new(guide))),
            (_, Some(Reference::Feature(_) | Reference::Curve { .. })) => {
                let path = self.regen.drawn_path(item, &self.site())?;
                Ok(Operand::Curves(Section::directed(self.frame * path.plane, &path.chain)))
            }
            _ => Err(self.refusal(&format!("its `{name}` is a face of the body, not a surface or a plane"))),
        };
        self.items(name).iter().map(operand).collect()
    }

    pub fn items(&self, name: &str) -> &'t [Argument] {
        self.argument(name).map_or(&[], listed)
    }

    /// Those of a list, or of a list of lists, in order.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        self.items(name).iter().flat_map(listed).map(|item| self.regen.number(item)).collect()
    }

    /// One point, or those of a list or of a list of lists.
    pub fn points(&self, name: &str) -> Result<Vec<DVec3>> {
        let points = match self.answer(name)? {
            Answer::Points(points) => &points[..],
            Answer::Vector(point) => std::slice::from_ref(point),
            _ => return Err(self.unresolved(name)),
        };
        Ok(points.iter().map(|point| self.frame.transform_point3(*point)).collect())
    }

    /// Its frame, right-handed and of unit scale.
    pub fn place(&self) -> DAffine3 {
        Section::new(self.frame, Vec::new()).plane
    }
}

impl Solid<'_> {
    /// The surfaces and curves in space, where they were made.
    pub fn guides(&self) -> Vec<Deed<'_>> {
        let actions = self.regen.model.walk().filter_map(|step| self.regen.guide_action(&step.node.name));
        actions.map(|action| Deed::of(&self.regen, &action)).collect()
    }
}
