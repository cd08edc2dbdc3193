//! Draws text, rectangles, lines and pictures on one page of a PDF, through the `krilla` library.
//!
//! All lengths are in millimetres, and a position is `[x, y]`, measured right and down from the page's top left corner.

use anyhow::{Context, Result, anyhow};
use image::RgbaImage;
use krilla::{
    color::rgb,
    geom::{PathBuilder, Point, Rect, Size, Transform},
    image::Image,
    paint::{Fill, Stroke},
    surface::Surface,
    text::{Font, TextDirection},
};
use understudy_model::Colour;
use understudy_pictures::{encode_jpeg, flatten};

pub const BLACK: Colour = [0; 3];
/// For text of less importance.
pub const DARK_GREY: Colour = [105; 3];
/// For rules and cutting lines.
pub const LIGHT_GREY: Colour = [190; 3];
pub const WHITE: Colour = [255; 3];

/// The thickness of the line around a rectangle.
const OUTLINE_MM: f32 = 0.2;
/// Pictures are embedded as JPEGs of this quality out of 100, which trades the file's size against visible blocks.
const JPEG_QUALITY: u8 = 88;
/// Longer text cannot fit on a line. It is cut here first, because shortening it a character at a time is slow.
const MAX_LINE_CHARACTERS: usize = 400;
/// The width that is assumed for a character that the font lacks, as a share of the font's size.
const MISSING_GLYPH_WIDTH: f32 = 0.6;

/// A rectangle on the page.
#[derive(Clone, Copy)]
pub struct Area {
    pub left: f32,
    pub top: f32,
    pub width: f32,
    pub height: f32,
}

/// Which point of a line of text is put at the position that is given for it.
#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Centre,
    Right,
}

impl Align {
    /// The share of the text's width that lies to the left of its position.
    fn share_to_left(self) -> f32 {
        match self {
            Self::Left => 0.0,
            Self::Centre => 0.5,
            Self::Right => 1.0,
        }
    }
}

#[derive(Clone, Copy)]
pub struct TextStyle {
    pub size_mm: f32,
    pub is_bold: bool,
    pub colour: Colour,
    pub align: Align,
}

impl TextStyle {
    pub const PLAIN: Self = Self { size_mm: 3.2, is_bold: false, colour: BLACK, align: Align::Left };
    pub const BOLD: Self = Self { is_bold: true, ..Self::PLAIN };
    pub const GREY: Self = Self { colour: DARK_GREY, ..Self::PLAIN };
    pub const SMALL: Self = Self { size_mm: 2.6, ..Self::GREY };
}

/// One font file, parsed both for drawing and for measuring.
struct Typeface {
    font: Font,
    metrics: ttf_parser::Face<'static>,
}

impl Typeface {
    fn parse(data: &'static [u8]) -> Option<Self> {
        let index_in_file = 0;
        let font = Font::new(data.into(), index_in_file)?;
        let metrics = ttf_parser::Face::parse(data, index_in_file).ok()?;
        Some(Self { font, metrics })
    }

    /// The width of a line of text, without kerning.
    fn width_mm(&self, text: &str, size_mm: f32) -> f32 {
        size_mm * text.chars().map(|character| self.advance(character)).sum::<f32>()
    }

    /// A character's width, as a share of the font's size.
    fn advance(&self, character: char) -> f32 {
        let glyph = self.metrics.glyph_index(character);
        match glyph.and_then(|glyph| self.metrics.glyph_hor_advance(glyph)) {
            Some(units) => f32::from(units) / f32::from(self.metrics.units_per_em()),
            None => MISSING_GLYPH_WIDTH,
        }
    }

    /// Makes text into one line, and shortens it with an ellipsis if it is wider than `max_width_mm`.
    fn fit_line(&self, text: &str, size_mm: f32, max_width_mm: f32) -> String {
        let printable = |character: char| if character.is_control() { ' ' } else { character };
        let mut line: String = text.chars().take(MAX_LINE_CHARACTERS).map(printable).collect();
        if self.width_mm(&line, size_mm) > max_width_mm {
            // An ellipsis is about as wide as the font's size.
            while !line.is_empty() && self.width_mm(&line, size_mm) + size_mm > max_width_mm {
                line.pop();
            }
            line.push('…');
        }
        line
    }
}

/// The two weights of DejaVu Sans, which is built into the program.
pub struct Fonts {
    regular: Typeface,
    bold: Typeface,
}

impl Fonts {
    pub fn load() -> Result<Self> {
        let parse = |data| Typeface::parse(data).context("the fonts cannot be read");
        Ok(Self { regular: parse(dejavu::sans::regular())?, bold: parse(dejavu::sans::bold())? })
    }
}

/// A page that is being drawn.
pub struct Page<'a> {
    /// It must already be scaled so that its unit is the millimetre.
    pub(super) surface: Surface<'a>,
    pub(super) fonts: &'a Fonts,
    pub width_mm: f32,
}

impl Page<'_> {
    /// Draws one line of text with its baseline at `y`. Text that is wider than `max_width_mm` is shortened.
    pub fn text(&mut self, [x, y]: [f32; 2], max_width_mm: f32, style: TextStyle, text: &str) {
        let typeface = if style.is_bold { &self.fonts.bold } else { &self.fonts.regular };
        let line = typeface.fit_line(text, style.size_mm, max_width_mm);
        if line.trim().is_empty() {
            return;
        }
        let left = x - style.align.share_to_left() * typeface.width_mm(&line, style.size_mm);
        let draw_as_outlines = false;
        self.use_fill(style.colour);
        self.surface.draw_text(
            Point::from_xy(left, y),
            typeface.font.clone(),
            style.size_mm,
            &line,
            draw_as_outlines,
            TextDirection::LeftToRight,
        );
    }

    /// Fills rectangles as one shape, so that no hairlines show between those that touch. Any of negative size is
    /// skipped.
    pub fn fill_areas(&mut self, areas: impl IntoIterator<Item = Area>, colour: Colour) {
        let mut path = PathBuilder::new();
        for Area { left, top, width, height } in areas {
            if let Some(rectangle) = Rect::from_xywh(left, top, width, height) {
                path.push_rect(rectangle);
            }
        }
        self.use_fill(colour);
        self.draw_path(path);
    }

    /// Draws straight segments from each point to the next.
    pub fn polyline(&mut self, points: &[[f32; 2]], thickness_mm: f32, [red, green, blue]: Colour) {
        let mut path = PathBuilder::new();
        for (index, &[x, y]) in points.iter().enumerate() {
            if index == 0 {
                path.move_to(x, y);
            } else {
                path.line_to(x, y);
            }
        }
        let paint = rgb::Color::new(red, green, blue).into();
        self.surface.set_fill(None);
        self.surface.set_stroke(Some(Stroke { paint, width: thickness_mm, ..Stroke::default() }));
        self.draw_path(path);
    }

    /// Draws a thin line around a rectangle.
    pub fn outline(&mut self, Area { left, top, width, height }: Area, colour: Colour) {
        let right = left + width;
        let bottom = top + height;
        // The top edge is drawn twice, so that the corner where the line starts is joined like the others.
        let points = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top], [right, top]];
        self.polyline(&points, OUTLINE_MM, colour);
    }

    /// Draws a picture on a white ground, stretched to fill a rectangle.
    pub fn picture(&mut self, picture: &RgbaImage, area: Area) -> Result<()> {
        let jpeg = encode_jpeg(&flatten(picture, WHITE), JPEG_QUALITY)?;
        let interpolate = true;
        let image = Image::from_jpeg(jpeg.into(), interpolate)
            .map_err(|error| anyhow!("a picture cannot be put in the PDF: {error}"))?;
        let size = Size::from_wh(area.width, area.height).context("a picture has no room on the page")?;
        self.surface.push_transform(&Transform::from_translate(area.left, area.top));
        self.surface.draw_image(image, size);
        self.surface.pop();
        Ok(())
    }

    /// Makes what is drawn next solid in this colour, with no outline.
    fn use_fill(&mut self, [red, green, blue]: Colour) {
        self.surface.set_stroke(None);
        self.surface.set_fill(Some(Fill { paint: rgb::Color::new(red, green, blue).into(), ..Fill::default() }));
    }

    /// A path with no segments draws nothing.
    fn draw_path(&mut self, path: PathBuilder) {
        if let Some(path) = path.finish() {
            self.surface.draw_path(&path);
        }
    }
}
