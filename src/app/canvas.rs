//! Shows a 3D picture that is rendered on a background thread, and lets the mouse turn, move and zoom its view.
//!
//! A picture is rendered again only when its cache key or its size in pixels changes. The key is the caller's hash of
//! everything else that the picture depends on.

use std::hash::{DefaultHasher, Hash, Hasher};

use egui::{Color32, ColorImage, Context, PointerButton, Rect, Response, TextureHandle, TextureOptions, Ui, pos2};
use image::RgbaImage;
use understudy_model::View;

use super::background_value::BackgroundValue;

/// While a picture keeps changing it is rendered no taller than this and stretched, so that it keeps up.
const MAX_CHANGING_HEIGHT_PIXELS: f32 = 900.0;
/// Once it has stopped changing, it is rendered again at up to this height.
const MAX_SETTLED_HEIGHT_PIXELS: f32 = 1600.0;
/// A picture has stopped changing when its key has stayed the same for this long.
const SETTLE_SECONDS: f64 = 0.5;
/// The least width and height, so that each half of a side-by-side picture has a pixel.
const MIN_SIDE_PIXELS: u32 = 2;

const TURN_DEGREES_PER_POINT: f32 = 0.5;
/// Tilting stops short of the poles, beyond which the head would be upside down.
const MAX_PITCH_DEGREES: f32 = 89.0;
/// Each point that the wheel scrolls changes the logarithm of the zoom by this much.
pub const ZOOM_PER_SCROLL_POINT: f32 = 0.002;
/// Zooming keeps the head between these sizes, in picture heights.
const MIN_HEAD_SIZE: f32 = 0.1;
const MAX_HEAD_SIZE: f32 = 8.0;

/// Hashes the inputs of a picture.
pub fn cache_key(inputs: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    inputs.hash(&mut hasher);
    hasher.finish()
}

/// A view's angles, position and size in a form that can be hashed, which floats cannot.
pub fn hashable_view(view: View) -> [u32; 6] {
    [view.yaw, view.pitch, view.roll, view.x, view.y, view.size].map(f32::to_bits)
}

/// Hands egui a picture whose alpha is premultiplied.
pub fn load_texture(ctx: &Context, picture: &RgbaImage) -> TextureHandle {
    let size = [picture.width() as usize, picture.height() as usize];
    ctx.load_texture("picture", ColorImage::from_rgba_premultiplied(size, picture), TextureOptions::LINEAR)
}

/// Stretches a texture over `rect`. Its colours are multiplied by `tint`, so white leaves them as they are.
pub fn paint_texture(ui: &Ui, texture: &TextureHandle, rect: Rect, tint: Color32) {
    let whole_texture = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
    ui.painter().image(texture.id(), rect, whole_texture, tint);
}

/// One picture, which stays on the screen until the next has been rendered.
#[derive(Default)]
pub struct Canvas {
    /// Keyed by the cache key, and the width and height in pixels.
    picture: BackgroundValue<(u64, [u32; 2]), TextureHandle>,
    latest_key: u64,
    /// When `latest_key` was first asked for, in seconds on egui's clock.
    latest_key_time: f64,
}

impl Canvas {
    /// Paints the latest picture in `rect`. If another is needed, `make_renderer` is called for a function that will
    /// render it in the background, given its width and height in pixels.
    pub fn show<Renderer>(&mut self, ui: &Ui, rect: Rect, key: u64, make_renderer: impl FnOnce() -> Renderer)
    where
        Renderer: FnOnce([u32; 2]) -> RgbaImage + Send + 'static,
    {
        let now = ui.input(|input| input.time);
        if self.latest_key != key {
            self.latest_key = key;
            self.latest_key_time = now;
        }
        let is_settled = now >= self.latest_key_time + SETTLE_SECONDS;
        let settled_pixels = size_in_pixels(ui, rect, MAX_SETTLED_HEIGHT_PIXELS);
        let pixels = if is_settled { settled_pixels } else { size_in_pixels(ui, rect, MAX_CHANGING_HEIGHT_PIXELS) };
        if pixels != settled_pixels {
            ui.ctx().request_repaint_after_secs(SETTLE_SECONDS as f32);
        }
        self.picture.update_when_idle(ui.ctx(), (key, pixels), || {
            let render = make_renderer();
            let ctx = ui.ctx().clone();
            move |_: &_| Ok(load_texture(&ctx, &render(pixels)))
        });
        if let Some(texture) = &self.picture.value {
            // The picture may have been rendered for a rectangle of another shape, so it is fitted by height alone.
            let size = texture.size_vec2() * (rect.height() / texture.size_vec2().y);
            paint_texture(ui, texture, Rect::from_center_size(rect.center(), size), Color32::WHITE);
        }
    }
}

/// The width and height of `rect` in the screen's pixels, scaled down if that is taller than `max_height_pixels`.
fn size_in_pixels(ui: &Ui, rect: Rect, max_height_pixels: f32) -> [u32; 2] {
    let pixels_per_point = ui.pixels_per_point().min(max_height_pixels / rect.height().max(1.0));
    [rect.width(), rect.height()].map(|points| ((points * pixels_per_point) as u32).max(MIN_SIDE_PIXELS))
}

/// Applies the mouse to a view. Dragging with the first button turns it, dragging with another moves it, the wheel
/// zooms, and a double click resets it to `home`. With `can_turn` false, the first button neither turns nor resets, so
/// that the caller can use it for a tool.
pub fn orbit(ui: &Ui, response: &Response, view: &mut View, home: View, can_turn: bool) {
    let drag = response.drag_delta();
    if response.dragged_by(PointerButton::Primary) {
        if can_turn {
            view.yaw += TURN_DEGREES_PER_POINT * drag.x;
            view.pitch = (view.pitch + TURN_DEGREES_PER_POINT * drag.y).clamp(-MAX_PITCH_DEGREES, MAX_PITCH_DEGREES);
        }
    } else if response.dragged() {
        // A view's position is in picture heights, and its Y points up.
        view.x += drag.x / response.rect.height();
        view.y -= drag.y / response.rect.height();
    }
    if response.hovered() {
        let scroll = ui.input(|input| input.smooth_scroll_delta.y);
        view.size = (view.size * (ZOOM_PER_SCROLL_POINT * scroll).exp()).clamp(MIN_HEAD_SIZE, MAX_HEAD_SIZE);
    }
    if response.double_clicked() && can_turn {
        *view = home;
    }
}
