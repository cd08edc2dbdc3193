//! Stores the piece that a solved [`Study`] gives to each frame, and keeps the user's own choices.
//!
//! A *row* is the index of a frame among all of the character's shots, end to end. A *label* is the index of a piece in
//! its part's library. A *hold* is a frame that shows the photograph, and so the pieces, of the frame before.

use anyhow::Result;
use understudy_model::{Frame, PieceId, numeric::Matrix};

use super::study::Study;
use crate::{
    project::{ChosenBy, FrameId, Part, Project},
    workflow::sheet::ShownPieces,
};

/// The frames to which the user has pinned pieces of one part, as they were before a fresh plan.
pub struct EarlierPins {
    part_name: String,
    rows: Vec<usize>,
    frames: Vec<FrameId>,
    /// The coordinates of each frame's piece.
    faces: Matrix,
}

impl EarlierPins {
    pub fn count(&self) -> usize {
        self.rows.len()
    }
}

impl Study {
    /// Stores each frame's piece for one part. `labels` has an index into `piece_ids` for each frame of the film.
    pub(super) fn store_assignment(
        &self,
        project: &Project,
        part: &Part,
        labels: &[u32],
        piece_ids: &[PieceId],
    ) -> Result<()> {
        let pinned = &self.parts[part.position].pinned;
        for (shot, rows) in self.shots.iter().zip(&self.film.shots) {
            // The shot is read again, because frames may have been photographed since the study began.
            let shot = project.shot(shot.id)?;
            let frames = project.frames(shot.id)?;
            let is_shot = project.captured_frames(&shot)?;
            let take_generation = project.generation_for_shot(&shot, self.character_row.id)?;
            let take_uses_generation = take_generation.is_some_and(|used| used.id == part.generation);
            let stored = project.stored_assignment(shot.id, part.id, rows.len())?;
            let mut pose_label = None;
            let mut is_pose_pinned_anew = false;
            for ((index, row), frame) in rows.clone().enumerate().zip(&frames) {
                let keeps_stored = take_uses_generation && is_shot[index] && stored[index].is_some();
                let leaves_pose =
                    frame.hold.is_some() && (pinned[row] || is_pose_pinned_anew) && pose_label != Some(labels[row]);
                if frame.hold.is_some() && !leaves_pose {
                    continue;
                }
                pose_label = Some(labels[row]);
                is_pose_pinned_anew = leaves_pose && pinned[row];
                if keeps_stored {
                    continue;
                }
                if leaves_pose {
                    let shown = ShownPieces::of(project, &shot, Frame::from_index(index))?;
                    project.keeping_pictures(shot.id, || shown.release(project, frame.id))?;
                }
                let piece = piece_ids[labels[row] as usize];
                let chosen_by = if pinned[row] { ChosenBy::User } else { ChosenBy::Plan };
                if stored[index].is_none_or(|old| old.piece != piece || old.chosen_by != chosen_by) {
                    project.assign(frame.id, part.id, piece, chosen_by)?;
                }
            }
        }
        Ok(())
    }

    /// The pins of the generation that a fresh study is about to replace. A resumed study has loaded its own.
    pub(super) fn earlier_pins(&self, project: &Project) -> Result<Vec<EarlierPins>> {
        let replaced = project.current_generation(self.character_row.id)?.filter(|_| self.generation.is_none());
        let rank = self.film.coordinates.columns();
        let mut all_pins = Vec::new();
        for part in replaced.map(|generation| generation.parts).unwrap_or_default() {
            let library = project.piece_ids(part.id)?;
            let coordinates = project.piece_coordinates(part.id, Some(rank))?;
            let mut pins = EarlierPins {
                part_name: part.name,
                rows: Vec::new(),
                frames: Vec::new(),
                faces: Matrix::zeros(0, rank),
            };
            for (shot, rows) in self.shots.iter().zip(&self.film.shots) {
                let stored = project.stored_assignment(shot.id, part.id, rows.len())?;
                for assigned in stored.into_iter().flatten().filter(|assigned| assigned.is_pinned()) {
                    let Ok(label) = library.binary_search(&assigned.piece) else { continue };
                    pins.rows.push(rows.start + assigned.frame.index());
                    pins.frames.push(project.frame_id(shot.id, assigned.frame)?);
                    pins.faces.push_row(&coordinates[label]);
                }
            }
            all_pins.push(pins);
        }
        Ok(all_pins)
    }

    /// Pins each frame that had a piece pinned in a part of this name to the part's nearest piece to that one. Returns
    /// how many there were.
    pub(super) fn carry_pins_over(&self, project: &Project, part: &Part, earlier: &[EarlierPins]) -> Result<usize> {
        let Some(pins) = earlier.iter().find(|pins| pins.part_name == part.name) else { return Ok(0) };
        let pinned_anew = &self.parts[part.position].pinned;
        let nearest = project.nearest_pieces_to(part.id, &pins.faces)?;
        for ((&row, &frame), piece) in pins.rows.iter().zip(&pins.frames).zip(nearest) {
            if !pinned_anew[row] {
                project.assign(frame, part.id, piece, ChosenBy::User)?;
            }
        }
        Ok(pins.rows.len())
    }
}
