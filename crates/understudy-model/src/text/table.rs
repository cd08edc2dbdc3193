//! Parses delimited text (CSV and its relatives) however a spreadsheet saved it, and makes cells safe to write.
//!
//! The delimiter is detected from the first rows. A quote that is never closed is an error.

use anyhow::{Result, bail};

use super::{cells::Records, numbers::parse_number, phrases::comma_list};

/// The delimiters that are tried. If several fit equally well, the last of them wins.
const DELIMITERS: [char; 4] = [',', '|', ';', '\t'];
/// The delimiter is detected from this many rows, so that a few title rows are outvoted and a large file is not slow.
const SAMPLED_ROWS: usize = 30;
/// A spreadsheet may run a cell as a formula if it starts with one of these.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// The rows that are not blank. Headers and titles are rows too, for the caller to skip.
pub struct Table {
    pub rows: Vec<Row>,
}

pub struct Row {
    /// The line on which the row starts, counted from 1 as an editor shows it.
    pub line: usize,
    cells: csv::StringRecord,
    delimiter: char,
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

    /// Whether the row reaches a column. This tells a cell that was left empty from one that was left out.
    pub fn has_cell(&self, column: usize) -> bool {
        column < self.cells.len()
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

    /// The later lines of this row's quoted cells that have enough delimiters to be rows themselves.
    ///
    /// Two stray quotes in a column, such as ditto marks, make one valid cell of all that lies between them. Only the
    /// caller can tell whether such lines are rows of its table, or text.
    pub fn quoted_rows(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        let mut line = self.line;
        for (column, cell) in self.cells.iter().enumerate() {
            for text in cell.split('\n').skip(1) {
                line += 1;
                let row = Row { line, cells: text.split(self.delimiter).collect(), delimiter: self.delimiter };
                if row.has_cell(column.max(1)) {
                    rows.push(row);
                }
            }
        }
        rows
    }
}

impl Table {
    /// Parses text whose lines end in line feeds. Rows may differ in length.
    pub fn parse(text: &str) -> Result<Self> {
        if let Some(index) = text.lines().position(|line| line.contains('\0')) {
            bail!("line {} is damaged, or is not text", index + 1);
        }
        let stated_delimiter = stated_delimiter(text);
        let delimiter = stated_delimiter.unwrap_or_else(|| detect_delimiter(text));
        let mut rows = Vec::new();
        for record in Records::new(text, delimiter).skip(usize::from(stated_delimiter.is_some())) {
            if let Some(line) = record.open_quote_line {
                bail!("line {line} opens a quote (\") that is never closed; close it, or remove it");
            }
            let row = Row { line: record.line, cells: record.cells, delimiter };
            if row.width() > 0 {
                rows.push(row);
            }
        }
        Ok(Self { rows })
    }

    /// Splits the rows at spaces instead, if most are a single cell of several words that ends in a number.
    /// A `#` that begins a row is then dropped, since NumPy writes one before the header.
    pub fn or_split_at_spaces(mut self) -> Self {
        let is_spaced = |row: &&Row| {
            let last_word = row.cell(0).rsplit_once(' ').map(|(_, last)| last);
            row.width() == 1 && last_word.and_then(parse_number).is_some()
        };
        if 2 * self.rows.iter().filter(is_spaced).count() < self.rows.len() {
            return self;
        }
        for row in self.rows.iter_mut().filter(|row| row.width() == 1) {
            row.cells = row.cell(0).trim_start_matches('#').split_whitespace().collect();
            row.delimiter = ' ';
        }
        self.rows.retain(|row| row.width() > 0);
        self
    }
}

/// The delimiter that a first line such as `sep=;` names for Excel.
fn stated_delimiter(text: &str) -> Option<char> {
    let stated = text.lines().next()?.trim_matches('"').strip_prefix("sep=")?;
    DELIMITERS.into_iter().find(|&delimiter| stated.starts_with(delimiter))
}

fn detect_delimiter(text: &str) -> char {
    let best = DELIMITERS.into_iter().max_by_key(|&delimiter| rows_of_equal_width(text, delimiter));
    best.expect("the list of delimiters is not empty")
}

/// The most of the first rows that a delimiter splits into the same number of cells, two or more.
/// Decimal commas split the rows of data but not the header, so they score below the true delimiter.
fn rows_of_equal_width(text: &str, delimiter: char) -> usize {
    let records = Records::new(text, delimiter).filter(|record| record.cells.len() > 1 || !record.cells[0].is_empty());
    let widths: Vec<usize> = records.take(SAMPLED_ROWS).map(|record| record.cells.len()).collect();
    let rows_with = |width: &usize| widths.iter().filter(|other| *other == width).count();
    widths.iter().filter(|&&width| width > 1).map(rows_with).max().unwrap_or(0)
}

/// A heading's letters and digits, in lower case.
pub fn normalise_heading(heading: &str) -> String {
    heading.chars().filter(|letter| letter.is_alphanumeric()).collect::<String>().to_lowercase()
}

/// Names ascending lines of a file for a message, as in `line 2` or `lines 2-4, 9`.
pub fn line_list(lines: &[usize]) -> String {
    let describe_run = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    let runs = lines.chunk_by(|line, next| line + 1 == *next).map(describe_run);
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    format!("{noun} {}", comma_list(runs))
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

    fn cells_of(table: &Table) -> Vec<Vec<&str>> {
        table.rows.iter().map(|row| row.cells().collect()).collect()
    }

    #[test]
    fn quotes_hold_delimiters_and_lines_or_stay_as_typed() {
        let table = Table::parse("a, \"b, \"\"c\"\"\" \n\"two\nlines\",\"\"\n\"big, wide\" smile,5\" tall").unwrap();
        assert_eq!(cells_of(&table), [&["a", "b, \"c\""][..], &["two\nlines"], &["\"big, wide\" smile", "5\" tall"]]);
        assert_eq!(table.rows[2].line, 4);
        assert!(table.rows[1].has_cell(1) && !table.rows[1].has_cell(2));
    }

    #[test]
    fn a_quote_that_is_never_closed_is_refused_with_its_line() {
        for text in ["a,b\n1,\"x\n2,y\n", "a,b\n1,\"x\n2,\"y\n", "a;b\n1;\"x\n2;\"y\"\n", "a,b\n1,\""] {
            let message = Table::parse(text).err().unwrap().to_string();
            assert!(message.starts_with("line 2 opens a quote"), "{text}: {message}");
        }
    }

    #[test]
    fn rows_between_ditto_marks_can_be_found() {
        let table = Table::parse("a,b\n1,\"\n2,\"\n3,\"two\nlines\"\n").unwrap();
        let quoted = table.rows[1].quoted_rows();
        assert_eq!(quoted.iter().map(|row| (row.line, row.cell(0))).collect::<Vec<_>>(), [(3, "2")]);
        assert!(table.rows[2].quoted_rows().is_empty());
    }

    #[test]
    fn a_stated_delimiter_is_obeyed_and_spaces_can_be_asked_for() {
        assert_eq!(cells_of(&Table::parse("sep=;\n0,5\n1,5\n").unwrap()), [["0,5"], ["1,5"]]);
        let spaced = Table::parse("# a b\n0  0.5\n1 2\n").unwrap().or_split_at_spaces();
        assert_eq!(cells_of(&spaced), [["a", "b"], ["0", "0.5"], ["1", "2"]]);
        let one_column = Table::parse("jaw open\n50 %\n").unwrap().or_split_at_spaces();
        assert_eq!(cells_of(&one_column), [["jaw open"], ["50 %"]]);
    }

    #[test]
    fn lines_are_listed_in_runs() {
        assert_eq!([line_list(&[2]), line_list(&[2, 3, 4, 9])], ["line 2", "lines 2-4, 9"]);
    }
}
