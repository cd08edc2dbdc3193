//! A camera driver that takes the pictures which another program saves in a folder or its subfolders.
//!
//! The folder is polled, and nothing in it is ever changed. A file is taken once it has stopped changing, is whole,
//! and holds a picture that the folder has not held before. The pictures that are there at the start are old.

mod known;
mod listing;
mod releases;
#[cfg(test)]
mod tests;
mod watch;

use std::{
    io,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use self::watch::Watch;
use super::{
    driver::{Driver, PollOutcome},
    error::{CameraError, CameraResult},
    records::{CameraSetting, RemotePath},
};

/// How long a capture waits for the animator to fire the camera in the other program.
const CAPTURE_TIMEOUT: Duration = Duration::from_secs(120);

/// What is known of one folder. It outlasts the driver, so that a picture which was saved while the folder's drive
/// was away is still new when the folder is opened again.
#[derive(Clone, Default)]
pub struct FolderMemory(Arc<Mutex<Watch>>);

pub struct WatchedFolder {
    folder: PathBuf,
    memory: FolderMemory,
}

impl WatchedFolder {
    pub fn open(folder: &Path, memory: &FolderMemory) -> CameraResult<Self> {
        let driver = Self { folder: folder.to_owned(), memory: memory.clone() };
        driver.watch().list(folder).map_err(|error| driver.unreadable(&error))?;
        Ok(driver)
    }

    fn watch(&self) -> MutexGuard<'_, Watch> {
        self.memory.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn unreadable(&self, error: &io::Error) -> CameraError {
        CameraError::Failed(format!("the folder {} cannot be read: {error}", self.folder.display()))
    }
}

impl Driver for WatchedFolder {
    fn name(&self) -> String {
        format!("Folder {}", self.folder.display())
    }

    fn preview(&mut self) -> CameraResult<Vec<u8>> {
        Err(CameraError::Unsupported)
    }

    fn trigger(&mut self, _exposure_time: Duration) -> CameraResult<Duration> {
        Ok(CAPTURE_TIMEOUT)
    }

    fn poll(&mut self, wait: Duration) -> CameraResult<PollOutcome> {
        let outcome = self.watch().next(&self.folder).map_err(|error| self.unreadable(&error))?;
        if outcome.is_none() {
            std::thread::sleep(wait);
        }
        Ok(outcome.unwrap_or(PollOutcome::Nothing))
    }

    /// A folder has no settings, so this only checks that it can still be read.
    fn settings(&mut self) -> CameraResult<Vec<CameraSetting>> {
        std::fs::read_dir(&self.folder).map_err(|error| self.unreadable(&error))?;
        Ok(Vec::new())
    }

    fn set(&mut self, _name: &str, _value: &str) -> CameraResult<()> {
        Err(CameraError::Unsupported)
    }

    fn focus(&mut self, _step: i8) -> CameraResult<()> {
        Err(CameraError::Unsupported)
    }

    /// The files belong to the other program, so they stay.
    fn delete(&mut self, _file: &RemotePath) -> CameraResult<()> {
        Ok(())
    }

    fn is_passive(&self) -> bool {
        true
    }
}
