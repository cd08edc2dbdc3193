//! The Plan workspace's settings, and applying them.

use egui::{Button, Key, KeyboardShortcut, Modifiers, Panel, Ui};
use understudy_model::text::count;

use super::Plan;
use crate::{
    app::{Go, Workspace, desk::Desk, way_out, widgets},
    project::Project,
    workflow::limits,
};

impl Plan {
    pub(super) fn controls(&mut self, ui: &mut Ui, desk: &Desk) -> Option<Go> {
        let actions = Panel::bottom("plan-actions").frame(egui::Frame::new().inner_margin(egui::vec2(0.0, 8.0)));
        let go = actions.show(ui, |ui| self.actions(ui, desk)).inner;
        widgets::scrolled(ui, |ui| {
            let foreseen = self.model.value.iter().flat_map(|model| &model.warnings);
            let warnings = self.applied.as_ref().map_or(foreseen.collect(), |report| Vec::from_iter(&report.warnings));
            warnings.into_iter().for_each(|warning| widgets::warning(ui, &warning.worded(way_out)));
            if self.has_plan {
                let was_afresh = self.draft.afresh;
                widgets::tabs(ui, &mut self.draft.afresh, &[(false, "Keep the pieces"), (true, "Start afresh")]);
                if was_afresh != self.draft.afresh {
                    self.draft = super::Draft { afresh: !was_afresh, ..self.history.0[0].clone() };
                }
                widgets::hint(
                    ui,
                    if self.draft.afresh {
                        "New seams and new IDs. The old pieces stay in the catalogue."
                    } else {
                        "Seams and IDs stay as they are. Drag along the curve to add pieces."
                    },
                );
            }
            if !self.draft.afresh {
                ui.checkbox(&mut self.draft.rechooses, "Choose every piece again").on_hover_text(
                    "Gives each unshot frame its best piece. This takes back a stand-in, once the reprint is on hand.",
                );
            }
            ui.add_enabled_ui(self.draft.afresh, |ui| self.cut(ui));
            let recipe = &mut self.draft.recipe;
            widgets::section(ui, "Timing");
            widgets::pick(
                ui,
                "Shoot on",
                &mut recipe.solver.hold,
                limits::HOLD_FRAMES.map(|hold| (hold, hold_name(hold))),
            );
            widgets::number(ui, "Weight of timing", &mut recipe.lambda, limits::TIMING_WEIGHT, 0.05, " ×")
                .on_hover_text("Higher values keep motion smooth, at some cost in shape.");
            widgets::number(ui, "Price of a swap", &mut recipe.solver.swap_penalty, limits::SWAP_PENALTY, 0.05, " ×")
                .on_hover_text("In multiples of a frame's mean error. At 2, about a sixth of the swaps go.");
            ui.add_enabled_ui(self.draft.afresh, |ui| self.loose(ui));
            self.model.value.iter().flat_map(|model| &model.study.notes).for_each(|note| {
                let note = &note.worded(way_out);
                widgets::hint(
                    ui,
                    note.split_once(" (--")
                        .zip(note.split_once("):"))
                        .map_or(note.clone(), |(head, tail)| format!("{}:{}", head.0, tail.1)),
                )
            });
        });
        go
    }

    fn loose(&mut self, ui: &mut Ui) {
        let Some(model) = self.model.value.as_ref().filter(|model| !model.loose.is_empty()) else { return };
        let cut = &mut self.draft.recipe.cut;
        widgets::section(ui, "Loose meshes to print");
        for (name, &was_printed) in model.loose.iter().filter(|mesh| !mesh.0.is_empty()) {
            let pattern = globset::escape(name);
            let mut is_printed = cut.keep.contains(&pattern) || (was_printed && !cut.leave_out.contains(&pattern));
            if ui.checkbox(&mut is_printed, name.rsplit('/').next().unwrap_or(name)).on_hover_text(name).changed() {
                let (adds, drops) =
                    if is_printed { (&mut cut.keep, &mut cut.leave_out) } else { (&mut cut.leave_out, &mut cut.keep) };
                // Taking back an overrule leaves the choice to the planner again.
                match drops.iter().position(|other| *other == pattern) {
                    Some(overrule) => drop(drops.remove(overrule)),
                    None => adds.push(pattern),
                }
            }
        }
    }

    fn actions(&mut self, ui: &mut Ui, desk: &Desk) -> Option<Go> {
        self.model.show(ui);
        self.applying.show(ui);
        let mut go = None;
        if let Some(report) = &self.applied {
            widgets::success(ui, &format!("The plan is stored: {}.", count(report.pieces, "piece")));
            go = ui.link("Next: print them").clicked().then_some(Go::To(Workspace::Print));
        }
        let is_settled =
            self.model.is_current() && self.history.0[self.history.1] == self.draft && !self.applying.is_running();
        let lacks_pieces = self
            .model
            .value
            .as_ref()
            .is_some_and(|model| model.study.swapped().iter().any(|part| part.labels.contains(&None)));
        let is_change = self.draft != self.history.0[0] || lacks_pieces;
        if lacks_pieces && self.has_plan && !self.draft.afresh && is_settled {
            widgets::warning(ui, "Some frames have no pieces yet. Apply gives them theirs.");
        }
        ui.horizontal(|ui| {
            if let (true, Some(model)) =
                (widgets::primary(ui, "Apply", is_settled && is_change).clicked(), self.model.value.clone())
            {
                let (folder, total) = (desk.folder(), self.draft.total);
                self.applying.start(ui.ctx(), move |progress| model.apply(&Project::open(&folder)?, total, progress));
            }
            let (drafts, present) = &mut self.history;
            let [redo, undo] = [Modifiers::COMMAND | Modifiers::SHIFT, Modifiers::COMMAND]
                .map(|held| ui.input_mut(|input| input.consume_shortcut(&KeyboardShortcut::new(held, Key::Z))));
            for (name, is_keyed, target) in [
                ("Undo", undo, present.checked_sub(1)),
                ("Redo", redo, Some(*present + 1).filter(|&next| next < drafts.len())),
            ] {
                if let (true, Some(target)) =
                    (ui.add_enabled(target.is_some(), Button::new(name)).clicked() || is_keyed, target)
                {
                    (*present, self.draft) = (target, drafts[target].clone());
                }
            }
        });
        go
    }
}

/// What animators call holding each pose for so many frames.
fn hold_name(frames: usize) -> String {
    match frames {
        1 => "Ones".to_owned(),
        2 => "Twos".to_owned(),
        3 => "Threes".to_owned(),
        _ => format!("{frames}s"),
    }
}
