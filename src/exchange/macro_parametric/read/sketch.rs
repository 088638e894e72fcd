//! Planes, sketches and their plain curves.

use glam::{DAffine3, DVec2, DVec3};

use super::fields::Command;
use super::{Drawing, Reader, Selected, Support};
use crate::diagnostic::Result;
use crate::exchange::script;
use crate::exchange::sketch::{Course, Sketch};
use crate::hash::Map;
use crate::regen::trace::{Axis, Figure, face_frame, frame};

/// The frame of a command that gives an origin and two directions.
pub fn spanned(command: Command, [first, second]: [&str; 2]) -> Result<DAffine3> {
    let (x, y) = (command.direction(first)?, command.direction(second)?);
    let (origin, normal) = (command.vector("origin")?, x.cross(y));
    let frame = normal.try_normalize().filter(|_| normal.length() > 1e-6).and_then(|z| frame(origin, z, x));
    frame.ok_or_else(|| command.0.fault("the two directions are parallel", "they must span a plane"))
}

impl<'x> Reader<'x> {
    pub(super) fn free_plane(&mut self, command: Command<'x>, directions: [&str; 2]) -> Result<()> {
        let is_flipped = directions[0] == "xdirection" && command.flag("flip")?;
        let flip = DAffine3::from_scale(if is_flipped { DVec3::new(-1.0, 1.0, -1.0) } else { DVec3::ONE });
        let frame = spanned(command, directions)? * flip;
        self.declare_plane(command, &script::plane(frame), Some(frame), Some(frame))
    }

    pub(super) fn offset_plane(&mut self, command: Command<'x>) -> Result<()> {
        let base = self.support(self.one(command, "selected_object")?)?;
        let (distance, is_flipped) = (command.number("distance")?, command.flag("flip")?);
        let size = self.script.parameter(command.0, command.name()?, "offset", script::length(distance));
        let rise = DAffine3::from_translation(DVec3::Z * if is_flipped { -distance } else { distance });
        let text = format!("plane({}, {}{size})", base.text, if is_flipped { "-" } else { "" });
        self.declare_plane(command, &text, base.frame.map(|frame| frame * rise), base.native.map(|frame| frame * rise))
    }

    pub(super) fn declare_plane(
        &mut self,
        command: Command<'x>,
        value: &str,
        frame: Option<DAffine3>,
        native: Option<DAffine3>,
    ) -> Result<()> {
        let text = self.script.word(command.name()?);
        self.script.push(command.0, format!("let {text} = {value};"));
        self.planes.insert(command.name()?, Support { text, frame, native });
        Ok(())
    }

    pub(super) fn open_sketch(&mut self, command: Command<'x>) -> Result<()> {
        let (name, support) = (command.name()?, self.support(self.one(command, "reference_edit")?)?);
        if self.open.is_some() {
            return Err(command.0.fault("another sketch is still open", "put <SKETCH_Close> before this"));
        } else if self.sketches.contains_key(name) || self.guides.contains_key(name) {
            return Err(command.0.fault(
                format!("there is a sketch, a curve or a surface `{name}` already"),
                "give this one another name",
            ));
        }
        let sketch = Sketch::new(command.0, self.script.word(name), String::new());
        self.sketches.insert(
            name,
            Drawing {
                sketch,
                support,
                frame: None,
                curves: Map::default(),
                centerline: None,
                dimensions: Map::default(),
                end: 0,
            },
        );
        self.open = Some(name);
        Ok(())
    }

    pub(super) fn open_drawing(&mut self, command: Command) -> Result<&mut Drawing<'x>> {
        let drawing = self.open.and_then(|name| self.sketches.get_mut(name));
        drawing
            .ok_or_else(|| command.0.fault("no sketch is open here", "put it between <SKETCH_Open> and <SKETCH_Close>"))
    }

    /// A frame that is not on the support gives way to the support's own, as it does in TransCAD.
    pub(super) fn place_sketch(&mut self, command: Command<'x>) -> Result<()> {
        let given = spanned(command, ["first_direction", "second_direction"])?;
        let drawing = self.open_drawing(command)?;
        let own = *drawing.support.frame.get_or_insert(face_frame(given.translation, given.z_axis));
        let is_level = own.z_axis.cross(given.z_axis).length() < 1e-8
            && own.z_axis.dot(given.translation - own.translation).abs() < 1e-6;
        if is_level && own.z_axis.dot(given.z_axis) > 0.0 {
            // Only the turn and the shift within the plane count; the rest is noise.
            let origin = given.translation - own.z_axis * own.z_axis.dot(given.translation - own.translation);
            drawing.frame = frame(origin, own.z_axis, given.x_axis);
            return Ok(());
        }
        let native = drawing.support.native.unwrap_or(own);
        drawing.frame = Some(if is_level { DAffine3 { translation: given.translation, ..native } } else { native });
        let hint = "the axes of the support are used; those of a face may differ from the sender's";
        self.warn(command.0, "this frame does not lie on the sketch's support, facing as it does", hint);
        Ok(())
    }

    pub(super) fn close_sketch(&mut self, command: Command<'x>) -> Result<()> {
        let drawing = self.open_drawing(command)?;
        let is_guessed = drawing.frame.is_none() && drawing.support.native.is_none();
        drawing.frame = drawing.frame.or(drawing.support.native).or(drawing.support.frame);
        let offset = drawing.support.frame.zip(drawing.frame).map(|(own, frame)| script::offset(own, frame));
        drawing.sketch.plane = format!("{}{}", drawing.support.text, offset.unwrap_or_default());
        let element = drawing.sketch.element;
        if let Some(drawing) = self.open.take().and_then(|name| self.sketches.get_mut(name)) {
            let lines = drawing.sketch.lines(&mut self.script);
            self.script.body.extend(lines);
            drawing.end = self.script.body.len() - 1;
        }
        if is_guessed {
            let hint = "the language's axes for that plane are used, which may differ from the sender's";
            self.warn(element, "this sketch has no <CONSTRAINTS_Create_3DReference_CoordSys>", hint);
        }
        Ok(())
    }

    pub(super) fn draw(&mut self, command: Command<'x>, course: Course, is_guide: bool) -> Result<()> {
        let name = command.name()?;
        self.open_drawing(command)?;
        let Some(drawing) = self.open.and_then(|open| self.sketches.get_mut(open)) else { return Ok(()) };
        if drawing.curves.contains_key(name) {
            return Err(command
                .0
                .fault(format!("this sketch has a curve `{name}` already"), "give this one another name"));
        }
        let (word, position) = (self.script.local_word(name, &mut drawing.sketch.words), drawing.sketch.curves.len());
        if is_guide && matches!(course, Course::Figure(Figure::Line { .. })) {
            drawing.centerline = Some(position);
        }
        drawing.curves.insert(name, position);
        drawing.sketch.draw(command.0, word, course);
        drawing.sketch.curves[position].is_guide = is_guide;
        Ok(())
    }

    pub(super) fn figure(&mut self, command: Command<'x>, kind: &str) -> Result<()> {
        let ends =
            || Ok::<_, crate::diagnostic::Diagnostic>((command.point("start_point")?, command.point("end_point")?));
        let figure = match kind.trim_start_matches("SKETCH_Create_2D_") {
            "Circle_CenterPoint" => {
                Figure::Circle { center: command.point("center_point")?, radius: command.number("radius")? }
            }
            "Arc_CenterEnds" => {
                let (start, end) = ends()?;
                Figure::Arc { center: command.point("center_point")?, start, end }
            }
            "Ellipse_3Points" => {
                let center = command.point("center_point")?;
                let major = command.point("major_point")? - center;
                let minor = (command.point("minor_point")? - center).reject_from(major);
                let minor = Some(minor).filter(|minor| minor.is_finite());
                Figure::Ellipse { center, major, minor: minor.unwrap_or_default() }
            }
            "Spline" if command.has("pole") => {
                let (poles, degree) = (command.points("pole")?, command.count("degree")?);
                if poles.len() <= degree || (poles.len() - 1) % degree != 0 {
                    return Err(command
                        .0
                        .fault("the poles do not form whole pieces", "give one, and <degree> more for each piece"));
                }
                Figure::Beziers { poles, degree }
            }
            "Spline" => {
                let points: Vec<String> = command.points("point")?.into_iter().map(script::point2).collect();
                let closed = if command.has("closed") && command.flag("closed")? { ", closed: true" } else { "" };
                return self.draw(
                    command,
                    Course::Source(format!("spline({}{closed})", script::list(&points, 50))),
                    false,
                );
            }
            _ => ends().map(|(start, end)| Figure::Line { start, end })?,
        };
        self.draw(command, Course::Figure(figure), kind.ends_with("Centerline"))
    }

    /// The position of a curve in the open sketch. It is named alone, or as `sketch,curve,…`.
    pub(super) fn curve(&mut self, command: Command, selected: Selected) -> Result<usize> {
        let open = self.open;
        let name = match selected.entity.split(',').map(str::trim).collect::<Vec<_>>()[..] {
            [sketch, curve, ..] if Some(sketch) == open => curve,
            _ => selected.entity,
        };
        self.open_drawing(command)?.curves.get(name).copied().ok_or_else(|| selected.dangling("a curve of this sketch"))
    }

    /// The parameter of a dimension. It is named as a curve is, and may belong to an earlier sketch.
    fn dimension(&self, selected: Selected) -> Result<String> {
        let (sketch, name) = match selected.entity.split(',').map(str::trim).collect::<Vec<_>>()[..] {
            [sketch, name, ..] => (Some(sketch), name),
            _ => (self.open, selected.entity),
        };
        let parameter = sketch.and_then(|sketch| self.sketches.get(sketch)?.dimensions.get(name));
        parameter.cloned().ok_or_else(|| selected.dangling("a dimension"))
    }

    /// The target is no longer set, but solved for.
    pub(super) fn equation(&mut self, command: Command<'x>) -> Result<()> {
        let (target, source) =
            (self.dimension(self.one(command, "target")?)?, self.dimension(self.one(command, "source")?)?);
        let (factor, offset) = (command.number("factor")?, command.number("offset")?);
        let factor = if factor == 1.0 { String::new() } else { format!("{} * ", script::number(factor)) };
        let sign = if offset < 0.0 { '-' } else { '+' };
        let offset = if offset == 0.0 { String::new() } else { format!(" {sign} {}", script::length(offset.abs())) };
        self.script.release(&target);
        self.script.push(command.0, format!("constrain {target} == {factor}{source}{offset};"));
        Ok(())
    }

    /// The axis of a sketch, as source and in the sketch's coordinates: its last centerline, or else its own Y axis.
    pub(super) fn centerline(&mut self, selected: Selected) -> Result<(String, Axis)> {
        self.drawing(selected)?;
        let drawing = self.sketches.get_mut(selected.entity).ok_or_else(|| selected.dangling("a sketch"))?;
        let (sketch, upward) = (&mut drawing.sketch, Axis { origin: DVec3::ZERO, direction: DVec3::Y });
        if let Some(line) = drawing.centerline.map(|position| &sketch.curves[position])
            && let Course::Figure(Figure::Line { start, end }) = line.course
        {
            let axis = Axis { origin: start.extend(0.0), direction: (end - start).normalize_or_zero().extend(0.0) };
            return Ok((format!("{}.{}", sketch.word, line.word), axis));
        }
        let is_fixed = ["XY", "YZ", "XZ", "-XZ"].contains(&&*drawing.support.text);
        if let Some(frame) = drawing.frame.filter(|_| is_fixed) {
            return Ok((script::axis(frame.translation, frame.y_axis), upward));
        }
        // A line of the sketch follows its support.
        let word = self.script.local_word("centerline", &mut sketch.words);
        self.script.body[drawing.end].text.insert_str(0, &format!("    guide {word} = line((0, 0) mm, (0, 1) mm);\n"));
        Ok((format!("{}.{word}", sketch.word), upward))
    }

    /// They stay as guides, since other curves may have been made from them.
    pub(super) fn delete_curves(&mut self, command: Command<'x>) -> Result<()> {
        for selected in self.all(command, "selected_objects")? {
            let position = self.curve(command, selected)?;
            self.open_drawing(command)?.sketch.curves[position].is_guide = true;
        }
        Ok(())
    }
}

impl Drawing<'_> {
    /// The name, the reference and the plain figure of each curve of the profile.
    pub fn sides(&self) -> impl Iterator<Item = (&str, String, Option<&Figure>)> {
        self.curves.iter().filter_map(|(name, position)| {
            let curve = Some(&self.sketch.curves[*position]).filter(|curve| !curve.is_guide)?;
            let figure = if let Course::Figure(figure) = &curve.course { Some(figure) } else { None };
            Some((*name, format!("side({}.{})", self.sketch.word, curve.word), figure))
        })
    }

    /// The middle of a line of the profile, and the normal that points out of the profile there.
    pub fn outward(&self, figure: &Figure) -> Option<Axis> {
        /// Beyond this, searching the profile for each of its lines would take too long.
        const MOST_CURVES: usize = 500;
        let Figure::Line { start, end } = *figure else { return None };
        let frame = self.frame.filter(|_| self.sketch.curves.len() <= MOST_CURVES && self.sketch.is_plain())?;
        let (middle, left) = (start.midpoint(end), (end - start).try_normalize()?.perp());
        // A slanted ray misses the corners of a drawing in round numbers.
        let (from, ray) = (middle + left * 1e-5, DVec2::from_angle(0.618_034));
        let crossings: usize = self.sketch.figures().map(|figure| crossings(figure, from, ray)).sum();
        let outward = if crossings % 2 == 1 { -left } else { left };
        Some(Axis { origin: middle.extend(0.0), direction: outward.extend(0.0) }.transformed(frame))
    }
}

/// How often the ray from `from` along the unit vector `ray` crosses a figure.
fn crossings(figure: &Figure, from: DVec2, ray: DVec2) -> usize {
    let on_circle = |center: DVec2, radius: f64| {
        let (along, half) = ((center - from).dot(ray), (radius.powi(2) - ray.perp_dot(center - from).powi(2)).sqrt());
        [along - half, along + half]
            .into_iter()
            .filter(|distance| *distance > 0.0)
            .map(|distance| from + ray * distance)
    };
    match *figure {
        Figure::Line { start, end } => {
            let [a, b] = [start, end].map(|point| ray.perp_dot(point - from));
            usize::from((a > 0.0) != (b > 0.0) && (start.lerp(end, a / (a - b)) - from).dot(ray) > 0.0)
        }
        Figure::Circle { center, radius } => on_circle(center, radius).count(),
        Figure::Arc { center, start, end } => on_circle(center, center.distance(start))
            .filter(|point| (end - start).perp_dot(*point - start) < 0.0)
            .count(),
        _ => 0,
    }
}
