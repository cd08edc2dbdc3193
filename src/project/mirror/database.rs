//! Brings a mirror's database up to date.
//!
//! If the project has only gained captures since, their few rows are added. After any other change the database is
//! copied whole. The mirror's old one is then kept among its backups, unless it is an earlier state of the project's.

use std::{
    fs::File,
    path::Path,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use rusqlite::{Connection, OpenFlags, config::DbConfig, params_from_iter, types::Value};

use super::{
    files::{Thoroughness, put_in_place, verified_draft},
    pass::MirrorPass,
};
use crate::project::{
    database::Project,
    durable::draft_beside,
    paths::{CACHE_FOLDER, DATABASE, join_inside},
    record::Stamp,
    restore::{LOG_SUFFIXES, close_out_database, keep_replaced_database},
    schema,
    stored_files::checksum_of_file,
};

/// The tables that [`Project::capture_transaction`] changes, each with a condition that selects all the rows that it
/// may have changed. `?1` is the ID of the last capture before them, `?2` that of the last file, and `?3` the last
/// stamp.
const CAPTURE_ROWS: [(&str, &str); 7] = [
    ("capture", "id > ?1"),
    ("capture_file", "id > ?2"),
    ("frame_capture", "frame IN (SELECT frame FROM frame_capture WHERE capture > ?1)"),
    ("take", "id IN (SELECT take FROM capture WHERE id > ?1)"),
    ("take_generation", "take IN (SELECT take FROM capture WHERE id > ?1)"),
    ("library", "true"),
    ("record_entry", "stamp >= ?3"),
];

/// How far a database has come.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Position {
    /// The stamp of the last transaction that was no capture, or 0.
    revision: Stamp,
    last_capture: i64,
    last_file: i64,
    /// The stamp of the last entry that has been written to any take's record, or 0.
    last_entry: Stamp,
}

impl Position {
    pub fn of(db: &Connection) -> rusqlite::Result<Self> {
        let sql = "SELECT ifnull((SELECT max(stamp) FROM revision), 0), ifnull((SELECT max(id) FROM capture), 0),
            ifnull((SELECT max(id) FROM capture_file), 0),
            ifnull((SELECT stamp FROM record_entry WHERE unwritten IS NULL ORDER BY stamp DESC LIMIT 1), 0)";
        db.query_row(sql, [], |row| {
            Ok(Self {
                revision: row.get(0)?,
                last_capture: row.get(1)?,
                last_file: row.get(2)?,
                last_entry: row.get(3)?,
            })
        })
    }
}

/// The values of some rows of each table of [`CAPTURE_ROWS`].
type CaptureRows = Vec<Vec<Vec<Value>>>;

pub enum Update {
    Nothing,
    /// The database must be copied whole, but not now.
    Postponed,
    Captures {
        since: Position,
        rows: CaptureRows,
    },
    /// `copy` is on the project's own disk, and has no name.
    Whole {
        copy: File,
        checksum: String,
        keeps_old: bool,
        time_to_make: Duration,
    },
}

fn connect(mirror: &Path) -> Result<Connection> {
    let path = std::path::absolute(join_inside(mirror, DATABASE)?)?;
    let db = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    // Rows are replaced in no particular order, and are consistent once all are there.
    db.execute_batch("PRAGMA foreign_keys = OFF; PRAGMA synchronous = EXTRA")?;
    Ok(db)
}

/// How far the mirror's database has come, or `None` if it is missing, damaged or of another format.
pub fn position_of_mirror(mirror: &Path, care: Thoroughness) -> Option<Position> {
    let db = connect(mirror).ok()?;
    let is_current_format = schema::supported_version(&db).ok()? == schema::LATEST_VERSION;
    let verdict = || db.query_row("PRAGMA quick_check(1)", [], |row| row.get::<_, String>(0)).ok();
    let is_trusted = care == Thoroughness::Quick || verdict()? == "ok";
    Position::of(&db).ok().filter(|_| is_current_format && is_trusted)
}

fn capture_rows(db: &Connection, since: &Position) -> rusqlite::Result<CaptureRows> {
    let mut tables = Vec::new();
    for (table, condition) in CAPTURE_ROWS {
        // Every statement mentions `?3`, so that the same values can be bound to each.
        let mut statement = db.prepare(&format!("SELECT * FROM {table} WHERE {condition} AND ?3 IS NOT NULL"))?;
        let column_count = statement.column_count();
        let values = (since.last_capture, since.last_file, since.last_entry);
        let rows = statement.query_map(values, |row| (0..column_count).map(|column| row.get(column)).collect())?;
        tables.push(rows.collect::<Result<_, _>>()?);
    }
    Ok(tables)
}

impl Project {
    /// What takes a mirror's database from `mirrored` to where this one is, with the position that it reaches at least.
    pub(super) fn update_for_mirror(&self, mirrored: Option<&Position>, may_copy: bool) -> Result<(Position, Update)> {
        let reading = self.db.unchecked_transaction()?;
        let position = Position::of(&self.db)?;
        let earlier = match mirrored {
            Some(mirrored) if self.has_passed(mirrored, &position)? => Some(mirrored),
            _ => None,
        };
        let update = match earlier {
            Some(earlier) if *earlier == position => Update::Nothing,
            Some(earlier) if earlier.revision == position.revision => {
                Update::Captures { since: earlier.clone(), rows: capture_rows(&self.db, earlier)? }
            }
            _ if !may_copy => Update::Postponed,
            _ => {
                // SQLite copies a database only outside a transaction.
                drop(reading);
                self.whole_update(earlier.is_none())?
            }
        };
        Ok((position, update))
    }

    /// Whether this database, which is at `position`, was once at `earlier`.
    fn has_passed(&self, earlier: &Position, position: &Position) -> Result<bool> {
        let has_stamp = |table: &str, stamp: Stamp| -> Result<bool> {
            Ok(stamp == 0 || self.has_row(&format!("SELECT 1 FROM {table} WHERE stamp = ?"), [stamp])?)
        };
        Ok(earlier.last_file <= position.last_file
            && has_stamp("revision", earlier.revision)?
            && has_stamp("record_entry", earlier.last_entry)?)
    }

    fn whole_update(&self, keeps_old: bool) -> Result<Update> {
        let start = Instant::now();
        let draft = draft_beside(&self.create_folders_for(&format!("{CACHE_FOLDER}/{DATABASE}"))?)?;
        self.copy_database_into(draft.path()).context("cannot prepare a copy of the database")?;
        let checksum = checksum_of_file(draft.path())?;
        Ok(Update::Whole { copy: draft.into_file(), checksum, keeps_old, time_to_make: start.elapsed() })
    }
}

impl Update {
    pub fn apply(self, mirror: &Path, pass: &mut MirrorPass) -> Result<()> {
        match self {
            Self::Nothing => {}
            Self::Postponed => pass.is_database_due = true,
            Self::Captures { since, rows } => {
                add_capture_rows(mirror, &since, &rows).context("cannot write its database")?
            }
            Self::Whole { mut copy, checksum, keeps_old, time_to_make } => {
                let start = Instant::now();
                let draft = verified_draft(&mut copy, &checksum, mirror)?;
                pass.notes.extend(clear_way_for_database(mirror, keeps_old)?);
                put_in_place(draft, &mirror.join(DATABASE))?;
                pass.database_copy_time = Some(time_to_make + start.elapsed());
            }
        }
        Ok(())
    }
}

fn add_capture_rows(mirror: &Path, since: &Position, tables: &CaptureRows) -> Result<()> {
    let mut db = connect(mirror)?;
    let transaction = db.transaction_with_behavior(rusqlite::TransactionBehavior::Immediate)?;
    ensure!(Position::of(&transaction)? == *since, "another program has just changed it");
    for ((table, _), rows) in CAPTURE_ROWS.iter().zip(tables) {
        for row in rows {
            let sql = format!("REPLACE INTO {table} VALUES ({})", vec!["?"; row.len()].join(", "));
            transaction.prepare_cached(&sql)?.execute(params_from_iter(row))?;
        }
    }
    transaction.commit()?;
    drop(db);
    // A new connection has none of the old one's pages in memory.
    ensure!(capture_rows(&connect(mirror)?, since)? == *tables, "it did not give back what was written");
    Ok(())
}

/// Makes sure that the mirror's database can be replaced. With `keeps_old` it is kept, and a note says where.
fn clear_way_for_database(mirror: &Path, keeps_old: bool) -> Result<Option<String>> {
    let path = join_inside(mirror, DATABASE)?;
    close_out_database(&path)?;
    let has_log = LOG_SUFFIXES.iter().any(|suffix| mirror.join(format!("{DATABASE}{suffix}")).exists());
    let must_keep = has_log || (keeps_old && path.exists());
    if !must_keep {
        return Ok(None);
    }
    let kept = keep_replaced_database(mirror, &path)?;
    Ok(kept
        .map(|name| format!("The mirror's database differed from the project's, and is kept there as backups/{name}.")))
}
