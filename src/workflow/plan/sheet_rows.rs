//! The frames of a character's X-sheets, with the holds that they will have once a plan is stored.
//!
//! A *row* is the index of a frame among all of the character's shots, end to end. A *hold* is a frame that shows the
//! photograph, and so the pieces, of the frame before. A *pose* is a frame that is no hold, with the holds after it.

use anyhow::Result;

use crate::{
    project::{FrameId, Project, Shot, ShotId},
    workflow::{closures::closures, sheet::holds_of_poses},
};

#[derive(Clone, Copy)]
pub struct SheetRow {
    pub id: FrameId,
    pub is_hold: bool,
    /// If the frame begins a new pose during which the lips close, the row at which they do. The pose must show that.
    pub(super) closure_row: Option<usize>,
}

/// A row for each frame of the shots. Those of `changing_cadence` are about to get `frames_per_pose` frames to a pose.
pub fn sheet_rows(
    project: &Project,
    shots: &[Shot],
    changing_cadence: &[ShotId],
    frames_per_pose: usize,
) -> Result<Vec<SheetRow>> {
    let mut rows = Vec::new();
    for shot in shots {
        let first_row = rows.len();
        let frames = project.frames(shot.id)?;
        rows.extend(frames.iter().map(|frame| SheetRow {
            id: frame.id,
            is_hold: frame.hold.is_some(),
            closure_row: None,
        }));
        if !changing_cadence.contains(&shot.id) {
            continue;
        }
        let holds = holds_of_poses(&frames, 0..frames.len(), frames_per_pose);
        for (row, hold) in rows[first_row..].iter_mut().zip(&holds) {
            row.is_hold = hold.is_some();
        }
        for closure in closures(project, shot.id, &frames, |index| holds[index].is_none())? {
            rows[first_row + closure.pose.start].closure_row = Some(first_row + closure.closed_frame);
        }
    }
    Ok(rows)
}
