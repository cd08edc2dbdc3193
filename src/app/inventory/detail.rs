//! The selected copies: what is known of one, and changes to any number.

use egui::Ui;
use understudy_model::{PieceId, text::count};

use super::STATES;
use crate::{
    app::{desk::Desk, theme, widgets},
    project::PieceCopy,
    workflow::inventory::{self, Breakage, Match},
};

#[derive(Default)]
pub struct Detail {
    /// For one piece, as of one version.
    known: Option<((PieceId, u64), Match, Option<Breakage>)>,
    place: String,
    note: String,
    error: Option<String>,
}

impl Detail {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, selected: Vec<PieceCopy>) {
        let Some(first) = selected.first().cloned() else {
            widgets::section(ui, "Nothing selected");
            return widgets::hint(
                ui,
                "Click a copy to see where it is used and what looks like it. Ctrl and Shift select more, to change them together.",
            );
        };
        let is_one = selected.len() == 1;
        ui.horizontal(|ui| {
            desk.thumbs.add_piece(ui, first.piece, 96.0);
            ui.vertical(|ui| {
                ui.label(theme::bold(
                    if is_one { first.name() } else { count(selected.len(), "copy") },
                    if is_one { 30.0 } else { 20.0 },
                ));
                ui.label(if is_one {
                    format!("{}\n{}", first.state, first.whereabouts())
                } else {
                    "selected".to_owned()
                });
            });
        });
        widgets::section(ui, "Mark as");
        ui.horizontal_wrapped(|ui| {
            for state in STATES {
                if ui
                    .add(egui::Button::new(state.to_string()).selected(selected.iter().all(|copy| copy.state == state)))
                    .clicked()
                {
                    desk.change(&mut self.error, |project| inventory::mark(project, selected.clone(), state, None));
                }
            }
        });
        let ask = |ui: &mut Ui, name: &str, text: &mut String, action: &str| {
            let shown = ui.horizontal(|ui| {
                widgets::entered(&widgets::text(ui, name, text, name, ui.available_width() - 70.0))
                    | ui.button(action).clicked()
            });
            shown.inner.then(|| std::mem::take(text))
        };
        if let Some(place) = ask(ui, "A box, or a slot such as A:12", &mut self.place, "Move") {
            desk.change(&mut self.error, |project| inventory::move_copies(project, selected.clone(), &place));
        }
        if let Some(notes) = ask(ui, "A note", &mut self.note, "Save") {
            desk.change(&mut self.error, |project| {
                inventory::update(
                    project,
                    selected.iter().map(|copy| PieceCopy { notes: notes.clone(), ..copy.clone() }).collect(),
                )
            });
        }
        if ui.button("Plan a spare").clicked() {
            desk.change(&mut self.error, |project| {
                inventory::add_copies(project, &selected.iter().map(|copy| copy.piece).collect::<Vec<_>>())
            });
        }
        self.error.iter().for_each(|error| widgets::error(ui, error));
        if is_one {
            self.facts(ui, desk, &first);
        }
    }

    fn facts(&mut self, ui: &mut Ui, desk: &mut Desk, copy: &PieceCopy) {
        let key = (copy.piece, desk.version);
        if self.known.as_ref().is_none_or(|known| known.0 != key) {
            self.known = Match::of(&desk.project, copy.piece, true).ok().map(|found| {
                let is_out = found.copies.iter().any(|own| own.copy.state.is_gone())
                    && !found.copies.iter().any(|own| own.copy.state.is_on_hand());
                (key, found, is_out.then(|| inventory::breakage(&desk.project, copy.piece).ok()).flatten())
            });
        }
        let Some((_, found, breakage)) = &self.known else { return };
        if let Some(breakage) = breakage.as_ref().filter(|breakage| !breakage.affected.is_empty()) {
            widgets::warning(ui, "No copy is on hand, and unshot frames need it. A reprint is queued.");
            for offer in &breakage.substitutes {
                if ui.button(format!("Use {offer} instead")).clicked() {
                    desk.change(&mut self.error, |project| {
                        inventory::substitute(project, copy.piece, Some(offer.piece), None)
                    });
                }
            }
        }
        if !found.look_alikes.is_empty() {
            widgets::section(ui, "Looks most like");
            ui.columns(3, |columns| {
                for (ui, other) in columns.iter_mut().zip(&found.look_alikes) {
                    desk.thumbs.add_piece(ui, other.piece, 62.0);
                    widgets::hint(ui, format!("{}, {:.2} mm", other.piece, other.apart_mm));
                }
            });
        }
        widgets::section(ui, "Used in");
        found.uses.iter().take(40).for_each(|used| drop(ui.label(used.to_string())));
        if found.uses.is_empty() {
            widgets::hint(
                ui,
                if found.part.ends_with(understudy_model::CORE) {
                    "Every frame: the others mount on it."
                } else {
                    "No frame."
                },
            );
        }
        widgets::section(ui, "History (UTC)");
        for (when, what) in found
            .copies
            .iter()
            .filter(|own| own.copy.number == copy.number)
            .flat_map(|own| own.history.iter().rev().take(20))
        {
            widgets::hint(ui, format!("{}  {what}", when.get(..16).unwrap_or(when)));
        }
    }
}
