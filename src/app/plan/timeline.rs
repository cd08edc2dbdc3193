//! The Plan workspace's timeline. It plays one shot of the previewed plan with its sound, and shows each part's piece
//! and the error at every frame.
//!
//! The film is all of a character's shots end to end, and a film frame is an index from 0 into it. A plain frame is
//! an index from 0 into one shot.

use std::{
    ops::Range,
    time::{Duration, Instant},
};

use egui::{Align, Button, Key, Layout, Rangef, Ui, vec2};
use understudy_model::numeric::vector::{argsort_descending, max_or_zero};

use super::{draft::Draft, preview::Preview};
use crate::{
    app::{
        frame_strip::{FrameStrip, StripZoom, part_row_height},
        open_project::OpenProject,
        shoot::SoundPlayer,
        theme, widgets,
    },
    project::Shot,
    workflow::plan::{FrameChange, FrameEdit},
};

/// "Next worst frame" goes round at most this many frames.
const MAX_WORST_FRAMES: usize = 20;
/// It picks them from this many frames with the largest errors, which bounds its work on a long film.
const WORST_FRAME_CANDIDATES: usize = 1000;
/// It skips a frame that is nearer than this to a worse one that it has picked, because the two probably show the same
/// fault.
const MIN_WORST_FRAME_SEPARATION: usize = 12;
/// Playback repaints at this share of a frame's time, so that frames are seldom skipped.
const REPAINT_INTERVAL_FRAMES: f64 = 0.5;
/// The top of the error row's scale is at least this, so that a perfect plan does not divide by zero.
const MIN_ERROR_SCALE_MM: f32 = 1e-3;
const ERROR_ROW_HEIGHT: f32 = 34.0;
/// The radius, in points, of the dot on a frame that is pinned, which means that the user has chosen its piece.
const PIN_RADIUS: f32 = 3.0;
/// The Play button is this wide whatever it says, so that the controls beside it stay still.
const PLAY_BUTTON_WIDTH: f32 = 72.0;

#[derive(Clone, Copy)]
struct Playback {
    started_at: Instant,
    first_frame: usize,
}

#[derive(Default)]
pub struct Timeline {
    shot_index: usize,
    /// The current frame of that shot.
    frame: usize,
    playback: Option<Playback>,
    zoom: StripZoom,
    sound: SoundPlayer,
}

impl Timeline {
    pub fn is_playing(&self) -> bool {
        self.playback.is_some()
    }

    /// The current frame as a film frame, or the nearest that there is if the shots have changed.
    pub fn film_frame(&self, preview: &Preview) -> usize {
        let shots = &preview.study().film.shots;
        let shot_frames = &shots[self.shot_index.min(shots.len() - 1)];
        (shot_frames.start + self.frame).min(shot_frames.end - 1)
    }

    /// An edit that makes a change to the current frame.
    pub fn frame_edit(&self, preview: &Preview, change: FrameChange) -> FrameEdit {
        FrameEdit { frame: preview.study().sheet[self.film_frame(preview)].id, change }
    }

    /// Stops playing, and moves to a frame of any shot.
    pub fn go_to(&mut self, preview: &Preview, film_frame: usize) {
        let shots = &preview.study().film.shots;
        self.shot_index = shots.partition_point(|shot_frames| shot_frames.end <= film_frame);
        self.frame = film_frame - shots[self.shot_index].start;
        self.playback = None;
        self.zoom.scroll_to(self.frame);
        self.sound.stop();
    }

    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject, preview: &Preview, draft: &mut Draft) {
        let study = preview.study();
        self.shot_index = self.shot_index.min(study.shots.len() - 1);
        let shot = &study.shots[self.shot_index];
        let shot_frames = study.film.shots[self.shot_index].clone();
        self.advance_playback(ui, open, shot, shot_frames.len());

        let toolbar = ui.horizontal(|ui| self.toolbar(ui, open, preview, draft));
        let scrubbed_to = self.show_strip(ui, preview, shot_frames);
        if let Some(film_frame) = scrubbed_to.or(toolbar.inner) {
            self.go_to(preview, film_frame);
        }
    }

    fn play_from(&mut self, open: &OpenProject, shot: &Shot, first_frame: usize) {
        self.playback = Some(Playback { started_at: Instant::now(), first_frame });
        self.sound.play_from(open, shot, first_frame);
    }

    /// While playing, moves to the frame that the clock has reached, and loops at the end of the shot.
    fn advance_playback(&mut self, ui: &Ui, open: &OpenProject, shot: &Shot, frame_count: usize) {
        let Some(Playback { started_at, first_frame }) = self.playback else { return };
        self.frame = first_frame + (started_at.elapsed().as_secs_f64() * shot.fps) as usize;
        if self.frame >= frame_count {
            self.frame = 0;
            self.play_from(open, shot, 0);
        }
        self.zoom.scroll_to(self.frame);
        ui.ctx().request_repaint_after(Duration::from_secs_f64(REPAINT_INTERVAL_FRAMES / shot.fps));
    }

    /// The row of buttons above the strip, and the keys that play and step. Returns a film frame to stop at, if the
    /// user has asked for one.
    fn toolbar(&mut self, ui: &mut Ui, open: &OpenProject, preview: &Preview, draft: &mut Draft) -> Option<usize> {
        let study = preview.study();
        let shot_frames = &study.film.shots[self.shot_index];
        let film_frame = self.film_frame(preview);

        let mut destination = None;
        if is_shortcut_pressed(ui, Key::ArrowLeft) {
            destination = Some(film_frame.saturating_sub(1).max(shot_frames.start));
        } else if is_shortcut_pressed(ui, Key::ArrowRight) {
            destination = Some((film_frame + 1).min(shot_frames.end - 1));
        }
        let is_space_pressed = is_shortcut_pressed(ui, Key::Space);
        let play_button = Button::new(if self.is_playing() { "■ Stop" } else { "▶ Play" });
        if ui.add(play_button.min_size(vec2(PLAY_BUTTON_WIDTH, 0.0))).clicked() || is_space_pressed {
            if self.is_playing() {
                destination = Some(film_frame);
            } else {
                self.play_from(open, &study.shots[self.shot_index], self.frame);
            }
        }

        let mut chosen_shot = self.shot_index;
        widgets::drop_down(ui, "Shot", &mut chosen_shot, study.shots.iter().map(|shot| shot.name.clone()).enumerate());
        let frame_number = film_frame - shot_frames.start + 1;
        let error_mm = preview.frame_errors_mm[film_frame];
        ui.label(format!("Frame {frame_number} of {}: {error_mm:.3} mm", shot_frames.len()))
            .on_hover_text("How far this frame's pieces are from your animation, on average.");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            self.edit_buttons(ui, preview, draft);
            if ui
                .button("Next worst frame")
                .on_hover_text("Goes to where the pieces differ most from your animation.")
                .clicked()
            {
                destination = Some(next_worst_frame(&preview.frame_errors_mm, film_frame));
            }
        });
        let start_of_other_shot = (chosen_shot != self.shot_index).then(|| study.film.shots[chosen_shot].start);
        destination.or(start_of_other_shot)
    }

    /// The buttons that change the plan at the current frame.
    fn edit_buttons(&self, ui: &mut Ui, preview: &Preview, draft: &mut Draft) {
        let film_frame = self.film_frame(preview);
        let is_editable = !preview.is_photographed(film_frame);
        let is_pinned =
            (0..preview.study().swapped_parts().len()).any(|part| preview.proposal.is_pinned(part, film_frame));
        let buttons = [
            ("Unpin", "Lets the plan choose this frame's pieces again.", is_pinned, FrameChange::Unpin),
            ("Print this frame exactly", "Makes its own shape a piece in every part.", true, FrameChange::Exact),
        ];
        for (label, tooltip, is_possible, change) in buttons {
            let why_not = if is_editable { tooltip } else { "This frame is shot, so it keeps its pieces." };
            let button = ui.add_enabled(is_editable && is_possible, Button::new(label));
            if button.on_hover_text(tooltip).on_disabled_hover_text(why_not).clicked() {
                draft.frame_edits.push(self.frame_edit(preview, change));
            }
        }
    }

    /// Draws the shot that covers the film frames `shot_frames`. Returns the film frame that the user is pressing on.
    fn show_strip(&mut self, ui: &mut Ui, preview: &Preview, shot_frames: Range<usize>) -> Option<usize> {
        let parts = preview.study().swapped_parts();
        let row_height = part_row_height(parts.len());
        let rows_height = row_height * parts.len() as f32 + ERROR_ROW_HEIGHT;
        let mut strip = FrameStrip::new(ui, "Timeline", &mut self.zoom, shot_frames.len(), rows_height);
        for (part_index, part) in parts.iter().enumerate() {
            let label_at = |frame: usize| preview.solutions()[part_index].labels[shot_frames.start + frame];
            let name_of = |label| preview.piece_name(part_index, label);
            let row = strip.add_piece_row(&part.name, part_index, row_height, label_at, name_of);
            for frame in
                strip.visible_frames().filter(|frame| preview.proposal.is_pinned(part_index, shot_frames.start + frame))
            {
                let centre = strip.rect_of(frame..frame + 1, row).center_top() + vec2(0.0, PIN_RADIUS);
                strip.painter.circle_filled(centre, PIN_RADIUS, theme::TEXT);
            }
        }
        add_error_row(&mut strip, &preview.frame_errors_mm, shot_frames.start);
        strip.paint_cursor(self.film_frame(preview) - shot_frames.start, theme::TEXT);
        strip.scrubbed_frame().map(|frame| shot_frames.start + frame)
    }
}

/// Whether a key was pressed while no widget had the keyboard's focus.
fn is_shortcut_pressed(ui: &Ui, key: Key) -> bool {
    ui.memory(|memory| memory.focused().is_none()) && ui.input(|input| input.key_pressed(key))
}

/// Adds a bar chart of the errors of the shot that begins at film frame `shot_start`. Its scale is the largest error
/// in the whole film, so that shots can be compared.
fn add_error_row(strip: &mut FrameStrip, film_errors_mm: &[f32], shot_start: usize) {
    let scale_mm = max_or_zero(film_errors_mm.iter().copied()).max(MIN_ERROR_SCALE_MM);
    let row = strip.add_row(&format!("Off by up to\n{scale_mm:.2} mm"), ERROR_ROW_HEIGHT);
    for frames in strip.visible_groups() {
        let share = max_or_zero(frames.clone().map(|frame| film_errors_mm[shot_start + frame])) / scale_mm;
        let bar = strip.rect_of(frames, Rangef::new(row.max - share * row.span(), row.max));
        strip.painter.rect_filled(bar, 0, theme::to_color32(theme::heat_colour(share)));
    }
}

/// The film frame with the largest error, or if `current` is one of the worst already, the next worst after it.
fn next_worst_frame(film_errors_mm: &[f32], current: usize) -> usize {
    let mut worst_frames: Vec<usize> = Vec::new();
    for candidate in argsort_descending(film_errors_mm).into_iter().take(WORST_FRAME_CANDIDATES) {
        let is_new_fault = worst_frames.iter().all(|worse| worse.abs_diff(candidate) >= MIN_WORST_FRAME_SEPARATION);
        if is_new_fault && worst_frames.len() < MAX_WORST_FRAMES {
            worst_frames.push(candidate);
        }
    }
    match worst_frames.iter().position(|&frame| frame == current) {
        Some(rank) => worst_frames[(rank + 1) % worst_frames.len()],
        None => worst_frames[0],
    }
}
