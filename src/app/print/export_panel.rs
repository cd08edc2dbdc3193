//! The Print workspace's right panel, which exports the pieces: packed on the printer's plates, as a file each, or as a
//! preview movie. It also exports the fit test, a small print for trying the magnets and the neck's tube,
//! the props, and the guide for painting the pieces.

use egui::Ui;

use crate::{
    app::{
        exporter::{ExportButton, Exporter},
        open_project::OpenProject,
        widgets,
    },
    export::SolidFormat,
    workflow::export::{ExportKind, ExportRequest},
};

const PIECES_AS_STL: ExportButton = ExportButton { label: "STL", kind: ExportKind::Pieces, file_name: "pieces" };
const PIECES_AS_3MF: ExportButton = ExportButton { label: "3MF with colours", ..PIECES_AS_STL };
const FINISHING: [ExportButton; 2] = [
    ExportButton { label: "Props", kind: ExportKind::Props, file_name: "props" },
    ExportButton { label: "Paint guide", kind: ExportKind::PaintGuide, file_name: "paint-guide.pdf" },
];
const CHECKS: [ExportButton; 2] = [
    ExportButton { label: "Fit test", kind: ExportKind::FitTest, file_name: "fit-test.stl" },
    ExportButton { label: "Preview movie", kind: ExportKind::Preview, file_name: "preview.mp4" },
];

#[derive(Default)]
pub struct ExportPanel {
    /// The name of the shot whose pieces are exported, or `None` for every shot.
    shot: Option<String>,
    /// Whether pieces that have no copy waiting to be printed are exported too.
    includes_printed: bool,
    pub exporter: Exporter,
    /// Plates have been asked for, and no export has succeeded since.
    awaits_plates: bool,
}

impl ExportPanel {
    /// Returns whether an export has just succeeded after plates were asked for.
    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject, has_unprinted_copies: bool) -> bool {
        widgets::section(ui, "Export");
        self.exporter.folder_field(ui, open);
        let request = self.choose_pieces(ui, open, has_unprinted_copies);
        if widgets::primary_button(ui, "Export plates", self.exporter.is_idle()).clicked() {
            self.exporter.start(ui, open, ExportKind::Plates, "plates", &request);
            self.awaits_plates = true;
        }
        widgets::hint(ui, "One 3MF a plate, in the order in which the shots need them. Add supports in your slicer.");
        let has_just_succeeded = self.exporter.show_status(ui);
        let has_new_plates = has_just_succeeded && std::mem::take(&mut self.awaits_plates);

        widgets::section(ui, "A file for each piece");
        ui.horizontal(|ui| {
            self.exporter.buttons(ui, open, &request, &[PIECES_AS_STL]);
            let request_for_3mf = ExportRequest { format: SolidFormat::ThreeMf, ..request.clone() };
            self.exporter.buttons(ui, open, &request_for_3mf, &[PIECES_AS_3MF]);
        });
        widgets::section(ui, "To finish the puppet");
        // Painting comes after printing, so the guide has the printed pieces too.
        let request_for_all = ExportRequest { only_missing: false, ..request.clone() };
        self.exporter.buttons(ui, open, &request_for_all, &FINISHING);
        widgets::section(ui, "Before a long print");
        self.exporter.buttons(ui, open, &request, &CHECKS);
        has_new_plates
    }

    /// Shows the controls that say which pieces to export, and returns the request for those pieces.
    fn choose_pieces(&mut self, ui: &mut Ui, open: &OpenProject, has_unprinted_copies: bool) -> ExportRequest {
        // The chosen shot may have been renamed or removed.
        self.shot.take_if(|name| open.shots.iter().all(|shot| shot.name != *name));
        let shots = open.shots.iter().map(|shot| (Some(shot.name.clone()), shot.name.clone()));
        let options = [(None, "Every shot".to_owned())].into_iter().chain(shots);
        widgets::drop_down_row(ui, "Pieces for", &mut self.shot, options);
        if has_unprinted_copies {
            ui.checkbox(&mut self.includes_printed, "Those already printed too");
        } else {
            widgets::hint(ui, "Every piece is printed; these would be reprints.");
        }
        ExportRequest {
            character: Some(open.character().name.clone()),
            shot: self.shot.clone(),
            only_missing: has_unprinted_copies && !self.includes_printed,
            ..ExportRequest::default()
        }
    }
}
