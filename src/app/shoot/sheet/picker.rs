//! The dialog in which the selected frames are given a piece, chosen from the pictures of a part's library.

use egui::{Align2, Color32, FontId, Rect, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, vec2};
use understudy_model::PieceId;

use super::{columns::Column, selection::frames_title, state::EditorState, typing::digit_keys, view::SheetView};
use crate::app::{fitted_name::fitted_name, open_project::OpenProject, theme, widgets};

const TILE_SIZE: Vec2 = vec2(112.0, 124.0);
const TILES_ACROSS: usize = 5;
pub const DIALOG_WIDTH: f32 = TILES_ACROSS as f32 * (TILE_SIZE.x + theme::GAP);
/// With more rows than this the tiles scroll. The half row shows that there are more.
const MAX_VISIBLE_ROWS: f32 = 3.5;
/// The height of each of a tile's two lines of text.
const CAPTION_LINE_HEIGHT: f32 = 17.0;

pub fn show(ui: &mut Ui, open: &mut OpenProject, state: &mut EditorState, view: &SheetView) {
    let sheet = &view.sheet;
    let chosen = Some(state.column(view)).filter(|column| matches!(column, Column::Part(_)));
    let Column::Part(mut part) = chosen.unwrap_or(Column::first_to_type_in(sheet)) else {
        state.dialog = None;
        return;
    };
    ui.heading(format!("{}: choose a piece", frames_title(state.selection.frames_to_set(view))));
    if sheet.parts.len() > 1 {
        let titles: Vec<(usize, &str)> = sheet.parts.iter().map(|part| part.title.as_str()).enumerate().collect();
        widgets::tabs(ui, &mut part, &titles);
    }
    state.chosen_column = Some(Column::Part(part));
    let picked = tiles(ui, open, state, view, part);
    if ui.button("Cancel").clicked() || picked.is_some() {
        state.dialog = None;
    }
    if let Some(piece) = picked {
        state.set_piece(view, piece, false);
    }
}

/// Returns the piece that was clicked.
fn tiles(ui: &mut Ui, open: &mut OpenProject, state: &EditorState, view: &SheetView, part: usize) -> Option<PieceId> {
    let sheet = &view.sheet;
    let present = sheet.pieces(state.selection.cursor(view))[part];
    let keys = digit_keys(sheet, part);
    let rows: Vec<&[PieceId]> = sheet.libraries[part].chunks(TILES_ACROSS).collect();
    let height = (rows.len() as f32).min(MAX_VISIBLE_ROWS) * (TILE_SIZE.y + ui.spacing().item_spacing.y);
    let area = ScrollArea::vertical().id_salt(part).auto_shrink(false).min_scrolled_height(height).max_height(height);
    let mut picked = None;
    area.show_rows(ui, TILE_SIZE.y, rows.len(), |ui, visible| {
        for row in &rows[visible] {
            ui.horizontal(|ui| {
                for &piece in *row {
                    let key = keys.iter().find_map(|&(key, keyed)| (keyed == piece).then_some(key));
                    let tile = Tile { piece, name: sheet.piece_name(piece), key, is_present: piece == present };
                    if tile.show(ui, open) {
                        picked = Some(piece);
                    }
                }
            });
        }
    });
    picked
}

struct Tile<'a> {
    piece: PieceId,
    name: Option<&'a str>,
    /// The digit that sets it in the sheet.
    key: Option<char>,
    /// Whether the frame has this piece now.
    is_present: bool,
}

impl Tile<'_> {
    /// Returns whether it was clicked.
    fn show(&self, ui: &mut Ui, open: &mut OpenProject) -> bool {
        let label = self.name.map_or(self.piece.to_string(), str::to_owned);
        let (rect, response) = ui.allocate_exact_size(TILE_SIZE, Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Use {label}")));
        let painter = ui.painter_at(rect);
        let fill = if self.is_present { theme::DEEP_BLUE } else { theme::CARD };
        painter.rect_filled(rect, theme::CORNER_RADIUS, fill);
        if response.hovered() || response.has_focus() {
            painter.rect_stroke(rect, theme::CORNER_RADIUS, Stroke::new(2.0, theme::TEXT), StrokeKind::Inside);
        }
        let picture: Rect = rect.with_max_y(rect.bottom() - 2.0 * CAPTION_LINE_HEIGHT).shrink(4.0);
        open.thumbnails.paint_piece(ui, picture, self.piece, Color32::WHITE);
        let line = |lines_up: f32| rect.center_bottom() - vec2(0.0, lines_up * CAPTION_LINE_HEIGHT);
        let name_font = theme::bold_font(theme::BODY_SIZE);
        let name = fitted_name(&painter, &label, &name_font, rect.width() - theme::GAP);
        painter.text(line(1.6), Align2::CENTER_CENTER, name, name_font, theme::TEXT);
        let font = FontId::proportional(theme::SMALL_SIZE);
        if open.project.best_copy(self.piece).is_ok_and(|copy| !copy.state.is_on_hand()) {
            painter.text(line(0.6), Align2::CENTER_CENTER, "⚠ not on hand", font, theme::AMBER);
        } else if self.name.is_some() {
            let key = self.key.map_or(String::new(), |key| format!(", key {key}"));
            painter.text(line(0.6), Align2::CENTER_CENTER, format!("{}{key}", self.piece), font, theme::MUTED);
        }
        response.clicked()
    }
}
