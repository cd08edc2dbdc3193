//! Physical copies of pieces, the boxes that they live in, and their history.

use std::fmt;

use anyhow::Result;
use clap::ValueEnum;
use rusqlite::{Params, types::FromSqlError};
use serde::Serialize;
use understudy_model::PieceId;

use super::{Project, blobs::piece};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Planned,
    Printed,
    Finished,
    Damaged,
    Lost,
}

impl State {
    pub fn parse(text: &str) -> Option<Self> {
        Self::from_str(text, true).ok()
    }

    pub fn is_on_hand(self) -> bool {
        matches!(self, Self::Printed | Self::Finished)
    }

    pub fn is_gone(self) -> bool {
        matches!(self, Self::Damaged | Self::Lost)
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["planned", "printed", "finished", "damaged", "lost"][*self as usize])
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Place {
    #[serde(rename = "box")]
    pub tray: String,
    pub slot: u32,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("box {}, slot {}", self.tray, self.slot))
    }
}

/// A box of slots, which snake along its rows as a strip of lights does.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Tray {
    pub name: String,
    pub columns: u32,
    pub rows: u32,
}

impl Tray {
    pub const USUAL: [u32; 2] = [6, 5];
    pub const MAX_SLOTS: u32 = 10_000;

    pub fn slots(&self) -> u32 {
        self.columns * self.rows
    }

    /// A slot's column and row, from the top left.
    pub fn cell(&self, slot: u32) -> [u32; 2] {
        let (along, row) = ((slot - 1) % self.columns, (slot - 1) / self.columns);
        [if row % 2 == 0 { along } else { self.columns - 1 - along }, row]
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct PieceCopy {
    pub piece: PieceId,
    /// Counted from 1 among the piece's copies.
    #[serde(rename = "copy")]
    pub number: u32,
    pub state: State,
    pub place: Option<Place>,
    pub batch: String,
    pub notes: String,
}

impl PieceCopy {
    /// A label's code starts with this, and no shortcut does.
    pub const LABEL_PREFIX: &str = "US-";

    pub fn planned(piece: PieceId, number: u32) -> Self {
        Self { piece, number, state: State::Planned, place: None, batch: String::new(), notes: String::new() }
    }

    /// `T07` for the first copy, `T07.2` for the second.
    pub fn name(&self) -> String {
        if self.number == 1 { self.piece.to_string() } else { format!("{}.{}", self.piece, self.number) }
    }

    pub fn label_code(&self) -> String {
        format!("{}{}.{}", Self::LABEL_PREFIX, self.piece, self.number)
    }

    pub fn whereabouts(&self) -> String {
        self.place.as_ref().map_or("no place yet".to_owned(), Place::to_string)
    }

    /// Of one piece's copies, the one to reach for.
    pub fn best(copies: impl IntoIterator<Item = Self>) -> Option<Self> {
        copies.into_iter().min_by_key(|copy| ([2, 1, 0, 3, 4][copy.state as usize], copy.number))
    }
}

impl Project {
    fn copies_where(&self, filter: &str, values: impl Params) -> Result<Vec<PieceCopy>> {
        let sql = format!(
            "SELECT piece, letter, copy.number, state, box.name, slot, batch, notes
            FROM copy JOIN piece ON piece.number = piece LEFT JOIN box ON box.id = box WHERE {filter} ORDER BY piece, copy.number"
        );
        self.rows(&sql, values, |row| {
            let place = row
                .get::<_, Option<String>>(4)?
                .zip(row.get::<_, Option<u32>>(5)?.filter(|slot| (1..=Tray::MAX_SLOTS).contains(slot)));
            Ok(PieceCopy {
                piece: piece(row, 0)?,
                number: row.get(2)?,
                state: State::parse(row.get_ref(3)?.as_str()?).ok_or(FromSqlError::InvalidType)?,
                place: place.map(|(tray, slot)| Place { tray, slot }),
                batch: row.get(6)?,
                notes: row.get(7)?,
            })
        })
    }

    /// All but those that were only planned, for a generation that nothing uses any more.
    pub fn copies(&self) -> Result<Vec<PieceCopy>> {
        self.copies_where(
            "state != 'planned' OR part IN (SELECT id FROM part WHERE generation IN (
                SELECT max(id) FROM generation GROUP BY character
                UNION SELECT generation FROM take_generation WHERE take IN (SELECT take FROM shot)))",
            [],
        )
    }

    pub fn copies_of(&self, piece: PieceId) -> Result<Vec<PieceCopy>> {
        self.copies_where("piece = ?", [piece.number])
    }

    pub fn best_copy(&self, piece: PieceId) -> Result<PieceCopy> {
        Ok(PieceCopy::best(self.copies_of(piece)?).unwrap_or(PieceCopy::planned(piece, 1)))
    }

    pub fn copies_in(&self, tray: &str, slot: Option<u32>) -> Result<Vec<PieceCopy>> {
        let filter = "box = (SELECT id FROM box WHERE name = ?1) AND slot BETWEEN ifnull(?2, 0) AND ifnull(?2, 1e9)";
        self.copies_where(filter, (tray, slot))
    }

    /// Adds or changes a copy, and notes in its history what changed. A box is made or lengthened to hold it.
    pub fn put_copy(&self, copy: &PieceCopy) -> Result<()> {
        self.write(|| {
            let key = (copy.piece.number, copy.number);
            let old = self.copies_where("piece = ? AND copy.number = ?", key)?.pop();
            if let Some(place) = &copy.place {
                self.run("INSERT OR IGNORE INTO box VALUES (NULL, ?, ?, ?)", (&place.tray, Tray::USUAL[0], Tray::USUAL[1]))?;
                self.run("UPDATE box SET rows = (?2 + columns - 1) / columns WHERE name = ?1 AND rows * columns < ?2", (&place.tray, place.slot))?;
            }
            let (tray, slot) = copy.place.as_ref().map(|place| (&place.tray, place.slot)).unzip();
            self.run(
                "INSERT INTO copy VALUES (NULL, ?1, ?2, ?3, (SELECT id FROM box WHERE name = ?4), ?5, ?6, ?7)
                ON CONFLICT (piece, number) DO UPDATE SET state = ?3, box = excluded.box, slot = ?5, batch = ?6, notes = ?7",
                (key.0, key.1, copy.state.to_string(), tray, slot, &copy.batch, &copy.notes),
            )?;
            let before = old.clone().unwrap_or(PieceCopy::planned(copy.piece, copy.number));
            let events = [
                (old.is_none() || before.state != copy.state).then(|| copy.state.to_string()),
                (before.place != copy.place).then(|| copy.place.as_ref().map_or("taken out of its slot".to_owned(), |place| format!("put in {place}"))),
                (before.batch != copy.batch).then(|| format!("batch: {}", copy.batch)),
                (before.notes != copy.notes).then(|| format!("note: {}", copy.notes)),
            ];
            let sql = "INSERT INTO copy_event (copy, what) SELECT id, ?3 FROM copy WHERE piece = ?1 AND number = ?2";
            events.into_iter().flatten().try_for_each(|what| self.run(sql, (key.0, key.1, what)))
        })
    }

    /// When, in UTC, and what.
    pub fn history(&self, copy: &PieceCopy) -> Result<Vec<(String, String)>> {
        let sql = "SELECT at, what FROM copy_event JOIN copy ON copy.id = copy WHERE piece = ? AND number = ? ORDER BY copy_event.id";
        self.rows(sql, (copy.piece.number, copy.number), |row| row.try_into())
    }

    /// In the order in which they were made, which is the order of their lights.
    pub fn trays(&self) -> Result<Vec<Tray>> {
        let sql =
            "SELECT name, columns, rows FROM box WHERE min(columns, rows) > 0 AND columns * rows <= 2 * ? ORDER BY id";
        self.rows(sql, [Tray::MAX_SLOTS], |row| Ok(Tray { name: row.get(0)?, columns: row.get(1)?, rows: row.get(2)? }))
    }

    pub fn put_tray(&self, tray: &Tray) -> Result<()> {
        self.run(
            "INSERT INTO box VALUES (NULL, ?1, ?2, ?3) ON CONFLICT (name) DO UPDATE SET columns = ?2, rows = ?3",
            (&tray.name, tray.columns, tray.rows),
        )
    }
}
