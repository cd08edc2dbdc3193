//! Prints X-sheets (exposure sheets) as a PDF, for the animator's clipboard.
//!
//! A sheet has a row for each *step*, which is one position in a shot's shooting order. The row has a box that is
//! ticked once the frame is shot, and the printed piece that each part of the face wears. A piece that must be swapped
//! in at that step is highlighted, with the storage box and slot where it is kept if there is room for them.

use std::{collections::HashMap, path::Path};

use anyhow::{Result, ensure};
use understudy_model::{PieceId, text::count_noun};

use super::{
    document::{Document, Paper},
    table::{Cell, Column, add_table_pages},
};
use crate::{
    export::exported::Exported,
    project::{Project, Shot, XSheet},
};

/// With more parts than this, the columns are too narrow to say where the pieces are kept. The pull list has that.
const MAX_PARTS_WITH_PLACES: usize = 4;

/// The columns before those of the parts. "Shot" heads the boxes to tick.
const LEADING_COLUMNS: [Column; 3] = [
    Column { heading: "Shot", relative_width: 1.3 },
    Column { heading: "Step", relative_width: 1.7 },
    Column { heading: "Frame", relative_width: 1.7 },
];
const PART_RELATIVE_WIDTH: f32 = 3.0;
const NOTES_COLUMN: Column = Column { heading: "Notes", relative_width: 6.0 };

/// Writes one PDF with the X-sheets of the given shots. Each starts on a new page.
pub fn write_xsheets(project: &Project, shots: &[Shot], paper: Paper, out: &Path) -> Result<Exported> {
    ensure!(!shots.is_empty(), "the project has no shots yet; `understudy import` adds them");
    let mut document = Document::new(paper)?;
    for shot in shots {
        let sheet = project.xsheet(shot)?;
        let rows = step_rows(project, &sheet)?;
        let subtitle = format!(
            "{} at {} fps, {}. A shaded piece is swapped in at that step.",
            count_noun(shot.frame_count, "frame"),
            shot.fps,
            count_noun(count_swaps(&sheet), "swap")
        );
        add_table_pages(&mut document, &format!("X-sheet: {}", shot.name), &subtitle, &columns(&sheet), &rows)?;
    }
    document.save(&count_noun(shots.len(), "X-sheet"), out)
}

fn columns(sheet: &XSheet) -> Vec<Column<'_>> {
    let mut columns = Vec::from(LEADING_COLUMNS);
    for part in &sheet.parts {
        columns.push(Column { heading: &part.title, relative_width: PART_RELATIVE_WIDTH });
    }
    columns.push(NOTES_COLUMN);
    columns
}

fn step_rows(project: &Project, sheet: &XSheet) -> Result<Vec<Vec<Cell>>> {
    let is_captured = project.captured_frames(&sheet.shot)?;
    let notes = project.notes(sheet.shot.id)?;
    let swap_labels = swap_labels(project, sheet)?;

    let mut rows = Vec::new();
    let mut previous_pieces: Option<&[PieceId]> = None;
    for (step_index, step) in sheet.steps.iter().enumerate() {
        let mut row = vec![
            Cell::Checkbox { is_ticked: is_captured[step.frame.index()] },
            Cell::Grey((step_index + 1).to_string()),
            Cell::Plain(step.frame.to_string()),
        ];
        let pieces = sheet.pieces(step.frame);
        for (part_index, piece) in pieces.iter().enumerate() {
            let stays_on = previous_pieces.is_some_and(|previous| previous[part_index] == *piece);
            if stays_on {
                row.push(Cell::Grey(piece.to_string()));
            } else {
                row.push(swap_labels[piece].clone());
            }
        }
        if let Some(note) = notes.get(&step.frame) {
            row.push(Cell::Plain(note.clone()));
        } else if step.reuses_photograph {
            row.push(Cell::Plain("same photograph".to_owned()));
        }
        rows.push(row);
        previous_pieces = Some(pieces);
    }
    Ok(rows)
}

/// The text for each of the sheet's pieces at a step where it is swapped in: its ID, and its place if there is room.
fn swap_labels(project: &Project, sheet: &XSheet) -> Result<HashMap<PieceId, Cell>> {
    let has_room_for_places = sheet.parts.len() <= MAX_PARTS_WITH_PLACES;
    let mut labels = HashMap::new();
    for (piece, _first_frame) in sheet.first_uses(sheet.shooting_order()) {
        let label = match project.best_copy(piece)?.place {
            Some(place) if has_room_for_places => {
                Cell::HighlightedName { name: format!("{piece}  {}", place.tray), ending: format!(":{}", place.slot) }
            }
            _ => Cell::Highlighted(piece.to_string()),
        };
        labels.insert(piece, label);
    }
    Ok(labels)
}

/// How often a part's piece changes from one step to the next. Putting on the first step's pieces does not count.
fn count_swaps(sheet: &XSheet) -> usize {
    let mut swap_count = 0;
    for (earlier, later) in sheet.shooting_order().zip(sheet.shooting_order().skip(1)) {
        swap_count += sheet.pieces(earlier).iter().zip(sheet.pieces(later)).filter(|(old, new)| old != new).count();
    }
    swap_count
}
