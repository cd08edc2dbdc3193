//! Records which files each capture has. A *capture* is all that the camera gave for one press of the shutter: for each
//! exposure a picture, and often a RAW file.

use std::collections::HashSet;

use anyhow::Result;
use rusqlite::Row;

use super::{
    database::Project,
    ids::{CaptureId, TakeId},
    stored_files::StoredFile,
};

#[derive(Clone, Debug, PartialEq)]
pub struct CaptureFile {
    pub stored: StoredFile,
    /// The further exposure that it is of, or `None` for the main one.
    pub exposure_name: Option<String>,
    /// What the camera called it, if that is known.
    pub camera_name: Option<String>,
}

impl From<StoredFile> for CaptureFile {
    /// A file of the main exposure.
    fn from(stored: StoredFile) -> Self {
        Self { stored, exposure_name: None, camera_name: None }
    }
}

/// Converts a row that starts with a path and a checksum.
pub(super) fn read_stored_file(row: &Row) -> rusqlite::Result<StoredFile> {
    Ok(StoredFile { path: row.get(0)?, checksum: row.get(1)? })
}

impl Project {
    /// Adds a stored file to a capture, such as the raw file that came with its JPEG.
    pub fn add_capture_file(&self, capture: CaptureId, file: &CaptureFile) -> Result<()> {
        let CaptureFile { stored, exposure_name, camera_name } = file;
        let values = (capture, &stored.path, &stored.checksum, exposure_name, camera_name);
        self.execute("INSERT INTO capture_file VALUES (NULL, ?, ?, ?, ?, ?)", values)
    }

    /// All the files of a capture. The first is the main exposure's picture, and each exposure's picture comes before its
    /// other files.
    pub fn capture_files(&self, capture: CaptureId) -> Result<Vec<CaptureFile>> {
        let sql = "SELECT path, blake3, exposure_name, camera_name FROM capture_file WHERE capture = ? ORDER BY id";
        self.query_rows(sql, [capture], |row| {
            Ok(CaptureFile { stored: read_stored_file(row)?, exposure_name: row.get(2)?, camera_name: row.get(3)? })
        })
    }

    /// Up to `count` of a take's captures, the newest first.
    pub fn latest_captures(&self, take: TakeId, count: u32) -> Result<Vec<CaptureId>> {
        self.query_rows("SELECT id FROM capture WHERE take = ? ORDER BY id DESC LIMIT ?", (take, count), |row| {
            row.get(0)
        })
    }

    /// The files of every capture in the project.
    pub fn all_capture_files(&self) -> Result<Vec<StoredFile>> {
        self.query_rows("SELECT path, blake3 FROM capture_file ORDER BY id", [], read_stored_file)
    }

    /// The paths of the files that some take shows at some frame. The rest are spares, test shots, or in the bin.
    pub fn capture_files_in_use(&self) -> Result<HashSet<String>> {
        let sql = "SELECT path FROM capture_file WHERE capture IN
            (SELECT capture FROM frame_capture JOIN frame ON frame.id = frame WHERE state = 'chosen' AND number IS NOT NULL)";
        Ok(self.query_rows(sql, [], |row| row.get(0))?.into_iter().collect())
    }
}
