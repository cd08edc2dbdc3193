//! Lays out the Inventory workspace: search and exports on the left, the selection's details on the right, and between
//! them the copies (physical prints of pieces), as a list or in their boxes.

use egui::{Align, Button, Layout, Panel, Ui};
use understudy_model::text::count_noun;

use super::{box_map, catalogue::Catalogue, controls::Controls, detail::DetailPanel, list};
use crate::app::{
    advice::error_sentence,
    navigation::{Navigation, Workspace},
    open_project::OpenProject,
    theme, widgets,
};

const DETAIL_PANEL_WIDTH: f32 = theme::SIDE_PANEL_WIDTH + 30.0;

#[derive(Default)]
pub struct InventoryWorkspace {
    catalogue: Catalogue,
    /// Whether the copies are shown in their boxes, and not as a list.
    shows_boxes: bool,
    controls: Controls,
    detail: DetailPanel,
}

impl InventoryWorkspace {
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject) -> Option<Navigation> {
        if let Err(error) = self.catalogue.refresh(open) {
            self.controls.error = Some(error_sentence(error));
        }
        if self.catalogue.copies.is_empty() && self.controls.error.is_none() {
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
                box_map::show(ui, &mut open.thumbnails, &mut self.catalogue);
            } else {
                list::show(ui, &mut open.thumbnails, &mut self.catalogue);
            }
        });
        None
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
