//! Runs a shooting session on a thread of its own, so that a window never waits for a disk or a picture.
//!
//! Commands go in through a channel. What comes out is the latest snapshot; older ones are overwritten.

use std::{
    path::PathBuf,
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread::JoinHandle,
    time::{Duration, Instant},
};

use super::{command::Command, session::Session, setup::SessionSetup, snapshot::Snapshot};
use crate::{advice::describe, project::Project};

/// The longest wait for a command between ticks. It is well under a frame of live view or playback.
const TICK_INTERVAL: Duration = Duration::from_millis(6);
/// No event tells of a disk that has been filled or freed, so the standing warnings are looked at this often.
const WARNING_INTERVAL: Duration = Duration::from_secs(1);

/// Nothing while the session opens; then its state, or why it would not open.
type LatestState = Option<Result<Arc<Snapshot>, String>>;

struct TimedCommand {
    command: Command,
    /// The session detects a double press by this time, however long the command was queued.
    sent_at: Instant,
}

/// The handle of the session's thread. Dropping it ends the session, and waits for a picture that is on its way.
pub struct SessionThread {
    /// This and `thread` are `None` only while the handle is being dropped.
    commands: Option<Sender<TimedCommand>>,
    latest: Arc<Mutex<LatestState>>,
    thread: Option<JoinHandle<()>>,
}

impl SessionThread {
    /// Opens the project in `folder` and a session on it. `wake` is called whenever there is a new state to show.
    pub fn start(folder: PathBuf, setup: SessionSetup, wake: impl Fn() + Send + 'static) -> Self {
        let (commands, inbox) = mpsc::channel();
        let latest = Arc::<Mutex<LatestState>>::default();
        let published = Arc::clone(&latest);
        let thread = std::thread::spawn(move || {
            let publish = |state| {
                *published.lock().unwrap_or_else(PoisonError::into_inner) = Some(state);
                wake();
            };
            match Project::open(&folder).and_then(|project| Session::open(project, &setup)) {
                Ok(mut session) => {
                    session.ask_about_body();
                    run_session(session, &inbox, |snapshot| publish(Ok(Arc::new(snapshot))));
                }
                Err(error) => publish(Err(describe(error, setup.advisor))),
            }
        });
        Self { commands: Some(commands), latest, thread: Some(thread) }
    }

    pub fn send(&self, command: Command) {
        if let Some(commands) = &self.commands {
            // If the session would not open, nobody receives this, and `latest` says why.
            commands.send(TimedCommand { command, sent_at: Instant::now() }).ok();
        }
    }

    pub fn latest(&self) -> LatestState {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Drop for SessionThread {
    fn drop(&mut self) {
        // Closing the channel is what tells the thread to finish.
        self.commands = None;
        if let Some(thread) = self.thread.take() {
            // A panic on that thread has been printed already.
            thread.join().ok();
        }
    }
}

/// Ticks the session and gives it commands, until the channel is closed.
fn run_session(mut session: Session, inbox: &Receiver<TimedCommand>, publish: impl Fn(Snapshot)) {
    let mut warnings = Vec::new();
    let mut warnings_read_at = Instant::now();
    loop {
        let mut has_changed = session.tick();
        if warnings_read_at.elapsed() > WARNING_INTERVAL {
            warnings_read_at = Instant::now();
            has_changed |= session.warnings() != warnings;
        }
        if has_changed {
            let snapshot = session.snapshot();
            warnings.clone_from(&snapshot.warnings);
            publish(snapshot);
        }
        match inbox.recv_timeout(TICK_INTERVAL) {
            Ok(first) => {
                for TimedCommand { command, sent_at } in std::iter::once(first).chain(inbox.try_iter()) {
                    session.command_at(command, sent_at);
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return session.finish(),
        }
    }
}
