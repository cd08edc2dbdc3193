//! Reads a table that has a time and a mouth on each line, as Rhubarb's TSV has. Titles above them are skipped.
//!
//! The times are seconds, and the last line marks the end. Whole numbers that do not start at 0 are frames instead.

use anyhow::{Context, Result};
use understudy_model::{
    Message,
    text::{Row, Table, is_number, parse_number},
};

use super::Numbers;
use crate::curves::{
    cues::{
        sheet::{CueOptions, CueSheet},
        track::TrackBuilder,
    },
    mouth_sets::RHUBARB,
};

/// `None` if no more than half of the rows are of this form, which means that the table is something else.
pub fn read(
    table: &Table,
    options: CueOptions,
    numbers: Numbers,
    notes: &mut Vec<Message>,
) -> Result<Option<CueSheet>> {
    let is_cue = |row: &&Row| {
        let (time, mouth) = time_and_mouth(row);
        let is_name = !mouth.is_empty() && (numbers == Numbers::NamePieces || !mouth.split(' ').any(is_number));
        row.width() <= 2 && is_number(time) && is_name
    };
    if 2 * table.rows.iter().filter(is_cue).count() <= table.rows.len() {
        return Ok(None);
    }
    let mut entries = Vec::new();
    for row in &table.rows {
        let (time, mouth) = time_and_mouth(row);
        let is_title = entries.is_empty() && !is_number(time);
        if !is_title {
            entries.push((row.line, time, mouth));
        }
    }
    let are_whole = entries.iter().all(|(_, time, _)| time.parse::<u32>().is_ok());
    let counts_frames = are_whole && entries.first().is_some_and(|&(_, time, _)| parse_number(time) != Some(0.0));
    if are_whole {
        let unit = if counts_frames { "frames" } else { "seconds" };
        let text = format!("Its times are read as {unit}; a header with \"frame\" or \"seconds\" would say which.");
        notes.push(text.into());
    }

    let fps = options.rates.untimed_fps();
    let mut track = TrackBuilder::at_rest();
    for (line, time, mouth) in entries {
        let time = parse_number(time).with_context(|| format!("line {line}: \"{time}\" is not a time in seconds"))?;
        let start_seconds = if counts_frames { (time - 1.0) / fps } else { time };
        track.push(start_seconds, mouth, &format!("line {line}"))?;
    }
    let end_seconds = track.last_start_seconds() + f64::from(counts_frames) / fps;
    Ok(Some(CueSheet { is_timed_by_sound: !counts_frames, ..CueSheet::of_speech(track.finish(RHUBARB)?, end_seconds) }))
}

/// They are two cells, or one cell with a space between.
fn time_and_mouth(row: &Row) -> (&str, &str) {
    match row.cell(0).split_once(' ') {
        Some((time, mouth)) if row.width() == 1 => (time, mouth.trim()),
        _ => (row.cell(0), row.cell(1)),
    }
}
