//! The Inventory's controls that change many copies (physical prints of pieces) at once: giving them slots in boxes,
//! and reading an edited spreadsheet back. Both run in the background, as one edit.

use anyhow::Result;
use egui::{Button, Ui};
use understudy_model::text::count_noun;

use crate::{
    app::{
        open_project::OpenProject,
        path_field::{PathField, PathKind},
        task::Task,
        widgets,
    },
    project::{Project, Tray},
    workflow::{inventory, limits},
};

pub struct Placing {
    /// The columns and the most rows of a new box.
    box_size: [usize; 2],
    spreadsheet: PathField,
    /// It gives the sentences that say what was done.
    task: Task<String>,
    success: Option<String>,
}

impl Default for Placing {
    fn default() -> Self {
        Self {
            box_size: Tray::DEFAULT_SIZE.map(|slots| slots as usize),
            spreadsheet: PathField::default(),
            task: Task::default(),
            success: None,
        }
    }
}

impl Placing {
    /// Returns whether the user has just asked for slots.
    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject) -> bool {
        let is_idle = !self.task.is_running();
        let help = "Pieces that follow each other on set are put side by side. Copies that have a slot keep it.";
        let wants_slots = ui.add_enabled(is_idle, Button::new("Give every copy a slot")).on_hover_text(help).clicked();
        let mut wants_all_again = false;
        widgets::folded(ui, "New boxes", |ui| {
            let [columns, rows] = &mut self.box_size;
            let label = ("Slots across", "How many slots each row of a new box has.");
            widgets::number_row(ui, label, columns, limits::TRAY_SIDE, 0.1, "");
            widgets::number_row(ui, ("Rows", "The most rows that a new box has."), rows, limits::TRAY_SIDE, 0.1, "");
            let help = "Moves the copies that have a slot too. Their labels must then be printed again.";
            wants_all_again =
                ui.add_enabled(is_idle, Button::new("Lay them all out again")).on_hover_text(help).clicked();
        });
        if wants_slots || wants_all_again {
            self.assign_slots(ui, open, wants_all_again);
        }
        widgets::folded(ui, "Read a spreadsheet back", |ui| self.spreadsheet_field(ui, open));
        if let Some(success) = self.task.poll() {
            self.success = Some(success);
        }
        self.task.show_status(ui);
        if let Some(success) = &self.success {
            widgets::success(ui, success);
        }
        wants_slots || wants_all_again
    }

    /// With `again`, the copies that have a slot are moved too.
    pub fn assign_slots(&mut self, ui: &Ui, open: &OpenProject, again: bool) {
        let box_size = self.box_size.map(|slots| slots as u32);
        self.start(ui, open, "Giving out slots", move |project| {
            let placed = count_noun(inventory::arrange(project, box_size, again)?.copies.len(), "copy");
            Ok(format!("Placed {placed}. A core stays on its puppet, and needs no slot."))
        });
    }

    fn spreadsheet_field(&mut self, ui: &mut Ui, open: &OpenProject) {
        widgets::hint(ui, "Export the Spreadsheet, change it, save it as CSV, and choose it here.");
        let text_before = self.spreadsheet.text.clone();
        let is_chosen = self.spreadsheet.show(ui, "Edited CSV", PathKind::File);
        if self.spreadsheet.text != text_before {
            self.task.error = None;
        }
        if is_chosen && let Some(path) = self.spreadsheet.path() {
            self.start(ui, open, "Reading the spreadsheet", move |project| {
                let changed = inventory::import_spreadsheet(project, &path)?;
                let remarks: Vec<String> = changed.describe_removed().into_iter().chain(changed.warnings).collect();
                Ok(format!("Changed {}. {}", count_noun(changed.copies.len(), "copy"), remarks.join(" ")))
            });
        }
    }

    /// Runs a change in a transaction, which is rolled back if the user has cancelled by its end.
    fn start(
        &mut self,
        ui: &Ui,
        open: &OpenProject,
        stage: &'static str,
        change: impl FnOnce(&Project) -> Result<String> + Send + 'static,
    ) {
        let folder = open.folder();
        self.success = None;
        self.task.start_writing(ui.ctx(), stage, move |progress| {
            progress.begin_stage(stage)?;
            let project = Project::open(&folder)?;
            project.transaction(|| {
                let success = change(&project)?;
                progress.check_cancelled()?;
                Ok(success)
            })
        });
    }
}
