//! Prints sheets of labels as a PDF, one label for each physical copy of a printed piece.
//!
//! From left to right, a label has a picture of the piece; the copy's name, the name that the piece has in a kit, and
//! its part; and a QR code, which is scanned on set to confirm that the right piece is on the puppet. The box and slot
//! run along the bottom. All lengths are in millimetres. Positions within a label are measured right and down from its
//! top left corner.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use qrcode::{Color, QrCode};
use understudy_model::{Progress, text::count_noun};

use super::{
    document::{CONTENT_TOP_MM, Document, MARGIN_MM, Paper},
    page::{Area, BLACK, LIGHT_GREY, Page, TextStyle},
    piece_picture::draw_piece,
};
use crate::{
    export::exported::Exported,
    fix::Fix,
    project::{PieceCopy, Project},
    stage::MeshCache,
};

/// Three labels of this width fit across both A4 and Letter.
const LABEL_WIDTH_MM: f32 = 60.0;
const LABEL_HEIGHT_MM: f32 = 24.0;

const PICTURE_LEFT_MM: f32 = 1.0;
const PICTURE_TOP_MM: f32 = 2.0;
const PICTURE_SIDE_MM: f32 = 20.0;
/// About 280 dots to the inch.
const PICTURE_PIXELS: [u32; 2] = [220, 220];

const TEXT_LEFT_MM: f32 = 22.0;
const NAME_BASELINE_MM: f32 = 8.0;
const KIT_NAME_BASELINE_MM: f32 = 12.6;
const PART_BASELINE_MM: f32 = 16.5;
const PLACE_BASELINE_MM: f32 = 21.8;
/// The place is under the QR code, and so has the rest of the label's width.
const PLACE_WIDTH_MM: f32 = 36.0;
/// The other lines are shortened to these widths, so that they stay clear of the QR code.
const NAME_WIDTH_MM: f32 = 20.0;
const DETAIL_WIDTH_MM: f32 = 19.5;
/// The size of the name's font is this divided by its number of characters, so that a long name still fits.
const NAME_SIZE_TIMES_LENGTH_MM: f32 = 27.0;
const MAX_NAME_SIZE_MM: f32 = 7.0;

const QR_SIDE_MM: f32 = 14.0;
const QR_TOP_MM: f32 = 2.7;
/// A scanner needs blank space around the code. This much is left between it and the label's right edge.
const QR_MARGIN_MM: f32 = 3.0;

/// Writes a label for each of `copies`, in rows across as many pages as they need.
pub fn write_labels(
    project: &Project,
    copies: &[PieceCopy],
    paper: Paper,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    ensure!(!copies.is_empty(), Fix::Plan.after("there are no pieces to label"));
    progress.begin_stage("Drawing the labels")?;
    let mut document = Document::new(paper)?;
    let mut mesh_cache = MeshCache::default();
    let column_count = (document.content_width_mm() / LABEL_WIDTH_MM) as usize;
    let row_count = (document.content_height_mm() / LABEL_HEIGHT_MM) as usize;
    let labels_per_page = column_count * row_count;

    for (page_index, page_copies) in copies.chunks(labels_per_page).enumerate() {
        progress.set_done(page_index * labels_per_page, copies.len())?;
        document.add_page("Labels", "Cut along the lines. Scanning a label on set confirms the piece.", |page| {
            for (index, copy) in page_copies.iter().enumerate() {
                let left = MARGIN_MM + LABEL_WIDTH_MM * (index % column_count) as f32;
                let top = CONTENT_TOP_MM + LABEL_HEIGHT_MM * (index / column_count) as f32;
                draw_label(page, project, &mut mesh_cache, copy, [left, top])?;
            }
            Ok(())
        })?;
    }
    document.save(&count_noun(copies.len(), "label"), out)
}

fn draw_label(
    page: &mut Page,
    project: &Project,
    mesh_cache: &mut MeshCache,
    copy: &PieceCopy,
    [left, top]: [f32; 2],
) -> Result<()> {
    page.outline(Area { left, top, width: LABEL_WIDTH_MM, height: LABEL_HEIGHT_MM }, LIGHT_GREY);

    let side = PICTURE_SIDE_MM;
    let picture_area = Area { left: left + PICTURE_LEFT_MM, top: top + PICTURE_TOP_MM, width: side, height: side };
    draw_piece(page, project, mesh_cache, copy.piece, picture_area, PICTURE_PIXELS)?;

    let text_left = left + TEXT_LEFT_MM;
    let name = copy.name();
    let name_size_mm = (NAME_SIZE_TIMES_LENGTH_MM / name.len() as f32).min(MAX_NAME_SIZE_MM);
    let name_style = TextStyle { size_mm: name_size_mm, ..TextStyle::BOLD };
    page.text([text_left, top + NAME_BASELINE_MM], NAME_WIDTH_MM, name_style, &name);
    if let Some(kit_name) = project.piece_name(copy.piece)? {
        page.name([text_left, top + KIT_NAME_BASELINE_MM], DETAIL_WIDTH_MM, TextStyle::BOLD, &kit_name, "");
    }
    let part = project.part_of(copy.piece)?;
    page.name([text_left, top + PART_BASELINE_MM], DETAIL_WIDTH_MM, TextStyle::SMALL, &part.title, "");
    if let Some(place) = &copy.place {
        let position = [text_left, top + PLACE_BASELINE_MM];
        page.name(
            position,
            PLACE_WIDTH_MM,
            TextStyle::PLAIN,
            &format!("box {}", place.tray),
            &format!(", slot {}", place.slot),
        );
    }

    let code_left = left + LABEL_WIDTH_MM - QR_SIDE_MM - QR_MARGIN_MM;
    let code_top = top + QR_TOP_MM;
    draw_qr_code(page, &copy.label_code(), [code_left, code_top])
}

/// A QR code is a square grid of dark and light *modules*. The dark ones are drawn as filled squares.
fn draw_qr_code(page: &mut Page, text: &str, [left, top]: [f32; 2]) -> Result<()> {
    let code = QrCode::new(text).map_err(|error| anyhow!("{text} cannot be made a QR code: {error}"))?;
    let modules_per_row = code.width();
    let module_mm = QR_SIDE_MM / modules_per_row as f32;
    let module_area = |index: usize| Area {
        left: left + module_mm * (index % modules_per_row) as f32,
        top: top + module_mm * (index / modules_per_row) as f32,
        width: module_mm,
        height: module_mm,
    };
    let colours = code.to_colors();
    let dark_indices = (0..colours.len()).filter(|&index| colours[index] == Color::Dark);
    page.fill_areas(dark_indices.map(module_area), BLACK);
    Ok(())
}
