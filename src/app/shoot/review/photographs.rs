//! The photographs that are on show or about to be, which a worker thread reads from their reduced copies.
//!
//! At each repaint the screen says which it wants, the most urgent first. Only a few are asked of the worker at a time,
//! so that a jump to another frame does not wait behind pictures that are no longer wanted.

use std::{
    collections::{HashMap, HashSet},
    path::PathBuf,
    sync::mpsc::{self, Receiver, Sender},
};

use anyhow::Result;
use egui::{Context, TextureHandle};
use understudy_pictures::Flip;

use crate::{
    app::{
        advice::error_sentence,
        canvas::{cache_key, load_texture},
        job_threads::{self, Priority},
    },
    project::{Capture, Project},
    shoot::load_proxy,
};

/// With more than this many, at about 3 MB each, those that are not wanted are dropped.
const MAX_KEPT: usize = 64;
/// This many keep the worker busy from one repaint to the next, even in a window that is drawn slowly.
const MAX_UNANSWERED: usize = 6;

/// An error is a sentence.
pub type Photograph = Result<TextureHandle, String>;

pub struct Photographs {
    kept: HashMap<u64, Photograph>,
    unanswered: HashSet<u64>,
    requests: Sender<(Capture, Flip)>,
    answers: Receiver<(u64, Photograph)>,
}

fn key_of(capture: &Capture, flip: Flip) -> u64 {
    cache_key((&capture.picture.path, capture.exposure.orientation, flip))
}

impl Photographs {
    /// Starts the worker for the project in `folder`. It ends when this is dropped.
    pub fn new(ctx: &Context, folder: PathBuf) -> Self {
        let (requests, inbox) = mpsc::channel::<(Capture, Flip)>();
        let (outbox, answers) = mpsc::channel();
        let ctx = ctx.clone();
        job_threads::spawn(Priority::Prompt, move || {
            let mut project = None;
            for (capture, flip) in inbox {
                let mut load = || -> Result<TextureHandle> {
                    let opened = project.take().map_or_else(|| Project::open(&folder), Ok)?;
                    Ok(load_texture(&ctx, &load_proxy(project.insert(opened), &capture, flip)?))
                };
                // Sending fails only once the screen is closed.
                outbox.send((key_of(&capture, flip), load().map_err(error_sentence))).ok();
                ctx.request_repaint();
            }
        });
        Self { kept: HashMap::new(), unanswered: HashSet::new(), requests, answers }
    }

    /// Takes in what the worker has read since the last repaint.
    pub fn collect(&mut self) {
        for (key, photograph) in self.answers.try_iter() {
            self.unanswered.remove(&key);
            self.kept.insert(key, photograph);
        }
    }

    /// It is `None` until it has been read.
    pub fn get(&self, capture: &Capture, flip: Flip) -> Option<&Photograph> {
        self.kept.get(&key_of(capture, flip))
    }

    /// Asks for the first few of these that are missing, and drops others if there are too many.
    pub fn want(&mut self, wanted: &[&Capture], flip: Flip) {
        for &capture in wanted {
            let key = key_of(capture, flip);
            if self.unanswered.len() < MAX_UNANSWERED && !self.kept.contains_key(&key) && self.unanswered.insert(key) {
                self.requests.send((capture.clone(), flip)).ok();
            }
        }
        if self.kept.len() > MAX_KEPT {
            let keys: HashSet<u64> = wanted.iter().map(|capture| key_of(capture, flip)).collect();
            self.kept.retain(|key, _| keys.contains(key));
        }
    }

    /// Has those that could not be read tried again.
    pub fn forget_failures(&mut self) {
        self.kept.retain(|_, photograph| photograph.is_ok());
    }
}
