//! The solver for frames that come as plain rows of numbers.

use rayon::prelude::*;
use understudy_model::{
    Progress,
    numeric::{Matrix, MatrixView, multiply_into, vector::add_scaled},
};

use super::{EnergyTerms, Problem, SolveError, SolverSettings, fit, sketch};

/// Columns lifted at a time: enough to stream from memory, few enough for the pieces to stay in cache.
const STRIPE: usize = 1024;

pub struct DenseSolution {
    pub labels: Vec<u32>,
    pub pieces: Matrix,
    /// As measured in the reduced space.
    pub energy: f64,
    pub rank: usize,
    /// The share of the motion's variance that the reduced space leaves out.
    pub left_out: f32,
}

/// `values` holds one frame after another, each as long as `column_weights`. The labels are found
/// in a reduced space; the pieces are then the exact least-squares ones for the frames as given.
pub fn solve_dense(
    values: &[f32],
    column_weights: &[f32],
    terms: EnergyTerms,
    count: usize,
    settings: SolverSettings,
    progress: &Progress,
) -> Result<DenseSolution, SolveError> {
    let columns = column_weights.len();
    let roots: Vec<f32> = column_weights.iter().map(|weight| weight.sqrt()).collect();
    let (coordinates, left_out) = sketch::reduce(values, &values[..columns], &roots)?;
    let problem = Problem::plain(coordinates, terms, settings);
    let solution = problem.solve(count, progress)?;
    let (terms, labels, count) = (&problem.terms, &solution.labels, solution.pieces.rows());

    let frames = MatrixView::from_row_major_slice(values, labels.len(), columns);
    let inverse = fit::inverse(terms, labels, count, 0);
    // Starting each piece at one of its frames keeps the sums small, and exact fits exact.
    let mut firsts = vec![0; count];
    labels.iter().enumerate().rev().for_each(|(frame, &label)| firsts[label as usize] = frame);
    let lift = |start: usize| {
        let width = STRIPE.min(columns - start);
        let mut pieces =
            Matrix::from_rows(width, firsts.iter().map(|frame| &values[frame * columns + start..][..width]));
        let mut step = Matrix::zeros(count, width);
        multiply_into(
            step.view_mut(),
            inverse.view(),
            fit::pull(terms, frames.subcols(start, width), labels, &pieces).view(),
        );
        add_scaled(pieces.values_mut(), 1.0, step.values());
        pieces
    };
    let stripes: Vec<Matrix> = (0..columns).into_par_iter().step_by(STRIPE).map(lift).collect();
    let mut pieces = Matrix::zeros(count, columns);
    pieces.values_mut().par_chunks_mut(columns).enumerate().for_each(|(piece, row)| {
        row.chunks_mut(STRIPE).zip(&stripes).for_each(|(target, stripe)| target.copy_from_slice(&stripe[piece]));
    });
    Ok(DenseSolution {
        rank: problem.frames.columns(),
        labels: solution.labels,
        pieces,
        energy: solution.energy,
        left_out,
    })
}
