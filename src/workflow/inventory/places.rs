//! Reads places as people write them, and moves copies (the physical prints of pieces) there.
//!
//! A *place* is a slot, numbered from 1, in a named box. The code calls a box a tray.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};
use understudy_model::UsageError;

use super::{changes::update, listing::Listing};
use crate::project::{PieceCopy, Place, Project, Tray};

/// Reads `A:12`, `A/12`, `A-12`, `A 12`, `box A, slot 12`, or a box alone. Returns the box's name and the slot.
pub fn parse_place(text: &str) -> (&str, Option<u32>) {
    let text = text.trim();
    let text = strip_prefix_ignoring_case(text, "box ").unwrap_or(text).trim();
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

/// Puts copies in the given slot and those after it, all of which must be free. If `place` is a box alone, they go
/// into its first free slots.
pub fn move_copies(project: &Project, mut copies: Vec<PieceCopy>, place: &str) -> Result<Listing> {
    let (tray, first_slot) = parse_place(place);
    let slots_exist =
        first_slot.is_none_or(|slot| slot > 0 && slot as usize + copies.len() <= Tray::MAX_SLOTS as usize);
    ensure!(
        !tray.is_empty() && slots_exist,
        UsageError::new(format!("\"{place}\" is not a place; give a box and a slot from 1, as in A:12"))
    );
    project.transaction(|| {
        let occupants = occupants_by_slot(project, tray, &copies)?;
        let skips_occupied = first_slot.is_none();
        let slots = (first_slot.unwrap_or(1)..).filter(|slot| !(skips_occupied && occupants.contains_key(slot)));
        for (copy, slot) in copies.iter_mut().zip(slots) {
            if let Some(occupant) = occupants.get(&slot) {
                bail!("{} is in {}; move it first, or choose another slot", occupant.name(), occupant.describe_place());
            }
            copy.place = Some(Place { tray: tray.to_owned(), slot });
        }
        update(project, copies)
    })
}

/// The copies that will stay in a box, by slot. Those that are damaged, lost or among `moving` occupy none.
fn occupants_by_slot(project: &Project, tray: &str, moving: &[PieceCopy]) -> Result<HashMap<u32, PieceCopy>> {
    let mut occupants = HashMap::new();
    for copy in project.copies_in(tray, None)? {
        let is_moving = moving.iter().any(|other| other.piece == copy.piece && other.number == copy.number);
        if let Some(place) = &copy.place
            && !copy.state.is_gone()
            && !is_moving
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
        for text in ["A:12", "A/12", " A 12", "box A, slot 12", "Box A slot 12", "A-12"] {
            assert_eq!(parse_place(text), ("A", Some(12)), "{text}");
        }
        assert_eq!(parse_place("Zoë's shelf"), ("Zoë's shelf", None));
    }
}
