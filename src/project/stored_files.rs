//! Stores photographs and sound in a project's folder, and turns the database's relative paths into real ones.
//!
//! A file is written whole and synced before its name is returned, and no existing file is ever replaced. Its BLAKE3
//! checksum is returned with the name, so that later damage to it can be detected.

use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};

use super::{
    database::Project,
    durable,
    paths::{self, SOUND_FOLDER},
};

/// An extension comes from a camera or from the user, so it is cut to this length to keep the file's name sensible.
const MAX_EXTENSION_LENGTH: usize = 8;
/// A sound is named by this many hexadecimal digits of its checksum: 64 bits, so two sounds will not share a name.
const SOUND_NAME_DIGITS: usize = 16;

/// A file in the project's folder that has been written and synced.
#[derive(Clone, Debug, PartialEq)]
pub struct StoredFile {
    /// Relative to the project's folder.
    pub path: String,
    /// The BLAKE3 hash of its contents, in hexadecimal.
    pub checksum: String,
}

/// The BLAKE3 hash of some bytes, in hexadecimal.
pub fn checksum(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_string()
}

/// The BLAKE3 hash of a file's contents, in hexadecimal.
pub fn checksum_of_file(path: &Path) -> io::Result<String> {
    let mut hasher = blake3::Hasher::new();
    hasher.update_reader(File::open(path)?)?;
    Ok(hasher.finalize().to_string())
}

impl Project {
    /// The real path of a file that is named relative to the project's folder. Fails if it leads out of the folder.
    pub fn resolve_path(&self, relative: &str) -> Result<PathBuf> {
        paths::join_inside(&self.folder, relative)
    }

    /// Creates any missing folders above a file in the project, outermost first, and returns the file's real path.
    pub(super) fn create_folders_for(&self, relative: &str) -> Result<PathBuf> {
        self.ensure_writable()?;
        let path = self.resolve_path(relative)?;
        let missing: Vec<&Path> = path.ancestors().skip(1).take_while(|folder| !folder.exists()).collect();
        for folder in missing.into_iter().rev() {
            durable::create_folder(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
        }
        Ok(path)
    }

    /// Writes `bytes` as `stem.extension`, or as `stem-2.extension` and so on if that name is taken.
    ///
    /// `stem` is relative to the project's folder. The extension is reduced to lower-case letters and digits.
    pub fn store_file(&self, stem: &str, extension: &str, bytes: &[u8]) -> Result<StoredFile> {
        let extension: String =
            extension.to_lowercase().chars().filter(char::is_ascii_alphanumeric).take(MAX_EXTENSION_LENGTH).collect();
        let relative = self.unused_name(stem, &extension)?;
        let path = self.create_folders_for(&relative)?;
        durable::write_new_file(&path, bytes).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(StoredFile { path: relative, checksum: checksum(bytes) })
    }

    /// The first name that is free on disk and in the database, which may still name a file that has been lost.
    fn unused_name(&self, stem: &str, extension: &str) -> Result<String> {
        let mut relative = format!("{stem}.{extension}");
        let mut number = 1;
        while self.is_capture_file(&relative)? || self.folder.join(&relative).symlink_metadata().is_ok() {
            number += 1;
            relative = format!("{stem}-{number}.{extension}");
        }
        Ok(relative)
    }

    /// Whether the database records a captured file at this relative path.
    pub fn is_capture_file(&self, relative: &str) -> Result<bool> {
        self.has_row("SELECT 1 FROM capture_file WHERE path = ?", [relative])
    }

    /// Copies a sound into the project, unless the same sound is there already, and returns its relative path.
    pub fn store_sound(&self, bytes: &[u8], extension: &str) -> Result<String> {
        let stem = format!("{SOUND_FOLDER}/{}", &checksum(bytes)[..SOUND_NAME_DIGITS]);
        let relative = format!("{stem}.{}", extension.to_lowercase());
        let Some(path) = self.resolve_path(&relative).ok().filter(|path| path.exists()) else {
            return Ok(self.store_file(&stem, extension, bytes)?.path);
        };
        // Attaching a sound again mends a copy that has been damaged.
        if checksum_of_file(&path).ok() != Some(checksum(bytes)) {
            durable::replace_file(&path, bytes).with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(relative)
    }

    /// The sounds that shots use. Each has as much of its checksum as its name gives, which may be none of it.
    pub fn sound_files(&self) -> Result<Vec<StoredFile>> {
        self.query_rows("SELECT DISTINCT sound FROM shot WHERE sound IS NOT NULL ORDER BY sound", [], |row| {
            let path: String = row.get(0)?;
            let digits = path.rsplit('/').next().and_then(|name| name.get(..SOUND_NAME_DIGITS));
            let checksum = digits.filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
            Ok(StoredFile { checksum: checksum.unwrap_or_default().to_owned(), path })
        })
    }

    /// The space that is left on the project's disk, or `None` if the system does not say.
    pub fn free_bytes(&self) -> Option<u64> {
        let disk = rustix::fs::statvfs(&self.folder).ok()?;
        let available_blocks = disk.f_bavail;
        let block_bytes = disk.f_frsize;
        Some(available_blocks * block_bytes)
    }
}
