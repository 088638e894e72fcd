//! What a line typed at the prompt is.

use super::document::{Entry, entries};
use crate::diagnostic::{Diagnostic, Sources};
use crate::syntax::ast::{Block, Stmt, StmtKind};
use crate::syntax::lexer::lex;
use crate::syntax::parse;
use crate::syntax::token::Token;

pub enum Input {
    Nothing,
    Expression(String),
    Statements(Vec<Entry>),
    Faulty(Vec<Diagnostic>),
}

/// Whether a bracket is open, the last word asks for more, or a doc comment waits for its definition.
pub fn is_unfinished(text: &str) -> bool {
    if text.trim_start().starts_with(':') || text.ends_with("\n\n\n") {
        return false;
    }
    let lexed = lex(Sources::default().add("", ""), text);
    let depth = lexed.tokens.iter().fold(0, |depth, lexeme| match lexeme.token {
        Token::Symbol("(" | "[" | "{") => depth + 1,
        Token::Symbol(")" | "]" | "}") => depth - 1,
        _ => depth,
    });
    let wants_more = match lexed.tokens.last().map(|last| last.token) {
        Some(Token::Symbol(symbol)) => !matches!(symbol, ")" | "]" | "}" | ";"),
        Some(Token::Keyword(word)) => !matches!(word, "true" | "false"),
        Some(_) => false,
        None => text.trim_start().starts_with("///"),
    };
    lexed.errors.is_empty() && (depth > 0 || (depth == 0 && wants_more))
}

/// Whether a line carries on the statement before it, as a placement or an `else` on a line of its own does.
pub fn continues(line: &str) -> bool {
    let first = lex(Sources::default().add("", ""), line).tokens.first().map(|first| first.token);
    matches!(
        first,
        Some(
            Token::Keyword("on" | "at" | "turned" | "about" | "else" | "and" | "or")
                | Token::Symbol("." | "+" | "&" | "*" | "{")
        )
    )
}

pub fn classify(text: &str, sources: &mut Sources) -> Input {
    let file = sources.add("input", text);
    let Some(end) = lex(file, text).tokens.last().map(|last| last.range.end) else {
        return Some(parse(file, text).errors)
            .filter(|errors| !errors.is_empty())
            .map_or(Input::Nothing, Input::Faulty);
    };
    let closed = format!("{};{}", &text[..end], &text[end..]);
    let (plain, with_semicolon) = (parse(file, text), parse(sources.add("input", &closed), &closed));
    let (block, text) = match (plain.errors.is_empty(), with_semicolon.errors.is_empty()) {
        (_, true) => (with_semicolon.block, &*closed),
        (true, _) => (plain.block, text),
        _ => {
            return Input::Faulty(if text[..end].ends_with([';', '}']) { plain.errors } else { with_semicolon.errors });
        }
    };
    match block {
        Block { ref statements, value: Some(ref value), .. } if statements.is_empty() => {
            Input::Expression(text[value.span.range()].into())
        }
        Block { ref statements, .. } if let [Stmt { kind: StmtKind::Expression(value), .. }] = &statements[..] => {
            Input::Expression(text[value.span.range()].into())
        }
        Block { statements, .. } => Input::Statements(entries(&statements, text, 0).0),
    }
}
