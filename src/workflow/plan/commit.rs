//! Stores a solved [`Study`] in the project, in one transaction: its generation, its new pieces, each frame's pieces,
//! and a new shooting order.
//!
//! A *generation* is one set of seams together with the pieces that fit them. Existing pieces never change, and neither
//! does the piece that a frame has been photographed with. The plan is one edit, which can be undone.

use anyhow::{Result, ensure};
use understudy_model::Progress;
use understudy_plan::library::Solution;

use super::{
    proposal::Proposal,
    report::{PartReport, PlanReport},
    request::Edit,
    stored_plan::StoredPlan,
    study::Study,
};
use crate::{
    project::{Generation, Part, Project},
    workflow::schedule::reschedule_shot,
};

impl Study {
    /// Stores `solutions`, which has a library for each part, and reports on them. A frame that has been photographed
    /// since the study began keeps its pieces.
    pub fn commit(&self, project: &Project, solutions: &[Solution], progress: &Progress) -> Result<PlanReport> {
        let print_fault = self.print_fault(progress)?;
        let proposal = self.propose(solutions)?;
        let mut report = self.store_after_check(project, &proposal, progress, || Ok(()))?;
        report.warnings.extend(print_fault);
        report.warnings.extend(proposal.orphans.map(|orphans| orphans.to_string().into()));
        Ok(report)
    }

    /// Stores exactly a proposal that the user has seen, or else nothing. It fails if anything that the proposal rests
    /// on has changed since the study began, such as a frame being photographed or a piece being printed or broken.
    pub fn store(&self, project: &Project, proposal: &Proposal, progress: &Progress) -> Result<PlanReport> {
        self.store_after_check(project, proposal, progress, || {
            ensure!(
                StoredPlan::read(project, &self.character_row, self.film.coordinates.columns())? == self.stored,
                "the project changed after this preview was made, so nothing was stored; look at it again first"
            );
            Ok(())
        })
    }

    /// `check` runs in the same transaction as the storing.
    fn store_after_check(
        &self,
        project: &Project,
        proposal: &Proposal,
        progress: &Progress,
        check: impl FnOnce() -> Result<()>,
    ) -> Result<PlanReport> {
        progress.begin_stage("Measuring the errors")?;
        let mut report = self.report(&proposal.solutions)?;
        report.notes.extend(self.generation_note(proposal).map(Into::into));

        progress.begin_stage("Cataloguing the pieces")?;
        project.undoable(&format!("plan {}", self.character_row.name), || {
            project.claim_revision(&self.character_row)?;
            check()?;
            project.set_painted_saliency(self.character_row.id, self.painted.as_deref())?;
            self.store_frame_weights(project)?;
            self.store_holds(project, proposal)?;
            let generation = self.find_or_add_generation(project, proposal)?;
            project.set_recipe(generation.id, &self.recipe_to_store(&proposal.solutions))?;
            report.generation = generation.number;
            let mut store = || self.store_parts(project, &generation, proposal, &mut report, progress);
            if proposal.keeps_generation {
                store()?;
            } else {
                // Undoing the plan makes the earlier generation current again, and leaves this one whole.
                project.outside_history(store)?;
            }

            progress.begin_stage("Ordering the frames")?;
            for (index, shot) in self.shots.iter().enumerate() {
                progress.set_done(index, self.shots.len())?;
                reschedule_shot(project, shot.id)?;
            }
            Ok(report)
        })
    }

    /// Stores each part's new pieces, and the piece of each frame.
    fn store_parts(
        &self,
        project: &Project,
        generation: &Generation,
        proposal: &Proposal,
        report: &mut PlanReport,
        progress: &Progress,
    ) -> Result<()> {
        for ((part, solution), part_report) in generation.parts.iter().zip(&proposal.solutions).zip(&mut report.parts) {
            self.store_library(project, part, solution, part_report, progress)?;
            if !part.is_core() {
                self.store_assignment(project, proposal, part, &part_report.piece_ids)?;
            }
        }
        Ok(())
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

    /// Where a fresh study meets an existing generation, says whether it keeps that or replaces it.
    fn generation_note(&self, proposal: &Proposal) -> Option<String> {
        let stored = self.stored.as_ref().filter(|_| self.generation.is_none())?;
        if proposal.keeps_generation {
            return Some("This came out the same as the current plan, so it keeps its IDs.".to_owned());
        }
        Some(format!(
            "This is a new generation with new IDs. The pieces of generation {} stay in the catalogue, \
             and begun takes keep to them.",
            stored.number
        ))
    }

    fn find_or_add_generation(&self, project: &Project, proposal: &Proposal) -> Result<Generation> {
        if proposal.keeps_generation {
            return project.require_current_generation(&self.character_row);
        }
        let weights_and_sizes: Vec<(&[f32], usize)> = self
            .parts
            .iter()
            .zip(&proposal.solutions)
            .map(|(part, solution)| (part.weights.as_slice(), solution.pieces.rows()))
            .collect();
        project.add_generation(self.character_row.id, &self.layout, &self.recipe, &weights_and_sizes)
    }

    /// Catalogues the pieces of a library that the project lacks, and names those that have no name yet. The report
    /// gets the IDs of all its pieces.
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
        for (&piece, name) in report.piece_ids.iter().zip(&mut report.piece_names) {
            match (project.piece_name(piece)?, &name) {
                (None, Some(name)) => project.set_piece_name(piece, name)?,
                (stored, _) => *name = stored,
            }
        }
        Ok(())
    }
}
