//! Makes and lists copies of a project's database, which are named `backups/DATE-REASON.db`.
//!
//! A copy is made with SQLite's `VACUUM INTO`, which gives a consistent snapshot while the database is open. It is
//! written under a temporary name, and synced before it is renamed. Photographs and sound are not copied.

use std::path::Path;

use anyhow::{Context, Result};

use super::{
    database::Project,
    durable::{draft_beside, sync_and_rename},
    paths::{BACKUPS_FOLDER, folder_entries, join_inside},
};

impl Project {
    /// Makes today's backup for the given reason, such as `shoot`, unless there is one. Refuses a damaged database.
    pub fn back_up(&self, reason: &str) -> Result<()> {
        self.ensure_writable()?;
        let today: String = self.query_value("SELECT date('now', 'localtime')", [])?;
        let path = self.create_folders_for(&format!("{BACKUPS_FOLDER}/{today}-{reason}.db"))?;
        if path.exists() {
            return Ok(());
        }
        let draft = draft_beside(&path)?;
        self.copy_database_into(draft.path()).context("cannot back the project up")?;
        sync_and_rename(draft, &path)?;
        Ok(())
    }

    /// Writes a copy of the database into an empty file. Refuses a damaged database.
    pub(super) fn copy_database_into(&self, file: &Path) -> Result<()> {
        self.ensure_undamaged()?;
        // The path is passed as bytes, because it need not be valid UTF-8.
        let path = std::path::absolute(file)?;
        self.db.execute("VACUUM INTO CAST(? AS TEXT)", [path.as_os_str().as_encoded_bytes()])?;
        Ok(())
    }

    /// Makes today's backup for work that should go on even without one. Returns a warning if it could not be made.
    pub fn try_to_back_up(&self, reason: &str) -> Option<String> {
        let error = self.back_up(reason).err()?;
        Some(format!("Today's backup was not made: {error:#}"))
    }
}

/// The file names of the backups of the project in `folder`. They are sorted, which puts dated ones oldest first.
pub fn list_backups(folder: &Path) -> Result<Vec<String>> {
    let mut names: Vec<String> = folder_entries(&join_inside(folder, BACKUPS_FOLDER)?)
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .filter(|name| name.ends_with(".db"))
        .collect();
    names.sort();
    Ok(names)
}
