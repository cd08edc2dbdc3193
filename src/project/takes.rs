//! Stores and reads takes. A take is one attempt at photographing a shot.
//!
//! Each take has a folder of its own for the camera's files, `captures/SHOT/take-N`. One take of a shot is its current
//! one, which is the one that is continued and exported.

use std::collections::BTreeMap;

use anyhow::Result;
use rusqlite::Row;
use understudy_model::text::safe_file_name;

use super::{
    columns::read_json,
    database::Project,
    ids::{ShotId, TakeId},
    paths::CAPTURES_FOLDER,
    shots::Shot,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Take {
    pub id: TakeId,
    pub shot: ShotId,
    /// Counted from 1 among the shot's takes.
    pub number: u32,
    /// Relative to the project's folder. It stays the same if the shot is renamed.
    pub folder: String,
    /// The values of the camera's settings that were stored for this take, by the settings' names. It is empty until
    /// the take's first frame is shot.
    pub camera_settings: BTreeMap<String, String>,
}

/// Converts a row of `SELECT * FROM take`.
fn read_take(row: &Row) -> rusqlite::Result<Take> {
    Ok(Take {
        id: row.get(0)?,
        shot: row.get(1)?,
        number: row.get(2)?,
        folder: row.get(3)?,
        camera_settings: read_json(row, 4)?,
    })
}

/// The folder of any of a shot's takes, up to the take's number.
fn take_folder_prefix(shot: &Shot) -> String {
    format!("{CAPTURES_FOLDER}/{}/take-", safe_file_name(&shot.name))
}

impl Project {
    /// A shot's takes, in the order of their numbers.
    pub fn takes(&self, shot: ShotId) -> Result<Vec<Take>> {
        self.query_rows("SELECT * FROM take WHERE shot = ? ORDER BY number", [shot], read_take)
    }

    pub fn take(&self, id: TakeId) -> Result<Take> {
        self.query_row("SELECT * FROM take WHERE id = ?", [id], |row| Ok(read_take(row)?))
    }

    /// Starts a take and makes it the shot's current one.
    pub fn add_take(&self, shot: &Shot) -> Result<Take> {
        self.transaction(|| {
            let number: u32 = self.query_value("SELECT count(*) + 1 FROM take WHERE shot = ?", [shot.id])?;
            let mut folder = format!("{}{number}", take_folder_prefix(shot));
            // Two shots' names can give the same folder, above all on a file system that ignores case.
            if self.has_row("SELECT 1 FROM take WHERE folder = ? COLLATE NOCASE", [&folder])? {
                folder = format!("{folder}-of-shot-{}", shot.id.0);
            }
            let sql = "INSERT INTO take (shot, number, folder) VALUES (?, ?, ?)";
            let id = TakeId(self.insert(sql, (shot.id, number, folder))?);
            self.set_current_take(shot.id, id)?;
            self.take(id)
        })
    }

    /// Adds takes to a shot until it has the highest-numbered one among `folders`.
    ///
    /// This recovers the takes that a restored backup has forgotten. Folders of other shots are ignored. The last take
    /// that is added becomes the current one.
    pub fn add_takes_for_folders(&self, shot: &Shot, folders: &[String]) -> Result<()> {
        let prefix = take_folder_prefix(shot);
        // The number is read as a byte, so that an oddly named folder cannot add more than 255 takes.
        let take_number = |folder: &String| folder.strip_prefix(&prefix)?.parse::<u8>().ok();
        let Some(highest_number) = folders.iter().filter_map(take_number).max() else { return Ok(()) };
        for _ in self.takes(shot.id)?.len()..usize::from(highest_number) {
            self.add_take(shot)?;
        }
        Ok(())
    }

    /// The shot for which the project's latest photograph was taken.
    pub fn last_photographed_shot(&self) -> Result<Option<Shot>> {
        let sql = "SELECT shot FROM capture JOIN take ON take.id = take ORDER BY capture.id DESC LIMIT 1";
        let id = self.query_optional(sql, [])?;
        id.map(|id| self.shot(id)).transpose()
    }

    /// Makes a take the shot's current one.
    pub fn set_current_take(&self, shot: ShotId, take: TakeId) -> Result<()> {
        self.execute("UPDATE shot SET take = ? WHERE id = ?", (take, shot))
    }

    pub fn set_camera_settings(&self, take: TakeId, settings: &BTreeMap<String, String>) -> Result<()> {
        self.execute("UPDATE take SET camera_settings = ? WHERE id = ?", (serde_json::to_string(settings)?, take))
    }
}
