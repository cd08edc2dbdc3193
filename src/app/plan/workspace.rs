//! Lays out the Plan workspace: the settings on the left, the timeline along the bottom, the plot of error against
//! pieces and the pieces themselves on the right, and the head in the middle.
//!
//! Each panel may edit the draft, which is the plan that the user is working on and has not yet stored.

use std::sync::Arc;

use egui::{Panel, Ui};

use super::{controls, head_view::HeadView, piece_grid, planner::Planner, plot, preview::Preview, timeline::Timeline};
use crate::{
    app::{navigation::Navigation, no_mesh, open_project::OpenProject, theme, widgets},
    project::{CharacterRow, Direction},
};

/// The plot's panel takes this share of the width that the settings leave, within these limits in points.
const PLOT_PANEL_SHARE: f32 = 0.42;
const PLOT_PANEL_MIN_WIDTH: f32 = 340.0;
const PLOT_PANEL_MAX_WIDTH: f32 = 760.0;

#[derive(Default)]
pub struct PlanWorkspace {
    /// The character's record as it was when the draft was begun.
    character: Option<CharacterRow>,
    planner: Planner,
    head_view: HeadView,
    timeline: Timeline,
}

impl PlanWorkspace {
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject) -> Option<Navigation> {
        if !open.has_chosen_mesh() {
            return no_mesh::show(ui, open, "Nothing to plan");
        }
        if self.character.as_ref() != Some(open.character()) {
            self.begin_draft(open);
        }
        self.planner.poll_applying();
        self.planner.update_results(ui.ctx(), open);
        let navigation = widgets::side_panel(ui, Panel::left("plan"), theme::SIDE_PANEL_WIDTH, |ui| {
            controls::show(ui, open, &mut self.planner, &mut self.head_view)
        });
        if let Some(preview) = self.planner.preview.value.clone() {
            self.show_preview(ui, open, &preview);
        } else if open.shots.is_empty() && self.planner.analysis.error().is_some() {
            let text = "This head has no acting. Import an animation of it, a rig or a folder of sculpted mouths.";
            if widgets::empty_screen(ui, "No shots yet", text, Some("Import…")) {
                return Some(Navigation::Import(Vec::new()));
            }
        } else {
            let text = "The seams and the curve of error against pieces will appear here.";
            widgets::empty_screen(ui, "Studying the animation", text, None);
        }
        self.planner.record_finished_edit(ui);
        navigation
    }

    /// Whether the draft has an edit of its own to undo, or to redo.
    pub fn can_replay_draft(&self, direction: Direction) -> bool {
        let history = &self.planner.history;
        match direction {
            Direction::Undo => history.undo_position().is_some(),
            Direction::Redo => history.redo_position().is_some(),
        }
    }

    /// Starts a draft from what the project holds. The view and the timeline are reset only for another character, and
    /// not when the same character's record has changed.
    fn begin_draft(&mut self, open: &OpenProject) {
        let character = open.character();
        if self.character.as_ref().is_none_or(|previous| previous.id != character.id) {
            *self = Self::default();
        }
        self.character = Some(character.clone());
        self.planner.begin_draft(&open.project, character);
    }

    /// Draws the panels that need a preview, which are all but the settings.
    fn show_preview(&mut self, ui: &mut Ui, open: &mut OpenProject, preview: &Arc<Preview>) {
        let Self { planner, head_view, timeline, .. } = self;
        let previous_piece_count = planner.draft.piece_count;
        if !preview.study().shots.is_empty() {
            widgets::bottom_panel(ui, "plan-timeline", |ui| timeline.show(ui, open, preview, &mut planner.draft));
        }

        let width = (PLOT_PANEL_SHARE * ui.available_width()).clamp(PLOT_PANEL_MIN_WIDTH, PLOT_PANEL_MAX_WIDTH);
        widgets::side_panel(ui, Panel::right("trade-off"), width, |ui| {
            let costs = if planner.costs.is_current() { planner.costs.value.as_ref() } else { None };
            plot::show(ui, preview, costs, planner.costs.error(), &mut planner.draft);
            piece_grid::show(ui, &mut open.thumbnails, preview, timeline, &mut planner.draft);
        });
        // A drag along the plot starts its work in this repaint, without waiting for the next.
        if planner.draft.piece_count != previous_piece_count {
            planner.update_results(ui.ctx(), open);
            ui.ctx().request_repaint();
        }

        widgets::central_panel(ui, |ui| {
            head_view.show(ui, preview, timeline.film_frame(preview), timeline.is_playing(), &mut planner.draft);
        });
    }
}
