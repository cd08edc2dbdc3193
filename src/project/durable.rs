//! Writes files so that a crash or a power cut leaves either the whole file or none of it.
//!
//! The method is the usual one: write a *draft* (a hidden temporary file in the same folder), sync it, rename it to
//! its final name, and then sync the folder so that the new name is on disk too.

use std::{
    fs::{File, Permissions},
    io::{self, Write},
    os::unix::fs::PermissionsExt,
    path::Path,
};

use tempfile::NamedTempFile;

/// The name of every draft starts with this, so that drafts left by a crash can be recognised.
pub const DRAFT_PREFIX: &str = ".draft-";
/// The permissions of any new file, before the umask. A temporary file would otherwise be private to its owner.
const ORDINARY_FILE_MODE: u32 = 0o666;

/// Writes a new file durably. Fails if `path` exists.
pub fn write_new_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut draft = draft_beside(path)?;
    draft.as_file_mut().write_all(bytes)?;
    sync_and_rename(draft, path)
}

/// Writes a file durably, in place of any that is at `path`.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut draft = draft_beside(path)?;
    draft.as_file_mut().write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    sync_folder(parent_folder(path))
}

/// Removes the drafts that a crash left in a folder. One that cannot be removed is left: nothing reads it.
pub fn remove_drafts(folder: &Path) {
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(DRAFT_PREFIX) {
            std::fs::remove_file(entry.path()).ok();
        }
    }
}

/// Creates an empty draft in the folder that will hold `path`. The draft is deleted if it is dropped.
pub fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new()
        .prefix(DRAFT_PREFIX)
        .permissions(Permissions::from_mode(ORDINARY_FILE_MODE))
        .tempfile_in(parent_folder(path))
}

/// Syncs a draft, renames it to `path` and syncs the folder. Fails if `path` exists.
pub fn sync_and_rename(draft: NamedTempFile, path: &Path) -> io::Result<()> {
    draft.as_file().sync_all()?;
    draft.persist_noclobber(path)?;
    sync_folder(parent_folder(path))
}

/// Creates a folder, and syncs its parent so that the folder survives a power cut.
pub fn create_folder(folder: &Path) -> io::Result<()> {
    std::fs::create_dir_all(folder)?;
    sync_folder(parent_folder(folder))
}

/// Flushes a folder's list of names to disk.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

/// The folder that holds `path`. The root of the file system counts as its own parent.
fn parent_folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}
