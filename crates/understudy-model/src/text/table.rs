//! Delimited text, however a spreadsheet saved it.

use anyhow::{Result, bail};

/// The rows that hold anything, with their cells as written. Title rows are the caller's to skip.
pub struct Table {
    pub rows: Vec<Row>,
}

pub struct Row {
    /// Counted from 1, as an editor shows it.
    pub line: usize,
    cells: csv::StringRecord,
}

impl Row {
    /// The cell without surrounding space; empty past the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.raw(column).trim()
    }

    pub fn raw(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default()
    }

    /// The number of cells up to the last that holds anything.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.cell(column))
    }
}

impl Table {
    pub fn parse(text: &str) -> Result<Self> {
        // Excel's `sep=;` line is read as a title row.
        let delimiter = [b',', b'|', b';', b'\t'].into_iter().max_by_key(|&delimiter| regularity(text, delimiter));
        let mut rows = Vec::new();
        for record in reader(text, delimiter.unwrap_or(b',')).records() {
            let cells = match record {
                Ok(cells) => cells,
                Err(error) => bail!("it is not a table: {error}"),
            };
            // The reader reports where it began looking, which is before any empty lines.
            let (line, byte) = cells.position().map_or((0, 0), |at| (at.line() as usize, at.byte() as usize));
            let skipped = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
            let row = Row { line: line + skipped, cells };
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

/// How many of the first rows this delimiter splits into the same number of cells, two or more.
/// Decimal commas split the data rows but not the header, so they score below the true delimiter.
fn regularity(text: &str, delimiter: u8) -> usize {
    let widths: Vec<usize> = reader(text, delimiter).records().take(30).flatten().map(|row| row.len()).collect();
    let alike = |width: &usize| widths.iter().filter(|other| *other == width).count();
    widths.iter().filter(|&&width| width > 1).map(alike).max().unwrap_or(0)
}

/// A finite number with a decimal point or a decimal comma, or a percentage. No value that is
/// read this way reaches the thousands, so a lone comma is never a thousands separator.
pub fn parse_number(text: &str) -> Option<f64> {
    let finite = |value: f64| value.is_finite().then_some(value);
    if let Ok(value) = text.parse() {
        return finite(value);
    }
    let text = text.trim().trim_start_matches('\'');
    let (text, scale) = text.strip_suffix('%').map_or((text, 1.0), |number| (number.trim(), 0.01));
    finite(scale * text.replacen(',', ".", 1).replace('−', "-").parse::<f64>().ok()?)
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
pub fn guard(text: &str) -> String {
    if is_risky(text) { format!("'{text}") } else { text.to_owned() }
}

pub fn unguard(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| is_risky(rest)).unwrap_or(text)
}

fn is_risky(text: &str) -> bool {
    text.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@', '\t', '\r'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn semicolons_win_over_decimal_commas() {
        let table = Table::parse("Take 3\n\na;b\n;\n0,5;0,25\n1,5;2,0\n").unwrap();
        let row = &table.rows[2];
        assert_eq!((row.line, parse_number(row.cell(1))), (5, Some(0.25)));
        assert_eq!(table.rows[1].line, 3);
    }

    #[test]
    fn formulas_are_guarded_and_come_back_unchanged() {
        assert_eq!(guard("=1+1"), "'=1+1");
        for text in ["=1+1", "'=1+1", "'tis", "-y", " @x", "plain", ""] {
            assert_eq!(unguard(&guard(text)), text);
        }
    }

    #[test]
    fn only_finite_numbers_are_numbers() {
        assert_eq!(["50 %", "−1,5", "1e-2"].map(parse_number), [Some(0.5), Some(-1.5), Some(0.01)]);
        assert_eq!(["NaN", "inf", "", "1,2,3", "1,234.5"].map(parse_number), [None; 5]);
    }
}
