//! Progress and cancellation for long work.

use std::sync::{
    Arc, Mutex, PoisonError,
    atomic::{AtomicBool, AtomicU32, Ordering::Relaxed},
};

#[derive(Debug, thiserror::Error)]
#[error("cancelled")]
pub struct Cancelled;

/// Shared between the work, which reports, and whoever watches and may cancel it.
#[derive(Clone, Default)]
pub struct Progress(Arc<State>);

#[derive(Default)]
struct State {
    stage: Mutex<String>,
    thousandths: AtomicU32,
    cancelled: AtomicBool,
}

impl Progress {
    pub fn stage(&self, name: impl Into<String>) -> Result<(), Cancelled> {
        *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner) = name.into();
        self.advance(0, 1)
    }

    pub fn advance(&self, done: usize, total: usize) -> Result<(), Cancelled> {
        self.0.thousandths.store((1000 * done.min(total) / total.max(1)) as u32, Relaxed);
        self.check()
    }

    pub fn check(&self) -> Result<(), Cancelled> {
        if self.0.cancelled.load(Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// The stage's name and how much of it is done, from 0 to 1.
    pub fn current(&self) -> (String, f32) {
        let stage = self.0.stage.lock().unwrap_or_else(PoisonError::into_inner).clone();
        (stage, self.0.thousandths.load(Relaxed) as f32 / 1000.0)
    }
}
