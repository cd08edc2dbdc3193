//! The messages that are laid over the camera's picture on the set: what is on show and any standing warnings at the
//! top, and notices of what has just happened at the bottom.

use egui::{Color32, Frame, Label, RichText, Ui, vec2};

use crate::{
    app::{theme, widgets},
    shoot::{Notice, NoticeLevel, Showing, Snapshot},
};

const STATUS_TEXT_SIZE: f32 = 15.0;
/// Nearly opaque, so that the text can be read over any picture.
const BANNER_FILL: Color32 = Color32::from_black_alpha(215);
/// More notices than this would hide too much of the picture.
const MAX_NOTICES: usize = 3;

/// `scan` is what a barcode scanner has typed so far, if it is in the middle of a label.
pub fn show_status(ui: &mut Ui, snapshot: &Snapshot, scan: Option<&str>) {
    let (text, colour) = describe_picture(snapshot);
    banner(ui, text, STATUS_TEXT_SIZE, colour);
    if let Err(reason) = &snapshot.camera_status {
        banner(ui, widgets::as_sentence(reason), STATUS_TEXT_SIZE, theme::RED);
    }
    for warning in &snapshot.warnings {
        banner(ui, format!("⚠ {warning}"), theme::HINT_SIZE, theme::AMBER);
    }
    if let Some(note) = snapshot.showing.frame().and_then(|frame| snapshot.notes.get(&frame)) {
        banner(ui, format!("✎ {note}"), STATUS_TEXT_SIZE, theme::TEXT);
    }
    if let Some(scan) = scan {
        banner(ui, format!("Scanning {scan}… (Esc cancels)"), STATUS_TEXT_SIZE, theme::BLUE);
    }
}

fn describe_picture(snapshot: &Snapshot) -> (String, Color32) {
    match snapshot.showing {
        Showing::Live if snapshot.camera_status.is_err() => ("✖ No camera".to_owned(), theme::RED),
        Showing::Live if !snapshot.has_live_view => ("Last capture (no live view)".to_owned(), theme::TEXT),
        Showing::Live if snapshot.is_live_view_stale && snapshot.activity.is_none() => {
            ("⚠ Live view is stale".to_owned(), theme::AMBER)
        }
        Showing::Live => ("● Live view".to_owned(), theme::GREEN),
        Showing::Frame(frame) | Showing::Playing(frame) => {
            let is_captured = snapshot.chosen.get(frame.index()).is_some_and(Option::is_some);
            let remark = if is_captured { "" } else { ", not shot yet" };
            (format!("Frame {frame}{remark}"), theme::TEXT)
        }
        Showing::Test(_) => ("Test shot".to_owned(), theme::TEXT),
        Showing::Black => ("Black".to_owned(), theme::MUTED),
    }
}

/// Shows the latest notices, newest first, in larger type the more serious they are. Of the successes, only the latest
/// is shown.
pub fn show_notices(ui: &mut Ui, notices: &[Notice]) {
    let latest_success = notices.iter().rposition(|notice| notice.level == NoticeLevel::Done);
    let notices = notices.iter().enumerate();
    let relevant =
        notices.filter(|(index, notice)| notice.level != NoticeLevel::Done || Some(*index) == latest_success);
    for (_, notice) in relevant.rev().take(MAX_NOTICES) {
        let (symbol, text_size, colour) = match notice.level {
            NoticeLevel::Done => ("✔", 15.0, theme::GREEN),
            NoticeLevel::Warning => ("⚠", 17.0, theme::AMBER),
            NoticeLevel::Error => ("✖", 20.0, theme::RED),
        };
        banner(ui, format!("{symbol} {}", widgets::as_sentence(&notice.text)), text_size, colour);
    }
}

fn banner(ui: &mut Ui, text: String, text_size: f32, colour: Color32) {
    let frame = Frame::new().fill(BANNER_FILL).corner_radius(theme::CORNER_RADIUS).inner_margin(vec2(8.0, 4.0));
    frame.show(ui, |ui| ui.add(Label::new(RichText::new(text).size(text_size).color(colour)).wrap()));
}
