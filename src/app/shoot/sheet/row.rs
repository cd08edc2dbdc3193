//! Paints one frame's row of the X-sheet. Lengths are in points.
//!
//! As on a paper sheet, a hold is a line that runs down from the pose that it holds, and a heavier rule ends each
//! second.

use egui::{Align2, Color32, FontId, Painter, Rect, Stroke, StrokeKind, Ui, vec2};
use understudy_model::Frame;

use super::{
    columns::{Column, ColumnLayout},
    sound::SoundTrack,
    view::SheetView,
};
use crate::app::{theme, thumbnails::Thumbnails};

/// Text of this length fits in any column.
pub const SURE_TO_FIT_CHARACTERS: usize = 4;
const CELL_PADDING: f32 = 4.0;
/// How far from a cell's left edge the line of a hold runs.
const HOLD_LINE_INDENT: f32 = 10.0;
const STILL_BAR_WIDTH: f32 = 8.0;
/// The waveform is drawn as bars of this height.
const SOUND_BAR_HEIGHT: f32 = 2.0;

pub struct Row<'a> {
    pub view: &'a SheetView,
    pub sound: &'a SoundTrack,
    pub frame: Frame,
    /// Its place in the shooting order, from 1.
    pub step: usize,
    pub rect: Rect,
    pub is_selected: bool,
}

impl Row<'_> {
    fn is_hold(&self) -> bool {
        self.view.sheet.is_hold(self.frame)
    }

    fn previous(&self) -> Frame {
        Frame(self.frame.0 - 1)
    }

    fn next(&self) -> Frame {
        Frame(self.frame.0 + 1)
    }

    /// What a screen reader says of it.
    pub fn description(&self) -> String {
        let Self { view, frame, .. } = *self;
        let mut facts: Vec<String> =
            view.sheet.pieces(frame).iter().map(|&piece| view.sheet.piece_label(piece)).collect();
        let states = [
            (self.is_hold(), "hold"),
            (view.picture(frame).is_some(), "shot"),
            (view.due == Some(frame), "due"),
            (view.has_parts() && view.still_range_key(frame).is_some(), "still"),
        ];
        facts.extend(states.into_iter().filter(|&(is_so, _)| is_so).map(|(_, state)| state.to_owned()));
        let texts = [view.word(frame), view.phoneme(frame), view.note(frame)];
        facts.extend(texts.into_iter().filter(|text| !text.is_empty()).map(|text| format!("\"{text}\"")));
        format!("Row {frame}: {}", facts.join(", "))
    }

    pub fn paint(&self, ui: &Ui, thumbnails: &mut Thumbnails, layout: &ColumnLayout) {
        let painter = ui.painter();
        if self.is_selected {
            painter.rect_filled(self.rect, 0, theme::DEEP_BLUE.gamma_multiply(0.6));
        }
        self.paint_rule(painter);
        for &(column, span) in &layout.columns {
            let cell = self.rect.with_min_x(self.rect.left() + span.min).with_max_x(self.rect.left() + span.max);
            if column == Column::Picture {
                self.paint_picture(ui, thumbnails, cell);
            } else {
                self.paint_cell(&painter.with_clip_rect(cell), column, cell);
            }
        }
        for (frame, colour) in [(self.view.due, theme::AMBER), (self.view.playing, theme::TEXT)] {
            if frame == Some(self.frame) {
                painter.rect_stroke(self.rect, 2, Stroke::new(1.5, colour), StrokeKind::Inside);
            }
        }
    }

    /// Rules off the row, unless the pose goes on below it.
    fn paint_rule(&self, painter: &Painter) {
        let second_of = |frame: Frame| (frame.index() as f64 / self.view.sheet.shot.fps.round().max(1.0)) as usize;
        if second_of(self.next()) != second_of(self.frame) {
            painter.hline(self.rect.x_range(), self.rect.bottom() - 0.5, Stroke::new(1.0, theme::MUTED));
        } else if !self.view.sheet.is_hold(self.next()) {
            painter.hline(self.rect.x_range(), self.rect.bottom() - 0.5, Stroke::new(1.0, theme::CARD));
        }
    }

    fn paint_picture(&self, ui: &Ui, thumbnails: &mut Thumbnails, cell: Rect) {
        let picture = self.view.picture(self.frame);
        if self.is_hold() {
            let colour = if picture.is_some() { theme::GREEN } else { theme::MUTED };
            self.paint_hold_line(ui.painter(), cell.center().x, colour);
        } else if let Some(capture) = picture {
            thumbnails.paint_capture(ui, cell.shrink(1.0), capture, self.view.flip);
        } else if self.view.due == Some(self.frame) {
            let font = FontId::proportional(theme::BODY_SIZE);
            ui.painter().text(cell.center(), Align2::CENTER_CENTER, "▶", font, theme::AMBER);
        } else {
            let outline = cell.shrink2(vec2(5.0, 4.0));
            ui.painter().rect_stroke(outline, 2, Stroke::new(1.0, theme::LINE), StrokeKind::Inside);
        }
    }

    fn paint_cell(&self, painter: &Painter, column: Column, cell: Rect) {
        let Self { view, frame, .. } = *self;
        let small = FontId::proportional(theme::SMALL_SIZE);
        let plain = FontId::proportional(theme::BODY_SIZE);
        let number_end = cell.right_center() - vec2(CELL_PADDING, 0.0);
        match column {
            Column::Number => {
                let colour = if self.is_hold() { theme::MUTED } else { theme::TEXT };
                painter.text(number_end, Align2::RIGHT_CENTER, frame, plain, colour);
            }
            Column::Order if !self.is_hold() => {
                painter.text(number_end, Align2::RIGHT_CENTER, self.step, small, theme::MUTED);
            }
            Column::Picture | Column::Order => {}
            Column::Still => self.paint_still_bar(painter, cell),
            Column::Sound => self.paint_sound(painter, cell),
            Column::Word => write(painter, cell, view.word(frame), plain, theme::TEXT),
            Column::Phoneme if view.phoneme(frame) != view.phoneme(self.previous()) => {
                write(painter, cell, view.phoneme(frame), small, theme::TEXT);
            }
            Column::Phoneme if !view.phoneme(frame).is_empty() => write(painter, cell, " ·", small, theme::MUTED),
            Column::Phoneme => {}
            Column::Part(part) => self.paint_piece(painter, cell, part),
            Column::Note => write(painter, cell, view.note(frame), small, theme::BLUE),
        }
    }

    /// A piece that differs from the frame before's is bold.
    fn paint_piece(&self, painter: &Painter, cell: Rect, part: usize) {
        let sheet = &self.view.sheet;
        let colour = theme::to_color32(theme::part_colour(part));
        if self.is_hold() {
            return self.paint_hold_line(painter, cell.left() + HOLD_LINE_INDENT, colour);
        }
        let piece = sheet.pieces(self.frame)[part];
        let label = sheet.piece_label(piece);
        if self.frame > Frame(1) && sheet.pieces(self.previous())[part] == piece {
            write(painter, cell, &label, FontId::proportional(theme::BODY_SIZE), theme::MUTED);
        } else {
            write(
                painter,
                cell,
                &label,
                theme::bold_font(theme::BODY_SIZE),
                colour.lerp_to_gamma(Color32::WHITE, 0.35),
            );
        }
    }

    /// The line ends in a short bar at the pose's last frame.
    fn paint_hold_line(&self, painter: &Painter, x: f32, colour: Color32) {
        let stroke = Stroke::new(2.0, colour);
        if self.view.sheet.is_hold(self.next()) {
            painter.vline(x, self.rect.y_range(), stroke);
        } else {
            let end = self.rect.bottom() - 1.5 * CELL_PADDING;
            painter.vline(x, self.rect.top()..=end, stroke);
            painter.hline(x - CELL_PADDING..=x + CELL_PADDING, end, stroke);
        }
    }

    /// One bar runs down each still range, with a gap between ranges that touch.
    fn paint_still_bar(&self, painter: &Painter, cell: Rect) {
        let key = self.view.still_range_key(self.frame);
        if key.is_none() {
            return;
        }
        let gap_to = |neighbour: Frame| if self.view.still_range_key(neighbour) == key { 0.0 } else { CELL_PADDING };
        let mut bar = Rect::from_center_size(cell.center(), vec2(STILL_BAR_WIDTH, cell.height()));
        bar.min.y += gap_to(self.previous());
        bar.max.y -= gap_to(self.next());
        painter.rect_filled(bar, 0, theme::GREEN.gamma_multiply(0.6));
    }

    fn paint_sound(&self, painter: &Painter, cell: Rect) {
        let bar_count = (cell.height() / SOUND_BAR_HEIGHT) as usize;
        let time_at = |bar: usize| self.frame.index() as f32 + bar as f32 / bar_count as f32;
        for bar in 0..bar_count {
            let loudness = self.sound.loudness(time_at(bar)..time_at(bar + 1));
            let size = vec2((loudness * (cell.width() - CELL_PADDING)).max(1.0), SOUND_BAR_HEIGHT);
            let centre = cell.center_top() + vec2(0.0, (bar as f32 + 0.5) * SOUND_BAR_HEIGHT);
            painter.rect_filled(Rect::from_center_size(centre, size), 0, theme::MUTED);
        }
    }
}

pub fn write(painter: &Painter, cell: Rect, text: &str, font: FontId, colour: Color32) {
    let first_line = text.lines().next().unwrap_or_default();
    painter.text(cell.left_center() + vec2(CELL_PADDING, 0.0), Align2::LEFT_CENTER, first_line, font, colour);
}
