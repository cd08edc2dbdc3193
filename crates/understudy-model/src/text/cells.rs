//! Splits delimited text into rows of cells, by the quoting rules of CSV, and notices quotes that break those rules.
//!
//! A cell in quotes may hold delimiters, line feeds and doubled quotes. The `csv` crate's reader is not used, because
//! it lets a quote that is never closed take in the rest of the file without saying so.

use std::borrow::Cow;

use csv::StringRecord;

const QUOTE: char = '"';

pub struct Record {
    /// The line on which it starts, counted from 1.
    pub line: usize,
    pub cells: StringRecord,
    /// The line of the first quote that opens a cell and is not closed. Such a quote stays in the cell's text.
    pub open_quote_line: Option<usize>,
}

/// The records of a text, blank ones included.
pub struct Records<'a> {
    rest: &'a str,
    line: usize,
    /// An ASCII character.
    delimiter: char,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, delimiter: char) -> Self {
        Self { rest: text, line: 1, delimiter }
    }
}

impl Iterator for Records<'_> {
    type Item = Record;

    fn next(&mut self) -> Option<Record> {
        if self.rest.is_empty() {
            return None;
        }
        let mut record = Record { line: self.line, cells: StringRecord::new(), open_quote_line: None };
        loop {
            let cell = first_cell(self.rest, self.delimiter);
            record.cells.push_field(&cell.text);
            if cell.has_open_quote {
                record.open_quote_line.get_or_insert(self.line);
            }
            self.line += cell.text.matches('\n').count();
            let Some(next_cells) = cell.rest.strip_prefix(self.delimiter) else {
                self.rest = cell.rest.strip_prefix('\n').unwrap_or(cell.rest);
                self.line += 1;
                return Some(record);
            };
            self.rest = next_cells;
        }
    }
}

struct Cell<'a> {
    text: Cow<'a, str>,
    has_open_quote: bool,
    /// What follows the cell, which is nothing or begins with a delimiter or a line feed.
    rest: &'a str,
}

fn first_cell(text: &str, delimiter: char) -> Cell<'_> {
    let ends = [delimiter, '\n'];
    let as_typed = |search_start: usize, has_open_quote: bool| {
        let end = text[search_start..].find(ends).map_or(text.len(), |offset| search_start + offset);
        Cell { text: text[..end].into(), has_open_quote, rest: &text[end..] }
    };
    let Some(quoted) = text.trim_start_matches(' ').strip_prefix(QUOTE) else { return as_typed(0, false) };
    let Some(closing) = find_closing_quote(quoted) else { return as_typed(0, true) };
    let inside = &quoted[..closing];
    let rest = quoted[closing + 1..].trim_start_matches(' ');
    if rest.is_empty() || rest.starts_with(ends) {
        Cell { text: inside.replace("\"\"", "\"").into(), has_open_quote: false, rest }
    } else if inside.contains('\n') {
        // The quote that was found opens a cell of a later row.
        as_typed(0, true)
    } else {
        // The quotes are part of what was typed, as in `"big" smile`.
        as_typed(text.len() - rest.len(), false)
    }
}

/// The position of the first quote that is not doubled.
fn find_closing_quote(text: &str) -> Option<usize> {
    let mut position = 0;
    loop {
        position += text[position..].find(QUOTE)?;
        if !text[position + 1..].starts_with(QUOTE) {
            return Some(position);
        }
        position += 2;
    }
}
