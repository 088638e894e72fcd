//! Measurements of the body as it is at their place in the tree.

use super::Regen;
use super::datum::Site;
use super::select::{malformed, unfit};
use crate::diagnostic::Result;
use crate::kernel::Shape;
use crate::model::{Argument, Measure, ParameterId, Reference};

impl Regen<'_> {
    pub(super) fn measure(
        &mut self,
        measure: Measure,
        operands: &[Argument],
        results: &[ParameterId],
        site: &Site,
    ) -> Result<()> {
        self.flush()?;
        let shape = |index: usize| -> Result<Shape> {
            match operands.get(index).ok_or_else(malformed)? {
                point if self.is_point(point) => Ok(self.kernel.vertex(self.point(point, site)?)?),
                Argument::Reference(guide)
                    if let Reference::Feature(name) = &**guide
                        && let Some(guide) = self.guides.get(name) =>
                {
                    Ok(guide.shape.clone())
                }
                picked => Ok(self.select(picked, site)?.compound()?),
            }
        };
        let values = match (measure, operands.first().and_then(Argument::as_reference)) {
            (Measure::Volume, Some(Reference::Feature(name))) if self.poses.contains_key(name) => {
                let leaves = self.levels.iter().flat_map(|level| &level.members).flat_map(|member| &member.leaves);
                vec![
                    leaves
                        .filter(|leaf| leaf.name.is_within(name))
                        .map(|leaf| leaf.volume())
                        .sum::<crate::kernel::Result<f64>>()?,
                ]
            }
            (Measure::Volume, Some(Reference::Feature(name))) => match &self.actions_of(name)[..] {
                [only] if let Some(tool) = &only.tool => vec![tool.shape.volume()?],
                _ => {
                    return Err(unfit(
                        format!("`{name}` is not one solid that was added or cut"),
                        "compare `volume()` before and after it",
                    ));
                }
            },
            (Measure::Volume, _) => vec![self.select(&Reference::Body.into(), site)?.body.volume()?],
            (Measure::Area, _) => vec![shape(0)?.area()?],
            (Measure::Length, _) => vec![self.kernel.compound(&shape(0)?.parts(crate::kernel::Part::Edge)?)?.length()?],
            (Measure::Distance, _) => vec![shape(0)?.distance(&shape(1)?)?],
            (Measure::Bounds, _) => {
                let bounds = shape(0)?.transformed(site.frame.inverse())?.tight_bounds()?;
                [bounds.min, bounds.max]
                    .iter()
                    .flat_map(|corner| corner.to_array().map(super::solid::tidy_length))
                    .collect()
            }
        };
        self.graph.to_mut().assign(results.iter().copied().zip(values));
        self.model.check_requirements(&self.graph)
    }
}
