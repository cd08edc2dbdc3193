//! Keeps a project's *mirror*, its second copy, up to date while it is being shot.
//!
//! All the copying is done by a thread that the session never waits for, except briefly when it ends. So a mirror that
//! is missing, full or hung is only a warning. The thread reads the choice of mirror afresh for each pass.

use std::{
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use understudy_model::Progress;

use super::feedback::Feedback;
use crate::project::{Mirror, MirrorChoice, Project, Thoroughness};

/// With no news from the session, the thread looks this often for changes by other programs, and for a disk that is
/// back.
const RETRY_INTERVAL: Duration = Duration::from_secs(3);
/// After copying the database whole, the thread lets this many times as long pass before it does so again. Meanwhile
/// the takes' records in the mirror hold the edits.
const DATABASE_REST_FACTOR: u32 = 20;
/// A mirror that has made no progress for this long is reported. A large RAW file or a sleeping disk takes less.
const STALL_LIMIT: Duration = Duration::from_secs(30);
/// At the end of a shoot, the mirror gets this long to catch up. That is enough for the last frames and the database.
const FINISH_LIMIT: Duration = Duration::from_secs(5);
const FINISH_POLL_INTERVAL: Duration = Duration::from_millis(2);

enum Request {
    CatchUp,
    /// Catch up wholly, and then end.
    Finish,
}

/// What the thread has to tell the session.
#[derive(Default)]
struct Status {
    /// Why the latest pass failed.
    fault: Option<String>,
    notes: Vec<String>,
    /// While a pass is under way, its progress as it was last seen to change, and when that was.
    last_advance: Option<((String, f32), Instant)>,
    has_ended: bool,
}

#[derive(Clone, Default)]
struct Shared {
    status: Arc<Mutex<Status>>,
    progress: Progress,
}

impl Shared {
    fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The session's end of the thread. Dropping it stops the thread as soon as its disk lets it.
pub struct Mirroring {
    requests: Sender<Request>,
    shared: Shared,
    /// The count of the session's own changes to the database, when the thread was last told of them.
    change_count: u64,
    warning: Option<String>,
}

impl Mirroring {
    pub fn start(project: &Project) -> Self {
        let (requests, inbox) = mpsc::channel();
        let shared = Shared::default();
        let copier = Copier {
            project_folder: project.folder().to_owned(),
            shared: shared.clone(),
            mirror: None,
            next_database_copy: Instant::now(),
        };
        std::thread::spawn(move || copier.run(&inbox));
        Self { requests, shared, change_count: project.change_count(), warning: None }
    }

    /// What is wrong with the mirror, for as long as it is.
    pub fn warning(&self) -> Option<String> {
        self.warning.clone()
    }

    /// Tells the thread of any change that the session has made, and passes on what the thread has to say.
    pub fn follow(&mut self, project: &Project, feedback: &mut Feedback) {
        if project.change_count() != self.change_count {
            self.change_count = project.change_count();
            // Sending fails only once the thread has ended.
            self.requests.send(Request::CatchUp).ok();
        }
        let warning = self.read_status(feedback);
        if warning != self.warning {
            self.warning = warning;
            feedback.mark_changed();
        }
    }

    /// Shows the thread's notes, and returns the warning that stands.
    fn read_status(&self, feedback: &mut Feedback) -> Option<String> {
        let mut status = self.shared.status();
        for note in std::mem::take(&mut status.notes) {
            feedback.warn(note);
        }
        if let Some((seen, seen_at)) = &mut status.last_advance {
            let progress = self.shared.progress.current();
            if progress != *seen {
                *seen = progress;
                *seen_at = Instant::now();
            } else if seen_at.elapsed() > STALL_LIMIT {
                return Some("The mirror's disk is not answering. It will be caught up when it does.".to_owned());
            }
        }
        status.fault.clone()
    }

    /// Gives the mirror a short while to catch up, and warns if it has not.
    pub fn finish(&mut self, feedback: &mut Feedback) {
        self.requests.send(Request::Finish).ok();
        let start = Instant::now();
        while !self.shared.status().has_ended && start.elapsed() < FINISH_LIMIT {
            std::thread::sleep(FINISH_POLL_INTERVAL);
        }
        let fault = self.read_status(feedback);
        if !self.shared.status().has_ended {
            feedback.warn("The mirror is not up to date yet. The next shoot will catch it up.".to_owned());
        } else if let Some(fault) = fault.filter(|fault| self.warning.as_ref() != Some(fault)) {
            feedback.warn(fault);
        }
    }
}

impl Drop for Mirroring {
    fn drop(&mut self) {
        self.shared.progress.cancel();
    }
}

/// The thread's own state.
struct Copier {
    project_folder: PathBuf,
    shared: Shared,
    mirror: Option<Mirror>,
    next_database_copy: Instant,
}

impl Copier {
    fn run(mut self, inbox: &Receiver<Request>) {
        self.pass(false);
        loop {
            let first = match inbox.recv_timeout(RETRY_INTERVAL) {
                Ok(request) => request,
                Err(RecvTimeoutError::Timeout) => Request::CatchUp,
                Err(RecvTimeoutError::Disconnected) => return,
            };
            let is_last =
                std::iter::once(first).chain(inbox.try_iter()).any(|request| matches!(request, Request::Finish));
            self.pass(is_last);
            if is_last {
                self.shared.status().has_ended = true;
                return;
            }
        }
    }

    fn pass(&mut self, is_last: bool) {
        self.shared.status().last_advance = Some((self.shared.progress.current(), Instant::now()));
        let outcome = self.catch_up(is_last);
        let mut status = self.shared.status();
        status.last_advance = None;
        status.fault = outcome.as_ref().err().map(|error| format!("{error:#}. It will be caught up later."));
        status.notes.extend(outcome.unwrap_or_default());
    }

    /// Returns notes for the user.
    fn catch_up(&mut self, is_last: bool) -> Result<Vec<String>> {
        let choice = MirrorChoice::load(&self.project_folder).context("The mirror is not up to date")?;
        let Some(folder) = choice.folder else { return Ok(Vec::new()) };
        let start = Instant::now();
        let may_copy_database = is_last || start >= self.next_database_copy;
        let progress = self.shared.progress.clone();
        let outcome = self.mirror_in(&folder).catch_up(Thoroughness::Quick, may_copy_database, &progress);
        let pass = outcome.with_context(|| format!("The mirror {} is not up to date", folder.display()))?;
        if let Some(time_taken) = pass.database_copy_time {
            self.next_database_copy = Instant::now() + time_taken * DATABASE_REST_FACTOR;
        }
        Ok(pass.notes)
    }

    fn mirror_in(&mut self, folder: &Path) -> &mut Mirror {
        self.mirror.take_if(|mirror| mirror.folder() != folder);
        self.mirror.get_or_insert_with(|| Mirror::new(&self.project_folder, folder))
    }
}
