//! Reads blend-shape weights from a CSV or TSV table, as Live Link Face, Audio2Face or a spreadsheet writes it.
//!
//! The table has a header that names its columns, and then a row for each sample. Titles may stand above the header.
//! One column may give the time; the other columns of numbers are weights, except for row numbers and the like.
//! Columns and rows that are passed over are named in the notes.

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{
    Message,
    numeric::Matrix,
    text::{Row, Table, comma_list, count_noun, is_number, line_list, normalise_heading, parse_number},
};

use super::{
    recording::{Recording, SampleRate, find_repeated_name},
    time_column::TimeColumn,
    timecode::Timecode,
};
use crate::options::FrameRates;

/// The header's width is judged from this many rows at the top, so that damage farther down cannot pass for it.
const HEADER_SEARCH_ROWS: usize = 30;
/// A row above the header with up to this many cells may hold a value and still be a title, such as `fps,30`.
const MAX_TITLE_WIDTH: usize = 2;
/// The normalised heading of the column in which Live Link Face says how many weights a row has.
const SHAPE_COUNT_HEADING: &str = "blendshapecount";
/// What a row of units below the header may hold, normalised. A dash or a percent sign is normalised to nothing.
const UNIT_WORDS: [&str; 10] = ["", "s", "sec", "ms", "frames", "rad", "deg", "unit", "units", "weight"];
/// The normalised words by which a title states the frame rate, as in `fps,30` or `# Frame rate: 30`.
const RATE_TITLES: [&str; 4] = ["fps", "framerate", "exportfps", "framespersecond"];

pub fn read_recording(table: &Table, rates: FrameRates, notes: &mut Vec<Message>) -> Result<Recording> {
    let header_index = find_header(&table.rows)?;
    let header = &table.rows[header_index];
    let titles = &table.rows[..header_index];
    let rate = SampleRate::new(rates, titles.iter().find_map(stated_fps));
    let rows = sample_rows(header, &table.rows[header_index + 1..], notes)?;
    ensure!(!rows.is_empty(), "no face was tracked in any of its rows");

    let time_columns = TimeColumn::find_all(header, &rows);
    let columns = weight_columns(header, &rows, &time_columns, notes);
    ensure!(!columns.is_empty(), "line {} names no column of weights", header.line);
    let names: Vec<String> = columns.iter().map(|&column| header.cell(column).to_owned()).collect();
    if let Some(name) = find_repeated_name(&names) {
        bail!("line {} has two columns named {name}", header.line);
    }

    let mut weights = Matrix::zeros(0, columns.len());
    for row in &rows {
        weights.push_row(&parse_weights(header, row, &columns)?);
    }
    let times = time_columns.first().map(|column| column.read_seconds(&rows, rate, notes)).transpose()?;
    let lines = rows.iter().map(|row| row.line).collect();
    Ok(Recording { names, weights, times, lines: Some(lines), rate })
}

/// The frame rate, if a title states it.
pub fn stated_fps(title: &Row) -> Option<f64> {
    let (label, value) = match title.width() {
        1 => title.cell(0).rsplit_once([':', '=', ' '])?,
        _ => (title.cell(0), title.cell(1)),
    };
    let is_rate = RATE_TITLES.contains(&normalise_heading(label).as_str());
    parse_number(value).filter(|&fps| is_rate && fps > 0.0)
}

/// Whether a cell holds a number or a timecode, as opposed to a name.
fn is_value(cell: &str) -> bool {
    is_number(cell) || Timecode::parse(cell).is_some()
}

/// Whether most of the row's filled cells are values.
fn is_data(row: &Row) -> bool {
    let values = row.cells().filter(|cell| is_value(cell)).count();
    let filled = row.cells().filter(|cell| !cell.is_empty()).count();
    2 * values > filled
}

/// The index of the header. It is normally the first row of names that has data right below it, and is over half as
/// wide as the widest row of names near the top.
fn find_header(rows: &[Row]) -> Result<usize> {
    let widest = rows.iter().take(HEADER_SEARCH_ROWS).filter(|row| !is_data(row)).map(Row::width).max();
    let widest = widest.context("it has no header; its first row must name the columns")?;
    let is_header = |row: &Row, next: &Row| !is_data(row) && 2 * row.width() > widest && is_data(next);
    let index = rows.windows(2).position(|pair| is_header(&pair[0], &pair[1]));
    let index = index.context("it has no rows of numbers under a row of names")?;
    let header = &rows[index];

    // A row above that is as wide and has values is data, perhaps with a fault, and must not pass for a title.
    for row in &rows[..index] {
        let is_faulty_data = row.width() > MAX_TITLE_WIDTH && row.cells().any(is_value);
        let is_plain_data = row.width() > 1 && is_data(row);
        if row.width() >= header.width() && (is_faulty_data || is_plain_data) {
            bail!(
                "line {} holds values, but the row that names the columns seems to be line {}",
                row.line,
                header.line
            );
        }
    }
    let holds_units = header.cells().all(|cell| UNIT_WORDS.contains(&normalise_heading(cell).as_str()));
    let is_below_names =
        rows[..index].last().is_some_and(|above| above.width() >= header.width().max(MAX_TITLE_WIDTH + 1));
    ensure!(
        !(holds_units && is_below_names),
        "line {} seems to give units; remove it, and put the unit of time in its heading, as in time_ms",
        header.line
    );
    // If the row that was found holds values, it is faulty data itself, and a full-width row above it is the header.
    if header.cells().any(is_value)
        && let Some(earlier) = rows[..index].iter().position(|row| row.width() == widest)
    {
        return Ok(earlier);
    }
    Ok(index)
}

/// The columns that have a name and numbers, and are neither times nor bookkeeping.
fn weight_columns(header: &Row, rows: &[&Row], time_columns: &[TimeColumn], notes: &mut Vec<Message>) -> Vec<usize> {
    let mut columns = Vec::new();
    let mut without_numbers = Vec::new();
    for (column, heading) in header.cells().enumerate() {
        let is_time = time_columns.iter().any(|time_column| time_column.index == column);
        // pandas writes its row numbers under "index", "Unnamed: 0" or no heading.
        let is_bookkeeping = matches!(normalise_heading(heading).as_str(), SHAPE_COUNT_HEADING | "index" | "unnamed0");
        if is_time || is_bookkeeping {
            continue;
        }
        let numbers: Vec<f64> = rows.iter().filter_map(|row| parse_number(row.cell(column))).collect();
        if heading.is_empty() {
            let counts_rows = numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
            if !counts_rows {
                notes.push(format!("Column {} has numbers but no name, and is passed over.", column + 1).into());
            }
        } else if numbers.is_empty() {
            without_numbers.push(heading);
        } else {
            columns.push(column);
        }
    }
    if !without_numbers.is_empty() {
        notes.push(format!("There are no numbers under {}.", comma_list(without_numbers)).into());
    }
    columns
}

/// The rows that are samples. Repeats of the header are not, nor are the rows with a count of 0 and no weights that
/// Live Link Face writes while it sees no face.
fn sample_rows<'a>(header: &Row, body: &'a [Row], notes: &mut Vec<Message>) -> Result<Vec<&'a Row>> {
    let count_column = header.cells().position(|heading| normalise_heading(heading) == SHAPE_COUNT_HEADING);
    let mut samples = Vec::new();
    let mut faceless_lines = Vec::new();
    let mut header_lines = Vec::new();
    for row in body {
        if let Some(quoted) = row.quoted_rows().into_iter().find(is_data) {
            bail!("line {} opens a quote (\") that takes in line {}; close it, or remove it", row.line, quoted.line);
        }
        if row.cells().eq(header.cells()) {
            header_lines.push(row.line);
        } else if count_column.is_some_and(|column| parse_number(row.cell(column)) == Some(0.0)) {
            faceless_lines.push(row.line);
        } else {
            samples.push(row);
        }
    }
    if !faceless_lines.is_empty() {
        let rows = count_noun(faceless_lines.len(), "row");
        notes.push(format!("Skipped {rows} in which no face was tracked ({}).", line_list(&faceless_lines)).into());
    }
    if !header_lines.is_empty() {
        notes.push(
            format!("The header comes again at {}; all the rows make one take.", line_list(&header_lines)).into(),
        );
    }
    Ok(samples)
}

fn parse_weights(header: &Row, row: &Row, columns: &[usize]) -> Result<Vec<f32>> {
    let line = row.line;
    let width = header.width();
    let has_extra_values = (width..row.width()).any(|column| is_value(row.cell(column)));
    ensure!(
        !has_extra_values,
        "line {line} has {} values under {width} headers; \
         if its numbers hold commas, save it with decimal points and no thousands separators",
        row.width()
    );
    let mut weights = Vec::with_capacity(columns.len());
    for &column in columns {
        let name = header.cell(column);
        let cell = row.cell(column);
        ensure!(!cell.is_empty(), "line {line} has no value for {name}; the file may be cut off");
        let weight = parse_number(cell).with_context(|| format!("line {line}: {name} is \"{cell}\", not a number"))?;
        weights.push(weight as f32);
    }
    Ok(weights)
}
