//! Reads the cues of Rhubarb Lip Sync, from its JSON or TSV form, and turns them into curves.
//!
//! A cue is a time in seconds and a letter that names one of nine mouths. Each mouth is held, without blending, until
//! the next cue. Each letter becomes a curve, which is 1 while its mouth is shown and 0 otherwise.

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use understudy_model::{
    Curves,
    numeric::Matrix,
    text::{Row, Table, parse_number},
};

use super::json::{field, number};
use crate::{limits::check_frames, timeline::ROUNDING_FRAMES};

/// Rhubarb's names for its mouths, which are also the names of the curves.
pub const LETTERS: [&str; 9] = ["A", "B", "C", "D", "E", "F", "G", "H", "X"];

/// The index of `X`, the mouth at rest, which is shown before the first cue.
const REST_MOUTH: usize = LETTERS.len() - 1;

struct Cue {
    start_seconds: f64,
    /// An index into [`LETTERS`].
    mouth: usize,
}

#[derive(Default)]
pub struct Cues {
    /// In order of time.
    cues: Vec<Cue>,
    end_seconds: f64,
}

impl Cues {
    /// Reads the `mouthCues` list, whose entries each have a `start`, an `end` and a letter as their `value`.
    pub fn from_json(list: &Value) -> Result<Self> {
        let mut cues = Self::default();
        for (cue, ordinal) in list.as_array().context("its mouthCues are not a list")?.iter().zip(1..) {
            // A missing letter is refused below, like any other that names no mouth.
            let letter = field(cue, "value").and_then(Value::as_str).unwrap_or_default();
            let start = field(cue, "start").and_then(number);
            cues.push(start, letter).with_context(|| format!("cue {ordinal}"))?;
            let end = field(cue, "end").and_then(number);
            let end = end.with_context(|| format!("cue {ordinal}: its end is not a time in seconds"))?;
            cues.end_seconds = cues.end_seconds.max(end);
        }
        Ok(cues)
    }

    /// Reads the TSV form, which has a time and a letter on each line. The last line marks the end.
    ///
    /// `None` if no more than half of the rows are of that form, which means that the table is something else.
    pub fn from_table(table: &Table) -> Result<Option<Self>> {
        if 2 * table.rows.iter().filter(|row| is_cue(row)).count() <= table.rows.len() {
            return Ok(None);
        }
        let mut cues = Self::default();
        for row in &table.rows {
            let (start, letter) = time_and_letter(row);
            let is_heading = start.is_none() && cues.cues.is_empty();
            if !is_heading {
                cues.push(start, letter).with_context(|| format!("line {}", row.line))?;
            }
        }
        Ok(Some(cues))
    }

    /// Checks a cue and appends it. `start` is `None` if the file's text was not a number.
    fn push(&mut self, start: Option<f64>, letter: &str) -> Result<()> {
        let start_seconds = start.filter(|&start| start >= 0.0).context("its start is not a time in seconds")?;
        ensure!(self.cues.last().is_none_or(|last| last.start_seconds <= start_seconds), "the time runs backwards");
        let mouth =
            find_mouth(letter).with_context(|| format!("\"{letter}\" is none of Rhubarb's mouths, A to H and X"))?;
        self.cues.push(Cue { start_seconds, mouth });
        self.end_seconds = self.end_seconds.max(start_seconds);
        Ok(())
    }

    /// One row of weights for each frame, with a column for each letter.
    pub fn to_curves(&self, fps: f64) -> Result<Curves> {
        ensure!(!self.cues.is_empty(), "it holds no mouth cues");
        let frame_count = ((self.end_seconds * fps - ROUNDING_FRAMES).ceil() as usize).max(1);
        check_frames(frame_count)?;

        let weight =
            |frame: usize, mouth: usize| f32::from(self.mouth_at((frame as f64 + ROUNDING_FRAMES) / fps) == mouth);
        let weights = Matrix::from_fn(frame_count, LETTERS.len(), weight);
        Ok(Curves { names: LETTERS.map(str::to_owned).into(), weights })
    }

    fn mouth_at(&self, seconds: f64) -> usize {
        let begun = self.cues.partition_point(|cue| cue.start_seconds <= seconds);
        self.cues[..begun].last().map_or(REST_MOUTH, |cue| cue.mouth)
    }
}

/// Whether curves of these names are Rhubarb's cues.
pub fn are_cues(names: &[String]) -> bool {
    names == LETTERS
}

fn find_mouth(letter: &str) -> Option<usize> {
    LETTERS.iter().position(|mouth| mouth.eq_ignore_ascii_case(letter.trim()))
}

fn is_cue(row: &Row) -> bool {
    if row.width() > 2 {
        return false;
    }
    let (start, letter) = time_and_letter(row);
    start.is_some() && find_mouth(letter).is_some()
}

/// A row's time, if that is a number, and its letter. They are two cells, or one cell with a space between.
fn time_and_letter(row: &Row) -> (Option<f64>, &str) {
    match row.cell(0).split_once(' ') {
        Some((time, letter)) if row.width() == 1 => (parse_number(time), letter),
        _ => (parse_number(row.cell(0)), row.cell(1)),
    }
}
