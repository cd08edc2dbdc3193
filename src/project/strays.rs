//! Finds *strays*: files and folders under `captures/` that the database does not record.
//!
//! They arise, for example, when the program is stopped between writing a photograph and recording it, or when a backup
//! from before the photograph is restored. A *take* is one attempt at photographing a shot, and a *capture* is the
//! files of one photograph. All paths here are relative to the project's folder, and hidden files are ignored.

use std::fs::FileType;

use anyhow::Result;

use super::{
    database::Project,
    paths::{CAPTURES_FOLDER, folder_entries},
};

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
        for shot_folder in self.sorted_entries(CAPTURES_FOLDER, FileType::is_dir)? {
            for take_folder in self.sorted_entries(&shot_folder, FileType::is_dir)? {
                let is_recorded = self.has_row("SELECT 1 FROM take WHERE folder = ?", [&take_folder])?;
                if !is_recorded && !self.stray_files(&take_folder)?.is_empty() {
                    stray_folders.push(take_folder);
                }
            }
        }
        Ok(stray_folders)
    }

    /// The paths of a folder's entries of one type, without the hidden ones.
    fn sorted_entries(&self, folder: &str, is_wanted_type: fn(&FileType) -> bool) -> Result<Vec<String>> {
        let mut paths: Vec<String> = folder_entries(&self.resolve_path(folder)?)
            .filter(|entry| entry.file_type().as_ref().is_ok_and(is_wanted_type))
            .map(|entry| entry.file_name().to_string_lossy().into_owned())
            .filter(|name| !name.starts_with('.'))
            .map(|name| format!("{folder}/{name}"))
            .collect();
        paths.sort();
        Ok(paths)
    }
}
