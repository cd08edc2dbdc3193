//! Asks before the window closes, or leaves a project, while a job is still writing.
//!
//! If the user goes ahead, the jobs are cancelled and waited for, so that each can take away what it has half written.

use std::{sync::Arc, time::Duration};

use egui::{Context, RichText, Ui};

use super::{navigation::Navigation, progress_bar, theme, widgets, writing_jobs::WritingJob};

const DIALOG_WIDTH: f32 = 440.0;
/// Jobs do not wake the window as they advance, so they are looked at this often.
const REPAINT_INTERVAL: Duration = Duration::from_millis(150);

/// The question about one request to leave.
pub struct Leaving {
    request: Navigation,
    /// The user has said to go ahead.
    is_stopping: bool,
}

pub enum Answer {
    NotYet(Leaving),
    Stay,
    Go(Navigation),
}

impl Leaving {
    /// Lets a request go ahead at once, unless it would cut a job short.
    pub fn ask_if_needed(ctx: &Context, request: Navigation) -> Answer {
        let leaves = matches!(request, Navigation::Open(_) | Navigation::OpenAtKit { .. } | Navigation::Quit);
        if leaves && !WritingJob::running(ctx).is_empty() {
            ctx.request_repaint();
            Answer::NotYet(Self { request, is_stopping: false })
        } else {
            Answer::Go(request)
        }
    }

    pub fn show(mut self, ctx: &Context) -> Answer {
        let jobs = WritingJob::running(ctx);
        if self.is_stopping {
            for progress in jobs.iter().filter_map(|job| job.progress()) {
                progress.cancel();
            }
            if jobs.is_empty() {
                return Answer::Go(self.request);
            }
        }
        ctx.request_repaint_after(REPAINT_INTERVAL);
        let dialog = widgets::dialog(ctx, "leaving", DIALOG_WIDTH, |ui| self.contents(ui, &jobs));
        match dialog.inner.or(dialog.should_close().then_some(false)) {
            Some(true) if self.is_stopping || jobs.is_empty() => Answer::Go(self.request),
            Some(true) => {
                self.is_stopping = true;
                Answer::NotYet(self)
            }
            Some(false) => Answer::Stay,
            None => Answer::NotYet(self),
        }
    }

    /// Returns whether to go ahead, if the user has just said.
    fn contents(&self, ui: &mut Ui, jobs: &[Arc<WritingJob>]) -> Option<bool> {
        let verb = if matches!(self.request, Navigation::Quit) { "quit" } else { "leave" };
        let (title, text, go_ahead) = if self.is_stopping {
            ("Stopping", "What is half written is being taken away.", format!("Do not wait, and {verb} now"))
        } else if jobs.is_empty() {
            ("The work has ended", "Stay if you would like to see how it went.", format!("Go ahead and {verb}"))
        } else {
            (
                "Work is still under way",
                "If you stop it now, it has to be started again.",
                format!("Stop it and {verb}"),
            )
        };
        ui.heading(title);
        for job in jobs {
            ui.label(&job.name);
            if let Some(progress) = job.progress() {
                let width = ui.available_width();
                progress_bar::show(ui, width, progress, job.started_at.elapsed());
            }
        }
        ui.label(text);
        ui.add_space(theme::GAP);
        let buttons = ui.horizontal(|ui| {
            let stays = widgets::primary_button(ui, "Stay", true).clicked();
            let goes = ui.button(RichText::new(go_ahead).color(theme::RED)).clicked();
            (stays || goes).then_some(goes)
        });
        buttons.inner
    }
}
