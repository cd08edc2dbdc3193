//! Incremental principal component analysis: grows an orthonormal basis until it holds each block of frames.
//!
//! A block has one frame a row, as the displacements `x y z x y z …` of every vertex, in millimetres. The basis has
//! rows of the same form. The block is projected on the basis, and the principal directions of the residual are
//! appended until every vertex is within the tolerance, or until the basis may have no more rows. The number of its
//! rows is its rank. Rows are only ever appended, so coordinates found earlier stay valid when padded with zeros.

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::{
    as_points,
    numeric::{Matrix, SymmetricEigen, principal_directions, product, subtract_product, vector::max_or_zero},
};

/// The basis grows until it puts every vertex within this of its true place, if its rank allows. This is a tenth of a
/// resin printer's usual layer.
pub const TOLERANCE_MM: f32 = 0.005;

/// Noise has no small basis. This bounds the rows that are spent on it; the error that remains is reported.
const MAX_RANK: usize = 512;
/// Bounds the memory of a dense mesh's basis, by lowering its greatest rank.
const MAX_BASIS_BYTES: usize = 400 << 20;
/// However dense the mesh, the basis may reach this rank. However full the basis, the last block of a rig or a clip may
/// still add a row for each of its frames, up to this many.
const GUARANTEED_ROWS: usize = 64;
/// While more blocks follow, a block may take only one part in this many of the rows that remain.
const EARLY_BLOCK_DIVISOR: usize = 4;

/// Eigenvalues below this share of the largest are imprecise in `f32`, so their directions wait for the next round.
const MIN_EIGENVALUE_SHARE: f32 = 1e-4;
/// An eigenvalue stands above the noise if it is this many times the noise floor.
const NOISE_MARGIN: f32 = 3.0;
/// The test for noise always passes at least one in this many of the directions, so that a flat spectrum needs few
/// rounds.
const MIN_ROUND_DIVISOR: usize = 8;
/// A new unit direction with less squared length than this outside the basis is mostly rounding, and is dropped.
const MIN_NEW_SQUARED_LENGTH: f32 = 0.25;

/// A block of frames expressed in the basis.
pub struct Projection {
    /// One row for each frame, and one column for each row of the basis.
    pub coordinates: Matrix,
    /// The largest distance of any vertex in any frame from where the coordinates put it.
    pub error_mm: f32,
}

/// Appends to `basis` the directions that `block` needs, and projects the block on it.
///
/// `is_last_block` says that no more blocks of the same rig or clip follow, so no rows need be saved for them.
pub fn extend_basis(basis: &mut Matrix, block: Matrix, is_last_block: bool) -> Result<Projection> {
    let rank_limit = rank_limit(basis, block.rows(), is_last_block);
    let mut residual = block;
    let mut coordinates = project_out(&mut residual, basis);
    loop {
        let error_mm = longest_displacement(&residual);
        if error_mm <= TOLERANCE_MM || basis.rows() >= rank_limit {
            return Ok(Projection { coordinates, error_mm });
        }
        let directions = new_directions(&residual, basis, rank_limit - basis.rows())?;
        if directions.rows() == 0 {
            return Ok(Projection { coordinates, error_mm });
        }
        let new_coordinates = project_out(&mut residual, &directions);
        let old_rank = basis.rows();
        basis.append(&directions);
        coordinates = coordinates.with_columns(basis.rows());
        for row in 0..new_coordinates.rows() {
            coordinates[row][old_rank..].copy_from_slice(&new_coordinates[row]);
        }
    }
}

/// The most rows that the basis may have after this block.
fn rank_limit(basis: &Matrix, block_rows: usize, is_last_block: bool) -> usize {
    let row_bytes = size_of::<f32>() * basis.columns();
    let max_rank = MAX_RANK.min(MAX_BASIS_BYTES / row_bytes).max(GUARANTEED_ROWS);
    let spare_rows = max_rank.saturating_sub(basis.rows());
    if is_last_block {
        basis.rows() + spare_rows.max(block_rows.min(GUARANTEED_ROWS))
    } else {
        basis.rows() + spare_rows.div_ceil(EARLY_BLOCK_DIVISOR)
    }
}

/// Subtracts from `rows` their projection on orthonormal `directions`, and returns the projection's coordinates.
fn project_out(rows: &mut Matrix, directions: &Matrix) -> Matrix {
    let coordinates = product(rows.view(), directions.view().transpose());
    subtract_product(rows, coordinates.view(), directions.view());
    coordinates
}

fn longest_displacement(frames: &Matrix) -> f32 {
    let longest_squared = |frame: &[f32]| max_or_zero(as_points(frame).iter().map(|offset| offset.norm_squared()));
    frames.values().par_chunks(frames.columns()).map(longest_squared).reduce(|| 0.0, f32::max).sqrt()
}

/// Up to `max_count` principal directions of the residual, orthonormal to each other and to the basis.
fn new_directions(residual: &Matrix, basis: &Matrix, max_count: usize) -> Result<Matrix> {
    let mut directions = principal_directions(residual.view(), |spectrum| {
        count_significant(&spectrum.values).min(count_above_noise(&spectrum.values)).clamp(1, max_count)
    })?;
    // Rounding leaves a trace of the old directions in the residual, so the new ones are orthogonalised again.
    project_out(&mut directions, basis);
    let count_new =
        |spectrum: &SymmetricEigen| spectrum.values.iter().filter(|&&value| value > MIN_NEW_SQUARED_LENGTH).count();
    Ok(principal_directions(directions.view(), count_new)?)
}

/// How many of the descending eigenvalues are precise, and large enough to move one vertex by the tolerance.
fn count_significant(eigenvalues: &[f32]) -> usize {
    let is_significant = |value: f32| value > MIN_EIGENVALUE_SHARE * eigenvalues[0] && value > TOLERANCE_MM.powi(2);
    eigenvalues.iter().take_while(|&&value| is_significant(value)).count()
}

/// How many of the descending eigenvalues stand above the flat floor that comes from rounding in the file.
fn count_above_noise(eigenvalues: &[f32]) -> usize {
    let lower_quartile = eigenvalues[eigenvalues.len() * 3 / 4];
    let above = eigenvalues.iter().take_while(|&&value| value > NOISE_MARGIN * lower_quartile).count();
    above.max(eigenvalues.len() / MIN_ROUND_DIVISOR)
}
