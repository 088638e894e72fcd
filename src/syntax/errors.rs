//! The parser's errors, in the user's terms.

use lalrpop_util::ParseError;

use super::{Builder, Token};
use crate::diagnostic::{Code, Diagnostic, listed};
use crate::limits;

const STATEMENT_WORDS: &[&str] = &[
    "add",
    "apply",
    "assembly",
    "mate",
    "place",
    "constrain",
    "cut",
    "draw",
    "feature",
    "guide",
    "intersect",
    "let",
    "out",
    "param",
    "part",
    "require",
    "sketch",
    "suppress",
];

impl Builder<'_> {
    pub(super) fn report(&mut self, error: ParseError<usize, Token, &'static str>) {
        let diagnostic = match error {
            ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
                self.unexpected(start..end, token, &expected)
            }
            ParseError::UnrecognizedEof { location, expected } => self.unfinished(location, &expected),
            ParseError::ExtraToken { token: (start, token, end) } => self.unexpected(start..end, token, &[]),
            ParseError::InvalidToken { .. } | ParseError::User { .. } => self.unfinished(self.text.len(), &[]),
        };
        self.push(diagnostic);
    }

    /// One error for a line is enough: a second is nearly always an echo of the first.
    pub(super) fn push(&mut self, diagnostic: Diagnostic) {
        let start = |error: &Diagnostic| error.labels.first().map_or(0, |label| label.span.start as usize);
        let new = start(&diagnostic);
        let same_line = |old: &Diagnostic| !self.text[start(old).min(new)..start(old).max(new)].contains('\n');
        if self.errors.len() < limits::SYNTAX_ERRORS && !self.errors.iter().any(same_line) {
            self.errors.push(diagnostic);
        }
    }

    pub(super) fn missing_semicolon(&self, after: usize) -> Diagnostic {
        let last = self.text[..after].chars().next_back().map_or(0, char::len_utf8);
        Diagnostic::new(Code::Syntax, "this statement has no `;` at its end")
            .label(self.span(after - last, after), "add `;` after this")
            .fix(self.span(after, after), ";")
    }

    fn unfinished(&self, end: usize, expected: &[String]) -> Diagnostic {
        if expects(expected, ";") && !expects(expected, "}") {
            return self.missing_semicolon(end);
        }
        let last = self.text[..end].chars().next_back().map_or(0, char::len_utf8);
        let error = Diagnostic::new(Code::Syntax, "the text ends too early")
            .label(self.span(end - last, end), format!("expected {} after this", describe(expected)));
        let mut open = Vec::new();
        for lexeme in super::lexer::lex(self.file, self.text).tokens {
            match lexeme.token {
                Token::Symbol("(" | "[" | "{") => open.push(lexeme.range),
                Token::Symbol(")" | "]" | "}") => drop(open.pop()),
                _ => {}
            }
        }
        match open.pop() {
            Some(bracket) => error.label(self.span(bracket.start, bracket.end), "this bracket is never closed"),
            None => error,
        }
    }

    fn unexpected(&self, range: std::ops::Range<usize>, token: Token, expected: &[String]) -> Diagnostic {
        let span = self.span(range.start, range.end);
        let found = &self.text[range.clone()];
        let (before, after) = (&self.text[..range.start], &self.text[range.end..]);
        let line = &before[before.rfind('\n').map_or(0, |newline| newline + 1)..];
        if line.trim().is_empty() && expects(expected, ";") && matches!(token, Token::Name(_) | Token::Keyword(_)) {
            let code_end = super::lexer::lex(self.file, before).tokens.last().map_or(0, |last| last.range.end);
            return self.missing_semicolon(code_end);
        }
        let wanted = describe(expected);
        let error =
            Diagnostic::new(Code::Syntax, format!("expected {wanted}, found `{found}`")).label(span, "unexpected here");
        let is_digit = |c: char| c.is_ascii_digit();
        let statement = line.rsplit([';', '{', '}']).next().unwrap_or(line).trim();
        match token {
            Token::Symbol(",") if before.ends_with(is_digit) && after.starts_with(is_digit) => {
                let error = Diagnostic::new(Code::Syntax, "this number has a decimal comma").label(span, "here");
                error.hint("write a decimal point, and no mark between thousands").fix(span, ".")
            }
            Token::Keyword("on" | "at" | "turned" | "about") if expects(expected, ";") => {
                error.hint("placement goes in this order: `on PLANE at POINT turned ANGLE about AXIS`")
            }
            Token::Keyword("on" | "at" | "turned" | "about") if line.trim().is_empty() => {
                error.hint("a placement belongs to the statement before it; remove the `;` between them")
            }
            Token::Symbol("*") if before.ends_with('*') => error.hint("write a power with `^`"),
            Token::Symbol("*") if before.ends_with("::") => {
                error.hint("name what you import, or import the module: `use std::holes;`, then `holes::TappedHole`")
            }
            Token::Int(_) if before.trim_end().ends_with(is_digit) && after.starts_with('/') => {
                error.hint("write a mixed number as a sum: `(2 + 1/2) in`")
            }
            Token::Keyword("if" | "match") if expects(expected, "Int") => error.hint("put it in round brackets"),
            Token::Keyword(word) if expects(expected, "Name") => {
                error.hint(format!("`{word}` is a keyword, and cannot be a name"))
            }
            Token::Symbol("=") if statement.starts_with("constrain") || statement.starts_with("require") => {
                error.hint("compare with `==`").fix(span, "==")
            }
            Token::Symbol("=") if super::is_name(statement) => error
                .hint(format!("start a definition with `let`, `param` or `add`: `let {statement} = …`"))
                .hint("a name keeps its first value; there is no assignment"),
            Token::Symbol("=") if before.ends_with(['+', '-', '*', '/']) => {
                error.hint("a name keeps its first value; for a total, write `sum([… for item in items])`")
            }
            Token::Symbol("=") if expects(expected, ":") => {
                error.hint("name an argument with `:`, as in `height: 5 mm`").fix(span, ":")
            }
            Token::Symbol("&") if before.ends_with('&') => error.hint("join conditions with `and`"),
            Token::Symbol("|") => error.hint("join conditions with `or`, and solids with `+`"),
            Token::Symbol("<" | ">" | "<=" | ">=" | "==") if expects(expected, "and") => {
                error.hint("compare two values at a time: `a < b and b < c`")
            }
            Token::Name(_) if super::is_name(statement) && expects(expected, ";") => {
                let word_start = before.trim_end().len() - statement.len();
                let word = self.span(word_start, word_start + statement.len());
                let error = Diagnostic::new(Code::Syntax, format!("no statement starts with `{statement}`"));
                error.label(word, "here").suggest(word, statement, STATEMENT_WORDS.iter().copied())
            }
            _ => error,
        }
    }
}

fn expects(expected: &[String], token: &str) -> bool {
    expected.iter().any(|name| name.trim_matches('"') == token)
}

fn describe(expected: &[String]) -> String {
    if expects(expected, "let") && expects(expected, "Int") {
        return "a statement".into();
    }
    if expects(expected, "Int") && expects(expected, "Name") {
        return "a value".into();
    }
    if expects(expected, "Name") {
        return "a name".into();
    }
    let closers: Vec<&str> =
        [";", ",", ")", "]", "{", "=", "=>"].into_iter().filter(|c| expects(expected, c)).collect();
    let names = if closers.is_empty() { expected.iter().map(|name| name.trim_matches('"')).collect() } else { closers };
    if names.is_empty() { "the end".into() } else { listed(names).replace(" and `", " or `") }
}
