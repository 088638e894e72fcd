//! What could stand at a place.

use std::path::Path;

use super::describe::{Description, argument_name, callee, describe_unit};
use super::index::Index;
use super::mend::{Content, Level, Nesting, starts_statement, tokens, word_at};
use super::outline::Kind;
use super::workspace::{Analysis, Source, Workspace};
use crate::check::{DefId, Item, ModuleId, Type, defined_name, standard};
use crate::diagnostic::Span;
use crate::driver::FileLibrary;
use crate::hash::Set;
use crate::syntax::is_name;
use crate::syntax::lexer::Lexeme;
use crate::syntax::token::Token::{self, Keyword, Symbol};
use crate::syntax::token::{KEYWORDS, SOFT_KEYWORDS};
use crate::units::Unit;

/// Stands for the word being written, which may be empty, a keyword or a unit so far.
const BLANK: &str = "_blank_";

#[derive(Clone, Debug)]
pub struct Completion {
    /// The text to put in.
    pub label: String,
    pub kind: Kind,
    pub detail: String,
    pub docs: String,
}

#[derive(Clone, Debug, Default)]
pub struct Completions {
    /// The offset of the word that an item replaces.
    pub start: usize,
    /// The likeliest first.
    pub items: Vec<Completion>,
}

fn item(label: &str, kind: Kind, description: Option<Description>) -> Completion {
    let Description { signature: detail, docs } = description.unwrap_or_default();
    Completion { label: label.into(), kind, detail, docs }
}

fn keywords<'w>(words: impl IntoIterator<Item = &'w &'static str>) -> Vec<Completion> {
    words.into_iter().map(|word| item(word, Kind::Keyword, None)).collect()
}

fn units() -> Vec<Completion> {
    Unit::names().map(|name| item(name, Kind::Unit, describe_unit(name))).collect()
}

impl Index<'_> {
    fn item(&self, label: &str, span: Span, ty: Option<&Type>) -> Completion {
        let is_module = |def: &DefId| matches!(self.checked.def(*def).item, Item::Module(_));
        let module = self.checked.find(self.analysis.module, label).filter(is_module);
        match (self.declarations.get(&span), module.filter(|def| self.checked.def(*def).name.span == span)) {
            (Some(declaration), _) => item(label, declaration.kind, self.describe(span, ty)),
            (None, Some(def)) => item(label, Kind::Module, self.describe(self.definition(def), None)),
            (None, None) => {
                let plain = |ty| Description { signature: format!("{label}: {ty}"), docs: String::new() };
                item(label, Kind::Field, ty.map(plain))
            }
        }
    }

    fn public_items(&self, module: ModuleId) -> Vec<Completion> {
        let statements = self.analysis.program.module(module).block.statements.iter();
        let names = statements.filter(|statement| statement.public).filter_map(defined_name);
        names.map(|name| self.item(&name.text, name.span, None)).collect()
    }

    /// What can follow `::` after a definition.
    fn inner_items(&self, def: DefId) -> Vec<Completion> {
        match self.checked.def(def).item {
            Item::Module(module) => self.public_items(module),
            Item::Enum(variants) => variants.iter().map(|name| self.item(&name.text, name.span, None)).collect(),
            _ => Vec::new(),
        }
    }
}

/// The text around the word being written.
struct Site<'a> {
    workspace: &'a Workspace,
    /// With `BLANK` for the word.
    source: Source<'a>,
    start: usize,
    /// Those before the word.
    tokens: &'a [Lexeme<'a>],
    nesting: Nesting,
}

impl Workspace {
    pub fn complete(&self, source: Source, offset: usize) -> Completions {
        let mut word = word_at(source.text, offset);
        let (before, after) = (&source.text[..word.start], &source.text[word.end..]);
        let text = format!("{before}{BLANK}{after}");
        let mut tokens = tokens(&text);
        tokens.truncate(tokens.partition_point(|lexeme| lexeme.range.start <= word.start));
        // In a comment or a text, the blank is no token of its own. Straight after a digit it is part of the number.
        let items = match tokens.pop() {
            Some(Lexeme { token: Token::Name(BLANK) | Token::Unit(BLANK), .. }) => {
                let (source, nesting) = (Source { text: &text, ..source }, Nesting::after(&text, &tokens));
                Site { workspace: self, source, start: word.start, tokens: &tokens, nesting }.items()
            }
            Some(Lexeme { token: Token::Int(_) | Token::Number(_), range })
                if range.end > word.start && !word.is_empty() =>
            {
                units()
            }
            _ => Vec::new(),
        };
        // Of `g/cm`, only the last name is being written.
        let typed = &source.text[word.start..source.text.floor_char_boundary(offset)];
        word.start += typed.rfind(['*', '/']).map_or(0, |sign| sign + 1);
        let mut seen = Set::default();
        Completions {
            start: word.start,
            items: items.into_iter().filter(|item| seen.insert(item.label.clone())).collect(),
        }
    }
}

impl Site<'_> {
    fn back(&self, steps: usize) -> Option<Token<'_>> {
        self.tokens.len().checked_sub(steps).map(|index| self.tokens[index].token)
    }

    /// The tokens so far of the statement that the word is in, without `pub`.
    fn statement(&self) -> &[Lexeme<'_>] {
        let level = self.nesting.levels.iter().rfind(|level| level.content == Content::Statements);
        match &self.tokens[level.map_or(0, |level| level.item)..] {
            [Lexeme { token: Keyword("pub") | Token::Name("pub"), .. }, rest @ ..] => rest,
            whole => whole,
        }
    }

    fn items(&self) -> Vec<Completion> {
        let (level, first) = (self.nesting.innermost(), self.statement().first().map(|lexeme| lexeme.token));
        let starts_item = level.item == self.tokens.len();
        let starts_line =
            self.tokens.last().is_none_or(|last| self.source.text[last.range.end..self.start].contains('\n'));
        let statement_words = || {
            keywords(KEYWORDS.iter().chain(SOFT_KEYWORDS).filter(|word| starts_statement(word) && **word != "builtin"))
        };
        match self.back(1) {
            Some(Keyword("as" | "enum" | "fn" | "for" | "let" | "param" | "record" | "sketch")) => Vec::new(),
            Some(Keyword(word)) if SOFT_KEYWORDS.contains(&word) && word != "guide" && word != "mate" => Vec::new(),
            _ if first == Some(Keyword("use")) => self.imports(),
            Some(Symbol(".")) => self.names(),
            Some(Symbol("::")) => self.qualified(),
            _ if starts_item
                && (self.is_fn_head(level) || matches!(level.content, Content::Fields | Content::Names)) =>
            {
                Vec::new()
            }
            _ if !starts_line && self.is_type() => self.types(),
            _ if level.content == Content::Statements && first.is_none() => [statement_words(), self.names()].concat(),
            Some(Symbol("{" | "}" | "," | "|")) if level.content == Content::Arms => self.patterns(),
            Some(before @ (Token::Name(_) | Token::Unit(_) | Token::Int(_) | Token::Number(_) | Symbol(")" | "]"))) => {
                let takes_unit = !starts_line && !matches!(before, Token::Name(_) | Token::Unit(_));
                let joins = keywords(&["on", "at", "turned", "about", "and", "or", "in"]);
                match before {
                    Token::Int(_) | Token::Number(_) if takes_unit => [units(), joins].concat(),
                    _ if takes_unit => [joins, units()].concat(),
                    _ if starts_line => [joins, statement_words()].concat(),
                    _ => joins,
                }
            }
            _ => {
                let arguments = if starts_item { self.arguments() } else { Vec::new() };
                [arguments, self.names(), keywords(&["true", "false", "not", "if", "match", "feature"])].concat()
            }
        }
    }

    fn analysis(&self) -> Analysis {
        let end = self.start + BLANK.len();
        self.workspace.analyse_around(self.source, self.start..end, end)
    }

    /// The names in reach, or the members after a `.`.
    fn names(&self) -> Vec<Completion> {
        let end = self.start + BLANK.len();
        // The checker observes neither the name of a call nor that of an argument, so the blank becomes an operand.
        let after = self.source.text[end..].trim_start();
        let text = match after.starts_with(['(', ':']) && self.back(1) != Some(Symbol(".")) {
            true => &[&self.source.text[..end], " + ", after.trim_start_matches(':')].concat(),
            false => self.source.text,
        };
        let analysis = self.workspace.analyse_around(Source { text, ..self.source }, self.start..end, end);
        let index = Index::new(&analysis, Some(analysis.span(self.start..end)));
        let members = index.probe.alternatives.iter();
        members.map(|member| index.item(&member.name.text, member.name.span, Some(&member.ty))).collect()
    }

    fn arguments(&self) -> Vec<Completion> {
        let level = self.nesting.innermost();
        let call = callee(self.tokens, level).and_then(|_| self.workspace.call(self.source, self.start));
        let starts = level.open.iter().chain(&level.commas).map(|separator| separator + 1);
        let given: Vec<&str> = starts.filter_map(|start| argument_name(self.tokens, start)).collect();
        let overloads = call.into_iter().flat_map(|call| call.overloads);
        let open = overloads.flat_map(|overload| overload.parameters.into_iter().skip(overload.positional));
        let colon = if self.source.text[self.start + BLANK.len()..].starts_with(':') { "" } else { ": " };
        open.filter(|parameter| !parameter.name.is_empty() && !given.contains(&&*parameter.name))
            .map(|parameter| item(&format!("{}{colon}", parameter.name), Kind::Argument, Some(parameter.description)))
            .collect()
    }

    fn is_fn_head(&self, level: &Level) -> bool {
        let keyword = level.open.and_then(|open| open.checked_sub(2)).map(|index| self.tokens[index].token);
        level.content == Content::Round && keyword == Some(Keyword("fn"))
    }

    /// Whether the word follows the `->` of a function, or the `:` of a binding or a field before any `=`.
    fn is_type(&self) -> bool {
        let declares =
            |level: &&Level| matches!(level.content, Content::Statements | Content::Fields) || self.is_fn_head(level);
        let Some(level) = self.nesting.levels.iter().rfind(declares) else { return false };
        let has = |symbol| self.tokens[level.item..].iter().any(|lexeme| lexeme.token == Symbol(symbol));
        match self.statement().first().map(|first| first.token) {
            Some(Keyword("fn")) if level.content == Content::Statements => has("->"),
            Some(Keyword("let" | "param" | "out" | "fn" | "record")) => has(":") && !has("="),
            _ => false,
        }
    }

    fn types(&self) -> Vec<Completion> {
        let analysis = self.analysis();
        let index = Index::new(&analysis, None);
        let mut found: Vec<Completion> = Type::built_in().map(|(name, _)| item(name, Kind::Type, None)).collect();
        for (names, has_features) in
            [(&index.checked.namespaces[analysis.module.0], true), (&index.checked.prelude, false)]
        {
            let first = found.len();
            for (name, def) in names.iter().filter_map(|(name, defs)| Some((name, index.checked.def(*defs.first()?)))) {
                let is_type = matches!(def.item, Item::Record(_) | Item::Enum(_) | Item::Module(_))
                    || (has_features && matches!(def.item, Item::Feature(_)));
                found.extend(is_type.then(|| index.item(name, def.name.span, None)));
            }
            found[first..].sort_by(|a, b| a.label.cmp(&b.label));
        }
        found
    }

    /// The words of the path that ends with the token before `end`, which is `::`.
    fn path(&self, end: usize) -> Vec<&str> {
        let word = |pair: &[Lexeme<'_>]| match pair {
            [Lexeme { token: Token::Name(_), range }, Lexeme { token: Symbol("::"), .. }] => {
                Some(&self.source.text[range.clone()])
            }
            _ => None,
        };
        let mut words: Vec<&str> = self.tokens[..end].rchunks(2).map_while(word).collect();
        words.reverse();
        words
    }

    fn qualified(&self) -> Vec<Completion> {
        let (analysis, path) = (self.analysis(), self.path(self.tokens.len()));
        let index = Index::new(&analysis, None);
        let defs = index.follow(path.iter().copied());
        defs.last().filter(|_| defs.len() == path.len()).map_or(Vec::new(), |def| index.inner_items(*def))
    }

    /// The variants of the enum that a `match` is on.
    fn patterns(&self) -> Vec<Completion> {
        let Some(subject) = self.nesting.innermost().open.map(|open| self.tokens[open - 1].range.clone()) else {
            return Vec::new();
        };
        let analysis = self.workspace.analyse_around(self.source, subject.clone(), subject.end);
        let index = Index::new(&analysis, None);
        match index.probe.types.get(&analysis.span(subject)) {
            Some(Type::Enum(of)) => index.inner_items(of.def),
            Some(Type::Bool) => keywords(&["true", "false"]),
            _ => Vec::new(),
        }
    }

    fn imports(&self) -> Vec<Completion> {
        let level = self.nesting.innermost();
        let is_in_list = level.content == Content::Names;
        let path = self.path(level.open.filter(|_| is_in_list).unwrap_or(self.tokens.len()));
        if !matches!(self.back(1), Some(Keyword("use") | Symbol("::" | "{" | ","))) {
            return keywords(&["as"]);
        }
        let folder = self.source.file.parent().unwrap_or(Path::new(""));
        let mut modules: Vec<String> = match path[..] {
            ["std"] => standard::MODULES.iter().map(|(name, _)| (*name).into()).collect(),
            _ => self.workspace.disk().module_folders(folder, &path).iter().flat_map(|own| modules_in(own)).collect(),
        };
        modules.retain(|name| !path.is_empty() || self.source.file.file_stem().is_none_or(|own| own != name.as_str()));
        if path.is_empty() {
            modules.extend(FileLibrary::dependency_names(folder).into_iter().chain(["std".into()]));
        }
        modules.sort();
        let analysis = self.workspace.analyse(Source { text: &format!("use {};", path.join("::")), ..self.source });
        let module = analysis.program.module(analysis.module).imports.get(&path.join("::"));
        let mut items = module.map_or(Vec::new(), |module| Index::new(&analysis, None).public_items(*module));
        let listed = &self.tokens[level.open.filter(|_| is_in_list).unwrap_or(self.tokens.len())..];
        items.retain(|item| listed.iter().all(|lexeme| lexeme.token != Token::Name(&item.label)));
        items.into_iter().chain(modules.iter().map(|name| item(name, Kind::Module, None))).collect()
    }
}

/// The source files of a folder, and the folders in it that hold some.
fn modules_in(folder: &Path) -> Vec<String> {
    let entries = |folder: &Path| std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_source = |path: &Path| path.extension().is_some_and(|extension| extension == "fdl");
    let modules = entries(folder).filter(|path| is_source(path) || entries(path).any(|inner| is_source(&inner)));
    modules.map(|path| crate::driver::stem(&path)).filter(|name| is_name(name)).collect()
}
