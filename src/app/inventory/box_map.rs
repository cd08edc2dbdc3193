//! Draws each storage box (a tray, in the code) as a grid of numbered slots with their copies, and below the boxes the
//! copies that have no slot. Copies can be dragged to any slot. Those that fail the Inventory's filter are dimmed, and
//! the boxes that hold a match come first.

use std::collections::HashMap;

use egui::{
    Align2, Color32, FontId, Panel, Rect, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, pos2, vec2,
};

use super::{
    catalogue::{Catalogue, Filter},
    dragging::{Dragged, scroll_at_edges},
    tile::{selectable_tile, state_symbol_and_colour},
};
use crate::{
    app::{theme, thumbnails::Thumbnails, widgets},
    project::{PieceCopy, Place, Tray},
};

/// A box fills the available width, until its slots are this many points wide.
const MAX_SLOT_WIDTH: f32 = 130.0;
const SLOT_HEIGHT_PER_WIDTH: f32 = 0.85;
/// A slot that is narrower than this has room for its number, but not for the word before it.
const MIN_WIDTH_FOR_WORD: f32 = 64.0;
const UNPLACED_TILE_SIZE: Vec2 = vec2(84.0, 72.0);
const TILE_MARGIN: f32 = 2.0;
/// The opacity of the veil over a copy that fails the filter.
const VEIL_OPACITY: f32 = 0.7;

/// For each occupied slot of a tray, the index of its copy in the catalogue.
type CopyBySlot = HashMap<u32, usize>;

/// Returns the slot on which dragged copies have just been dropped, if any.
pub fn show(ui: &mut Ui, thumbnails: &mut Thumbnails, catalogue: &mut Catalogue) -> Option<Place> {
    show_unplaced(ui, thumbnails, catalogue);
    let mut contents = contents_by_tray_name(catalogue);
    let mut trays: Vec<(Tray, CopyBySlot)> =
        catalogue.trays.iter().map(|tray| (tray.clone(), contents.remove(&tray.name).unwrap_or_default())).collect();
    if catalogue.filter != Filter::default() {
        trays.sort_by_key(|(_, copy_by_slot)| !copy_by_slot.values().any(|&index| catalogue.is_shown(index)));
    }
    let pointed_at = widgets::scrolling(ui, |ui| {
        let mut pointed_at = None;
        for (tray, copy_by_slot) in &trays {
            pointed_at = pointed_at.or(show_tray(ui, thumbnails, catalogue, tray, copy_by_slot));
        }
        if Dragged::current(ui).is_some() {
            scroll_at_edges(ui);
        }
        pointed_at
    });
    pointed_at.filter(|_| ui.input(|input| input.pointer.primary_released()))
}

/// Sorts the copies into their trays, leaving out those that are damaged or lost.
fn contents_by_tray_name(catalogue: &Catalogue) -> HashMap<String, CopyBySlot> {
    let mut contents: HashMap<String, CopyBySlot> = HashMap::new();
    for (index, copy) in catalogue.copies.iter().enumerate() {
        if !copy.state.is_gone()
            && let Some(place) = &copy.place
        {
            contents.entry(place.tray.clone()).or_default().insert(place.slot, index);
        }
    }
    contents
}

/// A row along the bottom with the shown copies that have no slot, if there are any.
fn show_unplaced(ui: &mut Ui, thumbnails: &mut Thumbnails, catalogue: &mut Catalogue) {
    let is_unplaced =
        |&index: &usize| catalogue.copies[index].place.is_none() && !catalogue.copies[index].state.is_gone();
    let unplaced: Vec<usize> = catalogue.shown.iter().copied().filter(is_unplaced).collect();
    if unplaced.is_empty() {
        return;
    }
    Panel::bottom("unplaced").frame(egui::Frame::new()).show(ui, |ui| {
        widgets::section(ui, "In no box");
        ScrollArea::horizontal().show(ui, |ui| {
            let (row, _) =
                ui.allocate_exact_size(UNPLACED_TILE_SIZE * vec2(unplaced.len() as f32, 1.0), Sense::hover());
            for (column, index) in unplaced.into_iter().enumerate() {
                let top_left = row.min + vec2(UNPLACED_TILE_SIZE.x * column as f32, 0.0);
                let rect = Rect::from_min_size(top_left, UNPLACED_TILE_SIZE).shrink(TILE_MARGIN);
                if ui.is_rect_visible(rect) {
                    show_copy(ui, thumbnails, rect, catalogue, index);
                }
            }
        });
    });
}

/// Returns the slot over which dragged copies are held, if it is in this tray.
fn show_tray(
    ui: &mut Ui,
    thumbnails: &mut Thumbnails,
    catalogue: &mut Catalogue,
    tray: &Tray,
    contents: &CopyBySlot,
) -> Option<Place> {
    widgets::section(ui, &format!("Box {}", tray.name));
    let slot_width = (ui.available_width() / tray.columns as f32).min(MAX_SLOT_WIDTH);
    let slot_size = vec2(slot_width, SLOT_HEIGHT_PER_WIDTH * slot_width);
    let (area, _) = ui.allocate_exact_size(slot_size * vec2(tray.columns as f32, tray.rows as f32), Sense::hover());
    if !ui.is_rect_visible(area) {
        return None;
    }
    let cell_of = |slot: u32| {
        let [column, row] = tray.column_and_row(slot);
        Rect::from_min_size(area.min + slot_size * vec2(column as f32, row as f32), slot_size)
    };
    let place_of = |slot: u32| Place { tray: tray.name.clone(), slot };
    let visible_slots: Vec<u32> = (1..=tray.slot_count()).filter(|&slot| ui.is_rect_visible(cell_of(slot))).collect();
    for &slot in &visible_slots {
        let rect = cell_of(slot).shrink(TILE_MARGIN);
        match contents.get(&slot) {
            Some(&index) => show_copy(ui, thumbnails, rect, catalogue, index),
            None => show_empty_slot(ui, rect, &place_of(slot)),
        }
        let caption = if slot_width < MIN_WIDTH_FOR_WORD { slot.to_string() } else { format!("slot {slot}") };
        let font = FontId::proportional(theme::SMALL_SIZE);
        ui.painter().text(rect.left_top() + vec2(4.0, 3.0), Align2::LEFT_TOP, caption, font, theme::MUTED);
    }

    let dragged = Dragged::current(ui)?;
    let first_slot = visible_slots.into_iter().find(|&slot| ui.rect_contains_pointer(cell_of(slot)))?;
    for slot in (first_slot..=tray.slot_count()).take(dragged.copies.len()) {
        let outline = Stroke::new(2.0, theme::AMBER);
        ui.painter().rect_stroke(cell_of(slot).shrink(TILE_MARGIN), theme::CORNER_RADIUS, outline, StrokeKind::Inside);
    }
    Some(place_of(first_slot))
}

fn show_empty_slot(ui: &Ui, rect: Rect, place: &Place) {
    let response = ui.interact(rect, ui.scope_id().with((&place.tray, place.slot)), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{place} is empty")));
    ui.painter().rect_stroke(rect, theme::CORNER_RADIUS, Stroke::new(1.0, theme::LINE), StrokeKind::Inside);
}

fn show_copy(ui: &Ui, thumbnails: &mut Thumbnails, rect: Rect, catalogue: &mut Catalogue, index: usize) {
    selectable_tile(ui, rect, catalogue, index);
    paint_copy(ui, thumbnails, rect, &catalogue.copies[index]);
    if !catalogue.is_shown(index) {
        ui.painter().rect_filled(rect, theme::CORNER_RADIUS, theme::BACKGROUND.gamma_multiply(VEIL_OPACITY));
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
