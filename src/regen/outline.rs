//! Curves joined into chains, and closed chains nested into regions.

use glam::{DAffine3, DVec2};

use super::contour::{Contour, Stroke, TOUCHING};
use super::naming::Lineage;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::kernel::{self, Kernel, Shape};
use crate::units::rounded;

/// Curves that each start where the one before ends.
#[derive(Clone, Debug)]
pub struct Chain {
    pub contours: Vec<Contour>,
    /// With the position of the contour that each belongs to.
    pub strokes: Vec<(usize, Stroke)>,
}

/// All its loops run counter-clockwise.
#[derive(Clone, Debug)]
pub struct Region {
    pub outer: Chain,
    pub holes: Vec<Chain>,
}

fn shown(point: DVec2) -> String {
    format!("({}, {}) mm", rounded(point.x, 7), rounded(point.y, 7))
}

impl Chain {
    pub fn new(contours: Vec<Contour>) -> Self {
        let strokes = contours
            .iter()
            .enumerate()
            .flat_map(|(index, contour)| contour.strokes().into_iter().map(move |stroke| (index, stroke)));
        Self { strokes: strokes.collect(), contours }
    }

    pub fn strokes(&self) -> impl Iterator<Item = Stroke> {
        self.strokes.iter().map(|(_, stroke)| *stroke)
    }

    pub fn ends(&self) -> [DVec2; 2] {
        [self.contours[0].ends()[0], self.contours[self.contours.len() - 1].ends()[1]]
    }

    pub fn is_closed(&self) -> bool {
        self.ends()[0].distance(self.ends()[1]) < TOUCHING
    }

    pub fn reversed(mut self) -> Self {
        self.contours.reverse();
        self.contours.iter_mut().for_each(Contour::reverse);
        Self::new(self.contours)
    }

    fn area(&self) -> f64 {
        self.strokes().map(Stroke::area).sum()
    }

    fn encloses(&self, point: DVec2) -> bool {
        self.strokes().map(|stroke| stroke.winding(point)).sum::<f64>().abs() > 3.0
    }

    pub fn wire(&self, kernel: &Kernel, plane: DAffine3) -> kernel::Result<Shape> {
        kernel.wire(
            &self
                .contours
                .iter()
                .map(|contour| contour.edges(kernel, plane))
                .collect::<kernel::Result<Vec<_>>>()?
                .concat(),
        )
    }
}

impl Region {
    pub fn loops(&self) -> impl Iterator<Item = &Chain> {
        [&self.outer].into_iter().chain(&self.holes)
    }

    pub fn face(&self, kernel: &Kernel, plane: DAffine3) -> kernel::Result<Shape> {
        let holes = self.holes.iter().map(|hole| hole.wire(kernel, plane)).collect::<kernel::Result<Vec<_>>>()?;
        kernel.face(&self.outer.wire(kernel, plane)?, &holes)
    }

    /// The curve nearest to `point`, with its distance.
    pub fn nearest(&self, point: DVec2) -> (f64, &Lineage) {
        let all = self.loops().flat_map(|chain| {
            chain.strokes.iter().map(move |(index, stroke)| (stroke.distance(point), &chain.contours[*index].lineage))
        });
        all.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::MAX, &Lineage::Nothing))
    }
}

/// Joins curves at their ends, in any order and direction. They may not branch, cross or touch.
pub fn chains(contours: Vec<Contour>) -> Result<Vec<Chain>> {
    // End `e` is end `e % 2` of contour `e / 2`. A slanted order keeps the ends of a grid apart.
    let points: Vec<DVec2> = contours.iter().flat_map(Contour::ends).collect();
    let key = |end: usize| points[end].dot(DVec2::new(0.8, 0.6));
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|a, b| key(*a).total_cmp(&key(*b)));
    let mut partner: Vec<Option<usize>> = vec![None; points.len()];
    for (position, &end) in order.iter().enumerate() {
        let close = order[position + 1..].iter().take_while(|other| key(**other) - key(end) < TOUCHING);
        for &other in close.filter(|other| points[**other].distance(points[end]) < TOUCHING) {
            if let Some(third) = partner[end].replace(other).or(partner[other].replace(end)) {
                let error =
                    Diagnostic::new(Code::Profile, format!("more than two curves meet at {}", shown(points[end])));
                let error = [end, other, third]
                    .into_iter()
                    .fold(error, |error, end| error.label(contours[end / 2].span, "this curve"));
                return Err(
                    error.hint("a profile cannot branch; make a curve a `guide`, or remove one that is drawn twice")
                );
            }
        }
    }
    let mut left: Vec<Option<Contour>> = contours.into_iter().map(Some).collect();
    let loose_ends = (0..points.len()).filter(|end| partner[*end].is_none());
    let mut chains = Vec::new();
    for first in loose_ends.chain((0..points.len()).step_by(2)) {
        let (mut next, mut joined) = (Some(first), Vec::new());
        while let Some((end, mut contour)) = next.and_then(|end| Some((end, left[end / 2].take()?))) {
            if end % 2 == 1 {
                contour.reverse();
            }
            contour.start_at(points[partner[end].unwrap_or(end)]);
            joined.push(contour);
            next = partner[end ^ 1];
        }
        chains.extend((!joined.is_empty()).then(|| Chain::new(joined)));
    }
    check_apart(&chains)?;
    Ok(chains)
}

fn check_apart(chains: &[Chain]) -> Result<()> {
    struct Boxed<'c> {
        chain: &'c Chain,
        position: usize,
        least: DVec2,
        greatest: DVec2,
    }
    let mut all = Vec::new();
    for chain in chains {
        for (position, stroke) in chain.strokes().enumerate() {
            let reach = |sign: f64| DVec2::new(stroke.reach(DVec2::X * sign), stroke.reach(DVec2::Y * sign)) * sign;
            all.push(Boxed { chain, position, least: reach(-1.0) - TOUCHING, greatest: reach(1.0) + TOUCHING });
        }
    }
    all.sort_by(|a, b| a.least.x.total_cmp(&b.least.x));
    for (index, a) in all.iter().enumerate() {
        let beside = all[index + 1..].iter().take_while(|b| b.least.x <= a.greatest.x);
        for b in beside.filter(|b| b.least.y <= a.greatest.y && a.least.y <= b.greatest.y) {
            let [(first, own), (second, other)] = [a, b].map(|boxed| boxed.chain.strokes[boxed.position]);
            let follows = |a: &Boxed, b: &Boxed| {
                std::ptr::eq(a.chain, b.chain) && (a.position + 1) % a.chain.strokes.len() == b.position
            };
            let is_joint = |point: DVec2| {
                (follows(a, b) && point.distance(own.end) < 1e-3) || (follows(b, a) && point.distance(own.start) < 1e-3)
            };
            if let Some(point) = own.contacts(other).find(|point| !is_joint(*point)) {
                return Err(Diagnostic::new(Code::Profile, format!("the curves cross or touch at {}", shown(point)))
                    .label(a.chain.contours[first].span, "this curve")
                    .label(b.chain.contours[second].span, "and this one")
                    .hint("curves may meet only at their ends; to join shapes that overlap, make a solid of each and `add` both"));
            }
        }
    }
    Ok(())
}

/// A loop inside another is a hole, and one inside a hole is material again.
pub fn regions(chains: Vec<Chain>) -> Result<Vec<Region>> {
    if let Some(open) = chains.iter().find(|chain| !chain.is_closed()) {
        let [start, end] = open.ends();
        return Err(Diagnostic::new(Code::Profile, "the profile is not closed")
            .label(open.contours[0].span, format!("nothing meets this curve at {}", shown(start)))
            .label(open.contours[open.contours.len() - 1].span, format!("nothing meets this curve at {}", shown(end)))
            .hint(format!("join {} to {}, or make the curves a `guide`", shown(end), shown(start))));
    }
    let mut loops: Vec<(f64, Chain)> = chains
        .into_iter()
        .map(|chain| (chain.area().abs(), if chain.area() < 0.0 { chain.reversed() } else { chain }))
        .collect();
    loops.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut regions: Vec<Region> = Vec::new();
    for (_, chain) in loops {
        let point = chain.ends()[0];
        match regions.iter_mut().rfind(|region| region.outer.encloses(point)) {
            Some(region) if !region.holes.iter().any(|hole| hole.encloses(point)) => region.holes.push(chain),
            _ => regions.push(Region { outer: chain, holes: Vec::new() }),
        }
    }
    Ok(regions)
}
