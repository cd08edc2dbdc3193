//! Reads back an exported inventory that was edited in a spreadsheet and saved as CSV.
//!
//! Each row describes one *copy*, which is a physical print of a piece: its state, its box and slot, its print batch
//! and its notes. Columns are found by their titles, in any order. A row for a copy that does not exist adds it.

use std::{collections::HashMap, path::Path};

use anyhow::{Context, Result, bail, ensure};
use understudy_model::text::{Row, Table, decode, detect_encoding, parse_number, unescape_formula};

use super::{changes::update, listing::Listing, names::identify};
use crate::{
    export::INVENTORY_COLUMNS,
    project::{CopyState, PieceCopy, Place, Project, Tray},
};

/// Makes every change in the file, or none. Copies and columns that the file leaves out stay as they are.
pub fn import_spreadsheet(project: &Project, path: &Path) -> Result<Listing> {
    project.transaction(|| apply_file(project, path)).with_context(|| path.display().to_string())
}

fn apply_file(project: &Project, path: &Path) -> Result<Listing> {
    let bytes = std::fs::read(path).context("cannot read it")?;
    let mut warnings = Vec::new();
    let (encoding, is_guess) = detect_encoding(&bytes);
    if is_guess {
        warnings.push(format!(
            "The file does not say how it is encoded, and was read as {}. \
             If its notes look wrong, save it as CSV UTF-8 and import it again.",
            encoding.name()
        ));
    }
    let table = parse_table(&decode(&bytes))?;
    let header_index = find_header(&table)?;
    let titles = read_titles(&table.rows[header_index], &mut warnings)?;
    let changed = changed_copies(project, &titles, &table.rows[header_index + 1..])?;
    let listing = update(project, changed)?;
    Ok(Listing { warnings, ..listing })
}

fn parse_table(text: &str) -> Result<Table> {
    if let Some(index) = text.lines().position(|line| line.contains(char::REPLACEMENT_CHARACTER)) {
        bail!("line {} has a damaged letter; retype it, and save the sheet as CSV UTF-8", index + 1);
    }
    ensure!(!text.contains('\0'), "it is not text; save the sheet as CSV");
    Table::parse(text)
}

/// A column's title in lower case. `id` is accepted for `piece`.
fn normalised_title(cell: &str) -> String {
    if cell.eq_ignore_ascii_case("id") { "piece".to_owned() } else { cell.to_lowercase() }
}

/// The index of the row that names the columns. Any rows above it are ignored.
fn find_header(table: &Table) -> Result<usize> {
    let is_header = |row: &Row| row.width() > 1 && row.cells().any(|cell| normalised_title(cell) == "piece");
    table
        .rows
        .iter()
        .position(is_header)
        .context("no row names the columns; start from `understudy export DIR inventory`, which has one called piece")
}

/// Reads and checks the columns' titles. It warns of each column that is not the inventory's.
fn read_titles(header: &Row, warnings: &mut Vec<String>) -> Result<Vec<String>> {
    let titles: Vec<String> = header.cells().map(normalised_title).collect();
    for (column, title) in titles.iter().enumerate().filter(|(_, title)| !title.is_empty()) {
        if !INVENTORY_COLUMNS.contains(&title.as_str()) {
            let known = INVENTORY_COLUMNS.join(", ");
            warnings.push(format!("The column \"{title}\" was passed over; it is none of {known}."));
        }
        ensure!(!titles[..column].contains(title), "line {}: there are two columns called {title}", header.line);
    }
    let has_column = |wanted: &str| titles.iter().any(|title| title == wanted);
    ensure!(has_column("box") == has_column("slot"), "the columns box and slot go together; give both or neither");
    Ok(titles)
}

/// A copy as it will be once the file is applied.
struct ResultingCopy {
    copy: PieceCopy,
    /// The line of the file that describes it, if one does.
    line: Option<usize>,
}

/// The copies that the rows add or change. It is an error if a copy has two rows, or would share a slot.
fn changed_copies(project: &Project, titles: &[String], rows: &[Row]) -> Result<Vec<PieceCopy>> {
    let mut resulting = HashMap::new();
    for copy in project.copies()? {
        resulting.insert((copy.piece, copy.number), ResultingCopy { copy, line: None });
    }
    let mut changed = Vec::new();
    for row in rows {
        let line = row.line;
        let EditedCopy { copy, is_changed } =
            read_copy(project, &TitledRow { titles, row }).with_context(|| format!("line {line}"))?;
        let previous =
            resulting.insert((copy.piece, copy.number), ResultingCopy { copy: copy.clone(), line: Some(line) });
        if let Some(first_line) = previous.and_then(|previous| previous.line) {
            bail!("line {line}: {} is on line {first_line} too", copy.name());
        }
        if is_changed {
            changed.push(copy);
        }
    }
    check_slots_are_unshared(resulting.into_values().collect())?;
    Ok(changed)
}

/// Refuses a row that puts its copy in another's slot. Damaged and lost copies occupy none.
fn check_slots_are_unshared(mut copies: Vec<ResultingCopy>) -> Result<()> {
    copies.retain(|resulting| !resulting.copy.state.is_gone());
    // Copies that are not in the file come first, so that a clash is blamed on a line.
    copies.sort_by_key(|ResultingCopy { copy, line }| (*line, copy.piece, copy.number));
    let mut occupants = HashMap::new();
    for ResultingCopy { copy, line } in &copies {
        let Some(place) = &copy.place else { continue };
        let earlier_occupant = occupants.insert((place.tray.to_ascii_lowercase(), place.slot), copy);
        if let Some(other) = earlier_occupant
            && let Some(line) = line
        {
            bail!("line {line}: {} and {} would both be in {}", other.name(), copy.name(), copy.describe_place());
        }
    }
    Ok(())
}

/// A row whose cells can be looked up by their columns' titles.
struct TitledRow<'a> {
    titles: &'a [String],
    row: &'a Row,
}

impl TitledRow<'_> {
    fn column(&self, title: &str) -> Option<usize> {
        self.titles.iter().position(|candidate| candidate == title)
    }

    /// The cell without the space around it, or `None` if the file has no such column.
    fn cell(&self, title: &str) -> Option<&str> {
        Some(self.row.cell(self.column(title)?))
    }

    /// The number of a copy or of a slot. It is `None` if the column is missing or the cell is empty.
    fn whole_number(&self, title: &str) -> Result<Option<u32>> {
        let Some(text) = self.cell(title).filter(|text| !text.is_empty()) else { return Ok(None) };
        match parse_number(text) {
            Some(number) if number.fract() == 0.0 && (1.0..=f64::from(Tray::MAX_SLOTS)).contains(&number) => {
                Ok(Some(number as u32))
            }
            _ => bail!("the {title} \"{text}\" is not a whole number from 1 to {}", Tray::MAX_SLOTS),
        }
    }

    /// Replaces free text with the cell's, unless they differ only in surrounding space or in line endings.
    fn update_text(&self, title: &str, text: &mut String) {
        let Some(column) = self.column(title) else { return };
        // This undoes the escaping by which the export keeps a spreadsheet from reading text as a formula.
        let new_text = unescape_formula(self.row.untrimmed_cell(column));
        if new_text.trim() != text.trim().replace("\r\n", "\n") {
            *text = new_text.to_owned();
        }
    }
}

/// A copy as a row describes it.
struct EditedCopy {
    copy: PieceCopy,
    /// Whether the project lacks the copy, or has it otherwise.
    is_changed: bool,
}

fn read_copy(project: &Project, row: &TitledRow) -> Result<EditedCopy> {
    ensure!(
        row.row.width() <= row.titles.len(),
        "it has more cells than there are columns; a note that holds the separator needs quotes"
    );
    let name = row.cell("piece").unwrap_or_default();
    let (piece, number_in_name) = identify(project, name)?.with_context(|| format!("there is no piece \"{name}\""))?;
    let number = row.whole_number("copy")?.or(number_in_name).unwrap_or(1).max(1);
    let stored = project.copies_of(piece)?.into_iter().find(|copy| copy.number == number);

    let mut copy = stored.clone().unwrap_or(PieceCopy::planned(piece, number));
    if let Some(text) = row.cell("state") {
        copy.state = CopyState::parse(text)
            .with_context(|| format!("the state \"{text}\" is none of planned, printed, finished, damaged and lost"))?;
    }
    copy.place = read_place(row, copy.place)?;
    row.update_text("batch", &mut copy.batch);
    row.update_text("notes", &mut copy.notes);
    Ok(EditedCopy { is_changed: stored.as_ref() != Some(&copy), copy })
}

/// The place that a row gives. It is the `stored` one if the file has no columns for places.
fn read_place(row: &TitledRow, stored: Option<Place>) -> Result<Option<Place>> {
    let slot = row.whole_number("slot")?;
    let Some(tray) = row.cell("box").map(unescape_formula) else { return Ok(stored) };
    match slot {
        None if tray.is_empty() => Ok(None),
        Some(slot) if !tray.is_empty() => {
            // A box's name that differs only in case is the same box, and keeps its stored spelling.
            let stored_name = stored.map(|place| place.tray).filter(|name| name.eq_ignore_ascii_case(tray));
            Ok(Some(Place { tray: stored_name.unwrap_or(tray.to_owned()), slot }))
        }
        _ => bail!("a place needs both a box and a slot"),
    }
}
