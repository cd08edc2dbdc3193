//! Lays out the Inventory workspace: search and exports on the left, the selection's details on the right, and between
//! them the copies (physical prints of pieces), as a list or in their boxes.

use egui::{Align, Button, Layout, Panel, Ui};
use understudy_model::text::count_noun;

use super::{box_map, catalogue::Catalogue, controls::Controls, detail::DetailPanel, dragging::Dragged, list};
use crate::{
    app::{
        navigation::{Navigation, Workspace},
        open_project::OpenProject,
        theme, widgets,
    },
    workflow::inventory::{self, Selection},
};

const DETAIL_PANEL_WIDTH: f32 = theme::SIDE_PANEL_WIDTH + 30.0;

#[derive(Default)]
pub struct InventoryWorkspace {
    catalogue: Catalogue,
    /// Whether the copies are shown in their boxes, and not as a list.
    shows_boxes: bool,
    controls: Controls,
    detail: DetailPanel,
    latest_drop: DropOutcome,
}

/// What went wrong in the latest drop of copies on a slot. It is shown until the project changes again.
#[derive(Default)]
struct DropOutcome {
    project_version: u64,
    error: Option<String>,
    warnings: Vec<String>,
}

impl InventoryWorkspace {
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject) -> Option<Navigation> {
        self.catalogue.refresh(open);
        if let Some(error) = &self.catalogue.read_error {
            if widgets::empty_screen(ui, "The inventory cannot be read", error, Some("Try again")) {
                self.catalogue.start_again();
            }
            return None;
        }
        if self.catalogue.copies.is_empty() {
            let text = "Applying a plan, or adding a kit, catalogues its pieces here.";
            let wants_plan = widgets::empty_screen(ui, "No pieces yet", text, Some("Go to Plan"));
            return wants_plan.then_some(Navigation::SwitchTo(Workspace::Plan));
        }
        widgets::side_panel(ui, Panel::left("inventory"), theme::SIDE_PANEL_WIDTH, |ui| {
            widgets::scrolling(ui, |ui| self.controls.show(ui, open, &mut self.catalogue, &mut self.shows_boxes));
        });
        let selected = self.catalogue.selected_copies();
        widgets::side_panel(ui, Panel::right("copy"), DETAIL_PANEL_WIDTH, |ui| {
            widgets::scrolling(ui, |ui| self.detail.show(ui, open, &selected));
        });
        widgets::central_panel(ui, |ui| {
            ui.horizontal(|ui| self.toolbar(ui));
            if self.shows_boxes {
                self.boxes(ui, open);
            } else {
                list::show(ui, &mut open.thumbnails, &mut self.catalogue);
            }
        });
        if let Some(dragged) = Dragged::current(ui) {
            // A drag that begins in the list needs the boxes to end in.
            self.shows_boxes = true;
            dragged.show_label(ui);
        }
        None
    }

    fn boxes(&mut self, ui: &mut Ui, open: &mut OpenProject) {
        if self.catalogue.trays.is_empty() {
            let text = "Pieces that follow each other on set are put side by side.";
            if widgets::empty_state(ui, "No boxes yet", text, Some("Lay out the boxes")) {
                self.controls.placing.assign_slots(ui, open, false);
            }
            return;
        }
        if self.latest_drop.project_version == open.version {
            widgets::error_if_any(ui, &self.latest_drop.error);
            for warning in &self.latest_drop.warnings {
                widgets::warning(ui, warning);
            }
        }
        widgets::hint(ui, "Drag a copy to another slot. If that is full, the two swap.");
        if let Some(place) = box_map::show(ui, &mut open.thumbnails, &mut self.catalogue)
            && let Some(dragged) = Dragged::current(ui)
        {
            let selection = Selection::Seen(dragged.copies.clone());
            let mut error = None;
            let listing = open.change(&mut error, |project| inventory::swap_into(project, &selection, &place));
            let warnings = listing.unwrap_or_default().warnings;
            self.latest_drop = DropOutcome { project_version: open.version, error, warnings };
        }
    }

    fn toolbar(&mut self, ui: &mut Ui) {
        ui.selectable_value(&mut self.shows_boxes, false, "List");
        ui.selectable_value(&mut self.shows_boxes, true, "Boxes");
        ui.label(count_noun(self.catalogue.shown.len(), "copy"));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.add_enabled(!self.catalogue.selected.is_empty(), Button::new("Select none")).clicked() {
                self.catalogue.selected.clear();
            }
            if ui.button("Select all").clicked() {
                self.catalogue.select_all_shown();
            }
        });
    }
}
