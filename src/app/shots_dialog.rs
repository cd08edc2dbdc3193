//! The "Shots and names" dialog. It adds a shot that has no animation, renames the character and the shots, gives a
//! shot its sound or another character, and removes a shot that was made by mistake. Each change is stored at once.

use egui::{Context, Ui};
use understudy_model::text::{comma_list, count_noun};

use super::{
    advice::error_sentence,
    new_shot_form::NewShotForm,
    open_project::OpenProject,
    path_field::{PathField, PathKind},
    task::Task,
    theme,
    widgets::{self, Caption},
};
use crate::{
    project::{CharacterId, Project, Shot},
    workflow::{
        at_stake::AtStake,
        cast,
        new_shot::{NewShotRequest, new_shot},
    },
};

pub const DIALOG_ID: &str = "shots";
const DIALOG_WIDTH: f32 = 440.0;
const NAME_FIELD_WIDTH: f32 = 240.0;

/// A new name that is still being typed.
struct PendingName {
    /// Identifies the field, by its label and the name that is being replaced.
    field_key: String,
    text: String,
}

/// A removal that the user is being asked about. It names a shot, a character, or a character in a shot.
struct Removal {
    shot: Option<String>,
    character: Option<String>,
    question: String,
    consequences: String,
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
    adding_sound: Task<()>,
    removal: Option<Removal>,
    error: Option<String>,
}

impl ShotsDialog {
    /// Draws the dialog over the rest of the window.
    pub fn show(&mut self, ctx: &Context, open: &mut OpenProject) -> ShotsOutcome {
        let modal = widgets::dialog(ctx, DIALOG_ID, DIALOG_WIDTH, |ui| {
            if self.new_shot.is_some() { self.new_shot_contents(ui, open) } else { self.contents(ui, open) }
        });
        let should_close = modal.should_close() && !self.adding_sound.is_running();
        self.ask_about_removal(ctx, open);
        if should_close { ShotsOutcome::Close } else { modal.inner }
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
        added.new_kit.map_or(ShotsOutcome::Stay, ShotsOutcome::AddKit)
    }

    fn contents(&mut self, ui: &mut Ui, open: &mut OpenProject) -> ShotsOutcome {
        ui.heading("Shots and names");
        if let Some(character) = open.chosen_character().map(|character| character.name.clone()) {
            self.character_controls(ui, open, &character);
        }
        // The list of shots may have shrunk since the index was chosen.
        let index = self.shot_index.min(open.shots.len().saturating_sub(1));
        if let Some(shot) = open.shots.get(index).cloned() {
            widgets::section(ui, &count_noun(open.shots.len(), "shot"));
            self.shot_index = index;
            let names = open.shots.iter().map(|shot| shot.name.clone());
            widgets::drop_down_row(
                ui,
                ("Shot to change", "The controls below are for this shot."),
                &mut self.shot_index,
                names.enumerate(),
            );
            if self.shot_index != index {
                self.error = None;
                self.adding_sound.error = None;
            }
            self.shot_controls(ui, open, &shot);
        }
        widgets::error_if_any(ui, &self.error);
        ui.add_space(theme::GAP);
        let row = ui.horizontal(|ui| {
            let is_done = widgets::primary_button(ui, "Done", !self.adding_sound.is_running()).clicked();
            if ui.button("New shot with no animation…").clicked() {
                self.new_shot = Some(NewShotForm::new(&open.shots, open.chosen_character()));
            }
            is_done
        });
        if row.inner { ShotsOutcome::Close } else { ShotsOutcome::Stay }
    }

    /// Shows a name for editing. Returns the new name when the user leaves the field, if it differs from the old.
    fn name_field(&mut self, ui: &mut Ui, caption: impl Caption, old_name: &str) -> Option<String> {
        let field_key = format!("{}: {old_name}", caption.text());
        let mut text = match &self.pending_name {
            Some(pending) if pending.field_key == field_key => pending.text.clone(),
            _ => old_name.to_owned(),
        };
        let field = widgets::text_row(ui, caption, &mut text, "", NAME_FIELD_WIDTH);
        if field.changed() {
            self.error = None;
            self.pending_name = Some(PendingName { field_key: field_key.clone(), text });
        }
        let finished = self.pending_name.take_if(|pending| pending.field_key == field_key && field.lost_focus())?;
        (finished.text != old_name).then_some(finished.text)
    }

    fn character_controls(&mut self, ui: &mut Ui, open: &mut OpenProject, character: &str) {
        let caption = ("Character's name", "Its pieces keep their IDs.");
        if let Some(new_name) = self.name_field(ui, caption, character) {
            open.change(&mut self.error, |project| cast::rename(project, None, Some(character), &new_name));
        }
        let button = ui.button("Remove this character…");
        if button.on_hover_text("For one that was imported by mistake, and has no pieces yet.").clicked() {
            self.removal = Some(Removal {
                shot: None,
                character: Some(character.to_owned()),
                question: format!("Remove {character}?"),
                consequences: "The shots that have nobody else in them go too. Undo cannot bring them back.".to_owned(),
            });
        }
    }

    fn shot_controls(&mut self, ui: &mut Ui, open: &mut OpenProject, shot: &Shot) {
        let frames = count_noun(shot.frame_count, "frame");
        let seconds = shot.frame_count as f64 / shot.fps;
        let sound = if shot.sound.is_some() { "with sound" } else { "with no sound" };
        widgets::hint(ui, format!("{frames} at {} fps ({seconds:.1} s), {sound}", shot.fps));
        if let Some(new_name) = self.name_field(
            ui,
            ("Shot's name", "Exported frames are named after it. Its pictures stay where they are."),
            &shot.name,
        ) {
            open.change(&mut self.error, |project| cast::rename(project, Some(&shot.name), None, &new_name));
        }
        self.sound_field(ui, open, shot);
        match open.project.characters_in(shot.id) {
            Ok(cast) => drop(ui.horizontal_wrapped(|ui| self.cast_row(ui, open, shot, &cast))),
            Err(error) => widgets::error(ui, &error_sentence(error)),
        }
        if ui.button("Remove this shot…").clicked() {
            self.begin_removal(open, shot, None);
        }
    }

    /// A sound is read right through before it is accepted, so that is done in the background.
    fn sound_field(&mut self, ui: &mut Ui, open: &OpenProject, shot: &Shot) {
        let typed_before = self.sound.text.clone();
        if self.sound.show(ui, "A sound file for it", PathKind::File)
            && let Some(path) = self.sound.path()
        {
            let folder = open.folder();
            let shot = shot.clone();
            self.adding_sound.start_writing(ui.ctx(), "Adding the sound", move |progress| {
                cast::set_sound(&Project::open(&folder)?, &shot, &path, progress)
            });
        }
        if self.sound.text != typed_before {
            self.adding_sound.error = None;
        }
        if self.adding_sound.poll().is_some() {
            self.sound.text.clear();
        }
        self.adding_sound.show_status(ui);
    }

    /// Says who is in the shot, with buttons that take a character out, or put one in with its face at rest.
    fn cast_row(&mut self, ui: &mut Ui, open: &mut OpenProject, shot: &Shot, cast: &[CharacterId]) {
        let (present, absent): (Vec<_>, Vec<_>) =
            open.characters().iter().cloned().partition(|character| cast.contains(&character.id));
        if present.is_empty() {
            ui.label("No character is in it.");
        } else {
            ui.label(format!("In it: {}.", comma_list(present.iter().map(|character| &character.name))));
        }
        for character in &present {
            if present.len() > 1 && ui.button(format!("Take {} out…", character.name)).clicked() {
                self.begin_removal(open, shot, Some(character.name.clone()));
            }
        }
        for character in absent {
            if ui.button(format!("Put {} in", character.name)).clicked() {
                let character = Some(character.name);
                let request = NewShotRequest { name: shot.name.clone(), character, ..NewShotRequest::default() };
                open.change(&mut self.error, |project| new_shot(project.folder(), &request));
            }
        }
    }

    /// Asks about removing a shot, or one character from it. A shot that has pictures cannot be, so it is not asked.
    fn begin_removal(&mut self, open: &mut OpenProject, shot: &Shot, character: Option<String>) {
        let Some(at_stake) = open.change(&mut self.error, |project| AtStake::in_shot(project, shot)) else { return };
        if at_stake.photographed_frames > 0 {
            let frames = count_noun(at_stake.photographed_frames, "photographed frame");
            self.error = Some(format!("{} has {frames}, so it stays as it is.", shot.name));
            return;
        }
        let (question, consequences) = match &character {
            Some(name) => (
                format!("Take {name} out of {}?", shot.name),
                "Its acting in this shot is deleted, and Undo cannot bring it back. Its pieces stay.".to_owned(),
            ),
            None => (format!("Remove {}?", shot.name), at_stake.if_removed()),
        };
        self.removal = Some(Removal { shot: Some(shot.name.clone()), character, question, consequences });
    }

    fn ask_about_removal(&mut self, ctx: &Context, open: &mut OpenProject) {
        let Some(removal) = &self.removal else { return };
        let Some(goes_ahead) = widgets::ask(ctx, &removal.question, &removal.consequences, "Remove it") else { return };
        if goes_ahead {
            let Removal { shot, character, .. } = removal;
            open.change(&mut self.error, |project| cast::remove(project, shot.as_deref(), character.as_deref()));
        }
        self.removal = None;
    }
}
