//! Writes a [`Proposal`]'s holds and pieces into the X-sheets. It makes no choices of its own.
//!
//! A *row* is the index of a frame among all of the character's shots, end to end. A *label* is the index of a piece in
//! its part's library. A *hold* is a frame that shows the photograph, and so the pieces, of the frame before.

use std::ops::Range;

use anyhow::Result;
use understudy_model::{Frame, PieceId};

use super::{proposal::Proposal, study::Study};
use crate::{
    project::{ChosenBy, Part, Project, Shot},
    workflow::sheet::{ShownPieces, put_on},
};

impl Study {
    /// Puts the shots on twos or threes if the request asked for that, and ends the holds that are pinned to other
    /// pieces. Every frame keeps its picture.
    pub(super) fn store_holds(&self, project: &Project, proposal: &Proposal) -> Result<()> {
        for (shot, rows) in self.shots.iter().zip(&self.film.shots) {
            let shot = project.shot(shot.id)?;
            project.keeping_pictures(shot.id, || {
                if self.shots_changing_cadence.contains(&shot.id) {
                    put_on(project, &shot, self.recipe.solver.hold, None)?;
                }
                self.release_holds(project, proposal, &shot, rows)
            })?;
        }
        Ok(())
    }

    fn release_holds(&self, project: &Project, proposal: &Proposal, shot: &Shot, rows: &Range<usize>) -> Result<()> {
        for row in rows.clone().filter(|&row| self.sheet[row].is_hold && !proposal.is_hold[row]) {
            let shown = ShownPieces::of(project, shot, Frame::from_index(row - rows.start))?;
            shown.release(project, self.sheet[row].id)?;
        }
        Ok(())
    }

    /// Stores each frame's piece for one part. The proposal's labels are indices into `piece_ids`.
    pub(super) fn store_assignment(
        &self,
        project: &Project,
        proposal: &Proposal,
        part: &Part,
        piece_ids: &[PieceId],
    ) -> Result<()> {
        for (shot, rows) in self.shots.iter().zip(&self.film.shots) {
            // The shot is read again, because frames may have been photographed since the study began.
            let shot = project.shot(shot.id)?;
            let is_shot = project.captured_frames(&shot)?;
            let take_generation = project.generation_for_shot(&shot, self.character_row.id)?;
            let take_uses_generation = take_generation.is_some_and(|used| used.id == part.generation);
            let stored = project.stored_assignment(shot.id, part.id, rows.len())?;
            for (index, row) in rows.clone().enumerate() {
                let keeps_stored = take_uses_generation && is_shot[index] && stored[index].is_some();
                let Some((label, chosen_by)) = choice_to_store(proposal, part.position, row) else { continue };
                let piece = piece_ids[label as usize];
                if !keeps_stored && stored[index].is_none_or(|old| old.piece != piece || old.chosen_by != chosen_by) {
                    project.assign(self.sheet[row].id, part.id, piece, chosen_by)?;
                }
            }
        }
        Ok(())
    }
}

/// A hold needs no piece of its own. One that the user chose is kept for when the frame is no longer a hold.
fn choice_to_store(proposal: &Proposal, part: usize, row: usize) -> Option<(u32, ChosenBy)> {
    if proposal.is_hold[row] {
        return proposal.pins[part][row].map(|label| (label, ChosenBy::User));
    }
    let chosen_by = if proposal.is_pinned(part, row) { ChosenBy::User } else { ChosenBy::Plan };
    Some((proposal.solutions[part].labels[row], chosen_by))
}
