//! Remembers which copies went on which printer plate in the latest export, so that a user can later name a whole
//! plate, for example to mark it as printed.

use anyhow::{Result, bail};
use understudy_model::{UsageError, text::count_noun};

use crate::{export::Plate, project::Project};

/// The name of the project setting that holds the plates.
const PLATES_SETTING: &str = "plates";

/// The plates of the latest export of plates. It is empty if there has been none.
pub fn latest_plates(project: &Project) -> Result<Vec<Plate>> {
    project.setting(PLATES_SETTING)
}

/// Replaces the record with the plates that have just been exported.
pub fn record_plates(project: &Project, plates: &[Plate]) -> Result<()> {
    project.set_setting(PLATES_SETTING, &plates)
}

/// The plate that a word names. It is `None` if the word is not of the form of a plate's name, and an error if it is
/// but the latest export has no such plate.
pub fn plate_named(project: &Project, word: &str) -> Result<Option<Plate>> {
    let plates = latest_plates(project)?;
    let Some(number) = plate_number(word) else { return Ok(None) };
    let plate_count = plates.len();
    let Some(plate) = plates.into_iter().find(|plate| plate_number(&plate.name) == Some(number)) else {
        bail!(UsageError::new(format!(
            "there is no {word}; the latest export has {}",
            count_noun(plate_count, "plate")
        )));
    };
    Ok(Some(plate))
}

/// Reads the number in a name such as `plate-01`, `Plate 1` or `plate-01.3mf`.
fn plate_number(name: &str) -> Option<u32> {
    let name = name.to_lowercase();
    let digits = name.strip_prefix("plate")?.trim_start_matches(['-', ' ']).trim_end_matches(".3mf");
    digits.parse().ok()
}
