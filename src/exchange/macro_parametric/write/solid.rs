//! The features that add or cut a solid.

use glam::DAffine3;

use super::super::{COUNTERBORE_FACES, COUNTERSINK_FACES, FAR_CAP, NEAR_CAP, plain_faces, revolve_caps};
use super::names::{Naming, along};
use super::{Writer, flag, real, vector, word};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::exchange::Written;
use crate::exchange::lower::{self, Cap, Prism, Spin};
use crate::exchange::xml::Element;
use crate::model::{Argument, Operation};
use crate::regen::trace::{Axis, Deed, Section};

/// The kinds that have a command of their own.
const KEPT: [&str; 3] = ["extrude", "revolve", "sweep"];

pub fn is_cut(deed: &Deed) -> bool {
    lower::operation(deed) == Operation::Subtract
}

fn kind(deed: &Deed, what: &str) -> String {
    format!("SOLID_Create_{}_{what}", if is_cut(deed) { "Cut" } else { "Protrusion" })
}

impl Writer {
    pub(super) fn deed(&mut self, deed: &Deed) -> Result<()> {
        let name = self.name(&Written::name_of(deed), deed.kind());
        let naming = if let Some(naming) = self.hole(deed, &name)? {
            naming
        } else if let Some(naming) = self.freeform(deed, &name)? {
            naming
        } else if deed.kind() == "sweep" && deed.has_guide("path") {
            self.sweep_in_space(deed, &name)?
        } else if let Some(prism) = lower::prism(deed)? {
            self.extrude(deed, &name, &prism)?
        } else if let Some(spin) = lower::spin(deed)? {
            self.revolve(deed, &name, &spin)?
        } else if let Some([profile, path]) = lower::sweep(deed)? {
            self.sweep(deed, &name, &profile, &path)?
        } else {
            match deed.kind() {
                "loft" => self.loft(deed, &name)?,
                "helical_sweep" => self.helix(deed, &name)?,
                "import_step" => self.import(deed, &name)?,
                _ => self.modifier(deed, &name)?,
            }
        };
        if matches!(naming.kind, "Extrude" | "Revolve" | "Sweep") && !KEPT.contains(&deed.kind()) {
            self.lowered.insert(deed.kind().into());
        }
        let is_tool = naming.is_tool && deed.operation != Operation::Intersect;
        self.namings.insert(deed.name.clone(), Naming { is_tool, ..naming });
        if deed.operation == Operation::Intersect && deed.kind() != "enclose" {
            self.combine(deed, &name);
        }
        Ok(())
    }

    pub(super) fn foreign_command(
        &mut self,
        kind: &'static str,
        name: &str,
        children: impl IntoIterator<Item = Element>,
    ) {
        self.foreign.insert(kind);
        self.command(kind, name, children);
    }

    fn extrude(&mut self, deed: &Deed, name: &str, prism: &Prism) -> Result<Naming> {
        let sketch = self.sketch(deed, name, &prism.section, None)?;
        // TransCAD would make a protrusion through all 10 km long.
        let side = |which: &str, cap: Cap| {
            let condition = if cap.is_through && is_cut(deed) { "ThroughAll" } else { "Dimension" };
            [real(&format!("{which}_depth"), cap.height.abs()), word(&format!("{which}_condition"), condition)]
        };
        let (profile, is_flipped) =
            (self.select("profile_sketch", "OBJECT", &sketch.name), (prism.far.height < 0.0) != is_cut(deed));
        let children = [profile].into_iter().chain(side("start", prism.far)).chain(side("end", prism.near));
        self.command(&kind(deed, "Extrude"), name, children.chain([flag("flip", is_flipped)]));
        let mut naming = Naming::new(name, "Extrude", prism.taper == 0.0 && !deed.kind().starts_with("extrude_"));
        naming.sides(&sketch);
        if prism.taper != 0.0 {
            // Where a cut narrows, the body widens.
            let (plane, sense) = (prism.section.plane, if is_cut(deed) { -1.0 } else { 1.0 });
            let pull = Axis { origin: plane.translation, direction: plane.z_axis * prism.far.height.signum() * sense };
            let sides: Vec<String> = sketch.curves.iter().map(|(label, _)| naming.faces[label].clone()).collect();
            let (faces, own) = (
                sides.iter().map(|side| format!("{side}{}", super::super::WHOLE)),
                self.name(&format!("{name}_taper"), ""),
            );
            self.draft(&own, &faces.collect::<Vec<_>>(), pull, prism.taper);
            self.rename(&own, "Draft", sides);
        }
        naming.own(prism.near.role, NEAR_CAP);
        naming.own(prism.far.role, FAR_CAP);
        Ok(naming)
    }

    fn revolve(&mut self, deed: &Deed, name: &str, spin: &Spin) -> Result<Naming> {
        // A cut turns against its centerline.
        let line = Axis { direction: spin.axis.direction * if is_cut(deed) { -1.0 } else { 1.0 }, ..spin.axis };
        let sketch = self.sketch(deed, name, &spin.section, Some(line))?;
        let children = [
            self.select("profile_sketch", "OBJECT", &sketch.name),
            real("start_angle", spin.angle),
            word("start_condition", "Dimension"),
            real("end_angle", 0.0),
            word("end_condition", "Dimension"),
            flag("flip", false),
        ];
        self.command(&kind(deed, "Revolve"), name, children);
        let mut naming = Naming::new(name, "Revolve", true);
        naming.sides(&sketch);
        let points = spin.section.curves().flat_map(|curve| [curve.figure.anchor(), curve.figure.at(0.5)]);
        let turning = points.map(|point| spin.axis.direction.cross(spin.section.place(point) - spin.axis.origin));
        let caps = revolve_caps(turning.map(|way| way.dot(spin.section.plane.z_axis)).sum());
        ["start", "end"].into_iter().zip(caps).for_each(|(role, field)| naming.own(role, field));
        Ok(naming)
    }

    fn sweep(&mut self, deed: &Deed, name: &str, profile: &Section, path: &Section) -> Result<Naming> {
        let route = (path.curves().count() > 1).then(|| path.clone());
        let (profile, path) = (self.sketch(deed, name, profile, None)?, self.sketch(deed, name, path, None)?);
        let children =
            [self.select("profile_sketch", "OBJECT", &profile.name), self.select("guide_curve", "OBJECT", &path.name)];
        self.command(&kind(deed, "Sweep"), name, children);
        let mut naming = Naming { route, ..Naming::new(name, "Sweep", true) };
        for (leg, (_, guide)) in path.curves.iter().enumerate() {
            for (label, curve) in &profile.curves {
                let label = if naming.route.is_some() { along(label, leg) } else { label.clone() };
                naming.face(&label, [&profile.name, curve, &path.name, guide]);
            }
        }
        naming.own("start", NEAR_CAP);
        naming.own("end", FAR_CAP);
        Ok(naming)
    }

    fn sweep_in_space(&mut self, deed: &Deed, name: &str) -> Result<Naming> {
        let (path, profile) =
            (self.operands(deed, name, "path", "guide_curve")?, self.sketch(deed, name, &deed.profile()?, None)?);
        let profile = self.select("profile_sketch", "OBJECT", &profile.name);
        self.command(&kind(deed, "Sweep"), name, [profile].into_iter().chain(path));
        let mut naming = Naming::new(name, "Sweep", true);
        plain_faces("sweep").iter().for_each(|(role, field)| naming.own(role, field));
        Ok(naming)
    }

    /// Which curve of the last section a side meets is up to the kernel, so only the caps are named.
    fn loft(&mut self, deed: &Deed, name: &str) -> Result<Naming> {
        let sketches = deed.sections("profiles")?.into_iter().map(|section| self.sketch(deed, name, &section, None));
        let sketches = sketches.collect::<Result<Vec<_>>>()?;
        let mut children = vec![word("number_of_sections", sketches.len())];
        children.extend(sketches.iter().map(|sketch| self.select("loft_section", "OBJECT", &sketch.name)));
        self.command("SOLID_Create_Loft_Sections", name, children.into_iter().chain([flag("isCut", is_cut(deed))]));
        let mut naming = Naming::new(name, "Loft", true);
        naming.own("start", NEAR_CAP);
        naming.own("end", FAR_CAP);
        Ok(naming)
    }

    fn helix(&mut self, deed: &Deed, name: &str) -> Result<Naming> {
        let sketch = self.sketch(deed, name, &deed.profile()?, Some(deed.axis("axis")?))?;
        let children = [
            self.select("profile_sketch", "OBJECT", &sketch.name),
            real("pitch", deed.number("pitch")),
            real("turns", deed.number("turns")),
            flag("left_handed", (deed.number("left_handed") == 1.0) != deed.is_mirrored()),
        ];
        self.foreign_command(
            if is_cut(deed) { "SOLID_Create_Cut_Helical" } else { "SOLID_Create_Protrusion_Helical" },
            name,
            children,
        );
        Ok(Naming::new(name, "Helical", true))
    }

    fn import(&mut self, deed: &Deed, name: &str) -> Result<Naming> {
        let is_plain = deed.operation == Operation::Unite && deed.frame.abs_diff_eq(DAffine3::IDENTITY, 1e-12);
        let (Some(Argument::Text(path)), true) = (deed.argument("file"), is_plain) else {
            return Err(deed.refusal("TransCAD can only add an imported solid, in the place that its file gives"));
        };
        self.command("SOLID_Import_Brep", name, [word("file_path", path)]);
        let note = Diagnostic::new(Code::Lowered, format!("the document names `{path}`, and does not hold it"));
        self.notes.push(note.hint("keep that file in the document's folder"));
        Ok(Naming::new(name, "Brep", true))
    }

    /// `None` if it is no hole, or one that does not start on a face or has a point but no seat.
    fn hole(&mut self, deed: &Deed, name: &str) -> Result<Option<Naming>> {
        if deed.kind() != "hole" {
            return Ok(None);
        }
        let ((mouth, depth), radius) = (lower::hole_reach(deed)?, |name| deed.number(name) / 2.0);
        let (recess, tip) = (deed.number("counterbore_depth"), real("bottom_angle", deed.number("tip_angle")));
        let (kind, roles, sizes): (_, &[&str], _) = if lower::is_plain_hole(deed) {
            ("Simple", &[], vec![real("radius", radius("diameter")), real("depth", depth)])
        } else if recess > 0.0 {
            let upper = [real("upper_hole_radius", radius("counterbore")), real("upper_hole_depth", recess)];
            let lower = [real("lower_hole_radius", radius("diameter")), real("lower_hole_depth", depth - recess), tip];
            ("Counterbored", &COUNTERBORE_FACES, upper.into_iter().chain(lower).collect())
        } else if radius("countersink") > 0.0 {
            let sink =
                [real("sink_radius", radius("countersink")), real("sink_angle", deed.number("countersink_angle")), tip];
            (
                "Countersunk",
                &COUNTERSINK_FACES,
                [real("radius", radius("diameter")), real("depth", depth)].into_iter().chain(sink).collect(),
            )
        } else {
            return Ok(None);
        };
        let Some(face) = self.face(&deed.support(mouth, mouth.translation)?) else { return Ok(None) };
        let center = vector(if roles.is_empty() { "center_point" } else { "center_position" }, mouth.translation);
        let head = [self.select("target_face", "FACE", &face), center];
        self.command(&format!("SOLID_Create_Hole_{kind}"), name, head.into_iter().chain(sizes));
        let mut naming = Naming { depth: Some(depth), ..Naming::new(name, "Hole", true) };
        naming.own("side", "Side");
        naming.own("bottom", "Bottom");
        roles.iter().enumerate().for_each(|(position, role)| naming.own(role, &format!("Line{position}")));
        self.lowered.extend(deed.number("depth").is_infinite().then(|| "through".into()));
        Ok(Some(naming))
    }
}
