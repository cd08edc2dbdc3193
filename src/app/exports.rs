//! The folder that exports go to, and the one that is being written.

use std::path::PathBuf;

use egui::{Image, TextureHandle, Ui};
use understudy_model::Progress;

use super::{
    canvas::texture,
    desk::Desk,
    task::Task,
    widgets::{self, PathField},
};
use crate::{
    export::{Exported, MISFIT_PICTURE, paper::Paper},
    project::Project,
    workflow::export::{ExportKind, ExportRequest, export},
};

#[derive(Default)]
pub struct Exports {
    folder: PathField,
    pub paper: Paper,
    task: Task<Exported>,
    last: Option<Exported>,
    /// Where the latest export would leave its picture of a piece that does not fit, until that has been looked for.
    misfit_path: Option<PathBuf>,
    misfit: Option<TextureHandle>,
}

impl Exports {
    pub fn folder(&mut self, ui: &mut Ui, desk: &Desk) {
        if self.folder.text.is_empty() {
            self.folder.set(&desk.folder().join("exports"));
        }
        self.folder.show(ui, "Export folder", true);
    }

    pub fn paper(&mut self, ui: &mut Ui) {
        widgets::pick(ui, "Paper", &mut self.paper, [(Paper::A4, "A4"), (Paper::Letter, "Letter")]);
    }

    pub fn is_idle(&self) -> bool {
        !self.task.is_running()
    }

    /// `name` is that of the file or folder within the export folder.
    pub fn run(
        &mut self,
        ui: &Ui,
        desk: &Desk,
        name: &str,
        work: impl FnOnce(&Project, &std::path::Path, &Progress) -> anyhow::Result<Exported> + Send + 'static,
    ) {
        let (folder, out) = (desk.folder(), self.folder.path().unwrap_or(desk.folder().join("exports")).join(name));
        self.last = None;
        self.misfit = None;
        self.misfit_path = Some(out.join(MISFIT_PICTURE));
        self.task.start(ui.ctx(), move |progress| {
            let project = Project::open(&folder)?;
            crate::workflow::export::check_place(&project, &out)?;
            work(&project, &out, progress)
        });
    }

    pub fn start(&mut self, ui: &Ui, desk: &Desk, what: ExportKind, name: &str, request: &ExportRequest) {
        let request = ExportRequest { paper: self.paper, ..request.clone() };
        self.run(ui, desk, name, move |project, out, progress| export(project, what, &request, out, progress));
    }

    /// Each is a button's text, what it exports, and the name to write.
    pub fn buttons(&mut self, ui: &mut Ui, desk: &Desk, request: &ExportRequest, offers: &[(&str, ExportKind, &str)]) {
        ui.horizontal_wrapped(|ui| {
            for &(text, what, name) in offers {
                if ui.add_enabled(self.is_idle(), egui::Button::new(text)).clicked() {
                    self.start(ui, desk, what, name, request);
                }
            }
        });
    }

    /// Returns whether an export has just ended well.
    pub fn status(&mut self, ui: &mut Ui) -> bool {
        let is_new = self.task.poll().map(|exported| self.last = Some(exported)).is_some();
        self.task.show(ui);
        self.show_misfit(ui);
        if let Some(last) = &self.last {
            widgets::success(ui, last.to_string().trim());
            last.warnings.iter().for_each(|warning| widgets::warning(ui, warning));
        }
        is_new
    }

    /// The picture that a refusal names. It is enlarged under the pointer.
    fn show_misfit(&mut self, ui: &mut Ui) {
        let is_named = self.task.error.as_ref().is_some_and(|error| error.contains(MISFIT_PICTURE));
        if let Some(path) = self.misfit_path.take_if(|_| is_named) {
            self.misfit = image::open(path).ok().map(|picture| texture(ui.ctx(), &picture.into_rgba8()));
        }
        if let Some(picture) = &self.misfit {
            let small = Image::new(picture).max_width(ui.available_width()).alt_text("The piece that does not fit");
            ui.add(small).on_hover_ui(|ui| {
                ui.add(Image::new(picture).max_width(ui.spacing().tooltip_width));
            });
        }
    }
}
