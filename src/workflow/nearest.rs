//! Gives frames that have no piece the nearest one in shape, so that a shot can be shot without being planned again.
//!
//! This is what lets a take that has begun always be finished, with the pieces that it began with. The next plan of
//! those pieces chooses for such frames afresh.

use anyhow::Result;

use crate::project::{ChosenBy, Project, Shot};

/// Completes the X-sheet of a shot's current take. It does nothing if a character in the shot has no plan.
pub fn give_nearest_pieces(project: &Project, shot: &Shot) -> Result<()> {
    let frames = project.frames(shot.id)?;
    for part in project.parts_for_shot(shot)?.unwrap_or_default() {
        // A hold has the piece of the frame before.
        let mut needs_piece: Vec<bool> = frames.iter().map(|frame| frame.hold.is_none()).collect();
        for assigned in project.assignment(shot.id, part.id)? {
            needs_piece[assigned.frame.index()] = false;
        }
        let indices: Vec<usize> = (0..frames.len()).filter(|&index| needs_piece[index]).collect();
        if indices.is_empty() {
            continue;
        }
        let faces = project.performance(shot, part.character)?.coordinates.select_rows(indices.iter().copied());
        for (index, piece) in indices.into_iter().zip(project.nearest_pieces_to(part.id, &faces)?) {
            project.assign(frames[index].id, part.id, piece, ChosenBy::Nearest)?;
        }
    }
    Ok(())
}
