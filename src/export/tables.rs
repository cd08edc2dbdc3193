//! Exports X-sheets and the inventory as CSV files, for spreadsheets.
//!
//! An X-sheet lists a shot's frames in shooting order, each with the printed piece that each part of the face wears.
//! The inventory lists every physical copy of a piece, with its state and the box and slot where it is kept.

use std::{
    collections::{HashMap, hash_map::Entry},
    io::{self, Write},
    path::Path,
};

use anyhow::Result;
use understudy_model::text::{count_noun, escape_formula};

use super::{
    exported::Exported,
    output::{Format, write_file},
};
use crate::project::{Project, Shot, XSheet};

/// The headings of an exported inventory.
pub const INVENTORY_COLUMNS: [&str; 8] = ["piece", "copy", "part", "state", "box", "slot", "batch", "notes"];
/// The headings of an X-sheet, before those of its parts.
const XSHEET_LEADING_COLUMNS: [&str; 3] = ["step", "shot", "frame"];
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Writes the X-sheets of the given shots one after another, with a column for each part that any of them has.
pub fn write_xsheet_csv(project: &Project, shots: &[Shot], out: &Path) -> Result<Exported> {
    let sheets: Vec<XSheet> = shots.iter().map(|shot| project.xsheet(shot)).collect::<Result<_>>()?;
    let mut headings: Vec<String> = XSHEET_LEADING_COLUMNS.map(str::to_owned).to_vec();
    for part in sheets.iter().flat_map(|sheet| &sheet.parts) {
        if !headings.contains(&part.title) {
            headings.push(part.title.clone());
        }
    }
    let part_titles = &headings[XSHEET_LEADING_COLUMNS.len()..];
    let rows: Vec<Vec<String>> = sheets.iter().flat_map(|sheet| xsheet_rows(sheet, part_titles)).collect();
    write_csv(out, &headings, &rows)?;
    Ok(Exported::new(count_noun(rows.len(), "step"), out))
}

/// A row for each step of a sheet. The cell of a part that this shot lacks is empty.
fn xsheet_rows(sheet: &XSheet, part_titles: &[String]) -> Vec<Vec<String>> {
    let part_indices: Vec<Option<usize>> =
        part_titles.iter().map(|title| sheet.parts.iter().position(|part| part.title == *title)).collect();
    let mut rows = Vec::new();
    for (step_index, frame) in sheet.shooting_order().enumerate() {
        let mut row = vec![(step_index + 1).to_string(), sheet.shot.name.clone(), frame.to_string()];
        for part_index in &part_indices {
            row.push(part_index.map_or(String::new(), |index| sheet.pieces(frame)[index].to_string()));
        }
        rows.push(row);
    }
    rows
}

/// Writes a row for each copy of a piece, including those that are waiting to be printed.
pub fn write_inventory_csv(project: &Project, out: &Path) -> Result<Exported> {
    let mut part_titles = HashMap::new();
    let mut rows = Vec::new();
    for copy in project.copies()? {
        let part_title = match part_titles.entry(copy.piece) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(project.part_of(copy.piece)?.title),
        };
        let slot = copy.place.as_ref().map_or(String::new(), |place| place.slot.to_string());
        let tray = copy.place.map_or(String::new(), |place| place.tray);
        rows.push(vec![
            copy.piece.to_string(),
            copy.number.to_string(),
            part_title.clone(),
            copy.state.to_string(),
            tray,
            slot,
            copy.batch,
            copy.notes,
        ]);
    }
    write_csv(out, &INVENTORY_COLUMNS.map(str::to_owned), &rows)?;
    Ok(Exported::new(count_noun(rows.len(), "copy"), out))
}

/// Writes UTF-8 CSV. Any cell that a spreadsheet would run as a formula is escaped.
fn write_csv(out: &Path, headings: &[String], rows: &[Vec<String>]) -> Result<()> {
    let records = || std::iter::once(headings).chain(rows.iter().map(Vec::as_slice));
    write_file(out, Format::Table, |file| {
        // Spreadsheets guess a legacy encoding unless a byte-order mark says otherwise, so text beyond ASCII gets one.
        if !records().flatten().all(|cell| cell.is_ascii()) {
            file.write_all(BYTE_ORDER_MARK.as_bytes())?;
        }
        let mut writer = csv::Writer::from_writer(file);
        for record in records() {
            writer.write_record(record.iter().map(|cell| escape_formula(cell))).map_err(into_io_error)?;
        }
        Ok(writer.flush()?)
    })
}

/// Unwraps a failure to write, so that its kind, such as a full disk, can be seen.
fn into_io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => io::Error::other(error),
    }
}
