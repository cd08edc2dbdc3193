//! CSV files.

use std::{
    collections::{HashMap, hash_map::Entry},
    io::Write,
    path::Path,
};

use anyhow::Result;
use understudy_model::text::{count, guard};

use super::{Exported, write_file};
use crate::project::{Project, Shot};

pub const INVENTORY_COLUMNS: [&str; 8] = ["piece", "copy", "part", "state", "box", "slot", "batch", "notes"];

/// Spreadsheets guess a legacy encoding unless a byte-order mark says otherwise, so text beyond ASCII gets one.
fn write_table(out: &Path, rows: &[Vec<String>]) -> Result<()> {
    write_file(out, |file| {
        if !rows.iter().flatten().all(|cell| cell.is_ascii()) {
            file.write_all("\u{feff}".as_bytes())?;
        }
        let mut writer = csv::Writer::from_writer(file);
        rows.iter().try_for_each(|row| writer.write_record(row.iter().map(|cell| guard(cell))))?;
        Ok(writer.flush()?)
    })
}

pub fn xsheet_csv(project: &Project, shots: &[Shot], out: &Path) -> Result<Exported> {
    let sheets: Vec<_> = shots.iter().map(|shot| project.sheet(shot)).collect::<Result<_>>()?;
    let mut titles: Vec<String> = ["step", "shot", "frame"].map(str::to_owned).to_vec();
    for part in sheets.iter().flat_map(|sheet| &sheet.parts) {
        if !titles.contains(&part.title) {
            titles.push(part.title.clone());
        }
    }
    let mut rows = vec![titles.clone()];
    for sheet in &sheets {
        let columns: Vec<Option<usize>> =
            titles[3..].iter().map(|title| sheet.parts.iter().position(|part| part.title == *title)).collect();
        for (step, frame) in sheet.order().enumerate() {
            let pieces = columns
                .iter()
                .map(|column| column.map_or(String::new(), |column| sheet.pieces(frame)[column].to_string()));
            rows.push(
                [(step + 1).to_string(), sheet.shot.name.clone(), frame.to_string()]
                    .into_iter()
                    .chain(pieces)
                    .collect(),
            );
        }
    }
    write_table(out, &rows)?;
    Ok(Exported::new(count(rows.len() - 1, "step"), out))
}

pub fn inventory_csv(project: &Project, out: &Path) -> Result<Exported> {
    let (mut rows, mut parts) = (vec![INVENTORY_COLUMNS.map(str::to_owned).to_vec()], HashMap::new());
    for copy in project.copies()? {
        if let Entry::Vacant(entry) = parts.entry(copy.piece) {
            entry.insert(project.part_of(copy.piece)?.title);
        }
        let (tray, slot) = copy.place.map(|place| (place.tray, place.slot.to_string())).unwrap_or_default();
        rows.push(vec![
            copy.piece.to_string(),
            copy.number.to_string(),
            parts[&copy.piece].clone(),
            copy.state.to_string(),
            tray,
            slot,
            copy.batch,
            copy.notes,
        ]);
    }
    write_table(out, &rows)?;
    Ok(Exported::new(count(rows.len() - 1, "copy"), out))
}
