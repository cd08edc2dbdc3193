//! Reads numbers as spreadsheets write them, with a decimal point or a decimal comma, and with thousands separators.
//!
//! `1,001` is a little over one in some countries, and a little over a thousand in others. A single cell cannot show
//! which is meant, so thousands separators are read only a column at a time, by [`NumberColumn`].

/// Besides a point or a comma, these may stand between thousands: spaces of several widths, and apostrophes.
const OTHER_THOUSANDS_SEPARATORS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
const DIGITS_IN_GROUP: usize = 3;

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

/// Whether a cell is a number, with or without thousands separators.
pub fn is_number(text: &str) -> bool {
    parse_in_any_style(text).is_some()
}

fn parse_in_any_style(text: &str) -> Option<f64> {
    parse_number(text).or_else(|| parse_in_style(text, POINT_STYLE)).or_else(|| parse_in_style(text, COMMA_STYLE))
}

/// The parts that the point and the comma play in one country's numbers.
#[derive(Clone, Copy)]
struct Style {
    decimal_mark: char,
    thousands_separator: char,
}

const POINT_STYLE: Style = Style { decimal_mark: '.', thousands_separator: ',' };
const COMMA_STYLE: Style = Style { decimal_mark: ',', thousands_separator: '.' };

/// `None` unless any thousands separators stand where they belong.
fn parse_in_style(text: &str, style: Style) -> Option<f64> {
    let text = text.trim().trim_start_matches('\'');
    let (whole, fraction) = text.split_at(text.find(style.decimal_mark).unwrap_or(text.len()));
    let is_separator =
        |character| character == style.thousands_separator || OTHER_THOUSANDS_SEPARATORS.contains(&character);
    if !whole.contains(is_separator) {
        return parse_number(text);
    }
    let groups: Vec<&str> = whole.split(is_separator).collect();
    let leading = groups[0].trim_start_matches(['-', '−', '+']);
    let is_leading_valid = (1..=DIGITS_IN_GROUP).contains(&leading.len()) && !leading.starts_with('0');
    let is_full_group =
        |group: &&str| group.len() == DIGITS_IN_GROUP && group.bytes().all(|byte| byte.is_ascii_digit());
    if !is_leading_valid || !groups[1..].iter().all(is_full_group) {
        return None;
    }
    parse_number(&(groups.concat() + fraction))
}

/// The numbers in a column of cells.
#[derive(Debug, PartialEq)]
pub struct NumberColumn {
    /// The only reading or, if there are two, the one that takes the point or comma for a decimal mark.
    pub values: Vec<f64>,
    /// The other reading, if the point or comma could be a thousands separator in every cell that has it.
    pub as_thousands: Option<Vec<f64>>,
}

impl NumberColumn {
    /// The error is the index of the first cell that is not a number.
    pub fn parse(cells: &[&str]) -> Result<Self, usize> {
        let read_in = |style| cells.iter().map(|cell| parse_in_style(cell, style)).collect::<Option<Vec<f64>>>();
        let values = match (read_in(POINT_STYLE), read_in(COMMA_STYLE)) {
            (Some(with_point), Some(with_comma)) if with_point != with_comma => {
                let has_comma = cells.iter().any(|cell| cell.contains(','));
                return Ok(if has_comma {
                    Self { values: with_comma, as_thousands: Some(with_point) }
                } else {
                    Self { values: with_point, as_thousands: Some(with_comma) }
                });
            }
            (Some(values), _) | (None, Some(values)) => values,
            // The column was edited by hand in another style, or has a cell that is no number.
            (None, None) => {
                let parse_cell = |(index, cell): (usize, &&str)| parse_in_any_style(cell).ok_or(index);
                cells.iter().enumerate().map(parse_cell).collect::<Result<_, _>>()?
            }
        };
        Ok(Self { values, as_thousands: None })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_finite_numbers_are_numbers() {
        assert_eq!(["50 %", "−1,5", "1e-2"].map(parse_number), [Some(0.5), Some(-1.5), Some(0.01)]);
        assert_eq!(["NaN", "inf", "", "1,2,3", "1,234.5"].map(parse_number), [None; 5]);
    }

    #[test]
    fn a_column_that_shows_its_style_has_one_reading() {
        for (cells, values) in [
            (["999", "1 001"], [999.0, 1001.0]),
            (["1'001", "1’002.5"], [1001.0, 1002.5]),
            (["1\u{202f}001,5", "-2\u{a0}000"], [1001.5, -2000.0]),
            (["1,001", "1,001.5"], [1001.0, 1001.5]),
            (["1.001", "1.000.000"], [1001.0, 1e6]),
            (["0,001", "1,001"], [0.001, 1.001]),
            (["1.5", "1.001"], [1.5, 1.001]),
            (["0.5", "0,25"], [0.5, 0.25]),
        ] {
            assert_eq!(NumberColumn::parse(&cells), Ok(NumberColumn { values: values.to_vec(), as_thousands: None }));
        }
        assert_eq!(NumberColumn::parse(&["1", "1 01"]), Err(1));
    }

    #[test]
    fn a_column_that_does_not_has_two() {
        for cells in [["999", "1,001"], ["999", "1.001"]] {
            let both = NumberColumn { values: vec![999.0, 1.001], as_thousands: Some(vec![999.0, 1001.0]) };
            assert_eq!(NumberColumn::parse(&cells), Ok(both));
        }
    }
}
