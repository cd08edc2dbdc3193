//! The project's shots: their names and sound, and removing one that was imported by mistake.

use egui::{Button, Context, Id, Modal, Ui};
use understudy_model::text::count;

use super::{desk::Desk, theme, widgets};
use crate::{project::Shot, workflow::cast};

#[derive(Default)]
pub struct Cast {
    /// The name being typed, and the one that it replaces.
    naming: Option<(String, String)>,
    chosen: usize,
    sound: widgets::PathField,
    is_removing: bool,
    error: Option<String>,
}

impl Cast {
    /// Returns whether it stays open.
    pub fn show(&mut self, ctx: &Context, desk: &mut Desk) -> bool {
        let shown = Modal::new(Id::unique("cast"))
            .frame(widgets::padded(theme::PANEL).inner_margin(18).corner_radius(8))
            .show(ctx, |ui| {
                ui.set_width(440.0);
                ui.heading("Shots and names");
                let character = desk.character().name.clone();
                if let Some(name) = self.name(ui, "Character's name", &character) {
                    desk.change(&mut self.error, |project| cast::rename(project, None, Some(&character), &name));
                }
                let before = self.chosen.min(desk.shots.len().saturating_sub(1));
                if let Some(shot) = desk.shots.get(before).cloned() {
                    widgets::section(ui, &count(desk.shots.len(), "shot"));
                    self.chosen = before;
                    widgets::pick(
                        ui,
                        "Shot to change",
                        &mut self.chosen,
                        desk.shots.iter().map(|shot| shot.name.clone()).enumerate(),
                    );
                    self.is_removing &= self.chosen == before;
                    self.shot(ui, desk, &shot);
                }
                self.error.iter().for_each(|error| widgets::error(ui, error));
                ui.add_space(theme::GAP);
                widgets::primary(ui, "Done", true).clicked()
            });
        !shown.inner && !shown.should_close()
    }

    /// A new name, once the user leaves its field.
    fn name(&mut self, ui: &mut Ui, label: &str, old: &str) -> Option<String> {
        let key = format!("{label}: {old}");
        let mut name = self.naming.as_ref().filter(|naming| naming.1 == key).map_or(old, |naming| &naming.0).to_owned();
        let field = widgets::row(ui, label, |ui| widgets::text(ui, label, &mut name, "", 240.0));
        if field.changed() {
            self.naming = Some((name, key.clone()));
        }
        self.naming
            .take_if(|naming| naming.1 == key && field.lost_focus())
            .map(|naming| naming.0)
            .filter(|name| name != old)
    }

    fn shot(&mut self, ui: &mut Ui, desk: &mut Desk, shot: &Shot) {
        let seconds = shot.frame_count as f64 / shot.fps;
        let sound = if shot.sound.is_some() { "with sound" } else { "with no sound" };
        widgets::hint(
            ui,
            format!("{} at {} fps ({seconds:.1} s), {sound}", count(shot.frame_count, "frame"), shot.fps),
        );
        if let Some(name) = self.name(ui, "Shot's name", &shot.name) {
            desk.change(&mut self.error, |project| cast::rename(project, Some(&shot.name), None, &name));
        }
        if let (true, Some(path)) = (self.sound.show(ui, "A sound file for it", false), self.sound.path()) {
            desk.change(&mut self.error, |project| cast::set_sound(project, shot, &path));
            self.sound.text.clear();
        }
        ui.horizontal(|ui| {
            if !self.is_removing {
                self.is_removing = ui.button("Remove this shot…").clicked();
                return;
            }
            ui.label("Its pieces stay in the catalogue.");
            if ui.add(Button::new(egui::RichText::new("Remove it").color(theme::RED))).clicked() {
                desk.change(&mut self.error, |project| cast::remove(project, Some(&shot.name), None));
                self.is_removing = false;
            }
            self.is_removing &= !ui.button("Keep it").clicked();
        });
    }
}
