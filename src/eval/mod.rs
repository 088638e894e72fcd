//! Runs a checked program into a model.

mod argument;
mod binding;
mod call;
mod defaults;
mod expression;
mod feature;
mod library;
mod member;
mod operator;
mod requirement;
mod sketch;
mod statement;
mod value;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::check::{Checked, DefId, Item, Library, ModuleId};
use crate::diagnostic::{Call, Code, Diagnostic, Origin, Result, Span, listed};
use crate::hash::{Map, Set};
use crate::limits;
use crate::model::{
    Constraint, Graph, Model, Name, NamedArgument, NodeId, Operator, Purpose, Requirement, Scalar, SketchCurve, Step,
};
use crate::solve::{Solution, solve};
use crate::syntax::ast::{BindingKind, Block, Expr, ExprKind, FeatureKind, Stmt, StmtKind};
use feature::{Instance, Recipe};
use value::{Env, Value};

/// A value for a parameter from outside the source.
#[derive(Debug)]
pub struct Setting {
    pub name: String,
    pub value: Expr,
}

/// What to evaluate.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    /// The statements at the top of the file if they have features, or else its last part.
    Default,
    Part(&'a str),
    /// The body of a `test`.
    Test(&'a Block),
}

pub struct Evaluated {
    pub model: Model,
    pub solution: Solution,
}

/// Where in the tree statements are running.
#[derive(Clone, Default)]
struct Site {
    prefix: Name,
    /// Of the enclosing loops, as in `[2][0]`.
    indices: String,
    /// A function's values are not parameters of the model.
    in_function: bool,
    suppressed: bool,
    caller: Option<Arc<Call>>,
    feature_depth: usize,
}

struct Evaluator<'a> {
    checked: &'a Checked<'a>,
    library: &'a mut dyn Library,
    settings: &'a [Setting],
    used_settings: Set<usize>,
    graph: &'a RefCell<Graph>,
    constraints: Vec<Constraint>,
    requirements: Vec<Requirement>,
    inputs: Vec<NamedArgument>,
    files: BTreeMap<Arc<str>, Arc<str>>,
    /// Of the feature being built.
    steps: Vec<Step>,
    /// Of the sketch being drawn.
    curves: Vec<SketchCurve>,
    site: Site,
    top: Env,
    /// `None` while it is being evaluated.
    globals: Map<DefId, Option<Value>>,
    recipes: Vec<Recipe<'a>>,
    instances: Vec<Instance<'a>>,
    names: Map<Name, usize>,
    forced: Set<NodeId>,
    relations: sketch::Relations,
    defaults: defaults::Defaults,
    /// The suppressed features so far.
    dormant: Vec<Name>,
    /// The last solution, with the counts of constraints and nodes that it saw.
    solved: Option<(Solution, [usize; 2])>,
    /// Evaluating for a default or a message, which must leave no mark on the model.
    aside: bool,
    /// The one mark that a message may leave is a measurement to show.
    may_measure_aside: bool,
    fuel: usize,
    depth: usize,
}

/// Whether running these statements could put anything into the tree.
fn has_features(statements: &[Stmt]) -> bool {
    fn in_branch(expr: &Expr) -> bool {
        let mut found = matches!(&expr.kind, ExprKind::Block(block) if has_features(&block.statements));
        expr.kind.for_each_child(&mut |child| found |= in_branch(child));
        found
    }
    statements.iter().any(|statement| match &statement.kind {
        StmtKind::Tree(_) => true,
        StmtKind::For { body, .. } => has_features(&body.statements),
        StmtKind::Branch(branch) => in_branch(branch),
        _ => false,
    })
}

/// `file_name` names the part that the statements at the top of the file form.
pub fn evaluate<'a>(
    checked: &'a Checked<'a>,
    library: &mut dyn Library,
    subject: Subject<'a>,
    file_name: &str,
    settings: &'a [Setting],
) -> Result<Evaluated, Vec<Diagnostic>> {
    let graph = RefCell::new(Graph::default());
    let mut evaluator = Evaluator {
        checked,
        library,
        settings,
        used_settings: Set::default(),
        graph: &graph,
        constraints: Vec::new(),
        requirements: Vec::new(),
        inputs: Vec::new(),
        files: BTreeMap::new(),
        steps: Vec::new(),
        curves: Vec::new(),
        site: Site::default(),
        top: Env::default(),
        globals: Map::default(),
        recipes: Vec::new(),
        instances: Vec::new(),
        names: Map::default(),
        forced: Set::default(),
        relations: sketch::Relations::default(),
        defaults: defaults::Defaults::default(),
        dormant: Vec::new(),
        solved: None,
        aside: false,
        may_measure_aside: false,
        fuel: limits::EVALUATION_STEPS,
        depth: 0,
    };
    let (name, span) = evaluator.run_subject(subject, file_name).map_err(|error| vec![error])?;
    evaluator.check_settings().map_err(|error| vec![error])?;
    let solution = evaluator.solve()?;
    evaluator.check_tangents().map_err(|error| vec![error])?;
    let Evaluator { inputs, files, constraints, requirements, steps, .. } = evaluator;
    let model =
        Model { name, inputs, files, graph: graph.into_inner(), constraints, requirements, steps, origin: span.into() };
    model.check_requirements(&model.graph).map_err(|error| vec![error])?;
    Ok(Evaluated { model, solution })
}

impl<'a> Evaluator<'a> {
    fn root(&self) -> ModuleId {
        self.checked.program.root
    }

    fn run_subject(&mut self, subject: Subject<'a>, file_name: &str) -> Result<(String, Span)> {
        let file: &'a Block = &self.checked.program.module(self.root()).block;
        let features = || {
            file.statements.iter().filter_map(|statement| match &statement.kind {
                StmtKind::Feature(decl) => Some(decl),
                _ => None,
            })
        };
        let is_part_itself = has_features(&file.statements);
        let chosen = match subject {
            Subject::Test(body) => {
                return self
                    .run(&body.statements, &Env::default())
                    .map(|()| (file_name.into(), body.span.just_before()));
            }
            Subject::Default if is_part_itself => None,
            Subject::Default => features().rfind(|decl| matches!(decl.kind, FeatureKind::Part | FeatureKind::Assembly)),
            Subject::Part(name) => match self.checked.find(self.root(), name).map(|def| self.checked.def(def).item) {
                Some(Item::Feature(decl)) => Some(decl),
                _ if name == file_name => None,
                _ => {
                    let names = features().map(|decl| &*decl.name.text).chain(is_part_itself.then_some(file_name));
                    let error = Diagnostic::new(Code::Setting, format!("this file has no part `{name}`"));
                    return Err(error.hint(format!("it has {}", listed(names))));
                }
            },
        };
        let top = self.top.clone();
        if chosen.is_none() || !is_part_itself {
            self.run(&file.statements, &top)?;
        }
        let Some(part) = chosen else { return Ok((file_name.into(), file.span.just_before())) };
        self.run(&part.body.statements, &Env::default())?;
        Ok((part.name.text.to_string(), part.name.span))
    }

    fn check_settings(&self) -> Result<()> {
        let Some((_, unused)) = self.settings.iter().enumerate().find(|(index, _)| !self.used_settings.contains(index))
        else {
            return Ok(());
        };
        let names = || self.inputs.iter().map(|input| &*input.name);
        let mut error = Diagnostic::new(Code::Setting, format!("there is no parameter `{}` to set", unused.name));
        let global = self.checked.find(self.root(), &unused.name).map(|def| self.checked.def(def));
        if let Some(Item::Global(binding)) =
            global.map(|def| def.item).filter(|_| names().all(|name| name != unused.name))
        {
            let is_param = binding.kind == BindingKind::Param;
            error = error
                .label(binding.name.span, if is_param { "this part does not use it" } else { "this is not a `param`" });
        } else if let Some(near) = crate::diagnostic::nearest(&unused.name, names()) {
            error = error.hint(format!("did you mean `{near}`?"));
        }
        Err(error.hint(format!("the parameters are {}", listed(names()))))
    }

    fn origin(&self, span: Span) -> Origin {
        Origin { span, caller: self.site.caller.clone() }
    }

    fn spend(&mut self, steps: usize, span: Span) -> Result<()> {
        self.fuel = self.fuel.saturating_sub(steps);
        if self.fuel > 0 {
            return Ok(());
        }
        let message = format!("evaluation takes more than {} steps", limits::EVALUATION_STEPS);
        Err(Diagnostic::new(Code::Limit, message)
            .label(span, "it stopped here")
            .hint("look for a loop or a recursion that does not end"))
    }

    /// Runs `work` at another site, and marks its errors with the call that led there.
    fn within<T>(&mut self, site: Site, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.site, site);
        let result = work(self);
        let site = std::mem::replace(&mut self.site, outer);
        result.map_err(|error| match &site.caller {
            Some(call) => error.label(call.origin.span, format!("in this use of `{}`", call.callee)),
            None => error,
        })
    }

    fn apply(&self, operator: Operator, a: Scalar, b: Scalar) -> Scalar {
        self.graph.borrow_mut().apply(operator, a, b)
    }

    fn solve(&mut self) -> Result<Solution, Vec<Diagnostic>> {
        let state = [self.constraints.len(), self.graph.borrow().unknown_count()];
        if let Some((solution, _)) = self.solved.as_ref().filter(|(_, seen)| *seen == state) {
            return Ok(solution.clone());
        }
        self.join_tangents();
        let solution = solve(&mut self.graph.borrow_mut(), &self.constraints, &self.dormant)?;
        self.solved = Some((solution.clone(), state));
        Ok(solution)
    }

    /// The value of something that the structure of the tree depends on. The model records that it must not change.
    fn force(&mut self, scalar: Scalar, span: Span) -> Result<f64> {
        let Some(node) = scalar.node() else { return Ok(self.graph.borrow().value(scalar)) };
        if self.graph.borrow().depends_on_measurement(scalar) {
            return Err(argument::measured(span));
        }
        if self.defaults.apply {
            return Ok(self.graph.borrow().nominal(scalar));
        }
        self.note_structure(scalar);
        if self.graph.borrow().depends_on_unknown(scalar) && !self.aside && !self.site.suppressed {
            let size = self.graph.borrow().len();
            self.spend(size / 8, span)?;
            let solution = self.solve().map_err(|mut errors| errors.swap_remove(0))?;
            let graph = self.graph.borrow();
            if let Some(free) = solution.movable_in(&graph, scalar).map(|id| graph.parameter(id)) {
                return Err(Diagnostic::new(Code::Undetermined, "the constraints so far do not determine this value")
                    .label(span, "the structure of the part depends on it")
                    .label(free.origin.span, "this unknown can still move")
                    .hint("put the constraints that fix it first; to choose between values, `min` and `max` need no condition"));
            }
        }
        let value = self.graph.borrow().value(scalar);
        if !self.aside && self.forced.insert(node) {
            let condition = match scalar.sort {
                crate::model::Sort::Bool if value == 1.0 => scalar,
                crate::model::Sort::Bool => self.apply(Operator::Not, scalar, Scalar::ZERO),
                sort => self.apply(Operator::Equal, scalar, Scalar::constant(value, sort)),
            };
            let origin = self.origin(span);
            self.requirements.push(Requirement {
                condition,
                purpose: Purpose::Structure,
                owner: Name::default(),
                origin,
            });
        }
        Ok(value)
    }

    fn constrain(&mut self, condition: Scalar, implied: bool, span: Span) {
        if !self.aside && !condition.is(1.0) {
            self.note_equation();
            let (owner, origin) = (self.site.prefix.clone(), self.origin(span));
            self.constraints.push(Constraint { condition, implied, owner, origin });
        }
    }

    fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = (std::mem::replace(&mut self.aside, true), std::mem::take(&mut self.may_measure_aside));
        let result = work(self);
        (self.aside, self.may_measure_aside) = outer;
        result
    }

    /// The name of something declared as `word` here, or the next made-up name for a `word` that has none.
    fn new_name(&mut self, word: &str, is_given: bool) -> Name {
        let name = match is_given {
            true => self.site.prefix.child(word).extended(&self.site.indices),
            false => self.site.prefix.child(&format!("_{}", word.to_lowercase())),
        };
        self.unique(name, is_given)
    }

    fn unique(&mut self, stem: Name, is_given: bool) -> Name {
        loop {
            let uses = self.names.entry(stem.clone()).or_default();
            *uses += 1;
            let numbered = match (is_given, *uses) {
                (true, 1) => return stem,
                (true, count) => stem.numbered(&format!("_{count}")),
                (false, count) if stem.as_str().ends_with(|last: char| last.is_ascii_digit()) => {
                    stem.numbered(&format!("_{count}"))
                }
                (false, count) => stem.numbered(&count.to_string()),
            };
            if self.names.insert(numbered.clone(), 1).is_none() {
                return numbered;
            }
        }
    }
}
