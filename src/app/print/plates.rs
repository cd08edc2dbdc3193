//! The Print workspace's Plates tab. A plate is the pieces that a printer makes in one run. The tab draws each plate of
//! the latest export from above, with its front edge at the bottom, and lets the user mark a whole plate as printed.

use egui::{Align2, Button, Color32, FontId, Rect, ScrollArea, Sense, Ui, Vec2, pos2, vec2};
use understudy_model::text::count_noun;
use understudy_solids::Printer;

use crate::{
    app::{open_project::OpenProject, theme, thumbnails::Thumbnails, widgets},
    export::Plate,
    project::{CopyState, PieceCopy},
    workflow::printing,
};

/// A plate is drawn as large as fits within this width and height, in points.
const MAX_PLATE_WIDTH: f32 = 620.0;
const MAX_PLATE_HEIGHT: f32 = 260.0;
const HEADING_HEIGHT: f32 = 26.0;
/// The height that a plate's row needs besides the drawing: its heading, and the gaps above and below the drawing.
const ROW_EXTRA_HEIGHT: f32 = HEADING_HEIGHT + 12.0;

pub fn show(ui: &mut Ui, open: &mut OpenProject, printer: &Printer, error: &mut Option<String>) {
    // A record of plates that cannot be read counts as none, since exporting again replaces it.
    let plates = printing::latest_plates(&open.project).unwrap_or_default();
    if plates.is_empty() {
        let text = "Export plates, on the right, packs the pieces for your printer.";
        widgets::empty_state(ui, "No plates yet", text, None);
        return;
    }
    let size_mm = plate_size_mm(&plates, printer);
    let points_per_mm = (ui.available_width().min(MAX_PLATE_WIDTH) / size_mm.x).min(MAX_PLATE_HEIGHT / size_mm.y);
    let size = size_mm * points_per_mm;
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, size.y + ROW_EXTRA_HEIGHT, plates.len(), |ui, visible| {
        for plate in &plates[visible] {
            let copies = printing::copies_on_plate(&open.project, &plate.name).ok().flatten().unwrap_or_default();
            ui.horizontal(|ui| heading(ui, open, plate, &copies, error));
            let (bed, _) = ui.allocate_exact_size(size, Sense::hover());
            ui.painter().rect_filled(bed, theme::CORNER_RADIUS, theme::PANEL);
            for (placed, copy) in plate.pieces.iter().zip(&copies) {
                let [left, front, right, back] = placed.bounds.map(|mm| mm * points_per_mm);
                let top_left = pos2(bed.left() + left, bed.bottom() - back);
                let bottom_right = pos2(bed.left() + right, bed.bottom() - front);
                paint_copy(ui, &mut open.thumbnails, Rect::from_min_max(top_left, bottom_right), copy);
            }
            ui.add_space(6.0);
        }
    });
}

/// The width and depth of the printer's plate, enlarged to hold every piece if they were packed for a larger printer.
fn plate_size_mm(plates: &[Plate], printer: &Printer) -> Vec2 {
    let [width_mm, depth_mm, _] = printer.plate_mm;
    let mut size_mm = vec2(width_mm, depth_mm);
    for placed in plates.iter().flat_map(|plate| &plate.pieces) {
        let [_, _, right_mm, back_mm] = placed.bounds;
        size_mm = size_mm.max(vec2(right_mm, back_mm));
    }
    size_mm
}

fn heading(ui: &mut Ui, open: &mut OpenProject, plate: &Plate, copies: &[PieceCopy], error: &mut Option<String>) {
    ui.set_height(HEADING_HEIGHT);
    ui.label(theme::bold(&plate.name, theme::BODY_SIZE));
    ui.label(format!("{}, {:.1} ml, {:.1} h", count_noun(plate.pieces.len(), "piece"), plate.volume_ml, plate.hours));
    if copies.iter().all(|copy| copy.state != CopyState::Planned) {
        widgets::success(ui, "Printed");
    } else if ui.add(Button::new(format!("Mark {} as printed", plate.name))).clicked() {
        open.change(error, |project| printing::mark_printed(project, &plate.name));
    }
}

fn paint_copy(ui: &Ui, thumbnails: &mut Thumbnails, rect: Rect, copy: &PieceCopy) {
    ui.painter().rect_filled(rect, theme::CORNER_RADIUS, theme::LINE);
    thumbnails.paint_piece(ui, rect.with_max_y(rect.bottom() - theme::TILE_CAPTION_HEIGHT), copy.piece, Color32::WHITE);
    let font = FontId::proportional(theme::HINT_SIZE);
    ui.painter().text(rect.center_bottom(), Align2::CENTER_BOTTOM, copy.name(), font, theme::TEXT);
}
