//! Builds a [`Study`] from the project: reads the animation, cuts the head, holds the seams still, and sets up each
//! part's library problem.
//!
//! A fresh study makes its own cut and vertex weights. A resumed study reads those of the current *generation* (a set
//! of seams with the pieces that fit them), along with its pieces and the frames that they are assigned to.
//! A *row* is the index of a frame among all of the character's shots, end to end. A *label* is the index of a piece
//! in its part's library.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::{CORE, Character, Film, Progress, numeric::Matrix, vertex_areas};
use understudy_plan::{
    library::{EnergyTerms, ErrorMeter, Problem, SolverSettings},
    parts::{Division, shapes_on_cut_mesh},
};

use super::{
    damping::{FixedSeams, fix_seams_in_band, fix_seams_in_best_band},
    division::{Attempt, divide},
    part_study::PartStudy,
    request::{PlanRequest, current_recipe},
    saliency,
    sheet_rows::{SheetRow, sheet_rows},
    stored_plan::StoredPlan,
    study::Study,
    subject::Subject,
};
use crate::{
    project::{CharacterRow, Generation, Project, Shot, ShotId},
    workflow::printing::{PrintChanges, PrintChoices, PrintSetup},
};

/// What a study reads of a character, all from one state of the project. [`Study`] describes each field.
struct Inputs {
    character_row: CharacterRow,
    character: Character,
    shots: Vec<Shot>,
    film: Film,
    sheet: Vec<SheetRow>,
    subject: Subject,
    generation: Option<Generation>,
    stored: Option<StoredPlan>,
    painted: Option<Vec<f32>>,
    shots_changing_cadence: Vec<ShotId>,
}

impl Inputs {
    fn read(project: &Project, request: &PlanRequest) -> Result<Self> {
        let recipe = &request.recipe;
        let character_row = project.character_named(request.character.as_deref())?;
        let character = project.character(character_row.id)?;
        let shots_changing_cadence = shots_changing_cadence(project, &character_row, request)?;
        let (subject, shots, film) =
            Subject::read(project, &character_row, &character, recipe, &shots_changing_cadence)?;
        let painted = match &request.painted_saliency {
            Some(painted) => Some(painted.clone()),
            None => project.painted_saliency(character_row.id)?,
        };
        Ok(Self {
            sheet: sheet_rows(project, &shots, &shots_changing_cadence, recipe.solver.hold)?,
            generation: project.current_generation(character_row.id)?.filter(|_| !request.afresh),
            stored: StoredPlan::read(project, &character_row, film.coordinates.columns())?,
            character_row,
            character,
            shots,
            film,
            subject,
            painted,
            shots_changing_cadence,
        })
    }
}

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
        if study.generation.is_some() {
            study.load_pieces();
            study.recover_saliency();
        } else {
            study.load_replaced_pins();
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
        let inputs = project.read_consistently(|| Inputs::read(project, request))?;
        let Inputs { character, subject, generation, painted, stored, .. } = &inputs;
        let motion = &subject.motion;
        let Division { mut layout, notes } = match generation {
            Some(generation) => Division { layout: project.layout(generation.id)?, notes: Vec::new() },
            None => divide(character, subject, request, attempt, progress)?,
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

        let factors = match generation {
            Some(_) => vec![1.0; layout.mesh.vertex_count()],
            None => saliency::factors(&recipe.saliency, painted.as_deref(), character, &layout, &fixed, motion)?,
        };
        progress.set_done(2, 3)?;

        let has_stored_layout = match stored {
            Some(stored) if generation.is_none() && stored.recipe.cut == recipe.cut => {
                project.layout(stored.generation)? == layout
            }
            _ => false,
        };
        let project_printer = || PrintSetup::resolve(project, &PrintChanges::default()).ok().map(|setup| setup.printer);
        Ok(Self {
            character_row: inputs.character_row,
            character: Arc::new(inputs.character),
            shots: inputs.shots,
            film: inputs.film,
            sheet: inputs.sheet,
            subject: inputs.subject,
            recipe: recipe.clone(),
            generation: inputs.generation,
            layout: Arc::new(layout),
            source_space: Arc::new(source),
            fixed_seam_space: Arc::new(fixed),
            damping: Arc::new(damping),
            parts: Vec::new(),
            notes,
            saliency: factors,
            lost_pins_warning: None,
            lack_of_room: None,
            solids: request.solids.map_or_else(|| PrintChoices::load(project).map(|choices| choices.solids), Ok)?,
            printer: request.printer.clone().or_else(project_printer),
            stored: inputs.stored,
            has_stored_layout,
            painted: inputs.painted,
            edits: Vec::new(),
            shots_changing_cadence: inputs.shots_changing_cadence,
            reassigns_frames: request.reassigns_frames,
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
            photographed: vec![false; frames.rows()],
            edited: vec![false; frames.rows()],
            is_hold: (0..frames.rows()).map(|row| self.sheet.get(row).is_some_and(|row| row.is_hold)).collect(),
            replaced_pieces: Matrix::zeros(0, frames.columns()),
            replaced_pins: vec![None; frames.rows()],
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
