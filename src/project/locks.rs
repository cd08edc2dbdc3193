//! Keeps two programs from shooting the same take (one attempt at photographing a shot) at once.
//!
//! The lock is the operating system's advisory lock on `locks/take-ID`, so it is released even if the program crashes.

use std::{
    fs::{File, TryLockError},
    path::Path,
};

use anyhow::{Result, ensure};

use super::{database::Project, durable::remove_drafts, paths::LOCKS_FOLDER, takes::Take};

/// The sole right to shoot a take. It ends when this value is dropped or the program exits.
pub struct TakeLock(#[expect(dead_code, reason = "the open file is the lock")] File);

impl Project {
    /// Locks a take, and clears its folder of half-written files. Fails at once if another program holds the lock.
    pub fn lock_take(&self, take: &Take) -> Result<TakeLock> {
        let path = self.create_folders_for(&format!("{LOCKS_FOLDER}/take-{}", take.id.0))?;
        let file = File::create(path)?;
        ensure!(
            file.try_lock().is_ok(),
            "another program is shooting this take; close it there, or choose another shot"
        );
        // Only the holder of the lock writes in the take's folder, so any temporary file there was left by a crash.
        remove_drafts(&self.resolve_path(&take.folder)?);
        Ok(TakeLock(file))
    }
}

/// Whether any program is shooting a take of the project in `folder`.
pub(super) fn is_being_shot(folder: &Path) -> bool {
    let is_locked =
        |path: &Path| File::open(path).is_ok_and(|file| matches!(file.try_lock(), Err(TryLockError::WouldBlock)));
    let locks = std::fs::read_dir(folder.join(LOCKS_FOLDER)).into_iter().flatten().flatten();
    locks.filter(|lock| lock.file_name().to_string_lossy().starts_with("take-")).any(|lock| is_locked(&lock.path()))
}
