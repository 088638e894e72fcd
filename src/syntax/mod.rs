//! Text to syntax tree.

pub mod ast;
mod errors;
pub mod format;
pub mod lexer;
pub mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/feadel.rs"
);

use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::limits;
use ast::{Block, Expr, ExprKind, Stmt, StmtKind};
pub use lexer::is_name;
use token::Token;

pub struct Parsed {
    pub block: Block,
    pub errors: Vec<Diagnostic>,
}

/// Parses a whole text. A last expression without `;` is the block's value, so this also reads `--set` values.
pub fn parse(file: FileId, text: &str) -> Parsed {
    let whole = Span::new(file, 0..text.len());
    let empty = |errors| Parsed { block: Block { statements: Vec::new(), value: None, span: whole }, errors };
    if text.len() > limits::SOURCE_BYTES {
        let message = format!("this source is larger than the limit of {} MiB", limits::SOURCE_BYTES >> 20);
        return empty(vec![Diagnostic::new(Code::Limit, message).label(whole.just_before(), "").hint("split it")]);
    }
    let lexed = lexer::lex(file, text);
    if lexed.abandoned {
        return empty(lexed.errors);
    }
    let mut builder = Builder { file, text, errors: lexed.errors };
    let tokens = lexed.tokens.into_iter().map(|lexeme| (lexeme.range.start, lexeme.token, lexeme.range.end));
    let result = grammar::FileParser::new().parse(&mut builder, tokens);
    let block = result.map_err(|error| builder.report(error));
    builder.errors.sort_by_key(|error| error.labels.first().map(|label| label.span));
    match block {
        Ok(block) => Parsed { block, errors: builder.errors },
        Err(()) => empty(builder.errors),
    }
}

/// Parses a text that must be one expression.
pub fn parse_expression(file: FileId, text: &str) -> Result<Expr, Diagnostic> {
    let Parsed { mut block, errors } = parse(file, text);
    if let Some(error) = errors.into_iter().next() {
        return Err(error);
    }
    match (block.value.take(), block.statements.is_empty()) {
        (Some(value), true) => Ok(*value),
        _ => Err(Diagnostic::new(Code::Syntax, "expected a value").label(block.span, "write one here, such as `5 mm`")),
    }
}

/// What the grammar's actions share.
struct Builder<'t> {
    file: FileId,
    text: &'t str,
    errors: Vec<Diagnostic>,
}

impl Builder<'_> {
    fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.file, start..end.max(start))
    }

    /// Bounds the depth of the tree, so that no later walk over it can overflow the stack.
    fn expr(&mut self, start: usize, mut kind: ExprKind, end: usize) -> Expr {
        let span = self.span(start, end);
        let mut depth = 1;
        kind.for_each_child(&mut |child| depth = depth.max(child.depth + 1));
        if depth > limits::EXPRESSION_DEPTH {
            if self.errors.iter().all(|error| error.code != Code::Limit) {
                let message = format!("this expression has more than {} levels", limits::EXPRESSION_DEPTH);
                let error = Diagnostic::new(Code::Limit, message).label(span.just_before(), "it starts here");
                self.errors.push(error.hint("split it with `let`, or use a list and `sum`"));
            }
            (kind, depth) = (ExprKind::Error, 1);
        }
        Expr { kind, span, depth }
    }

    fn binary(&mut self, start: usize, left: Expr, op: ast::BinaryOp, right: Expr, end: usize) -> Expr {
        self.expr(start, ExprKind::Binary { op, left: Box::new(left), right: Box::new(right) }, end)
    }

    fn stmt(&self, start: usize, kind: StmtKind, end: usize) -> Stmt {
        Stmt { kind, span: self.span(start, end), public: false }
    }

    /// An `if` or `match` that ends a block is the block's value, unless it holds only statements.
    fn block(&self, start: usize, mut statements: Vec<Stmt>, mut value: Option<Expr>, end: usize) -> Block {
        let gives_value = |last: &mut Stmt| matches!(&last.kind, StmtKind::Branch(branch) if branch.gives_value());
        if value.is_none()
            && let Some(Stmt { kind: StmtKind::Branch(branch), .. }) = statements.pop_if(gives_value)
        {
            value = Some(branch);
        }
        Block { statements, value: value.map(Box::new), span: self.span(start, end) }
    }
}

/// The `///` lines directly above the declaration that starts at `offset`.
pub fn doc_comment(text: &str, offset: usize) -> String {
    let line_start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    let above = text[..line_start].lines().rev().map_while(|line| line.trim_start().strip_prefix("///"));
    let mut lines: Vec<&str> = above.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
    lines.reverse();
    lines.join("\n")
}
