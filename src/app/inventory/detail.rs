//! The Inventory workspace's right panel. It changes the state, place and note of the selected copies (physical prints
//! of pieces). For a single copy it also shows the pieces that look like it, the frames that use it, and its history.

use anyhow::Result;
use egui::{Button, Ui};
use understudy_model::{CORE, PieceId, text::count_noun};

use super::catalogue::STATES;
use crate::{
    app::{open_project::OpenProject, theme, thumbnails::Thumbnails, widgets},
    project::{CopyKey, CopyState, PieceCopy, Project, with_piece_name},
    workflow::inventory::{self, Breakage, Listing, PieceDetails, Selection},
};

/// The heights, in points, of the selected piece's picture and of those that look like it.
const PICTURE_HEIGHT: f32 = 96.0;
const LOOK_ALIKE_HEIGHT: f32 = 62.0;
const LOOK_ALIKE_COLUMNS: usize = 3;
/// The width, in points, that a text field leaves for its button.
const FIELD_BUTTON_WIDTH: f32 = 70.0;
/// Longer lists are cut short, to keep the panel quick to draw and to scroll.
const MAX_USES: usize = 40;
const MAX_HISTORY_ENTRIES: usize = 20;
/// A stored time is shown to the minute.
const SHOWN_TIME_LENGTH: usize = "2000-01-01 00:00".len();

/// What the project holds about one piece, as of one version of the project.
struct PieceFacts {
    piece: PieceId,
    version: u64,
    record: PieceDetails,
    /// What needs the piece and what could stand in, if a copy is damaged or lost and none is on hand, which means
    /// printed or finished.
    breakage: Option<Breakage>,
}

impl PieceFacts {
    /// Returns `None` if the project cannot be read. The next repaint then tries again.
    fn read(open: &OpenProject, piece: PieceId) -> Option<Self> {
        let record = PieceDetails::of(&open.project, piece, true).ok()?;
        let is_any_gone = record.copies.iter().any(|entry| entry.copy.state.is_gone());
        let is_any_on_hand = record.copies.iter().any(|entry| entry.copy.state.is_on_hand());
        let breakage =
            if is_any_gone && !is_any_on_hand { inventory::breakage(&open.project, piece).ok() } else { None };
        Some(Self { piece, version: open.version, record, breakage })
    }
}

#[derive(Default)]
pub struct DetailPanel {
    facts: Option<PieceFacts>,
    /// The text in the fields for a place and for a note.
    place: String,
    note: String,
    error: Option<String>,
    /// What the latest change did or left undone, besides what was asked.
    remarks: Vec<String>,
    /// The selection that the error and the remarks are about.
    selected: Vec<CopyKey>,
}

impl DetailPanel {
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject, selected: &[PieceCopy]) {
        let keys: Vec<CopyKey> = selected.iter().map(PieceCopy::key).collect();
        if keys != self.selected {
            self.selected = keys;
            self.error = None;
            self.remarks.clear();
        }
        let Some(first) = selected.first() else {
            widgets::section(ui, "Nothing selected");
            let text = "Click a copy to see where it is used and what looks like it. Ctrl and Shift select more, to \
                        change them together.";
            widgets::hint(ui, text);
            return;
        };
        ui.horizontal(|ui| {
            open.thumbnails.add_piece(ui, first.piece, PICTURE_HEIGHT);
            ui.vertical(|ui| heading(ui, selected));
        });
        self.edit_controls(ui, open, selected);
        widgets::error_if_any(ui, &self.error);
        for remark in &self.remarks {
            widgets::warning(ui, remark);
        }
        if selected.len() == 1 {
            self.show_facts(ui, open, first);
        }
    }

    fn edit_controls(&mut self, ui: &mut Ui, open: &mut OpenProject, selected: &[PieceCopy]) {
        let selection = || Selection::Seen(selected.to_vec());
        // Among several, only the first is asked about. The rules refuse whatever does not suit the others.
        let can_print = open.project.part_of(selected[0].piece).is_ok_and(|part| part.has_mesh);
        widgets::section(ui, "Mark as");
        ui.horizontal_wrapped(|ui| {
            for state in STATES.into_iter().filter(|&state| can_print || state != CopyState::Planned) {
                let is_state_of_all = selected.iter().all(|copy| copy.state == state);
                if ui.add(Button::new(state.to_string()).selected(is_state_of_all)).clicked() {
                    self.change(open, |project| inventory::mark(project, selection(), state, None));
                }
            }
        });
        if let Some(place) = field_with_button(ui, "A box, or a slot such as A:12", &mut self.place, "Move") {
            self.change(open, |project| inventory::move_copies(project, &selection(), &place));
        }
        if let Some(note) = field_with_button(ui, "A note", &mut self.note, "Save") {
            self.change(open, |project| inventory::note(project, &selection(), &note));
        }
        ui.horizontal(|ui| {
            if ui.button(if can_print { "Plan a spare" } else { "Add a spare that you have" }).clicked() {
                self.change(open, |project| inventory::add_copies(project, &selection()));
            }
            let is_any_planned = selected.iter().any(|copy| copy.state == CopyState::Planned);
            let help = "Removes a spare or a reprint that is still to be printed.";
            if is_any_planned && ui.button("Remove").on_hover_text(help).clicked() {
                self.change(open, |project| inventory::remove_copies(project, &selection()));
            }
        });
    }

    fn change(&mut self, open: &mut OpenProject, change: impl FnOnce(&Project) -> Result<Listing>) {
        let listing = open.change(&mut self.error, change).unwrap_or_default();
        self.remarks = listing.describe_removed().into_iter().chain(listing.warnings).collect();
    }

    fn show_facts(&mut self, ui: &mut Ui, open: &mut OpenProject, copy: &PieceCopy) {
        if self.facts.as_ref().is_none_or(|facts| facts.piece != copy.piece || facts.version != open.version) {
            self.facts = PieceFacts::read(open, copy.piece);
        }
        let Some(facts) = &self.facts else { return };
        if let Some(breakage) = &facts.breakage
            && !breakage.affected.is_empty()
        {
            widgets::warning(ui, &format!("{} Frames that are still to be shot need it.", breakage.headline()));
            for offer in &breakage.substitutes {
                if ui.button(format!("Use {offer} instead")).clicked() {
                    let substitute = Some(offer.piece);
                    open.change(&mut self.error, |project| {
                        inventory::substitute(project, copy.piece, substitute, None)
                    });
                }
            }
        }
        show_look_alikes(ui, &mut open.thumbnails, &facts.record);
        show_uses(ui, &facts.record);
        show_history(ui, &facts.record, copy.number);
    }
}

fn heading(ui: &mut Ui, selected: &[PieceCopy]) {
    if let [copy] = selected {
        ui.label(theme::bold(copy.name(), 30.0));
        if let Some(name) = &copy.piece_name {
            ui.label(theme::bold(name, 20.0));
        }
        ui.label(format!("{}\n{}", copy.state, copy.describe_place()));
    } else {
        ui.label(theme::bold(count_noun(selected.len(), "copy"), 20.0));
        ui.label("selected");
    }
}

/// When the user presses Enter or clicks the button, empties the field and returns its text.
fn field_with_button(ui: &mut Ui, name: &str, text: &mut String, button_label: &str) -> Option<String> {
    let row = ui.horizontal(|ui| {
        let field = widgets::text_field(ui, name, text, name, ui.available_width() - FIELD_BUTTON_WIDTH);
        let is_submitted = widgets::was_submitted(&field);
        let is_clicked = ui.button(button_label).clicked();
        is_submitted || is_clicked
    });
    row.inner.then(|| std::mem::take(text))
}

fn show_look_alikes(ui: &mut Ui, thumbnails: &mut Thumbnails, record: &PieceDetails) {
    if record.look_alikes.is_empty() {
        return;
    }
    widgets::section(ui, "Looks most like");
    ui.columns(LOOK_ALIKE_COLUMNS, |columns| {
        for (ui, other) in columns.iter_mut().zip(&record.look_alikes) {
            thumbnails.add_piece(ui, other.piece, LOOK_ALIKE_HEIGHT);
            let distance = other.apart_mm.map_or(String::new(), |apart_mm| format!(", {apart_mm:.2} mm"));
            widgets::hint(ui, with_piece_name(other.piece, other.name.as_deref()) + &distance);
        }
    });
}

fn show_uses(ui: &mut Ui, record: &PieceDetails) {
    widgets::section(ui, "Used in");
    for frames in record.uses.iter().take(MAX_USES) {
        ui.label(frames.to_string());
    }
    if record.uses.is_empty() {
        let is_core = record.part.ends_with(CORE);
        widgets::hint(ui, if is_core { "Every frame: the others mount on it." } else { "No frame." });
    }
}

/// Lists what has happened to one copy of the piece, the latest first.
fn show_history(ui: &mut Ui, record: &PieceDetails, copy_number: u32) {
    widgets::section(ui, "History (UTC)");
    let Some(entry) = record.copies.iter().find(|entry| entry.copy.number == copy_number) else { return };
    for (time, event) in entry.history.iter().rev().take(MAX_HISTORY_ENTRIES) {
        widgets::hint(ui, format!("{}  {event}", time.get(..SHOWN_TIME_LENGTH).unwrap_or(time)));
    }
}
