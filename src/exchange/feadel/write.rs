//! A model as a `feadel` document.

use super::super::Bundle;
use super::super::formula::{Defined, Formulas, definitions};
use super::super::xml::Element;
use super::{VERSION, seal};
use crate::hash::Set;
use crate::model::{
    Argument, Content, Definition, Entity, Graph, Model, NamedArgument, Node, Operation, Phrase, Placement, Purpose,
    Reference, Role, Scalar, Sort, Step,
};
use crate::regen::{Locations, location_key};
use crate::units::exact;

/// How far from its coordinates a reader may look for a reference, where no blend gives a size. In millimetres.
const TOLERANCE: f64 = 0.01;

/// Whether the model refers to faces, edges or corners, whose coordinates only the solid has.
pub fn needs_locations(model: &Model) -> bool {
    let mut selects = false;
    model.walk().for_each(|step| {
        step.node.for_each_argument(&mut |part| selects |= part.as_reference().is_some_and(Reference::selects))
    });
    selects
}

struct Writer<'m> {
    graph: &'m Graph,
    formulas: Formulas<'m>,
    locations: &'m Locations,
}

pub fn write(model: &Model, freedoms: usize, locations: &Locations, bundle: Option<&Bundle>) -> Element {
    let graph = &model.graph;
    let mut writer = Writer { graph, formulas: Formulas::new(graph, "through()"), locations };
    let taken: Set<&str> = graph.parameters().map(|(_, parameter)| parameter.name.as_str()).collect();
    let mut free_names = (1..).map(|number| format!("_term{number}")).filter(|name| !taken.contains(&**name));
    let mut parameters = Element::new("parameters");
    for defined in definitions(model) {
        if let Defined::Part(scalar) = defined {
            writer.formulas.name(scalar, free_names.next().unwrap_or_default());
        }
        parameters.children.push(writer.parameter(defined));
    }
    let constraints = model.constraints.iter().map(|constraint| {
        Element::new("constraint")
            .with("expression", writer.formulas.text(constraint.condition))
            .with_some("owner", Some(constraint.owner.as_str()).filter(|owner| !owner.is_empty()))
            .with_some("isImplied", constraint.implied.then_some(true))
    });
    let requirements = model.requirements.iter().map(|requirement| {
        let element = Element::new("requirement").with("expression", writer.formulas.text(requirement.condition));
        let element = element.with_some("owner", Some(requirement.owner.as_str()).filter(|owner| !owner.is_empty()));
        match &requirement.purpose {
            Purpose::Stated(message) if let [Phrase::Text(text)] = message.phrases() => element.with("message", text),
            Purpose::Stated(message) => element.holding(message.phrases().iter().map(|phrase| match phrase {
                Phrase::Text(text) => Element::new("phrase").with("text", text),
                Phrase::Value(value) => Element::new("phrase").with("expression", writer.formulas.text(*value)),
            })),
            Purpose::Structure => element.with("isStructural", true),
        }
    });
    let units = Element::new("units").with("length", "mm").with("angle", "deg").with("mass", "g").with("time", "s");
    Element::new("feadel")
        .with("version", VERSION)
        .with("name", &model.name)
        .holding([
            Element::new("header").holding([units]),
            parameters,
            Element::new("inputs").holding(model.inputs.iter().map(|input| writer.named(input, TOLERANCE))),
            Element::new("constraints").with("freedoms", freedoms).holding(constraints),
            Element::new("requirements").holding(requirements),
            Element::new("tree").holding(model.steps.iter().map(|step| writer.step(step))),
        ])
        .holding(
            model.files.iter().map(|(path, text)| Element::new("file").with("path", path).with_bytes(text.as_bytes())),
        )
        .holding(bundle.map(Bundle::to_xml))
}

impl Writer<'_> {
    /// With its type, unit and value. A measurement has no value until the solid is built.
    fn typed(&self, element: Element, scalar: Scalar) -> Element {
        let value = match (scalar.sort, self.graph.value(scalar)) {
            (_, value) if value.is_nan() => None,
            (Sort::Bool, value) => Some((value == 1.0).to_string()),
            (_, value) if value.is_infinite() => Some(if value > 0.0 { "INF" } else { "-INF" }.into()),
            (_, value) => Some(exact(value)),
        };
        let unit = Some(scalar.sort.dimension().base_unit()).filter(|unit| !unit.is_empty());
        element.with("type", scalar.sort).with_some("unit", unit).with_some("value", value)
    }

    fn sealed(element: Element) -> Element {
        let check = element.get("value").map(seal);
        element.with_some("check", check)
    }

    fn parameter(&self, defined: Defined) -> Element {
        let scalar = defined.scalar(self.graph);
        let element = Element::new("parameter").with("id", self.formulas.text(scalar));
        let Defined::Parameter(id) = defined else {
            let element = element.with("name", self.formulas.text(scalar)).with("role", "local");
            return Self::sealed(self.typed(element, scalar).with("expression", self.formulas.expanded(scalar)));
        };
        let parameter = self.graph.parameter(id);
        let role = match parameter.role {
            Role::Input => "input",
            Role::Local => "local",
            Role::Output => "output",
        };
        let element = self.typed(element.with("name", parameter.name.last()).with("role", role), scalar);
        let element = match parameter.definition {
            Definition::Given(value) => element.with("expression", self.formulas.text(value)),
            Definition::Unknown { guess } => element.with("guess", self.formulas.text(guess)),
            Definition::Measured => element.with("isMeasured", true),
        };
        Self::sealed(element.with_some("nominal", parameter.nominal.map(|nominal| self.formulas.text(nominal))))
    }

    fn scalar(&self, scalar: Scalar) -> Element {
        let element = self.typed(Element::new("number"), scalar);
        if scalar.node().is_some() {
            Self::sealed(element.with("expression", self.formulas.text(scalar)))
        } else {
            element
        }
    }

    fn named(&self, argument: &NamedArgument, tolerance: f64) -> Element {
        Element::new("argument").with("name", &argument.name).holding([self.argument(&argument.value, tolerance)])
    }

    fn argument(&self, argument: &Argument, tolerance: f64) -> Element {
        let all = |items: &[Argument]| items.iter().map(|item| self.argument(item, tolerance)).collect::<Vec<_>>();
        let element = match argument {
            Argument::Scalar(scalar) => self.scalar(*scalar),
            Argument::Vector(scalars) => {
                Element::new("vector").holding(scalars.iter().map(|scalar| self.scalar(*scalar)))
            }
            Argument::Text(text) => Element::new("text").with_bytes(text.as_bytes()),
            Argument::Symbol(symbol) => Element::new("symbol").with("name", symbol),
            Argument::List(items) => Element::new("list").holding(all(items)),
            Argument::Record { kind, fields } => Element::new("record")
                .with("type", kind)
                .holding(fields.iter().map(|field| self.named(field, tolerance))),
            Argument::Reference(reference) => match &**reference {
                Reference::Body => Element::new("body"),
                Reference::Standard(standard) => Element::new("standard").with("name", standard.name()),
                Reference::Feature(name) => Element::new("feature").with("id", name),
                Reference::Curve { sketch, curve } => {
                    Element::new("sketchCurve").with("sketch", sketch).with("id", curve)
                }
                Reference::Role { feature, role, of } => {
                    Element::new("faces").with("feature", feature).with("role", role).holding(all(of))
                }
                Reference::Derived { by, operands } => {
                    Element::new("derived").with("by", by.name()).holding(all(operands))
                }
                Reference::Placed { plane, placement } => {
                    Element::new("placed").holding([self.argument(plane, tolerance), self.frame(placement)])
                }
                Reference::Located { entity, points, tolerance } => {
                    return located(*entity, *tolerance, None, points.iter().copied());
                }
            },
        };
        let is_picked = argument.as_reference().is_none_or(Reference::selects);
        match self.locations.get(&location_key(argument)).filter(|_| is_picked) {
            Some(location) => {
                located(location.entity, tolerance, Some(element), location.points.iter().map(|point| point.to_array()))
            }
            None => element,
        }
    }

    fn frame(&self, placement: &Placement) -> Element {
        Element::new("frame").holding(
            placement.parts().map(|(keyword, part)| Element::new(keyword).holding([self.argument(part, TOLERANCE)])),
        )
    }

    fn step(&self, step: &Step) -> Element {
        let operation = match step.operation {
            Operation::Unite => "unite",
            Operation::Subtract => "subtract",
            Operation::Intersect => "intersect",
            Operation::Modify => "modify",
            other => other.keyword(),
        };
        Element::new(operation).holding([self.node(&step.node, step.suppressed)])
    }

    fn node(&self, node: &Node, suppressed: bool) -> Element {
        let category = match node.content {
            Content::Builtin { .. } => "builtin",
            Content::Group { definition: Some(_), .. } => "defined",
            Content::Group { .. } => "group",
            Content::Sketch { .. } => "sketch",
            Content::Measurement { .. } => "measurement",
        };
        let is_blend_size = |argument: &&NamedArgument| {
            matches!((node.kind(), &*argument.name), ("fillet", "radius") | ("chamfer", "distance"))
        };
        let blend_size = node.arguments().iter().find(is_blend_size).and_then(|size| size.value.as_scalar());
        let tolerance = blend_size.map_or(TOLERANCE, |size| self.graph.value(size));
        let element = Element::new("featureNode")
            .with("id", &node.name)
            .with("category", category)
            .with("type", node.kind())
            .with("isSuppressed", suppressed)
            .holding(node.placements.iter().map(|placement| self.frame(placement)))
            .holding(node.arguments().iter().map(|argument| self.named(argument, tolerance)));
        let plain = |name: &str, value: &Argument| {
            Element::new("argument").with("name", name).holding([self.argument(value, tolerance)])
        };
        match &node.content {
            Content::Builtin { .. } => element,
            Content::Group { steps, outputs, .. } => {
                let outputs = outputs.iter().map(|output| self.named(output, tolerance));
                let outputs =
                    Some(Element::new("outputs").holding(outputs)).filter(|outputs| !outputs.children.is_empty());
                element
                    .holding(outputs)
                    .holding([Element::new("tree").holding(steps.iter().map(|step| self.step(step)))])
            }
            Content::Measurement { operands, .. } => {
                element.holding(operands.iter().zip(["of", "to"]).map(|(operand, name)| plain(name, operand)))
            }
            Content::Sketch { curves } => element.holding(curves.iter().map(|drawn| {
                let curve = Element::new("curve")
                    .with("id", &drawn.name)
                    .with("type", drawn.curve.kind())
                    .with("isGuide", drawn.guide);
                curve.holding(drawn.curve.arguments().iter().map(|(name, value)| plain(name, value)))
            })),
        }
    }
}

fn located(entity: Entity, tolerance: f64, named: Option<Element>, points: impl Iterator<Item = [f64; 3]>) -> Element {
    let point = |point: [f64; 3]| {
        ["x", "y", "z"].into_iter().zip(point).fold(Element::new("point"), |element, (axis, value)| {
            element.with(axis, exact((value * 1e7).round() / 1e7))
        })
    };
    Element::new("located")
        .with("kind", entity.name())
        .with("tolerance", exact(tolerance))
        .holding(named)
        .holding(points.map(point))
}
