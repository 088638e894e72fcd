//! The lines written so far.

use super::words::width;

pub const COLUMNS: usize = 120;

#[derive(Default)]
struct Line<'t> {
    indent: usize,
    code: String,
    comment: Option<&'t str>,
}

impl Line<'_> {
    fn width(&self) -> usize {
        self.indent + width(&self.code)
    }
}

#[derive(Default)]
pub struct Page<'t> {
    done: Vec<Line<'t>>,
    line: Line<'t>,
    column: usize,
}

impl<'t> Page<'t> {
    pub fn column(&self) -> usize {
        self.column
    }

    pub fn indent(&self) -> usize {
        self.line.indent
    }

    pub fn line_number(&self) -> usize {
        self.done.len()
    }

    pub fn is_at_line_start(&self) -> bool {
        self.line.code.is_empty()
    }

    pub fn line_starts_with_closer(&self) -> bool {
        self.line.code.starts_with([')', ']', '}'])
    }

    pub fn write(&mut self, text: &str) {
        self.line.code.push_str(text);
        self.column += width(text);
    }

    pub fn end_with(&mut self, comment: &'t str) {
        self.line.comment = Some(comment);
    }

    pub fn new_line(&mut self, indent: usize, after_blank: bool) {
        let line = std::mem::replace(&mut self.line, Line { indent, ..Line::default() });
        self.done.extend((!line.code.is_empty()).then_some(line));
        self.done.extend(after_blank.then(Line::default));
        self.column = indent;
    }

    /// The comments that end neighbouring lines start in one column, if they all fit there.
    pub fn finish(mut self) -> String {
        self.new_line(0, false);
        let mut text = String::new();
        for lines in self.done.chunk_by(|a, b| a.comment.is_some() && b.comment.is_some() && a.indent == b.indent) {
            let column = lines.iter().map(Line::width).max().unwrap_or_default();
            let aligns = lines.iter().all(|line| column + 1 + line.comment.map_or(0, width) <= COLUMNS);
            for line in lines {
                text.extend([&" ".repeat(line.indent), &line.code].map(String::as_str));
                if let Some(comment) = line.comment {
                    text.extend([&" ".repeat(if aligns { column - line.width() + 1 } else { 1 }), comment]);
                }
                text.push('\n');
            }
        }
        text
    }
}
