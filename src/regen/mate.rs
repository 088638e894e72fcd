//! Mates as equations in the rigid motions of an assembly's members, for the same solver as all other constraints.

use std::cell::RefCell;

use glam::{DAffine3, DVec3};

use super::Regen;
use super::datum::{Axis, Site};
use super::select::malformed;
use crate::diagnostic::{Code, Diagnostic, Origin, Result};
use crate::model::{
    Argument, Constraint, Definition, Graph, Name, Node, Operator, Parameter, ParameterId, Role, Scalar, Sort, Term,
};
use crate::solve::{Solution, solve};

/// A point with a direction, in the frame of the member that it belongs to.
#[derive(Clone, Copy)]
struct Anchor {
    member: Option<usize>,
    axis: Axis,
}

#[derive(Clone, Copy)]
enum Turning {
    Free,
    /// 1 for the same direction and -1 for opposite ones.
    Aligned(f64),
    EitherWay,
    Cosine(f64),
}

#[derive(Clone, Copy)]
enum Shifting {
    Free,
    /// Of the first point above the second's plane.
    Height(f64),
    OnAxis,
    Together,
}

#[derive(Clone)]
struct Mate {
    anchors: [Anchor; 2],
    turning: Turning,
    shifting: Shifting,
    origin: Origin,
}

#[derive(Clone, Default)]
pub struct Mates {
    all: Vec<Mate>,
    solved: usize,
    /// So many members cannot move: the first, and all that were there when one was cut.
    locked: usize,
    freedom: Option<Freedom>,
}

#[derive(Clone, Debug, Default)]
pub struct Freedom {
    pub count: usize,
    pub members: Vec<Name>,
}

impl Mates {
    pub fn are_pending(&self) -> bool {
        self.solved < self.all.len()
    }

    pub fn lock(&mut self, members: usize) {
        self.locked = members;
    }
}

type Vector<'g> = [Term<'g>; 3];

fn dot<'g>(a: Vector<'g>, b: Vector<'g>) -> Term<'g> {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross<'g>(a: Vector<'g>, b: Vector<'g>) -> Vector<'g> {
    std::array::from_fn(|axis| a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3])
}

/// Which parts of the motions are unknown, and which equations count.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Turn,
    Shift,
    Both,
}

/// A member's motion: turns about X, Y and Z through its origin, then a shift in millimetres.
struct Motion {
    member: usize,
    values: [Scalar; 6],
    unknowns: Vec<ParameterId>,
}

struct Equations<'p> {
    graph: RefCell<Graph>,
    motions: Vec<Motion>,
    frames: &'p [DAffine3],
}

impl<'p> Equations<'p> {
    fn new(frames: &'p [DAffine3], movable: &[usize], stage: Stage, origin: &Origin) -> Self {
        let mut graph = Graph::default();
        let mut motion = |&member: &usize| {
            let mut unknowns = Vec::new();
            let values = std::array::from_fn(|index| {
                let (sort, left_out) =
                    if index < 3 { (Sort::ANGLE, Stage::Shift) } else { (Sort::NUMBER, Stage::Turn) };
                let guess = Scalar::constant(0.0, sort);
                if stage == left_out {
                    return guess;
                }
                let definition = Definition::Unknown { guess };
                unknowns.push(graph.add_parameter(Parameter {
                    name: Name::default(),
                    role: Role::Local,
                    sort,
                    definition,
                    nominal: None,
                    origin: origin.clone(),
                }));
                graph.scalar(unknowns[unknowns.len() - 1])
            });
            Motion { member, values, unknowns }
        };
        Self { motions: movable.iter().map(&mut motion).collect(), graph: RefCell::new(graph), frames }
    }

    fn number(&self, value: f64) -> Term<'_> {
        Term::new(&self.graph, Scalar::constant(value, Sort::NUMBER))
    }

    /// The anchor's point and direction after its member's motion.
    fn moved(&self, anchor: Anchor) -> [Vector<'_>; 2] {
        let frame = anchor.member.map_or(DAffine3::IDENTITY, |member| self.frames[member]);
        let (axis, fixed) =
            (anchor.axis.transformed(frame), |vector: DVec3| vector.to_array().map(|part| self.number(part)));
        let Some(motion) = self.motions.iter().find(|motion| Some(motion.member) == anchor.member) else {
            return [fixed(axis.origin), fixed(axis.direction)];
        };
        let values = motion.values.map(|value| Term::new(&self.graph, value));
        let turned = |vector: DVec3| {
            (0..3).fold(fixed(vector), |mut vector, about| {
                let (sine, cosine, [a, b]) = (
                    values[about].map(Operator::Sin),
                    values[about].map(Operator::Cos),
                    [(about + 1) % 3, (about + 2) % 3],
                );
                (vector[a], vector[b]) = (vector[a] * cosine - vector[b] * sine, vector[a] * sine + vector[b] * cosine);
                vector
            })
        };
        let (arm, origin) = (turned(axis.origin - frame.translation), fixed(frame.translation));
        [std::array::from_fn(|axis| origin[axis] + arm[axis] + values[3 + axis]), turned(axis.direction)]
    }

    fn constraint(&self, mate: &Mate, stage: Stage) -> Constraint {
        let [[a, along_a], [b, along_b]] = mate.anchors.map(|anchor| self.moved(anchor));
        let apart: Vector = std::array::from_fn(|axis| a[axis] - b[axis]);
        let turns = match mate.turning {
            Turning::Free => Vec::new(),
            Turning::Aligned(sense) => (0..3).map(|axis| along_a[axis] - along_b[axis] * sense).collect(),
            Turning::EitherWay => cross(along_a, along_b).into(),
            Turning::Cosine(cosine) => vec![dot(along_a, along_b) - self.number(cosine)],
        };
        let shifts = match mate.shifting {
            _ if stage == Stage::Turn => Vec::new(),
            Shifting::Free => Vec::new(),
            Shifting::Height(height) => vec![dot(apart, along_b) - self.number(height)],
            Shifting::OnAxis => cross(apart, along_b).into(),
            Shifting::Together => apart.into(),
        };
        // A residual is judged against the size of its terms, so each gets a size: 1 for directions, 100 mm for places.
        let sized = turns.into_iter().map(|turn| (turn, 1.0)).chain(shifts.into_iter().map(|shift| (shift, 100.0)));
        let rows = sized.map(|(residual, size)| (residual + self.number(size)).equals(self.number(size)));
        let condition =
            rows.reduce(|all, row| all.with(Operator::And, row)).map_or(Scalar::truth(true), |all| all.scalar);
        Constraint { condition, implied: false, owner: Name::default(), origin: mate.origin.clone() }
    }

    /// With the motion of each movable member.
    fn solve(&self, mates: &[&Mate], stage: Stage) -> Result<(Solution, Vec<DAffine3>)> {
        let constraints: Vec<Constraint> = mates.iter().map(|mate| self.constraint(mate, stage)).collect();
        let mut graph = self.graph.borrow_mut();
        let solution = solve(&mut graph, &constraints, &[]).map_err(|mut errors| errors.swap_remove(0))?;
        let motion = |motion: &Motion| {
            let (values, origin) =
                (motion.values.map(|value| graph.value(value)), self.frames[motion.member].translation);
            let turned = (0..3).fold(DAffine3::IDENTITY, |so_far, about| {
                Axis { origin, direction: DVec3::AXES[about] }.rotation(values[about]) * so_far
            });
            DAffine3::from_translation(DVec3::from_slice(&values[3..])) * turned
        };
        Ok((solution, self.motions.iter().map(motion).collect()))
    }
}

/// Moves one member to meet its mates with those that are settled: first it turns and then it shifts, so that it turns
/// no more than it must. If that fails, the places decide the turn too.
fn settle(frames: &mut [DAffine3], member: usize, mates: &[&Mate]) {
    let attempt = |frames: &mut [DAffine3], stage| {
        let solved = Equations::new(frames, &[member], stage, &mates[0].origin).solve(mates, stage);
        solved.map(|(_, motions)| frames[member] = motions[0] * frames[member]).is_ok()
    };
    if !(attempt(frames, Stage::Turn) && attempt(frames, Stage::Shift)) {
        attempt(frames, Stage::Both);
    }
}

impl<'m> Regen<'m> {
    pub(super) fn mate(&mut self, node: &'m Node, site: &Site) -> Result<()> {
        if self.level().members.is_empty() {
            return Err(Diagnostic::new(Code::FeatureUse, "there are no parts to mate").hint("`place` them first"));
        }
        self.gather_members()?;
        let argument =
            |name: &str| node.arguments().iter().find(|argument| &*argument.name == name).ok_or_else(malformed);
        let number = |name| self.number(&argument(name)?.value);
        let (turning, shifting) = match node.kind() {
            "touching" => (Turning::Aligned(-1.0), Shifting::Height(0.0)),
            "flush" => (Turning::Aligned(1.0), Shifting::Height(0.0)),
            "offset" => (Turning::Aligned(2.0 * number("flush")? - 1.0), Shifting::Height(number("distance")?)),
            "coaxial" => (Turning::EitherWay, Shifting::OnAxis),
            "parallel" => (Turning::EitherWay, Shifting::Free),
            "coincident" => (Turning::Free, Shifting::Together),
            _ if !(0.0..=180.0).contains(&number("angle")?) => {
                let error = Diagnostic::new(Code::Size, "the angle between two directions is from 0 to 180 deg");
                let hint = "to turn further, `place` the part `turned` about the axis";
                return Err(error.label(argument("angle")?.span, "here").hint(hint));
            }
            _ => match Operator::Cos.apply(number("angle")?, 0.0) {
                cosine if cosine.abs() > 1.0 - 1e-14 => (Turning::Aligned(cosine.signum()), Shifting::Free),
                cosine => (Turning::Cosine(cosine), Shifting::Free),
            },
        };
        let anchor = |name| {
            let (given, members) = (argument(name)?, &self.levels[self.levels.len() - 1].members);
            let (value, site) = (&given.value, &Site { span: given.span, ..site.clone() });
            let axis = match shifting {
                Shifting::Height(_) => {
                    self.plane(value, site).map(|plane| Axis { origin: plane.translation, direction: plane.z_axis })
                }
                Shifting::OnAxis => self.axis(value, site),
                Shifting::Together => self.point(value, site).map(|origin| Axis { origin, direction: DVec3::Z }),
                Shifting::Free => self.direction(value, site).map(|direction| Axis { origin: DVec3::ZERO, direction }),
            };
            let axis = axis.map_err(|error| error.label(given.span, "used here"))?;
            let owner = |part: &Argument| {
                members.iter().position(|member| {
                    part.as_reference()
                        .and_then(|reference| reference.feature())
                        .is_some_and(|feature| feature.is_within(&member.name))
                })
            };
            let mut member = None;
            value.visit(&mut |part| member = member.or_else(|| owner(part)));
            Ok::<_, Diagnostic>(Anchor {
                member,
                axis: member.map_or(axis, |member| axis.transformed(self.poses[&members[member].name].frame.inverse())),
            })
        };
        let mate = Mate { anchors: [anchor("a")?, anchor("b")?], turning, shifting, origin: node.origin.clone() };
        self.level().mates.all.push(mate);
        Ok(())
    }

    pub(super) fn solve_mates(&mut self) -> Result<()> {
        let level = &self.levels[self.levels.len() - 1];
        let Some(newest) = level.mates.all.last().filter(|_| level.mates.are_pending()) else { return Ok(()) };
        let before: Vec<DAffine3> = level.members.iter().map(|member| self.poses[&member.name].frame).collect();
        let has = |mate: &Mate, member: usize| mate.anchors.iter().any(|anchor| anchor.member == Some(member));
        let is_mated = |member: &usize| level.mates.all.iter().any(|mate| has(mate, *member));
        let movable: Vec<usize> = (level.mates.locked.max(1)..before.len()).filter(is_mated).collect();
        let (mut frames, mut waiting) = (before.clone(), movable.clone());
        while !waiting.is_empty() {
            let to_settled = |member: usize, waiting: &[usize]| {
                let is_settled =
                    |anchor: &Anchor| anchor.member.is_none_or(|other| other == member || !waiting.contains(&other));
                level
                    .mates
                    .all
                    .iter()
                    .filter(|mate| has(mate, member) && mate.anchors.iter().all(is_settled))
                    .collect::<Vec<_>>()
            };
            let next = waiting.iter().position(|member| !to_settled(*member, &waiting).is_empty()).unwrap_or(0);
            let member = waiting.remove(next);
            Some(to_settled(member, &waiting))
                .filter(|mates| !mates.is_empty())
                .into_iter()
                .for_each(|mates| settle(&mut frames, member, &mates));
        }
        let equations = Equations::new(&frames, &movable, Stage::Both, &newest.origin);
        let (solution, motions) =
            equations.solve(&level.mates.all.iter().collect::<Vec<_>>(), Stage::Both).map_err(in_mates_terms)?;
        let can_move =
            |motion: &&Motion| motion.unknowns.iter().any(|unknown| solution.movable.binary_search(unknown).is_ok());
        let members =
            equations.motions.iter().filter(can_move).map(|motion| level.members[motion.member].name.clone()).collect();
        let mates = &mut self.level().mates;
        (mates.solved, mates.freedom) = (mates.all.len(), Some(Freedom { count: solution.freedoms, members }));
        for (member, motion) in movable.into_iter().zip(motions) {
            let motion = motion * frames[member] * before[member].inverse();
            if !motion.abs_diff_eq(DAffine3::IDENTITY, 1e-12) {
                self.move_member(member, motion)?;
            }
        }
        Ok(())
    }

    /// Adds the freedoms of this assembly's mates to those of the whole. Locked members keep the ones that they had.
    pub(super) fn count_freedoms(&mut self) {
        let freedom = self.level().mates.freedom.take();
        self.freedoms.extend(freedom);
    }
}

fn in_mates_terms(error: Diagnostic) -> Diagnostic {
    let mut error = Diagnostic { hints: vec!["check the sizes of the parts and the faces that are mated; the first part, and any that was cut, cannot move".into()], ..error };
    error
        .labels
        .iter_mut()
        .filter(|label| !label.message.starts_with("in this"))
        .for_each(|label| label.message = "this mate".into());
    error.message = match error.code {
        Code::Conflict => "these mates cannot all hold".into(),
        _ => "no position was found that satisfies these mates".into(),
    };
    error
}
