//! The user's own table of which recorded curve drives which blend shape.
//!
//! Its rows are `curve,shape` or `curve,shape,gain`, under an optional header that begins with `curve`. Anything above
//! the header is skipped. A row with no shape turns the curve off, and a row that begins with `#` is a comment.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use understudy_model::text::{Row, Table, parse_number, read_text};

/// Pairs of a curve and a shape. A pair replaces the automatic matches of both, unless the recording lacks its curve.
#[derive(Default)]
pub struct Mapping {
    pub(super) entries: Vec<MappingEntry>,
}

pub(super) struct MappingEntry {
    pub curve: String,
    /// Empty if the curve is to drive nothing.
    pub shape: String,
    /// The factor from the curve's value to the shape's weight.
    pub gain: f32,
    /// The entry's line in the file, for messages.
    pub line: usize,
}

impl Mapping {
    pub fn read(path: &Path) -> Result<Self> {
        read_text(path).and_then(|text| Self::parse(&text)).with_context(|| path.display().to_string())
    }

    pub fn parse(text: &str) -> Result<Self> {
        let table = Table::parse(text)?;
        let header = table.rows.iter().position(|row| row.cell(0).eq_ignore_ascii_case("curve"));
        let first_entry = header.map_or(0, |header| header + 1);
        let rows = table.rows[first_entry..].iter().filter(|row| !row.cell(0).starts_with('#'));
        Ok(Self { entries: rows.map(parse_entry).collect::<Result<_>>()? })
    }
}

fn parse_entry(row: &Row) -> Result<MappingEntry> {
    let line = row.line;
    let gain = match row.width() {
        0..=2 => 1.0,
        width => {
            ensure!(width == 3, "line {line} has more than a curve, a shape and a gain");
            let cell = row.cell(2);
            parse_number(cell).with_context(|| format!("line {line}: the gain \"{cell}\" is not a number"))? as f32
        }
    };
    Ok(MappingEntry { curve: row.cell(0).to_owned(), shape: row.cell(1).to_owned(), gain, line })
}
