//! A history of commands as source.

mod fields;
mod freeform;
mod names;
mod pattern;
mod route;
mod sketch;
mod solid;
mod table;
mod template;

use std::cell::RefCell;

use glam::DAffine3;

use super::super::script::{self, Script, Translation};
use super::super::sketch::Sketch;
use super::super::xml::Element;
use super::default_planes;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::hash::Map;
use fields::Command;
use names::{Made, Maker};

/// A plane that something can stand on.
#[derive(Clone)]
struct Support {
    text: String,
    /// As the language sees it. The plane of a face is not always known without the solid.
    frame: Option<DAffine3>,
    /// As the sender sees it. A face has axes that only the sender's kernel knows.
    native: Option<DAffine3>,
}

struct Drawing<'x> {
    sketch: Sketch<'x>,
    support: Support,
    frame: Option<DAffine3>,
    /// Positions in the sketch, by the sender's names.
    curves: Map<&'x str, usize>,
    centerline: Option<usize>,
    /// The parameter of each dimension, by the sender's name.
    dimensions: Map<&'x str, String>,
    /// The position in the script of the line that closes it.
    end: usize,
}

#[derive(Clone, Copy)]
struct Selected<'x> {
    entity: &'x str,
    element: &'x Element,
}

struct Reader<'x> {
    script: Script,
    selections: Map<&'x str, Selected<'x>>,
    planes: Map<&'x str, Support>,
    /// The text of each axis and point.
    datums: Map<&'x str, String>,
    sketches: Map<&'x str, Drawing<'x>>,
    /// The sketch that is being drawn.
    open: Option<&'x str>,
    features: Map<&'x str, Made>,
    /// Surfaces, curves in space and sets of points.
    guides: Map<&'x str, freeform::Guide>,
    /// The first feature, whose frame is the part's.
    base: Option<String>,
    warnings: Vec<Diagnostic>,
}

/// The commands of a part, with the paper's four groups opened.
fn commands(parent: &Element) -> Vec<&Element> {
    parent
        .children
        .iter()
        .flat_map(|child| if child.name.ends_with("_COMMANDS") { commands(child) } else { vec![child] })
        .collect()
}

pub fn read(root: &Element, name: &str, translation: &mut Translation) -> Result<()> {
    let (parts, own): (Vec<&Element>, Vec<&Element>) =
        commands(root).into_iter().partition(|child| child.name == "Part");
    if parts.is_empty() || !own.is_empty() {
        part(name, own, translation)?;
    }
    for element in &parts {
        let own = commands(element).into_iter().filter(|child| !matches!(&*child.name, "ParentName" | "PartName"));
        part(element.need_child("PartName")?.text.trim(), own.collect(), translation)?;
    }
    if translation.parts.len() > 1 {
        let note = Diagnostic::new(
            Code::Lowered,
            format!("this file holds {} parts, with no placements", translation.parts.len()),
        );
        translation.diagnostics.push(note.hint("the last is used unless `--part` names another"));
    }
    Ok(())
}

fn part(name: &str, commands: Vec<&Element>, translation: &mut Translation) -> Result<()> {
    let standard = |(name, native): (&'static str, DAffine3)| {
        let (text, frame) = script::standard_plane(native.z_axis)?;
        Some((name, Support { text, frame: Some(frame), native: Some(native) }))
    };
    let asked = RefCell::default();
    let mut reader = Reader {
        script: Script::new(name),
        selections: Map::default(),
        planes: default_planes().into_iter().filter_map(standard).collect(),
        datums: Map::default(),
        sketches: Map::default(),
        open: None,
        features: Map::default(),
        guides: Map::default(),
        base: None,
        warnings: Vec::new(),
    };
    let mut follows_open = false;
    for element in commands {
        let size = reader.script.size();
        let command = Command(element, &asked);
        let result = reader.command(command, follows_open).inspect_err(|_| reader.script.truncate(size));
        if let Some(stray) = command.unread().filter(|_| result.is_ok()) {
            reader.warn(
                stray,
                &format!("<{}> was not read", stray.name),
                "if it has a part in the shape, the result differs",
            );
        }
        follows_open = matches!(&*element.name, "SKETCH_Open" | "SKETCH_Create_SketchName");
        translation.tolerate(element, result)?;
    }
    if let Some(drawing) = reader.open.and_then(|name| reader.sketches.get(name)) {
        let element = drawing.sketch.element;
        translation.tolerate(element, Err(element.fault("this sketch is never closed", "add <SKETCH_Close>")))?;
    }
    translation.diagnostics.extend(reader.warnings.into_iter().take(crate::limits::CHECK_ERRORS));
    translation.parts.push(reader.script);
    Ok(())
}

impl<'x> Reader<'x> {
    fn command(&mut self, command: Command<'x>, follows_open: bool) -> Result<()> {
        let (element, kind) = (command.0, table::usual_name(&command.0.name));
        if let Some(entry) = self.freeform_entry(command, kind).or_else(|| table::find(kind)) {
            return self.tabled(command, entry);
        }
        let is_cut = kind.starts_with("SOLID_Create_Cut");
        match kind {
            "SELECT_Object" => {
                let entity = command.text("entity")?;
                self.selections.insert(command.name()?, Selected { entity, element });
                Ok(())
            }
            "SKETCH_Open" => self.open_sketch(command),
            "SKETCH_Close" => self.close_sketch(command),
            "CONSTRAINTS_Create_3DReference_CoordSys" if follows_open && self.open.is_some() => {
                self.place_sketch(command)
            }
            "CONSTRAINTS_Create_3DReference_CoordSys" => {
                self.free_plane(command, ["first_direction", "second_direction"])
            }
            "CONSTRAINTS_Create_3DReference_OffsetPlanes2" => self.free_plane(command, ["xdirection", "ydirection"]),
            "CONSTRAINTS_Create_3DReference_OffsetPlanes" => self.offset_plane(command),
            "SKETCH_Create_2D_Line_2Points"
            | "SKETCH_Create_2D_Centerline"
            | "SKETCH_Create_2D_Circle_CenterPoint"
            | "SKETCH_Create_2D_Arc_CenterEnds"
            | "SKETCH_Create_2D_Ellipse_3Points"
            | "SKETCH_Create_2D_Spline" => self.figure(command, kind),
            "SKETCH_Delete" => self.delete_curves(command),
            "SOLID_Create_Protrusion_Extrude" | "SOLID_Create_Cut_Extrude" => self.extrude(command, is_cut),
            "SOLID_Create_Protrusion_Revolve" | "SOLID_Create_Cut_Revolve" => self.revolve(command, is_cut),
            "SOLID_Create_Protrusion_Sweep" | "SOLID_Create_Cut_Sweep" => self.sweep(command, is_cut),
            "SOLID_Create_Protrusion_Loft" | "SOLID_Create_Cut_Loft" => self.loft(command, is_cut),
            "SOLID_Create_Loft_Sections" => self.loft(command, command.flag("isCut")?),
            "SOLID_Create_Hole_Simple" | "SOLID_Create_Hole_Counterbored" | "SOLID_Create_Hole_Countersunk" => {
                self.hole(command, kind)
            }
            "SOLID_Create_Shell" => self.shell(command),
            "SOLID_Operate_Pattern_Rectangular" => self.rectangular_pattern(command),
            "SOLID_Operate_Pattern_Circular" => self.circular_pattern(command),
            "SOLID_Operate_Boolean_Union" => self.combine(command, "add"),
            "SOLID_Operate_Boolean_Difference" => self.combine(command, "cut"),
            "SOLID_Operate_Boolean_Intersect" => self.combine(command, "intersect"),
            "SOLID_Delete_Object" | "SOLID_Delete_Pattern" => self.delete_features(command),
            "CONSTRAINTS_Create_Equation" => self.equation(command),
            "SURFACE_Delete" => self.delete_surfaces(command),
            _ => Err(element.unknown("docs/macro-commands.md lists the commands that are read")),
        }
    }

    /// What a child refers to: through a selection, or by its own name as in the paper.
    fn selected(&self, child: &'x Element) -> Selected<'x> {
        let name = child.text.trim();
        self.selections.get(name).copied().unwrap_or(Selected { entity: name, element: child })
    }

    fn one(&self, command: Command<'x>, child: &str) -> Result<Selected<'x>> {
        Ok(self.selected(command.child(child)?))
    }

    fn all(&self, command: Command<'x>, child: &'x str) -> Result<Vec<Selected<'x>>> {
        command.child(child)?;
        Ok(command.0.named(child).map(|child| self.selected(child)).collect())
    }

    fn drawing(&self, selected: Selected) -> Result<&Drawing<'x>> {
        let drawing = self.sketches.get(selected.entity).filter(|_| self.open != Some(selected.entity));
        drawing.ok_or_else(|| selected.dangling("a closed sketch"))
    }

    fn made(&self, selected: Selected) -> Result<&Made> {
        self.features.get(selected.entity).ok_or_else(|| selected.dangling("a feature"))
    }

    /// The name in source of the feature that a command makes.
    fn feature_word(&mut self, command: Command) -> Result<String> {
        let name = command.name()?;
        if self.open.is_some() {
            return Err(command.0.fault("a feature is made while a sketch is open", "put <SKETCH_Close> before it"));
        } else if self.features.contains_key(name) || self.guides.contains_key(name) {
            return Err(command.0.fault(format!("there is a feature `{name}` already"), "give this one another name"));
        }
        Ok(self.script.word(name))
    }

    /// A cut of an empty part adds material.
    fn keyword(&self, is_cut: bool) -> &'static str {
        if is_cut && self.base.is_some() { "cut" } else { "add" }
    }

    fn statement(&mut self, command: Command, made: &mut Made, keyword: &str, word: &str, value: &str) {
        made.statements.push((word.into(), self.script.body.len()));
        self.base.get_or_insert_with(|| word.into());
        self.script.push(command.0, format!("{keyword} {word} = {value};"));
    }

    fn record(&mut self, command: Command<'x>, made: Made) -> Result<()> {
        if matches!(made.maker, Maker::Motion) {
            self.features.values_mut().for_each(Made::forget_places);
        }
        self.features.insert(command.name()?, made);
        Ok(())
    }

    fn warn(&mut self, element: &Element, message: &str, hint: &str) {
        self.warnings.push(Diagnostic { code: Code::NoEffect, ..element.fault(message, hint) });
    }
}

impl Selected<'_> {
    fn dangling(self, wanted: &str) -> Diagnostic {
        let message = format!("`{}` is not {wanted} before this", self.entity);
        self.element
            .fault(message, "check the name; a reference needs an earlier <SELECT_Object> of something that exists")
    }
}
