//! The Inventory workspace's left panel. It filters the copies (physical prints of pieces), gives them slots in boxes,
//! exports labels and lists, and reads an edited spreadsheet back.

use egui::{
    Popup, TextEdit, Ui,
    text::{CCursor, CCursorRange},
};

use super::{
    catalogue::{Catalogue, STATES},
    placing::Placing,
};
use crate::{
    app::{
        exporter::{ExportButton, Exporter},
        open_project::OpenProject,
        widgets,
    },
    project::ShotId,
    workflow::export::{ExportKind, ExportRequest},
};

const PAPER_EXPORTS: [ExportButton; 3] = [
    ExportButton { label: "Labels", kind: ExportKind::Labels, file_name: "labels.pdf" },
    ExportButton { label: "Box maps", kind: ExportKind::TrayMap, file_name: "boxes.pdf" },
    ExportButton { label: "Pull lists", kind: ExportKind::PullList, file_name: "pull-lists.pdf" },
];
const OTHER_EXPORTS: [ExportButton; 2] = [
    ExportButton { label: "Printable trays", kind: ExportKind::Tray, file_name: "trays" },
    ExportButton { label: "Spreadsheet", kind: ExportKind::Inventory, file_name: "inventory.csv" },
];

#[derive(Default)]
pub struct Controls {
    pub placing: Placing,
    exporter: Exporter,
    /// The project's version and the filter's shot at the latest repaint.
    export_inputs: (u64, Option<ShotId>),
}

impl Controls {
    /// Giving out slots sets `shows_boxes`, so that the user sees the result.
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject, catalogue: &mut Catalogue, shows_boxes: &mut bool) {
        filter_controls(ui, open, catalogue);
        widgets::section(ui, "Places");
        *shows_boxes |= self.placing.show(ui, open);
        self.export_controls(ui, open, catalogue.filter.shot);
    }

    /// `shot_id` is the filter's shot. It limits the labels and the pull lists, which say what each shot needs.
    fn export_controls(&mut self, ui: &mut Ui, open: &OpenProject, shot_id: Option<ShotId>) {
        widgets::section(ui, "Export");
        self.exporter.folder_field(ui, open);
        self.exporter.paper_picker(ui);
        let shot = open.shots.iter().find(|shot| Some(shot.id) == shot_id);
        let request = ExportRequest { shot: shot.map(|shot| shot.name.clone()), ..ExportRequest::default() };
        self.exporter.buttons(ui, open, &request, &PAPER_EXPORTS);
        self.exporter.buttons(ui, open, &request, &OTHER_EXPORTS);
        // A change to either may have put right what failed.
        if std::mem::replace(&mut self.export_inputs, (open.version, shot_id)) != self.export_inputs {
            self.exporter.forget_error();
        }
        self.exporter.show_status(ui);
    }
}

fn filter_controls(ui: &mut Ui, open: &OpenProject, catalogue: &mut Catalogue) {
    let filter = &mut catalogue.filter;
    widgets::section(ui, "Find");
    search_field(ui, &mut filter.query);
    widgets::hint(
        ui,
        "An ID (t7), a name, a label, a place (box A slot 12), a shot and frame (hello 12), or words from a note.",
    );
    let label = ("Shot", "Only the pieces that this shot uses. Labels and pull lists follow it too.");
    optional_filter(ui, label, &mut filter.shot, open.shots.iter().map(|shot| (shot.id, shot.name.clone())));
    let label = ("State", "Only the copies that are this far along.");
    optional_filter(ui, label, &mut filter.state, STATES.into_iter().map(|state| (state, state.to_string())));
    let trays = catalogue.trays.iter().map(|tray| (tray.name.clone(), tray.name.clone()));
    optional_filter(ui, ("Box", "Only the copies in this box."), &mut filter.tray, trays);
}

/// A drop-down list of `options` that begins with "Any".
fn optional_filter<T: PartialEq + Clone>(
    ui: &mut Ui,
    label: (&str, &str),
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
