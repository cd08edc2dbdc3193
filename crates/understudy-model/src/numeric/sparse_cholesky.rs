//! Solves a sparse symmetric positive definite system by Cholesky factorisation.
//!
//! Callers assemble the matrix with the sprs crate, and it is converted here for faer, which factorises it.

use faer::{
    Mat, Side,
    linalg::solvers::Solve,
    sparse::{SparseColMat, Triplet},
};
use sprs::CsMat;

/// The matrix could not be factorised, as happens when it is not positive definite.
#[derive(Debug, thiserror::Error)]
#[error("the equations have no single solution")]
pub struct Singular;

/// Solves `matrix · x = b` for each column `b` of `right_hand_sides`, and overwrites that column with `x`.
/// Only the matrix's lower triangle is read.
pub fn solve_positive_definite(matrix: &CsMat<f64>, right_hand_sides: &mut Mat<f64>) -> Result<(), Singular> {
    if matrix.rows() == 0 {
        return Ok(());
    }
    let mut entries = Vec::new();
    for (&value, (row, column)) in matrix.iter() {
        if row >= column {
            entries.push(Triplet::new(row, column, value));
        }
    }
    let lower = SparseColMat::try_new_from_triplets(matrix.rows(), matrix.cols(), &entries).map_err(|_| Singular)?;
    let factorisation = lower.sp_cholesky(Side::Lower).map_err(|_| Singular)?;
    factorisation.solve_in_place(right_hand_sides.as_mut());
    Ok(())
}
