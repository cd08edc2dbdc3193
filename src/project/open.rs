//! Opens a project, upgrading its database if that is in an older format, or creates a new one.
//!
//! A new database is built in a hidden folder and moved into place only once it is complete, so a creation that fails
//! or is interrupted leaves no project behind.

use std::{cell::Cell, path::Path, time::Duration};

use anyhow::{Context, Result, bail};
use rusqlite::{Connection, OpenFlags, config::DbConfig};
use tempfile::TempPath;

use super::{
    access::{ensure_folder_is_writable, is_write_protected, open_read_only},
    backup::list_backups,
    database::Project,
    drive::{Drive, use_rollback_journal},
    durable::{DRAFT_PREFIX, sync_folder},
    paths::{DATABASE, join_inside},
    schema,
};
use crate::fix::Fix;

/// Enforces references between tables, syncs each commit, keeps temporary tables off the disk, and allows 16 MB of
/// cached pages, which holds all that an edit of a long shot touches. SQLite does not store these, so each connection
/// sets them. `EXTRA` also syncs the deletion of a rollback journal, which is its commit.
const CONNECTION_PRAGMAS: &str = "PRAGMA foreign_keys = ON; PRAGMA synchronous = EXTRA; PRAGMA temp_store = MEMORY; \
    PRAGMA cache_size = -16000";
/// How long to wait for another connection's transaction, such as the storing of a plan, before giving up.
pub(super) const BUSY_TIMEOUT: Duration = Duration::from_secs(30);
/// How many prepared statements a connection keeps. With too few, those in a loop would be parsed on every pass.
const CACHED_STATEMENTS: usize = 128;

impl Project {
    /// Whether `folder` holds a project's database.
    pub fn exists(folder: &Path) -> bool {
        folder.join(DATABASE).exists()
    }

    /// Opens the project in `folder`. A database in an older format is backed up and then upgraded, unless it is
    /// read-only: then nothing in the folder is written.
    pub fn open(folder: &Path) -> Result<Self> {
        Self::open_on(folder, Drive::of(folder))
    }

    /// As [`Self::open`], for a folder on this kind of drive.
    pub fn open_on(folder: &Path, drive: Drive) -> Result<Self> {
        if !Self::exists(folder) {
            let has_backups = list_backups(folder).is_ok_and(|names| !names.is_empty());
            let fix = if has_backups { Fix::Restore } else { Fix::MakeProject };
            bail!(fix.after(format!("{} holds no project", folder.display())));
        }
        Self::connect(folder, drive).with_context(|| folder.join(DATABASE).display().to_string())
    }

    fn connect(folder: &Path, drive: Drive) -> Result<Self> {
        let path = std::path::absolute(join_inside(folder, DATABASE)?)?;
        let db = if is_write_protected(folder) {
            open_read_only(folder)?
        } else {
            if drive != Drive::Local {
                use_rollback_journal(&path, drive, BUSY_TIMEOUT)?;
            }
            Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX)?
        };
        db.busy_timeout(BUSY_TIMEOUT)?;
        // The file may have come from someone else, so what its triggers and views may do is restricted.
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
        db.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);

        let mut project =
            Self { db, folder: folder.to_owned(), is_known_intact: Cell::new(false), sheet_cache: Default::default() };
        if schema::supported_version(&project.db)? < schema::LATEST_VERSION {
            project.back_up("before-upgrade")?;
            schema::migrate_to_latest(&mut project.db)?;
        }
        project.db.execute_batch(CONNECTION_PRAGMAS)?;
        Ok(project)
    }

    /// Makes a change in one transaction to the project in `folder`, which is created if there is none.
    pub fn change_or_create<T>(folder: &Path, change: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        if !Self::exists(folder) {
            return Self::create(folder, change);
        }
        let project = Self::open(folder)?;
        project.transaction(|| change(&project))
    }

    /// Creates a project that holds what `fill` stores in it. If `fill` fails, no project is created.
    pub fn create<T>(folder: &Path, fill: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        ensure_folder_is_writable(folder)?;
        let is_new_folder = !folder.exists();
        std::fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
        let outcome = Self::create_database(folder, fill);
        if outcome.is_err() && is_new_folder {
            // This removes only an empty folder. If it fails, the first error is still the one to report.
            std::fs::remove_dir(folder).ok();
        }
        outcome
    }

    fn create_database<T>(folder: &Path, fill: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let draft_folder = tempfile::Builder::new().prefix(DRAFT_PREFIX).tempdir_in(folder)?;
        let draft_path = draft_folder.path().join(DATABASE);
        let mut db = Connection::open(std::path::absolute(&draft_path)?)?;
        db.pragma_update(None, "application_id", schema::APPLICATION_ID)?;
        schema::migrate_to_latest(&mut db)?;
        db.execute_batch(CONNECTION_PRAGMAS)?;

        let project =
            Self { db, folder: folder.to_owned(), is_known_intact: Cell::new(true), sheet_cache: Default::default() };
        let result = project.transaction(|| fill(&project))?;

        // Write-ahead logging is switched on last, so that all the data is in the one file that is moved.
        if Drive::of(folder) == Drive::Local {
            project.db.pragma_update(None, "journal_mode", "WAL")?;
        }
        project.db.close().map_err(|(_connection, error)| error)?;
        TempPath::try_from_path(draft_path)?.persist_noclobber(folder.join(DATABASE))?;
        sync_folder(folder)?;
        Ok(result)
    }
}
