//! The names of what a project keeps in its folder, and the rule that a stored path never leads out of that folder.
//!
//! The database stores paths relative to the project's folder, with `/` between their components. A project may have
//! come from someone else, so such a path is checked before it is opened.

use std::{
    fs::DirEntry,
    path::{Component, Path, PathBuf},
};

use anyhow::{Result, ensure};

/// The file name of the SQLite database.
pub const DATABASE: &str = "project.db";
/// Says where the project's mirror is.
pub const MIRROR_CHOICE_FILE: &str = "mirror.json";
/// Holds the camera's files, in a folder `SHOT/take-N/` for each take (one attempt at photographing a shot).
pub const CAPTURES_FOLDER: &str = "captures";
/// Holds dated copies of the database.
pub const BACKUPS_FOLDER: &str = "backups";
/// Holds copies of the shots' sound files.
pub const SOUND_FOLDER: &str = "sound";
/// Holds an empty file for each take, which the program that is shooting the take keeps locked.
pub const LOCKS_FOLDER: &str = "locks";
/// Holds files that can be made again, such as small copies of pictures.
pub const CACHE_FOLDER: &str = "cache";

/// Every subfolder that a project writes in.
const OWN_FOLDERS: &[&str] = &[CAPTURES_FOLDER, BACKUPS_FOLDER, SOUND_FOLDER, LOCKS_FOLDER, CACHE_FOLDER];

/// Joins `relative` to `folder`. Refuses an absolute path, `..`, and any component that is a symbolic link.
pub fn join_inside(folder: &Path, relative: &str) -> Result<PathBuf> {
    let mut path = folder.to_owned();
    for component in Path::new(relative).components() {
        path.push(component);
        let stays_inside = matches!(component, Component::Normal(_)) && !path.is_symlink();
        ensure!(
            stays_inside,
            "the project names {relative}, which leads out of its folder or through a link; it is not followed"
        );
    }
    Ok(path)
}

/// Whether a path is, or lies in, something that the project around it owns, whichever project that is.
///
/// A project owns its subfolders, its database, and any name that starts as the database's does, like SQLite's files
/// beside it. Case is ignored, as it is by some disks. The path need not exist, but must have no links and no `..`.
pub fn belongs_to_a_project(path: &Path) -> bool {
    path.ancestors().any(|ancestor| {
        let name = ancestor.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_reserved =
            name.starts_with(DATABASE) || name == MIRROR_CHOICE_FILE || OWN_FOLDERS.contains(&name.as_str());
        is_reserved && ancestor.parent().is_some_and(is_project_folder)
    })
}

/// A project that has lost its database counts too, because it can be restored.
fn is_project_folder(folder: &Path) -> bool {
    let is_backup = |entry: DirEntry| entry.path().extension().is_some_and(|extension| extension == "db");
    let has_captures = folder.join(CAPTURES_FOLDER).is_dir();
    folder.join(DATABASE).exists() || (has_captures && folder_entries(&folder.join(BACKUPS_FOLDER)).any(is_backup))
}

/// The entries of a folder, in no particular order.
///
/// A project's subfolders are made only when they are first needed, so a folder that cannot be read counts as empty.
pub fn folder_entries(folder: &Path) -> impl Iterator<Item = DirEntry> + use<> {
    std::fs::read_dir(folder).into_iter().flatten().filter_map(Result::ok)
}
