//! Collects what the user asks for in the set's panels during one repaint. The panels never change the shooting
//! session themselves: their commands are sent to it, in order, after all of them have been drawn.

use egui::Ui;

use crate::{app::widgets::Caption, shoot::Command};

#[derive(Default)]
pub struct Requests {
    pub commands: Vec<Command>,
    /// The user wants to end the session.
    pub leaves_set: bool,
    /// The user wants to review the shot's takes.
    pub opens_review: bool,
    /// The user has finished typing in the X-sheet.
    pub gives_keys_to_camera: bool,
}

impl Requests {
    pub fn push(&mut self, command: Command) {
        self.commands.push(command);
    }

    /// Shows a button that gives a command when it is clicked.
    pub fn button(&mut self, ui: &mut Ui, caption: impl Caption, command: Command) {
        if caption.explain(ui.button(caption.text())).clicked() {
            self.push(command);
        }
    }
}
