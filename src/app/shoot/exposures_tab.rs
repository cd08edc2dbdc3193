//! The set's controls for the exposures that one press takes of each frame, for their DMX lights, and for clean plates,
//! which are pictures of the set without the puppet.

use egui::{RichText, Ui};
use understudy_devices::serial::ports;

use super::{exposure_form::ExposureForm, requests::Requests};
use crate::{
    app::{theme, widgets},
    shoot::{Command, Preferences, Snapshot},
    workflow::{
        exposures::{MAIN_EXPOSURE, summary, with_main},
        limits,
    },
};

#[derive(Default)]
pub struct ExposuresTab {
    form: Option<ExposureForm>,
    /// The serial ports, as they were when they were last looked for.
    ports: Option<Vec<String>>,
    typed_port: String,
}

impl ExposuresTab {
    pub fn show(&mut self, ui: &mut Ui, snapshot: &Snapshot, preferences: &mut Preferences, requests: &mut Requests) {
        self.list(ui, snapshot);
        if !snapshot.exposures.further.is_empty() {
            shown_exposure_picker(ui, snapshot, &mut preferences.shown_exposure);
        }
        if snapshot.exposures.uses_lights() {
            self.light_controls(ui, preferences);
        }
        clean_plate_controls(ui, snapshot, preferences, requests);
        self.form.take_if(|form| !form.show(ui.ctx(), &snapshot.settings, requests));
    }

    fn list(&mut self, ui: &mut Ui, snapshot: &Snapshot) {
        widgets::hint(ui, "One press takes each of these, such as a front light and then a back light.");
        let exposures = with_main(&snapshot.exposures);
        for (number, exposure) in (1..).zip(&exposures) {
            widgets::card(ui, theme::CARD, |ui| {
                let title = format!("{number}. {}", exposure.name);
                if widgets::labelled_row(ui, &title, |ui| ui.button("Change…")).clicked() {
                    self.form = Some(ExposureForm::changing(exposure));
                }
                ui.label(RichText::new(summary(exposure)).size(theme::HINT_SIZE).color(theme::MUTED));
            });
        }
        if ui.button("Add an exposure…").clicked() {
            self.form = Some(ExposureForm::adding(&exposures));
        }
    }

    fn light_controls(&mut self, ui: &mut Ui, preferences: &mut Preferences) {
        widgets::section(ui, "Lights");
        let mut choices = self.ports.get_or_insert_with(ports).clone();
        choices.extend(preferences.dmx_port.clone().filter(|port| !choices.contains(port)));
        let listed = choices.into_iter().map(|port| (Some(port.clone()), port));
        let options = std::iter::once((None, "None".to_owned())).chain(listed);
        let caption = ("Interface", "The port of a USB DMX interface that works as Enttec's DMX USB Pro does.");
        if widgets::drop_down_row(ui, caption, &mut preferences.dmx_port, options).clicked() {
            self.ports = None;
        }
        let caption = ("Wait for lights", "The time that your slowest lamp needs to reach a new level.");
        widgets::number_row(ui, caption, &mut preferences.light_seconds, limits::LIGHT_SECONDS, 0.02, " s");
        widgets::folded(ui, "A port that is not listed", |ui| {
            let field =
                widgets::text_field(ui, "DMX port", &mut self.typed_port, "Type it, then Enter", ui.available_width());
            if widgets::was_submitted(&field) && !self.typed_port.trim().is_empty() {
                preferences.dmx_port = Some(std::mem::take(&mut self.typed_port).trim().to_owned());
            }
        });
    }
}

fn shown_exposure_picker(ui: &mut Ui, snapshot: &Snapshot, shown: &mut Option<String>) {
    let names = snapshot.exposures.further.iter().map(|exposure| (Some(exposure.name.clone()), exposure.name.clone()));
    let options: Vec<_> = std::iter::once((None, MAIN_EXPOSURE.to_owned())).chain(names).collect();
    // An exposure that only another shot has leaves this shot's main one on show.
    let mut chosen = shown.clone().filter(|_| options.iter().any(|(name, _)| name == shown));
    let before = chosen.clone();
    widgets::drop_down_row(ui, ("Show", "The exposure that onion skins and playback show."), &mut chosen, options);
    if chosen != before {
        *shown = chosen;
    }
}

fn clean_plate_controls(ui: &mut Ui, snapshot: &Snapshot, preferences: &mut Preferences, requests: &mut Requests) {
    widgets::section(ui, "Clean plates");
    requests.button(ui, "Take a clean plate", Command::CleanPlate);
    widgets::hint(
        ui,
        "A picture of the set without the puppet, for painting out rigs. It is exported with the frames.",
    );
    if snapshot.clean_plates.is_empty() {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        for (number, plate) in (1..).zip(&snapshot.clean_plates) {
            requests.button(ui, &format!("Plate {number}"), Command::ShowTest(plate.id));
        }
    });
    let caption = ("Show in the onion skin", "Lays the latest plate over live view, so that a shifted set shows.");
    widgets::checkbox(ui, &mut preferences.onion.shows_clean_plate, caption);
}
