//! The surfaces and curves that a feature was made from.

use glam::{DAffine3, DVec3};

use super::super::Solid;
use super::super::call::{Answer, listed};
use super::super::datum::Site;
use super::{Deed, Section};
use crate::diagnostic::Result;
use crate::model::{Argument, Reference};

pub enum Operand<'t> {
    /// In the place where its user needs it.
    Guide(Box<Deed<'t>>),
    Curves(Section),
}

impl<'t> Deed<'t> {
    /// Where its node reads its references. A copy runs on what its original found.
    fn site(&self) -> Site {
        let frame = self.regen.frames.get(&self.node.name).copied().unwrap_or_default();
        Site { frame, user: self.node.name.clone(), span: self.node.origin.span }
    }

    fn as_guide(&self, item: &Argument) -> Option<Self> {
        let Reference::Feature(name) = item.as_reference()? else { return None };
        let action = self.regen.guide_actions.get(name)?;
        let frame = self.frame * self.regen.common_frame(name, &self.site()).inverse() * action.frame;
        Some(Self { frame, ..Self::of(self.regen, action) })
    }

    pub fn has_guide(&self, name: &str) -> bool {
        self.argument(name).is_some_and(|argument| self.as_guide(argument).is_some())
    }

    /// The argument, or each item if it is a list.
    pub fn operands(&self, name: &str) -> Result<Vec<Operand<'t>>> {
        let operand = |item: &Argument| match (self.as_guide(item), item.as_reference()) {
            (Some(guide), _) => Ok(Operand::Guide(Box::new(guide))),
            (_, Some(Reference::Feature(_) | Reference::Curve { .. })) => {
                let path = self.regen.path(item, &self.site())?;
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
        let actions = self.regen.model.walk().filter_map(|step| self.regen.guide_actions.get(&step.node.name));
        actions.map(|action| Deed::of(&self.regen, action)).collect()
    }
}
