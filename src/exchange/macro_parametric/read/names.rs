//! TransCAD's persistent names as references.

use glam::{DAffine3, DVec3};

use super::pattern::Repetition;
use super::{Reader, Selected, Support};
use crate::diagnostic::{Diagnostic, Result};
use crate::exchange::script;
use crate::hash::Map;
use crate::regen::trace::{Axis, face_frame};

/// Braced names nest no deeper.
const DEPTH: usize = crate::limits::FEATURE_DEPTH;

#[derive(Clone)]
pub struct Face {
    /// The feature's name in source, and what follows it.
    pub head: String,
    pub rest: String,
    /// A point of its plane and its outward normal, where they follow from the commands alone.
    pub plane: Option<Axis>,
    /// A point on it, if other faces have the same name in the language.
    pub near: Option<DVec3>,
}

#[derive(Default)]
pub enum Maker {
    /// A solid that is added or cut, and that a pattern can repeat.
    #[default]
    Tool,
    Blend,
    Shell {
        thickness: f64,
    },
    /// It changes faces, which keep their names in the language.
    Reshaper,
    Pattern(Repetition),
    /// It moves the whole body.
    Motion,
}

#[derive(Default)]
pub struct Made {
    pub maker: Maker,
    /// The name and the position in the script of each of its statements.
    pub statements: Vec<(String, usize)>,
    /// By the third field of their names: a curve, a cap's number or a role.
    pub faces: Map<String, Face>,
    /// The axis of a tool that is round.
    pub axis: Option<Axis>,
}

impl Face {
    pub fn text(&self) -> String {
        let near = self.near.map(|point| format!(".near({})", script::point3((point * 1e4).round() / 1e4)));
        format!("{}{}{}", self.head, self.rest, near.unwrap_or_default())
    }
}

impl Made {
    pub fn by(maker: Maker) -> Self {
        Self { maker, ..Self::default() }
    }

    pub fn face(&mut self, field: &str, head: &str, role: &str, plane: Option<Axis>) {
        self.faces.insert(field.into(), Face { head: head.into(), rest: format!(".{role}"), plane, near: None });
    }

    pub fn forget_places(&mut self) {
        self.faces.retain(|_, face| face.near.is_none());
        self.faces.values_mut().for_each(|face| face.plane = None);
        self.axis = None;
    }
}

/// The parts of `text` between the separators that are outside braces.
fn split(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0_usize;
    let parts = text.split(|character| {
        match character {
            '{' => depth += 1,
            '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == separator && depth == 0
    });
    parts.map(str::trim).collect()
}

/// A face, with its number among the pieces that it was split into.
struct Piece {
    face: Face,
    order: Option<usize>,
}

impl Piece {
    fn text(&self) -> String {
        self.face.text() + &self.order.map_or(String::new(), |order| format!(".farthest({order})"))
    }
}

fn unreadable(selected: Selected, problem: &str) -> Diagnostic {
    let hint = "docs/exchange.md lists the persistent names that are read";
    selected.element.fault(format!("`{}` cannot be found: {problem}", selected.entity), hint)
}

impl Reader<'_> {
    /// A merged face answers to all its names, so any that is known will do.
    fn piece(&self, name: &str, depth: usize) -> Result<Piece, String> {
        let (basic, numbers, merged) = match split(name, ':')[..] {
            [basic, numbers, merged] if depth < DEPTH => (basic, numbers, merged),
            _ => return Err("it is not the name of a face".into()),
        };
        let absorbed = || split(merged, ';').into_iter().skip(1).find_map(|other| self.basic(other, depth).ok());
        let piece = self.basic(basic, depth).or_else(|problem| absorbed().ok_or(problem))?;
        match split(numbers, ',').into_iter().map(str::parse::<usize>).collect::<Vec<_>>()[..] {
            [Ok(0), Ok(0)] | [Ok(1), Ok(1)] => Ok(piece),
            _ if piece.face.near.is_some() => Err("it is a piece of a side of a sweep along several curves".into()),
            [Ok(order), Ok(total)] if (1..=total).contains(&order) => Ok(Piece { order: Some(order - 1), ..piece }),
            _ => Err(format!("`{numbers}` is not the number of a piece and their total")),
        }
    }

    fn basic(&self, basic: &str, depth: usize) -> Result<Piece, String> {
        let fields = split(basic, ',');
        let made =
            self.features.get(fields[0]).ok_or_else(|| format!("there is no feature `{}` before it", fields[0]))?;
        let inner = |braced: &str| {
            self.piece(braced.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or_default(), depth + 1)
        };
        let own = |rest: String, plane| Face {
            head: made.statements.last().map_or(String::new(), |(word, _)| word.clone()),
            rest,
            plane,
            near: None,
        };
        let whole = |face| Ok(Piece { face, order: None });
        match (&made.maker, &fields[1..]) {
            (Maker::Tool, [_, field, _, leg, _, _]) => {
                whole(self.named(fields[0], &format!("{field},{leg}")).or_else(|_| self.named(fields[0], field))?)
            }
            (Maker::Blend, [a, a_field, b, b_field, "0", _]) => {
                let [a, b] = [self.named(a, a_field)?.text(), self.named(b, b_field)?.text()];
                whole(own(format!(".between({a}, {b})"), None))
            }
            (Maker::Reshaper, [source, _]) => {
                inner(source).map(|piece| Piece { face: Face { plane: None, ..piece.face }, ..piece })
            }
            (Maker::Shell { thickness }, [source, _]) => {
                let piece = inner(source)?;
                let behind = |outer: Axis| Axis {
                    origin: outer.origin - outer.direction * *thickness,
                    direction: -outer.direction,
                };
                Ok(Piece {
                    face: own(format!(".behind({})", piece.face.text()), piece.face.plane.map(behind)),
                    ..piece
                })
            }
            (Maker::Pattern(repetition), [i, j, source, _]) => {
                let piece = inner(source)?;
                let copy = i.parse().ok().zip(j.parse().ok()).and_then(|(i, j)| repetition.copy(&piece.face, [i, j]));
                Ok(Piece {
                    face: copy.ok_or_else(|| format!("`{}` has no such copy of a feature", fields[0]))?,
                    ..piece
                })
            }
            _ => Err(format!("it is no face of `{}` that has a name in the language", fields[0])),
        }
    }

    fn named(&self, feature: &str, field: &str) -> Result<Face, String> {
        let face = self.features.get(feature).and_then(|made| made.faces.get(field));
        face.cloned().ok_or_else(|| format!("`{feature}` has no face `{field}` that has a name in the language"))
    }

    pub(super) fn faces(&self, selected: Selected) -> Result<String> {
        self.piece(selected.entity, 0).map(|piece| piece.text()).map_err(|problem| unreadable(selected, &problem))
    }

    /// A face stands for all its edges.
    pub(super) fn edges(&self, selected: Selected) -> Result<String> {
        let faces = split(selected.entity, '#').into_iter().map(|name| self.piece(name, 0).map(|piece| piece.text()));
        match &faces.collect::<Result<Vec<_>, _>>().map_err(|problem| unreadable(selected, &problem))?[..] {
            [face] => Ok(format!("{face}.edges")),
            [a, b] => Ok(format!("{a} & {b}")),
            _ => Err(unreadable(selected, "it is a corner, where an edge is needed")),
        }
    }

    pub(super) fn support(&self, selected: Selected) -> Result<Support> {
        if let Some(plane) = self.planes.get(selected.entity) {
            return Ok(plane.clone());
        } else if !selected.entity.contains(':') {
            return Err(selected.dangling("a plane or a face"));
        }
        // The pieces of a face lie in one plane, so the whole face is the steadier reference.
        let face = self.piece(selected.entity, 0).map_err(|problem| unreadable(selected, &problem))?.face;
        let frame: Option<DAffine3> = face.plane.map(|plane| face_frame(plane.origin, plane.direction));
        Ok(Support { text: face.text(), frame, native: None })
    }
}
