//! What a name is, and what a call takes.

use std::ops::Range;

use super::index::Index;
use super::mend::{Content, Level, Nesting, tokens, word_at};
use super::outline::{Declaration, Kind};
use super::review::Values;
use super::workspace::{Source, Workspace};
use crate::check::{Item, Param, Shape, Target, Type};
use crate::diagnostic::{Span, listed};
use crate::syntax::ast::FeatureKind;
use crate::syntax::doc_comment;
use crate::syntax::lexer::Lexeme;
use crate::syntax::token::Token::{self, Keyword, Symbol};
use crate::units::Unit;

/// A value that is written longer than this is left out of a description.
const LONGEST_VALUE: usize = 60;

#[derive(Clone, Debug, Default)]
pub struct Description {
    /// One line in the manner of source, such as `param width: Length = 80 mm`.
    pub signature: String,
    /// Markdown.
    pub docs: String,
}

pub struct Hover {
    pub range: Range<usize>,
    pub description: Description,
    /// Lines like `boss.height = 14 mm`.
    pub values: Vec<String>,
}

pub struct Parameter {
    pub name: String,
    pub description: Description,
}

pub struct Overload {
    pub description: Description,
    pub parameters: Vec<Parameter>,
    /// The parameter that the argument at the cursor is for.
    pub current: Option<usize>,
    /// How many arguments come before the first named one, without that at the cursor.
    pub positional: usize,
}

/// The call around a place.
pub struct Call {
    /// There is at least one.
    pub overloads: Vec<Overload>,
    pub active: usize,
}

impl Index<'_> {
    fn docs(&self, declaration: &Declaration) -> String {
        let own = |whole: Span| {
            let text = self.analysis.text(whole.file);
            let before = text.get(..self.analysis.written_range(whole).start)?;
            let starts_line = before.rsplit('\n').next()?.trim().is_empty();
            Some(doc_comment(text, before.len())).filter(|docs| starts_line && !docs.is_empty())
        };
        // Overloads that follow one another share the comment above the first.
        let earlier =
            self.overloads(declaration.name.span).into_iter().rev().filter(|span| *span <= declaration.name.span);
        earlier
            .filter_map(|span| self.declarations.get(&span))
            .find_map(|own_or_earlier| own(own_or_earlier.whole))
            .unwrap_or_default()
    }

    fn value_text(&self, declaration: Option<&Declaration>) -> Option<String> {
        let text = self.analysis.snippet(declaration?.value?);
        (text.len() <= LONGEST_VALUE && !text.contains('\n')).then(|| format!(" = {text}"))
    }

    fn parameter(&self, param: &Param) -> Parameter {
        let declaration = self.declarations.get(&param.span);
        let signature = match (&*param.name, self.value_text(declaration)) {
            ("", _) => param.ty.to_string(),
            (name, Some(default)) => format!("{name}: {}{default}", param.ty),
            (name, None) => format!("{name}{}: {}", if param.optional { "?" } else { "" }, param.ty),
        };
        let docs = declaration.map(|declaration| self.docs(declaration)).unwrap_or_default();
        Parameter { name: param.name.to_string(), description: Description { signature, docs } }
    }

    fn parameters(&self, declaration: Span) -> Vec<Parameter> {
        self.signature(declaration).iter().flat_map(|own| &own.params).map(|param| self.parameter(param)).collect()
    }

    /// The word that declares it, such as `param` or `cut`, with a space after it.
    fn keyword(&self, declaration: &Declaration) -> String {
        let span = declaration.name.span;
        let is_built_in = matches!(self.checked.targets.get(&span), Some(Target::Def(def))
            if matches!(self.checked.def(*def).item, Item::Feature(decl) if matches!(decl.kind, FeatureKind::Builtin(_))));
        match self.analysis.snippet(declaration.whole.to(span.just_before())).split_whitespace().last() {
            word if is_built_in && !matches!(word, Some("type" | "mate")) => "feature ".into(),
            word => word.map(|word| format!("{word} ")).unwrap_or_default(),
        }
    }

    /// `used_as` is its type at one use, which may say more than that of the declaration.
    pub fn describe(&self, span: Span, used_as: Option<&Type>) -> Option<Description> {
        let Some(declaration) = self.declarations.get(&span) else {
            return (span.start == span.end).then(|| self.describe_module(span));
        };
        let (head, mut docs) =
            (format!("{}{}", self.keyword(declaration), declaration.name.text), self.docs(declaration));
        let ty = used_as.filter(|ty| !ty.is_error()).or(self.checked.types.get(&span)).unwrap_or(&Type::Error);
        let list = || {
            let parameters = self.parameters(span).into_iter().map(|parameter| parameter.description.signature);
            parameters.collect::<Vec<_>>().join(", ")
        };
        let signature = match (declaration.kind, ty) {
            (Kind::Function, Type::Function(own)) => format!("{head}({}) -> {}", list(), own.result),
            (Kind::Feature, _) if head.starts_with("type ") => head,
            (Kind::Feature | Kind::Record, _) => format!("{head}({})", list()),
            (Kind::Variant, Type::Enum(of)) => format!("{}::{head}", of.name),
            (Kind::Enum | Kind::Variant | Kind::Sketch | Kind::Function, _) => head,
            (Kind::Step | Kind::Curve, _) => format!("{head}: {ty}"),
            _ => format!("{head}: {ty}{}", self.value_text(Some(declaration)).unwrap_or_default()),
        };
        if let Some(members) = self.members(span, ty).filter(|names| !names.is_empty()) {
            docs = format!("{docs}\n\nIt has {}.", listed(members)).trim_start().into();
        }
        Some(Description { signature, docs })
    }

    /// The names after its `.` or `::`, but for those that its signature shows.
    fn members<'s>(&'s self, span: Span, ty: &'s Type) -> Option<Vec<&'s str>> {
        if let Some(Target::Def(def)) = self.checked.targets.get(&span)
            && let Item::Enum(variants) = self.checked.def(*def).item
        {
            return Some(variants.iter().map(|variant| &*variant.text).collect());
        }
        let (shown, ty) = match ty {
            Type::Function(own) if self.declarations.get(&span)?.kind == Kind::Feature => {
                (&own.params[..], &own.result)
            }
            _ => (&[][..], ty),
        };
        let members = match ty {
            Type::Feature(_, Shape::Declared(of) | Shape::Pattern { of, .. }) => &self.checked.def(of.def).members[..],
            Type::Feature(_, Shape::Listed(members)) | Type::Sketch(members) => members,
            _ => return None,
        };
        let names = members.iter().map(|member| &*member.name.text);
        Some(names.filter(|name| shown.iter().all(|param| *param.name != **name)).collect())
    }

    /// Its docs are the `//` comment that it starts with.
    fn describe_module(&self, start: Span) -> Description {
        let lines = self.analysis.text(start.file).lines();
        let head = lines.map_while(|line| line.strip_prefix("//").filter(|rest| !rest.starts_with('/')));
        let signature = format!("module {}", crate::driver::stem(&self.analysis.path(start.file)));
        Description { signature, docs: head.map(str::trim).collect::<Vec<_>>().join("\n") }
    }
}

pub fn describe_unit(text: &str) -> Option<Description> {
    let unit = Unit::parse(text)?;
    let size = unit.dimension.show(unit.factor);
    let docs = if size == format!("1 {text}") { String::new() } else { format!("1 {text} = {size}") };
    Some(Description { signature: format!("unit {text}: {}", unit.dimension), docs })
}

/// The name that is called by the bracket of this level.
pub fn callee<'l, 't>(tokens: &'l [Lexeme<'t>], level: &Level) -> Option<&'l Lexeme<'t>> {
    let name = level.open.filter(|_| level.content == Content::Round)?.checked_sub(1)?;
    let is_declared = name > 0 && tokens[name - 1].token == Keyword("fn");
    Some(&tokens[name]).filter(|name| matches!(name.token, Token::Name(_)) && !is_declared)
}

/// The name of the argument that starts with this token.
pub fn argument_name<'t>(tokens: &[Lexeme<'t>], start: usize) -> Option<&'t str> {
    match tokens.get(start..start + 2)? {
        [Lexeme { token: Token::Name(name), .. }, Lexeme { token: Symbol(":"), .. }] => Some(name),
        _ => None,
    }
}

impl Workspace {
    pub fn hover(&self, source: Source, offset: usize, values: &Values) -> Option<Hover> {
        let range = Some(word_at(source.text, offset)).filter(|range| !range.is_empty())?;
        let word = &source.text[range.clone()];
        let analysis = self.analyse_around(source, range.clone(), range.end);
        let (index, span) = (Index::new(&analysis, None), analysis.span(range.clone()));
        let used_as = index.probe.types.get(&span).filter(|ty| !ty.is_error());
        let Some(meaning) = index.meanings.get(&span).copied() else {
            let plain = |signature| Description { signature, docs: String::new() };
            let is_unit =
                || matches!(tokens(&source.text[..range.end]).last(), Some(Lexeme { token: Token::Unit(_), .. }));
            let description = match used_as {
                Some(ty) => plain(format!("{word}: {ty}")),
                None if is_unit() => describe_unit(word)?,
                None => Type::built_in().find(|(name, _)| *name == word).map(|_| plain(format!("type {word}")))?,
            };
            return Some(Hover { range, description, values: Vec::new() });
        };
        let is_path = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
        let path = &source.text[source.text[..range.end].trim_end_matches(is_path).len()..range.end];
        let values = values.of(&analysis.place(meaning), path);
        Some(Hover { range, description: index.describe(meaning, used_as)?, values })
    }

    pub fn call(&self, source: Source, offset: usize) -> Option<Call> {
        let before = &source.text[..source.text.floor_char_boundary(offset)];
        let tokens = tokens(before);
        let nesting = Nesting::after(before, &tokens);
        let mut brackets = nesting.levels.iter().rev().take_while(|level| level.content != Content::Statements);
        let (level, name) = brackets.find_map(|level| Some((level, callee(&tokens, level)?)))?;
        let open = level.open?;
        let analysis = self.analyse_around(source, name.range.clone(), tokens[open].range.end);
        let index = Index::new(&analysis, None);
        let meaning = *index.meanings.get(&analysis.span(name.range.clone()))?;
        let starts = [open].into_iter().chain(level.commas.iter().copied()).map(|separator| separator + 1);
        let positional =
            starts.take(level.commas.len()).take_while(|start| argument_name(&tokens, *start).is_none()).count();
        let overload = |span: Span| {
            index.signature(span)?;
            let parameters = index.parameters(span);
            let current = match argument_name(&tokens, level.item) {
                Some(name) => parameters.iter().position(|parameter| parameter.name == name),
                None => Some(positional).filter(|place| *place == level.commas.len() && *place < parameters.len()),
            };
            Some((span, Overload { description: index.describe(span, None)?, parameters, current, positional }))
        };
        let (spans, overloads): (Vec<Span>, Vec<Overload>) =
            index.overloads(meaning).into_iter().filter_map(overload).unzip();
        let active =
            (0..spans.len()).min_by_key(|place| (overloads[*place].current.is_none(), spans[*place] != meaning))?;
        Some(Call { overloads, active })
    }
}
