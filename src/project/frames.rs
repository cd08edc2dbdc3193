//! A shot's frames, each with an identity that outlasts renumbering.
//!
//! A frame's pieces, pictures, note and stillness are attached to its row. Its number only says where it stands now. A
//! frame that is taken out keeps its row and its place among the others, so that it can come back whole.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use rusqlite::Row;
use understudy_model::{Frame, FrameRange, Step};
use understudy_plan::schedule::OrderOptions;

use super::{
    columns::read_frame,
    database::Project,
    errors::Damaged,
    ids::{FrameId, ShotId},
};

/// Why a frame shows the photograph of the frame before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hold {
    /// The user added the frame in order to hold a picture for longer.
    Added,
    /// The frame is the second of a pose on twos, or a later one of a longer pose.
    Cadence,
}

impl Hold {
    pub(super) fn stored_name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Cadence => "cadence",
        }
    }

    pub(super) fn from_stored_name(name: &str) -> Self {
        if name == "added" { Self::Added } else { Self::Cadence }
    }
}

/// One row of an X-sheet, without its pieces and pictures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SheetFrame {
    pub id: FrameId,
    /// The frame of the imported animation that it shows, from 0. It lies past the animation's end if the frame was
    /// photographed before the animation was shortened.
    pub source: usize,
    /// Whether the user inserted it, or added it as a hold.
    pub is_added: bool,
    /// It is `None` for a frame that needs a photograph, as a shot's first frame always does.
    pub hold: Option<Hold>,
    /// Neighbours with the same value make one still range. It is `None` where the body moves.
    pub still: Option<i64>,
    /// The number at which it is in step with the sound. An added frame has none.
    pub in_step_at: Option<Frame>,
    /// Its place in the shooting order, as that was last worked out.
    pub(super) step: Option<u32>,
    /// Whether that order lets the photograph of the step before serve this frame too.
    pub(super) repeats: bool,
}

fn read_sheet_frame(row: &Row) -> rusqlite::Result<SheetFrame> {
    Ok(SheetFrame {
        id: row.get(0)?,
        source: row.get::<_, u32>(1)? as usize,
        is_added: row.get(2)?,
        hold: row.get_ref(3)?.as_str_or_null()?.map(Hold::from_stored_name),
        still: row.get(4)?,
        in_step_at: row.get::<_, Option<u32>>(5)?.map(Frame),
        step: row.get(6)?,
        repeats: row.get(7)?,
    })
}

/// The runs of frames in which nothing but the face moves, in story order.
pub fn still_ranges_of(frames: &[SheetFrame]) -> Vec<FrameRange> {
    let mut ranges = Vec::new();
    let mut start = 0;
    for run in frames.chunk_by(|frame, next| frame.still == next.still) {
        if run[0].still.is_some() {
            ranges.push(FrameRange::from_indices(start..start + run.len()));
        }
        start += run.len();
    }
    ranges
}

impl Project {
    /// A shot's frames in story order. There is at least one.
    pub fn frames(&self, shot: ShotId) -> Result<Vec<SheetFrame>> {
        let sql =
            "SELECT id, source, added_key IS NOT NULL, iif(number > 1, hold, NULL), still, in_step_at, step, repeats
            FROM frame WHERE shot = ? AND number IS NOT NULL ORDER BY number";
        let read = || self.query_rows(sql, [shot], read_sheet_frame);
        let frames = self.cached_list(shot, |lists| &mut lists.frames, (), read)?;
        ensure!(!frames.is_empty(), Damaged("a shot has no frames"));
        Ok(frames.to_vec())
    }

    /// The identity of the frame that has this number now.
    pub fn frame_id(&self, shot: ShotId, frame: Frame) -> Result<FrameId> {
        let id = self.query_optional("SELECT id FROM frame WHERE shot = ? AND number = ?", (shot, frame.0))?;
        id.ok_or_else(|| anyhow::anyhow!("the shot no longer has a frame {frame}"))
    }

    /// Adds frames beside `model`, with its source, stillness, weight and planned pieces. They come after it, or with
    /// `is_before` ahead of it. The caller must renumber the shot.
    pub fn add_frames_like(
        &self,
        model: FrameId,
        count: usize,
        hold: Option<Hold>,
        is_before: bool,
    ) -> Result<Vec<FrameId>> {
        let sql = "SELECT shot, position FROM frame WHERE id = ?";
        let (shot, position): (ShotId, i64) = self.query_row(sql, [model], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let first_position = if is_before { position } else { position + 1 };
        let sql = "UPDATE frame SET position = position + ? WHERE shot = ? AND position >= ?";
        self.execute(sql, (count as i64, shot, first_position))?;

        let mut added = Vec::with_capacity(count);
        for position in first_position..first_position + count as i64 {
            // A frame starts out as removed. Undoing the edit then removes it again, and never deletes its row.
            let sql = "INSERT INTO frame (shot, position, source, added_key, is_removed, hold, still, weight)
                SELECT shot, ?, source, random(), 1, ?, still, weight FROM frame WHERE id = ?";
            let id = FrameId(self.insert(sql, (position, hold.map(Hold::stored_name), model))?);
            self.execute("UPDATE frame SET is_removed = 0 WHERE id = ?", [id])?;
            let sql = "INSERT INTO assignment SELECT ?, part, piece, chosen_by FROM assignment WHERE frame = ?";
            self.execute(sql, (id, model))?;
            added.push(id);
        }
        Ok(added)
    }

    /// Takes a frame out of its shot, with its pictures. The caller must renumber the shot.
    pub fn remove_frame(&self, frame: FrameId) -> Result<()> {
        self.execute("UPDATE frame SET is_removed = 1 WHERE id = ?", [frame])
    }

    /// Numbers a shot's frames from 1 again, and stores how many there are. Fails if none is left.
    pub fn renumber_frames(&self, shot: ShotId) -> Result<()> {
        self.transaction(|| {
            let sql = "SELECT position, id, number, NOT (is_removed OR is_dropped) FROM frame WHERE shot = ?";
            let mut rows: Vec<(i64, FrameId, Option<u32>, bool)> =
                self.query_rows(sql, [shot], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?, row.get(3)?)))?;
            rows.sort_unstable();

            let mut count = 0;
            // Most frames move by one of a few amounts, and those are renumbered together.
            let mut frames_by_shift: BTreeMap<i64, Vec<FrameId>> = BTreeMap::new();
            for (_, id, old_number, is_in_shot) in rows {
                count += u32::from(is_in_shot);
                match (old_number, is_in_shot.then_some(count)) {
                    (old, new) if old == new => {}
                    (Some(old), Some(new)) => {
                        frames_by_shift.entry(i64::from(new) - i64::from(old)).or_default().push(id)
                    }
                    (_, new) => self.execute("UPDATE frame SET number = ? WHERE id = ?", (new, id))?,
                }
            }
            for (shift, frames) in frames_by_shift {
                let sql = "UPDATE frame SET number = number + ? WHERE id IN (SELECT value FROM json_each(?))";
                self.execute(sql, (shift, serde_json::to_string(&frames)?))?;
            }
            ensure!(count > 0, "that would leave {} with no frames", self.shot(shot)?.name);
            self.execute("UPDATE shot SET frame_count = ?1 WHERE id = ?2 AND frame_count != ?1", (count, shot))
        })
    }

    pub fn set_hold(&self, frame: FrameId, hold: Option<Hold>) -> Result<()> {
        self.set_holds(&[frame], hold)
    }

    pub fn set_holds(&self, frames: &[FrameId], hold: Option<Hold>) -> Result<()> {
        let sql = "UPDATE frame SET hold = ? WHERE id IN (SELECT value FROM json_each(?))";
        self.execute(sql, (hold.map(Hold::stored_name), serde_json::to_string(frames)?))
    }

    /// Declares each of some frames to be in step with the sound where it stands now.
    pub fn mark_in_step(&self, shot: ShotId, frames: FrameRange) -> Result<()> {
        let sql = "UPDATE frame SET in_step_at = number WHERE shot = ? AND number BETWEEN ? AND ?";
        self.execute(sql, (shot, frames.first.0, frames.last.0))
    }

    /// The frames that the user has given a weight, each with that weight. It scales the frame's error in planning.
    pub fn frame_weights(&self, shot: ShotId) -> Result<Vec<(Frame, f32)>> {
        let sql = "SELECT number, weight FROM frame WHERE shot = ? AND number IS NOT NULL AND weight IS NOT NULL";
        self.query_rows(sql, [shot], |row| Ok((read_frame(row, 0)?, row.get(1)?)))
    }

    /// Gives each of the frames this weight in planning, in place of any that it had.
    pub fn set_frame_weights(&self, shot: ShotId, frames: FrameRange, weight: f32) -> Result<()> {
        let sql = "UPDATE frame SET weight = ? WHERE shot = ? AND number BETWEEN ? AND ?";
        self.execute(sql, (weight, shot, frames.first.0, frames.last.0))
    }

    /// Replaces all of a shot's still ranges, which must not overlap.
    pub fn set_still_ranges(&self, shot: ShotId, ranges: &[FrameRange]) -> Result<()> {
        let frames = self.frames(shot)?;
        if still_ranges_of(&frames) == ranges {
            return Ok(());
        }
        let mut wanted = vec![None; frames.len()];
        for range in ranges {
            // A range is marked with its first frame's ID, which no other range has.
            if let Some(values) = wanted.get_mut(range.indices()) {
                values.fill(Some(frames[range.first.index()].id.0));
            }
        }
        self.transaction(|| {
            for (frame, still) in frames.iter().zip(wanted) {
                if frame.still != still {
                    self.execute("UPDATE frame SET still = ? WHERE id = ?", (still, frame.id))?;
                }
            }
            Ok(())
        })
    }

    /// Replaces a shot's shooting order, and records the options with which it was worked out.
    pub fn set_steps(&self, shot: ShotId, options: OrderOptions, steps: &[Step]) -> Result<()> {
        self.transaction(|| {
            let sql = "UPDATE shot SET scheduling = ?1 WHERE id = ?2 AND scheduling != ?1";
            self.execute(sql, (serde_json::to_string(&options)?, shot))?;
            let mut frames = self.frames(shot)?;
            // Most frames move by one of a few numbers of steps, and those are stored together.
            let mut frames_by_change: BTreeMap<(i64, bool), Vec<FrameId>> = BTreeMap::new();
            for (position, step) in (1_u32..).zip(steps) {
                let frame = &mut frames[step.frame.index()];
                let shift = i64::from(position) - i64::from(frame.step.unwrap_or(0));
                // A hold shares a photograph only for as long as it is a hold, so that is not stored with the order.
                let repeats = step.reuses_photograph && frame.hold.is_none();
                if shift != 0 || frame.repeats != repeats {
                    frames_by_change.entry((shift, repeats)).or_default().push(frame.id);
                }
                frame.step = Some(position);
                frame.repeats = repeats;
            }
            self.sheet_cache.keep_through(shot, frames, || {
                for ((shift, repeats), ids) in frames_by_change {
                    let sql = "UPDATE frame SET step = ifnull(step, 0) + ?, repeats = ?
                        WHERE id IN (SELECT value FROM json_each(?))";
                    self.execute(sql, (shift, repeats, serde_json::to_string(&ids)?))?;
                }
                Ok(())
            })
        })
    }

    /// The user's note on each frame that has one.
    pub fn notes(&self, shot: ShotId) -> Result<BTreeMap<Frame, String>> {
        let sql = "SELECT number, note FROM frame INDEXED BY noted_frame
            WHERE shot = ? AND note IS NOT NULL AND number IS NOT NULL";
        let notes = self.query_rows(sql, [shot], |row| Ok((read_frame(row, 0)?, row.get(1)?)))?;
        Ok(notes.into_iter().collect())
    }

    /// Sets a frame's note. Blank text removes it.
    pub fn set_note(&self, frame: FrameId, text: &str) -> Result<()> {
        self.execute("UPDATE frame SET note = nullif(?, '') WHERE id = ?", (text.trim(), frame))
    }
}
