//! `require` and its message.

use super::Evaluator;
use super::value::{Env, Value};
use crate::check::Target;
use crate::diagnostic::{Result, Span};
use crate::model::{Message, Purpose, Requirement, Scalar};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind};

impl<'a> Evaluator<'a> {
    pub(super) fn require_statement(&mut self, condition: &'a Expr, text: Option<&'a Expr>, env: &Env) -> Result<()> {
        let first = self.steps.len();
        let value = self.eval(condition, env)?.scalar(condition.span)?;
        let Some(text) = text.filter(|_| !value.is(1.0)) else {
            return self.require(value, "a requirement is not met", condition.span);
        };
        let (own, mut message) = (self.steps.len() - first, Message::default());
        self.extend_message(&mut message, text, env)?;
        // The check follows the condition's last measurement, so those of the message must come before it.
        self.steps[first..].rotate_left(own);
        self.require(value, message, condition.span)
    }

    /// Fails at once if it can, so that the code after it may rely on it.
    pub(super) fn require(&mut self, condition: Scalar, message: impl Into<Message>, span: Span) -> Result<()> {
        if condition.is(1.0) {
            return Ok(());
        }
        let (graph, message) = (self.graph.borrow(), message.into());
        let (owner, origin) = (self.site.prefix.clone(), self.origin(span));
        let saying = |message| Requirement { condition, purpose: Purpose::Stated(message), owner, origin };
        if !graph.is_open(condition) && !self.site.suppressed && graph.value(condition) != 1.0 {
            return Err(saying(message.mapped(|value| (!graph.is_open(value)).then_some(value))).failure(&graph));
        }
        if !self.aside {
            self.requirements.push(saying(message));
        }
        Ok(())
    }

    fn extend_message(&mut self, message: &mut Message, text: &'a Expr, env: &Env) -> Result<()> {
        match &text.kind {
            ExprKind::Group(inner) => self.extend_message(message, inner, env)?,
            ExprKind::Binary { op: BinaryOp::Add, left, right } => {
                self.extend_message(message, left, env)?;
                self.extend_message(message, right, env)?;
            }
            ExprKind::Call { callee, args }
                if let [shown] = &args[..]
                    && self.is_show(callee) =>
            {
                let may_measure = !self.aside;
                let value = self.aside(|evaluator| {
                    evaluator.may_measure_aside = may_measure;
                    evaluator.eval(&shown.value, env)
                })?;
                self.push_shown(message, &value, text.span)?;
            }
            _ => {
                let value = self.aside(|evaluator| evaluator.eval(text, env))?;
                self.push_shown(message, &value, text.span)?;
            }
        }
        Ok(())
    }

    fn push_shown(&mut self, message: &mut Message, value: &Value, span: Span) -> Result<()> {
        match value {
            Value::Scalar(scalar) => message.push_value(*scalar),
            Value::Vector(scalars) if scalars.iter().any(|scalar| scalar.node().is_some()) => {
                for (index, scalar) in scalars.iter().enumerate() {
                    message.push_text(if index == 0 { "(" } else { ", " });
                    message.push_value(*scalar);
                }
                message.push_text(")");
            }
            _ => {
                let shown = self.aside(|evaluator| evaluator.show(value, span))?;
                let text = shown.text(span)?;
                self.spend(text.len() / 16, span)?;
                message.push_text(text);
            }
        }
        Ok(())
    }

    fn is_show(&self, callee: &Expr) -> bool {
        let target = callee.as_name().and_then(|name| self.checked.targets.get(&name.span));
        matches!(target, Some(Target::Def(def)) if self.checked.find_built_in("show").contains(def))
    }
}
