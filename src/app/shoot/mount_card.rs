//! The card that tells the animator which piece one part needs for the next frame.
//!
//! A piece that must be swapped in is dark on amber, and its card says where to find it and where the old one goes.
//! A piece that stays on is dim. All the text scales with the card, so that it can be read from across the set.

use egui::{Align2, Color32, FontId, Painter, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::{
    app::{theme, thumbnails::Thumbnails},
    project::{PieceCopy, XSheet},
    shoot::Mount,
};

/// Text sizes are multiples of a unit, which is the largest that fits this many times down and across the card.
const UNITS_DOWN: f32 = 10.0;
const UNITS_ACROSS: f32 = 22.0;
const PIECE_ID_UNITS: f32 = 4.6;
/// The ID that follows a kit piece's name.
const SECOND_ID_UNITS: f32 = 1.5;
const TEXT_MARGIN: f32 = 12.0;
/// The picture's width is this multiple of the card's height, but no more than this share of its width.
const PICTURE_ASPECT: f32 = 1.15;
const MAX_PICTURE_SHARE: f32 = 0.4;
/// Only a card taller than this, in points, has room for the line about the piece that comes off.
const MIN_HEIGHT_FOR_OLD_PIECE: f32 = 100.0;

/// `is_confirmed` adds a tick, for a piece whose label has been scanned.
pub fn show(ui: &mut Ui, thumbnails: &mut Thumbnails, sheet: &XSheet, mount: &Mount, is_confirmed: bool, height: f32) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
    let verb = if mount.changes { "Mount" } else { "Keep" };
    let piece = mount.copy.piece;
    let name = mount.copy.piece_name.as_ref().map_or(piece.to_string(), |name| format!("{name} ({piece})"));
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{verb} {} {name}", mount.part)));
    let painter = ui.painter_at(rect);
    painter.rect_filled(rect, 8, if mount.changes { theme::AMBER } else { theme::CARD });

    let picture_width = (PICTURE_ASPECT * height).min(MAX_PICTURE_SHARE * rect.width());
    let picture = rect.with_min_x(rect.right() - picture_width).shrink(6.0);
    painter.rect_filled(picture, 6, theme::BACKGROUND);
    thumbnails.paint_piece(ui, picture, piece, if mount.changes { Color32::WHITE } else { Color32::GRAY });

    let text = CardText {
        painter: painter.with_clip_rect(rect.with_max_x(picture.left())),
        card: rect,
        height,
        unit: (height / UNITS_DOWN).min(rect.width() / UNITS_ACROSS),
        colour: if mount.changes { Color32::BLACK } else { theme::MUTED },
    };
    let tick = if is_confirmed { "✔ " } else { "" };
    if mount.changes {
        text.write_swap(mount, sheet, tick);
    } else {
        text.write_keep(mount, tick);
    }
}

/// Writes lines on the part of a card that is left of its picture.
struct CardText {
    painter: Painter,
    card: Rect,
    height: f32,
    unit: f32,
    colour: Color32,
}

impl CardText {
    /// Writes a line whose middle is this share of the way down the card.
    fn write(&self, share_down: f32, text: String, font: FontId) {
        let position = pos2(self.card.left() + TEXT_MARGIN, self.card.top() + share_down * self.height);
        self.painter.text(position, Align2::LEFT_CENTER, text, font, self.colour);
    }

    /// A text size of so many units, but never too small to read.
    fn legible_size(&self, units: f32) -> f32 {
        (units * self.unit).max(theme::SMALL_SIZE)
    }

    /// Writes the piece's name with its ID after it, or else its ID alone, as large as there is room for.
    fn write_piece(&self, share_down: f32, mount: &Mount) {
        let id = mount.copy.piece.to_string();
        let large_text = mount.copy.piece_name.clone().unwrap_or(id.clone());
        let small_text = if mount.copy.piece_name.is_some() { format!(" {id}") } else { String::new() };
        let lay_out =
            |text: &String, size| self.painter.layout_no_wrap(text.clone(), theme::bold_font(size), self.colour);
        let small = lay_out(&small_text, self.legible_size(SECOND_ID_UNITS));
        let left = self.card.left() + TEXT_MARGIN;
        let room = self.painter.clip_rect().right() - left - small.size().x - TEXT_MARGIN / 2.0;
        let full_size = PIECE_ID_UNITS * self.unit;
        let fitting_size = full_size * (room / lay_out(&large_text, full_size).size().x).min(1.0);
        let large = lay_out(&large_text, fitting_size.floor().max(theme::SMALL_SIZE));

        let middle = self.card.top() + share_down * self.height;
        self.painter.galley(pos2(left + large.size().x, middle - small.size().y / 2.0), small, self.colour);
        self.painter.galley(pos2(left, middle - large.size().y / 2.0), large, self.colour);
    }

    fn write_swap(&self, mount: &Mount, sheet: &XSheet, tick: &str) {
        let copy = &mount.copy;
        self.write(0.13, format!("{tick}▶ MOUNT {}", mount.part), theme::bold_font(self.legible_size(1.15)));
        self.write_piece(0.44, mount);
        let place = if copy.state.is_on_hand() { copy.describe_place() } else { "⚠ not on hand".to_owned() };
        self.write(0.74, place, theme::bold_font(self.legible_size(1.35)));
        if let Some(old_copy) = &mount.replaces
            && self.height > MIN_HEIGHT_FOR_OLD_PIECE
        {
            self.write(0.9, removal_instruction(old_copy, sheet), FontId::proportional(0.85 * self.unit));
        }
    }

    fn write_keep(&self, mount: &Mount, tick: &str) {
        let warning = if mount.copy.state.is_on_hand() { "" } else { ": ⚠ not on hand" };
        self.write(0.22, format!("{tick}keep {}{warning}", mount.part), FontId::proportional(self.legible_size(1.3)));
        self.write_piece(0.64, mount);
    }
}

/// Says what to do with the copy that is taken off the puppet.
fn removal_instruction(copy: &PieceCopy, sheet: &XSheet) -> String {
    let piece = sheet.piece_label(copy.piece);
    match &copy.place {
        _ if !copy.state.is_on_hand() => format!("{piece} comes off"),
        Some(place) => format!("{piece} back to {place}"),
        None => format!("{piece} goes back"),
    }
}
