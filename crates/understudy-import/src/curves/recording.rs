//! Blend-shape weights at the times that a file gives, and their linear resampling to the film's frames.
//!
//! The times are checked first, whatever the file's format: they must advance, and not leap.

use anyhow::{Result, bail, ensure};
use understudy_model::{
    Curves, Message, Remedy,
    numeric::Matrix,
    text::{count_noun, format_duration, line_list},
};

use crate::{options::FrameRates, timeline::Timeline};

/// A step back of up to this is taken for jitter in the recorder's clock, and is read as a repeat of the time before.
const MAX_JITTER_SECONDS: f64 = 0.1;
/// A clock that most rows share, and that advances by this much or more at a time, is too coarse to time a face.
const COARSE_CLOCK_SECONDS: f64 = 0.5;
/// The user is told of a gap between samples that is longer than this. A shorter one is an ordinary dropout.
const LONG_GAP_SECONDS: f64 = 0.5;
/// A gap must also be this many times the mean interval, so that sparse keyframes are not reported as gaps.
const LONG_GAP_INTERVALS: f64 = 5.0;
/// A gap longer than this is a jump. Jumps that outlast the rest of a recording are taken for a fault in its times.
const JUMP_SECONDS: f64 = 60.0;

/// What is known of the rate at which a file counts its frames.
#[derive(Clone, Copy)]
pub struct SampleRate {
    /// The rate that the user gave, which overrides the file's.
    pub given_fps: Option<f64>,
    /// The rate that the file states.
    pub stated_fps: Option<f64>,
    pub film_fps: f64,
}

impl SampleRate {
    pub fn new(rates: FrameRates, stated_fps: Option<f64>) -> Self {
        Self { given_fps: rates.source_fps, stated_fps, film_fps: rates.fps }
    }

    pub fn known_fps(self) -> Option<f64> {
        self.given_fps.or(self.stated_fps)
    }

    /// The known rate, or else the film's.
    pub fn fps(self) -> f64 {
        self.known_fps().unwrap_or(self.film_fps)
    }
}

pub struct Recording {
    pub names: Vec<String>,
    /// One row for each sample, and one column for each name.
    pub weights: Matrix,
    /// Each sample's time in seconds, if the file gives times.
    pub times: Option<Vec<f64>>,
    /// Each sample's line, if the file is a table.
    pub lines: Option<Vec<usize>>,
    pub rate: SampleRate,
}

impl Recording {
    pub fn resample(self, notes: &mut Vec<Message>) -> Result<Curves> {
        ensure!(self.weights.rows() > 0, "it holds no frames");
        let timeline = match &self.times {
            Some(times) => self.timeline_at(times, notes)?,
            None => {
                if self.rate.known_fps().is_none() {
                    let text = "It gives no times, so each row is one frame.";
                    notes.push(Message::with_remedy(text, Remedy::SourceRate));
                }
                self.even_timeline()?
            }
        };
        if timeline.frame_count == 1 && self.weights.rows() > 1 {
            let rows = count_noun(self.weights.rows(), "row");
            notes.push(format!("Its {rows} all fall within one frame; check the unit of its times.").into());
        }
        let mut resampled = Matrix::zeros(0, self.names.len());
        for frame in 0..timeline.frame_count {
            resampled.push_row(&timeline.read_frame(frame, |sample| Ok(self.weights[sample].to_vec()))?);
        }
        Ok(Curves { names: self.names, weights: resampled })
    }

    fn even_timeline(&self) -> Result<Timeline> {
        Timeline::evenly_spaced(self.weights.rows(), self.rate.fps(), self.rate.film_fps)
    }

    fn timeline_at(&self, times: &[f64], notes: &mut Vec<Message>) -> Result<Timeline> {
        let times = self.without_jitter(times)?;
        self.check_jumps(&times)?;
        let repeats: Vec<usize> = (1..times.len()).filter(|&sample| times[sample] == times[sample - 1]).collect();
        let is_coarse = usual_step(&times).is_none_or(|step| step >= COARSE_CLOCK_SECONDS);
        if is_coarse && 2 * repeats.len() > times.len() {
            let fault = "most of its rows have the same time as the row before";
            let Some(fps) = self.rate.known_fps() else {
                bail!(Message::with_remedy(format!("{fault}, so their rate is unknown"), Remedy::SourceRate));
            };
            notes.push(format!("Its rows are taken at {fps} a second, since {fault}.").into());
            return self.even_timeline();
        }
        if !repeats.is_empty() {
            let place = self.describe(&repeats);
            notes.push(format!("The time does not advance at {place}; of rows with one time, the last counts.").into());
        }
        self.note_long_gaps(&times, notes);
        Timeline::new(times, self.rate.film_fps)
    }

    /// Where ascending samples are in the file, for a message.
    fn describe(&self, samples: &[usize]) -> String {
        match &self.lines {
            Some(lines) => line_list(&samples.iter().map(|&sample| lines[sample]).collect::<Vec<_>>()),
            None if samples.len() == 1 => format!("frame {}", samples[0] + 1),
            None => format!("frame {} and {} more", samples[0] + 1, samples.len() - 1),
        }
    }

    /// The same times, but never falling.
    fn without_jitter(&self, times: &[f64]) -> Result<Vec<f64>> {
        let mut times = times.to_vec();
        for sample in 1..times.len() {
            let step_back = times[sample - 1] - times[sample];
            ensure!(
                step_back <= MAX_JITTER_SECONDS,
                "{}: the time runs backwards by {step_back:.2} s; sort the rows, or split the takes",
                self.describe(&[sample])
            );
            times[sample] = times[sample].max(times[sample - 1]);
        }
        Ok(times)
    }

    fn check_jumps(&self, times: &[f64]) -> Result<()> {
        let jumps = samples_after_gaps(times, JUMP_SECONDS);
        let jumped_seconds: f64 = jumps.iter().map(|&sample| gap_before(times, sample)).sum();
        if let Some(&first) = jumps.first()
            && 2.0 * jumped_seconds > duration(times)
        {
            bail!(
                "{}: the time jumps ahead by {}; \
                 correct it, split the takes, or fill the pause with rows if it is meant",
                self.describe(&[first]),
                format_duration(gap_before(times, first))
            );
        }
        Ok(())
    }

    fn note_long_gaps(&self, times: &[f64], notes: &mut Vec<Message>) {
        let mean_interval = duration(times) / times.len() as f64;
        let samples = samples_after_gaps(times, LONG_GAP_SECONDS.max(LONG_GAP_INTERVALS * mean_interval));
        let longest = samples.iter().map(|&sample| gap_before(times, sample)).fold(0.0, f64::max);
        let gaps = match samples.len() {
            0 => return,
            1 => format!("a gap of {longest:.1} s, which is"),
            count => format!("{count} gaps of up to {longest:.1} s, which are"),
        };
        notes.push(format!("The recording has {gaps} bridged, before {}.", self.describe(&samples)).into());
    }
}

/// `times` must not be empty.
fn duration(times: &[f64]) -> f64 {
    times[times.len() - 1] - times[0]
}

fn gap_before(times: &[f64], sample: usize) -> f64 {
    times[sample] - times[sample - 1]
}

fn samples_after_gaps(times: &[f64], longer_than_seconds: f64) -> Vec<usize> {
    (1..times.len()).filter(|&sample| gap_before(times, sample) > longer_than_seconds).collect()
}

/// The median of the rises from one time to the next, which a jump does not sway. `None` if the times never rise.
pub fn usual_step(times: &[f64]) -> Option<f64> {
    median(times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0))
}

/// The middle value, or the lower of the two in the middle.
pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len().checked_sub(1)? / 2).copied()
}

/// The first name that an earlier one repeats, in any letter case.
pub fn find_repeated_name(names: &[String]) -> Option<&String> {
    let is_repeated = |&index: &usize| names[..index].iter().any(|earlier| earlier.eq_ignore_ascii_case(&names[index]));
    (0..names.len()).find(is_repeated).map(|index| &names[index])
}
