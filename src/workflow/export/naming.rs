//! Names an export for which the user has chosen only a folder, as in the window.
//!
//! The name says which character, shot, take, frames and exposure the export is limited to, so that one's files never
//! replace another's.

use std::path::PathBuf;

use anyhow::{Context, Result};
use understudy_model::text::safe_file_name;

use super::{ExportKind, ExportRequest, footage::requested_shots};
use crate::{
    export::{character_stems, shot_stems},
    project::Project,
};

/// The path of an export within the export folder. `base_name`, such as `movie.mp4`, says what kind of export it is,
/// and becomes `hello-take2-movie.mp4` for the second take of the shot `hello`.
pub fn export_name(project: &Project, kind: ExportKind, request: &ExportRequest, base_name: &str) -> Result<PathBuf> {
    let mut prefix = String::new();
    if request.shot.is_some()
        && kind.depends_on_shot()
        && let [shot] = &requested_shots(project, kind, request)?[..]
    {
        prefix = shot_stems(project)?.remove(&shot.id).context("the shot has been removed")? + "-";
        if let Some(take) = shot.current_take.filter(|_| kind.depends_on_take()) {
            prefix += &format!("take{}-", project.take(take)?.number);
        }
        if let Some(frames) = request.frames.filter(|_| kind.depends_on_frames()) {
            prefix += &format!("{frames}-");
        }
    }
    if let Some(exposure) = request.exposure.as_deref().filter(|_| kind == ExportKind::Movie) {
        prefix += &format!("{}-", safe_file_name(exposure));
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
    pub(super) fn depends_on_frames(self) -> bool {
        matches!(self, Self::Frames | Self::Movie | Self::Preview)
    }

    pub(super) fn depends_on_take(self) -> bool {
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
