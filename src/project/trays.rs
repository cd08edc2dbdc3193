//! The boxes in which printed pieces are kept. Users and the database say "box"; in Rust, where that word is taken,
//! it is a *tray*.
//!
//! A tray is a grid of slots. They count from 1 and snake along the rows, left to right and then right to left, so that
//! one strip of lights can run under them in order and show which piece to take.

use std::fmt;

use anyhow::Result;
use serde::Serialize;

use super::database::Project;

/// One slot of one tray.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Place {
    /// The tray's name.
    #[serde(rename = "box")]
    pub tray: String,
    /// Counted from 1.
    pub slot: u32,
}

/// It is always written in words, because a short form such as `B:4` would be taken for the ID of a piece.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("box {}, slot {}", self.tray, self.slot))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Tray {
    pub name: String,
    pub columns: u32,
    pub rows: u32,
}

impl Tray {
    /// The columns and rows of a tray whose size the user has not given.
    pub const DEFAULT_SIZE: [u32; 2] = [6, 5];
    /// The highest slot number. It keeps a mistyped or damaged number from making a tray too large to draw or list.
    pub const MAX_SLOTS: u32 = 10_000;

    /// How many slots it has.
    pub fn slot_count(&self) -> u32 {
        self.columns * self.rows
    }

    /// A slot's column and row, both counted from 0 at the top left.
    pub fn column_and_row(&self, slot: u32) -> [u32; 2] {
        let index = slot - 1;
        let row = index / self.columns;
        let along_row = index % self.columns;
        let runs_left_to_right = row.is_multiple_of(2);
        let column = if runs_left_to_right { along_row } else { self.columns - 1 - along_row };
        [column, row]
    }
}

impl Project {
    /// The trays in the order in which they were made, which is the order of their lights.
    ///
    /// A tray of an impossible size, which only a damaged database holds, is left out.
    pub fn trays(&self) -> Result<Vec<Tray>> {
        // A tray grows by whole rows, so it can have more slots than `MAX_SLOTS`, though not twice as many.
        let sql =
            "SELECT name, columns, rows FROM box WHERE min(columns, rows) > 0 AND columns * rows <= 2 * ? ORDER BY id";
        self.query_rows(sql, [Tray::MAX_SLOTS], |row| {
            Ok(Tray { name: row.get(0)?, columns: row.get(1)?, rows: row.get(2)? })
        })
    }

    /// Adds a tray, or resizes the one with that name.
    pub fn put_tray(&self, tray: &Tray) -> Result<()> {
        self.execute(
            "INSERT INTO box VALUES (NULL, ?1, ?2, ?3) ON CONFLICT (name) DO UPDATE SET columns = ?2, rows = ?3",
            (&tray.name, tray.columns, tray.rows),
        )
    }

    /// Makes sure that a place exists: adds its tray at the default size if need be, and adds rows to reach its slot.
    pub(super) fn ensure_place_exists(&self, place: &Place) -> Result<()> {
        let [columns, rows] = Tray::DEFAULT_SIZE;
        self.execute("INSERT OR IGNORE INTO box VALUES (NULL, ?, ?, ?)", (&place.tray, columns, rows))?;
        self.execute(
            "UPDATE box SET rows = (?2 + columns - 1) / columns WHERE name = ?1 AND rows * columns < ?2",
            (&place.tray, place.slot),
        )
    }
}
