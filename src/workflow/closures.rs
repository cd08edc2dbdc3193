//! Finds the pose that is to show each closure of the lips, so that none is lost on twos or threes.
//!
//! A *closure* is a run of frames at which the dialogue has closed lips, as for M, B and P. It may be shorter than a
//! *pose*, which is a run of frames that one photograph serves. An audience notices a missing closure at once.

use std::ops::Range;

use anyhow::Result;

use crate::project::{CLOSED_LIPS, Project, SheetFrame, ShotId};

/// Frames are indexed from 0.
pub struct Closure {
    /// The first pose that begins during the closure, or else the one that the closure lies in.
    pub pose: Range<usize>,
    /// The first frame of that pose at which the lips are closed.
    pub closed_frame: usize,
}

/// The closures of a shot that has these frames. `starts_pose` says for a frame's index whether a pose begins there.
pub fn closures(
    project: &Project,
    shot: ShotId,
    frames: &[SheetFrame],
    starts_pose: impl Fn(usize) -> bool,
) -> Result<Vec<Closure>> {
    let dialogue = project.dialogue(shot)?;
    let closes_lips = |frame: &SheetFrame| {
        frame.in_step_at.and_then(|number| dialogue.get(&number)).is_some_and(|heard| heard.phoneme == CLOSED_LIPS)
    };
    let is_closed: Vec<bool> = frames.iter().map(closes_lips).collect();
    let mut closures = Vec::new();
    let mut start = 0;
    for run in is_closed.chunk_by(|a, b| a == b) {
        if run[0] {
            let closed_frame = (start..start + run.len()).find(|&index| starts_pose(index)).unwrap_or(start);
            let pose_start = (0..=closed_frame).rfind(|&index| starts_pose(index)).unwrap_or(0);
            let pose_end = (closed_frame + 1..frames.len()).find(|&index| starts_pose(index)).unwrap_or(frames.len());
            closures.push(Closure { pose: pose_start..pose_end, closed_frame });
        }
        start += run.len();
    }
    Ok(closures)
}
