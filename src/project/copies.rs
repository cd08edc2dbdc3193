//! The inventory of physical prints.
//!
//! A *piece* is one shape of one part of a head, and a *copy* is one print of it, made or still to be made. Each copy
//! has a state, perhaps a place in a storage box, and a history to which every change adds a line.

use std::fmt;

use anyhow::Result;
use clap::ValueEnum;
use rusqlite::{Params, Row, types::FromSqlError};
use serde::Serialize;
use understudy_model::PieceId;

use super::{
    columns::read_piece_id,
    database::Project,
    trays::{Place, Tray},
};

/// Where a copy is in its life. It is *planned* until it has been printed.
// The variants have no doc comments, because clap would add them to the command line's help.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum CopyState {
    Planned,
    Printed,
    Finished,
    Damaged,
    Lost,
}

impl CopyState {
    /// Reads a state's name, in upper or lower case.
    pub fn parse(text: &str) -> Option<Self> {
        let ignore_case = true;
        Self::from_str(text, ignore_case).ok()
    }

    /// Whether the copy exists and can be put on the puppet.
    pub fn is_on_hand(self) -> bool {
        matches!(self, Self::Printed | Self::Finished)
    }

    /// Whether the copy was made but can no longer be used.
    pub fn is_gone(self) -> bool {
        matches!(self, Self::Damaged | Self::Lost)
    }

    /// Orders the states by how soon a copy could be used. The lowest is the best.
    fn preference_rank(self) -> u8 {
        match self {
            Self::Finished => 0,
            Self::Printed => 1,
            Self::Planned => 2,
            Self::Damaged => 3,
            Self::Lost => 4,
        }
    }
}

/// These names are also the ones that the database stores.
impl fmt::Display for CopyState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Planned => "planned",
            Self::Printed => "printed",
            Self::Finished => "finished",
            Self::Damaged => "damaged",
            Self::Lost => "lost",
        })
    }
}

/// Identifies a copy. Keys sort by piece, and then by the copy's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CopyKey {
    pub piece: PieceId,
    pub number: u32,
}

/// One physical print of a piece.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct PieceCopy {
    pub piece: PieceId,
    /// The name that the piece has besides its ID, if any. Storing a copy does not change it.
    #[serde(rename = "name")]
    pub piece_name: Option<String>,
    /// Counted from 1 among the piece's copies.
    #[serde(rename = "copy")]
    pub number: u32,
    pub state: CopyState,
    pub place: Option<Place>,
    /// Free text that names the print run, such as the printer's plate that it came from.
    pub batch: String,
    pub notes: String,
}

impl PieceCopy {
    /// Every label's QR code starts with this. A scanner types the code as a keyboard would, and its first letter is no
    /// keyboard shortcut while shooting.
    pub const LABEL_PREFIX: &str = "US-";

    /// A copy that is still to be printed, and has no place.
    pub fn planned(piece: PieceId, number: u32) -> Self {
        Self {
            piece,
            piece_name: None,
            number,
            state: CopyState::Planned,
            place: None,
            batch: String::new(),
            notes: String::new(),
        }
    }

    pub fn key(&self) -> CopyKey {
        CopyKey { piece: self.piece, number: self.number }
    }

    /// `T07` for the first copy of the piece T07, and `T07.2` for the second.
    pub fn name(&self) -> String {
        if self.number == 1 { self.piece.to_string() } else { format!("{}.{}", self.piece, self.number) }
    }

    /// The copy's name, followed by its piece's if that has one, as in `M03.2 (smile)`.
    pub fn title(&self) -> String {
        with_piece_name(self.name(), self.piece_name.as_deref())
    }

    /// The text of the QR code on the copy's label, as in `US-T07.1`.
    pub fn label_code(&self) -> String {
        format!("{}{}.{}", Self::LABEL_PREFIX, self.piece, self.number)
    }

    /// The copy's place in words, as in "box A, slot 12" or "no place yet".
    pub fn describe_place(&self) -> String {
        match &self.place {
            Some(place) => place.to_string(),
            None => "no place yet".to_owned(),
        }
    }

    /// Of one piece's copies, the one to use: that in the best state, and among equals the lowest-numbered.
    pub fn best(copies: impl IntoIterator<Item = Self>) -> Option<Self> {
        copies.into_iter().min_by_key(|copy| (copy.state.preference_rank(), copy.number))
    }
}

/// An ID followed by the piece's name if it has one, as in `M03 (smile)`.
pub fn with_piece_name(id: impl fmt::Display, name: Option<&str>) -> String {
    match name {
        Some(name) => format!("{id} ({name})"),
        None => id.to_string(),
    }
}

impl Project {
    /// A piece's ID, followed by its name if it has one.
    pub fn piece_title(&self, piece: PieceId) -> Result<String> {
        Ok(with_piece_name(piece, self.piece_name(piece)?.as_deref()))
    }

    /// The project's copies, sorted by piece and then by number.
    ///
    /// Copies that were never printed are left out once nothing needs them: that is, when their generation (the way of
    /// cutting the head that they belong to) is neither the character's current one nor used by any shot's current
    /// take. So are the copies of a piece whose cataloguing was undone, unless they have been printed since.
    pub fn copies(&self) -> Result<Vec<PieceCopy>> {
        self.copies_where(
            "iif(piece IN (SELECT piece FROM library),
                state != 'planned' OR part IN (SELECT id FROM part WHERE generation IN (
                    SELECT current_generation FROM character
                    UNION SELECT generation FROM take_generation WHERE take IN (SELECT take FROM shot))),
                state != 'planned' AND piece IN (SELECT piece FROM piece_shape))",
            [],
        )
    }

    pub fn copies_of(&self, piece: PieceId) -> Result<Vec<PieceCopy>> {
        self.copies_where("piece = ?", [piece.number])
    }

    pub fn copy(&self, key: CopyKey) -> Result<Option<PieceCopy>> {
        Ok(self.copies_where("piece = ? AND copy.number = ?", (key.piece.number, key.number))?.pop())
    }

    /// The copy of a piece to use. If the piece has none, it is a first copy that is still to be printed.
    pub fn best_copy(&self, piece: PieceId) -> Result<PieceCopy> {
        let best = PieceCopy::best(self.copies_of(piece)?);
        Ok(best.unwrap_or_else(|| PieceCopy::planned(piece, 1)))
    }

    /// The copies in the box of that name, or only those in one of its slots.
    pub fn copies_in(&self, tray: &str, slot: Option<u32>) -> Result<Vec<PieceCopy>> {
        // With no slot given, the range runs from 0 to far beyond the last slot of any box.
        let condition = "box = (SELECT id FROM box WHERE name = ?1) AND slot BETWEEN ifnull(?2, 0) AND ifnull(?2, 1e9)";
        self.copies_where(condition, (tray, slot))
    }

    /// The copies that meet an SQL condition, sorted by piece and then by number.
    fn copies_where(&self, condition: &str, values: impl Params) -> Result<Vec<PieceCopy>> {
        let sql = format!(
            "SELECT piece, letter, copy.number, state, box.name, slot, batch, notes,
                (SELECT name FROM piece_name WHERE piece_name.piece = copy.piece)
            FROM copy JOIN piece ON piece.number = piece LEFT JOIN box ON box.id = box \
            WHERE {condition} ORDER BY piece, copy.number"
        );
        self.query_rows(&sql, values, read_copy)
    }

    /// Adds or changes a copy, and notes in its history what changed. Its box is made or lengthened to hold it.
    pub fn put_copy(&self, copy: &PieceCopy) -> Result<()> {
        self.transaction(|| {
            let stored = self.copy(copy.key())?;
            if let Some(place) = &copy.place {
                self.ensure_place_exists(place)?;
            }
            self.upsert_copy_row(copy)?;
            for change in describe_changes(stored, copy) {
                self.execute(
                    "INSERT INTO copy_event (copy, what) SELECT id, ?3 FROM copy WHERE piece = ?1 AND number = ?2",
                    (copy.piece.number, copy.number, change),
                )?;
            }
            Ok(())
        })
    }

    /// Deletes a copy, with its history.
    pub fn delete_copy(&self, key: CopyKey) -> Result<()> {
        self.execute("DELETE FROM copy WHERE piece = ? AND number = ?", (key.piece.number, key.number))
    }

    fn upsert_copy_row(&self, copy: &PieceCopy) -> Result<()> {
        let sql = "INSERT INTO copy VALUES (NULL, ?1, ?2, ?3, (SELECT id FROM box WHERE name = ?4), ?5, ?6, ?7)
                ON CONFLICT (piece, number) DO UPDATE \
                SET state = ?3, box = excluded.box, slot = ?5, batch = ?6, notes = ?7";
        let tray = copy.place.as_ref().map(|place| &place.tray);
        let slot = copy.place.as_ref().map(|place| place.slot);
        let values = (copy.piece.number, copy.number, copy.state.to_string(), tray, slot, &copy.batch, &copy.notes);
        self.execute(sql, values)
    }

    /// What has happened to a copy, oldest first. Each entry is a time in UTC and a description.
    pub fn copy_history(&self, copy: &PieceCopy) -> Result<Vec<(String, String)>> {
        let sql = "SELECT at, what FROM copy_event JOIN copy ON copy.id = copy \
            WHERE piece = ? AND number = ? ORDER BY copy_event.id";
        self.query_rows(sql, (copy.piece.number, copy.number), |row| Ok((row.get(0)?, row.get(1)?)))
    }
}

/// Converts a row of the query in [`Project::copies_where`]. A slot that is out of range counts as no place.
fn read_copy(row: &Row) -> rusqlite::Result<PieceCopy> {
    let tray: Option<String> = row.get(4)?;
    let slot: Option<u32> = row.get(5)?;
    let place = match (tray, slot) {
        (Some(tray), Some(slot @ 1..=Tray::MAX_SLOTS)) => Some(Place { tray, slot }),
        _ => None,
    };
    Ok(PieceCopy {
        piece: read_piece_id(row, 0)?,
        piece_name: row.get(8)?,
        number: row.get(2)?,
        state: CopyState::parse(row.get_ref(3)?.as_str()?).ok_or(FromSqlError::InvalidType)?,
        place,
        batch: row.get(6)?,
        notes: row.get(7)?,
    })
}

/// The lines that a copy's history gains when `stored` is replaced by `updated`. `stored` is `None` for a new copy.
fn describe_changes(stored: Option<PieceCopy>, updated: &PieceCopy) -> Vec<String> {
    let is_new = stored.is_none();
    let before = stored.unwrap_or_else(|| PieceCopy::planned(updated.piece, updated.number));
    let mut changes = Vec::new();
    if is_new || before.state != updated.state {
        changes.push(updated.state.to_string());
    }
    if before.place != updated.place {
        changes.push(match &updated.place {
            Some(place) => format!("put in {place}"),
            None => "taken out of its slot".to_owned(),
        });
    }
    if before.batch != updated.batch {
        changes.push(format!("batch: {}", updated.batch));
    }
    if before.notes != updated.notes {
        changes.push(format!("note: {}", updated.notes));
    }
    changes
}
