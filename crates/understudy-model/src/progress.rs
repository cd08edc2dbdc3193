//! Lets long work report how far it is, and lets another thread watch it and cancel it.

use std::sync::{
    Arc, Mutex, PoisonError,
    atomic::{AtomicBool, AtomicU32, Ordering::Relaxed},
};

/// The error with which work stops once it has been cancelled.
#[derive(Debug, thiserror::Error)]
#[error("cancelled")]
pub struct Cancelled;

/// A progress report and a cancel token in one. Clones share their state.
///
/// Every method with which the work reports fails after cancellation, so the work stops by passing that error on.
#[derive(Clone, Default)]
pub struct Progress {
    state: Arc<State>,
}

#[derive(Default)]
struct State {
    stage_name: Mutex<String>,
    thousandths_done: AtomicU32,
    is_cancelled: AtomicBool,
}

impl Progress {
    /// Begins a stage of the work, with nothing of it done. The user sees its name.
    pub fn begin_stage(&self, name: impl Into<String>) -> Result<(), Cancelled> {
        *self.state.stage_name.lock().unwrap_or_else(PoisonError::into_inner) = name.into();
        self.set_done(0, 1)
    }

    /// Reports that `done` of the current stage's `total` steps are finished.
    #[inline]
    pub fn set_done(&self, done: usize, total: usize) -> Result<(), Cancelled> {
        let thousandths = 1000 * done.min(total) / total.max(1);
        self.state.thousandths_done.store(thousandths as u32, Relaxed);
        self.check_cancelled()
    }

    /// Fails if the work has been cancelled.
    #[inline]
    pub fn check_cancelled(&self) -> Result<(), Cancelled> {
        if self.state.is_cancelled.load(Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    /// Asks the work to stop at its next report.
    pub fn cancel(&self) {
        self.state.is_cancelled.store(true, Relaxed);
    }

    /// The current stage's name and how much of it is done, from 0 to 1.
    pub fn current(&self) -> (String, f32) {
        let stage_name = self.state.stage_name.lock().unwrap_or_else(PoisonError::into_inner).clone();
        (stage_name, self.state.thousandths_done.load(Relaxed) as f32 / 1000.0)
    }
}
