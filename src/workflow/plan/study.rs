//! Sets up each part's problem.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use understudy_model::{
    CORE, Character, Film, Frame, Layout, Mesh, Message, PieceId, Point, Progress, ShapeSpace, UsageError,
    numeric::{Matrix, vector::linspace},
    text::list,
    vertex_areas,
};
use understudy_plan::{
    library::{EnergyTerms, ErrorMeter, Problem, Solution},
    parts::{Division, cut_space},
};
use understudy_solids::GenerationSurfaces;

use super::{
    Edit, Frames, PlanRequest, Recipe,
    damping::{Damping, fix, fix_in_best_band},
    division::{Attempt, divide},
    saliency,
};
use crate::project::{CharacterRow, Generation, Project, Shot, State};

/// So many of a part's pieces stand for it when solids are tried.
pub const TRIAL_FOUNDERS: usize = 64;

#[derive(Clone)]
pub struct Study {
    pub row: CharacterRow,
    pub character: Arc<Character>,
    pub shots: Vec<Shot>,
    pub film: Film,
    pub recipe: Recipe,
    /// The generation that is resumed.
    pub generation: Option<Generation>,
    pub layout: Arc<Layout>,
    /// The cut mesh's shapes, before and after the seams are fixed.
    pub source: Arc<ShapeSpace>,
    pub fixed: Arc<ShapeSpace>,
    pub damping: Arc<Damping>,
    pub parts: Vec<PartStudy>,
    pub notes: Vec<Message>,
    /// Given if masks were asked for that have no room for their magnets or socket.
    pub(super) room_warning: Option<Message>,
    /// Saliency on the cut mesh.
    pub factors: Vec<f32>,
    pub(super) painted: Option<Vec<f32>>,
    pub(super) edits: Vec<Edit>,
    /// Whether the recipe is the one that the resumed generation's frames were assigned with.
    pub(super) is_as_stored: bool,
}

#[derive(Clone)]
pub struct PartStudy {
    pub name: String,
    pub mesh: Arc<Mesh>,
    pub vertex_ids: Vec<u32>,
    pub space: Arc<ShapeSpace>,
    pub weights: Vec<f32>,
    pub problem: Problem,
    pub gauge: Arc<ErrorMeter>,
    /// The pieces that the project has. They are the problem's first fixed ones.
    pub ids: Vec<PieceId>,
    /// Those of them that are broken or lost, and not yet printed again.
    pub broken: Vec<u32>,
    /// For each frame of the film: its piece so far, and whether the user has pinned it.
    pub labels: Vec<Option<u32>>,
    pub pinned: Vec<bool>,
}

impl Study {
    pub(super) fn set_up(
        project: &Project,
        request: &PlanRequest,
        attempt: Attempt,
        progress: &Progress,
    ) -> Result<Self> {
        request.recipe.cut.check()?;
        progress.stage("Reading the animation")?;
        let row = project.character_named(request.character.as_deref())?;
        let character = project.character(row.id)?;
        let (shots, film) = project.film(row.id, character.space.rank())?;
        ensure!(
            !shots.is_empty(),
            "{} is in no shot yet; add one with `understudy import DIR --curves FILE`",
            row.name
        );
        let generation = project.current_generation(row.id)?.filter(|_| !request.afresh);
        let Division { mut layout, notes } = match &generation {
            Some(generation) => Division { layout: project.layout(generation.id)?, notes: Vec::new() },
            None => divide(&character, &film, request, attempt, progress)?,
        };
        progress.stage("Fixing the seams")?;
        let source = cut_space(&character.space, &layout);
        let (fixed, damping) = match generation.is_none() && request.recipe.cut.band_mm.is_none() {
            true => fix_in_best_band(&film, &source, &mut layout)?,
            false => fix(&film, &source, &layout)?,
        };
        progress.advance(1, 3)?;
        let painted =
            request.painted.clone().map_or_else(|| project.painted_saliency(row.id), |painted| Ok(Some(painted)))?;
        let factors = match generation {
            Some(_) => vec![1.0; layout.mesh.vertex_count()],
            None => {
                saliency::factors(&request.recipe.saliency, painted.as_deref(), &character, &layout, &fixed, &film)?
            }
        };
        progress.advance(2, 3)?;
        let stored: Option<Recipe> = generation.as_ref().map(|generation| project.recipe(generation.id)).transpose()?;
        let mut study = Self {
            is_as_stored: stored.as_ref() == Some(&request.recipe),
            row,
            character: Arc::new(character),
            shots,
            film,
            recipe: request.recipe.clone(),
            generation,
            layout: Arc::new(layout),
            source: Arc::new(source),
            fixed: Arc::new(fixed),
            damping: Arc::new(damping),
            parts: Vec::new(),
            notes,
            room_warning: None,
            factors,
            painted,
            edits: Vec::new(),
        };
        let stored = |part: usize| {
            let weights = |generation: &Generation| {
                project.weights(generation.parts[part].id, study.layout.part(part).vertex_ids.len())
            };
            study.generation.as_ref().map(weights).transpose()
        };
        let stored: Vec<Option<Vec<f32>>> = (0..study.layout.parts.len()).map(stored).collect::<Result<_>>()?;
        study.parts = stored.into_par_iter().enumerate().map(|(part, weights)| study.part(part, weights)).collect();
        study.recall(project)?;
        request.edits.iter().try_for_each(|edit| study.edit(edit))?;
        Ok(study)
    }

    fn part(&self, position: usize, weights: Option<Vec<f32>>) -> PartStudy {
        let (layout, frames) = (self.layout.part(position), &self.film.coordinates);
        let space = self.fixed.on_vertices(&layout.vertex_ids);
        let areas = vertex_areas(&space.shape(&self.layout.anchor), &layout.mesh.triangles);
        let weights = weights.unwrap_or_else(|| {
            areas.iter().zip(&layout.vertex_ids).map(|(area, &vertex)| area * self.factors[vertex as usize]).collect()
        });
        let mut metric = Problem::metric_of(&space.basis, &weights);
        if self.layout.parts[position] != CORE && self.damping.is_still(&layout.vertex_ids) {
            // Its frames differ only by rounding, which is not worth a second piece.
            metric.values_mut().fill(0.0);
        }
        let problem = Problem {
            frames: frames.clone(),
            metric,
            terms: EnergyTerms::new(self.film.cuts(), self.recipe.lambda),
            fixed: Matrix::zeros(0, frames.columns()),
            pins: Vec::new(),
            settings: self.recipe.solver,
        };
        PartStudy {
            name: self.layout.parts[position].clone(),
            gauge: Arc::new(ErrorMeter::new(&space.basis, &areas, frames)),
            mesh: Arc::new(layout.mesh),
            vertex_ids: layout.vertex_ids,
            space: Arc::new(space),
            weights,
            problem,
            ids: Vec::new(),
            broken: Vec::new(),
            labels: vec![None; frames.rows()],
            pinned: vec![false; frames.rows()],
        }
    }

    /// Reads the frames' weights and, in a resumed study, the pieces and who has them.
    fn recall(&mut self, project: &Project) -> Result<()> {
        for (shot, rows) in self.shots.iter().zip(&self.film.shots) {
            for (frame, weight) in
                project.frame_weights(shot.id)?.into_iter().filter(|(frame, _)| frame.index() < rows.len())
            {
                self.parts.iter_mut().for_each(|part| part.problem.terms.weights[rows.start + frame.index()] = weight);
            }
        }
        let Some(generation) = &self.generation else { return Ok(()) };
        for (own, part) in self.parts.iter_mut().zip(&generation.parts) {
            own.ids = project.piece_ids(part.id)?;
            for (label, &piece) in (0..).zip(&own.ids) {
                let copies = project.copies_of(piece)?;
                let any = |is: fn(State) -> bool| copies.iter().any(|copy| is(copy.state));
                own.broken.extend((any(State::is_gone) && !any(State::is_on_hand)).then_some(label));
            }
            own.problem.fixed = project.piece_coordinates(part.id, Some(self.film.coordinates.columns()))?;
            for (shot, rows) in self.shots.iter().zip(&self.film.shots) {
                let is_in_use = project.generation_in(shot, self.row.id)?.is_some_and(|used| used.id == generation.id);
                let done = project.done(shot)?;
                for (frame, piece, pinned) in project.assignment(shot.id, part.id)? {
                    let (row, label) = (rows.start + frame.index(), own.ids.binary_search(&piece).unwrap_or(0) as u32);
                    (own.labels[row], own.pinned[row]) = (Some(label), pinned);
                    own.problem.pins.extend((is_in_use && done[frame.index()]).then_some((row, label)));
                }
            }
        }
        Ok(())
    }

    pub fn swapped(&self) -> &[PartStudy] {
        &self.parts[..self.layout.swapped_count()]
    }

    /// The surfaces of some libraries, as if they were a generation that has not been printed from.
    pub fn blank(&self, solutions: &[Solution]) -> GenerationSurfaces<'_> {
        let founders = self.parts.iter().zip(solutions).map(|(part, solution)| part.shapes(solution, TRIAL_FOUNDERS));
        GenerationSurfaces {
            layout: &self.layout,
            anchor: self.source.shape(&self.layout.anchor),
            founders: founders.collect(),
            fittings: None,
            socket_at: None,
        }
    }

    /// The shot and frame of a row of the film.
    pub fn locate(&self, row: usize) -> (&Shot, Frame) {
        let shot = self.film.shots.partition_point(|rows| rows.end <= row);
        (&self.shots[shot], Frame::from_index(row - self.film.shots[shot].start))
    }

    pub(super) fn rows(&self, frames: &Frames) -> Result<std::ops::Range<usize>> {
        let shot = understudy_model::text::named(&self.shots, &frames.shot, |shot| &shot.name);
        let shot =
            shot.ok_or_else(|| UsageError::new(format!("{} is in no shot \"{}\"", self.row.name, frames.shot)))?;
        shot.check(frames.range.last)?;
        let start =
            self.shots.iter().take_while(|other| other.id != shot.id).map(|other| other.frame_count).sum::<usize>();
        Ok(start + frames.range.first.index()..start + frames.range.last.index() + 1)
    }

    pub fn edit(&mut self, edit: &Edit) -> Result<()> {
        let (Edit::Pin(frames, _) | Edit::Unpin(frames) | Edit::Exact(frames, _) | Edit::Weight(frames, _)) = edit;
        let rows = self.rows(frames)?;
        match edit {
            Edit::Weight(_, weight) => {
                self.parts.iter_mut().for_each(|part| part.problem.terms.weights[rows.clone()].fill(*weight))
            }
            Edit::Unpin(_) => self.parts.iter_mut().for_each(|part| part.pinned[rows.clone()].fill(false)),
            Edit::Pin(_, piece) => {
                let holder = self.parts.iter_mut().find_map(|part| Some((part.ids.binary_search(piece).ok()?, part)));
                let (label, part) = holder.with_context(|| {
                    format!("{piece} is not in the library being planned; pins need its current generation")
                })?;
                rows.into_iter().try_for_each(|row| part.pin(row, label as u32))?;
            }
            Edit::Exact(_, name) => {
                let names = list(self.swapped().iter().map(|part| &part.name));
                let is_meant =
                    |part: &PartStudy| part.name != CORE && name.as_ref().is_none_or(|name| *name == part.name);
                ensure!(
                    self.parts.iter().any(is_meant),
                    UsageError::new(format!("there is no such part; they are {names}"))
                );
                for part in self.parts.iter_mut().filter(|part| is_meant(part)) {
                    for row in rows.clone() {
                        let (shape, fixed) = (&self.film.coordinates[row], &mut part.problem.fixed);
                        let label = fixed.iter().position(|piece| piece == shape).unwrap_or(fixed.rows());
                        if label == fixed.rows() {
                            fixed.push(shape);
                        }
                        part.pin(row, label as u32)?;
                    }
                }
            }
        }
        self.edits.push(edit.clone());
        Ok(())
    }
}

impl PartStudy {
    /// The vertices of a library's pieces, or of an even spread of so many of them.
    pub fn shapes(&self, solution: &Solution, most: usize) -> Vec<Vec<Point>> {
        linspace(solution.pieces.rows(), most).map(|piece| self.space.shape(&solution.pieces[piece])).collect()
    }

    pub fn pin(&mut self, row: usize, label: u32) -> Result<()> {
        let is_shot = self.problem.pins.iter().any(|&pin| pin.0 == row && pin.1 != label);
        ensure!(!is_shot, "that frame is shot already; delete its picture first, or start a new take");
        (self.labels[row], self.pinned[row]) = (Some(label), true);
        Ok(())
    }

    /// The same, but no frame moves to a broken piece, which would undo a substitution.
    pub(super) fn without_breakages(&self, solution: &Solution) -> Solution {
        if self.broken.is_empty() {
            return solution.clone();
        }
        let label = |(&new, old): (&u32, &Option<u32>)| old.filter(|_| self.broken.contains(&new)).unwrap_or(new);
        self.problem.evaluate(solution.labels.iter().zip(&self.labels).map(label).collect(), solution.pieces.clone())
    }

    /// The problem with the user's pins, or with every frame that has a piece held to it.
    pub fn posed(&self, keep_all: bool) -> Problem {
        let kept = (0..self.labels.len())
            .filter(|&row| keep_all || self.pinned[row])
            .filter_map(|row| Some((row, self.labels[row]?)));
        Problem { pins: self.problem.pins.iter().copied().chain(kept).collect(), ..self.problem.clone() }
    }
}
