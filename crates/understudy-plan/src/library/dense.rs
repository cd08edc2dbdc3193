//! The solver for frames that come as long rows of numbers, such as the coordinates of every vertex.
//!
//! The frames are reduced to a few dozen coordinates, in which each frame's piece (its *label*) is found. The pieces
//! are then the exact least-squares ones for the frames as they were given.

use rayon::prelude::*;
use understudy_model::{
    Progress,
    numeric::{Matrix, MatrixView, multiply_into, vector::add_scaled},
};

use super::{
    energy::EnergyTerms,
    error::Result,
    least_squares,
    problem::{Problem, SolverSettings},
    sketch,
};

/// Columns that are fitted at a time: enough to stream from memory, and few enough for the pieces to stay in cache.
const STRIPE_COLUMNS: usize = 1024;

pub struct DenseSolution {
    pub labels: Vec<u32>,
    /// A row for each piece, as long as a frame.
    pub pieces: Matrix,
    /// The energy, as measured in the reduced coordinates.
    pub energy: f64,
    /// The number of reduced coordinates.
    pub rank: usize,
    /// The share of the motion's variance that they leave out.
    pub variance_left_out: f32,
}

/// The best library found with up to `count` pieces.
/// `values` holds one or more frames, one after another. Each is as long as `column_weights`.
pub fn solve_dense(
    values: &[f32],
    column_weights: &[f32],
    terms: EnergyTerms,
    count: usize,
    settings: SolverSettings,
    progress: &Progress,
) -> Result<DenseSolution> {
    let reduction = sketch::reduce(values, column_weights)?;
    let problem = Problem::euclidean(reduction.coordinates, terms, settings);
    let solution = problem.solve(count, progress)?;
    let pieces = fit_pieces(values, &problem.terms, &solution.labels, solution.pieces.rows())?;
    Ok(DenseSolution {
        labels: solution.labels,
        pieces,
        energy: solution.energy,
        rank: problem.frames.columns(),
        variance_left_out: reduction.variance_left_out,
    })
}

/// The least-squares pieces for the labels. Each column is a problem of its own, so they are fitted in stripes.
fn fit_pieces(values: &[f32], terms: &EnergyTerms, labels: &[u32], count: usize) -> Result<Matrix> {
    let columns = values.len() / labels.len();
    let frames = MatrixView::from_row_major_slice(values, labels.len(), columns);
    let inverse = least_squares::normal_inverse(terms, labels, count, 0)?;
    // Starting each piece at one of its frames keeps the sums small, and a piece that fits exactly stays exact.
    let mut first_frames = vec![0; count];
    for (frame, &label) in labels.iter().enumerate().rev() {
        first_frames[label as usize] = frame;
    }

    let fit_stripe = |first_column: usize| {
        let width = STRIPE_COLUMNS.min(columns - first_column);
        let starts = first_frames.iter().map(|frame| &values[frame * columns + first_column..][..width]);
        let mut stripe = Matrix::from_rows(width, starts);
        let residual = least_squares::residual(terms, frames.subcols(first_column, width), labels, &stripe);
        let mut correction = Matrix::zeros(count, width);
        multiply_into(correction.view_mut(), inverse.view(), residual.view());
        add_scaled(stripe.values_mut(), 1.0, correction.values());
        stripe
    };
    let stripes: Vec<Matrix> = (0..columns).into_par_iter().step_by(STRIPE_COLUMNS).map(fit_stripe).collect();

    let mut pieces = Matrix::zeros(count, columns);
    pieces.values_mut().par_chunks_mut(columns).enumerate().for_each(|(piece, row)| {
        for (target, stripe) in row.chunks_mut(STRIPE_COLUMNS).zip(&stripes) {
            target.copy_from_slice(&stripe[piece]);
        }
    });
    Ok(pieces)
}
