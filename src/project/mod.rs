//! A project's folder and its database. No other module holds SQL or writes in the folder.
//!
//! What always holds, whenever the program is stopped:
//!
//! - Every change to the database is one transaction, synced before it returns.
//! - A file is synced under its final name before a row names it, and is then never changed,
//!   renamed or deleted. Files under `cache/` are the exception: any of them can be made again.
//! - Pieces and generations are only ever added.
//! - What is read is checked before it is used: indices are in range, and paths stay in the folder.

mod backup;
mod blobs;
mod characters;
mod copies;
mod files;
mod fittings;
mod generations;
mod ids;
mod needs;
mod removal;
mod sheet;
mod shots;
mod takes;

use std::{
    cell::Cell,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context, Result, bail};
use rusqlite::{Connection, OpenFlags, OptionalExtension, Params, Row, config::DbConfig, types::FromSql};
use rusqlite_migration::{M, Migrations};
use serde::{Serialize, de::DeserializeOwned};

pub use self::{
    backup::{Restored, backups, restore},
    characters::CharacterRow,
    copies::{PieceCopy, Place, State, Tray},
    files::{StoredFile, TakeLock, checksum, checksum_of},
    generations::{Generation, Part},
    ids::{CaptureId, CharacterId, GenerationId, PartId, ShotId, TakeId},
    needs::Need,
    sheet::XSheet,
    shots::Shot,
    takes::{Capture, CaptureState, Take},
};

pub const DATABASE: &str = "project.db";
/// "USTD"
const APPLICATION_ID: i32 = 0x5553_5444;
const MIGRATIONS: [&str; 3] = [
    include_str!("../../schema/001_project.sql"),
    include_str!("../../schema/002_fittings.sql"),
    include_str!("../../schema/003_construction.sql"),
];

pub struct Project {
    db: Connection,
    folder: PathBuf,
    is_checked: Cell<bool>,
}

impl Project {
    pub fn exists(folder: &Path) -> bool {
        folder.join(DATABASE).exists()
    }

    pub fn open(folder: &Path) -> Result<Self> {
        if !Self::exists(folder) {
            let is_backed_up = backups(folder).is_ok_and(|names| !names.is_empty());
            let advice =
                if is_backed_up { backup::ADVICE } else { "`understudy import` or `understudy demo` makes one" };
            bail!("{} holds no project; {advice}", folder.display());
        }
        Self::connect(folder, DATABASE).with_context(|| folder.join(DATABASE).display().to_string())
    }

    /// Makes a project that holds what `fill` stores, or nothing at all.
    pub fn create<T>(folder: &Path, fill: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let is_new = !folder.exists();
        std::fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
        let made = (|| {
            let draft = tempfile::Builder::new().prefix(".draft-").tempdir_in(folder)?;
            let mut db = Connection::open(std::path::absolute(draft.path().join(DATABASE))?)?;
            db.pragma_update(None, "application_id", APPLICATION_ID)?;
            migrations().to_latest(&mut db)?;
            db.execute_batch("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL")?;
            let project = Self { db, folder: folder.to_owned(), is_checked: Cell::new(true) };
            let result = project.write(|| fill(&project))?;
            project.db.pragma_update(None, "journal_mode", "WAL")?;
            project.db.close().map_err(|(_, error)| error)?;
            tempfile::TempPath::try_from_path(draft.path().join(DATABASE))?.persist_noclobber(folder.join(DATABASE))?;
            files::sync_folder(folder)?;
            Ok(result)
        })();
        if made.is_err() && is_new {
            // This removes only an empty folder.
            std::fs::remove_dir(folder).ok();
        }
        made
    }

    fn connect(folder: &Path, file: &str) -> Result<Self> {
        let path = files::inside(folder, file)?;
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let db = Connection::open_with_flags(std::path::absolute(path)?, flags)?;
        db.busy_timeout(Duration::from_secs(30))?;
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
        db.set_prepared_statement_cache_capacity(64);
        let mut project = Self { db, folder: folder.to_owned(), is_checked: Cell::new(false) };
        if backup::version_of(&project.db)? < MIGRATIONS.len() {
            project.back_up("before-upgrade")?;
            migrations().to_latest(&mut project.db)?;
        }
        project.db.execute_batch("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL")?;
        Ok(project)
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Makes all of the changes or none. Calls within calls join the outermost.
    pub fn write<T>(&self, change: impl FnOnce() -> Result<T>) -> Result<T> {
        if !self.db.is_autocommit() {
            return change();
        }
        self.ensure_sound()?;
        let transaction = rusqlite::Transaction::new_unchecked(&self.db, rusqlite::TransactionBehavior::Immediate)?;
        let result = change()?;
        transaction.commit().with_context(|| format!("cannot write {}", self.folder.join(DATABASE).display()))?;
        Ok(result)
    }

    /// A damaged database is never written to. It is looked over once, before the first change.
    pub fn ensure_sound(&self) -> Result<()> {
        if !self.is_checked.get() {
            let verdict = self.one::<String>("PRAGMA quick_check(1)", []).unwrap_or_else(|error| error.to_string());
            if verdict != "ok" {
                bail!(
                    "{} is damaged ({}); {}",
                    self.folder.join(DATABASE).display(),
                    verdict.replace('\n', " "),
                    backup::ADVICE
                );
            }
            self.is_checked.set(true);
        }
        Ok(())
    }

    /// Everything that SQLite finds wrong with the database.
    pub fn faults(&self) -> Result<Vec<String>> {
        let mut faults: Vec<String> = self.rows("PRAGMA integrity_check", [], |row| row.get(0))?;
        faults.retain(|fault| fault != "ok");
        let orphan = |row: &Row| {
            Ok(format!("a row of {} names a missing {}", row.get::<_, String>(0)?, row.get::<_, String>(2)?))
        };
        Ok([faults, self.rows("PRAGMA foreign_key_check", [], orphan)?].concat())
    }

    /// Changes whenever another connection has written.
    pub fn outside_changes(&self) -> Result<i64> {
        self.one("PRAGMA data_version", [])
    }

    pub fn setting<T: DeserializeOwned + Default>(&self, name: &str) -> Result<T> {
        let text: Option<String> = self.optional("SELECT value FROM setting WHERE name = ?", [name])?;
        text.map_or_else(|| Ok(T::default()), |text| blobs::from_json(&text))
    }

    pub fn set_setting(&self, name: &str, value: &impl Serialize) -> Result<()> {
        self.run("REPLACE INTO setting VALUES (?, ?)", (name, serde_json::to_string(value)?))
    }

    fn run(&self, sql: &str, values: impl Params) -> Result<()> {
        self.write(|| Ok(self.db.prepare_cached(sql)?.execute(values).map(drop)?))
    }

    fn insert(&self, sql: &str, values: impl Params) -> Result<i64> {
        self.run(sql, values).map(|()| self.db.last_insert_rowid())
    }

    fn one<T: FromSql>(&self, sql: &str, values: impl Params) -> Result<T> {
        Ok(self.db.prepare_cached(sql)?.query_row(values, |row| row.get(0))?)
    }

    /// `None` for no row, and for a null.
    fn optional<T: FromSql>(&self, sql: &str, values: impl Params) -> Result<Option<T>> {
        Ok(self.db.prepare_cached(sql)?.query_row(values, |row| row.get(0)).optional()?.flatten())
    }

    fn rows<T>(&self, sql: &str, values: impl Params, read: impl FnMut(&Row) -> rusqlite::Result<T>) -> Result<Vec<T>> {
        Ok(self.db.prepare_cached(sql)?.query_map(values, read)?.collect::<Result<_, _>>()?)
    }

    fn row<T>(&self, sql: &str, values: impl Params, read: impl FnOnce(&Row) -> Result<T>) -> Result<T> {
        let mut statement = self.db.prepare_cached(sql)?;
        let mut rows = statement.query(values)?;
        read(rows.next()?.ok_or(blobs::Damaged("a row is missing"))?)
    }
}

fn migrations() -> Migrations<'static> {
    Migrations::new(MIGRATIONS.map(M::up).to_vec())
}

/// Adds the way out to an error that SQLite raised, and names the file, which SQLite does not.
pub fn explain(error: anyhow::Error) -> anyhow::Error {
    use rusqlite::ErrorCode::{DatabaseBusy, DatabaseCorrupt, DiskFull, NotADatabase, ReadOnly, SystemIoFailure};
    let Some(cause) = error.chain().find_map(|cause| cause.downcast_ref::<rusqlite::Error>()) else { return error };
    let advice = match cause.sqlite_error_code() {
        Some(DiskFull | SystemIoFailure) => {
            "could not be written, and is as it was; make room on its disk and try again".to_owned()
        }
        Some(DatabaseBusy) => "is being changed by another program; try again when that has finished".to_owned(),
        Some(ReadOnly) => "is read-only; copy the project to a folder that you can write in".to_owned(),
        Some(DatabaseCorrupt | NotADatabase) | None => format!("is damaged; {}", backup::ADVICE),
        Some(_) => return error,
    };
    let told: Vec<String> =
        error.chain().take_while(|cause| !cause.is::<rusqlite::ffi::Error>()).map(ToString::to_string).collect();
    anyhow::anyhow!("{}. {DATABASE} {advice}", told.join(": "))
}
