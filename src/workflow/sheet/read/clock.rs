//! Says when a shot's frames and poses fall on the clock of a file of cues.
//!
//! A lip-sync program times its cues from the start of the sound, and a shot may begin partway into its sound.

use std::ops::Range;

use understudy_import::CueSheet;
use understudy_model::Frame;

use crate::project::XSheet;

pub struct ShotClock {
    start_seconds: f64,
    fps: f64,
    pub frame_count: usize,
    /// The indices of each pose's frames.
    pub poses: Vec<Range<usize>>,
}

impl ShotClock {
    pub fn new(sheet: &XSheet, cues: &CueSheet) -> Self {
        let frame_count = sheet.frames.len();
        let mut starts: Vec<usize> =
            (0..frame_count).filter(|&index| !sheet.is_hold(Frame::from_index(index))).collect();
        starts.push(frame_count);
        let sound = sheet.shot.sound.as_ref().filter(|_| cues.is_timed_by_sound);
        Self {
            start_seconds: sound.map_or(0.0, |sound| sound.start_seconds),
            fps: sheet.shot.fps,
            frame_count,
            poses: starts.array_windows().map(|&[start, end]| start..end).collect(),
        }
    }

    pub fn pose_spans(&self) -> Vec<Range<f64>> {
        self.poses.iter().map(|pose| self.span(pose.clone())).collect()
    }

    pub fn frame_spans(&self) -> Vec<Range<f64>> {
        (0..self.frame_count).map(|index| self.span(index..index + 1)).collect()
    }

    fn span(&self, indices: Range<usize>) -> Range<f64> {
        let seconds_at = |index: usize| self.start_seconds + index as f64 / self.fps;
        seconds_at(indices.start)..seconds_at(indices.end)
    }

    /// How many frames lie between the shot's start and a time, to the nearest.
    pub fn frames_until(&self, seconds: f64) -> usize {
        ((seconds - self.start_seconds) * self.fps).round() as usize
    }
}
