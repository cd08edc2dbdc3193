//! Plays cues, for an animator who is not looking at the screen, and a shot's own sound.
//!
//! Sound is never essential. With no sound card, or a sound file that will not play, there is silence and no error.

use std::{f32::consts::TAU, num::NonZero, ops::Range};

use rodio::{DeviceSinkBuilder, MixerDeviceSink, buffer::SamplesBuffer};

use super::{
    decoded_sound::DecodedSound,
    excerpt::{Excerpt, Playing},
};
use crate::project::{Project, Shot};

const SAMPLE_RATE_HZ: NonZero<u32> = NonZero::new(44_100).unwrap();
const ONE_CHANNEL: NonZero<u16> = NonZero::<u16>::MIN;
/// The peak of a cue, where 1 is full scale. It leaves headroom for other sound that is mixed with it.
const CUE_AMPLITUDE: f32 = 0.3;

/// A short tune that tells the animator how a capture or a command ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cue {
    /// The picture is safe, and no piece has to be swapped.
    Captured,
    /// The picture is safe, and a piece must be swapped before the next frame.
    SwapDue,
    Error,
}

/// Notes of equal length, played one after another.
struct Tune {
    pitches_hz: &'static [f32],
    note_seconds: f32,
}

const ONE_SHORT_NOTE: Tune = Tune { pitches_hz: &[880.0], note_seconds: 0.09 };
const THREE_RISING_NOTES: Tune = Tune { pitches_hz: &[880.0, 1109.0, 1319.0], note_seconds: 0.11 };
const TWO_LOW_NOTES: Tune = Tune { pitches_hz: &[220.0, 185.0], note_seconds: 0.3 };

impl Cue {
    fn tune(self) -> Tune {
        match self {
            Self::Captured => ONE_SHORT_NOTE,
            Self::SwapDue => THREE_RISING_NOTES,
            Self::Error => TWO_LOW_NOTES,
        }
    }
}

impl Tune {
    /// Each note is a sine wave under a half-sine envelope, so that it starts and ends without a click.
    fn samples(&self) -> Vec<f32> {
        let rate_hz = SAMPLE_RATE_HZ.get() as f32;
        let note_length = (self.note_seconds * rate_hz) as usize;
        let mut samples = Vec::with_capacity(note_length * self.pitches_hz.len());
        for &pitch_hz in self.pitches_hz {
            for index in 0..note_length {
                let wave = (TAU * pitch_hz * index as f32 / rate_hz).sin();
                let envelope = (TAU / 2.0 * index as f32 / note_length as f32).sin();
                samples.push(CUE_AMPLITUDE * wave * envelope);
            }
        }
        samples
    }
}

#[derive(Default)]
enum Output {
    /// The sound card is opened when the first sound is played.
    #[default]
    Unopened,
    Open(MixerDeviceSink),
    /// There is no sound card, or no sound is wanted.
    Silent,
}

impl Output {
    fn open() -> Self {
        // With no sound card, ALSA would print pages of complaints among the guidance.
        #[cfg(target_os = "linux")]
        let _complaints = alsa::Output::local_error_handler();
        let Ok(mut device) = DeviceSinkBuilder::open_default_sink() else { return Self::Silent };
        device.log_on_drop(false);
        Self::Open(device)
    }
}

/// The computer's default sound output.
#[derive(Default)]
pub struct Speaker {
    output: Output,
    /// The shot's sound, which stops when this is dropped.
    playing: Option<Playing>,
}

impl Speaker {
    /// A speaker that never opens the sound card.
    pub(super) fn silent() -> Self {
        Self { output: Output::Silent, playing: None }
    }

    fn device(&mut self) -> Option<&MixerDeviceSink> {
        if matches!(self.output, Output::Unopened) {
            self.output = Output::open();
        }
        match &self.output {
            Output::Open(device) => Some(device),
            Output::Unopened | Output::Silent => None,
        }
    }

    pub(super) fn cue(&mut self, cue: Cue) {
        if let Some(device) = self.device() {
            device.mixer().add(SamplesBuffer::new(ONE_CHANNEL, SAMPLE_RATE_HZ, cue.tune().samples()));
        }
    }

    /// Plays a shot's sound from a frame, counted from 0, in place of any that is playing.
    pub fn play(&mut self, project: &Project, shot: &Shot, frame_index: usize) {
        self.playing = self.play_frames(project, shot, frame_index as f64..f64::INFINITY);
    }

    /// Plays the sound of one frame, counted from 0, in place of any that is playing.
    pub fn scrub(&mut self, project: &Project, shot: &Shot, frame_index: usize) {
        let start = frame_index as f64;
        self.playing = self.play_frames(project, shot, start..start + 1.0);
    }

    fn play_frames(&mut self, project: &Project, shot: &Shot, frames: Range<f64>) -> Option<Playing> {
        let shot_sound = shot.sound.as_ref()?;
        let device = self.device()?;
        let sound = DecodedSound::open(&project.resolve_path(&shot_sound.path).ok()?).ok()?;
        let seconds_at = |frame: f64| shot_sound.start_seconds + frame / shot.fps;
        let (excerpt, playing) = Excerpt::new(sound, seconds_at(frames.start)..seconds_at(frames.end));
        device.mixer().add(excerpt);
        Some(playing)
    }

    /// Stops the shot's sound. A cue plays to its end.
    pub fn stop(&mut self) {
        self.playing = None;
    }
}
