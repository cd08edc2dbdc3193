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

/// Whether `path` is the database of the project in `folder`, has a name that starts as the database's does (like
/// SQLite's files beside it), or is in one of the project's own subfolders other than the cache. The path need not
/// exist yet.
pub fn is_reserved(folder: &Path, path: &Path) -> bool {
    let Some(path) = resolve_links(path) else { return false };
    let Some(folder) = resolve_links(folder) else { return false };
    let Ok(relative) = path.strip_prefix(folder) else { return false };
    let Some(first_component) = relative.iter().next() else { return false };
    let name = first_component.to_string_lossy();
    let reserved_folders = [CAPTURES_FOLDER, BACKUPS_FOLDER, SOUND_FOLDER, LOCKS_FOLDER];
    name.starts_with(DATABASE) || reserved_folders.contains(&name.as_ref())
}

/// Makes a path absolute, and resolves the symbolic links in as much of it as exists.
fn resolve_links(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    path.ancestors().find_map(|ancestor| {
        let resolved = ancestor.canonicalize().ok()?;
        let remainder = path.strip_prefix(ancestor).ok()?;
        Some(resolved.join(remainder))
    })
}

/// The entries of a folder, in no particular order.
///
/// A project's subfolders are made only when they are first needed, so a folder that cannot be read counts as empty.
pub fn folder_entries(folder: &Path) -> impl Iterator<Item = DirEntry> + use<> {
    std::fs::read_dir(folder).into_iter().flatten().filter_map(Result::ok)
}
