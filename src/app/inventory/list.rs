//! Lists the copies (physical prints of pieces) that pass the Inventory's filter, each with its picture, name, state,
//! place and notes. Only the visible rows are drawn. Lengths are in points.

use egui::{Align2, Color32, FontId, Painter, Rect, ScrollArea, Sense, Ui, pos2, vec2};

use super::{
    catalogue::{Catalogue, Filter},
    tile::{selectable_tile, state_symbol_and_colour},
};
use crate::{
    app::{fitted_name::fitted_name, theme, thumbnails::Thumbnails, widgets},
    project::PieceCopy,
};

const ROW_HEIGHT: f32 = 48.0;
const ENTRY_GAP: f32 = 3.0;
/// The list has as many columns of this width as fit, and at least one.
const MIN_COLUMN_WIDTH: f32 = 600.0;
const PICTURE_WIDTH: f32 = 70.0;
const NAME_SIZE: f32 = 17.0;
/// Where each text begins, from the entry's left edge. A long place pushes the remarks (the batch and the notes)
/// farther right.
const NAME_X: f32 = 80.0;
const STATE_X: f32 = 190.0;
const PLACE_X: f32 = 290.0;
const REMARKS_X: f32 = 430.0;
/// A long name is cut off this far before the state.
const NAME_GAP: f32 = 6.0;
const GAP_BEFORE_REMARKS: f32 = 16.0;

pub fn show(ui: &mut Ui, thumbnails: &mut Thumbnails, catalogue: &mut Catalogue) {
    if catalogue.shown.is_empty() {
        let text = "No copy fits that search and those filters.";
        if widgets::empty_state(ui, "Nothing matches", text, Some("Show everything")) {
            catalogue.filter = Filter::default();
        }
        return;
    }
    ui.spacing_mut().item_spacing.y = ENTRY_GAP;
    let columns = ((ui.available_width() / MIN_COLUMN_WIDTH) as usize).max(1);
    let row_count = catalogue.shown.len().div_ceil(columns);
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, row_count, |ui, visible_rows| {
        for row in visible_rows {
            let (row_rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
            let column_width = (row_rect.width() + ENTRY_GAP) / columns as f32;
            for column in 0..columns {
                let Some(&index) = catalogue.shown.get(row * columns + column) else { break };
                let top_left = row_rect.min + vec2(column_width * column as f32, 0.0);
                let rect = Rect::from_min_size(top_left, vec2(column_width - ENTRY_GAP, ROW_HEIGHT));
                selectable_tile(ui, rect, catalogue, index);
                paint_entry(ui, thumbnails, rect, &catalogue.copies[index]);
            }
        }
    });
}

/// The copy's ID, and under it the piece's name if it has one.
fn paint_names(painter: &Painter, rect: Rect, copy: &PieceCopy) {
    let left = pos2(rect.left() + NAME_X, rect.center().y);
    let id_anchor = if copy.piece_name.is_some() { Align2::LEFT_BOTTOM } else { Align2::LEFT_CENTER };
    painter.text(left, id_anchor, copy.name(), theme::bold_font(NAME_SIZE), theme::TEXT);
    if let Some(name) = &copy.piece_name {
        let font = FontId::proportional(theme::BODY_SIZE);
        let name = fitted_name(painter, name, &font, STATE_X - NAME_GAP - NAME_X);
        painter.text(left, Align2::LEFT_TOP, name, font, theme::TEXT);
    }
}

fn paint_entry(ui: &Ui, thumbnails: &mut Thumbnails, rect: Rect, copy: &PieceCopy) {
    thumbnails.paint_piece(ui, rect.with_max_x(rect.left() + PICTURE_WIDTH).shrink(3.0), copy.piece, Color32::WHITE);
    let painter = ui.painter_at(rect);
    let write = |x: f32, text: String, font: FontId, colour| {
        painter.text(pos2(rect.left() + x, rect.center().y), Align2::LEFT_CENTER, text, font, colour)
    };
    paint_names(&ui.painter_at(rect.with_max_x(rect.left() + STATE_X - NAME_GAP)), rect, copy);
    let (symbol, state_colour) = state_symbol_and_colour(copy.state);
    write(STATE_X, format!("{symbol} {}", copy.state), FontId::proportional(theme::BODY_SIZE), state_colour);
    let place_colour = if copy.place.is_some() { theme::TEXT } else { theme::MUTED };
    let place_rect = write(PLACE_X, copy.describe_place(), FontId::proportional(theme::BODY_SIZE), place_colour);
    let first_lines: Vec<&str> = [&copy.batch, &copy.notes].iter().filter_map(|text| text.lines().next()).collect();
    let remarks_x = (place_rect.right() - rect.left() + GAP_BEFORE_REMARKS).max(REMARKS_X);
    write(remarks_x, first_lines.join("; "), FontId::proportional(theme::HINT_SIZE), theme::MUTED);
}
