//! Lays out the Plan workspace: the settings on the left, the timeline along the bottom, the plot of error against
//! pieces and the pieces themselves on the right, and the head in the middle.
//!
//! Each panel may edit the draft, which is the plan that the user is working on and has not yet stored.

use std::{
    collections::{HashMap, hash_map::Entry},
    sync::Arc,
};

use anyhow::Result;
use egui::{Panel, Ui};

use super::{
    DraftEdit, controls, head_view::HeadView, piece_grid, planner::Planner, plot, preview::Preview, timeline::Timeline,
};
use crate::{
    app::{advice::error_sentence, navigation::Navigation, no_mesh, open_project::OpenProject, theme, widgets},
    project::{CharacterId, Direction},
};

/// The plot's panel takes this share of the width that the settings leave, within these limits in points.
const PLOT_PANEL_SHARE: f32 = 0.42;
const PLOT_PANEL_MIN_WIDTH: f32 = 340.0;
const PLOT_PANEL_MAX_WIDTH: f32 = 760.0;

#[derive(Default)]
pub struct PlanWorkspace {
    /// The character that was shown last.
    character: Option<CharacterId>,
    /// One for each character that has been shown, so that its draft and its history wait while another is planned.
    planners: HashMap<CharacterId, Planner>,
    head_view: HeadView,
    timeline: Timeline,
}

impl PlanWorkspace {
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject) -> Option<Navigation> {
        self.follow_chosen_character(open);
        if !open.has_chosen_mesh() {
            return no_mesh::show(ui, open, "Nothing to plan");
        }
        let Self { planners, head_view, timeline, .. } = self;
        let planner = match planner_for_chosen_character(planners, open) {
            Ok(planner) => planner,
            Err(error) => {
                widgets::central_panel(ui, |ui| show_failure(ui, "The plan cannot be read", &error_sentence(error)));
                return None;
            }
        };
        planner.update_results(ui.ctx(), open);
        let mut navigation = widgets::side_panel(ui, Panel::left("plan"), theme::SIDE_PANEL_WIDTH, |ui| {
            controls::show(ui, open, planner, head_view)
        });
        match planner.preview.value.clone() {
            Some(preview) => {
                ui.add_enabled_ui(!planner.is_applying(), |ui| {
                    show_preview(ui, open, &preview, planner, head_view, timeline)
                });
            }
            None => navigation = show_lack_of_preview(ui, open, planner).or(navigation),
        }
        planner.applying.carry_on(ui.ctx(), open, planner.current_preview(), planner.editor.finished());
        planner.record_finished_edit(ui);
        navigation
    }

    /// The edit of the draft that would be undone or redone next. There is none while the draft is being stored.
    pub fn next_draft_edit(&self, direction: Direction) -> Option<DraftEdit> {
        let planner = self.planners.get(&self.character?).filter(|planner| !planner.is_applying())?;
        planner.editor.next_edit(direction).cloned()
    }

    /// Undoes or redoes the edit that [`Self::next_draft_edit`] gave.
    pub fn replay_draft(&mut self, direction: Direction) {
        if let Some(planner) = self.character.and_then(|character| self.planners.get_mut(&character)) {
            planner.editor.replay(direction);
        }
    }

    /// Resets the view and the timeline when another character is chosen, and forgets characters that are removed.
    fn follow_chosen_character(&mut self, open: &OpenProject) {
        self.planners.retain(|&id, _| open.characters().iter().any(|character| character.id == id));
        let chosen = open.chosen_character().map(|character| character.id);
        if self.character != chosen {
            self.character = chosen;
            self.head_view = HeadView::default();
            self.timeline = Timeline::default();
            for planner in self.planners.values_mut() {
                planner.put_aside();
            }
        }
    }
}

fn planner_for_chosen_character<'a>(
    planners: &'a mut HashMap<CharacterId, Planner>,
    open: &OpenProject,
) -> Result<&'a mut Planner> {
    let planner = match planners.entry(open.character().id) {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => entry.insert(Planner::new(open)?),
    };
    planner.follow_project(open)?;
    Ok(planner)
}

fn show_failure(ui: &mut Ui, title: &str, reason: &str) {
    widgets::empty_state(ui, title, "", None);
    ui.vertical_centered(|ui| widgets::error_if_any(ui, &Some(reason.to_owned())));
}

/// Says that the first preview is being worked out, or why it cannot be.
fn show_lack_of_preview(ui: &mut Ui, open: &OpenProject, planner: &Planner) -> Option<Navigation> {
    let Some(reason) = planner.analysis.error().or(planner.preview.error()) else {
        let text = "The head, its seams and its pieces will appear here.";
        widgets::empty_screen(ui, "Studying the animation", text, None);
        return None;
    };
    widgets::central_panel(ui, |ui| {
        show_failure(ui, "There is no plan to show", reason);
        let offer =
            ui.vertical_centered(|ui| open.shots.is_empty() && widgets::primary_button(ui, "Import…", true).clicked());
        offer.inner.then(|| Navigation::Import(Vec::new()))
    })
}

/// Draws the panels that need a preview, which are all but the settings.
fn show_preview(
    ui: &mut Ui,
    open: &mut OpenProject,
    preview: &Arc<Preview>,
    planner: &mut Planner,
    head_view: &mut HeadView,
    timeline: &mut Timeline,
) {
    let draft = &mut planner.editor.draft;
    let previous_piece_count = draft.piece_count;
    if !preview.study().shots.is_empty() {
        widgets::bottom_panel(ui, "plan-timeline", |ui| timeline.show(ui, open, preview, draft));
    }

    let width = (PLOT_PANEL_SHARE * ui.available_width()).clamp(PLOT_PANEL_MIN_WIDTH, PLOT_PANEL_MAX_WIDTH);
    widgets::side_panel(ui, Panel::right("trade-off"), width, |ui| {
        plot::show(ui, preview, planner.costs.value.as_ref(), planner.costs.error(), draft);
        piece_grid::show(ui, &mut open.thumbnails, preview, timeline, draft);
    });
    // A drag along the plot starts its work in this repaint, without waiting for the next.
    if draft.piece_count != previous_piece_count {
        planner.update_results(ui.ctx(), open);
        ui.ctx().request_repaint();
    }

    widgets::central_panel(ui, |ui| {
        head_view.show(ui, preview, timeline.film_frame(preview), timeline.is_playing(), &mut planner.editor.draft);
    });
}
