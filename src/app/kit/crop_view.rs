//! Shows the camera's picture, on which the user drags the rectangle that is kept of each photograph.

use egui::{Color32, Pos2, Rect, Role, Sense, Stroke, StrokeKind, TextureHandle, Ui, Vec2, WidgetInfo};

use crate::{
    app::{canvas::paint_texture, theme},
    workflow::kit::Crop,
};

/// A drag that spans less than this share of the picture, either way, is taken for a slip.
const MIN_CROP_SHARE: f32 = 0.02;
/// What is cropped away is shown at this brightness.
const CROPPED_TINT: Color32 = Color32::from_gray(90);

/// Fits the picture into `room`. Returns whether a drag has just ended.
pub fn show(ui: &mut Ui, room: Rect, picture: &TextureHandle, crop: &mut Crop) -> bool {
    let size = picture.size_vec2();
    let rect = Rect::from_center_size(room.center(), size * (room.size() / size).min_elem());
    let response = ui.interact(rect, ui.scope_id().with("crop"), Sense::drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "The camera's picture"));

    let to_shares = |position: Pos2| ((rect.clamp(position) - rect.min) / rect.size()).to_pos2();
    if response.dragged()
        && let Some(start) = ui.input(|input| input.pointer.press_origin())
        && let Some(end) = response.interact_pointer_pos()
    {
        let dragged = Rect::from_two_pos(to_shares(start), to_shares(end));
        if dragged.size().min_elem() >= MIN_CROP_SHARE {
            *crop = Crop { min: dragged.min.into(), max: dragged.max.into() };
        }
    }

    let kept = Rect::from_min_max(rect.lerp_inside(Vec2::from(crop.min)), rect.lerp_inside(Vec2::from(crop.max)));
    paint_texture(ui, picture, rect, CROPPED_TINT);
    ui.painter().image(picture.id(), kept, Rect::from_min_max(crop.min.into(), crop.max.into()), Color32::WHITE);
    if *crop != Crop::default() {
        ui.painter().rect_stroke(kept, 0, Stroke::new(2.0, theme::BLUE), StrokeKind::Outside);
    }
    response.on_hover_cursor(egui::CursorIcon::Crosshair).drag_stopped()
}
