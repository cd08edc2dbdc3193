//! Finds a photograph by its contents, so that an exported copy can be told from a file that exists nowhere else.

use std::collections::HashMap;

use anyhow::Result;

use super::{database::Project, ids::TakeId};

impl Project {
    /// The path of a captured file that has this checksum, if there is one.
    pub fn capture_file_with_checksum(&self, checksum: &str) -> Result<Option<String>> {
        self.query_optional("SELECT path FROM capture_file WHERE blake3 = ? LIMIT 1", [checksum])
    }

    /// For the checksum of every captured file, the takes that have such a file. Rejected pictures count too.
    pub fn takes_by_checksum(&self) -> Result<HashMap<String, Vec<TakeId>>> {
        let sql = "SELECT blake3, take FROM capture_file JOIN capture ON capture.id = capture";
        let mut takes: HashMap<String, Vec<TakeId>> = HashMap::new();
        for (checksum, take) in self.query_rows(sql, [], |row| Ok((row.get(0)?, row.get(1)?)))? {
            takes.entry(checksum).or_default().push(take);
        }
        Ok(takes)
    }
}
