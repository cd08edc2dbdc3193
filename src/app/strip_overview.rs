//! The thin row above a timeline that always shows the whole shot: which frames are shot, where pieces are swapped,
//! and which part the timeline has in view. A click or a drag in it moves that part.
//!
//! Frames are indices from 0, and lengths are in points.

use std::ops::Range;

use egui::{
    Align2, Color32, FontId, Painter, Rangef, Rect, Response, Role, Sense, Shape, Stroke, StrokeKind, Ui, WidgetInfo,
    layers::ShapeIdx, vec2,
};

use super::theme;

const HEIGHT: f32 = 13.0;
const TITLE_SIZE: f32 = 10.0;
/// Frames narrower than this are drawn in groups, so that the row needs a bounded number of rectangles.
const MIN_GROUP_WIDTH: f32 = 2.0;
/// The outline of the part in view is at least this wide, so that it can be seen in a long shot.
const MIN_OUTLINE_WIDTH: f32 = 5.0;
/// The marks of swaps take this share of the row's height, at its foot.
const SWAP_HEIGHT_SHARE: f32 = 0.5;
const SHOT_OPACITY: f32 = 0.55;

pub struct StripOverview {
    response: Response,
    painter: Painter,
    /// The row without its title.
    area: Rect,
    frame_count: usize,
    marks: Vec<Shape>,
    /// The place in the order of painting that is kept for the marks, under the outline.
    marks_place: ShapeIdx,
}

impl StripOverview {
    /// Takes the available width, of which the first `title_width` is for the title.
    pub fn new(ui: &mut Ui, title_width: f32, frame_count: usize) -> Self {
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::click_and_drag());
        let help = "Green is shot, and each tick is a swap. Click or drag to move the timeline, whose wheel zooms.";
        let response = response.on_hover_text(help);
        let area = rect.with_min_x(rect.left() + title_width);
        let painter = ui.painter().clone();
        let font = FontId::proportional(TITLE_SIZE);
        painter.text(rect.left_center(), Align2::LEFT_CENTER, "Whole shot", font, theme::MUTED);
        painter.rect_filled(area, 2, theme::BACKGROUND);
        let marks_place = painter.add(Shape::Noop);
        Self { response, painter, area, frame_count, marks: Vec::new(), marks_place }
    }

    /// How many frames lie to the left of the pointer, while the user presses on the row.
    pub fn pressed_position(&self) -> Option<f32> {
        let pointer = self.response.interact_pointer_pos()?;
        Some((pointer.x - self.area.left()) / self.frame_width())
    }

    /// Outlines the frames that the timeline has in view.
    pub fn outline(&self, in_view: Range<usize>) {
        let name = format!("Whole shot, with frames {} to {} in view", in_view.start + 1, in_view.end);
        self.response.widget_info(|| WidgetInfo::labeled(Role::Group, true, &name));
        let rect = self.rect_of(in_view, self.area.y_range());
        let rect = Rect::from_center_size(rect.center(), vec2(rect.width().max(MIN_OUTLINE_WIDTH), rect.height()));
        self.painter.rect_stroke(rect, 2, Stroke::new(1.0, theme::TEXT), StrokeKind::Outside);
    }

    /// Colours the frames that are shot. A group that is only partly shot is fainter.
    pub fn mark_shot(&mut self, is_shot: impl Fn(usize) -> bool) {
        for frames in self.groups() {
            let share = frames.clone().filter(|&frame| is_shot(frame)).count() as f32 / frames.len() as f32;
            if share > 0.0 {
                let colour = theme::GREEN.gamma_multiply(SHOT_OPACITY * share.max(0.5));
                // This goes under the marks of swaps, whichever were added first.
                self.marks.insert(0, Shape::rect_filled(self.rect_of(frames, self.area.y_range()), 0, colour));
            }
        }
        self.paint_marks();
    }

    /// Puts a tick before each frame whose piece is not that of the frame before.
    pub fn mark_swaps<Piece: PartialEq>(&mut self, colour: Color32, piece_at: impl Fn(usize) -> Piece) {
        let foot = Rangef::new(self.area.bottom() - SWAP_HEIGHT_SHARE * HEIGHT, self.area.bottom());
        for mut frames in self.groups() {
            if let Some(frame) = frames.find(|&frame| frame > 0 && piece_at(frame) != piece_at(frame - 1)) {
                self.marks.push(Shape::rect_filled(self.rect_of(frame..frame, foot), 0, colour));
            }
        }
        self.paint_marks();
    }

    pub fn paint_cursor(&self, frame: usize, colour: Color32) {
        let x = self.rect_of(frame..frame + 1, self.area.y_range()).center().x;
        self.painter.vline(x, self.area.y_range(), Stroke::new(2.0, colour));
    }

    fn paint_marks(&self) {
        self.painter.set(self.marks_place, Shape::Vec(self.marks.clone()));
    }

    fn frame_width(&self) -> f32 {
        self.area.width().max(1.0) / self.frame_count as f32
    }

    fn groups(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let length = (MIN_GROUP_WIDTH / self.frame_width()).ceil().max(1.0) as usize;
        let frame_count = self.frame_count;
        (0..frame_count).step_by(length).map(move |start| start..frame_count.min(start + length))
    }

    /// It is at least a point wide, and its sides lie on whole points, so that neighbours meet without a line.
    fn rect_of(&self, frames: Range<usize>, heights: Rangef) -> Rect {
        let edge = |frame: usize| (self.area.left() + frame as f32 * self.frame_width()).round();
        let left = edge(frames.start);
        Rect::from_x_y_ranges(left..=edge(frames.end).max(left + 1.0), heights)
    }
}
