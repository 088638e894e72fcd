//! The cubic spline through points, as Bézier segments, so that constraints and the solid see one curve.

use super::{Point2, Term};

/// A point's effect on a slope at least halves with each point in between, so this much overlap closes a spline to
/// rounding error.
const OVERLAP: usize = 48;

/// The natural spline with chord lengths as its parameter: no jump in curvature, and none at its free ends.
pub fn spline_segments<'g>(points: &[Point2<'g>], closed: bool) -> Vec<[Point2<'g>; 4]> {
    let count = points.len();
    let (first, segments) = if closed { (OVERLAP, count) } else { (0, count - 1) };
    let knots: Vec<Point2> =
        (0..segments + 1 + 2 * first).map(|index| points[(index + count * first - first) % count]).collect();
    let chords: Vec<Term> = knots.windows(2).map(|pair| (pair[1] - pair[0]).length()).collect();
    let secant = |index: usize| (knots[index + 1] - knots[index]) / chords[index];
    let one = chords[0].constant(1.0, super::Sort::NUMBER);

    // Row i of the tridiagonal system is `before * slope[i-1] + 2 * slope[i] + after * slope[i+1] = right`.
    let mut rows: Vec<(Term, Point2)> = vec![(one * 0.5, secant(0) * 1.5)];
    for index in 1..knots.len() {
        let (before, right) = match chords.get(index) {
            Some(&next) => {
                let before = next / (chords[index - 1] + next);
                (before, (secant(index - 1) * before + secant(index) * (one - before)) * 3.0)
            }
            None => (one, secant(index - 1) * 3.0),
        };
        let (last_after, last_right) = rows[index - 1];
        let pivot = one * 2.0 - before * last_after;
        rows.push(((one - before) / pivot, (right - last_right * before) / pivot));
    }
    let mut slopes: Vec<Point2> = rows.iter().map(|(_, right)| *right).collect();
    for index in (0..slopes.len() - 1).rev() {
        slopes[index] = slopes[index] - slopes[index + 1] * rows[index].0;
    }
    let segment = |index: usize| {
        let third = chords[index] * (1.0 / 3.0);
        [
            knots[index],
            knots[index] + slopes[index] * third,
            knots[index + 1] - slopes[index + 1] * third,
            knots[index + 1],
        ]
    };
    (first..first + segments).map(segment).collect()
}
