//! The timeline widget: a shot's frames from left to right, with a ruler above and titled rows below. Over the ruler
//! is an overview of the whole shot.
//!
//! A [`FrameStrip`] is made anew at each repaint. It converts between frames and places on the screen, and the caller
//! adds rows to it from the top down. Only the [`StripZoom`] is kept between repaints.
//!
//! Frames are indices from 0 here, although the ruler numbers them from 1. Lengths are in points.

use std::ops::Range;

use egui::{
    Align2, Color32, FontId, Painter, PointerButton, Rangef, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui,
    WidgetInfo, pos2, vec2,
};

use super::{fitted_name::fitted_name, strip_overview::StripOverview, theme};

/// The width of the column at the left that holds the rows' titles.
const TITLE_WIDTH: f32 = 74.0;
const RULER_HEIGHT: f32 = 16.0;
const RULER_TEXT_SIZE: f32 = 10.0;
/// The ruler's numbers are farther apart than this, so that they do not run together.
const MIN_RULER_SPACING: f32 = 48.0;
/// The ruler's step is 1, 2 or 5 times a power of ten. This many powers are tried.
const RULER_DECADES: u32 = 7;
const ROW_GAP: f32 = 2.0;
/// Each point that the wheel scrolls changes the logarithm of the zoom by this much.
const ZOOM_PER_SCROLL_POINT: f32 = 0.004;
/// Zooming in stops when this many frames fill the strip.
const MIN_VISIBLE_FRAMES: f32 = 8.0;
/// Frames narrower than this are drawn in groups, so that a row needs a bounded number of rectangles.
const MIN_GROUP_WIDTH: f32 = 2.0;
/// A run of one piece shows the piece's name only if it is wider and taller than this.
const NAMED_RUN_MIN_WIDTH: f32 = 26.0;
const NAMED_RUN_MIN_HEIGHT: f32 = 13.0;
const PIECE_NAME_SIZE: f32 = 10.5;
/// Runs take these two opacities in turn, so that each swap shows as a change of shade.
const RUN_OPACITIES: [f32; 2] = [0.5, 0.3];

/// With more parts than this, timelines give each part a thinner row, to leave room for the picture above.
pub const MAX_PARTS_WITH_TALL_ROWS: usize = 3;
const TALL_PART_ROW_HEIGHT: f32 = 20.0;
const THIN_PART_ROW_HEIGHT: f32 = 12.0;

/// The usual height of a row of pieces, in a strip that has `part_count` such rows. A part is a region of the face that
/// is swapped as a unit, and a piece is one shape of it.
pub fn part_row_height(part_count: usize) -> f32 {
    if part_count > MAX_PARTS_WITH_TALL_ROWS { THIN_PART_ROW_HEIGHT } else { TALL_PART_ROW_HEIGHT }
}

/// Which frames of a strip are visible. By default, all are.
#[derive(Default)]
pub struct StripZoom {
    /// The frame at the left edge, which may be partly hidden.
    first_frame: f32,
    /// How many frames fit across the strip, or 0 for all of them.
    span: f32,
}

impl StripZoom {
    /// Shows `span` frames from the start of the shot.
    pub fn with_span(span: f32) -> Self {
        Self { first_frame: 0.0, span }
    }

    /// Centres the strip on a frame, unless that is visible already.
    pub fn scroll_to(&mut self, frame: usize) {
        let visible = self.first_frame..self.first_frame + self.span - 1.0;
        if self.span > 0.0 && !visible.contains(&(frame as f32)) {
            self.first_frame = frame as f32 - self.span / 2.0;
        }
    }

    /// Brings a frame into view. The strip must not jump under the mouse, so in a drag it pans as little as it can.
    pub fn follow(&mut self, ui: &Ui, frame: usize) {
        if !ui.input(|input| input.pointer.any_down()) {
            self.scroll_to(frame);
        } else if self.span > 0.0 {
            self.first_frame = self.first_frame.max(frame as f32 + 1.0 - self.span).min(frame as f32);
        }
    }

    /// The wheel zooms about the pointer. Scrolling sideways, or dragging with any button but the first, pans.
    /// Returns how many frames are then visible.
    fn apply_mouse(&mut self, ui: &Ui, response: &Response, frames_area: Rect, frame_count: f32) -> f32 {
        let mut span = if self.span > 0.0 { self.span.min(frame_count) } else { frame_count };
        if let Some(pointer) = response.hover_pos() {
            let scroll = ui.input(|input| input.smooth_scroll_delta);
            let drag = if response.dragged_by(PointerButton::Primary) { 0.0 } else { response.drag_delta().x };
            let pointer_share = (pointer.x - frames_area.left()) / frames_area.width();
            let zoom_factor = (-ZOOM_PER_SCROLL_POINT * scroll.y).exp();
            let new_span = (span * zoom_factor).clamp(frame_count.min(MIN_VISIBLE_FRAMES), frame_count);
            let panned_frames = (scroll.x + drag) * span / frames_area.width();
            self.first_frame += pointer_share * (span - new_span) - panned_frames;
            span = new_span;
            if scroll.y != 0.0 {
                self.span = new_span;
            }
        }
        self.first_frame = self.first_frame.clamp(0.0, frame_count - span);
        span
    }
}

pub struct FrameStrip {
    pub response: Response,
    /// Clipped to the strip.
    pub painter: Painter,
    /// Rows of pieces mark their swaps in it by themselves.
    pub overview: StripOverview,
    /// The strip without its column of titles.
    frames_area: Rect,
    first_frame: f32,
    /// How many frames fit across `frames_area`.
    span: f32,
    frame_count: usize,
    next_row_top: f32,
}

impl FrameStrip {
    /// Takes the available width, lets the mouse zoom and pan, and draws the ruler. `name` is for screen readers, and
    /// `rows_height` is the total height of the rows that will be added.
    pub fn new(ui: &mut Ui, name: &str, zoom: &mut StripZoom, frame_count: usize, rows_height: f32) -> Self {
        Self::with_spare_frames(ui, name, zoom, frame_count, 0, rows_height)
    }

    /// As [`Self::new`], with room for `spare_count` more frames after the last.
    pub fn with_spare_frames(
        ui: &mut Ui,
        name: &str,
        zoom: &mut StripZoom,
        frame_count: usize,
        spare_count: usize,
        rows_height: f32,
    ) -> Self {
        let row_spacing = std::mem::replace(&mut ui.spacing_mut().item_spacing.y, ROW_GAP);
        let overview = StripOverview::new(ui, TITLE_WIDTH, frame_count);
        ui.spacing_mut().item_spacing.y = row_spacing;
        if let Some(position) = overview.pressed_position() {
            zoom.first_frame = position - zoom.span / 2.0;
        }
        let size = vec2(ui.available_width(), rows_height + RULER_HEIGHT);
        let (rect, response) = ui.allocate_exact_size(size, Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Group, true, name));
        let frames_area = rect.with_min_x(rect.left() + TITLE_WIDTH);
        let span = zoom.apply_mouse(ui, &response, frames_area, (frame_count + spare_count) as f32);
        let strip = Self {
            response,
            painter: ui.painter_at(rect),
            overview,
            frames_area,
            first_frame: zoom.first_frame,
            span,
            frame_count,
            next_row_top: rect.top() + RULER_HEIGHT,
        };
        strip.paint_ruler(rect);
        strip.overview.outline(strip.visible_frames());
        strip
    }

    fn paint_ruler(&self, strip_rect: Rect) {
        let font = FontId::proportional(RULER_TEXT_SIZE);
        let mut round_steps = (0..RULER_DECADES).flat_map(|power| [1, 2, 5].map(|factor| factor * 10_usize.pow(power)));
        let step = round_steps.find(|&step| step as f32 * self.frame_width() > MIN_RULER_SPACING).unwrap_or(1);
        let visible = self.visible_frames();
        let first_number = (visible.start + 1).next_multiple_of(step);
        for number in (first_number..=visible.end).step_by(step) {
            let centre = self.left_edge(number - 1) + self.frame_width() / 2.0;
            if centre > strip_rect.right() {
                break;
            }
            let galley = self.painter.layout_no_wrap(number.to_string(), font.clone(), theme::MUTED);
            // A number that the strip's end cut short would read as another number.
            let left = (centre - galley.size().x / 2.0).min(strip_rect.right() - galley.size().x);
            self.painter.galley(pos2(left, strip_rect.top()), galley, theme::MUTED);
        }
        self.painter.text(strip_rect.left_top(), Align2::LEFT_TOP, "Frame", font, theme::MUTED);
    }

    pub fn frame_width(&self) -> f32 {
        self.frames_area.width() / self.span
    }

    /// The X of a frame's left edge, kept out of the column of titles.
    fn left_edge(&self, frame: usize) -> f32 {
        let x = self.frames_area.left() + (frame as f32 - self.first_frame) * self.frame_width();
        x.max(self.frames_area.left())
    }

    /// The frames that are wholly or partly visible.
    pub fn visible_frames(&self) -> Range<usize> {
        let end = (self.first_frame + self.span).ceil() as usize;
        self.first_frame as usize..end.min(self.frame_count)
    }

    /// The visible frames, in groups wide enough to be worth drawing. Groups start at multiples of their length, so
    /// that they do not change as the strip is panned.
    pub fn visible_groups(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let length = (MIN_GROUP_WIDTH / self.frame_width()).ceil().max(1.0) as usize;
        let visible = self.visible_frames();
        let frame_count = self.frame_count;
        let starts = (visible.start / length * length..visible.end).step_by(length);
        starts.map(move |start| start..frame_count.min(start + length))
    }

    /// How many frames lie to the left of an X on the screen, as if the shot had no ends.
    pub fn frames_before(&self, x: f32) -> f32 {
        self.first_frame + (x - self.frames_area.left()) / self.frame_width()
    }

    /// The frame at an X on the screen, or the nearest one that the shot has.
    pub fn frame_at(&self, x: f32) -> usize {
        (self.frames_before(x) as usize).min(self.frame_count - 1)
    }

    /// The frame that the user is clicking, or dragging over with the first button.
    pub fn scrubbed_frame(&self) -> Option<usize> {
        let is_pressed = self.response.clicked() || self.response.dragged_by(PointerButton::Primary);
        let pointer = self.response.interact_pointer_pos()?;
        is_pressed.then(|| self.frame_at(pointer.x))
    }

    /// The rectangle that some frames take up in a row. It is at least a point wide.
    pub fn rect_of(&self, frames: Range<usize>, row: Rangef) -> Rect {
        let left = self.left_edge(frames.start);
        let right = self.left_edge(frames.end).max(left + 1.0);
        Rect::from_x_y_ranges(left..=right, row)
    }

    /// Adds an empty row below the others, and returns the range of Y that it covers.
    pub fn add_row(&mut self, title: &str, height: f32) -> Rangef {
        let row = Rangef::new(self.next_row_top, self.next_row_top + height - ROW_GAP);
        self.next_row_top += height;
        let title_column = self.response.rect.with_max_x(self.frames_area.left() - 4.0);
        let title_painter = self.painter.with_clip_rect(title_column);
        let title_position = pos2(self.response.rect.left(), row.center());
        let font = FontId::proportional(theme::SMALL_SIZE);
        title_painter.text(title_position, Align2::LEFT_CENTER, title, font, theme::MUTED);
        self.painter.rect_filled(Rect::from_x_y_ranges(self.frames_area.x_range(), row), 2, theme::BACKGROUND);
        row
    }

    /// Adds a row in the colour of the part with index `part`, with a block for each run of frames that show the same
    /// piece. Returns the range of Y that it covers.
    pub fn add_piece_row<Piece: PartialEq>(
        &mut self,
        title: &str,
        part: usize,
        height: f32,
        piece_at: impl Fn(usize) -> Piece,
        name_of: impl Fn(Piece) -> String,
    ) -> Rangef {
        let row = self.add_row(title, height);
        let colour = theme::to_color32(theme::part_colour(part));
        self.overview.mark_swaps(colour, &piece_at);
        let groups: Vec<Range<usize>> = self.visible_groups().collect();
        let runs = groups.chunk_by(|group, next| piece_at(group.start) == piece_at(next.start));
        for (run, opacity) in runs.zip(RUN_OPACITIES.into_iter().cycle()) {
            let frames = run[0].start..run[run.len() - 1].end;
            let rect = self.rect_of(frames.clone(), row);
            self.painter.rect_filled(rect, 0, colour.gamma_multiply(opacity));
            if rect.width() > NAMED_RUN_MIN_WIDTH && height > NAMED_RUN_MIN_HEIGHT {
                let font = FontId::proportional(PIECE_NAME_SIZE);
                let name = fitted_name(&self.painter, &name_of(piece_at(frames.start)), &font, rect.width());
                self.painter.text(rect.center(), Align2::CENTER_CENTER, name, font, theme::TEXT);
            }
        }
        row
    }

    /// Outlines one frame across all the rows, if it is visible, and marks it in the overview.
    pub fn paint_cursor(&self, frame: usize, colour: Color32) {
        self.overview.paint_cursor(frame, colour);
        if self.visible_frames().contains(&frame) {
            let all_rows = Rangef::new(self.frames_area.top() + RULER_HEIGHT - 2.0, self.frames_area.bottom() - 1.0);
            let rect = self.rect_of(frame..frame + 1, all_rows);
            self.painter.rect_stroke(rect, 1, Stroke::new(1.5, colour), StrokeKind::Middle);
        }
    }
}
