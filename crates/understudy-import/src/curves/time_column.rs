//! Finds the column of a table that gives each row's time, and reads it as seconds.
//!
//! The column is known by its heading. It may hold seconds or parts of them, frame numbers, clock times or timecodes.

mod unit;

use std::ops::Range;

use anyhow::{Context, Result, anyhow, bail, ensure};
use understudy_model::{
    Message,
    text::{NumberColumn, Row, parse_number},
};

use self::unit::MIN_RECORDED_ROWS;
pub use self::unit::{IMPLAUSIBLE_STEP, TimeUnit};
use super::{
    recording::{SampleRate, usual_step},
    timecode::{Notation, Timecode, to_seconds},
};

// The steps from row to row that are plausible in each unit, for telling `1,001` from 1.001. The two readings differ a
// thousandfold, and the ranges are about that wide or narrower, so that both readings seldom fit.
const PLAUSIBLE_SECONDS_STEP: Range<f64> = 0.002..IMPLAUSIBLE_STEP;
const PLAUSIBLE_MILLISECONDS_STEP: Range<f64> = 8.0..4000.0;
const PLAUSIBLE_FRAMES_STEP: Range<f64> = 0.99..250.0;

pub struct TimeColumn<'a> {
    pub index: usize,
    heading: &'a str,
    unit: TimeUnit,
}

impl<'a> TimeColumn<'a> {
    pub fn new(index: usize, heading: &'a str, unit: TimeUnit) -> Self {
        Self { index, heading, unit }
    }

    /// Every column of times, the best first. One that never changes comes last, whatever its unit.
    pub fn find_all(header: &'a Row, rows: &[&Row]) -> Vec<Self> {
        let as_time_column = |(index, heading)| Some(Self { index, heading, unit: TimeUnit::from_heading(heading)? });
        let mut columns: Vec<Self> = header.cells().enumerate().filter_map(as_time_column).collect();
        columns.retain(|column| !column.is_mouth_shape(rows));
        columns.sort_by_key(|column| (column.is_constant(rows), column.unit));
        columns
    }

    /// `T` is the name of a mouth shape as well as of time. Time stands first, or always rises.
    fn is_mouth_shape(&self, rows: &[&Row]) -> bool {
        let always_rises =
            || rows.iter().filter_map(|row| parse_number(row.cell(self.index))).is_sorted_by(|a, b| a < b);
        self.heading.eq_ignore_ascii_case("t") && self.index > 0 && !always_rises()
    }

    fn is_constant(&self, rows: &[&Row]) -> bool {
        rows.iter().all(|row| row.cell(self.index) == rows[0].cell(self.index))
    }

    /// Each row's time in seconds.
    pub fn read_seconds(&self, rows: &[&Row], rate: SampleRate, notes: &mut Vec<Message>) -> Result<Vec<f64>> {
        let holds_timecodes = rows.first().is_some_and(|row| row.cell(self.index).contains([':', ';']));
        if holds_timecodes {
            return self.read_timecodes(rows, rate, notes);
        }
        let numbers = self.read_numbers(rows)?;
        // A clock may jitter backwards, but frames that do so are out of order.
        let first_fall = numbers.windows(2).position(|pair| pair[1] < pair[0]);
        if let Some(index) = first_fall.filter(|_| self.unit == TimeUnit::Frames) {
            bail!(
                "line {}: the time runs backwards, from frame {} to {}; sort the rows, or split the takes",
                rows[index + 1].line,
                numbers[index],
                numbers[index + 1]
            );
        }
        self.unit.to_seconds(&numbers, self.heading, rate, notes)
    }

    fn describe_bad_cell(&self, row: &Row) -> String {
        let cell = row.cell(self.index);
        format!(
            "line {}: {} is \"{cell}\", not a number or a timecode (HH:MM:SS:FF) like the others",
            row.line, self.heading
        )
    }

    fn read_timecodes(&self, rows: &[&Row], rate: SampleRate, notes: &mut Vec<Message>) -> Result<Vec<f64>> {
        let parse_row = |row: &&Row| Timecode::parse(row.cell(self.index)).with_context(|| self.describe_bad_cell(row));
        let codes: Vec<Timecode> = rows.iter().map(parse_row).collect::<Result<_>>()?;
        let times = to_seconds(&codes, rate, notes);

        // `MM:SS:FF` looks like a clock that advances by a second with every row.
        let is_whole_clock =
            codes.iter().all(|code| code.notation == Notation::Clock) && times.iter().all(|time| time.fract() == 0.0);
        let always_rises = times.is_sorted_by(|a, b| a < b);
        ensure!(
            !(is_whole_clock && always_rises && rows.len() >= MIN_RECORDED_ROWS) || self.unit == TimeUnit::Seconds,
            "line {}: \"{}\" may end in seconds or in frames; \
             write the times as HH:MM:SS:FF, or name the column \"seconds\"",
            rows[1].line,
            rows[1].cell(self.index)
        );
        Ok(times)
    }

    /// Where a point or comma may be a decimal mark or a thousands separator, the steps between the rows decide.
    fn read_numbers(&self, rows: &[&Row]) -> Result<Vec<f64>> {
        let cells: Vec<&str> = rows.iter().map(|row| row.cell(self.index)).collect();
        let column = NumberColumn::parse(&cells).map_err(|index| anyhow!(self.describe_bad_cell(rows[index])))?;
        let Some(as_thousands) = column.as_thousands else { return Ok(column.values) };
        let as_decimals = column.values;

        let fall_count = |numbers: &[f64]| numbers.windows(2).filter(|pair| pair[1] < pair[0]).count();
        // Read as decimals, the column falls from 999 to 1.000.
        if fall_count(&as_thousands) < fall_count(&as_decimals) {
            return Ok(as_thousands);
        }
        let example = cells.iter().position(|cell| cell.contains(['.', ','])).unwrap_or(0);
        let is_plausible = |numbers: &Vec<f64>| usual_step(numbers).is_none_or(|step| self.is_plausible_step(step));
        [as_decimals, as_thousands].into_iter().find(is_plausible).with_context(|| {
            format!(
                "line {}: \"{}\" may have a decimal mark or a thousands separator; \
                 save {} without thousands separators, and with other than three decimals",
                rows[example].line, cells[example], self.heading
            )
        })
    }

    fn is_plausible_step(&self, step: f64) -> bool {
        match self.unit {
            TimeUnit::Seconds => step >= PLAUSIBLE_SECONDS_STEP.start,
            TimeUnit::Unstated => PLAUSIBLE_SECONDS_STEP.contains(&step),
            TimeUnit::Milliseconds => PLAUSIBLE_MILLISECONDS_STEP.contains(&step),
            TimeUnit::Microseconds => PLAUSIBLE_MILLISECONDS_STEP.contains(&(step / 1e3)),
            TimeUnit::Nanoseconds => PLAUSIBLE_MILLISECONDS_STEP.contains(&(step / 1e6)),
            TimeUnit::Frames => PLAUSIBLE_FRAMES_STEP.contains(&step),
        }
    }
}
