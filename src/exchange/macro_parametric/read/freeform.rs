//! Surfaces, curves in space, and the commands that make solids of them.

use super::fields::Command;
use super::sketch::spanned;
use super::table::{Effect, Entry};
use super::{Reader, Selected};
use crate::diagnostic::Result;
use crate::exchange::script;
use crate::regen::trace::Axis;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Points,
    Curve,
    Surface,
}

pub struct Guide {
    form: Form,
    word: String,
    /// It was cut by a face, or by a plane that follows one, which would not go with it to another place.
    is_anchored: bool,
}

fn curve(name: &str) -> Option<&'static str> {
    Some(match name {
        "Line" => "line_3d({start_point:xyz}, {end_point:xyz})",
        "Arc_3Points" => "arc_3d({start_point:xyz}, {middle_point:xyz}, {end_point:xyz})",
        "Circle" => "chain_3d([circle({radius:diameter})]){origin:placement}",
        "Ellipse" => "chain_3d([ellipse({major_radius:diameter}, {minor_radius:diameter})]){origin:placement}",
        "Spline" => "spline_3d({point:xyzs}{closed:option})",
        "Curve_Spline" => "nurbs_curve({pole:xyzs}, degree: {degree:count}{weight:numbers}{knot:numbers})",
        "Helix" => {
            "helix({radius:diameter}, pitch: {pitch:size}, turns: {turns:number}{left_handed:option}){origin:placement}"
        }
        _ => return None,
    })
}

fn surface(name: &str, command: Command) -> Option<&'static str> {
    Some(match name {
        "Create_ThroughPointFromPoles" if command.has("pole") => {
            "nurbs_surface({pole:grid}, u_degree: {u_degree:count}, v_degree: {v_degree:count}\
            {weight:number_grid}{u_knot:numbers}{v_knot:numbers})"
        }
        "Create_ThroughPointFromPoles" => "surface_through({point:grid})",
        "Create_FromPointCloud" => "surface_through({point_set:point_sets})",
        "Create_Plane_3Points" => "{first_point:parallelogram}",
        "Create_Extrude" => "extrude_surface({profile_curve:path}, {distance:size}, {direction:direction})",
        "Create_Revolve" => "revolve_surface({profile_curve:path}, {axis:axis}, {angle:turn})",
        "Create_Sweep" => "sweep_surface({profile_curve:path}, {guide_curve:path})",
        "Create_Section" if command.0.named("section_curve").count() == 1 => "fill_surface({section_curve:path})",
        "Create_Section" => "loft_surface({section_curve:paths}{ruled:option})",
        "Create_Offset" => "offset_surface({target_surface:surface}, {distance:size})",
        "Operate_Extension" => "extend_surface({target_surface:surface}, {distance:size})",
        "Operate_Merge" => "sew({selected_objects:surfaces}, tolerance: {tolerance:length})",
        "Operate_Split" => "split_surface({target_surface:surface}, {tool_object:knife})",
        "Operate_Trim" => "trim_surface({target_surface:surface}, {tool_object:knife}{flip:option})",
        "Operate_Transform_Move" | "Copy" => "{target_surface:movable} at {translation:xyz}",
        "Operate_Transform_Rotate" => "{target_surface:movable}{axis:rotation}",
        _ => return None,
    })
}

/// `number_of_rows` lists of one length.
fn grid(command: Command, child: &str, items: &[String]) -> Result<String> {
    let rows = command.count("number_of_rows")?;
    if !items.len().is_multiple_of(rows) {
        let message = format!("{} of <{child}> do not fill {rows} rows of one length", items.len());
        return Err(command.child(child)?.fault(message, "give as many for each row, or correct <number_of_rows>"));
    }
    Ok(script::list(&items.chunks(items.len() / rows).map(|row| script::list(row, 14)).collect::<Vec<_>>(), 50))
}

fn axis(command: Command) -> Result<Axis> {
    Ok(Axis { origin: command.vector("axis_origin")?, direction: command.direction("axis_direction")? })
}

impl<'x> Reader<'x> {
    /// Some commands of sketches and solids have another meaning with a curve in space or a surface.
    pub(super) fn freeform_entry(&self, command: Command<'x>, kind: &str) -> Option<Entry> {
        let is_surface = |child| self.one(command, child).is_ok_and(|own| self.guide(own, Form::Surface).is_ok());
        let (effect, template) = match kind {
            "SKETCH_Create_3D_PointSet" => (Effect::Freeform(Form::Points), "{point:xyzs}"),
            "SKETCH_Operate_Merge" if self.open.is_none() => {
                (Effect::Freeform(Form::Curve), "chain_3d({selected_objects:paths})")
            }
            "SOLID_Create_Shell" if command.has("target_surface") => {
                (Effect::Add, "thicken({target_surface:surface}, {thickness:size})")
            }
            "SOLID_Operate_Trim_Body" if is_surface("selected_object") => {
                (Effect::Tool, "trim_by({selected_object:surface}{flip:option})")
            }
            _ if let Some(boolean) = kind.strip_prefix("SOLID_Operate_Boolean_") => {
                let effects = [("Union", Effect::Add), ("Difference", Effect::Cut), ("Intersect", Effect::Intersect)];
                let (_, effect) =
                    effects.into_iter().find(|(name, _)| *name == boolean && is_surface("tool_object"))?;
                (effect, "enclose({tool_object:surface})")
            }
            _ if let Some(name) = kind.strip_prefix("SKETCH_Create_3D_") => {
                (Effect::Freeform(Form::Curve), curve(name)?)
            }
            _ => (Effect::Freeform(Form::Surface), surface(kind.strip_prefix("SURFACE_")?, command)?),
        };
        Some(Entry { effect, template })
    }

    pub(super) fn declare_guide(&mut self, command: Command<'x>, form: Form, word: String, value: &str) -> Result<()> {
        if self.sketches.contains_key(command.name()?) {
            let message = format!("there is a sketch `{}` already", command.name()?);
            return Err(command.0.fault(message, "give this one another name"));
        }
        let knife = command.0.child("tool_object").and_then(|child| self.support(self.selected(child)).ok());
        let keyword = if form == Form::Points { "let" } else { "guide" };
        self.script.push(command.0, format!("{keyword} {word} = {value};"));
        let is_anchored = knife.is_some_and(|support| support.native.is_none());
        self.guides.insert(command.name()?, Guide { form, word, is_anchored });
        Ok(())
    }

    /// They stay in the tree for what was made from them, and nothing later can use them.
    pub(super) fn delete_surfaces(&mut self, command: Command<'x>) -> Result<()> {
        for selected in self.all(command, "selected_objects")? {
            self.guide(selected, Form::Surface)?;
            self.guides.remove(selected.entity);
        }
        Ok(())
    }

    fn guide(&self, selected: Selected, form: Form) -> Result<&Guide> {
        let guide = self.guides.get(selected.entity).filter(|guide| guide.form == form);
        guide.ok_or_else(|| {
            selected.dangling(["a set of points", "a curve in space or a closed sketch", "a surface"][form as usize])
        })
    }

    /// A sketch stands for a curve too.
    pub(super) fn guide_word(&self, selected: Selected, form: Form) -> Result<String> {
        match self.drawing(selected) {
            Ok(drawing) if form == Form::Curve => Ok(drawing.sketch.word.clone()),
            _ => Ok(self.guide(selected, form)?.word.clone()),
        }
    }

    /// The fields of a template that only these commands have. `None` for any other.
    pub(super) fn freeform_field(
        &mut self,
        command: Command<'x>,
        owner: &str,
        child: &'static str,
        kind: &str,
    ) -> Result<Option<String>> {
        let one = |form| self.guide_word(self.one(command, child)?, form);
        let all = |form| {
            let words = self.all(command, child)?.into_iter().map(|selected| self.guide_word(selected, form));
            words.collect::<Result<Vec<_>>>().map(|words| script::list(&words, 50))
        };
        let points = || command.vectors(child).map(|points| points.into_iter().map(script::point3).collect::<Vec<_>>());
        let numbers = || command.numbers(child).map(|all| all.into_iter().map(script::number).collect::<Vec<_>>());
        Ok(Some(match kind {
            "option" | "numbers" | "number_grid" if !command.has(child) => String::new(),
            "option" if command.flag(child)? => format!(", {}: true", child.replace("flip", "reverse")),
            "option" => String::new(),
            "numbers" => format!(", {child}s: {}", script::list(&numbers()?, 20)),
            "number_grid" => format!(", {child}s: {}", grid(command, child, &numbers()?)?),
            "xyzs" => script::list(&points()?, 50),
            "grid" => grid(command, child, &points()?)?,
            "length" => script::length(command.number(child)?),
            "turn" => self.script.parameter(command.0, owner, child, script::angle(command.number(child)?)),
            "axis" => axis(command).map(|axis| script::axis(axis.origin, axis.direction))?,
            "placement" => script::placement(spanned(command, ["first_direction", "second_direction"])?),
            "rotation" => {
                let (axis, angle) = (axis(command)?, command.number("angle")?);
                match axis.origin.cross(axis.direction).length() < 1e-9 {
                    true => format!(" turned {} about {}", script::angle(angle), script::direction(axis.direction)),
                    false => script::placement(axis.rotation(angle)),
                }
            }
            "path" => one(Form::Curve)?,
            "paths" => all(Form::Curve)?,
            "point_sets" => all(Form::Points)?,
            "surface" => one(Form::Surface)?,
            "surfaces" => all(Form::Surface)?,
            "movable" => match self.guide(self.one(command, child)?, Form::Surface)? {
                Guide { word, is_anchored: true, .. } => format!("sew([{word}])"),
                Guide { word, .. } => word.clone(),
            },
            "knife" => match self.one(command, child)? {
                selected if self.guides.contains_key(selected.entity) => one(Form::Surface)?,
                selected => self.support(selected)?.text,
            },
            "parallelogram" => {
                let (corner, end) = (command.vector(child)?, command.vector("second_point")?);
                let across = command.vector("third_point")? - corner;
                if (end - corner).normalize_or_zero().cross(across.normalize_or_zero()).length() < 1e-6 {
                    return Err(command.0.fault("the three points lie on one line", "they must span a plane"));
                }
                let ([from, to], way) = ([corner, end].map(script::point3), script::direction(across.normalize()));
                format!("extrude_surface(line_3d({from}, {to}), {}, {way})", script::length(across.length()))
            }
            _ => return Ok(None),
        }))
    }
}
