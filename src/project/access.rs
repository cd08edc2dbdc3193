//! Read-only projects: recognising one, opening it without writing anything in its folder, and refusing changes to it.
//!
//! SQLite cannot simply read such a database, because even a reader keeps files beside it. So the database is opened as
//! *immutable*, which needs no files and no locks. If it must first be recovered from a log or upgraded, that is done
//! to a temporary copy.

use std::{
    fs::File,
    io,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
    time::SystemTime,
};

use anyhow::{Context, Result, bail, ensure};
use rusqlite::{Connection, MAIN_DB, OpenFlags, config::DbConfig};
use rustix::{fs::Access, io::Errno};

use super::{database::Project, drive::LOG_SUFFIX, errors::READ_ONLY_ADVICE, paths::DATABASE, schema};

/// What SQLite adds to a database's name for the files that hold changes which it lacks, or has only in part.
const JOURNAL_SUFFIXES: [&str; 2] = [LOG_SUFFIX, "-journal"];
/// What it adds for the index of the write-ahead log, which it can make again.
const INDEX_SUFFIX: &str = "-shm";
/// A copy is made again if someone who may write to the project did so meanwhile, up to this many times in all.
const MAX_COPY_ATTEMPTS: usize = 5;

impl Project {
    /// Whether the database can only be read, as on a write-protected disk.
    pub fn is_read_only(&self) -> Result<bool> {
        Ok(self.db.is_readonly(MAIN_DB)?)
    }

    /// Fails if the project is read-only. Every transaction checks this, and long work should do so before it starts.
    pub fn ensure_writable(&self) -> Result<()> {
        refuse_if(self.is_read_only()?, &self.folder)
    }
}

/// Fails if the project in `folder`, which need not be open or whole, is read-only.
pub fn ensure_folder_is_writable(folder: &Path) -> Result<()> {
    refuse_if(is_write_protected(folder), folder)
}

fn refuse_if(is_read_only: bool, folder: &Path) -> Result<()> {
    ensure!(!is_read_only, "{} is read-only, so nothing was changed; {READ_ONLY_ADVICE}", folder.display());
    Ok(())
}

/// Whether the folder, the database or one of SQLite's files beside it cannot be written. Permissions that let nobody
/// write are respected even for the administrator, whom the system would not stop.
pub fn is_write_protected(folder: &Path) -> bool {
    let is_protected = |path: PathBuf| {
        let Ok(metadata) = path.metadata() else { return false };
        let access = rustix::fs::access(&path, Access::WRITE_OK);
        // Any other failure means that the file has just gone, as a log does when the last program closes.
        metadata.permissions().readonly() || access.is_err_and(|error| error != Errno::NOENT)
    };
    let suffixes = ["", INDEX_SUFFIX].into_iter().chain(JOURNAL_SUFFIXES);
    is_protected(folder.join(".")) || suffixes.map(|suffix| database_file(folder, suffix)).any(is_protected)
}

fn database_file(folder: &Path, suffix: &str) -> PathBuf {
    folder.join(format!("{DATABASE}{suffix}"))
}

/// Opens the database in `folder` as it is now, in the latest format. Later changes by others are not followed.
pub fn open_read_only(folder: &Path) -> Result<Connection> {
    let has_content = |suffix: &&str| database_file(folder, suffix).metadata().is_ok_and(|file| file.len() > 0);
    if !JOURNAL_SUFFIXES.iter().any(has_content) {
        let db = open_immutable(&folder.join(DATABASE))?;
        if schema::supported_version(&db)? == schema::LATEST_VERSION {
            return Ok(db);
        }
    }
    let cannot_copy = "it is read-only and must be read through a temporary copy, which cannot be made";
    let scratch = tempfile::tempdir().context(cannot_copy)?;
    copy_with_journals(folder, scratch.path()).context(cannot_copy)?;
    let copy_path = std::path::absolute(scratch.path().join(DATABASE))?;
    let mut db = Connection::open(&copy_path)?;
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    schema::supported_version(&db)?;
    db.execute_batch("PRAGMA synchronous = OFF; PRAGMA journal_mode = DELETE")?;
    schema::migrate_to_latest(&mut db)?;
    db.close().map_err(|(_connection, error)| error)?;
    // The copy loses its name as this returns. It stays readable while it is open, and no crash can leave it behind.
    open_immutable(&copy_path)
}

fn open_immutable(path: &Path) -> Result<Connection> {
    let absolute = std::path::absolute(path)?;
    let escaped: String = absolute.as_os_str().as_bytes().iter().map(|byte| format!("%{byte:02X}")).collect();
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    Ok(Connection::open_with_flags(format!("file:{escaped}?immutable=1"), flags)?)
}

/// Copies the database and its journals as they are at one moment. The copies can be written, whatever the originals'
/// permissions.
fn copy_with_journals(folder: &Path, to: &Path) -> Result<()> {
    let suffixes = || [""].into_iter().chain(JOURNAL_SUFFIXES);
    let stamps = || -> Vec<Option<(u64, SystemTime)>> {
        let stamp = |path: PathBuf| path.metadata().ok().and_then(|file| Some((file.len(), file.modified().ok()?)));
        suffixes().map(|suffix| stamp(database_file(folder, suffix))).collect()
    };
    for _ in 0..MAX_COPY_ATTEMPTS {
        let before = stamps();
        for suffix in suffixes() {
            // An empty journal is the same as none.
            let mut copy = File::create(database_file(to, suffix))?;
            match File::open(database_file(folder, suffix)) {
                Ok(mut original) => drop(io::copy(&mut original, &mut copy)?),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => return Err(error.into()),
            }
        }
        if stamps() == before {
            return Ok(());
        }
    }
    bail!("another program keeps changing the project")
}
