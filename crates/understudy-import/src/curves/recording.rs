//! Blend-shape weights at the times that a file gives, and their linear resampling to the film's frames.

use anyhow::{Result, ensure};
use understudy_model::{
    Curves, Message, Remedy,
    numeric::{Matrix, vector::max_or_zero},
};

use crate::{options::FrameRates, timeline::Timeline};

/// The user is told of a gap between samples that is longer than this. A shorter one is an ordinary dropout.
const LONG_GAP_SECONDS: f32 = 0.5;
/// A gap must also be this many times the mean interval, so that sparse keyframes are not reported as gaps.
const LONG_GAP_INTERVALS: f32 = 5.0;

pub struct Recording {
    pub names: Vec<String>,
    /// One row for each sample, and one column for each name.
    pub weights: Matrix,
    /// Each sample's time in seconds, if the file gives times.
    pub times: Option<Vec<f64>>,
}

impl Recording {
    pub fn resample(self, rates: FrameRates, notes: &mut Vec<Message>) -> Result<Curves> {
        ensure!(self.weights.rows() > 0, "it holds no frames");
        let timeline = match self.times {
            Some(times) => {
                note_long_gap(&times, notes);
                Timeline::new(times, rates.fps)?
            }
            None => {
                if rates.source_fps.is_none() {
                    let text = "It gives no times, so each row is one frame.";
                    notes.push(Message::with_remedy(text, Remedy::SourceRate));
                }
                Timeline::evenly_spaced(self.weights.rows(), rates.untimed_fps(), rates.fps)?
            }
        };
        let mut resampled = Matrix::zeros(0, self.names.len());
        for frame in 0..timeline.frame_count {
            resampled.push_row(&timeline.read_frame(frame, |sample| Ok(self.weights[sample].to_vec()))?);
        }
        Ok(Curves { names: self.names, weights: resampled })
    }
}

/// `times` must not be empty.
fn note_long_gap(times: &[f64], notes: &mut Vec<Message>) {
    let gap = max_or_zero(times.windows(2).map(|pair| (pair[1] - pair[0]) as f32));
    let mean_interval = (times[times.len() - 1] - times[0]) as f32 / times.len() as f32;
    if gap > LONG_GAP_SECONDS && gap > LONG_GAP_INTERVALS * mean_interval {
        notes.push(format!("The recording has a gap of {gap:.1} s, which is bridged.").into());
    }
}
