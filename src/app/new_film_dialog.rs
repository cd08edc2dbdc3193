//! The dialog that begins a film with a shot that has no animation.

use egui::{Context, Ui};

use super::{
    navigation::Navigation,
    new_shot_form::NewShotForm,
    path_field::{PathField, PathKind},
    theme, widgets,
};

const DIALOG_WIDTH: f32 = 440.0;

#[allow(clippy::large_enum_variant, reason = "it is returned and matched at once, and never stored")]
pub enum NewFilmOutcome {
    Stay,
    Cancelled,
    /// The project is made, and this opens it.
    Made(Navigation),
}

pub struct NewFilmDialog {
    folder: PathField,
    form: NewShotForm,
}

impl NewFilmDialog {
    pub fn new() -> Self {
        Self { folder: PathField::default(), form: NewShotForm::new(&[], None) }
    }

    pub fn show(&mut self, ctx: &Context) -> NewFilmOutcome {
        let modal = widgets::dialog(ctx, "new-film", DIALOG_WIDTH, |ui| self.contents(ui));
        if modal.should_close() { NewFilmOutcome::Cancelled } else { modal.inner }
    }

    fn contents(&mut self, ui: &mut Ui) -> NewFilmOutcome {
        ui.heading("A film with no animation");
        widgets::section(ui, "Where to keep it");
        self.folder.show(ui, "Folder for the new film", PathKind::Folder);
        widgets::hint(ui, "The pictures and everything else go in this folder. It is made if it does not exist.");
        widgets::section(ui, "Its first shot");
        self.form.fields(ui, &[]);
        self.form.show_error(ui);
        ui.add_space(theme::GAP);
        let row = ui.horizontal(|ui| {
            let added = self.form.submit_button(ui, "Make the film", self.folder.path());
            if ui.button("Cancel").clicked() {
                return NewFilmOutcome::Cancelled;
            }
            let Some(shot) = added else { return NewFilmOutcome::Stay };
            NewFilmOutcome::Made(match shot.new_kit {
                Some(character) => Navigation::OpenAtKit { folder: shot.folder, character },
                None => Navigation::open_project(shot.folder),
            })
        });
        row.inner
    }
}
