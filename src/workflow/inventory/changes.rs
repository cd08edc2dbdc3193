//! Stores changes to copies, which are the physical prints of pieces, and plans further copies.
//!
//! A copy is *on hand* if it is printed or finished, and *gone* if it is damaged or lost. When all of a piece's copies
//! are gone, a new one is planned, so that the piece turns up among those to be printed.

use anyhow::Result;
use understudy_model::PieceId;

use super::{
    listing::Listing,
    substitute::{Breakage, breakage},
};
use crate::project::{CopyState, PieceCopy, Place, Project};

/// Sets the state of copies, and their print batch if one is given.
pub fn mark(project: &Project, mut copies: Vec<PieceCopy>, state: CopyState, batch: Option<&str>) -> Result<Listing> {
    for copy in &mut copies {
        copy.state = state;
        if let Some(batch) = batch {
            copy.batch = batch.to_owned();
        }
    }
    update(project, copies)
}

/// Stores changed copies. The listing names each piece that a copy's loss has left with none on hand.
pub fn update(project: &Project, copies: Vec<PieceCopy>) -> Result<Listing> {
    project.transaction(|| {
        for copy in &copies {
            project.put_copy(copy)?;
        }
        let mut broken: Vec<Breakage> = Vec::new();
        for gone in copies.iter().filter(|copy| copy.state.is_gone()) {
            let piece_copies = project.copies_of(gone.piece)?;
            if piece_copies.iter().all(|copy| copy.state.is_gone()) {
                plan_reprint(project, gone, &piece_copies)?;
            }
            let has_copy_on_hand = piece_copies.iter().any(|copy| copy.state.is_on_hand());
            let is_listed = broken.iter().any(|listed| listed.piece == gone.piece);
            if !has_copy_on_hand && !is_listed {
                broken.push(breakage(project, gone.piece)?);
            }
        }
        Ok(Listing { copies, broken, warnings: Vec::new() })
    })
}

/// Plans a copy to replace one that is gone, in the same slot if that is free. `piece_copies` are all of the piece's.
fn plan_reprint(project: &Project, gone: &PieceCopy, piece_copies: &[PieceCopy]) -> Result<()> {
    let mut reprint = next_copy(gone.piece, piece_copies);
    if let Some(place) = &gone.place
        && is_free(project, place)?
    {
        reprint.place = Some(place.clone());
    }
    project.put_copy(&reprint)
}

/// Whether a slot can take a copy. Copies that are gone keep their last place on record, but do not occupy it.
fn is_free(project: &Project, place: &Place) -> Result<bool> {
    Ok(project.copies_in(&place.tray, Some(place.slot))?.iter().all(|copy| copy.state.is_gone()))
}

/// Plans one more copy of each piece.
pub fn add_copies(project: &Project, pieces: &[PieceId]) -> Result<Listing> {
    project.transaction(|| {
        let mut copies = Vec::new();
        for &piece in pieces {
            let copy = next_copy(piece, &project.copies_of(piece)?);
            project.put_copy(&copy)?;
            copies.push(copy);
        }
        Ok(Listing { copies, ..Listing::default() })
    })
}

/// A planned copy of a piece, numbered after its existing ones.
fn next_copy(piece: PieceId, existing: &[PieceCopy]) -> PieceCopy {
    let highest_number = existing.iter().map(|copy| copy.number).fold(0, u32::max);
    PieceCopy::planned(piece, highest_number.saturating_add(1))
}
