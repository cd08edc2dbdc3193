//! The best pieces for given labels, by linear least squares. A frame's *label* is the index of its piece.
//!
//! `X` has a row for each frame and `R` a row for each piece. `S` has a 1 where a piece is a frame's, and `H` is the
//! tridiagonal matrix of the energy `½ tr(eᵀ H e)`, with `e = X − Sᵀ R`. The energy is least where the normal equations
//! `(S H Sᵀ) R = S H X` hold. *Fixed* pieces exist already, so they never move, and they come first in `R`. The others
//! are *free*.

use faer::{Mat, Side, linalg::solvers::DenseSolveCore};
use understudy_model::numeric::{
    Matrix, MatrixView, subtract_product,
    vector::{add_scaled, simd_dispatch},
};

use super::{
    energy::{EnergyTerms, subtract},
    error::{Result, SolveError},
};

/// Entries of the inverse below this share of their row's diagonal are set to zero. Distant pieces couple so weakly
/// that their entries would be subnormal numbers, with which arithmetic is very slow.
const MIN_COUPLING: f64 = 1e-9;

/// The inverse of the normal matrix `S H Sᵀ` over the pieces that are free and in use.
///
/// It has `count` rows and columns. Those of fixed and unused pieces are zero, so that an update which is made with
/// it leaves those pieces where they are.
pub fn normal_inverse(terms: &EnergyTerms, labels: &[u32], count: usize, fixed_count: usize) -> Result<Matrix> {
    let free_count = count - fixed_count;
    let mut normal = normal_matrix(terms, labels, free_count, fixed_count);
    let mut used = Vec::with_capacity(free_count);
    for piece in 0..free_count {
        if normal[(piece, piece)] == 0.0 {
            // An unused piece's row is empty. Any positive diagonal entry keeps the matrix invertible.
            normal[(piece, piece)] = 1.0;
        } else {
            used.push(piece);
        }
    }
    let cholesky = normal.llt(Side::Lower).map_err(|_| SolveError::IllConditioned)?;
    let free_inverse = cholesky.inverse();

    let mut inverse = Matrix::zeros(count, count);
    for piece in used {
        let negligible = MIN_COUPLING * free_inverse[(piece, piece)];
        let row = &mut inverse[fixed_count + piece][fixed_count..];
        for (target, &value) in row.iter_mut().zip(free_inverse.col_as_slice(piece)) {
            *target = if value.abs() < negligible { 0.0 } else { value as f32 };
        }
    }
    Ok(inverse)
}

/// `S H Sᵀ` without the rows and columns of the fixed pieces.
fn normal_matrix(terms: &EnergyTerms, labels: &[u32], free_count: usize, fixed_count: usize) -> Mat<f64> {
    let mut normal = Mat::<f64>::zeros(free_count, free_count);
    let free_index = |label: u32| (label as usize).checked_sub(fixed_count);
    let mut add = |a: u32, b: u32, value: f32| {
        if let (Some(row), Some(column)) = (free_index(a), free_index(b)) {
            normal[(row, column)] += f64::from(value);
        }
    };
    for (frame, &label) in labels.iter().enumerate() {
        add(label, label, terms.weights[frame]);
        // The velocity term depends on the pieces only where the piece changes.
        if terms.follows(frame) && labels[frame - 1] != label {
            let previous = labels[frame - 1];
            add(label, label, terms.lambda);
            add(previous, previous, terms.lambda);
            add(label, previous, -terms.lambda);
            add(previous, label, -terms.lambda);
        }
    }
    normal
}

/// The residual of the normal equations, `S H (X − Sᵀ R)`, with a row for each piece.
///
/// # Panics
///
/// If the rows of `frames` are not contiguous in memory.
pub fn residual(terms: &EnergyTerms, frames: MatrixView<'_>, labels: &[u32], pieces: &Matrix) -> Matrix {
    let mut residual = Matrix::zeros(pieces.rows(), pieces.columns());
    let mut error = vec![0.0; pieces.columns()];
    let mut previous_error = vec![0.0; pieces.columns()];
    if pieces.columns() == 0 {
        return residual;
    }
    simd_dispatch(
        #[inline(always)]
        || {
            for (frame, &label) in labels.iter().enumerate() {
                let row = frames.row(frame).try_as_row_major().expect("frames are stored row by row");
                subtract(&mut error, row.as_slice(), &pieces[label as usize]);
                add_scaled(&mut residual[label as usize], terms.weights[frame], &error);
                if terms.follows(frame) && labels[frame - 1] != label {
                    // The previous error is not needed again, so its buffer takes the difference of the two.
                    let fall_in_error = &mut previous_error;
                    add_scaled(fall_in_error, -1.0, &error);
                    add_scaled(&mut residual[label as usize], -terms.lambda, fall_in_error);
                    add_scaled(&mut residual[labels[frame - 1] as usize], terms.lambda, fall_in_error);
                }
                std::mem::swap(&mut error, &mut previous_error);
            }
        },
    );
    residual
}

/// Moves the pieces to their best places, from wherever they are: `R += inverse · residual`.
pub fn refit(terms: &EnergyTerms, frames: &Matrix, labels: &[u32], inverse: &Matrix, pieces: &mut Matrix) {
    let mut negated_residual = residual(terms, frames.view(), labels, pieces);
    for value in negated_residual.values_mut() {
        *value = -*value;
    }
    subtract_product(pieces, inverse.view(), negated_residual.view());
}
