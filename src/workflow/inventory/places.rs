//! Reads places as people write them, and finds free slots for copies (the physical prints of pieces).
//!
//! A *place* is a slot, numbered from 1, in a named box. The code calls a box a tray.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, bail, ensure};
use understudy_model::{UsageError, text::find_by_name};

use crate::project::{CopyKey, PieceCopy, Place, Project, Tray};

/// Reads a box with or without a slot. The name of a box that exists is read whole, even if it ends in a number, and is
/// returned in its stored spelling.
pub fn read_place(project: &Project, text: &str) -> Result<(String, Option<u32>)> {
    let trays = project.trays()?;
    let text = text.trim();
    let without_prefix = box_named_in(text).unwrap_or(text);
    if let Some(name) = stored_spelling(&trays, text).or(stored_spelling(&trays, without_prefix)) {
        return Ok((name, None));
    }
    let (name, slot) = split_place(without_prefix);
    let (name_with_prefix, _) = split_place(text);
    let stored = stored_spelling(&trays, name_with_prefix).or(stored_spelling(&trays, name));
    let is_box = stored.is_some() || !(name.is_empty() || (slot.is_none() && name.contains(':')));
    ensure!(
        is_box && !text.contains(":-") && slot.is_none_or(|slot| (1..=Tray::MAX_SLOTS).contains(&slot)),
        UsageError::new(format!(
            "\"{text}\" is not a place; give a box and a slot from 1 to {}, as in box A slot 12",
            Tray::MAX_SLOTS
        ))
    );
    Ok((stored.unwrap_or(name.to_owned()), slot))
}

/// The name of the box that has this one, in any letter case.
pub fn stored_spelling(trays: &[Tray], name: &str) -> Option<String> {
    find_by_name(trays, name, |tray| &tray.name).map(|tray| tray.name.clone())
}

/// What follows the word "box", if the text starts with that.
pub fn box_named_in(text: &str) -> Option<&str> {
    strip_prefix_ignoring_case(text, "box ").map(str::trim)
}

/// Splits `A:12`, `A/12`, `A-12`, `A 12` or `A, slot 12` into the box's name and the slot. Any other text is a name.
fn split_place(text: &str) -> (&str, Option<u32>) {
    let Some((tray, slot)) = text.rsplit_once([':', '/', '-', ' ']) else { return (text, None) };
    let Ok(slot) = slot.parse() else { return (text, None) };
    let tray = tray.trim();
    let tray = strip_suffix_ignoring_case(tray, " slot").unwrap_or(tray);
    (tray.trim_end_matches([',', ':', ' ']), Some(slot))
}

fn strip_prefix_ignoring_case<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

fn strip_suffix_ignoring_case<'a>(text: &'a str, suffix: &str) -> Option<&'a str> {
    let (rest, end) = text.split_at_checked(text.len().checked_sub(suffix.len())?)?;
    end.eq_ignore_ascii_case(suffix).then_some(rest)
}

/// Gives copies `first_slot` and the slots after it, or with none the box's first free slots. Nothing is stored.
pub fn give_slots(project: &Project, copies: &mut [PieceCopy], tray: &str, first_slot: Option<u32>) -> Result<()> {
    let occupants = occupants_by_slot(project, tray, copies)?;
    let skips_occupied = first_slot.is_none();
    let mut slots =
        (first_slot.unwrap_or(1)..=Tray::MAX_SLOTS).filter(|slot| !(skips_occupied && occupants.contains_key(slot)));
    for copy in copies {
        let Some(slot) = slots.next() else {
            bail!(UsageError::new(format!("a box has at most {} slots, and these do not fit", Tray::MAX_SLOTS)));
        };
        if let Some(occupant) = occupants.get(&slot) {
            bail!("{} is in {}; move it first, or choose another slot", occupant.title(), occupant.describe_place());
        }
        copy.place = Some(Place { tray: tray.to_owned(), slot });
    }
    Ok(())
}

/// The copies that will stay in a box, by slot. Those that are damaged, lost or among `moving` occupy none.
fn occupants_by_slot(project: &Project, tray: &str, moving: &[PieceCopy]) -> Result<HashMap<u32, PieceCopy>> {
    let moving: HashSet<CopyKey> = moving.iter().map(PieceCopy::key).collect();
    let mut occupants = HashMap::new();
    for copy in project.copies_in(tray, None)? {
        if let Some(place) = &copy.place
            && !copy.state.is_gone()
            && !moving.contains(&copy.key())
        {
            occupants.insert(place.slot, copy);
        }
    }
    Ok(occupants)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_are_read_as_people_write_them() {
        for text in ["A:12", "A/12", "A 12", "A, slot 12", "A slot 12", "A-12"] {
            assert_eq!(split_place(text), ("A", Some(12)), "{text}");
        }
        assert_eq!(split_place("Zoë's shelf"), ("Zoë's shelf", None));
    }
}
