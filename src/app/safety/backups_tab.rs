//! The tab that lists a project's backups, and puts one in place of its database.

use std::{
    path::Path,
    time::{Duration, Instant},
};

use anyhow::Result;
use egui::{Button, RichText, Ui};

use super::check_tab::Messages;
use crate::{
    app::{task::Task, theme, widgets},
    project::{self, ProjectInUse, Restored},
};

/// The window's own threads let go of the project within this time of its being closed.
const CLOSING_LIMIT: Duration = Duration::from_secs(5);
const CLOSING_POLL_INTERVAL: Duration = Duration::from_millis(50);

pub enum RestoreEvent {
    /// The window must close the project, or it cannot be restored.
    Begun,
    Ended(Messages),
}

pub struct BackupsTab {
    /// The latest comes first.
    names: Vec<String>,
    /// The backup that the user has asked for, and has yet to confirm.
    chosen: Option<String>,
    task: Task<Messages>,
}

/// The dated backups, the latest first, and then the databases that restores have replaced.
fn backup_names(folder: &Path) -> Vec<String> {
    let mut names = project::list_backups(folder).unwrap_or_default();
    names.reverse();
    names.sort_by_key(|name| !name.starts_with(|first: char| first.is_ascii_digit()));
    names
}

impl BackupsTab {
    pub fn new(folder: &Path) -> Self {
        Self { names: backup_names(folder), chosen: None, task: Task::default() }
    }

    pub fn is_busy(&self) -> bool {
        self.task.is_running()
    }

    pub fn show(&mut self, ui: &mut Ui, folder: &Path) -> Option<RestoreEvent> {
        if let Some(messages) = self.task.poll() {
            self.names = backup_names(folder);
            return Some(RestoreEvent::Ended(messages));
        }
        widgets::hint(
            ui,
            "The database is backed up on each day of shooting or printing. Restoring one keeps the present database \
             among the backups. The pictures and edits made since can then be taken back from the takes' folders.",
        );
        self.task.show_status(ui);
        if self.names.is_empty() {
            ui.label("There are no backups yet.");
        }
        let mut confirmed = None;
        ui.add_enabled_ui(!self.is_busy(), |ui| {
            for name in &self.names {
                if ui.horizontal(|ui| backup_row(ui, name, &mut self.chosen)).inner {
                    confirmed = self.chosen.take();
                }
            }
        });
        let name = confirmed?;
        let folder = folder.to_owned();
        self.task.start(ui.ctx(), move |_| {
            let restored = restore_once_closed(&folder, &name)?;
            Ok(Messages { headline: Some(restored.headline(&name)), warnings: Vec::from_iter(restored.warning()) })
        });
        Some(RestoreEvent::Begun)
    }
}

/// Restoring takes two clicks: one to choose the backup, and one to confirm. Returns whether it was confirmed.
fn backup_row(ui: &mut Ui, name: &str, chosen: &mut Option<String>) -> bool {
    let is_chosen = chosen.as_deref() == Some(name);
    if ui.radio(is_chosen, name).clicked() {
        *chosen = Some(name.to_owned());
    }
    is_chosen && ui.add(Button::new(RichText::new("Restore this backup").color(theme::AMBER))).clicked()
}

fn restore_once_closed(folder: &Path, name: &str) -> Result<Restored> {
    let start = Instant::now();
    loop {
        std::thread::sleep(CLOSING_POLL_INTERVAL);
        match project::restore(folder, name) {
            Err(error) if error.is::<ProjectInUse>() && start.elapsed() < CLOSING_LIMIT => {}
            outcome => return outcome,
        }
    }
}
