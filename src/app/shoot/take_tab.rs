//! The set's controls for the take, which is one attempt at photographing a shot. Here the user opens another shot or
//! take, writes a note on a frame, chooses among a frame's pictures, reports a broken piece, and views test shots.

use egui::{Key, Sense, Ui, Vec2, vec2};
use understudy_model::Frame;

use super::{removed_pictures::RemovedPictures, requests::Requests};
use crate::{
    app::{open_project::OpenProject, thumbnails::Thumbnails, widgets},
    local_time::local_time,
    project::{CaptureState, FrameId},
    shoot::{Command, Snapshot},
    workflow::sheet::SheetEdit,
};

const THUMBNAIL_SIZE: Vec2 = vec2(72.0, 48.0);
/// Only the latest so many test shots get a button.
const MAX_TEST_SHOTS: usize = 12;

#[derive(Default)]
pub struct TakeTab {
    /// The note that is being written.
    note: String,
    /// The frame that it is for, and that frame's stored note.
    note_source: Option<(FrameId, String)>,
    removed_pictures: RemovedPictures,
}

impl TakeTab {
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject, snapshot: &Snapshot, requests: &mut Requests) {
        shot_and_take_pickers(ui, open, snapshot, requests);
        if let Some(frame) = snapshot.showing.frame().or(snapshot.guidance.frame) {
            self.note_field(ui, snapshot, frame, requests);
        }
        pictures_of_shown_frame(ui, &mut open.thumbnails, snapshot, requests);
        if !snapshot.guidance.mounts.is_empty() {
            widgets::section(ui, "A piece has broken");
            ui.horizontal_wrapped(|ui| {
                for piece in snapshot.guidance.mounts.iter().map(|mount| mount.copy.piece) {
                    let label = format!("{} broke", snapshot.sheet.piece_label(piece));
                    let help = "Marks this copy as damaged, and offers a spare or the nearest other pieces.";
                    requests.button(ui, (label, help), Command::MarkBroken(piece));
                }
            });
        }
        if !snapshot.test_shots.is_empty() {
            widgets::section(ui, "Test shots");
            ui.horizontal_wrapped(|ui| {
                for (index, test) in snapshot.test_shots.iter().enumerate().rev().take(MAX_TEST_SHOTS) {
                    let help = format!("Taken at {}.", local_time(&test.taken_at));
                    requests.button(ui, (format!("Test {}", index + 1), help), Command::ShowTest(test.id));
                }
            });
        }
        self.removed_pictures.show(ui, open, snapshot.sheet.shot.current_take, snapshot.preferences.flip);
    }

    /// The note is stored when the user leaves its field, unless that is with Esc.
    fn note_field(&mut self, ui: &mut Ui, snapshot: &Snapshot, frame: Frame, requests: &mut Requests) {
        let stored = snapshot.notes.get(&frame).cloned().unwrap_or_default();
        let source = Some((snapshot.sheet.frame_id(frame), stored.clone()));
        if self.note_source != source {
            self.note_source = source;
            self.note = stored.clone();
        }
        widgets::section(ui, &format!("Note at frame {frame}"));
        let field =
            widgets::text_field(ui, "Note", &mut self.note, "Shown when the frame is due", ui.available_width());
        if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape)) {
            self.note = stored;
        } else if field.lost_focus() && self.note.trim() != stored {
            requests.push(Command::Edit(SheetEdit::Note { frame, text: self.note.clone() }));
        }
    }
}

fn shot_and_take_pickers(ui: &mut Ui, open: &OpenProject, snapshot: &Snapshot, requests: &mut Requests) {
    let mut shot = snapshot.sheet.shot.id;
    let shots = open.shots.iter().map(|shot| (shot.id, shot.name.clone()));
    widgets::drop_down_row(ui, ("Shot", "Goes on to another shot, with the same camera."), &mut shot, shots);
    let mut take = Some(snapshot.take_number);
    let takes = (1..=snapshot.take_count as u32).map(|number| (Some(number), format!("Take {number}")));
    let caption = ("Take", "The attempt at this shot that gets the pictures. The others are kept.");
    widgets::drop_down_row(ui, caption, &mut take, takes.chain([(None, "A new take".to_owned())]));
    if shot != snapshot.sheet.shot.id {
        requests.push(Command::OpenShot(shot));
    } else if take != Some(snapshot.take_number) {
        requests.push(Command::OpenTake(take));
    }
}

/// Lists every picture that was taken of the frame on the monitor, with buttons that choose one of the others.
fn pictures_of_shown_frame(ui: &mut Ui, thumbnails: &mut Thumbnails, snapshot: &Snapshot, requests: &mut Requests) {
    if !snapshot.alternatives.is_empty() {
        widgets::section(ui, "This frame's pictures");
    }
    for (number, capture) in (1..).zip(&snapshot.alternatives) {
        ui.horizontal(|ui| {
            let (rect, response) = ui.allocate_exact_size(THUMBNAIL_SIZE, Sense::hover());
            response.on_hover_text(format!("Taken at {}.", local_time(&capture.taken_at)));
            thumbnails.paint_capture(ui, rect, capture, snapshot.preferences.flip);
            match (capture.state, capture.frame) {
                (CaptureState::Spare, Some(frame)) => {
                    requests.button(ui, &format!("Choose picture {number}"), Command::Choose(frame, capture.id));
                }
                (CaptureState::Binned, Some(frame)) => {
                    requests.button(ui, &format!("Restore picture {number}"), Command::Choose(frame, capture.id));
                }
                _ => widgets::success(ui, "Chosen"),
            }
        });
    }
}
