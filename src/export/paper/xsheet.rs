//! Prints X-sheets (exposure sheets) as a PDF, for the animator's clipboard.
//!
//! A sheet has a row for each *step*, which is one position in a shot's shooting order. The row has a box that is
//! ticked once the frame is shot, and the printed piece that each part of the face wears. A piece that must be swapped
//! in at that step is highlighted, with the storage box and slot where it is kept if there is room for them. The row
//! also says whether the puppet is moved, and what is heard. A *hold* shows the photograph of the frame before, so it
//! has no box to tick.

use std::{
    collections::{BTreeMap, HashMap},
    path::Path,
};

use anyhow::{Result, ensure};
use understudy_model::{Frame, FrameRange, PieceId, Step, text::count_noun};

use super::{
    document::{Document, Paper},
    table::{Cell, Column, add_table_pages},
};
use crate::{
    export::exported::Exported,
    fix::Fix,
    project::{Dialogue, Project, PuppetMotion, Shot, XSheet},
};

/// With more parts than this, the columns are too narrow to say where the pieces are kept. The pull list has that.
const MAX_PARTS_WITH_PLACES: usize = 4;
/// A shot with no dialogue gets blank columns to write it in, unless it has more parts than this and needs the room.
const MAX_PARTS_WITH_BLANK_DIALOGUE: usize = 2;

/// The columns before those of the parts. "Shot" heads the boxes to tick.
const LEADING_COLUMNS: [Column; 4] = [
    Column { heading: "Shot", relative_width: 1.4 },
    Column { heading: "Step", relative_width: 1.5 },
    Column { heading: "Frame", relative_width: 1.7 },
    Column { heading: "Puppet", relative_width: 2.5 },
];
const PART_RELATIVE_WIDTH: f32 = 4.2;
const DIALOGUE_COLUMNS: [Column; 2] =
    [Column { heading: "Word", relative_width: 2.4 }, Column { heading: "Phoneme", relative_width: 2.3 }];
const NOTES_COLUMN: Column = Column { heading: "Notes", relative_width: 4.6 };

/// Writes one PDF with the X-sheets of the given shots. Each starts on a new page.
pub fn write_xsheets(project: &Project, shots: &[Shot], paper: Paper, out: &Path) -> Result<Exported> {
    ensure!(!shots.is_empty(), Fix::Import.after("the project has no shots yet"));
    let mut document = Document::new(paper)?;
    for shot in shots {
        let sheet = project.xsheet(shot)?;
        let dialogue = project.dialogue(shot.id)?;
        let has_dialogue_columns = !dialogue.is_empty() || sheet.parts.len() <= MAX_PARTS_WITH_BLANK_DIALOGUE;
        let rows = step_rows(project, &sheet, has_dialogue_columns.then_some(&dialogue))?;
        add_table_pages(
            &mut document,
            &format!("X-sheet: {}", shot.name),
            &subtitle(&sheet),
            &columns(&sheet, has_dialogue_columns),
            &rows,
        )?;
    }
    document.save(&count_noun(shots.len(), "X-sheet"), out)
}

fn subtitle(sheet: &XSheet) -> String {
    let length = format!("{} at {} fps", count_noun(sheet.shot.frame_count, "frame"), sheet.shot.fps);
    let mut text = if sheet.parts.is_empty() {
        format!("{length}.")
    } else {
        format!("{length}, {}. A shaded piece is swapped in at that step.", count_noun(count_swaps(sheet), "swap"))
    };
    if sheet.shooting_order().any(|frame| sheet.is_hold(frame)) {
        text += " A hold needs no photograph.";
    }
    text
}

fn columns(sheet: &XSheet, has_dialogue_columns: bool) -> Vec<Column<'_>> {
    let mut columns = Vec::from(LEADING_COLUMNS);
    for part in &sheet.parts {
        columns.push(Column { heading: &part.title, relative_width: PART_RELATIVE_WIDTH });
    }
    if has_dialogue_columns {
        columns.extend(DIALOGUE_COLUMNS);
    }
    columns.push(NOTES_COLUMN);
    columns
}

/// Without `dialogue`, the rows have no cells for it.
fn step_rows(
    project: &Project,
    sheet: &XSheet,
    dialogue: Option<&BTreeMap<Frame, Dialogue>>,
) -> Result<Vec<Vec<Cell>>> {
    let is_captured = project.captured_frames(&sheet.shot)?;
    let notes = project.notes(sheet.shot.id)?;
    let swap_cells = swap_cells(project, sheet)?;
    let still_ranges = PuppetMotion::binding_ranges(sheet, sheet.shot.order_options.in_order);

    let mut rows = Vec::new();
    let mut previous: Option<Frame> = None;
    for (step_index, step) in sheet.steps.iter().enumerate() {
        let frame = step.frame;
        let is_hold = sheet.is_hold(frame);
        let mut row = vec![
            if is_hold {
                Cell::Grey("hold".to_owned())
            } else {
                Cell::Checkbox { is_ticked: is_captured[frame.index()] }
            },
            Cell::Grey((step_index + 1).to_string()),
            Cell::Name(frame.to_string()),
            puppet_cell(step, previous, &still_ranges),
        ];
        for (part_index, piece) in sheet.pieces(frame).iter().enumerate() {
            let stays_on = previous.is_some_and(|previous| sheet.pieces(previous)[part_index] == *piece);
            row.push(if stays_on { Cell::Grey(id_and_name(sheet, *piece)) } else { swap_cells[piece].clone() });
        }
        if let Some(dialogue) = dialogue {
            let Dialogue { word, phoneme } = dialogue.get(&frame).cloned().unwrap_or_default();
            row.extend([Cell::Name(word), Cell::Name(phoneme)]);
        }
        if let Some(note) = notes.get(&frame) {
            row.push(Cell::Plain(note.clone()));
        } else if step.reuses_photograph && !is_hold {
            row.push(Cell::Plain("same photograph".to_owned()));
        }
        rows.push(row);
        previous = Some(frame);
    }
    Ok(rows)
}

/// What the animator does with the puppet's body. `previous` is the frame of the step before.
fn puppet_cell(step: &Step, previous: Option<Frame>, still_ranges: &[FrameRange]) -> Cell {
    match PuppetMotion::for_step(still_ranges, step.frame, previous) {
        _ if step.reuses_photograph => Cell::Grey(String::new()),
        PuppetMotion::Move => Cell::Name("Move".to_owned()),
        PuppetMotion::FaceOnly { .. } => Cell::Grey("Face only".to_owned()),
        PuppetMotion::Pose { .. } => Cell::Name("Pose".to_owned()),
    }
}

/// A piece's ID, and then the name that it has in a kit.
fn id_and_name(sheet: &XSheet, piece: PieceId) -> String {
    sheet.piece_name(piece).map_or_else(|| piece.to_string(), |name| format!("{piece} {name}"))
}

/// The cell for each of the sheet's pieces at a step where it is swapped in. It has its place if there is room.
fn swap_cells(project: &Project, sheet: &XSheet) -> Result<HashMap<PieceId, Cell>> {
    let has_room_for_places = sheet.parts.len() <= MAX_PARTS_WITH_PLACES;
    let mut cells = HashMap::new();
    for (piece, _first_frame) in sheet.first_uses(sheet.shooting_order()) {
        let mut name = id_and_name(sheet, piece);
        let mut ending = String::new();
        if let Some(place) = project.best_copy(piece)?.place.filter(|_| has_room_for_places) {
            name = format!("{name}  box {}", place.tray);
            ending = format!(", slot {}", place.slot);
        }
        cells.insert(piece, Cell::HighlightedName { name, ending });
    }
    Ok(cells)
}

/// How often a part's piece changes from one step to the next. Putting on the first step's pieces does not count.
fn count_swaps(sheet: &XSheet) -> usize {
    let mut swap_count = 0;
    for (earlier, later) in sheet.shooting_order().zip(sheet.shooting_order().skip(1)) {
        swap_count += sheet.pieces(earlier).iter().zip(sheet.pieces(later)).filter(|(old, new)| old != new).count();
    }
    swap_count
}
