//! Queues a reprint of a piece that has no copy left, and finds that reprint again if the breakage is taken back.
//!
//! A reprint and a spare that the user asked for are both planned copies, so the project remembers which are reprints.

use std::collections::BTreeSet;

use anyhow::Result;
use understudy_model::PieceId;

use crate::project::{CopyState, PieceCopy, Project};

/// The name of the project setting that holds the label codes of the copies that were queued as reprints. A code stays
/// when its copy is removed, because undoing that brings the copy back.
const REPRINTS_SETTING: &str = "reprints";

/// A planned copy of a piece, numbered after its existing ones.
pub fn next_copy(project: &Project, piece: PieceId) -> Result<PieceCopy> {
    let highest_number = project.copies_of(piece)?.iter().map(|copy| copy.number).fold(0, u32::max);
    Ok(PieceCopy::planned(piece, highest_number.saturating_add(1)))
}

/// Plans a copy to replace one that is damaged or lost, in the same slot if that is free. Nothing is planned if the
/// piece has another copy that is on hand or planned, or has no mesh to print from.
pub fn queue_reprint(project: &Project, gone: &PieceCopy) -> Result<()> {
    let is_all_gone = |copies: Vec<PieceCopy>| copies.iter().all(|copy| copy.state.is_gone());
    if !is_all_gone(project.copies_of(gone.piece)?) || !project.part_of(gone.piece)?.has_mesh {
        return Ok(());
    }
    let mut reprint = next_copy(project, gone.piece)?;
    if let Some(place) = &gone.place
        && is_all_gone(project.copies_in(&place.tray, Some(place.slot))?)
    {
        reprint.place = Some(place.clone());
    }
    project.put_copy(&reprint)?;
    let mut codes = reprint_codes(project)?;
    codes.insert(reprint.label_code());
    project.set_setting(REPRINTS_SETTING, &codes)
}

/// Notes that a new copy is the user's own, even if a reprint has had its number before.
pub fn note_not_a_reprint(project: &Project, copy: &PieceCopy) -> Result<()> {
    let mut codes = reprint_codes(project)?;
    if codes.remove(&copy.label_code()) {
        project.set_setting(REPRINTS_SETTING, &codes)?;
    }
    Ok(())
}

/// The piece's reprints that are still waiting to be printed.
pub fn queued_reprints(project: &Project, piece: PieceId) -> Result<Vec<PieceCopy>> {
    let codes = reprint_codes(project)?;
    let mut copies = project.copies_of(piece)?;
    copies.retain(|copy| copy.state == CopyState::Planned && codes.contains(&copy.label_code()));
    Ok(copies)
}

fn reprint_codes(project: &Project) -> Result<BTreeSet<String>> {
    project.setting(REPRINTS_SETTING)
}
