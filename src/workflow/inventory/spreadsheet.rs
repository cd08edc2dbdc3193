//! Reads back an exported inventory that was edited in a spreadsheet and saved as CSV.
//!
//! Each row describes one *copy*, which is a physical print of a piece: its state, its box and slot, its print batch
//! and its notes. Columns are found by their titles, in any order. A row for a copy that does not exist adds it.
//! Rows that change nothing, and cells that are passed over, are named in the warnings.

mod row;

use std::{collections::HashMap, path::Path};

use anyhow::{Context, Result, bail, ensure};
use understudy_model::text::{Row, Table, decode_file, detect_encoding, line_list};

use self::row::{EditedCopy, TitledRow, read_copy};
use super::{
    listing::Listing,
    names::candidates,
    store::{is_revival, reprints_taken_back, update},
};
use crate::fix::Fix;
use crate::{
    export::INVENTORY_COLUMNS,
    project::{CopyKey, PieceCopy, Project},
};

/// The title of a column for the pieces' names, which a sheet may have besides the exported ones.
const NAME_COLUMN: &str = "name";

/// Makes every change in the file, or none. Copies and columns that the file leaves out stay as they are.
pub fn import_spreadsheet(project: &Project, path: &Path) -> Result<Listing> {
    let file_name = path.file_name().unwrap_or_default().to_string_lossy();
    let description = format!("read {file_name} into the inventory");
    project.undoable(&description, || apply_file(project, path)).with_context(|| path.display().to_string())
}

fn apply_file(project: &Project, path: &Path) -> Result<Listing> {
    let bytes = std::fs::read(path).context("cannot read it")?;
    let table = parse_table(&decode_file(&bytes)?)?;
    let mut warnings = Vec::new();
    let (encoding, is_guess) = detect_encoding(&bytes);
    if is_guess {
        warnings.push(format!(
            "The file does not say how it is encoded, and was read as {}. \
             If its notes look wrong, save it as CSV UTF-8 and import it again.",
            encoding.name()
        ));
    }
    let header_index = find_header(&table)?;
    let titles = read_titles(&table.rows[header_index], &mut warnings)?;
    check_rows_above_header(project, &titles, &table.rows[..header_index])?;
    let rows: Vec<TitledRow> =
        table.rows[header_index + 1..].iter().map(|row| TitledRow { titles: &titles, row }).collect();
    let changed = changed_copies(project, &rows, &mut warnings)?;
    let mut listing = update(project, changed)?;
    warnings.append(&mut listing.warnings);
    Ok(Listing { warnings, ..listing })
}

fn parse_table(text: &str) -> Result<Table> {
    if let Some(index) = text.lines().position(|line| line.contains(char::REPLACEMENT_CHARACTER)) {
        bail!("line {} has a damaged letter; retype it, and save the sheet as CSV UTF-8", index + 1);
    }
    Table::parse(text)
}

/// A column's title in lower case. `id` is accepted for `piece`.
fn normalised_title(cell: &str) -> String {
    if cell.eq_ignore_ascii_case("id") { "piece".to_owned() } else { cell.to_lowercase() }
}

/// The index of the row that names the columns. Any rows above it are titles.
fn find_header(table: &Table) -> Result<usize> {
    let is_header = |row: &Row| row.width() > 1 && row.cells().any(|cell| normalised_title(cell) == "piece");
    table
        .rows
        .iter()
        .position(is_header)
        .ok_or_else(|| Fix::ExportInventory.after("no row names the columns, of which one must be called piece"))
}

/// Reads and checks the columns' titles. It warns of each column that is not the inventory's.
fn read_titles(header: &Row, warnings: &mut Vec<String>) -> Result<Vec<String>> {
    let titles: Vec<String> = header.cells().map(normalised_title).collect();
    for (column, title) in titles.iter().enumerate().filter(|(_, title)| !title.is_empty()) {
        if !INVENTORY_COLUMNS.contains(&title.as_str()) && title != NAME_COLUMN {
            let known = INVENTORY_COLUMNS.join(", ");
            warnings.push(format!("The column \"{title}\" was passed over; it is none of {known}."));
        }
        ensure!(!titles[..column].contains(title), "line {}: there are two columns called {title}", header.line);
    }
    let has_column = |wanted: &str| titles.iter().any(|title| title == wanted);
    ensure!(has_column("box") == has_column("slot"), "the columns box and slot go together; give both or neither");
    Ok(titles)
}

/// Sorting a sheet together with its header leaves rows above the header, which must not pass for titles.
fn check_rows_above_header(project: &Project, titles: &[String], rows: &[Row]) -> Result<()> {
    for row in rows.iter().filter(|row| row.width() > 1) {
        let name = TitledRow { titles, row }.piece_name();
        ensure!(
            candidates(project, name)?.is_empty(),
            "line {}: {name} stands above the row that names the columns; move that row to the top",
            row.line
        );
    }
    Ok(())
}

/// The lines of the rows that had less effect than their author may expect, by the reason.
#[derive(Default)]
struct IdleLines {
    unchanged: Vec<usize>,
    repeated_header: Vec<usize>,
    short: Vec<usize>,
    untitled_cell: Vec<usize>,
}

impl IdleLines {
    fn into_warnings(self) -> impl Iterator<Item = String> {
        let reasons = [
            (self.repeated_header, "The header comes again, and was passed over"),
            (self.short, "Where a row ends early, the columns that it leaves out stay as they are"),
            (self.untitled_cell, "Text in a column with no title was passed over"),
            (self.unchanged, "Rows that say what the inventory already holds changed nothing"),
        ];
        let with_lines = reasons.into_iter().filter(|(lines, _)| !lines.is_empty());
        with_lines.map(|(lines, reason)| format!("{reason}: {}.", line_list(&lines)))
    }
}

/// A copy as it will be once the file is applied.
struct ResultingCopy {
    copy: PieceCopy,
    /// The line of the file that describes it, if one does.
    line: Option<usize>,
}

/// The copies that the rows add or change. It is an error if a copy has two rows, or would share a slot.
fn changed_copies(project: &Project, rows: &[TitledRow], warnings: &mut Vec<String>) -> Result<Vec<PieceCopy>> {
    let mut resulting = HashMap::new();
    for copy in project.copies()? {
        resulting.insert(copy.key(), ResultingCopy { copy, line: None });
    }
    let mut lines: HashMap<CopyKey, usize> = HashMap::new();
    let mut changed = Vec::new();
    let mut idle = IdleLines::default();
    for row in rows {
        let line = row.row.line;
        if row.row.cells().map(normalised_title).eq(row.titles.iter().cloned()) {
            idle.repeated_header.push(line);
            continue;
        }
        let EditedCopy { copy, is_changed } = read_copy(project, row).with_context(|| format!("line {line}"))?;
        if let Some(first_line) = lines.insert(copy.key(), line) {
            bail!("line {line}: {} is on line {first_line} too", copy.title());
        }
        // A revived copy gives up an old slot that has been taken, unless its row insists on that slot.
        if row.gives_place() || !is_revival(project, &copy)? {
            resulting.insert(copy.key(), ResultingCopy { copy: copy.clone(), line: Some(line) });
        }
        if row.ends_early() {
            idle.short.push(line);
        }
        if row.has_untitled_cell() {
            idle.untitled_cell.push(line);
        }
        if is_changed {
            changed.push(copy);
        } else {
            idle.unchanged.push(line);
        }
    }
    warnings.extend(idle.into_warnings());
    for reprint in reprints_taken_back(project, &changed)? {
        resulting.remove(&reprint.key());
    }
    check_slots_are_unshared(resulting.into_values().collect())?;
    Ok(changed)
}

/// Refuses a row that puts its copy in another's slot. Damaged and lost copies occupy none.
fn check_slots_are_unshared(mut copies: Vec<ResultingCopy>) -> Result<()> {
    copies.retain(|resulting| !resulting.copy.state.is_gone());
    // Copies that are not in the file come first, so that a clash is blamed on a line.
    copies.sort_by_key(|ResultingCopy { copy, line }| (*line, copy.key()));
    let mut occupants = HashMap::new();
    for resulting @ ResultingCopy { copy, line } in &copies {
        let Some(place) = &copy.place else { continue };
        let earlier_occupant = occupants.insert((place.tray.to_lowercase(), place.slot), resulting);
        if let Some(other) = earlier_occupant
            && let Some(line) = line
        {
            let other_line = other.line.map_or(String::new(), |line| format!(" on line {line}"));
            bail!("line {line}: {}{other_line} and {} would both be in {place}", other.copy.title(), copy.title());
        }
    }
    Ok(())
}
