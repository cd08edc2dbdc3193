//! The tab that lists a project's backups, and puts one in place of its database.

use std::{
    io::ErrorKind,
    path::Path,
    time::{Duration, Instant},
};

use anyhow::Result;
use egui::{Button, Context, RichText, Ui};

use super::check_tab::Messages;
use crate::{
    app::{advice::error_sentence, task::Task, theme, widgets, writing_jobs::WritingJob},
    project::{self, BACKUPS_FOLDER, ProjectInUse, Restored},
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
    names: Result<Vec<String>, String>,
    chosen: Option<String>,
    /// The user is being asked whether to restore the chosen one.
    is_asking: bool,
    task: Task<Messages>,
}

/// The dated backups, the latest first, and then the databases that restores have replaced. An error is a sentence.
fn backup_names(folder: &Path) -> Result<Vec<String>, String> {
    let backups = folder.join(BACKUPS_FOLDER);
    if let Err(error) = std::fs::read_dir(&backups)
        && error.kind() != ErrorKind::NotFound
    {
        return Err(format!("Cannot look inside {}: {error}.", backups.display()));
    }
    let mut names = project::list_backups(folder).map_err(error_sentence)?;
    names.reverse();
    names.sort_by_key(|name| !name.starts_with(|first: char| first.is_ascii_digit()));
    Ok(names)
}

impl BackupsTab {
    pub fn new(folder: &Path) -> Self {
        Self { names: backup_names(folder), chosen: None, is_asking: false, task: Task::default() }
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
            "The film's records (its plans, X-sheets and inventory, but not its pictures) are backed up on each day of \
             shooting or printing. Restoring a backup keeps the present records among the backups.",
        );
        self.task.show_status(ui);
        ui.add_enabled_ui(!self.is_busy(), |ui| self.list(ui));
        let name = self.confirmed_name(ui.ctx())?;
        let folder = folder.to_owned();
        self.task.start_writing(ui.ctx(), "Restoring the backup", move |progress| {
            progress.begin_stage("Restoring")?;
            let restored = restore_once_closed(&folder, &name)?;
            Ok(Messages { headline: Some(restored.headline(&name)), warnings: Vec::from_iter(restored.warning()) })
        });
        Some(RestoreEvent::Begun)
    }

    fn list(&mut self, ui: &mut Ui) {
        let names = match &self.names {
            Ok(names) => names.clone(),
            Err(error) => return widgets::error(ui, error),
        };
        if names.is_empty() {
            ui.label("There are no backups yet.");
        }
        // Restoring closes the project, which would cut such a job short.
        let is_writing = !WritingJob::running(ui.ctx()).is_empty();
        for name in names {
            ui.horizontal(|ui| {
                if ui.radio_value(&mut self.chosen, Some(name.clone()), &name).changed() {
                    self.task.error = None;
                }
                if self.chosen == Some(name) {
                    let button = Button::new(RichText::new("Restore this backup").color(theme::AMBER));
                    let button = ui.add_enabled(!is_writing, button);
                    self.is_asking |= button.on_disabled_hover_text("Wait until the export has ended.").clicked();
                }
            });
        }
    }

    /// Asks the question while it is pending, and gives the chosen backup once the user has said yes.
    fn confirmed_name(&mut self, ctx: &Context) -> Option<String> {
        let name = self.chosen.as_ref().filter(|_| self.is_asking)?;
        let text = "Pieces that were planned since then are forgotten, even if you have printed them, and so are later \
                    changes to the inventory. No picture is deleted: you are offered the later ones back next.";
        let goes_ahead = widgets::ask(ctx, &format!("Go back to {name}?"), text, "Restore it")?;
        self.is_asking = false;
        self.chosen.take().filter(|_| goes_ahead)
    }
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
