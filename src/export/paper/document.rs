//! A PDF that is built a page at a time. Every page gets a title, a subtitle and a page number.
//!
//! All lengths are in millimetres, measured right and down from the page's top left corner.

use std::{collections::BTreeSet, path::Path};

use anyhow::{Context, Result, anyhow};
use krilla::{geom::Transform, page::PageSettings};
use understudy_model::text::{comma_list, count_noun};

use super::{
    fonts::Fonts,
    page::{Align, Page, TextStyle},
};
use crate::export::{
    exported::Exported,
    output::{Format, write_bytes},
};

/// The blank border at the left, right and bottom of a page's content. Office printers cannot print to the edge.
pub const MARGIN_MM: f32 = 14.0;
/// Where a page's content starts, under its title and subtitle.
pub const CONTENT_TOP_MM: f32 = 33.0;

const TITLE_STYLE: TextStyle = TextStyle { size_mm: 6.0, ..TextStyle::BOLD };
const TITLE_BASELINE_MM: f32 = 20.0;
const SUBTITLE_BASELINE_MM: f32 = 26.5;
const FOOTER_STYLE: TextStyle = TextStyle { align: Align::Right, ..TextStyle::SMALL };
/// From the bottom of the page up to the footer's baseline.
const FOOTER_INSET_MM: f32 = 8.0;
const FOOTER_WIDTH_MM: f32 = 60.0;
/// PDF measures in points, of which there are 72 to the inch.
const POINTS_PER_MM: f32 = 72.0 / 25.4;
/// A warning quotes at most this many texts, which is enough to show what script the missing font is for.
const MAX_QUOTED_TEXTS: usize = 12;

/// A size of paper, which is used upright.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub enum Paper {
    #[default]
    A4,
    Letter,
}

impl Paper {
    /// The width and the height.
    fn size_mm(self) -> [f32; 2] {
        match self {
            Self::A4 => [210.0, 297.0],
            Self::Letter => [215.9, 279.4],
        }
    }
}

pub struct Document {
    pdf: krilla::Document,
    fonts: Fonts,
    /// The texts that have a character which no font can print.
    unprintable: BTreeSet<String>,
    width_mm: f32,
    height_mm: f32,
    page_count: usize,
}

impl Document {
    pub fn new(paper: Paper) -> Result<Self> {
        let fonts = Fonts::load()?;
        let [width_mm, height_mm] = paper.size_mm();
        Ok(Self {
            pdf: krilla::Document::new(),
            fonts,
            unprintable: BTreeSet::new(),
            width_mm,
            height_mm,
            page_count: 0,
        })
    }

    /// The width between the margins.
    pub fn content_width_mm(&self) -> f32 {
        self.width_mm - 2.0 * MARGIN_MM
    }

    /// The height between the subtitle and the bottom margin.
    pub fn content_height_mm(&self) -> f32 {
        self.height_mm - CONTENT_TOP_MM - MARGIN_MM
    }

    /// Adds a page, whose content `draw` provides.
    pub fn add_page(&mut self, title: &str, subtitle: &str, draw: impl FnOnce(&mut Page) -> Result<()>) -> Result<()> {
        let content_width_mm = self.content_width_mm();
        let settings = PageSettings::from_wh(self.width_mm * POINTS_PER_MM, self.height_mm * POINTS_PER_MM)
            .context("the page has no size")?;
        let mut pdf_page = self.pdf.start_page_with(settings);
        let mut page = Page {
            surface: pdf_page.surface(),
            fonts: &mut self.fonts,
            unprintable: &mut self.unprintable,
            width_mm: self.width_mm,
        };
        self.page_count += 1;

        page.surface.push_transform(&Transform::from_scale(POINTS_PER_MM, POINTS_PER_MM));
        page.text([MARGIN_MM, TITLE_BASELINE_MM], content_width_mm, TITLE_STYLE, title);
        page.text([MARGIN_MM, SUBTITLE_BASELINE_MM], content_width_mm, TextStyle::GREY, subtitle);
        let footer_position = [self.width_mm - MARGIN_MM, self.height_mm - FOOTER_INSET_MM];
        page.text(footer_position, FOOTER_WIDTH_MM, FOOTER_STYLE, &format!("Understudy, page {}", self.page_count));
        let outcome = draw(&mut page);
        // The PDF library requires every transform to be popped, even if drawing has failed.
        page.surface.pop();
        outcome
    }

    /// Writes the file. `contents` is a noun phrase for the export's report, such as "12 labels".
    pub fn save(self, contents: &str, out: &Path) -> Result<Exported> {
        let bytes = self.pdf.finish().map_err(|error| anyhow!("the PDF cannot be made: {error:?}"))?;
        write_bytes(out, Format::Pdf, &bytes)?;
        let warnings = unprintable_warning(&self.unprintable).into_iter().collect();
        Ok(Exported {
            warnings,
            ..Exported::new(format!("{contents} on {}", count_noun(self.page_count, "page")), out)
        })
    }
}

fn unprintable_warning(texts: &BTreeSet<String>) -> Option<String> {
    if texts.is_empty() {
        return None;
    }
    let mut list = comma_list(texts.iter().take(MAX_QUOTED_TEXTS).map(|text| format!("\"{text}\"")));
    if texts.len() > MAX_QUOTED_TEXTS {
        list += &format!(" and {} more", texts.len() - MAX_QUOTED_TEXTS);
    }
    Some(format!(
        "No font on this computer has all the characters of {list}, so empty boxes are printed for some. \
         Install a font that has them, such as Noto, and export again."
    ))
}
