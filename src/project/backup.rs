//! Copies of the database, under `backups/`.

use std::{ops::RangeInclusive, path::Path};

use anyhow::{Context, Result, ensure};
use rusqlite::{Connection, OpenFlags};

use super::{
    APPLICATION_ID, DATABASE, MIGRATIONS, Project, files,
    generations::{last_number, number_after},
};

pub const ADVICE: &str = "`understudy restore DIR` lists its backups";
const FOLDER: &str = "backups";

/// The schema's version, if this program can read it.
pub(super) fn version_of(db: &Connection) -> Result<usize> {
    let read = |name: &str| db.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
    ensure!(read("application_id")? == APPLICATION_ID, "it is not an Understudy project; if it was one, {ADVICE}");
    let version = read("user_version")? as usize;
    ensure!(
        version <= MIGRATIONS.len(),
        "it was saved by a newer Understudy (format {version}; this one reads up to {}); update Understudy to open it",
        MIGRATIONS.len()
    );
    Ok(version)
}

impl Project {
    /// Makes today's backup for the given reason, unless there is one.
    pub fn back_up(&self, reason: &str) -> Result<()> {
        let name = format!("{FOLDER}/{}-{reason}.db", self.one::<String>("SELECT date('now', 'localtime')", [])?);
        let path = self.prepare(&name)?;
        if !path.exists() {
            self.ensure_sound()?;
            let draft = files::draft_beside(&path)?;
            let target = std::path::absolute(draft.path())?;
            self.db
                .execute("VACUUM INTO CAST(? AS TEXT)", [target.as_os_str().as_encoded_bytes()])
                .context("cannot back the project up")?;
            files::settle(draft, &path)?;
        }
        Ok(())
    }

    /// The same where work goes on without it. Returns a warning if it was not made.
    pub fn try_to_back_up(&self, reason: &str) -> Option<String> {
        self.back_up(reason).err().map(|error| format!("Today's backup was not made: {error:#}"))
    }
}

/// The names of a project's backups, oldest first.
pub fn backups(folder: &Path) -> Result<Vec<String>> {
    let entries = std::fs::read_dir(files::inside(folder, FOLDER)?).into_iter().flatten().flatten();
    let mut names: Vec<String> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.retain(|name| name.ends_with(".db"));
    names.sort();
    Ok(names)
}

pub struct Restored {
    /// The name under which the replaced database is kept.
    pub kept: String,
    /// The numbers that pieces made since the backup had, or may have had. They are never used again.
    pub retired: RangeInclusive<u32>,
}

/// Puts a backup in the database's place.
pub fn restore(folder: &Path, name: &str) -> Result<Restored> {
    let source = std::path::absolute(files::inside(folder, &format!("{FOLDER}/{name}"))?)?;
    let verdict = Connection::open_with_flags(&source, OpenFlags::SQLITE_OPEN_READ_ONLY)
        .map_err(anyhow::Error::from)
        .and_then(|db| {
            version_of(&db).and_then(|_| Ok(db.query_row("PRAGMA quick_check(1)", [], |row| row.get::<_, String>(0))?))
        });
    let verdict = verdict.unwrap_or_else(|error| error.to_string());
    ensure!(verdict == "ok", "the backup {name} cannot be used: {verdict}");
    let database = files::inside(folder, DATABASE)?;
    let mut last = None;
    if let Ok(db) = Connection::open_with_flags(std::path::absolute(&database)?, OpenFlags::SQLITE_OPEN_READ_WRITE) {
        // Leaving write-ahead mode folds the log in, and is refused while any other program has the project open.
        db.busy_timeout(std::time::Duration::ZERO)?;
        let is_busy = db
            .pragma_update(None, "journal_mode", "DELETE")
            .is_err_and(|error| error.sqlite_error_code() == Some(rusqlite::ErrorCode::DatabaseBusy));
        ensure!(!is_busy, "another program has the project open; close it first");
        last = last_number(&db).ok();
    }
    let draft = files::draft_beside(&database)?;
    std::fs::copy(&source, draft.path())?;
    let restored = Connection::open(std::path::absolute(draft.path())?)?;
    let own = last_number(&restored)?;
    // Where the database cannot say how far it had counted, a wide gap is left.
    let last = last.unwrap_or(own.saturating_add(1000) / 500 * 500).max(own);
    number_after(&restored, last)?;
    restored.pragma_update(None, "journal_mode", "WAL")?;
    drop(restored);
    draft.as_file().sync_all()?;
    let is_free = |name: &String| !folder.join(FOLDER).join(name).exists();
    let kept = (1..).map(|number| format!("replaced-{number}.db")).find(is_free).unwrap_or_default();
    if database.exists() {
        std::fs::copy(&database, files::inside(folder, &format!("{FOLDER}/{kept}"))?)?;
    }
    for log in ["-wal", "-shm"].map(|suffix| (folder.join(format!("{DATABASE}{suffix}")), format!("{kept}{suffix}"))) {
        if log.0.exists() {
            std::fs::rename(log.0, folder.join(FOLDER).join(log.1))?;
        }
    }
    draft.persist(&database)?;
    files::sync_folder(folder)?;
    Ok(Restored { kept, retired: own.saturating_add(1)..=last })
}
