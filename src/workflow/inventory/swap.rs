//! Puts *copies* (the physical prints of pieces) in slots that may be full, as dragging them there does.

use anyhow::{Result, ensure};
use understudy_model::{UsageError, text::count_noun};

use super::{
    listing::Listing,
    selection::{Purpose, Selection},
    store::update,
};
use crate::project::{PieceCopy, Place, Project, Tray};

/// Puts copies in `first_place` and the slots after it, as one edit. The copies that were in those slots take the ones
/// that are left empty, so a single copy swaps with another. One for which no slot is left empty has no place, and a
/// warning says so.
pub fn swap_into(project: &Project, selection: &Selection, first_place: &Place) -> Result<Listing> {
    project.transaction(|| {
        let selected = selection.resolve(project, Purpose::Other)?;
        let mut moved: Vec<PieceCopy> = selected.into_iter().map(|entry| entry.copy).collect();
        moved.retain(|copy| !copy.state.is_gone());
        ensure!(!moved.is_empty(), UsageError::new("a copy that is damaged or lost takes no slot"));
        let slots = first_place.slot..first_place.slot.saturating_add(moved.len() as u32);
        ensure!(
            slots.start >= 1 && slots.end - 1 <= Tray::MAX_SLOTS,
            UsageError::new(format!("a box has at most {} slots, and these do not fit", Tray::MAX_SLOTS))
        );
        let targets: Vec<Place> = slots.map(|slot| Place { slot, ..first_place.clone() }).collect();
        if moved.iter().zip(&targets).all(|(copy, target)| copy.place.as_ref() == Some(target)) {
            return Ok(Listing::default());
        }

        let mut displaced = occupants(project, &targets, &moved)?;
        let description = describe(&moved, &displaced, first_place);
        let mut emptied = moved.iter().filter_map(|copy| copy.place.clone()).filter(|place| !targets.contains(place));
        let mut warnings = Vec::new();
        for copy in &mut displaced {
            copy.place = emptied.next();
            if copy.place.is_none() {
                warnings.push(format!("{} gave up its slot, and needs a new one.", copy.title()));
            }
        }
        for (copy, target) in moved.iter_mut().zip(targets) {
            copy.place = Some(target);
        }
        let mut listing = project.undoable(&description, || update(project, [moved, displaced].concat()))?;
        listing.warnings.extend(warnings);
        Ok(listing)
    })
}

/// The copies in these places, other than those that are damaged, lost or among `moved`.
fn occupants(project: &Project, places: &[Place], moved: &[PieceCopy]) -> Result<Vec<PieceCopy>> {
    let mut copies = Vec::new();
    for place in places {
        copies.extend(project.copies_in(&place.tray, Some(place.slot))?);
    }
    copies.retain(|copy| !copy.state.is_gone() && moved.iter().all(|other| other.key() != copy.key()));
    Ok(copies)
}

fn describe(moved: &[PieceCopy], displaced: &[PieceCopy], first_place: &Place) -> String {
    match (moved, displaced) {
        ([copy], [other]) => format!("swap {} with {}", copy.title(), other.title()),
        ([copy], _) => format!("move {} to {first_place}", copy.title()),
        _ => format!("move {} to {first_place}", count_noun(moved.len(), "copy")),
    }
}
