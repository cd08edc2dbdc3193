//! Plays a shot, and shows each part's piece and the error along it.

use std::time::{Duration, Instant};

use egui::{Align, Button, Layout, Rangef, Ui};
use understudy_model::{
    FrameRange,
    numeric::vector::{argsort_descending, max_or_zero},
};

use super::draft::{Draft, Preview};
use crate::{
    app::{
        desk::Desk,
        strip::{Strip, Zoom},
        theme, widgets,
    },
    shoot::Speaker,
    workflow::plan::{Edit, Frames},
};

/// Frames nearer than this to a worse one are the same fault.
const APART: usize = 12;

#[derive(Default)]
pub struct Timeline {
    shot: usize,
    frame: usize,
    /// Since when, and from which frame.
    playing: Option<(Instant, usize)>,
    zoom: Zoom,
    speaker: Speaker,
}

impl Timeline {
    pub fn is_playing(&self) -> bool {
        self.playing.is_some()
    }

    /// The present frame's row of the film.
    pub fn row(&self, preview: &Preview) -> usize {
        let shots = &preview.model.study.film.shots;
        let rows = &shots[self.shot.min(shots.len() - 1)];
        (rows.start + self.frame).min(rows.end - 1)
    }

    pub fn frames(&self, preview: &Preview) -> Frames {
        let (shot, frame) = preview.model.study.locate(self.row(preview));
        Frames { shot: shot.name.clone(), range: FrameRange { first: frame, last: frame } }
    }

    pub fn go_to(&mut self, preview: &Preview, row: usize) {
        let shots = &preview.model.study.film.shots;
        self.shot = shots.partition_point(|rows| rows.end <= row);
        (self.frame, self.playing) = (row - shots[self.shot].start, None);
        self.zoom.reveal(self.frame);
        self.speaker.stop();
    }

    /// The worst frame, and from there the next worst.
    fn next_worst(&self, preview: &Preview) -> usize {
        let mut worst: Vec<usize> = Vec::new();
        for row in argsort_descending(&preview.errors_mm).into_iter().take(1000) {
            worst.extend((worst.len() < 20 && worst.iter().all(|other| other.abs_diff(row) >= APART)).then_some(row));
        }
        worst[worst.iter().position(|&row| row == self.row(preview)).map_or(0, |at| (at + 1) % worst.len())]
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &Desk, preview: &Preview, draft: &mut Draft) {
        let study = &preview.model.study;
        self.shot = self.shot.min(study.shots.len() - 1);
        let (shot, rows) = (&study.shots[self.shot], study.film.shots[self.shot].clone());
        let play = |timeline: &mut Self, from: usize| {
            timeline.playing = Some((Instant::now(), from));
            timeline.speaker.play(&desk.project, shot, from);
        };
        if let Some((since, from)) = self.playing {
            self.frame = from + (since.elapsed().as_secs_f64() * shot.fps) as usize;
            if self.frame >= rows.len() {
                self.frame = 0;
                play(self, 0);
            }
            self.zoom.reveal(self.frame);
            ui.ctx().request_repaint_after(Duration::from_secs_f64(0.5 / shot.fps));
        }
        let (row, mut chosen, mut target) = (self.row(preview), self.shot, None);
        ui.horizontal(|ui| {
            let is_keyed =
                |key| ui.memory(|memory| memory.focused().is_none()) && ui.input(|input| input.key_pressed(key));
            let [toggles, back, forward] =
                [egui::Key::Space, egui::Key::ArrowLeft, egui::Key::ArrowRight].map(is_keyed);
            target =
                back.then(|| row.saturating_sub(1).max(rows.start)).or(forward.then(|| (row + 1).min(rows.end - 1)));
            if ui
                .add(Button::new(if self.is_playing() { "■ Stop" } else { "▶ Play" }).min_size([72.0, 0.0].into()))
                .clicked()
                || toggles
            {
                if self.is_playing() { target = Some(row) } else { play(self, self.frame) }
            }
            widgets::choose(ui, "Shot", &mut chosen, study.shots.iter().map(|shot| shot.name.clone()).enumerate());
            ui.label(format!("Frame {} of {}: {:.3} mm", row - rows.start + 1, rows.len(), preview.errors_mm[row]));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let is_pinned = study.swapped().iter().any(|part| part.pinned[row]);
                if ui.add_enabled(is_pinned, Button::new("Unpin")).clicked() {
                    draft.edits.push(Edit::Unpin(self.frames(preview)));
                }
                if ui
                    .button("Print this frame exactly")
                    .on_hover_text("Makes its own shape a piece in every part.")
                    .clicked()
                {
                    draft.edits.push(Edit::Exact(self.frames(preview), None));
                }
                target = ui.button("Next worst frame").clicked().then(|| self.next_worst(preview)).or(target);
            });
        });
        let height = if study.swapped().len() > 3 { 12.0 } else { 20.0 };
        let mut strip =
            Strip::new(ui, "Timeline", &mut self.zoom, rows.len(), height * study.swapped().len() as f32 + 34.0);
        for (position, part) in study.swapped().iter().enumerate() {
            let band = strip.pieces(
                &part.name,
                position,
                height,
                |frame| preview.solutions[position].labels[rows.start + frame],
                |label| preview.name(position, label),
            );
            for frame in strip.visible().filter(|frame| part.pinned[rows.start + frame]) {
                strip.painter.circle_filled(
                    strip.rect(frame..frame + 1, band).center_top() + egui::vec2(0.0, 3.0),
                    3.0,
                    theme::TEXT,
                );
            }
        }
        let most = max_or_zero(preview.errors_mm.iter().copied()).max(1e-3);
        let band = strip.row(&format!("Error, to\n{most:.2} mm"), 34.0);
        for frames in strip.groups(2.0) {
            let share = max_or_zero(frames.clone().map(|frame| preview.errors_mm[rows.start + frame])) / most;
            strip.painter.rect_filled(
                strip.rect(frames, Rangef::new(band.max - share * band.span(), band.max)),
                0,
                theme::colour(theme::heat(share)),
            );
        }
        strip.cursor(row - rows.start, theme::TEXT);
        let elsewhere = (chosen != self.shot).then(|| study.film.shots[chosen].start);
        if let Some(row) = strip.pointed().map(|frame| rows.start + frame).or(target).or(elsewhere) {
            self.go_to(preview, row);
        }
    }
}
