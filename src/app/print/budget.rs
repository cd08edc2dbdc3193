//! The Print workspace's Budget tab: a table of what several numbers of pieces would cost to print, which is computed
//! in the background and can be saved as a PDF.

use std::sync::Arc;

use egui::{Button, Grid, RichText, ScrollArea, Ui, vec2};

use super::stored::Stored;
use crate::{
    app::{background_value::BackgroundValue, exporter::Exporter, open_project::OpenProject, theme, widgets},
    project::{CharacterRow, Project},
    workflow::{
        budget::{BudgetReport, budget},
        printing::PrintChoices,
    },
};

/// The budget is computed again when any of these changes.
#[derive(PartialEq)]
struct BudgetInputs {
    choices: PrintChoices,
    character: CharacterRow,
    copies_on_hand: usize,
}

#[derive(Default)]
pub struct BudgetTab {
    report: BackgroundValue<BudgetInputs, Arc<BudgetReport>>,
}

impl BudgetTab {
    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject, stored: &Stored, exporter: &mut Exporter) {
        self.update_report(ui, open, stored);
        self.report.show_status(ui);
        let Some(report) = self.report.value.clone() else { return };
        ScrollArea::both().auto_shrink(false).show(ui, |ui| {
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

    fn update_report(&mut self, ui: &Ui, open: &OpenProject, stored: &Stored) {
        let inputs = BudgetInputs {
            choices: stored.setup.choices.clone(),
            character: open.character().clone(),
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
    for &title in BudgetReport::titles() {
        ui.label(theme::bold(title, theme::SMALL_SIZE));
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
