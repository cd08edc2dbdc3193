//! Long work, off the window's thread.

use std::{
    sync::mpsc::{self, Receiver, TryRecvError},
    time::Duration,
};

use anyhow::Result;
use egui::{Context, ProgressBar, Ui};
use understudy_model::{Cancelled, Progress};

use super::{advice::way_out, widgets};
use crate::advice::describe;

/// An error as a sentence.
pub fn told(error: anyhow::Error) -> String {
    widgets::sentence(&describe(error, way_out))
}

/// At most one run at a time. Starting another, or dropping this, cancels it.
pub struct Task<T> {
    running: Option<(Progress, Receiver<Result<T>>)>,
    pub error: Option<String>,
}

impl<T> Default for Task<T> {
    fn default() -> Self {
        Self { running: None, error: None }
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.cancel();
    }
}

impl<T> Task<T> {
    pub fn cancel(&mut self) {
        self.running.take().inspect(|running| running.0.cancel());
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// The result, once.
    pub fn poll(&mut self) -> Option<T> {
        let outcome = match self.running.as_ref()?.1.try_recv() {
            Ok(outcome) => outcome,
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => {
                Err(anyhow::anyhow!("the work stopped unexpectedly; nothing was changed"))
            }
        };
        self.running = None;
        outcome
            .map_err(|error| {
                self.error = Some(if error.is::<Cancelled>() { "Cancelled.".to_owned() } else { told(error) })
            })
            .ok()
    }

    /// Its progress with a way to cancel, or its error.
    pub fn show(&mut self, ui: &mut Ui) {
        if let Some((progress, _)) = &self.running {
            let (stage, share) = progress.current();
            ui.horizontal(|ui| {
                ui.visuals_mut().extreme_bg_color = super::theme::CARD;
                ui.add(
                    ProgressBar::new(share)
                        .desired_width((ui.available_width() - 76.0).clamp(40.0, 360.0))
                        .corner_radius(4)
                        .text(stage),
                );
                // The work ends at its next check, and says whether it got as far as changing anything.
                if ui.button("Cancel").clicked() {
                    progress.cancel();
                }
            });
            ui.ctx().request_repaint_after(Duration::from_millis(150));
        }
        self.error.iter().for_each(|error| widgets::error(ui, error));
    }
}

impl<T: Send + 'static> Task<T> {
    pub fn start(&mut self, ctx: &Context, work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) {
        self.cancel();
        let (progress, (sender, receiver), ctx) = (Progress::default(), mpsc::channel(), ctx.clone());
        (self.running, self.error) = (Some((progress.clone(), receiver)), None);
        std::thread::spawn(move || {
            sender.send(work(&progress)).ok();
            ctx.request_repaint();
        });
    }
}

/// A value that is worked out again whenever its key changes. The last one stays until the next is ready.
pub struct Derived<K, T> {
    key: Option<K>,
    pub task: Task<T>,
    pub value: Option<T>,
}

impl<K, T> Default for Derived<K, T> {
    fn default() -> Self {
        Self { key: None, task: Task::default(), value: None }
    }
}

impl<K: PartialEq, T: Send + 'static> Derived<K, T> {
    /// `prepare` gathers what the work needs. Returns whether a new value has just come.
    pub fn want<W: FnOnce(&Progress) -> Result<T> + Send + 'static>(
        &mut self,
        ctx: &Context,
        key: K,
        prepare: impl FnOnce() -> W,
    ) -> bool {
        if self.key.as_ref() != Some(&key) {
            self.key = Some(key);
            self.task.start(ctx, prepare());
        }
        self.task.poll().map(|value| self.value = Some(value)).is_some()
    }

    /// The same for quick work that keeps changing: a run is let finish, so that some result always shows.
    pub fn chase<W: FnOnce(&Progress) -> Result<T> + Send + 'static>(
        &mut self,
        ctx: &Context,
        key: K,
        prepare: impl FnOnce() -> W,
    ) -> bool {
        let is_new = self.task.poll().map(|value| self.value = Some(value)).is_some();
        (!self.task.is_running() && self.want(ctx, key, prepare)) || is_new
    }

    pub fn is_current(&self) -> bool {
        !self.task.is_running() && self.task.error.is_none() && self.value.is_some()
    }

    pub fn show(&mut self, ui: &mut Ui) {
        self.task.show(ui);
        if self.task.error.is_some() && ui.button("Try again").clicked() {
            self.key = None;
        }
    }
}
