//! The state behind the Plan workspace's panels: the draft, its undo history, and what is computed from it.
//!
//! Three results are kept up to date on background threads:
//!
//! 1. The analysis cuts the head and finds the error for every number of pieces. It is slow, so it waits until an
//!    edit is finished, and it does not depend on the number of pieces that is chosen.
//! 2. The preview solves the analysis for the chosen number. It is quick, and follows a drag.
//! 3. The costs estimate the printing for every number of pieces in the analysis.

use std::sync::Arc;

use egui::{Context, Ui};

use super::{
    analysis::{Analysis, Costs},
    draft::{Draft, History},
    generations::{Generations, Replacement},
    preview::Preview,
};
use crate::{
    app::{background_value::BackgroundValue, open_project::OpenProject, task::Task, widgets},
    project::{CharacterRow, Project},
    workflow::plan::{PlanReport, current_recipe},
};

#[derive(Default)]
pub struct Planner {
    /// The draft as the controls have it. During a drag it is ahead of the history.
    pub draft: Draft,
    pub history: History,
    /// Whether the project holds a plan for this character already.
    pub has_stored_plan: bool,
    /// Keyed by the draft, less its number of pieces, and the project's version.
    pub analysis: BackgroundValue<(Draft, u64), Arc<Analysis>>,
    /// Keyed by the analysis's ID and the draft's number of pieces.
    pub preview: BackgroundValue<(u64, Option<usize>), Arc<Preview>>,
    /// Keyed by the analysis's ID.
    pub costs: BackgroundValue<u64, Costs>,
    /// Stores the plan in the project.
    pub applying: Task<PlanReport>,
    /// The report of the plan that was just stored. It is shown until the next edit.
    pub applied: Option<PlanReport>,
    pub generations: Generations,
}

impl Planner {
    /// Starts a draft from the character's stored plan, or from the defaults if none can be read. The old preview
    /// stays on the screen until a new one is ready.
    pub fn begin_draft(&mut self, project: &Project, character: &CharacterRow) {
        let stored_recipe = current_recipe(project, Some(&character.name)).ok().flatten();
        let painted_saliency = project.painted_saliency(character.id).ok().flatten().map(Arc::new);
        self.has_stored_plan = stored_recipe.is_some();
        self.draft = Draft {
            starts_afresh: !self.has_stored_plan,
            recipe: stored_recipe.unwrap_or_default(),
            painted_saliency,
            ..Draft::default()
        };
        self.history = History::starting_from(self.draft.clone());
        self.analysis = BackgroundValue::default();
        self.costs = BackgroundValue::default();
    }

    /// Adds the draft to the history if it has changed. A drag is one edit, which ends when the button is let go.
    pub fn record_finished_edit(&mut self, ui: &Ui) {
        if *self.history.current() != self.draft && !widgets::is_pointer_down(ui) {
            self.history.push(self.draft.clone());
            self.applied = None;
            ui.ctx().request_repaint();
        }
    }

    /// Collects any results that have arrived, and starts to compute those that are out of date.
    pub fn update_results(&mut self, ctx: &Context, open: &OpenProject) {
        let analysed_draft = Draft { piece_count: None, ..self.history.current().clone() };
        self.analysis.update(ctx, (analysed_draft.clone(), open.version), || {
            let folder = open.folder();
            let character_name = open.character().name.clone();
            move |progress: &_| {
                Analysis::new(&Project::open(&folder)?, &analysed_draft, character_name, progress).map(Arc::new)
            }
        });
        let Some(analysis) = &self.analysis.value else { return };

        let piece_count = self.draft.piece_count;
        self.preview.update_when_idle(ctx, (analysis.id, piece_count), || {
            let analysis = Arc::clone(analysis);
            move |progress: &_| Preview::new(analysis, piece_count, progress).map(Arc::new)
        });
        self.costs.update(ctx, analysis.id, || {
            let folder = open.folder();
            let analysis = Arc::clone(analysis);
            move |progress: &_| analysis.estimate_costs(&Project::open(&folder)?, progress)
        });
    }

    /// Whether the analysis is that of the draft as it now stands, and no plan is being stored.
    pub fn is_settled(&self) -> bool {
        self.analysis.is_current() && *self.history.current() == self.draft && !self.applying.is_running()
    }

    /// Stores the draft. If that would replace printed pieces, the user is asked first.
    pub fn request_applying(&mut self, ctx: &Context, open: &OpenProject) {
        if self.draft.starts_afresh {
            self.generations.request(open, Replacement::Draft);
        } else {
            self.start_applying(ctx, open);
        }
    }

    /// Asks any question about replacing the current generation, and starts the work that has been agreed to.
    pub fn start_agreed_replacement(&mut self, ctx: &Context, open: &OpenProject) {
        match self.generations.take_agreed(ctx) {
            Some(Replacement::Draft) => self.start_applying(ctx, open),
            Some(Replacement::Generation(number)) => {
                self.applied = None;
                self.generations.start_switching(ctx, open, number);
            }
            None => {}
        }
    }

    /// Starts to store the plan in the project.
    fn start_applying(&mut self, ctx: &Context, open: &OpenProject) {
        let Some(analysis) = self.analysis.value.clone() else { return };
        let folder = open.folder();
        let piece_count = self.draft.piece_count;
        self.applying.start(ctx, move |progress| analysis.apply(&Project::open(&folder)?, piece_count, progress));
    }

    /// Keeps the report of a plan that has just been stored.
    pub fn poll_applying(&mut self) {
        if let Some(report) = self.applying.poll() {
            self.applied = Some(report);
        }
    }
}
