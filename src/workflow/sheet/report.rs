//! What an edit did to a shot's length, to its pictures and to its sync with the sound.
//!
//! The sound never moves. Frames that are renumbered therefore come earlier or later against it.

use std::{collections::HashMap, fmt};

use anyhow::Result;
use serde::Serialize;
use understudy_model::{Frame, FrameRange, text::count_noun};

use super::edit::frames_phrase;
use crate::project::{CaptureId, FrameId, Project, SheetFrame, Shot, ShotId};

/// A shot's frames and the current take's pictures, as of one moment.
pub struct SheetState {
    shot: Shot,
    frames: Vec<SheetFrame>,
    pictures: Vec<Option<CaptureId>>,
}

impl SheetState {
    pub fn read(project: &Project, shot: ShotId) -> Result<Self> {
        let shot = project.shot(shot)?;
        Ok(Self { frames: project.frames(shot.id)?, pictures: project.shown_captures(&shot, shot.current_take)?, shot })
    }
}

/// Frames that an edit has moved against the sound.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SyncShift {
    /// They are numbered as they are now.
    pub frames: FrameRange,
    /// How much later they come than before the edit. It is negative if they come earlier.
    pub moved_frames: i64,
    /// How much later the first of them now comes than its own sound, after all edits so far.
    pub late_frames: i64,
}

#[derive(Clone, Debug, Serialize)]
pub struct SheetReport {
    pub shot: String,
    /// What the user did, as a command in lower case.
    pub edit: String,
    /// The shot's length now.
    pub frames: usize,
    pub frames_before: usize,
    /// It is absent if no frame has moved.
    pub sync: Option<SyncShift>,
    /// The frames, as they were numbered before, whose pictures have gone to the bin.
    pub binned: Vec<FrameRange>,
    pub warnings: Vec<String>,
    #[serde(skip)]
    fps: f64,
    #[serde(skip)]
    has_sound: bool,
}

impl SheetReport {
    pub fn new(edit: &str, before: &SheetState, after: &SheetState, warnings: Vec<String>) -> Self {
        Self {
            shot: after.shot.name.clone(),
            edit: edit.to_owned(),
            frames: after.frames.len(),
            frames_before: before.frames.len(),
            sync: sync_shift(&before.frames, &after.frames),
            binned: binned_frames(before, after),
            warnings,
            fps: after.shot.fps,
            has_sound: after.shot.sound.is_some(),
        }
    }

    /// What became of the shot's length, its sync and its pictures, in full sentences. The warnings are left out.
    pub fn effects(&self) -> String {
        let mut sentences = Vec::new();
        if self.frames != self.frames_before {
            sentences.push(format!("{} now has {}.", self.shot, count_noun(self.frames, "frame")));
        }
        sentences.push(self.sync_sentence());
        if !self.binned.is_empty() {
            sentences.push(format!("The bin has what was shot as {}.", frames_phrase(&self.binned)));
        }
        sentences.join(" ")
    }

    fn sync_sentence(&self) -> String {
        let Some(SyncShift { frames, moved_frames, late_frames }) = self.sync else {
            return "The sync with the sound is unchanged.".to_owned();
        };
        let amount = |frames: i64| {
            let count = frames.unsigned_abs() as usize;
            format!("{} ({:.2} s)", count_noun(count, "frame"), count as f64 / self.fps)
        };
        let direction = if moved_frames > 0 { "later" } else { "earlier" };
        let result = match late_frames {
            _ if !self.has_sound => "; the shot has no sound to keep in sync with".to_owned(),
            0 => ", back in sync with the sound".to_owned(),
            late if late == moved_frames => " than the sound".to_owned(),
            late if late > 0 => format!(", and is {} behind the sound in all", amount(late)),
            late => format!(", and is {} ahead of the sound in all", amount(late)),
        };
        format!("From frame {} on, the picture comes {} {direction}{result}.", frames.first, amount(moved_frames))
    }
}

fn index_by_id(frames: &[SheetFrame]) -> HashMap<FrameId, usize> {
    frames.iter().enumerate().map(|(index, frame)| (frame.id, index)).collect()
}

/// An edit moves all the frames from some point on by the same amount.
fn sync_shift(before: &[SheetFrame], after: &[SheetFrame]) -> Option<SyncShift> {
    let old_indices = index_by_id(before);
    let movement = |(index, frame): (usize, &SheetFrame)| {
        let moved = index as i64 - *old_indices.get(&frame.id)? as i64;
        (moved != 0).then_some((index, moved))
    };
    let (first_index, moved_frames) = after.iter().enumerate().find_map(movement)?;
    let lateness = |index: usize| Some(index as i64 - after[index].in_step_at?.index() as i64);
    Some(SyncShift {
        frames: FrameRange::from_indices(first_index..after.len()),
        moved_frames,
        late_frames: (first_index..after.len()).find_map(lateness).unwrap_or(moved_frames),
    })
}

/// The frames whose pictures no frame shows any longer.
fn binned_frames(before: &SheetState, after: &SheetState) -> Vec<FrameRange> {
    let mut still_shown: Vec<CaptureId> = after.pictures.iter().flatten().copied().collect();
    still_shown.sort_unstable();
    let is_gone = |&index: &usize| before.pictures[index].is_some_and(|id| still_shown.binary_search(&id).is_err());
    FrameRange::runs((0..before.pictures.len()).filter(is_gone).map(Frame::from_index))
}

impl fmt::Display for SheetReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Done: {}.\n{}", self.edit, self.effects())
    }
}
