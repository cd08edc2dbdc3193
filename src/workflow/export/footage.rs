//! Checks which take, frames and exposure an export is asked for.

use anyhow::{Result, bail};
use understudy_model::{UsageError, text::comma_list};

use super::{ExportKind, ExportRequest};
use crate::{
    fix::Fix,
    project::{Project, Shot},
    workflow::exposures::{MAIN_EXPOSURE, is_same_name},
};

/// The requested shot, or else all of them. A requested take stands in for its shot's current one.
pub fn requested_shots(project: &Project, kind: ExportKind, request: &ExportRequest) -> Result<Vec<Shot>> {
    let mut shots = project.shots_named(request.shot.as_deref())?;
    let take_number = request.take.filter(|_| kind.depends_on_take());
    let frames = request.frames.filter(|_| kind.depends_on_frames());
    if shots.len() > 1 && (take_number.is_some() || frames.is_some()) {
        let names = comma_list(shots.iter().map(|shot| &shot.name));
        let message = format!("a take or a range of frames belongs to one shot, and the project has {names}");
        bail!(UsageError::new(Fix::ChooseExportedShot.note(message)));
    }
    for shot in &mut shots {
        if let Some(frames) = frames {
            shot.check_frame(frames.last)?;
        }
        if let Some(number) = take_number {
            use_take(project, shot, number)?;
        }
    }
    Ok(shots)
}

fn use_take(project: &Project, shot: &mut Shot, number: u32) -> Result<()> {
    let takes = project.takes(shot.id)?;
    let Some(last) = takes.last() else { bail!(UsageError::new(format!("{} has no takes yet", shot.name))) };
    let Some(take) = takes.iter().find(|take| take.number == number) else {
        bail!(UsageError::new(format!("{} has no take {number}; its last is {}", shot.name, last.number)))
    };
    shot.current_take = Some(take.id);
    Ok(())
}

/// The further exposure that a user means by `name`, as the shots' takes spell it. The main one gives `None`.
pub fn requested_exposure(project: &Project, shots: &[Shot], name: Option<&str>) -> Result<Option<String>> {
    let Some(name) = name.filter(|name| !is_same_name(name, MAIN_EXPOSURE)) else { return Ok(None) };
    let mut names = vec![MAIN_EXPOSURE.to_owned()];
    for take in shots.iter().filter_map(|shot| shot.current_take) {
        for known in project.exposure_names(take)? {
            if is_same_name(&known, name) {
                return Ok(Some(known));
            }
            if !names.contains(&known) {
                names.push(known);
            }
        }
    }
    bail!(UsageError::new(format!("no picture is of an exposure named {name}; those shot are {}", comma_list(names))))
}
