//! Finds the place to which a user's path really leads, and decides whether a file or a folder may be written there.

use std::{
    io,
    path::{Component, Path, PathBuf},
};

use anyhow::{Context, Error, Result, bail, ensure};
use understudy_model::UsageError;

use super::format::Format;
use crate::project::belongs_to_a_project;

/// A path with more symbolic links than this is taken to go round in a circle. Linux has the same limit.
const MAX_LINKS: usize = 40;

/// Where a file of this format is to be written for `path`. Fails if that would do harm.
pub fn file_target(path: &Path, format: Format) -> Result<PathBuf> {
    let target = unowned_place(path)?;
    // The path as given comes first, because a link to an open pipe leads to no name that could be looked up.
    let Ok(existing) = path.metadata().or_else(|_| target.metadata()) else { return Ok(target) };
    ensure!(!existing.is_dir(), "cannot write {}: it is a folder; name a file", path.display());
    ensure!(existing.is_file(), refusal(path, "is a pipe or a device"));
    let objection = format.objection_to(&target).with_context(|| format!("cannot look at {}", path.display()))?;
    if let Some(objection) = objection {
        bail!(refusal(path, objection));
    }
    ensure!(!existing.permissions().readonly(), refusal(path, "is write-protected"));
    Ok(target)
}

/// Where the folder `path` is, or is to be made. Fails if files must not be written in it.
pub fn folder_target(path: &Path) -> Result<PathBuf> {
    let target = unowned_place(path)?;
    if let Ok(existing) = path.metadata().or_else(|_| target.metadata()) {
        ensure!(existing.is_dir(), refusal(path, "is another kind of file, where this export needs a folder"));
    }
    Ok(target)
}

/// The error for something that is in the way. `objection` is the rest of a sentence that starts with its name.
fn refusal(path: &Path, objection: &str) -> Error {
    let name = path.display();
    UsageError::new(format!("{name} {objection}, and is left as it is; move it away, or export to another place"))
        .into()
}

fn unowned_place(path: &Path) -> Result<PathBuf> {
    let place = resolve(path).with_context(|| format!("cannot write {}", path.display()))?;
    ensure!(
        !belongs_to_a_project(&place),
        UsageError::new(format!("{} is among a project's own files; export to another place", path.display()))
    );
    Ok(place)
}

/// The absolute form of a path, without `..` or symbolic links. Neither the path nor its links' targets need exist.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut resolved = PathBuf::new();
    let mut link_count = 0;
    follow(&mut resolved, &std::path::absolute(path)?, &mut link_count)?;
    Ok(resolved)
}

/// Moves `place` along a path, one component at a time.
fn follow(place: &mut PathBuf, path: &Path, link_count: &mut usize) -> io::Result<()> {
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                place.pop();
            }
            _ => place.push(component),
        }
        if let Ok(link_target) = place.read_link() {
            *link_count += 1;
            if *link_count > MAX_LINKS {
                return Err(io::Error::other("its links go round in a circle"));
            }
            place.pop();
            follow(place, &link_target, link_count)?;
        }
    }
    Ok(())
}
