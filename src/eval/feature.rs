//! Features. A call only writes a recipe; a tree statement makes it a node, with a name.

use std::rc::Rc;
use std::sync::Arc;

use super::value::{Env, Given, Handle, InstanceId, RecipeId, Value};
use super::{Evaluator, Site};
use crate::check::{Geometry, Type};
use crate::diagnostic::{Call, Code, Diagnostic, Result, Span};
use crate::limits;
use crate::model::{Argument, Content, Name, NamedArgument, Node, Operation, Placement, Step};
use crate::syntax::ast::{Binding, BindingKind, Block, BuiltinKind, FeatureDecl, FeatureKind, Ident, StmtKind};

#[derive(Clone)]
pub enum Making<'a> {
    Builtin { decl: &'a FeatureDecl, given: Vec<Option<Given>> },
    Body { name: Option<&'a Arc<str>>, body: &'a Block, env: Env, given: Vec<Option<Given>> },
    Combined(Vec<Operand<'a>>),
    Placed { inner: RecipeId, placement: Rc<Placement> },
}

#[derive(Clone)]
pub struct Operand<'a> {
    pub operation: Operation,
    pub name: Option<&'a Ident>,
    /// Itself written as `a + b`, so that its operands' names belong to the whole.
    pub is_expression: bool,
    pub recipe: RecipeId,
    pub span: Span,
}

pub struct Recipe<'a> {
    making: Making<'a>,
    span: Span,
    uses: Vec<InstanceId>,
}

pub struct Instance<'a> {
    pub name: Name,
    pub members: Env,
    pub builtin: Option<&'a FeatureDecl>,
    /// A sketch has none.
    pub recipe: Option<RecipeId>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn recipe(&mut self, making: Making<'a>, span: Span) -> Result<Value> {
        self.spend(4, span)?;
        self.recipes.push(Recipe { making, span, uses: Vec::new() });
        Ok(Value::Recipe(RecipeId(self.recipes.len() - 1)))
    }

    /// A feature that is in the tree already can be used again, as it was written.
    pub(super) fn recipe_of(&self, value: &Value, span: Span) -> Result<RecipeId> {
        match value {
            Value::Recipe(recipe) => Some(*recipe),
            Value::Instance(handle) if handle.copies.is_empty() => self.instances[handle.id.0].recipe,
            _ => None,
        }
        .ok_or_else(|| {
            let error = Diagnostic::new(Code::FeatureUse, "this cannot be built a second time").label(span, "here");
            error.hint("repeat the body, or a pattern's copy, with `mirror` or a pattern")
        })
    }

    pub(super) fn recipe_word(&self, recipe: RecipeId) -> &'a str {
        match &self.recipes[recipe.0].making {
            Making::Builtin { decl, .. } => &decl.name.text,
            Making::Body { name: Some(name), .. } => name,
            Making::Placed { inner, .. } => self.recipe_word(*inner),
            Making::Body { .. } | Making::Combined(_) => "group",
        }
    }

    /// A surface or a curve in space that is written where it is used gets a step of its own.
    pub(super) fn is_unused_guide(&self, recipe: RecipeId) -> bool {
        match &self.recipes[recipe.0] {
            Recipe { uses, .. } if !uses.is_empty() => false,
            _ => self.is_guide(recipe),
        }
    }

    fn is_guide(&self, recipe: RecipeId) -> bool {
        match &self.recipes[recipe.0].making {
            Making::Placed { inner, .. } => self.is_guide(*inner),
            Making::Builtin { decl, .. } => crate::check::takes(decl.kind, Operation::Guide),
            _ => false,
        }
    }

    pub(super) fn sole_use(&self, recipe: RecipeId, span: Span) -> Result<Handle> {
        let recipe = &self.recipes[recipe.0];
        let (problem, hint) = match recipe.uses[..] {
            [id] => return Ok(Handle { id, copies: Vec::new(), column: None }),
            [] => (
                "this feature is not in the tree",
                "give it a statement first, as in `add name = …;`, and use that name",
            ),
            _ => ("this feature is in the tree more than once", "name the statement that you mean, and use that name"),
        };
        Err(Diagnostic::new(Code::Unavailable, problem)
            .label(span, "used here")
            .label(recipe.span, "written here")
            .hint(hint))
    }

    pub(super) fn instance_name(&self, handle: &Handle) -> Name {
        let own = &self.instances[handle.id.0].name;
        let own = handle.column.map_or(own.clone(), |column| own.index(column));
        handle.copies.iter().fold(own, |name, copy| name.moved(&copy.from, &copy.to))
    }

    pub(super) fn new_instance(&mut self, instance: Instance<'a>, span: Span) -> Result<InstanceId> {
        if self.instances.len() >= limits::FEATURES {
            let error = Diagnostic::new(Code::Limit, format!("the part has more than {} features", limits::FEATURES));
            return Err(error.label(span, "here").hint("check the counts of loops and the ends of recursions"));
        }
        self.instances.push(instance);
        Ok(InstanceId(self.instances.len() - 1))
    }

    pub(super) fn add_step(
        &mut self,
        operation: Operation,
        suppressed: bool,
        name: Option<&str>,
        feature: &Value,
        span: Span,
    ) -> Result<InstanceId> {
        let recipe = self.recipe_of(feature, span)?;
        let name = self.new_name(name.unwrap_or(self.recipe_word(recipe)), name.is_some());
        let instance = Instance { name: name.clone(), members: Env::default(), builtin: None, recipe: Some(recipe) };
        let id = self.new_instance(instance, span)?;
        let (mut placements, mut inner) = (Vec::new(), recipe);
        while let Making::Placed { inner: next, placement } = &self.recipes[inner.0].making {
            placements.push(Placement::clone(placement));
            let next = *next;
            if matches!(feature, Value::Recipe(_)) {
                self.recipes[inner.0].uses.push(id);
            }
            inner = next;
        }
        if matches!(feature, Value::Recipe(_)) {
            self.recipes[inner.0].uses.push(id);
        }
        self.spend(placements.len(), span)?;
        self.dormant.extend(suppressed.then(|| name.clone()));
        let origin = self.origin(self.recipes[inner.0].span);
        let site = Site {
            prefix: name.clone(),
            indices: String::new(),
            in_function: false,
            suppressed: self.site.suppressed || suppressed,
            caller: self.site.caller.clone(),
            feature_depth: self.site.feature_depth + 1,
        };
        if site.feature_depth > limits::FEATURE_DEPTH {
            let error =
                Diagnostic::new(Code::Limit, format!("features are nested more than {} deep", limits::FEATURE_DEPTH));
            return Err(error
                .label(span, "here")
                .hint("a feature that uses itself needs an `if` that ends the recursion"));
        }
        let content = match self.recipes[inner.0].making.clone() {
            Making::Builtin { decl, given } => self.builtin_feature(id, decl, given, operation, origin.span)?,
            Making::Body { name, body, env, given } => {
                let call = name.map(|name| Arc::new(Call { callee: name.clone(), origin: origin.clone() }));
                self.instances[id.0].members = env.child();
                let site = Site { caller: call.or(site.caller.clone()), ..site };
                let (arguments, steps) = self.group(site, |evaluator| evaluator.run_body(id, body, given))?;
                Content::Group { definition: name.cloned(), arguments, outputs: self.outputs(id, body)?, steps }
            }
            Making::Combined(_) | Making::Placed { .. } => {
                let ((), steps) = self.group(site, |evaluator| evaluator.add_operands(id, inner))?;
                Content::Group { definition: None, arguments: Vec::new(), outputs: Vec::new(), steps }
            }
        };
        self.steps.push(Step { operation, suppressed, node: Node { name, placements, content, origin } });
        Ok(id)
    }

    fn group<T>(&mut self, site: Site, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Vec<Step>)> {
        let outer = std::mem::take(&mut self.steps);
        let result = self.within(site, work);
        let steps = std::mem::replace(&mut self.steps, outer);
        Ok((result?, steps))
    }

    fn run_body(&mut self, id: InstanceId, body: &'a Block, given: Vec<Option<Given>>) -> Result<Vec<NamedArgument>> {
        let (env, mut given, mut arguments) = (self.instances[id.0].members.clone(), given.into_iter(), Vec::new());
        for statement in &body.statements {
            match &statement.kind {
                StmtKind::Binding(binding) if binding.kind == BindingKind::Param => {
                    let given = given.next().flatten();
                    let span = given.as_ref().map_or(binding.name.span, |given| given.span);
                    let value = self.bind(binding, given, &env)?;
                    arguments.push(NamedArgument {
                        name: binding.name.text.clone(),
                        value: self.description(&value, span)?,
                        span,
                    });
                    env.define_member(&binding.name, value);
                }
                _ => self.statement(statement, &env)?,
            }
        }
        Ok(arguments)
    }

    fn outputs(&mut self, id: InstanceId, body: &Block) -> Result<Vec<NamedArgument>> {
        let mut outputs = Vec::new();
        for statement in &body.statements {
            if let StmtKind::Binding(Binding { kind: BindingKind::Out, name, .. }) = &statement.kind
                && let Some(value @ (Value::Scalar(_) | Value::Vector(_) | Value::Text(_))) =
                    self.instances[id.0].members.member(&name.text)
            {
                outputs.push(NamedArgument {
                    name: name.text.clone(),
                    value: self.description(&value, name.span)?,
                    span: name.span,
                });
            }
        }
        Ok(outputs)
    }

    /// `(a & b) - c` is one group of three steps; only a right operand needs a group of its own.
    fn add_operands(&mut self, id: InstanceId, expression: RecipeId) -> Result<()> {
        let Making::Combined(operands) = self.recipes[expression.0].making.clone() else { return Ok(()) };
        let members = self.instances[id.0].members.clone();
        for (position, operand) in operands.into_iter().enumerate() {
            if operand.is_expression && position == 0 {
                self.add_operands(id, operand.recipe)?;
                continue;
            }
            let name = operand.name.map(|name| &*name.text);
            let added = self.add_step(operand.operation, false, name, &Value::Recipe(operand.recipe), operand.span)?;
            match operand.name {
                Some(name) if members.member(&name.text).is_none() => {
                    members.define_member(name, Value::instance(added))
                }
                None if operand.is_expression => members.inherit(&self.instances[added.0].members),
                _ => {}
            }
        }
        Ok(())
    }

    fn builtin_feature(
        &mut self,
        id: InstanceId,
        decl: &'a FeatureDecl,
        given: Vec<Option<Given>>,
        operation: Operation,
        call: Span,
    ) -> Result<Content> {
        let is_solid = decl.kind == FeatureKind::Builtin(BuiltinKind::Solid);
        if !crate::check::takes(decl.kind, operation) {
            let (problem, hint) = match is_solid {
                true => ("makes a solid, and cannot be applied", "use `add`, `cut` or `intersect`"),
                false => ("makes no solid of its own", "use `apply`"),
            };
            return Err(Diagnostic::new(Code::FeatureUse, format!("`{}` {problem}", decl.name.text))
                .label(call, "here")
                .hint(hint));
        }
        self.instances[id.0].builtin = Some(decl);
        let (members, mut arguments) = (self.instances[id.0].members.clone(), Vec::new());
        let params = decl.body.statements.iter().filter_map(|statement| match &statement.kind {
            StmtKind::Binding(binding) if binding.kind == BindingKind::Param => Some(binding),
            _ => None,
        });
        for (param, given) in params.zip(given) {
            let Given { value, span } = match (given, &param.value) {
                (Some(given), _) => given,
                (None, Some(default)) => Given { value: self.eval(default, &members)?, span: call },
                (None, None) => continue,
            };
            let value = match self.declared_type(param.name.span) {
                Type::Geometry(Geometry::Profile | Geometry::Path) if !is_selection(&value) => {
                    value.coerced(&Type::CURVE)
                }
                ty => value.coerced(ty),
            };
            arguments.push(NamedArgument { name: param.name.text.clone(), value: self.argument(&value, span)?, span });
            members.define_member(&param.name, value);
        }
        if let ("import_step", [NamedArgument { value: Argument::Text(path), span, .. }]) =
            (&*decl.name.text, &arguments[..])
        {
            // The model holds the content, so that it builds wherever it goes.
            let importer = self.checked.program.module_of(span.file).map_or("", |module| &module.key);
            let bytes = self.library.file(importer, path).map_err(|error| error.label(*span, "this file"))?;
            let text: Arc<str> = crate::diagnostic::decode(&bytes).into();
            if *self.files.entry(path.clone()).or_insert(text.clone()) != text {
                let error = Diagnostic::new(Code::File, format!("two different files are imported as `{path}`"));
                return Err(error.label(*span, "the second").hint("rename one of them"));
            }
        }
        Ok(Content::Builtin { kind: decl.name.text.clone(), arguments })
    }
}

fn is_selection(value: &Value) -> bool {
    matches!(value, Value::List(items) if matches!(items.first(), Some(Value::Reference(_))))
}
