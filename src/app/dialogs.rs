//! The dialogs that open over a project's workspaces, one at a time, and their buttons in the top bar.

use egui::{Button, Context, Ui};

use super::{
    kit::KitDialog,
    open_project::OpenProject,
    settings::Settings,
    shots_dialog::{ShotsDialog, ShotsOutcome},
};

const ON_SET_HINT: &str = "Leave the set first, under Take in Shoot.";

#[derive(Default)]
pub struct Dialogs {
    shots: Option<ShotsDialog>,
    kit: Option<KitDialog>,
}

impl Dialogs {
    /// The buttons are disabled on set, where the shooting session has the shot and the camera.
    pub fn buttons(&mut self, ui: &mut Ui, is_on_set: bool) {
        if ui.add_enabled(!is_on_set, Button::new("Kits…")).on_disabled_hover_text(ON_SET_HINT).clicked() {
            self.open_kit(None);
        }
        if ui.add_enabled(!is_on_set, Button::new("Shots…")).on_disabled_hover_text(ON_SET_HINT).clicked() {
            self.shots = Some(ShotsDialog::default());
        }
    }

    /// Opens the dialog of kits, ready to add pieces to the named character.
    pub fn open_kit(&mut self, character: Option<String>) {
        self.shots = None;
        self.kit = Some(KitDialog::new(character));
    }

    pub fn show(&mut self, ctx: &Context, open: &mut OpenProject, settings: &mut Settings) {
        match self.shots.as_mut().map(|dialog| dialog.show(ctx, open)) {
            Some(ShotsOutcome::Close) => self.shots = None,
            Some(ShotsOutcome::AddKit(character)) => self.open_kit(Some(character)),
            Some(ShotsOutcome::Stay) | None => {}
        }
        self.kit.take_if(|dialog| !dialog.show(ctx, open, settings));
    }
}
