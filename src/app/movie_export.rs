//! The "Export movie…" button and its dialog, which takes the options, shows the export's progress, and then offers
//! to play the movie or to open its folder.

mod form;

use egui::{Context, Ui};

use self::form::MovieForm;
use super::{
    advice::error_sentence,
    open_project::OpenProject,
    path_field::{PathField, PathKind},
    reveal,
    task::Task,
    theme, widgets,
};
use crate::{
    export::Exported,
    project::{Project, Shot, TakeId},
    workflow::export::{export, export_name},
};

const DIALOG_WIDTH: f32 = 460.0;
/// A long list of warnings scrolls within this height, so that the buttons stay on a small screen.
const MAX_WARNINGS_HEIGHT: f32 = 90.0;

/// It keeps the format, the size and the folder from one export to the next.
#[derive(Default)]
pub struct MovieExport {
    is_open: bool,
    form: MovieForm,
    folder: PathField,
    task: Task<Exported>,
    /// What the latest export wrote, until an option changes.
    exported: Option<Exported>,
}

impl MovieExport {
    /// A button that opens the dialog for a shot. It offers `take` first, or else the current one.
    pub fn button(&mut self, ui: &mut Ui, open: &OpenProject, shot: &Shot, take: Option<TakeId>) {
        if ui.button("Export movie…").on_hover_text("Makes a movie of the pictures, with the sound.").clicked() {
            self.is_open = true;
            self.exported = None;
            self.task.error = self.form.start_on(&open.project, shot, take).err().map(error_sentence);
            if self.folder.text.is_empty() {
                self.folder.set(&open.folder().join("exports"));
            }
        }
    }

    /// Draws the dialog, if it is open. It stays open while an export runs.
    pub fn show(&mut self, ctx: &Context, open: &OpenProject) {
        if !self.is_open {
            return;
        }
        if let Some(exported) = self.task.poll() {
            self.exported = Some(exported);
        }
        let modal = widgets::dialog(ctx, "movie-export", DIALOG_WIDTH, |ui| self.contents(ui, open));
        if modal.should_close() && !self.task.is_running() {
            self.is_open = false;
        }
    }

    fn contents(&mut self, ui: &mut Ui, open: &OpenProject) {
        ui.heading("Export a movie");
        let earlier_choices = self.form.choices.clone();
        let earlier_folder = self.folder.text.clone();
        ui.add_enabled_ui(!self.task.is_running(), |ui| {
            self.form.show(ui, open);
            widgets::label(ui, ("Folder", "The movie is named for its shot and take, and replaces one of that name."));
            self.folder.show(ui, "Folder for the movie", PathKind::Folder);
        });
        if self.form.choices != earlier_choices || self.folder.text != earlier_folder {
            self.exported = None;
            self.task.error = None;
        }
        ui.add_space(theme::GAP);
        self.task.show_status(ui);
        self.show_outcome(ui);
        if self.task.is_running() {
            return;
        }
        ui.horizontal(|ui| {
            if widgets::primary_button(ui, "Export", self.form.has_frames() && self.folder.path().is_some()).clicked() {
                self.start(ui.ctx(), open);
            }
            if ui.button("Close").clicked() {
                self.is_open = false;
            }
        });
    }

    fn show_outcome(&self, ui: &mut Ui) {
        let Some(exported) = &self.exported else { return };
        let file_name = exported.path.file_name().unwrap_or_default();
        widgets::success(ui, &format!("Wrote {} to {}", exported.summary, file_name.display()));
        if !exported.warnings.is_empty() {
            egui::ScrollArea::vertical().max_height(MAX_WARNINGS_HEIGHT).show(ui, |ui| {
                for warning in &exported.warnings {
                    widgets::warning(ui, warning);
                }
            });
        }
        ui.horizontal_wrapped(|ui| {
            reveal::open_button(ui, "Play the movie", &exported.path);
            reveal::open_folder_button(ui, &exported.path);
        });
        ui.add_space(theme::GAP);
    }

    fn start(&mut self, ctx: &Context, open: &OpenProject) {
        let Some(folder) = self.folder.path() else { return };
        let project_folder = open.folder();
        let kind = self.form.choices.kind();
        let base_name = self.form.choices.base_name();
        let request = self.form.request();
        self.exported = None;
        self.task.start_writing(ctx, "Exporting the movie", move |progress| {
            let project = Project::open(&project_folder)?;
            let out = folder.join(export_name(&project, kind, &request, &base_name)?);
            export(&project, kind, &request, &out, progress)
        });
    }
}
