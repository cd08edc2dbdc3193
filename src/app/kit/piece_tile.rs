//! A button that shows a kit's piece: its picture, above its name and ID.

use egui::{Align2, Color32, FontId, Response, Role, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, vec2};

use crate::{
    app::{theme, thumbnails::Thumbnails},
    workflow::kit::CataloguedPiece,
};

const TILE_SIZE: Vec2 = vec2(86.0, 86.0);
const INSET: f32 = 4.0;

pub fn show(ui: &mut Ui, thumbnails: &mut Thumbnails, piece: &CataloguedPiece, is_selected: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(TILE_SIZE, Sense::click());
    let caption = format!("{} {}", piece.piece, piece.name);
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_selected, &caption));

    let outline = if is_selected { Stroke::new(2.0, theme::BLUE) } else { Stroke::NONE };
    let fill = if response.hovered() { theme::LINE } else { theme::CARD };
    ui.painter().rect(rect, theme::CORNER_RADIUS, fill, outline, StrokeKind::Inside);
    let inside = rect.shrink(INSET);
    let picture_rect = inside.with_max_y(inside.bottom() - theme::TILE_CAPTION_HEIGHT);
    thumbnails.paint_piece(ui, picture_rect, piece.piece, Color32::WHITE);
    let font = FontId::proportional(theme::SMALL_SIZE);
    ui.painter_at(inside).text(inside.left_bottom(), Align2::LEFT_BOTTOM, &caption, font, theme::TEXT);
    response.on_hover_text(caption)
}
