//! The "Safety" dialog, which checks a project, restores its database from a backup, and keeps a second copy of it.
//!
//! It works on a project's folder and not on an open project, so it also serves one that will not open.

mod backups_tab;
mod check_tab;
mod mirror_tab;

use std::path::{Path, PathBuf};

use egui::{Context, ScrollArea, Ui};

use self::{
    backups_tab::{BackupsTab, RestoreEvent},
    check_tab::CheckTab,
    mirror_tab::MirrorTab,
};
use super::{navigation::Navigation, theme, widgets};
use crate::project::{Project, has_captures_folder, list_backups};

const DIALOG_WIDTH: f32 = 560.0;
/// Every tab is this tall, so that the tabs and the Done button stay in their places.
const TAB_HEIGHT: f32 = 320.0;

#[derive(Clone, Copy, PartialEq)]
enum Tab {
    Check,
    Backups,
    Mirror,
}

pub struct SafetyDialog {
    folder: PathBuf,
    tab: Tab,
    check: CheckTab,
    backups: BackupsTab,
    mirror: MirrorTab,
    /// Whether the project is closed, so that it is to be opened when the dialog is done.
    is_project_closed: bool,
    pub is_done: bool,
}

impl SafetyDialog {
    pub fn new(folder: PathBuf) -> Self {
        Self {
            tab: Tab::Check,
            check: CheckTab::default(),
            backups: BackupsTab::new(&folder),
            mirror: MirrorTab::new(&folder),
            is_project_closed: false,
            is_done: false,
            folder,
        }
    }

    /// The dialog for a project that would not open, if it has a backup or pictures from which to recover.
    pub fn for_broken_project(folder: &Path) -> Option<Self> {
        let has_backups = list_backups(folder).is_ok_and(|names| !names.is_empty());
        let can_be_rebuilt = has_captures_folder(folder) && !Project::exists(folder);
        let tab = if has_backups { Tab::Backups } else { Tab::Check };
        (has_backups || can_be_rebuilt).then(|| Self { tab, is_project_closed: true, ..Self::new(folder.to_owned()) })
    }

    /// Draws the dialog over the rest of the window. `opening_error` is why the project would not open, if it would
    /// not.
    pub fn show(&mut self, ctx: &Context, opening_error: &mut Option<String>) -> Option<Navigation> {
        let modal = widgets::dialog(ctx, "safety", DIALOG_WIDTH, |ui| self.contents(ui, opening_error));
        self.is_done |= modal.should_close() && !self.is_busy();
        match modal.inner {
            Some(RestoreEvent::Begun) => {
                self.is_project_closed = true;
                return Some(Navigation::CloseForRestore);
            }
            Some(RestoreEvent::Ended(messages)) => {
                *opening_error = None;
                self.tab = Tab::Check;
                self.check.start_after_restore(ctx, &self.folder, messages);
            }
            None => {}
        }
        if self.check.has_report() {
            *opening_error = None;
        }
        let should_open = self.is_done && self.is_project_closed && opening_error.is_none();
        should_open.then(|| Navigation::open_project(self.folder.clone()))
    }

    fn is_busy(&self) -> bool {
        self.check.is_busy() || self.backups.is_busy() || self.mirror.is_busy()
    }

    fn contents(&mut self, ui: &mut Ui, opening_error: &Option<String>) -> Option<RestoreEvent> {
        ui.heading("Safety");
        if self.is_project_closed {
            widgets::error_if_any(ui, opening_error);
        }
        let tabs = [(Tab::Check, "Check"), (Tab::Backups, "Backups"), (Tab::Mirror, "Second copy")];
        ui.add_enabled_ui(!self.is_busy(), |ui| widgets::tabs(ui, &mut self.tab, &tabs));
        ui.add_space(theme::GAP);
        let mut event = None;
        let area = ScrollArea::vertical().max_height(TAB_HEIGHT).min_scrolled_height(TAB_HEIGHT).auto_shrink(false);
        area.show(ui, |ui| match self.tab {
            Tab::Check => self.check.show(ui, &self.folder),
            Tab::Backups => event = self.backups.show(ui, &self.folder),
            Tab::Mirror => self.mirror.show(ui, &self.folder),
        });
        ui.add_space(theme::GAP);
        self.is_done = widgets::primary_button(ui, "Done", !self.is_busy()).clicked();
        event
    }
}
