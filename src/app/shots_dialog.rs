//! The "Shots and names" dialog. It adds a shot that has no animation, renames the character and the shots, gives a
//! shot its sound or another character, and removes a shot that was made by mistake. Each change is stored at once.

use egui::{Button, Context, RichText, Ui};
use understudy_model::text::{comma_list, count_noun};

use super::{
    new_shot_form::NewShotForm,
    open_project::OpenProject,
    path_field::{PathField, PathKind},
    theme, widgets,
};
use crate::{
    project::Shot,
    workflow::{
        cast,
        new_shot::{NewShotRequest, new_shot},
    },
};

const DIALOG_WIDTH: f32 = 440.0;
const NAME_FIELD_WIDTH: f32 = 240.0;

/// A new name that is still being typed.
struct PendingName {
    /// Identifies the field, by its label and the name that is being replaced.
    field_key: String,
    text: String,
}

/// What is to become of the dialog.
pub enum ShotsOutcome {
    Stay,
    Close,
    /// It gives way to the dialog in which this new character is given a kit.
    AddKit(String),
}

#[derive(Default)]
pub struct ShotsDialog {
    /// Present while a shot is being added. It then has the whole dialog.
    new_shot: Option<NewShotForm>,
    pending_name: Option<PendingName>,
    /// The shot to change, as an index into the project's shots.
    shot_index: usize,
    sound: PathField,
    /// The user has asked to remove the shot, and has yet to confirm it.
    is_confirming_removal: bool,
    error: Option<String>,
}

impl ShotsDialog {
    /// Draws the dialog over the rest of the window.
    pub fn show(&mut self, ctx: &Context, open: &mut OpenProject) -> ShotsOutcome {
        let modal = widgets::dialog(ctx, "cast", DIALOG_WIDTH, |ui| {
            if self.new_shot.is_some() { self.new_shot_contents(ui, open) } else { self.contents(ui, open) }
        });
        if modal.should_close() { ShotsOutcome::Close } else { modal.inner }
    }

    fn new_shot_contents(&mut self, ui: &mut Ui, open: &mut OpenProject) -> ShotsOutcome {
        let Some(form) = &mut self.new_shot else { return ShotsOutcome::Stay };
        ui.heading("A shot with no animation");
        form.fields(ui, open.characters());
        form.show_error(ui);
        ui.add_space(theme::GAP);
        let row = ui.horizontal(|ui| {
            let added = form.submit_button(ui, "Add the shot", Some(open.folder()));
            (added, ui.button("Cancel").clicked())
        });
        let (added, is_cancelled) = row.inner;
        if is_cancelled || added.is_some() {
            self.new_shot = None;
        }
        let Some(added) = added else { return ShotsOutcome::Stay };
        open.reload_if_changed();
        self.shot_index = open.shots.iter().position(|shot| shot.name == added.name).unwrap_or(self.shot_index);
        self.is_confirming_removal = false;
        added.new_kit.map_or(ShotsOutcome::Stay, ShotsOutcome::AddKit)
    }

    fn contents(&mut self, ui: &mut Ui, open: &mut OpenProject) -> ShotsOutcome {
        ui.heading("Shots and names");
        if let Some(character) = open.chosen_character().map(|character| character.name.clone())
            && let Some(new_name) = self.name_field(ui, "Character's name", &character)
        {
            open.change(&mut self.error, |project| cast::rename(project, None, Some(&character), &new_name));
        }
        // The list of shots may have shrunk since the index was chosen.
        let index = self.shot_index.min(open.shots.len().saturating_sub(1));
        if let Some(shot) = open.shots.get(index).cloned() {
            widgets::section(ui, &count_noun(open.shots.len(), "shot"));
            self.shot_index = index;
            let names = open.shots.iter().map(|shot| shot.name.clone());
            widgets::drop_down_row(ui, "Shot to change", &mut self.shot_index, names.enumerate());
            if self.shot_index != index {
                self.is_confirming_removal = false;
            }
            self.shot_controls(ui, open, &shot);
        }
        widgets::error_if_any(ui, &self.error);
        ui.add_space(theme::GAP);
        let row = ui.horizontal(|ui| {
            let is_done = widgets::primary_button(ui, "Done", true).clicked();
            if ui.button("New shot with no animation…").clicked() {
                self.new_shot = Some(NewShotForm::new(&open.shots, open.chosen_character()));
            }
            is_done
        });
        if row.inner { ShotsOutcome::Close } else { ShotsOutcome::Stay }
    }

    /// Shows a name for editing. Returns the new name when the user leaves the field, if it differs from the old.
    fn name_field(&mut self, ui: &mut Ui, label: &str, old_name: &str) -> Option<String> {
        let field_key = format!("{label}: {old_name}");
        let mut text = match &self.pending_name {
            Some(pending) if pending.field_key == field_key => pending.text.clone(),
            _ => old_name.to_owned(),
        };
        let field =
            widgets::labelled_row(ui, label, |ui| widgets::text_field(ui, label, &mut text, "", NAME_FIELD_WIDTH));
        if field.changed() {
            self.pending_name = Some(PendingName { field_key: field_key.clone(), text });
        }
        let finished = self.pending_name.take_if(|pending| pending.field_key == field_key && field.lost_focus())?;
        (finished.text != old_name).then_some(finished.text)
    }

    fn shot_controls(&mut self, ui: &mut Ui, open: &mut OpenProject, shot: &Shot) {
        let frames = count_noun(shot.frame_count, "frame");
        let seconds = shot.frame_count as f64 / shot.fps;
        let sound = if shot.sound.is_some() { "with sound" } else { "with no sound" };
        widgets::hint(ui, format!("{frames} at {} fps ({seconds:.1} s), {sound}", shot.fps));
        if let Some(new_name) = self.name_field(ui, "Shot's name", &shot.name) {
            open.change(&mut self.error, |project| cast::rename(project, Some(&shot.name), None, &new_name));
        }
        let has_new_sound = self.sound.show(ui, "A sound file for it", PathKind::File);
        if has_new_sound && let Some(path) = self.sound.path() {
            open.change(&mut self.error, |project| cast::set_sound(project, shot, &path));
            self.sound.text.clear();
        }
        self.cast_row(ui, open, shot);
        ui.horizontal(|ui| self.removal_buttons(ui, open, shot));
    }

    /// Says who is in the shot, with a button for each other character that puts it in, with its face at rest.
    fn cast_row(&mut self, ui: &mut Ui, open: &mut OpenProject, shot: &Shot) {
        let Ok(cast) = open.project.characters_in(shot.id) else { return };
        let (present, absent): (Vec<_>, Vec<_>) =
            open.characters().iter().cloned().partition(|character| cast.contains(&character.id));
        ui.horizontal_wrapped(|ui| {
            if present.is_empty() {
                ui.label("No character is in it.");
            } else {
                ui.label(format!("In it: {}.", comma_list(present.iter().map(|character| &character.name))));
            }
            for character in absent {
                if ui.button(format!("Put {} in", character.name)).clicked() {
                    let character = Some(character.name);
                    let request = NewShotRequest { name: shot.name.clone(), character, ..NewShotRequest::default() };
                    open.change(&mut self.error, |project| new_shot(project.folder(), &request));
                }
            }
        });
    }

    /// Removing a shot takes two clicks: one to ask, and one to confirm.
    fn removal_buttons(&mut self, ui: &mut Ui, open: &mut OpenProject, shot: &Shot) {
        if !self.is_confirming_removal {
            self.is_confirming_removal = ui.button("Remove this shot…").clicked();
            return;
        }
        ui.label("Its pieces stay in the catalogue.");
        if ui.add(Button::new(RichText::new("Remove it").color(theme::RED))).clicked() {
            open.change(&mut self.error, |project| cast::remove(project, Some(&shot.name), None));
            self.is_confirming_removal = false;
        }
        if ui.button("Keep it").clicked() {
            self.is_confirming_removal = false;
        }
    }
}
