//! Convex regions in a grid, and which parts of a line they cover.

use std::ops::Range;

use glam::{DVec2, DVec3, Vec3Swizzles};

/// The points where `normal · point + offset` is not negative.
#[derive(Clone, Copy)]
struct HalfSpace {
    normal: DVec3,
    offset: f64,
}

impl HalfSpace {
    /// Reaches `margin` beyond the plane through `point`.
    fn new(point: DVec3, normal: DVec3, margin: f64) -> Self {
        Self { normal, offset: margin - normal.dot(point) }
    }

    fn height(&self, point: &DVec3) -> f64 {
        self.normal.x * point.x + self.normal.y * point.y + self.normal.z * point.z + self.offset
    }
}

pub struct Region {
    sides: [HalfSpace; 4],
    least: DVec2,
    greatest: DVec2,
    /// If given, only lines in about this direction are covered.
    heading: Option<DVec2>,
}

impl Region {
    /// What lies more than `depth` behind a triangle that faces the viewer. `margin` closes the cracks between two.
    pub fn behind([a, b, c]: [DVec3; 3], normal: DVec3, margin: f64, depth: f64) -> Self {
        let side =
            |from: DVec3, to: DVec3| HalfSpace::new(from, (to - from).xy().perp().normalize().extend(0.0), margin);
        Self {
            sides: [side(a, b), side(b, c), side(c, a), HalfSpace::new(a, -normal, -depth)],
            least: a.min(b).min(c).xy() - margin,
            greatest: a.max(b).max(c).xy() + margin,
            heading: None,
        }
    }

    /// What would be drawn over a line.
    pub fn along([start, end]: [DVec2; 2], margin: f64) -> Self {
        let heading = (end - start).normalize();
        let side = |point: DVec2, normal: DVec2, margin| HalfSpace::new(point.extend(0.0), normal.extend(0.0), margin);
        let across = heading.perp();
        Self {
            sides: [
                side(start, across, margin),
                side(start, -across, margin),
                side(start, heading, 0.0),
                side(end, -heading, 0.0),
            ],
            least: start.min(end) - margin,
            greatest: start.max(end) + margin,
            heading: Some(heading),
        }
    }

    fn clip(&self, [start, end]: &[DVec3; 2], heading: DVec2) -> Option<Range<f64>> {
        const WIDEST_ANGLE: f64 = 0.3;
        let mut inside = 0.0..1.0_f64;
        for side in &self.sides {
            let (from, to) = (side.height(start), side.height(end));
            match (from < 0.0, to < 0.0) {
                (true, true) => return None,
                (true, false) => inside.start = inside.start.max(from / (from - to)),
                (false, true) => inside.end = inside.end.min(from / (from - to)),
                (false, false) => {}
            }
        }
        let is_parallel = self.heading.is_none_or(|own| own.perp_dot(heading).abs() < WIDEST_ANGLE);
        (inside.start < inside.end && is_parallel).then_some(inside)
    }
}

pub struct Cover {
    origin: DVec2,
    cell_size: DVec2,
    /// The number of cells along each axis.
    side: usize,
    cells: Vec<Vec<usize>>,
    regions: Vec<Region>,
    /// For each region, the last question that met it.
    met: Vec<usize>,
    questions: usize,
}

impl Cover {
    pub fn new(origin: DVec2, size: DVec2, expected_regions: usize) -> Self {
        let side = expected_regions.isqrt().clamp(1, 256);
        let cells = vec![Vec::new(); side * side];
        Self { origin, cell_size: size / side as f64, side, cells, regions: Vec::new(), met: Vec::new(), questions: 0 }
    }

    fn cells_under(&self, least: DVec2, greatest: DVec2) -> impl Iterator<Item = usize> + use<> {
        let side = self.side;
        let cell =
            |point: DVec2| ((point - self.origin) / self.cell_size).to_array().map(|at| (at as usize).min(side - 1));
        let ([left, bottom], [right, top]) = (cell(least), cell(greatest));
        (bottom..top + 1).flat_map(move |row| row * side + left..row * side + right + 1)
    }

    pub fn add(&mut self, region: Region) {
        for cell in self.cells_under(region.least, region.greatest) {
            self.cells[cell].push(self.regions.len());
        }
        self.regions.push(region);
        self.met.push(0);
    }

    /// The parts of a line that nothing covers, in order, as fractions of it. Where some of it is covered and some
    /// is not, no stretch of either kind is shorter than `shortest`.
    pub fn open_parts(&mut self, line: [DVec3; 2], shortest: f64) -> Vec<Range<f64>> {
        self.questions += 1;
        let [start, end] = line.map(DVec3::xy);
        let (heading, least) = ((end - start).normalize_or_zero(), (shortest / start.distance(end)).min(0.4));
        let mut open = Vec::from([0.0..1.0; 1]);
        for cell in self.cells_under(start.min(end), start.max(end)) {
            for &index in &self.cells[cell] {
                if std::mem::replace(&mut self.met[index], self.questions) == self.questions {
                    continue;
                }
                let Some(covered) = self.regions[index].clip(&line, heading) else { continue };
                let remains = |part: &Range<f64>| {
                    [part.start..part.end.min(covered.start), part.start.max(covered.end)..part.end]
                };
                open = open.iter().flat_map(remains).filter(|part| part.end - part.start > least).collect();
                if open.is_empty() {
                    return open;
                }
            }
        }
        let covered: Vec<_> = complement(&open).into_iter().filter(|part| part.end - part.start > least).collect();
        complement(&covered)
    }
}

/// The rest of `0..1`.
pub fn complement(parts: &[Range<f64>]) -> Vec<Range<f64>> {
    let starts = [0.0].into_iter().chain(parts.iter().map(|part| part.end));
    let ends = parts.iter().map(|part| part.start).chain([1.0]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|part| !part.is_empty()).collect()
}
