//! The X-sheet as a table in story order, with a row for each frame. Only the visible rows are drawn. Lengths are in
//! points.

use std::{ops::Range, sync::Arc};

use egui::{
    CursorIcon, FontId, PointerButton, Pos2, Rect, Response, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui,
    WidgetInfo, pos2, vec2,
};
use understudy_model::{Frame, FrameRange};

use super::{
    columns::{Column, ColumnLayout},
    pointer::{self, Hit, PoseGrip},
    row::{self, Row},
    sound::SoundTrack,
    state::EditorState,
    view::SheetView,
};
use crate::{
    app::{theme, thumbnails::Thumbnails},
    project::XSheet,
};

const ROW_HEIGHT: f32 = 22.0;
const HEADER_HEIGHT: f32 = 18.0;
/// When the sheet follows the keys or playback, it keeps so many rows in view on either side.
const MARGIN_ROWS: f32 = 3.0;
const GRIP_SIZE: [f32; 2] = [26.0, 6.0];
/// The field for a word or a note is at least this wide, even where its column is not.
const MIN_ENTRY_WIDTH: f32 = 150.0;

#[derive(Default)]
pub struct Grid {
    /// The frame that was last scrolled to.
    followed_frame: Option<Frame>,
    /// The part of the table that was last in view.
    viewport: Option<Rect>,
    /// For each frame of `ordered_sheet`, its place in the shooting order, from 1. Holds are not counted.
    step_numbers: Vec<usize>,
    ordered_sheet: Option<Arc<XSheet>>,
}

/// Where the table is on the screen.
struct Table {
    rect: Rect,
    layout: ColumnLayout,
}

impl Table {
    fn rect_of(&self, frames: FrameRange) -> Rect {
        let top_of = |index: usize| self.rect.top() + ROW_HEIGHT * index as f32;
        self.rect.with_min_y(top_of(frames.first.index())).with_max_y(top_of(frames.last.index() + 1))
    }

    fn row(&self, frame: Frame) -> Rect {
        self.rect_of(FrameRange { first: frame, last: frame })
    }

    fn cell(&self, frame: Frame, column: Column) -> Rect {
        let row = self.row(frame);
        let span = self.layout.span_of(column);
        span.map_or(row, |span| row.with_min_x(row.left() + span.min).with_max_x(row.left() + span.max))
    }

    /// How many rows lie above a place.
    fn rows_above(&self, position: Pos2) -> f32 {
        (position.y - self.rect.top()) / ROW_HEIGHT
    }

    fn hit(&self, view: &SheetView, position: Pos2) -> Hit {
        let column = self.layout.column_at(position.x - self.rect.left());
        Hit {
            frame: Frame::from_index((self.rows_above(position) as usize).min(view.frame_count() - 1)),
            column: column.filter(|column| Column::editable(&view.sheet).contains(column)),
            only_scrubs: column == Some(Column::Sound),
        }
    }
}

impl Grid {
    /// Fills the available space.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        thumbnails: &mut Thumbnails,
        state: &mut EditorState,
        view: &SheetView,
        sound: &SoundTrack,
    ) {
        self.number_steps(&view.sheet);
        ui.spacing_mut().item_spacing.y = 0.0;
        let (header, _) = ui.allocate_exact_size(vec2(ui.available_width(), HEADER_HEIGHT), Sense::hover());
        ui.painter().rect_filled(ui.available_rect_before_wrap(), 0, theme::BACKGROUND);
        let layout = ColumnLayout::new(view, ui.available_width() - theme::GAP);
        let mut area = ScrollArea::both().id_salt("sheet").auto_shrink(false);
        if let Some(offset) = self.offset_to_follow(ui, view.playing.unwrap_or(state.selection.cursor(view))) {
            area = area.vertical_scroll_offset(offset);
        }
        let output = area.show_viewport(ui, |ui, viewport| {
            self.viewport = Some(viewport);
            // The spare rows at the end leave room to drag the last pose longer.
            let size = vec2(layout.width, ROW_HEIGHT * (view.frame_count() as f32 + MARGIN_ROWS));
            let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK | Sense::DRAG);
            response.widget_info(|| WidgetInfo::labeled(Role::Table, true, "The X-sheet's frames"));
            let table = Table { rect, layout };
            apply_mouse(ui, &response, &table, state, view);
            for frame in visible_rows(viewport, view).map(Frame::from_index) {
                let step = self.step_numbers[frame.index()];
                let is_selected = state.selection.contains(view, frame);
                let row = Row { view, sound, frame, step, rect: table.row(frame), is_selected };
                row.paint(ui, thumbnails, &table.layout);
                let label = ui.interact(row.rect, response.id.with(frame), Sense::hover());
                label.widget_info(|| WidgetInfo::labeled(Role::Row, true, row.description()));
            }
            show_cursor(ui, &table, state, view);
            show_grip(ui, &table, state, view);
            show_full_text(response, &table, view);
            table
        });
        paint_header(ui, header, &output.inner, view);
    }

    fn number_steps(&mut self, sheet: &Arc<XSheet>) {
        if self.ordered_sheet.as_ref().is_some_and(|ordered| Arc::ptr_eq(ordered, sheet)) {
            return;
        }
        self.step_numbers = vec![0; sheet.frames.len()];
        for (number, frame) in (1..).zip(sheet.shooting_order().filter(|&frame| !sheet.is_hold(frame))) {
            self.step_numbers[frame.index()] = number;
        }
        self.ordered_sheet = Some(Arc::clone(sheet));
    }

    /// How far to scroll so that a frame is in view, if it is not the one that was followed last. The sheet must not
    /// move under the mouse, so then it scrolls only when a drag leaves it.
    fn offset_to_follow(&mut self, ui: &Ui, frame: Frame) -> Option<f32> {
        if self.followed_frame.replace(frame) == Some(frame) {
            return None;
        }
        let is_by_mouse = ui.input(|input| input.pointer.any_down() || input.pointer.time_since_last_click() < 1.0);
        let margin = if is_by_mouse { 0.0 } else { MARGIN_ROWS * ROW_HEIGHT };
        let row_top = ROW_HEIGHT * frame.index() as f32;
        let least = row_top + ROW_HEIGHT + margin - ui.available_height();
        let present = self.viewport.map_or(0.0, |viewport| viewport.top());
        Some(present.max(least).min(row_top - margin).max(0.0))
    }
}

fn visible_rows(viewport: Rect, view: &SheetView) -> Range<usize> {
    let end = (viewport.bottom() / ROW_HEIGHT).ceil() as usize;
    (viewport.top() / ROW_HEIGHT) as usize..end.min(view.frame_count())
}

fn apply_mouse(ui: &Ui, response: &Response, table: &Table, state: &mut EditorState, view: &SheetView) {
    // A drag beyond the top or the bottom reaches one row further at each repaint.
    let reach = ui.clip_rect().expand(ROW_HEIGHT / 2.0);
    let hit_at = |position: Pos2| table.hit(view, pos2(position.x, reach.y_range().clamp(position.y)));
    if pointer::select(ui, response, state, view, hit_at) {
        state.has_keyboard = true;
    }
    if response.dragged_by(PointerButton::Primary) {
        ui.ctx().request_repaint();
    }
    let is_on_editable_cell = response.interact_pointer_pos().is_some_and(|pointer| hit_at(pointer).column.is_some());
    if response.double_clicked() && is_on_editable_cell && !ui.input(|input| input.modifiers.shift) {
        state.open_cell(view);
    }
}

/// Outlines the cell that typing goes to, and shows what is being typed there.
fn show_cursor(ui: &mut Ui, table: &Table, state: &mut EditorState, view: &SheetView) {
    if let Some(entry) = &mut state.entry {
        let cell = table.cell(entry.frame, entry.column);
        let left = cell.left().min(table.rect.right() - MIN_ENTRY_WIDTH);
        if !entry.show(ui, cell.with_min_x(left).with_max_x(cell.right().max(left + MIN_ENTRY_WIDTH))) {
            state.end_typing(view);
        }
    } else if state.has_keyboard {
        let cell = table.cell(state.selection.cursor(view), state.column(view));
        if !state.typed.is_empty() {
            ui.painter().rect_filled(cell, 2, theme::BACKGROUND);
            let text = format!("{}_", state.typed.as_str());
            row::write(&ui.painter_at(cell), cell, &text, theme::bold_font(theme::BODY_SIZE), theme::TEXT);
        }
        ui.painter().rect_stroke(cell, 2, Stroke::new(2.0, theme::TEXT), StrokeKind::Inside);
    }
}

fn show_grip(ui: &Ui, table: &Table, state: &mut EditorState, view: &SheetView) {
    let pose = state.selection.last_pose(view);
    let rect = Rect::from_center_size(table.cell(pose.last, Column::Picture).center_bottom(), GRIP_SIZE.into());
    let grip = PoseGrip { name: "End of the pose in the X-sheet", pose, rect, cursor: CursorIcon::ResizeVertical };
    grip.show(ui, state, |position| table.rows_above(position), |frames| table.rect_of(frames));
}

/// A narrow column cuts its text short, so the whole of it is shown under the pointer.
fn show_full_text(response: Response, table: &Table, view: &SheetView) {
    let Some(Hit { frame, column, .. }) = response.hover_pos().map(|pointer| table.hit(view, pointer)) else { return };
    let text = match column {
        Some(Column::Word) => view.word(frame),
        Some(Column::Note) => view.note(frame),
        Some(Column::Part(part)) => view.sheet.piece_name(view.sheet.pieces(frame)[part]).unwrap_or_default(),
        _ => "",
    };
    if text.chars().count() > row::SURE_TO_FIT_CHARACTERS {
        response.on_hover_text_at_pointer(text);
    }
}

fn paint_header(ui: &Ui, header: Rect, table: &Table, view: &SheetView) {
    for &(column, span) in &table.layout.columns {
        let cell = header.with_min_x(table.rect.left() + span.min).with_max_x(table.rect.left() + span.max);
        let title = column.title(&view.sheet);
        let font = FontId::proportional(theme::SMALL_SIZE);
        row::write(&ui.painter_at(cell.intersect(header)), cell, title, font, theme::MUTED);
        let label = ui.interact(cell.intersect(header), ui.make_persistent_id(column), Sense::hover());
        label.widget_info(|| WidgetInfo::labeled(Role::ColumnHeader, true, format!("Column {title}")));
        label.on_hover_text(column.explanation());
    }
}
