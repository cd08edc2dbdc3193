//! Keeps a DMX interface connected on a thread of its own, and says whether it has the levels that were asked for.
//!
//! After the levels it asks the interface a question, and the reply confirms them. Some compatible interfaces never
//! reply, so their levels count as set once they have been written.

use std::{
    io::{self, Read, Write},
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread::JoinHandle,
    time::{Duration, Instant},
};

use serialport::{ClearBuffer, SerialPort};

use super::protocol::{Levels, ReplyReader, levels_message, parameters_request};
use crate::serial::{is_transient, open_port};

/// The levels are sent again this often. That restores them after a reset, and finds out if the interface has gone.
const REPEAT_INTERVAL: Duration = Duration::from_millis(500);
/// How long a write or a reply may take. An interface that honours the port's speed needs 90 ms for a packet.
const REPLY_TIMEOUT: Duration = Duration::from_secs(1);
const READ_BUFFER_BYTES: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub enum DmxState {
    /// The latest levels are on their way.
    Changing,
    /// The interface has had the latest levels since this moment. If it never replies, they are not `is_confirmed`.
    Steady { since: Instant, is_confirmed: bool },
    /// The interface cannot be reached, for the reason given. The thread keeps trying.
    Fault(String),
}

/// What the program wants, and how far the thread has got with it.
struct Shared {
    levels: Levels,
    state: DmxState,
}

#[derive(Clone)]
struct SharedState(Arc<Mutex<Shared>>);

impl SharedState {
    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The program's handle on an interface. It waits only when it is dropped, for the latest levels to be sent.
pub struct DmxLink {
    port: String,
    shared: SharedState,
    /// Wakes the thread. This and `thread` are `None` only while the link is dropped.
    wake: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl DmxLink {
    /// Starts connecting and setting `levels`, and returns at once.
    pub fn open(port: String, levels: Levels) -> Self {
        let shared = SharedState(Arc::new(Mutex::new(Shared { levels, state: DmxState::Changing })));
        let (wake, wakings) = mpsc::channel();
        let worker = Worker { port: port.clone(), shared: shared.clone(), connection: None };
        let thread = std::thread::spawn(move || worker.run(&wakings));
        Self { port, shared, wake: Some(wake), thread: Some(thread) }
    }

    pub fn port(&self) -> &str {
        &self.port
    }

    /// Asks for these levels. If they are the present ones, nothing changes.
    pub fn set_levels(&self, levels: Levels) {
        let mut shared = self.shared.lock();
        if shared.levels != levels {
            *shared = Shared { levels, state: DmxState::Changing };
            if let Some(wake) = &self.wake {
                // The thread keeps receiving for as long as this sender exists.
                wake.send(()).ok();
            }
        }
    }

    pub fn state(&self) -> DmxState {
        self.shared.lock().state.clone()
    }
}

impl Drop for DmxLink {
    fn drop(&mut self) {
        self.wake = None;
        if let Some(thread) = self.thread.take() {
            // If the thread panicked, it has already printed why.
            thread.join().ok();
        }
    }
}

struct Connection {
    stream: Box<dyn SerialPort>,
    /// Whether the interface replies to questions. It is `None` until it has been asked one.
    replies: Option<bool>,
}

struct Worker {
    port: String,
    shared: SharedState,
    connection: Option<Connection>,
}

impl Worker {
    /// Works until the channel is closed and empty.
    fn run(mut self, wakings: &Receiver<()>) {
        loop {
            let levels = self.shared.lock().levels.clone();
            let outcome = self.send(&levels);
            self.report(&levels, outcome);
            if wakings.recv_timeout(REPEAT_INTERVAL) == Err(RecvTimeoutError::Disconnected) {
                return;
            }
        }
    }

    /// Connects if need be, and sends the levels. Returns whether the interface confirmed them.
    fn send(&mut self, levels: &Levels) -> Result<bool, String> {
        let mut connection = match self.connection.take() {
            Some(connection) => connection,
            None => Connection { stream: open_port(&self.port, REPLY_TIMEOUT)?, replies: None },
        };
        let is_confirmed = connection.send(levels).map_err(|_| format!("{} was unplugged", self.port))?;
        let has_fallen_silent = !is_confirmed && connection.replies == Some(true);
        self.connection = Some(connection);
        if has_fallen_silent { Err(format!("{} has stopped answering", self.port)) } else { Ok(is_confirmed) }
    }

    fn report(&self, sent: &Levels, outcome: Result<bool, String>) {
        let mut shared = self.shared.lock();
        match outcome {
            Err(reason) => shared.state = DmxState::Fault(reason),
            Ok(is_confirmed) if shared.levels == *sent && !matches!(shared.state, DmxState::Steady { .. }) => {
                shared.state = DmxState::Steady { since: Instant::now(), is_confirmed };
            }
            Ok(_) => {}
        }
    }
}

impl Connection {
    /// Returns whether the interface replied. One that did not reply the first time is not asked again.
    fn send(&mut self, levels: &Levels) -> io::Result<bool> {
        // A late reply to an earlier question must not confirm these levels.
        self.stream.clear(ClearBuffer::Input)?;
        self.stream.write_all(&levels_message(levels))?;
        if self.replies == Some(false) {
            return Ok(false);
        }
        self.stream.write_all(&parameters_request())?;
        let has_replied = self.await_reply()?;
        self.replies.get_or_insert(has_replied);
        Ok(has_replied)
    }

    fn await_reply(&mut self) -> io::Result<bool> {
        let asked_at = Instant::now();
        let mut reader = ReplyReader::default();
        let mut buffer = [0; READ_BUFFER_BYTES];
        while asked_at.elapsed() < REPLY_TIMEOUT {
            match self.stream.read(&mut buffer) {
                Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Ok(length) if reader.count_replies(&buffer[..length]) > 0 => return Ok(true),
                Err(error) if !is_transient(&error) => return Err(error),
                _ => {}
            }
        }
        Ok(false)
    }
}
