//! A sub-tree as a model of its own. The values that it takes from outside become the defaults of its parameters.

use crate::diagnostic::{Code, Diagnostic, Result, listed};
use crate::hash::Map;
use crate::model::{
    Argument, Constraint, Content, Curve, Definition, Formula, Graph, Model, Name, NamedArgument, Node, NodeId,
    Parameter, Placement, Reference, Requirement, Scalar, SketchCurve, Step, Turn, Walk,
};

struct Copier<'m> {
    old: &'m Graph,
    new: Graph,
    root: &'m Name,
    done: Map<NodeId, Scalar>,
}

/// It is named after the sub-tree's definition, or else after the sub-tree.
pub fn extract(model: &Model, name: &str) -> Result<Model> {
    let groups = || model.walk().map(|step| &step.node).filter(|node| !node.steps().is_empty());
    let root = groups().find(|node| node.name.as_str() == name).ok_or_else(|| {
        let known = listed(groups().map(|node| &node.name).filter(|name| !name.is_made_up()));
        Diagnostic::new(Code::Setting, format!("the part has no sub-tree `{name}`"))
            .hint(format!("its named sub-trees: {known}"))
    })?;
    for node in Walk::new(root.steps()).map(|step| &step.node) {
        let mut outside = None;
        node.for_each_argument(&mut |part| {
            let feature = part.as_reference().and_then(Reference::feature);
            outside = outside
                .take()
                .or(feature.filter(|feature| feature.after(&root.name).is_none_or(str::is_empty)).cloned());
        });
        if let Some(outside) = outside {
            let error = Diagnostic::new(
                Code::LostReference,
                format!("{} depends on `{outside}`, which is outside `{name}`", node.title()),
            );
            return Err(error.hint("export a sub-tree that holds both").at(&node.origin));
        }
    }
    let mut copier = Copier { old: &model.graph, new: Graph::default(), root: &root.name, done: Map::default() };
    let inputs = copier.arguments(root.arguments());
    let steps = copier.steps(root.steps());
    let (mut constraints, mut requirements) = (Vec::new(), Vec::new());
    let dormant = model.dormant();
    for constraint in model.constraints.iter().filter(|own| !dormant.iter().any(|name| own.owner.is_within(name))) {
        let (condition, owner) = (copier.scalar(constraint.condition), Name::default());
        constraints.extend(copier.new.depends_on_unknown(condition).then(|| Constraint {
            condition,
            owner,
            ..constraint.clone()
        }));
    }
    for own in model.requirements.iter().filter(|requirement| requirement.owner.is_within(&root.name)) {
        requirements.push(Requirement {
            condition: copier.scalar(own.condition),
            purpose: own.purpose.mapped(|value| Some(copier.scalar(value))),
            owner: copier.name(&own.owner),
            ..own.clone()
        });
    }
    let name = match &root.content {
        Content::Group { definition: Some(definition), .. } => definition.to_string(),
        _ => super::script::title_case(root.name.last()),
    };
    Ok(Model { name, inputs, graph: copier.new, constraints, requirements, steps, ..model.clone() })
}

impl Copier<'_> {
    fn name(&self, name: &Name) -> Name {
        Name::new(name.after(self.root).unwrap_or(name.as_str()).trim_start_matches('.'))
    }

    fn scalar(&mut self, scalar: Scalar) -> Scalar {
        let Some(node) = scalar.node() else { return scalar };
        if let Some(known) = self.done.get(&node) {
            return known.with_sort(scalar.sort);
        }
        let value = Scalar::constant(self.old.value(scalar), scalar.sort);
        let copy = match self.old.formula(node) {
            Formula::Apply(operator, operands) => {
                let [a, b] = operands.map(|operand| self.scalar(operand));
                self.new.apply(operator, a, b)
            }
            Formula::Parameter(id) if self.old.parameter(id).name.is_within(self.root) => {
                let old = self.old.parameter(id);
                let definition = match old.definition {
                    Definition::Given(given) => Definition::Given(self.scalar(given)),
                    Definition::Unknown { .. } => Definition::Unknown { guess: value },
                    Definition::Measured => Definition::Measured,
                };
                let id = self.new.add_parameter(Parameter {
                    name: self.name(&old.name),
                    definition,
                    nominal: None,
                    ..old.clone()
                });
                self.new.scalar(id)
            }
            Formula::Parameter(_) => value,
        };
        self.done.insert(node, copy);
        copy.with_sort(scalar.sort)
    }

    fn list(&mut self, items: &[Argument]) -> Vec<Argument> {
        items.iter().map(|item| self.argument(item)).collect()
    }

    fn arguments(&mut self, arguments: &[NamedArgument]) -> Vec<NamedArgument> {
        arguments.iter().map(|own| NamedArgument { value: self.argument(&own.value), ..own.clone() }).collect()
    }

    fn argument(&mut self, argument: &Argument) -> Argument {
        match argument {
            Argument::Scalar(scalar) => Argument::Scalar(self.scalar(*scalar)),
            Argument::Vector(scalars) => Argument::Vector(scalars.iter().map(|scalar| self.scalar(*scalar)).collect()),
            Argument::List(items) => Argument::List(self.list(items)),
            Argument::Record { kind, fields } => {
                Argument::Record { kind: kind.clone(), fields: self.arguments(fields) }
            }
            Argument::Reference(reference) => self.reference(reference).into(),
            other => other.clone(),
        }
    }

    fn reference(&mut self, reference: &Reference) -> Reference {
        match reference {
            Reference::Feature(name) => Reference::Feature(self.name(name)),
            Reference::Curve { sketch, curve } => {
                Reference::Curve { sketch: self.name(sketch), curve: self.name(curve) }
            }
            Reference::Role { feature, role, of } => {
                Reference::Role { feature: self.name(feature), role: role.clone(), of: self.list(of) }
            }
            Reference::Derived { by, operands } => Reference::Derived { by: *by, operands: self.list(operands) },
            Reference::Placed { plane, placement } => {
                Reference::Placed { plane: self.argument(plane), placement: self.placement(placement) }
            }
            other => other.clone(),
        }
    }

    fn placement(&mut self, placement: &Placement) -> Placement {
        let mut part = |part: &Option<Argument>| part.as_ref().map(|part| self.argument(part));
        let (on, at, about) =
            (part(&placement.on), part(&placement.at), placement.turn.as_ref().and_then(|turn| part(&turn.about)));
        let turn = placement.turn.as_ref().map(|turn| Turn { angle: self.argument(&turn.angle), about });
        Placement { on, at, turn, span: placement.span }
    }

    fn curve(&mut self, drawn: &SketchCurve) -> SketchCurve {
        let arguments: Vec<_> =
            drawn.curve.arguments().iter().map(|(name, value)| (*name, self.argument(value))).collect();
        let argument = |wanted: &str| arguments.iter().find(|(name, _)| *name == wanted).map(|(_, value)| value);
        let curve = Curve::from_arguments(drawn.curve.kind(), argument).unwrap_or_else(|| drawn.curve.clone());
        SketchCurve { name: self.name(&drawn.name), curve, ..drawn.clone() }
    }

    fn steps(&mut self, steps: &[Step]) -> Vec<Step> {
        steps.iter().map(|step| Step { node: self.node(&step.node), ..step.clone() }).collect()
    }

    fn node(&mut self, old: &Node) -> Node {
        let mut node = Node { name: self.name(&old.name), ..old.clone() };
        node.placements.iter_mut().for_each(|placement| *placement = self.placement(placement));
        if let Content::Builtin { arguments, .. } | Content::Group { arguments, .. } = &mut node.content {
            *arguments = self.arguments(arguments);
        }
        match &mut node.content {
            Content::Group { steps, .. } => *steps = self.steps(steps),
            Content::Sketch { curves } => curves.iter_mut().for_each(|drawn| *drawn = self.curve(drawn)),
            Content::Measurement { operands, results, .. } => {
                *operands = self.list(operands);
                for id in results {
                    let copy = self.scalar(self.old.scalar(*id));
                    *id = self.new.as_parameter(copy).unwrap_or(*id);
                }
            }
            _ => {}
        }
        node
    }
}
