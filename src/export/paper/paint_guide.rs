//! The paint guide: a PDF for someone who paints the printed pieces by hand.
//!
//! Each character has a page with its palette, and then its pieces, each at true size and enlarged in its own colours.
//! A *piece* is one shape of one part of a head. Lengths are in millimetres.

mod arrange;
mod palette_page;
mod piece_blocks;
mod subject;
mod survey;

use std::{collections::BTreeMap, path::Path};

use anyhow::{Result, ensure};
use serde_json::json;
use understudy_model::{
    PieceId, Progress,
    text::{comma_list, count_noun},
};

use self::{
    palette_page::{draw_palette, hex},
    piece_blocks::{Block, BlockMaker},
    subject::Subject,
    survey::Survey,
};
use super::{
    document::{CONTENT_TOP_MM, Document, MARGIN_MM, Paper},
    page::{BLACK, Page, TextStyle},
};
use crate::{
    export::{Exported, colours::missing_pictures_warning},
    fix::Fix,
    project::{CharacterRow, Part, Project},
    stage::GenerationMeshes,
};

const PALETTE_ADVICE: &str =
    "Each small picture shows in black where its colour goes. Try a colour on a spare print first.";
const PIECES_ADVICE: &str = "Print at 100%, not fitted to the page. The numbered squares are the palette's colours.";

/// The scale bar lies in the bottom margin, this far below the page's content.
const SCALE_BAR_DROP_MM: f32 = 6.0;
const SCALE_BAR_LENGTH_MM: u8 = 50;
const SCALE_BAR_LINE_MM: f32 = 0.15;
/// The bar has a tick at each millimetre, and a longer one at each centimetre.
const SHORT_TICK_MM: f32 = 1.0;
const LONG_TICK_MM: f32 = 2.5;
const SCALE_LABEL_GAP_MM: f32 = 2.0;
const SCALE_LABEL_WIDTH_MM: f32 = 50.0;

/// Writes the guide for some pieces, which may be of several characters.
pub fn write_paint_guide(
    project: &Project,
    pieces: &[PieceId],
    paper: Paper,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    ensure!(!pieces.is_empty(), Fix::Plan.after("there are no pieces to paint"));
    let mut parts_of_pieces = BTreeMap::new();
    for &piece in pieces {
        parts_of_pieces.insert(piece, project.part_of(piece)?);
    }
    let mut guide = Guide {
        project,
        progress,
        document: Document::new(paper)?,
        warnings: Vec::new(),
        palettes: Default::default(),
    };
    for character in project.characters()? {
        let mut own_pieces = parts_of_pieces.clone();
        own_pieces.retain(|_, part| part.character == character.id);
        if !own_pieces.is_empty() {
            guide.add_character(&character, &own_pieces)?;
        }
    }
    let Guide { document, warnings, palettes, .. } = guide;
    let contents = format!("a paint guide to {}", count_noun(parts_of_pieces.len(), "piece"));
    let mut exported = document.save(&contents, out)?;
    exported.warnings.extend(warnings);
    exported.details.insert("palettes".to_owned(), palettes.into());
    Ok(exported)
}

/// A guide that is being written.
struct Guide<'a> {
    project: &'a Project,
    progress: &'a Progress,
    document: Document,
    warnings: Vec<String>,
    /// The hex values of each character's palette, by its name.
    palettes: serde_json::Map<String, serde_json::Value>,
}

impl Guide<'_> {
    fn add_character(&mut self, character: &CharacterRow, pieces: &BTreeMap<PieceId, Part>) -> Result<()> {
        self.progress.begin_stage(format!("Choosing the palette of {}", character.name))?;
        let mut subjects: Vec<Subject> = Vec::new();
        for part in pieces.values() {
            if subjects.iter().all(|subject| subject.part.generation != part.generation) {
                let shared = GenerationMeshes::load(self.project, part.generation)?;
                subjects.extend(Subject::all_of(self.project, &shared)?);
            }
        }
        self.warnings.extend(missing_pictures_warning(subjects.iter().map(|subject| &subject.mesh)));
        let survey = Survey::of(self.project, &subjects, self.progress)?;
        let hex_values: Vec<String> = survey.palette.colours().iter().copied().map(hex).collect();
        self.palettes.insert(character.name.clone(), json!(hex_values));

        let room_mm = self.room_mm();
        let title = format!("Palette for {}", character.name);
        self.document.add_page(&title, PALETTE_ADVICE, |page| draw_palette(page, &survey.uses, room_mm))?;
        self.add_pieces(&format!("Painting {}", character.name), &subjects, &survey, pieces)
    }

    /// Adds the pieces part by part. Only one page's pictures are held at a time.
    fn add_pieces(
        &mut self,
        title: &str,
        subjects: &[Subject],
        survey: &Survey,
        pieces: &BTreeMap<PieceId, Part>,
    ) -> Result<()> {
        self.progress.begin_stage("Drawing the pieces")?;
        let room_mm @ [_, page_height_mm] = self.room_mm();
        let mut on_page: Vec<Block> = Vec::new();
        let mut reduced = Vec::new();
        let mut drawn_count = 0;
        for subject in subjects {
            let mut maker = None;
            for (&piece, _) in pieces.iter().filter(|(_, part)| part.id == subject.part.id) {
                self.progress.set_done(drawn_count, pieces.len())?;
                let shape = subject.shape_of(self.project, piece)?;
                let maker = maker.get_or_insert_with(|| BlockMaker::new(subject, survey, &shape, room_mm));
                let blocks = maker.blocks(piece, &shape);
                if blocks.iter().any(Block::is_reduced) {
                    reduced.push(piece);
                }
                for block in blocks {
                    if on_page.iter().chain([&block]).map(Block::height_mm).sum::<f32>() > page_height_mm {
                        self.add_page_of(title, &std::mem::take(&mut on_page))?;
                    }
                    on_page.push(block);
                }
                drawn_count += 1;
            }
        }
        if !reduced.is_empty() {
            self.warnings.push(format!("Too large for the page, and so shown reduced: {}.", comma_list(reduced)));
        }
        self.add_page_of(title, &on_page)
    }

    /// Adds a page with these blocks, unless there are none.
    fn add_page_of(&mut self, title: &str, blocks: &[Block]) -> Result<()> {
        if blocks.is_empty() {
            return Ok(());
        }
        let scale_bar_y = CONTENT_TOP_MM + self.document.content_height_mm() + SCALE_BAR_DROP_MM;
        self.document.add_page(title, PIECES_ADVICE, |page| {
            let mut top = CONTENT_TOP_MM;
            for block in blocks {
                block.draw(page, top)?;
                top += block.height_mm();
            }
            draw_scale_bar(page, scale_bar_y);
            Ok(())
        })
    }

    /// The width and the height of a page's content.
    fn room_mm(&self) -> [f32; 2] {
        [self.document.content_width_mm(), self.document.content_height_mm()]
    }
}

/// Draws a ruler, with which to check that the page was printed at its true size.
fn draw_scale_bar(page: &mut Page, y: f32) {
    let right = MARGIN_MM + f32::from(SCALE_BAR_LENGTH_MM);
    page.polyline(&[[MARGIN_MM, y], [right, y]], SCALE_BAR_LINE_MM, BLACK);
    for mm in 0..=SCALE_BAR_LENGTH_MM {
        let x = MARGIN_MM + f32::from(mm);
        let tick_mm = if mm.is_multiple_of(10) { LONG_TICK_MM } else { SHORT_TICK_MM };
        page.polyline(&[[x, y], [x, y - tick_mm]], SCALE_BAR_LINE_MM, BLACK);
    }
    let label = format!("{SCALE_BAR_LENGTH_MM} mm at true size");
    page.text([right + SCALE_LABEL_GAP_MM, y], SCALE_LABEL_WIDTH_MM, TextStyle::SMALL, &label);
}
