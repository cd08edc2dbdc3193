//! Tables with a named column for each weight: Live Link Face, Audio2Face, or anyone's own.

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{
    Message, Remedy,
    numeric::Matrix,
    text::{Row, Table, count, parse_number},
};

use super::{
    Samples,
    timecode::{Timecode, to_seconds},
};
use crate::Rates;

/// A phone's clock is corrected now and then. A step back of up to this is taken for a repeat.
const JITTER_SECONDS: f64 = 0.1;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Clock {
    Seconds,
    Milliseconds,
    Frames,
}

fn letters(header: &str) -> String {
    header.chars().filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase()
}

fn clock(header: &str) -> Option<Clock> {
    match letters(header).as_str() {
        "timecode" | "time" | "t" | "seconds" | "second" | "sec" | "secs" | "times" | "timesec" | "timeseconds"
        | "timestamp" | "timestamps" => Some(Clock::Seconds),
        "ms" | "timems" | "timestampms" | "milliseconds" | "millis" => Some(Clock::Milliseconds),
        "frame" | "frames" | "framenumber" | "frameindex" | "frameno" | "frameid" => Some(Clock::Frames),
        _ => None,
    }
}

fn is_value(cell: &str) -> bool {
    parse_number(cell).is_some() || Timecode::parse(cell).is_some()
}

pub fn samples(table: &Table, rates: Rates, notes: &mut Vec<Message>) -> Result<Samples> {
    let (header, rows) = split_header(table)?;
    let clocks = header.cells().enumerate().filter_map(|(column, name)| Some((clock(name)?, column)));
    let time_column = clocks.reduce(|best, other| if other.0 < best.0 { other } else { best });
    let is_weight = |&column: &usize| {
        let name = header.cell(column);
        let bookkeeping = name.is_empty()
            || clock(name).is_some()
            || matches!(letters(name).as_str(), "blendshapecount" | "index" | "unnamed0");
        !bookkeeping && rows.iter().any(|row| parse_number(row.cell(column)).is_some())
    };
    let columns: Vec<usize> = (0..header.width()).filter(is_weight).collect();
    ensure!(!columns.is_empty(), "line {} names no column of weights", header.line);
    let names: Vec<String> = columns.iter().map(|&column| header.cell(column).to_owned()).collect();
    let repeated = names
        .iter()
        .enumerate()
        .find(|&(index, name)| names[..index].iter().any(|other| other.eq_ignore_ascii_case(name)));
    if let Some((_, name)) = repeated {
        bail!("line {} has two columns named {name}", header.line);
    }

    // Live Link Face writes a row with a count of 0 and no weights while it sees no face.
    let tally = header.cells().position(|name| letters(name) == "blendshapecount");
    let has_face = |row: &&Row| tally.is_none_or(|column| parse_number(row.cell(column)) != Some(0.0));
    let repeats_header = |row: &&Row| row.cells().eq(header.cells());
    let kept: Vec<&Row> = rows.iter().filter(|row| !repeats_header(row)).filter(has_face).collect();
    let faceless = rows.iter().filter(|row| !has_face(row)).count();
    notes.extend(
        (faceless > 0).then(|| format!("Skipped {} in which no face was tracked.", count(faceless, "row")).into()),
    );

    let mut weights = Matrix::zeros(0, columns.len());
    let width = header.width();
    for row in &kept {
        let surplus = (width..row.width()).any(|column| is_value(row.cell(column)));
        ensure!(
            !surplus,
            "line {} has {} values under {width} headers; if it has decimal commas, save it with semicolons",
            row.line,
            row.width()
        );
        let weight = |&column: &usize| match (row.cell(column), header.cell(column)) {
            ("", name) => bail!("line {} has no value for {name}; the file may be cut off", row.line),
            (cell, name) => Ok(parse_number(cell)
                .with_context(|| format!("line {}: {name} is \"{cell}\", not a number", row.line))?
                as f32),
        };
        weights.push(&columns.iter().map(weight).collect::<Result<Vec<_>>>()?);
    }
    let times = time_column.map(|(clock, column)| times(&kept, column, clock, rates, notes)).transpose()?;
    Ok(Samples { names, rows: weights, times })
}

/// The header is the last row of names before the first row of values; titles may stand above it.
fn split_header(table: &Table) -> Result<(&Row, &[Row])> {
    let is_data = |row: &Row| {
        2 * row.cells().filter(|cell| is_value(cell)).count() > row.cells().filter(|cell| !cell.is_empty()).count()
    };
    let widest = table.rows.iter().take(30).filter(|row| !is_data(row)).map(Row::width).max();
    let widest = widest.context("it has no header; its first row must name the columns")?;
    let header =
        table.rows.windows(2).position(|pair| !is_data(&pair[0]) && 2 * pair[0].width() > widest && is_data(&pair[1]));
    let header = header.context("it has no rows of numbers under a row of names")?;
    // A row above that is as wide and has values is data with a fault, which must not pass for a title.
    if let Some(row) = table.rows[..header]
        .iter()
        .find(|row| row.width() >= table.rows[header].width() && row.width() > 2 && row.cells().any(is_value))
    {
        bail!(
            "line {} holds values, but the row that names the columns seems to be line {}",
            row.line,
            table.rows[header].line
        );
    }
    let header = (0..header)
        .find(|&row| table.rows[row].width() == widest && table.rows[header].cells().any(is_value))
        .unwrap_or(header);
    Ok((&table.rows[header], &table.rows[header + 1..]))
}

fn times(rows: &[&Row], column: usize, clock: Clock, rates: Rates, notes: &mut Vec<Message>) -> Result<Vec<f64>> {
    let wrong = |row: &Row| {
        format!("line {}: \"{}\" is not a time in seconds or a timecode (HH:MM:SS:FF)", row.line, row.cell(column))
    };
    let mut times = if rows.first().is_some_and(|row| row.cell(column).contains(':')) {
        to_seconds(
            &rows
                .iter()
                .map(|row| Timecode::parse(row.cell(column)).with_context(|| wrong(row)))
                .collect::<Result<Vec<_>>>()?,
        )
    } else {
        let numbers = rows
            .iter()
            .map(|row| parse_number(row.cell(column)).with_context(|| wrong(row)))
            .collect::<Result<Vec<_>>>()?;
        let step = numbers.last().map_or(0.0, |last| (last - numbers[0]) / (numbers.len() - 1).max(1) as f64);
        let seconds = match (clock, rates.source_fps) {
            (Clock::Milliseconds, _) => 0.001,
            (Clock::Frames, _) => 1.0 / rates.untimed_fps(),
            (Clock::Seconds, Some(fps)) if step >= 1.0 => 1.0 / fps,
            (Clock::Seconds, _) if step >= 4.0 => {
                bail!(
                    "its times rise by {step:.0} a row, which is too slow for seconds; head the column time_ms or frame if it counts those"
                )
            }
            (Clock::Seconds, _) => 1.0,
        };
        let guessed = Message::with_remedy(
            "It numbers its frames and gives no rate, so they are taken at the shot's.",
            Remedy::SourceRate,
        );
        notes.extend((clock == Clock::Frames && rates.source_fps.is_none()).then_some(guessed));
        numbers.iter().map(|number| number * seconds).collect()
    };
    for index in 1..times.len() {
        let back = times[index - 1] - times[index];
        ensure!(
            back <= JITTER_SECONDS,
            "line {}: the time runs backwards by {back:.2} s; sort the rows, or split the takes",
            rows[index].line
        );
        times[index] = times[index].max(times[index - 1]);
    }
    Ok(times)
}
