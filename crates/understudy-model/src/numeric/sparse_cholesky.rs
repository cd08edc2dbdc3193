//! Solves a sparse symmetric system that sprs assembled, with faer's Cholesky factorisation.

use faer::{
    Mat, Side,
    linalg::solvers::Solve,
    sparse::{SparseColMat, Triplet},
};
use sprs::CsMat;

#[derive(Debug, thiserror::Error)]
#[error("the equations have no single solution")]
pub struct Singular;

/// Overwrites each column of `sides` with the solution for it.
pub fn solve_positive_definite(matrix: &CsMat<f64>, sides: &mut Mat<f64>) -> Result<(), Singular> {
    if matrix.rows() == 0 {
        return Ok(());
    }
    let lower = matrix.iter().filter(|(_, (row, column))| row >= column);
    let entries: Vec<_> = lower.map(|(&value, (row, column))| Triplet::new(row, column, value)).collect();
    let matrix = SparseColMat::try_new_from_triplets(matrix.rows(), matrix.cols(), &entries);
    let factor = matrix.map_err(|_| Singular)?.sp_cholesky(Side::Lower).map_err(|_| Singular)?;
    factor.solve_in_place(sides.as_mut());
    Ok(())
}
