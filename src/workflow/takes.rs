//! Changes to a take that need no camera.

use anyhow::{Context, Result};
use understudy_model::{Frame, UsageError};

use super::schedule::reschedule_shot;
use crate::project::{CaptureId, CaptureState, Project, Shot, Take};

/// The shot's current take, begun if it has none.
pub fn current(project: &Project, shot: &Shot) -> Result<Take> {
    project.write(|| project.shot(shot.id)?.take.map_or_else(|| project.add_take(shot), |id| project.take(id)))
}

/// Makes the take of that number current, or with no number a new one, and orders what it lacks.
pub fn switch(project: &Project, shot: &Shot, number: Option<u32>) -> Result<Take> {
    project.write(|| {
        let take = match number {
            Some(number) => project
                .takes(shot.id)?
                .into_iter()
                .find(|take| take.number == number)
                .ok_or_else(|| UsageError::new(format!("{} has no take {number}", shot.name)))?,
            None => project.add_take(shot)?,
        };
        project.choose_take(shot.id, take.id)?;
        reschedule_shot(project, shot.id)?;
        Ok(take)
    })
}

/// Chooses one of a frame's captures: the one given, or else the latest in the bin.
pub fn restore(project: &Project, take: &Take, frame: Frame, capture: Option<CaptureId>) -> Result<()> {
    let captures = project.captures(take.id, Some(frame))?;
    let found = captures.iter().rfind(|own| capture.map_or(own.state == CaptureState::Binned, |id| own.id == id));
    project.choose_capture(
        take.id,
        frame,
        found.with_context(|| format!("frame {frame} has no such picture to bring back"))?.id,
    )
}

/// Puts a frame's picture in the bin.
pub fn delete(project: &Project, shot: &Shot, frame: Frame) -> Result<()> {
    anyhow::ensure!(project.done(shot)?[frame.index()], "frame {frame} of {} has no picture to delete", shot.name);
    project.bin_capture(current(project, shot)?.id, frame)
}
