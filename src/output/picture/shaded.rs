//! A shaded PNG with edges and silhouettes.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::raster::{Ink, Surfaces};
use super::{Subject, View};
use crate::diagnostic::Result;
use crate::output::encoding_failed;

/// In pixels, at a scale of 1.
const SIZE: [usize; 2] = [320, 240];
/// The share of the picture's width or height that the part takes.
const FILL: f64 = 0.88;
const PAPER: [u8; 3] = [255; 3];
const INK: [f32; 3] = [28.0, 34.0, 44.0];
/// Keeps a slanted view from 45° and 30°, where the edges of cubes and nuts would coincide.
const SLANT: DVec3 = DVec3::new(0.78, 1.0, 0.76);

/// The brightness for each normal that faces the viewer, by its X and Y, since a table is far quicker than the sum.
struct Lighting(Vec<f32>);

impl Lighting {
    const STEPS: usize = 401;
    const MIDDLE: f64 = (Self::STEPS / 2) as f64;

    fn new() -> Self {
        let (key, fill) = (DVec3::new(-0.45, 0.62, 0.64).normalize(), DVec3::new(0.8, -0.1, 0.6).normalize());
        let gleam = (key + DVec3::Z * 1.6).normalize();
        let brightness = |cell: usize| {
            let flat = DVec2::new((cell % Self::STEPS) as f64, (cell / Self::STEPS) as f64) / Self::MIDDLE - 1.0;
            let normal = flat.extend((1.0 - flat.length_squared()).max(0.0).sqrt()).normalize();
            let wrapped = |light: DVec3| ((normal.dot(light) + 1.0) / 2.0).powi(2);
            (0.42 + 0.68 * wrapped(key) + 0.12 * wrapped(fill) + 0.14 * normal.dot(gleam).max(0.0).powi(24)) as f32
        };
        Self((0..Self::STEPS * Self::STEPS).map(brightness).collect())
    }
}

impl View<'_> {
    fn pixel(&self, [width, height]: [usize; 2]) -> impl Fn(DVec2) -> DVec2 {
        let picture = DVec2::new(width as f64, height as f64);
        let (scale, center) = ((picture / self.size()).min_element() * FILL, self.center());
        move |point| picture / 2.0 + (point - center) * DVec2::new(scale, -scale)
    }

    /// With two samples for a pixel in each direction.
    fn surfaces(&self, size @ [width, height]: [usize; 2]) -> Surfaces {
        let (mut surfaces, pixel, lighting) =
            (Surfaces::new(width * 2, height * 2, PAPER), self.pixel(size), Lighting::new());
        let table = lighting.0.as_slice();
        let step = |part: f64| {
            if part < 1.0 { (part * Lighting::MIDDLE + Lighting::MIDDLE + 0.5) as usize } else { Lighting::STEPS - 1 }
        };
        for triangle in &self.subject.triangles {
            let vertices = triangle.corners.map(|corner| self.vertices[corner]);
            let [a, b, c] = vertices.map(|vertex| (pixel(vertex.position.xy()) * 2.0).extend(vertex.position.z));
            let [red, green, blue] = triangle.color.map(f32::from);
            // Rows count downwards, which turns the winding round.
            if (b - a).xy().perp_dot((c - a).xy()) < 0.0 {
                surfaces.fill([a, b, c], vertices.map(|vertex| vertex.normal), |right, up, row| {
                    // A fall of light down the picture tells parallel faces apart.
                    let light =
                        table[step(up) * Lighting::STEPS + step(right)] * (1.05 - 0.05 * row as f32 / height as f32);
                    [(red * light) as u8, (green * light) as u8, (blue * light) as u8]
                });
            }
        }
        surfaces
    }

    fn ink(&self, size @ [width, height]: [usize; 2]) -> Ink {
        let (mut ink, pixel, lines) = (Ink::new(width, height), self.pixel(size), self.lines());
        lines.smooth.iter().for_each(|line| ink.stroke(line.map(&pixel), 1.2, 0.4));
        lines.visible.iter().for_each(|line| ink.stroke(line.map(&pixel), 1.7, 1.0));
        ink
    }
}

pub fn shaded(subject: &Subject, sides: DVec3, scale: usize) -> Result<Vec<u8>> {
    let (view, size @ [width, height]) = (subject.seen_from(sides * SLANT), SIZE.map(|side| side * scale));
    let (surfaces, ink) = (view.surfaces(size), view.ink(size));
    let mut pixels = vec![[0; 3]; width * height];
    for (row, (pixels, coverage)) in pixels.chunks_mut(width).zip(ink.coverage.chunks(width)).enumerate() {
        let (upper, lower) = (surfaces.row(row * 2), surfaces.row(row * 2 + 1));
        for column in 0..width {
            let [a, b, c, d] = [upper[column * 2], upper[column * 2 + 1], lower[column * 2], lower[column * 2 + 1]];
            let mixed = |channel: usize| {
                let mean = (a[channel] as f32 + b[channel] as f32 + c[channel] as f32 + d[channel] as f32) / 4.0;
                (mean + (INK[channel] - mean) * coverage[column] + 0.5) as u8
            };
            pixels[column] = [mixed(0), mixed(1), mixed(2)];
        }
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header().map_err(encoding_failed)?;
    writer.write_image_data(pixels.as_flattened()).and_then(|()| writer.finish()).map_err(encoding_failed)?;
    Ok(bytes)
}
