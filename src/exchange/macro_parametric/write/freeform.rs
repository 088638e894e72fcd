//! Surfaces, curves in space, and the features that use them. TransCAD has none of these commands.
//!
//! A surface that is written from mirrored curves or points faces the other way, so all that goes by its normal is
//! turned round.

use glam::DAffine3;

use super::super::plain_faces;
use super::names::Naming;
use super::pattern::turn_of;
use super::solid::is_cut;
use super::{Writer, axes, flag, real, vector, word};
use crate::diagnostic::Result;
use crate::exchange::Written;
use crate::exchange::xml::Element;
use crate::model::Operation;
use crate::regen::trace::{Deed, Operand, Section};

/// A surface or a curve as it was written.
pub struct Placed {
    frame: DAffine3,
    name: String,
}

fn signed(deed: &Deed, name: &str) -> f64 {
    deed.number(name) * if deed.is_mirrored() { -1.0 } else { 1.0 }
}

fn is_set(deed: &Deed, name: &str) -> bool {
    deed.number(name) == 1.0
}

fn points(deed: &Deed, argument: &str, child: &str) -> Result<Vec<Element>> {
    Ok(deed.points(argument)?.into_iter().map(|point| vector(child, point)).collect())
}

/// The children are named as the argument is, in the singular.
fn numbers(deed: &Deed, argument: &str) -> Result<Vec<Element>> {
    Ok(deed.numbers(argument)?.into_iter().map(|value| real(argument.trim_end_matches('s'), value)).collect())
}

fn is_rigid(motion: DAffine3) -> bool {
    (motion.matrix3.determinant() - 1.0).abs() < 1e-9
}

impl Writer {
    /// Writes each operand of `argument`, and gives the children that refer to them.
    pub(super) fn operands(&mut self, deed: &Deed, owner: &str, argument: &str, child: &str) -> Result<Vec<Element>> {
        let mut children = Vec::new();
        for operand in deed.operands(argument)? {
            let name = match operand {
                Operand::Guide(guide) => self.guide(&guide)?,
                Operand::Curves(section) => self.sketch(deed, owner, &section, None)?.name,
            };
            children.push(self.select(child, "OBJECT", &name));
        }
        Ok(children)
    }

    /// Those that no solid has used.
    pub(super) fn loose_guides(&mut self, guides: &[Deed]) -> Result<()> {
        for guide in guides {
            if !self.guides.contains_key(&guide.name) {
                self.guide(guide)?;
            }
        }
        Ok(())
    }

    /// A surface that is there already in another place is moved, not made again.
    fn guide(&mut self, guide: &Deed) -> Result<String> {
        let earlier = self.guides.get(&guide.name).map_or(&[][..], Vec::as_slice);
        if let Some(same) = earlier.iter().find(|placed| placed.frame.abs_diff_eq(guide.frame, 1e-10)) {
            return Ok(same.name.clone());
        }
        let is_surface = guide.kind().contains("surface") || guide.kind() == "sew";
        let mut motions = earlier.iter().map(|placed| (placed.name.clone(), guide.frame * placed.frame.inverse()));
        let name = match motions.find(|(_, motion)| is_surface && is_rigid(*motion)) {
            Some((source, motion)) => self.moved_surface(source, motion),
            None => {
                let name = self.name(&Written::name_of(guide), guide.kind());
                let (kind, children) = if is_surface { self.surface(guide, &name)? } else { self.curve(guide, &name)? };
                self.foreign_command(kind, &name, children.concat());
                name
            }
        };
        self.guides.entry(guide.name.clone()).or_default().push(Placed { frame: guide.frame, name: name.clone() });
        Ok(name)
    }

    /// Any rigid motion is a turn about an axis and a shift along it.
    fn moved_surface(&mut self, mut name: String, motion: DAffine3) -> String {
        let mut shift = motion.translation;
        let mut step = |writer: &mut Self, kind, children: Vec<Element>| {
            let target = writer.select("target_surface", "OBJECT", &name);
            name = writer.name(&name, "");
            writer.foreign_command(kind, &name, [target].into_iter().chain(children));
        };
        if !motion.matrix3.abs_diff_eq(glam::DMat3::IDENTITY, 1e-10) {
            let (axis, angle) = turn_of(motion);
            let about = vec![vector("axis_origin", axis.origin), vector("axis_direction", axis.direction)];
            step(self, "SURFACE_Operate_Transform_Rotate", [about, vec![real("angle", angle)]].concat());
            shift = shift.project_onto_normalized(axis.direction);
        }
        if shift.length() > 1e-10 {
            step(self, "SURFACE_Operate_Transform_Move", vec![vector("translation", shift)]);
        }
        name
    }

    fn curve(&mut self, deed: &Deed, name: &str) -> Result<(&'static str, Vec<Vec<Element>>)> {
        let point = |which: &str| points(deed, which, &format!("{which}_point"));
        Ok(match deed.kind() {
            "line_3d" => ("SKETCH_Create_3D_Line", vec![point("start")?, point("end")?]),
            "arc_3d" => ("SKETCH_Create_3D_Arc_3Points", vec![point("start")?, point("middle")?, point("end")?]),
            "spline_3d" => (
                "SKETCH_Create_3D_Spline",
                vec![points(deed, "points", "point")?, vec![flag("closed", is_set(deed, "closed"))]],
            ),
            "nurbs_curve" => (
                "SKETCH_Create_3D_Curve_Spline",
                vec![
                    vec![word("degree", deed.number("degree"))],
                    points(deed, "poles", "pole")?,
                    numbers(deed, "weights")?,
                    numbers(deed, "knots")?,
                ],
            ),
            "helix" => (
                "SKETCH_Create_3D_Helix",
                vec![
                    axes(deed.place(), ["first_direction", "second_direction"]).into(),
                    vec![
                        real("radius", deed.number("diameter") / 2.0),
                        real("pitch", deed.number("pitch")),
                        real("turns", deed.number("turns")),
                        flag("left_handed", is_set(deed, "left_handed") != deed.is_mirrored()),
                    ],
                ],
            ),
            "chain_3d" => ("SKETCH_Operate_Merge", vec![self.operands(deed, name, "curves", "selected_objects")?]),
            other => return Err(deed.refusal(&format!("no macro command is like `{other}`"))),
        })
    }

    fn surface(&mut self, deed: &Deed, name: &str) -> Result<(&'static str, Vec<Vec<Element>>)> {
        const GRID: &str = "SURFACE_Create_ThroughPointFromPoles";
        let rows = |argument| vec![word("number_of_rows", deed.items(argument).len())];
        let mut of = |argument, child| self.operands(deed, name, argument, child);
        Ok(match deed.kind() {
            "surface_through" => (GRID, vec![rows("points"), points(deed, "points", "point")?]),
            "nurbs_surface" => (
                GRID,
                vec![
                    rows("poles"),
                    ["u_degree", "v_degree"].map(|degree| word(degree, deed.number(degree))).into(),
                    points(deed, "poles", "pole")?,
                    numbers(deed, "weights")?,
                    numbers(deed, "u_knots")?,
                    numbers(deed, "v_knots")?,
                ],
            ),
            "extrude_surface" => {
                let way = vec![
                    vector("direction", deed.axis("direction")?.direction),
                    real("distance", deed.number("distance")),
                ];
                ("SURFACE_Create_Extrude", vec![of("curve", "profile_curve")?, way])
            }
            "revolve_surface" => {
                let axis = deed.axis("axis")?;
                let about = vec![vector("axis_origin", axis.origin), vector("axis_direction", axis.direction)];
                (
                    "SURFACE_Create_Revolve",
                    vec![of("curve", "profile_curve")?, about, vec![real("angle", signed(deed, "angle"))]],
                )
            }
            "sweep_surface" => {
                ("SURFACE_Create_Sweep", vec![of("curve", "profile_curve")?, of("path", "guide_curve")?])
            }
            "loft_surface" | "fill_surface" => {
                let curves = of(if deed.kind() == "loft_surface" { "curves" } else { "boundary" }, "section_curve")?;
                ("SURFACE_Create_Section", vec![curves, vec![flag("ruled", is_set(deed, "ruled"))]])
            }
            "offset_surface" => (
                "SURFACE_Create_Offset",
                vec![of("surface", "target_surface")?, vec![real("distance", signed(deed, "distance"))]],
            ),
            "extend_surface" => (
                "SURFACE_Operate_Extension",
                vec![of("surface", "target_surface")?, vec![real("distance", deed.number("distance"))]],
            ),
            "sew" => (
                "SURFACE_Operate_Merge",
                vec![of("surfaces", "selected_objects")?, vec![real("tolerance", deed.number("tolerance"))]],
            ),
            "split_surface" => {
                ("SURFACE_Operate_Split", vec![of("surface", "target_surface")?, self.knife(deed, name)?])
            }
            "trim_surface" => {
                let is_flipped = is_set(deed, "reverse") != (deed.is_mirrored() && deed.has_guide("by"));
                let target = of("surface", "target_surface")?;
                ("SURFACE_Operate_Trim", vec![target, self.knife(deed, name)?, vec![flag("flip", is_flipped)]])
            }
            other => return Err(deed.refusal(&format!("no macro command is like `{other}`"))),
        })
    }

    fn knife(&mut self, deed: &Deed, owner: &str) -> Result<Vec<Element>> {
        let Ok(plane) = deed.plane("by") else { return self.operands(deed, owner, "by", "tool_object") };
        Ok(vec![self.support(deed, &Section::new(plane, Vec::new()), owner, "tool_object")?])
    }

    /// `None` if it uses no surface and is no pipe along a curve in space.
    pub(super) fn freeform(&mut self, deed: &Deed, name: &str) -> Result<Option<Naming>> {
        let size = |child, argument| real(child, deed.number(argument) / 2.0);
        let (kind, command, [argument, child], rest) = match deed.kind() {
            "thicken" => (
                "Thicken",
                "SOLID_Create_Feature_Shell",
                ["surface", "target_surface"],
                vec![real("thickness", signed(deed, "thickness"))],
            ),
            "pipe" if deed.has_guide("path") => (
                "Pipe",
                "SOLID_Create_Feature_Pipe",
                ["path", "guide_curve"],
                vec![size("radius", "diameter"), size("inner_radius", "bore")],
            ),
            "trim_by" => (
                "Trim",
                "SOLID_Operate_Trim_Body",
                ["surface", "selected_object"],
                vec![flag("flip", is_set(deed, "reverse") != deed.is_mirrored())],
            ),
            "enclose" => ("Boolean", boolean(deed.operation), ["surface", "tool_object"], Vec::new()),
            _ => return Ok(None),
        };
        let operand = self.operands(deed, name, argument, child)?;
        self.foreign_command(command, name, operand.into_iter().chain(rest));
        if is_cut(deed) && deed.kind() != "enclose" {
            self.combine(deed, name);
        }
        let mut naming = Naming::new(name, kind, true);
        plain_faces(deed.kind()).iter().for_each(|(role, field)| naming.own(role, field));
        Ok(Some(naming))
    }

    /// Cuts or intersects with the solid that was just written as a protrusion.
    pub(super) fn combine(&mut self, deed: &Deed, name: &str) {
        let own = self.name(&format!("{name}_{}", if is_cut(deed) { "cut" } else { "common" }), "");
        let tool = self.select("tool_object", "FEATURE", name);
        self.foreign_command(boolean(deed.operation), &own, [tool]);
    }
}

fn boolean(operation: Operation) -> &'static str {
    match operation {
        Operation::Subtract => "SOLID_Operate_Boolean_Difference",
        Operation::Intersect => "SOLID_Operate_Boolean_Intersect",
        _ => "SOLID_Operate_Boolean_Union",
    }
}
