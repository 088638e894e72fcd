//! The features whose faces have persistent names.

use glam::DVec3;

use super::super::{COUNTERBORE_FACES, COUNTERSINK_FACES, FAR_CAP, NEAR_CAP, plain_faces, revolve_caps};
use super::fields::Command;
use super::freeform::Form;
use super::names::{Made, Maker};
use super::{Drawing, Reader, Selected};
use crate::diagnostic::Result;
use crate::exchange::script;

use crate::regen::trace::{Axis, Figure};

/// How one side of an extrusion ends.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Nothing,
    Depth(f64),
    Through,
    Next,
    Symmetric(f64),
}

fn reach(command: Command, side: &str) -> Result<Reach> {
    let (depth, condition) = (command.number(&format!("{side}_depth"))?, format!("{side}_condition"));
    Ok(match &*command.text(&condition)?.to_lowercase() {
        "throughall" => Reach::Through,
        "midplane" if side == "start" => Reach::Symmetric(depth),
        "dimension" | "blind" | "midplane" if depth <= 0.0 => Reach::Nothing,
        "throughnext" if depth <= 0.0 && side == "start" => Reach::Next,
        // The sender has worked out the depth, and TransCAD goes by that.
        "dimension" | "blind" | "throughnext" | "uptovertex" | "uptosurface" | "offsetfromsurface" if depth > 0.0 => {
            Reach::Depth(depth)
        }
        other => {
            let hint = "use Dimension with a depth, or ThroughAll";
            return Err(command.child(&condition)?.fault(format!("`{other}` does not say where this side ends"), hint));
        }
    })
}

fn sign(is_negative: bool) -> (f64, &'static str) {
    if is_negative { (-1.0, "-") } else { (1.0, "") }
}

/// The faces of a cut face into its tool.
fn facing(plane: Axis, keyword: &str) -> Axis {
    Axis { direction: plane.direction * sign(keyword == "cut").0, ..plane }
}

/// The side of its plane that a profile first turns towards, along the plane's normal.
fn leaving(drawing: &Drawing, axis: Axis) -> f64 {
    let points = drawing.sketch.figures().flat_map(|figure| [figure.anchor(), figure.at(0.5)]);
    points.map(|point| axis.direction.cross(point.extend(0.0) - axis.origin).z).sum()
}

impl<'x> Reader<'x> {
    fn size(&mut self, command: Command, word: &str, what: &str, value: f64) -> String {
        self.script.parameter(command.0, word, what, script::length(value))
    }

    pub(super) fn extrude(&mut self, command: Command<'x>, is_cut: bool) -> Result<()> {
        let (word, keyword) = (self.feature_word(command)?, self.keyword(is_cut));
        let (mut ahead, mut behind) = (reach(command, "start")?, reach(command, "end")?);
        let (mut is_reversed, mut caps) = (is_cut != command.flag("flip")?, [NEAR_CAP, FAR_CAP]);
        if ahead == Reach::Nothing {
            (ahead, behind, is_reversed, caps) = (behind, ahead, !is_reversed, [FAR_CAP, NEAR_CAP]);
        }
        let ((sense, minus), profile) = (sign(is_reversed), self.one(command, "profile_sketch")?);
        let sketch = self.drawing(profile)?.sketch.word.clone();
        let back = match behind {
            Reach::Depth(depth) => format!(", back: {}", self.size(command, &word, "back", depth)),
            Reach::Through => ", back: through".into(),
            _ => String::new(),
        };
        let height = |reach| {
            if let Reach::Depth(depth) = reach { Some(depth) } else { (reach == Reach::Nothing).then_some(0.0) }
        };
        let mut heights = [height(behind), height(ahead)];
        let value = match ahead {
            Reach::Depth(depth) => {
                format!("extrude({sketch}, {minus}{}{back})", self.size(command, &word, "depth", depth))
            }
            Reach::Through => format!("extrude({sketch}, {minus}through{back})"),
            Reach::Symmetric(depth) if back.is_empty() => {
                heights = [Some(depth / 2.0); 2];
                format!("extrude({sketch}, {minus}{}, symmetric: true)", self.size(command, &word, "depth", depth))
            }
            Reach::Next if back.is_empty() => format!("extrude_next({sketch}, reverse: {is_reversed})"),
            Reach::Nothing => {
                return Err(command.0.fault("this extrusion has no depth on either side", "give <start_depth>"));
            }
            _ => return Err(command.0.fault("this start condition allows no second side", "set <end_depth> to 0")),
        };
        let (drawing, mut made) = (self.drawing(profile)?, Made::default());
        for (((field, role), height), way) in caps.into_iter().zip(["start", "end"]).zip(heights).zip([-sense, sense]) {
            let cap = |(frame, height)| {
                Axis { origin: DVec3::Z * way * height, direction: DVec3::Z * way }.transformed(frame)
            };
            made.face(field, &word, role, drawing.frame.zip(height).map(|known| facing(cap(known), keyword)));
        }
        for (name, role, figure) in drawing.sides() {
            made.face(
                name,
                &word,
                &role,
                figure.and_then(|figure| drawing.outward(figure)).map(|plane| facing(plane, keyword)),
            );
        }
        if let ([(.., Some(Figure::Circle { center, .. }))], Some(frame)) =
            (&drawing.sides().collect::<Vec<_>>()[..], drawing.frame)
        {
            made.axis = Some(Axis { origin: center.extend(0.0), direction: DVec3::Z }.transformed(frame));
        }
        self.statement(command, &mut made, keyword, &word, &value);
        self.record(command, made)
    }

    pub(super) fn revolve(&mut self, command: Command<'x>, is_cut: bool) -> Result<()> {
        let (word, keyword, is_flipped) = (self.feature_word(command)?, self.keyword(is_cut), command.flag("flip")?);
        let (ahead, behind) = (command.number("start_angle")?, command.number("end_angle")?);
        let sense = sign(is_cut != is_flipped).0;
        let turns: Vec<f64> = match ahead + behind > 360.0 - 1e-9 {
            true => vec![360.0],
            false => [ahead * sense, -behind * sense].into_iter().filter(|turn| *turn != 0.0).collect(),
        };
        let first =
            *turns.first().ok_or_else(|| command.0.fault("this revolution has no angle", "give <start_angle>"))?;
        let profile = self.one(command, "profile_sketch")?;
        let (text, axis) = self.centerline(profile)?;
        let (drawing, mut made) = (self.drawing(profile)?, Made::default());
        let sketch = drawing.sketch.word.clone();
        let along = drawing.frame.map(|frame| frame.transform_vector3(axis.direction));
        for (name, role, figure) in drawing.sides() {
            let is_flat = |side: &Axis| along.is_some_and(|along| along.cross(side.direction).length() < 1e-9);
            let plane = figure.and_then(|figure| drawing.outward(figure)).filter(is_flat);
            made.face(name, &word, &role, plane.map(|plane| facing(plane, keyword)));
        }
        let leaving = leaving(drawing, axis).signum() * first.signum();
        let [on_sketch, other] = revolve_caps(leaving * sign(is_flipped).0);
        let start = drawing.frame.map(|frame| Axis { origin: frame.translation, direction: frame.z_axis * -leaving });
        made.face(
            on_sketch,
            &word,
            "start",
            start.filter(|_| drawing.sketch.is_plain()).map(|plane| facing(plane, keyword)),
        );
        made.face(other, &word, "end", None);
        for (position, turn) in turns.into_iter().enumerate() {
            let own = if position == 0 { word.clone() } else { self.script.word(&format!("{word}_back")) };
            let angle = (turn != 360.0).then(|| {
                let size = self.script.parameter(command.0, &own, "angle", script::angle(turn.abs()));
                format!(", angle: {}{size}", sign(turn < 0.0).1)
            });
            self.statement(
                command,
                &mut made,
                keyword,
                &own,
                &format!("revolve({sketch}, {text}{})", angle.unwrap_or_default()),
            );
            if position > 0 {
                made.face(on_sketch, &own, "end", None);
            }
        }
        self.record(command, made)
    }

    /// `sides` names the faces other than the caps.
    fn skin(
        &mut self,
        command: Command<'x>,
        is_cut: bool,
        value: &str,
        sides: impl FnOnce(&Self, &mut Made, &str) -> Result<()>,
    ) -> Result<()> {
        let (word, mut made) = (self.feature_word(command)?, Made::default());
        made.face(NEAR_CAP, &word, "start", None);
        made.face(FAR_CAP, &word, "end", None);
        sides(self, &mut made, &word)?;
        self.statement(command, &mut made, self.keyword(is_cut), &word, value);
        self.record(command, made)
    }

    fn name_sides(&self, made: &mut Made, word: &str, profile: Selected) -> Result<()> {
        self.drawing(profile)?.sides().for_each(|(name, role, _)| made.face(name, word, &role, None));
        Ok(())
    }

    pub(super) fn sweep(&mut self, command: Command<'x>, is_cut: bool) -> Result<()> {
        let (profile, path) = (self.one(command, "profile_sketch")?, self.one(command, "guide_curve")?);
        let value = format!("sweep({}, {})", self.drawing(profile)?.sketch.word, self.guide_word(path, Form::Curve)?);
        self.skin(command, is_cut, &value, |reader, made, word| {
            match reader.drawing(path) {
                Ok(path) if path.sides().count() == 1 => reader.name_sides(made, word, profile)?,
                Ok(path) => super::route::name_sides(made, word, reader.drawing(profile)?, path),
                Err(_) => plain_faces("sweep").iter().for_each(|(role, field)| made.face(field, word, role, None)),
            }
            Ok(())
        })
    }

    pub(super) fn loft(&mut self, command: Command<'x>, is_cut: bool) -> Result<()> {
        let sections = self.all(command, "loft_section")?;
        if command.has("number_of_sections") && command.count("number_of_sections")? != sections.len() {
            return Err(command.0.fault("<number_of_sections> is not the number of sections", "correct one of them"));
        }
        let words = sections
            .iter()
            .map(|section| Ok(self.drawing(*section)?.sketch.word.clone()))
            .collect::<Result<Vec<_>>>()?;
        let value = format!("loft({})", script::list(&words, 50));
        self.skin(command, is_cut, &value, |reader, made, word| reader.name_sides(made, word, sections[0]))
    }

    /// ` on FACE at POINT` for a centre in the coordinates of the part, and the axis there if it is known.
    pub(super) fn seat(&self, command: Command<'x>) -> Result<(String, Option<Axis>)> {
        let (support, center) = (self.support(self.one(command, "target_face")?)?, command.vector("center_position")?);
        let face = &support.text;
        let Some(frame) = support.frame else {
            let center = format!("within({}, {})", self.base.as_deref().unwrap_or("body"), script::point3(center));
            return Ok((format!(" on {face} at piercing(axis({center}, Z), XY)"), None));
        };
        let at = frame.inverse().transform_point3(center).truncate();
        let axis = Axis { origin: at.extend(0.0), direction: DVec3::Z }.transformed(frame);
        Ok((format!(" on {face} at {}", script::point2(at)), Some(axis)))
    }

    pub(super) fn hole(&mut self, command: Command<'x>, kind: &str) -> Result<()> {
        let (word, (place, axis), mut made) = (self.feature_word(command)?, self.seat(command)?, Made::default());
        let is_bored = kind.ends_with("Counterbored");
        let (radius, recess, depth) = match is_bored {
            true => ("lower_hole_radius", command.number("upper_hole_depth")?, command.number("lower_hole_depth")?),
            false => ("radius", 0.0, command.number("depth")?),
        };
        let diameter = self.size(command, &word, "diameter", 2.0 * command.number(radius)?);
        let mut arguments = vec![diameter, format!("depth: {}", self.size(command, &word, "depth", recess + depth))];
        let level = |depth: f64| axis.map(|axis| Axis { origin: axis.origin - axis.direction * depth, ..axis });
        let tip = if kind.ends_with("Simple") { 180.0 } else { command.number("bottom_angle")? };
        arguments.extend((tip != 180.0).then(|| format!("tip_angle: {}", script::angle(tip))));
        let roles: &[&str] = if is_bored {
            let bore = self.size(command, &word, "counterbore", 2.0 * command.number("upper_hole_radius")?);
            let bore_depth = self.size(command, &word, "counterbore_depth", recess);
            arguments.extend([format!("counterbore: {bore}"), format!("counterbore_depth: {bore_depth}")]);
            &COUNTERBORE_FACES
        } else if kind.ends_with("Countersunk") {
            let sink = self.size(command, &word, "countersink", 2.0 * command.number("sink_radius")?);
            let angle = script::angle(command.number("sink_angle")?);
            arguments.extend([format!("countersink: {sink}"), format!("countersink_angle: {angle}")]);
            &COUNTERSINK_FACES
        } else {
            made.face("Side", &word, "side", None);
            made.face("Bottom", &word, "bottom", level(depth));
            &[]
        };
        for (position, role) in roles.iter().enumerate() {
            let floor = match *role {
                "seat" if is_bored => level(recess),
                "bottom" if tip == 180.0 => level(recess + depth),
                _ => None,
            };
            made.face(&format!("Line{position}"), &word, role, floor);
        }
        made.axis = axis;
        self.statement(command, &mut made, "apply", &word, &format!("hole({}){place}", arguments.join(", ")));
        self.record(command, made)
    }

    /// A wall outside the old surface is made by moving the closed faces out first.
    pub(super) fn shell(&mut self, command: Command<'x>) -> Result<()> {
        let word = self.feature_word(command)?;
        let faces = self.all(command, "target_faces")?.into_iter().map(|selected| self.faces(selected));
        let faces = faces.collect::<Result<Vec<_>>>()?;
        let (inner, outer) = (command.number("inner_thickness")?, command.number("outer_thickness")?);
        let (mut made, mut sizes) = (Made::by(Maker::Shell { thickness: inner }), Vec::new());
        if inner != 0.0 || outer == 0.0 {
            sizes.push(self.size(command, &word, "thickness", inner));
        }
        if outer != 0.0 {
            let (size, own) =
                (self.size(command, &word, "outside", outer), self.script.word(&format!("{word}_growth")));
            let closed: String = faces.iter().map(|face| format!(" - {face}")).collect();
            self.statement(command, &mut made, "apply", &own, &format!("offset_faces(body.faces{closed}, {size})"));
            self.features.values_mut().for_each(Made::forget_places);
            sizes.push(size);
        }
        let value = format!("shell({}, {})", script::one_or_list(&faces), sizes.join(" + "));
        self.statement(command, &mut made, "apply", &word, &value);
        self.record(command, made)
    }

    /// The tool is the solid that the command before has added, and is combined with the body in another way instead.
    pub(super) fn combine(&mut self, command: Command<'x>, keyword: &str) -> Result<()> {
        let tool = self.one(command, "tool_object")?;
        let is_last = |position: usize| {
            position + 1 == self.script.body.len() && self.script.body[position].text.starts_with("add ")
        };
        let position = match self.made(tool)?.statements[..] {
            [(_, position)] if is_last(position) => position,
            _ => {
                return Err(tool
                    .element
                    .fault("the tool is not the protrusion just before this", "make the tool last"));
            }
        };
        self.script.body[position].text.replace_range(.."add".len(), keyword);
        let faces = self.features.get_mut(tool.entity).into_iter().flat_map(|made| made.faces.values_mut());
        faces.for_each(|face| face.plane = face.plane.map(|plane| facing(plane, keyword)));
        Ok(())
    }

    /// They stay in the tree, suppressed.
    pub(super) fn delete_features(&mut self, command: Command<'x>) -> Result<()> {
        for selected in self.all(command, "selected_objects")? {
            self.made(selected)?;
            for (_, position) in self.features.remove(selected.entity).into_iter().flat_map(|made| made.statements) {
                self.script.body[position].text.insert_str(0, "suppress ");
            }
        }
        Ok(())
    }
}
