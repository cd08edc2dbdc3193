//! Formats numbers, lists, durations and tables for messages to the user.

use std::fmt::Display;

/// A list names at most this many items, so that a message stays short enough to read.
const MAX_LISTED_ITEMS: usize = 12;
/// A duration moves to the next larger unit at one and a half of that unit.
const MAX_SECONDS_SHOWN_AS_SECONDS: f64 = 90.0;
const MAX_SECONDS_SHOWN_AS_MINUTES: f64 = 90.0 * 60.0;

/// A number with commas between its thousands, such as `6,275`.
pub fn with_thousands_separators(number: usize) -> String {
    let mut text = number.to_string();
    let mut ungrouped_digits = text.len();
    while ungrouped_digits > 3 {
        ungrouped_digits -= 3;
        text.insert(ungrouped_digits, ',');
    }
    text
}

/// A number with its noun in the singular or the plural, such as `1 frame`, `6,275 frames` or `2 copies`.
/// A noun whose plural is not made by adding `s` must be listed here.
pub fn count_noun(number: usize, noun: &str) -> String {
    if number == 1 {
        return format!("1 {noun}");
    }
    let digits = with_thousands_separators(number);
    match noun {
        "vertex" => format!("{digits} vertices"),
        "copy" => format!("{digits} copies"),
        "mesh" | "box" | "batch" => format!("{digits} {noun}es"),
        _ => format!("{digits} {noun}s"),
    }
}

/// The items, separated by commas. A long list is cut short, and ends as in `and 3 more`.
pub fn comma_list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(MAX_LISTED_ITEMS).map(|item| item.to_string()).collect();
    let shown = shown.join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// A table as plain text: the titles and then the rows, in columns that line up. Every line ends in a line feed.
/// Cells that have no title are left out, and control characters become spaces.
pub fn format_table(titles: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut lines: Vec<Vec<String>> = vec![titles.iter().map(|&title| title.to_owned()).collect()];
    lines.extend(rows);

    let mut widths = vec![0; titles.len()];
    for cells in &lines {
        for (width, cell) in widths.iter_mut().zip(cells) {
            *width = cell.chars().count().max(*width);
        }
    }

    let mut text = String::new();
    for cells in &lines {
        let pad = |(cell, &width): (&String, &usize)| format!("{:width$}", cell.replace(char::is_control, " "));
        let padded: Vec<String> = cells.iter().zip(&widths).map(pad).collect();
        text.push_str(padded.join("  ").trim_end());
        text.push('\n');
    }
    text
}

/// A length of time in the unit that suits it, such as `40 s`, `12 min` or `3.5 h`.
pub fn format_duration(seconds: f64) -> String {
    if seconds < MAX_SECONDS_SHOWN_AS_SECONDS {
        format!("{seconds:.0} s")
    } else if seconds < MAX_SECONDS_SHOWN_AS_MINUTES {
        format!("{:.0} min", seconds / 60.0)
    } else {
        format!("{:.1} h", seconds / 3600.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_have_separators_and_plurals() {
        assert_eq!([1, 999, 1234567].map(|n| count_noun(n, "frame")), ["1 frame", "999 frames", "1,234,567 frames"]);
    }
}
