//! Gives copies their slots.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, bail, ensure};
use understudy_model::UsageError;
use understudy_plan::schedule::slot_order;

use super::{Listing, update};
use crate::project::{PieceCopy, Place, Project, Tray};

/// Reads `A:12`, `A/12`, `A-12`, `A 12`, `box A, slot 12`, or a box alone.
pub fn parse_place(text: &str) -> (&str, Option<u32>) {
    let strip = |text: &str, start: usize, word: &str| {
        text.get(start..start + word.len()).is_some_and(|found| found.eq_ignore_ascii_case(word))
    };
    let text = text.trim();
    let text = if strip(text, 0, "box ") { text[4..].trim() } else { text };
    let Some((tray, Ok(slot))) = text.rsplit_once([':', '/', '-', ' ']).map(|(tray, slot)| (tray.trim(), slot.parse()))
    else {
        return (text, None);
    };
    let tray = if strip(tray, tray.len().saturating_sub(5), " slot") { &tray[..tray.len() - 5] } else { tray };
    (tray.trim_end_matches([',', ':', ' ']), Some(slot))
}

/// Damaged and lost copies keep their last place on record, but do not hold it.
pub fn occupant(project: &Project, place: &Place) -> Result<Option<PieceCopy>> {
    Ok(project.copies_in(&place.tray, Some(place.slot))?.into_iter().find(|copy| !copy.state.is_gone()))
}

/// Puts copies in a slot and those after it, or in a box's first free slots.
pub fn move_copies(project: &Project, mut copies: Vec<PieceCopy>, place: &str) -> Result<Listing> {
    let (tray, first) = parse_place(place);
    let is_slot = first.is_none_or(|slot| slot > 0 && slot as usize + copies.len() <= Tray::MAX_SLOTS as usize);
    ensure!(
        !tray.is_empty() && is_slot,
        UsageError::new(format!("\"{place}\" is not a place; give a box and a slot from 1, as in A:12"))
    );
    project.write(|| {
        let is_moving =
            |other: &PieceCopy| copies.iter().any(|copy| (copy.piece, copy.number) == (other.piece, other.number));
        let staying =
            project.copies_in(tray, None)?.into_iter().filter(|other| !other.state.is_gone() && !is_moving(other));
        let taken: HashMap<u32, PieceCopy> =
            staying.filter_map(|other| Some((other.place.as_ref()?.slot, other))).collect();
        let slots = (first.unwrap_or(1)..).filter(|slot| first.is_some() || !taken.contains_key(slot));
        for (copy, slot) in copies.iter_mut().zip(slots) {
            if let Some(other) = taken.get(&slot) {
                bail!("{} is in {}; move it first, or choose another slot", other.name(), other.whereabouts());
            }
            copy.place = Some(Place { tray: tray.to_owned(), slot });
        }
        update(project, copies)
    })
}

/// `A` to `Z`, then `AA`.
fn box_name(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    if index < 26 { last.to_string() } else { format!("{}{last}", box_name(index / 26 - 1)) }
}

/// Gives a slot to every copy that has none, or with `again` to all, so that pieces which follow each
/// other on set lie together. Each part has boxes of its own.
pub fn arrange(project: &Project, [columns, rows]: [u32; 2], again: bool) -> Result<Listing> {
    project.write(|| {
        let mut mounted: HashMap<_, Vec<u32>> = HashMap::new();
        for shot in project.shots()? {
            let Some(sheet) = project.planned_sheet(&shot)? else { continue };
            for (column, part) in sheet.parts.iter().enumerate() {
                mounted
                    .entry(part.id)
                    .or_default()
                    .extend(sheet.order().map(|frame| sheet.pieces(frame)[column].number));
            }
        }
        let mut waiting: HashMap<u32, Vec<PieceCopy>> = HashMap::new();
        let mut parts = Vec::new();
        for character in project.characters()? {
            parts.extend(
                project
                    .current_generation(character.id)?
                    .into_iter()
                    .flat_map(|generation| generation.parts)
                    .filter(|part| !part.is_core()),
            );
        }
        let pieces: Vec<Vec<u32>> = parts
            .iter()
            .map(|part| Ok(project.piece_ids(part.id)?.iter().map(|piece| piece.number).collect()))
            .collect::<Result<_>>()?;
        let current: HashSet<u32> = pieces.iter().flatten().copied().collect();
        let mut taken: HashMap<Place, u32> = HashMap::new();
        for copy in project.copies()?.into_iter().filter(|copy| !copy.state.is_gone()) {
            match copy.place.clone().filter(|_| !again || !current.contains(&copy.piece.number)) {
                Some(place) => drop(taken.insert(place, copy.piece.number)),
                None => waiting.entry(copy.piece.number).or_default().push(copy),
            }
        }
        let mut used: HashSet<String> = taken.keys().map(|place| place.tray.to_uppercase()).collect();
        let mut placed = Vec::new();
        for (part, pieces) in parts.iter().zip(&pieces) {
            let is_own = |tray: &Tray| {
                taken.iter().any(|(place, piece)| place.tray == tray.name && pieces.binary_search(piece).is_ok())
            };
            let slots = |tray: &Tray| {
                (1..=tray.slots()).rev().map(|slot| Place { tray: tray.name.clone(), slot }).collect::<Vec<_>>()
            };
            let mut free: Vec<Place> = project
                .trays()?
                .iter()
                .rev()
                .filter(|tray| is_own(tray))
                .flat_map(slots)
                .filter(|place| !taken.contains_key(place))
                .collect();
            let order = slot_order(pieces, mounted.get(&part.id).map_or(&[], Vec::as_slice));
            let mut copies: Vec<PieceCopy> = order.iter().filter_map(|piece| waiting.remove(piece)).flatten().collect();
            // Spares go after the working set.
            copies.sort_by_key(|copy| copy.number > 1);
            for (left, copy) in (1..=copies.len() as u32).rev().zip(copies) {
                if free.is_empty() {
                    let rows = rows.min(left.div_ceil(columns));
                    let tray = Tray {
                        name: (0..).map(box_name).find(|name| used.insert(name.clone())).unwrap_or_default(),
                        columns,
                        rows,
                    };
                    project.put_tray(&tray)?;
                    free = slots(&tray);
                }
                placed.push(PieceCopy { place: free.pop(), ..copy });
            }
        }
        update(project, placed)
    })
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
        assert_eq!([0, 25, 26].map(box_name), ["A", "Z", "AA"]);
    }
}
