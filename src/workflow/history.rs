//! Undoes and redoes the latest edit of an X-sheet, a plan or the inventory.
//!
//! Photographs are not edits. A frame that has been shot since an edit keeps its picture and its pieces when the edit
//! is undone, unless the frame itself goes; its picture then comes back with it if the edit is redone.

use std::fmt;

use anyhow::{Context, Result};
use serde::Serialize;

use super::{
    schedule::reschedule_shot,
    sheet::{SheetReport, SheetState},
};
use crate::project::{Direction, Project};

#[derive(Debug, Serialize)]
pub struct HistoryReport {
    #[serde(skip)]
    direction: Direction,
    /// The edit that was undone or redone.
    pub edit: String,
    /// What that did to each shot whose length or pictures it changed.
    pub shots: Vec<SheetReport>,
    /// The edit that would be undone next.
    pub next_undo: Option<String>,
    /// The edit that would be redone next.
    pub next_redo: Option<String>,
}

/// Undoes the latest edit, or redoes the one that was undone last.
pub fn replay(project: &Project, direction: Direction) -> Result<HistoryReport> {
    project.transaction(|| {
        let nothing =
            if direction == Direction::Undo { "there is nothing to undo" } else { "there is nothing to redo" };
        let edit = project.next_edit(direction)?.context(nothing)?;
        let shots = project.shots_changed_by(&edit)?;
        let before: Vec<SheetState> =
            shots.iter().map(|&shot| SheetState::read(project, shot)).collect::<Result<_>>()?;
        let held: Vec<_> =
            shots.iter().map(|&shot| project.held_pictures(shot, edit.last_capture)).collect::<Result<_>>()?;
        project.replay(&edit, direction)?;

        let mut reports = Vec::new();
        for ((shot, before), held) in shots.into_iter().zip(before).zip(held) {
            project.renumber_frames(shot)?;
            project.give_pictures_back(held)?;
            // A plan that is being worked out has the sheet as it was, so it must not be stored.
            for character in project.characters_in(shot)? {
                project.increment_revision(character)?;
            }
            reschedule_shot(project, shot)?;
            let report = SheetReport::new(&edit.description, &before, &SheetState::read(project, shot)?, Vec::new());
            if report.frames != report.frames_before || !report.binned.is_empty() {
                reports.push(report);
            }
        }
        Ok(HistoryReport {
            direction,
            edit: edit.description,
            shots: reports,
            next_undo: next_description(project, Direction::Undo)?,
            next_redo: next_description(project, Direction::Redo)?,
        })
    })
}

/// What would be undone or redone next, as a command in lower case.
pub fn next_description(project: &Project, direction: Direction) -> Result<Option<String>> {
    Ok(project.next_edit(direction)?.map(|edit| edit.description))
}

impl fmt::Display for HistoryReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.direction == Direction::Undo { "Undone" } else { "Redone" };
        writeln!(f, "{verb}: {}.", self.edit)?;
        for shot in &self.shots {
            writeln!(f, "{}", shot.effects())?;
        }
        Ok(())
    }
}
