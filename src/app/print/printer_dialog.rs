//! The dialog in which one of the user's own printers is added, changed or removed.

use egui::{Context, Ui};

use super::stored::Stored;
use crate::{
    app::{open_project::OpenProject, theme, widgets},
    workflow::printing::{self, PrinterSettings},
};

const DIALOG_WIDTH: f32 = 380.0;
const NAME_FIELD_WIDTH: f32 = 230.0;
/// The share of supports that is offered when the user chooses to give one.
const FIRST_SUPPORT_SHARE: f32 = 0.5;

pub struct PrinterDialog {
    /// The name of the printer that is being changed, or `None` for a new one.
    old_name: Option<String>,
    settings: PrinterSettings,
    /// Whether the user is being asked to confirm its removal.
    is_removing: bool,
    error: Option<String>,
}

impl PrinterDialog {
    /// A new printer starts as a nameless copy of `model`.
    pub fn adding(model: PrinterSettings) -> Self {
        Self { old_name: None, ..Self::changing(PrinterSettings { name: String::new(), ..model }) }
    }

    pub fn changing(settings: PrinterSettings) -> Self {
        Self { old_name: Some(settings.name.clone()), settings, is_removing: false, error: None }
    }

    /// Returns whether the dialog stays open.
    pub fn show(&mut self, ctx: &Context, open: &mut OpenProject, stored: &Stored) -> bool {
        if self.is_removing {
            return self.confirm_removal(ctx, open);
        }
        let dialog = widgets::dialog(ctx, "printer", DIALOG_WIDTH, |ui| {
            ui.heading(if self.old_name.is_some() { "Change the printer" } else { "Add a printer" });
            let before = self.settings.clone();
            fields(ui, &mut self.settings);
            if self.settings != before {
                self.error = None;
            }
            widgets::hint(ui, format!("Your printers are kept in {}.", stored.printers_file.display()));
            widgets::error_if_any(ui, &self.error);
            ui.add_space(theme::GAP);
            ui.horizontal(|ui| self.buttons(ui, open, stored)).inner
        });
        // A stray click outside the dialog must not lose what has been typed.
        let is_dismissed = !dialog.backdrop_response.clicked() && dialog.should_close();
        let is_finished = dialog.inner;
        !is_finished && !is_dismissed
    }

    /// Returns whether the dialog is finished with.
    fn buttons(&mut self, ui: &mut Ui, open: &mut OpenProject, stored: &Stored) -> bool {
        let Self { old_name, settings, is_removing, error } = self;
        if widgets::primary_button(ui, "Save the printer", true).clicked() {
            return open
                .change(error, |project| printing::save_printer(project, old_name.as_deref(), settings))
                .is_some();
        }
        let is_cancelled = ui.button("Cancel").clicked();
        let is_own = old_name.as_ref().is_some_and(|name| stored.own_printers.contains(name));
        *is_removing = is_own && ui.button("Remove…").clicked();
        is_cancelled
    }

    /// Returns whether the dialog stays open.
    fn confirm_removal(&mut self, ctx: &Context, open: &mut OpenProject) -> bool {
        let name = self.old_name.as_deref().unwrap_or_default();
        let text = "Its settings are deleted, and Undo does not bring them back.";
        let Some(is_confirmed) = widgets::ask(ctx, &format!("Remove the {name}?"), text, "Remove the printer") else {
            return true;
        };
        self.is_removing = false;
        !is_confirmed || open.change(&mut self.error, |project| printing::remove_printer(project, name)).is_none()
    }
}

fn fields(ui: &mut Ui, settings: &mut PrinterSettings) {
    widgets::labelled_row(ui, ("Name", "What the printer is called in the list."), |ui| {
        widgets::text_field(ui, "Printer's name", &mut settings.name, "Make and model", NAME_FIELD_WIDTH)
    });
    let label = ("Prints with", "Pieces lean on supports in resin, and lie on their backs in filament.");
    widgets::drop_down_row(ui, label, &mut settings.is_resin, [(true, "Resin"), (false, "Filament")]);
    let size_labels = [
        ("Plate's width", "From left to right. The printer's manual calls these three its build volume."),
        ("Plate's depth", "From front to back."),
        ("Tallest print", "How high it can print."),
    ];
    for (label, size_mm) in size_labels.into_iter().zip(&mut settings.plate_mm) {
        widgets::number_row(ui, label, size_mm, PrinterSettings::SIZE_RANGE_MM, 0.5, " mm");
    }
    widgets::folded(ui, "Speed and supports", |ui| {
        speed_fields(ui, settings);
        support_fields(ui, &mut settings.support_share);
    });
}

fn speed_fields(ui: &mut Ui, settings: &mut PrinterSettings) {
    if settings.is_resin {
        let label = ("Layer height", "As it is set in your slicer. It is used to estimate the time.");
        widgets::number_row(ui, label, &mut settings.layer_mm, PrinterSettings::LAYER_RANGE_MM, 0.002, " mm");
        let label = ("Time for a layer", "The exposure and the lifting of the plate together.");
        widgets::number_row(ui, label, &mut settings.layer_seconds, PrinterSettings::LAYER_RANGE_SECONDS, 0.1, " s");
        let label = ("Supports' height", "How far the supports raise a piece off the plate.");
        widgets::number_row(ui, label, &mut settings.lift_mm, PrinterSettings::LIFT_RANGE_MM, 0.1, " mm");
    } else {
        let label = ("Speed", "How much filament it lays in an hour, with fine layers.");
        widgets::number_row(
            ui,
            label,
            &mut settings.ml_per_hour,
            PrinterSettings::RATE_RANGE_ML_PER_HOUR,
            0.1,
            " ml/h",
        );
    }
}

fn support_fields(ui: &mut Ui, support_share: &mut Option<f32>) {
    let mut is_estimated = support_share.is_none();
    let label = ("Estimate the supports", "Untick this if you know how much material your slicer's supports take.");
    if widgets::checkbox(ui, &mut is_estimated, label).changed() {
        *support_share = (!is_estimated).then_some(FIRST_SUPPORT_SHARE);
    }
    if let Some(share) = support_share {
        let label = ("Supports take", "Their material, as a multiple of that in the pieces.");
        widgets::number_row(ui, label, share, PrinterSettings::SUPPORT_SHARE_RANGE, 0.01, " ×");
    }
}
