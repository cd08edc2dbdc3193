//! Stores a solved [`Study`] in the project, in one transaction: its generation, its new pieces, each frame's pieces,
//! and a new shooting order.
//!
//! A *generation* is one set of seams together with the pieces that fit them. Existing pieces never change, and neither
//! does the piece that a frame has been photographed with in its shot's current take.

use anyhow::Result;
use understudy_model::{Frame, PieceId, Progress};
use understudy_plan::library::Solution;

use super::{
    report::{PartReport, PlanReport},
    request::{Edit, Recipe},
    study::Study,
};
use crate::{
    project::{AssignedPiece, Generation, Part, Project},
    workflow::schedule::reschedule_shot,
};

/// The piece that a frame has in one part, and whether the user has pinned it there.
#[derive(Clone, Copy, PartialEq)]
struct Assignment {
    piece: PieceId,
    is_pinned: bool,
}

impl Study {
    /// Stores `solutions`, which has a library for each part, and reports on them.
    pub fn commit(&self, project: &Project, solutions: &[Solution], progress: &Progress) -> Result<PlanReport> {
        progress.begin_stage("Measuring the errors")?;
        let solutions: Vec<Solution> =
            self.parts.iter().zip(solutions).map(|(part, solution)| part.avoiding_broken_pieces(solution)).collect();
        let mut report = self.report(&solutions)?;

        progress.begin_stage("Cataloguing the pieces")?;
        project.transaction(|| {
            project.claim_revision(&self.character_row)?;
            project.set_painted_saliency(self.character_row.id, self.painted.as_deref())?;
            self.store_frame_weights(project)?;
            let generation = self.find_or_add_generation(project, &solutions, &mut report)?;
            project.set_recipe(generation.id, &self.recipe)?;
            report.generation = generation.number;
            for ((part, solution), part_report) in generation.parts.iter().zip(&solutions).zip(&mut report.parts) {
                self.store_library(project, part, solution, part_report, progress)?;
                if !part.is_core() {
                    self.store_assignment(project, part, &solution.labels, &part_report.piece_ids)?;
                }
            }

            progress.begin_stage("Ordering the frames")?;
            for (index, shot) in self.shots.iter().enumerate() {
                progress.set_done(index, self.shots.len())?;
                reschedule_shot(project, shot.id)?;
            }
            Ok(report)
        })
    }

    fn store_frame_weights(&self, project: &Project) -> Result<()> {
        for edit in &self.edits {
            if let Edit::Weight(frames, weight) = edit {
                let (shot, _) = self.locate(self.rows_of(frames)?.start);
                project.set_frame_weights(shot.id, frames.range, *weight)?;
            }
        }
        Ok(())
    }

    /// The generation to store the plan in: the current one if the study resumed or reproduced it, or else a new one.
    /// Where a fresh study meets an existing generation, a note in the report says which happened.
    fn find_or_add_generation(
        &self,
        project: &Project,
        solutions: &[Solution],
        report: &mut PlanReport,
    ) -> Result<Generation> {
        if let Some(current) = project.current_generation(self.character_row.id)? {
            if self.generation.is_some() {
                return Ok(current);
            }
            if self.reproduces(project, &current, solutions)? {
                report.notes.push("This came out the same as the current plan, so it keeps its IDs.".into());
                return Ok(current);
            }
            let note = format!(
                "This is a new generation with new IDs. The pieces of generation {} stay in the catalogue, \
                 and begun takes keep to them.",
                current.number
            );
            report.notes.push(note.into());
        }
        let weights_and_sizes: Vec<(&[f32], usize)> = self
            .parts
            .iter()
            .zip(solutions)
            .map(|(part, solution)| (part.weights.as_slice(), solution.pieces.rows()))
            .collect();
        project.add_generation(self.character_row.id, &self.layout, &self.recipe, &weights_and_sizes)
    }

    /// Whether the study has exactly the recipe, the cut and the pieces of a stored generation.
    fn reproduces(&self, project: &Project, generation: &Generation, solutions: &[Solution]) -> Result<bool> {
        if project.recipe::<Recipe>(generation.id)? != self.recipe || project.layout(generation.id)? != *self.layout {
            return Ok(false);
        }
        for (part, solution) in generation.parts.iter().zip(solutions) {
            if project.piece_coordinates(part.id, None)? != solution.pieces {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Catalogues the pieces of a library that the project lacks, and puts the IDs of all its pieces in the report.
    fn store_library(
        &self,
        project: &Project,
        part: &Part,
        solution: &Solution,
        report: &mut PartReport,
        progress: &Progress,
    ) -> Result<()> {
        let part_study = &self.parts[part.position];
        project.set_metric(part.id, &part_study.error_meter.metric)?;
        report.piece_ids = project.piece_ids(part.id)?;
        let existing_count = report.piece_ids.len();
        report.new_pieces = report.pieces - existing_count;
        for coordinates in solution.pieces.iter().skip(existing_count) {
            progress.check_cancelled()?;
            let vertices = part_study.space.shape(coordinates);
            report.piece_ids.push(project.add_piece(part, coordinates, &vertices)?);
        }
        Ok(())
    }

    /// Stores each frame's piece for one part. `labels` has an index into `piece_ids` for each frame of the film.
    fn store_assignment(&self, project: &Project, part: &Part, labels: &[u32], piece_ids: &[PieceId]) -> Result<()> {
        let pinned = &self.parts[part.position].pinned;
        for (shot, rows) in self.shots.iter().zip(&self.film.shots) {
            // The shot is read again, because frames may have been photographed since the study began.
            let shot = project.shot(shot.id)?;
            let is_shot = project.captured_frames(&shot)?;
            let take_generation = project.generation_for_shot(&shot, self.character_row.id)?;
            let take_uses_generation = take_generation.is_some_and(|used| used.id == part.generation);
            let mut stored = vec![None; rows.len()];
            for AssignedPiece { frame, piece, is_pinned } in project.assignment(shot.id, part.id)? {
                stored[frame.index()] = Some(Assignment { piece, is_pinned });
            }
            for (index, row) in rows.clone().enumerate() {
                let new = Assignment { piece: piece_ids[labels[row] as usize], is_pinned: pinned[row] };
                let keeps_stored =
                    stored[index].is_some_and(|old| old == new || (take_uses_generation && is_shot[index]));
                if !keeps_stored {
                    project.assign(shot.id, part.id, Frame::from_index(index), new.piece, new.is_pinned)?;
                }
            }
        }
        Ok(())
    }
}
