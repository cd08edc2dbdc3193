//! The Print workspace's Plates tab. A plate is the pieces that a printer makes in one run. The tab shows either the
//! plates that exporting would write now, or those of the latest export, which can be marked as printed. Each is drawn
//! from above, with its front edge at the bottom.

use anyhow::Result;
use egui::{Button, Color32, Ui, Vec2, vec2};
use understudy_solids::Printer;

use super::{
    plate_drawing::{empty_bed, heading, paint_name, rect_on_bed, show_rows},
    plate_preview::PlatePreview,
    stored::Stored,
};
use crate::{
    app::{advice::error_sentence, open_project::OpenProject, theme, widgets},
    export::Plate,
    project::{CopyState, PieceCopy, Project},
    workflow::{export::ExportRequest, printing},
};

#[derive(Default)]
pub struct PlatesTab {
    /// Whether the latest export is shown, and not the next. `None` until the user or an export has chosen.
    pub shows_exported: Option<bool>,
    pub preview: PlatePreview,
    exported: Option<ExportedPlates>,
    /// Why marking a plate failed.
    error: Option<String>,
}

/// The plates of the latest export as of one version of the project, or why they cannot be read.
struct ExportedPlates {
    version: u64,
    plates: Result<Vec<ExportedPlate>, String>,
}

struct ExportedPlate {
    description: Plate,
    /// In the order of the description's pieces.
    copies: Vec<PieceCopy>,
}

impl ExportedPlate {
    fn read_all(project: &Project) -> Result<Vec<Self>> {
        let with_copies = |description: Plate| {
            Ok(Self { copies: printing::copies_on_plate(project, &description.name)?.unwrap_or_default(), description })
        };
        printing::latest_plates(project)?.into_iter().map(with_copies).collect()
    }

    fn is_printed(&self) -> bool {
        self.copies.iter().all(|copy| copy.state != CopyState::Planned)
    }
}

impl PlatesTab {
    /// `request` is what Export plates would export. It is `None` while an export is running.
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject, stored: &Stored, request: Option<&ExportRequest>) {
        let current = self.exported.take().filter(|exported| exported.version == open.version);
        let exported = current.unwrap_or_else(|| ExportedPlates {
            version: open.version,
            plates: ExportedPlate::read_all(&open.project).map_err(error_sentence),
        });
        let is_any_waiting = exported.plates.iter().flatten().any(|plate| !plate.is_printed());
        let shows_exported = self.shows_exported.get_or_insert(is_any_waiting);
        widgets::tabs(ui, shows_exported, &[(false, "Next export"), (true, "Latest export")]);
        match (*shows_exported, &exported.plates, request) {
            (true, Ok(plates), _) => self.show_exported(ui, open, plates, &stored.setup.printer),
            (true, Err(error), _) => widgets::error_if_any(ui, &Some(format!("{error} Export plates replaces them."))),
            (false, _, Some(request)) => self.preview.show(ui, open, stored, request),
            (false, _, None) => self.preview.show_during_export(ui),
        }
        self.exported = Some(exported);
    }

    fn show_exported(&mut self, ui: &mut Ui, open: &mut OpenProject, plates: &[ExportedPlate], printer: &Printer) {
        if plates.is_empty() {
            let text = "Once plates are exported, you mark them as printed here.";
            if widgets::empty_state(ui, "No plates exported yet", text, Some("See the next export")) {
                self.shows_exported = Some(false);
            }
            return;
        }
        widgets::error_if_any(ui, &self.error);
        let size_mm = plate_size_mm(plates, printer);
        show_rows(ui, plates.len(), size_mm, |ui, index, points_per_mm| {
            let ExportedPlate { description, copies } = &plates[index];
            heading(ui, description, |ui| {
                if plates[index].is_printed() {
                    widgets::success(ui, "Printed");
                } else if ui.add(Button::new(format!("Mark {} as printed", description.name))).clicked() {
                    open.change(&mut self.error, |project| printing::mark_printed(project, &description.name));
                }
            });
            let bed = empty_bed(ui, size_mm * points_per_mm);
            let has_picture = self.preview.paint_if_same(ui, description, bed, size_mm);
            for (placed, copy) in description.pieces.iter().zip(copies) {
                let rect = rect_on_bed(bed, placed.bounds, points_per_mm);
                if !has_picture {
                    ui.painter().rect_filled(rect, theme::CORNER_RADIUS, theme::LINE);
                    let picture_rect = rect.with_max_y(rect.bottom() - theme::TILE_CAPTION_HEIGHT);
                    open.thumbnails.paint_piece(ui, picture_rect, copy.piece, Color32::WHITE);
                }
                paint_name(ui, rect, copy.name());
            }
        });
    }
}

/// The width and depth of the printer's plate, enlarged to hold every piece if they were packed for a larger printer.
fn plate_size_mm(plates: &[ExportedPlate], printer: &Printer) -> Vec2 {
    let [width_mm, depth_mm, _] = printer.plate_mm;
    let mut size_mm = vec2(width_mm, depth_mm);
    for placed in plates.iter().flat_map(|plate| &plate.description.pieces) {
        let [_, _, right_mm, back_mm] = placed.bounds;
        size_mm = size_mm.max(vec2(right_mm, back_mm));
    }
    size_mm
}
