//! What the commands say about a part, as text and as JSON.

use std::fmt::Write;

use glam::DVec3;
use serde_json::{Map, Value, json};

use crate::diagnostic::{Code, Diagnostic, Sources, listed};
use crate::driver::Loaded;
use crate::model::{
    Argument, Content, Definition, Graph, Model, Name, NamedArgument, Node, Operation, Printer, Role, Scalar, Sort,
    Spelling, Step,
};
use crate::regen::{FaceInfo, Interference, Measurements};
use crate::units::{Dimension, rounded};

/// The two forms of one answer.
#[derive(Default)]
pub struct Report {
    pub text: String,
    pub json: Map<String, Value>,
}

const MOST_NAMED: usize = 12;

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn point(point: DVec3) -> String {
    format!("({}) mm", point.to_array().map(|value| rounded(value, 7)).join(", "))
}

fn scalar_json(graph: &Graph, scalar: Scalar) -> Value {
    match (scalar.sort, graph.value(scalar)) {
        (Sort::Bool, value) => json!(value == 1.0),
        (Sort::Int, value) if value.abs() < 9e15 => json!(value as i64),
        (_, value) if value.is_infinite() => json!(graph.show(scalar)),
        (_, value) => json!(value),
    }
}

pub fn value_json(graph: &Graph, argument: &Argument) -> Value {
    match argument {
        Argument::Scalar(scalar) => scalar_json(graph, *scalar),
        Argument::Vector(scalars) => scalars.iter().map(|scalar| scalar_json(graph, *scalar)).collect(),
        Argument::Text(text) => json!(&**text),
        Argument::List(items) => items.iter().map(|item| value_json(graph, item)).collect(),
        Argument::Record { fields, .. } => {
            fields.iter().map(|field| (&*field.name, value_json(graph, &field.value))).collect()
        }
        Argument::Symbol(_) | Argument::Reference(_) => json!(Printer(graph).argument(argument)),
    }
}

fn placement(graph: &Graph, node: &Node) -> String {
    node.placements.iter().rev().map(|placement| Printer(graph).placement(placement)).collect()
}

fn step_json(graph: &Graph, step: &Step) -> Value {
    let node = &step.node;
    let arguments: Value =
        node.arguments().iter().map(|argument| (&*argument.name, value_json(graph, &argument.value))).collect();
    let mut object = json!({
        "name": node.name.as_str(), "operation": step.operation.keyword(), "kind": node.kind(), "suppressed": step.suppressed,
        "arguments": arguments, "placement": placement(graph, node).trim_start(),
    });
    match &node.content {
        Content::Group { steps, outputs, .. } => {
            object["outputs"] =
                outputs.iter().map(|output| (&*output.name, value_json(graph, &output.value))).collect();
            object["features"] = steps_json(graph, steps);
        }
        Content::Sketch { curves } => {
            let curve = |drawn: &crate::model::SketchCurve| {
                let arguments: Value =
                    drawn.curve.arguments().iter().map(|(name, value)| (*name, value_json(graph, value))).collect();
                json!({ "name": drawn.name.as_str(), "kind": drawn.curve.kind(), "guide": drawn.guide, "arguments": arguments })
            };
            object["curves"] = curves.iter().map(curve).collect();
        }
        Content::Builtin { .. } | Content::Measurement { .. } => {}
    }
    object
}

pub fn steps_json(graph: &Graph, steps: &[Step]) -> Value {
    steps.iter().map(|step| step_json(graph, step)).collect()
}

/// Names as they are written where the step stands, and a table's row by its name.
pub struct Brief<'g> {
    pub graph: &'g Graph,
    pub scope: Name,
}

impl Spelling for Brief<'_> {
    fn scalar(&self, scalar: Scalar) -> String {
        self.graph.show(scalar)
    }

    fn name(&self, name: &Name) -> String {
        let inside = self.scope.prefixes().find_map(|scope| name.after(&scope)?.strip_prefix('.'));
        inside.unwrap_or(name.as_str()).into()
    }

    fn abbreviates_records(&self) -> bool {
        true
    }
}

/// One line for a step, like the statement that made it, with solved values.
pub fn step_line(graph: &Graph, step: &Step) -> String {
    let spelling = Brief { graph, scope: step.node.name.parent() };
    let (node, printer) = (&step.node, Printer(&spelling));
    let label = if node.name.last().starts_with('_') { String::new() } else { format!("{} = ", node.name.last()) };
    let head = format!("{}{} {label}", if step.suppressed { "suppress " } else { "" }, step.operation.keyword());
    let call = || printer.call(node.kind(), node.arguments().iter().map(|argument| (&*argument.name, &argument.value)));
    let line = match &node.content {
        Content::Sketch { .. } => format!("sketch {}", node.name.last()),
        Content::Measurement { operands, .. } => format!("measure {}({})", node.kind(), printer.list(operands)),
        Content::Group { definition: None, .. } if step.operation == Operation::Modify => head + "feature",
        Content::Group { definition: None, .. } => head + "solid",
        Content::Group { .. } | Content::Builtin { .. } => head + &call(),
    };
    let is_known = |output: &&NamedArgument| {
        node.steps().is_empty() && output.value.scalars().iter().all(|scalar| graph.is_known(*scalar))
    };
    let outputs: Vec<String> = node
        .outputs()
        .iter()
        .filter(is_known)
        .map(|output| format!("{} = {}", output.name, printer.argument(&output.value)))
        .collect();
    let placements: String = node.placements.iter().rev().map(|placement| printer.placement(placement)).collect();
    format!("{line}{placements}{}{}", if outputs.is_empty() { "" } else { "  → " }, outputs.join(", "))
}

fn write_steps(graph: &Graph, steps: &[Step], indent: &str, out: &mut String) {
    let branch = |is_last| if is_last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
    for (index, step) in steps.iter().enumerate() {
        let (own, below) = branch(index + 1 == steps.len());
        writeln!(out, "{indent}{own}{}", step_line(graph, step)).ok();
        write_steps(graph, step.node.steps(), &format!("{indent}{below}"), out);
        let Content::Sketch { curves } = &step.node.content else { continue };
        for (index, drawn) in curves.iter().enumerate() {
            let name = drawn.name.after(&step.node.name).unwrap_or_default().trim_start_matches('.');
            let label = if name.starts_with('_') { String::new() } else { format!("{name} = ") };
            let values: Vec<Argument> = drawn.curve.arguments().into_iter().map(|(_, value)| value).collect();
            let (own, keyword) = (branch(index + 1 == curves.len()).0, if drawn.guide { "guide" } else { "draw" });
            writeln!(
                out,
                "{indent}{below}{own}{keyword} {label}{}({})",
                drawn.curve.kind(),
                Printer(graph).list(&values)
            )
            .ok();
        }
    }
}

pub fn parameters(loaded: &Loaded) -> String {
    let (graph, mut out) = (&loaded.model.graph, String::new());
    for input in &loaded.model.inputs {
        let is_solved = input.value.scalars().iter().any(|scalar| graph.depends_on_unknown(*scalar));
        let is_free = input.value.scalars().iter().any(|scalar| loaded.solution.movable_in(graph, *scalar).is_some());
        let state = if is_free {
            "  (free)"
        } else if is_solved {
            "  (solved)"
        } else {
            ""
        };
        writeln!(out, "  param {} = {}{state}", input.name, Printer(graph).argument(&input.value)).ok();
    }
    out
}

pub fn freedoms(loaded: &Loaded) -> String {
    let (graph, movable) = (&loaded.model.graph, &loaded.solution.movable);
    let mut names: Vec<String> =
        movable.iter().take(MOST_NAMED).map(|id| graph.parameter(*id).name.to_string()).collect();
    names.extend((movable.len() > MOST_NAMED).then(|| format!("and {} more", movable.len() - MOST_NAMED)));
    match loaded.solution.freedoms {
        0 => "no freedom left".into(),
        left => format!("{} left; these can move: {}", count(left, "freedom"), names.join(", ")),
    }
}

impl Report {
    pub fn of(loaded: &Loaded) -> Self {
        let (model, graph) = (&loaded.model, &loaded.model.graph);
        let parameters: Value =
            model.inputs.iter().map(|input| (&*input.name, value_json(graph, &input.value))).collect();
        let own_outputs = || {
            graph.parameters().filter(|(_, parameter)| {
                parameter.role == Role::Output && model.walk().all(|step| !parameter.name.is_within(&step.node.name))
            })
        };
        let outputs = || {
            own_outputs()
                .map(|(id, parameter)| (parameter.name.as_str(), graph.scalar(id)))
                .filter(|(_, scalar)| graph.is_known(*scalar))
        };
        let mut report = Self { text: format!("{}\n{}", model.name, self::parameters(loaded)), json: Map::new() };
        outputs().for_each(|(name, scalar)| _ = writeln!(report.text, "  out {name} = {}", graph.show(scalar)));
        if graph.unknown_count() > 0 {
            writeln!(report.text, "  {}, {}", count(graph.unknown_count(), "unknown"), freedoms(loaded)).ok();
        }
        let movable: Value = loaded.solution.movable.iter().map(|id| graph.parameter(*id).name.as_str()).collect();
        let outputs: Value = outputs().map(|(name, scalar)| (name, scalar_json(graph, scalar))).collect();
        report.extend(json!({ "name": model.name, "parameters": parameters, "outputs": outputs, "dof": loaded.solution.freedoms, "free": movable }));
        report
    }

    pub fn extend(&mut self, fields: Value) {
        if let Value::Object(fields) = fields {
            self.json.extend(fields);
        }
    }

    /// Only the form that will be printed is made, since a tree can be large.
    pub fn add_tree(&mut self, loaded: &Loaded, as_json: bool) {
        let (graph, steps) = (&loaded.model.graph, &loaded.model.steps);
        let unknowns =
            graph.parameters().filter(|(_, parameter)| matches!(parameter.definition, Definition::Unknown { .. }));
        if as_json {
            let unknowns: Value =
                unknowns.map(|(id, unknown)| (unknown.name.as_str(), scalar_json(graph, graph.scalar(id)))).collect();
            self.json.extend([("unknowns".into(), unknowns), ("features".into(), steps_json(graph, steps))]);
            return;
        }
        let mut own = unknowns.filter(|(_, unknown)| {
            unknown.role == Role::Local && crate::syntax::is_name(unknown.name.as_str()) && !unknown.name.is_made_up()
        });
        own.by_ref().take(50).for_each(|(id, unknown)| {
            _ = writeln!(self.text, "  let {} = {}", unknown.name, graph.show(graph.scalar(id)))
        });
        write_steps(graph, steps, "", &mut self.text);
    }

    /// The features of one kind at any depth, each with the place in the user's source that made it.
    pub fn list_kind(&mut self, loaded: &Loaded, kind: &str, sources: &Sources) {
        let (graph, mut features) = (&loaded.model.graph, Vec::new());
        self.text.clear();
        for step in loaded.model.walk().filter(|step| step.node.kind() == kind) {
            let origins = std::iter::successors(Some(&step.node.origin), |origin| {
                origin.caller.as_ref().map(|call| &call.origin)
            });
            let span = origins
                .map(|origin| origin.span)
                .find(|span| !sources.is_standard(span.file))
                .unwrap_or(step.node.origin.span);
            let (file, line) = (sources.name(span.file), sources.position(span).line);
            let parent = step.node.name.parent();
            let inside = if parent.as_str().is_empty() { String::new() } else { format!("in {parent}: ") };
            _ = writeln!(self.text, "{file}:{line}: {inside}{}", step_line(graph, step));
            let mut feature = step_json(graph, step);
            (feature["file"], feature["line"]) = (file.into(), line.into());
            features.push(feature);
        }
        if features.is_empty() {
            let kinds: std::collections::BTreeSet<&str> = loaded.model.walk().map(|step| step.node.kind()).collect();
            self.text = format!("no feature is a `{kind}`; the kinds here are {}\n", listed(kinds));
        }
        self.json.insert("features".into(), features.into());
    }

    pub fn add_measurements(&mut self, measured: &Measurements) {
        let bounds = measured.bounds;
        let size = bounds.size().to_array().map(|side| rounded(side, 7)).join(" × ");
        let counts =
            [count(measured.solids, "solid"), count(measured.faces, "face"), count(measured.edges, "edge")].join(", ");
        let rows = [
            ("volume", Dimension::VOLUME.show(measured.volume)),
            ("area", Dimension::AREA.show(measured.area)),
            ("centroid", point(measured.centroid)),
            ("bounds", format!("{} to {}", point(bounds.min), point(bounds.max))),
            ("size", format!("{size} mm")),
            ("shape", counts),
        ];
        rows.iter().for_each(|(name, value)| _ = writeln!(self.text, "  {name:<9} {value}"));
        if measured.parts > 0 {
            let movable: Vec<&str> = measured.movable.iter().map(|member| member.as_str()).collect();
            let which = if movable.is_empty() {
                String::new()
            } else {
                format!("; these can move: {}", listed(&movable).replace('`', ""))
            };
            _ = writeln!(
                self.text,
                "  assembly  {}; the mates leave {}{which}",
                count(measured.parts, "part"),
                count(measured.mate_freedoms, "freedom")
            );
            let freedoms = self.json.get("dof").and_then(Value::as_u64).unwrap_or(0) + measured.mate_freedoms as u64;
            self.extend(json!({ "dof": freedoms, "parts": measured.parts, "free_parts": movable }));
        }
        if let Some((mass, inertia)) = measured.mass.zip(measured.inertia) {
            let moments =
                [inertia.x_axis.x, inertia.y_axis.y, inertia.z_axis.z].map(|moment| rounded(moment, 7)).join(", ");
            _ = writeln!(
                self.text,
                "  mass      {} g\n  inertia   ({moments}) g*mm^2 about X, Y and Z through the centre of mass",
                rounded(mass, 7)
            );
            self.extend(json!({ "mass": mass, "center_of_mass": measured.center_of_mass.map(|center| center.to_array()), "inertia": inertia.to_cols_array_2d() }));
        }
        self.extend(json!({
            "volume": measured.volume, "area": measured.area, "centroid": measured.centroid.to_array(),
            "bounds": { "min": bounds.min.to_array(), "max": bounds.max.to_array() },
            "solids": measured.solids, "faces": measured.faces, "edges": measured.edges,
        }));
    }

    pub fn add_interferences(&mut self, overlaps: &[Interference]) {
        _ = writeln!(
            self.text,
            "  overlaps  {}",
            if overlaps.is_empty() { "none".into() } else { overlaps.len().to_string() }
        );
        let overlap = |overlap: &Interference| json!({ "parts": overlap.parts.each_ref().map(|part| part.as_str()), "volume": overlap.volume });
        self.json.insert("interferences".into(), overlaps.iter().map(overlap).collect());
    }

    pub fn add_faces(&mut self, faces: &[FaceInfo]) {
        self.text += &face_table(faces);
        let face = |face: &FaceInfo| json!({ "expression": face.expression, "names": face.names, "surface": face.kind.name(), "area": face.area, "centroid": face.centroid.to_array() });
        self.json.insert("face_list".into(), faces.iter().map(face).collect());
    }
}

pub fn face_table(faces: &[FaceInfo]) -> String {
    let mut sorted: Vec<&FaceInfo> = faces.iter().collect();
    sorted.sort_by_key(|face| &face.names);
    let width = faces.iter().map(|face| face.expression.chars().count()).max().unwrap_or(0).min(60);
    let row = |face: &FaceInfo| {
        let origin = if face.expression.starts_with("face_near") {
            format!("  from {}", face.names.join(", "))
        } else {
            String::new()
        };
        format!(
            "  {:<width$}  {:<8}  {:>16}  at {}{origin}\n",
            face.expression,
            face.kind.name(),
            Dimension::AREA.show(face.area),
            point(face.centroid)
        )
    };
    sorted.into_iter().map(row).collect()
}

pub fn overlap(overlap: &Interference, model: &Model) -> Diagnostic {
    let [a, b] = &overlap.parts;
    let error = Diagnostic::new(
        Code::Interference,
        format!("`{a}` and `{b}` overlap by {}", Dimension::VOLUME.show(overlap.volume)),
    );
    let parts = model.walk().filter(|step| overlap.parts.contains(&step.node.name));
    parts
        .fold(error, |error, step| error.label(step.node.origin.span, "this part"))
        .hint("move one, or cut room for it")
}
