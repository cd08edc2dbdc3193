//! Puts frames on ones, twos or threes, so that one photograph serves each pose.
//!
//! All but the first frame of a pose become *holds*, which show that frame's photograph and pieces. Their own pieces
//! stay stored, and come back if the frames are put on ones again.

use std::ops::Range;

use anyhow::Result;
use understudy_model::{Frame, FrameRange};

use super::{edit::frames_phrase, structure::ShownPieces};
use crate::{
    project::{Hold, Project, SheetFrame, Shot},
    workflow::closures::{Closure, closures},
};

/// Divides a range, or the whole shot, into poses of `frames_per_pose` frames. Holds that the user added stay holds.
/// Returns warnings.
pub fn put_on(
    project: &Project,
    shot: &Shot,
    frames_per_pose: usize,
    range: Option<FrameRange>,
) -> Result<Vec<String>> {
    let frames = project.frames(shot.id)?;
    let indices = range.map_or(0..frames.len(), FrameRange::indices);
    let holds = holds_of_poses(&frames, indices.clone(), frames_per_pose);
    let pictures_before = project.shown_captures(shot, shot.current_take)?;

    // The frame after the range must not come to show another pose.
    let pose_start = |holds: &[Option<Hold>]| holds[..indices.end].iter().rposition(Option::is_none);
    let old_holds: Vec<Option<Hold>> = frames.iter().map(|frame| frame.hold).collect();
    if let Some(next) = frames.get(indices.end)
        && next.hold.is_some()
        && pose_start(&old_holds) != pose_start(&holds)
    {
        ShownPieces::of(project, shot, Frame::from_index(indices.end))?.release(project, next.id)?;
    }
    for hold in [None, Some(Hold::Cadence)] {
        let changed = indices.clone().filter(|&index| holds[index] == hold && old_holds[index] != hold);
        project.set_holds(&changed.map(|index| frames[index].id).collect::<Vec<_>>(), hold)?;
    }
    if range.is_none() {
        project.set_frames_per_pose(shot.id, frames_per_pose)?;
    }

    let mut warnings = Vec::new();
    let moved = keep_lip_closures(project, shot, &frames, &holds, indices.clone())?;
    if !moved.is_empty() {
        warnings.push(format!("The lips close sooner, so that the closure is not lost, at {}.", frames_phrase(&moved)));
    }
    let is_shot_otherwise = |&index: &usize| holds[index] != old_holds[index] && pictures_before[index].is_some();
    let kept = FrameRange::runs(indices.filter(is_shot_otherwise).map(Frame::from_index));
    if !kept.is_empty() {
        warnings.push(format!("Already shot, and left with the same picture: {}.", frames_phrase(&kept)));
    }
    Ok(warnings)
}

/// For each of a shot's frames, the kind of hold that it is once those at `indices` are divided into poses.
pub fn holds_of_poses(frames: &[SheetFrame], indices: Range<usize>, frames_per_pose: usize) -> Vec<Option<Hold>> {
    let mut holds: Vec<Option<Hold>> = frames.iter().map(|frame| frame.hold).collect();
    let mut pose_length = frames_per_pose;
    for index in indices {
        let is_held_by_user = frames.get(index + 1).is_some_and(|next| next.hold == Some(Hold::Added));
        let hold = &mut holds[index];
        if *hold != Some(Hold::Added) {
            // A pose that the user has held must be seen, so it is not made a hold of the one before.
            let is_held_pose = is_held_by_user && hold.is_none();
            *hold = (pose_length < frames_per_pose && !is_held_pose).then_some(Hold::Cadence);
        }
        pose_length = if hold.is_some() { pose_length + 1 } else { 1 };
    }
    holds
}

/// Where the dialogue closes the lips only during holds, gives their pose the pieces of the closure. Returns the frames
/// that were changed. Frames that are shot are left alone.
fn keep_lip_closures(
    project: &Project,
    shot: &Shot,
    frames: &[SheetFrame],
    holds: &[Option<Hold>],
    indices: Range<usize>,
) -> Result<Vec<FrameRange>> {
    let is_shot = project.captured_frames(shot)?;
    let mut hidden = closures(project, shot.id, frames, |index| holds[index].is_none())?;
    hidden.retain(|Closure { pose, closed_frame }| {
        pose.start != *closed_frame && indices.contains(&pose.start) && !is_shot[pose.start]
    });
    if hidden.is_empty() {
        return Ok(Vec::new());
    }
    let parts = project.parts_for_shot(shot)?.unwrap_or_default();
    let columns: Vec<_> =
        parts.iter().map(|part| project.stored_assignment(shot.id, part.id, frames.len())).collect::<Result<_>>()?;

    let mut changed = Vec::new();
    for Closure { pose, closed_frame } in hidden {
        // Where the cues were read into the sheet, they pinned the mouth's part, and the others have no share in this.
        let has_pins = columns.iter().any(|column| column[closed_frame].is_some_and(|closed| closed.is_pinned()));
        for (part, column) in parts.iter().zip(&columns) {
            if let Some(closed) = column[closed_frame].filter(|closed| closed.is_pinned() || !has_pins)
                && column[pose.start].is_none_or(|own| own.piece != closed.piece)
            {
                project.assign(frames[pose.start].id, part.id, closed.piece, closed.chosen_by)?;
                changed.push(Frame::from_index(pose.start));
            }
        }
    }
    changed.dedup();
    Ok(FrameRange::runs(changed))
}
