//! The dialog that adds or changes one exposure: its name, its camera settings and its light levels.

use egui::{Context, Ui};
use understudy_devices::camera::CameraSetting;

use super::{camera_tab::setting_label, requests::Requests};
use crate::{
    app::{advice::error_sentence, theme, widgets},
    shoot::Command,
    workflow::exposures::{
        self, EXPOSURE_SETTINGS, ExposureEdit, FurtherExposure, MAIN_EXPOSURE, format_levels, parse_levels,
    },
};

const DIALOG_WIDTH: f32 = 380.0;
const FIELD_WIDTH: f32 = 200.0;
const UNCHANGED: &str = "As the camera is set";

pub struct ExposureForm {
    exposure: FurtherExposure,
    levels_text: String,
    /// The names that a new exposure may not have. It is `None` for an exposure that exists.
    taken_names: Option<Vec<String>>,
    is_for_every_shot: bool,
}

impl ExposureForm {
    pub fn adding(existing: &[FurtherExposure]) -> Self {
        let taken_names = Some(existing.iter().map(|exposure| exposure.name.to_lowercase()).collect());
        Self { taken_names, ..Self::changing(&FurtherExposure::default()) }
    }

    pub fn changing(exposure: &FurtherExposure) -> Self {
        let levels_text = format_levels(&exposure.levels);
        Self { exposure: exposure.clone(), levels_text, taken_names: None, is_for_every_shot: false }
    }

    /// `settings` are the camera's. Returns whether the dialog stays open.
    pub fn show(&mut self, ctx: &Context, settings: &[CameraSetting], requests: &mut Requests) -> bool {
        let dialog = widgets::dialog(ctx, "exposure", DIALOG_WIDTH, |ui| {
            self.fields(ui, settings);
            self.buttons(ui, requests)
        });
        dialog.inner && !dialog.should_close()
    }

    fn is_main(&self) -> bool {
        self.taken_names.is_none() && self.exposure.name == MAIN_EXPOSURE
    }

    fn fields(&mut self, ui: &mut Ui, settings: &[CameraSetting]) {
        if self.taken_names.is_some() {
            ui.heading("Add an exposure");
            widgets::labelled_row(ui, ("Name", "Its pictures are exported to a folder of this name."), |ui| {
                widgets::text_field(ui, "Name", &mut self.exposure.name, "such as back light", FIELD_WIDTH)
            });
        } else {
            ui.heading(format!("The exposure {}", self.exposure.name));
        }
        if self.is_main() {
            widgets::hint(ui, "It is taken as the camera is set. Its lights are also on between frames.");
        } else {
            for name in EXPOSURE_SETTINGS {
                self.setting_row(ui, name, settings.iter().find(|setting| setting.name == name));
            }
        }
        let tooltip = "Each DMX channel with its level, from 0 (off) to 255 (full). A channel that is not named \
            stays as in the main exposure, where it is off.";
        widgets::labelled_row(ui, ("Light levels", tooltip), |ui| {
            widgets::text_field(ui, "Light levels", &mut self.levels_text, "such as 1=255, 2=0", FIELD_WIDTH)
        });
        widgets::checkbox(ui, &mut self.is_for_every_shot, ("For every shot", "Otherwise only this shot changes."));
    }

    /// A list of the values that the camera offers, or a field to type in if it offers none.
    fn setting_row(&mut self, ui: &mut Ui, name: &str, setting: Option<&CameraSetting>) {
        let label = setting_label(name);
        let caption = (&label, "The camera is set so for this exposure, and put back after it.");
        let mut value = self.exposure.settings.remove(name).unwrap_or_default();
        let mut choices = setting.map(|setting| setting.choices.clone()).unwrap_or_default();
        if choices.is_empty() {
            widgets::labelled_row(ui, caption, |ui| {
                widgets::text_field(ui, &label, &mut value, UNCHANGED, FIELD_WIDTH)
            });
        } else {
            if !value.is_empty() && !choices.contains(&value) {
                choices.push(value.clone());
            }
            let values = choices.into_iter().map(|choice| (choice.clone(), choice));
            let options = std::iter::once((String::new(), UNCHANGED.to_owned())).chain(values);
            widgets::drop_down_row(ui, caption, &mut value, options);
        }
        if !value.is_empty() {
            self.exposure.settings.insert(name.to_owned(), value);
        }
    }

    /// The exposure as it would be stored, or why it cannot be.
    fn checked(&self) -> Result<FurtherExposure, String> {
        let name = self.exposure.name.trim().to_owned();
        if self.taken_names.as_ref().is_some_and(|names| names.contains(&name.to_lowercase())) {
            return Err(format!("This shot already has an exposure called {name}."));
        }
        let levels = parse_levels(&self.levels_text).map_err(|why| widgets::as_sentence(&why))?;
        let exposure = FurtherExposure { name, levels, ..self.exposure.clone() };
        exposures::check(&exposure).map_err(error_sentence)?;
        Ok(exposure)
    }

    /// Returns whether the dialog stays open.
    fn buttons(&self, ui: &mut Ui, requests: &mut Requests) -> bool {
        let checked = self.checked();
        if self.exposure.name.is_empty() {
            widgets::hint(ui, "Type a name for it first.");
        } else {
            widgets::error_if_any(ui, &checked.clone().err());
        }
        ui.add_space(theme::GAP);
        let mut edit = None;
        let mut is_cancelled = false;
        ui.horizontal(|ui| {
            if widgets::primary_button(ui, "Save", checked.is_ok()).clicked() {
                edit = checked.ok().map(ExposureEdit::Put);
            }
            is_cancelled = ui.button("Cancel").clicked();
            let can_be_removed = self.taken_names.is_none() && !self.is_main();
            if can_be_removed && ui.button("Remove").on_hover_text("Its pictures so far stay.").clicked() {
                edit = Some(ExposureEdit::Remove(self.exposure.name.clone()));
            }
        });
        let Some(edit) = edit else { return !is_cancelled };
        requests.push(Command::EditExposures { edit, is_for_every_shot: self.is_for_every_shot });
        false
    }
}
