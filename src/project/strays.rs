//! Finds *strays*: files and folders under `captures/` that the database does not record.
//!
//! They arise, for example, when the program is stopped between writing a photograph and recording it, or when a backup
//! from before the photograph is restored. A *take* is one attempt at photographing a shot, and a *capture* is the
//! files of one photograph. All paths here are relative to the project's folder, and hidden files and takes' records
//! are ignored.

use std::{fs::FileType, io::ErrorKind, path::Path};

use anyhow::{Context, Result};

use super::{database::Project, paths::CAPTURES_FOLDER, record::RECORD_FILE};

/// Whether a folder has a project's folder of pictures, even if it has lost its database.
pub fn has_captures_folder(project_folder: &Path) -> bool {
    project_folder.join(CAPTURES_FOLDER).is_dir()
}

impl Project {
    /// The files in a take's folder that belong to no capture, sorted by name.
    pub fn stray_files(&self, take_folder: &str) -> Result<Vec<String>> {
        let mut strays = Vec::new();
        for path in self.sorted_entries(take_folder, FileType::is_file)? {
            if !self.is_capture_file(&path)? {
                strays.push(path);
            }
        }
        Ok(strays)
    }

    /// The folders `captures/SHOT/TAKE` that belong to no take and that hold stray files.
    pub fn stray_folders(&self) -> Result<Vec<String>> {
        let mut stray_folders = Vec::new();
        for folder in self.take_folders()? {
            let is_known = self.has_row("SELECT 1 FROM take WHERE folder = ?", [&folder])?;
            if !is_known && !self.stray_files(&folder)?.is_empty() {
                stray_folders.push(folder);
            }
        }
        Ok(stray_folders)
    }

    /// Every folder `captures/SHOT/TAKE` that is on the disk, sorted by name.
    pub(super) fn take_folders(&self) -> Result<Vec<String>> {
        let mut folders = Vec::new();
        for shot_folder in self.sorted_entries(CAPTURES_FOLDER, FileType::is_dir)? {
            folders.extend(self.sorted_entries(&shot_folder, FileType::is_dir)?);
        }
        Ok(folders)
    }

    /// The paths of a folder's entries of one type. A folder that has not been made yet has none, but one that cannot
    /// be read is an error, because it may hold pictures.
    fn sorted_entries(&self, folder: &str, is_wanted_type: fn(&FileType) -> bool) -> Result<Vec<String>> {
        let path = self.resolve_path(folder)?;
        let failure = || format!("cannot read the folder {}", path.display());
        let entries = match std::fs::read_dir(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.with_context(failure)?,
        };
        let mut paths = Vec::new();
        for entry in entries {
            let entry = entry.with_context(failure)?;
            let name = entry.file_name().to_string_lossy().into_owned();
            if entry.file_type().as_ref().is_ok_and(is_wanted_type) && !name.starts_with('.') && name != RECORD_FILE {
                paths.push(format!("{folder}/{name}"));
            }
        }
        paths.sort();
        Ok(paths)
    }
}
