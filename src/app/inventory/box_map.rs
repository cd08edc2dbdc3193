//! Draws each storage box (a tray, in the code) as a grid of numbered slots, with the copies that pass the Inventory's
//! filter in their places. A box that holds none of those is left out.

use std::collections::HashMap;

use egui::{Align2, Color32, FontId, Rect, Sense, Stroke, StrokeKind, Ui, pos2, vec2};

use super::{
    catalogue::Catalogue,
    tile::{selectable_tile, state_symbol_and_colour},
};
use crate::{
    app::{theme, thumbnails::Thumbnails, widgets},
    project::{PieceCopy, Tray},
};

/// A box fills the available width, until its slots are this many points wide.
const MAX_SLOT_WIDTH: f32 = 130.0;
const SLOT_HEIGHT_PER_WIDTH: f32 = 0.85;

/// For each occupied slot of a tray, the index of its copy in the catalogue.
type CopyBySlot = HashMap<u32, usize>;

pub fn show(ui: &mut Ui, thumbnails: &mut Thumbnails, catalogue: &mut Catalogue) {
    if catalogue.trays.is_empty() {
        widgets::empty_state(ui, "No boxes yet", "Give every copy a slot, on the left, lays them out.", None);
        return;
    }
    let contents = contents_by_tray_name(catalogue);
    widgets::scrolling(ui, |ui| {
        for tray in catalogue.trays.clone() {
            if let Some(copy_by_slot) = contents.get(&tray.name) {
                show_tray(ui, thumbnails, catalogue, &tray, copy_by_slot);
            }
        }
    });
}

/// Sorts the shown copies into their trays, leaving out those that are damaged or lost.
fn contents_by_tray_name(catalogue: &Catalogue) -> HashMap<String, CopyBySlot> {
    let mut contents: HashMap<String, CopyBySlot> = HashMap::new();
    for &index in &catalogue.shown {
        let copy = &catalogue.copies[index];
        if !copy.state.is_gone()
            && let Some(place) = &copy.place
        {
            contents.entry(place.tray.clone()).or_default().insert(place.slot, index);
        }
    }
    contents
}

fn show_tray(ui: &mut Ui, thumbnails: &mut Thumbnails, catalogue: &mut Catalogue, tray: &Tray, contents: &CopyBySlot) {
    widgets::section(ui, &format!("Box {}", tray.name));
    let slot_width = (ui.available_width() / tray.columns as f32).min(MAX_SLOT_WIDTH);
    let slot_size = vec2(slot_width, SLOT_HEIGHT_PER_WIDTH * slot_width);
    let (area, _) = ui.allocate_exact_size(slot_size * vec2(tray.columns as f32, tray.rows as f32), Sense::hover());
    if !ui.is_rect_visible(area) {
        return;
    }
    for slot in 1..=tray.slot_count() {
        let [column, row] = tray.column_and_row(slot);
        let rect = Rect::from_min_size(area.min + slot_size * vec2(column as f32, row as f32), slot_size).shrink(2.0);
        if let Some(&index) = contents.get(&slot)
            && ui.is_rect_visible(rect)
        {
            selectable_tile(ui, rect, catalogue, index);
            paint_copy(ui, thumbnails, rect, &catalogue.copies[index]);
        } else {
            ui.painter().rect_stroke(rect, theme::CORNER_RADIUS, Stroke::new(1.0, theme::CARD), StrokeKind::Inside);
        }
        let font = FontId::proportional(theme::SMALL_SIZE);
        ui.painter().text(rect.left_top() + vec2(4.0, 3.0), Align2::LEFT_TOP, slot, font, theme::MUTED);
    }
}

/// Paints a copy's picture, with its name below and the symbol of its state in the top right corner.
fn paint_copy(ui: &Ui, thumbnails: &mut Thumbnails, rect: Rect, copy: &PieceCopy) {
    let picture_rect = rect.with_max_y(rect.bottom() - theme::TILE_CAPTION_HEIGHT).shrink(8.0);
    thumbnails.paint_piece(ui, picture_rect, copy.piece, Color32::WHITE);
    let painter = ui.painter_at(rect);
    let caption = painter.layout_no_wrap(copy.title(), theme::bold_font(theme::BODY_SIZE), theme::TEXT);
    // A caption that is too long loses its end, and keeps the ID.
    let left = (rect.center().x - caption.size().x / 2.0).max(rect.left() + 2.0);
    painter.galley(pos2(left, rect.bottom() - 3.0 - caption.size().y), caption, theme::TEXT);
    let (symbol, colour) = state_symbol_and_colour(copy.state);
    let symbol_font = FontId::proportional(theme::HINT_SIZE);
    painter.text(rect.right_top() + vec2(-4.0, 2.0), Align2::RIGHT_TOP, symbol, symbol_font, colour);
}
