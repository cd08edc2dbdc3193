//! What the mouse does to frames, alike in the X-sheet and in the timeline: it selects, scrubs and stretches poses.

use egui::{
    Align2, CursorIcon, FontId, PointerButton, Pos2, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo,
    vec2,
};
use understudy_model::{Frame, FrameRange, text::count_noun};

use super::{columns::Column, menus, state::EditorState, view::SheetView};
use crate::app::theme;

/// A grip can be caught from this far outside what is drawn of it, in points.
const GRIP_MARGIN: f32 = 2.0;

/// What lies at a place on the screen.
#[derive(Clone, Copy)]
pub struct Hit {
    /// The nearest frame that the shot has.
    pub frame: Frame,
    /// The column, if it can be typed in.
    pub column: Option<Column>,
    /// Whether a drag from here only scrubs, and selects no range.
    pub only_scrubs: bool,
}

/// Follows the mouse over some frames. Returns whether it has just been pressed on them.
pub fn select(
    ui: &Ui,
    response: &Response,
    state: &mut EditorState,
    view: &SheetView,
    hit_at: impl Fn(Pos2) -> Hit,
) -> bool {
    let mut was_pressed = false;
    if let Some(pointer) = response.interact_pointer_pos() {
        let origin = hit_at(ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer));
        let has_begun = response.clicked() || response.drag_started_by(PointerButton::Primary);
        was_pressed = has_begun || response.secondary_clicked();
        if was_pressed {
            state.end_typing(view);
            state.points_at_frames = origin.column.is_none();
            state.chosen_column = origin.column.or(state.chosen_column);
        }
        if has_begun {
            state.go_to(origin.frame, ui.input(|input| input.modifiers.shift));
        } else if was_pressed && !state.selection.contains(view, origin.frame) {
            state.go_to(origin.frame, false);
        }
        let frame = hit_at(pointer).frame;
        if response.dragged_by(PointerButton::Primary) && frame != state.selection.cursor(view) {
            state.go_to(frame, !origin.only_scrubs);
        }
    }
    menus::context_menu(response, state, view);
    was_pressed
}

/// The grip at the end of a pose. Dragging it adds holds or takes them off.
pub struct PoseGrip<'a> {
    /// For screen readers.
    pub name: &'a str,
    pub pose: FrameRange,
    pub rect: Rect,
    pub cursor: CursorIcon,
}

impl PoseGrip<'_> {
    /// `boundary_at` gives how many frames lie before a place on the screen, and `rect_of` the place of some frames.
    /// Both must go on past the shot's end.
    pub fn show(
        self,
        ui: &Ui,
        state: &mut EditorState,
        boundary_at: impl Fn(Pos2) -> f32,
        rect_of: impl Fn(FrameRange) -> Rect,
    ) {
        let response = ui.interact(self.rect.expand(GRIP_MARGIN), ui.make_persistent_id(self.name), Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, self.name));
        let painter = ui.painter();
        let colour = if response.hovered() || response.dragged() { theme::TEXT } else { theme::BLUE };
        painter.rect(self.rect, 3, colour, Stroke::new(1.0, theme::BACKGROUND), StrokeKind::Outside);
        let response =
            response.on_hover_and_drag_cursor(self.cursor).on_hover_text("Drag to hold the pose for longer.");
        let Some(pointer) = response.interact_pointer_pos() else { return };

        let first = self.pose.first.index();
        let length = (boundary_at(pointer).round() as usize).saturating_sub(first).max(1);
        if response.drag_stopped_by(PointerButton::Primary) {
            return state.resize_pose(self.pose, length);
        }
        let outline = rect_of(FrameRange::from_indices(first..first + length));
        let fill = theme::BLUE.gamma_multiply(0.2);
        painter.rect(outline, 2, fill, Stroke::new(2.0, theme::BLUE), StrokeKind::Inside);
        let font = FontId::proportional(theme::BODY_SIZE);
        let galley = painter.layout_no_wrap(count_noun(length, "frame"), font, theme::TEXT);
        let label = Align2::LEFT_BOTTOM.anchor_size(pointer + vec2(12.0, -4.0), galley.size());
        painter.rect_filled(label.expand(3.0), theme::CORNER_RADIUS, theme::DEEP_BLUE);
        painter.galley(label.min, galley, theme::TEXT);
    }
}
