//! Finds the column of a table that gives each row's time, and reads it as seconds.
//!
//! The column is known by its heading. It may hold seconds, milliseconds, frame numbers or timecodes.

use anyhow::{Context, Result, ensure};
use understudy_model::{
    Message, Remedy,
    text::{Row, parse_number},
};

use super::timecode::{Timecode, to_seconds};
use crate::options::FrameRates;

/// A step back of up to this is taken for jitter in the recorder's clock, and is read as a repeat of the time before.
const MAX_JITTER_SECONDS: f64 = 0.1;
/// A column headed as seconds that rises by at least this much a row, on average, is taken to count frames, if the user
/// has given a rate for the source.
const MIN_FRAME_NUMBER_STEP: f64 = 1.0;
/// Seconds that rise by at least this much a row, on average, are most likely in another unit. They are refused, unless
/// the user has given a rate for the source.
const IMPLAUSIBLE_STEP_SECONDS: f64 = 4.0;

/// What a column of times counts. Where a table has several such columns, the unit that is listed first is preferred.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TimeUnit {
    Seconds,
    Milliseconds,
    Frames,
}

impl TimeUnit {
    /// `None` if the heading is not that of a column of times.
    pub fn from_heading(heading: &str) -> Option<Self> {
        match normalise_heading(heading).as_str() {
            "timecode" | "time" | "t" | "seconds" | "second" | "sec" | "secs" | "times" | "timesec" | "timeseconds"
            | "timestamp" | "timestamps" => Some(Self::Seconds),
            "ms" | "timems" | "timestampms" | "milliseconds" | "millis" => Some(Self::Milliseconds),
            "frame" | "frames" | "framenumber" | "frameindex" | "frameno" | "frameid" => Some(Self::Frames),
            _ => None,
        }
    }
}

/// A heading's letters and digits, in lower case.
pub fn normalise_heading(heading: &str) -> String {
    heading.chars().filter(|letter| letter.is_alphanumeric()).collect::<String>().to_lowercase()
}

pub struct TimeColumn {
    index: usize,
    unit: TimeUnit,
}

impl TimeColumn {
    /// The first column of the most preferred unit, if there is any column of times.
    pub fn find(header: &Row) -> Option<Self> {
        let as_time_column = |(index, heading)| Some(Self { index, unit: TimeUnit::from_heading(heading)? });
        header.cells().enumerate().filter_map(as_time_column).min_by_key(|column| column.unit)
    }

    /// Each row's time in seconds. The times never fall.
    pub fn read_seconds(&self, rows: &[&Row], rates: FrameRates, notes: &mut Vec<Message>) -> Result<Vec<f64>> {
        let holds_timecodes = rows.first().is_some_and(|row| row.cell(self.index).contains(':'));
        let mut times = if holds_timecodes {
            to_seconds(&self.parse_cells(rows, Timecode::parse)?)
        } else {
            let numbers = self.parse_cells(rows, parse_number)?;
            let seconds_per_unit = self.seconds_per_unit(&numbers, rates, notes)?;
            numbers.iter().map(|number| number * seconds_per_unit).collect()
        };
        for index in 1..times.len() {
            let step_back = times[index - 1] - times[index];
            ensure!(
                step_back <= MAX_JITTER_SECONDS,
                "line {}: the time runs backwards by {step_back:.2} s; sort the rows, or split the takes",
                rows[index].line
            );
            times[index] = times[index].max(times[index - 1]);
        }
        Ok(times)
    }

    fn parse_cells<T>(&self, rows: &[&Row], parse: impl Fn(&str) -> Option<T>) -> Result<Vec<T>> {
        let parse_row = |row: &&Row| {
            let cell = row.cell(self.index);
            parse(cell).with_context(|| {
                format!("line {}: \"{cell}\" is not a time in seconds or a timecode (HH:MM:SS:FF)", row.line)
            })
        };
        rows.iter().map(parse_row).collect()
    }

    fn seconds_per_unit(&self, numbers: &[f64], rates: FrameRates, notes: &mut Vec<Message>) -> Result<f64> {
        match self.unit {
            TimeUnit::Milliseconds => Ok(0.001),
            TimeUnit::Frames => {
                if rates.source_fps.is_none() {
                    let text = "It numbers its frames and gives no rate, so they are taken at the shot's.";
                    notes.push(Message::with_remedy(text, Remedy::SourceRate));
                }
                Ok(1.0 / rates.untimed_fps())
            }
            TimeUnit::Seconds => {
                let step = mean_step(numbers);
                if let Some(source_fps) = rates.source_fps
                    && step >= MIN_FRAME_NUMBER_STEP
                {
                    return Ok(1.0 / source_fps);
                }
                let is_too_slow = step >= IMPLAUSIBLE_STEP_SECONDS;
                ensure!(
                    !is_too_slow,
                    "its times rise by {step:.0} a row, which is too slow for seconds; \
                     head the column time_ms or frame if it counts those"
                );
                Ok(1.0)
            }
        }
    }
}

/// How much the numbers rise from one to the next on average; zero if there are fewer than two.
fn mean_step(numbers: &[f64]) -> f64 {
    match numbers {
        [first, .., last] => (last - first) / (numbers.len() - 1) as f64,
        _ => 0.0,
    }
}
