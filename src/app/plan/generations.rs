//! Lists a character's generations, and makes another one current, after asking if that leaves prints or pictures behind.
//!
//! A *generation* is one set of seams together with the pieces that fit them.

use egui::{Button, Context, Ui};
use understudy_model::text::count_noun;

use super::question::Question;
use crate::{
    app::{advice::error_sentence, open_project::OpenProject, task::Task, theme, widgets},
    project::Project,
    workflow::plan::{GenerationSummary, Orphans, generation_summaries, use_generation},
};

#[derive(Default)]
pub struct Generations {
    summaries: Vec<GenerationSummary>,
    /// What replacing the current one would leave behind.
    orphans: Option<Orphans>,
    /// The project's version when those were read, and why that failed, if it did.
    version: Option<u64>,
    read_error: Option<String>,
    /// The number of the generation that the user has asked for, until they have answered any question about it.
    requested: Option<u32>,
    switching: Task<()>,
}

impl Generations {
    /// Lists the generations, if there is a choice.
    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject) {
        if self.version.replace(open.version) != Some(open.version) {
            self.read_error = self.read(open).err().map(error_sentence);
        }
        self.switching.poll();
        if self.summaries.len() > 1 {
            widgets::section(ui, "Generations");
            widgets::hint(ui, "Each is one set of seams, with the pieces that fit them.");
            for summary in self.summaries.iter().rev() {
                if row(ui, summary, !self.switching.is_running() && self.read_error.is_none()) {
                    self.requested = Some(summary.generation);
                }
            }
        }
        self.switching.show_status(ui);
        widgets::error_if_any(ui, &self.read_error);
        self.switch_once_agreed(ui.ctx(), open);
    }

    fn read(&mut self, open: &OpenProject) -> anyhow::Result<()> {
        self.summaries = generation_summaries(&open.project, open.character())?;
        if self.summaries.len() > 1 {
            self.orphans = Orphans::of_current_generation(&open.project, open.character())?;
        }
        Ok(())
    }

    fn switch_once_agreed(&mut self, ctx: &Context, open: &OpenProject) {
        let Some(number) = self.requested else { return };
        let question = Question::about(self.orphans.as_ref(), None);
        let Some(is_agreed) = question.map_or(Some(true), |question| question.show(ctx)) else { return };
        self.requested = None;
        if is_agreed {
            let folder = open.folder();
            let character = open.character().name.clone();
            self.switching.start_writing(ctx, "Changing the generation", move |_| {
                use_generation(&Project::open(&folder)?, Some(&character), number).map(drop)
            });
        }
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
