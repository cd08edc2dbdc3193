//! Lists a character's generations, makes an earlier one current, and asks before one with printed pieces is replaced.
//!
//! A *generation* is one set of seams together with the pieces that fit them.

use anyhow::Result;
use egui::{Button, Context, Ui};
use understudy_model::text::count_noun;

use crate::{
    app::{advice::error_sentence, open_project::OpenProject, task::Task, theme, widgets},
    project::{CharacterId, Project},
    workflow::plan::{GenerationSummary, generation_summaries, replacement_warning, use_generation},
};

const QUESTION_WIDTH: f32 = 420.0;

/// What would take the current generation's place.
#[derive(Clone, Copy, PartialEq)]
pub enum Replacement {
    /// The draft, which starts afresh.
    Draft,
    /// The generation of this number.
    Generation(u32),
}

/// A replacement that has been asked for, and not yet begun.
struct Pending {
    replacement: Replacement,
    /// What the user must agree to first, if anything.
    warning: Option<String>,
}

#[derive(Default)]
pub struct Generations {
    summaries: Vec<GenerationSummary>,
    /// The character and the project's version for which they were read.
    key: Option<(CharacterId, u64)>,
    pending: Option<Pending>,
    switching: Task<()>,
    error: Option<String>,
}

impl Generations {
    /// Lists the generations, if there is a choice.
    pub fn show_list(&mut self, ui: &mut Ui, open: &OpenProject) {
        let key = (open.character().id, open.version);
        if self.key.replace(key) != Some(key) {
            self.summaries = self.keep_error(generation_summaries(&open.project, open.character())).unwrap_or_default();
        }
        self.switching.poll();
        if self.summaries.len() > 1 {
            widgets::section(ui, "Generations");
            for summary in self.summaries.clone().iter().rev() {
                if row(ui, summary, !self.switching.is_running()) {
                    self.request(open, Replacement::Generation(summary.generation));
                }
            }
        }
        widgets::error_if_any(ui, &self.switching.error);
        widgets::error_if_any(ui, &self.error);
    }

    /// Asks for a replacement. [`Self::take_agreed`] gives it back once it may go ahead.
    pub fn request(&mut self, open: &OpenProject, replacement: Replacement) {
        let warning = self.keep_error(replacement_warning(&open.project, open.character()));
        self.pending = warning.map(|warning| Pending { replacement, warning });
    }

    /// Shows the question, if there is one. Returns the replacement, once, if it needs none or the user has agreed.
    pub fn take_agreed(&mut self, ctx: &Context) -> Option<Replacement> {
        let is_agreed = match &self.pending.as_ref()?.warning {
            Some(warning) => ask(ctx, warning)?,
            None => true,
        };
        self.pending.take().filter(|_| is_agreed).map(|pending| pending.replacement)
    }

    /// Starts to make the generation of this number current.
    pub fn start_switching(&mut self, ctx: &Context, open: &OpenProject, number: u32) {
        let folder = open.folder();
        let character = open.character().name.clone();
        self.switching
            .start(ctx, move |_| use_generation(&Project::open(&folder)?, Some(&character), number).map(drop));
    }

    fn keep_error<T>(&mut self, outcome: Result<T>) -> Option<T> {
        self.error = None;
        outcome.map_err(|error| self.error = Some(error_sentence(error))).ok()
    }
}

/// Returns whether the user has asked to use the generation.
fn row(ui: &mut Ui, summary: &GenerationSummary, is_enabled: bool) -> bool {
    let number = summary.generation;
    let text = format!("{number}: {}, {} on hand", count_noun(summary.pieces, "piece"), summary.on_hand);
    let row = ui.horizontal(|ui| {
        ui.label(text);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            if summary.current {
                ui.colored_label(theme::GREEN, "In use");
                return false;
            }
            let button = ui.add_enabled(is_enabled, Button::new(format!("Use {number}")));
            button.on_hover_text("Makes its seams and pieces the current plan.").clicked()
        })
    });
    row.inner.inner
}

/// Returns the user's answer, once there is one.
fn ask(ctx: &Context, warning: &str) -> Option<bool> {
    let modal = widgets::dialog(ctx, "replace-generation", QUESTION_WIDTH, |ui| {
        ui.heading("Replace the printed pieces?");
        ui.label(warning);
        ui.add_space(theme::GAP);
        let row = ui.horizontal(|ui| {
            let keeps = widgets::primary_button(ui, "Keep them", true).clicked();
            let replaces = ui.button("Replace them").clicked();
            (keeps || replaces).then_some(replaces)
        });
        row.inner
    });
    modal.inner.or(modal.should_close().then_some(false))
}
