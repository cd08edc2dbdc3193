//! The folder that exports go to, and the one that is being written.

use egui::Ui;

use super::{
    desk::Desk,
    task::Task,
    widgets::{self, PathField},
};
use crate::{
    export::{Exported, paper::Paper},
    model::Progress,
    project::Project,
    workflow::export::{Request, What, export},
};

#[derive(Default)]
pub struct Exports {
    folder: PathField,
    pub paper: Paper,
    task: Task<Exported>,
    last: Option<Exported>,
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
        self.task.start(ui.ctx(), move |progress| {
            let project = Project::open(&folder)?;
            crate::workflow::export::check_place(&project, &out)?;
            work(&project, &out, progress)
        });
    }

    pub fn start(&mut self, ui: &Ui, desk: &Desk, what: What, name: &str, request: &Request) {
        let request = Request { paper: self.paper, ..request.clone() };
        self.run(ui, desk, name, move |project, out, progress| export(project, what, &request, out, progress));
    }

    /// Each is a button's text, what it exports, and the name to write.
    pub fn buttons(&mut self, ui: &mut Ui, desk: &Desk, request: &Request, offers: &[(&str, What, &str)]) {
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
        if let Some(last) = &self.last {
            widgets::success(ui, last.to_string().trim());
            last.warnings.iter().for_each(|warning| widgets::warning(ui, warning));
        }
        is_new
    }
}
