//! Replaces a project's database with one of its backups.
//!
//! The present database may be damaged or missing. If it exists, it is kept as `backups/replaced-N.db`. The backup is
//! copied to a temporary file, prepared there, synced, and renamed over the database in the last step.
//!
//! Pieces that were planned after the backup are forgotten, but they may have been printed with their numbers on them.
//! Those numbers are therefore *retired*: no later piece gets one.

use std::{fs::File, ops::RangeInclusive, path::Path, time::Duration};

use anyhow::{Context, Result, ensure};
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::{
    access::ensure_folder_is_writable,
    drive::Drive,
    durable::{create_folder, draft_beside, sync_and_rename, sync_folder},
    locks::is_being_shot,
    numbering::{last_piece_number, retire_piece_numbers_up_to},
    paths::{BACKUPS_FOLDER, DATABASE, join_inside},
    schema,
};

/// When the replaced database cannot say how many pieces it had numbered, up to this many numbers are retired. Too few
/// could give a new piece the number of a forgotten print, and too many only make the IDs longer.
const MAX_GUESSED_GAP: u32 = 1000;
/// A guessed last number is rounded down to a multiple of this, so at least `MAX_GUESSED_GAP` minus this are retired.
const GUESS_ROUNDING: u32 = 500;
/// What SQLite adds to a database's name for its write-ahead log, the index of that log, and its rollback journal.
pub(super) const LOG_SUFFIXES: [&str; 3] = ["-wal", "-shm", "-journal"];

/// A database cannot be replaced while any connection to it is open.
#[derive(Debug, thiserror::Error)]
#[error("another program has the project open; close it first")]
pub struct ProjectInUse;

/// What a restore did, for telling the user.
pub struct Restored {
    /// The file name under which the replaced database is kept among the backups, or `None` if it was missing.
    pub replaced_file_name: Option<String>,
    /// The numbers that pieces made since the backup had, or may have had. They are never used again. The range is
    /// empty if no piece is forgotten.
    pub retired_numbers: RangeInclusive<u32>,
}

impl Restored {
    pub fn headline(&self, backup_name: &str) -> String {
        match &self.replaced_file_name {
            Some(replaced) => format!("Restored {backup_name}; the database that it replaced is backups/{replaced}."),
            None => format!("Restored {backup_name}."),
        }
    }

    pub fn warning(&self) -> Option<String> {
        let first = self.retired_numbers.start();
        let last = self.retired_numbers.end();
        (first <= last).then(|| {
            format!("The backup lacks any pieces numbered {first} to {last}. New pieces will not take those numbers.")
        })
    }
}

/// Puts the backup with the file name `name` in place of the database of the project in `folder`.
pub fn restore(folder: &Path, name: &str) -> Result<Restored> {
    ensure_folder_is_writable(folder)?;
    let backup_path = std::path::absolute(join_inside(folder, &format!("{BACKUPS_FOLDER}/{name}"))?)?;
    let verdict = quick_check(&backup_path).unwrap_or_else(|error| error.to_string());
    ensure!(verdict == "ok", "the backup {name} cannot be used: {verdict}");

    let database_path = join_inside(folder, DATABASE)?;
    let last_number_in_use = close_out_database(&database_path)?;

    let draft = draft_beside(&database_path)?;
    std::fs::copy(&backup_path, draft.path())?;
    let retired = prepare_restored_copy(draft.path(), last_number_in_use)?;
    draft.as_file().sync_all()?;

    let kept = keep_replaced_database(folder, &database_path)?;
    draft.persist(&database_path)?;
    sync_folder(folder)?;
    Ok(Restored { replaced_file_name: kept, retired_numbers: retired })
}

/// The verdict of SQLite's quick check on a database, which is `ok` or a fault. Fails if this program cannot read it.
fn quick_check(path: &Path) -> Result<String> {
    let db = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    schema::supported_version(&db)?;
    Ok(db.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?)
}

/// Makes sure that no other program has the present database open, and folds its write-ahead log into it.
///
/// Returns the last number that it gave to a piece, or `None` if it is missing or too damaged to say.
pub(super) fn close_out_database(path: &Path) -> Result<Option<u32>> {
    // With a rollback journal, as on a network drive, an open connection holds no lock between its transactions.
    ensure!(!path.parent().is_some_and(is_being_shot), ProjectInUse);
    let Ok(db) = Connection::open_with_flags(std::path::absolute(path)?, OpenFlags::SQLITE_OPEN_READ_WRITE) else {
        return Ok(None);
    };
    // Leaving write-ahead mode folds the log in, and is refused while any other connection is open. Any other failure
    // is ignored, because a damaged database is just what a restore is for.
    db.busy_timeout(Duration::ZERO)?;
    let is_busy = db
        .pragma_update(None, "journal_mode", "DELETE")
        .is_err_and(|error| error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy));
    ensure!(!is_busy, ProjectInUse);
    Ok(last_piece_number(&db).ok())
}

/// Retires, in the copy of the backup, the piece numbers that were used since, and sets its journal mode.
///
/// If `last_number_in_use` is not known, it is guessed. Returns the retired numbers.
fn prepare_restored_copy(path: &Path, last_number_in_use: Option<u32>) -> Result<RangeInclusive<u32>> {
    let db = Connection::open(std::path::absolute(path)?)?;
    let last_in_backup = last_piece_number(&db)?;
    let guess = last_in_backup.saturating_add(MAX_GUESSED_GAP) / GUESS_ROUNDING * GUESS_ROUNDING;
    let last_retired = last_number_in_use.unwrap_or(guess).max(last_in_backup);
    retire_piece_numbers_up_to(&db, last_retired)?;
    let is_local = path.parent().map(Drive::of) == Some(Drive::Local);
    db.pragma_update(None, "journal_mode", if is_local { "WAL" } else { "DELETE" })?;
    Ok(last_in_backup.saturating_add(1)..=last_retired)
}

/// Copies the present database among the backups, and returns the name of the copy, or `None` if there is no database.
///
/// Its log files are moved along with it, or SQLite would apply them to the database that takes its place.
pub(super) fn keep_replaced_database(folder: &Path, database_path: &Path) -> Result<Option<String>> {
    let backups_folder = join_inside(folder, BACKUPS_FOLDER)?;
    create_folder(&backups_folder)?;
    let kept_name = unused_replaced_name(&backups_folder);
    let has_database = database_path.exists();
    if has_database {
        let kept_path = backups_folder.join(&kept_name);
        let draft = draft_beside(&kept_path)?;
        std::io::copy(&mut File::open(database_path)?, &mut draft.as_file())
            .with_context(|| format!("cannot keep the present database as {}", kept_path.display()))?;
        sync_and_rename(draft, &kept_path)?;
    }
    for suffix in LOG_SUFFIXES {
        let log_path = folder.join(format!("{DATABASE}{suffix}"));
        if log_path.exists() {
            std::fs::rename(log_path, backups_folder.join(format!("{kept_name}{suffix}")))?;
        }
    }
    sync_folder(&backups_folder)?;
    Ok(has_database.then_some(kept_name))
}

/// The first of `replaced-1.db`, `replaced-2.db` and so on that is free.
fn unused_replaced_name(backups_folder: &Path) -> String {
    let mut number = 1;
    loop {
        let name = format!("replaced-{number}.db");
        // The log of a database that was missing is kept with no database beside it.
        let is_taken = |suffix: &str| backups_folder.join(format!("{name}{suffix}")).exists();
        if !is_taken("") && !LOG_SUFFIXES.into_iter().any(is_taken) {
            return name;
        }
        number += 1;
    }
}
