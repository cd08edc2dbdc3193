//! A hidden folder that holds an export's files until they are whole.
//!
//! It lies in the folder where the files will end up, so that a rename can move them. The export that is using it keeps
//! a file in it locked. The system releases that lock however the export ends, so a draft folder whose lock is free has
//! been abandoned, and any export may delete it.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

const DRAFT_PREFIX: &str = ".understudy-draft-";
const LOCK_FILE: &str = "lock";

/// Dropping it deletes it with its contents, and also any folders that were made for it and are still empty.
pub struct DraftFolder {
    path: PathBuf,
    lock: Option<File>,
    /// The folders above it that did not exist before, innermost first.
    new_folders: Vec<PathBuf>,
}

impl DraftFolder {
    /// Makes a draft folder in `parent`, and `parent` too if need be.
    pub fn create_in(parent: &Path) -> io::Result<Self> {
        let new_folders = parent.ancestors().take_while(|folder| !folder.exists()).map(Path::to_owned).collect();
        fs::create_dir_all(parent)?;
        // This comes first, because abandoned drafts may be what fills the disk.
        clear_abandoned_drafts(parent);
        loop {
            let folder = tempfile::Builder::new().prefix(DRAFT_PREFIX).tempdir_in(parent)?;
            if let Some(lock) = lock_new_draft(folder.path())? {
                return Ok(Self { path: folder.keep(), lock: Some(lock), new_folders });
            }
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for DraftFolder {
    fn drop(&mut self) {
        // A network drive does not delete a folder in which a file is open.
        self.lock = None;
        // What cannot be deleted now is cleared by a later export.
        fs::remove_dir_all(&self.path).ok();
        for folder in &self.new_folders {
            fs::remove_dir(folder).ok();
        }
    }
}

/// Deletes the draft folders in `parent` that no running export holds. One that cannot be deleted is no error.
pub fn clear_abandoned_drafts(parent: &Path) {
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        let is_draft = entry.file_name().to_string_lossy().starts_with(DRAFT_PREFIX)
            && entry.file_type().is_ok_and(|file_type| file_type.is_dir());
        if is_draft
            && let Ok(lock) = open_lock(&entry.path())
            && lock.try_lock().is_ok()
        {
            fs::remove_dir_all(entry.path()).ok();
            // On a network drive, the folder itself can go only once the lock is closed.
            drop(lock);
            fs::remove_dir(entry.path()).ok();
        }
    }
}

/// Returns `None` if another export has cleared the folder in the moment before it was locked.
fn lock_new_draft(folder: &Path) -> io::Result<Option<File>> {
    let lock = match open_lock(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        opened => opened?,
    };
    // On a disk that has no locks, no other export can get this one either, so the draft is safe without it.
    lock.lock().ok();
    Ok(folder.join(LOCK_FILE).exists().then_some(lock))
}

fn open_lock(folder: &Path) -> io::Result<File> {
    File::options().append(true).create(true).open(folder.join(LOCK_FILE))
}
