//! Dragging copies to a slot: what is being dragged, the label that follows the pointer, and the drop.

use std::sync::Arc;

use egui::{Area, DragAndDrop, Frame, Id, Order, Rect, TextWrapMode, Ui, Vec2, vec2};
use understudy_model::text::count_noun;

use crate::{app::theme, project::PieceCopy};

/// The label's place from the pointer, clear of the slot that is pointed at.
const LABEL_OFFSET: Vec2 = vec2(14.0, 14.0);
/// A list scrolls while copies are held within this many points of its top or bottom, at this speed.
const SCROLL_MARGIN: f32 = 36.0;
const SCROLL_POINTS_PER_SECOND: f32 = 600.0;

/// The copies that are being dragged, as they were when the drag began.
pub struct Dragged {
    pub copies: Vec<PieceCopy>,
}

impl Dragged {
    /// Copies that are damaged or lost take no slot, and stay behind.
    pub fn begin(ui: &Ui, mut copies: Vec<PieceCopy>) {
        copies.retain(|copy| !copy.state.is_gone());
        if !copies.is_empty() {
            DragAndDrop::set_payload(ui.ctx(), Self { copies });
        }
    }

    pub fn current(ui: &Ui) -> Option<Arc<Self>> {
        DragAndDrop::payload(ui.ctx())
    }

    /// Names the copies beside the pointer.
    pub fn show_label(&self, ui: &Ui) {
        let Some(pointer) = ui.ctx().pointer_latest_pos() else { return };
        let text = if let [copy] = &self.copies[..] { copy.title() } else { count_noun(self.copies.len(), "copy") };
        let area = Area::new(Id::unique("dragged copies")).order(Order::Tooltip).interactable(false);
        area.fixed_pos(pointer + LABEL_OFFSET).show(ui.ctx(), |ui| {
            ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
            Frame::popup(ui.style()).show(ui, |ui| ui.label(theme::bold(text, theme::BODY_SIZE)));
        });
    }
}

/// Scrolls the list that `ui` is in while copies are held near its top or bottom, so that any box can be reached.
pub fn scroll_at_edges(ui: &Ui) {
    let visible: Rect = ui.clip_rect();
    let Some(pointer) = ui.ctx().pointer_latest_pos().filter(|&pointer| visible.contains(pointer)) else { return };
    let direction = match pointer.y {
        y if y < visible.top() + SCROLL_MARGIN => 1.0,
        y if y > visible.bottom() - SCROLL_MARGIN => -1.0,
        _ => return,
    };
    let distance = SCROLL_POINTS_PER_SECOND * ui.input(|input| input.stable_dt);
    ui.scroll_with_delta_animation(vec2(0.0, direction * distance), egui::style::ScrollAnimation::none());
    ui.ctx().request_repaint();
}
