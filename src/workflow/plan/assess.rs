//! Measures a solved [`Study`] for its report: each library's errors in millimetres, its worst frames, and warnings
//! about the seams.
//!
//! A *row* is the index of a frame among all of the character's shots, end to end. A frame's error is the distance of
//! its farthest vertex from its place.

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::{
    ConstructionKind, Frame, FrameRange, Message, numeric::vector::argsort_descending, text::comma_list,
};
use understudy_plan::library::Solution;
use understudy_solids::find_pull;

use super::{
    damping::MIN_BAND_TO_MOTION_RATIO,
    exact::SAME_PIECE_MM,
    part_study::PartStudy,
    report::{CutReport, PartReport, PlanReport, ShotFrames, WorstFrame},
    study::Study,
};
use crate::fix::Fix;

/// How many of a part's worst frames are listed.
const WORST_FRAME_COUNT: usize = 5;
/// A frame that is fewer than this many frames from a worse one is not listed, so that one bad moment does not fill
/// the list.
const MIN_WORST_FRAME_SPACING: usize = 12;
/// The list is drawn from this many of the worst frames, which is more than the spacing can rule out.
const WORST_FRAME_CANDIDATES: usize = 4 * WORST_FRAME_COUNT * MIN_WORST_FRAME_SPACING;
/// A frame whose error is no larger than this is as good as exact, and is not listed among the worst.
const NEGLIGIBLE_ERROR_MM: f32 = 0.005;
/// A new frame is not called badly served unless its error is above this, however good the older frames are.
const MIN_BAD_ERROR_MM: f32 = 0.1;
/// The user is warned of a seam that leaves a part less than this share of its *main motion*, which is that of its most
/// mobile vertices.
const MIN_MOTION_KEPT: f32 = 0.8;
/// The user is warned of a seam of shells that holds back skin which should move farther than this.
const MAX_SHELL_SKIN_MOVED_MM: f32 = 2.5;
const SHELL_ADVICE: &str = "Try fewer parts, or mark other places for them.";

impl Study {
    /// Reports on a library for each part. The generation and the pieces' IDs are filled in when the plan is stored.
    pub(super) fn report(&self, solutions: &[Solution]) -> Result<PlanReport> {
        let frames = self.shot_frame_count();
        let parts: Vec<PartReport> = self
            .parts
            .par_iter()
            .zip(solutions)
            .map(|(part, solution)| self.part_report(part, solution))
            .collect::<Result<_>>()?;
        let swapped = &parts[..self.swapped_parts().len()];
        let mut warnings = self.seam_warnings();
        warnings.extend(swapped.iter().filter_map(badly_served_warning));
        let pieces = swapped.iter().map(|part| part.pieces).sum();
        let saving = (1.0 - pieces as f32 / (frames * swapped.len()) as f32).max(0.0);
        let is_exact = |(part, solution): (&PartStudy, &Solution)| {
            part.error_meter.measure(&part.problem_with_chosen_faces(), solution).worst_mm <= SAME_PIECE_MM
        };
        let exact = self.subject.is_held && self.swapped_parts().iter().zip(solutions).all(is_exact);
        let mut report = PlanReport {
            character: self.character_row.name.clone(),
            generation: 0,
            build: Some(self.layout.construction.kind()),
            cut: self.layout.construction.mask_cut().map(CutReport::from),
            frames,
            pieces,
            saving,
            exact,
            parts,
            notes: self.notes.clone(),
            warnings,
        };
        report.notes.extend(self.exactness_notes(solutions, &report));
        Ok(report)
    }

    /// Warnings about the cut, which hold whatever the libraries are.
    pub fn seam_warnings(&self) -> Vec<Message> {
        let anchor_shape = self.source_space.shape(&self.layout.anchor);
        let are_shells = self.layout.construction.kind() == ConstructionKind::Shells;
        let mut warnings: Vec<Message> = self.lost_pins_warning.iter().cloned().collect();
        for (position, part) in self.swapped_parts().iter().enumerate() {
            warnings.extend(self.damping_warning(part, are_shells));
            if are_shells && self.parts.len() > 1 && !find_pull(&self.layout, &anchor_shape, position).is_free() {
                let warning = format!(
                    "The {} piece does not come off in a straight line with the others in place. \
                     {SHELL_ADVICE}",
                    part.name
                );
                warnings.push(warning.into());
            }
        }
        warnings
    }

    /// A warning if holding the seams still takes too much of a part's motion.
    fn damping_warning(&self, part: &PartStudy, are_shells: bool) -> Option<Message> {
        // A seam of masks may hold back all the motion that the band of skin beside it can take without folding.
        let max_moved_mm =
            if are_shells { MAX_SHELL_SKIN_MOVED_MM } else { self.layout.band_mm / MIN_BAND_TO_MOTION_RATIO };
        let moved_mm = self.damping.max_moved_mm(&part.vertex_ids);
        let motion_kept = self.damping.motion_kept(&part.vertex_ids);
        let is_damped = motion_kept < MIN_MOTION_KEPT || moved_mm > max_moved_mm;
        if !is_damped {
            return None;
        }
        let advice = if are_shells { SHELL_ADVICE } else { "Try fewer parts, or adjust the cut." };
        let warning = format!(
            "A seam stiffens the acting of {}: it holds skin that should move {moved_mm:.1} mm, \
             and leaves {:.0}% of the main motion. {advice}",
            part.name,
            100.0 * motion_kept
        );
        Some(warning.into())
    }

    fn part_report(&self, part: &PartStudy, solution: &Solution) -> Result<PartReport> {
        let errors = part.error_meter.measure(&part.problem, solution);
        let pieces = solution.pieces.rows();
        let evenly_sampled = part.problem.evenly_sampled(pieces)?;
        Ok(PartReport {
            name: part.name.clone(),
            pieces,
            piece_names: self.piece_names(part, &solution.pieces),
            energy: solution.energy,
            evenly_sampled_mm: part.error_meter.mean_errors(&part.problem, &evenly_sampled).mean_mm,
            seam_moved_mm: self.damping.max_moved_mm(&part.vertex_ids),
            motion_kept: self.damping.motion_kept(&part.vertex_ids),
            worst_frames: self.worst_frames(&errors.frames_mm[..self.shot_frame_count()]),
            badly_served: self.badly_served_frames(part, &errors.frames_mm),
            errors,
            ..PartReport::default()
        })
    }

    /// The frames with the largest errors, worst first. `errors_mm` has an error for each row.
    fn worst_frames(&self, errors_mm: &[f32]) -> Vec<WorstFrame> {
        let mut rows: Vec<usize> = Vec::new();
        for row in argsort_descending(errors_mm).into_iter().take(WORST_FRAME_CANDIDATES) {
            let is_apart = rows.iter().all(|listed| listed.abs_diff(row) >= MIN_WORST_FRAME_SPACING);
            if rows.len() < WORST_FRAME_COUNT && errors_mm[row] > NEGLIGIBLE_ERROR_MM && is_apart {
                rows.push(row);
            }
        }
        let to_worst_frame = |row: usize| {
            let (shot, frame) = self.locate(row);
            WorstFrame { shot: shot.name.clone(), frame, error_mm: errors_mm[row] }
        };
        rows.into_iter().map(to_worst_frame).collect()
    }

    /// When a plan resumes existing libraries, the frames whose error is larger than that of every frame that had a
    /// piece before, and than [`MIN_BAD_ERROR_MM`]. `errors_mm` has an error for each row.
    fn badly_served_frames(&self, part: &PartStudy, errors_mm: &[f32]) -> Vec<ShotFrames> {
        if self.generation.is_none() {
            return Vec::new();
        }
        let assigned_rows = (0..part.labels.len()).filter(|&row| part.labels[row].is_some());
        let Some(worst_old_mm) = assigned_rows.map(|row| errors_mm[row]).reduce(f32::max) else { return Vec::new() };
        let threshold_mm = worst_old_mm.max(MIN_BAD_ERROR_MM);

        let mut badly_served = Vec::new();
        for (shot, rows) in self.shots.iter().zip(&self.film.shots) {
            let bad_rows = rows.clone().filter(|&row| errors_mm[row] > threshold_mm);
            let frames = FrameRange::runs(bad_rows.map(|row| Frame::from_index(row - rows.start)));
            if !frames.is_empty() {
                badly_served.push(ShotFrames { shot: shot.name.clone(), frames });
            }
        }
        badly_served
    }
}

fn badly_served_warning(part: &PartReport) -> Option<Message> {
    if part.badly_served.is_empty() {
        return None;
    }
    let name = &part.name;
    let frames =
        comma_list(part.badly_served.iter().map(|found| format!("{} {}", found.shot, comma_list(&found.frames))));
    Some(Fix::AddPieces.note(format!("The {name} library serves these frames badly: {frames}.")).into())
}
