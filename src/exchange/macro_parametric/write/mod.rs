//! A list of features as a history of commands. TransCAD reads children by position, so their order is fixed.

mod constraint;
mod freeform;
mod modifier;
mod names;
mod pattern;
mod solid;

use std::collections::BTreeSet;

use glam::{DAffine3, DVec2, DVec3};

use super::super::source::fresh;
use super::super::xml::Element;
use super::super::{Written, script};
use super::{ROOT, default_planes};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::hash::{Map, Set};
use crate::model::{Model, Name};
use crate::regen::trace::{Axis, Deed, Figure, Section};
use names::Naming;

#[derive(Default)]
struct Writer {
    commands: Vec<Element>,
    names: Set<String>,
    namings: Map<Name, Naming>,
    /// Each surface and curve in space, in every place where it was needed.
    guides: Map<Name, Vec<freeform::Placed>>,
    /// What the faces that were drafted or moved are called since.
    renamed: Map<String, String>,
    /// The lines that a constraint keeps horizontal or vertical.
    held: Map<Name, &'static str>,
    selections: usize,
    constraints: usize,
    /// The commands that were used although TransCAD lacks them.
    foreign: BTreeSet<&'static str>,
    lowered: BTreeSet<String>,
    notes: Vec<Diagnostic>,
}

/// A sketch as it was written.
struct Sketched {
    name: String,
    /// The label and the name of each curve.
    curves: Vec<(String, String)>,
}

fn word(name: &str, text: impl ToString) -> Element {
    Element::new(name).with_text(text)
}

/// Twelve significant digits, with their trailing zeros.
fn real(name: &str, value: f64) -> Element {
    let value: f64 = script::number(value).parse().unwrap_or(value);
    let whole_digits = if value == 0.0 { 0 } else { value.abs().log10().floor() as i32 + 1 };
    word(name, format!("{value:.*}", (12 - whole_digits).max(1) as usize))
}

fn flag(name: &str, value: bool) -> Element {
    word(name, u8::from(value))
}

fn vector(name: &str, vector: DVec3) -> Element {
    Element::new(name).holding(vector.to_array().map(|value| real("coordinates", value)))
}

fn point(name: &str, point: DVec2) -> Element {
    vector(name, point.extend(0.0))
}

/// TransCAD writes names unescaped, and parts them with punctuation.
fn ascii(name: &str, otherwise: &str) -> String {
    let plain: String = name.chars().map(|own| if own.is_ascii_alphanumeric() { own } else { '_' }).collect();
    if plain.contains(char::is_alphabetic) { plain } else { format!("{otherwise}_{plain}") }
}

pub fn write(deeds: &[Deed], guides: &[Deed], model: &Model) -> Result<Written> {
    let mut writer = Writer { held: constraint::held_lines(model), ..Writer::default() };
    writer.names.extend(default_planes().map(|(name, _)| name).into_iter().chain([super::BODY]).map(String::from));
    let pattern = |deed: &Deed| deed.copy.as_ref().map(|copy| copy.pattern.name.clone());
    for run in deeds.chunk_by(|a, b| pattern(a) == pattern(b)) {
        if !writer.pattern(run)? {
            writer.lowered.extend(run[0].copy.as_ref().map(|copy| copy.pattern.kind().to_owned()));
            run.iter().try_for_each(|deed| writer.deed(deed))?;
        }
    }
    writer.loose_guides(guides)?;
    if !writer.foreign.is_empty() {
        // All of them, however many, since each is a gap in what TransCAD builds.
        let commands: Vec<String> = writer.foreign.iter().map(|command| format!("`{command}`")).collect();
        let note = Diagnostic::new(Code::Lowered, format!("TransCAD does not know {}", commands.join(", ")));
        writer
            .notes
            .push(note.hint("nothing that it knows gives this shape; it will skip these commands without a word"));
    }
    let document = Element::new(ROOT).holding(writer.commands).to_document();
    let text = format!("<?xml version='1.0' ?>\n{}", document.split_once('\n').unwrap_or_default().1);
    Ok(Written { text, losses: Written::kinds(writer.lowered).into_iter().collect(), notes: writer.notes })
}

impl Writer {
    fn name(&mut self, wanted: &str, otherwise: &str) -> String {
        // Selections and constraints are numbered apart from other names.
        let is_numbered = ["Reference", "Constraint"].iter().any(|stem| wanted.starts_with(stem));
        fresh(&format!("{}{}", if is_numbered { "my_" } else { "" }, ascii(wanted, otherwise)), &mut self.names)
    }

    fn command(&mut self, kind: &str, name: &str, children: impl IntoIterator<Item = Element>) {
        self.commands.push(Element::new(kind).holding([word("result_object_name", name)]).holding(children));
    }

    /// Selects `entity`, and gives the child that refers to the selection.
    fn select(&mut self, child: &str, kind: &str, entity: &str) -> Element {
        self.selections += 1;
        let name = format!("Reference{}", self.selections);
        self.command(
            "SELECT_Object",
            &name,
            [word("type_edit", kind), word("entity", entity), vector("picking_point", DVec3::ZERO)],
        );
        word(child, name)
    }

    /// A default plane, or else a face of the body, or else a new plane.
    fn support(&mut self, deed: &Deed, section: &Section, sketch: &str, child: &str) -> Result<Element> {
        let plane = section.plane;
        let parallel = default_planes().into_iter().find(|(_, own)| own.z_axis.distance(plane.z_axis) < 1e-11);
        let height = plane.translation.dot(plane.z_axis);
        if let Some((name, _)) = parallel.filter(|_| height.abs() < 1e-9) {
            return Ok(self.select(child, "OBJECT", name));
        }
        let near = section.curves().next().map_or(plane.translation, |curve| section.place(curve.figure.anchor()));
        if let Some(face) = self.face(&deed.support(plane, near)?) {
            return Ok(self.select(child, "FACE", &face));
        }
        let name = self.name(&format!("{sketch}_plane"), "");
        if let Some((base, _)) = parallel {
            let children = [
                self.select("selected_object", "OBJECT", base),
                real("distance", height.abs()),
                flag("flip", height < 0.0),
            ];
            self.command("CONSTRAINTS_Create_3DReference_OffsetPlanes", &name, children);
        } else {
            let children = axes(plane, ["xdirection", "ydirection"]).into_iter().chain([flag("flip", false)]);
            self.command("CONSTRAINTS_Create_3DReference_OffsetPlanes2", &name, children);
        }
        Ok(self.select(child, "OBJECT", &name))
    }

    fn sketch(&mut self, deed: &Deed, owner: &str, section: &Section, axis: Option<Axis>) -> Result<Sketched> {
        let own = section.sketch.as_ref().filter(|name| !name.is_made_up());
        let name = self.name(&own.map_or(format!("{owner}_sketch"), Name::to_string), "sketch");
        let support = self.support(deed, section, &name, "reference_edit")?;
        self.command("SKETCH_Open", &name, [support]);
        let frame = self.constraint_name();
        self.command(
            "CONSTRAINTS_Create_3DReference_CoordSys",
            &frame,
            axes(section.plane, ["first_direction", "second_direction"]),
        );
        let (mut taken, mut curves) = (Set::default(), Vec::new());
        for drawn in section.curves() {
            let (kind, children) = self.figure(&drawn.figure);
            let noun = kind.split('_').nth(3).unwrap_or_default().to_lowercase();
            let wanted = if drawn.label.contains("._") {
                format!("{noun}_{}", curves.len() + 1)
            } else {
                ascii(&drawn.label, &noun)
            };
            let curve = fresh(&wanted, &mut taken);
            self.command(kind, &curve, children);
            curves.push((drawn.label.clone(), curve));
        }
        if let Some(axis) = axis.map(|axis| axis.transformed(section.plane.inverse())) {
            let (start, end) = (axis.origin.truncate(), (axis.origin + axis.direction * 100.0).truncate());
            self.command(
                "SKETCH_Create_2D_Centerline",
                &fresh("centerline", &mut taken),
                [point("start_point", start), point("end_point", end)],
            );
        }
        let sketch = Sketched { name, curves };
        self.constraints(section, &sketch);
        self.command("SKETCH_Close", &sketch.name, []);
        Ok(sketch)
    }

    fn figure(&mut self, figure: &Figure) -> (&'static str, Vec<Element>) {
        let ends = |start: &DVec2, end: &DVec2| vec![point("start_point", *start), point("end_point", *end)];
        let (kind, children) = match figure {
            Figure::Line { start, end } => return ("SKETCH_Create_2D_Line_2Points", ends(start, end)),
            Figure::Circle { center, radius } => {
                return (
                    "SKETCH_Create_2D_Circle_CenterPoint",
                    vec![point("center_point", *center), real("radius", *radius)],
                );
            }
            Figure::Arc { center, start, end } => {
                let children = [
                    vec![point("center_point", *center)],
                    ends(start, end),
                    vec![word("own_rotation_direction", "ccw")],
                ];
                return ("SKETCH_Create_2D_Arc_CenterEnds", children.concat());
            }
            Figure::Ellipse { center, major, minor } => (
                "SKETCH_Create_2D_Ellipse_3Points",
                vec![
                    point("center_point", *center),
                    point("major_point", center + major),
                    point("minor_point", center + minor),
                ],
            ),
            Figure::Conic { poles: [start, apex, end], rho } => (
                "SKETCH_Create_2D_Conic",
                vec![
                    point("start_point", *start),
                    point("apex_point", *apex),
                    point("end_point", *end),
                    real("rho", *rho),
                ],
            ),
            Figure::Beziers { poles, degree } => (
                "SKETCH_Create_2D_Spline",
                [word("degree", degree)].into_iter().chain(poles.iter().map(|pole| point("pole", *pole))).collect(),
            ),
        };
        self.foreign.insert(kind);
        (kind, children)
    }
}

fn axes(plane: DAffine3, [first, second]: [&str; 2]) -> [Element; 3] {
    [vector("origin", plane.translation), vector(first, plane.x_axis), vector(second, plane.y_axis)]
}
