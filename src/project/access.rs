//! Says whether an open project can be changed.

use anyhow::Result;
use rusqlite::MAIN_DB;

use super::database::Project;

impl Project {
    /// Whether the database can only be read, as on a write-protected disk.
    pub fn is_read_only(&self) -> Result<bool> {
        Ok(self.db.is_readonly(MAIN_DB)?)
    }
}
