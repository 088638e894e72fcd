//! The copies that one pattern made, as one command.

use glam::{DAffine3, DQuat, DVec3};

use super::names::{Naming, braced};
use super::{Writer, flag, real, vector, word};
use crate::diagnostic::Result;
use crate::exchange::lower;
use crate::exchange::xml::Element;
use crate::model::Operation;
use crate::regen::trace::{Axis, Copied, Deed};

/// The axis that a rigid motion turns about, and the angle, which must not be 0.
pub fn turn_of(step: DAffine3) -> (Axis, f64) {
    let turn = DQuat::from_mat3(&step.matrix3);
    let (axis, angle) = if turn.w < 0.0 { -turn } else { turn }.to_axis_angle();
    let across = step.translation.reject_from_normalized(axis);
    let origin = (across + axis.cross(across) / (angle / 2.0).tan()) / 2.0;
    (Axis { origin, direction: axis }, angle.to_degrees())
}

fn circular(step: DAffine3, count: usize) -> Vec<Element> {
    let (axis, angle) = turn_of(step);
    vec![
        vector("center_position", axis.origin),
        vector("center_axis", axis.direction),
        word("angle_number", count),
        real("angle_increment", angle),
        word("radial_number", 1),
        real("radial_spacing", 0.0),
        flag("radial_alignment", true),
    ]
}

/// TransCAD wants two directions that are not parallel, even if one is unused.
fn rectangular(steps: [DVec3; 2], counts: [usize; 2]) -> Option<Vec<Element>> {
    let direction = |index: usize| {
        steps[index].try_normalize().unwrap_or_else(|| steps[1 - index].normalize().any_orthonormal_vector())
    };
    (direction(0).cross(direction(1)).length() > 1e-6).then(|| {
        vec![
            vector("column_direction", direction(0)),
            vector("row_direction", direction(1)),
            word("column_number", counts[0]),
            real("column_spacing", steps[0].length()),
            word("row_number", counts[1]),
            real("row_spacing", steps[1].length()),
        ]
    })
}

fn place(copy: &Copied) -> [usize; 2] {
    [0, 1].map(|axis| copy.indices.get(axis).copied().unwrap_or(0))
}

/// Whether it is a copy that intersects the body with the same round solid as its original did.
fn is_same_limit(deed: &Deed) -> bool {
    let stays = |motion: DAffine3| {
        let on_axis = [DVec3::ZERO, DVec3::Z].map(|point| deed.frame.transform_point3(point));
        on_axis.into_iter().all(|point| motion.transform_point3(point).distance(point) < 1e-9)
    };
    let is_round = matches!(deed.kind(), "cylinder" | "cone" | "sphere" | "torus");
    is_round && deed.operation == Operation::Intersect && deed.copy.as_ref().is_some_and(|copy| stays(copy.motion))
}

impl Writer {
    /// False if the deeds are not copies, or not such as TransCAD's patterns would make. They cannot repeat an
    /// intersection, but if each copy ends with the same one, as the blades of a fan do, once at the end is enough.
    pub(super) fn pattern(&mut self, deeds: &[Deed]) -> Result<bool> {
        let Some(limit) = deeds.last().filter(|last| is_same_limit(last)) else { return self.repeat(deeds) };
        let is_limit = |deed: &Deed| std::ptr::eq(deed.node, limit.node) && is_same_limit(deed);
        let solids: Vec<Deed> = deeds.iter().filter(|deed| !is_limit(deed)).cloned().collect();
        let is_repeated = !solids.is_empty() && self.repeat(&solids)?;
        if is_repeated { self.deed(limit).map(|()| true) } else { Ok(false) }
    }

    fn repeat(&mut self, deeds: &[Deed]) -> Result<bool> {
        let Some(copies) = deeds.iter().map(|deed| deed.copy.as_ref()).collect::<Option<Vec<_>>>() else {
            return Ok(false);
        };
        let source = |copy: &&Copied| self.namings.get(&copy.source).filter(|naming| naming.is_tool).cloned();
        let Some(sources) = copies.iter().map(source).collect::<Option<Vec<_>>>() else { return Ok(false) };
        for (deed, source) in deeds.iter().zip(&sources).filter(|(deed, _)| deed.kind() == "hole") {
            // A hole through all is as deep as the first one needed, which must do for every copy.
            if source.depth.is_some_and(|depth| lower::hole_reach(deed).is_ok_and(|(_, own)| own > depth + 1e-9)) {
                return Ok(false);
            }
        }
        let counts = [0, 1].map(|axis| copies.iter().map(|copy| place(copy)[axis] + 1).max().unwrap_or(1));
        let step = |at| copies.iter().find(|copy| place(copy) == at).map_or(DAffine3::IDENTITY, |copy| copy.motion);
        let (pattern, steps) = (copies[0].pattern, [step([1, 0]), step([0, 1])]);
        let (kind, layout) = match pattern.kind() {
            "circular_pattern" => ("SOLID_Operate_Pattern_Circular", Some(circular(steps[0], counts[0]))),
            "linear_pattern" | "grid_pattern" => {
                ("SOLID_Operate_Pattern_Rectangular", rectangular(steps.map(|step| step.translation), counts))
            }
            _ => ("", None),
        };
        let Some(layout) = layout else { return Ok(false) };
        let name = self.name(if pattern.name.is_made_up() { "pattern" } else { pattern.name.as_str() }, "pattern");
        let firsts = copies.iter().zip(&sources).filter(|(copy, _)| copy.indices == copies[0].indices);
        let targets: Vec<Element> =
            firsts.map(|(_, source)| self.select("selected_objects", "FEATURE", &source.feature)).collect();
        self.command(kind, &name, targets.into_iter().chain(layout));
        for ((deed, copy), source) in deeds.iter().zip(copies).zip(sources) {
            let [i, j] = place(copy);
            let copied =
                |(label, basic): (String, String)| (label, braced(&format!("{name},{i},{j}"), &basic, "Pattern"));
            let faces = source.faces.into_iter().map(copied).collect();
            self.namings.insert(deed.name.clone(), Naming { faces, ..Naming::new(&name, "Pattern", false) });
        }
        Ok(true)
    }
}
