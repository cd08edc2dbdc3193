//! The tab that chooses a project's *mirror*, which is a second copy of it on another disk, and brings that up to date.

use std::path::{Path, PathBuf};

use egui::{Button, Context, Ui};

use crate::{
    app::{
        advice::error_sentence,
        path_field::{PathField, PathKind},
        task::Task,
        widgets,
    },
    workflow::mirror::{self, MirrorReport},
};

#[derive(Default)]
pub struct MirrorTab {
    /// The mirror's folder, as the project has it.
    chosen: Option<PathBuf>,
    /// Why it is not known whether there is a mirror.
    read_error: Option<String>,
    field: PathField,
    task: Task<MirrorReport>,
    report: Option<MirrorReport>,
}

impl MirrorTab {
    pub fn new(folder: &Path) -> Self {
        let mut tab = Self::default();
        tab.read_choice(folder);
        tab
    }

    pub fn is_busy(&self) -> bool {
        self.task.is_running()
    }

    fn read_choice(&mut self, folder: &Path) {
        match mirror::chosen(folder) {
            Ok(chosen) => {
                self.chosen = chosen;
                self.read_error = None;
            }
            Err(error) => self.read_error = Some(error_sentence(error)),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, folder: &Path) {
        let was_running = self.task.is_running();
        self.report = self.task.poll().or(self.report.take());
        if was_running && !self.task.is_running() {
            self.read_choice(folder);
        }
        widgets::hint(
            ui,
            "While you shoot, each picture and the film's records are copied to a folder on another disk, and read back. \
             That folder opens as a project. If its disk is away, the shoot goes on, and it is caught up later.",
        );
        match &self.chosen {
            Some(chosen) => {
                ui.label(format!("The second copy is kept in {}.", chosen.display()));
                ui.horizontal(|ui| self.buttons(ui, folder));
            }
            None if self.read_error.is_some() => widgets::error_if_any(ui, &self.read_error),
            None => drop(ui.label("There is no second copy.")),
        }
        widgets::section(ui, if self.chosen.is_some() { "Keep it elsewhere" } else { "Keep one" });
        let typed_before = self.field.text.clone();
        if self.field.show(ui, "A new or empty folder", PathKind::Folder)
            && let Some(path) = self.field.path()
        {
            self.start(ui.ctx(), folder, Some(path));
        }
        if self.field.text != typed_before {
            self.task.error = None;
        }
        self.task.show_status(ui);
        if let Some(report) = &self.report {
            widgets::success(ui, report.to_string().trim_end());
            for warning in &report.warnings {
                widgets::warning(ui, warning);
            }
        }
    }

    fn buttons(&mut self, ui: &mut Ui, folder: &Path) {
        if ui
            .add_enabled(!self.task.is_running(), Button::new("Catch up and verify"))
            .on_hover_text("Copies what is missing, and reads everything back.")
            .clicked()
        {
            self.start(ui.ctx(), folder, None);
        }
        if ui.button("Stop copying").on_hover_text("What has been copied stays where it is.").clicked() {
            *self = Self::default();
            self.task.error = mirror::choose(folder, None).err().map(error_sentence);
            self.read_choice(folder);
        }
    }

    /// Catches the mirror up, after making `new_mirror` the project's if that is given.
    fn start(&mut self, ctx: &Context, folder: &Path, new_mirror: Option<PathBuf>) {
        self.report = None;
        let folder = folder.to_owned();
        self.task.start_writing(ctx, "Making the second copy", move |progress| {
            if let Some(path) = new_mirror {
                mirror::begin(&folder, &path)?;
            }
            mirror::catch_up(&folder, progress)
        });
    }
}
