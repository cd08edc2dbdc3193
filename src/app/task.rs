//! Runs slow work on threads of its own, so that the window keeps responding.
//!
//! A screen starts a [`Task`], polls it at each repaint for the result, and shows its progress or its error.
//! Cancelling is cooperative: the work is given a [`Progress`], and stops when it next checks that. The window waits
//! for that only if the work writes something.

use std::{
    sync::mpsc::{self, Receiver, TryRecvError},
    time::Instant,
};

use anyhow::{Result, anyhow};
use egui::{Button, Context, Role, Ui, WidgetInfo};
use understudy_model::{Cancelled, Progress};

use super::{
    advice::error_sentence,
    job_threads::{self, Priority},
    progress_bar, widgets,
    writing_jobs::WritingJob,
};

const CANCELLED: &str = "Cancelled.";
/// The width, in points, that the progress bar leaves for the Cancel button.
const CANCEL_BUTTON_WIDTH: f32 = 76.0;
const MIN_BAR_WIDTH: f32 = 40.0;
const MAX_BAR_WIDTH: f32 = 360.0;

/// Background work that gives a `T`. There is at most one run at a time: starting another, or dropping the task,
/// cancels it.
pub struct Task<T> {
    run: Option<Run<T>>,
    /// Why the latest run failed, as a sentence for the user.
    pub error: Option<String>,
}

/// The window's end of a run whose result has not been collected yet.
struct Run<T> {
    progress: Progress,
    result: Receiver<Result<T>>,
    started_at: Instant,
    /// Whether the work writes files or the project.
    writes: bool,
}

impl<T> Default for Task<T> {
    fn default() -> Self {
        Self { run: None, error: None }
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.abandon();
    }
}

impl<T> Task<T> {
    /// Cancels the run, if there is one, without waiting for it or collecting its result.
    fn abandon(&mut self) {
        if let Some(run) = self.run.take() {
            run.progress.cancel();
        }
    }

    pub fn is_running(&self) -> bool {
        self.run.is_some()
    }

    pub fn was_cancelled(&self) -> bool {
        self.error.as_deref() == Some(CANCELLED)
    }

    /// Returns the result, once, when the work has succeeded. A failure sets [`Self::error`] instead.
    pub fn poll(&mut self) -> Option<T> {
        let outcome = self.run.as_ref()?.outcome()?;
        self.run = None;
        match outcome {
            Ok(value) => Some(value),
            Err(error) => {
                let message = if error.is::<Cancelled>() { CANCELLED.to_owned() } else { error_sentence(error) };
                self.error = Some(message);
                None
            }
        }
    }

    /// Shows a progress bar and a Cancel button while the work runs, and the error after it has failed.
    pub fn show_status(&self, ui: &mut Ui) {
        if let Some(run) = &self.run {
            ui.horizontal(|ui| run.show_bar_and_button(ui));
        }
        widgets::error_if_any(ui, &self.error);
    }
}

impl<T: Send + 'static> Task<T> {
    /// Starts `work` that writes nothing that must be kept. It repaints the window when it ends.
    pub fn start(&mut self, ctx: &Context, work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) {
        self.start_with_priority(ctx, Priority::Ordinary, work);
    }

    /// Starts `work` that writes files or the project. Until it ends, the window asks before it closes or leaves the
    /// project, and calls the work by `name`, as in "Exporting the plates". That is also the name of its first stage.
    pub fn start_writing(
        &mut self,
        ctx: &Context,
        name: impl Into<String>,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) {
        let job = WritingJob::begin(ctx, name.into());
        self.start(ctx, move |progress| {
            progress.begin_stage(&job.name)?;
            job.run(progress, work)
        });
        if let Some(run) = &mut self.run {
            run.writes = true;
        }
    }

    pub(super) fn start_with_priority(
        &mut self,
        ctx: &Context,
        priority: Priority,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) {
        self.abandon();
        let progress = Progress::default();
        let (sender, result) = mpsc::channel();
        self.run = Some(Run { progress: progress.clone(), result, started_at: Instant::now(), writes: false });
        self.error = None;
        let ctx = ctx.clone();
        job_threads::spawn(priority, move || {
            // Sending fails only if the run was abandoned, and then nobody wants its result.
            sender.send(work(&progress)).ok();
            ctx.request_repaint();
        });
    }
}

impl<T> Run<T> {
    /// How the work has ended, if it has.
    fn outcome(&self) -> Option<Result<T>> {
        match self.result.try_recv() {
            Ok(outcome) => Some(outcome),
            // Work that writes may finish before it notices that it is cancelled, and its result is then needed.
            Err(TryRecvError::Empty) if self.writes => None,
            Err(TryRecvError::Empty) => self.progress.check_cancelled().err().map(|cancelled| Err(cancelled.into())),
            // The thread panicked before it could send anything.
            Err(TryRecvError::Disconnected) => Some(Err(anyhow!("the work stopped unexpectedly; nothing was changed"))),
        }
    }

    fn show_bar_and_button(&self, ui: &mut Ui) {
        let width = (ui.available_width() - CANCEL_BUTTON_WIDTH).clamp(MIN_BAR_WIDTH, MAX_BAR_WIDTH);
        progress_bar::show(ui, width, &self.progress, self.started_at.elapsed());
        let can_cancel = self.progress.check_cancelled().is_ok();
        let button = ui.add_enabled(can_cancel, Button::new("Cancel"));
        // Several jobs and a dialog may each have such a button, and a screen reader must tell them apart.
        let name = format!("Cancel: {}", progress_bar::stage_name(&self.progress));
        button.widget_info(|| WidgetInfo::labeled(Role::Button, can_cancel, &name));
        if button.clicked() {
            self.progress.cancel();
        }
    }
}
