//! Samples at given times, read at a steady frame rate.

use anyhow::{Result, ensure};

use super::limits::check_frames;

/// Times in files are rounded. One this near a frame, in frames, is taken to be on it.
const SLACK: f64 = 0.01;

/// How many frames fall in a span of time, counting the one at its start.
pub fn frames_in(seconds: f64, fps: f64) -> Result<usize> {
    ensure!(seconds.is_finite() && seconds >= 0.0, "its times are not numbers, or run backwards");
    let frames = ((seconds * fps + SLACK) as usize).saturating_add(1);
    check_frames(frames)?;
    Ok(frames)
}

/// Where a time falls among ascending times: the sample before, the sample after, and how far along.
pub fn locate(times: &[f64], time: f64) -> (usize, usize, f32) {
    let after = times.partition_point(|&sample| sample <= time);
    if after == 0 || after == times.len() {
        return (after.saturating_sub(1), after.saturating_sub(1), 0.0);
    }
    match (time - times[after - 1]) / (times[after] - times[after - 1]) {
        along if along < SLACK / 10.0 => (after - 1, after - 1, 0.0),
        along if along > 1.0 - SLACK / 10.0 => (after, after, 0.0),
        along => (after - 1, after, along as f32),
    }
}

/// Ascending sample times, in seconds, and the rate at which they are read.
pub struct Timeline {
    times: Vec<f64>,
    fps: f64,
    pub frame_count: usize,
}

impl Timeline {
    pub fn new(times: Vec<f64>, fps: f64) -> Result<Self> {
        ensure!(!times.is_empty(), "it holds no frames");
        ensure!(times.is_sorted(), "its times run backwards");
        Ok(Self { frame_count: frames_in(times[times.len() - 1] - times[0], fps)?, times, fps })
    }

    pub fn steady(samples: usize, samples_a_second: f64, fps: f64) -> Result<Self> {
        check_frames(samples)?;
        Self::new((0..samples).map(|sample| sample as f64 / samples_a_second).collect(), fps)
    }

    /// A frame's values, mixed from the samples either side of it.
    pub fn read(&self, frame: usize, sample: impl Fn(usize) -> Result<Vec<f32>>) -> Result<Vec<f32>> {
        read_at(&self.times, self.times[0] + frame as f64 / self.fps, sample)
    }
}

pub fn read_at(times: &[f64], time: f64, sample: impl Fn(usize) -> Result<Vec<f32>>) -> Result<Vec<f32>> {
    let (before, after, along) = locate(times, time);
    let mut values = sample(before)?;
    if after != before {
        values.iter_mut().zip(sample(after)?).for_each(|(value, next)| *value += along * (next - *value));
    }
    Ok(values)
}
