//! The middle of the set's screen: the session's picture, with framing guides over it.
//!
//! The mouse pans and zooms the picture, or works on the line-up, which places a character's digital (rendered) head
//! over the puppet. Points of the line-up are in the picture's pixels, and everything else is in egui's points.

use std::sync::Arc;

use egui::{
    Align2, Color32, FontId, Painter, PointerButton, Rect, Response, Role, Sense, Stroke, StrokeKind, TextureHandle,
    Ui, UiBuilder, Vec2, WidgetInfo, vec2,
};
use image::RgbaImage;
use understudy_model::View;

use super::requests::Requests;
use crate::{
    app::{
        canvas::{ZOOM_PER_SCROLL_POINT, load_texture, paint_texture},
        theme,
    },
    shoot::{Command, NoticeLevel, Showing, Snapshot},
};

/// The natural logarithm of the largest zoom, which is about 12 times.
const MAX_LOG_ZOOM: f32 = 2.5;
const HEAD_TURN_DEGREES_PER_POINT: f32 = 0.3;
/// The wheel sizes the digital head at this share of the rate at which it zooms, for a finer match.
const HEAD_SIZING_RATE: f32 = 0.5;
const ALARM_WIDTH: f32 = 3.0;
const MASK_FILL: Color32 = Color32::from_black_alpha(200);
const GRID_ALPHA: u8 = 110;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum MouseMode {
    #[default]
    PanAndZoom,
    /// Dragging moves or turns the digital head, and the wheel sizes it.
    DragHead,
    /// Clicks mark matching points on the digital head and the puppet. The picture still pans and zooms.
    MarkPoints,
}

/// Where the picture is on the screen.
#[derive(Clone, Copy)]
struct Placement {
    rect: Rect,
    points_per_pixel: f32,
}

#[derive(Default)]
pub struct Monitor {
    pub mouse_mode: MouseMode,
    /// Which of the shot's characters the user has chosen to line up.
    pub character_index: usize,
    pub has_grid: bool,
    /// The aspect ratio that the picture is masked to, as width over height in hundredths, or `None` for no mask.
    pub aspect_hundredths: Option<u32>,
    /// The natural logarithm of the zoom. At 0 the whole picture fits.
    pub log_zoom: f32,
    /// The offset of the picture's centre from the monitor's.
    pan: Vec2,
    /// The digital head's view during a drag, which is ahead of the session's.
    dragged_view: Option<View>,
    /// The latest picture, and the texture that was made from it.
    uploaded: Option<(Arc<RgbaImage>, TextureHandle)>,
}

impl Monitor {
    /// The index of the chosen character, or of the last if this shot has fewer.
    pub fn character_to_line_up(&self, snapshot: &Snapshot) -> usize {
        self.character_index.min(snapshot.views.len().saturating_sub(1))
    }

    /// Fills the available space. A click on it gives the keys to the camera.
    pub fn show(&mut self, ui: &mut Ui, snapshot: &Snapshot, requests: &mut Requests) {
        let (whole, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Monitor"));
        requests.gives_keys_to_camera |= response.clicked();
        let texture = self.latest_texture(ui, snapshot);
        let mut ui = ui.new_child(UiBuilder::new().max_rect(whole));
        paint_alarm(&ui, whole, snapshot);
        ui.set_clip_rect(whole);
        if let Some(texture) = texture {
            let placement = self.place_picture(texture.size_vec2(), whole);
            let is_stale = snapshot.is_live_view_stale && snapshot.showing == Showing::Live;
            paint_texture(&ui, &texture, placement.rect, if is_stale { Color32::GRAY } else { Color32::WHITE });
            self.paint_guides(ui.painter(), placement.rect);
            paint_marks(ui.painter(), placement, snapshot);
            self.apply_mouse(&ui, &response, placement, snapshot, requests);
        }
    }

    /// Uploads the snapshot's picture if it is new. If the snapshot has none, the one before stays.
    fn latest_texture(&mut self, ui: &Ui, snapshot: &Snapshot) -> Option<TextureHandle> {
        if let Some(picture) = &snapshot.picture
            && self.uploaded.as_ref().is_none_or(|(uploaded, _)| !Arc::ptr_eq(uploaded, picture))
        {
            self.uploaded = Some((Arc::clone(picture), load_texture(ui.ctx(), picture)));
        }
        self.uploaded.as_ref().map(|(_, texture)| texture.clone())
    }

    /// Fits the picture to the monitor and zooms it. It can be panned only as far as it overflows.
    fn place_picture(&mut self, size_pixels: Vec2, monitor: Rect) -> Placement {
        let points_per_pixel = (monitor.size() / size_pixels).min_elem() * self.log_zoom.exp();
        let size = size_pixels * points_per_pixel;
        let max_pan = (size - monitor.size()).max(Vec2::ZERO) / 2.0;
        self.pan = self.pan.clamp(-max_pan, max_pan);
        Placement { rect: Rect::from_center_size(monitor.center() + self.pan, size), points_per_pixel }
    }

    /// Darkens what lies outside the chosen aspect ratio, if there is one. If the grid is on, divides the rest into
    /// thirds.
    fn paint_guides(&self, painter: &Painter, picture: Rect) {
        let mut framed = picture;
        if let Some(hundredths) = self.aspect_hundredths {
            let shape = vec2(hundredths as f32 / 100.0, 1.0);
            framed = Rect::from_center_size(picture.center(), shape * (picture.size() / shape).min_elem());
            let bars = [
                picture.with_max_y(framed.top()),
                picture.with_min_y(framed.bottom()),
                picture.with_max_x(framed.left()),
                picture.with_min_x(framed.right()),
            ];
            for bar in bars {
                painter.rect_filled(bar, 0, MASK_FILL);
            }
        }
        if self.has_grid {
            let stroke = Stroke::new(1.0, Color32::from_white_alpha(GRID_ALPHA));
            for third in [1.0 / 3.0, 2.0 / 3.0] {
                let crossing = framed.lerp_inside(Vec2::splat(third));
                painter.vline(crossing.x, framed.y_range(), stroke);
                painter.hline(framed.x_range(), crossing.y, stroke);
            }
        }
    }

    fn apply_mouse(
        &mut self,
        ui: &Ui,
        response: &Response,
        placement: Placement,
        snapshot: &Snapshot,
        requests: &mut Requests,
    ) {
        let actor = self.character_to_line_up(snapshot);
        let drag = response.drag_delta();
        let scroll = if response.hovered() { ui.input(|input| input.smooth_scroll_delta.y) } else { 0.0 };
        let log_zoom_step = ZOOM_PER_SCROLL_POINT * scroll;
        if self.mouse_mode != MouseMode::DragHead || snapshot.views.is_empty() {
            self.pan_and_zoom(response, log_zoom_step);
            if self.mouse_mode == MouseMode::MarkPoints
                && response.clicked()
                && let Some(pointer) = response.interact_pointer_pos()
            {
                let pixel = (pointer - placement.rect.min) / placement.points_per_pixel;
                requests.push(Command::Mark { actor, at: pixel.into() });
            }
        } else if drag != Vec2::ZERO || log_zoom_step != 0.0 {
            let [session_view, _] = snapshot.views[actor];
            let view = self.dragged_view.get_or_insert(session_view);
            drag_head(ui, response, view, placement.rect.height());
            view.size *= (HEAD_SIZING_RATE * log_zoom_step).exp();
            requests.push(Command::LineUp { actor, view: *view, keep: false });
            ui.ctx().request_repaint();
        } else if !response.dragged()
            && let Some(view) = self.dragged_view.take()
        {
            // The line-up is stored only when the drag has ended.
            requests.push(Command::LineUp { actor, view, keep: true });
        }
    }

    /// Zooms about the pointer, and pans by the drag.
    fn pan_and_zoom(&mut self, response: &Response, log_zoom_step: f32) {
        let change = (self.log_zoom + log_zoom_step).clamp(0.0, MAX_LOG_ZOOM) - self.log_zoom;
        let pivot = response.hover_pos().map_or(Vec2::ZERO, |pointer| pointer - response.rect.center());
        self.log_zoom += change;
        self.pan = pivot + (self.pan - pivot) * change.exp() + response.drag_delta();
    }
}

/// While there is an error, a border round the monitor shows from across the set that there is something to read.
fn paint_alarm(ui: &Ui, monitor: Rect, snapshot: &Snapshot) {
    if snapshot.notices.iter().any(|notice| notice.level == NoticeLevel::Error) {
        ui.painter().rect_stroke(monitor, 0, Stroke::new(ALARM_WIDTH, theme::RED), StrokeKind::Outside);
    }
}

/// The first button moves the digital head. With Shift, or with another button, the drag turns it.
fn drag_head(ui: &Ui, response: &Response, view: &mut View, picture_height: f32) {
    let drag = response.drag_delta();
    if response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift) {
        // A view's position is in picture heights, and its Y points up.
        view.x += drag.x / picture_height;
        view.y -= drag.y / picture_height;
    } else {
        view.yaw += HEAD_TURN_DEGREES_PER_POINT * drag.x;
        view.pitch += HEAD_TURN_DEGREES_PER_POINT * drag.y;
    }
}

/// Circles and numbers each point marked on the digital head, with an arrow to its match on the puppet.
fn paint_marks(painter: &Painter, placement: Placement, snapshot: &Snapshot) {
    let to_screen = |pixel: &[f32; 2]| placement.rect.min + Vec2::from(pixel) * placement.points_per_pixel;
    for (index, (on_digital_head, on_puppet)) in snapshot.marks.iter().enumerate() {
        let start = to_screen(on_digital_head);
        painter.circle_stroke(start, 5.0, Stroke::new(2.0, theme::BLUE));
        let font = FontId::proportional(theme::BODY_SIZE);
        painter.text(start + vec2(7.0, -4.0), Align2::LEFT_BOTTOM, index + 1, font, theme::BLUE);
        if let Some(on_puppet) = on_puppet {
            painter.arrow(start, to_screen(on_puppet) - start, Stroke::new(2.0, theme::AMBER));
        }
    }
}
