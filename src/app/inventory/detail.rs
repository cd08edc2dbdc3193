//! The Inventory workspace's right panel. It changes the state, place and note of the selected copies (physical prints
//! of pieces). For a single copy it also shows the pieces that look like it, the frames that use it, and its history.

use anyhow::Result;
use egui::{Button, Ui};
use understudy_model::{CORE, PieceId, Progress, text::count_noun};

use super::catalogue::STATES;
use crate::{
    app::{background_value::BackgroundValue, open_project::OpenProject, theme, thumbnails::Thumbnails, widgets},
    local_time::local_time,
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

/// What the project holds about one piece.
struct PieceFacts {
    record: PieceDetails,
    /// What needs the piece and what could stand in, if a copy is damaged or lost and none is on hand, which means
    /// printed or finished.
    breakage: Option<Breakage>,
}

impl PieceFacts {
    /// This goes through every shot and compares shapes, which is slow in a long film.
    fn read(project: &Project, piece: PieceId) -> Result<Self> {
        let record = PieceDetails::of(project, piece, true)?;
        let is_any_gone = record.copies.iter().any(|entry| entry.copy.state.is_gone());
        let is_any_on_hand = record.copies.iter().any(|entry| entry.copy.state.is_on_hand());
        let breakage = (is_any_gone && !is_any_on_hand).then(|| inventory::breakage(project, piece)).transpose()?;
        Ok(Self { record, breakage })
    }
}

#[derive(Default)]
pub struct DetailPanel {
    /// They are read again for another piece, or another version of the project.
    facts: BackgroundValue<(PieceId, u64), PieceFacts>,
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
                let button = Button::new(state.to_string()).selected(is_state_of_all);
                if ui.add(button).on_hover_text(meaning_of(state)).clicked() {
                    self.change(open, |project| inventory::mark(project, selection(), state, None));
                }
            }
        });
        self.text_fields(ui, open, &selection());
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

    /// A field keeps its text if that is refused, and the error goes as soon as the text is changed.
    fn text_fields(&mut self, ui: &mut Ui, open: &mut OpenProject, selection: &Selection) {
        let place_before = self.place.clone();
        if field_with_button(ui, "Box A, or box A slot 12", &mut self.place, "Move") {
            let place = self.place.clone();
            self.change(open, |project| inventory::move_copies(project, selection, &place));
            if self.error.is_none() {
                self.place.clear();
            }
        } else if self.place != place_before {
            self.error = None;
        }
        if field_with_button(ui, "A note", &mut self.note, "Save") {
            let note = self.note.clone();
            self.change(open, |project| inventory::note(project, selection, &note));
            if self.error.is_none() {
                self.note.clear();
            }
        }
    }

    fn change(&mut self, open: &mut OpenProject, change: impl FnOnce(&Project) -> Result<Listing>) {
        let listing = open.change(&mut self.error, change).unwrap_or_default();
        self.remarks = listing.describe_removed().into_iter().chain(listing.warnings).collect();
    }

    fn show_facts(&mut self, ui: &mut Ui, open: &mut OpenProject, copy: &PieceCopy) {
        let piece = copy.piece;
        self.facts.update(ui.ctx(), (piece, open.version), || {
            let folder = open.folder();
            move |_: &Progress| PieceFacts::read(&Project::open(&folder)?, piece)
        });
        if self.facts.error().is_some() {
            self.facts.show_status(ui);
            return;
        }
        let Some(facts) = self.facts.value.as_ref().filter(|facts| facts.record.piece == piece) else { return };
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

fn meaning_of(state: CopyState) -> &'static str {
    match state {
        CopyState::Planned => "Still to be printed. It goes on the next plates.",
        CopyState::Printed => "Off the printer, and not yet sanded or painted.",
        CopyState::Finished => "Ready for the set.",
        CopyState::Damaged => "No longer fit to shoot. The last copy of a printed piece gets a reprint.",
        CopyState::Lost => "Not to be found. The last copy of a printed piece gets a reprint.",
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

/// Returns whether the user has pressed Enter or clicked the button.
fn field_with_button(ui: &mut Ui, name: &str, text: &mut String, button_label: &str) -> bool {
    let row = ui.horizontal(|ui| {
        let field = widgets::text_field(ui, name, text, name, ui.available_width() - FIELD_BUTTON_WIDTH);
        let is_submitted = widgets::was_submitted(&field);
        let is_clicked = ui.button(button_label).clicked();
        is_submitted || is_clicked
    });
    row.inner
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
            // A column would stretch the lines of a long name to its width.
            ui.vertical(|ui| widgets::hint(ui, with_piece_name(other.piece, other.name.as_deref()) + &distance));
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
    widgets::section(ui, "History");
    let Some(entry) = record.copies.iter().find(|entry| entry.copy.number == copy_number) else { return };
    for (time, event) in entry.history.iter().rev().take(MAX_HISTORY_ENTRIES) {
        let time = local_time(time);
        widgets::hint(ui, format!("{}  {event}", time.get(..SHOWN_TIME_LENGTH).unwrap_or(&time)));
    }
}
