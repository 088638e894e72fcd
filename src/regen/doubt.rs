//! Warnings about features that are built as written, but hardly as meant.

use glam::{DAffine3, DVec3};

use super::Regen;
use super::action::Action;
use super::body::Body;
use super::datum::Site;
use super::select::SMALL_ANGLE;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::hash::{Map, Set};
use crate::kernel::{Id, Part};
use crate::model::{Argument, Content, Name, Node, Operation, Reference};
use crate::units::rounded;

fn stands_on_a_face(node: &Node) -> bool {
    node.placements
        .iter()
        .any(|placement| placement.on.as_ref().and_then(Argument::as_reference).is_some_and(Reference::selects))
}

/// A third coordinate lifts it off on purpose.
fn rests_on_a_face(node: &Node) -> bool {
    stands_on_a_face(node)
        && node.placements.iter().flat_map(|placement| &placement.at).all(|at| at.scalars().len() < 3)
}

fn shown(point: DVec3) -> String {
    format!("({}) mm", point.to_array().map(|part| rounded((part * 1e3).round() / 1e3 + 0.0, 6)).join(", "))
}

impl Regen<'_> {
    /// A warning that starts with what the user calls `name`, which is `node` or a pattern's copy of it.
    fn about(&self, code: Code, name: &Name, node: &Node, problem: &str) -> Diagnostic {
        let pattern = name.prefixes().filter_map(|prefix| self.nodes.get(&prefix)).find(|_| *name != node.name);
        let Some(pattern) = pattern else {
            return Diagnostic::new(code, format!("{} {problem}", node.title())).at(&node.origin);
        };
        let index = name.after(&pattern.name).and_then(|rest| rest.split('.').next()).unwrap_or_default();
        let warning = Diagnostic::new(code, format!("the copy {index} of {} {problem}", node.title()));
        warning.at(&pattern.origin).label(node.origin.span, "the original")
    }

    fn with_place(&self, warning: Diagnostic, name: &Name) -> Diagnostic {
        let bounds = self.levels[self.levels.len() - 1].body.as_ref().and_then(|body| body.tight_bounds().ok());
        match self.frame_of(name).ok().zip(bounds) {
            Some(((frame, _), bounds)) => warning.hint(format!(
                "it is placed at {}, and the body reaches from {} to {}",
                shown(frame.translation),
                shown(bounds.min),
                shown(bounds.max)
            )),
            None => warning,
        }
    }

    pub(super) fn warn_of_idle_cut(&mut self, name: &Name, node: &Node) {
        let warning = self.with_place(self.about(Code::NoEffect, name, node, "removes nothing"), name);
        let placed = name.prefixes().filter_map(|prefix| self.nodes.get(&prefix)).find(|node| stands_on_a_face(node));
        self.warn(match placed {
            Some(placed) if placed.name == *name && node.kind() != "hole" => warning
                .hint("a solid on a face grows away from the material; use `hole`, `Pocket` or a negative distance"),
            Some(_) => {
                warning.hint("on a face, `at` follows the face's own X and Y, which may point against the part's")
            }
            None => warning,
        });
    }

    pub(super) fn warn_of_lost_seat(&mut self, name: &Name, node: &Node, tool: &Body, after: &Body) {
        let has = |body: &Body, role| {
            body.faces.iter().flat_map(|face| face.names.iter()).any(|own| own.role == role && own.feature == *name)
        };
        if node.kind() == "hole" && has(tool, "recess") && has(after, "recess") && !has(after, "seat") {
            let warning = self.about(Code::Doubtful, name, node, "has no seat");
            self.warn(
                warning.hint("its counterbore goes through the material; make it shallower, or the part thicker"),
            );
        }
    }

    /// Of a solid that stands on a face and misses it, and of an applied cut that is sealed inside.
    pub(super) fn warn_of_loose_shells(&mut self, body: &Body) -> Result<()> {
        if body.shape.ids(Part::Shell)?.len() < 2 {
            return Ok(());
        }
        let makers: Map<Id, &Name> = body.faces.iter().map(|face| (face.patch.id, &face.names[0].feature)).collect();
        let (depth, mut warnings) = (self.levels.len(), Vec::new());
        let own = self.actions.iter().filter(|action| action.depth == depth);
        let actions: Map<&Name, &Action> = own.map(|action| (&action.name, action)).collect();
        for shell in body.shape.parts(Part::Shell)?.iter().take(crate::limits::CHECK_ERRORS) {
            let action_of =
                |id: &Id| makers.get(id)?.prefixes().find_map(|prefix| actions.get(&prefix).map(|own| &own.name));
            let all: Set<Option<&Name>> = shell.ids(Part::Face)?.iter().map(action_of).collect();
            let Some(action) =
                all.iter().next().filter(|_| all.len() == 1).and_then(|name| actions.get(name.as_ref()?))
            else {
                continue;
            };
            let level = &self.levels[depth - 1].name;
            let holders = || action.node.name.prefixes().filter(|prefix| prefix != level && prefix.is_within(level));
            let (problem, hint) = match action.operation {
                Operation::Unite
                    if holders().any(|name| self.nodes.get(&name).is_some_and(|node| rests_on_a_face(node))) =>
                {
                    ("does not touch the face that it is placed on", "on a face, `at` follows the face's own X and Y")
                }
                _ if action.node.kind() == "hole"
                    || (action.operation == Operation::Subtract && holders().count() > 1) =>
                {
                    ("leaves a sealed cavity", "start it at the surface; for a cavity that is meant, use a plain `cut`")
                }
                _ => continue,
            };
            warnings.push(
                self.with_place(self.about(Code::Doubtful, &action.name, action.node, problem), &action.name)
                    .hint(hint),
            );
        }
        warnings.into_iter().for_each(|warning| self.warn(warning));
        Ok(())
    }

    pub(super) fn warn_of_double_placement(&mut self, node: &Node) {
        for argument in node.arguments().iter().filter(|_| stands_on_a_face(node)) {
            let sketch =
                argument.value.as_reference().and_then(Reference::feature).and_then(|name| self.nodes.get(name));
            if let Some(sketch) =
                sketch.filter(|sketch| matches!(sketch.content, Content::Sketch { .. }) && stands_on_a_face(sketch))
            {
                let message = format!("{} is on a face already, and this moves it again", sketch.title());
                let warning =
                    Diagnostic::new(Code::Doubtful, message).at(&node.origin).label(sketch.origin.span, "the sketch");
                self.warn(warning.hint("keep one `on`: that of the sketch, or that of the feature"));
            }
        }
    }

    /// `YZ at (5, 0, 0) mm` is in the plane's own coordinates, so it is the same plane.
    pub(super) fn slid_plane(&self, argument: &Argument, moved: DAffine3, site: &Site) -> Option<Diagnostic> {
        let Reference::Placed { plane, .. } = argument.as_reference()? else { return None };
        let before = self.plane(plane, site).ok()?;
        let shift = moved.translation - before.translation;
        let is_slid = shift.length() > 1e-6
            && shift.dot(before.z_axis).abs() < 1e-9
            && before.z_axis.distance(moved.z_axis) < SMALL_ANGLE;
        is_slid.then(|| {
            Diagnostic::new(Code::Doubtful, "this plane is only moved within itself")
                .label(site.span, "`at` is in the plane's own X, Y and Z")
                .hint("to move it along its normal, write `plane(YZ, 5 mm)`")
        })
    }
}
