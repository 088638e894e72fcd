//! The source of a REPL session, as statements that can be replaced by name.

use std::path::PathBuf;

use crate::check::defined_name;
use crate::diagnostic::Sources;
use crate::exchange::Assignment;
use crate::syntax::ast::{FeatureKind, Stmt, StmtKind};
use crate::syntax::parse;

/// One statement, with the comments before it and beside it.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub comments: String,
    pub code: String,
    pub remark: String,
    pub name: Option<String>,
    pub kind: Kind,
}

impl Entry {
    /// By its name, or by its first words.
    pub fn is_called(&self, wanted: &str) -> bool {
        let code = self.code.strip_prefix("suppress ").unwrap_or(&self.code);
        self.name.as_deref() == Some(wanted)
            || (wanted.contains(' ') && (code.starts_with(wanted) || self.code.starts_with(wanted)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Import,
    Definition,
    Feature { suppressed: bool },
    Other,
}

#[derive(Clone, Debug, Default)]
pub struct Document {
    /// Modules are found beside it, and it names the part.
    pub path: PathBuf,
    /// What stands before the part, if the file has a `part` block.
    outside: Vec<Entry>,
    opening: Option<String>,
    closing: String,
    pub entries: Vec<Entry>,
    pub settings: Vec<Assignment>,
}

/// The statements as entries, and the text that is left after the last. They start at the offset `from`.
pub fn entries(statements: &[Stmt], text: &str, mut from: usize) -> (Vec<Entry>, usize) {
    let entry = |statement: &Stmt| {
        let (name, kind) = match &statement.kind {
            StmtKind::Tree(tree) => (tree.name.as_ref(), Kind::Feature { suppressed: tree.suppressed }),
            StmtKind::Sketch { name, .. } => (Some(name), Kind::Other),
            StmtKind::Use(_) => (None, Kind::Import),
            StmtKind::Binding(binding) => (Some(&binding.name), Kind::Other),
            StmtKind::Test(_) => (None, Kind::Definition),
            _ => defined_name(statement).map_or((None, Kind::Other), |name| (Some(name), Kind::Definition)),
        };
        // An optional first word that is absent leaves the span starting at the end of the statement before.
        let range = statement.span.range();
        let line = text[range.end..].lines().next().unwrap_or_default();
        let remark = if line.trim_start().starts_with("//") { line } else { "" };
        let start = first_token(text, range.start.max(from));
        let comments = text[from..start].trim_end_matches([' ', '\t']);
        from = range.end + remark.len();
        let comments = comments.strip_prefix('\n').unwrap_or(comments).into();
        Entry {
            comments,
            code: text[start..range.end].into(),
            remark: remark.into(),
            name: name.map(|name| name.text.to_string()),
            kind,
        }
    };
    (statements.iter().map(entry).collect(), from)
}

fn first_token(text: &str, mut offset: usize) -> usize {
    loop {
        let rest = text[offset..].trim_start();
        offset = text.len() - rest.len();
        match rest.starts_with("//") {
            true => offset += rest.find('\n').unwrap_or(rest.len()),
            false => return offset,
        }
    }
}

impl Document {
    /// `text` must be free of syntax errors. If `part` is a block of it, statements go into that block.
    pub fn open(path: PathBuf, text: &str, part: Option<&str>) -> Self {
        let statements = parse(Sources::default().add("", ""), text).block.statements;
        let block = statements.iter().enumerate().find_map(|(index, statement)| match &statement.kind {
            StmtKind::Feature(decl) if Some(&*decl.name.text) == part && decl.kind != FeatureKind::Feature => {
                Some((index, &decl.body))
            }
            _ => None,
        });
        let Some((index, body)) = block else {
            let (entries, end) = entries(&statements, text, 0);
            return Self { path, entries, closing: text[end..].trim_start_matches('\n').into(), ..Self::default() };
        };
        let ((outside, start), inside) = (entries(&statements[..index], text, 0), body.span.start as usize + 1);
        let (entries, end) = entries(&body.statements, text, inside);
        let opening = Some(text[start..inside].strip_prefix('\n').unwrap_or(&text[start..inside]).into());
        Self {
            path,
            outside,
            opening,
            closing: text[end..].trim_start_matches('\n').into(),
            entries,
            settings: Vec::new(),
        }
    }

    /// The source up to where a new statement would go, and the rest.
    pub fn halves(&self) -> [String; 2] {
        let lines = |entries: &[Entry]| {
            entries
                .iter()
                .map(|entry| format!("{}{}{}\n", entry.comments, entry.code, entry.remark))
                .collect::<String>()
        };
        let opening = self.opening.iter().map(|opening| format!("{opening}\n")).collect::<String>();
        [lines(&self.outside) + &opening + &lines(&self.entries), self.closing.clone()]
    }

    pub fn source(&self) -> String {
        self.halves().concat()
    }

    /// The first line of a statement that only one of the two has.
    pub fn difference(&self, other: &Self) -> String {
        let only_in = |a: &Self, b: &Self| {
            let is_own = |entry: &&Entry| !b.entries.contains(entry) && !b.outside.contains(entry);
            a.entries
                .iter()
                .chain(&a.outside)
                .find(is_own)
                .and_then(|entry| Some(entry.code.lines().next()?.to_owned()))
        };
        only_in(self, other).or_else(|| only_in(other, self)).unwrap_or("a change without effect".into())
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.outside.is_empty()
    }

    pub fn find(&mut self, name: &str) -> Option<&mut Entry> {
        self.entries.iter_mut().chain(&mut self.outside).find(|entry| entry.name.as_deref() == Some(name))
    }

    /// A name that is defined already keeps its place, so that what uses it follows the change.
    pub fn put(&mut self, entry: Entry) {
        self.settings.retain(|setting| Some(&setting.name) != entry.name.as_ref());
        if let Some(old) = entry.name.as_ref().and_then(|name| self.find(name)) {
            let comments = if entry.comments.is_empty() { std::mem::take(&mut old.comments) } else { entry.comments };
            *old = Entry { comments, ..entry };
            return;
        }
        let is_outside = self.opening.is_some() && matches!(entry.kind, Kind::Import | Kind::Definition);
        let list = if is_outside { &mut self.outside } else { &mut self.entries };
        match entry.kind {
            Kind::Import if list.iter().any(|known| known.code == entry.code) => {}
            Kind::Import => list.insert(list.iter().take_while(|known| known.kind == Kind::Import).count(), entry),
            _ => list.push(entry),
        }
    }

    /// Moves later values that a redefined name now uses to just before it.
    pub fn hoist_for(&mut self, name: &str) {
        let Some(first) = self.entries.iter().position(|entry| entry.name.as_deref() == Some(name)) else { return };
        let later = self.entries.split_off(first + 1);
        let (mut needed, mut hoisted, mut staying) = (self.entries[first].code.clone(), Vec::new(), Vec::new());
        for entry in later.into_iter().rev() {
            let is_value = entry.code.starts_with("param ") || entry.code.starts_with("let ");
            if is_value && entry.name.as_ref().is_some_and(|name| mentions(&needed, name)) {
                needed += &entry.code;
                hoisted.push(entry);
            } else {
                staying.push(entry);
            }
        }
        self.entries.splice(first..first, hoisted.into_iter().rev());
        self.entries.extend(staying.into_iter().rev());
    }

    pub fn remove(&mut self, is_meant: impl Fn(&Entry) -> bool) -> Option<Entry> {
        let list = [&mut self.entries, &mut self.outside].into_iter().find(|list| list.iter().any(&is_meant))?;
        let removed = list.remove(list.iter().rposition(is_meant)?);
        self.settings.retain(|setting| Some(&setting.name) != removed.name.as_ref());
        Some(removed)
    }

    /// The entry that holds this offset of the source.
    pub fn entry_at(&self, offset: usize) -> Option<&Entry> {
        let size = |entry: &Entry| entry.comments.len() + entry.code.len() + entry.remark.len() + 1;
        let opening = self.opening.as_ref().map_or(0, |opening| opening.len() + 1);
        let sizes = self.outside.iter().map(size).chain(
            self.entries.iter().enumerate().map(|(index, entry)| size(entry) + if index == 0 { opening } else { 0 }),
        );
        let mut end = 0;
        self.outside.iter().chain(&self.entries).zip(sizes).find_map(|(entry, size)| {
            end += size;
            (offset < end).then_some(entry)
        })
    }
}

fn mentions(code: &str, name: &str) -> bool {
    code.split(|character: char| !character.is_alphanumeric() && character != '_').any(|word| word == name)
}
