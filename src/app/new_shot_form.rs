//! The form for a shot that has no animation: its name, sound, length, rate and character. The start screen begins a
//! film with it, and the dialog of shots adds to one.

use std::path::PathBuf;

use egui::{Button, Ui};

use super::{
    background_value::BackgroundValue,
    path_field::{PathField, PathKind},
    task::Task,
    widgets,
};
use crate::{
    project::{CharacterRow, Shot},
    workflow::{
        limits,
        new_shot::{NewShotRequest, frames_lasting, new_shot, sound_seconds},
    },
};

const NAME_FIELD_WIDTH: f32 = 240.0;
/// What a film's first shot is offered: two seconds at the cinema's rate.
const DEFAULT_FRAMES: usize = 48;
const DEFAULT_FPS: f64 = 24.0;

#[derive(Clone, PartialEq)]
enum CharacterChoice {
    Nobody,
    Existing(String),
    NewKit,
}

/// A shot that has been stored.
pub struct AddedShot {
    pub folder: PathBuf,
    pub name: String,
    /// The character that was made for it, who has no pieces yet.
    pub new_kit: Option<String>,
}

pub struct NewShotForm {
    name: String,
    sound: PathField,
    /// Keyed by the sound's file.
    sound_seconds: BackgroundValue<PathBuf, f64>,
    /// The length that the user has typed. Until then it follows the sound.
    typed_frames: Option<usize>,
    fps: f64,
    character: CharacterChoice,
    kit_name: String,
    /// The folder and the request as they last stood. An error goes away when they change.
    attempt: Option<(Option<PathBuf>, NewShotRequest)>,
    storing: Task<AddedShot>,
}

impl NewShotForm {
    /// Offers a name that none of `shots` has, their latest rate, and `character`.
    pub fn new(shots: &[Shot], character: Option<&CharacterRow>) -> Self {
        let mut names = (shots.len() + 1..).map(|number| format!("shot-{number}"));
        Self {
            name: names.find(|name| shots.iter().all(|shot| shot.name != *name)).unwrap_or_default(),
            sound: PathField::default(),
            sound_seconds: BackgroundValue::default(),
            typed_frames: None,
            fps: shots.last().map_or(DEFAULT_FPS, |shot| shot.fps),
            character: character.map_or(CharacterChoice::Nobody, |row| CharacterChoice::Existing(row.name.clone())),
            kit_name: String::new(),
            attempt: None,
            storing: Task::default(),
        }
    }

    /// Draws the fields. `characters` are those that the project has.
    pub fn fields(&mut self, ui: &mut Ui, characters: &[CharacterRow]) {
        let name = ("Name of the shot", "Exported frames are named after it.");
        widgets::text_row(ui, name, &mut self.name, "", NAME_FIELD_WIDTH);
        self.sound.show(ui, "Its sound, if it has one", PathKind::File);
        self.measure_sound(ui);
        let rate = ("Frames a second", "24 is usual. To shoot on twos, keep 24 and choose twos on the X-sheet.");
        widgets::number_row(ui, rate, &mut self.fps, limits::FRAME_RATE, 0.1, "");
        self.length_row(ui);

        let existing = characters.iter().map(|row| (CharacterChoice::Existing(row.name.clone()), row.name.as_str()));
        let choices = [(CharacterChoice::Nobody, "None")].into_iter().chain(existing);
        let choices = choices.chain([(CharacterChoice::NewKit, "New, with a kit")]);
        let caption = ("Character in it", "Whose replacement faces the X-sheet calls for.");
        widgets::drop_down_row(ui, caption, &mut self.character, choices);
        match self.character {
            CharacterChoice::Nobody => widgets::hint(ui, "Plain stop-motion, with onion skin and playback."),
            CharacterChoice::Existing(_) => widgets::hint(ui, "The face is at rest until you choose its pieces."),
            CharacterChoice::NewKit => {
                let name = ("Name of the character", "The puppet that wears the kit.");
                widgets::text_row(ui, name, &mut self.kit_name, "", NAME_FIELD_WIDTH);
                widgets::hint(ui, "A kit is mouths or faces that you have already. You list them next.");
            }
        }
    }

    /// Draws the button that stores the shot in the project in `folder`. Returns the shot once it is stored.
    pub fn submit_button(&mut self, ui: &mut Ui, label: &str, folder: Option<PathBuf>) -> Option<AddedShot> {
        let is_measuring = self.sound_seconds.is_running();
        let is_ready = folder.is_some() && !is_measuring && !self.storing.is_running();
        let attempt = Some((folder.clone(), self.request()));
        if attempt != self.attempt {
            self.attempt = attempt;
            self.storing.error = None;
        }
        if widgets::primary_button(ui, label, is_ready).clicked()
            && let Some(folder) = folder
        {
            let request = self.request();
            let new_kit = (self.character == CharacterChoice::NewKit).then(|| self.kit_name.trim().to_owned());
            self.storing.start_writing(ui.ctx(), "Adding the shot", move |_| {
                new_shot(&folder, &request)?;
                Ok(AddedShot { folder, name: request.name.trim().to_owned(), new_kit })
            });
        }
        self.storing.poll()
    }

    /// Shows why the shot could not be stored, if that is so.
    pub fn show_error(&self, ui: &mut Ui) {
        widgets::error_if_any(ui, &self.storing.error);
    }

    fn request(&self) -> NewShotRequest {
        NewShotRequest {
            name: self.name.clone(),
            frames: Some(self.frames()),
            fps: Some(self.fps),
            sound: self.sound.path(),
            character: match &self.character {
                CharacterChoice::Nobody => None,
                CharacterChoice::Existing(name) => Some(name.clone()),
                CharacterChoice::NewKit => Some(self.kit_name.clone()),
            },
        }
    }

    /// A path that is only half typed is not yet an error, so only a file that exists is read.
    fn measure_sound(&mut self, ui: &mut Ui) {
        match self.sound.path().filter(|path| path.is_file()) {
            Some(path) => {
                self.sound_seconds.update(ui.ctx(), path.clone(), || move |_: &_| sound_seconds(&path));
                widgets::error_if_any(ui, &self.sound_seconds.error().map(str::to_owned));
            }
            None => self.sound_seconds = BackgroundValue::default(),
        }
    }

    fn frames_of_sound(&self) -> Option<usize> {
        let seconds = self.sound_seconds.value.filter(|_| self.sound_seconds.is_current())?;
        Some(frames_lasting(seconds, self.fps))
    }

    fn frames(&self) -> usize {
        self.typed_frames.or(self.frames_of_sound()).unwrap_or(DEFAULT_FRAMES)
    }

    fn length_row(&mut self, ui: &mut Ui) {
        let mut frames = self.frames();
        let caption = ("Length in frames", "It follows the sound until you type a length.");
        if widgets::number_row(ui, caption, &mut frames, limits::SHOT_FRAMES, 0.5, "").changed() {
            self.typed_frames = Some(frames);
        }
        let seconds = frames as f64 / self.fps;
        match self.frames_of_sound() {
            Some(of_sound) if of_sound == frames => widgets::hint(ui, format!("{seconds:.1} s, as long as the sound.")),
            Some(of_sound) => {
                ui.horizontal(|ui| {
                    widgets::hint(ui, format!("{seconds:.1} s."));
                    if ui.add(Button::new(format!("Use the sound's {of_sound}")).small()).clicked() {
                        self.typed_frames = None;
                    }
                });
            }
            None => widgets::hint(ui, format!("{seconds:.1} s. Frames can be added and removed later.")),
        }
    }
}
