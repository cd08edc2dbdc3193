//! Sets the state of *copies*, which are the physical prints of pieces.
//!
//! A copy that is named alone takes any state. Marking many at once, such as a plate, a box or all, revives nothing
//! that is damaged or lost, and sets back nothing that is finished.

use anyhow::Result;
use understudy_model::text::comma_list;

use super::{
    listing::Listing,
    selection::{Purpose, Scope, Selected, Selection, life_stage},
    store::update,
};
use crate::project::{CopyState, PieceCopy, Project};

/// Sets the state of copies, and their print batch if one is given. A plate's name is the batch of the copies on it
/// that were waiting to be printed and have none.
pub fn mark(
    project: &Project,
    selection: impl Into<Selection>,
    state: CopyState,
    batch: Option<&str>,
) -> Result<Listing> {
    let selection = selection.into();
    project.transaction(|| {
        let selected = selection.resolve(project, Purpose::Mark(state))?;
        let mut marked = Vec::new();
        let mut left_alone = Vec::new();
        for entry in &selected {
            if takes_state(project, entry, state)? {
                marked.push(with_state(entry, state, batch));
            } else if entry.copy.state != state {
                left_alone.push(format!("{} is {}", entry.copy.title(), entry.copy.state));
            }
        }
        let description = format!("mark {} {state}", selection.describe(&selected, &marked));
        let mut listing = project.undoable(&description, || update(project, marked))?;
        if !left_alone.is_empty() {
            let copies = comma_list(left_alone);
            listing.warnings.push(format!("Not changed, unless you mark them one by one: {copies}."));
        }
        Ok(listing)
    })
}

fn takes_state(project: &Project, Selected { copy, scope }: &Selected, state: CopyState) -> Result<bool> {
    if *scope == Scope::Alone {
        return Ok(true);
    }
    let is_set_back = copy.state == CopyState::Finished && life_stage(state) < life_stage(copy.state);
    if copy.state.is_gone() || is_set_back {
        return Ok(false);
    }
    if state == CopyState::Planned && !project.part_of(copy.piece)?.has_mesh {
        return Ok(false);
    }
    if *scope != Scope::Everything {
        return Ok(true);
    }
    // A reprint has its slot before it is made, so it is not lost with its box.
    let is_unmade_reprint = state.is_gone() && project.is_out_of_use(copy.piece)?;
    Ok(copy.state != state && !is_unmade_reprint)
}

fn with_state(Selected { copy, scope }: &Selected, state: CopyState, batch: Option<&str>) -> PieceCopy {
    let is_newly_printed = copy.state == CopyState::Planned && state.is_on_hand();
    let usual_batch = match scope {
        Scope::Plate(plate) if is_newly_printed && copy.batch.is_empty() => plate,
        _ => &copy.batch,
    };
    PieceCopy { state, batch: batch.unwrap_or(usual_batch).to_owned(), ..copy.clone() }
}
