//! Resamples values that are given at arbitrary times to a steady frame rate, by linear interpolation.
//!
//! Times are in seconds and ascend. A sample is what the file holds at one of its times, and a frame is one step of the
//! film. Frame 0 falls on the first sample.

pub mod joining;
pub mod scene_start;

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use understudy_model::{Clip, Motion};

use crate::limits::check_frames;

/// Times in files are rounded. One that is within this many frames of a frame is taken to be on it.
pub const ROUNDING_FRAMES: f64 = 0.01;
/// A time within this share of the way from one sample to the next takes that sample as it is, which spares reading
/// the other.
const SNAP_FRACTION: f64 = ROUNDING_FRAMES / 10.0;

/// How many frames fall in a span of time, counting the one at its start.
pub fn frames_in(seconds: f64, fps: f64) -> Result<usize> {
    ensure!(seconds.is_finite() && seconds >= 0.0, "its times are not numbers, or run backwards");
    let frames = ((seconds * fps + ROUNDING_FRAMES) as usize).saturating_add(1);
    check_frames(frames)?;
    Ok(frames)
}

/// The shortest span that covers both.
pub fn covering(a: &Range<f64>, b: &Range<f64>) -> Range<f64> {
    a.start.min(b.start)..a.end.max(b.end)
}

/// A clip of a span of a scene's time. `motion_from` gives the motion whose first frame falls at a given time.
pub fn clip_of_span(
    name: String,
    seconds: Range<f64>,
    fps: f64,
    motion_from: impl Fn(f64) -> Motion + Send + Sync + 'static,
) -> Result<Clip> {
    let Range { start, end } = seconds;
    let sample_from = move |from: f64| -> Result<_> { Ok((frames_in(end - from, fps)?, motion_from(from))) };
    let (frame_count, motion) = sample_from(start).with_context(|| format!("animation {name}"))?;
    Ok(Clip {
        start_seconds: start,
        first_key_seconds: start,
        sample_from: Some(Box::new(sample_from)),
        ..Clip::new(name, frame_count, motion)
    })
}

/// The indices of the samples on either side of a time. They are equal if one sample is enough.
pub struct Bracket {
    pub before: usize,
    pub after: usize,
    /// How far the time lies from the first towards the second, from 0 to 1.
    pub fraction: f32,
}

impl Bracket {
    /// A time outside the samples gets the first or the last.
    pub fn around(times: &[f64], time: f64) -> Self {
        let after = times.partition_point(|&sample_time| sample_time <= time);
        let before = after.saturating_sub(1);
        if after == 0 || after == times.len() {
            return Self::on(before);
        }
        let fraction = (time - times[before]) / (times[after] - times[before]);
        if fraction < SNAP_FRACTION {
            Self::on(before)
        } else if fraction > 1.0 - SNAP_FRACTION {
            Self::on(after)
        } else {
            Self { before, after, fraction: fraction as f32 }
        }
    }

    fn on(sample: usize) -> Self {
        Self { before: sample, after: sample, fraction: 0.0 }
    }
}

/// The values at a time. `read_sample` gives the values of a sample by its index.
pub fn interpolate(times: &[f64], time: f64, read_sample: impl Fn(usize) -> Result<Vec<f32>>) -> Result<Vec<f32>> {
    let Bracket { before, after, fraction } = Bracket::around(times, time);
    let mut values = read_sample(before)?;
    if after != before {
        for (value, next) in values.iter_mut().zip(read_sample(after)?) {
            *value += fraction * (next - *value);
        }
    }
    Ok(values)
}

/// The times of a file's samples, and the frame rate at which they are read.
pub struct Timeline {
    /// Ascending, and never empty.
    times: Vec<f64>,
    fps: f64,
    pub frame_count: usize,
}

impl Timeline {
    pub fn new(times: Vec<f64>, fps: f64) -> Result<Self> {
        ensure!(!times.is_empty(), "it holds no frames");
        ensure!(times.is_sorted(), "its times run backwards");
        let frame_count = frames_in(times[times.len() - 1] - times[0], fps)?;
        Ok(Self { times, fps, frame_count })
    }

    pub fn evenly_spaced(sample_count: usize, samples_per_second: f64, fps: f64) -> Result<Self> {
        check_frames(sample_count)?;
        Self::new((0..sample_count).map(|sample| sample as f64 / samples_per_second).collect(), fps)
    }

    /// The values at a frame. `read_sample` gives the values of a sample by its index.
    pub fn read_frame(&self, frame: usize, read_sample: impl Fn(usize) -> Result<Vec<f32>>) -> Result<Vec<f32>> {
        interpolate(&self.times, self.times[0] + frame as f64 / self.fps, read_sample)
    }
}
