//! The Print workspace's right panel, which exports the pieces: packed on the printer's plates, as a file each, or as a
//! preview movie. It also exports the props, the guide for painting the pieces, and the fit test, which is a small
//! print for trying the magnets and the neck's tube.

use egui::Ui;

use crate::{
    app::{
        exporter::{ExportButton, Exporter},
        open_project::OpenProject,
        theme, widgets,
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
    /// Whether single pieces stay where they sit on the head, and are not turned for printing.
    stay_assembled: bool,
    pub exporter: Exporter,
    /// Plates have been asked for, and no export has succeeded since.
    awaits_plates: bool,
}

impl ExportPanel {
    /// Returns whether an export has just succeeded after plates were asked for.
    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject, has_unprinted_copies: bool) -> bool {
        widgets::section(ui, "Export");
        self.exporter.folder_field(ui, open);
        self.choose_pieces(ui, open, has_unprinted_copies);
        let request = self.request(open, has_unprinted_copies);
        if widgets::primary_button(ui, "Export plates", self.exporter.is_idle()).clicked() {
            self.exporter.start(ui, open, ExportKind::Plates, "plates", &request);
            self.awaits_plates = true;
        }
        widgets::hint(
            ui,
            "A file for each plate, in the order in which the shots need them. Open it in your slicer and add supports.",
        );
        let has_just_succeeded = self.exporter.show_status(ui);
        let has_new_plates = has_just_succeeded && std::mem::take(&mut self.awaits_plates);

        widgets::section(ui, "Before a long print");
        self.exporter.buttons(ui, open, &request, &CHECKS);
        widgets::hint(ui, "The fit test is a small print for trying your magnets and the neck's tube.");
        widgets::section(ui, "To finish the puppet");
        // Painting comes after printing, so the guide has the printed pieces too.
        let request_for_all = ExportRequest { only_missing: false, ..request.clone() };
        self.exporter.buttons(ui, open, &request_for_all, &FINISHING);
        widgets::hint(ui, "Props are hair, hats and glasses, which are printed once.");
        ui.add_space(theme::GAP);
        widgets::folded(ui, "A file for each piece", |ui| self.single_pieces(ui, open, request));
        has_new_plates
    }

    fn single_pieces(&mut self, ui: &mut Ui, open: &OpenProject, request: ExportRequest) {
        let label =
            ("As they sit on the head", "For fitting them in a 3D program. Otherwise they are turned for printing.");
        widgets::checkbox(ui, &mut self.stay_assembled, label);
        let request = ExportRequest { assembled: self.stay_assembled, ..request };
        ui.horizontal(|ui| {
            self.exporter.buttons(ui, open, &request, &[PIECES_AS_STL]);
            let request_for_3mf = ExportRequest { format: SolidFormat::ThreeMf, ..request };
            self.exporter.buttons(ui, open, &request_for_3mf, &[PIECES_AS_3MF]);
        });
    }

    /// Shows the controls that say which pieces to export.
    fn choose_pieces(&mut self, ui: &mut Ui, open: &OpenProject, has_unprinted_copies: bool) {
        // The chosen shot may have been renamed or removed.
        self.shot.take_if(|name| open.shots.iter().all(|shot| shot.name != *name));
        let before = (self.shot.clone(), self.includes_printed);
        let shots = open.shots.iter().map(|shot| (Some(shot.name.clone()), shot.name.clone()));
        let options = [(None, "Every shot".to_owned())].into_iter().chain(shots);
        let label = ("Pieces for", "Choose a shot to print only what it needs.");
        widgets::drop_down_row(ui, label, &mut self.shot, options);
        if has_unprinted_copies {
            let label = ("Those already printed too", "Otherwise only the copies that are still planned are exported.");
            widgets::checkbox(ui, &mut self.includes_printed, label);
        } else {
            widgets::hint(ui, "Every piece is printed; these would be reprints.");
        }
        if (self.shot.clone(), self.includes_printed) != before {
            self.exporter.forget_error();
        }
    }

    /// The request for the pieces that the controls have chosen.
    pub fn request(&self, open: &OpenProject, has_unprinted_copies: bool) -> ExportRequest {
        ExportRequest {
            character: Some(open.character().name.clone()),
            shot: self.shot.clone(),
            only_missing: has_unprinted_copies && !self.includes_printed,
            ..ExportRequest::default()
        }
    }
}
