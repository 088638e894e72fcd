//! Source that is written for a foreign document. Each line remembers the element that it came from.

use glam::{DAffine3, DVec2, DVec3};

use super::source::fresh;
use super::xml::Element;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::hash::Set;
use crate::regen::trace::Figure;
use crate::units::rounded;

const WIDTH: usize = 116;

/// The words of the standard library that generated statements use, and that a sender's name must not hide.
const RESERVED: &str = "angle arc arc_angles arc_through axis axis_through bezier block body center chain chamfer \
    circle circle_tangent circle_through circular_pattern coincident collinear concentric cone conic cylinder distance \
    draft edge_near ellipse extrude extrude_next fillet frame grid_pattern helical_sweep hole horizontal \
    horizontal_distance import_step lies_on line linear_pattern loft mirror move offset offset_faces parallel \
    perpendicular piercing pipe plane plane_through point polygon polyline rectangle revolve rotate scale shell sphere \
    spline sweep symmetric tangent text through trim vertical vertical_distance within Groove Pad Pocket Rib Slot \
    arc_3d chain_3d enclose extend_surface extrude_surface fill_surface helix line_3d loft_surface nurbs_curve \
    nurbs_surface offset_surface reflect revolve_surface sew spline_3d split_surface surface_through sweep_surface \
    thicken trim_by trim_surface X Y Z XY XZ YZ";

#[derive(Clone)]
pub struct Line {
    pub text: String,
    pub span: Option<Span>,
}

impl Line {
    pub fn new(element: &Element, text: String) -> Self {
        Self { text, span: element.span }
    }

    pub fn indented(self) -> Self {
        let lines = self.text.lines().map(|line| format!("    {line}"));
        Self { text: lines.collect::<Vec<_>>().join("\n"), ..self }
    }
}

/// One part.
pub struct Script {
    name: String,
    parameters: Vec<Line>,
    pub body: Vec<Line>,
    taken: Set<String>,
}

/// What a reader makes of a document.
#[derive(Default)]
pub struct Translation {
    pub parts: Vec<Script>,
    pub diagnostics: Vec<Diagnostic>,
    /// Skip and report what cannot be read.
    pub keep_going: bool,
}

impl Translation {
    /// Passes on an error in reading `element`, or reports it and goes on.
    pub fn tolerate(&mut self, element: &Element, result: Result<()>) -> Result<()> {
        let Err(error) = result else { return Ok(()) };
        if !self.keep_going || self.diagnostics.len() > crate::limits::CHECK_ERRORS {
            return Err(error);
        }
        let skipped = element.fault(format!("<{}> was skipped", element.name), "the result lacks it");
        self.diagnostics.extend([error, Diagnostic { code: Code::Skipped, ..skipped }]);
        Ok(())
    }

    /// The text, and for each of its lines the element that it came from.
    pub fn render(&self) -> (String, Vec<Option<Span>>) {
        let (mut lines, mut names) = (Vec::new(), reserved());
        let plain = |text: String| Line { text, span: None };
        for part in &self.parts {
            lines.extend((!lines.is_empty()).then(|| plain(String::new())));
            lines.push(plain(format!("part {} {{", fresh(&part.name, &mut names))));
            lines.extend(part.parameters.iter().cloned().map(Line::indented));
            lines.extend((!part.parameters.is_empty()).then(|| plain(String::new())));
            lines.extend(part.body.iter().cloned().map(Line::indented));
            lines.push(plain("}".into()));
        }
        let spans = lines.iter().flat_map(|line| line.text.split('\n').map(|_| line.span)).collect();
        (lines.iter().flat_map(|line| [&line.text, "\n"]).collect(), spans)
    }
}

fn reserved() -> Set<String> {
    RESERVED.split_whitespace().map(String::from).collect()
}

/// `ProExtrude1` as `pro_extrude1`.
fn snake_case(name: &str) -> String {
    let before = [' '].into_iter().chain(name.chars());
    let parted = before.zip(name.chars()).flat_map(|(before, own)| {
        (before.is_lowercase() && own.is_uppercase()).then_some('_').into_iter().chain(own.to_lowercase())
    });
    parted.collect()
}

/// `end_cap` as `EndCap`.
pub fn title_case(name: &str) -> String {
    let words = name.split(|character: char| !character.is_alphanumeric());
    let capital = |word: &str| {
        let mut rest = word.chars();
        rest.next().into_iter().flat_map(char::to_uppercase).chain(rest).collect::<String>()
    };
    let name: String = words.map(capital).collect();
    if name.starts_with(char::is_alphabetic) { name } else { format!("Part{name}") }
}

impl Script {
    pub fn new(name: &str) -> Self {
        Self { name: title_case(name), parameters: Vec::new(), body: Vec::new(), taken: reserved() }
    }

    /// A name for the source, as near to the sender's as it can be.
    pub fn word(&mut self, name: &str) -> String {
        fresh(&snake_case(name), &mut self.taken)
    }

    /// The same inside a sketch, where it must hide no name of the part.
    pub fn local_word(&self, name: &str, local: &mut Set<String>) -> String {
        let wanted = snake_case(name);
        std::iter::repeat_with(|| fresh(&wanted, local)).find(|word| !self.taken.contains(word)).unwrap_or_default()
    }

    /// Declares a dimension of `owner`, and gives its name.
    pub fn parameter(&mut self, element: &Element, owner: &str, what: &str, value: String) -> String {
        let name = self.word(&format!("{owner}_{what}"));
        self.parameters.push(Line::new(element, format!("param {name} = {value};")));
        name
    }

    /// Leaves a parameter to the solver, which starts from its value.
    pub fn release(&mut self, name: &str) {
        let head = format!("param {name} = ");
        for line in self.parameters.iter_mut().filter(|line| line.text.starts_with(&head) && !line.text.contains('~')) {
            line.text.insert(head.len(), '~');
        }
    }

    pub fn push(&mut self, element: &Element, text: String) {
        self.body.push(Line::new(element, text));
    }

    pub fn size(&self) -> [usize; 2] {
        [self.parameters.len(), self.body.len()]
    }

    /// Forgets what was written since it had this `size`.
    pub fn truncate(&mut self, [parameters, body]: [usize; 2]) {
        self.parameters.truncate(parameters);
        self.body.truncate(body);
    }
}

/// Without the noise of the sender's arithmetic.
pub fn number(value: f64) -> String {
    let round = (value * 1e4).round() / 1e4;
    rounded(if (round - value).abs() < 1e-9 { round } else { value }, 12)
}

pub fn length(value: f64) -> String {
    format!("{} mm", number(value))
}

pub fn angle(degrees: f64) -> String {
    format!("{} deg", number(degrees))
}

pub fn point2(point: DVec2) -> String {
    format!("({}) mm", point.to_array().map(number).join(", "))
}

pub fn point3(point: DVec3) -> String {
    format!("({}) mm", point.to_array().map(number).join(", "))
}

pub fn direction(unit: DVec3) -> String {
    let axis = unit.abs().max_position();
    match unit.distance(DVec3::AXES[axis] * unit[axis].signum()) < 1e-10 {
        true => format!("{}{}", if unit[axis] < 0.0 { "-" } else { "" }, ["X", "Y", "Z"][axis]),
        false => point3(unit),
    }
}

/// The axis through `origin` along `unit`.
pub fn axis(origin: DVec3, unit: DVec3) -> String {
    match direction(unit) {
        standard if !standard.starts_with('(') && origin.cross(unit).length() < 1e-9 => standard,
        other => format!("axis({}, {other})", point3(origin)),
    }
}

/// The items in brackets: on one line if that fits beside `room` characters, or else one to a line.
pub fn list(items: &[String], room: usize) -> String {
    match items.join(", ") {
        line if line.chars().count() + room + 2 <= WIDTH => format!("[{line}]"),
        _ => format!("[\n{}]", items.iter().map(|item| format!("    {item},\n")).collect::<String>()),
    }
}

/// One item as it is, and several as a list.
pub fn one_or_list(items: &[String]) -> String {
    if let [only] = items { only.clone() } else { list(items, 60) }
}

pub fn figure(figure: &Figure, point: &mut dyn FnMut(DVec2) -> String, diameter: &str) -> String {
    match figure {
        Figure::Line { start, end } => format!("line({}, {})", point(*start), point(*end)),
        Figure::Arc { center, start, end } => format!("arc({}, {}, {})", point(*center), point(*start), point(*end)),
        Figure::Circle { center, .. } => match point(*center) {
            center if center == point2(DVec2::ZERO) => format!("circle({diameter})"),
            center => format!("circle({diameter}, center: {center})"),
        },
        Figure::Ellipse { center, major, minor } => {
            let [width, height] = [major, minor].map(|half| length(2.0 * half.length()));
            let turn = angle(major.to_angle().to_degrees());
            format!("ellipse({width}, {height}, center: {}, angle: {turn})", point(*center))
        }
        Figure::Conic { poles, rho } => format!("conic({}, rho: {})", poles.map(&mut *point).join(", "), number(*rho)),
        Figure::Beziers { poles, degree } => {
            let mut piece = |poles: &[DVec2]| poles.iter().map(|pole| point(*pole)).collect::<Vec<_>>().join(", ");
            let pieces = poles.windows(degree + 1).step_by(*degree).map(|poles| format!("bezier([{}])", piece(poles)));
            format!("chain({})", list(&pieces.collect::<Vec<_>>(), 40))
        }
    }
}

/// ` at … turned …`, from `base` to a frame with the same normal.
pub fn offset(base: DAffine3, target: DAffine3) -> String {
    let local = base.inverse() * target;
    let at = match local.translation.to_array().map(number).map(|text| text == "0") {
        [true, true, true] => String::new(),
        [.., true] => format!(" at {}", point2(local.translation.truncate())),
        _ => format!(" at {}", point3(local.translation)),
    };
    let turn = angle(local.x_axis.truncate().to_angle().to_degrees()).replace("-180 ", "180 ");
    if turn == angle(0.0) { at } else { format!("{at} turned {turn}") }
}

/// The standard plane with this normal, and its frame.
pub fn standard_plane(normal: DVec3) -> Option<(String, DAffine3)> {
    let planes = [("XY", DVec3::X, DVec3::Y), ("YZ", DVec3::Y, DVec3::Z), ("XZ", DVec3::X, DVec3::Z)];
    let mut both_ways =
        planes.into_iter().flat_map(|(name, x, y)| [(name.to_owned(), x, y), (format!("-{name}"), x, -y)]);
    let (name, x, y) = both_ways.find(|(_, x, y)| x.cross(*y).distance(normal) < 1e-10)?;
    Some((name, DAffine3::from_cols(x, y, x.cross(y), DVec3::ZERO)))
}

/// The plain way to write a frame as a plane.
pub fn plane(frame: DAffine3) -> String {
    match standard_plane(frame.z_axis) {
        Some((name, base)) => name + &offset(base, frame),
        None => {
            let [z, x] = [frame.z_axis, frame.x_axis].map(direction);
            format!("frame({}, z: {z}, x: {x})", point3(frame.translation))
        }
    }
}

/// The same as a placement, which is empty for the part's own frame.
pub fn placement(frame: DAffine3) -> String {
    let plane = plane(frame);
    plane.strip_prefix("XY").map_or_else(|| format!(" on {plane}"), String::from)
}
