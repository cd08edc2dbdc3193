//! Compares the values of a camera's settings by what they mean, since each maker spells them differently.
//!
//! A quarter of a second is `1/4`, `0.25` or `0.2500s`, and an aperture is `8` or `f/8`.

use super::records::CameraSetting;

/// The settings whose values are amounts. The values of any other are names.
const NUMERIC_SETTINGS: [&str; 3] = ["iso", "shutter", "aperture"];
/// Two amounts are the same if they differ by no more than this share. Cameras round them (1/640 s is `0.0015s`), and
/// their finest step, a third of a stop of aperture, is 12%.
const ROUNDING_TOLERANCE: f32 = 0.05;

impl CameraSetting {
    /// The camera's own spelling of a value: the choice that means the same, or the present value if that does.
    pub fn spelling_of(&self, wanted: &str) -> Option<&str> {
        let offered = || std::iter::once(&self.value).chain(&self.choices).map(String::as_str);
        if let Some(same_text) = offered().find(|value| value.eq_ignore_ascii_case(wanted.trim())) {
            return Some(same_text);
        }
        if !NUMERIC_SETTINGS.contains(&self.name.as_str()) {
            return None;
        }
        let wanted_amount = parse_amount(wanted)?;
        let difference =
            |value: &str| parse_amount(value).map_or(f32::MAX, |amount| (amount / wanted_amount - 1.0).abs());
        let nearest = offered().min_by(|a, b| difference(a).total_cmp(&difference(b)))?;
        (difference(nearest) <= ROUNDING_TOLERANCE).then_some(nearest)
    }

    /// Whether the present value means the same as `wanted`.
    pub fn is_at(&self, wanted: &str) -> bool {
        self.spelling_of(wanted) == Some(&self.value)
    }
}

/// Reads a positive amount in any of the spellings `1/125`, `0.5`, `2.0000s`, `30"`, `f/8`, `F5,6` and `ISO 200`.
pub fn parse_amount(text: &str) -> Option<f32> {
    let text = text.trim().to_lowercase().replace(',', ".");
    let text = ["f/", "f", "iso"].iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(&text);
    let number = |text: &str| text.trim().trim_end_matches(['s', '"']).trim().parse::<f32>().ok();
    let amount = match text.split_once('/') {
        Some((numerator, denominator)) => number(numerator)? / number(denominator)?,
        None => number(text)?,
    };
    (amount.is_finite() && amount > 0.0).then_some(amount)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn setting(name: &str, choices: &[&str]) -> CameraSetting {
        let choices: Vec<String> = choices.iter().map(|&choice| choice.to_owned()).collect();
        CameraSetting { name: name.to_owned(), value: choices[0].clone(), choices }
    }

    #[test]
    fn values_match_by_meaning() {
        let shutter = setting("shutter", &["0.0015s", "0.2000s", "0.2500s", "30.0000s", "Bulb"]);
        for (wanted, spelling) in [("1/4", "0.2500s"), ("0.25", "0.2500s"), ("30\"", "30.0000s"), ("bulb", "Bulb")] {
            assert_eq!(shutter.spelling_of(wanted), Some(spelling));
        }
        assert!(shutter.is_at("1/640"));
        for absent in ["1/3", "1/0", "0", "-0.25", "nan", ""] {
            assert_eq!(shutter.spelling_of(absent), None, "{absent}");
        }
        let aperture = setting("aperture", &["f/3.2", "f/3.3", "f/8"]);
        assert_eq!(aperture.spelling_of("8"), Some("f/8"));
        assert_eq!(aperture.spelling_of("F3,3"), Some("f/3.3"));
        assert!(!aperture.is_at("3.3"));
        assert_eq!(setting("white-balance", &["5500"]).spelling_of("5600"), None);
    }
}
