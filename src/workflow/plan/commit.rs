//! Stores a solved [`Study`] in the project, in one transaction: its generation, its new pieces, each frame's pieces,
//! and a new shooting order.
//!
//! A *generation* is one set of seams together with the pieces that fit them. Existing pieces never change, and neither
//! does the piece that a frame has been photographed with. The plan is one edit, which can be undone.

use anyhow::Result;
use understudy_model::{Message, Progress, text::count_noun};
use understudy_plan::library::Solution;

use super::{
    assigning::EarlierPins,
    generations::replacement_warning,
    report::{PartReport, PlanReport},
    request::{Edit, Recipe},
    study::Study,
};
use crate::{
    project::{Generation, Part, Project},
    workflow::{schedule::reschedule_shot, sheet::put_on},
};

impl Study {
    /// Stores `solutions`, which has a library for each part, and reports on them.
    pub fn commit(&self, project: &Project, solutions: &[Solution], progress: &Progress) -> Result<PlanReport> {
        progress.begin_stage("Measuring the errors")?;
        let solutions: Vec<Solution> =
            self.parts.iter().zip(solutions).map(|(part, solution)| part.avoiding_broken_pieces(solution)).collect();
        let mut report = self.report(&solutions)?;

        progress.begin_stage("Cataloguing the pieces")?;
        project.undoable(&format!("plan {}", self.character_row.name), || {
            project.claim_revision(&self.character_row)?;
            project.set_painted_saliency(self.character_row.id, self.painted.as_deref())?;
            self.store_frame_weights(project)?;
            self.store_cadence(project)?;
            let earlier_pins = self.earlier_pins(project)?;
            let replaced = project.current_generation(self.character_row.id)?.map(|generation| generation.id);
            let generation = self.find_or_add_generation(project, &solutions, &mut report)?;
            project.set_recipe(generation.id, &self.recipe_to_store(&solutions))?;
            report.generation = generation.number;
            let mut store = || self.store_parts(project, &generation, &solutions, &earlier_pins, &mut report, progress);
            if replaced == Some(generation.id) {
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
        solutions: &[Solution],
        earlier_pins: &[EarlierPins],
        report: &mut PlanReport,
        progress: &Progress,
    ) -> Result<()> {
        let mut carried_count = 0;
        for ((part, solution), part_report) in generation.parts.iter().zip(solutions).zip(&mut report.parts) {
            self.store_library(project, part, solution, part_report, progress)?;
            if !part.is_core() {
                self.store_assignment(project, part, &solution.labels, &part_report.piece_ids)?;
                carried_count += self.carry_pins_over(project, part, earlier_pins)?;
            }
        }
        let pin_count: usize = earlier_pins.iter().map(EarlierPins::count).sum();
        if carried_count > 0 {
            report.notes.push("Frames whose pieces you chose now have the nearest of these pieces.".into());
        }
        if carried_count < pin_count {
            let lost = count_noun(pin_count - carried_count, "piece");
            report
                .warnings
                .push(format!("The parts are different now, so your choice of {lost} for frames is not kept.").into());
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
            report.warnings.extend(replacement_warning(project, &self.character_row)?.map(Message::from));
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
        let recipe = self.recipe_to_store(solutions);
        if project.recipe::<Recipe>(generation.id)? != recipe || project.layout(generation.id)? != *self.layout {
            return Ok(false);
        }
        for (part, solution) in generation.parts.iter().zip(solutions) {
            if project.piece_coordinates(part.id, None)? != solution.pieces {
                return Ok(false);
            }
        }
        Ok(true)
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

    /// Puts the character's shots on twos or threes, if the request asked for that along with the plan.
    fn store_cadence(&self, project: &Project) -> Result<()> {
        let frames_per_pose = self.recipe.solver.hold;
        for shot in self.shots.iter().filter(|shot| self.shots_changing_cadence.contains(&shot.id)) {
            let shot = project.shot(shot.id)?;
            project.keeping_pictures(shot.id, || put_on(project, &shot, frames_per_pose, None))?;
        }
        Ok(())
    }
}
