//! The right panel on the set. It tells the animator which frame is due, whether to move the puppet, which pieces to
//! mount and what comes next, above the button that takes the picture.
//!
//! It must be read from across the set, so most of its sizes, in points, are multiplied by a `scale` that grows with
//! the panel. A step is one position in the order of shooting, and a swap changes one part's piece.

use egui::{Button, Frame, Label, Panel, ProgressBar, RichText, Ui};
use understudy_model::text::count_noun;

use super::{body_card, mount_card, requests::Requests};
use crate::{
    app::{background_value::BackgroundValue, open_project::OpenProject, theme, thumbnails::Thumbnails, widgets},
    project::{Project, Shot, ShotId},
    shoot::{Command, Guidance, Snapshot},
    workflow::{inventory::Breakage, takes},
};

/// A panel of this width and height has a scale of 1. A smaller one stops at the least scale, and scrolls.
const BASE_WIDTH: f32 = 346.0;
const BASE_HEIGHT: f32 = 660.0;
const MIN_SCALE: f32 = 0.9;
const TITLE_SIZE: f32 = 32.0;
const NOTE_SIZE: f32 = 18.0;
const SUBSTITUTE_PICTURE_HEIGHT: f32 = 44.0;
const SHUTTER_HEIGHT: f32 = 48.0;
const SHUTTER_TEXT_SIZE: f32 = 20.0;
/// The limits on the height of the card of a piece that is swapped in.
const MIN_CARD_HEIGHT: f32 = 72.0;
const MAX_CARD_HEIGHT: f32 = 170.0;
/// The card of a piece that stays on has this share of that height.
const KEPT_CARD_SHARE: f32 = 0.55;
const CARD_GAP: f32 = 6.0;
/// The cards leave this height for the lines below them, which list up to so many coming swaps.
const UPCOMING_HEIGHT: f32 = 86.0;
const MAX_UPCOMING_SWAPS: usize = 3;

/// What stands in the way of taking a picture.
#[derive(Clone, Copy, PartialEq)]
pub enum Shutter {
    Ready,
    /// The X-sheet, or a menu, a field or a dialog, has the keys.
    MouseOnly,
    /// The user has yet to say how the body moves.
    AwaitsAnswer,
}

#[derive(Default)]
pub struct GuidancePanel {
    /// The shot to go on to, once this one's take is complete. Keyed by this one and the project's version.
    next_shot: BackgroundValue<(ShotId, u64), Option<Shot>>,
}

impl GuidancePanel {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenProject,
        snapshot: &Snapshot,
        shutter: Shutter,
        requests: &mut Requests,
    ) {
        let shot = snapshot.sheet.shot.id;
        if snapshot.guidance.frame.is_none() {
            self.next_shot.update_when_idle(ui.ctx(), (shot, open.version), || {
                let folder = open.folder();
                move |_: &_| takes::next_shot(&Project::open(&folder)?, shot)
            });
        }
        let next_shot = self.next_shot.value.as_ref().filter(|_| self.next_shot.is_current());
        let scale = (ui.available_width() / BASE_WIDTH).min(ui.available_height() / BASE_HEIGHT).max(MIN_SCALE);
        let (text, command) = shutter_action(snapshot, shutter, next_shot);
        let footer = Panel::bottom("shutter").frame(Frame::new()).show_separator_line(false);
        footer.show(ui, |ui| shutter_button(ui, text, command, scale, requests));
        heading(ui, snapshot, scale);
        widgets::scrolling(ui, |ui| {
            if shutter == Shutter::AwaitsAnswer {
                body_card::show_question(ui, snapshot, scale, requests);
            } else {
                instructions(ui, &mut open.thumbnails, snapshot, scale, requests);
            }
            if snapshot.guidance.frame.is_none() && self.next_shot.error().is_some() {
                self.next_shot.show_status(ui);
            }
        });
    }
}

/// A shot with no pieces is always animated straight ahead, and has nothing to mount.
fn instructions(ui: &mut Ui, thumbnails: &mut Thumbnails, snapshot: &Snapshot, scale: f32, requests: &mut Requests) {
    let guidance = &snapshot.guidance;
    let has_pieces_due = !guidance.mounts.is_empty();
    if has_pieces_due {
        body_card::show_instruction(ui, guidance.puppet, scale);
    }
    body_card::show_hold(ui, guidance, scale);
    if let Some(note) = &guidance.note {
        let text = RichText::new(format!("✎ {note}")).size(NOTE_SIZE * scale);
        widgets::card(ui, theme::DEEP_BLUE, |ui| ui.label(text));
    }
    if let Some(breakage) = &snapshot.breakage {
        widgets::card(ui, theme::CARD, |ui| offer_substitutes(ui, thumbnails, breakage, scale, requests));
    }
    if has_pieces_due {
        mount_cards(ui, thumbnails, snapshot, scale);
        upcoming_swaps(ui, guidance, scale);
    }
}

/// The frame that is due, and how far the take has got.
fn heading(ui: &mut Ui, snapshot: &Snapshot, scale: f32) {
    let Guidance { shot, frame, captured_count: captured, frame_count: frames, swaps_left, .. } = &snapshot.guidance;
    let title = match frame {
        Some(frame) if snapshot.is_retake => format!("Retake of {frame}"),
        Some(frame) => format!("Frame {frame}"),
        None => "Take complete".to_owned(),
    };
    ui.label(theme::bold(title, TITLE_SIZE * scale));
    let mut progress = format!("{shot}, take {}: {captured} of {frames} shot", snapshot.take_number);
    if !snapshot.sheet.parts.is_empty() {
        progress += &format!(", {} left", count_noun(*swaps_left, "swap"));
    }
    ui.add(Label::new(RichText::new(progress).size(theme::BODY_SIZE * scale)).wrap());
    ui.add(ProgressBar::new(*captured as f32 / *frames as f32).desired_height(6.0).fill(theme::GREEN));
}

/// Shows a broken piece beside each of the pieces on hand that are nearest to it in shape, with a button to use that
/// one instead.
fn offer_substitutes(
    ui: &mut Ui,
    thumbnails: &mut Thumbnails,
    breakage: &Breakage,
    scale: f32,
    requests: &mut Requests,
) {
    let piece = breakage.piece;
    let outlook = match breakage.substitutes.first() {
        None => "No other piece is on hand.",
        Some(offer) if offer.apart_mm.is_some() => "These are nearest:",
        Some(_) => "These are on hand:",
    };
    widgets::warning(ui, &format!("{} {outlook}", breakage.headline()));
    for offer in &breakage.substitutes {
        ui.horizontal(|ui| {
            thumbnails.add_piece(ui, piece, SUBSTITUTE_PICTURE_HEIGHT * scale);
            thumbnails.add_piece(ui, offer.piece, SUBSTITUTE_PICTURE_HEIGHT * scale);
            requests.button(ui, &format!("Use {offer}"), Command::Substitute { piece, with: offer.piece });
        });
    }
    requests.button(ui, "Not now", Command::Cancel);
}

/// A card for each part, sized so that together they fill the height that is left, within the limits on a card's
/// height.
fn mount_cards(ui: &mut Ui, thumbnails: &mut Thumbnails, snapshot: &Snapshot, scale: f32) {
    let mounts = &snapshot.guidance.mounts;
    let swapped_count = mounts.iter().filter(|mount| mount.changes).count();
    let kept_count = mounts.len() - swapped_count;
    let room = ui.available_height() - UPCOMING_HEIGHT * scale - CARD_GAP * mounts.len() as f32;
    let height_in_cards = swapped_count as f32 + KEPT_CARD_SHARE * kept_count as f32;
    let full_height = (room / height_in_cards).clamp(MIN_CARD_HEIGHT, MAX_CARD_HEIGHT * scale);
    for mount in mounts {
        let height = if mount.changes { full_height } else { KEPT_CARD_SHARE * full_height };
        let is_confirmed = snapshot.confirmed_pieces.contains(&mount.copy.piece);
        mount_card::show(ui, thumbnails, &snapshot.sheet, mount, is_confirmed, height);
    }
}

fn upcoming_swaps(ui: &mut Ui, guidance: &Guidance, scale: f32) {
    let duration = match guidance.steps_with_these_pieces {
        1 => "These pieces for this step only".to_owned(),
        steps => format!("These pieces for {steps} steps"),
    };
    ui.label(RichText::new(duration).size(14.0 * scale));
    for swap in guidance.upcoming_swaps.iter().take(MAX_UPCOMING_SWAPS) {
        ui.label(RichText::new(format!("then {swap}")).size(theme::BODY_SIZE * scale).color(theme::MUTED));
    }
}

fn shutter_button(ui: &mut Ui, text: String, command: Option<Command>, scale: f32, requests: &mut Requests) {
    let text = theme::bold(text, SHUTTER_TEXT_SIZE * scale).color(theme::BACKGROUND);
    let button = Button::new(text).fill(theme::BLUE).truncate();
    let scope =
        ui.add_enabled_ui(command.is_some(), |ui| ui.add_sized([ui.available_width(), SHUTTER_HEIGHT * scale], button));
    if scope.inner.clicked()
        && let Some(command) = command
    {
        requests.gives_keys_to_camera = true;
        requests.push(command);
    }
}

/// The big button's text and command. It shoots, or moves on once the take is complete, and has no command while a
/// capture is under way. It offers to shoot anyway if a capture waits for the tray to say that its lights are off.
/// `next_shot` is `None` until it is known whether there is one.
fn shutter_action(
    snapshot: &Snapshot,
    shutter: Shutter,
    next_shot: Option<&Option<Shot>>,
) -> (String, Option<Command>) {
    let key = if shutter == Shutter::MouseOnly { "keys are off" } else { "Enter" };
    if let Some(activity) = snapshot.activity {
        (format!("{activity}…"), None)
    } else if snapshot.is_held {
        let key = if shutter == Shutter::MouseOnly { key } else { "A" };
        (format!("Shoot anyway ({key})"), Some(Command::ShootAnyway))
    } else if snapshot.is_unsaved {
        (format!("Save it ({key})"), Some(Command::Shoot(1)))
    } else if shutter == Shutter::AwaitsAnswer {
        ("Answer to shoot".to_owned(), None)
    } else if snapshot.guidance.frame.is_some() {
        (format!("Shoot ({key})"), Some(Command::Shoot(1)))
    } else {
        match next_shot {
            Some(Some(shot)) => (format!("On to {}", shot.name), Some(Command::OpenShot(shot.id))),
            Some(None) => ("Start another take".to_owned(), Some(Command::OpenTake(None))),
            None => ("Nothing to shoot".to_owned(), None),
        }
    }
}
