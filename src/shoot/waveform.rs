//! The loudness of a shot's sound along its frames, for drawing at any zoom.

use std::ops::Range;

use anyhow::{Context, Result};

use super::decoded_sound::DecodedSound;
use crate::project::{Project, Shot};

/// The finest detail, in samples. It is under a millisecond at the usual rates, or a fiftieth of a frame.
const BIN_SAMPLES: usize = 32;
/// How many samples are copied at a time, so that playback is not kept waiting for the sound's lock.
const BLOCK_SAMPLES: usize = 1024 * BIN_SAMPLES;

/// The peaks of a shot's sound. Frames count from 0 at the shot's start, and may be fractional.
#[derive(Clone, Debug)]
pub struct Waveform {
    /// The first level has the peak of each bin. Each further level has the peaks of pairs from the one before.
    levels: Vec<Vec<u16>>,
    /// Where frame 0 falls among the bins.
    start_bin: f64,
    bins_per_frame: f64,
    frame_count: usize,
}

impl Waveform {
    /// Decodes the shot's sound, if it has one. A long sound takes seconds, so call this on a background thread.
    pub fn load(project: &Project, shot: &Shot) -> Result<Option<Self>> {
        let Some(shot_sound) = &shot.sound else { return Ok(None) };
        let path = project.resolve_path(&shot_sound.path)?;
        let sound = DecodedSound::open(&path).with_context(|| format!("{}: cannot play it", path.display()))?;
        let sample_count = sound.wait_for_end();
        let rate_hz = f64::from(sound.format.rate_hz.get());
        let samples_per_frame = rate_hz / shot.fps;
        let start_sample = shot_sound.start_seconds * rate_hz;
        // Rounding leaves up to a bin of samples over, and they do not make another frame.
        let counted_samples = sample_count.saturating_sub(BIN_SAMPLES) as f64 - start_sample;
        Ok(Some(Self {
            levels: build_levels(bin_peaks(&sound, sample_count)),
            start_bin: start_sample / BIN_SAMPLES as f64,
            bins_per_frame: samples_per_frame / BIN_SAMPLES as f64,
            frame_count: (counted_samples / samples_per_frame).ceil() as usize,
        }))
    }

    /// How many frames the sound lasts from the shot's start, counting one that it partly fills.
    pub fn frame_count(&self) -> usize {
        self.frame_count
    }

    /// The loudest value in a span of frames, where 1 is full scale. It is 0 outside the sound.
    pub fn peak(&self, frames: Range<f32>) -> f32 {
        let bin_at = |frame: f32| self.start_bin + f64::from(frame) * self.bins_per_frame;
        let mut start = bin_at(frames.start).floor() as usize;
        let mut end = (bin_at(frames.end).ceil() as usize).min(self.levels[0].len());
        let mut peak = 0;
        for level in &self.levels {
            if start >= end {
                break;
            }
            // Whatever lies between the two outer entries is covered by whole pairs in the next level.
            peak = peak.max(level[start]).max(level[end - 1]);
            start = start.div_ceil(2);
            end /= 2;
        }
        (f32::from(peak) / f32::from(i16::MAX)).min(1.0)
    }
}

fn bin_peaks(sound: &DecodedSound, sample_count: usize) -> Vec<u16> {
    let bin_values = BIN_SAMPLES * sound.format.values_per_sample();
    let mut peaks = Vec::with_capacity(sample_count.div_ceil(BIN_SAMPLES));
    for start in (0..sample_count).step_by(BLOCK_SAMPLES) {
        for bin in sound.values(start..sample_count.min(start + BLOCK_SAMPLES)).chunks(bin_values) {
            peaks.push(bin.iter().map(|value| value.unsigned_abs()).max().unwrap_or(0));
        }
    }
    peaks
}

fn build_levels(bin_peaks: Vec<u16>) -> Vec<Vec<u16>> {
    let coarser = |level: &Vec<u16>| {
        (level.len() > 1).then(|| level.chunks_exact(2).map(|pair| pair[0].max(pair[1])).collect::<Vec<_>>())
    };
    std::iter::successors(Some(bin_peaks), coarser).collect()
}
