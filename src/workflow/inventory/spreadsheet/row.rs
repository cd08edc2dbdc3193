//! Reads one row of the inventory's spreadsheet as the copy that it describes. A *copy* is a physical print of a piece.
//!
//! An empty cell clears what the copy had. A cell that the row does not reach leaves it as it is.

use anyhow::{Context, Result, bail, ensure};
use understudy_model::text::{NumberColumn, Row, unescape_formula};

use crate::{
    project::{CopyState, PieceCopy, Place, Project, Tray},
    workflow::inventory::names::identify,
};

/// A row whose cells can be looked up by their columns' titles.
pub struct TitledRow<'a> {
    pub titles: &'a [String],
    pub row: &'a Row,
}

impl<'a> TitledRow<'a> {
    pub fn piece_name(&self) -> &'a str {
        self.cell("piece").unwrap_or_default()
    }

    pub fn ends_early(&self) -> bool {
        !self.row.has_cell(self.titles.len() - 1)
    }

    pub fn has_untitled_cell(&self) -> bool {
        self.titles.iter().zip(self.row.cells()).any(|(title, cell)| title.is_empty() && !cell.is_empty())
    }

    /// Whether the row names a part, and not this one. A character's name before either, as in `Pip.top`, is ignored.
    pub fn names_other_part(&self, part_title: &str) -> bool {
        let part_name = |title: &str| title.rsplit('.').next().unwrap_or(title).to_lowercase();
        let named = self.cell("part").map(unescape_formula).filter(|cell| !cell.is_empty());
        named.is_some_and(|named| part_name(named) != part_name(part_title))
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
    let name = row.piece_name();
    ensure!(!name.is_empty(), "it names no piece; fill in its ID, or remove the row");
    let (piece, number_in_name) = identify(project, name)?.with_context(|| format!("there is no piece \"{name}\""))?;
    let state = row.cell("state").map(parse_state).transpose()?;
    let copies = project.copies_of(piece)?;
    let number = match (row.whole_number("copy")?, number_in_name) {
        (Some(in_column), Some(in_name)) if in_column != in_name => {
            bail!("{name} is copy {in_name}, but the column copy says {in_column}")
        }
        (Some(number), _) | (None, Some(number)) => number.max(1),
        (None, None) => number_in_use(&copies, state),
    };
    let stored = copies.into_iter().find(|copy| copy.number == number);

    let mut copy = stored.clone().unwrap_or(PieceCopy::planned(piece, number));
    copy.state = state.unwrap_or(copy.state);
    copy.place = read_place(row, copy.place)?;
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

fn parse_state(text: &str) -> Result<CopyState> {
    CopyState::parse(text)
        .with_context(|| format!("the state \"{text}\" is none of planned, printed, finished, damaged and lost"))
}

/// The number of the copy that an ID alone stands for: the one in use, which is the reprint once the first has broken.
fn number_in_use(copies: &[PieceCopy], new_state: Option<CopyState>) -> u32 {
    let Some(best) = PieceCopy::best(copies.iter().cloned()) else { return 1 };
    // A row that reports a loss for the second time does not mean the reprint, which has yet to be made.
    let already_gone = copies.iter().rfind(|copy| copy.state.is_gone() && Some(copy.state) == new_state);
    already_gone.filter(|_| !best.state.is_on_hand()).map_or(best.number, |copy| copy.number)
}

/// Refuses a cell that runs from one stray quote to another, and so has taken in the rows between.
fn check_quotes_hold_no_rows(project: &Project, row: &TitledRow) -> Result<()> {
    for quoted in row.row.quoted_rows() {
        let name = TitledRow { titles: row.titles, row: &quoted }.piece_name();
        ensure!(
            identify(project, name)?.is_none(),
            "it opens a quote (\") that takes in the row of {name} on line {}; close it, or remove it",
            quoted.line
        );
    }
    Ok(())
}

/// The place that a row gives. It is the `stored` one if the row has no cells for a place.
fn read_place(row: &TitledRow, stored: Option<Place>) -> Result<Option<Place>> {
    let slot = row.whole_number("slot")?;
    if slot.is_none() && row.cell("box").is_none() {
        return Ok(stored);
    }
    let tray = unescape_formula(row.cell("box").unwrap_or_default());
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
