//! Where lines break. What fits stays on one line; what does not is broken at its loosest joints first.
//!
//! A second run sees the brackets that the first one spread as the writer's wish. So that it makes the same choices,
//! a run that must break and a run that is too long are always treated alike.

use super::page::{COLUMNS, Page};
use super::words::{Content, Run, Words, ends_value};
use crate::syntax::token::Token::{Keyword, Symbol};

const INDENT: usize = 4;
/// Brackets up to this wide, like `[0]` and `(0, 0, 1)`, are never broken for length.
const SHORT_BRACKET: usize = 12;
/// The items of a long list share lines if none is wider than this.
const SHORT_ITEM: usize = 24;

/// A place where a line may break, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Joint {
    Message,
    Placement,
    Or,
    And,
    Comparison,
    Sum,
    Meet,
    Product,
    Method,
}

/// Which items of a spread bracket share a line.
#[derive(Clone, Copy)]
enum Packing {
    OnePerLine,
    /// As many as fit.
    Filled,
    /// Those that the writer put on one line, as the rows of a table.
    Rows,
}

/// The room that a run has.
#[derive(Clone, Copy)]
struct Room {
    /// The indent of its continuation lines.
    hang: usize,
    /// The width of what must follow it on its last line.
    tail: usize,
}

struct Layout<'w, 't> {
    words: &'w Words<'t>,
    page: Page<'t>,
}

pub fn lay_out(words: &Words) -> String {
    let mut layout = Layout { words, page: Page::default() };
    let end = words.len() - 1;
    layout.lines(&words.split(0..end, Content::Statements), 0, Packing::OnePerLine, false);
    layout.comments(end, 0, end == 0);
    layout.page.finish()
}

impl Layout<'_, '_> {
    /// Writes the comments before a word, and says whether a blank line is due after them.
    fn comments(&mut self, index: usize, indent: usize, is_first: bool) -> bool {
        let gap = &self.words[index].gap;
        gap.trailing.into_iter().for_each(|comment| self.page.end_with(comment));
        for (place, comment) in gap.comments.iter().enumerate() {
            self.page.new_line(indent, comment.follows_blank && !(is_first && place == 0));
            self.page.write(comment.text);
        }
        gap.ends_blank && !(is_first && gap.comments.is_empty())
    }

    /// Starts a line for a word.
    fn break_before(&mut self, index: usize, indent: usize) {
        self.comments(index, indent, true);
        self.page.new_line(indent, false);
    }

    /// Goes on to a word on the same line, unless a comment is in the way.
    fn approach(&mut self, index: usize, hang: usize) {
        if self.page.is_at_line_start() {
        } else if self.words[index].gap.has_comment() {
            self.break_before(index, hang);
        } else if self.words[index].is_spaced {
            self.page.write(" ");
        }
    }

    fn fits_at(&self, column: usize, run: Run, tail: usize) -> bool {
        !self.words.is_broken(run.clone()) && column + self.words.width(run) + tail <= COLUMNS
    }

    /// Whether a run can join the current line.
    fn fits_next(&self, run: Run, tail: usize) -> bool {
        let first = &self.words[run.start];
        !first.gap.has_comment() && self.fits_at(self.page.column() + usize::from(first.is_spaced), run, tail)
    }

    /// The functions from here on start where the run's first word goes.
    fn flat(&mut self, run: Run) {
        for index in run.clone() {
            if index > run.start && self.words[index].is_spaced {
                self.page.write(" ");
            }
            self.page.write(self.words[index].text);
        }
    }

    fn lines(&mut self, items: &[Run], indent: usize, packing: Packing, adds_comma: bool) {
        for (place, item) in items.iter().enumerate() {
            let tail = usize::from(adds_comma && place + 1 == items.len());
            let may_join = match packing {
                Packing::OnePerLine => false,
                Packing::Filled => true,
                Packing::Rows => !self.words[item.start].gap.has_newline,
            };
            if may_join && place > 0 && self.fits_next(item.clone(), tail) {
                self.page.write(" ");
            } else {
                let after_blank = self.comments(item.start, indent, place == 0);
                self.page.new_line(indent, after_blank);
            }
            self.item(item.clone(), Room { hang: indent + INDENT, tail });
        }
        if adds_comma {
            self.page.write(",");
        }
    }

    /// If it takes several lines, so does each of its bodies.
    fn item(&mut self, run: Run, room: Room) {
        if self.fits_at(self.page.column(), run.clone(), room.tail) {
            return self.flat(run);
        }
        let (words, indent, mut start) = (self.words, self.page.indent(), run.start);
        for open in words.outer(run.clone()).filter(|index| words.is_body(*index)) {
            self.chain(start..open, Room { tail: " {".len(), ..room });
            self.approach(open, indent);
            self.spread(open, indent);
            start = words[open].last + 1;
            if start < run.end {
                self.approach(start, indent);
            }
        }
        self.chain(start..run.end, room);
    }

    /// The joint before a word that is not the first of its run.
    fn joint(&self, index: usize) -> Option<Joint> {
        let token = |index: usize| self.words.get(index).map(|word| word.token);
        Some(match (token(index - 1)?, token(index)?) {
            (Symbol(","), _) => Joint::Message,
            (before, _) if !ends_value(before) => return None,
            (_, Keyword("on" | "at" | "turned")) => Joint::Placement,
            (_, Keyword("or")) => Joint::Or,
            (_, Keyword("and")) => Joint::And,
            (_, Symbol("==" | "!=" | "<" | "<=" | ">" | ">=")) => Joint::Comparison,
            (_, Symbol("+" | "-")) => Joint::Sum,
            (_, Symbol("&")) => Joint::Meet,
            (_, Symbol("*" | "/" | "%")) => Joint::Product,
            (Symbol(")"), Symbol(".")) if token(index + 2) == Some(Symbol("(")) => Joint::Method,
            _ => return None,
        })
    }

    fn loosest_joint(&self, run: Run) -> Option<Joint> {
        self.words.outer(run).skip(1).filter_map(|index| self.joint(index)).min()
    }

    /// Breaks before as few of the loosest joints as it can.
    fn chain(&mut self, run: Run, room: Room) {
        if run.is_empty() || self.fits_at(self.page.column(), run.clone(), room.tail) {
            return self.flat(run);
        }
        let Some(joint) = self.loosest_joint(run.clone()) else { return self.operand(run, room) };
        let joints = self.words.outer(run.clone()).skip(1).filter(|index| self.joint(*index) == Some(joint));
        let bounds: Vec<usize> = [run.start].into_iter().chain(joints).chain([run.end]).collect();
        let mut has_hung = false;
        for pair in bounds.windows(2) {
            let (piece, is_first) = (pair[0]..pair[1], pair[0] == run.start);
            let tail = if piece.end == run.end { room.tail } else { 0 };
            // The parts of a placement stay together if they can.
            let (wanted, wanted_tail) = match joint {
                Joint::Placement if piece.start == bounds[1] => (piece.start..run.end, room.tail),
                _ => (piece.clone(), tail),
            };
            if is_first {
            } else if !has_hung && self.stays(wanted, Room { tail: wanted_tail, ..room }) {
                self.approach(piece.start, room.hang);
            } else {
                self.break_before(piece.start, room.hang);
            }
            let hang = if is_first && joint <= Joint::Placement { room.hang } else { room.hang + INDENT };
            let line = self.page.line_number();
            self.chain(piece, Room { hang, tail });
            has_hung = self.page.line_number() > line && !self.page.line_starts_with_closer();
        }
    }

    /// A piece stays on the line if it fits there, or if a new line would not save its brackets from being broken.
    fn stays(&self, piece: Run, room: Room) -> bool {
        let starts_here = |open: usize| self.fits_next(piece.start..open + 1, 0);
        self.fits_next(piece.clone(), room.tail)
            || (!self.fits_at(room.hang, piece.clone(), room.tail)
                && self.loosest_joint(piece.clone()).is_none()
                && self.first_breakable(piece.clone()).is_some_and(starts_here))
    }

    fn is_breakable(&self, open: usize) -> bool {
        let whole = open..self.words[open].last + 1;
        whole.len() > 1 && (self.words.is_broken(whole.clone()) || self.words.width(whole) > SHORT_BRACKET)
    }

    fn first_breakable(&self, run: Run) -> Option<usize> {
        self.words.outer(run).find(|index| self.is_breakable(*index))
    }

    /// Words and brackets with no joint between them.
    fn operand(&mut self, run: Run, room: Room) {
        let words = self.words;
        for index in words.outer(run.clone()) {
            if index > run.start {
                self.approach(index, room.hang);
            }
            let last = words[index].last;
            if !self.is_breakable(index) {
                self.flat(index..last + 1);
                continue;
            }
            let tail = match self.first_breakable(last + 1..run.end) {
                Some(next) => words.width(last..next + 1) - 1,
                None => words.width(last..run.end) - 1 + room.tail,
            };
            self.bracket(index, Room { tail, ..room });
        }
    }

    fn bracket(&mut self, open: usize, room: Room) {
        let whole = open..self.words[open].last + 1;
        if self.fits_at(self.page.column(), whole.clone(), room.tail) {
            return self.flat(whole);
        }
        let Some(inner) = self.hugged(open, room.tail) else { return self.spread(open, self.page.indent()) };
        self.flat(open..inner);
        self.approach(inner, room.hang);
        self.spread(inner, self.page.indent());
        let rest = self.words[inner].last + 1..whole.end;
        self.approach(rest.start, room.hang);
        self.flat(rest);
    }

    /// The list or `feature { … }` among a call's arguments that can be spread while the others stay on its first and
    /// last line.
    fn hugged(&self, open: usize, tail: usize) -> Option<usize> {
        let words = self.words;
        if words.content(open) != Content::Arguments {
            return None;
        }
        let is_alone = words.split(words.inside(open), Content::Arguments).len() == 1;
        let can_hug = |index: &usize| {
            let (whole, before) = (*index..words[*index].last + 1, words[index - 1].token);
            matches!(
                (before, words[*index].token),
                (Symbol("(" | "," | ":"), Symbol("[")) | (Keyword("feature"), Symbol("{"))
            ) && self.is_breakable(*index)
                && (is_alone || words.is_broken(whole.clone()))
                && self.fits_at(self.page.column(), open..index + 1, 0)
                && self.fits_at(self.page.indent(), whole.end - 1..words[open].last + 1, tail)
        };
        words.outer(words.inside(open)).find(can_hug)
    }

    /// Gives the content of a bracket lines of its own.
    fn spread(&mut self, open: usize, indent: usize) {
        let words = self.words;
        let (inside, content) = (words.inside(open), words.content(open));
        if inside.is_empty() && !words[inside.end].gap.has_comment() {
            return self.flat(open..inside.end + 1);
        }
        self.page.write(words[open].text);
        let items = words.split(inside.clone(), content);
        let ends_in_body = |item: &Run| {
            words
                .outer(item.clone())
                .last()
                .is_some_and(|last| last > 0 && words[last - 1].token == Symbol("=>") && words.is_body(last))
        };
        // One value in brackets may be a group, an index or a type, where no comma can follow.
        let adds_comma = items.last().is_some_and(|last| match content {
            Content::Statements => false,
            Content::Arms => !ends_in_body(last),
            Content::Arguments => true,
            Content::Items => items.len() > 1 || words[open].token == Symbol("{"),
        });
        let packing = match content == Content::Items && items.iter().all(|item| self.is_short(item.clone())) {
            false => Packing::OnePerLine,
            true if words.is_spread(open) => Packing::Rows,
            true => Packing::Filled,
        };
        let clauses = if words[open].token == Symbol("[") { self.clauses(inside.clone(), indent) } else { None };
        self.lines(&clauses.unwrap_or(items), indent + INDENT, packing, adds_comma);
        self.comments(inside.end, indent + INDENT, inside.is_empty());
        self.page.new_line(indent, false);
        self.page.write(words[inside.end].text);
    }

    /// Whether an item may share its line. A field never does.
    fn is_short(&self, item: Run) -> bool {
        self.words[item.start + 1].token != Symbol(":") && self.fits_at(COLUMNS - SHORT_ITEM, item, 0)
    }

    /// The item, the `for` and the `if` of a comprehension that needs more than one line.
    fn clauses(&self, inside: Run, indent: usize) -> Option<Vec<Run>> {
        let find = |run: Run, word| self.words.outer(run).find(|index| self.words[*index].token == Keyword(word));
        let each = find(inside.clone(), "for").filter(|_| !self.fits_at(indent + INDENT, inside.clone(), 0))?;
        let filter = find(each..inside.end, "if").unwrap_or(inside.end);
        Some([inside.start..each, each..filter, filter..inside.end].into_iter().filter(|run| !run.is_empty()).collect())
    }
}
