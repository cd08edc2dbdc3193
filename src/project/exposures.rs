//! Stores the exposures in which a shot's frames are photographed, and finds the picture of each.
//!
//! Every frame has a *main* exposure, which is taken with the camera as it is set. A shot may add *further* exposures,
//! such as a silhouette against a back light, that change some camera settings and some levels of the DMX lights.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use understudy_devices::dmx::Levels;

use super::{
    capture_files::read_stored_file,
    columns::read_json,
    database::Project,
    ids::{CaptureId, ShotId, TakeId},
    stored_files::StoredFile,
};

/// The folder to which clean plates are exported, beside those of the exposures. No exposure may have this name.
pub const CLEAN_PLATES_FOLDER: &str = "clean-plates";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ShotExposures {
    /// The lights for the main exposure, which are also those between frames.
    pub main_levels: Levels,
    /// In the order in which they are taken.
    pub further: Vec<FurtherExposure>,
}

/// How an exposure differs from the main one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FurtherExposure {
    /// It can be a folder's name as it is.
    pub name: String,
    /// Camera settings by their names, such as `shutter`.
    pub settings: BTreeMap<String, String>,
    #[serde(rename = "dmx")]
    pub levels: Levels,
}

impl ShotExposures {
    /// How many exposures a frame has, with the main one.
    pub fn count(&self) -> usize {
        1 + self.further.len()
    }

    /// The exposure with this index, where the main one has index 0 and gives `None`.
    pub fn further_at(&self, index: usize) -> Option<&FurtherExposure> {
        self.further.get(index.checked_sub(1)?)
    }

    /// All the light levels of the exposure with this index.
    pub fn levels_at(&self, index: usize) -> Levels {
        let mut levels = self.main_levels.clone();
        if let Some(exposure) = self.further_at(index) {
            levels.extend(&exposure.levels);
        }
        levels
    }

    pub fn uses_lights(&self) -> bool {
        !self.main_levels.is_empty() || self.further.iter().any(|exposure| !exposure.levels.is_empty())
    }
}

impl Project {
    pub fn exposures(&self, shot: ShotId) -> Result<ShotExposures> {
        self.query_row("SELECT exposures FROM shot WHERE id = ?", [shot], |row| Ok(read_json(row, 0)?))
    }

    pub fn set_exposures(&self, shot: ShotId, exposures: &ShotExposures) -> Result<()> {
        self.execute("UPDATE shot SET exposures = ? WHERE id = ?", (serde_json::to_string(exposures)?, shot))
    }

    /// The names of the further exposures that a take has pictures of, in the order in which they were first taken.
    pub fn exposure_names(&self, take: TakeId) -> Result<Vec<String>> {
        let sql = "SELECT exposure_name FROM capture JOIN capture_file ON capture = capture.id
            WHERE take = ? AND exposure_name IS NOT NULL GROUP BY exposure_name ORDER BY min(capture_file.id)";
        self.query_rows(sql, [take], |row| row.get(0))
    }

    /// A capture's picture in the further exposure of that name, if it has one.
    pub fn exposure_picture(&self, capture: CaptureId, name: &str) -> Result<Option<StoredFile>> {
        let sql = "SELECT path, blake3 FROM capture_file WHERE capture = ? AND exposure_name = ? ORDER BY id LIMIT 1";
        Ok(self.query_rows(sql, (capture, name), read_stored_file)?.pop())
    }
}
