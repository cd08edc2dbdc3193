//! The state behind the Plan workspace's panels for one character: its draft, and what is computed from that.
//!
//! Three results are kept up to date on background threads:
//!
//! 1. The analysis cuts the head and finds the error for every number of pieces. It is slow, so it waits until an
//!    edit is finished, and it does not depend on the number of pieces that is chosen.
//! 2. The preview solves the analysis for the chosen number. It is quick, and follows a drag. Apply stores it as it is.
//! 3. The costs estimate the printing for every number of pieces in the analysis.

use std::sync::Arc;

use anyhow::Result;
use egui::{Context, Ui};

use super::{
    analysis::{Analysis, Costs},
    applying::{Applied, Applying},
    draft::{Draft, DraftEditor},
    edit_names::name_of_edit,
    generations::Generations,
    preview::Preview,
};
use crate::{
    app::{background_value::BackgroundValue, open_project::OpenProject, widgets},
    project::Project,
    workflow::plan::PlanReport,
};

pub struct Planner {
    pub editor: DraftEditor,
    /// The project's version when the stored plan was last read.
    version: u64,
    /// Keyed by the draft, less its number of pieces, and the project's version.
    pub analysis: BackgroundValue<(Draft, u64), Arc<Analysis>>,
    /// Keyed by the analysis's ID and the draft's number of pieces.
    pub preview: BackgroundValue<(u64, Option<usize>), Arc<Preview>>,
    /// Keyed by the analysis's ID.
    pub costs: BackgroundValue<u64, Costs>,
    pub applying: Applying,
    /// The plan that was just stored. It is kept until the next edit.
    applied: Option<Applied>,
    pub generations: Generations,
}

impl Planner {
    /// A planner for the chosen character.
    pub fn new(open: &OpenProject) -> Result<Self> {
        Ok(Self {
            editor: DraftEditor::new(open)?,
            version: open.version,
            analysis: BackgroundValue::default(),
            preview: BackgroundValue::default(),
            costs: BackgroundValue::default(),
            applying: Applying::default(),
            applied: None,
            generations: Generations::default(),
        })
    }

    /// Frees what can be computed again, while another character is planned.
    pub fn put_aside(&mut self) {
        self.analysis = BackgroundValue::default();
        self.preview = BackgroundValue::default();
        self.costs = BackgroundValue::default();
    }

    /// Takes note of a plan that has just been applied, and of any other change of the stored plan.
    pub fn follow_project(&mut self, open: &OpenProject) -> Result<()> {
        if let Some(applied) = self.applying.task.poll() {
            self.editor.restart(applied.draft_left.clone(), applied.stored.clone());
            self.applied = Some(applied);
        }
        if self.version != open.version && !self.is_applying() {
            self.editor.follow_stored_plan(Draft::of_stored_plan(&open.project, open.character())?);
            self.version = open.version;
        }
        Ok(())
    }

    /// Adds the draft to the history if it has changed. A drag is one edit, which ends when the button is let go.
    pub fn record_finished_edit(&mut self, ui: &Ui) {
        if self.editor.has_unfinished_edit() && !widgets::is_pointer_down(ui) {
            let study = self.preview.value.as_deref().map(Preview::study);
            self.editor.finish_edit(name_of_edit(self.editor.finished(), &self.editor.draft, study));
            self.applied = None;
            self.applying.task.error = None;
            ui.ctx().request_repaint();
        }
    }

    /// Collects any results that have arrived, and starts to compute those that are out of date.
    pub fn update_results(&mut self, ctx: &Context, open: &OpenProject) {
        if self.is_applying() {
            return;
        }
        let analysed_draft = Draft { piece_count: None, ..self.editor.in_effect() };
        self.analysis.update(ctx, (analysed_draft.clone(), open.version), || {
            let folder = open.folder();
            let character = open.character().clone();
            move |progress: &_| {
                Analysis::new(&Project::open(&folder)?, &analysed_draft, &character, progress).map(Arc::new)
            }
        });
        let Some(analysis) = &self.analysis.value else { return };

        let piece_count = self.editor.draft.piece_count;
        self.preview.update_when_idle(ctx, (analysis.id, piece_count), || {
            let analysis = Arc::clone(analysis);
            move |_: &_| Preview::new(analysis, piece_count).map(Arc::new)
        });
        if self.analysis.is_running() {
            // Unfinished costs are those of an analysis that is about to be replaced, and would only slow the new one.
            if self.costs.is_running() {
                self.costs = BackgroundValue::default();
            }
            return;
        }
        self.costs.update(ctx, analysis.id, || {
            let folder = open.folder();
            let analysis = Arc::clone(analysis);
            move |progress: &_| analysis.estimate_costs(&Project::open(&folder)?, progress)
        });
    }

    pub fn is_applying(&self) -> bool {
        self.applying.task.is_running()
    }

    /// The preview on the screen, if it is that of the draft and the project as they now stand and is not being stored.
    pub fn current_preview(&self) -> Option<Arc<Preview>> {
        let is_settled = self.analysis.is_current() && !self.editor.has_unfinished_edit() && !self.is_applying();
        let analysis = self.analysis.value.as_ref().filter(|_| is_settled)?;
        let preview = self.preview.value.clone()?;
        (preview.analysis.id == analysis.id && preview.piece_count == self.editor.draft.piece_count).then_some(preview)
    }

    /// The report of the plan that was just stored, unless that has been undone or changed since.
    pub fn applied_report(&self, open: &OpenProject) -> Option<&PlanReport> {
        self.applied.as_ref().filter(|applied| applied.character == *open.character()).map(|applied| &applied.report)
    }
}
