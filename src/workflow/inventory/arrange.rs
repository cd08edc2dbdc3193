//! Gives *copies* (the physical prints of pieces, made or planned) their slots in boxes, so that pieces which follow
//! each other on set lie together.
//!
//! Each swapped part has boxes of its own. Its copies first fill the free slots of the boxes that already hold the
//! part, and then new boxes, which are named `A`, `B` and so on. The code calls a box a tray. Pieces are identified
//! here by their numbers, which are unique in the project.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use understudy_plan::schedule::slot_order;

use super::{listing::Listing, store::update};
use crate::project::{PartId, PieceCopy, Place, Project, Tray};

/// The pieces of one swapped part of a character's current plan.
struct Library {
    part: PartId,
    /// In ascending order.
    piece_numbers: Vec<u32>,
}

/// The project's copies, other than damaged and lost ones, divided by whether they need a slot.
#[derive(Default)]
struct Stock {
    /// The places of the copies that stay where they are, each with the number of the piece that is in it.
    occupied: HashMap<Place, u32>,
    /// The copies that need a slot, by the number of their piece.
    unplaced: HashMap<u32, Vec<PieceCopy>>,
}

/// Gives a slot to every copy of a current library that has none, or with `again` to all of them. Damaged and lost
/// copies get no slot. A new box has `columns` slots across, and at most `max_rows` down.
pub fn arrange(project: &Project, [columns, max_rows]: [u32; 2], again: bool) -> Result<Listing> {
    let description = if again { "arrange all the copies again" } else { "give every copy a slot" };
    project.undoable(description, || {
        let shooting_sequences = pieces_in_shooting_order(project)?;
        let libraries = current_libraries(project)?;
        let Stock { occupied, mut unplaced } = take_stock(project, &libraries, again)?;
        let mut used_names: HashSet<String> = occupied.keys().map(|place| place.tray.to_uppercase()).collect();
        let mut placed = Vec::new();
        for library in &libraries {
            let sequence = shooting_sequences.get(&library.part).map_or(&[][..], Vec::as_slice);
            let piece_order = slot_order(&library.piece_numbers, sequence);
            let mut copies: Vec<PieceCopy> =
                piece_order.iter().filter_map(|piece| unplaced.remove(piece)).flatten().collect();
            // Spares go after all of the first copies. The sort is stable, so both keep the order of their pieces.
            copies.sort_by_key(|copy| copy.number > 1);

            let mut free_places = free_places_for(project, library, &occupied)?.into_iter();
            let copy_count = copies.len();
            for (index, copy) in copies.into_iter().enumerate() {
                if free_places.as_slice().is_empty() {
                    let remaining = (copy_count - index) as u32;
                    let rows = max_rows.min(remaining.div_ceil(columns));
                    let tray = Tray { name: claim_box_name(&mut used_names), columns, rows };
                    project.put_tray(&tray)?;
                    free_places = places_in(&tray).into_iter();
                }
                placed.push(PieceCopy { place: free_places.next(), ..copy });
            }
        }
        update(project, placed)
    })
}

/// For each part, the piece that it wears at each step of every planned shot.
fn pieces_in_shooting_order(project: &Project) -> Result<HashMap<PartId, Vec<u32>>> {
    let mut sequences: HashMap<PartId, Vec<u32>> = HashMap::new();
    for shot in project.shots()? {
        let Some(sheet) = project.xsheet_if_planned(&shot)? else { continue };
        for (column, part) in sheet.parts.iter().enumerate() {
            let piece_numbers = sheet.shooting_order().map(|frame| sheet.pieces(frame)[column].number);
            sequences.entry(part.id).or_default().extend(piece_numbers);
        }
    }
    Ok(sequences)
}

fn current_libraries(project: &Project) -> Result<Vec<Library>> {
    let mut libraries = Vec::new();
    for character in project.characters()? {
        let Some(generation) = project.current_generation(character.id)? else { continue };
        for part in generation.parts.iter().filter(|part| !part.is_core()) {
            let piece_numbers = project.piece_ids(part.id)?.iter().map(|piece| piece.number).collect();
            libraries.push(Library { part: part.id, piece_numbers });
        }
    }
    Ok(libraries)
}

/// With `again`, the copies of the libraries' pieces give up their places. Other copies always keep theirs.
fn take_stock(project: &Project, libraries: &[Library], again: bool) -> Result<Stock> {
    let current_pieces: HashSet<u32> = libraries.iter().flat_map(|library| &library.piece_numbers).copied().collect();
    let mut stock = Stock::default();
    for copy in project.copies()?.into_iter().filter(|copy| !copy.state.is_gone()) {
        let piece = copy.piece.number;
        let gives_up_place = again && current_pieces.contains(&piece);
        if let Some(place) = &copy.place
            && !gives_up_place
        {
            stock.occupied.insert(place.clone(), piece);
        } else {
            stock.unplaced.entry(piece).or_default().push(copy);
        }
    }
    Ok(stock)
}

/// The free slots, in order, of the boxes that already hold some of a library's pieces.
fn free_places_for(project: &Project, library: &Library, occupied: &HashMap<Place, u32>) -> Result<Vec<Place>> {
    let is_in_library = |piece: &u32| library.piece_numbers.binary_search(piece).is_ok();
    let mut free_places = Vec::new();
    for tray in project.trays()? {
        if occupied.iter().any(|(place, piece)| place.tray == tray.name && is_in_library(piece)) {
            free_places.extend(places_in(&tray).into_iter().filter(|place| !occupied.contains_key(place)));
        }
    }
    Ok(free_places)
}

fn places_in(tray: &Tray) -> Vec<Place> {
    (1..=tray.slot_count()).map(|slot| Place { tray: tray.name.clone(), slot }).collect()
}

/// Returns the first box name that is not in `used_names`, and adds it to them.
fn claim_box_name(used_names: &mut HashSet<String>) -> String {
    let mut index = 0;
    while !used_names.insert(box_name(index)) {
        index += 1;
    }
    box_name(index)
}

/// Names boxes as a spreadsheet names its columns: `A` to `Z`, then `AA`.
fn box_name(index: usize) -> String {
    const LETTER_COUNT: usize = 26;
    let last_letter = char::from(b'A' + (index % LETTER_COUNT) as u8);
    if index < LETTER_COUNT {
        last_letter.to_string()
    } else {
        format!("{}{last_letter}", box_name(index / LETTER_COUNT - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn boxes_are_named_like_spreadsheet_columns() {
        assert_eq!([0, 25, 26].map(box_name), ["A", "Z", "AA"]);
    }
}
