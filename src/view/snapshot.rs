//! A part as the page shows it. `page/types.d.ts` has the same types.

use glam::DVec3;
use serde::Serialize;

use super::geometry::Geometry;
use crate::cli::report::{self, Report};
use crate::diagnostic::{Result, Sources};
use crate::driver::Loaded;
use crate::hash::Map;
use crate::model::{Argument, Content, Model, Name, NamedArgument, Operation, Printer, Reference, Step};
use crate::output::color;
use crate::regen::{EdgeInfo, FaceInfo, Measurements, Solid};
use crate::units::{Dimension, rounded};

#[derive(Serialize)]
struct Row {
    name: String,
    value: String,
}

fn row(name: &str, value: String) -> Row {
    Row { name: name.into(), value }
}

/// To a thousandth of a millimetre, to fit a panel.
fn point(point: DVec3) -> String {
    report::point((point * 1e3).round() / 1e3)
}

#[derive(Serialize)]
struct Parameter {
    name: String,
    value: String,
    /// Its value comes from the constraints.
    is_solved: bool,
}

/// What is known of a part without its solid.
#[derive(Default, Serialize)]
pub struct Inputs {
    parameters: Vec<Parameter>,
    outputs: Vec<Row>,
    freedoms: Option<String>,
}

impl Inputs {
    pub fn of(loaded: &Loaded) -> Self {
        let (graph, reported) = (&loaded.model.graph, Report::of(loaded).json);
        let parameter = |input: &NamedArgument| Parameter {
            name: input.name.to_string(),
            value: Printer(graph).argument(&input.value),
            is_solved: input.value.scalars().iter().any(|scalar| graph.depends_on_unknown(*scalar)),
        };
        let is_output =
            |name: &Name| reported.get("outputs").is_some_and(|outputs| outputs.get(name.as_str()).is_some());
        let outputs = graph.parameters().filter(|(_, own)| is_output(&own.name));
        Self {
            parameters: loaded.model.inputs.iter().map(parameter).collect(),
            outputs: outputs.map(|(id, own)| row(own.name.as_str(), graph.show(graph.scalar(id)))).collect(),
            freedoms: (graph.unknown_count() > 0).then(|| report::freedoms(loaded)),
        }
    }
}

#[derive(Serialize)]
struct Feature {
    name: String,
    kind: String,
    /// A statement's keyword, or `sketch`, `measure` or `note`, which is a semantic feature.
    role: &'static str,
    is_suppressed: bool,
    values: String,
    statement: String,
    place: Option<String>,
    /// Those that it made or, for a mate or a semantic feature, refers to. Its children have their own.
    faces: Vec<usize>,
    children: Vec<Feature>,
}

#[derive(Serialize)]
struct Face {
    expression: String,
    /// The feature that made it.
    feature: String,
    color: [u8; 3],
    facts: Vec<Row>,
}

#[derive(Serialize)]
struct Edge {
    expression: String,
    facts: Vec<Row>,
}

#[derive(Serialize)]
struct Body {
    min: [f64; 3],
    max: [f64; 3],
    measurements: Vec<Row>,
    faces: Vec<Face>,
    edges: Vec<Edge>,
    geometry: Geometry,
}

#[derive(Serialize)]
pub struct Snapshot {
    name: String,
    features: Vec<Feature>,
    body: Option<Body>,
}

fn measurement_rows(measured: &Measurements) -> Vec<Row> {
    let size = measured.bounds.size().to_array().map(|side| rounded(side, 5)).join(" × ");
    let mut rows = vec![
        row("Size", format!("{size} mm")),
        row("Volume", Dimension::VOLUME.show(measured.volume)),
        row("Area", Dimension::AREA.show(measured.area)),
    ];
    rows.extend(measured.mass.map(|mass| row("Mass", format!("{} g", rounded(mass, 7)))));
    rows.push(row("Centroid", point(measured.centroid)));
    let assembly = [("Parts", measured.parts), ("Mate freedoms", measured.mate_freedoms)];
    rows.extend(assembly.iter().filter(|_| measured.parts > 0).map(|(name, count)| row(name, count.to_string())));
    let counts = [("Solids", measured.solids), ("Faces", measured.faces), ("Edges", measured.edges)];
    rows.extend(counts.map(|(name, count)| row(name, count.to_string())));
    rows
}

impl Body {
    fn new(solid: &Solid, faces: &[FaceInfo]) -> Result<Self> {
        let (measured, edges) = (solid.measurements()?, solid.edges()?);
        let parts: Map<Name, usize> = solid.instances().into_iter().map(|own| (own.name, own.part)).collect();
        let part_of = |face: &FaceInfo| face.features.iter().flat_map(Name::prefixes).find_map(|name| parts.get(&name));
        let face = |face: &FaceInfo| Face {
            expression: face.expression.clone(),
            feature: face.features.first().map(Name::to_string).unwrap_or_default(),
            color: color(part_of(face).copied().unwrap_or(0)),
            facts: vec![
                row("Surface", face.kind.name().into()),
                row("Area", Dimension::AREA.show(face.area)),
                row("Centroid", point(face.centroid)),
            ],
        };
        let edge = |edge: &EdgeInfo| Edge {
            expression: edge.expression.clone(),
            facts: vec![row("Length", Dimension::LENGTH.show(edge.length)), row("Middle", point(edge.point))],
        };
        Ok(Self {
            min: measured.bounds.min.to_array(),
            max: measured.bounds.max.to_array(),
            measurements: measurement_rows(&measured),
            faces: faces.iter().map(face).collect(),
            edges: edges.iter().map(edge).collect(),
            geometry: Geometry::new(solid.shape(), measured.bounds, &edges)?,
        })
    }
}

struct Tree<'a> {
    model: &'a Model,
    sources: &'a Sources,
    solid: Option<&'a Solid<'a>>,
    /// The faces whose names lie within each name.
    made: Map<Name, Vec<usize>>,
}

impl Tree<'_> {
    fn referred_faces(&self, value: &Argument) -> Vec<usize> {
        match value {
            Argument::List(items) => items.iter().flat_map(|item| self.referred_faces(item)).collect(),
            Argument::Record { fields, .. } => {
                fields.iter().flat_map(|field| self.referred_faces(&field.value)).collect()
            }
            Argument::Reference(reference) if reference.selects() || matches!(**reference, Reference::Feature(_)) => {
                self.solid.map_or_else(Vec::new, |solid| solid.faces_of(value))
            }
            _ => Vec::new(),
        }
    }

    fn feature(&self, step: &Step) -> Feature {
        let (node, graph) = (&step.node, &self.model.graph);
        let spelling = report::Brief { graph, scope: node.name.parent() };
        let values = || node.arguments().iter().map(|argument| argument.value.clone()).collect::<Vec<_>>();
        let made = || self.made.get(&node.name).cloned().unwrap_or_default();
        let referred =
            |values: Vec<Argument>| (Printer(&spelling).list(&values), self.referred_faces(&Argument::List(values)));
        let is_semantic = match &node.content {
            Content::Group { steps, .. } => steps.is_empty() && step.operation == Operation::Modify,
            _ => node.kind() == "material",
        };
        let (role, (values, faces)) = match &node.content {
            Content::Sketch { curves } => ("sketch", (report::count(curves.len(), "curve"), Vec::new())),
            Content::Measurement { operands, .. } => ("measure", referred(operands.clone())),
            _ if step.operation == Operation::Mate => (step.operation.keyword(), referred(values())),
            _ if is_semantic => ("note", referred(values())),
            _ => (step.operation.keyword(), (Printer(&spelling).list(&values()), made())),
        };
        let span = node.origin.span;
        Feature {
            name: node.name.to_string(),
            kind: node.kind().into(),
            role,
            is_suppressed: step.suppressed,
            values,
            statement: report::step_line(graph, step),
            place: (!self.sources.is_standard(span.file))
                .then(|| format!("{}:{}", self.sources.name(span.file), self.sources.position(span).line)),
            faces,
            children: node.steps().iter().map(|step| self.feature(step)).collect(),
        }
    }
}

impl Snapshot {
    pub fn new(model: &Model, sources: &Sources, solid: Option<&Solid>) -> Result<Self> {
        let faces = solid.map(Solid::faces).transpose()?.unwrap_or_default();
        let mut tree = Tree { model, sources, solid, made: Map::default() };
        for (index, face) in faces.iter().enumerate() {
            face.features
                .iter()
                .flat_map(Name::prefixes)
                .for_each(|name| tree.made.entry(name).or_default().push(index));
        }
        tree.made.values_mut().for_each(Vec::dedup);
        Ok(Self {
            name: model.name.clone(),
            features: model.steps.iter().map(|step| tree.feature(step)).collect(),
            body: solid.map(|solid| Body::new(solid, &faces)).transpose()?,
        })
    }

    pub fn to_json(&self) -> Vec<u8> {
        serde_json::to_vec(self).unwrap_or_default()
    }
}
