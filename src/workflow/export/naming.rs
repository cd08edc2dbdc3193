//! Names an export for which the user has chosen only a folder, as in the window.
//!
//! The name says which character, shot and take the export is limited to, so that one's files never replace another's.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::{ExportKind, ExportRequest};
use crate::{
    export::{character_stems, shot_stems},
    project::Project,
};

/// The path of an export within the export folder. `base_name`, such as `movie.mp4`, says what kind of export it is,
/// and becomes `hello-take2-movie.mp4` for the second take of the shot `hello`.
pub fn export_name(project: &Project, kind: ExportKind, request: &ExportRequest, base_name: &str) -> Result<PathBuf> {
    let mut prefix = String::new();
    if let Some(name) = request.shot.as_deref().filter(|_| kind.depends_on_shot()) {
        let shot = project.shot_named(name)?;
        prefix = shot_stems(project)?.remove(&shot.id).context("the shot has been removed")? + "-";
        if let Some(take) = shot.current_take.filter(|_| kind.depends_on_take()) {
            prefix += &format!("take{}-", project.take(take)?.number);
        }
    }
    let folder = match request.character.as_deref().filter(|_| kind.depends_on_character()) {
        Some(character) => character_folder(project, character)?,
        None => PathBuf::new(),
    };
    Ok(folder.join(prefix + base_name))
}

/// The subfolder for what is exported of one character. The path is empty if the project has no other character.
pub fn character_folder(project: &Project, character: &str) -> Result<PathBuf> {
    let mut stems = character_stems(project)?;
    if stems.len() < 2 {
        return Ok(PathBuf::new());
    }
    let character = project.character_named(Some(character))?;
    Ok(stems.remove(&character.id).context("the character has been removed")?.into())
}

impl ExportKind {
    fn depends_on_take(self) -> bool {
        matches!(self, Self::Frames | Self::Movie)
    }

    fn depends_on_shot(self) -> bool {
        !matches!(self, Self::Props | Self::FitTest | Self::Tray | Self::TrayMap | Self::Inventory)
    }

    fn depends_on_character(self) -> bool {
        matches!(
            self,
            Self::Animation
                | Self::Arrays
                | Self::Pieces
                | Self::Plates
                | Self::Props
                | Self::PaintGuide
                | Self::Labels
        )
    }
}
