//! Draws a list of a printer's plates from above, each under a heading and with its front edge at the bottom.

use egui::{Align2, Rect, ScrollArea, Sense, Ui, Vec2, pos2};
use understudy_model::text::count_noun;

use crate::{app::theme, export::Plate};

/// A plate is drawn as large as fits within this width and height, in points.
const MAX_PLATE_WIDTH: f32 = 900.0;
const MAX_PLATE_HEIGHT: f32 = 420.0;
const HEADING_HEIGHT: f32 = 26.0;
/// The margin of the dark ground behind a copy's name.
const NAME_MARGIN: f32 = 2.0;

/// A scrolling list of plates of one size. `show_plate` is given the index of each that is in view, and the scale in
/// points a millimetre. It must add a [`heading`] and an [`empty_bed`].
pub fn show_rows(ui: &mut Ui, count: usize, size_mm: Vec2, mut show_plate: impl FnMut(&mut Ui, usize, f32)) {
    let points_per_mm = (ui.available_width().min(MAX_PLATE_WIDTH) / size_mm.x).min(MAX_PLATE_HEIGHT / size_mm.y);
    let row_height = HEADING_HEIGHT + ui.spacing().item_spacing.y + size_mm.y * points_per_mm;
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, row_height, count, |ui, visible| {
        for index in visible {
            show_plate(ui, index, points_per_mm);
        }
    });
}

/// The plate's name and what it takes, followed by any `controls`.
pub fn heading(ui: &mut Ui, plate: &Plate, controls: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        ui.set_height(HEADING_HEIGHT);
        ui.label(theme::bold(&plate.name, theme::BODY_SIZE));
        let pieces = count_noun(plate.pieces.len(), "piece");
        ui.label(format!("{pieces}, {:.1} ml, {:.1} h", plate.volume_ml, plate.hours));
        controls(ui);
    });
}

pub fn empty_bed(ui: &mut Ui, size: Vec2) -> Rect {
    let (bed, _) = ui.allocate_exact_size(size, Sense::hover());
    ui.painter().rect_filled(bed, theme::CORNER_RADIUS, theme::CARD);
    bed
}

/// Where something with these left, front, right and back edges is drawn.
pub fn rect_on_bed(bed: Rect, bounds_mm: [f32; 4], points_per_mm: f32) -> Rect {
    let [left, front, right, back] = bounds_mm.map(|mm| mm * points_per_mm);
    Rect::from_min_max(pos2(bed.left() + left, bed.bottom() - back), pos2(bed.left() + right, bed.bottom() - front))
}

/// Writes a copy's name at the foot of its rectangle.
pub fn paint_name(ui: &Ui, rect: Rect, name: String) {
    let text = ui.painter().layout_no_wrap(name, theme::bold_font(theme::HINT_SIZE), theme::TEXT);
    let text_rect = Align2::CENTER_BOTTOM.anchor_size(rect.center_bottom(), text.size());
    ui.painter().rect_filled(text_rect.expand(NAME_MARGIN), theme::CORNER_RADIUS, theme::BACKGROUND);
    ui.painter().galley(text_rect.min, text, theme::TEXT);
}
