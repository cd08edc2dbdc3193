//! The history of edits, which lets changes of X-sheets, plans, names, print settings and the inventory be undone and redone.
//!
//! An *edit* is whatever one call of [`Project::undoable`] changes in the tables that [`tables`] lists. The history is
//! in the database, so it outlasts the program. Captures and imports are not edits, and they may come between an edit
//! and its undoing. They then prevail: a row that cannot be put back because of them is skipped.

mod tables;

use std::collections::BTreeSet;

use anyhow::Result;
use rusqlite::{ErrorCode, Row, params_from_iter, types::ValueRef};

use self::tables::{JsonRow, UNDOABLE_TABLES, recording_sql};
use super::{
    captures::parse_piece_list,
    columns::read_json,
    database::Project,
    errors::Damaged,
    ids::{CaptureId, EditId, ShotId},
};

/// Older edits are forgotten. Typing a mouth is an edit, so this is about a minute of dialogue.
const MAX_EDITS: u32 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Undo,
    Redo,
}

/// An edit that can be undone or redone.
#[derive(Clone, Debug, PartialEq)]
pub struct RecordedEdit {
    /// A later edit has a higher one.
    pub id: EditId,
    /// What the user did, as in "hold frame 2 of hello for 2 more frames".
    pub description: String,
    /// The latest capture when it was made, undone or redone. Any with a higher ID has been taken since.
    pub last_capture: CaptureId,
}

/// One row as it is to be found and as it is to be left. `None` stands for no row.
struct Change {
    table_name: String,
    from: Option<JsonRow>,
    to: Option<JsonRow>,
}

fn read_row(row: &Row, column: usize) -> rusqlite::Result<Option<JsonRow>> {
    if row.get_ref(column)? == ValueRef::Null { Ok(None) } else { read_json(row, column) }
}

impl Project {
    /// Runs `change` in a transaction, and records what it changes as one edit. A call inside another call joins the
    /// outer edit. A call that changes nothing is not recorded, and leaves what can be redone.
    ///
    /// `description` is a command in lower case, as in "mark T07 printed".
    pub fn undoable<T>(&self, description: &str, change: impl FnOnce() -> Result<T>) -> Result<T> {
        self.transaction(|| {
            self.db.execute_batch(&recording_sql())?;
            if self.has_row("SELECT 1 FROM recording", [])? {
                return change();
            }
            let sql = "INSERT INTO edit (description, last_capture) SELECT ?, ifnull(max(id), 0) FROM capture";
            let edit = EditId(self.insert(sql, [description])?);
            self.execute("INSERT INTO recording VALUES (?)", [edit])?;
            let result = change();
            let stopped = self.execute("DELETE FROM recording", []);
            let result = result?;
            stopped?;
            if self.has_row("SELECT 1 FROM edit_change WHERE edit = ?", [edit])? {
                self.execute("DELETE FROM edit WHERE is_undone", [])?;
                let sql = "DELETE FROM edit WHERE id <= (SELECT id FROM edit ORDER BY id DESC LIMIT 1 OFFSET ?)";
                self.execute(sql, [MAX_EDITS])?;
            } else {
                self.execute("DELETE FROM edit WHERE id = ?", [edit])?;
            }
            Ok(result)
        })
    }

    /// Runs `change` in a transaction, as no part of the edit that is under way. What it stores stays if that is
    /// undone.
    pub fn outside_history<T>(&self, change: impl FnOnce() -> Result<T>) -> Result<T> {
        self.transaction(|| {
            if !self.has_row("SELECT 1 FROM sqlite_temp_schema WHERE name = 'recording'", [])? {
                return change();
            }
            let edit: Option<EditId> = self.query_optional("SELECT edit FROM recording", [])?;
            self.execute("DELETE FROM recording", [])?;
            let result = change()?;
            self.execute("INSERT INTO recording SELECT ?1 WHERE ?1 IS NOT NULL", [edit])?;
            Ok(result)
        })
    }

    /// The edit that would be undone or redone next, if there is one.
    pub fn next_edit(&self, direction: Direction) -> Result<Option<RecordedEdit>> {
        let sql = match direction {
            Direction::Undo => {
                "SELECT id, description, last_capture FROM edit WHERE NOT is_undone ORDER BY id DESC LIMIT 1"
            }
            Direction::Redo => "SELECT id, description, last_capture FROM edit WHERE is_undone ORDER BY id LIMIT 1",
        };
        Ok(self
            .query_rows(sql, [], |row| {
                Ok(RecordedEdit { id: row.get(0)?, description: row.get(1)?, last_capture: row.get(2)? })
            })?
            .pop())
    }

    /// The shots whose X-sheets an edit bears on. An edit of a library bears on all the shots of its character.
    pub fn shots_changed_by(&self, edit: &RecordedEdit) -> Result<Vec<ShotId>> {
        let sql = "SELECT id FROM shot WHERE id IN (SELECT shot FROM edit_change WHERE edit = ?1)
            UNION SELECT shot FROM performance WHERE character IN (
                SELECT new_row ->> 'id' FROM edit_change WHERE edit = ?1 AND table_name = 'character'
                UNION SELECT character FROM generation WHERE id IN (
                    SELECT new_row ->> 'id' FROM edit_change WHERE edit = ?1 AND table_name = 'generation'
                    UNION SELECT generation FROM part JOIN piece ON piece.part = part.id WHERE piece.number IN (
                        SELECT new_row ->> 'piece' FROM edit_change WHERE edit = ?1 AND table_name = 'library')))";
        self.query_rows(sql, [edit.id], |row| row.get(0))
    }

    /// Undoes or redoes the edit that [`Self::next_edit`] gave. The caller must renumber the shots that it changes.
    pub fn replay(&self, edit: &RecordedEdit, direction: Direction) -> Result<()> {
        self.transaction(|| {
            let sql = match direction {
                Direction::Undo => {
                    "SELECT table_name, new_row, old_row FROM edit_change WHERE edit = ? ORDER BY id DESC"
                }
                Direction::Redo => "SELECT table_name, old_row, new_row FROM edit_change WHERE edit = ? ORDER BY id",
            };
            let changes = self.query_rows(sql, [edit.id], |row| {
                Ok(Change { table_name: row.get(0)?, from: read_row(row, 1)?, to: read_row(row, 2)? })
            })?;
            for change in &changes {
                self.replay_change(change)?;
            }
            if changes.iter().any(|change| change.table_name == "library") {
                self.keep_used_pieces_in_libraries()?;
            }
            self.note_in_copy_histories(edit, direction)?;
            let sql =
                "UPDATE edit SET is_undone = ?, last_capture = (SELECT ifnull(max(id), 0) FROM capture) WHERE id = ?";
            self.execute(sql, (direction == Direction::Undo, edit.id))
        })
    }

    fn replay_change(&self, change: &Change) -> Result<()> {
        let table = UNDOABLE_TABLES.iter().find(|table| table.name == change.table_name);
        let table = table.ok_or(Damaged("an edit names an unknown table"))?;
        if table.name == "frame_capture"
            && change.from.is_none()
            && let Some(row) = &change.to
        {
            // The edit gave a hold's picture to the frame itself. That picture may have been rejected since.
            let capture = row.get("capture").and_then(serde_json::Value::as_i64);
            if !self.has_row("SELECT 1 FROM frame_capture WHERE capture = ? AND state = 'chosen'", [capture])? {
                return Ok(());
            }
        }
        let Some((sql, values)) = table.statement(change.from.as_ref(), change.to.as_ref()) else { return Ok(()) };
        let outcome = self.execute(&sql, params_from_iter(values));
        let is_overtaken = |error: &anyhow::Error| {
            let code = error.downcast_ref::<rusqlite::Error>().and_then(rusqlite::Error::sqlite_error_code);
            code == Some(ErrorCode::ConstraintViolation)
        };
        match outcome {
            Err(error) if is_overtaken(&error) => Ok(()),
            other => other,
        }
    }

    /// Puts back in its library any piece that has been photographed, or that a frame still has.
    fn keep_used_pieces_in_libraries(&self) -> Result<()> {
        let lists: Vec<String> = self.query_rows("SELECT DISTINCT pieces FROM capture", [], |row| row.get(0))?;
        let photographed: BTreeSet<_> = lists.iter().flat_map(|list| parse_piece_list(list)).collect();
        for piece in photographed {
            self.keep_in_library(piece)?;
        }
        let sql = "INSERT OR IGNORE INTO library SELECT number FROM piece
            WHERE EXISTS (SELECT 1 FROM assignment WHERE assignment.piece = piece.number)";
        self.execute(sql, [])
    }

    /// Adds a line to the history of each copy that the edit changed.
    fn note_in_copy_histories(&self, edit: &RecordedEdit, direction: Direction) -> Result<()> {
        let verb = if direction == Direction::Undo { "undone" } else { "redone" };
        let sql = "INSERT INTO copy_event (copy, what) SELECT id, ? FROM copy WHERE (piece, number) IN
            (SELECT ifnull(new_row, old_row) ->> 'piece', ifnull(new_row, old_row) ->> 'number'
            FROM edit_change WHERE edit = ? AND table_name = 'copy')";
        self.execute(sql, (format!("{verb}: {}", edit.description), edit.id))
    }

    /// Leaves nothing to undo or redo.
    pub fn forget_history(&self) -> Result<()> {
        self.execute("DELETE FROM edit", [])
    }

    /// Forgets what edits did to a shot that is being deleted, and the edits that did nothing else.
    pub(super) fn forget_edits_of(&self, shot: ShotId) -> Result<()> {
        self.execute("DELETE FROM edit_change WHERE shot = ?", [shot])?;
        self.execute("DELETE FROM edit WHERE id NOT IN (SELECT edit FROM edit_change)", [])
    }
}
