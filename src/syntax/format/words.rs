//! The tokens of a valid text, with their comments, their spacing, and the width of any run of them on one line.

use std::ops::Range;

use crate::diagnostic::FileId;
use crate::syntax::lexer::{Lexeme, lex};
use crate::syntax::token::Token::{self, Keyword, Symbol};

/// Indices of words.
pub type Run = Range<usize>;

pub struct Comment<'t> {
    pub text: &'t str,
    pub follows_blank: bool,
}

/// What stood between a word and the one before it.
#[derive(Default)]
pub struct Gap<'t> {
    /// The comment on the line of the word before.
    pub trailing: Option<&'t str>,
    pub comments: Vec<Comment<'t>>,
    pub has_newline: bool,
    pub ends_blank: bool,
}

impl<'t> Gap<'t> {
    fn read(text: &'t str, follows_code: bool) -> Self {
        let mut gap = Self { has_newline: text.contains('\n'), ..Self::default() };
        for (index, line) in text.split_inclusive('\n').enumerate() {
            let is_shared = index == 0 && follows_code;
            match line.find("//").map(|start| line[start..].trim_end()) {
                Some(comment) if is_shared => gap.trailing = Some(comment),
                Some(text) => gap.comments.push(Comment { text, follows_blank: std::mem::take(&mut gap.ends_blank) }),
                None => gap.ends_blank |= !is_shared && line.ends_with('\n') && !line.contains(','),
            }
        }
        gap
    }

    pub fn has_comment(&self) -> bool {
        self.trailing.is_some() || !self.comments.is_empty()
    }

    fn comment_texts(&self) -> impl Iterator<Item = &'t str> {
        self.trailing.into_iter().chain(self.comments.iter().map(|comment| comment.text))
    }
}

pub struct Word<'t> {
    pub token: Token<'t>,
    pub text: &'t str,
    pub gap: Gap<'t>,
    /// Whether a space parts it from the word before, when they share a line.
    pub is_spaced: bool,
    /// The closing bracket of an opening one; otherwise the word itself.
    pub last: usize,
    start: usize,
    /// Its end if the whole text were one line.
    end_column: usize,
    /// How many of the gaps up to its own must hold a line break.
    breaks: usize,
}

/// What a pair of brackets holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Statements,
    Arms,
    Arguments,
    /// The items of a list, a tuple, a record, an enum or an import; or one value.
    Items,
}

/// The last word is an empty one, for the comments at the end of the text.
pub struct Words<'t>(Vec<Word<'t>>);

impl<'t> std::ops::Deref for Words<'t> {
    type Target = [Word<'t>];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

pub fn ends_value(token: Token) -> bool {
    !matches!(token, Symbol(_) | Keyword(_)) || matches!(token, Symbol(")" | "]" | "}") | Keyword("true" | "false"))
}

/// Drops the commas that end lists, but for the one that makes `(a,)` a tuple.
fn without_last_commas(tokens: Vec<Lexeme>) -> Vec<Lexeme> {
    let (mut kept, mut needs_comma) = (Vec::<Lexeme>::new(), Vec::new());
    let mut tokens = tokens.into_iter().peekable();
    while let Some(lexeme) = tokens.next() {
        match lexeme.token {
            Symbol(open @ ("(" | "[" | "{")) => {
                needs_comma.push(open == "(" && !kept.last().is_some_and(|before| is_called(before.token)));
            }
            Symbol(")" | "]" | "}") => drop(needs_comma.pop()),
            Symbol(",") => {
                let is_needed = needs_comma.last_mut().is_some_and(std::mem::take);
                if !is_needed && tokens.peek().is_some_and(|next| matches!(next.token, Symbol(")" | "]" | "}"))) {
                    continue;
                }
            }
            _ => {}
        }
        kept.push(lexeme);
    }
    kept
}

/// Whether a bracket after this token belongs to it.
fn is_called(token: Token) -> bool {
    token == Keyword("fn") || (ends_value(token) && token != Symbol("}"))
}

impl<'t> Words<'t> {
    pub fn read(file: FileId, text: &'t str) -> Self {
        let end = Lexeme { token: Symbol(""), range: text.len()..text.len() };
        let (mut words, mut open, mut before) = (Self(Vec::new()), Vec::new(), 0);
        for Lexeme { token, range } in without_last_commas(lex(file, text).tokens).into_iter().chain([end]) {
            let index = words.len();
            let gap = Gap::read(&text[before..range.start], index > 0);
            let is_spaced = words.wants_space(token, open.last().copied());
            let (start, text) = (range.start, &text[range.clone()]);
            let end_column = words.last().map_or(0, |word| word.end_column) + usize::from(is_spaced) + width(text);
            words.0.push(Word { token, text, gap, is_spaced, last: index, start, end_column, breaks: 0 });
            match token {
                Symbol("(" | "[" | "{") => open.push(index),
                Symbol(")" | "]" | "}") => open.pop().into_iter().for_each(|open| words.0[open].last = index),
                _ => {}
            }
            before = range.end;
        }
        let mut breaks = 0;
        for index in 1..words.len() {
            breaks += usize::from(words[index].gap.has_comment() || words.is_spread(index - 1));
            words.0[index].breaks = breaks;
        }
        words
    }

    /// `open` is the innermost open bracket.
    fn wants_space(&self, token: Token, open: Option<usize>) -> bool {
        let back = |steps: usize| self.len().checked_sub(steps).map(|index| self[index].token);
        let Some(before) = back(1) else { return false };
        let is_import = |open: usize| open > 0 && self[open - 1].token == Symbol("::");
        match (before, token) {
            // Touching, these would become part of the unit, or end it early.
            (Token::Unit(_), Symbol("^")) => true,
            (Symbol("^"), _) => matches!(back(2), Some(Token::Unit(_))),
            (Token::Unit(unit), Symbol("." | "(" | "[")) => unit.contains(['*', '/']),
            (Symbol("{"), Symbol("}")) => false,
            (Symbol("{"), _) | (_, Symbol("}")) => !open.is_some_and(is_import),
            (_, Symbol("," | ";" | ":" | "?" | "." | "::" | ".." | "^" | ")" | "]") | Token::Unit("°")) => false,
            (Symbol("." | "::" | ".." | "~" | "(" | "["), _) => false,
            (Symbol("-"), _) => back(2).is_some_and(|earlier| ends_value(earlier) && earlier != Symbol("}")),
            (_, Symbol("(" | "[")) => !is_called(before),
            _ => true,
        }
    }

    /// Whether this is a bracket whose content takes lines of its own, however short it is: the writer started it on
    /// a new line, or it is several statements.
    pub fn is_spread(&self, open: usize) -> bool {
        let inside = self.inside(open);
        !inside.is_empty()
            && (self[inside.start].gap.has_newline
                || (self.content(open) == Content::Statements && self.split(inside, Content::Statements).len() > 1))
    }

    pub fn inside(&self, open: usize) -> Run {
        open + 1..self[open].last
    }

    /// The words of a run that no bracket of it encloses, without the closing brackets.
    pub fn outer(&self, run: Run) -> impl Iterator<Item = usize> {
        let within = move |index: usize| (index < run.end).then_some(index);
        std::iter::successors(within(run.start), move |index| within(self[*index].last + 1))
    }

    pub fn content(&self, open: usize) -> Content {
        let back = |steps: usize| open.checked_sub(steps).map(|index| self[index].token);
        match (self[open].token, back(1), back(2)) {
            (Symbol("("), Some(before), _) if is_called(before) => Content::Arguments,
            (Symbol("(" | "["), ..) | (_, Some(Symbol("::")), _) | (_, _, Some(Keyword("record" | "enum"))) => {
                Content::Items
            }
            _ if self.outer(self.inside(open)).any(|index| self[index].token == Symbol("=>")) => Content::Arms,
            _ => Content::Statements,
        }
    }

    /// Whether this opens the body of a definition or a statement, and not a value or the names of an import.
    pub fn is_body(&self, index: usize) -> bool {
        self[index].token == Symbol("{")
            && !(index > 0 && matches!(self[index - 1].token, Symbol("::") | Keyword("feature")))
    }

    /// The statements, arms or items of a run, each with the `;` or `,` that ends it.
    pub fn split(&self, run: Run, content: Content) -> Vec<Run> {
        let (mut parts, mut start) = (Vec::new(), run.start);
        for index in self.outer(run.clone()) {
            let end = self[index].last + 1;
            let closes = || self.is_body(index) && !matches!(self[end].token, Symbol(";" | ",") | Keyword("else"));
            let is_end = match content {
                Content::Statements => self[index].token == Symbol(";") || closes(),
                Content::Arms => self[index].token == Symbol(",") || closes(),
                Content::Arguments | Content::Items => self[index].token == Symbol(","),
            };
            if is_end || end == run.end {
                parts.push(std::mem::replace(&mut start, end)..end);
            }
        }
        parts
    }

    /// Of a run that is not empty, on one line.
    pub fn width(&self, run: Run) -> usize {
        self[run.end - 1].end_column - self[run.start].end_column + width(self[run.start].text)
    }

    /// Whether a run that is not empty must take several lines.
    pub fn is_broken(&self, run: Run) -> bool {
        self[run.end - 1].breaks > self[run.start].breaks
    }

    /// The bytes of the first word that `other` lacks, or whose comments it lacks.
    pub fn first_difference(&self, other: &Words) -> Option<Range<usize>> {
        let differs = |(a, b): &(&Word, &Word)| a.token != b.token || !a.gap.comment_texts().eq(b.gap.comment_texts());
        self.iter().zip(other.iter()).find(differs).map(|(word, _)| word.start..word.start + word.text.len())
    }
}

pub fn width(text: &str) -> usize {
    text.chars().count()
}
