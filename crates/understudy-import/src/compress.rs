//! Grows an orthonormal basis until it holds each block of displacements that it is given.
//!
//! Rows are only ever appended, so coordinates found earlier stay right.

use rayon::prelude::*;
use understudy_model::{
    numeric::{Matrix, principal_rows, product, subtract_product, vector::max_or_zero},
    points,
};

/// The farthest that storage may move a vertex: a tenth of a resin printer's layer.
pub const TOLERANCE_MM: f32 = 0.005;
/// Noise has no small basis. These bound what is spent on it; the error left is reported.
const MAX_RANK: usize = 512;
const MAX_BASIS_BYTES: usize = 400 << 20;

/// Returns the block's coordinates and the largest error left at any vertex. While more blocks
/// follow, one takes only a share of the room that remains.
pub fn absorb(basis: &mut Matrix, mut block: Matrix, is_last: bool) -> (Matrix, f32) {
    let most = MAX_RANK.min(MAX_BASIS_BYTES / (4 * basis.columns())).max(64);
    // A later import may always add what it needs for a rig's shapes.
    let room = most.saturating_sub(basis.rows()).max(if is_last { block.rows().min(64) } else { 0 });
    let limit = basis.rows() + if is_last { room } else { room.div_ceil(4) };
    let mut coordinates = product(block.view(), basis.view().transpose());
    subtract_product(&mut block, coordinates.view(), basis.view());
    loop {
        let worst = |row: &[f32]| max_or_zero(points(row).iter().map(|offset| offset.norm_squared()));
        let error = block.values().par_chunks(block.columns()).map(worst).reduce(|| 0.0, f32::max).sqrt();
        if error <= TOLERANCE_MM || basis.rows() >= limit {
            return (coordinates, error);
        }
        // Directions too weak to move one vertex by the tolerance are not worth a row.
        let wanted = |values: &[f32]| {
            values.iter().take_while(|&&value| value > 1e-4 * values[0] && value > TOLERANCE_MM.powi(2)).count()
        };
        let mut fresh = principal_rows(block.view(), |spectrum| {
            wanted(&spectrum.values).min(above_noise(&spectrum.values)).clamp(1, limit - basis.rows())
        });
        // Rounding leaves a trace of the old directions in the residual.
        let overlap = product(fresh.view(), basis.view().transpose());
        subtract_product(&mut fresh, overlap.view(), basis.view());
        let fresh =
            principal_rows(fresh.view(), |spectrum| spectrum.values.iter().filter(|&&value| value > 0.25).count());
        if fresh.rows() == 0 {
            return (coordinates, error);
        }
        let more = product(block.view(), fresh.view().transpose());
        subtract_product(&mut block, more.view(), fresh.view());
        let old = basis.rows();
        basis.append(&fresh);
        coordinates = coordinates.with_columns(basis.rows());
        (0..more.rows()).for_each(|row| coordinates[row][old..].copy_from_slice(&more[row]));
    }
}

/// Rounding in a file gives a flat floor of eigenvalues. What stands above it is tried first.
fn above_noise(values: &[f32]) -> usize {
    let floor = values[values.len() * 3 / 4];
    values.iter().take_while(|&&value| value > 3.0 * floor).count().max(values.len() / 8)
}
