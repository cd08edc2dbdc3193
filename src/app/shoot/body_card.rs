//! The cards on the set that are about the puppet's body: the question of how it moves in a shot, and then for each
//! step whether to move it or leave it alone.
//!
//! The three instructions differ in their words, their sign and their lightness, so that none depends on colour.

use egui::{Button, Color32, Frame, Label, RichText, Stroke, Ui};
use understudy_model::text::{comma_list, count_noun};

use super::requests::Requests;
use crate::{
    app::{theme, widgets},
    shoot::{Command, Guidance, PuppetMotion, Snapshot},
    workflow::sheet::{BodyMotion, SheetEdit},
};

/// Text sizes, in points at a scale of 1.
const HEADLINE_SIZE: f32 = 25.0;
const SIGN_SIZE: f32 = 40.0;
const HOLD_SIZE: f32 = 18.0;
const QUESTION_SIZE: f32 = 21.0;
const ANSWER_SIZE: f32 = 16.0;
const ANSWER_HEIGHT: f32 = 42.0;
/// Only the first so many still ranges are named in the question.
const MAX_NAMED_RANGES: usize = 6;

/// No answer has the focus or a key, so the shutter's key cannot give one.
pub fn show_question(ui: &mut Ui, snapshot: &Snapshot, scale: f32, requests: &mut Requests) {
    let ranges = snapshot.sheet.still_ranges();
    let still_count: usize = ranges.iter().map(|range| range.indices().len()).sum();
    let mut answers = vec![
        (BodyMotion::Moves, "The body moves", "Every frame is shot in story order, straight ahead.".to_owned()),
        (
            BodyMotion::Still,
            "Only the face moves",
            "The puppet is posed once, and the frames are shot in the order with the fewest swaps.".to_owned(),
        ),
    ];
    if ranges.len() > 1 || (1..snapshot.sheet.frames.len()).contains(&still_count) {
        let more = if ranges.len() > MAX_NAMED_RANGES { " and others" } else { "" };
        let named = comma_list(ranges.iter().take(MAX_NAMED_RANGES));
        answers.push((BodyMotion::AsMarked, "As marked", format!("Only the face moves in frames {named}{more}.")));
    }
    widgets::card(ui, theme::CARD, |ui| {
        ui.add(Label::new(theme::bold("How does the body move in this shot?", QUESTION_SIZE * scale)).wrap());
        for (motion, answer, explanation) in answers {
            ui.add_space(theme::GAP);
            let button = Button::new(theme::bold(answer, ANSWER_SIZE * scale)).fill(theme::DEEP_BLUE);
            if ui.add_sized([ui.available_width(), ANSWER_HEIGHT * scale], button).clicked() {
                requests.push(Command::Edit(SheetEdit::Body(motion)));
            }
            ui.add(Label::new(RichText::new(explanation).size(theme::BODY_SIZE * scale)).wrap());
        }
        ui.add_space(theme::GAP);
        widgets::hint(ui, "If it is still in part of the shot, select those frames and mark them under Body.");
    });
}

pub fn show_instruction(ui: &mut Ui, motion: PuppetMotion, scale: f32) {
    let (sign, fill, colour) = match motion {
        PuppetMotion::Move => ("↔", theme::BACKGROUND, theme::GREEN),
        PuppetMotion::Pose { .. } => ("◆", theme::DEEP_BLUE, Color32::WHITE),
        PuppetMotion::FaceOnly { .. } => ("⊘", theme::TEXT, Color32::BLACK),
    };
    let border = Stroke::new(3.0, if motion == PuppetMotion::Move { colour } else { fill });
    Frame::new().fill(fill).stroke(border).corner_radius(8).inner_margin(6).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.horizontal(|ui| {
            ui.label(theme::bold(sign, SIGN_SIZE * scale).color(colour));
            ui.add(Label::new(theme::bold(motion.headline(), HEADLINE_SIZE * scale).color(colour)).wrap());
        });
        if let Some(detail) = motion.detail() {
            ui.add(Label::new(RichText::new(detail).size(theme::BODY_SIZE * scale).color(colour)).wrap());
        }
    });
}

/// Says for how many frames the next picture is shown, if that is more than one.
pub fn show_hold(ui: &mut Ui, guidance: &Guidance, scale: f32) {
    if guidance.holds > 0 {
        let text = format!("Held for {}", count_noun(guidance.holds + 1, "frame"));
        ui.add(Label::new(theme::bold(text, HOLD_SIZE * scale).color(theme::BLUE)).wrap());
    }
}
