//! A scrolling grid with a picture of every piece of the previewed plan's swapped parts, part after part.
//!
//! The pieces of the timeline's current frame are outlined. A click on a piece moves the timeline to the next frame
//! that uses it, and a right click pins it, which makes the current frame use it. Only a piece that is stored already
//! can be pinned. A film frame counts from 0 through all the shots, end to end.

use std::sync::Arc;

use egui::{
    Align2, Color32, FontId, Rect, Response, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, vec2,
};
use image::RgbaImage;
use understudy_pictures::Quality;

use super::{draft::Draft, preview::Preview, timeline::Timeline};
use crate::{
    app::{canvas::cache_key, fitted_name::fitted_name, theme, thumbnails::Thumbnails, widgets},
    stage::PosedHead,
    workflow::plan::FrameChange,
};

/// The side of a square tile, and the space between tiles, in points.
const TILE_SIDE: f32 = 72.0;
const TILE_GAP: f32 = 4.0;
const THUMBNAIL_PIXELS: [u32; 2] = [100, 80];

/// A piece of the preview, which may not have an ID yet.
#[derive(Clone, Copy, Hash)]
struct Piece {
    /// The index of its part.
    part: usize,
    /// Its index in that part's library.
    label: u32,
}

pub fn show(
    ui: &mut Ui,
    thumbnails: &mut Thumbnails,
    preview: &Arc<Preview>,
    timeline: &mut Timeline,
    draft: &mut Draft,
) {
    let film_frame = timeline.film_frame(preview);
    ui.separator();
    if preview.study().shots.is_empty() {
        widgets::hint(ui, "Click a piece to see it on the head.");
    } else if draft.starts_afresh {
        widgets::hint(ui, "Click a piece to see its next frame.");
    } else if preview.is_photographed(film_frame) {
        widgets::hint(ui, "Click a piece to see its next frame. This frame is shot.");
    } else {
        widgets::hint(ui, "Click a piece to see its next frame; right-click to pin it here.");
    }
    let pieces = swapped_pieces(preview);
    ui.spacing_mut().item_spacing = Vec2::splat(TILE_GAP);
    let columns = ((ui.available_width() / (TILE_SIDE + TILE_GAP)) as usize).max(1);
    let row_count = pieces.len().div_ceil(columns);
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, TILE_SIDE, row_count, |ui, visible_rows| {
        for row in pieces.chunks(columns).skip(visible_rows.start).take(visible_rows.len()) {
            ui.horizontal(|ui| {
                for &piece in row {
                    let response = tile(ui, thumbnails, preview, piece, film_frame);
                    if response.clicked()
                        && let Some(next_frame) = next_use(preview, piece, film_frame)
                    {
                        timeline.go_to(preview, next_frame);
                    }
                    // A pin names its piece by ID, so only a piece that is in the catalogue can be pinned.
                    if response.secondary_clicked()
                        && !preview.study().shots.is_empty()
                        && !preview.is_photographed(film_frame)
                        && let Some(&id) = preview.study().parts[piece.part].existing_pieces.get(piece.label as usize)
                    {
                        draft.frame_edits.push(timeline.frame_edit(preview, FrameChange::Pin(id.number)));
                    }
                }
            });
        }
    });
}

fn swapped_pieces(preview: &Preview) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for part in 0..preview.study().swapped_parts().len() {
        let library_size = preview.solutions()[part].pieces.rows() as u32;
        pieces.extend((0..library_size).map(|label| Piece { part, label }));
    }
    pieces
}

/// The first frame after `film_frame` that uses a piece, going round to the start of the film if need be.
fn next_use(preview: &Preview, piece: Piece, film_frame: usize) -> Option<usize> {
    let labels = &preview.solutions()[piece.part].labels;
    (film_frame + 1..labels.len()).chain(0..=film_frame).find(|&frame| labels[frame] == piece.label)
}

/// Draws a piece's picture above its name, outlined in its part's colour if `film_frame` uses it.
fn tile(ui: &mut Ui, thumbnails: &mut Thumbnails, preview: &Arc<Preview>, piece: Piece, film_frame: usize) -> Response {
    let (rect, response) = ui.allocate_exact_size(Vec2::splat(TILE_SIDE), Sense::click());
    let name = preview.piece_name(piece.part, piece.label);
    let part_name = &preview.study().parts[piece.part].name;
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{part_name} {name}")));

    let is_in_frame = preview.solutions()[piece.part].labels[film_frame] == piece.label;
    let part_colour = theme::to_color32(theme::part_colour(piece.part));
    let outline = if is_in_frame { Stroke::new(2.0, part_colour) } else { Stroke::NONE };
    let fill = if response.hovered() { theme::LINE } else { theme::CARD };
    ui.painter().rect(rect, theme::CORNER_RADIUS, fill, outline, StrokeKind::Inside);

    let picture_rect = rect.with_max_y(rect.bottom() - theme::TILE_CAPTION_HEIGHT).shrink(3.0);
    thumbnails.paint(ui, picture_rect, Color32::WHITE, cache_key((preview.id, piece)), || {
        let preview = Arc::clone(preview);
        Box::new(move |_, _| Ok(render_piece(&preview, piece)))
    });
    let is_broken = preview.study().parts[piece.part].broken_labels.contains(&piece.label);
    paint_caption(ui, rect, &name, if is_broken { theme::RED } else { theme::TEXT });
    response.on_hover_text(if is_broken { format!("{name} is broken or lost.") } else { name })
}

/// Writes a name along the foot of a tile.
fn paint_caption(ui: &Ui, tile: Rect, name: &str, colour: Color32) {
    let font = FontId::proportional(theme::SMALL_SIZE);
    let caption = fitted_name(ui.painter(), name, &font, tile.width() - TILE_GAP);
    ui.painter_at(tile).text(tile.center_bottom() - vec2(0.0, 3.0), Align2::CENTER_BOTTOM, caption, font, colour);
}

/// Renders a piece from the front. All of a part's pieces are framed like its first, so that they can be compared.
fn render_piece(preview: &Preview, piece: Piece) -> RgbaImage {
    let part = &preview.study().parts[piece.part];
    let library = &preview.solutions()[piece.part].pieces;
    let positions = part.space.shape(&library[piece.label as usize]);
    let framed_positions = part.space.shape(&library[0]);
    let head = PosedHead::close_up((Arc::clone(&part.mesh), positions.into()), &framed_positions, THUMBNAIL_PIXELS);
    head.render(THUMBNAIL_PIXELS, Quality::Fine)
}
