//! The Inventory workspace.

mod detail;
mod views;

use std::collections::{BTreeSet, HashSet};

use egui::{Panel, Ui};
use understudy_model::{PieceId, text::count};

use self::detail::Detail;
use super::{Go, Workspace, desk::Desk, exports::Exports, task::told, theme, widgets};
use crate::{
    project::{PieceCopy, ShotId, State, Tray},
    workflow::{
        export::{ExportKind, ExportRequest},
        inventory::{self, find_copies},
    },
};

const STATES: [State; 5] = [State::Planned, State::Printed, State::Finished, State::Damaged, State::Lost];

type CopyKey = (PieceId, u32);

#[derive(Clone, Default, PartialEq)]
struct Filter {
    query: String,
    shot: Option<ShotId>,
    state: Option<State>,
    tray: Option<String>,
}

#[derive(Default)]
pub struct Inventory {
    filter: Filter,
    shows_map: bool,
    /// What `copies` was read at, and what `shown` was chosen by.
    read: Option<(u64, Filter)>,
    copies: Vec<PieceCopy>,
    trays: Vec<Tray>,
    shown: Vec<usize>,
    selected: BTreeSet<CopyKey>,
    detail: Detail,
    spreadsheet: widgets::PathField,
    exports: Exports,
    error: Option<String>,
    done: Option<String>,
}

impl Inventory {
    fn refresh(&mut self, desk: &Desk) -> anyhow::Result<()> {
        self.filter.shot.take_if(|id| desk.shots.iter().all(|shot| shot.id != *id));
        let (project, before) = (&desk.project, self.read.replace((desk.version, self.filter.clone())));
        if before == self.read {
            return Ok(());
        }
        if before.as_ref().is_none_or(|before| before.0 != desk.version) {
            (self.copies, self.trays) = (project.copies()?, project.trays()?);
        }
        let Filter { query, shot, state, tray } = &self.filter;
        let sheet = shot.map(|shot| project.planned_sheet(&project.shot(shot)?)).transpose()?;
        let used: Option<HashSet<PieceId>> = sheet
            .map(|sheet| sheet.iter().flat_map(|sheet| sheet.first_uses(sheet.order())).map(|found| found.0).collect());
        // What the catalogue understands is looked up; anything else is sought in names, batches and notes.
        let found: HashSet<CopyKey> =
            find_copies(project, query).unwrap_or_default().iter().map(|copy| (copy.piece, copy.number)).collect();
        let text = query.trim().to_lowercase();
        let is_meant = |copy: &PieceCopy| match found.is_empty() {
            true => {
                text.is_empty()
                    || [&copy.name(), &copy.batch, &copy.notes].iter().any(|own| own.to_lowercase().contains(&text))
            }
            false => found.contains(&(copy.piece, copy.number)),
        };
        let passes = |copy: &PieceCopy| {
            let is_in_box =
                tray.as_ref().is_none_or(|tray| copy.place.as_ref().is_some_and(|place| place.tray == *tray));
            is_in_box
                && state.is_none_or(|state| copy.state == state)
                && used.as_ref().is_none_or(|used| used.contains(&copy.piece))
                && is_meant(copy)
        };
        self.shown = (0..self.copies.len()).filter(|&index| passes(&self.copies[index])).collect();
        if before.is_some_and(|before| before.1 != self.filter) {
            self.selected = if found.len() == 1 { found.into_iter().collect() } else { BTreeSet::new() };
        }
        Ok(())
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) -> Option<Go> {
        if let Err(error) = self.refresh(desk) {
            self.error = Some(told(error));
        }
        if self.copies.is_empty() && self.error.is_none() {
            return widgets::middle(ui, |ui| {
                widgets::empty(ui, "No pieces yet", "Applying a plan catalogues its pieces here.", Some("Go to Plan"))
            })
            .then_some(Go::To(Workspace::Plan));
        }
        widgets::side(ui, Panel::left("inventory"), theme::SIDE, |ui| {
            widgets::scrolled(ui, |ui| self.controls(ui, desk))
        });
        let selected: Vec<PieceCopy> =
            self.copies.iter().filter(|copy| self.selected.contains(&(copy.piece, copy.number))).cloned().collect();
        widgets::side(ui, Panel::right("copy"), theme::SIDE + 30.0, |ui| {
            widgets::scrolled(ui, |ui| self.detail.show(ui, desk, selected))
        });
        widgets::middle(ui, |ui| {
            ui.horizontal(|ui| {
                ui.selectable_value(&mut self.shows_map, false, "List");
                ui.selectable_value(&mut self.shows_map, true, "Boxes");
                ui.label(count(self.shown.len(), "copy"));
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                    if ui.add_enabled(!self.selected.is_empty(), egui::Button::new("Select none")).clicked() {
                        self.selected.clear();
                    }
                    if ui.button("Select all").clicked() {
                        self.selected = self
                            .shown
                            .iter()
                            .map(|&index| (self.copies[index].piece, self.copies[index].number))
                            .collect();
                    }
                });
            });
            if self.shows_map { self.boxes(ui, desk) } else { self.list(ui, desk) }
        });
        None
    }

    fn controls(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let filter = &mut self.filter;
        widgets::section(ui, "Find");
        let field = widgets::text(ui, "Search or scan", &mut filter.query, "Search or scan", ui.available_width());
        // A scanner ends with Enter. The text is then left selected, so that the next scan replaces it.
        if widgets::entered(&field)
            || (ui.memory(|memory| memory.focused().is_none())
                && !ui.input(|input| input.pointer.any_down())
                && !egui::Popup::is_any_open(ui.ctx())
                && ui.memory(|memory| memory.top_modal_layer().is_none()))
        {
            field.request_focus();
            let mut state = egui::TextEdit::load_state(ui.ctx(), field.id).unwrap_or_default();
            state.cursor.set_char_range(Some(egui::text::CCursorRange::two(
                egui::text::CCursor::new(0),
                egui::text::CCursor::new(filter.query.chars().count()),
            )));
            state.store(ui.ctx(), field.id);
        }
        widgets::hint(ui, "An ID (t7), a label, a place (A:12), a shot and frame (hello:12), or words from a note.");
        widgets::pick(
            ui,
            "Shot",
            &mut filter.shot,
            [(None, "Any".to_owned())]
                .into_iter()
                .chain(desk.shots.iter().map(|shot| (Some(shot.id), shot.name.clone()))),
        );
        widgets::pick(
            ui,
            "State",
            &mut filter.state,
            [(None, "Any".to_owned())].into_iter().chain(STATES.map(|state| (Some(state), state.to_string()))),
        );
        widgets::pick(
            ui,
            "Box",
            &mut filter.tray,
            [(None, "Any".to_owned())]
                .into_iter()
                .chain(self.trays.iter().map(|tray| (Some(tray.name.clone()), tray.name.clone()))),
        );
        widgets::section(ui, "Places");
        if ui
            .button("Give every copy a slot")
            .on_hover_text(
                "Pieces that follow each other on set are put side by side. Copies that have a slot keep it.",
            )
            .clicked()
        {
            self.done =
                desk.change(&mut self.error, |project| inventory::arrange(project, Tray::USUAL, false)).map(|placed| {
                    format!(
                        "Placed {}. A core stays on its puppet, and needs no slot.",
                        count(placed.copies.len(), "copy")
                    )
                });
            self.shows_map = true;
        }
        widgets::section(ui, "Export");
        self.exports.folder(ui, desk);
        self.exports.paper(ui);
        let request = ExportRequest {
            shot: desk.shots.iter().find(|shot| Some(shot.id) == self.filter.shot).map(|shot| shot.name.clone()),
            ..ExportRequest::default()
        };
        let offers = [
            ("Labels", ExportKind::Labels, "labels.pdf"),
            ("Box maps", ExportKind::TrayMap, "boxes.pdf"),
            ("Pull lists", ExportKind::PullList, "pull-lists.pdf"),
            ("Printable trays", ExportKind::Tray, "trays"),
            ("Spreadsheet", ExportKind::Inventory, "inventory.csv"),
        ];
        self.exports.buttons(ui, desk, &request, &offers);
        self.exports.status(ui);
        widgets::section(ui, "Read a spreadsheet back");
        if let (true, Some(path)) = (self.spreadsheet.show(ui, "Edited CSV", false), self.spreadsheet.path()) {
            self.done = desk
                .change(&mut self.error, |project| inventory::read_back(project, &path))
                .map(|read| format!("Changed {}. {}", count(read.copies.len(), "copy"), read.warnings.join(" ")));
        }
        self.done.iter().for_each(|done| widgets::success(ui, done));
        self.error.iter().for_each(|error| widgets::error(ui, error));
    }
}
