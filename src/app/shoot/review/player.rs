//! The position in the shot, and playback from there with the shot's sound.
//!
//! Pictures and sound stay in step. If the pictures cannot be read as fast as they are played, both wait until some are
//! in hand, and then go on together.

use std::ops::Range;

use egui::Ui;

use crate::{
    app::{open_project::OpenProject, shoot::sound_player::SoundPlayer},
    project::Shot,
};

/// While playing, the pictures of this many frames are read ahead. Playback starts once they are all in hand.
const FRAMES_AHEAD_PLAYING: usize = 16;
/// While paused, only the next few are, for stepping.
const FRAMES_AHEAD_PAUSED: usize = 2;

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Paused,
    AwaitingPictures,
    /// Playing since this frame, which was shown at this time in seconds on egui's clock.
    Running {
        first_frame: usize,
        started_at: f64,
    },
}

#[derive(Default)]
pub struct Player {
    frame: usize,
    state: State,
    pub is_looping: bool,
    sound: SoundPlayer,
}

impl Player {
    pub fn frame(&self) -> usize {
        self.frame
    }

    pub fn is_playing(&self) -> bool {
        self.state != State::Paused
    }

    pub fn pause(&mut self) {
        if std::mem::take(&mut self.state) != State::Paused {
            self.sound.stop();
        }
    }

    /// Plays on from the frame on show, or from the start of `extent` if that frame is its last or is outside it.
    pub fn play_or_pause(&mut self, extent: &Range<usize>) {
        if self.is_playing() {
            return self.pause();
        }
        if self.frame < extent.start || self.frame + 1 >= extent.end {
            self.frame = extent.start;
        }
        self.state = State::AwaitingPictures;
    }

    /// Pauses at a frame, or at the nearest that the shot has, and plays its sound.
    pub fn go_to(&mut self, open: &OpenProject, shot: &Shot, frame: usize) {
        self.pause();
        let frame = frame.min(shot.frame_count - 1);
        if std::mem::replace(&mut self.frame, frame) != frame {
            self.sound.play_frame(open, shot, frame);
        }
    }

    /// The frame on show and those that will be needed next, in that order.
    pub fn coming_frames(&self, extent: &Range<usize>) -> Vec<usize> {
        let count = if self.is_playing() { FRAMES_AHEAD_PLAYING } else { FRAMES_AHEAD_PAUSED };
        let after_the_end = if self.is_looping { extent.clone() } else { 0..0 };
        let later = (self.frame + 1..extent.end).chain(after_the_end).take(count);
        std::iter::once(self.frame).chain(later).collect()
    }

    /// Moves on with the clock. `extent` is the frames to play, and `is_ready` says whether a frame can be shown.
    pub fn advance(
        &mut self,
        ui: &Ui,
        open: &OpenProject,
        shot: &Shot,
        extent: &Range<usize>,
        is_ready: impl Fn(usize) -> bool,
    ) {
        let now = ui.input(|input| input.time);
        self.frame = self.frame.min(shot.frame_count - 1);
        if let State::Running { first_frame, started_at } = self.state {
            self.run_to(first_frame + ((now - started_at) * shot.fps) as usize, extent, &is_ready);
        }
        if self.state == State::AwaitingPictures && self.coming_frames(extent).into_iter().all(is_ready) {
            self.state = State::Running { first_frame: self.frame, started_at: now };
            self.sound.play_from(open, shot, self.frame);
        }
        if matches!(self.state, State::Running { .. }) {
            ui.ctx().request_repaint();
        }
    }

    fn run_to(&mut self, due: usize, extent: &Range<usize>, is_ready: impl Fn(usize) -> bool) {
        if due >= extent.end && !self.is_looping {
            self.frame = extent.end - 1;
            return self.pause();
        }
        self.frame = if due < extent.end { due } else { extent.start };
        if self.frame != due || !is_ready(due) {
            self.sound.stop();
            self.state = State::AwaitingPictures;
        }
    }
}
