//! The Plan workspace. It works on a draft, and nothing is stored until that is applied.

mod controls;
mod cut_controls;
mod cut_handles;
mod draft;
mod gallery;
mod heads;
mod plot;
mod timeline;

use std::sync::Arc;

use egui::{Panel, Ui};

use self::{
    draft::{Draft, Model, Preview},
    heads::Heads,
    timeline::Timeline,
};
use super::{
    Go,
    desk::Desk,
    task::{Derived, Task},
    theme, widgets,
};
use crate::{
    project::{CharacterRow, Project},
    workflow::{
        budget::{Estimate, Row},
        plan,
        printing::{PrintChanges, PrintSetup},
    },
};

#[derive(Default)]
pub struct Plan {
    /// The character that the draft is for, as it then stood.
    row: Option<CharacterRow>,
    draft: Draft,
    /// Drafts as the user left them, and which is the present one.
    history: (Vec<Draft>, usize),
    has_plan: bool,
    /// For a draft, and the project's version.
    model: Derived<(Draft, u64), Arc<Model>>,
    preview: Derived<(u64, Option<usize>), Arc<Preview>>,
    costs: Derived<u64, (Vec<Row>, PrintSetup)>,
    applying: Task<plan::PlanReport>,
    applied: Option<plan::PlanReport>,
    heads: Heads,
    timeline: Timeline,
}

impl Plan {
    fn begin(&mut self, desk: &Desk) {
        let row = desk.character().clone();
        let recipe = plan::current_recipe(&desk.project, Some(&row.name)).ok().flatten();
        if self.row.as_ref().is_none_or(|known| known.id != row.id) {
            *self = Self::default();
        }
        let painted = desk.project.painted_saliency(row.id).ok().flatten().map(Arc::new);
        (self.has_plan, self.row) = (recipe.is_some(), Some(row));
        self.draft =
            Draft { afresh: recipe.is_none(), recipe: recipe.unwrap_or_default(), painted, ..Draft::default() };
        self.history = (vec![self.draft.clone()], 0);
        (self.model, self.costs) = Default::default();
    }

    /// A drag is one edit, which ends when the button is let go.
    fn record(&mut self, ui: &Ui) {
        let (drafts, present) = &mut self.history;
        if drafts[*present] != self.draft && !ui.input(|input| input.pointer.any_down()) {
            drafts.truncate(*present + 1);
            drafts.push(self.draft.clone());
            *present += 1;
            self.applied = None;
            ui.ctx().request_repaint();
        }
    }

    fn work(&mut self, ui: &Ui, desk: &Desk) {
        let (folder, name, settled) = (
            desk.folder(),
            desk.character().name.clone(),
            Draft { total: None, ..self.history.0[self.history.1].clone() },
        );
        let study = || {
            let (folder, draft) = (folder.clone(), settled.clone());
            move |progress: &_| Model::new(&Project::open(&folder)?, &draft, name, progress).map(Arc::new)
        };
        self.model.want(ui.ctx(), (settled.clone(), desk.version), study);
        let Some(model) = self.model.value.clone() else { return };
        let (own, total) = (Arc::clone(&model), self.draft.total);
        self.preview.chase(ui.ctx(), (model.serial, total), || {
            move |progress: &_| Preview::new(own, total, progress).map(Arc::new)
        });
        self.costs.want(ui.ctx(), model.serial, || {
            move |progress: &_| {
                let project = Project::open(&folder)?;
                let shop = PrintSetup::of(&project, &PrintChanges::default())?;
                let estimate = Estimate::new(
                    &project,
                    &model.study,
                    &model.tradeoff.solutions(model.tradeoff.knee),
                    &shop,
                    progress,
                )?;
                Ok((estimate.rows(&model.tradeoff), shop))
            }
        });
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) -> Option<Go> {
        if self.row.as_ref() != Some(desk.character()) {
            self.begin(desk);
        }
        if desk.shots.is_empty() {
            let text = "This is a rig with no acting. Import a performance for it: a Live Link Face CSV, JSON weights or Rhubarb cues.";
            return widgets::middle(ui, |ui| widgets::empty(ui, "No shots yet", text, Some("Import curves…")))
                .then_some(Go::Import(Vec::new()));
        }
        self.applied = self.applying.poll().or(self.applied.take());
        self.work(ui, desk);
        let go = widgets::side(ui, Panel::left("plan"), theme::SIDE, |ui| self.controls(ui, desk));
        let Some(preview) = self.preview.value.clone() else {
            widgets::middle(ui, |ui| {
                widgets::empty(
                    ui,
                    "Studying the animation",
                    "The seams and the curve of error against pieces will appear here.",
                    None,
                )
            });
            self.record(ui);
            return go;
        };
        let (panel, total) = (Panel::bottom("plan-timeline").frame(widgets::padded(theme::PANEL)), self.draft.total);
        panel.show(ui, |ui| self.timeline.show(ui, desk, &preview, &mut self.draft));
        widgets::side(ui, Panel::right("trade-off"), (0.42 * ui.available_width()).clamp(340.0, 760.0), |ui| {
            let costs = self.costs.value.as_ref().filter(|_| self.costs.is_current());
            plot::show(ui, &preview, costs, self.costs.task.error.as_deref(), &mut self.draft);
            gallery::show(ui, desk, &preview, &mut self.timeline, &mut self.draft);
        });
        // A drag along the curve is acted on in this frame, not the next.
        if self.draft.total != total {
            self.work(ui, desk);
            ui.ctx().request_repaint();
        }
        widgets::middle(ui, |ui| {
            self.heads.show(ui, &preview, self.timeline.row(&preview), self.timeline.is_playing(), &mut self.draft)
        });
        self.record(ui);
        go
    }
}
