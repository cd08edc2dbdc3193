//! Reads one row of the inventory's spreadsheet as the copy that it describes. A *copy* is a physical print of a piece.
//!
//! An empty cell clears what the copy had. A cell that the row does not reach leaves it as it is. A row whose cells
//! disagree about which piece or copy it is for is refused.

use anyhow::{Context, Result, anyhow, bail, ensure};
use understudy_model::{
    PieceId, UsageError,
    text::{NumberColumn, Row, unescape_formula},
};

use super::NAME_COLUMN;
use crate::{
    project::{CopyState, Part, PieceCopy, Place, Project, Tray},
    workflow::inventory::{
        changes::state_of_new_copy,
        names::{Identified, candidates, is_same_in_any_case, only_candidate},
        places::stored_spelling,
        selection::{Purpose, copy_meant_by_id},
        store::check_state_is_possible,
    },
};

/// A row whose cells can be looked up by their columns' titles.
pub struct TitledRow<'a> {
    pub titles: &'a [String],
    pub row: &'a Row,
}

impl<'a> TitledRow<'a> {
    pub fn piece_name(&self) -> &'a str {
        self.filled_cell("piece").unwrap_or_default()
    }

    pub fn ends_early(&self) -> bool {
        !self.row.has_cell(self.titles.len() - 1)
    }

    pub fn has_untitled_cell(&self) -> bool {
        self.titles.iter().zip(self.row.cells()).any(|(title, cell)| title.is_empty() && !cell.is_empty())
    }

    pub fn gives_place(&self) -> bool {
        self.filled_cell("box").is_some()
    }

    /// Whether the row names this part, or none. It may put the character's name first, as in `Pip.top`. That name is
    /// not compared, because the character may have been renamed since the export.
    fn allows_part(&self, part: &Part) -> bool {
        let part_name = part.name.to_lowercase();
        let named = self.filled_cell("part").map(str::to_lowercase);
        named.is_none_or(|named| named == part_name || named.ends_with(&format!(".{part_name}")))
    }

    /// The text of a cell that is there and is not empty.
    fn filled_cell(&self, title: &str) -> Option<&'a str> {
        self.cell(title).map(unescape_formula).filter(|cell| !cell.is_empty())
    }

    /// `None` if the file has no such column, or if the row ends before it.
    fn column(&self, title: &str) -> Option<usize> {
        self.titles.iter().position(|candidate| candidate == title).filter(|&column| self.row.has_cell(column))
    }

    /// The cell without the space around it, if the row has one.
    fn cell(&self, title: &str) -> Option<&'a str> {
        Some(self.row.cell(self.column(title)?))
    }

    /// The number of a copy or of a slot. It is `None` if the column is missing or the cell is empty.
    fn whole_number(&self, title: &str) -> Result<Option<u32>> {
        let Some(text) = self.cell(title).filter(|text| !text.is_empty()) else { return Ok(None) };
        let mut readings = Vec::new();
        if let Ok(column) = NumberColumn::parse(&[text]) {
            readings.extend(column.values);
            readings.extend(column.as_thousands.unwrap_or_default());
        }
        readings.retain(|number| number.fract() == 0.0 && (1.0..=f64::from(Tray::MAX_SLOTS)).contains(number));
        match readings[..] {
            [number] => Ok(Some(number as u32)),
            [low, high] => bail!("the {title} \"{text}\" may be {low} or {high}; write it in digits alone"),
            _ => bail!("the {title} \"{text}\" is not a whole number from 1 to {}", Tray::MAX_SLOTS),
        }
    }

    /// Replaces free text with the cell's, unless they differ only in surrounding space or in line endings.
    fn update_text(&self, title: &str, text: &mut String) {
        let Some(cell) = self.cell(title) else { return };
        // This undoes the escaping by which the export keeps a spreadsheet from reading text as a formula.
        let new_text = unescape_formula(cell);
        if new_text.trim() != text.trim().replace("\r\n", "\n") {
            *text = new_text.to_owned();
        }
    }
}

/// A copy as a row describes it.
pub struct EditedCopy {
    pub copy: PieceCopy,
    /// Whether the project lacks the copy, or has it otherwise.
    pub is_changed: bool,
}

pub fn read_copy(project: &Project, row: &TitledRow) -> Result<EditedCopy> {
    ensure!(
        row.row.width() <= row.titles.len(),
        "it has more cells than there are columns; a note that holds the separator needs quotes"
    );
    let (piece, number_in_name) = read_piece(project, row)?;
    let state = row.cell("state").map(parse_state).transpose()?;
    let copies = project.copies_of(piece)?;
    let number = match (row.whole_number("copy")?, number_in_name) {
        (Some(in_column), Some(in_name)) if in_column != in_name => {
            bail!("{} is copy {in_name}, but the column copy says {in_column}", row.piece_name())
        }
        (Some(number), _) | (None, Some(number)) => number,
        (None, None) => number_meant_by_id(row, &copies, state),
    };
    ensure!((1..=Tray::MAX_SLOTS).contains(&number), "{piece} cannot have a copy {number}");
    let stored = copies.into_iter().find(|copy| copy.number == number);

    let mut copy = match &stored {
        Some(stored) => stored.clone(),
        None => PieceCopy { state: state_of_new_copy(project, piece)?, ..PieceCopy::planned(piece, number) },
    };
    copy.state = state.unwrap_or(copy.state);
    check_state_is_possible(project, &copy).map_err(without_usage)?;
    copy.place = read_place(project, row, copy.place)?;
    row.update_text("batch", &mut copy.batch);
    row.update_text("notes", &mut copy.notes);

    // Text that the inventory holds already is no accident, whatever it looks like.
    let has_same_text = stored.as_ref().is_some_and(|stored| stored.notes == copy.notes && stored.batch == copy.batch);
    let has_stored_lines = copy.notes.contains('\n') || copy.batch.contains('\n');
    if !(has_same_text && has_stored_lines) {
        check_quotes_hold_no_rows(project, row)?;
    }
    Ok(EditedCopy { is_changed: stored.as_ref() != Some(&copy), copy })
}

/// The piece that a row is for. Its part tells apart pieces with the same name.
fn read_piece(project: &Project, row: &TitledRow) -> Result<Identified> {
    let text = row.piece_name();
    ensure!(!text.is_empty(), "it names no piece; fill in its ID, or remove the row");
    let named = candidates(project, text)?;
    let mut in_part = Vec::new();
    for &(piece, number) in &named {
        if row.allows_part(&project.part_of(piece)?) {
            in_part.push((piece, number));
        }
    }
    if in_part.is_empty()
        && let Some((piece, _)) = named.first()
    {
        let given = row.filled_cell("part").unwrap_or_default();
        bail!("{text} is a piece of {}, but the column part says {given}", project.part_of(*piece)?.title);
    }
    let (piece, number) = only_candidate(project, text, &in_part).map_err(without_usage)?;
    check_name(project, row, piece)?;
    Ok((piece, number))
}

/// Refuses a row that gives a named piece another name. A piece that has none may be called anything in the sheet.
fn check_name(project: &Project, row: &TitledRow, piece: PieceId) -> Result<()> {
    if let Some(given) = row.filled_cell(NAME_COLUMN)
        && let Some(name) = project.piece_name(piece)?
    {
        ensure!(is_same_in_any_case(&name, given), "{piece} is called {name}, but the column name says {given}");
    }
    Ok(())
}

/// What is a wrong call when it is typed is a fault of the file when it stands in a row.
fn without_usage(error: anyhow::Error) -> anyhow::Error {
    if error.is::<UsageError>() { anyhow!("{error}") } else { error }
}

fn parse_state(text: &str) -> Result<CopyState> {
    CopyState::parse(text)
        .with_context(|| format!("the state \"{text}\" is none of planned, printed, finished, damaged and lost"))
}

/// The number of the copy that an ID alone stands for, by the same rule as when it is marked. A row that repeats the
/// state of the copy in use, beside a place or a note, describes that copy and marks nothing.
fn number_meant_by_id(row: &TitledRow, copies: &[PieceCopy], state: Option<CopyState>) -> u32 {
    let state_in_use = PieceCopy::best(copies.iter().cloned()).map(|copy| copy.state);
    let is_description = state == state_in_use && (row.gives_place() || row.filled_cell("notes").is_some());
    let purpose = state.filter(|_| !is_description).map_or(Purpose::Other, Purpose::Mark);
    copy_meant_by_id(copies, purpose).map_or(1, |copy| copy.number)
}

/// Refuses a cell that runs from one stray quote to another, and so has taken in the rows between.
fn check_quotes_hold_no_rows(project: &Project, row: &TitledRow) -> Result<()> {
    for quoted in row.row.quoted_rows() {
        let name = TitledRow { titles: row.titles, row: &quoted }.piece_name();
        ensure!(
            candidates(project, name)?.is_empty(),
            "it opens a quote (\") that takes in the row of {name} on line {}; close it, or remove it",
            quoted.line
        );
    }
    Ok(())
}

/// The place that a row gives. It is the `stored` one if the row has no cells for a place.
fn read_place(project: &Project, row: &TitledRow, stored: Option<Place>) -> Result<Option<Place>> {
    let slot = row.whole_number("slot")?;
    if slot.is_none() && row.cell("box").is_none() {
        return Ok(stored);
    }
    let tray = unescape_formula(row.cell("box").unwrap_or_default());
    match slot {
        None if tray.is_empty() => Ok(None),
        Some(slot) if !tray.is_empty() => {
            // A box's name that differs only in case is the same box, and keeps its stored spelling.
            let stored_name = stored_spelling(&project.trays()?, tray);
            Ok(Some(Place { tray: stored_name.unwrap_or(tray.to_owned()), slot }))
        }
        _ => bail!("a place needs both a box and a slot"),
    }
}
