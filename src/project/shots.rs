//! Stores and reads shots, with what is noted about their frames: weights, still ranges, shooting order and notes.
//!
//! A shot is a run of frames with no cut, and its frames count from 1. A *still range* is a run of frames in which
//! nothing but the face moves, so that they can be photographed in any order. A *step* is one position in that order.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use rusqlite::Row;
use understudy_model::{
    Frame, FrameRange, Step, UsageError,
    text::{comma_list, find_by_name},
};
use understudy_plan::schedule::OrderOptions;

use super::{
    columns::{read_frame, read_json},
    database::Project,
    ids::{CharacterId, ShotId, TakeId},
};

/// More frames than an import accepts. A stored count is clamped to it, so that a damaged one cannot claim all memory.
const MAX_FRAMES: u32 = 10_000_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Shot {
    pub id: ShotId,
    pub name: String,
    /// At least 1.
    pub frame_count: usize,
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
const SELECT_SHOT: &str = "SELECT id, name, frame_count, fps, sound, sound_start, scheduling, take FROM shot";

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

    /// Adds a shot, or sets the length and rate of the one with that name. Frames past its new end lose their pieces.
    pub fn put_shot(&self, name: &str, frame_count: usize, fps: f64) -> Result<ShotId> {
        self.transaction(|| {
            let sql = "INSERT INTO shot (name, frame_count, fps) VALUES (?1, ?2, ?3) \
                ON CONFLICT (name) DO UPDATE SET frame_count = ?2, fps = ?3";
            self.execute(sql, (name, frame_count as u32, fps))?;
            let id = self.query_value("SELECT id FROM shot WHERE name = ?", [name])?;
            self.execute("DELETE FROM assignment WHERE shot = ? AND frame > ?", (id, frame_count as u32))?;
            Ok(id)
        })
    }

    pub fn rename_shot(&self, shot: ShotId, name: &str) -> Result<()> {
        self.execute("UPDATE shot SET name = ? WHERE id = ?", (name, shot))
    }

    /// `path` is relative to the project's folder, and frame 1 falls `start_seconds` into the sound.
    pub fn set_sound(&self, shot: ShotId, path: &str, start_seconds: f64) -> Result<()> {
        self.execute("UPDATE shot SET sound = ?, sound_start = ? WHERE id = ?", (path, start_seconds, shot))
    }

    /// The frames that the user has given a weight, each with that weight. It scales the frame's error in planning.
    pub fn frame_weights(&self, shot: ShotId) -> Result<Vec<(Frame, f32)>> {
        self.query_rows("SELECT frame, weight FROM frame_weight WHERE shot = ?", [shot], |row| {
            Ok((read_frame(row, 0)?, row.get(1)?))
        })
    }

    /// Gives each of the frames this weight in planning, in place of any that it had.
    pub fn set_frame_weights(&self, shot: ShotId, frames: FrameRange, weight: f32) -> Result<()> {
        self.transaction(|| {
            for frame in frames.indices().map(Frame::from_index) {
                self.execute("REPLACE INTO frame_weight VALUES (?, ?, ?)", (shot, frame.0, weight))?;
            }
            Ok(())
        })
    }

    /// The shot's still ranges in story order, cut to its present length.
    pub fn still_ranges(&self, shot: &Shot) -> Result<Vec<FrameRange>> {
        let sql = "SELECT first, min(last, ?2) FROM still_range \
            WHERE shot = ?1 AND first BETWEEN 1 AND min(last, ?2) ORDER BY first";
        self.query_rows(sql, (shot.id, shot.frame_count as u32), |row| {
            Ok(FrameRange { first: read_frame(row, 0)?, last: read_frame(row, 1)? })
        })
    }

    /// Replaces all of a shot's still ranges.
    pub fn set_still_ranges(&self, shot: ShotId, ranges: &[FrameRange]) -> Result<()> {
        self.transaction(|| {
            self.execute("DELETE FROM still_range WHERE shot = ?", [shot])?;
            for FrameRange { first, last } in ranges {
                self.execute("INSERT INTO still_range VALUES (?, ?, ?)", (shot, first.0, last.0))?;
            }
            Ok(())
        })
    }

    /// The shooting order as it was stored. If the shot's length has changed since, it may lack frames or have extra.
    pub(super) fn stored_steps(&self, shot: ShotId) -> Result<Vec<Step>> {
        self.query_rows("SELECT frame, repeats FROM step WHERE shot = ? ORDER BY position", [shot], |row| {
            Ok(Step { frame: read_frame(row, 0)?, reuses_photograph: row.get(1)? })
        })
    }

    /// Replaces a shot's shooting order, and records the options with which it was worked out.
    pub fn set_steps(&self, shot: ShotId, options: OrderOptions, steps: &[Step]) -> Result<()> {
        self.transaction(|| {
            self.execute("UPDATE shot SET scheduling = ? WHERE id = ?", (serde_json::to_string(&options)?, shot))?;
            self.execute("DELETE FROM step WHERE shot = ?", [shot])?;
            for (position, step) in (1_u32..).zip(steps) {
                self.execute(
                    "INSERT INTO step VALUES (?, ?, ?, ?)",
                    (shot, position, step.frame.0, step.reuses_photograph),
                )?;
            }
            Ok(())
        })
    }

    /// The user's note on each frame that has one.
    pub fn notes(&self, shot: ShotId) -> Result<BTreeMap<Frame, String>> {
        let notes = self.query_rows("SELECT frame, text FROM note WHERE shot = ?", [shot], |row| {
            Ok((read_frame(row, 0)?, row.get(1)?))
        })?;
        Ok(notes.into_iter().collect())
    }

    /// Sets a frame's note. Blank text removes it.
    pub fn set_note(&self, shot: ShotId, frame: Frame, text: &str) -> Result<()> {
        match text.trim() {
            "" => self.execute("DELETE FROM note WHERE shot = ? AND frame = ?", (shot, frame.0)),
            text => self.execute("REPLACE INTO note VALUES (?, ?, ?)", (shot, frame.0, text)),
        }
    }
}
