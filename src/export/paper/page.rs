//! Draws text, rectangles, lines and pictures on one page of a PDF, through the `krilla` library.
//!
//! All lengths are in millimetres, and a position is `[x, y]`, measured right and down from the page's top left corner.

use std::collections::BTreeSet;

use anyhow::{Context, Result, anyhow};
use image::RgbaImage;
use krilla::{
    color::rgb,
    geom::{PathBuilder, Point, Rect, Size, Transform},
    image::Image,
    paint::{Fill, Stroke},
    surface::Surface,
};
use understudy_model::Colour;
use understudy_pictures::{encode_jpeg, flatten};

use super::{
    fonts::Fonts,
    line::{Ellipsis, Line},
};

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
/// A name that is too wide is made smaller, down to this share of its size, before any of it is left out.
const MIN_NAME_SCALE: f32 = 0.7;
/// A name that has been made smaller to fit exactly is allowed this much more, so that rounding does not shorten it.
const ROUNDING_EMS: f32 = 0.01;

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

/// A page that is being drawn.
pub struct Page<'a> {
    /// It must already be scaled so that its unit is the millimetre.
    pub(super) surface: Surface<'a>,
    pub(super) fonts: &'a mut Fonts,
    /// Collects the texts that have a character which no font can print.
    pub(super) unprintable: &'a mut BTreeSet<String>,
    pub width_mm: f32,
}

impl Page<'_> {
    /// Draws one line of text with its baseline at `y`. Text that is wider than `max_width_mm` is shortened.
    pub fn text(&mut self, [x, y]: [f32; 2], max_width_mm: f32, style: TextStyle, text: &str) {
        let line = Line::fit(self.fonts, text, style.is_bold, max_width_mm / style.size_mm, Ellipsis::AtEnd);
        self.draw_line([x, y], style, line, text);
    }

    /// Draws a name and then an ending that must be read whole, such as a box's name and then its slot. If they
    /// are wider than `max_width_mm`, both are made smaller, and then the middle of the name is left out.
    pub fn name(&mut self, position: [f32; 2], max_width_mm: f32, style: TextStyle, name: &str, ending: &str) {
        let mut fit = |text, max_ems| Line::fit(self.fonts, text, style.is_bold, max_ems, Ellipsis::InMiddle);
        let ending = fit(ending, f32::INFINITY);
        let whole_ems = fit(name, f32::INFINITY).width_ems() + ending.width_ems();
        let size_mm = (max_width_mm / whole_ems).clamp(MIN_NAME_SCALE * style.size_mm, style.size_mm);
        let mut line = fit(name, max_width_mm / size_mm - ending.width_ems() + ROUNDING_EMS);
        line.runs.extend(ending.runs);
        self.draw_line(position, TextStyle { size_mm, ..style }, line, name);
    }

    /// `text` is what the line was made from.
    fn draw_line(&mut self, [x, y]: [f32; 2], style: TextStyle, line: Line, text: &str) {
        if line.lacks_glyphs() {
            self.unprintable.insert(text.to_owned());
        }
        self.use_fill(style.colour);
        let mut left = x - style.align.share_to_left() * style.size_mm * line.width_ems();
        for run in line.runs {
            let font = run.typeface.font.clone();
            let draw_as_outlines = false;
            self.surface.draw_glyphs(
                Point::from_xy(left, y),
                &run.glyphs,
                font,
                &run.text,
                style.size_mm,
                draw_as_outlines,
            );
            left += style.size_mm * run.width_ems();
        }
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
