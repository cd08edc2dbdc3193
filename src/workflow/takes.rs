//! Changes to a shot's takes that need no camera: starting or choosing a take, and deleting or restoring a picture.
//!
//! A *take* is one attempt at photographing a shot, and a *capture* is the camera's files for one frame of it.
//! A deleted capture is only marked as being in the bin; its files stay, so that it can be restored.

use anyhow::{Context, Result, ensure};
use understudy_model::{Frame, UsageError};

use super::schedule::reschedule_shot;
use crate::project::{CaptureId, CaptureState, Project, Shot, ShotId, Take};

/// The shot's current take. If it has none, its first is started.
pub fn current_or_first(project: &Project, shot: &Shot) -> Result<Take> {
    project.transaction(|| match project.shot(shot.id)?.current_take {
        Some(id) => project.take(id),
        None => project.add_take(shot),
    })
}

/// Makes the take of that number current, or with no number a new one. The frames that the take lacks get a new
/// shooting order.
pub fn switch_to(project: &Project, shot: &Shot, number: Option<u32>) -> Result<Take> {
    project.transaction(|| {
        let take = match number {
            Some(number) => take_numbered(project, shot, number)?,
            None => project.add_take(shot)?,
        };
        project.set_current_take(shot.id, take.id)?;
        reschedule_shot(project, shot.id)?;
        Ok(take)
    })
}

/// Makes a change to a shot's takes in one transaction. It fails if a session is shooting the current take.
pub fn change_off_set<T>(project: &Project, shot: &Shot, change: impl FnOnce() -> Result<T>) -> Result<T> {
    project.transaction(|| {
        let _lock = match shot.current_take {
            Some(take) => Some(project.lock_take(&project.take(take)?)?),
            None => None,
        };
        change()
    })
}

/// The shot to go on to from a finished one: the first after it that is planned and has frames left to photograph,
/// going round to the start of the film.
pub fn next_shot(project: &Project, finished: ShotId) -> Result<Option<Shot>> {
    let mut shots = project.shots()?;
    let index = shots.iter().position(|shot| shot.id == finished).unwrap_or(0);
    shots.rotate_left(index);
    for shot in shots.into_iter().filter(|shot| shot.id != finished) {
        let is_unfinished = project.captured_frame_count(&shot, shot.current_take)? < shot.frame_count;
        if is_unfinished && project.xsheet_if_planned(&shot)?.is_some() {
            return Ok(Some(shot));
        }
    }
    Ok(None)
}

fn take_numbered(project: &Project, shot: &Shot, number: u32) -> Result<Take> {
    let take = project.takes(shot.id)?.into_iter().find(|take| take.number == number);
    Ok(take.ok_or_else(|| UsageError::new(format!("{} has no take {number}", shot.name)))?)
}

/// Makes one of a frame's captures its chosen picture: the one given, or else the latest in the bin. For a hold, this
/// acts on the frame that it holds.
pub fn restore(project: &Project, take: &Take, frame: Frame, capture: Option<CaptureId>) -> Result<()> {
    let photographed = project.frame_photographed_for(take.shot, Some(take.id), frame)?;
    let captures = project.captures(take.id, Some(photographed))?;
    let found = match capture {
        Some(id) => captures.iter().rfind(|candidate| candidate.id == id),
        None => captures.iter().rfind(|candidate| candidate.state == CaptureState::Binned),
    };
    let found = found.with_context(|| format!("frame {frame} has no such picture to bring back"))?;
    project.give_capture(take.id, photographed, found.id)
}

/// Puts a frame's picture in the current take into the bin. The frame must be one that the shot has. For a
/// hold, this acts on the frame that it holds.
pub fn delete(project: &Project, shot: &Shot, frame: Frame) -> Result<()> {
    let is_shot = project.captured_frames(shot)?[frame.index()];
    ensure!(is_shot, "frame {frame} of {} has no picture to delete", shot.name);
    let take = current_or_first(project, shot)?;
    project.bin_capture(take.id, project.frame_photographed_for(shot.id, Some(take.id), frame)?)
}
