//! Statements.

use std::rc::Rc;

use super::value::{Env, Value};
use super::{Evaluator, Site};
use crate::check::{Item, Target};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::model::{Graph, Operation, Operator};
use crate::syntax::ast::{Arm, BindingKind, Expr, ExprKind, Stmt, StmtKind, TreeOp};

impl<'a> Evaluator<'a> {
    pub(super) fn run(&mut self, statements: &'a [Stmt], env: &Env) -> Result<()> {
        statements.iter().try_for_each(|statement| self.statement(statement, env))
    }

    pub(super) fn statement(&mut self, statement: &'a Stmt, env: &Env) -> Result<()> {
        self.spend(1, statement.span)?;
        let def = crate::check::defined_name(statement).and_then(|name| match self.checked.targets.get(&name.span) {
            Some(Target::Def(def)) => Some((name, *def)),
            _ => None,
        });
        match (&statement.kind, def) {
            (_, Some((name, def))) => match self.checked.def(def).item {
                Item::Global(binding) => drop(self.global(def, binding, name.span)?),
                _ => env.define_member(name, Value::Nested(def)),
            },
            (StmtKind::Binding(binding), _) => match (self.bind(binding, None, env)?, binding.kind) {
                (value, BindingKind::Let) => env.define(&binding.name, value),
                (value, _) => env.define_member(&binding.name, value),
            },
            (StmtKind::Tree(tree), _) => {
                let operation = match tree.op {
                    TreeOp::Add => Operation::Unite,
                    TreeOp::Cut => Operation::Subtract,
                    TreeOp::Intersect => Operation::Intersect,
                    TreeOp::Apply => Operation::Modify,
                    TreeOp::Place => Operation::Place,
                    TreeOp::Mate => Operation::Mate,
                };
                let first = self.graph.borrow().parameters().len();
                let feature = self.eval(&tree.value, env)?;
                if tree.suppressed {
                    let graph = self.graph.borrow();
                    self.dormant.extend(graph.parameters().skip(first).map(|(_, unknown)| unknown.name.clone()));
                }
                let name = tree.name.as_ref().map(|name| &*name.text);
                let instance = self.add_step(operation, tree.suppressed, name, &feature, tree.value.span)?;
                tree.name.iter().for_each(|name| env.define_member(name, Value::instance(instance)));
            }
            (StmtKind::Sketch { name, placement, body }, _) => {
                let instance = self.sketch(name, placement, body, env)?;
                env.define_member(name, Value::instance(instance));
            }
            (StmtKind::Draw { guide, name, value }, _) => {
                let curve = self.eval(value, env)?;
                let word = name.as_ref().map(|name| &*name.text);
                let drawn = match curve {
                    Value::Recipe(_) | Value::Instance(_) => {
                        Value::instance(self.add_step(Operation::Guide, false, word, &curve, value.span)?)
                    }
                    _ => self.draw(&curve, word, *guide, value.span)?,
                };
                name.iter().for_each(|name| env.define_member(name, drawn.clone()));
            }
            (StmtKind::Constrain(condition), _) => {
                let value = self.eval(condition, env)?.scalar(condition.span)?;
                self.keep_parallel(value, condition.span);
                self.constrain(value, false, condition.span);
                // No later statement can mend this, and one might fail because of it.
                let is_hopeless = |graph: &Graph| !graph.depends_on_unknown(value) && graph.value(value) != 1.0;
                if !self.aside && !self.site.suppressed && is_hopeless(&self.graph.borrow()) {
                    let own = &self.constraints[self.constraints.len() - 1..];
                    crate::solve::solve(&mut self.graph.borrow().clone(), own, &[])
                        .map_err(|mut errors| errors.swap_remove(0))?;
                }
            }
            (StmtKind::Require { condition, message }, _) => {
                self.require_statement(condition, message.as_ref(), env)?
            }
            (StmtKind::For { variable, items, body }, _) => {
                let exports = self.exports(statement.span);
                let mut lists = vec![Vec::new(); exports.len()];
                for (index, item) in self.eval(items, env)?.list(items.span)?.iter().enumerate() {
                    self.spend(1, items.span)?;
                    let inner = env.child();
                    inner.define(variable, item.clone());
                    let site = Site { indices: format!("{}[{index}]", self.site.indices), ..self.site.clone() };
                    self.within(site, |evaluator| {
                        evaluator.looping(|evaluator| evaluator.run(&body.statements, &inner))
                    })?;
                    for (list, name) in lists.iter_mut().zip(exports) {
                        list.push(inner.member(&name.text).unwrap_or(Value::Absent(name.span)));
                    }
                }
                exports.iter().zip(lists).for_each(|(name, list)| env.define_member(name, Value::List(Rc::from(list))));
            }
            (StmtKind::Branch(branch), _) => {
                let inner = env.child();
                if let Some(ExprKind::Block(block)) = self.taken(branch, env)?.map(|taken| &taken.kind) {
                    self.run(&block.statements, &inner)?;
                }
                for name in self.exports(statement.span) {
                    env.define_member(name, inner.member(&name.text).unwrap_or(Value::Absent(name.span)));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn exports(&self, statement: Span) -> &'a [crate::syntax::ast::Ident] {
        self.checked.exports.get(&statement).map_or(&[], Vec::as_slice)
    }

    /// The branch of an `if` or a `match` that runs, if any does.
    pub(super) fn taken(&mut self, branch: &'a Expr, env: &Env) -> Result<Option<&'a Expr>> {
        let next = match &branch.kind {
            ExprKind::If { condition, then, otherwise } => {
                if self.decide(condition, env)? {
                    Some(&**then)
                } else {
                    otherwise.as_deref()
                }
            }
            ExprKind::Match { subject, arms } => Some(self.arm(subject, arms, env)?),
            _ => return Ok(Some(branch)),
        };
        next.map_or(Ok(None), |next| self.taken(next, env))
    }

    pub(super) fn decide(&mut self, condition: &'a Expr, env: &Env) -> Result<bool> {
        let value = self.eval(condition, env)?.scalar(condition.span)?;
        Ok(self.force(value, condition.span)? == 1.0)
    }

    fn arm(&mut self, subject: &'a Expr, arms: &'a [Arm], env: &Env) -> Result<&'a Expr> {
        let value = self.eval(subject, env)?;
        for arm in arms {
            for pattern in &arm.patterns {
                if pattern.is_wildcard() {
                    return Ok(&arm.value);
                }
                let case = self.eval(pattern, env)?;
                let is_equal = self.compare(Operator::Equal, &value, &case, pattern.span)?;
                if self.force(is_equal, subject.span)? == 1.0 {
                    return Ok(&arm.value);
                }
            }
        }
        Err(Diagnostic::new(Code::Match, "no arm takes this value")
            .label(subject.span, "here")
            .hint("add an arm for `_`"))
    }
}
