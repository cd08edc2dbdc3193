//! The project that the window has open, with what every workspace needs of it: its shots, the chosen character,
//! and thumbnails.
//!
//! The window is redrawn often, so screens cache most of what they read from the database, along with
//! [`OpenProject::version`], and read it again when that number has changed.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context as _, Result};
use egui::{Context, Ui};

use super::{
    advice::error_sentence, navigation::Workspace, task::Task, thumbnails::Thumbnails, widgets,
    writing_jobs::WritingJob,
};
use crate::project::{CharacterRow, FoundIntact, Project, Shot};

/// A change waits this long for one of the window's own jobs to finish with the database, which can take it many seconds.
const WAIT_FOR_JOB: Duration = Duration::from_millis(25);
/// It waits this long for the set or another program. Their transactions are short, so giving up would be the greater
/// nuisance.
const WAIT_FOR_OTHERS: Duration = Duration::from_secs(3);

pub struct OpenProject {
    pub project: Project,
    pub thumbnails: Thumbnails,
    ctx: Context,
    /// The check that must come before the first change. It reads the whole database, so it is begun at once.
    damage_check: Task<FoundIntact>,
    pub shots: Vec<Shot>,
    /// A film of plain stop-motion has none.
    characters: Vec<CharacterRow>,
    /// The index of the character that the workspaces work on.
    character_index: usize,
    /// Rises whenever the project may have changed, or another character is chosen.
    pub version: u64,
    /// The last value seen of the database's counter of writes by other connections.
    outside_changes: i64,
    /// Why the shots and characters could not be read again, while that is so.
    pub read_error: Option<String>,
}

impl OpenProject {
    pub fn new(ctx: &Context, folder: &Path) -> Result<Self> {
        let project = Project::open(folder)?;
        let shots = project.shots()?;
        let characters = project.characters()?;
        let outside_changes = project.data_version()?;
        let character_index = characters.iter().position(|character| character.has_mesh).unwrap_or(0);
        let mut damage_check = Task::default();
        let checked_folder = folder.to_owned();
        damage_check.start(ctx, move |_| Project::open(&checked_folder)?.check_for_damage());
        Ok(Self {
            project,
            ctx: ctx.clone(),
            damage_check,
            thumbnails: Thumbnails::new(ctx, folder.to_owned()),
            shots,
            characters,
            character_index,
            version: 0,
            outside_changes,
            read_error: None,
        })
    }

    /// The project's folder, from which a background thread can open a connection of its own.
    pub fn folder(&self) -> PathBuf {
        self.project.folder().to_owned()
    }

    /// The name of the project's folder, or an empty string if it has none.
    pub fn name(&self) -> String {
        let folder = std::path::absolute(self.folder()).unwrap_or_default();
        folder.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn characters(&self) -> &[CharacterRow] {
        &self.characters
    }

    /// The character that the workspaces work on, if the project has any.
    pub fn chosen_character(&self) -> Option<&CharacterRow> {
        self.characters.get(self.character_index)
    }

    /// The character that Plan and Print work on. They show their panels only if [`Self::has_chosen_mesh`], and no
    /// other screen may call this.
    pub fn character(&self) -> &CharacterRow {
        self.chosen_character().expect("Plan and Print have checked that there is a character")
    }

    /// Whether the chosen character has a mesh, and so can be planned and printed.
    pub fn has_chosen_mesh(&self) -> bool {
        self.chosen_character().is_some_and(|character| character.has_mesh)
    }

    pub fn has_any_mesh(&self) -> bool {
        self.characters.iter().any(|character| character.has_mesh)
    }

    /// The workspace in which the project opens. With no mesh, there is nothing to plan or print.
    pub fn first_workspace(&self) -> Workspace {
        if self.has_any_mesh() { Workspace::Plan } else { Workspace::Shoot }
    }

    /// Makes the workspaces work on the first character that `is_wanted`, if there is one.
    pub fn choose_character(&mut self, is_wanted: impl Fn(&CharacterRow) -> bool) {
        if let Some(index) = self.characters.iter().position(is_wanted) {
            self.character_index = index;
            self.version += 1;
        }
    }

    /// Shows a drop-down list of the characters, if there is more than one.
    pub fn character_picker(&mut self, ui: &mut Ui) {
        if self.characters.len() <= 1 {
            return;
        }
        let previous_index = self.character_index;
        let names = self.characters.iter().map(|character| character.name.clone());
        widgets::drop_down(ui, "Character", &mut self.character_index, names.enumerate())
            .on_hover_text("The character that Plan and Print work on.");
        if self.character_index != previous_index {
            self.version += 1;
        }
    }

    /// Notices what other connections have written: this window's own background tasks, and other programs.
    /// If the database cannot be asked, the next repaint asks again.
    pub fn reload_if_changed(&mut self) {
        if let Ok(outside_changes) = self.project.waiting_at_most(Duration::ZERO, || self.project.data_version())
            && outside_changes != self.outside_changes
        {
            self.outside_changes = outside_changes;
            self.reload();
        }
    }

    /// Reads the shots and characters again. The old lists stay if that fails. The chosen character stays chosen,
    /// unless it has been removed.
    fn reload(&mut self) {
        let error = self.read_lists().context("what is shown may be out of date").err();
        self.read_error = error.map(error_sentence);
        self.version += 1;
        self.thumbnails.note_change();
    }

    fn read_lists(&mut self) -> Result<()> {
        let shots = self.project.shots()?;
        let characters = self.project.characters()?;
        let chosen = self.chosen_character().map(|character| character.id);
        self.character_index = characters.iter().position(|character| Some(character.id) == chosen).unwrap_or(0);
        self.shots = shots;
        self.characters = characters;
        Ok(())
    }

    /// Makes a change to the project that is quick enough for the window's own thread, and returns its result.
    /// `error` is set to the message of a failure, and cleared by a success.
    pub fn change<T>(&mut self, error: &mut Option<String>, change: impl FnOnce(&Project) -> Result<T>) -> Option<T> {
        if let Some(obstacle) = self.other_writer() {
            *error = Some(obstacle);
            return None;
        }
        // If the check has not passed, the change makes it again and reports what it finds.
        if let Some(check) = self.damage_check.poll() {
            self.project.rely_on(check);
        }
        let outcome = change(&self.project);
        self.reload();
        match outcome {
            Ok(value) => {
                *error = None;
                Some(value)
            }
            Err(failure) => {
                *error = Some(error_sentence(failure));
                None
            }
        }
    }

    /// Says who is changing the project, if a change would have to wait too long for them.
    fn other_writer(&self) -> Option<String> {
        let job = WritingJob::running(&self.ctx).pop();
        let limit = if job.is_some() { WAIT_FOR_JOB } else { WAIT_FOR_OTHERS };
        self.project.stays_busy_for(limit).then(|| match job {
            Some(job) => {
                format!("Nothing was changed, because “{}” was still under way. Try again after it.", job.name)
            }
            None => "Nothing was changed, because another program was changing the project. Try again.".to_owned(),
        })
    }
}
