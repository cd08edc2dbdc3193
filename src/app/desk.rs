//! The open project, as every workspace needs it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use egui::{Context, Ui};

use super::{task::told, thumbs::Thumbs, widgets};
use crate::project::{CharacterRow, Project, Shot};

pub struct Desk {
    pub project: Project,
    pub thumbs: Thumbs,
    pub shots: Vec<Shot>,
    characters: Vec<CharacterRow>,
    chosen: usize,
    /// Rises whenever the project may have changed.
    pub version: u64,
    outside: i64,
}

impl Desk {
    pub fn open(ctx: &Context, folder: &Path) -> Result<Self> {
        let project = Project::open(folder)?;
        let (shots, characters, outside) = (project.shots()?, project.characters()?, project.outside_changes()?);
        anyhow::ensure!(!characters.is_empty(), "{} has no character", folder.display());
        Ok(Self {
            project,
            thumbs: Thumbs::new(ctx, folder.to_owned()),
            shots,
            characters,
            chosen: 0,
            version: 0,
            outside,
        })
    }

    pub fn folder(&self) -> PathBuf {
        self.project.folder().to_owned()
    }

    pub fn name(&self) -> String {
        std::path::absolute(self.folder())
            .unwrap_or_default()
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }

    pub fn character(&self) -> &CharacterRow {
        &self.characters[self.chosen]
    }

    pub fn character_picker(&mut self, ui: &mut Ui) {
        if self.characters.len() > 1 {
            let before = self.chosen;
            widgets::choose(
                ui,
                "Character",
                &mut self.chosen,
                self.characters.iter().map(|row| row.name.clone()).enumerate(),
            );
            self.version += u64::from(before != self.chosen);
        }
    }

    /// Notices what other connections have written: this window's own tasks, and other programs.
    pub fn refresh(&mut self) {
        if let Some(outside) = self.project.outside_changes().ok().filter(|&outside| outside != self.outside) {
            self.outside = outside;
            self.reload();
        }
    }

    fn reload(&mut self) {
        if let (Ok(shots), Ok(characters)) = (self.project.shots(), self.project.characters())
            && characters.len() > self.chosen
        {
            (self.shots, self.characters) = (shots, characters);
        }
        self.version += 1;
    }

    /// Makes a quick change, and puts what went wrong, if anything, in `error`.
    pub fn change<T>(&mut self, error: &mut Option<String>, change: impl FnOnce(&Project) -> Result<T>) -> Option<T> {
        let outcome = change(&self.project);
        self.reload();
        *error = None;
        outcome.map_err(|failure| *error = Some(told(failure))).ok()
    }
}
