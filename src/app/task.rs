//! Runs slow work on a thread of its own, so that the window keeps responding.
//!
//! A screen starts a [`Task`], polls it at each repaint for the result, and shows its progress or its error.
//! Cancelling is cooperative: the work is given a [`Progress`], and stops when it next checks that.

use std::{
    sync::mpsc::{self, Receiver, TryRecvError},
    time::Duration,
};

use anyhow::{Result, anyhow};
use egui::{Context, ProgressBar, Ui};
use understudy_model::{Cancelled, Progress};

use super::{advice::error_sentence, theme, widgets, writing_jobs::WritingJob};

/// Work does not wake the window as it advances, so its progress bar is redrawn this often.
const PROGRESS_REPAINT_INTERVAL: Duration = Duration::from_millis(150);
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

    /// Returns the result, once, when the work has succeeded. A failure sets [`Self::error`] instead.
    pub fn poll(&mut self) -> Option<T> {
        let outcome = match self.run.as_ref()?.result.try_recv() {
            Ok(outcome) => outcome,
            Err(TryRecvError::Empty) => return None,
            // The thread panicked before it could send anything.
            Err(TryRecvError::Disconnected) => Err(anyhow!("the work stopped unexpectedly; nothing was changed")),
        };
        self.run = None;
        match outcome {
            Ok(value) => Some(value),
            Err(error) => {
                let message = if error.is::<Cancelled>() { "Cancelled.".to_owned() } else { error_sentence(error) };
                self.error = Some(message);
                None
            }
        }
    }

    /// Shows a progress bar and a Cancel button while the work runs, and the error after it has failed.
    pub fn show_status(&self, ui: &mut Ui) {
        if let Some(run) = &self.run {
            ui.horizontal(|ui| progress_row(ui, &run.progress));
            ui.ctx().request_repaint_after(PROGRESS_REPAINT_INTERVAL);
        }
        widgets::error_if_any(ui, &self.error);
    }
}

impl<T: Send + 'static> Task<T> {
    /// Starts `work` on a new thread, which repaints the window when it ends.
    pub fn start(&mut self, ctx: &Context, work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) {
        self.abandon();
        let progress = Progress::default();
        let (sender, receiver) = mpsc::channel();
        self.run = Some(Run { progress: progress.clone(), result: receiver });
        self.error = None;
        let ctx = ctx.clone();
        std::thread::spawn(move || {
            // Sending fails only if the run was abandoned, and then nobody wants its result.
            sender.send(work(&progress)).ok();
            ctx.request_repaint();
        });
    }

    /// Starts `work` that writes files or the project. Until it ends, the window asks before it closes or leaves the
    /// project, and calls the work by `name`, as in "Exporting the plates".
    pub fn start_writing(
        &mut self,
        ctx: &Context,
        name: impl Into<String>,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) {
        let job = WritingJob::begin(ctx, name.into());
        self.start(ctx, move |progress| job.run(progress, work));
    }
}

fn progress_row(ui: &mut Ui, progress: &Progress) {
    let (stage, share_done) = progress.current();
    // This is the colour of the bar's unfilled part.
    ui.visuals_mut().extreme_bg_color = theme::CARD;
    let width = (ui.available_width() - CANCEL_BUTTON_WIDTH).clamp(MIN_BAR_WIDTH, MAX_BAR_WIDTH);
    ui.add(ProgressBar::new(share_done).desired_width(width).corner_radius(theme::CORNER_RADIUS).text(stage));
    // The run is not abandoned, because the work may finish before it notices, and its result is then needed.
    if ui.button("Cancel").clicked() {
        progress.cancel();
    }
}
