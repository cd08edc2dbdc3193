//! Parsers for the values of options, for clap's `value_parser`. Each error is a phrase that tells the user what to
//! give instead.

use std::{fmt::Display, ops::RangeInclusive, str::FromStr};

use understudy_devices::camera::CameraSpec;

use crate::workflow::limits;

/// A parser of a number in a range.
pub fn number_in(range: RangeInclusive<f32>) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| parse_in_range(text, &range, "a number")
}

/// A parser of a whole number in a range.
pub fn whole_number_in(range: RangeInclusive<usize>) -> impl Fn(&str) -> Result<usize, String> + Clone {
    move |text| parse_in_range(text, &range, "a whole number")
}

/// Reads a number of frames a second.
pub fn frame_rate(text: &str) -> Result<f64, String> {
    parse_in_range(text, &limits::FRAME_RATE, "a rate")
}

/// `description` is what the error calls the value.
fn parse_in_range<T: FromStr + PartialOrd + Display>(
    text: &str,
    range: &RangeInclusive<T>,
    description: &str,
) -> Result<T, String> {
    match text.parse() {
        Ok(value) if range.contains(&value) => Ok(value),
        _ => Err(format!("give {description} from {} to {}", range.start(), range.end())),
    }
}

/// A parser of `KEY=VALUE`. It splits at the last equals sign, because a key such as a shot's name may hold others.
pub fn key_and_value<K: FromStr<Err: ToString>, V>(
    parse_value: impl Fn(&str) -> Result<V, String> + Clone,
) -> impl Fn(&str) -> Result<(K, V), String> + Clone {
    move |text| {
        let (key, value) = text.rsplit_once('=').ok_or("it needs an = sign")?;
        let key = key.parse().map_err(|error: K::Err| error.to_string())?;
        Ok((key, parse_value(value)?))
    }
}

/// What [`or_none`] parses. It is an alias because clap would read a field of type `Option<Option<T>>` as an option
/// whose value may be left out.
pub type OrNone<T> = Option<T>;

/// A parser of a value, or of a word such as `none` that stands for having no value.
pub fn or_none<T>(
    none_word: &'static str,
    parse_value: impl Fn(&str) -> Result<T, String> + Clone,
) -> impl Fn(&str) -> Result<OrNone<T>, String> + Clone {
    move |text| {
        if text.eq_ignore_ascii_case(none_word) {
            return Ok(None);
        }
        parse_value(text).map(Some).map_err(|error| format!("{error}, or {none_word}"))
    }
}

/// Accepts any text as it is.
pub fn any_text(text: &str) -> Result<String, String> {
    Ok(text.to_owned())
}

/// Reads exactly `N` finite numbers, written as in `1,2` or `3x2`.
pub fn numbers<const N: usize>(text: &str) -> Result<[f32; N], String> {
    let parse_finite = |text: &str| text.trim().parse().ok().filter(|number: &f32| number.is_finite());
    let numbers: Option<Vec<f32>> = text.split([',', 'x', '×']).map(parse_finite).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or(format!("give {N} numbers"))
}

/// A camera. The error adds the command that lists their ports.
pub fn camera_spec(text: &str) -> Result<CameraSpec, String> {
    text.parse().map_err(|complaint| format!("{complaint} (`understudy cameras` lists them)"))
}
