//! Writes a mapping for the user to fill in, when few of an import's curves match the rig's shapes.
//!
//! The file lists every curve and every shape. It goes beside the project's folder, so that a failed import leaves no
//! project, or else beside the curves. No file is ever replaced.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use understudy_import::{Mapping, few_names_match, full_mapping, read_curves};
use understudy_model::{Character, Curves, text::safe_file_name};

use crate::{
    export::{Format, write_bytes},
    workflow::import::request::ImportRequest,
};

/// Writes the mapping if the request has none and needs one. Returns a clause that says where it is, or why it could
/// not be written. `name` is the character's, and `folder` the project's.
pub fn offer_blank_mapping(
    character: &Character,
    name: &str,
    folder: &Path,
    request: &ImportRequest,
) -> Option<String> {
    if request.mapping.is_some() {
        return None;
    }
    let rig = &character.rig;
    let read = |path: &PathBuf| read_curves(path, request.rates, &mut Vec::new()).ok();
    let recordings: Vec<Curves> = request.curves.iter().filter_map(read).collect();
    if !recordings.iter().any(|recording| few_names_match(rig, recording)) {
        return None;
    }
    let text = full_mapping(rig, &recordings, &Mapping::default()).to_csv();
    let write_beside = |path: &Path| write_under_unused_name(path.parent().unwrap_or(path), name, &text);
    Some(match write_beside(folder).or_else(|_| write_beside(&request.curves[0])) {
        Ok(path) => format!("every curve and shape is listed in {}, to be filled in", path.display()),
        Err(error) => format!("a list of them to fill in could not be written ({error:#})"),
    })
}

/// Writes `NAME-mapping.csv`, or `NAME-mapping-2.csv` and so on. A file that already holds this text is used again.
fn write_under_unused_name(folder: &Path, name: &str, text: &str) -> Result<PathBuf> {
    ensure!(Path::new(".").join(folder).is_dir(), "there is no folder {}", folder.display());
    let stem = format!("{}-mapping", safe_file_name(name));
    let mut path = folder.join(format!("{stem}.csv"));
    let mut number = 1;
    while path.symlink_metadata().is_ok() {
        if path.is_file() && std::fs::read(&path).is_ok_and(|old| old == text.as_bytes()) {
            return Ok(path);
        }
        number += 1;
        path = folder.join(format!("{stem}-{number}.csv"));
    }
    write_bytes(&path, Format::Mapping, text.as_bytes())?;
    Ok(path)
}
