//! Moves, annotates, adds and removes *copies*, which are the physical prints of pieces. Each call is one edit.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use understudy_model::{PieceId, UsageError, text::count_noun};

use super::{
    listing::Listing,
    places::{give_slots, read_place},
    reprints::next_copy,
    selection::{Purpose, Scope, Selected, Selection},
    store::update,
};
use crate::project::{CopyState, PieceCopy, Project};

/// Puts copies in the given slot and those after it, all of which must be free. If `place` is a box alone, they go
/// into its first free slots.
pub fn move_copies(project: &Project, selection: &Selection, place: &str) -> Result<Listing> {
    project.transaction(|| {
        let (tray, first_slot) = read_place(project, place)?;
        let selected = selection.resolve(project, Purpose::Other)?;
        let mut copies = without_gone_ones(&selected);
        give_slots(project, &mut copies, &tray, first_slot)?;
        let slot = first_slot.map_or(String::new(), |slot| format!(", slot {slot}"));
        let description = format!("move {} to box {tray}{slot}", selection.describe(&selected, &copies));
        project.undoable(&description, || update(project, copies))
    })
}

/// Replaces the notes of copies.
pub fn note(project: &Project, selection: &Selection, text: &str) -> Result<Listing> {
    project.transaction(|| {
        let selected = selection.resolve(project, Purpose::Other)?;
        let mut copies = without_gone_ones(&selected);
        for copy in &mut copies {
            copy.notes = text.to_owned();
        }
        let verb = if text.is_empty() { "clear the note" } else { "write a note" };
        let description = format!("{verb} on {}", selection.describe(&selected, &copies));
        project.undoable(&description, || update(project, copies))
    })
}

/// A box or `all` does not stand for the damaged and lost copies that were once in it.
fn without_gone_ones(selected: &[Selected]) -> Vec<PieceCopy> {
    let is_meant = |entry: &&Selected| entry.scope != Scope::Everything || !entry.copy.state.is_gone();
    selected.iter().filter(is_meant).map(|entry| entry.copy.clone()).collect()
}

/// Adds a spare of each selected piece, or two if it is named twice. The spare is planned, unless the piece has no mesh
/// to print from: then it is one that exists already, and is finished.
pub fn add_copies(project: &Project, selection: &Selection) -> Result<Listing> {
    project.transaction(|| {
        let mut pieces = Vec::new();
        for selected in selection.resolve_each(project, Purpose::Other)? {
            let mut seen = HashSet::new();
            pieces.extend(selected.iter().map(|entry| entry.copy.piece).filter(|&piece| seen.insert(piece)));
        }
        let description = match pieces[..] {
            [piece] => format!("add a spare of {}", project.piece_title(piece)?),
            _ => format!("add {}", count_noun(pieces.len(), "spare")),
        };
        project.undoable(&description, || {
            let mut copies = Vec::new();
            for &piece in &pieces {
                let spare = PieceCopy { state: state_of_new_copy(project, piece)?, ..next_copy(project, piece)? };
                copies.extend(update(project, vec![spare])?.copies);
            }
            Ok(Listing { copies, ..Listing::default() })
        })
    })
}

pub fn state_of_new_copy(project: &Project, piece: PieceId) -> Result<CopyState> {
    Ok(if project.part_of(piece)?.has_mesh { CopyState::Planned } else { CopyState::Finished })
}

/// Removes planned copies, such as a spare or a reprint that is not wanted. Every piece keeps at least one copy.
///
/// Of many that are selected together, those that cannot be removed are passed over, unless that is all of them.
pub fn remove_copies(project: &Project, selection: &Selection) -> Result<Listing> {
    project.transaction(|| {
        let selected = selection.resolve(project, Purpose::Remove)?;
        let mut removed: Vec<PieceCopy> = Vec::new();
        // From the last, so that the copy which a piece keeps is its first.
        for Selected { copy, scope } in selected.iter().rev() {
            match check_can_remove(project, copy, &removed) {
                Ok(()) => removed.push(copy.clone()),
                Err(error) if *scope == Scope::Alone || !error.is::<UsageError>() => return Err(error),
                Err(_) => {}
            }
        }
        ensure!(!removed.is_empty(), UsageError::new("none of these is a planned spare or reprint"));
        removed.reverse();
        let description = format!("remove {}", selection.describe(&selected, &removed));
        project.undoable(&description, || removed.iter().try_for_each(|copy| project.delete_copy(copy.key())))?;
        Ok(Listing { removed, ..Listing::default() })
    })
}

fn check_can_remove(project: &Project, copy: &PieceCopy, removed: &[PieceCopy]) -> Result<()> {
    let title = copy.title();
    ensure!(
        copy.state == CopyState::Planned,
        UsageError::new(format!("{title} is {}, and only a planned copy can be removed", copy.state))
    );
    let removed_count = removed.iter().filter(|other| other.piece == copy.piece).count();
    ensure!(
        project.copies_of(copy.piece)?.len() > removed_count + 1,
        UsageError::new(format!("{title} is its piece's only copy; only a spare or a reprint can be removed"))
    );
    Ok(())
}
