//! The start screen's list of recent projects. One that is no longer in its folder can be found again, or forgotten.

use std::path::{Path, PathBuf};

use egui::{Label, RichText, Ui};

use super::{
    background_value::BackgroundValue,
    file_dialog::{FileDialog, PathKind},
    settings::Settings,
    theme,
};
use crate::project::Project;

#[derive(Default)]
pub struct RecentProjects {
    /// The folders that are not there. A drive may be slow to answer, so they are looked for in the background. The key
    /// is the list and whether the window has the focus, since a user may have plugged a drive in while away.
    missing: BackgroundValue<(Vec<PathBuf>, bool), Vec<PathBuf>>,
    finder: FileDialog,
    /// The old folder of the project that the user is looking for.
    sought: PathBuf,
}

impl RecentProjects {
    /// Returns the folder to open, if the user has just chosen one.
    pub fn show(&mut self, ui: &mut Ui, settings: &mut Settings) -> Option<PathBuf> {
        let folders = settings.recent_projects.clone();
        self.missing.update(ui.ctx(), (folders.clone(), ui.input(|input| input.focused)), || {
            let folders = folders.clone();
            move |_: &_| Ok(folders.into_iter().filter(|folder| !folder.exists()).collect())
        });
        let mut chosen = self.finder.show(ui.ctx()).and_then(|mut found| found.pop());
        if let Some(found) = chosen.as_deref().filter(|found| Project::exists(found)) {
            settings.forget_project(&self.sought, Some(found));
        }
        for folder in folders {
            ui.horizontal(|ui| {
                if self.missing.value.as_ref().is_some_and(|missing| missing.contains(&folder)) {
                    self.missing_row(ui, &folder, settings);
                } else if ui.link(name_of(&folder)).clicked() {
                    chosen = Some(folder.clone());
                }
                let parent = folder.parent().unwrap_or(&folder).to_string_lossy();
                ui.add(Label::new(RichText::new(parent).small().color(theme::MUTED)).truncate());
            });
        }
        chosen
    }

    fn missing_row(&mut self, ui: &mut Ui, folder: &Path, settings: &mut Settings) {
        ui.label(format!("{} is not there", name_of(folder)));
        if ui.small_button("Find it…").on_hover_text("Choose the folder that it has moved to.").clicked() {
            self.sought = folder.to_owned();
            self.finder.open(ui.ctx(), &format!("Where is {}?", name_of(folder)), PathKind::Folder, Some(folder));
        }
        if ui.small_button("Forget it").on_hover_text("Take it off this list.").clicked() {
            settings.forget_project(folder, None);
        }
    }
}

fn name_of(folder: &Path) -> String {
    folder.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
