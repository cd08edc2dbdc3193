//! Stores changed *copies* (the physical prints of pieces), with what follows from the change. Every change of a copy
//! by the user comes through here.
//!
//! A copy is *on hand* if it is printed or finished, and *gone* if it is damaged or lost. A copy that is gone keeps its
//! last place on record, but does not occupy it. It is *revived* if it is given another state again.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use understudy_model::{PieceId, UsageError};

use super::{
    listing::Listing,
    reprints::{note_not_a_reprint, queue_reprint, queued_reprints},
    substitute::breakage,
};
use crate::project::{CopyState, PieceCopy, Project};

/// Stores whole copies, so any that exist already must have been read in the caller's transaction.
///
/// A piece that is left with no copy gets a reprint, and reviving a copy removes that reprint again.
pub fn update(project: &Project, copies: Vec<PieceCopy>) -> Result<Listing> {
    project.transaction(|| {
        let mut listing = Listing::default();
        for reprint in reprints_taken_back(project, &copies)? {
            project.delete_copy(reprint.key())?;
            listing.removed.push(reprint);
        }
        let mut revived = Vec::new();
        let mut newly_gone = Vec::new();
        for copy in &copies {
            let was_gone = put(project, copy)?.is_some_and(CopyState::is_gone);
            if was_gone && !copy.state.is_gone() {
                revived.push(copy);
            } else if !was_gone && copy.state.is_gone() {
                newly_gone.push(copy);
            }
        }
        for copy in revived {
            listing.warnings.extend(leave_slot_if_taken(project, copy)?);
        }
        for copy in newly_gone {
            queue_reprint(project, copy)?;
        }
        for copy in &copies {
            listing.copies.extend(project.copy(copy.key())?);
        }
        let with_gone_copy: BTreeSet<PieceId> =
            copies.iter().filter(|copy| copy.state.is_gone()).map(|copy| copy.piece).collect();
        for piece in with_gone_copy {
            if project.is_out_of_use(piece)? {
                listing.broken.push(breakage(project, piece)?);
            }
        }
        Ok(listing)
    })
}

/// Stores one copy, and returns the state that it had, or `None` if it is new.
fn put(project: &Project, copy: &PieceCopy) -> Result<Option<CopyState>> {
    check_state_is_possible(project, copy)?;
    let stored = project.copy(copy.key())?;
    if stored.is_none() {
        note_not_a_reprint(project, copy)?;
    }
    project.put_copy(copy)?;
    Ok(stored.map(|stored| stored.state))
}

/// Refuses to plan the printing of a piece that has no mesh.
pub fn check_state_is_possible(project: &Project, copy: &PieceCopy) -> Result<()> {
    ensure!(
        copy.state != CopyState::Planned || project.part_of(copy.piece)?.has_mesh,
        UsageError::new(format!("{} has no mesh to print from, so it cannot be planned", copy.title()))
    );
    Ok(())
}

/// Whether storing this copy would revive it.
pub fn is_revival(project: &Project, copy: &PieceCopy) -> Result<bool> {
    Ok(!copy.state.is_gone() && project.copy(copy.key())?.is_some_and(|stored| stored.state.is_gone()))
}

/// The queued reprints that storing these copies would remove. A reprint that is itself being changed stays.
pub fn reprints_taken_back(project: &Project, changed: &[PieceCopy]) -> Result<Vec<PieceCopy>> {
    let mut revived_pieces = BTreeSet::new();
    for copy in changed {
        if is_revival(project, copy)? {
            revived_pieces.insert(copy.piece);
        }
    }
    let mut reprints = Vec::new();
    for piece in revived_pieces {
        reprints.extend(queued_reprints(project, piece)?);
    }
    reprints.retain(|reprint| changed.iter().all(|copy| copy.key() != reprint.key()));
    Ok(reprints)
}

/// Takes a revived copy out of its old slot if another is in it now, and returns a warning that says so.
fn leave_slot_if_taken(project: &Project, copy: &PieceCopy) -> Result<Option<String>> {
    let Some(place) = &copy.place else { return Ok(None) };
    let in_slot = project.copies_in(&place.tray, Some(place.slot))?;
    let Some(other) = in_slot.iter().find(|other| other.key() != copy.key() && !other.state.is_gone()) else {
        return Ok(None);
    };
    project.put_copy(&PieceCopy { place: None, ..copy.clone() })?;
    Ok(Some(format!("{} needs a new place, because {} is now in {place}.", copy.title(), other.title())))
}
