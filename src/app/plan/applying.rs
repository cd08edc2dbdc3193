//! Stores a previewed plan in the project, after any question that it raises.

use std::sync::Arc;

use anyhow::Result;
use egui::Context;
use understudy_model::Progress;

use super::{draft::Draft, preview::Preview, question::Question};
use crate::{
    app::{open_project::OpenProject, task::Task},
    project::{CharacterRow, Project},
    workflow::plan::PlanReport,
};

/// The outcome of storing a plan.
pub struct Applied {
    pub report: PlanReport,
    /// The character's record afterwards. While it stays the same, the report is of the plan that is stored.
    pub character: CharacterRow,
    /// The draft that stands for the plan that was stored, and what is left of the user's own.
    pub stored: Draft,
    pub draft_left: Draft,
}

#[derive(Default)]
pub struct Applying {
    /// The ID of the preview that the user has asked to apply, until they have answered any question about it.
    requested_preview: Option<u64>,
    pub task: Task<Applied>,
}

impl Applying {
    pub fn request(&mut self, preview: &Preview) {
        self.requested_preview = Some(preview.id);
    }

    /// Asks about the requested preview if need be, and starts to store it once that is agreed. `current` is the preview
    /// of the draft and the project as they are now. A request for any other is dropped.
    pub fn carry_on(&mut self, ctx: &Context, open: &OpenProject, current: Option<Arc<Preview>>, draft: &Draft) {
        let Some(preview) = current.filter(|preview| self.requested_preview == Some(preview.id)) else {
            self.requested_preview = None;
            return;
        };
        let question = Question::about(preview.proposal.orphans.as_ref(), preview.analysis.print_fault.as_ref());
        let Some(is_agreed) = question.map_or(Some(true), |question| question.show(ctx)) else { return };
        self.requested_preview = None;
        if is_agreed {
            let folder = open.folder();
            let draft = draft.clone();
            self.task.start_writing(ctx, "Storing the plan", move |progress| {
                apply(&Project::open(&folder)?, &preview, &draft, progress)
            });
        }
    }
}

fn apply(project: &Project, preview: &Preview, draft: &Draft, progress: &Progress) -> Result<Applied> {
    let report = preview.study().store(project, &preview.proposal, progress)?;
    let character = project.character_named(Some(&report.character))?;
    let stored = Draft::of_stored_plan(project, &character)?;
    let draft_left = draft.left_after_storing(&stored);
    // The window may be closed before it sees this result. If it does see it, it saves again and reports any failure.
    draft_left.save(project, character.id, &stored).ok();
    Ok(Applied { report, character, stored, draft_left })
}
