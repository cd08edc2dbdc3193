//! Turns the names of shots and characters into parts of file names, so that no two of them get the same one.
//!
//! Two names can give one file name if they differ only in case, which some disks ignore, or in characters that a
//! file's name cannot hold. The older of the two then keeps the plain name, and the newer has its ID added. The whole
//! project is considered, so a name does not depend on what else is exported with it.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use understudy_model::text::safe_file_name;

use crate::project::{CharacterId, Project, ShotId};

/// The start of the names of each shot's files.
pub fn shot_stems(project: &Project) -> Result<HashMap<ShotId, String>> {
    let shots = project.shots()?;
    let stems = distinct_stems(shots.iter().map(|shot| (shot.id.0, shot.name.as_str())).collect());
    Ok(stems.into_iter().map(|(id, stem)| (ShotId(id), stem)).collect())
}

/// The name of a folder for each character's files.
pub fn character_stems(project: &Project) -> Result<HashMap<CharacterId, String>> {
    let characters = project.characters()?;
    let stems = distinct_stems(characters.iter().map(|character| (character.id.0, character.name.as_str())).collect());
    Ok(stems.into_iter().map(|(id, stem)| (CharacterId(id), stem)).collect())
}

/// Takes IDs with their names, and returns the IDs with their stems.
fn distinct_stems(mut names: Vec<(i64, &str)>) -> Vec<(i64, String)> {
    names.sort();
    let mut taken = HashSet::new();
    // Plain names are given out first, so that a name with an ID added cannot take one that is another's own.
    let (mut stems, clashing): (Vec<_>, Vec<_>) = names
        .into_iter()
        .map(|(id, name)| (id, safe_file_name(name)))
        .partition(|(_, stem)| taken.insert(stem.to_lowercase()));
    for (id, mut stem) in clashing {
        while !taken.insert(stem.to_lowercase()) {
            stem = format!("{stem}-{id}");
        }
        stems.push((id, stem));
    }
    stems
}
