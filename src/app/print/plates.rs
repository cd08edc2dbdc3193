//! The plates of the latest export.

use egui::{Align2, Button, Color32, FontId, Rect, Sense, Ui, pos2, vec2};
use understudy_model::text::count;
use understudy_solids::Printer;

use crate::{
    app::{desk::Desk, theme, widgets},
    project::State,
    workflow::printing,
};

pub fn show(ui: &mut Ui, desk: &mut Desk, printer: &Printer, error: &mut Option<String>) {
    let plates = printing::plates(&desk.project).unwrap_or_default();
    if plates.is_empty() {
        widgets::empty(ui, "No plates yet", "Export plates, on the right, packs the pieces for your printer.", None);
        return;
    }
    let reach = |edge: usize| {
        plates
            .iter()
            .flat_map(|plate| &plate.pieces)
            .map(|placed| placed.bounds[edge])
            .fold(printer.plate_mm[edge - 2], f32::max)
    };
    let scale = (ui.available_width().min(620.0) / reach(2)).min(260.0 / reach(3));
    egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, reach(3) * scale + 38.0, plates.len(), |ui, rows| {
        for plate in &plates[rows] {
            let copies = printing::copies_on_plate(&desk.project, &plate.name).ok().flatten().unwrap_or_default();
            ui.horizontal(|ui| {
                ui.set_height(26.0);
                ui.label(theme::bold(&plate.name, 13.0));
                ui.label(format!(
                    "{}, {:.1} ml, {:.1} h",
                    count(plate.pieces.len(), "piece"),
                    plate.volume_ml,
                    plate.hours
                ));
                if copies.iter().all(|copy| copy.state != State::Planned) {
                    widgets::success(ui, "Printed");
                } else if ui.add(Button::new(format!("Mark {} as printed", plate.name))).clicked() {
                    desk.change(error, |project| printing::mark_printed(project, &plate.name));
                }
            });
            let bed = ui.allocate_exact_size(vec2(reach(2), reach(3)) * scale, Sense::hover()).0;
            ui.painter().rect_filled(bed, 4, theme::PANEL);
            for (placed, copy) in plate.pieces.iter().zip(&copies) {
                let [left, front, right, back] = placed.bounds.map(|mm| mm * scale);
                let rect = Rect::from_min_max(
                    pos2(bed.left() + left, bed.bottom() - back),
                    pos2(bed.left() + right, bed.bottom() - front),
                );
                ui.painter().rect_filled(rect, 4, theme::LINE);
                desk.thumbs.piece(ui, rect.with_max_y(rect.bottom() - 14.0), copy.piece, Color32::WHITE);
                ui.painter().text(
                    rect.center_bottom(),
                    Align2::CENTER_BOTTOM,
                    copy.name(),
                    FontId::proportional(12.0),
                    theme::TEXT,
                );
            }
            ui.add_space(6.0);
        }
    });
}
