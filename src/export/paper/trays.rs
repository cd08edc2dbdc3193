//! Prints a map of each storage box (in the code, a *tray*) as a PDF, to show which printed piece belongs in which
//! slot.
//!
//! The map is a grid with a cell for each slot. A cell has the slot's number at its top left and, if the slot is
//! filled, a picture of the piece with the copy's name under it. A box with many rows runs over several pages. Lengths
//! on the page are in millimetres, measured right and down from its top left corner.

use std::path::Path;

use anyhow::{Result, ensure};
use understudy_model::{Progress, text::count_noun};

use super::{
    document::{CONTENT_TOP_MM, Document, MARGIN_MM, Paper},
    page::{Align, Area, DARK_GREY, Page, TextStyle},
    piece_picture::draw_piece,
};
use crate::{
    export::exported::Exported,
    fix::Fix,
    project::{PieceCopy, Project, Tray},
    stage::MeshCache,
};

/// Cells share the page's width, but are no wider than this, so that a box with few columns does not get huge ones.
const MAX_CELL_WIDTH_MM: f32 = 45.0;
/// A cell is taller than it is wide, to make room for the name under the picture.
const CELL_HEIGHT_PER_WIDTH: f32 = 1.2;
/// In the same proportions as the picture's place in the cell.
const PICTURE_PIXELS: [u32; 2] = [240, 220];

/// A cell's contents scale with it. They are laid out in units of which this many span the cell's width.
const CELL_WIDTH_UNITS: f32 = 30.0;
const NUMBER_LEFT_UNITS: f32 = 1.0;
const NUMBER_BASELINE_UNITS: f32 = 3.6;
const NUMBER_SIZE_UNITS: f32 = 3.0;
const PICTURE_UNITS: Area = Area { left: 3.0, top: 5.0, width: 24.0, height: 22.0 };
const NAME_BASELINE_UNITS: f32 = 33.0;
const NAME_SIZE_UNITS: f32 = 5.0;
/// The name that a piece has in a kit is at the top right, clear of the slot's number.
const KIT_NAME_RIGHT_UNITS: f32 = 29.0;
const KIT_NAME_WIDTH_UNITS: f32 = 22.0;
const KIT_NAME_SIZE_UNITS: f32 = 3.4;

/// Writes one PDF with the maps of all the project's boxes. Each starts on a new page.
pub fn write_tray_maps(project: &Project, paper: Paper, out: &Path, progress: &Progress) -> Result<Exported> {
    let trays = project.trays()?;
    let mut document = Document::new(paper)?;
    ensure!(!trays.is_empty(), Fix::Arrange.after("no piece has a place yet"));
    progress.begin_stage("Drawing the boxes")?;
    let mut mesh_cache = MeshCache::default();
    for (index, tray) in trays.iter().enumerate() {
        progress.set_done(index, trays.len())?;
        add_tray_pages(&mut document, project, &mut mesh_cache, tray)?;
    }
    document.save(&format!("the maps of {}", count_noun(trays.len(), "box")), out)
}

fn add_tray_pages(document: &mut Document, project: &Project, mesh_cache: &mut MeshCache, tray: &Tray) -> Result<()> {
    let mut copies = project.copies_in(&tray.name, None)?;
    copies.retain(|copy| !copy.state.is_gone());
    let title = format!("Box {}", tray.name);
    let subtitle = format!(
        "{} of {} filled. The numbers snake along the rows, as the lights do.",
        copies.len(),
        count_noun(tray.slot_count() as usize, "slot")
    );
    let width = (document.content_width_mm() / tray.columns as f32).min(MAX_CELL_WIDTH_MM);
    let height = CELL_HEIGHT_PER_WIDTH * width;
    let rows_per_page = (document.content_height_mm() / height) as u32;

    for first_row in (0..tray.rows).step_by(rows_per_page as usize) {
        let first_slot = first_row * tray.columns + 1;
        let last_slot = tray.slot_count().min((first_row + rows_per_page) * tray.columns);
        document.add_page(&title, &subtitle, |page| {
            for slot in first_slot..=last_slot {
                let [column, row] = tray.column_and_row(slot);
                let left = MARGIN_MM + width * column as f32;
                let top = CONTENT_TOP_MM + height * (row - first_row) as f32;
                let cell = Area { left, top, width, height };
                draw_empty_slot(page, slot, cell);
                let is_in_slot = |copy: &&PieceCopy| copy.place.as_ref().is_some_and(|place| place.slot == slot);
                if let Some(copy) = copies.iter().find(is_in_slot) {
                    draw_copy(page, project, mesh_cache, copy, cell)?;
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// Draws a cell's outline and its slot's number.
fn draw_empty_slot(page: &mut Page, slot: u32, cell: Area) {
    let unit_mm = cell.width / CELL_WIDTH_UNITS;
    page.outline(cell, DARK_GREY);
    let position = [cell.left + NUMBER_LEFT_UNITS * unit_mm, cell.top + NUMBER_BASELINE_UNITS * unit_mm];
    let style = TextStyle { size_mm: NUMBER_SIZE_UNITS * unit_mm, ..TextStyle::SMALL };
    page.text(position, cell.width, style, &slot.to_string());
}

/// Draws a copy's picture and names in its cell.
fn draw_copy(
    page: &mut Page,
    project: &Project,
    mesh_cache: &mut MeshCache,
    copy: &PieceCopy,
    cell: Area,
) -> Result<()> {
    let unit_mm = cell.width / CELL_WIDTH_UNITS;
    let picture_area = Area {
        left: cell.left + PICTURE_UNITS.left * unit_mm,
        top: cell.top + PICTURE_UNITS.top * unit_mm,
        width: PICTURE_UNITS.width * unit_mm,
        height: PICTURE_UNITS.height * unit_mm,
    };
    draw_piece(page, project, mesh_cache, copy.piece, picture_area, PICTURE_PIXELS)?;

    let position = [cell.left + cell.width / 2.0, cell.top + NAME_BASELINE_UNITS * unit_mm];
    let style = TextStyle { size_mm: NAME_SIZE_UNITS * unit_mm, align: Align::Centre, ..TextStyle::BOLD };
    page.text(position, cell.width, style, &copy.name());
    if let Some(kit_name) = project.piece_name(copy.piece)? {
        let position = [cell.left + KIT_NAME_RIGHT_UNITS * unit_mm, cell.top + NUMBER_BASELINE_UNITS * unit_mm];
        let style = TextStyle { size_mm: KIT_NAME_SIZE_UNITS * unit_mm, align: Align::Right, ..TextStyle::BOLD };
        page.name(position, KIT_NAME_WIDTH_UNITS * unit_mm, style, &kit_name, "");
    }
    Ok(())
}
