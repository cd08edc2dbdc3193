//! Renames and removes shots and characters, and gives a shot its sound.
//!
//! A shot's *cast* is the characters that appear in it.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use understudy_model::{Progress, UsageError};

use super::schedule::reschedule_shot;
pub use super::sound::{SOUND_EXTENSIONS, SoundFile};
use crate::project::{CharacterRow, Project, Shot};

/// Gives a shot the sound in a file, starting at the shot's first frame.
pub fn set_sound(project: &Project, shot: &Shot, path: &Path, progress: &Progress) -> Result<()> {
    progress.begin_stage("Reading the sound")?;
    let sound = SoundFile::read(path)?;
    progress.begin_stage("Storing the sound")?;
    project.undoable(&format!("give {} a sound", shot.name), || sound.attach_to(project, shot, 0.0))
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
    let old_name = shot.or(character).unwrap_or("the character");
    project.undoable(&format!("rename {old_name} to {new_name}"), || match shot {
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
        (None, None) => bail!(UsageError::new("name a shot, a character, or both")),
    }
}
