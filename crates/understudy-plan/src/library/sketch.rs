//! Reduces long frames to a few dozen coordinates, reading them once.
//!
//! Each frame is first folded into [`WIDTH`] sums with random signs (a count sketch; Clarkson and
//! Woodruff 2013), which keeps squared distances to about 2%. The principal directions of the
//! folded frames then come from a sample, and from the frames that the sample serves worst.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use understudy_model::numeric::{
    Matrix, principal_rows, product, subtract_product,
    vector::{argsort_descending, dot, linspace, simd_dispatch},
};

use super::SolveError;

const WIDTH: usize = 4096;
const SAMPLE: usize = 96;
const MAX_RANK: usize = 96;
/// The share of the motion's variance that may be left out.
const LEFT_OUT: f32 = 1e-4;

/// Returns the coordinates, and the share of the variance that they leave out. `roots` are the
/// square roots of each column's weight, and `centre` is any typical frame.
pub fn reduce(values: &[f32], centre: &[f32], roots: &[f32]) -> Result<(Matrix, f32), SolveError> {
    let mut folded = fold(values, centre, roots);
    folded.shift(
        -1.0,
        &folded.mean().iter().map(|&value| if value.is_finite() { value } else { 0.0 }).collect::<Vec<_>>(),
    );
    let mut left: Vec<f32> = folded.values().par_chunks(folded.columns()).map(|row| dot(row, row)).collect();
    if let Some(frame) = left.iter().position(|length| !length.is_finite()) {
        return Err(SolveError::NotFinite(frame + 1));
    }
    if folded.columns() <= MAX_RANK {
        return Ok((folded, 0.0));
    }
    let total: f32 = left.iter().sum();
    let (mut basis, mut coordinates) = (Matrix::zeros(0, folded.columns()), Matrix::zeros(folded.rows(), 0));
    let mut chosen: Vec<usize> = linspace(folded.rows(), SAMPLE).collect();
    for _ in 0..4 {
        if left.iter().sum::<f32>() <= LEFT_OUT * total || basis.rows() >= MAX_RANK {
            break;
        }
        let mut sample = folded.select(chosen.iter().copied());
        subtract_product(&mut sample, coordinates.select(chosen).view(), basis.view());
        let allowed = 0.3 * LEFT_OUT * total * sample.rows() as f32 / folded.rows() as f32;
        let room = (MAX_RANK - basis.rows()).min(2 * MAX_RANK / 3);
        let fresh = principal_rows(sample.view(), |spectrum| spectrum.rank_leaving(allowed).min(room));
        let (more, old) = (product(folded.view(), fresh.view().transpose()), basis.rows());
        basis.append(&fresh);
        coordinates = coordinates.with_columns(basis.rows());
        for (frame, left) in left.iter_mut().enumerate() {
            coordinates[frame][old..].copy_from_slice(&more[frame]);
            *left = (*left - dot(&more[frame], &more[frame])).max(0.0);
        }
        // Neighbouring frames are alike, so the worst are taken at intervals.
        let worst = argsort_descending(&left);
        chosen = linspace(worst.len().min(4 * SAMPLE), SAMPLE / 2).map(|rank| worst[rank]).collect();
    }
    Ok((coordinates, left.iter().sum::<f32>() / total.max(f32::MIN_POSITIVE)))
}

fn fold(values: &[f32], centre: &[f32], roots: &[f32]) -> Matrix {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let factors: Vec<f32> = roots.iter().map(|root| if random.random() { *root } else { -root }).collect();
    let width = WIDTH.min(centre.len());
    // Each stretch of the frame starts at a sum of its own, so that a lively axis or region spreads over all.
    let turns: Vec<usize> =
        (0..centre.len().div_ceil(width)).map(|_| random.random_range(0..width.div_ceil(8)) * 8).collect();
    let mut folded = Matrix::zeros(values.len() / centre.len(), width);
    folded.values_mut().par_chunks_mut(width).zip(values.par_chunks(centre.len())).for_each(|(sums, frame)| {
        simd_dispatch(
            #[inline(always)]
            || {
                for (((frame, centre), factors), &turn) in
                    frame.chunks(width).zip(centre.chunks(width)).zip(factors.chunks(width)).zip(&turns)
                {
                    let (wrapped, straight) = sums.split_at_mut(turn);
                    let split = straight.len().min(frame.len());
                    add_offsets(straight, frame, centre, factors);
                    add_offsets(wrapped, &frame[split..], &centre[split..], &factors[split..]);
                }
            },
        );
    });
    folded
}

#[inline(always)]
fn add_offsets(sums: &mut [f32], frame: &[f32], centre: &[f32], factors: &[f32]) {
    for ((sum, value), (centre, factor)) in sums.iter_mut().zip(frame).zip(centre.iter().zip(factors)) {
        *sum += factor * (value - centre);
    }
}
