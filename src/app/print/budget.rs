//! The Print workspace's Budget tab: a table of what several numbers of pieces would cost to print, which is computed
//! in the background and can be saved as a PDF, and the controls for planning within a limit.

use std::sync::Arc;

use egui::{Button, Grid, RichText, ScrollArea, Ui, vec2};
use understudy_model::PieceId;

use super::{limit::LimitControls, stored::Stored};
use crate::{
    app::{background_value::BackgroundValue, exporter::Exporter, open_project::OpenProject, theme, widgets},
    project::Project,
    workflow::{
        budget::{BudgetReport, budget},
        printing::PrintSetup,
    },
};

/// What each of the table's columns means, in their order.
const COLUMN_TIPS: [&str; 9] = [
    "",
    "How many pieces each swapped part has.",
    "How far the pieces are from the animation, on average. Less is closer.",
    "Resin or filament, with supports, spares and failed prints.",
    "How many times the printer must be run.",
    "How long the printer runs.",
    "How many magnets to buy.",
    "The time to wash, sand and paint the pieces.",
    "All of it together, at your Prices.",
];

/// The budget is computed again when any of these changes.
#[derive(PartialEq)]
struct BudgetInputs {
    setup: PrintSetup,
    pieces_by_part: Vec<Vec<PieceId>>,
    frames_by_shot: Vec<usize>,
    copies_on_hand: usize,
}

#[derive(Default)]
pub struct BudgetTab {
    report: BackgroundValue<BudgetInputs, Arc<BudgetReport>>,
    limit: LimitControls,
}

impl BudgetTab {
    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject, stored: &Stored, exporter: &mut Exporter) {
        self.limit.show(ui, open, stored);
        if self.limit.is_planning() {
            // The budget of the plan that is being replaced would only slow that down.
            self.report = BackgroundValue::default();
            return;
        }
        self.update_report(ui, open, stored);
        if self.report.is_running() {
            widgets::section(ui, "Working out what each number of pieces would cost");
        }
        self.report.show_status(ui);
        let Some(report) = self.report.value.clone() else { return };
        let is_current = self.report.is_current();
        ScrollArea::both().auto_shrink(false).show(ui, |ui| {
            if !is_current {
                ui.disable();
            }
            let grid = Grid::new("budget").striped(true).min_row_height(22.0).spacing([11.0, 2.0]);
            grid.show(ui, |ui| table_rows(ui, &report));
            ui.add_space(theme::GAP);
            for note in report.notes() {
                widgets::hint(ui, note);
            }
            ui.horizontal(|ui| {
                if ui.add_enabled(exporter.is_idle(), Button::new("Save as PDF")).clicked() {
                    let paper = exporter.paper;
                    exporter.start_with(ui, open, "budget.pdf", move |_, path, _| report.write_pdf(paper, path));
                }
                ui.allocate_ui(vec2(180.0, 24.0), |ui| exporter.paper_picker(ui));
            });
        });
    }

    pub fn forget_error(&mut self) {
        self.limit.forget_error();
    }

    fn update_report(&mut self, ui: &Ui, open: &OpenProject, stored: &Stored) {
        let inputs = BudgetInputs {
            setup: stored.setup.clone(),
            pieces_by_part: stored.pieces_by_part.clone(),
            frames_by_shot: open.shots.iter().map(|shot| shot.frame_count).collect(),
            copies_on_hand: stored.copies_on_hand,
        };
        self.report.update(ui.ctx(), inputs, || {
            let folder = open.folder();
            let character_name = open.character().name.clone();
            let setup = stored.setup.clone();
            move |progress: &_| budget(&Project::open(&folder)?, Some(&character_name), &setup, progress).map(Arc::new)
        });
    }
}

/// Fills a grid with the report's table. The recommended row is green.
fn table_rows(ui: &mut Ui, report: &BudgetReport) {
    for (&title, tip) in BudgetReport::titles().iter().zip(COLUMN_TIPS) {
        ui.label(theme::bold(title, theme::SMALL_SIZE)).on_hover_text(tip);
    }
    ui.end_row();
    for (cells, is_recommended) in report.table() {
        let colour = if is_recommended { theme::GREEN } else { theme::TEXT };
        for cell in cells {
            ui.label(RichText::new(cell).size(theme::HINT_SIZE).color(colour));
        }
        ui.end_row();
    }
}
