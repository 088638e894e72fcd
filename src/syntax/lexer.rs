//! Tokens in context: units, keywords, and characters that came from a word processor.

use std::ops::Range;

use logos::Logos;

use super::token::{KEYWORDS, SOFT_KEYWORDS, Token};
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::limits;
use crate::units::Unit;

#[derive(Clone, Debug)]
pub struct Lexeme<'t> {
    pub token: Token<'t>,
    pub range: Range<usize>,
}

#[derive(Default)]
pub struct Lexed<'t> {
    pub tokens: Vec<Lexeme<'t>>,
    pub errors: Vec<Diagnostic>,
    /// The text is past a limit, and is not to be parsed.
    pub abandoned: bool,
}

/// Whether `text` can be written as a name.
pub fn is_name(text: &str) -> bool {
    let mut lexer = Token::lexer(text);
    lexer.next() == Some(Ok(Token::Name(text))) && !KEYWORDS.contains(&text) && text != "°"
}

pub fn lex(file: FileId, text: &str) -> Lexed<'_> {
    let mut lexed = scan(file, text);
    let raw = std::mem::take(&mut lexed.tokens);
    let mut next = 0;
    while let Some(lexeme) = raw.get(next) {
        let mut lexeme = lexeme.clone();
        next += 1;
        if let Token::Name(word) = lexeme.token {
            let is_unit = match lexed.tokens.last() {
                Some(Lexeme { token: Token::Int(_) | Token::Number(_), range }) => {
                    let same_line = !text[range.end..lexeme.range.start].contains('\n');
                    Unit::is_known(word) || (same_line && !KEYWORDS.contains(&word))
                }
                Some(Lexeme { token: Token::Symbol(")" | "]"), .. }) => Unit::is_known(word),
                _ => false,
            };
            if is_unit {
                next += unit_tail(&raw[next - 1..]);
                lexeme.range.end = raw[next - 1].range.end;
                lexeme.token = Token::Unit(&text[lexeme.range.clone()]);
            } else if is_keyword(word, lexed.tokens.last(), raw.get(next)) {
                lexeme.token = Token::Keyword(word);
            }
        }
        lexed.tokens.push(lexeme);
    }
    lexed
}

fn is_keyword(word: &str, before: Option<&Lexeme>, after: Option<&Lexeme>) -> bool {
    if KEYWORDS.contains(&word) {
        return true;
    }
    let starts_statement = matches!(before.map(|lexeme| lexeme.token), None | Some(Token::Symbol(";" | "{" | "}")));
    SOFT_KEYWORDS.contains(&word)
        && match after.map(|lexeme| lexeme.token) {
            Some(Token::Name("fn" | "let")) => word == "builtin",
            Some(Token::Name(next)) => !KEYWORDS.contains(&next),
            Some(Token::Text(_)) => true,
            Some(Token::Symbol("{")) => word == "feature",
            Some(Token::Symbol("(" | "[")) => matches!(word, "guide" | "place") && starts_statement,
            _ => false,
        }
}

/// How many tokens after the first belong to the same unit, as `/cm^3` does in `g/cm^3`.
fn unit_tail(tokens: &[Lexeme]) -> usize {
    let mut length = 1;
    let mut has_power = false;
    loop {
        let touching =
            tokens[length - 1..].windows(2).take(3).take_while(|pair| pair[0].range.end == pair[1].range.start);
        let ahead: Vec<Token> = touching.map(|pair| pair[1].token).collect();
        length += match ahead[..] {
            [Token::Symbol("^"), Token::Int(_), ..] if !has_power => 2,
            [Token::Symbol("^"), Token::Symbol("-"), Token::Int(_)] if !has_power => 3,
            [Token::Symbol("*" | "/"), Token::Name(_), Token::Symbol("(" | "." | "[")] => return length - 1,
            [Token::Symbol("*" | "/"), Token::Name(word), ..] if Unit::is_known(word) => 2,
            _ => return length - 1,
        };
        has_power = ahead[0] == Token::Symbol("^");
    }
}

fn scan(file: FileId, text: &str) -> Lexed<'_> {
    let mut lexed = Lexed::default();
    let mut lexer = Token::lexer(text);
    let mut depth = 0_usize;
    while let Some(result) = lexer.next() {
        let start = lexer.span().start;
        let token = match result {
            Ok(Token::Comment) => continue,
            Ok(Token::Symbol("/")) if lexer.remainder().starts_with('*') => {
                lexer.bump(lexer.remainder().find("*/").map_or(lexer.remainder().len(), |end| end + 2));
                let error = Diagnostic::new(Code::Character, "there are no `/* */` comments");
                let error = error.label(Span::new(file, start..start + 2), "here");
                lexed.errors.push(error.hint("start each line of a comment with `//`"));
                None
            }
            Ok(token) => Some(token),
            Err(()) => {
                let stray = Stray::at(&text[start..]);
                lexer.bump((start + stray.length).saturating_sub(lexer.span().end));
                let span = Span::new(file, lexer.span());
                let error = Diagnostic::new(Code::Character, stray.problem).label(span, "here").hint(stray.hint);
                lexed.errors.push(match stray.meant {
                    Some(Token::Symbol(symbol)) => error.fix(span, symbol),
                    _ => error,
                });
                stray.meant
            }
        };
        match token {
            Some(Token::Symbol("(" | "[" | "{")) => depth += 1,
            Some(Token::Symbol(")" | "]" | "}")) => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::BRACKET_DEPTH {
            let message = format!("brackets are nested more than {} deep", limits::BRACKET_DEPTH);
            let error = Diagnostic::new(Code::Limit, message).label(Span::new(file, lexer.span()), "here");
            lexed.errors.push(error.hint("name the inner parts with `let`"));
        }
        if depth > limits::BRACKET_DEPTH || lexed.errors.len() >= limits::SYNTAX_ERRORS {
            lexed.abandoned = true;
            break;
        }
        lexed.tokens.extend(token.map(|token| Lexeme { token, range: lexer.span() }));
    }
    lexed
}

/// Text that is no token, with the token that its writer probably meant.
struct Stray {
    length: usize,
    meant: Option<Token<'static>>,
    problem: String,
    hint: &'static str,
}

impl Stray {
    fn at(text: &str) -> Self {
        let first = text.chars().next().unwrap_or_default();
        let line = text.lines().next().unwrap_or_default();
        let single = first.len_utf8();
        let symbol = |symbol, what: &str, hint| Self {
            length: single,
            meant: Some(Token::Symbol(symbol)),
            problem: format!("`{first}` is {what}"),
            hint,
        };
        let skip = |length, meant, problem: &str, hint| Self { length, meant, problem: problem.into(), hint };
        let some_text = Some(Token::Text("\"\""));
        match first {
            '−' | '–' | '—' | '‑' => symbol("-", "a typographic minus or dash", "write `-`"),
            '×' | '⋅' => symbol("*", "a typographic multiplication sign", "write `*`"),
            '÷' => symbol("/", "a typographic division sign", "write `/`"),
            '≤' => symbol("<=", "a typographic sign", "write `<=`"),
            '≥' => symbol(">=", "a typographic sign", "write `>=`"),
            '“' | '”' | '„' | '‘' | '’' | '\'' => {
                let closing = line[single..].char_indices().find(|(_, c)| "“”‘’'\"".contains(*c));
                let length = closing.map_or(single, |(at, c)| single + at + c.len_utf8());
                let problem = if first == '\'' { "text needs double quotes" } else { "these are typographic quotes" };
                skip(length, some_text, problem, "write text between straight double quotes: \"text\"")
            }
            '"' => {
                let length = line.trim_end().trim_end_matches(';').len();
                skip(length, some_text, "this text has no closing quote", "end it with `\"`; for inches, write `in`")
            }
            '#' => skip(line.len(), None, "`#` does not start a comment", "start a comment with `//`"),
            '²' | '³' => skip(single, None, "a superscript is not a power", "write `^2` or `^3`"),
            '!' => skip(single, Some(Token::Name("not")), "`!` is not an operator", "write `not`"),
            _ => skip(single, None, &format!("the character {first:?} has no meaning here"), "remove it"),
        }
    }
}

/// The value of a quoted text.
pub fn unquote(quoted: &str) -> String {
    let mut characters = quoted[1..quoted.len() - 1].chars();
    let mut text = String::new();
    while let Some(character) = characters.next() {
        if character != '\\' {
            text.push(character);
            continue;
        }
        match characters.next() {
            Some('n') => text.push('\n'),
            Some(escaped @ ('"' | '\\')) => text.push(escaped),
            other => text.extend(['\\'].into_iter().chain(other)),
        }
    }
    text
}
