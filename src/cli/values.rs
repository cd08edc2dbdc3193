//! Parsers for options' values.

use std::{ops::RangeInclusive, str::FromStr};

use crate::workflow::limits;

pub fn within(range: RangeInclusive<f32>) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or(format!("give a number from {} to {}", range.start(), range.end()))
    }
}

pub fn whole(range: RangeInclusive<usize>) -> impl Fn(&str) -> Result<usize, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or(format!("give a whole number from {} to {}", range.start(), range.end()))
    }
}

pub fn rate(text: &str) -> Result<f64, String> {
    let range = limits::FRAME_RATE;
    let rate = text.parse().ok().filter(|rate| range.contains(rate));
    rate.ok_or(format!("give a rate from {} to {}", range.start(), range.end()))
}

/// `KEY=VALUE`, split at the last sign.
pub fn pair<K: FromStr<Err: ToString>, V>(
    value: impl Fn(&str) -> Result<V, String> + Clone,
) -> impl Fn(&str) -> Result<(K, V), String> + Clone {
    move |text| {
        let (key, rest) = text.rsplit_once('=').ok_or("it needs an = sign")?;
        Ok((key.parse().map_err(|error: K::Err| error.to_string())?, value(rest)?))
    }
}

/// A value, or a word that stands for having none. It has a name of its own so that clap does not make it optional.
pub type Unless<T> = Option<T>;

pub fn unless<T>(
    word: &'static str,
    value: impl Fn(&str) -> Result<T, String> + Clone,
) -> impl Fn(&str) -> Result<Unless<T>, String> + Clone {
    move |text| match text.eq_ignore_ascii_case(word) {
        true => Ok(None),
        false => value(text).map(Some).map_err(|complaint| format!("{complaint}, or {word}")),
    }
}

pub fn word(text: &str) -> Result<String, String> {
    Ok(text.to_owned())
}

/// `N` numbers between commas, or between the x's of a size.
pub fn numbers<const N: usize>(text: &str) -> Result<[f32; N], String> {
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f32| number.is_finite());
    let numbers: Option<Vec<f32>> = text.split([',', 'x', '×']).map(number).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or(format!("give {N} numbers"))
}
