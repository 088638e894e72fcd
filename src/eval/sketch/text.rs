//! Text as outlines.

use ttf_parser::{Face, OutlineBuilder};

use super::super::Evaluator;
use super::super::value::Given;
use super::figure::{Figure, Piece};
use super::unfit;
use crate::check::CurveKind;
use crate::diagnostic::{Result, Span};
use crate::model::{Curve, Point2, Sort};

/// The control points of each piece, in the font's units.
#[derive(Default)]
struct Outlines {
    pen: f64,
    first: [f64; 2],
    last: [f64; 2],
    pieces: Vec<Vec<[f64; 2]>>,
}

impl Outlines {
    fn add(&mut self, points: &[[f32; 2]]) {
        let placed = points.iter().map(|[x, y]| [self.pen + f64::from(*x), f64::from(*y)]);
        let mut piece: Vec<[f64; 2]> = [self.last].into_iter().chain(placed).collect();
        piece.dedup();
        self.last = piece[piece.len() - 1];
        self.pieces.extend((piece.len() > 1).then_some(piece));
    }
}

impl OutlineBuilder for Outlines {
    fn move_to(&mut self, x: f32, y: f32) {
        self.first = [self.pen + f64::from(x), f64::from(y)];
        self.last = self.first;
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add(&[[x, y]]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.add(&[[x1, y1], [x, y]]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.add(&[[x1, y1], [x2, y2], [x, y]]);
    }

    fn close(&mut self) {
        self.pieces.extend((self.last != self.first).then(|| vec![self.last, self.first]));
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
        let mut outlines = Outlines::default();
        for character in content.chars() {
            let missing = || {
                unfit(
                    &format!("the font has no character {character:?}"),
                    "use another `font`, and one `text` for each line",
                    args[0].span,
                )
            };
            let glyph = face.glyph_index(character).ok_or_else(missing)?;
            face.outline_glyph(glyph, &mut outlines);
            outlines.pen += f64::from(face.glyph_hor_advance(glyph).unwrap_or(0));
        }
        let capital = face.glyph_index('H').and_then(|glyph| face.glyph_bounding_box(glyph)).map(|bounds| bounds.y_max);
        let capital = f64::from(capital.or(face.capital_height()).unwrap_or(face.ascender()).max(1));
        let [left, bottom] = if is_centered { [outlines.pen / 2.0, capital / 2.0] } else { [0.0; 2] };
        let scaled = |value: f64| height * height.constant(value / capital, Sort::NUMBER);
        let piece = |points: &Vec<[f64; 2]>| {
            let points: Vec<Point2> =
                points.iter().map(|[x, y]| Point2 { x: scaled(x - left), y: scaled(y - bottom) }).collect();
            match points[..] {
                [start, end] => Piece::line(start, end),
                _ => Curve::Bezier { points: points.into_iter().map(Point2::scalars).collect() }.into(),
            }
        };
        Ok(Figure::new(CurveKind::Curve, outlines.pieces.iter().map(piece).collect()))
    }
}
