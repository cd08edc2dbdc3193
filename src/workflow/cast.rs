//! Renames and removes shots and characters, and gives a shot its sound.
//!
//! A shot's *cast* is the characters that appear in it.

use std::{io::Cursor, path::Path};

use anyhow::{Context, Result, bail, ensure};
use understudy_model::UsageError;

use super::schedule::reschedule_shot;
use crate::project::{CharacterRow, Project, Shot};

/// The extensions of the sound files that can be played.
pub const SOUND_EXTENSIONS: [&str; 4] = ["wav", "mp3", "flac", "ogg"];

/// The contents of a sound file that is known to be playable.
pub struct SoundFile {
    bytes: Vec<u8>,
    /// In lower case, without the dot.
    extension: String,
}

impl SoundFile {
    pub fn read(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let bytes = std::fs::read(path).with_context(|| format!("{}: cannot read it", path.display()))?;
        let is_playable =
            SOUND_EXTENSIONS.contains(&extension.as_str()) && rodio::Decoder::new(Cursor::new(bytes.clone())).is_ok();
        ensure!(
            is_playable,
            "{}: it is not a sound that can be played; save it as WAV, MP3, FLAC or Ogg Vorbis",
            path.display()
        );
        Ok(Self { bytes, extension })
    }

    /// Copies the sound into the project and gives it to a shot, which begins `start_seconds` into it.
    pub fn attach_to(&self, project: &Project, shot: &Shot, start_seconds: f64) -> Result<()> {
        let stored_path = project.store_sound(&self.bytes, &self.extension)?;
        project.set_sound(shot.id, &stored_path, start_seconds)
    }
}

/// Gives a shot the sound in a file, starting at the shot's first frame.
pub fn set_sound(project: &Project, shot: &Shot, path: &Path) -> Result<()> {
    SoundFile::read(path)?.attach_to(project, shot, 0.0)
}

/// Trims a name for a shot or a character, and refuses one that is blank or holds a control character.
pub fn checked_name(name: &str) -> Result<&str, UsageError> {
    if name.trim().is_empty() || name.contains(char::is_control) {
        return Err(UsageError::new("a shot or a character needs a name of one line"));
    }
    Ok(name.trim())
}

/// Renames the shot if one is named, or else the character. Pictures stay where they are.
pub fn rename(project: &Project, shot: Option<&str>, character: Option<&str>, new_name: &str) -> Result<()> {
    let new_name = checked_name(new_name)?;
    let name_taken = || UsageError::new(format!("the name \"{new_name}\" is taken"));
    project.transaction(|| match shot {
        Some(shot) => {
            ensure!(project.shots()?.iter().all(|other| other.name != new_name), name_taken());
            project.rename_shot(project.shot_named(shot)?.id, new_name)
        }
        None => {
            ensure!(project.characters()?.iter().all(|other| other.name != new_name), name_taken());
            project.rename_character(project.character_named(character)?.id, new_name)
        }
    })
}

/// Removes a shot, or a character, or with both named that character from that shot. The affected shots that
/// remain get a new shooting order.
pub fn remove(project: &Project, shot: Option<&str>, character: Option<&str>) -> Result<()> {
    project.transaction(|| {
        let shot = shot.map(|name| project.shot_named(name)).transpose()?;
        let character = character.map(|name| project.character_named(Some(name))).transpose()?;
        let affected_shots = remove_records(project, shot, character)?;
        for remaining in project.shots()? {
            if affected_shots.iter().any(|affected| affected.id == remaining.id) {
                reschedule_shot(project, remaining.id)?;
            }
        }
        Ok(())
    })
}

/// Makes the removal, and returns the shots that it changed or removed.
fn remove_records(project: &Project, shot: Option<Shot>, character: Option<CharacterRow>) -> Result<Vec<Shot>> {
    match (shot, character) {
        (Some(shot), Some(character)) => {
            let is_in_shot = project.characters_in(shot.id)?.contains(&character.id);
            ensure!(is_in_shot, UsageError::new(format!("{} is not in {}", character.name, shot.name)));
            project.remove_from_shot(&shot, Some(character.id))?;
            Ok(vec![shot])
        }
        (Some(shot), None) => {
            project.remove_from_shot(&shot, None)?;
            Ok(vec![shot])
        }
        (None, Some(character)) => {
            let shots = project.shots_of(character.id)?;
            project.remove_character(&character)?;
            Ok(shots)
        }
        (None, None) => bail!(UsageError::new("name a --shot, a --character, or both")),
    }
}
