//! Makes unfinished text parse.

use std::ops::Range;

use crate::diagnostic::{FileId, Sources};
use crate::syntax::lexer::{Lexeme, lex};
use crate::syntax::token::Token::{self, Keyword, Symbol};

/// For a text whose diagnostics nobody sees.
pub fn scratch_file() -> FileId {
    Sources::default().add("", "")
}

pub fn tokens(text: &str) -> Vec<Lexeme<'_>> {
    lex(scratch_file(), text).tokens
}

/// The name, keyword or unit that `offset` touches; an empty range if there is none.
pub fn word_at(text: &str, offset: usize) -> Range<usize> {
    let offset = text.floor_char_boundary(offset);
    let line = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    let line_end = text[offset..].find('\n').map_or(text.len(), |newline| offset + newline);
    let is_word = |lexeme: &&Lexeme| matches!(lexeme.token, Token::Name(_) | Keyword(_) | Token::Unit(_));
    let touches = |range: &Range<usize>| (range.start..=range.end).contains(&offset);
    let in_text = |lexeme: &Lexeme| line + lexeme.range.start..line + lexeme.range.end;
    tokens(&text[line..line_end]).iter().filter(is_word).map(in_text).find(touches).unwrap_or(offset..offset)
}

/// The keywords that can stand inside a statement.
const INNER_WORDS: &[&str] =
    &["about", "and", "as", "at", "else", "fails", "false", "in", "not", "on", "or", "true", "turned"];

pub fn starts_statement(word: &str) -> bool {
    !INNER_WORDS.contains(&word)
}

/// An open bracket, or the file.
#[derive(Default)]
pub struct Level {
    /// The index of the bracket's token.
    pub open: Option<usize>,
    /// The index of the first token of the current statement or item.
    pub item: usize,
    /// The indices of the commas so far.
    pub commas: Vec<usize>,
    pub content: Content,
    /// The keyword that still waits for its `{`.
    header: Option<Content>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Content {
    #[default]
    Statements,
    Arms,
    Fields,
    /// The variants of an enum, or the names of an import.
    Names,
    Round,
    Square,
}

/// The brackets that are open after some tokens.
pub struct Nesting {
    pub levels: Vec<Level>,
    /// The offsets at which a statement ends that has no `;`.
    unended: Vec<usize>,
}

impl Nesting {
    pub fn after(text: &str, tokens: &[Lexeme]) -> Self {
        let mut nesting = Self { levels: vec![Level::default()], unended: Vec::new() };
        for index in 0..tokens.len() {
            if nesting.lacks_semicolon(text, tokens, index) {
                nesting.unended.push(tokens[index - 1].range.end);
                nesting.end_statement(index);
            }
            nesting.take(tokens, index);
        }
        nesting
    }

    pub fn innermost(&self) -> &Level {
        &self.levels[self.levels.len() - 1]
    }

    fn level(&mut self) -> &mut Level {
        let last = self.levels.len() - 1;
        &mut self.levels[last]
    }

    fn block(&self) -> &Level {
        let is_block = |level: &&Level| !matches!(level.content, Content::Round | Content::Square);
        self.levels.iter().rfind(is_block).unwrap_or(&self.levels[0])
    }

    /// Whether a statement is under way though this token cannot be part of it.
    fn lacks_semicolon(&self, text: &str, tokens: &[Lexeme], index: usize) -> bool {
        let block = self.block();
        if block.content != Content::Statements || block.item >= index {
            return false;
        }
        let (before, token) = (&tokens[index - 1], &tokens[index]);
        let starts_line = || text[before.range.end..token.range.start].contains('\n');
        let is_name_next = || matches!(tokens.get(index + 1), Some(Lexeme { token: Token::Name(_), .. }));
        match (before.token, token.token) {
            (Keyword("pub" | "suppress" | "builtin"), _) => false,
            (_, Symbol("}")) => {
                let is_action = |word| starts_statement(word) && !matches!(word, "if" | "match" | "feature");
                matches!(tokens[block.item].token, Keyword(word) if is_action(word))
            }
            (_, Keyword("if" | "match" | "for")) => {
                let is_done =
                    matches!(before.token, Symbol(")" | "]" | ".")) || !matches!(before.token, Symbol(_) | Keyword(_));
                is_done && self.innermost().content != Content::Square && starts_line()
            }
            (_, Keyword("fn" | "feature")) => is_name_next() && starts_line(),
            (_, Keyword(word)) => starts_statement(word) && starts_line(),
            _ => false,
        }
    }

    fn leave_brackets(&mut self) {
        while matches!(self.innermost().content, Content::Round | Content::Square) {
            self.levels.pop();
        }
    }

    fn end_statement(&mut self, next: usize) {
        self.leave_brackets();
        (self.level().item, self.level().header) = (next, None);
    }

    fn enter(&mut self, index: usize, content: Content) {
        self.levels.push(Level { open: Some(index), item: index + 1, content, ..Level::default() });
    }

    fn take(&mut self, tokens: &[Lexeme], index: usize) {
        let before = index.checked_sub(1).map(|before| tokens[before].token);
        match (tokens[index].token, self.innermost().content) {
            (Symbol("("), _) => self.enter(index, Content::Round),
            (Symbol("["), _) => self.enter(index, Content::Square),
            (Symbol("{"), _) if before == Some(Symbol("::")) => self.enter(index, Content::Names),
            (Symbol("{"), _) => {
                let content = self.level().header.take().unwrap_or_default();
                self.enter(index, content);
            }
            (Symbol(")" | "]"), Content::Round | Content::Square) => drop(self.levels.pop()),
            (Symbol("}"), _) => self.close_block(tokens, index),
            (Symbol(";"), _) => self.end_statement(index + 1),
            (Symbol(","), content) if content != Content::Statements => {
                self.level().commas.push(index);
                self.level().item = index + 1;
            }
            (Keyword("match"), _) => self.level().header = Some(Content::Arms),
            (Keyword("record"), _) => self.level().header = Some(Content::Fields),
            (Keyword("enum"), _) => self.level().header = Some(Content::Names),
            (Keyword("if" | "for"), Content::Square) if self.innermost().item < index => {}
            (Keyword("if" | "for" | "sketch"), _) => self.level().header = Some(Content::Statements),
            (Keyword("fn"), Content::Statements) if self.innermost().item + 1 >= index => {
                self.level().header = (before != Some(Keyword("builtin"))).then_some(Content::Statements);
            }
            _ => {}
        }
    }

    fn close_block(&mut self, tokens: &[Lexeme], index: usize) {
        self.leave_brackets();
        if self.levels.len() > 1 {
            self.levels.pop();
        }
        let goes_on = |next: &Lexeme| match next.token {
            Keyword(word) => !starts_statement(word),
            Symbol(symbol) => matches!(symbol, ";" | "," | "."),
            _ => false,
        };
        let is_bracket = matches!(self.innermost().content, Content::Round | Content::Square);
        if !is_bracket && !tokens.get(index + 1).is_some_and(goes_on) {
            self.level().item = index + 1;
        }
    }

    /// What closes everything that is open. A `;` too many is a syntax error that loses nothing.
    fn closers(&self) -> String {
        let mut text = String::from("\n");
        for level in self.levels.iter().rev() {
            text += if level.header.is_some() { " {}" } else { "" };
            text += match level.content {
                Content::Statements if level.open.is_none() => ";",
                Content::Statements => ";}",
                Content::Arms | Content::Fields | Content::Names => "}",
                Content::Round => ")",
                Content::Square => "]",
            };
        }
        text
    }
}

/// The text with a `;` in place of the space after each statement that lacks one, and with its brackets closed.
fn closed(text: &str) -> String {
    let nesting = Nesting::after(text, &tokens(text));
    let mut mended = text.to_owned();
    for end in &nesting.unended {
        if text[*end..].starts_with([' ', '\t', '\n']) {
            mended.replace_range(*end..end + 1, ";");
        }
    }
    mended + &nesting.closers()
}

pub struct Mended {
    pub text: String,
    /// The bytes that were put in, and those of the written text that they stand for. Nothing before them has moved.
    patch: Range<usize>,
    replaced: Range<usize>,
}

impl Mended {
    pub fn whole(written: &str) -> Self {
        let text = closed(written);
        Self { patch: written.len()..text.len(), replaced: written.len()..written.len(), text }
    }

    /// The text up to `cut`, closed there, and then the later statements at the top of the file.
    pub fn cut_short(written: &str, cut: usize) -> Self {
        let starts_item = |start: &usize| written[*start..].starts_with(char::is_alphabetic);
        let rest = written[cut..].match_indices('\n').map(|(newline, _)| cut + newline + 1).find(starts_item);
        let (head, rest) = (closed(&written[..cut]) + "\n", rest.unwrap_or(written.len()));
        Self { patch: cut..head.len(), replaced: cut..rest, text: head + &closed(&written[rest..]) }
    }

    pub fn written_offset(&self, offset: usize) -> usize {
        offset.checked_sub(self.patch.end).map_or(offset.min(self.patch.start), |past| self.replaced.end + past)
    }
}
