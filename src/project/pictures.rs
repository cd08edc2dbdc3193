//! Which picture each frame shows in a take.
//!
//! A frame shows the capture that is chosen for it. A *hold* that has none of its own shows the picture of the frame
//! before, so it follows that frame through every retake, deletion and restoration.

use std::{collections::HashMap, sync::Arc};

use anyhow::Result;
use understudy_model::{Frame, PieceId};

use super::{
    captures::{Capture, CaptureState, parse_piece_list},
    columns::read_frame,
    database::Project,
    ids::{CaptureId, FrameId, ShotId, TakeId},
    shots::Shot,
};

/// The capture that each frame shows in one take. Frames that are still to be shot are absent.
type TakePictures = HashMap<FrameId, CaptureId>;

/// What the frames of a shot showed in each take before a change.
pub struct HeldPictures {
    shot: ShotId,
    takes: Vec<(TakeId, TakePictures)>,
}

/// The capture that is chosen for a frame itself, and not for one that it holds.
pub(super) struct OwnPicture {
    pub frame: Frame,
    pub capture: CaptureId,
    /// What it was shot with.
    pub pieces: Vec<PieceId>,
}

impl Project {
    /// The pictures of a shot's frames in a take, in no particular order. With no take there are none.
    pub(super) fn own_pictures(&self, shot: ShotId, take: Option<TakeId>) -> Result<Arc<[OwnPicture]>> {
        let Some(take) = take else { return Ok(Arc::default()) };
        let sql = "SELECT number, capture, pieces FROM frame_capture
            JOIN frame ON frame.id = frame JOIN capture ON capture.id = capture
            WHERE frame_capture.take = ? AND state = 'chosen' AND number IS NOT NULL";
        let read = || {
            self.query_rows(sql, [take], |row| {
                let pieces = parse_piece_list(row.get_ref(2)?.as_str()?);
                Ok(OwnPicture { frame: read_frame(row, 0)?, capture: row.get(1)?, pieces })
            })
        };
        self.cached_list(shot, |lists| &mut lists.own_pictures, take, read)
    }

    /// For each frame of a shot, the capture that it shows in a take, or `None` if it is still to be shot.
    pub fn shown_captures(&self, shot: &Shot, take: Option<TakeId>) -> Result<Vec<Option<CaptureId>>> {
        let mut shown = vec![None; shot.frame_count];
        let own_pictures = self.own_pictures(shot.id, take)?;
        if own_pictures.is_empty() {
            return Ok(shown);
        }
        for picture in own_pictures.iter() {
            if let Some(entry) = shown.get_mut(picture.frame.index()) {
                *entry = Some(picture.capture);
            }
        }
        if self.has_holds(shot.id)? {
            for (index, frame) in self.frames(shot.id)?.iter().enumerate().take(shown.len()).skip(1) {
                if frame.hold.is_some() && shown[index].is_none() {
                    shown[index] = shown[index - 1];
                }
            }
        }
        Ok(shown)
    }

    fn has_holds(&self, shot: ShotId) -> Result<bool> {
        let sql = "SELECT 1 FROM frame INDEXED BY held_frame WHERE shot = ? AND hold IS NOT NULL AND number > 1";
        self.has_row(sql, [shot])
    }

    /// For each frame of a shot, the capture that it shows in the current take, or `None` if it is still to be shot.
    pub fn chosen_captures(&self, shot: &Shot) -> Result<Vec<Option<Capture>>> {
        let Some(take) = shot.current_take else { return Ok(vec![None; shot.frame_count]) };
        self.read_consistently(|| self.place_captures(shot, &self.captures(take, None)?))
    }

    /// As [`Self::chosen_captures`], for a caller that has read all of the current take's captures already.
    pub fn place_captures(&self, shot: &Shot, captures: &[Capture]) -> Result<Vec<Option<Capture>>> {
        let by_id: HashMap<CaptureId, &Capture> = captures.iter().map(|capture| (capture.id, capture)).collect();
        let at_frame = |(index, shown): (usize, Option<CaptureId>)| {
            let capture = (*by_id.get(&shown?)?).clone();
            Some(Capture { frame: Some(Frame::from_index(index)), state: CaptureState::Chosen, ..capture })
        };
        Ok(self.shown_captures(shot, shot.current_take)?.into_iter().enumerate().map(at_frame).collect())
    }

    /// For each frame of a shot, whether it has a picture in the current take.
    pub fn captured_frames(&self, shot: &Shot) -> Result<Vec<bool>> {
        Ok(self.shown_captures(shot, shot.current_take)?.iter().map(Option::is_some).collect())
    }

    /// How many of a shot's frames have a picture in the given take. With no take it is 0.
    pub fn captured_frame_count(&self, shot: &Shot, take: Option<TakeId>) -> Result<usize> {
        Ok(self.shown_captures(shot, take)?.iter().flatten().count())
    }

    /// The frame whose captures `frame` shows in a take. That is `frame` itself, unless it is a hold there.
    pub fn frame_photographed_for(&self, shot: ShotId, take: Option<TakeId>, frame: Frame) -> Result<FrameId> {
        let sql = "SELECT id FROM frame WHERE shot = ?1 AND number <= ?2 AND (hold IS NULL OR number = 1 OR EXISTS
                (SELECT 1 FROM frame_capture WHERE frame = frame.id AND take = ?3 AND state = 'chosen'))
            ORDER BY number DESC LIMIT 1";
        self.frame_id(shot, frame)?;
        self.query_value(sql, (shot, frame.0, take))
    }

    pub(super) fn pictures_of_takes(&self, shot: ShotId) -> Result<Vec<(TakeId, TakePictures)>> {
        let takes = self.takes(shot)?;
        if takes.is_empty() {
            return Ok(Vec::new());
        }
        let frames = self.frames(shot)?;
        let shot = Shot { frame_count: frames.len(), ..self.shot(shot)? };
        let mut pictures = Vec::new();
        for take in takes {
            let shown = frames.iter().zip(self.shown_captures(&shot, Some(take.id))?);
            pictures.push((take.id, shown.filter_map(|(frame, capture)| Some((frame.id, capture?))).collect()));
        }
        Ok(pictures)
    }

    /// Runs a change of a shot's frames, after which each frame that remains shows the picture that it showed before,
    /// in every take. A hold that would lose its picture, or get another, is given that picture as its own.
    pub fn keeping_pictures<T>(&self, shot: ShotId, change: impl FnOnce() -> Result<T>) -> Result<T> {
        self.transaction(|| {
            let held = self.held_pictures(shot, CaptureId(0))?;
            let result = change()?;
            self.give_pictures_back(held)?;
            Ok(result)
        })
    }

    /// Notes the pictures that a shot's frames show, of those taken after `since`. Only a hold can lose its picture to
    /// a change of other frames, so nothing is noted for a shot that has none.
    pub fn held_pictures(&self, shot: ShotId, since: CaptureId) -> Result<HeldPictures> {
        let has_later_captures = self.has_row("SELECT 1 FROM capture WHERE id > ?", [since])?;
        let mut takes =
            if has_later_captures && self.has_holds(shot)? { self.pictures_of_takes(shot)? } else { Vec::new() };
        for (_, pictures) in &mut takes {
            pictures.retain(|_, capture| *capture > since);
        }
        Ok(HeldPictures { shot, takes })
    }

    /// Gives each frame that is still in its shot the picture that was noted for it, unless it shows that anyway.
    pub fn give_pictures_back(&self, held: HeldPictures) -> Result<()> {
        for (take, before) in held.takes {
            let frames = self.frames(held.shot)?;
            let shot = self.shot(held.shot)?;
            let mut previous = None;
            let mut previous_unaided = None;
            for (frame, unaided) in frames.iter().zip(self.shown_captures(&shot, Some(take))?) {
                // A hold that followed a frame which has just got its picture back needs no row of its own.
                let follows = frame.hold.is_some() && unaided == previous_unaided;
                let shown = if follows { previous } else { unaided };
                let wanted = before.get(&frame.id).copied();
                if let Some(capture) = wanted.filter(|&capture| shown != Some(capture)) {
                    self.give_capture(take, frame.id, capture)?;
                }
                previous = wanted.or(shown);
                previous_unaided = unaided;
            }
        }
        Ok(())
    }
}
