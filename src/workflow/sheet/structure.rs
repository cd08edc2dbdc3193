//! Inserts, holds and removes frames. These work on a shot that has no plan yet, too.
//!
//! A *hold* is a frame that shows the photograph of the frame before. When an edit would put another frame before a
//! hold, the hold is *released*: it becomes an ordinary frame, with the pieces and the picture that it showed.

use anyhow::Result;
use understudy_model::{Frame, FrameRange};

use crate::project::{AssignedPiece, FrameId, Hold, PartId, Project, Shot};

/// The pieces that a frame shows, for each part in which it has one.
pub struct ShownPieces(Vec<(PartId, AssignedPiece)>);

impl ShownPieces {
    pub fn of(project: &Project, shot: &Shot, frame: Frame) -> Result<Self> {
        let mut pieces = Vec::new();
        for part in project.parts_for_shot(shot)?.unwrap_or_default() {
            pieces.extend(project.piece_shown(shot, &part, frame)?.map(|shown| (part.id, shown)));
        }
        Ok(Self(pieces))
    }

    pub fn give_to(&self, project: &Project, frame: FrameId) -> Result<()> {
        let Self(pieces) = self;
        for (part, shown) in pieces {
            project.assign(frame, *part, shown.piece, shown.chosen_by)?;
        }
        Ok(())
    }

    /// Makes a hold an ordinary frame that has these pieces.
    pub fn release(&self, project: &Project, hold: FrameId) -> Result<()> {
        self.give_to(project, hold)?;
        project.set_hold(hold, None)
    }
}

pub fn insert(project: &Project, shot: &Shot, after: Option<Frame>, count: usize) -> Result<()> {
    let frames = project.frames(shot.id)?;
    let model = after.unwrap_or(Frame(1));
    let pieces = ShownPieces::of(project, shot, model)?;
    let following = after.map_or(0, |frame| frame.index() + 1);
    if let Some(next) = frames.get(following) {
        if next.hold.is_some() {
            ShownPieces::of(project, shot, Frame::from_index(following))?.release(project, next.id)?;
        }
        // A frame that came to be first may still be marked as a hold.
        project.set_hold(next.id, None)?;
    }
    let is_before = after.is_none();
    for added in project.add_frames_like(frames[model.index()].id, count, None, is_before)? {
        pieces.give_to(project, added)?;
    }
    project.renumber_frames(shot.id)
}

pub fn hold(project: &Project, shot: &Shot, frame: Frame, count: usize) -> Result<()> {
    let is_before = false;
    project.add_frames_like(project.frame_id(shot.id, frame)?, count, Some(Hold::Added), is_before)?;
    project.renumber_frames(shot.id)
}

pub fn remove(project: &Project, shot: &Shot, range: FrameRange) -> Result<()> {
    let frames = project.frames(shot.id)?;
    let removed = &frames[range.indices()];
    let following = Frame(range.last.0 + 1);
    if let Some(next) = frames.get(following.index())
        && next.hold.is_some()
        && removed.iter().any(|frame| frame.hold.is_none())
    {
        ShownPieces::of(project, shot, following)?.release(project, next.id)?;
    }
    for frame in removed {
        project.remove_frame(frame.id)?;
    }
    project.renumber_frames(shot.id)
}
