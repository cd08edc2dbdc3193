//! A picture that is drawn off the window's thread, and the mouse that turns it.

use std::hash::{DefaultHasher, Hash, Hasher};

use egui::{Color32, ColorImage, Context, Rect, Response, TextureHandle, TextureOptions, Ui, pos2};
use image::RgbaImage;
use understudy_model::View;

use super::task::Derived;

/// Taller pictures are drawn at this height and stretched: while they keep changing, and once they rest.
const MAX_PIXELS: [f32; 2] = [900.0, 1600.0];
const REST_SECONDS: f64 = 0.5;

pub fn key(of: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    of.hash(&mut hasher);
    hasher.finish()
}

pub fn view_key(view: View) -> [u32; 6] {
    [view.yaw, view.pitch, view.roll, view.x, view.y, view.size].map(f32::to_bits)
}

pub fn texture(ctx: &Context, picture: &RgbaImage) -> TextureHandle {
    let size = [picture.width() as usize, picture.height() as usize];
    ctx.load_texture("picture", ColorImage::from_rgba_premultiplied(size, picture), TextureOptions::LINEAR)
}

pub fn paint(ui: &Ui, texture: &TextureHandle, rect: Rect, tint: Color32) {
    ui.painter().image(texture.id(), rect, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), tint);
}

#[derive(Default)]
pub struct Canvas {
    picture: Derived<(u64, [u32; 2]), TextureHandle>,
    /// The latest key, and since when it has been.
    asked: (u64, f64),
}

impl Canvas {
    fn pixels(ui: &Ui, rect: Rect, is_resting: bool) -> [u32; 2] {
        let scale = ui.pixels_per_point().min(MAX_PIXELS[usize::from(is_resting)] / rect.height().max(1.0));
        [rect.width(), rect.height()].map(|points| ((points * scale) as u32).max(2))
    }

    /// `key` stands for all that the picture depends on.
    pub fn show<D: FnOnce([u32; 2]) -> RgbaImage + Send + 'static>(
        &mut self,
        ui: &Ui,
        rect: Rect,
        key: u64,
        prepare: impl FnOnce() -> D,
    ) {
        let now = ui.input(|input| input.time);
        if self.asked.0 != key {
            self.asked = (key, now);
        }
        let (pixels, ctx) = (Self::pixels(ui, rect, now >= self.asked.1 + REST_SECONDS), ui.ctx().clone());
        if pixels != Self::pixels(ui, rect, true) {
            ctx.request_repaint_after_secs(REST_SECONDS as f32);
        }
        self.picture.chase(ui.ctx(), (key, pixels), || {
            let draw = prepare();
            move |_: &_| Ok(texture(&ctx, &draw(pixels)))
        });
        if let Some(texture) = &self.picture.value {
            paint(
                ui,
                texture,
                Rect::from_center_size(rect.center(), texture.size_vec2() * (rect.height() / texture.size_vec2().y)),
                Color32::WHITE,
            );
        }
    }
}

/// Dragging turns the view, if `turns`; the other buttons move it, the wheel zooms, and a double click puts it back.
pub fn orbit(ui: &Ui, response: &Response, view: &mut View, home: View, turns: bool) {
    let (drag, height) = (response.drag_delta(), response.rect.height());
    if response.dragged_by(egui::PointerButton::Primary) && turns {
        (view.yaw, view.pitch) = (view.yaw + 0.5 * drag.x, (view.pitch + 0.5 * drag.y).clamp(-89.0, 89.0));
    } else if response.dragged() && !response.dragged_by(egui::PointerButton::Primary) {
        (view.x, view.y) = (view.x + drag.x / height, view.y - drag.y / height);
    }
    if response.hovered() {
        view.size = (view.size * (0.002 * ui.input(|input| input.smooth_scroll_delta.y)).exp()).clamp(0.1, 8.0);
    }
    if response.double_clicked() && turns {
        *view = home;
    }
}
