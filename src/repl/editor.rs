//! The line editor's colours, hints and completions.

use std::borrow::Cow;
use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper};

use super::commands::COMMANDS;
use super::document::Document;
use super::input::is_unfinished;
use crate::diagnostic::Sources;
use crate::lsp::assist;
use crate::syntax::lexer::lex;
use crate::syntax::token::Token;

pub struct Assistant {
    pub document: Document,
    pub libraries: Vec<PathBuf>,
    pub is_colored: bool,
}

/// Shown after the cursor, and never inserted.
pub struct Signature(String);

impl Hint for Signature {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Assistant {
    /// The source with `code` at its end, and where that begins.
    fn with(&self, code: &str) -> (String, usize) {
        let [before, after] = self.document.halves();
        (format!("{before}{code}\n{after}"), before.len())
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, context: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let pair = |text: &str| Pair { display: text.into(), replacement: text.into() };
        let command =
            line[..cursor].strip_prefix(':').map(|rest| rest.split_once(' ').map_or(Err(rest), |(name, _)| Ok(name)));
        let skipped = match command {
            Some(Err(typed)) => {
                return Ok((
                    1,
                    COMMANDS
                        .iter()
                        .filter(|known| known.name.starts_with(typed))
                        .map(|known| pair(known.name))
                        .collect(),
                ));
            }
            Some(Ok("load" | "save" | "export")) => return FilenameCompleter::new().complete(line, cursor, context),
            Some(Ok(name)) => name.len() + 2,
            None => 0,
        };
        let (text, start) = self.with(&line[skipped..]);
        let found = assist::complete(&text, start + cursor - skipped, &self.document.path, &self.libraries);
        let from = (found.start.max(start) - start + skipped).min(cursor);
        Ok((
            from,
            found
                .items
                .iter()
                .filter(|item| item.label.starts_with(&line[from..cursor]))
                .map(|item| pair(&item.label))
                .collect(),
        ))
    }
}

impl Hinter for Assistant {
    type Hint = Signature;

    fn hint(&self, line: &str, cursor: usize, _: &Context) -> Option<Signature> {
        let is_at_argument = cursor == line.len() && line.trim_end().ends_with(['(', ',']) && !line.starts_with(':');
        let (text, start) = self.with(is_at_argument.then_some(line)?);
        assist::signature(&text, start + cursor, &self.document.path, &self.libraries)
            .map(|signature| Signature(format!("   {signature}")))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        if !self.is_colored || line.starts_with(':') {
            return line.into();
        }
        let (mut colored, mut done) = (String::new(), 0);
        for lexeme in lex(Sources::default().add("", ""), line).tokens {
            let color = match lexeme.token {
                Token::Keyword(_) => 35,
                Token::Int(_) | Token::Number(_) | Token::Unit(_) => 36,
                Token::Text(_) => 32,
                _ => continue,
            };
            colored +=
                &format!("{}\x1b[{color}m{}\x1b[0m", &line[done..lexeme.range.start], &line[lexeme.range.clone()]);
            done = lexeme.range.end;
        }
        (colored + &line[done..]).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        if self.is_colored { format!("\x1b[2m{hint}\x1b[0m").into() } else { hint.into() }
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.is_colored && kind != CmdKind::MoveCursor
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if is_unfinished(context.input()) { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Helper for Assistant {}
