//! Parses delimited text (CSV and its relatives) however a spreadsheet saved it, and makes cells safe to write.
//!
//! The delimiter is detected from the first rows. Numbers may have a decimal comma.

use anyhow::{Result, anyhow};

/// The delimiters that are tried. If several fit equally well, the last of them wins.
const DELIMITERS: [u8; 4] = [b',', b'|', b';', b'\t'];
/// The delimiter is detected from this many rows, so that a few title rows are outvoted and a large file is not slow.
const SAMPLED_ROWS: usize = 30;
/// A spreadsheet may run a cell as a formula if it starts with one of these.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// The rows that are not blank. Headers and titles, and Excel's `sep=;` line, are rows too, for the caller to skip.
pub struct Table {
    pub rows: Vec<Row>,
}

pub struct Row {
    /// The line on which the row starts, counted from 1 as an editor shows it.
    pub line: usize,
    cells: csv::StringRecord,
}

impl Row {
    /// A cell without the space around it. Past the end of the row, cells are empty.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.untrimmed_cell(column).trim()
    }

    /// A cell with any space around it. Past the end of the row, cells are empty.
    #[inline]
    pub fn untrimmed_cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default()
    }

    /// The number of cells, not counting blank ones at the end.
    pub fn width(&self) -> usize {
        let last_filled = (0..self.cells.len()).rfind(|&column| !self.cell(column).is_empty());
        last_filled.map_or(0, |column| column + 1)
    }

    /// The cells without the space around them, up to the last that is not blank.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.cell(column))
    }
}

impl Table {
    /// Parses text whose lines end in line feeds. Rows may differ in length.
    pub fn parse(text: &str) -> Result<Self> {
        let mut rows = Vec::new();
        for record in reader(text, detect_delimiter(text)).records() {
            let cells = record.map_err(|error| anyhow!("it is not a table: {error}"))?;
            let row = Row { line: first_line_of(&cells, text), cells };
            if row.width() > 0 {
                rows.push(row);
            }
        }
        Ok(Self { rows })
    }
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// The line of `text` on which a record starts.
fn first_line_of(record: &csv::StringRecord, text: &str) -> usize {
    // Every record that comes from a reader has a position.
    let Some(position) = record.position() else { return 0 };
    // That position is where the reader began looking, which is before any empty lines that it skipped.
    let empty_lines = text.as_bytes()[position.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count();
    position.line() as usize + empty_lines
}

fn detect_delimiter(text: &str) -> u8 {
    let best = DELIMITERS.into_iter().max_by_key(|&delimiter| rows_of_equal_width(text, delimiter));
    best.expect("the list of delimiters is not empty")
}

/// The most of the first rows that a delimiter splits into the same number of cells, two or more.
/// Decimal commas split the rows of data but not the header, so they score below the true delimiter.
fn rows_of_equal_width(text: &str, delimiter: u8) -> usize {
    let widths: Vec<usize> =
        reader(text, delimiter).records().take(SAMPLED_ROWS).flatten().map(|record| record.len()).collect();
    let rows_with = |width: &usize| widths.iter().filter(|other| *other == width).count();
    widths.iter().filter(|&&width| width > 1).map(rows_with).max().unwrap_or(0)
}

/// Reads a finite number that has a decimal point or a decimal comma. A percentage is divided by 100.
///
/// A comma is always taken for a decimal comma, never for a thousands separator, so `1,234` is read as 1.234.
pub fn parse_number(text: &str) -> Option<f64> {
    let value = text.parse().ok().or_else(|| parse_spreadsheet_number(text))?;
    value.is_finite().then_some(value)
}

/// Also accepts space, a leading apostrophe, a percent sign, a decimal comma and a typographic minus sign.
fn parse_spreadsheet_number(text: &str) -> Option<f64> {
    let text = text.trim().trim_start_matches('\'');
    let (digits, scale) = match text.strip_suffix('%') {
        Some(percentage) => (percentage.trim(), 0.01),
        None => (text, 1.0),
    };
    let value: f64 = digits.replacen(',', ".", 1).replace('−', "-").parse().ok()?;
    Some(scale * value)
}

/// Puts an apostrophe before text that a spreadsheet would otherwise run as a formula.
pub fn escape_formula(text: &str) -> String {
    if looks_like_formula(text) { format!("'{text}") } else { text.to_owned() }
}

/// Removes the apostrophe that was put before text to keep it from running as a formula. Other apostrophes stay.
pub fn unescape_formula(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(text)
}

/// Leading apostrophes are looked past, so that text which already has one gets another and comes back unchanged.
fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches(['\'', ' ']).starts_with(FORMULA_STARTS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn semicolons_win_over_decimal_commas() {
        let table = Table::parse("Take 3\n\na;b\n;\n0,5;0,25\n1,5;2,0\n").unwrap();
        let row = &table.rows[2];
        assert_eq!(row.line, 5);
        assert_eq!(parse_number(row.cell(1)), Some(0.25));
        assert_eq!(table.rows[1].line, 3);
    }

    #[test]
    fn formulas_are_guarded_and_come_back_unchanged() {
        assert_eq!(escape_formula("=1+1"), "'=1+1");
        for text in ["=1+1", "'=1+1", "'tis", "-y", " @x", "plain", ""] {
            assert_eq!(unescape_formula(&escape_formula(text)), text);
        }
    }

    #[test]
    fn only_finite_numbers_are_numbers() {
        assert_eq!(["50 %", "−1,5", "1e-2"].map(parse_number), [Some(0.5), Some(-1.5), Some(0.01)]);
        assert_eq!(["NaN", "inf", "", "1,2,3", "1,234.5"].map(parse_number), [None; 5]);
    }
}
