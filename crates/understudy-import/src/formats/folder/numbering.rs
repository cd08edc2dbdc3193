//! Finds the frame numbers in the names of a series of files, and the gaps between them.
//!
//! The frame number is the one number in which the names differ, wherever it stands: `head_0001_v2` is frame 1.

use std::path::PathBuf;

use anyhow::{Result, bail};

use crate::formats::naming::{file_name, file_stem};

/// Each file's number, if the names differ in nothing else but letter case. A file alone has the last in its name.
pub fn frame_numbers(files: &[PathBuf]) -> Option<Vec<i64>> {
    let names: Vec<String> = files.iter().map(|file| file_stem(file).to_lowercase()).collect();
    let first = names.first()?;
    // Any number of the first name may be the one that varies. The last is tried first.
    let ends_a_number = |&end: &usize| first[..end].ends_with(is_digit) && !first[end..].starts_with(is_digit);
    let ends = (1..=first.len()).rev().filter(|&end| first.is_char_boundary(end));
    ends.filter(ends_a_number).find_map(|end| {
        let prefix = first[..end].trim_end_matches(is_digit);
        let numbers_after = |prefix: &str| numbers_between(&names, prefix, &first[end..]);
        match prefix.strip_suffix('-') {
            Some(before_sign) if before_sign.is_empty() || before_sign.ends_with(['_', '.']) => {
                numbers_after(before_sign)
            }
            // A hyphen that every name has is a separator. One that only some have is a minus sign.
            Some(before_sign) => numbers_after(prefix).or_else(|| numbers_after(before_sign)),
            None => numbers_after(prefix),
        }
    })
}

fn is_digit(letter: char) -> bool {
    letter.is_ascii_digit()
}

/// `None` unless every name is the prefix, a whole number and the suffix.
fn numbers_between(names: &[String], prefix: &str, suffix: &str) -> Option<Vec<i64>> {
    names.iter().map(|name| name.strip_prefix(prefix)?.strip_suffix(suffix)?.parse().ok()).collect()
}

/// The runs that are missing from the files' ascending numbers, as text. A repeated number is an error.
pub fn numbering_gaps(files: &[PathBuf], numbers: &[i64]) -> Result<Vec<String>> {
    let mut gaps = Vec::new();
    for index in 1..numbers.len() {
        let previous = numbers[index - 1];
        let next = numbers[index];
        match next.abs_diff(previous) {
            0 => bail!("{} and {} are both frame {next}", file_name(&files[index - 1]), file_name(&files[index])),
            1 => {}
            2 => gaps.push((previous + 1).to_string()),
            _ if previous < 0 => gaps.push(format!("{} to {}", previous + 1, next - 1)),
            _ => gaps.push(format!("{}-{}", previous + 1, next - 1)),
        }
    }
    Ok(gaps)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers_of(stems: &str) -> Option<Vec<i64>> {
        frame_numbers(&stems.split(' ').map(|stem| PathBuf::from(format!("{stem}.obj"))).collect::<Vec<_>>())
    }

    #[test]
    fn the_frame_is_the_number_that_varies() {
        for stems in [
            "head9 Head10",
            "head_0009_v2 head_0010_v2",
            "sc12.tête.0009.v003 sc12.tête.0010.v003",
            "9_take3 10_take3",
            "head-9 head-10",
            "head--0009 head--0010",
        ] {
            assert_eq!(numbers_of(stems), Some(vec![9, 10]), "{stems}");
        }
        assert_eq!(numbers_of("take2_7"), Some(vec![7]));
    }

    #[test]
    fn frames_may_be_numbered_from_below_zero() {
        for stems in ["head_-001 head_0000 head_0001", "head-1 head0 head1", "head--1 head-0 head-1", "-1 0 1"] {
            assert_eq!(numbers_of(stems), Some(vec![-1, 0, 1]), "{stems}");
        }
        assert_eq!(numbers_of("head-0 head--1"), Some(vec![0, -1]));
        assert_eq!(numbers_of("head.-1 head.-2"), Some(vec![-1, -2]));
    }

    #[test]
    fn names_that_differ_in_more_than_one_number_are_no_series() {
        for stems in ["take1_1 take2_2", "neutral smile1", "smile1 frown2", "neutral"] {
            assert_eq!(numbers_of(stems), None, "{stems}");
        }
    }

    #[test]
    fn gaps_are_listed_on_both_sides_of_zero() {
        assert_eq!(numbering_gaps(&[], &[-5, -1, 1, 5]).unwrap(), ["-4 to -2", "0", "2-4"]);
    }
}
