//! The messages below a picture: what is on show, what has just happened, and any standing warnings.
//!
//! They have a panel of their own, so none covers the face. Its height does not depend on them, so the picture never
//! jumps; they scroll if there are many, with the most serious first. Sizes are in points at a scale of 1.

use std::cmp::Reverse;

use egui::{Align, Color32, Frame, Label, Layout, Panel, RichText, ScrollArea, Ui};
use understudy_model::text::count_noun;

use super::requests::Requests;
use crate::{
    app::{theme, widgets},
    shoot::{Command, Notice, NoticeLevel, Showing, Snapshot},
};

/// The picture and its messages have a scale of 1 in this height. It grows with the height up to a limit.
const BASE_HEIGHT: f32 = 520.0;
const MAX_SCALE: f32 = 1.35;
const TEXT_SIZE: f32 = 14.0;
/// This holds three lines, which is enough for the longest errors.
const MESSAGES_HEIGHT: f32 = 54.0;
const STATUS_ROW_HEIGHT: f32 = 28.0;

/// Takes the foot of the available space for the set's messages. `scan` is what a barcode scanner has typed so far, if
/// it is in the middle of a label.
pub fn show_on_set(ui: &mut Ui, snapshot: &Snapshot, scan: Option<&str>, requests: &mut Requests) {
    let scale = scale_for(ui);
    foot(ui, MESSAGES_HEIGHT * scale + STATUS_ROW_HEIGHT, |ui| {
        ui.horizontal(|ui| status_row(ui, snapshot, scale, requests));
        scrolling(ui, |ui| {
            if let Some(scan) = scan {
                line(ui, format!("Scanning {scan}… (Esc cancels)"), theme::BLUE, scale);
            }
            if let Err(reason) = &snapshot.camera_status {
                line(ui, widgets::as_sentence(reason), theme::RED, scale);
            }
            notice_lines(ui, &snapshot.notices, scale);
            for warning in &snapshot.warnings {
                line(ui, format!("⚠ {warning}"), theme::AMBER, scale);
            }
        });
    });
}

/// Takes the foot of the available space for notices alone.
pub fn show_notices(ui: &mut Ui, notices: &[Notice]) {
    let scale = scale_for(ui);
    foot(ui, 2.0 * MESSAGES_HEIGHT * scale, |ui| scrolling(ui, |ui| notice_lines(ui, notices, scale)));
}

fn scale_for(ui: &Ui) -> f32 {
    (ui.available_height() / BASE_HEIGHT).clamp(1.0, MAX_SCALE)
}

fn foot(ui: &mut Ui, height: f32, contents: impl FnOnce(&mut Ui)) {
    let panel = Panel::bottom("messages").resizable(false).exact_size(height.round());
    panel.frame(Frame::new()).show_separator_line(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.add_space(2.0);
        contents(ui);
    });
}

fn scrolling(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, contents);
}

/// What is on show and its note, and at the right the controls that put the present faults right.
fn status_row(ui: &mut Ui, snapshot: &Snapshot, scale: f32, requests: &mut Requests) {
    let (text, colour) = describe_picture(snapshot);
    ui.label(theme::bold(text, TEXT_SIZE * scale).color(colour));
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        remedy_buttons(ui, snapshot, requests);
        if !snapshot.warnings.is_empty() {
            let count = RichText::new(count_noun(snapshot.warnings.len(), "warning")).color(theme::AMBER);
            ui.label(count).on_hover_text(snapshot.warnings.join("\n"));
        }
        if let Some(note) = snapshot.showing.frame().and_then(|frame| snapshot.notes.get(&frame)) {
            let note = Label::new(RichText::new(format!("✎ {note}")).size(TEXT_SIZE * scale)).truncate();
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(note));
        }
    });
}

fn remedy_buttons(ui: &mut Ui, snapshot: &Snapshot, requests: &mut Requests) {
    if snapshot.camera_status.is_err() {
        let button = ui.button("Choose another camera").on_hover_text("Leaves the set. Every picture is kept.");
        requests.leaves_set |= button.clicked();
    } else if snapshot.settings_differ {
        let caption = ("Set as for this take", "Puts the camera's settings back to those that the take was shot with.");
        requests.button(ui, caption, Command::RestoreCamera);
    }
    if snapshot.can_adopt_strays {
        let caption = ("Take back pictures", "Gives the pictures that came just before a crash to their frames.");
        requests.button(ui, caption, Command::AdoptStrays);
    }
}

fn describe_picture(snapshot: &Snapshot) -> (String, Color32) {
    match snapshot.showing {
        Showing::Live if snapshot.camera_status.is_err() => ("✖ No camera".to_owned(), theme::RED),
        Showing::Live if !snapshot.has_live_view => ("Last capture (no live view)".to_owned(), theme::TEXT),
        Showing::Live if snapshot.is_live_view_stale && snapshot.activity.is_none() => {
            ("⚠ Live view has stopped".to_owned(), theme::AMBER)
        }
        Showing::Live => ("● Live view".to_owned(), theme::GREEN),
        Showing::Frame(frame) | Showing::Playing(frame) => {
            let is_captured = snapshot.chosen.get(frame.index()).is_some_and(Option::is_some);
            let remark = if is_captured { "" } else { ", not shot yet" };
            (format!("Frame {frame}{remark}"), theme::TEXT)
        }
        Showing::Test(id) if snapshot.clean_plates.iter().any(|plate| plate.id == id) => {
            ("Clean plate".to_owned(), theme::TEXT)
        }
        Showing::Test(_) => ("Test shot".to_owned(), theme::TEXT),
        Showing::Black => ("Black".to_owned(), theme::MUTED),
    }
}

/// The most serious come first, and of those the newest. Of the successes, only the latest is shown.
fn notice_lines(ui: &mut Ui, notices: &[Notice], scale: f32) {
    let is_success = |notice: &&Notice| notice.level == NoticeLevel::Done;
    let mut shown: Vec<&Notice> = notices.iter().rev().filter(|notice| !is_success(notice)).collect();
    shown.sort_by_key(|notice| Reverse(notice.level == NoticeLevel::Error));
    shown.extend(notices.iter().rfind(is_success));
    for notice in shown {
        let (symbol, colour) = match notice.level {
            NoticeLevel::Done => ("✔", theme::GREEN),
            NoticeLevel::Warning => ("⚠", theme::AMBER),
            NoticeLevel::Error => ("✖", theme::RED),
        };
        line(ui, format!("{symbol} {}", widgets::as_sentence(&notice.text)), colour, scale);
    }
}

fn line(ui: &mut Ui, text: String, colour: Color32, scale: f32) {
    ui.add(Label::new(RichText::new(text).size(TEXT_SIZE * scale).color(colour)).wrap());
}
