//! Fills in a template from the table. In `{child:kind}`, the kind says how that child becomes source.

use super::super::{BODY, plain_faces};
use super::Reader;
use super::fields::Command;
use super::names::{Made, Maker};
use super::table::{Effect, Entry};
use crate::diagnostic::Result;
use crate::exchange::script::{self, Line};
use crate::exchange::sketch::Course;
use crate::model::quoted;
use crate::regen::trace::{Figure, face_frame};

impl<'x> Reader<'x> {
    pub(super) fn tabled(&mut self, command: Command<'x>, entry: Entry) -> Result<()> {
        let owner = match entry.effect {
            Effect::Curve | Effect::Guide | Effect::Rework | Effect::Constraint => {
                format!("{}_{}", self.open_drawing(command)?.sketch.word, command.name()?)
            }
            Effect::Plane | Effect::Datum => command.name()?.into(),
            _ => self.feature_word(command)?,
        };
        let mut text = String::new();
        for piece in entry.template.split_inclusive('}') {
            let (plain, field) = piece.split_once('{').unwrap_or((piece, ""));
            text.push_str(plain);
            if let Some((child, kind)) = field.trim_end_matches('}').split_once(':') {
                text += &self.field(command, &owner, child, kind)?;
            }
        }
        let (keyword, maker) = match entry.effect {
            Effect::Curve | Effect::Guide => {
                return self.draw(command, Course::Source(text), entry.effect == Effect::Guide);
            }
            Effect::Rework => {
                return self.draw(command, Course::Source(text), false).and_then(|()| self.delete_curves(command));
            }
            Effect::Constraint => {
                let statement = if text.is_empty() { text } else { format!("constrain {text};") };
                self.open_drawing(command)?.sketch.constraints.push(Line::new(command.0, statement));
                return Ok(());
            }
            Effect::Plane => {
                let [a, b, c] =
                    ["first_point", "second_point", "third_point"].map(|name| command.vector(name).unwrap_or_default());
                let frame = crate::regen::trace::frame(a, (b - a).cross(c - a).normalize_or_zero(), b - a);
                return self.declare_plane(command, &text, frame, frame);
            }
            Effect::Datum => {
                let word = self.script.word(&owner);
                self.script.push(command.0, format!("let {word} = {text};"));
                self.datums.insert(command.name()?, word);
                return Ok(());
            }
            Effect::Freeform(form) => return self.declare_guide(command, form, owner, &text),
            Effect::Intersect => ("intersect", Maker::Tool),
            Effect::Add | Effect::Cut => (self.keyword(entry.effect == Effect::Cut), Maker::Tool),
            Effect::Tool => ("apply", Maker::Tool),
            Effect::Blend => ("apply", Maker::Blend),
            Effect::Reshape => {
                for selected in self.all(command, "target_faces")? {
                    let moved = self.support(selected)?.text;
                    let faces = self.features.values_mut().flat_map(|made| made.faces.values_mut());
                    faces.filter(|face| face.text() == moved).for_each(|face| face.plane = None);
                }
                ("apply", Maker::Reshaper)
            }
            Effect::Motion => ("apply", Maker::Motion),
        };
        let (mut made, (kind, _)) = (Made::by(maker), entry.template.split_once('(').unwrap_or_default());
        plain_faces(kind).iter().for_each(|(role, field)| made.face(field, &owner, role, None));
        self.statement(command, &mut made, keyword, &owner, &text);
        self.record(command, made)
    }

    fn curve_word(&mut self, command: Command<'x>, selected: super::Selected) -> Result<String> {
        let position = self.curve(command, selected)?;
        Ok(self.open_drawing(command)?.sketch.curves[position].word.clone())
    }

    /// A curve or one of its points, from `…_object` and `…_type`.
    fn part(&mut self, command: Command<'x>, which: &str) -> Result<String> {
        let curve = self.curve_word(command, self.one(command, &format!("{which}_object"))?)?;
        Ok(match command.text(&format!("{which}_type"))? {
            "StartPoint" => curve + ".start",
            "EndPoint" => curve + ".end",
            "CenterPoint" => curve + ".center",
            _ => curve,
        })
    }

    /// The point of a plain curve, as it is written.
    fn place(&mut self, command: Command<'x>, which: &str) -> Result<Option<String>> {
        let position = self.curve(command, self.one(command, &format!("{which}_object"))?)?;
        let Course::Figure(figure) = &self.open_drawing(command)?.sketch.curves[position].course else {
            return Ok(None);
        };
        let point = match (command.text(&format!("{which}_type"))?, figure) {
            ("StartPoint", Figure::Line { start, .. } | Figure::Arc { start, .. }) => start,
            ("EndPoint", Figure::Line { end, .. } | Figure::Arc { end, .. }) => end,
            ("CenterPoint", Figure::Circle { center, .. } | Figure::Arc { center, .. }) => center,
            _ => return Ok(None),
        };
        Ok(Some(script::point2(*point)))
    }

    /// Curves that meet share one point in the source, which says it already.
    fn coincidence(&mut self, command: Command<'x>) -> Result<String> {
        let places = [self.place(command, "first")?, self.place(command, "second")?];
        if places[0].is_some() && places[0] == places[1] {
            return Ok(String::new());
        }
        let (first, second) = (self.part(command, "first")?, self.part(command, "second")?);
        Ok(match (first.contains('.'), second.contains('.')) {
            (true, true) => format!("coincident({first}, {second})"),
            (true, false) => format!("lies_on({first}, {second})"),
            (false, true) => format!("lies_on({second}, {first})"),
            (false, false) => format!("collinear({first}, {second})"),
        })
    }

    fn field(&mut self, command: Command<'x>, owner: &str, child: &'static str, kind: &str) -> Result<String> {
        if let Some(text) = self.freeform_field(command, owner, child, kind)? {
            return Ok(text);
        }
        let each = |text: &dyn Fn(super::Selected) -> Result<String>| {
            Ok(script::one_or_list(&self.all(command, child)?.into_iter().map(text).collect::<Result<Vec<_>>>()?))
        };
        Ok(match kind {
            "xy" => script::point2(command.point(child)?),
            "xys" => script::list(&command.points(child)?.into_iter().map(script::point2).collect::<Vec<_>>(), 50),
            "xyz" => script::point3(command.vector(child)?),
            "direction" => script::direction(command.direction(child)?),
            "angle" => script::angle(command.number(child)?),
            "number" => script::number(command.number(child)?),
            "count" => command.count(child)?.to_string(),
            "flag" => command.flag(child)?.to_string(),
            "text" => quoted(command.text(child)?),
            "size" => self.script.parameter(command.0, owner, child, script::length(command.number(child)?)),
            "dimension" => {
                let parameter = self.field(command, owner, child, "size")?;
                self.open_drawing(command)?.dimensions.insert(command.name()?, parameter.clone());
                parameter
            }
            "diameter" => {
                let value = script::length(2.0 * command.number(child)?);
                self.script.parameter(command.0, owner, &child.replace("radius", "diameter"), value)
            }
            "file" => {
                let path = command.text(child)?;
                if ![".stp", ".step"].iter().any(|extension| path.to_lowercase().ends_with(extension)) {
                    return Err(command
                        .child(child)?
                        .fault(format!("`{path}` is not a STEP file"), "convert it to STEP"));
                }
                // The sender's own folders mean nothing here.
                let is_absolute = path.starts_with(['/', '\\']) || path.contains(':');
                quoted(&if is_absolute {
                    path.rsplit(['/', '\\']).next().unwrap_or(path).into()
                } else {
                    path.replace('\\', "/")
                })
            }
            "plane" => {
                let origin = command.vector(&format!("{child}_origin"))?;
                let normal = command.direction(&format!("{child}_direction"))?;
                let frame = script::standard_plane(normal).map_or(face_frame(origin, normal), |(_, frame)| frame);
                let plane = script::plane(glam::DAffine3 { translation: origin, ..frame });
                if plane.contains(" at ") { format!("({plane})") } else { plane }
            }
            "seat" => self.seat(command)?.0,
            "support" => self.support(self.one(command, child)?)?.text,
            "facing" => match self.support(self.one(command, child)?)?.text {
                plane if !(command.has("flip") && command.flag("flip")?) => plane,
                plane => plane.strip_prefix('-').map_or(format!("-{plane}"), String::from),
            },
            "faces" => return each(&|selected| self.faces(selected)),
            "edges" => return each(&|selected| self.edges(selected)),
            "sketch" => self.drawing(self.one(command, child)?)?.sketch.word.clone(),
            "centerline" => self.centerline(self.one(command, child)?)?.0,
            "datum" => {
                let selected = self.one(command, child)?;
                self.datums.get(selected.entity).cloned().ok_or_else(|| selected.dangling("an axis or a point"))?
            }
            "feature" => match self.one(command, child)? {
                selected if selected.entity == BODY => "body".into(),
                selected => match &self.made(selected)?.statements[..] {
                    [(word, _)] => word.clone(),
                    _ => return Err(selected.dangling("a single feature")),
                },
            },
            "curves" => {
                let words = self.all(command, child)?.into_iter().map(|selected| self.curve_word(command, selected));
                match &words.collect::<Result<Vec<_>>>()?[..] {
                    [only] => only.clone(),
                    several => format!("chain({})", script::list(several, 60)),
                }
            }
            "part" => self.part(command, child)?,
            "coincidence" => self.coincidence(command)?,
            _ => {
                let position = self.curve(command, self.one(command, child)?)?;
                let curve = &mut self.open_drawing(command)?.sketch.curves[position];
                curve.is_dimensioned |= kind == "dimensioned";
                curve.word.clone()
            }
        })
    }
}
