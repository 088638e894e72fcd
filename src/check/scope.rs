//! Which declaration a name means.

use std::sync::Arc;

use super::program::joined;
use super::{Checker, Def, DefId, Item, Member, ModuleId, Progress, Target, Type, defined_name, standard};
use crate::diagnostic::{Code, Diagnostic, Span, listed};
use crate::hash::Map;
use crate::syntax::ast::{BuiltinKind, FeatureKind, Ident, Stmt, StmtKind, UseItem};
use crate::units::Unit;

/// What kind of body is being checked, which decides the statements that it may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Feature,
    Sketch,
    Function,
}

#[derive(Debug, Default)]
pub struct Scope {
    pub names: Map<Arc<str>, Member>,
    /// The names that can be reached from outside, in order.
    pub members: Vec<Member>,
}

#[derive(Debug)]
pub struct Context {
    pub module: ModuleId,
    pub place: Place,
    pub scopes: Vec<Scope>,
    /// At the top of a file, a value must be declared before it is used.
    pub at_top: bool,
    /// Whether the feature being checked can make a solid on its own.
    pub adds: bool,
    /// The kind of definition being checked.
    pub holder: FeatureKind,
    /// The name after `mate`, the only place where the mates can be seen.
    pub mate: Option<Span>,
}

impl Context {
    pub fn definition(module: ModuleId) -> Self {
        Self {
            module,
            place: Place::Feature,
            scopes: Vec::new(),
            at_top: false,
            adds: false,
            holder: FeatureKind::Feature,
            mate: None,
        }
    }
}

pub enum Meaning {
    Local(Member),
    Defs(Vec<DefId>),
    Variant(DefId, usize),
    Reported,
}

fn duplicate(name: &Ident, first: Span) -> Diagnostic {
    let (first, second) =
        if first.file == name.span.file { (first.min(name.span), first.max(name.span)) } else { (first, name.span) };
    Diagnostic::new(Code::DuplicateName, format!("`{}` is defined twice", name.text))
        .label(second, "defined again here")
        .label(first, "first defined here")
        .hint("a name keeps one meaning; give the second another name")
}

impl<'a> Checker<'a> {
    pub(super) fn new_def(&mut self, name: &'a Ident, item: Item<'a>, module: ModuleId, public: bool) -> DefId {
        let progress = Progress::Waiting;
        self.out.defs.push(Def { name, item, module, public, ty: Type::Error, members: Vec::new(), progress });
        DefId(self.out.defs.len() - 1)
    }

    pub(super) fn collect(&mut self, id: ModuleId) {
        let module = self.out.program.module(id);
        for statement in &module.block.statements {
            let Some(name) = defined_name(statement) else { continue };
            let item = match &statement.kind {
                StmtKind::Feature(decl) => Item::Feature(decl),
                StmtKind::Function(decl) => Item::Function(decl),
                StmtKind::Record { fields, .. } => Item::Record(fields),
                StmtKind::Enum { variants, .. } => Item::Enum(variants),
                StmtKind::Binding(binding) => Item::Global(binding),
                _ => continue,
            };
            let def = self.new_def(name, item, id, statement.public);
            self.out.targets.insert(name.span, Target::Def(def));
            if module.is_prelude {
                self.out.prelude.entry(name.text.clone()).or_default().push(def);
            } else {
                self.publish(id, name, def);
            }
        }
    }

    fn publish(&mut self, module: ModuleId, name: &Ident, def: DefId) {
        match self.out.find(module, &name.text) {
            Some(first) if first != def => drop(self.report(duplicate(name, self.out.def(first).name.span))),
            _ => drop(self.out.namespaces[module.0].insert(name.text.clone(), vec![def])),
        }
    }

    pub(super) fn import(&mut self, id: ModuleId) {
        for statement in &self.out.program.module(id).block.statements {
            let StmtKind::Use(import) = &statement.kind else { continue };
            if statement.public {
                let error = Diagnostic::new(Code::Misplaced, "an import cannot be `pub`").label(statement.span, "here");
                self.report(error.hint("let users import it from its own module"));
            }
            for item in &import.items {
                let name = item.alias.as_ref().unwrap_or(&item.name);
                match self.imported(id, &import.path, item) {
                    Some(def) => self.publish(id, name, def),
                    None => drop(self.out.namespaces[id.0].entry(name.text.clone()).or_default()),
                }
            }
        }
    }

    fn imported(&mut self, id: ModuleId, path: &[Ident], item: &'a UseItem) -> Option<DefId> {
        let imports = &self.out.program.module(id).imports;
        let whole = [path, std::slice::from_ref(&item.name)].concat();
        if let Some(module) = imports.get(&joined(&whole)) {
            return Some(self.new_def(&item.name, Item::Module(*module), id, false));
        }
        if let Some(module) = imports.get(&joined(path)) {
            return self.public_item(*module, &item.name);
        }
        let is_standard = &*whole[0].text == "std";
        let missing = if path.is_empty() || (is_standard && path.len() == 1) { &whole[..] } else { path };
        let last = missing.last()?;
        let error = Diagnostic::new(Code::Import, format!("there is no module `{}`", joined(missing)))
            .label(missing[0].span.to(last.span), "not found");
        let names = standard::MODULES.iter().map(|(name, _)| *name);
        self.report(if is_standard {
            error.suggest(last.span, &last.text, names.clone()).hint(format!("`std` has {}", listed(names)))
        } else {
            let file = joined(missing).replace("::", "/");
            error.hint(format!(
                "put `{file}.fdl` beside this file or in a `--lib` folder, or name its library in feadel.toml"
            ))
        });
        None
    }

    fn public_item(&mut self, module: ModuleId, name: &Ident) -> Option<DefId> {
        let own =
            |def: &DefId| self.out.def(*def).module == module && !matches!(self.out.def(*def).item, Item::Module(_));
        let error = match self.out.find(module, &name.text).filter(own) {
            Some(def) if self.out.def(def).public => {
                self.out.targets.insert(name.span, Target::Def(def));
                return Some(def);
            }
            Some(def) => Diagnostic::new(Code::Import, format!("`{}` is private to its module", name.text))
                .label(name.span, "used here")
                .label(self.out.def(def).name.span, "defined without `pub`")
                .hint("write `pub` before its definition"),
            None => {
                let statements = self.out.program.module(module).block.statements.iter();
                let public = statements.filter(|statement| statement.public).filter_map(defined_name);
                let names: Vec<&str> = public.map(|name| &*name.text).collect();
                Diagnostic::new(Code::Import, format!("this module has no `{}`", name.text))
                    .label(name.span, "not found")
                    .suggest(name.span, &name.text, names.iter().copied())
                    .hint(match standard::module_with(&name.text) {
                        Some(module) => format!("`std::{module}` has it"),
                        None => format!("it has {}", listed(names)),
                    })
            }
        };
        self.report(error);
        None
    }

    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Scope) {
        self.context.scopes.push(Scope::default());
        let result = check(self);
        (result, self.context.scopes.pop().unwrap_or_default())
    }

    pub(super) fn is_at_file_level(&self) -> bool {
        self.context.at_top && self.context.scopes.len() == 1
    }

    pub(super) fn declare(&mut self, name: &Ident, ty: Type, is_member: bool) {
        let global = self.out.find(self.context.module, &name.text).filter(|_| self.is_at_file_level());
        let global = global.map(|def| self.out.def(def).name.span);
        let Some(scope) = self.context.scopes.last_mut() else { return };
        let member = Member { name: name.clone(), ty: ty.clone() };
        let first = scope.names.insert(name.text.clone(), member.clone()).map(|first| first.name.span);
        if is_member {
            scope.members.push(member);
        }
        self.out.types.entry(name.span).or_insert(ty);
        if let Some(first) = first.or(global).filter(|_| &*name.text != "_") {
            self.report(duplicate(name, first));
        }
    }

    pub(super) fn is_visible(&self, def: DefId, from: Span) -> bool {
        let def = self.out.def(def);
        match def.item {
            Item::Global(binding) if self.context.at_top && def.name.span.file == from.file => {
                binding.value.as_ref().map_or(def.name.span, |value| value.span).end <= from.start
            }
            Item::Feature(decl) if decl.kind == FeatureKind::Builtin(BuiltinKind::Mate) => {
                self.context.mate == Some(from)
            }
            Item::Feature(decl) => decl.kind != FeatureKind::Builtin(BuiltinKind::Type),
            Item::Function(_) => self.context.mate != Some(from),
            _ => true,
        }
    }

    /// A call looks past values that cannot be called, so `cut slot = …` does not hide `slot(…)`.
    fn lookup(&mut self, name: &Ident, is_called: bool) -> Option<Meaning> {
        let callable = |ty: &Type| !is_called || matches!(ty, Type::Function(_) | Type::Error);
        let mut locals = self.context.scopes.iter().rev().filter_map(|scope| scope.names.get(&name.text));
        if let Some(local) = locals.find(|local| callable(&local.ty)) {
            return Some(Meaning::Local(local.clone()));
        }
        let own = self.out.namespaces[self.context.module.0].get(&name.text).cloned();
        if own.as_ref().is_some_and(Vec::is_empty) {
            return Some(Meaning::Reported);
        }
        for mut defs in [own, self.out.prelude.get(&name.text).cloned()].into_iter().flatten() {
            defs.retain(|def| self.is_visible(*def, name.span));
            defs.retain(|def| {
                !is_called
                    || !matches!(self.out.def(*def).item, Item::Global(_))
                    || callable(&self.def_type(*def, name.span))
            });
            if !defs.is_empty() {
                return Some(Meaning::Defs(defs));
            }
        }
        None
    }

    pub(super) fn resolve(&mut self, path: &[Ident], is_called: bool) -> Meaning {
        let first = &path[0];
        let global = || self.out.namespaces[self.context.module.0].get(&first.text).cloned();
        let found = match global().filter(|_| path.len() > 1) {
            Some(defs) if defs.is_empty() => Some(Meaning::Reported),
            Some(defs) => Some(Meaning::Defs(defs)),
            None => self.lookup(first, is_called && path.len() == 1).or_else(|| self.lookup(first, false)),
        };
        let Some(mut meaning) = found else {
            self.report(self.unknown_name(first, path.len() > 1));
            return Meaning::Reported;
        };
        for pair in path.windows(2) {
            let (holder, name) = (&pair[0], &pair[1]);
            meaning = match &meaning {
                Meaning::Reported => return meaning,
                Meaning::Defs(defs) if let Item::Module(module) = self.out.def(defs[0]).item => {
                    self.public_item(module, name).map_or(Meaning::Reported, |def| Meaning::Defs(vec![def]))
                }
                Meaning::Defs(defs) if let Item::Enum(_) = self.out.def(defs[0]).item => self.variant(defs[0], name),
                _ => {
                    let error =
                        Diagnostic::new(Code::UnknownName, format!("`{}` is not a module or an enum", holder.text));
                    self.report(error.label(holder.span, "here").hint("reach a member with `.`"));
                    Meaning::Reported
                }
            };
        }
        meaning
    }

    pub(super) fn variant(&mut self, def: DefId, name: &Ident) -> Meaning {
        let Def { item: Item::Enum(variants), name: holder, .. } = *self.out.def(def) else { return Meaning::Reported };
        if let Some(index) = variants.iter().position(|variant| variant.text == name.text) {
            return Meaning::Variant(def, index);
        }
        let names = variants.iter().map(|variant| &*variant.text);
        let error = Diagnostic::new(Code::UnknownMember, format!("`{}` has no variant `{}`", holder.text, name.text))
            .label(name.span, "not found")
            .suggest(name.span, &name.text, names.clone());
        self.report(error.hint(format!("it has {}", listed(names))));
        Meaning::Reported
    }

    pub(super) fn names_in_reach(&self) -> impl Iterator<Item = &str> {
        let locals = self.context.scopes.iter().flat_map(|scope| scope.names.keys());
        locals
            .chain(self.out.namespaces[self.context.module.0].keys())
            .chain(self.out.prelude.keys())
            .map(|name| &**name)
    }

    fn unknown_name(&self, name: &Ident, is_qualifier: bool) -> Diagnostic {
        let error = Diagnostic::new(Code::UnknownName, format!("nothing is named `{}` here", name.text))
            .label(name.span, "not found");
        let mut elsewhere = Vec::new();
        declarations(&self.out.program.module(self.context.module).block.statements, &name.text, &mut elsewhere);
        let distance = |span: &Span| span.start.abs_diff(name.span.start);
        let owner = self
            .out
            .defs
            .iter()
            .find(|def| matches!(def.item, Item::Enum(all) if all.iter().any(|v| v.text == name.text)));
        match (elsewhere.into_iter().min_by_key(distance), owner) {
            _ if self.context.mate == Some(name.span) => error
                .hint("the mates are `touching`, `flush`, `offset`, `coaxial`, `parallel`, `angle` and `coincident`"),
            _ if is_qualifier => {
                error.hint(format!("import the module first, as in `use {};` or `use std::holes;`", name.text))
            }
            (_, Some(owner)) => error.hint(format!("write `{}::{}`", owner.name.text, name.text)),
            (Some(later), _) if later > name.span => {
                error.label(later, "it is defined later").hint("define a name before you use it")
            }
            (Some(other), _) => error.label(other, "this one is out of reach").hint(
                "a name ends with its block; pass it as an argument, or reach it as a member, like `sketch.curve`",
            ),
            _ if let Some(module) = standard::module_with(&name.text) => {
                let import = format!("use std::{module}::{};", name.text);
                error.hint(format!("import it: `{import}`")).fix(Span::new(name.span.file, 0..0), import + "\n")
            }
            _ if Unit::is_known(&name.text) => {
                error.hint(format!("a unit follows a number; for a value, write `x * 1 {}`", name.text))
            }
            _ => match error.suggest(name.span, &name.text, self.names_in_reach()) {
                error if let Some(hint) = super::peers::equivalent(&name.text) => error.hint(hint),
                unhelped if unhelped.hints.is_empty() => unhelped.hint("define it first, or import it with `use`"),
                helped => helped,
            },
        }
    }
}

/// Every place where `wanted` is declared in these statements.
fn declarations(statements: &[Stmt], wanted: &str, found: &mut Vec<Span>) {
    for statement in statements {
        let (name, body) = match &statement.kind {
            StmtKind::Tree(tree) => (tree.name.as_ref(), None),
            StmtKind::Draw { name, .. } => (name.as_ref(), None),
            StmtKind::Sketch { name, body, .. } | StmtKind::For { variable: name, body, .. } => {
                (Some(name), Some(body))
            }
            StmtKind::Feature(decl) => (None, Some(&decl.body)),
            _ => (defined_name(statement), None),
        };
        found.extend(name.filter(|name| &*name.text == wanted).map(|name| name.span));
        declarations(body.map_or(&[], |body| &body.statements), wanted, found);
    }
}
