//! Reads blend-shape weights from a CSV or TSV table, as Live Link Face, Audio2Face or a spreadsheet writes it.
//!
//! The table has a header that names its columns, and then a row for each sample. Titles may stand above the header.
//! One column may give the time; the other columns of numbers are weights, except for row numbers and the like.

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{
    Message,
    numeric::Matrix,
    text::{Row, Table, count_noun, parse_number},
};

use super::{
    recording::Recording,
    time_column::{TimeColumn, TimeUnit, normalise_heading},
    timecode::Timecode,
};
use crate::options::FrameRates;

/// The header's width is judged from this many rows at the top, so that damage farther down cannot pass for it.
const HEADER_SEARCH_ROWS: usize = 30;
/// A row above the header with up to this many cells may hold a value and still be a title, such as `fps,30`.
const MAX_TITLE_WIDTH: usize = 2;
/// The normalised heading of the column in which Live Link Face says how many weights a row has.
const SHAPE_COUNT_HEADING: &str = "blendshapecount";

pub fn read_recording(table: &Table, rates: FrameRates, notes: &mut Vec<Message>) -> Result<Recording> {
    let header_index = find_header(&table.rows)?;
    let header = &table.rows[header_index];
    let body = &table.rows[header_index + 1..];

    let columns: Vec<usize> = (0..header.width()).filter(|&column| is_weight_column(header, body, column)).collect();
    ensure!(!columns.is_empty(), "line {} names no column of weights", header.line);
    let names: Vec<String> = columns.iter().map(|&column| header.cell(column).to_owned()).collect();
    for (index, name) in names.iter().enumerate() {
        let is_repeated = names[..index].iter().any(|earlier| earlier.eq_ignore_ascii_case(name));
        ensure!(!is_repeated, "line {} has two columns named {name}", header.line);
    }

    let rows = sample_rows(header, body, notes);
    let mut weights = Matrix::zeros(0, columns.len());
    for row in &rows {
        weights.push_row(&parse_weights(header, row, &columns)?);
    }
    let times = TimeColumn::find(header).map(|column| column.read_seconds(&rows, rates, notes)).transpose()?;
    Ok(Recording { names, weights, times })
}

/// Whether a cell holds a number or a timecode, as opposed to a name.
fn is_value(cell: &str) -> bool {
    parse_number(cell).is_some() || Timecode::parse(cell).is_some()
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

    // A row above that is as wide and has values is data with a fault, which must not pass for a title.
    for row in &rows[..index] {
        if row.width() >= header.width() && row.width() > MAX_TITLE_WIDTH && row.cells().any(is_value) {
            bail!(
                "line {} holds values, but the row that names the columns seems to be line {}",
                row.line,
                header.line
            );
        }
    }
    // If the row that was found holds values, it is faulty data itself, and a full-width row above it is the header.
    if header.cells().any(is_value)
        && let Some(earlier) = rows[..index].iter().position(|row| row.width() == widest)
    {
        return Ok(earlier);
    }
    Ok(index)
}

fn is_weight_column(header: &Row, body: &[Row], column: usize) -> bool {
    let heading = header.cell(column);
    // pandas writes its row numbers under "index" or "Unnamed: 0".
    let is_bookkeeping = heading.is_empty()
        || TimeUnit::from_heading(heading).is_some()
        || matches!(normalise_heading(heading).as_str(), SHAPE_COUNT_HEADING | "index" | "unnamed0");
    !is_bookkeeping && body.iter().any(|row| parse_number(row.cell(column)).is_some())
}

/// The rows that are samples. Repeats of the header are not, nor are the rows with a count of 0 and no weights that
/// Live Link Face writes while it sees no face.
fn sample_rows<'a>(header: &Row, body: &'a [Row], notes: &mut Vec<Message>) -> Vec<&'a Row> {
    let count_column = header.cells().position(|heading| normalise_heading(heading) == SHAPE_COUNT_HEADING);
    let has_face = |row: &Row| count_column.is_none_or(|column| parse_number(row.cell(column)) != Some(0.0));
    let faceless = body.iter().filter(|row| !has_face(row)).count();
    if faceless > 0 {
        notes.push(format!("Skipped {} in which no face was tracked.", count_noun(faceless, "row")).into());
    }
    body.iter().filter(|row| !row.cells().eq(header.cells()) && has_face(row)).collect()
}

fn parse_weights(header: &Row, row: &Row, columns: &[usize]) -> Result<Vec<f32>> {
    let line = row.line;
    let width = header.width();
    let has_extra_values = (width..row.width()).any(|column| is_value(row.cell(column)));
    ensure!(
        !has_extra_values,
        "line {line} has {} values under {width} headers; if it has decimal commas, save it with semicolons",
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
