//! Resolving a reference that must match, and saying why if it does not.

use std::rc::Rc;

use super::body::Body;
use super::boolean::combine;
use super::datum::Site;
use super::select::Selection;
use super::{Location, Regen};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::model::{Argument, Derivation, Node, Printer, Reference};

impl<'m> Regen<'m> {
    /// A feature that is built alone can still refer to the faces of the bodies around it.
    pub(super) fn level_of(&self, argument: &Argument) -> usize {
        let mut feature = None;
        argument.visit(&mut |part| {
            if let Some(Reference::Feature(name) | Reference::Role { feature: name, .. }) = part.as_reference() {
                feature.get_or_insert_with(|| name.clone());
            }
        });
        let holds = |level: &super::level::Level| feature.as_ref().is_none_or(|feature| feature.is_within(&level.name));
        self.levels.iter().rposition(holds).unwrap_or(0).max(self.part_level())
    }

    /// Every part of the reference must match something: a set never shrinks in silence because one name was lost.
    pub(super) fn select(&self, argument: &Argument, site: &Site) -> Result<Selection> {
        let level = self.level_of(argument);
        let mut guide = None;
        argument.visit(&mut |part| {
            guide = guide.take().or_else(|| self.guides.get(part.as_reference()?.feature()?).cloned())
        });
        let Some(body) = guide.or_else(|| self.levels[level].body.clone()) else {
            let error = Diagnostic::new(Code::LostReference, "there is no solid yet to find this on");
            return Err(error.hint(
                "`add` a solid first; a feature after `add` or `cut` is built alone, and only `apply` sees the body",
            ));
        };
        let outer = self.empty.take();
        let selection = self.select_on(argument, &body, site);
        match (selection?, self.empty.replace(outer)) {
            (_, Some(lost)) => Err(self.lost(&lost, level, site)),
            (selection, None) => {
                if self.options.locate && !selection.items.is_empty() {
                    let location = Location { entity: selection.entity, points: selection.points()? };
                    self.locations.borrow_mut().insert(super::location_key(argument), location);
                }
                Ok(selection)
            }
        }
    }

    fn matches_on(&self, argument: &Argument, body: &Rc<Body>, site: &Site) -> bool {
        let found = self.select_on(argument, body, site).is_ok_and(|selection| !selection.items.is_empty());
        self.empty.take();
        found
    }

    /// The last feature before which the reference still matched.
    fn culprit(&self, lost: &Argument, level: usize, site: &Site) -> Option<&'m Node> {
        let change =
            self.levels[level].history.iter().rev().find(|change| self.matches_on(lost, &change.before, site))?;
        let Some(operation) = change.operation else { return change.nodes.first().copied() };
        let counts: Vec<usize> = (1..change.tools.len()).collect();
        let survives = |count: &usize| {
            combine(&change.before, operation, &change.tools[..*count])
                .is_ok_and(|after| self.matches_on(lost, &Rc::new(after.body), site))
        };
        change.nodes.get(counts.partition_point(survives)).copied()
    }

    fn lost(&self, lost: &Argument, level: usize, site: &Site) -> Diagnostic {
        let text = Printer(&*self.graph).argument(lost);
        let error = |message: String| Diagnostic::new(Code::LostReference, message);
        let feature = lost.as_reference().and_then(Reference::feature);
        if let Some(node) = feature.and_then(|feature| self.inactive_node(feature)) {
            return error(format!("`{text}` does not exist, because {} has no effect", node.title()))
                .label(site.span, "used here")
                .label(node.origin.span, "this is suppressed, or was skipped")
                .hint("suppress the features that use it too");
        }
        if let Some(culprit) = self.culprit(lost, level, site) {
            return error(format!("`{text}` no longer exists: {} removed it", culprit.title()))
                .label(site.span, "used here")
                .label(culprit.origin.span, "removed by this feature")
                .called_from(culprit.origin.caller.as_deref())
                .hint("use it before that feature, or refer to a face that the feature made");
        }
        let hint = match lost.as_reference() {
            Some(Reference::Derived { by: Derivation::Shared, .. }) => "the two do not meet",
            Some(Reference::Derived { by: Derivation::Piece | Derivation::Farthest, .. }) => {
                "there are not that many pieces; they count from 0"
            }
            Some(Reference::Derived { .. }) => "nothing is left after this filter",
            Some(Reference::Located { .. }) => "its name is not in the tree, and nothing is at its coordinates",
            _ => "the feature has no such face with these values, or all of it is inside or outside the body",
        };
        let error = error(format!("`{text}` matches nothing")).label(site.span, "used here");
        let made_by = feature.and_then(|feature| self.nodes.get(feature));
        made_by
            .into_iter()
            .fold(error, |error, node| error.label(node.origin.span, "the feature"))
            .hint(hint)
            .hint("`feadel build --faces` lists the faces that exist")
    }
}
