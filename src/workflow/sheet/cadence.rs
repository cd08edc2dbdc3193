//! Puts frames on ones, twos or threes, so that one photograph serves each pose.
//!
//! All but the first frame of a pose become *holds*, which show that frame's photograph and pieces. Their own pieces stay
//! stored, and come back if the frames are put on ones again.

use std::ops::Range;

use anyhow::Result;
use understudy_model::{Frame, FrameRange};

use super::{edit::frames_phrase, structure::ShownPieces};
use crate::project::{CLOSED_LIPS, Hold, Project, SheetFrame, Shot};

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
    for index in indices.clone().filter(|&index| holds[index] != old_holds[index]) {
        project.set_hold(frames[index].id, holds[index])?;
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
fn holds_of_poses(frames: &[SheetFrame], indices: Range<usize>, frames_per_pose: usize) -> Vec<Option<Hold>> {
    let mut holds: Vec<Option<Hold>> = frames.iter().map(|frame| frame.hold).collect();
    let mut pose_length = frames_per_pose;
    for hold in &mut holds[indices] {
        if *hold != Some(Hold::Added) {
            *hold = (pose_length < frames_per_pose).then_some(Hold::Cadence);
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
    let dialogue = project.dialogue(shot.id)?;
    let closes_lips = |frame: &SheetFrame| {
        frame.in_step_at.and_then(|number| dialogue.get(&number)).is_some_and(|heard| heard.phoneme == CLOSED_LIPS)
    };
    let is_closed: Vec<bool> = frames.iter().map(closes_lips).collect();
    let is_shot = project.captured_frames(shot)?;
    let mut poses_to_close = Vec::new();
    let mut start = 0;
    for run in is_closed.chunk_by(|a, b| a == b) {
        let is_hidden = holds[start..start + run.len()].iter().all(Option::is_some);
        let pose = holds[..start].iter().rposition(Option::is_none).unwrap_or(0);
        if run[0] && is_hidden && indices.contains(&pose) && !is_shot[pose] && !is_closed[pose] {
            poses_to_close.push((pose, start));
        }
        start += run.len();
    }
    if poses_to_close.is_empty() {
        return Ok(Vec::new());
    }

    let mut changed = Vec::new();
    for part in project.parts_for_shot(shot)?.unwrap_or_default() {
        let stored = project.stored_assignment(shot.id, part.id, frames.len())?;
        for &(pose, closure) in &poses_to_close {
            // Only a piece that was set from the cues belongs to the closure. The eyes' part is left alone.
            if let Some(closed) = stored[closure].filter(|closed| closed.is_pinned())
                && stored[pose].is_none_or(|own| own.piece != closed.piece)
            {
                project.assign(frames[pose].id, part.id, closed.piece, closed.chosen_by)?;
                changed.push(Frame::from_index(pose));
            }
        }
    }
    changed.sort();
    changed.dedup();
    Ok(FrameRange::runs(changed))
}
