//! Small pieces of wording that messages and file names share.

use std::fmt::Display;

/// `6,275`.
pub fn grouped(number: usize) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// `1 frame`, `6,275 frames`, `2 copies`.
pub fn count(number: usize, noun: &str) -> String {
    let digits = grouped(number);
    match noun {
        _ if number == 1 => format!("1 {noun}"),
        "vertex" => format!("{digits} vertices"),
        "copy" => format!("{digits} copies"),
        "mesh" | "box" | "batch" => format!("{digits} {noun}es"),
        _ => format!("{digits} {noun}s"),
    }
}

/// The items between commas, cut short after a dozen.
pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(12).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Rows under their titles, in columns that line up. Every line ends in a line feed.
pub fn columns(titles: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: Vec<Vec<String>> =
        [titles.iter().map(|&title| title.to_owned()).collect()].into_iter().chain(rows).collect();
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..titles.len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: Vec<String> = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{:width$}", cell.replace(char::is_control, " ")))
            .collect();
        cells.join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// The item of exactly that name, or failing that of the name in another case.
pub fn named<'a, T>(items: &'a [T], name: &str, name_of: impl Fn(&T) -> &str) -> Option<&'a T> {
    let folded = name.to_lowercase();
    items
        .iter()
        .find(|item| name_of(item) == name)
        .or_else(|| items.iter().find(|item| name_of(item).to_lowercase() == folded))
}

/// `40 s`, `12 min`, `3.5 h`.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..90.0 => format!("{seconds:.0} s"),
        ..5400.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

/// A user's name for something, made safe as one component of a path on any system.
pub fn file_name_for(name: &str) -> String {
    let safe = |c: char| if c.is_control() || r#"/\:*?"<>|"#.contains(c) { '_' } else { c };
    let mut safe: String = name.trim().chars().map(safe).collect();
    safe.truncate(safe.floor_char_boundary(120));
    if safe.is_empty() || safe.starts_with(['.', '-']) { format!("_{safe}") } else { safe }
}

/// Sorts `2` before `10`, whatever the case of the letters.
pub fn natural_key(text: &str) -> Vec<(usize, String)> {
    let characters: Vec<char> = text.to_lowercase().chars().collect();
    let runs = characters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| {
        let text: String = run.iter().collect();
        let digits = text.trim_start_matches('0');
        if run[0].is_ascii_digit() { (digits.len(), digits.to_owned()) } else { (usize::MAX, text) }
    })
    .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_have_separators_and_plurals() {
        assert_eq!([1, 999, 1234567].map(|n| count(n, "frame")), ["1 frame", "999 frames", "1,234,567 frames"]);
    }

    #[test]
    fn names_cannot_leave_their_folder_or_pass_for_options() {
        assert_eq!(["../x", "-y", "a\"b", "", "Zoë 2"].map(file_name_for), ["_.._x", "_-y", "a_b", "_", "Zoë 2"]);
    }

    #[test]
    fn two_sorts_before_ten() {
        assert!(natural_key("Head_2.ply") < natural_key("head_010.ply"));
    }
}
