//! Which declaration each name of a program means.

use std::collections::BTreeMap;

use super::outline::{Declaration, Kind, Node};
use super::workspace::Analysis;
use crate::check::probe::{Probe, check_with};
use crate::check::{Checked, DefId, Item, ModuleId, Signature, Target, Type};
use crate::diagnostic::Span;
use crate::hash::Map;
use crate::syntax::ast::{Arg, Expr, ExprKind, Ident, StmtKind, TypeExpr, TypeKind, Use};

pub struct Index<'a> {
    pub analysis: &'a Analysis,
    pub checked: Checked<'a>,
    pub probe: Probe,
    /// Of every module, by the span of the name.
    pub declarations: Map<Span, Declaration>,
    /// The declaration of each name in the analysed text. That of a module is the empty span at its start.
    pub meanings: BTreeMap<Span, Span>,
    /// The branches of an `if` may each declare a name, which is then one name. This gives the first.
    twins: Map<Span, Span>,
}

impl<'a> Index<'a> {
    /// `place` is the name whose alternatives the probe is to hold.
    pub fn new(analysis: &'a Analysis, place: Option<Span>) -> Self {
        let (checked, probe) = check_with(&analysis.program, place);
        let (declarations, meanings, twins) = Default::default();
        let mut index = Self { analysis, checked, probe, declarations, meanings, twins };
        for module in &analysis.program.modules {
            Node::Block(&module.block).walk(&mut |node| index.declare(node));
        }
        Node::Block(&analysis.program.module(analysis.module).block).walk(&mut |node| index.resolve(node));
        index
    }

    fn declare(&mut self, node: Node) {
        for declaration in node.declares().into_iter().chain(node.variants()) {
            self.declarations.insert(declaration.name.span, declaration);
        }
        if let Node::Stmt(statement) = node
            && let Some(exports) = self.checked.exports.get(&statement.span)
        {
            exported(node, &mut |name| {
                let first = exports.iter().find(|export| export.text == name.text);
                self.twins.entry(name.span).or_insert(first.map_or(name.span, |first| first.span));
            });
        }
    }

    fn link(&mut self, name: &Ident, declaration: Option<Span>) {
        let declaration = declaration.filter(|span| span.start == span.end || self.declarations.contains_key(span));
        self.meanings.extend(declaration.map(|span| (name.span, self.twins.get(&span).copied().unwrap_or(span))));
    }

    fn target(&self, name: &Ident) -> Option<Span> {
        Some(match *self.checked.targets.get(&name.span)? {
            Target::Local(span) => span,
            Target::Def(def) => self.definition(def),
            Target::Variant(def, index) => match self.checked.def(def).item {
                Item::Enum(variants) => variants[index].span,
                _ => return None,
            },
        })
    }

    pub fn definition(&self, def: DefId) -> Span {
        match self.checked.def(def).item {
            Item::Module(module) => self.module_start(module),
            _ => self.checked.def(def).name.span,
        }
    }

    fn module_start(&self, module: ModuleId) -> Span {
        Span::new(self.analysis.program.module(module).file, 0..0)
    }

    /// The definitions that the first words of a path lead through.
    pub fn follow<'w>(&self, path: impl IntoIterator<Item = &'w str>) -> Vec<DefId> {
        let mut found: Vec<DefId> = Vec::new();
        for word in path {
            let next = match found.last().map(|holder| self.checked.def(*holder).item) {
                None => {
                    let built_in = self.checked.find_built_in(word).first().copied();
                    self.checked.find(self.analysis.module, word).or(built_in)
                }
                Some(Item::Module(module)) => self.checked.find(module, word),
                Some(_) => None,
            };
            let Some(next) = next else { break };
            found.push(next);
        }
        found
    }

    fn resolve(&mut self, node: Node) {
        for declared in node.declares().into_iter().chain(node.variants()).filter(|own| own.kind != Kind::Test) {
            self.link(&declared.name, Some(declared.name.span));
        }
        node.uses().into_iter().for_each(|name| self.link(name, self.target(name)));
        match node {
            Node::Expr(Expr { kind: ExprKind::Name(path), .. }) => self.qualifiers(&path[..path.len() - 1]),
            // The checker knows some types that the prelude describes without looking there.
            Node::Type(TypeExpr { kind: TypeKind::Name(path), .. }) => {
                let is_type = |def: &DefId| !matches!(self.checked.def(*def).item, Item::Global(_) | Item::Function(_));
                let count =
                    self.follow(path.iter().map(|name| &*name.text)).iter().take_while(|def| is_type(def)).count();
                self.qualifiers(&path[..count]);
            }
            Node::Expr(Expr { kind: ExprKind::Call { callee, args }, .. }) => self.arguments(callee, args),
            Node::Stmt(statement) if let StmtKind::Use(import) = &statement.kind => self.import(import),
            _ => {}
        }
    }

    fn qualifiers(&mut self, path: &[Ident]) {
        for (name, def) in path.iter().zip(self.follow(path.iter().map(|name| &*name.text))) {
            self.link(name, Some(self.definition(def)));
        }
    }

    fn arguments(&mut self, callee: &Expr, args: &[Arg]) {
        let callee = match &callee.ungrouped().kind {
            ExprKind::Name(path) => &path[path.len() - 1],
            ExprKind::Member { name, .. } => name,
            _ => return,
        };
        let Some(signature) = self.target(callee).and_then(|span| self.signature(span)).cloned() else { return };
        for name in args.iter().filter_map(|arg| arg.name.as_ref()) {
            self.link(name, signature.params.iter().find(|param| param.name == name.text).map(|param| param.span));
        }
    }

    fn import(&mut self, import: &Use) {
        let imports = &self.analysis.program.module(self.analysis.module).imports;
        let module = |index: &Self, path: &[&Ident]| {
            let words: Vec<&str> = path.iter().map(|name| &*name.text).collect();
            imports.get(&words.join("::")).map(|module| index.module_start(*module))
        };
        let path: Vec<&Ident> = import.path.iter().collect();
        path.last().into_iter().for_each(|last| self.link(last, module(self, &path)));
        for item in &import.items {
            let meaning = self.target(&item.name).or_else(|| module(self, &[&path[..], &[&item.name]].concat()));
            [&item.name].into_iter().chain(&item.alias).for_each(|name| self.link(name, meaning));
        }
    }

    pub fn signature(&self, declaration: Span) -> Option<&Signature> {
        match self.checked.types.get(&declaration)? {
            Type::Function(signature) => Some(signature),
            _ => None,
        }
    }

    /// The built-in definitions that share this one's name, or else itself.
    pub fn overloads(&self, declaration: Span) -> Vec<Span> {
        let defs = self.checked.find_built_in(self.analysis.snippet(declaration));
        let spans: Vec<Span> = defs.iter().map(|def| self.definition(*def)).collect();
        if spans.contains(&declaration) { spans } else { vec![declaration] }
    }
}

/// Visits the names that the blocks of an `if`, a `match` or a `for` make known after it.
fn exported(node: Node, visit: &mut impl FnMut(&Ident)) {
    let goes_in = match node {
        Node::Stmt(statement) => matches!(statement.kind, StmtKind::Branch(_) | StmtKind::For { .. }),
        Node::Expr(expr) => matches!(expr.kind, ExprKind::If { .. } | ExprKind::Match { .. } | ExprKind::Block(_)),
        Node::Block(_) => true,
        Node::Field(_) | Node::Type(_) => false,
    };
    match node.declares() {
        _ if goes_in => node.children().into_iter().for_each(|child| exported(child, visit)),
        Some(Declaration { name, kind: Kind::Step | Kind::Curve | Kind::Sketch | Kind::Output, .. }) => visit(&name),
        _ => {}
    }
}
