//! Asks before a change of plan that would leave prints or pictures behind, or whose pieces cannot be printed.
//!
//! The safe answer is the default: Enter, Esc and a click outside the dialog all give it.

use egui::{Context, Ui};
use understudy_model::Message;

use crate::{
    app::{advice::remedy_text, theme, widgets},
    workflow::plan::Orphans,
};

const WIDTH: f32 = 440.0;

pub struct Question {
    title: &'static str,
    safe_answer: &'static str,
    risky_answer: &'static str,
    paragraphs: Vec<String>,
}

impl Question {
    /// It is `None` if there is nothing to ask about.
    pub fn about(orphans: Option<&Orphans>, print_fault: Option<&Message>) -> Option<Self> {
        let (title, safe_answer, risky_answer) = match (print_fault, orphans) {
            (Some(_), _) => ("Apply a plan that cannot be printed?", "Go back", "Apply anyway"),
            (None, Some(Orphans::Generation { .. })) => ("Replace the printed pieces?", "Keep them", "Replace them"),
            (None, Some(Orphans::Pieces(_))) => ("Stop using printed pieces?", "Go back", "Apply anyway"),
            (None, None) => return None,
        };
        let fault_text = print_fault.map(|fault| fault.text_with_advice(remedy_text));
        let paragraphs = fault_text.into_iter().chain(orphans.map(Orphans::to_string)).collect();
        Some(Self { title, safe_answer, risky_answer, paragraphs })
    }

    /// Returns whether to go ahead, once the user has answered.
    pub fn show(&self, ctx: &Context) -> Option<bool> {
        let modal = widgets::dialog(ctx, "plan-question", WIDTH, |ui| {
            ui.heading(self.title);
            for paragraph in &self.paragraphs {
                ui.label(paragraph);
            }
            ui.add_space(theme::GAP);
            ui.horizontal(|ui| self.answers(ui)).inner
        });
        modal.inner.or(modal.should_close().then_some(false))
    }

    fn answers(&self, ui: &mut Ui) -> Option<bool> {
        let safe = widgets::primary_button(ui, self.safe_answer, true);
        let risky = ui.button(self.risky_answer);
        if !risky.has_focus() && !safe.has_focus() {
            safe.request_focus();
        }
        (safe.clicked() || risky.clicked()).then(|| risky.clicked())
    }
}
