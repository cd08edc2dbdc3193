//! Files under a project's `cache/` folder, such as small copies of photographs.
//!
//! Any of them can be made again, so they are not synced, and a failure to read or write one is not an error.

use std::io::Write;

use super::{database::Project, durable::draft_beside, paths::CACHE_FOLDER};

impl Project {
    /// The contents of a cached file, or `None` if it is missing or cannot be read.
    pub fn read_cached(&self, name: &str) -> Option<Vec<u8>> {
        let path = self.resolve_path(&format!("{CACHE_FOLDER}/{name}")).ok()?;
        std::fs::read(path).ok()
    }

    /// Adds or replaces a cached file, if it can. The file is renamed into place, so no reader sees half of it.
    pub fn write_cached(&self, name: &str, bytes: &[u8]) {
        if self.ensure_writable().is_ok()
            && let Ok(path) = self.create_folders_for(&format!("{CACHE_FOLDER}/{name}"))
            && let Ok(mut draft) = draft_beside(&path)
            && draft.write_all(bytes).is_ok()
        {
            draft.persist(path).ok();
        }
    }
}
