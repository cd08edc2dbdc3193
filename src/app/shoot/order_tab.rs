//! The shooting order on the set: a row for each step, with its frame's photograph,
//! number and pieces. A click on a row shows that frame on the monitor. Lengths are in points.

use egui::{Align2, FontId, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2};

use super::requests::Requests;
use crate::{
    app::{theme, thumbnails::Thumbnails},
    project::XSheet,
    shoot::{Command, Snapshot},
};

const ROW_HEIGHT: f32 = 30.0;
/// When the step that is due changes, the list scrolls to leave so many rows above it.
const ROWS_ABOVE_DUE_STEP: usize = 4;
const THUMBNAIL_WIDTH: f32 = 44.0;
/// From a row's left edge: where the frame's number ends, and where the pieces begin.
const FRAME_NUMBER_RIGHT: f32 = 84.0;
const PIECES_LEFT: f32 = 96.0;
/// The parts' columns share this width, up to a limit for each.
const PIECES_WIDTH: f32 = 116.0;
const MAX_COLUMN_WIDTH: f32 = 52.0;
/// The text shrinks until a column is this many times its size, so that a piece's ID fits.
const COLUMN_WIDTH_PER_TEXT_SIZE: f32 = 2.4;

#[derive(Default)]
pub struct OrderTab {
    /// The step that was last scrolled to.
    followed_step: Option<usize>,
}

impl OrderTab {
    pub fn show(&mut self, ui: &mut Ui, thumbnails: &mut Thumbnails, snapshot: &Snapshot, requests: &mut Requests) {
        let mut area = ScrollArea::vertical().auto_shrink(false);
        ui.spacing_mut().item_spacing.y = 0.0;
        if let Some(due_step) = snapshot.guidance.step
            && self.followed_step != Some(due_step)
        {
            self.followed_step = Some(due_step);
            area = area.vertical_scroll_offset(ROW_HEIGHT * due_step.saturating_sub(ROWS_ABOVE_DUE_STEP) as f32);
        }
        area.show_rows(ui, ROW_HEIGHT, snapshot.sheet.steps.len(), |ui, visible_steps| {
            for step in visible_steps {
                step_row(ui, thumbnails, snapshot, step, requests);
            }
        });
    }
}

fn step_row(ui: &mut Ui, thumbnails: &mut Thumbnails, snapshot: &Snapshot, step: usize, requests: &mut Requests) {
    let frame = snapshot.sheet.steps[step].frame;
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Step {}, frame {frame}", step + 1)));
    if response.clicked() {
        requests.push(Command::Show(frame));
    }
    let painter = ui.painter();
    if snapshot.guidance.frame == Some(frame) {
        painter.rect_filled(rect, theme::CORNER_RADIUS, theme::DEEP_BLUE);
    } else if snapshot.showing.frame() == Some(frame) {
        painter.rect_filled(rect, theme::CORNER_RADIUS, theme::CARD);
    }
    if let Some(capture) = &snapshot.chosen[frame.index()] {
        let thumbnail_rect = rect.with_max_x(rect.left() + THUMBNAIL_WIDTH).shrink(1.0);
        thumbnails.paint_capture(ui, thumbnail_rect, capture, snapshot.preferences.flip);
    }
    let number_position = pos2(rect.left() + FRAME_NUMBER_RIGHT, rect.center().y);
    painter.text(number_position, Align2::RIGHT_CENTER, frame, FontId::proportional(theme::BODY_SIZE), theme::TEXT);
    if let Some(note) = snapshot.notes.get(&frame) {
        let position = rect.right_center() - vec2(6.0, 0.0);
        painter.text(position, Align2::RIGHT_CENTER, "✎", FontId::proportional(14.0), theme::BLUE);
        response.on_hover_text(note);
    }
    paint_pieces(ui, rect, &snapshot.sheet, step);
}

/// Writes a step's pieces. Those that differ from the step before, and so must be swapped, are bold and amber, as are
/// all those of the first step.
fn paint_pieces(ui: &Ui, row: Rect, sheet: &XSheet, step: usize) {
    if sheet.is_hold(sheet.steps[step].frame) {
        let position = pos2(row.left() + PIECES_LEFT, row.center().y);
        ui.painter().text(position, Align2::LEFT_CENTER, "hold", FontId::proportional(theme::SMALL_SIZE), theme::MUTED);
        return;
    }
    let column_width = (PIECES_WIDTH / sheet.parts.len() as f32).min(MAX_COLUMN_WIDTH);
    let text_size = (column_width / COLUMN_WIDTH_PER_TEXT_SIZE).min(theme::BODY_SIZE);
    for (part, piece) in sheet.pieces(sheet.steps[step].frame).iter().enumerate() {
        let stays = step > 0 && sheet.pieces(sheet.steps[step - 1].frame)[part] == *piece;
        let font = if stays { FontId::proportional(text_size) } else { theme::bold_font(text_size) };
        let colour = if stays { theme::MUTED } else { theme::AMBER };
        let position = pos2(row.left() + PIECES_LEFT + column_width * part as f32, row.center().y);
        let is_last = part + 1 == sheet.parts.len();
        let cell = if is_last { row } else { row.with_max_x(position.x + column_width) };
        ui.painter_at(cell).text(position, Align2::LEFT_CENTER, sheet.piece_label(*piece), font, colour);
    }
}
