//! Text, boxes, lines and pictures on a page.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use image::RgbaImage;
use krilla::{
    Document,
    color::rgb,
    geom::{PathBuilder, Point, Rect, Size, Transform},
    image::Image,
    page::PageSettings,
    paint::{Fill, Stroke},
    surface::Surface,
    text::{Font, TextDirection},
};
use understudy_model::{Colour, text::count};
use understudy_pictures::{encode_jpeg, flatten};

use crate::export::{Exported, write_bytes};

pub const MARGIN: f32 = 14.0;
/// Where a page's content starts, under its heading.
pub const TOP: f32 = 33.0;
pub const INK: Colour = [0; 3];
pub const FAINT: Colour = [105; 3];
pub const RULE: Colour = [190; 3];
const POINTS_PER_MM: f32 = 72.0 / 25.4;

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub enum Paper {
    #[default]
    A4,
    Letter,
}

impl Paper {
    pub fn size(self) -> [f32; 2] {
        if self == Self::A4 { [210.0, 297.0] } else { [215.9, 279.4] }
    }
}

#[derive(Clone, Copy)]
pub struct Style {
    /// The font's size, in millimetres.
    pub size: f32,
    pub is_bold: bool,
    pub colour: Colour,
    /// 0 starts the text at its place, 0.5 centres it there, and 1 ends it there.
    pub align: f32,
}

impl Style {
    pub const PLAIN: Self = Self { size: 3.2, is_bold: false, colour: INK, align: 0.0 };
    pub const BOLD: Self = Self { is_bold: true, ..Self::PLAIN };
    pub const SMALL: Self = Self { size: 2.6, colour: FAINT, ..Self::PLAIN };
}

pub struct Book {
    document: Document,
    /// Plain, and bold.
    fonts: Vec<(Font, ttf_parser::Face<'static>)>,
    pub size: [f32; 2],
    pages: usize,
}

pub struct Page<'a> {
    surface: Surface<'a>,
    fonts: &'a [(Font, ttf_parser::Face<'static>)],
    pub size: [f32; 2],
}

impl Book {
    pub fn new(paper: Paper) -> Result<Self> {
        let font = |data: &'static [u8]| Some((Font::new(data.into(), 0)?, ttf_parser::Face::parse(data, 0).ok()?));
        let fonts = [dejavu::sans::regular(), dejavu::sans::bold()]
            .map(font)
            .into_iter()
            .collect::<Option<_>>()
            .context("the fonts cannot be read")?;
        Ok(Self { document: Document::new(), fonts, size: paper.size(), pages: 0 })
    }

    pub fn page(&mut self, title: &str, subtitle: &str, draw: impl FnOnce(&mut Page) -> Result<()>) -> Result<()> {
        let [width, height] = self.size;
        let mut sheet = self.document.start_page_with(
            PageSettings::from_wh(width * POINTS_PER_MM, height * POINTS_PER_MM).context("the page has no size")?,
        );
        let mut page = Page { surface: sheet.surface(), fonts: &self.fonts, size: self.size };
        self.pages += 1;
        page.surface.push_transform(&Transform::from_scale(POINTS_PER_MM, POINTS_PER_MM));
        page.text([MARGIN, 20.0], width - 2.0 * MARGIN, Style { size: 6.0, ..Style::BOLD }, title);
        page.text([MARGIN, 26.5], width - 2.0 * MARGIN, Style { colour: FAINT, ..Style::PLAIN }, subtitle);
        page.text(
            [width - MARGIN, height - 8.0],
            60.0,
            Style { align: 1.0, ..Style::SMALL },
            &format!("Understudy, page {}", self.pages),
        );
        let drawn = draw(&mut page);
        page.surface.pop();
        drawn
    }

    pub fn write(self, what: &str, out: &Path) -> Result<Exported> {
        write_bytes(out, &self.document.finish().map_err(|error| anyhow!("the PDF cannot be made: {error:?}"))?)?;
        Ok(Exported::new(format!("{what} on {}", count(self.pages, "page")), out))
    }
}

impl Page<'_> {
    fn fill(&mut self, [red, green, blue]: Colour) {
        self.surface.set_stroke(None);
        self.surface.set_fill(Some(Fill { paint: rgb::Color::new(red, green, blue).into(), ..Fill::default() }));
    }

    /// One line on a baseline. What is wider than `room` is cut short.
    pub fn text(&mut self, [x, y]: [f32; 2], room: f32, style: Style, text: &str) {
        let (font, face) = &self.fonts[usize::from(style.is_bold)];
        let advance = |c: char| {
            face.glyph_index(c)
                .and_then(|glyph| face.glyph_hor_advance(glyph))
                .map_or(0.6, |units| f32::from(units) / f32::from(face.units_per_em()))
        };
        let width = |text: &str| style.size * text.chars().map(advance).sum::<f32>();
        let mut line: String = text.chars().take(400).map(|c| if c.is_control() { ' ' } else { c }).collect();
        if width(&line) > room {
            while width(&line) + style.size > room && line.pop().is_some() {}
            line.push('…');
        }
        if !line.trim().is_empty() {
            self.fill(style.colour);
            self.surface.draw_text(
                Point::from_xy(x - style.align * width(&line), y),
                font.clone(),
                style.size,
                &line,
                false,
                TextDirection::LeftToRight,
            );
        }
    }

    /// Each is a left, a top, a width and a height.
    pub fn boxes(&mut self, boxes: impl IntoIterator<Item = [f32; 4]>, colour: Colour) {
        let mut path = PathBuilder::new();
        boxes
            .into_iter()
            .filter_map(|[x, y, width, height]| Rect::from_xywh(x, y, width, height))
            .for_each(|rect| path.push_rect(rect));
        self.fill(colour);
        path.finish().iter().for_each(|path| self.surface.draw_path(path));
    }

    pub fn line(&mut self, points: &[[f32; 2]], width: f32, [red, green, blue]: Colour) {
        let mut path = PathBuilder::new();
        for (index, &[x, y]) in points.iter().enumerate() {
            if index == 0 { path.move_to(x, y) } else { path.line_to(x, y) }
        }
        self.surface.set_fill(None);
        self.surface.set_stroke(Some(Stroke {
            paint: rgb::Color::new(red, green, blue).into(),
            width,
            ..Stroke::default()
        }));
        path.finish().iter().for_each(|path| self.surface.draw_path(path));
    }

    pub fn frame(&mut self, [x, y, width, height]: [f32; 4], colour: Colour) {
        self.line(
            &[[x, y], [x + width, y], [x + width, y + height], [x, y + height], [x, y], [x + width, y]],
            0.2,
            colour,
        );
    }

    pub fn picture(&mut self, picture: &RgbaImage, [x, y, width, height]: [f32; 4]) {
        if let (Ok(image), Some(size)) =
            (Image::from_jpeg(encode_jpeg(&flatten(picture, [255; 3]), 88).into(), true), Size::from_wh(width, height))
        {
            self.surface.push_transform(&Transform::from_translate(x, y));
            self.surface.draw_image(image, size);
            self.surface.pop();
        }
    }
}
