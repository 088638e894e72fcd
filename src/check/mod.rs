//! Modules, names, types and dimensions. All code is checked, whether it would run or not.

mod call;
mod definition;
mod expression;
mod member;
mod mismatch;
mod operator;
mod peers;
pub mod probe;
mod program;
mod scope;
pub mod standard;
mod statement;
mod types;

use std::sync::Arc;

pub use mismatch::mismatch;
pub use program::{Library, ModuleId, ModuleText, Program, defined_name};
pub use types::{CurveKind, Geometry, Member, Param, Shape, Signature, Type, Use};

use crate::diagnostic::{Diagnostic, Span};
use crate::hash::Map;
use crate::model::Operation;
use crate::syntax::ast::{Binding, BuiltinKind, Expr, FeatureDecl, FeatureKind, Field, FunctionDecl, Ident};
use scope::Context;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DefId(usize);

#[derive(Clone, Copy, Debug)]
pub enum Item<'a> {
    Feature(&'a FeatureDecl),
    Function(&'a FunctionDecl),
    Record(&'a [Field]),
    Enum(&'a [Ident]),
    /// A `let`, `param` or `out` at the top of a file.
    Global(&'a Binding),
    Module(ModuleId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    Waiting,
    Started,
    Done,
}

#[derive(Debug)]
pub struct Def<'a> {
    pub name: &'a Ident,
    pub item: Item<'a>,
    pub module: ModuleId,
    pub public: bool,
    /// The type of its name used as a value. That of a feature grows while its body is checked.
    pub ty: Type,
    pub members: Vec<Member>,
    progress: Progress,
}

/// What a name in an expression stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// By the span of the name that declares it.
    Local(Span),
    Def(DefId),
    Variant(DefId, usize),
}

/// A program with all that the checker found out about it.
#[derive(Debug)]
pub struct Checked<'a> {
    pub program: &'a Program,
    defs: Vec<Def<'a>>,
    /// The top-level names of each module. Only built-in names have several meanings.
    pub namespaces: Vec<Map<Arc<str>, Vec<DefId>>>,
    pub prelude: Map<Arc<str>, Vec<DefId>>,
    pub targets: Map<Span, Target>,
    /// Of declared names, and of the expressions whose parts are brought to one type.
    pub types: Map<Span, Type>,
    /// The features and curves that an `if`, `match` or `for` makes known after it, by the statement's span.
    pub exports: Map<Span, Vec<Ident>>,
    /// Whether a `~` is written outside the prelude.
    pub has_unknowns: bool,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Checked<'a> {
    pub fn def(&self, id: DefId) -> &Def<'a> {
        &self.defs[id.0]
    }

    /// The definition whose name is declared at the top of `module`.
    pub fn find(&self, module: ModuleId, name: &str) -> Option<DefId> {
        self.namespaces[module.0].get(name)?.first().copied()
    }

    pub fn find_built_in(&self, name: &str) -> &[DefId] {
        self.prelude.get(name).map_or(&[], Vec::as_slice)
    }
}

/// Whether a built-in feature of this kind can be the node of such a step.
pub fn takes(kind: FeatureKind, operation: Operation) -> bool {
    let FeatureKind::Builtin(kind) = kind else { return false };
    match operation {
        Operation::Unite | Operation::Subtract | Operation::Intersect | Operation::Place => kind == BuiltinKind::Solid,
        Operation::Modify => matches!(kind, BuiltinKind::Modifier | BuiltinKind::Pattern(_)),
        Operation::Mate => kind == BuiltinKind::Mate,
        Operation::Guide => matches!(kind, BuiltinKind::Sheet | BuiltinKind::Wire),
    }
}

struct Checker<'a> {
    out: Checked<'a>,
    context: Context,
    /// How many definitions are waiting for the one being checked.
    depth: usize,
    probe: Option<probe::Probe>,
}

/// A value from outside the source, such as `--set` gives, is checked as if it stood at the end of the root module.
pub fn check<'a>(program: &'a Program, outside: &[&'a Expr]) -> Checked<'a> {
    let mut checker = Checker::new(program);
    for (index, module) in program.modules.iter().enumerate() {
        if !module.is_prelude {
            checker.check_module(ModuleId(index));
        }
    }
    checker.context = Context::definition(program.root);
    for expr in outside {
        let ty = checker.expr(expr);
        checker.out.types.insert(expr.span.just_after(), ty);
    }
    checker.finish()
}

/// Checks the prelude itself, which `check` does only as far as a program uses it.
pub fn check_prelude(program: &Program) -> Checked<'_> {
    let mut checker = Checker::new(program);
    (0..standard::PRELUDE.len()).for_each(|index| checker.check_module(ModuleId(index)));
    checker.finish()
}

impl<'a> Checker<'a> {
    fn new(program: &'a Program) -> Self {
        let out = Checked {
            program,
            defs: Vec::new(),
            namespaces: vec![Map::default(); program.modules.len()],
            prelude: Map::default(),
            targets: Map::default(),
            types: Map::default(),
            exports: Map::default(),
            has_unknowns: false,
            diagnostics: Vec::new(),
        };
        let mut checker = Self { out, context: Context::definition(program.root), depth: 0, probe: None };
        (0..program.modules.len()).for_each(|index| checker.collect(ModuleId(index)));
        (0..program.modules.len()).for_each(|index| checker.import(ModuleId(index)));
        checker
    }

    fn finish(mut self) -> Checked<'a> {
        self.out.diagnostics.sort_by_key(|error| error.labels.first().map(|label| label.span));
        self.out.diagnostics.dedup();
        self.out
    }

    fn report(&mut self, error: Diagnostic) -> Type {
        if self.out.diagnostics.len() < crate::limits::CHECK_ERRORS {
            self.out.diagnostics.push(error);
        }
        Type::Error
    }
}
