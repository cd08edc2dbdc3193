//! A cached value that is computed again on a background thread whenever its inputs change.
//!
//! At each repaint a screen passes in a key, which stands for all the inputs, and a `make_job` function. That function
//! is called only when the key is new. It runs on the window's thread, where it can clone whatever the work needs,
//! and returns the job to run in the background.

use anyhow::Result;
use egui::{Context, Ui};
use understudy_model::Progress;

use super::{job_threads::Priority, task::Task};

pub struct BackgroundValue<Key, T> {
    /// The key of the job that was started last. `None` makes the next update start a job, whatever its key.
    key: Option<Key>,
    task: Task<T>,
    /// The latest value. It stays while the next is computed, and if that fails.
    pub value: Option<T>,
}

impl<Key, T> Default for BackgroundValue<Key, T> {
    fn default() -> Self {
        Self { key: None, task: Task::default(), value: None }
    }
}

impl<Key: PartialEq, T: Send + 'static> BackgroundValue<Key, T> {
    /// Starts a job if the key is new, cancelling any that is running. Returns whether a new value has just arrived.
    pub fn update<Job>(&mut self, ctx: &Context, key: Key, make_job: impl FnOnce() -> Job) -> bool
    where
        Job: FnOnce(&Progress) -> Result<T> + Send + 'static,
    {
        self.start_if_new(ctx, key, Priority::Ordinary, make_job);
        self.collect_result()
    }

    /// Like [`Self::update`], but lets a running job finish first. This suits quick jobs whose key changes at every
    /// repaint, as in a drag: if each were cancelled by the next, no value would ever arrive. They go before other jobs.
    pub fn update_when_idle<Job>(&mut self, ctx: &Context, key: Key, make_job: impl FnOnce() -> Job)
    where
        Job: FnOnce(&Progress) -> Result<T> + Send + 'static,
    {
        self.collect_result();
        if !self.task.is_running() {
            self.start_if_new(ctx, key, Priority::Prompt, make_job);
        }
    }

    fn start_if_new<Job>(&mut self, ctx: &Context, key: Key, priority: Priority, make_job: impl FnOnce() -> Job)
    where
        Job: FnOnce(&Progress) -> Result<T> + Send + 'static,
    {
        if self.key.as_ref() != Some(&key) {
            self.key = Some(key);
            self.task.start_with_priority(ctx, priority, make_job());
        }
    }

    /// Keeps the result of a job that has just succeeded, and returns whether there was one.
    fn collect_result(&mut self) -> bool {
        let Some(value) = self.task.poll() else { return false };
        self.value = Some(value);
        true
    }

    /// Whether there is a value, and it came from the job that was started last.
    pub fn is_current(&self) -> bool {
        !self.task.is_running() && self.task.error.is_none() && self.value.is_some()
    }

    pub fn is_running(&self) -> bool {
        self.task.is_running()
    }

    pub fn was_cancelled(&self) -> bool {
        self.task.was_cancelled()
    }

    /// Why the latest job failed, if it did.
    pub fn error(&self) -> Option<&str> {
        self.task.error.as_deref()
    }

    /// Shows the job's progress, or its error with a button that runs it again.
    pub fn show_status(&mut self, ui: &mut Ui) {
        self.task.show_status(ui);
        if self.task.error.is_some() && ui.button("Try again").clicked() {
            self.key = None;
        }
    }
}
