//! Reads and writes the user's own table of which recorded curve drives which blend shape.
//!
//! A header names the columns, in any order: `curve`, `shape`, and optionally `gain` and `capped`. Without a header
//! they are in that order. Titles above the header are skipped, and a row that begins with `#` is a comment.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use understudy_model::text::{Row, Table, escape_formula, parse_number, read_text, unescape_formula};

use super::time_column::TimeUnit;

const COMMENT_MARK: char = '#';
/// The headings that each column may have, in lower case, without separators or a final `name` or `s`.
const CURVE_HEADINGS: [&str; 6] = ["curve", "source", "from", "input", "cue", "letter"];
const SHAPE_HEADINGS: [&str; 9] =
    ["shape", "blendshape", "shapekey", "morph", "morphtarget", "target", "to", "output", "piece"];
const GAIN_HEADINGS: [&str; 7] = ["gain", "weight", "scale", "factor", "multiplier", "strength", "amount"];
const CAPPED_HEADINGS: [&str; 2] = ["capped", "cap"];

/// What a written mapping begins with. It has no commas, so that a spreadsheet shows each line in one cell.
const INSTRUCTIONS: &str = "\
# Each row makes a curve drive a shape. Fill in the blanks that you need and leave the rest.
# The gain multiplies the curve. Shapes with yes under capped never add up to more than 1.
";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mapping {
    pub rows: Vec<MappingRow>,
    /// What could not be read, each as a clause that names its line.
    pub(super) faults: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct MappingRow {
    /// Empty if the row only lists a shape.
    pub curve: String,
    /// Empty if the curve is to drive nothing.
    pub shape: String,
    /// The factor from the curve's value to the shape's weight.
    pub gain: f32,
    /// The shape is a whole mouth. The weights of all such shapes are kept between 0 and a total of 1.
    pub is_capped: bool,
    /// The row's line in the file, for messages. It is 0 if there is no file.
    pub line: usize,
}

impl MappingRow {
    pub fn new(curve: &str, shape: &str) -> Self {
        Self { curve: curve.trim().to_owned(), shape: shape.trim().to_owned(), gain: 1.0, is_capped: false, line: 0 }
    }
}

impl Mapping {
    pub fn from_rows(rows: Vec<MappingRow>) -> Self {
        Self { rows, faults: Vec::new() }
    }

    pub fn read(path: &Path) -> Result<Self> {
        read_text(path).and_then(|text| Self::parse(&text)).with_context(|| path.display().to_string())
    }

    /// Whether a file is a table with a mapping's header, and so not a table of curves.
    pub fn is_in_file(path: &Path) -> bool {
        let table = read_text(path).and_then(|text| Table::parse(&text));
        let names_times = |row: &Row| row.cells().any(|heading| TimeUnit::from_heading(heading).is_some());
        table.is_ok_and(|table| table.rows.iter().any(|row| names_curve_and_shape(row) && !names_times(row)))
    }

    pub fn parse(text: &str) -> Result<Self> {
        ensure!(!text.trim().is_empty(), "the mapping is empty");
        let mut rows = Table::parse(text)?.rows;
        rows.retain(|row| !row.cell(0).starts_with(COMMENT_MARK));
        let header = rows.iter().position(names_curve_and_shape);
        let header = header.or_else(|| rows.iter().position(|row| row.cell(0).eq_ignore_ascii_case("curve")));

        let mut mapping = Self::default();
        let mut columns = Columns::IN_ORDER;
        if let Some(header) = header {
            for row in rows[..header].iter().filter(|row| row.cells().filter(|cell| !cell.is_empty()).count() > 1) {
                mapping.faults.push(format!("line {} is above the header", row.line));
            }
            columns = Columns::from_header(&rows[header], &rows[header + 1..], &mut mapping.faults)?;
        }
        for row in rows.iter().skip(header.map_or(0, |header| header + 1)) {
            match columns.read(row) {
                Ok(row) => mapping.rows.push(row),
                Err(error) => mapping.faults.push(format!("line {}: {error}", row.line)),
            }
        }
        Ok(mapping)
    }

    /// The text of a CSV file that [`Self::parse`] reads back to the same rows.
    pub fn to_csv(&self) -> String {
        let mut text = format!("{INSTRUCTIONS}curve,shape,gain,capped\n");
        for MappingRow { curve, shape, gain, is_capped, .. } in &self.rows {
            let capped = if *is_capped { "yes" } else { "" };
            text.push_str(&format!("{},{},{gain},{capped}\n", write_name(curve), write_name(shape)));
        }
        text
    }
}

/// Which column holds what.
struct Columns {
    curve: usize,
    shape: usize,
    gain: Option<usize>,
    capped: Option<usize>,
    count: usize,
}

impl Columns {
    const IN_ORDER: Self = Self { curve: 0, shape: 1, gain: Some(2), capped: Some(3), count: 4 };

    /// Adds to `faults` the columns that are not used.
    fn from_header(header: &Row, rows: &[Row], faults: &mut Vec<String>) -> Result<Self> {
        let curve = find_column(header, &CURVE_HEADINGS).unwrap_or(Self::IN_ORDER.curve);
        let mut gain = find_column(header, &GAIN_HEADINGS);
        let capped = find_column(header, &CAPPED_HEADINGS);
        let shape = find_column(header, &SHAPE_HEADINGS).unwrap_or(Self::IN_ORDER.shape);
        ensure!(![gain, capped].contains(&Some(shape)), "line {}: the header has no column called shape", header.line);

        // Numbers that follow the curve and the shape are gains, whatever they are headed.
        let next = curve.max(shape) + 1;
        if gain.is_none() && capped != Some(next) && rows.iter().any(|row| parse_number(row.cell(next)).is_some()) {
            gain = Some(next);
        }
        for (column, heading) in header.cells().enumerate() {
            if !heading.is_empty() && ![Some(curve), Some(shape), gain, capped].contains(&Some(column)) {
                faults.push(format!("line {}: the column \"{heading}\"", header.line));
            }
        }
        let count = header.width().max(gain.unwrap_or(shape) + 1);
        Ok(Self { curve, shape, gain, capped, count })
    }

    fn read(&self, row: &Row) -> Result<MappingRow> {
        ensure!(row.width() <= self.count, "it has more cells than there are columns");
        let gain = match self.gain.map_or("", |column| row.cell(column)) {
            "" => 1.0,
            cell => {
                let gain = parse_number(cell).map(|gain| gain as f32).filter(|gain| gain.is_finite());
                gain.with_context(|| format!("the gain \"{cell}\" is not a number"))?
            }
        };
        let capped = self.capped.map_or("", |column| row.cell(column));
        let is_capped = match capped.to_lowercase().as_str() {
            "" | "no" | "n" | "false" => false,
            "yes" | "y" | "true" | "x" => true,
            _ => bail!("\"{capped}\" is in the column capped, which takes yes or no"),
        };
        let names = MappingRow::new(read_name(row.cell(self.curve)), read_name(row.cell(self.shape)));
        Ok(MappingRow { gain, is_capped, line: row.line, ..names })
    }
}

fn names_curve_and_shape(row: &Row) -> bool {
    find_column(row, &CURVE_HEADINGS).is_some() && find_column(row, &SHAPE_HEADINGS).is_some()
}

/// The column that has the earliest of the headings.
fn find_column(row: &Row, headings: &[&str]) -> Option<usize> {
    let plain_cells: Vec<String> = row.cells().map(plain_heading).collect();
    headings.iter().find_map(|heading| plain_cells.iter().position(|cell| cell == heading))
}

fn plain_heading(cell: &str) -> String {
    let letters = cell.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    letters.trim_end_matches('s').trim_end_matches("name").to_owned()
}

/// A name as a cell that is taken for neither a formula, a comment nor several cells.
fn write_name(name: &str) -> String {
    let text = if looks_like_comment(name) { format!("'{name}") } else { escape_formula(name) };
    if text.contains([',', ';', '|', '\t', '"', '\n']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

fn read_name(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|name| looks_like_comment(name)).unwrap_or(unescape_formula(cell))
}

fn looks_like_comment(name: &str) -> bool {
    name.trim_start_matches('\'').starts_with(COMMENT_MARK)
}
