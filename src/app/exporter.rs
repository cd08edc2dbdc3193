//! The export controls that the workspaces share: the folder to write to, the paper size, buttons that start an export
//! in the background, and its progress and outcome. Print, Inventory and Shoot each have an [`Exporter`], which runs
//! one export at a time.

use std::path::{Path, PathBuf};

use anyhow::Result;
use egui::{Button, Image, TextureHandle, Ui};
use understudy_model::Progress;

use super::{
    canvas::load_texture,
    open_project::OpenProject,
    path_field::{PathField, PathKind},
    reveal,
    task::Task,
    widgets,
};
use crate::{
    export::{Exported, MISFIT_PICTURE, paper::Paper},
    project::Project,
    workflow::export::{ExportKind, ExportRequest, character_folder, export, export_name},
};

/// A button that starts an export.
pub struct ExportButton<'a> {
    pub label: &'a str,
    pub kind: ExportKind,
    /// The name of the file or folder to write, before the character, shot and take are added to it.
    pub file_name: &'a str,
}

#[derive(Default)]
pub struct Exporter {
    folder: PathField,
    pub paper: Paper,
    task: Task<Exported>,
    /// What the latest export wrote, once it has succeeded.
    exported: Option<Exported>,
    /// An export that fails because a printable piece would not fit on the head leaves a picture of that piece. This is
    /// where the latest export would leave it. It is cleared when the file is looked for, so that this is done only
    /// once.
    misfit_path: Option<PathBuf>,
    misfit_picture: Option<TextureHandle>,
}

fn default_folder(open: &OpenProject) -> PathBuf {
    open.folder().join("exports")
}

impl Exporter {
    pub fn folder_field(&mut self, ui: &mut Ui, open: &OpenProject) {
        if self.folder.text.is_empty() {
            self.folder.set(&default_folder(open));
        }
        self.folder.show(ui, "Export folder", PathKind::Folder);
    }

    pub fn paper_picker(&mut self, ui: &mut Ui) {
        widgets::drop_down_row(ui, "Paper", &mut self.paper, [(Paper::A4, "A4"), (Paper::Letter, "Letter")]);
    }

    /// Stops showing the latest export's error, once what caused it may have been put right.
    pub fn forget_error(&mut self) {
        self.task.error = None;
        self.misfit_picture = None;
    }

    /// Stops showing how the latest export ended.
    pub fn forget_outcome(&mut self) {
        self.exported = None;
        self.forget_error();
    }

    pub fn is_idle(&self) -> bool {
        !self.task.is_running()
    }

    /// Shows a row of buttons, each of which exports its own kind of file for the same `request`.
    pub fn buttons(&mut self, ui: &mut Ui, open: &OpenProject, request: &ExportRequest, buttons: &[ExportButton]) {
        ui.horizontal_wrapped(|ui| {
            for button in buttons {
                if ui.add_enabled(self.is_idle(), Button::new(button.label)).clicked() {
                    self.start(ui, open, button.kind, button.file_name, request);
                }
            }
        });
    }

    /// Starts one of the standard exports, on the chosen paper, into the export folder. It is named `file_name`, with
    /// the character, shot and take that `request` limits it to.
    pub fn start(&mut self, ui: &Ui, open: &OpenProject, kind: ExportKind, file_name: &str, request: &ExportRequest) {
        let request = ExportRequest { paper: self.paper, ..request.clone() };
        let name = export_name(&open.project, kind, &request, file_name);
        self.start_task(ui, open, name, move |project, path, progress| export(project, kind, &request, path, progress));
    }

    /// Starts an export of the current character that is done by `write`, which is given the path of `file_name` among
    /// that character's exports.
    pub fn start_with(
        &mut self,
        ui: &Ui,
        open: &OpenProject,
        file_name: &str,
        write: impl FnOnce(&Project, &Path, &Progress) -> Result<Exported> + Send + 'static,
    ) {
        let name = character_folder(&open.project, &open.character().name).map(|folder| folder.join(file_name));
        self.start_task(ui, open, name, write);
    }

    /// `name` is the path within the export folder. If there is none, the task fails with the reason.
    fn start_task(
        &mut self,
        ui: &Ui,
        open: &OpenProject,
        name: Result<PathBuf>,
        write: impl FnOnce(&Project, &Path, &Progress) -> Result<Exported> + Send + 'static,
    ) {
        let project_folder = open.folder();
        let path = name.map(|name| self.folder.path().unwrap_or(default_folder(open)).join(name));
        self.exported = None;
        self.misfit_picture = None;
        self.misfit_path = path.as_ref().ok().map(|path| path.join(MISFIT_PICTURE));
        let file_name = path.as_ref().ok().and_then(|path| path.file_name()).unwrap_or_default();
        let job_name = format!("Exporting {}", file_name.display());
        self.task.start_writing(ui.ctx(), job_name, move |progress| {
            let path = path?;
            let project = Project::open(&project_folder)?;
            write(&project, &path, progress)
        });
    }

    /// Shows the latest export's progress, its error, or what it wrote. Returns whether it has just succeeded.
    pub fn show_status(&mut self, ui: &mut Ui) -> bool {
        let result = self.task.poll();
        let has_just_succeeded = result.is_some();
        if has_just_succeeded {
            self.exported = result;
        }
        self.task.show_status(ui);
        self.show_misfit(ui);
        if let Some(exported) = &self.exported {
            widgets::success(ui, exported.to_string().trim());
            reveal::open_folder_button(ui, &exported.path);
            for warning in &exported.warnings {
                widgets::warning(ui, warning);
            }
        }
        has_just_succeeded
    }

    /// Shows the picture of a piece that does not fit, if the error names one. It is enlarged under the pointer.
    fn show_misfit(&mut self, ui: &mut Ui) {
        let error_names_picture = self.task.error.as_ref().is_some_and(|error| error.contains(MISFIT_PICTURE));
        if error_names_picture && let Some(path) = self.misfit_path.take() {
            // If the picture cannot be read, the user still has the error, which says where it is.
            self.misfit_picture = image::open(path).ok().map(|picture| load_texture(ui.ctx(), &picture.into_rgba8()));
        }
        if let Some(picture) = &self.misfit_picture {
            let small = Image::new(picture).max_width(ui.available_width()).alt_text("The piece that does not fit");
            ui.add(small).on_hover_ui(|ui| {
                ui.add(Image::new(picture).max_width(ui.spacing().tooltip_width));
            });
        }
    }
}
