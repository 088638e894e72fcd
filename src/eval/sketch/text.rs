//! Text as outlines.

use glam::DVec2;
use ttf_parser::{Face, OutlineBuilder};

use super::super::Evaluator;
use super::super::value::Given;
use super::figure::{Figure, Piece};
use super::unfit;
use crate::check::CurveKind;
use crate::diagnostic::{Result, Span};
use crate::model::{Curve, Point2, Sort};

/// The least room between two outlines, as a share of the font's size. Outlines that touch make no profile.
const ROOM: f64 = 0.02;

/// A closed outline: the control points of each piece, in the font's units.
#[derive(Default)]
struct Outline(Vec<Vec<DVec2>>);

impl Outline {
    fn extent(&self) -> [DVec2; 2] {
        let points = || self.0.iter().flatten().copied();
        [points().fold(DVec2::MAX, DVec2::min), points().fold(DVec2::MIN, DVec2::max)]
    }

    fn shift(&mut self, by: DVec2) {
        self.0.iter_mut().flatten().for_each(|point| *point += by);
    }
}

#[derive(Default)]
struct Glyph {
    last: DVec2,
    outlines: Vec<Outline>,
}

impl Glyph {
    fn add(&mut self, points: impl IntoIterator<Item = DVec2>) {
        let mut piece: Vec<DVec2> = [self.last].into_iter().chain(points).collect();
        piece.dedup();
        self.last = piece[piece.len() - 1];
        if let Some(outline) = self.outlines.last_mut().filter(|_| piece.len() > 1) {
            outline.0.push(piece);
        }
    }

    /// A cedilla or an ogonek is drawn into its letter.
    fn lower_marks(&mut self, room: f64) {
        let extents: Vec<[DVec2; 2]> = self.outlines.iter().map(Outline::extent).collect();
        for (outline, [least, greatest]) in self.outlines.iter_mut().zip(&extents) {
            let overlaps = extents.iter().filter(|[other, _]| other.y > least.y).map(|[other, _]| greatest.y - other.y);
            if let Some(overlap) =
                overlaps.filter(|overlap| (0.0..3.0 * room).contains(overlap) && least.y < -room).reduce(f64::max)
            {
                outline.shift(DVec2::NEG_Y * (overlap + room / 2.0));
            }
        }
    }
}

fn point(x: f32, y: f32) -> DVec2 {
    DVec2::new(x.into(), y.into())
}

impl OutlineBuilder for Glyph {
    fn move_to(&mut self, x: f32, y: f32) {
        self.last = point(x, y);
        self.outlines.push(Outline::default());
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add([point(x, y)]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.add([point(x1, y1), point(x, y)]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.add([point(x1, y1), point(x2, y2), point(x, y)]);
    }

    fn close(&mut self) {
        self.add(self.outlines.last().and_then(|outline| Some(outline.0.first()?[0])));
    }
}

impl Evaluator<'_> {
    pub(super) fn text(&mut self, args: &[Given], span: Span) -> Result<Figure> {
        let (content, font) = (args[0].value.text(span)?, args[2].value.text(span)?);
        let height = self.positive(&args[1], "the height of text")?;
        let is_centered = self.force(self.term(&args[3])?.scalar, args[3].span)? == 1.0;
        self.spend(300 * content.len(), span)?;
        let importer = self.checked.program.module_of(args[2].span.file).map_or("", |module| &module.key);
        let bytes = match &**font {
            "" => std::borrow::Cow::Borrowed(dejavu::sans::regular()),
            path => self.library.file(importer, path).map_err(|error| error.label(args[2].span, "this font"))?.into(),
        };
        let face = Face::parse(&bytes, 0).map_err(|error| {
            unfit(&format!("this font cannot be read: {error}"), "use a TrueType or OpenType file", args[2].span)
        })?;
        let (room, mut outlines) = (ROOM * f64::from(face.units_per_em()), Vec::new());
        let (mut pen, mut reached) = (0.0_f64, f64::MIN);
        for character in content.chars() {
            let missing = || {
                unfit(
                    &format!("the font has no character {character:?}"),
                    "use another `font`, and one `text` for each line",
                    args[0].span,
                )
            };
            let glyph = face.glyph_index(character).ok_or_else(missing)?;
            let mut drawn = Glyph::default();
            if let Some(bounds) = face.outline_glyph(glyph, &mut drawn) {
                pen = pen.max(reached + room - f64::from(bounds.x_min));
                reached = pen + f64::from(bounds.x_max);
            }
            drawn.lower_marks(room);
            drawn.outlines.iter_mut().for_each(|outline| outline.shift(DVec2::X * pen));
            outlines.append(&mut drawn.outlines);
            pen += f64::from(face.glyph_hor_advance(glyph).unwrap_or(0));
        }
        let capital = face.glyph_index('H').and_then(|glyph| face.glyph_bounding_box(glyph)).map(|bounds| bounds.y_max);
        let capital = f64::from(capital.or(face.capital_height()).unwrap_or(face.ascender()).max(1));
        let [left, bottom] = if is_centered { [pen / 2.0, capital / 2.0] } else { [0.0; 2] };
        let scaled = |value: f64| height * height.constant(value / capital, Sort::NUMBER);
        let piece = |points: &Vec<DVec2>| {
            let points: Vec<Point2> =
                points.iter().map(|own| Point2 { x: scaled(own.x - left), y: scaled(own.y - bottom) }).collect();
            match points[..] {
                [start, end] => Piece::line(start, end),
                _ => Curve::Bezier { points: points.into_iter().map(Point2::scalars).collect() }.into(),
            }
        };
        Ok(Figure::new(CurveKind::Curve, outlines.iter().flat_map(|outline| &outline.0).map(piece).collect()))
    }
}
