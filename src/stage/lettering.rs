//! Writes a line of text into a picture, by filling the outlines of the built-in bold font.

use std::sync::LazyLock;

use image::RgbaImage;
use nalgebra::Vector2;
use ttf_parser::{Face, OutlineBuilder};
use understudy_model::Colour;

/// A curve is drawn as this many straight edges, which look smooth at the size of a card.
const EDGES_PER_CURVE: usize = 8;
/// Each row of pixels is crossed by this many scanlines, which smooths the edges that are nearly level.
const SCANLINES_PER_ROW: usize = 4;

static FONT: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::bold(), 0).expect("the built-in font is valid"));

type Position = Vector2<f32>;

/// Whether the font has every character of a text.
pub fn can_write(text: &str) -> bool {
    text.chars().all(|character| FONT.glyph_index(character).is_some())
}

/// Writes `text` about `centre`, as large as fits in `room`. Both are in pixels, across and then down.
pub fn write(picture: &mut RgbaImage, text: &str, centre: [f32; 2], room: [f32; 2], ink: Colour) {
    let mut outline = Outline::default();
    for glyph in text.chars().filter_map(|character| FONT.glyph_index(character)) {
        FONT.outline_glyph(glyph, &mut outline);
        outline.width += f32::from(FONT.glyph_hor_advance(glyph).unwrap_or_default());
    }
    let [room_width, room_height] = room;
    let scale = (room_width / outline.width.max(1.0)).min(room_height / f32::from(FONT.height()));
    let middle = Position::new(outline.width, f32::from(FONT.ascender() + FONT.descender())) / 2.0;
    // The font's Y points up.
    let to_pixels =
        |point: Position| Position::from(centre) + (point - middle).component_mul(&Position::new(scale, -scale));
    let edges: Vec<[Position; 2]> = outline.edges.iter().map(|edge| edge.map(to_pixels)).collect();

    let [_, centre_y] = centre;
    let first_row = (centre_y - room_height / 2.0) as u32;
    let end_row = ((centre_y + room_height / 2.0).ceil() as u32).min(picture.height());
    for row in first_row..end_row {
        for (column, coverage) in (0..).zip(row_coverage(&edges, row, picture.width())) {
            if coverage > 0.0 {
                blend(&mut picture[(column, row)].0, ink, coverage.min(1.0));
            }
        }
    }
}

/// Lays ink over a pixel whose alpha is premultiplied. `coverage` is from 0 to 1.
pub fn blend(pixel: &mut [u8; 4], [red, green, blue]: Colour, coverage: f32) {
    if coverage >= 1.0 {
        *pixel = [red, green, blue, 255];
        return;
    }
    for (channel, ink) in pixel.iter_mut().zip([red, green, blue, 255]) {
        *channel = (f32::from(ink) * coverage + f32::from(*channel) * (1.0 - coverage)).round() as u8;
    }
}

/// The share of each pixel of a row that lies inside the edges, by the non-zero winding rule.
fn row_coverage(edges: &[[Position; 2]], row: u32, width: u32) -> Vec<f32> {
    let mut coverage = vec![0.0; width as usize];
    for scanline in 0..SCANLINES_PER_ROW {
        let y = row as f32 + (scanline as f32 + 0.5) / SCANLINES_PER_ROW as f32;
        let mut crossings: Vec<(f32, i32)> = edges.iter().filter_map(|edge| crossing(edge, y)).collect();
        crossings.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let mut winding = 0;
        for (&(left, direction), &(right, _)) in crossings.iter().zip(crossings.iter().skip(1)) {
            winding += direction;
            if winding == 0 {
                continue;
            }
            for (column, covered) in coverage.iter_mut().enumerate().take(right.ceil() as usize).skip(left as usize) {
                let overlap = right.min(column as f32 + 1.0) - left.max(column as f32);
                *covered += overlap / SCANLINES_PER_ROW as f32;
            }
        }
    }
    coverage
}

/// The X at which an edge crosses a level line, and 1 or -1 for its direction.
fn crossing([from, to]: &[Position; 2], y: f32) -> Option<(f32, i32)> {
    if (from.y <= y) == (to.y <= y) {
        return None;
    }
    let x = from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y);
    Some((x, if to.y > from.y { 1 } else { -1 }))
}

/// The glyphs of a line as straight edges, in the font's units.
#[derive(Default)]
struct Outline {
    edges: Vec<[Position; 2]>,
    /// The width of the glyphs so far, which is where the next begins.
    width: f32,
    contour_start: Position,
    pen: Position,
}

impl Outline {
    fn place(&self, x: f32, y: f32) -> Position {
        Position::new(self.width + x, y)
    }

    fn add_edge(&mut self, to: Position) {
        self.edges.push([self.pen, to]);
        self.pen = to;
    }

    /// Adds the Bézier curve with these control points, by de Casteljau's algorithm.
    fn add_curve(&mut self, controls: &[Position]) {
        for step in 1..=EDGES_PER_CURVE {
            let along = step as f32 / EDGES_PER_CURVE as f32;
            let mut points = controls.to_vec();
            while points.len() > 1 {
                points = points.windows(2).map(|pair| pair[0].lerp(&pair[1], along)).collect();
            }
            self.add_edge(points[0]);
        }
    }
}

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.pen = self.place(x, y);
        self.contour_start = self.pen;
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add_edge(self.place(x, y));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.add_curve(&[self.pen, self.place(x1, y1), self.place(x, y)]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.add_curve(&[self.pen, self.place(x1, y1), self.place(x2, y2), self.place(x, y)]);
    }

    fn close(&mut self) {
        self.add_edge(self.contour_start);
    }
}
