//! Runs a session on a thread of its own, so that a window never waits for a disk or a picture.

use std::{
    path::PathBuf,
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread::JoinHandle,
    time::{Duration, Instant},
};

use super::{Command, Session, Setup, Snapshot};
use crate::{advice::describe, project::Project};

const TICK: Duration = Duration::from_millis(6);

/// Nothing while the session opens; then its state, or why it would not open.
type Latest = Option<Result<Arc<Snapshot>, String>>;

pub struct Runner {
    commands: Option<Sender<(Command, Instant)>>,
    latest: Arc<Mutex<Latest>>,
    thread: Option<JoinHandle<()>>,
}

impl Runner {
    /// `wake` is called whenever there is a new snapshot.
    pub fn start(folder: PathBuf, setup: Setup, wake: impl Fn() + Send + 'static) -> Self {
        let ((commands, inbox), latest) = (mpsc::channel(), Arc::<Mutex<Latest>>::default());
        let shared = Arc::clone(&latest);
        let thread = std::thread::spawn(move || {
            let publish = |state| {
                *shared.lock().unwrap_or_else(PoisonError::into_inner) = Some(state);
                wake();
            };
            match Project::open(&folder).and_then(|project| Session::open(project, &setup)) {
                Ok(session) => serve(session, &inbox, |snapshot| publish(Ok(Arc::new(snapshot)))),
                Err(error) => publish(Err(describe(error, setup.advisor))),
            }
        });
        Self { commands: Some(commands), latest, thread: Some(thread) }
    }

    pub fn send(&self, command: Command) {
        if let Some(commands) = &self.commands {
            commands.send((command, Instant::now())).ok();
        }
    }

    pub fn latest(&self) -> Latest {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

fn serve(mut session: Session, inbox: &Receiver<(Command, Instant)>, publish: impl Fn(Snapshot)) {
    loop {
        if session.tick() {
            publish(session.snapshot());
        }
        match inbox.recv_timeout(TICK) {
            Ok(first) => {
                [first].into_iter().chain(inbox.try_iter()).for_each(|(command, at)| session.command_at(command, at))
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return session.finish(),
        }
    }
}

impl Session {
    /// Ends the shoot, once a picture that is on its way has landed.
    pub fn finish(&mut self) {
        self.abandon().ok();
        while self.is_busy() {
            std::thread::sleep(TICK);
            self.tick();
        }
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        self.commands = None;
        self.thread.take().map(JoinHandle::join);
    }
}
