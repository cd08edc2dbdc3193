//! Renames and removes shots and characters, and gives a shot its sound.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use understudy_model::UsageError;

use super::schedule::reschedule_shot;
use crate::project::{Project, Shot};

pub const SOUNDS: [&str; 4] = ["wav", "mp3", "flac", "ogg"];

/// Its bytes, and its extension.
pub fn read_sound(path: &Path) -> Result<(Vec<u8>, String)> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let bytes = std::fs::read(path).with_context(|| format!("{}: cannot read it", path.display()))?;
    let is_sound =
        SOUNDS.contains(&extension.as_str()) && rodio::Decoder::new(std::io::Cursor::new(bytes.clone())).is_ok();
    ensure!(
        is_sound,
        "{}: it is not a sound that can be played; save it as WAV, MP3, FLAC or Ogg Vorbis",
        path.display()
    );
    Ok((bytes, extension))
}

/// The sound starts at the shot's first frame.
pub fn set_sound(project: &Project, shot: &Shot, path: &Path) -> Result<()> {
    let (bytes, extension) = read_sound(path)?;
    project.set_sound(shot.id, &project.store_sound(&bytes, &extension)?, 0.0)
}

pub fn checked_name(name: &str) -> Result<&str, UsageError> {
    let is_name = !name.trim().is_empty() && !name.contains(char::is_control);
    is_name.then_some(name.trim()).ok_or(UsageError::new("a shot or a character needs a name of one line"))
}

/// Renames the shot if one is named, or else the character. Pictures stay where they are.
pub fn rename(project: &Project, shot: Option<&str>, character: Option<&str>, name: &str) -> Result<()> {
    let name = checked_name(name)?;
    let taken = || UsageError::new(format!("the name \"{name}\" is taken"));
    project.write(|| match shot {
        Some(shot) => {
            ensure!(project.shots()?.iter().all(|other| other.name != name), taken());
            project.rename_shot(project.shot_named(shot)?.id, name)
        }
        None => {
            ensure!(project.characters()?.iter().all(|other| other.name != name), taken());
            project.rename_character(project.character_named(character)?.id, name)
        }
    })
}

/// Removes a shot, a character, or with both named that character from that shot.
pub fn remove(project: &Project, shot: Option<&str>, character: Option<&str>) -> Result<()> {
    project.write(|| {
        let shot = shot.map(|name| project.shot_named(name)).transpose()?;
        let touched = match (shot, character.map(|name| project.character_named(Some(name))).transpose()?) {
            (Some(shot), row) => {
                if let Some(row) = &row {
                    let is_in = project.cast(shot.id)?.contains(&row.id);
                    ensure!(is_in, UsageError::new(format!("{} is not in {}", row.name, shot.name)));
                }
                project.remove_from_shot(&shot, row.map(|row| row.id)).map(|()| vec![shot])?
            }
            (None, Some(row)) => {
                project.shots_of(row.id).and_then(|shots| project.remove_character(&row).map(|()| shots))?
            }
            (None, None) => bail!(UsageError::new("name a --shot, a --character, or both")),
        };
        let mut left = project.shots()?.into_iter().filter(|shot| touched.iter().any(|other| other.id == shot.id));
        left.try_for_each(|shot| reschedule_shot(project, shot.id))
    })
}
