//! Stores and reads shots. A shot is a run of frames with no cut, and its frames count from 1.

use anyhow::{Result, bail};
use rusqlite::Row;
use understudy_model::{
    Frame, UsageError,
    text::{comma_list, find_by_name},
};
use understudy_plan::schedule::OrderOptions;

use super::{
    columns::read_json,
    database::Project,
    ids::{CharacterId, ShotId, TakeId},
};

/// More frames than an import accepts. A stored count is clamped to it, so that a damaged one cannot claim all memory.
const MAX_FRAMES: u32 = 10_000_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Shot {
    pub id: ShotId,
    pub name: String,
    /// The length of its X-sheet, which is at least 1.
    pub frame_count: usize,
    /// The length of its imported animation, or the length that it was made with. Edits of the sheet do not change it.
    pub source_count: usize,
    /// It is 2 once the whole shot has been put on twos, and so on.
    pub frames_per_pose: Option<usize>,
    /// Whether the user has said where the body is still. Until then the still ranges come from the animation.
    pub is_stillness_stated: bool,
    pub fps: f64,
    pub sound: Option<ShotSound>,
    /// The options with which the shooting order was last worked out.
    pub order_options: OrderOptions,
    /// The attempt at photographing the shot that is continued and exported. It is `None` until one is started.
    pub current_take: Option<TakeId>,
}

impl Shot {
    /// Returns `frame` if the shot has such a frame.
    pub fn check_frame(&self, frame: Frame) -> Result<Frame, UsageError> {
        if frame.index() < self.frame_count {
            Ok(frame)
        } else {
            Err(UsageError::new(format!("{} has no frame {frame}; its last is {}", self.name, self.frame_count)))
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ShotSound {
    /// The sound's file, relative to the project's folder.
    pub path: String,
    /// How far into the sound the shot starts.
    pub start_seconds: f64,
}

/// The start of every query whose rows [`read_shot`] converts.
const SELECT_SHOT: &str = "SELECT id, name, frame_count, fps, sound, sound_start, scheduling, take,
    source_count, frames_per_pose, is_stillness_stated FROM shot";

fn read_shot(row: &Row) -> rusqlite::Result<Shot> {
    let id = row.get(0)?;
    let name = row.get(1)?;
    let stored_frame_count: u32 = row.get(2)?;
    let fps = row.get(3)?;
    let sound_path: Option<String> = row.get(4)?;
    let sound_start_seconds = row.get(5)?;
    Ok(Shot {
        id,
        name,
        frame_count: stored_frame_count.clamp(1, MAX_FRAMES) as usize,
        source_count: row.get::<_, u32>(8)?.clamp(1, MAX_FRAMES) as usize,
        frames_per_pose: row.get::<_, Option<u32>>(9)?.map(|frames| frames.max(1) as usize),
        is_stillness_stated: row.get(10)?,
        fps,
        sound: sound_path.map(|path| ShotSound { path, start_seconds: sound_start_seconds }),
        order_options: read_json(row, 6)?,
        current_take: row.get(7)?,
    })
}

impl Project {
    /// All the shots, in the order in which they were added.
    pub fn shots(&self) -> Result<Vec<Shot>> {
        self.query_rows(&format!("{SELECT_SHOT} ORDER BY id"), [], read_shot)
    }

    pub fn shot(&self, id: ShotId) -> Result<Shot> {
        self.query_row(&format!("{SELECT_SHOT} WHERE id = ?"), [id], |row| Ok(read_shot(row)?))
    }

    pub fn shot_named(&self, name: &str) -> Result<Shot> {
        let shots = self.shots()?;
        let Some(shot) = find_by_name(&shots, name, |shot| &shot.name) else {
            let all_names = comma_list(shots.iter().map(|shot| &shot.name));
            bail!(UsageError::new(format!("there is no shot \"{name}\"; the project has {all_names}")));
        };
        Ok(shot.clone())
    }

    /// The one shot of that name, or all the shots if no name is given.
    pub fn shots_named(&self, name: Option<&str>) -> Result<Vec<Shot>> {
        match name {
            Some(name) => Ok(vec![self.shot_named(name)?]),
            None => self.shots(),
        }
    }

    /// The shots in which a character appears, in the order in which they were added.
    pub fn shots_of(&self, character: CharacterId) -> Result<Vec<Shot>> {
        let sql = format!("{SELECT_SHOT} WHERE id IN (SELECT shot FROM performance WHERE character = ?) ORDER BY id");
        self.query_rows(&sql, [character], read_shot)
    }

    /// The characters that appear in a shot.
    pub fn characters_in(&self, shot: ShotId) -> Result<Vec<CharacterId>> {
        self.query_rows("SELECT character FROM performance WHERE shot = ? ORDER BY character", [shot], |row| row.get(0))
    }

    pub fn rename_shot(&self, shot: ShotId, name: &str) -> Result<()> {
        self.execute("UPDATE shot SET name = ? WHERE id = ?", (name, shot))
    }

    /// `path` is relative to the project's folder, and frame 1 falls `start_seconds` into the sound.
    pub fn set_sound(&self, shot: ShotId, path: &str, start_seconds: f64) -> Result<()> {
        self.execute("UPDATE shot SET sound = ?, sound_start = ? WHERE id = ?", (path, start_seconds, shot))
    }

    pub fn set_frames_per_pose(&self, shot: ShotId, frames: usize) -> Result<()> {
        self.execute("UPDATE shot SET frames_per_pose = ? WHERE id = ?", (frames as u32, shot))
    }

    /// Records that a shot's still ranges are as the user wants them.
    pub fn mark_stillness_stated(&self, shot: ShotId) -> Result<()> {
        self.execute("UPDATE shot SET is_stillness_stated = 1 WHERE id = ?", [shot])
    }
}
