//! A shot's waveform for the X-sheet and the timeline. It is decoded in the background, once for each sound.

use std::ops::Range;

use egui::Context;

use crate::{
    app::{background_value::BackgroundValue, open_project::OpenProject},
    project::{Project, Shot, ShotSound},
    shoot::Waveform,
};

/// A sound whose loudest value is below this share of full scale is not magnified further, or its hiss would look loud.
const MIN_LOUDEST_PEAK: f32 = 0.02;

#[derive(Default)]
pub struct SoundTrack {
    /// Keyed by the sound and the frame rate.
    waveform: BackgroundValue<(Option<ShotSound>, f64), Option<Waveform>>,
    loudest_peak: f32,
}

impl SoundTrack {
    pub fn update(&mut self, ctx: &Context, open: &OpenProject, shot: &Shot) {
        let has_arrived = self.waveform.update(ctx, (shot.sound.clone(), shot.fps), || {
            let folder = open.folder();
            let shot = shot.clone();
            move |_: &_| Waveform::load(&Project::open(&folder)?, &shot)
        });
        if has_arrived && let Some(waveform) = self.current() {
            self.loudest_peak = waveform.peak(0.0..waveform.frame_count() as f32).max(MIN_LOUDEST_PEAK);
        }
    }

    fn current(&self) -> Option<&Waveform> {
        self.waveform.value.as_ref()?.as_ref().filter(|_| self.waveform.is_current())
    }

    /// How loud a span of frames is, from 0 to 1 for the loudest part of the sound. Frames count from 0.
    pub fn loudness(&self, frames: Range<f32>) -> f32 {
        self.current().map_or(0.0, |waveform| (waveform.peak(frames) / self.loudest_peak).min(1.0))
    }

    /// Why the sound cannot be drawn, if it cannot.
    pub fn error(&self) -> Option<&str> {
        self.waveform.error()
    }
}
