//! The curve of error against the number of pieces, from which a library size is chosen.
//!
//! Each part's library is solved at a range of sizes. Pieces are then handed out greedily, each to the part whose
//! *energy* (its weighted sum of squared errors) it lowers most for its price. Every *point* of the curve has one piece
//! more than the point before, and no larger an error. For a film of held faces, the curve ends where each has its own piece.

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::{Progress, numeric::Matrix};
use understudy_plan::library::{EnergyCurve, MAX_PIECES, Problem, Solution, allocate_pieces, knee};

use super::{library_series::LibrarySeries, part_study::PartStudy, study::Study};

/// By default a curve runs until a part has a new piece for every so many frames.
const FRAMES_PER_PIECE_AT_CURVE_END: usize = 3;
/// The bounds on that number of pieces: enough for a short film's curve to have a knee, and few enough for a long
/// film's curve to be quick.
const MIN_CURVE_PIECES: usize = 8;
const MAX_CURVE_PIECES: usize = 200;

pub struct Tradeoff {
    /// The libraries of each part, the core included.
    series: Vec<LibrarySeries>,
    /// For each point, the library size of each swapped part.
    pub sizes: Vec<Vec<usize>>,
    /// For each point, the root mean square error over the swapped parts.
    pub errors_mm: Vec<f64>,
    /// The recommended point, after which a further piece gains less than the average one does. For a film of held
    /// faces it is the point at which all are exact.
    pub knee: usize,
    /// The point to use if the user has chosen none: the knee for a fresh plan, and no new pieces for a resumed one.
    default_point: usize,
}

impl Tradeoff {
    /// Each part's library at one point, derived quickly from the curves instead of solved in full. Their mean error is
    /// no larger than at any earlier point. A part has fewer pieces than the point allows if more would be no better.
    pub fn solutions(&self, point: usize) -> Result<Vec<Solution>> {
        // The core comes after the swapped parts, and has one piece.
        let size_of = |position: usize| self.sizes[point].get(position).copied().unwrap_or(1);
        self.series.par_iter().enumerate().map(|(position, series)| series.library(size_of(position))).collect()
    }

    /// The point for a number of pieces in all, or with `None` the default one.
    pub fn point_for(&self, total: Option<usize>) -> usize {
        total.map_or(self.default_point, |total| self.last_point_within(total))
    }

    /// The last point that has no more than `total` pieces, or the first point if all have more.
    pub fn last_point_within(&self, total: usize) -> usize {
        self.sizes.partition_point(|sizes| sizes.iter().sum::<usize>() <= total).saturating_sub(1)
    }
}

impl Study {
    /// The most new pieces for one part that are worth showing on a curve.
    pub fn default_max_new_pieces(&self) -> usize {
        if self.subject.is_held {
            // No part can use more, and the curve must not stop before every part is exact.
            return (self.frame_count() + 1).min(MAX_PIECES);
        }
        (self.frame_count() / FRAMES_PER_PIECE_AT_CURVE_END).clamp(MIN_CURVE_PIECES, MAX_CURVE_PIECES)
    }

    /// The root mean square error over the whole surface of the swapped parts. `solutions` has a library for each.
    pub fn mean_error_mm(&self, solutions: &[Solution]) -> f64 {
        let parts = self.swapped_parts();
        let weighted_squares = parts
            .iter()
            .zip(solutions)
            .map(|(part, solution)| part.error_meter.area_mm2 * part.mean_error_mm(solution).powi(2));
        let total_area: f32 = parts.iter().map(|part| part.error_meter.area_mm2).sum();
        f64::from(weighted_squares.sum::<f32>() / total_area).sqrt()
    }

    /// Traces the curve until some part has `max_new_pieces` new pieces.
    /// `prices` gives the cost of one piece of each swapped part; by default all cost the same.
    pub fn tradeoff(&self, max_new_pieces: usize, prices: Option<&[f64]>, progress: &Progress) -> Result<Tradeoff> {
        progress.begin_stage("Tracing error against size")?;
        let trace = |part: &PartStudy| self.library_series(part, max_new_pieces, progress);
        let series: Vec<LibrarySeries> = self.parts.par_iter().map(trace).collect::<Result<_>>()?;
        let sizes = self.sizes_along_curve(&series, prices, max_new_pieces);
        let errors_mm = self.errors_along_curve_mm(&series, &sizes);

        // Pieces that exist already do not make the next ones worth more, so the knee is found as if the curve began
        // at one piece for each part.
        let skipped_pieces = sizes[0].iter().sum::<usize>().saturating_sub(self.swapped_parts().len());
        let knee = if self.subject.is_held {
            sizes.len() - 1
        } else {
            knee(&errors_mm, self.single_piece_error_mm(), skipped_pieces)
        };
        let default_point = if self.generation.is_some() { 0 } else { knee };
        Ok(Tradeoff { series, sizes, errors_mm, knee, default_point })
    }

    /// In a resumed study the smallest library is the stored one, so a part that gets no new piece stays as it is.
    fn library_series(&self, part: &PartStudy, max_new_pieces: usize, progress: &Progress) -> Result<LibrarySeries> {
        let problem = part.pinned_problem(false);
        let curve = if part.is_core() {
            problem.curve(part.new_core_piece_count(), progress)?
        } else if self.subject.is_held {
            curve_of_held_faces(part, &problem, max_new_pieces, progress)?
        } else {
            problem.curve(max_new_pieces, progress)?
        };
        let solve_stored = || part.pinned_problem(self.keeps_assignment()).solve(0, progress);
        let stored = self.generation.is_some().then(solve_stored).transpose()?;
        LibrarySeries::new(part, problem, curve, stored)
    }

    /// The swapped parts' sizes at each point.
    fn sizes_along_curve(
        &self,
        series: &[LibrarySeries],
        prices: Option<&[f64]>,
        max_new_pieces: usize,
    ) -> Vec<Vec<usize>> {
        let parts = self.swapped_parts();
        let swapped_curves: Vec<&EnergyCurve> = series[..parts.len()].iter().map(|series| &series.curve).collect();
        let equal_prices = vec![1.0; parts.len()];
        let mut sizes = allocate_pieces(&swapped_curves, prices.unwrap_or(&equal_prices));
        // Once a part may have no more, further pieces would go where they do little. Every part begins with one
        // piece, so a limit below two would end the curve at once.
        let limit = max_new_pieces.max(2);
        let has_full_part =
            |sizes: &Vec<usize>| sizes.iter().zip(parts).any(|(size, part)| *size >= part.problem.fixed.rows() + limit);
        if let Some(last_point) = sizes.iter().position(has_full_part) {
            sizes.truncate(last_point + 1);
        }
        sizes
    }

    /// The root mean square error at each point, with the parts weighted by their areas.
    fn errors_along_curve_mm(&self, series: &[LibrarySeries], sizes: &[Vec<usize>]) -> Vec<f64> {
        let parts = self.swapped_parts();
        let total_area: f64 = parts.iter().map(|part| f64::from(part.error_meter.area_mm2)).sum();
        let error_at = |sizes: &Vec<usize>| {
            let weighted_square = |position: usize| {
                let area_share = f64::from(parts[position].error_meter.area_mm2) / total_area;
                area_share * series[position].squared_error(sizes[position])
            };
            (0..parts.len()).map(weighted_square).sum::<f64>().sqrt()
        };
        sizes.iter().map(error_at).collect()
    }

    /// The error if each part had only one piece, the mean of all frames.
    fn single_piece_error_mm(&self) -> f64 {
        let frames = &self.film.coordinates;
        let mean_shape = Solution {
            labels: vec![0; frames.rows()],
            pieces: Matrix::from_rows(frames.columns(), [frames.mean_row()]),
            energy: 0.0,
        };
        self.mean_error_mm(&vec![mean_shape; self.swapped_parts().len()])
    }
}

/// A part's curve up to the library that has every face exactly, unless that takes more than `max_new_pieces`.
fn curve_of_held_faces(
    part: &PartStudy,
    problem: &Problem,
    max_new_pieces: usize,
    progress: &Progress,
) -> Result<EnergyCurve> {
    let exact = part.solve_exactly(progress)?;
    let needed = exact.pieces.rows() - problem.fixed.rows();
    let mut curve = problem.curve(needed.min(max_new_pieces), progress)?;
    if needed <= max_new_pieces {
        curve.solutions.retain(|solution| solution.pieces.rows() < exact.pieces.rows());
        curve.solutions.push(exact);
    }
    Ok(curve)
}
