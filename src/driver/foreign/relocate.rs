//! Points the places of a model and of its diagnostics at a document, and away from the source that was written for it.

use std::sync::Arc;

use crate::diagnostic::{Call, Diagnostic, Origin, Span};
use crate::model::{Content, Model, Step};

type Place<'p> = &'p dyn Fn(Span) -> Span;

pub fn diagnostic(diagnostic: &mut Diagnostic, place: Place) {
    diagnostic.fix.take_if(|fix| place(fix.span) != fix.span);
    for label in std::mem::take(&mut diagnostic.labels) {
        *diagnostic = diagnostic.clone().label(place(label.span), label.message);
    }
}

fn origin(own: &Origin, place: Place) -> Origin {
    let caller = |call: &Arc<Call>| Arc::new(Call { callee: call.callee.clone(), origin: origin(&call.origin, place) });
    Origin { span: place(own.span), caller: own.caller.as_ref().map(caller) }
}

fn tree(steps: &mut [Step], place: Place) {
    for node in steps.iter_mut().map(|step| &mut step.node) {
        node.origin = origin(&node.origin, place);
        node.placements.iter_mut().for_each(|placement| placement.span = place(placement.span));
        if let Content::Builtin { arguments, .. } | Content::Group { arguments, .. } = &mut node.content {
            arguments.iter_mut().for_each(|argument| argument.span = place(argument.span));
        }
        match &mut node.content {
            Content::Group { steps, .. } => tree(steps, place),
            Content::Sketch { curves } => curves.iter_mut().for_each(|curve| curve.span = place(curve.span)),
            _ => {}
        }
    }
}

pub fn model(model: &mut Model, place: Place) {
    tree(&mut model.steps, place);
    model.inputs.iter_mut().for_each(|input| input.span = place(input.span));
    let constraints = model.constraints.iter_mut().map(|constraint| &mut constraint.origin);
    let requirements = model.requirements.iter_mut().map(|requirement| &mut requirement.origin);
    constraints.chain(requirements).chain([&mut model.origin]).for_each(|own| *own = origin(own, place));
    for id in model.graph.parameters().map(|(id, _)| id).collect::<Vec<_>>() {
        let parameter = model.graph.parameter_mut(id);
        parameter.origin = origin(&parameter.origin, place);
    }
}
