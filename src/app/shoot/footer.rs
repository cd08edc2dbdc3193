//! The buttons that stay at the foot of the left panel, before going live and on the set. They lead to the review of
//! the takes, and to the exports.

use egui::{Panel, Ui};

use super::exports::Exports;
use crate::{
    app::{open_project::OpenProject, widgets},
    project::Shot,
};

/// `other_button` adds the screen's own button. Returns whether the user wants to review the takes.
pub fn show(
    ui: &mut Ui,
    open: &OpenProject,
    exports: &mut Exports,
    shot: &Shot,
    other_button: impl FnOnce(&mut Ui, &mut Exports),
) -> bool {
    let panel = Panel::bottom("review and export").frame(widgets::footer_frame()).show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let first_row = ui.horizontal(|ui| {
            let help = "Plays, compares and exports this shot's takes. It needs no camera.";
            let reviews = ui.button("Review takes").on_hover_text(help).clicked();
            other_button(ui, exports);
            reviews
        });
        ui.horizontal(|ui| exports.take_buttons(ui, open, shot, None));
        first_row.inner
    });
    panel.inner
}
