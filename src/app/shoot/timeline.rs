//! The bottom panel on the set: buttons for playback and editing, above the take's photographs and pieces in story
//! order. An amber outline marks the frame that is due, and a white one the frame on the monitor.

use egui::{Align, Align2, Button, FontId, Layout, Ui};
use understudy_model::Frame;

use super::requests::Requests;
use crate::{
    app::{
        frame_strip::{FrameStrip, MAX_PARTS_WITH_TALL_ROWS, StripZoom},
        theme,
        thumbnails::Thumbnails,
    },
    shoot::{Command, SHORTCUTS, Shortcut, Showing, Snapshot},
};

/// The strip begins with this many frames across it, which is few enough for each to show its photograph.
const INITIAL_VISIBLE_FRAMES: f32 = 16.0;
/// The rows' heights, in points. A thin row has no room for a title.
const PICTURE_ROW_HEIGHT: f32 = 40.0;
const TALL_PART_ROW_HEIGHT: f32 = 17.0;
const THIN_PART_ROW_HEIGHT: f32 = 8.0;
/// A photographed frame that is no wider than this shows as a green block, in place of its thumbnail.
const MIN_THUMBNAIL_WIDTH: f32 = 14.0;

pub struct Timeline {
    zoom: StripZoom,
    /// The frame that was last scrolled to.
    followed_frame: Option<Frame>,
}

impl Default for Timeline {
    fn default() -> Self {
        Self { zoom: StripZoom::with_span(INITIAL_VISIBLE_FRAMES), followed_frame: None }
    }
}

impl Timeline {
    pub fn show(&mut self, ui: &mut Ui, thumbnails: &mut Thumbnails, snapshot: &Snapshot, requests: &mut Requests) {
        ui.horizontal(|ui| toolbar(ui, snapshot, requests));
        if let Some(frame) = snapshot.showing.frame().or(snapshot.guidance.frame)
            && self.followed_frame != Some(frame)
        {
            self.followed_frame = Some(frame);
            self.zoom.scroll_to(frame.index());
        }
        let sheet = &snapshot.sheet;
        let has_tall_rows = sheet.parts.len() <= MAX_PARTS_WITH_TALL_ROWS;
        let row_height = if has_tall_rows { TALL_PART_ROW_HEIGHT } else { THIN_PART_ROW_HEIGHT };
        let rows_height = PICTURE_ROW_HEIGHT + row_height * sheet.parts.len() as f32;
        let mut strip = FrameStrip::new(ui, "The take", &mut self.zoom, snapshot.chosen.len(), rows_height);
        add_picture_row(ui, &mut strip, thumbnails, snapshot);
        for (part_index, part) in sheet.parts.iter().enumerate() {
            let title = if has_tall_rows { &part.title } else { "" };
            let piece_at = |frame| sheet.pieces(Frame::from_index(frame))[part_index];
            strip.add_piece_row(title, part_index, row_height, piece_at, |piece| piece.to_string());
        }
        if let Some(due_frame) = snapshot.guidance.frame {
            strip.paint_cursor(due_frame.index(), theme::AMBER);
        }
        if let Some(shown_frame) = snapshot.showing.frame() {
            strip.paint_cursor(shown_frame.index(), theme::TEXT);
        }
        if let Some(frame) = strip.scrubbed_frame().map(Frame::from_index)
            && snapshot.showing != Showing::Frame(frame)
        {
            requests.push(Command::Show(frame));
        }
    }
}

fn toolbar(ui: &mut Ui, snapshot: &Snapshot, requests: &mut Requests) {
    ui.spacing_mut().item_spacing.x = 4.0;
    let playback_buttons = [
        (Command::Back, false),
        (Command::Forward, false),
        (Command::Play, matches!(snapshot.showing, Showing::Playing(_))),
        (Command::ShortPlay, false),
        (Command::ToggleLoop, snapshot.is_looping),
        (Command::Live, snapshot.showing == Showing::Live),
    ];
    for (command, is_lit) in playback_buttons {
        command_button(ui, command, is_lit, requests);
    }
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        for command in [Command::Restore, Command::Delete, Command::Retake, Command::TestShot] {
            command_button(ui, command, false, requests);
        }
    });
}

/// A button for a command, with its label and its key from [`SHORTCUTS`]. A command that has no key gets no button.
fn command_button(ui: &mut Ui, command: Command, is_lit: bool, requests: &mut Requests) {
    let Some(&Shortcut { key_name, action, .. }) = SHORTCUTS.iter().find(|shortcut| shortcut.command == command) else {
        return;
    };
    if ui.add(Button::new(action).selected(is_lit)).on_hover_text(format!("Key: {key_name}")).clicked() {
        requests.push(command);
    }
}

/// Adds the row of photographs, with a pencil on each frame that has a note.
fn add_picture_row(ui: &Ui, strip: &mut FrameStrip, thumbnails: &mut Thumbnails, snapshot: &Snapshot) {
    let row = strip.add_row("Pictures", PICTURE_ROW_HEIGHT);
    for frames in strip.visible_groups() {
        let Some(capture) = &snapshot.chosen[frames.start] else { continue };
        let rect = strip.rect_of(frames, row);
        if strip.frame_width() > MIN_THUMBNAIL_WIDTH {
            let visible_rect = rect.shrink(1.0).intersect(strip.response.rect);
            thumbnails.paint_capture(ui, visible_rect, capture, snapshot.preferences.flip);
        } else {
            strip.painter.rect_filled(rect, 0, theme::GREEN.gamma_multiply(0.6));
        }
    }
    for index in snapshot.notes.keys().map(|frame| frame.index()) {
        if strip.visible_frames().contains(&index) {
            let position = strip.rect_of(index..index + 1, row).center_top();
            strip.painter.text(position, Align2::CENTER_TOP, "✎", FontId::proportional(14.0), theme::TEXT);
        }
    }
}
