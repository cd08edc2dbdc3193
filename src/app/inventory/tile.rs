//! What the Inventory's list and box map share: the background of one copy, which can be clicked and dragged, and the symbol of its state.

use egui::{Color32, Modifiers, PointerButton, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo};

use super::{catalogue::Catalogue, dragging::Dragged};
use crate::{app::theme, project::CopyState};

pub fn state_symbol_and_colour(state: CopyState) -> (&'static str, Color32) {
    match state {
        CopyState::Planned => ("○", theme::MUTED),
        CopyState::Printed => ("◐", theme::BLUE),
        CopyState::Finished => ("●", theme::GREEN),
        CopyState::Damaged | CopyState::Lost => ("✖", theme::RED),
    }
}

/// Draws the background for the catalogue's copy at `index`, and lets a click on it change the selection. Dragging it
/// takes the whole selection along, if it is part of that.
pub fn selectable_tile(ui: &Ui, rect: Rect, catalogue: &mut Catalogue, index: usize) {
    let response = ui.interact(rect, ui.scope_id().with(index), Sense::click_and_drag());
    if response.clicked() {
        catalogue.select_by_click(index, ui.input(|input| input.modifiers));
    }
    if response.drag_started_by(PointerButton::Primary) {
        if !catalogue.selected.contains(&catalogue.copies[index].key()) {
            catalogue.select_by_click(index, Modifiers::NONE);
        }
        Dragged::begin(ui, catalogue.selected_copies());
    }
    let copy = &catalogue.copies[index];
    let is_selected = catalogue.selected.contains(&copy.key());
    response.widget_info(|| {
        let description = format!("{}, {}, {}", copy.title(), copy.state, copy.describe_place());
        WidgetInfo::selected(Role::Button, true, is_selected, description)
    });
    let outline = if is_selected { Stroke::new(2.0, theme::BLUE) } else { Stroke::NONE };
    let fill = if is_selected || response.hovered() { theme::CARD } else { theme::PANEL };
    ui.painter().rect(response.rect, theme::CORNER_RADIUS, fill, outline, StrokeKind::Inside);
}
