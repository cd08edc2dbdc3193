//! The dialogs that open over a project's workspaces, one at a time.

use egui::Context;

use super::{
    help::Topic,
    kit::KitDialog,
    open_project::OpenProject,
    settings::Settings,
    shots_dialog::{ShotsDialog, ShotsOutcome},
};

#[derive(Default)]
pub struct Dialogs {
    shots: Option<ShotsDialog>,
    kit: Option<KitDialog>,
}

impl Dialogs {
    pub fn open_shots(&mut self) {
        self.kit = None;
        self.shots = Some(ShotsDialog::default());
    }

    /// The part of the manual about the dialog that is open, if one is.
    pub fn help_topic(&self) -> Option<Topic> {
        self.shots.as_ref().map(|_| Topic::Shots).or(self.kit.as_ref().map(|_| Topic::Kits))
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
