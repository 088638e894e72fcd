//! A source file, parsed together with every module that it uses.

use std::collections::BTreeMap;

use super::standard;
use crate::diagnostic::{Code, Diagnostic, FileId, Sources};
use crate::hash::Map;
use crate::limits;
use crate::syntax::ast::{Block, Ident, Stmt, StmtKind};
use crate::syntax::parse;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModuleId(pub usize);

#[derive(Debug)]
pub struct Module {
    /// What its library knows it by.
    pub key: String,
    pub file: FileId,
    pub block: Block,
    pub is_prelude: bool,
    /// The modules that its `use` statements found, by the path that they wrote.
    pub imports: BTreeMap<String, ModuleId>,
}

#[derive(Debug)]
pub struct Program {
    pub modules: Vec<Module>,
    pub root: ModuleId,
}

pub struct ModuleText {
    /// The same for every path that leads to this module.
    pub key: String,
    /// How messages name the file.
    pub name: String,
    pub text: String,
}

/// Where modules, and the fonts and STEP files that they name, come from. `importer` is the key of the module that asks.
pub trait Library {
    fn module(&mut self, importer: &str, path: &[&str]) -> Result<Option<ModuleText>, Diagnostic>;

    fn file(&mut self, importer: &str, path: &str) -> Result<Vec<u8>, Diagnostic>;
}

pub fn joined(path: &[Ident]) -> String {
    path.iter().map(|segment| &*segment.text).collect::<Vec<_>>().join("::")
}

/// The name that a statement at the top of a file defines.
pub fn defined_name(statement: &Stmt) -> Option<&Ident> {
    match &statement.kind {
        StmtKind::Feature(decl) => Some(&decl.name),
        StmtKind::Function(decl) => Some(&decl.name),
        StmtKind::Record { name, .. } | StmtKind::Enum { name, .. } => Some(name),
        StmtKind::Binding(binding) => Some(&binding.name),
        _ => None,
    }
}

impl Program {
    pub fn load(root: ModuleText, library: &mut dyn Library, sources: &mut Sources) -> (Self, Vec<Diagnostic>) {
        let mut loader = Loader {
            library,
            sources,
            modules: Vec::new(),
            known: Map::default(),
            open: Vec::new(),
            errors: Vec::new(),
        };
        for (name, text) in standard::PRELUDE {
            let name = format!("{}prelude/{name}.fdl", Sources::STANDARD);
            let id = loader.add(ModuleText { key: name.clone(), name, text: (*text).into() });
            loader.modules[id.0].is_prelude = true;
        }
        let root = loader.add(root);
        (Self { modules: loader.modules, root }, loader.errors)
    }

    pub fn module(&self, id: ModuleId) -> &Module {
        &self.modules[id.0]
    }

    pub fn module_of(&self, file: FileId) -> Option<&Module> {
        self.modules.iter().find(|module| module.file == file)
    }
}

struct Loader<'l> {
    library: &'l mut dyn Library,
    sources: &'l mut Sources,
    modules: Vec<Module>,
    known: Map<String, ModuleId>,
    /// The chain of modules whose imports are being loaded.
    open: Vec<ModuleId>,
    errors: Vec<Diagnostic>,
}

impl Loader<'_> {
    fn add(&mut self, module: ModuleText) -> ModuleId {
        let file = self.sources.add(&module.name, &module.text);
        let parsed = parse(file, &module.text);
        self.errors.extend(parsed.errors);
        let mut wanted = Vec::new();
        for statement in &parsed.block.statements {
            if let StmtKind::Use(import) = &statement.kind {
                wanted.extend(import.items.iter().map(|item| (import.path.clone(), item.name.clone())));
            }
        }
        let id = ModuleId(self.modules.len());
        self.known.insert(module.key.clone(), id);
        let imports = BTreeMap::new();
        self.modules.push(Module { key: module.key, file, block: parsed.block, is_prelude: false, imports });
        self.open.push(id);
        for (mut path, item) in wanted {
            let holder = if path.is_empty() { None } else { self.import(id, &path) };
            let defines = |statement| defined_name(statement).is_some_and(|name| name.text == item.text);
            if !holder.is_some_and(|holder| self.modules[holder.0].block.statements.iter().any(defines)) {
                path.push(item);
                self.import(id, &path);
            }
        }
        self.open.pop();
        id
    }

    fn import(&mut self, importer: ModuleId, path: &[Ident]) -> Option<ModuleId> {
        if let Some(known) = self.modules[importer.0].imports.get(&joined(path)) {
            return Some(*known);
        }
        let span = path.first()?.span.to(path.last()?.span);
        let words: Vec<&str> = path.iter().map(|segment| &*segment.text).collect();
        let is_standard = self.sources.is_standard(self.modules[importer.0].file);
        let words = if is_standard && words[0] != "std" { [&["std"], &words[..]].concat() } else { words };
        let found = match words[..] {
            ["std", name] => standard::MODULES.iter().find(|(known, _)| *known == name).map(|(_, text)| {
                let name = format!("{}{name}.fdl", Sources::STANDARD);
                ModuleText { key: name.clone(), name, text: (*text).into() }
            }),
            ["std", ..] => None,
            _ => self.library.module(&self.modules[importer.0].key, &words).unwrap_or_else(|error| {
                if self.errors.iter().all(|known| known.message != error.message) {
                    self.errors.push(error.label(span, "used here"));
                }
                None
            }),
        }?;
        let id = match self.known.get(&found.key) {
            Some(&id) if self.open.contains(&id) => {
                let circle = self.open.iter().skip_while(|open| **open != id).chain([&id]);
                let names: Vec<&str> = circle.map(|open| self.sources.name(self.modules[open.0].file)).collect();
                let message = format!("modules use each other in a circle: {}", names.join(" → "));
                let error = Diagnostic::new(Code::Cycle, message).label(span, "this closes the circle");
                self.errors.push(error.hint("move what they share into a module of its own"));
                id
            }
            Some(&id) => id,
            None if self.open.len() >= limits::MODULE_DEPTH => {
                let message = format!("modules use each other more than {} deep", limits::MODULE_DEPTH);
                self.errors.push(Diagnostic::new(Code::Limit, message).label(span, "here").hint("merge some of them"));
                return None;
            }
            None => self.add(found),
        };
        self.modules[importer.0].imports.insert(joined(path), id);
        Some(id)
    }
}
