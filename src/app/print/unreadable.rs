//! What the Print workspace shows when its settings cannot be read: the cause, and the control that puts it right.

use egui::Ui;

use crate::{
    app::{advice::error_sentence, open_project::OpenProject, reveal, widgets},
    workflow::printing::{self, PrintChanges, PrintChoices, PrintSetup},
};

/// `failure` is why they cannot be read, and `error` holds why the latest try at putting it right failed.
pub fn show(ui: &mut Ui, open: &mut OpenProject, failure: anyhow::Error, error: &mut Option<String>) {
    let project = &open.project;
    let workshop = printing::read_workshop(Some(project), None);
    let choices = PrintChoices::load(project);
    let missing_printer = match (&workshop, choices) {
        (Ok(workshop), Ok(choices)) => choices.printer.filter(|name| workshop.find_printer(Some(name)).is_err()),
        _ => None,
    };
    let text = error_sentence(failure);
    widgets::central_panel(ui, |ui| {
        if workshop.is_err() {
            widgets::empty_state(ui, "The file of printers cannot be read", &text, None);
            if let Ok(file) = printing::workshop_file(&open.project) {
                ui.vertical_centered(|ui| reveal::open_button(ui, "Open the file", &file));
            }
        } else if let Some(name) = missing_printer {
            let text = format!("This film was set up for the {name}, which is not among this computer's printers.");
            if widgets::empty_state(ui, "The printer is missing", &text, Some("Choose another printer")) {
                open.change(error, |project| printing::choose_printer(project, None));
            }
        } else if PrintSetup::resolve(&open.project, &PrintChanges::default()).is_err() {
            if widgets::empty_state(ui, "The printing settings cannot be read", &text, Some("Use the usual settings")) {
                open.change(error, |project| PrintChoices::default().store(project));
            }
        } else {
            widgets::empty_state(ui, "The pieces cannot be read", &text, None);
        }
        ui.vertical_centered(|ui| widgets::error_if_any(ui, error));
    });
}
