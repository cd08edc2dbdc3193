//! Finds the columns that say when a spreadsheet's cues start and end, and reads them as seconds.

use anyhow::{Context, Result, ensure};
use understudy_model::{
    Message,
    text::{Row, is_number, normalise_heading, parse_number},
};

use crate::curves::{
    recording::{SampleRate, usual_step},
    time_column::{IMPLAUSIBLE_STEP, TimeColumn, TimeUnit},
    timecode::Timecode,
};

const START_WORDS: [&str; 3] = ["start", "begin", "from"];
const END_WORDS: [&str; 3] = ["end", "stop", "to"];
/// Editors begin a timeline's timecode at a whole hour.
const HOUR_SECONDS: f64 = 3600.0;

pub struct TimedRow<'a> {
    pub row: &'a Row,
    pub start_seconds: f64,
    pub end_seconds: Option<f64>,
}

pub struct Timing {
    start: usize,
    end: Option<usize>,
    unit: TimeUnit,
    /// Every column of times, with those that are not read.
    columns: Vec<usize>,
}

impl Timing {
    /// Frames are preferred to times, which a spreadsheet rounds.
    pub fn find(header: &Row) -> Option<Self> {
        let starts =
            columns_with(header, |heading| TimeUnit::from_heading(heading).or(unit_after(heading, &START_WORDS)));
        let ends = columns_with(header, |heading| unit_after(heading, &END_WORDS));
        let &(unit, start) = starts.iter().min_by_key(|&&(unit, _)| (unit != TimeUnit::Frames, unit))?;
        let end = ends.iter().find(|&&(end_unit, _)| end_unit == unit).map(|&(_, column)| column);
        Some(Self { start, end, unit, columns: starts.iter().chain(&ends).map(|&(_, column)| column).collect() })
    }

    pub fn uses(&self, column: usize) -> bool {
        self.columns.contains(&column)
    }

    pub fn counts_frames(&self) -> bool {
        self.unit == TimeUnit::Frames
    }

    pub fn has_time(&self, row: &Row) -> bool {
        is_number(row.cell(self.start)) || Timecode::parse(row.cell(self.start)).is_some()
    }

    /// The rows with their times. Rows of frames are sorted, since an X-sheet lists them in shooting order.
    pub fn read<'a>(
        &self,
        header: &Row,
        rows: &[&'a Row],
        fps: f64,
        notes: &mut Vec<Message>,
    ) -> Result<Vec<TimedRow<'a>>> {
        let starts = self.read_column(header, rows, self.start, fps, notes)?;
        let ends = self.end.map(|column| self.read_column(header, rows, column, fps, &mut Vec::new())).transpose()?;
        let earliest = starts.iter().copied().fold(f64::INFINITY, f64::min);
        let origin = if self.counts_frames() {
            first_frame(earliest, notes)
        } else if rows[0].cell(self.start).contains(':') {
            (earliest / HOUR_SECONDS).floor() * HOUR_SECONDS
        } else {
            0.0
        };
        let units_per_second = if self.counts_frames() { fps } else { 1.0 };
        // A cue's last frame is part of it.
        let end_extension = f64::from(self.counts_frames());
        let timed_row = |(index, &row): (usize, &&'a Row)| TimedRow {
            row,
            start_seconds: (starts[index] - origin) / units_per_second,
            end_seconds: ends.as_ref().map(|ends| (ends[index] + end_extension - origin) / units_per_second),
        };
        let mut timed_rows: Vec<TimedRow> = rows.iter().enumerate().map(timed_row).collect();
        if self.counts_frames() {
            timed_rows.sort_by(|a, b| a.start_seconds.total_cmp(&b.start_seconds));
        }
        Ok(timed_rows)
    }

    /// A column's frame numbers, or its times in seconds.
    fn read_column(
        &self,
        header: &Row,
        rows: &[&Row],
        column: usize,
        fps: f64,
        notes: &mut Vec<Message>,
    ) -> Result<Vec<f64>> {
        let heading = header.cell(column);
        if self.counts_frames() {
            return rows.iter().map(|row| read_frame(row, column)).collect();
        }
        let whole_numbers: Option<Vec<f64>> =
            rows.iter().map(|row| row.cell(column).parse::<u32>().ok().map(f64::from)).collect();
        let mut unit = self.unit;
        if unit == TimeUnit::Unstated {
            let could_be_seconds =
                |times: &Vec<f64>| times[0] == 0.0 && usual_step(times).is_none_or(|step| step < IMPLAUSIBLE_STEP);
            ensure!(
                whole_numbers.as_ref().is_none_or(could_be_seconds),
                "its \"{heading}\" may be frames, milliseconds or seconds; \
                 name it \"frame\", \"time_ms\" or \"seconds\""
            );
            if whole_numbers.is_some() {
                notes.push(
                    format!("Its \"{heading}\" is read as seconds; name it \"frame\" if it counts frames.").into(),
                );
            }
            unit = TimeUnit::Seconds;
        }
        let rate = SampleRate { given_fps: None, stated_fps: Some(fps), film_fps: fps };
        TimeColumn::new(column, heading, unit).read_seconds(rows, rate, notes)
    }
}

/// The number of the shot's first frame in a table whose lowest is `earliest`.
fn first_frame(earliest: f64, notes: &mut Vec<Message>) -> f64 {
    if earliest > 0.0 {
        return 1.0;
    }
    notes.push("It has a frame 0, so its frames are counted from there.".into());
    0.0
}

/// Frames are whole, so a separator in one can only mark thousands.
fn read_frame(row: &Row, column: usize) -> Result<f64> {
    let cell = row.cell(column);
    let is_grouped = cell.rsplit_once(['.', ',']).is_some_and(|(_, last)| last.len() == 3 && last != "000");
    let frame = if is_grouped { parse_number(&cell.replace(['.', ','], "")) } else { parse_number(cell) };
    let frame = frame.filter(|frame| frame.fract() == 0.0 && *frame >= 0.0);
    frame.with_context(|| format!("line {}: \"{cell}\" is not the number of a frame", row.line))
}

/// Each column whose heading gives a unit, with that unit.
fn columns_with(header: &Row, unit_of: impl Fn(&str) -> Option<TimeUnit>) -> Vec<(TimeUnit, usize)> {
    header.cells().enumerate().filter_map(|(column, heading)| Some((unit_of(heading)?, column))).collect()
}

/// The unit of a heading that begins with one of the words, such as `start` or `End frame`.
fn unit_after(heading: &str, words: &[&str]) -> Option<TimeUnit> {
    let normalised = normalise_heading(heading);
    match words.iter().find_map(|word| normalised.strip_prefix(word))? {
        "" => Some(TimeUnit::Unstated),
        "s" => Some(TimeUnit::Seconds),
        rest => TimeUnit::from_heading(rest),
    }
}
