//! A span of a decoded sound as a source for the sound card. It fades in and out, so that it never clicks.

use std::{
    ops::Range,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use rodio::{ChannelCount, Sample, SampleRate, Source};

use super::decoded_sound::DecodedSound;

/// Long enough to hide a click, and short enough to leave the attack of a P or a T.
const FADE_SECONDS: f64 = 0.003;
/// How many samples are fetched at a time. A request to stop waits for their end, about 5 ms.
const BLOCK_SAMPLES: usize = 256;

/// Stops its [`Excerpt`] when it is dropped.
pub(super) struct Playing {
    is_stopped: Arc<AtomicBool>,
}

impl Drop for Playing {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }
}

pub(super) struct Excerpt {
    sound: Arc<DecodedSound>,
    samples: Range<usize>,
    fade_samples: usize,
    /// The first sample after those in `block`.
    position: usize,
    block: std::vec::IntoIter<Sample>,
    is_stopped: Arc<AtomicBool>,
}

impl Excerpt {
    /// The span may run past the end of the sound, or have no end.
    pub fn new(sound: Arc<DecodedSound>, seconds: Range<f64>) -> (Self, Playing) {
        let samples = sound.format.sample_at(seconds.start)..sound.format.sample_at(seconds.end);
        let is_stopped = Arc::new(AtomicBool::new(false));
        let excerpt = Self {
            fade_samples: sound.format.sample_at(FADE_SECONDS).max(1),
            position: samples.start,
            block: Vec::new().into_iter(),
            is_stopped: is_stopped.clone(),
            samples,
            sound,
        };
        (excerpt, Playing { is_stopped })
    }

    /// The values of the next few samples, faded. There are none at the end.
    fn next_block(&mut self) -> Vec<Sample> {
        if self.is_stopped.load(Ordering::Relaxed) {
            self.samples.end = self.samples.end.min(self.position.saturating_add(self.fade_samples));
        }
        let end = self.samples.end.min(self.sound.sample_count().unwrap_or(usize::MAX));
        let start = self.position;
        self.position = start.saturating_add(BLOCK_SAMPLES).min(end).max(start);
        let width = self.sound.format.values_per_sample();
        let faded = |(index, value): (usize, i16)| {
            let sample = start + index / width;
            let from_edge = (sample - self.samples.start).min(end - 1 - sample);
            let gain = (from_edge as Sample / self.fade_samples as Sample).min(1.0);
            gain * Sample::from(value) / Sample::from(i16::MAX)
        };
        self.sound.values(start..self.position).into_iter().enumerate().map(faded).collect()
    }
}

impl Iterator for Excerpt {
    type Item = Sample;

    fn next(&mut self) -> Option<Sample> {
        if self.block.as_slice().is_empty() {
            self.block = self.next_block().into_iter();
        }
        self.block.next()
    }
}

impl Source for Excerpt {
    fn current_span_len(&self) -> Option<usize> {
        None
    }

    fn channels(&self) -> ChannelCount {
        self.sound.format.channel_count
    }

    fn sample_rate(&self) -> SampleRate {
        self.sound.format.rate_hz
    }

    fn total_duration(&self) -> Option<Duration> {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RATE_HZ: u32 = 8000;

    /// A second of silence and then a second at half of full scale, as 16-bit mono WAV.
    fn step_sound() -> Arc<DecodedSound> {
        let data = [0_i16, 16_384].map(|value| value.to_le_bytes().repeat(RATE_HZ as usize)).concat();
        let length = data.len() as u32;
        let format = [16, 0x1_0001, RATE_HZ, 2 * RATE_HZ, 0x10_0002].map(u32::to_le_bytes).concat();
        let parts: [&[u8]; 7] =
            [b"RIFF", &(36 + length).to_le_bytes(), b"WAVEfmt ", &format, b"data", &length.to_le_bytes(), &data];
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, parts.concat()).unwrap();
        let sound = DecodedSound::open(file.path()).unwrap();
        sound.wait_for_end();
        sound
    }

    #[track_caller]
    fn assert_has_no_click(values: &[Sample]) {
        let with_silence = [&[0.0], values, &[0.0]].concat();
        assert!(with_silence.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.03));
    }

    #[test]
    fn one_frame_is_played_for_its_length_without_a_click() {
        let (excerpt, _playing) = Excerpt::new(step_sound(), 1.0..1.125);
        let values: Vec<Sample> = excerpt.collect();
        assert_eq!(values.len(), 1000);
        assert!((values[500] - 0.5).abs() < 0.001);
        assert_has_no_click(&values);
    }

    #[test]
    fn stopping_fades_out_at_once() {
        let (mut excerpt, playing) = Excerpt::new(step_sound(), 1.0..f64::INFINITY);
        let mut values: Vec<Sample> = excerpt.by_ref().take(300).collect();
        drop(playing);
        values.extend(excerpt);
        assert!(values.len() < 300 + 2 * BLOCK_SAMPLES);
        assert_has_no_click(&values);
    }

    #[test]
    fn playing_ends_with_the_sound() {
        for (start_seconds, length) in [(1.5, 4000), (9.0, 0)] {
            let (excerpt, _playing) = Excerpt::new(step_sound(), start_seconds..f64::INFINITY);
            assert_eq!(excerpt.count(), length);
        }
    }
}
