//! Stores a solved study.

use anyhow::Result;
use understudy_model::{Frame, PieceId, Progress};
use understudy_plan::library::Solution;

use super::{Edit, PlanReport, Recipe, Study};
use crate::{
    project::{Generation, Part, Project},
    workflow::schedule::reschedule_shot,
};

impl Study {
    pub fn commit(&self, project: &Project, solutions: &[Solution], progress: &Progress) -> Result<PlanReport> {
        progress.stage("Measuring the errors")?;
        let solutions: &Vec<Solution> =
            &self.parts.iter().zip(solutions).map(|(part, solution)| part.without_breakages(solution)).collect();
        let mut report = self.report(solutions);
        progress.stage("Cataloguing the pieces")?;
        project.write(|| {
            project.revise(&self.row)?;
            project.paint_saliency(self.row.id, self.painted.as_deref())?;
            for edit in &self.edits {
                if let Edit::Weight(frames, weight) = edit {
                    project.weight_frames(self.locate(self.rows(frames)?.start).0.id, frames.range, *weight)?;
                }
            }
            let previous = project.current_generation(self.row.id)?;
            let generation = match previous {
                Some(previous) if self.generation.is_some() => previous,
                Some(previous) if self.repeats(project, &previous, solutions)? => {
                    report.notes.push("This came out the same as the current plan, so it keeps its IDs.".into());
                    previous
                }
                _ => {
                    report.notes.extend(previous.map(|old| {
                        format!("This is a new generation with new IDs. The pieces of generation {} stay in the catalogue, and begun takes keep to them.", old.number).into()
                    }));
                    let parts = self.parts.iter().zip(solutions).map(|(part, solution)| (part.weights.as_slice(), solution.pieces.rows()));
                    project.add_generation(self.row.id, &self.layout, &self.recipe, &parts.collect::<Vec<_>>())?
                }
            };
            project.set_recipe(generation.id, &self.recipe)?;
            report.generation = generation.number;
            for ((part, solution), entry) in generation.parts.iter().zip(solutions).zip(&mut report.parts) {
                project.set_metric(part.id, &self.parts[part.position].gauge.metric)?;
                entry.piece_ids = project.piece_ids(part.id)?;
                entry.new_pieces = entry.pieces - entry.piece_ids.len();
                for coordinates in solution.pieces.iter().skip(entry.piece_ids.len()) {
                    progress.check()?;
                    entry.piece_ids.push(project.add_piece(part, coordinates, &self.parts[part.position].space.shape(coordinates))?);
                }
                if !part.is_core() {
                    self.assign(project, part, &solution.labels, &entry.piece_ids)?;
                }
            }
            progress.stage("Ordering the frames")?;
            for (index, shot) in self.shots.iter().enumerate() {
                progress.advance(index, self.shots.len())?;
                reschedule_shot(project, shot.id)?;
            }
            Ok(report)
        })
    }

    /// Whether a fresh plan came out the same as the current generation, which then keeps its IDs.
    fn repeats(&self, project: &Project, current: &Generation, solutions: &[Solution]) -> Result<bool> {
        let mut same =
            project.recipe::<Recipe>(current.id)? == self.recipe && project.layout(current.id)? == *self.layout;
        for (part, solution) in current.parts.iter().zip(solutions) {
            same = same && project.piece_coordinates(part.id, None)? == solution.pieces;
        }
        Ok(same)
    }

    fn assign(&self, project: &Project, part: &Part, labels: &[u32], ids: &[PieceId]) -> Result<()> {
        for (shot, rows) in self.shots.iter().zip(&self.film.shots) {
            // Frames may have been shot since the study began.
            let shot = project.shot(shot.id)?;
            let (done, mut stored) = (project.done(&shot)?, vec![None; rows.len()]);
            let is_in_use = project.generation_in(&shot, self.row.id)?.is_some_and(|used| used.id == part.generation);
            project
                .assignment(shot.id, part.id)?
                .into_iter()
                .for_each(|(frame, piece, pinned)| stored[frame.index()] = Some((piece, pinned)));
            for (index, row) in rows.clone().enumerate() {
                let (piece, pinned) = (ids[labels[row] as usize], self.parts[part.position].pinned[row]);
                if stored[index].is_none_or(|stored| stored != (piece, pinned) && !(is_in_use && done[index])) {
                    project.assign(shot.id, part.id, Frame::from_index(index), piece, pinned)?;
                }
            }
        }
        Ok(())
    }
}
