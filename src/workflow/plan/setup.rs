//! Builds a [`Study`] from the project: reads the animation, cuts the head, holds the seams still, and sets up each
//! part's library problem.
//!
//! A fresh study makes its own cut and vertex weights. A resumed study reads those of the current *generation* (a set
//! of seams with the pieces that fit them), along with its pieces and the frames that they are assigned to.
//! A *row* is the index of a frame among all of the character's shots, end to end. A *label* is the index of a piece
//! in its part's library.

use std::sync::Arc;

use anyhow::{Context, Result};
use rayon::prelude::*;
use understudy_model::{CORE, PieceId, Progress, numeric::Matrix, vertex_areas};
use understudy_plan::{
    library::{EnergyTerms, ErrorMeter, Pin, Problem, SolverSettings},
    parts::{Division, shapes_on_cut_mesh},
};

use super::{
    damping::{FixedSeams, fix_seams_in_band, fix_seams_in_best_band},
    division::{Attempt, divide},
    part_study::PartStudy,
    request::{PlanRequest, Recipe, current_recipe},
    saliency,
    study::Study,
    subject::Subject,
};
use crate::project::{AssignedPiece, CharacterRow, ChosenBy, Generation, Project, ShotId};

impl Study {
    /// Builds a study with one attempt at a cut. [`Study::new`] goes on to check that masks have room for magnets.
    pub(super) fn set_up(
        project: &Project,
        request: &PlanRequest,
        attempt: Attempt,
        progress: &Progress,
    ) -> Result<Self> {
        let mut study = Self::without_parts(project, request, attempt, progress)?;
        let stored_weights = study.stored_vertex_weights(project)?;
        study.parts = stored_weights
            .into_par_iter()
            .enumerate()
            .map(|(position, weights)| study.set_up_part(position, weights))
            .collect::<Result<_>>()?;
        study.share_out_shapes();
        study.load_frame_weights(project)?;
        if let Some(generation) = study.generation.clone() {
            study.load_pieces(project, &generation)?;
        }
        study.fix_kit_pieces();
        study.label_kit_rows();
        for edit in &request.edits {
            study.apply_edit(edit)?;
        }
        Ok(study)
    }

    /// Does the work that concerns the whole head: the animation, the cut, the seams and the saliency.
    fn without_parts(project: &Project, request: &PlanRequest, attempt: Attempt, progress: &Progress) -> Result<Self> {
        let recipe = &request.recipe;
        recipe.cut.check()?;
        progress.begin_stage("Reading the animation")?;
        let character_row = project.character_named(request.character.as_deref())?;
        let character = project.character(character_row.id)?;
        let shots_changing_cadence = shots_changing_cadence(project, &character_row, request)?;
        let (subject, shots, film) =
            Subject::read(project, &character_row, &character, recipe, &shots_changing_cadence)?;
        let motion = &subject.motion;
        let generation = project.current_generation(character_row.id)?.filter(|_| !request.afresh);
        let Division { mut layout, notes } = match &generation {
            Some(generation) => Division { layout: project.layout(generation.id)?, notes: Vec::new() },
            None => divide(&character, &subject, request, attempt, progress)?,
        };

        progress.begin_stage("Fixing the seams")?;
        let source = shapes_on_cut_mesh(&character.space, &layout);
        let may_choose_band = generation.is_none() && recipe.cut.band_mm.is_none();
        let FixedSeams { space: fixed, damping } = if may_choose_band {
            fix_seams_in_best_band(motion, &source, &mut layout)?
        } else {
            fix_seams_in_band(motion, &source, &layout)?
        };
        progress.set_done(1, 3)?;

        let painted = match &request.painted_saliency {
            Some(painted) => Some(painted.clone()),
            None => project.painted_saliency(character_row.id)?,
        };
        let factors = match generation {
            Some(_) => vec![1.0; layout.mesh.vertex_count()],
            None => saliency::factors(&recipe.saliency, painted.as_deref(), &character, &layout, &fixed, motion)?,
        };
        progress.set_done(2, 3)?;

        let is_recipe_unchanged = match &generation {
            Some(generation) => project.recipe::<Recipe>(generation.id)? == *recipe,
            None => false,
        };
        Ok(Self {
            character_row,
            character: Arc::new(character),
            shots,
            film,
            subject,
            recipe: recipe.clone(),
            generation,
            layout: Arc::new(layout),
            source_space: Arc::new(source),
            fixed_seam_space: Arc::new(fixed),
            damping: Arc::new(damping),
            parts: Vec::new(),
            notes,
            saliency: factors,
            room_warning: None,
            painted,
            edits: Vec::new(),
            shots_changing_cadence,
            is_recipe_unchanged,
        })
    }

    /// For each part, the vertex weights that the resumed generation was solved with. A fresh study has none.
    fn stored_vertex_weights(&self, project: &Project) -> Result<Vec<Option<Vec<f32>>>> {
        let part_count = self.layout.parts.len();
        let Some(generation) = &self.generation else { return Ok(vec![None; part_count]) };
        let read_weights = |position: usize| {
            let vertex_count = self.layout.part(position).vertex_ids.len();
            project.vertex_weights(generation.parts[position].id, vertex_count).map(Some)
        };
        (0..part_count).map(read_weights).collect()
    }

    /// Sets up the part at a position in the layout, with no pieces yet.
    fn set_up_part(&self, position: usize, stored_weights: Option<Vec<f32>>) -> Result<PartStudy> {
        let name = self.layout.parts[position].clone();
        let part_layout = self.layout.part(position);
        let vertex_ids = part_layout.vertex_ids;
        let frames = &self.film.coordinates;
        let space = self.fixed_seam_space.on_vertices(&vertex_ids);
        let areas = vertex_areas(&space.shape(&self.layout.anchor), &part_layout.mesh.triangles);
        let weights = stored_weights.unwrap_or_else(|| {
            areas.iter().zip(&vertex_ids).map(|(area, &vertex)| area * self.saliency[vertex as usize]).collect()
        });
        let mut metric = Problem::metric_of(&space.basis, &weights)?;
        if name != CORE && self.damping.is_still(&vertex_ids) {
            // The part's frames hardly differ, which is not worth a second piece. With a metric of zero, the solver
            // counts no error in it.
            metric.values_mut().fill(0.0);
        }
        let problem = Problem {
            frames: frames.clone(),
            metric,
            terms: EnergyTerms::new(self.film.shot_starts(), self.recipe.lambda),
            fixed: Matrix::zeros(0, frames.columns()),
            pins: Vec::new(),
            settings: self.solver_settings(),
        };
        Ok(PartStudy {
            name,
            error_meter: Arc::new(ErrorMeter::new(&space.basis, &areas, frames)?),
            mesh: Arc::new(part_layout.mesh),
            vertex_ids,
            space: Arc::new(space),
            weights,
            problem,
            existing_pieces: Vec::new(),
            existing_names: Vec::new(),
            own_shapes: Vec::new(),
            is_held: self.subject.is_held,
            broken_labels: Vec::new(),
            labels: vec![None; frames.rows()],
            pinned: vec![false; frames.rows()],
        })
    }

    /// Where every shot's X-sheet has the recipe's holds already, the film repeats each pose, and the solver needs no
    /// holds of its own. Those would fall out of step with the sheet's after an inserted frame.
    fn solver_settings(&self) -> SolverSettings {
        let settings = self.recipe.solver;
        let sheets_have_holds = self.shots.iter().all(|shot| shot.frames_per_pose == Some(settings.hold));
        if sheets_have_holds && self.shots_changing_cadence.is_empty() {
            SolverSettings { hold: 1, ..settings }
        } else {
            settings
        }
    }

    /// Reads the weights that the user has given to frames. Any beyond the end of its shot is ignored.
    fn load_frame_weights(&mut self, project: &Project) -> Result<()> {
        for (shot, rows) in self.shots.iter().zip(&self.film.shots) {
            for (frame, weight) in project.frame_weights(shot.id)? {
                if frame.index() >= rows.len() {
                    continue;
                }
                for part in &mut self.parts {
                    part.problem.terms.weights[rows.start + frame.index()] = weight;
                }
            }
        }
        Ok(())
    }

    /// Reads a generation's pieces and the frames that they are assigned to. A frame that has been photographed with
    /// one of them is pinned to it in the problem.
    fn load_pieces(&mut self, project: &Project, generation: &Generation) -> Result<()> {
        for (part, stored_part) in self.parts.iter_mut().zip(&generation.parts) {
            part.existing_pieces = project.piece_ids(stored_part.id)?;
            part.existing_names =
                part.existing_pieces.iter().map(|&piece| project.piece_name(piece)).collect::<Result<_>>()?;
            part.broken_labels = broken_labels(project, &part.existing_pieces)?;
            part.problem.fixed = project.piece_coordinates(stored_part.id, Some(self.film.coordinates.columns()))?;
            for (shot, rows) in self.shots.iter().zip(&self.film.shots) {
                let take_generation = project.generation_for_shot(shot, self.character_row.id)?;
                let take_uses_generation = take_generation.is_some_and(|used| used.id == generation.id);
                let is_shot = project.captured_frames(shot)?;
                // Another program may have lengthened the shot, in which case the plan will not be stored.
                let assignment = project.assignment(shot.id, stored_part.id)?.into_iter();
                for assigned in assignment.filter(|assigned| assigned.frame.index() < rows.len()) {
                    let AssignedPiece { frame, piece, chosen_by } = assigned;
                    let is_photographed = take_uses_generation && is_shot[frame.index()];
                    if chosen_by == ChosenBy::Nearest && !is_photographed {
                        continue;
                    }
                    let row = rows.start + frame.index();
                    let index = part.existing_pieces.binary_search(&piece).ok();
                    let label = index.with_context(|| format!("{piece} is not in the {} library", part.name))? as u32;
                    part.labels[row] = Some(label);
                    part.pinned[row] = assigned.is_pinned();
                    if is_photographed {
                        part.problem.pins.push(Pin { frame: row, label });
                    }
                }
            }
        }
        Ok(())
    }
}

/// The shots that a request puts on ones, twos or threes: all of them if its hold differs from the current plan's, and
/// otherwise those that have never been put on any.
fn shots_changing_cadence(project: &Project, character: &CharacterRow, request: &PlanRequest) -> Result<Vec<ShotId>> {
    if !request.sets_cadence {
        return Ok(Vec::new());
    }
    let hold = request.recipe.solver.hold;
    let earlier_hold = current_recipe(project, Some(&character.name))?.unwrap_or_default().solver.hold;
    let mut shots = project.shots_of(character.id)?;
    shots.retain(|shot| hold != earlier_hold || (hold > 1 && shot.frames_per_pose.is_none()));
    Ok(shots.iter().map(|shot| shot.id).collect())
}

/// The labels of those of a library's pieces that have a damaged or lost copy, and no copy on hand.
fn broken_labels(project: &Project, pieces: &[PieceId]) -> Result<Vec<u32>> {
    let mut labels = Vec::new();
    for (label, &piece) in (0..).zip(pieces) {
        if project.is_out_of_use(piece)? {
            labels.push(label);
        }
    }
    Ok(labels)
}
