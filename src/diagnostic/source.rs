//! The texts of one run, and places in them.

use std::ops::Range;
use std::sync::Arc;

use codespan_reporting::files::{Files, SimpleFile};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in one source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn just_before(self) -> Span {
        Span { end: self.start, ..self }
    }

    pub fn just_after(self) -> Span {
        Span { start: self.end, ..self }
    }
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

pub(super) type File = SimpleFile<Arc<str>, Arc<str>>;

#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Arc<File>>,
}

impl Sources {
    /// Names that start like this belong to the standard library.
    pub const STANDARD: &str = "<std>/";

    pub fn add(&mut self, name: &str, text: &str) -> FileId {
        self.files.push(Arc::new(SimpleFile::new(name.into(), text.into())));
        FileId(self.files.len() as u32 - 1)
    }

    pub(super) fn file(&self, file: FileId) -> &File {
        &self.files[file.0 as usize]
    }

    pub fn name(&self, file: FileId) -> &str {
        self.file(file).name()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|file| &**file.name())
    }

    pub fn text(&self, file: FileId) -> &Arc<str> {
        self.file(file).source()
    }

    pub fn snippet(&self, span: Span) -> &str {
        self.text(span.file).get(span.range()).unwrap_or_default()
    }

    pub fn is_standard(&self, file: FileId) -> bool {
        self.name(file).starts_with(Self::STANDARD)
    }

    pub fn position(&self, span: Span) -> Position {
        let location = self.file(span.file).location((), span.start as usize);
        location
            .map_or(Position { line: 1, column: 1 }, |at| Position { line: at.line_number, column: at.column_number })
    }
}
