//! The tokens. Units and soft keywords depend on their neighbours, so `lexer` makes those.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\r\n\f\u{a0}\u{2000}-\u{200b}\u{202f}\u{3000}\u{feff}]+")]
pub enum Token<'t> {
    #[regex(r"//[^\n]*", allow_greedy = true)]
    Comment,
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
    #[token("°")]
    Name(&'t str),
    #[regex(r"[0-9][0-9_]*")]
    Int(&'t str),
    #[regex(r"([0-9][0-9_]*)?\.[0-9][0-9_]*([eE][+-]?[0-9]+)?")]
    #[regex(r"[0-9][0-9_]*[eE][+-]?[0-9]+")]
    Number(&'t str),
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Text(&'t str),
    #[regex(r"::|\.\.|->|=>|==|!=|<=|>=|[-+*/%^&|~=<>.,;:?(){}\[\]]")]
    Symbol(&'t str),
    Keyword(&'t str),
    Unit(&'t str),
}

pub const KEYWORDS: &[&str] = &[
    "about",
    "add",
    "and",
    "apply",
    "as",
    "at",
    "constrain",
    "cut",
    "draw",
    "else",
    "enum",
    "false",
    "fn",
    "for",
    "if",
    "in",
    "intersect",
    "let",
    "match",
    "not",
    "on",
    "or",
    "param",
    "pub",
    "record",
    "require",
    "sketch",
    "suppress",
    "true",
    "turned",
    "use",
];

/// Keywords only where a name could not stand, so `guide` and `part` remain good names.
pub const SOFT_KEYWORDS: &[&str] =
    &["assembly", "builtin", "fails", "feature", "guide", "mate", "out", "part", "place", "test"];
