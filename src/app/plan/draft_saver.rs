//! Saves a character's draft of a plan on a thread of its own, so that no edit waits for the disk.
//!
//! Drafts are written in the order in which they were given. Dropping the saver waits for the last one.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError, mpsc},
    thread::JoinHandle,
};

use anyhow::Result;

use crate::{
    app::advice::error_sentence,
    project::{CharacterId, Project},
    workflow::plan::Draft,
};

struct Saving {
    draft: Draft,
    /// The draft that stands for the stored plan, unchanged.
    stored: Draft,
}

pub struct DraftSaver {
    /// These two are present until the saver is dropped.
    sender: Option<mpsc::Sender<Saving>>,
    thread: Option<JoinHandle<()>>,
    error: Arc<Mutex<Option<String>>>,
}

impl DraftSaver {
    /// `folder` is the project's.
    pub fn new(folder: PathBuf, character: CharacterId) -> Self {
        let (sender, receiver) = mpsc::channel();
        let error = Arc::new(Mutex::new(None));
        let shared_error = Arc::clone(&error);
        let thread = std::thread::spawn(move || {
            while let Ok(oldest) = receiver.recv() {
                let latest = receiver.try_iter().last().unwrap_or(oldest);
                let failure = write(&folder, character, &latest).err().map(error_sentence);
                *shared_error.lock().unwrap_or_else(PoisonError::into_inner) = failure;
            }
        });
        Self { sender: Some(sender), thread: Some(thread), error }
    }

    pub fn save(&self, draft: Draft, stored: Draft) {
        if let Some(sender) = &self.sender {
            // Sending fails only if the thread has panicked, which it has reported.
            sender.send(Saving { draft, stored }).ok();
        }
    }

    /// Why the latest draft was not saved, as a sentence for the user.
    pub fn error(&self) -> Option<String> {
        self.error.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Drop for DraftSaver {
    fn drop(&mut self) {
        self.sender = None;
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}

fn write(folder: &Path, character: CharacterId, saving: &Saving) -> Result<()> {
    saving.draft.save(&Project::open(folder)?, character, &saving.stored)
}
