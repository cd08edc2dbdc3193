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

/// Takes whose folders are lost are made again empty, so that later ones keep their numbers. An oddly named folder
/// adds no more than this many.
const MAX_EMPTY_TAKES: u32 = 255;

/// The folder in which a shot's takes are begun while it has this name.
pub fn shot_folder(shot: &Shot) -> String {
    format!("{CAPTURES_FOLDER}/{}", safe_file_name(&shot.name))
}

impl Project {
    /// A shot's takes, in the order of their numbers.
    pub fn takes(&self, shot: ShotId) -> Result<Vec<Take>> {
        self.query_rows("SELECT * FROM take WHERE shot = ? ORDER BY number", [shot], read_take)
    }

    pub fn take(&self, id: TakeId) -> Result<Take> {
        self.query_row("SELECT * FROM take WHERE id = ?", [id], |row| Ok(read_take(row)?))
    }

    pub fn all_takes(&self) -> Result<Vec<Take>> {
        self.query_rows("SELECT * FROM take ORDER BY shot, number", [], read_take)
    }

    /// Starts a take and makes it the shot's current one.
    pub fn add_take(&self, shot: &Shot) -> Result<Take> {
        self.transaction(|| {
            let take = self.add_empty_take(shot)?;
            self.set_current_take(shot.id, take.id)?;
            Ok(take)
        })
    }

    fn next_take_number(&self, shot: ShotId) -> Result<u32> {
        self.query_value("SELECT count(*) + 1 FROM take WHERE shot = ?", [shot])
    }

    fn add_empty_take(&self, shot: &Shot) -> Result<Take> {
        self.insert_take(shot.id, &self.free_take_folder(shot, self.next_take_number(shot.id)?)?)
    }

    fn insert_take(&self, shot: ShotId, folder: &str) -> Result<Take> {
        let sql = "INSERT INTO take (shot, number, folder) VALUES (?, ?, ?)";
        self.take(TakeId(self.insert(sql, (shot, self.next_take_number(shot)?, folder))?))
    }

    /// A folder that no take has. Two shots' names can give the same one, above all on a file system that ignores case,
    /// and a folder may hold a take that a restored database lacks.
    fn free_take_folder(&self, shot: &Shot, number: u32) -> Result<String> {
        let usual = format!("{}/take-{number}", shot_folder(shot));
        let mut folder = usual.clone();
        for attempt in 1.. {
            let is_taken = self.has_row("SELECT 1 FROM take WHERE folder = ? COLLATE NOCASE", [&folder])?;
            // A first take starts unasked, so it carries on one that was forgotten. A later one is meant to be new.
            let is_usable = !self.has_record(&folder) || (number == 1 && self.is_record_of(&folder, shot.id)?);
            if is_usable && !is_taken {
                break;
            }
            let count = if attempt > 1 { format!("-{attempt}") } else { String::new() };
            folder = format!("{usual}-of-shot-{}{count}", shot.id.0);
        }
        Ok(folder)
    }

    /// Adds the take whose pictures are in `folder`. It gets `number`, or the next if the shot has such a take.
    pub fn add_take_in(&self, shot: &Shot, folder: &str, number: u32) -> Result<Take> {
        self.transaction(|| {
            for _ in self.next_take_number(shot.id)?..number.min(MAX_EMPTY_TAKES) {
                self.add_empty_take(shot)?;
            }
            self.insert_take(shot.id, folder)
        })
    }

    /// Gives a take that has no pictures another folder, because its own holds those of another shot.
    pub(super) fn move_empty_take(&self, take: &Take) -> Result<()> {
        let folder = self.free_take_folder(&self.shot(take.shot)?, take.number)?;
        self.execute("UPDATE take SET folder = ? WHERE id = ?", (folder, take.id))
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
