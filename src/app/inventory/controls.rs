//! The Inventory workspace's left panel. It filters the copies (physical prints of pieces), gives them slots in boxes,
//! exports labels and lists, and reads an edited spreadsheet back.

use egui::{
    Popup, TextEdit, Ui,
    text::{CCursor, CCursorRange},
};
use understudy_model::text::count_noun;

use super::catalogue::{Catalogue, STATES};
use crate::{
    app::{
        exporter::{ExportButton, Exporter},
        open_project::OpenProject,
        path_field::{PathField, PathKind},
        widgets,
    },
    project::{ShotId, Tray},
    workflow::{
        export::{ExportKind, ExportRequest},
        inventory,
    },
};

const EXPORTS: [ExportButton; 5] = [
    ExportButton { label: "Labels", kind: ExportKind::Labels, file_name: "labels.pdf" },
    ExportButton { label: "Box maps", kind: ExportKind::TrayMap, file_name: "boxes.pdf" },
    ExportButton { label: "Pull lists", kind: ExportKind::PullList, file_name: "pull-lists.pdf" },
    ExportButton { label: "Printable trays", kind: ExportKind::Tray, file_name: "trays" },
    ExportButton { label: "Spreadsheet", kind: ExportKind::Inventory, file_name: "inventory.csv" },
];

#[derive(Default)]
pub struct Controls {
    spreadsheet: PathField,
    exporter: Exporter,
    pub error: Option<String>,
    /// What the latest change did, if it succeeded.
    success: Option<String>,
}

impl Controls {
    /// Giving out slots sets `shows_boxes`, so that the user sees the result.
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject, catalogue: &mut Catalogue, shows_boxes: &mut bool) {
        filter_controls(ui, open, catalogue);
        widgets::section(ui, "Places");
        let help = "Pieces that follow each other on set are put side by side. Copies that have a slot keep it.";
        if ui.button("Give every copy a slot").on_hover_text(help).clicked() {
            self.assign_slots(open);
            *shows_boxes = true;
        }
        self.export_controls(ui, open, catalogue.filter.shot);
        self.spreadsheet_field(ui, open);
        if let Some(message) = &self.success {
            widgets::success(ui, message);
        }
        widgets::error_if_any(ui, &self.error);
    }

    fn assign_slots(&mut self, open: &mut OpenProject) {
        let placed = open.change(&mut self.error, |project| inventory::arrange(project, Tray::DEFAULT_SIZE, false));
        self.success = placed.map(|placed| {
            format!(
                "Placed {}. A core stays on its puppet, and needs no slot.",
                count_noun(placed.copies.len(), "copy")
            )
        });
    }

    /// `shot_id` is the filter's shot. It limits the labels and the pull lists, which say what each shot needs.
    fn export_controls(&mut self, ui: &mut Ui, open: &OpenProject, shot_id: Option<ShotId>) {
        widgets::section(ui, "Export");
        self.exporter.folder_field(ui, open);
        self.exporter.paper_picker(ui);
        let shot = open.shots.iter().find(|shot| Some(shot.id) == shot_id);
        let request = ExportRequest { shot: shot.map(|shot| shot.name.clone()), ..ExportRequest::default() };
        self.exporter.buttons(ui, open, &request, &EXPORTS);
        self.exporter.show_status(ui);
    }

    fn spreadsheet_field(&mut self, ui: &mut Ui, open: &mut OpenProject) {
        widgets::section(ui, "Read a spreadsheet back");
        let is_chosen = self.spreadsheet.show(ui, "Edited CSV", PathKind::File);
        if is_chosen && let Some(path) = self.spreadsheet.path() {
            let changed = open.change(&mut self.error, |project| inventory::import_spreadsheet(project, &path));
            self.success = changed.map(|changed| {
                let remarks: Vec<String> = changed.describe_removed().into_iter().chain(changed.warnings).collect();
                format!("Changed {}. {}", count_noun(changed.copies.len(), "copy"), remarks.join(" "))
            });
        }
    }
}

fn filter_controls(ui: &mut Ui, open: &OpenProject, catalogue: &mut Catalogue) {
    let filter = &mut catalogue.filter;
    widgets::section(ui, "Find");
    search_field(ui, &mut filter.query);
    widgets::hint(
        ui,
        "An ID (t7), a name, a label, a place (A:12), a shot and frame (hello:12), or words from a note.",
    );
    optional_filter(ui, "Shot", &mut filter.shot, open.shots.iter().map(|shot| (shot.id, shot.name.clone())));
    optional_filter(ui, "State", &mut filter.state, STATES.into_iter().map(|state| (state, state.to_string())));
    let trays = catalogue.trays.iter().map(|tray| (tray.name.clone(), tray.name.clone()));
    optional_filter(ui, "Box", &mut filter.tray, trays);
}

/// A drop-down list of `options` that begins with "Any".
fn optional_filter<T: PartialEq + Clone>(
    ui: &mut Ui,
    label: &str,
    value: &mut Option<T>,
    options: impl Iterator<Item = (T, String)>,
) {
    let options = options.map(|(option, text)| (Some(option), text));
    widgets::drop_down_row(ui, label, value, [(None, "Any".to_owned())].into_iter().chain(options));
}

/// A barcode scanner types its text and then Enter. So this field takes the keyboard whenever nothing else is in use,
/// and after Enter it selects its text, for the next scan to replace.
fn search_field(ui: &mut Ui, query: &mut String) {
    let field = widgets::text_field(ui, "Search or scan", query, "Search or scan", ui.available_width());
    if widgets::was_submitted(&field) || is_nothing_in_use(ui) {
        field.request_focus();
        let mut state = TextEdit::load_state(ui.ctx(), field.id).unwrap_or_default();
        let whole_text = CCursorRange::two(CCursor::new(0), CCursor::new(query.chars().count()));
        state.cursor.set_char_range(Some(whole_text));
        state.store(ui.ctx(), field.id);
    }
}

fn is_nothing_in_use(ui: &Ui) -> bool {
    ui.memory(|memory| memory.focused().is_none())
        && !widgets::is_pointer_down(ui)
        && !Popup::is_any_open(ui.ctx())
        && ui.memory(|memory| memory.top_modal_layer().is_none())
}
