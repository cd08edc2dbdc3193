//! The dialogs that open over a project's workspaces, one at a time, and their buttons in the top bar.

use egui::{Button, Context, Ui};

use super::{open_project::OpenProject, settings::Settings, shots_dialog::ShotsDialog};

#[derive(Default)]
pub struct Dialogs {
    shots: Option<ShotsDialog>,
}

impl Dialogs {
    /// The buttons are disabled on set, where the shooting session has the shot and the camera.
    pub fn buttons(&mut self, ui: &mut Ui, is_on_set: bool) {
        let shots_button = ui.add_enabled(!is_on_set, Button::new("Shots…"));
        if shots_button.on_disabled_hover_text("Leave the set first, under Take in Shoot.").clicked() {
            self.shots = Some(ShotsDialog::default());
        }
    }

    pub fn show(&mut self, ctx: &Context, open: &mut OpenProject, _: &mut Settings) {
        self.shots.take_if(|dialog| !dialog.show(ctx, open));
    }
}
