//! Implicit nodes as source.

use glam::{DAffine3, DVec3};

use super::super::script::{self, Line, Script, Translation};
use super::super::sketch::{Course, Sketch};
use super::super::xml::Element;
use super::PRIMITIVES;
use crate::diagnostic::{Result, listed};
use crate::limits;
use crate::regen::trace::Figure;
use crate::regen::trace::face_frame;
use crate::units::{Dimension, Unit};

const SOLIDS: [&str; 6] = ["BLOCK", "CYLINDER", "CONE", "SPHERE", "EXTRUDE", "REVOLVE"];
const BLENDS: [&str; 2] = ["BLEND", "CHAMFER"];
const BOOLEANS: [&str; 3] = ["UNITE", "SUBTRACT", "INTERSECT"];

struct Statement<'x> {
    keyword: &'static str,
    is_suppressed: bool,
    word: String,
    /// The sketch that it needs.
    before: Vec<Line>,
    value: Value<'x>,
    element: &'x Element,
}

enum Value<'x> {
    Call(String),
    Tree(Tree<'x>),
}

/// The result of a node: the left spine of its sub-tree.
struct Tree<'x> {
    statements: Vec<Statement<'x>>,
    depth: usize,
}

struct Reader<'x> {
    script: Script,
    /// Millimetres for each of the document's units.
    scale: f64,
    results: Vec<Tree<'x>>,
}

/// A curve in the coordinates of the part.
enum Edge {
    Line([DVec3; 2]),
    Arc { center: DVec3, ends: [DVec3; 2], normal: DVec3 },
    Circle { center: DVec3, radius: f64, normal: DVec3 },
}

fn is_one_of(node: &Element, kinds: &[&str]) -> bool {
    let own = node.get("ttype").or(node.get("name")).unwrap_or_default().trim();
    kinds.iter().any(|kind| kind.eq_ignore_ascii_case(own))
}

fn flag(element: &Element, name: &str, default: bool) -> Result<bool> {
    element.get(name).map_or(Ok(default), |text| element.truth(text))
}

fn vector(parent: &Element, name: &str) -> Result<Option<DVec3>> {
    let holder = parent.child("coorsys").unwrap_or(parent);
    let Some(element) = holder.child(name).or(parent.child(name)) else { return Ok(None) };
    let [x, y, z] = ["x", "y", "z"].map(|axis| element.need_child(axis).and_then(|child| child.number(&child.text)));
    Ok(Some(DVec3::new(x?, y?, z?)))
}

/// The values of a node by their names in lower case. Any that is not `known` is an error.
fn parameters<'e>(node: &'e Element, known: &[&str]) -> Result<Vec<(String, f64)>> {
    let pairs = node.named("expression").flat_map(|expression| &expression.children);
    let parameter = |element: &'e Element| {
        let name = element.need("name")?.trim().to_lowercase();
        if !known.contains(&&*name) {
            let hint = format!("it can have {}", listed(known.iter().map(|name| name.to_uppercase())));
            return Err(element.fault(format!("this node has no parameter `{}`", name.to_uppercase()), &hint));
        }
        Ok((name, element.number(element.need("value")?)?))
    };
    node.named("parameter").chain(pairs).map(parameter).collect()
}

fn given(values: &[(String, f64)], name: &str) -> Option<f64> {
    values.iter().rfind(|(own, _)| own == name).map(|(_, value)| *value)
}

fn unit(element: &Element) -> Result<f64> {
    let text = element.need("value")?.trim().to_lowercase();
    let symbol = match text.trim_end_matches('s') {
        "millimeter" | "millimetre" | "metric" => "mm",
        "centimeter" | "centimetre" => "cm",
        "meter" | "metre" => "m",
        "inch" | "inche" | "english" => "in",
        _ => &text,
    };
    let unit = Unit::parse(symbol).filter(|unit| unit.dimension == Dimension::LENGTH);
    unit.map(|unit| unit.times(1.0))
        .ok_or_else(|| element.fault(format!("`{text}` is no unit of length"), "use mm or in"))
}

pub fn read(root: &Element, name: &str, translation: &mut Translation) -> Result<()> {
    let nodes = if root.name == "part" { &root.children[..] } else { std::slice::from_ref(root) };
    if root.name == "part" {
        root.allow(&["path"], &["*"])?;
    }
    let path = root.get("path").and_then(|path| path.rsplit(['/', '\\']).next()?.split('.').next());
    let script = Script::new(path.filter(|stem| !stem.trim().is_empty()).unwrap_or(name));
    let mut reader = Reader { script, scale: root.child("unit").map_or(Ok(1.0), unit)?, results: Vec::new() };
    let nodes: Vec<&Element> = nodes.iter().filter(|node| node.name != "unit").collect();
    let count = |kinds: &[&str]| nodes.iter().filter(|node| is_one_of(node, kinds)).count();
    let mut lacking = (count(&BOOLEANS) + 1).saturating_sub(count(&SOLIDS));
    for node in nodes {
        let size = reader.script.size();
        let result = reader.node(node).inspect_err(|_| reader.script.truncate(size));
        // A skipped solid leaves an empty result, or the booleans after it would take the wrong operands. A node of an
        // unknown type counts as a solid while they lack one.
        let is_unknown = !is_one_of(node, &[&SOLIDS[..], &BLENDS, &BOOLEANS].concat());
        if result.is_err() && (is_one_of(node, &SOLIDS) || (is_unknown && lacking > 0)) {
            lacking -= usize::from(is_unknown);
            reader.results.push(Tree { statements: Vec::new(), depth: 0 });
        }
        translation.tolerate(node, result)?;
    }
    reader.results.retain(|tree| !tree.statements.is_empty());
    // Results that nothing combines are bodies side by side.
    let mut results = std::mem::take(&mut reader.results).into_iter();
    let mut statements = results.next().map_or(Vec::new(), |first| first.statements);
    statements.extend(results.map(|tree| reader.operand(tree, root, "body")));
    reader.script.body = lines(statements);
    translation.parts.push(reader.script);
    Ok(())
}

fn lines(statements: Vec<Statement>) -> Vec<Line> {
    let mut all = Vec::new();
    for Statement { keyword, is_suppressed, word, before, value, element } in statements {
        let head = format!("{}{keyword} {word} = ", if is_suppressed { "suppress " } else { "" });
        all.extend(before);
        match value {
            Value::Call(call) => all.push(Line::new(element, format!("{head}{call};"))),
            Value::Tree(tree) => {
                all.push(Line::new(element, format!("{head}feature {{")));
                all.extend(lines(tree.statements).into_iter().map(Line::indented));
                all.push(Line::new(element, "};".into()));
            }
        }
    }
    all
}

impl<'x> Reader<'x> {
    /// A result as one statement that adds it.
    fn operand(&mut self, mut tree: Tree<'x>, element: &'x Element, name: &str) -> Statement<'x> {
        if tree.statements.len() == 1 {
            return tree.statements.remove(0);
        }
        let is_suppressed = tree.statements.iter().all(|statement| statement.is_suppressed);
        let word = self.script.word(name);
        Statement { keyword: "add", is_suppressed, word, before: Vec::new(), value: Value::Tree(tree), element }
    }

    fn node(&mut self, node: &'x Element) -> Result<()> {
        if node.name != "featureNode" {
            return Err(node.unknown("a part holds <unit> and <featureNode>"));
        }
        let children = ["origin", "direction", "parameter", "curveData", "coorsys", "expression"];
        node.allow(&["name", "ttype", "isAlive", "isSuppressed"], &children)?;
        node.named("coorsys").try_for_each(|system| system.allow(&[], &["origin", "direction"]))?;
        let name = node.need("name")?;
        let kind = node.get("ttype").unwrap_or(name).trim().to_lowercase();
        let is_suppressed = flag(node, "isSuppressed", false)? || !flag(node, "isAlive", true)?;
        let lacks = |what: &str| {
            let message = format!("this {} needs {what} before it", kind.to_uppercase());
            node.fault(message, "nodes are in postfix order: put the operands first")
        };
        if let Some(keyword) = [("unite", "add"), ("subtract", "cut"), ("intersect", "intersect")]
            .into_iter()
            .find_map(|(own, keyword)| (own == kind).then_some(keyword))
        {
            let has_two = self.results.len() > 1;
            let tool = self.results.pop_if(|_| has_two).ok_or_else(|| lacks("two results"))?;
            if tool.statements.is_empty() {
                return Ok(());
            }
            let depth = tool.depth + usize::from(tool.statements.len() > 1);
            if depth > limits::FEATURE_DEPTH {
                return Err(
                    node.fault(format!("the tree is nested more than {} deep", limits::FEATURE_DEPTH), "flatten it")
                );
            }
            let operand = self.operand(tool, node, name);
            let target = self.results.last_mut().ok_or_else(|| lacks("two results"))?;
            target.depth = target.depth.max(depth);
            target.statements.push(Statement {
                keyword,
                is_suppressed: is_suppressed || operand.is_suppressed,
                ..operand
            });
            return Ok(());
        }
        let word = self.script.word(&if name.eq_ignore_ascii_case(&kind) { format!("{kind}_1") } else { name.into() });
        let (before, call) = match &*kind {
            "blend" | "chamfer" => (Vec::new(), self.blend(node, &word, kind == "blend")?),
            "extrude" | "revolve" => self.swept(node, &word, kind == "extrude")?,
            _ => (Vec::new(), self.primitive(node, &word, &kind)?),
        };
        let statement =
            Statement { keyword: "add", is_suppressed, word, before, value: Value::Call(call), element: node };
        match &*kind {
            "blend" | "chamfer" => {
                let target = self.results.last_mut().ok_or_else(|| lacks("a result"))?;
                target.statements.push(Statement { keyword: "apply", ..statement });
            }
            _ => self.results.push(Tree { statements: vec![statement], depth: 0 }),
        }
        Ok(())
    }

    fn length(&mut self, node: &Element, word: &str, values: &[(String, f64)], name: &str) -> Result<String> {
        let missing = || node.fault(format!("this node has no {}", name.to_uppercase()), "add that parameter");
        let value = given(values, name).ok_or_else(missing)? * self.scale;
        Ok(self.script.parameter(node, word, name, script::length(value)))
    }

    fn point(&self, parent: &Element, name: &str) -> Result<DVec3> {
        parent.need_child(name)?;
        Ok(vector(parent, name)?.unwrap_or_default() * self.scale)
    }

    fn axis(&self, node: &Element) -> Result<(DVec3, DVec3)> {
        let direction = vector(node, "direction")?.unwrap_or(DVec3::Z).try_normalize();
        let direction =
            direction.ok_or_else(|| node.fault("its direction has no length", "give one, or leave it out"))?;
        Ok((vector(node, "origin")?.unwrap_or_default() * self.scale, direction))
    }

    fn primitive(&mut self, node: &Element, word: &str, kind: &str) -> Result<String> {
        let Some(primitive) = PRIMITIVES.iter().find(|primitive| primitive.kind == kind) else {
            return Err(node.fault(
                format!("`{}` is no type of node", kind.to_uppercase()),
                &format!("use {}", listed([&SOLIDS[..], &BLENDS, &BOOLEANS].concat())),
            ));
        };
        let (values, (origin, direction)) =
            (parameters(node, &[primitive.sizes, &["rotation"]].concat())?, self.axis(node)?);
        let sizes =
            primitive.sizes.iter().map(|size| self.length(node, word, &values, size)).collect::<Result<Vec<_>>>()?;
        let turn = DAffine3::from_rotation_z(given(&values, "rotation").unwrap_or(0.0).to_radians());
        let standard = script::standard_plane(direction).filter(|_| kind != "block").map(|(_, frame)| frame);
        let frame = DAffine3 { translation: origin, ..standard.unwrap_or(face_frame(origin, direction) * turn) };
        Ok(format!("{kind}({}){}", sizes.join(", "), script::placement(frame)))
    }

    fn edge(&self, data: &Element) -> Result<Edge> {
        let form = data.need_child("form")?;
        let ends = || Ok([self.point(data, "firstVertex")?, self.point(data, "secondVertex")?]);
        match &*form.text.trim().to_uppercase() {
            "LINE" => return ends().map(Edge::Line),
            "ARC" | "CIRCLE" => {}
            other => {
                return Err(form.fault(format!("`{other}` is no form of a profile's curve"), "use LINE, ARC or CIRCLE"));
            }
        }
        let openness = data.child("istOffen").or(data.child("ist_open"));
        let is_open =
            openness.map_or(Ok(form.text.trim().eq_ignore_ascii_case("arc")), |open| open.truth(&open.text))?;
        let (center, normal) = (self.point(data, "center")?, self.point(data, "normalVec")?.try_normalize());
        let normal =
            normal.ok_or_else(|| data.fault("its <normalVec> has no length", "give the normal of its plane"))?;
        if !is_open {
            let radius = data.need_child("radius")?;
            return Ok(Edge::Circle { center, radius: radius.number(&radius.text)? * self.scale, normal });
        }
        // A point on the arc says which way it runs, whatever the sender means by its normal.
        let ends = ends()?;
        let is_on_it = |point: &DVec3| (point.distance(center) - ends[0].distance(center)).abs() < 1e-6;
        let middle = vector(data, "point2")?.map(|point| point * self.scale).filter(is_on_it);
        let turn = middle.and_then(|middle| (middle - ends[0]).cross(ends[1] - middle).try_normalize());
        Ok(Edge::Arc { center, ends, normal: turn.unwrap_or(normal) })
    }

    fn blend(&mut self, node: &Element, word: &str, is_round: bool) -> Result<String> {
        let (feature, size) = if is_round { ("fillet", "radius") } else { ("chamfer", "distance") };
        let size = self.length(node, word, &parameters(node, &[size])?, size)?;
        node.need_child("curveData")?;
        let middle = |data: &Element| {
            if data.need_child("form")?.text.trim().eq_ignore_ascii_case("spline") {
                return self.point(data, "point2");
            }
            Ok(match self.edge(data)? {
                Edge::Line([start, end]) => start.midpoint(end),
                Edge::Arc { center, ends: [start, end], normal } => {
                    center + (end - start).cross(normal).normalize_or_zero() * start.distance(center)
                }
                Edge::Circle { center, radius, normal } => center + face_frame(center, normal).x_axis * radius,
            })
        };
        let pick = |data| middle(data).map(|point| format!("edge_near({})", script::point3(point)));
        let edges = node.named("curveData").map(pick).collect::<Result<Vec<_>>>()?;
        Ok(format!("{feature}({}, {size})", script::one_or_list(&edges)))
    }

    fn swept(&mut self, node: &'x Element, word: &str, is_straight: bool) -> Result<(Vec<Line>, String)> {
        let values = parameters(node, if is_straight { &["distance", "taper"] } else { &["angle"] })?;
        node.need_child("curveData")?;
        let edges = node.named("curveData").map(|data| Ok((data, self.edge(data)?))).collect::<Result<Vec<_>>>()?;
        let (origin, direction) = self.axis(node)?;
        let points = |edge: &Edge| match *edge {
            Edge::Line(ends) => ends.to_vec(),
            Edge::Arc { center, ends, normal } => {
                vec![ends[0], ends[1], center, center + normal.cross(ends[0] - center)]
            }
            Edge::Circle { center, radius, normal } => {
                let (x, y) = normal.any_orthonormal_pair();
                vec![center, center + x * radius, center + y * radius]
            }
        };
        let all: Vec<DVec3> = edges.iter().flat_map(|(_, edge)| points(edge)).collect();
        let across =
            all.iter().map(|point| direction.cross(*point - origin)).max_by(|a, b| a.length().total_cmp(&b.length()));
        let normal = if is_straight { Some(direction) } else { across.and_then(DVec3::try_normalize) };
        let normal =
            normal.ok_or_else(|| node.fault("the profile lies on its axis", "check <origin> and <direction>"))?;
        let usual = |normal| script::standard_plane(normal).filter(|(name, _)| !name.starts_with('-'));
        let mut plane = usual(normal).or(usual(-normal)).map_or(face_frame(all[0], normal), |(_, frame)| frame);
        plane.translation = plane.z_axis * plane.z_axis.dot(all[0]);
        let mut sketch = Sketch::new(node, self.script.word(&format!("{word}_sketch")), script::plane(plane));
        let inward = plane.inverse();
        let flat = |point| inward.transform_point3(point).truncate();
        for (data, edge) in edges {
            if points(&edge).iter().any(|point| inward.transform_point3(*point).z.abs() > 1e-6) {
                let hint =
                    "a profile is flat: normal to an extrusion's direction, or in a plane with a revolution's axis";
                return Err(data.fault("this curve is not in the plane of its profile", hint));
            }
            let figure = match edge {
                Edge::Line([start, end]) => Figure::Line { start: flat(start), end: flat(end) },
                Edge::Arc { center, ends: [a, b], normal } => {
                    let (start, end) = if normal.dot(plane.z_axis) > 0.0 { (a, b) } else { (b, a) };
                    Figure::Arc { center: flat(center), start: flat(start), end: flat(end) }
                }
                Edge::Circle { center, radius, .. } => Figure::Circle { center: flat(center), radius },
            };
            sketch.draw(data, String::new(), Course::Figure(figure));
        }
        let lines = sketch.lines(&mut self.script);
        let name = if is_straight { "taper" } else { "angle" };
        let angle = given(&values, name).filter(|angle| *angle != if is_straight { 0.0 } else { 360.0 });
        let angle =
            angle.map(|angle| format!(", {name}: {}", self.script.parameter(node, word, name, script::angle(angle))));
        let (profile, angle) = (&sketch.word, angle.unwrap_or_default());
        if !is_straight {
            return Ok((lines, format!("revolve({profile}, {}{angle})", script::axis(origin, direction))));
        }
        let minus = if plane.z_axis.dot(direction) < 0.0 { "-" } else { "" };
        Ok((lines, format!("extrude({profile}, {minus}{}{angle})", self.length(node, word, &values, "distance")?)))
    }
}
