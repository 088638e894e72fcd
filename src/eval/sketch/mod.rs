//! Sketches: making curves, drawing them, and stating conditions on them.

mod corner;
mod figure;
mod relation;
mod shapes;
mod text;
mod transform;

use std::rc::Rc;

pub use figure::Figure;
pub use relation::Relations;

use super::feature::Instance;
use super::value::{Env, Given, InstanceId, Value, unavailable};
use super::{Evaluator, Site};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::model::{
    Argument, Content, Name, Node, Operation, Operator, Placement, Point2, Reference, Scalar, SketchCurve, Step, Term,
};
use crate::syntax::ast;

impl<'a> Evaluator<'a> {
    pub(super) fn sketch(
        &mut self,
        name: &ast::Ident,
        placement: &'a ast::Placement,
        body: &'a ast::Block,
        env: &Env,
    ) -> Result<InstanceId> {
        let placement = self.placement(placement, env)?;
        let (members, path) = (env.child(), self.new_name(&name.text, true));
        self.new_sketch(&path, placement, name.span, |evaluator| evaluator.run(&body.statements, &members))?;
        self.new_instance(Instance { name: path, members, builtin: None, recipe: None }, name.span)
    }

    fn new_sketch(
        &mut self,
        name: &Name,
        placement: Option<Placement>,
        span: Span,
        draw: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let outer = std::mem::take(&mut self.curves);
        let result = self.within(Site { prefix: name.clone(), indices: String::new(), ..self.site.clone() }, draw);
        let content = Content::Sketch { curves: std::mem::replace(&mut self.curves, outer) };
        let node = Node {
            name: name.clone(),
            placements: placement.into_iter().collect(),
            content,
            origin: self.origin(span),
        };
        self.steps.push(Step { operation: Operation::Modify, suppressed: false, node });
        result
    }

    pub(super) fn draw(&mut self, curve: &Value, name: Option<&str>, guide: bool, span: Span) -> Result<Value> {
        let word = if let Value::Curve(figure) = curve { figure.word() } else { "curves" };
        let name = self.new_name(name.unwrap_or(word), name.is_some());
        self.draw_as(curve, name, guide, span)
    }

    fn draw_as(&mut self, curve: &Value, name: Name, guide: bool, span: Span) -> Result<Value> {
        let Value::Curve(figure) = curve else {
            let item = |(index, item)| self.draw_as(item, name.index(index), guide, span);
            return Ok(Value::List(curve.list(span)?.iter().enumerate().map(item).collect::<Result<_>>()?));
        };
        self.spend(4 * figure.pieces.len(), span)?;
        for (index, piece) in figure.pieces.iter().enumerate() {
            let name = figure.piece_name(&name, index);
            self.curves.push(SketchCurve { name, guide, curve: piece.curve.clone(), span });
        }
        Ok(Value::Curve(Rc::new(Figure {
            sketch: Some(self.site.prefix.clone()),
            name: Some(name),
            ..Figure::clone(figure)
        })))
    }

    /// A curve that no sketch has drawn gets a sketch of its own.
    pub(super) fn curve_reference(&mut self, figure: &Rc<Figure>, span: Span) -> Result<Argument> {
        if let Some(reference) = figure.reference() {
            return Ok(reference);
        }
        let (sketch, mut drawn) = (self.new_name("sketch", false), None);
        let on = |home| Placement { on: Some(Reference::Feature(home).into()), at: None, turn: None, span };
        self.new_sketch(&sketch, figure.sketch.clone().map(on), span, |evaluator| {
            drawn = Some(evaluator.draw(&Value::Curve(figure.clone()), None, false, span)?);
            Ok(())
        })?;
        self.argument(&drawn.ok_or_else(|| unavailable(span))?, span)
    }

    pub(super) fn sketch_function(&mut self, name: &str, args: &[Given], span: Span) -> Result<Value> {
        let size = args.iter().map(|arg| match &arg.value {
            Value::Curve(figure) => figure.pieces.len(),
            Value::List(items) => items.len(),
            _ => 0,
        });
        self.spend(8 + 8 * size.sum::<usize>(), span)?;
        match name {
            "lies_on" | "parallel" | "tangent" | "angle" | "distance" => {
                Ok(Value::Scalar(self.relation(name, args, span)?.scalar))
            }
            "mirror" | "move" | "rotate" | "scale" | "offset" | "linear_pattern" | "circular_pattern" => {
                self.transformed(name, args, span)
            }
            "fillet" | "chamfer" => Ok(Value::Curve(Rc::new(self.cut_corners(name == "fillet", args, span)?))),
            "text" => Ok(Value::Curve(Rc::new(self.text(args, span)?))),
            _ => Ok(Value::Curve(Rc::new(self.shape(name, args, span)?))),
        }
    }

    fn term(&self, given: &Given) -> Result<Term<'a>> {
        self.unmeasured(given.value.scalar(given.span)?, given.span)
    }

    fn unmeasured(&self, scalar: Scalar, span: Span) -> Result<Term<'a>> {
        match self.graph.borrow().depends_on_measurement(scalar) {
            true => Err(super::argument::measured(span)),
            false => Ok(Term::new(self.graph, scalar)),
        }
    }

    fn point(&self, given: &Given) -> Result<Point2<'a>> {
        self.plane_point(given.value.vector(given.span)?, given.span)
    }

    fn plane_point(&self, scalars: &[Scalar], span: Span) -> Result<Point2<'a>> {
        let graph = self.graph.borrow();
        if scalars.get(2).is_some_and(|z| graph.value(*z) != 0.0 || graph.depends_on_unknown(*z)) {
            let error = Diagnostic::new(Code::TypeMismatch, "a point in a sketch has two coordinates");
            return Err(error.label(span, "this has a third").hint("to leave the plane, place the sketch with `at`"));
        }
        Ok(Point2 { x: self.unmeasured(scalars[0], span)?, y: self.unmeasured(scalars[1], span)? })
    }

    fn figure(&self, given: &Given) -> Result<Rc<Figure>> {
        Figure::of(&given.value).ok_or_else(|| unavailable(given.span))
    }

    fn positive(&mut self, given: &Given, what: &str) -> Result<Term<'a>> {
        let size = self.term(given)?;
        let condition = size.with(Operator::Greater, size.zero());
        self.require(condition.scalar, &*format!("{what} must be greater than zero"), given.span)
            .map_err(|error| Diagnostic { code: Code::Size, ..error })?;
        Ok(size)
    }

    /// The sign that a construction is made for. If solving or an edit changes it, that is an error and not a wrong curve.
    fn side(&mut self, term: Term<'a>, problem: &str, span: Span) -> Result<f64> {
        let sign = if term.drawn() < 0.0 { -1.0 } else { 1.0 };
        let condition = term.with(if sign < 0.0 { Operator::Less } else { Operator::Greater }, term.zero());
        self.require(condition.scalar, problem, span)?;
        Ok(sign)
    }
}

fn unfit(message: &str, hint: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::Profile, message).label(span, "here").hint(hint)
}
