//! Triangles with a depth buffer, and lines with soft sides. Coordinates are in pixels from the top left.

use std::ops::Range;

use glam::{DVec2, DVec3};

/// The pixels whose centres lie between two coordinates.
fn pixels_between(low: f64, high: f64, count: usize) -> Range<usize> {
    (low - 0.5).ceil() as usize..((high - 0.5).ceil() as usize).min(count)
}

pub struct Surfaces {
    width: usize,
    height: usize,
    depths: Vec<f32>,
    /// Row by row; meaningless where nothing was drawn.
    samples: Vec<[u8; 3]>,
}

/// A quantity that changes evenly over a triangle.
struct Slope {
    at_origin: f64,
    per_x: f64,
    per_y: f64,
}

impl Slope {
    fn new([a, b, c]: [DVec3; 3], values: [f64; 3]) -> Self {
        let (u, v, along_u, along_v) = (b - a, c - a, values[1] - values[0], values[2] - values[0]);
        let area = u.x * v.y - u.y * v.x;
        let (per_x, per_y) = ((along_u * v.y - along_v * u.y) / area, (along_v * u.x - along_u * v.x) / area);
        Self { at_origin: values[0] - per_x * a.x - per_y * a.y, per_x, per_y }
    }

    fn at(&self, x: f64, y: f64) -> f64 {
        self.at_origin + self.per_x * x + self.per_y * y
    }
}

impl Surfaces {
    pub fn new(width: usize, height: usize, background: [u8; 3]) -> Self {
        Self { width, height, depths: vec![f32::MIN; width * height], samples: vec![background; width * height] }
    }

    pub fn row(&self, row: usize) -> &[[u8; 3]] {
        &self.samples[row * self.width..][..self.width]
    }

    /// Greater Z is nearer. `shade` is given the interpolated X and Y of `normals`, and the row.
    pub fn fill(&mut self, corners: [DVec3; 3], normals: [DVec3; 3], shade: impl Fn(f64, f64, usize) -> [u8; 3]) {
        let mut sorted = corners;
        sorted.sort_by(|a, b| a.y.total_cmp(&b.y));
        let [top, middle, bottom] = sorted;
        let depth = Slope::new(corners, corners.map(|corner| corner.z));
        let [right, up] = [0, 1].map(|axis| Slope::new(corners, normals.map(|normal| normal[axis])));
        for row in pixels_between(top.y, bottom.y, self.height) {
            let y = row as f64 + 0.5;
            let crossing = |from: DVec3, to: DVec3| from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y);
            let long = crossing(top, bottom);
            let short = if y < middle.y { crossing(top, middle) } else { crossing(middle, bottom) };
            let start = row * self.width;
            let (depths, samples) = (&mut self.depths[start..], &mut self.samples[start..]);
            for column in pixels_between(long.min(short), long.max(short), self.width) {
                let x = column as f64 + 0.5;
                let own = depth.at(x, y) as f32;
                if own > depths[column] {
                    (depths[column], samples[column]) = (own, shade(right.at(x, y), up.at(x, y), row));
                }
            }
        }
    }
}

/// How much of each pixel lines cover, from 0 to 1.
pub struct Ink {
    width: usize,
    height: usize,
    pub coverage: Vec<f32>,
}

impl Ink {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, coverage: vec![0.0; width * height] }
    }

    pub fn stroke(&mut self, [start, end]: [DVec2; 2], thickness: f64, opacity: f64) {
        let (reach, run) = (thickness / 2.0 + 0.5, end - start);
        let length_squared = run.length_squared().max(1e-12);
        for row in pixels_between(start.y.min(end.y) - reach, start.y.max(end.y) + reach, self.height) {
            let y = row as f64 + 0.5 - start.y;
            let crossing = |y: f64, level: f64| run.x * if run.y == 0.0 { level } else { (y / run.y).clamp(0.0, 1.0) };
            let (a, b) = (start.x + crossing(y - reach, 0.0), start.x + crossing(y + reach, 1.0));
            for column in pixels_between(a.min(b) - reach, a.max(b) + reach, self.width) {
                let x = column as f64 + 0.5 - start.x;
                let along = ((x * run.x + y * run.y) / length_squared).clamp(0.0, 1.0);
                let (off_x, off_y) = (x - run.x * along, y - run.y * along);
                let covered = (reach - (off_x * off_x + off_y * off_y).sqrt()).min(1.0) * opacity;
                let known = &mut self.coverage[row * self.width + column];
                *known = known.max(covered as f32);
            }
        }
    }
}
