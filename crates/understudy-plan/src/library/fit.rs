//! The best pieces for given labels: with `S` selecting each frame's piece, `(S H Sᵀ) R = S H X`.

use faer::{Mat, Side, linalg::solvers::DenseSolveCore};
use understudy_model::numeric::{
    Matrix, MatrixView, subtract_product,
    vector::{add_scaled, simd_dispatch},
};

use super::chain::{EnergyTerms, subtract};

/// The inverse of `S H Sᵀ` over the pieces that are free and in use. The rows and columns of the
/// others are zero, so that every update made with it leaves them where they are.
pub fn inverse(terms: &EnergyTerms, labels: &[u32], count: usize, fixed: usize) -> Matrix {
    let mut normal = Mat::<f64>::zeros(count - fixed, count - fixed);
    let mut add = |a: u32, b: u32, value: f32| {
        if let (Some(a), Some(b)) = ((a as usize).checked_sub(fixed), (b as usize).checked_sub(fixed)) {
            normal[(a, b)] += f64::from(value);
        }
    };
    for (frame, &a) in labels.iter().enumerate() {
        add(a, a, terms.weights[frame]);
        if terms.follows(frame) && labels[frame - 1] != a {
            let b = labels[frame - 1];
            [(a, a, 1.0), (b, b, 1.0), (a, b, -1.0), (b, a, -1.0)]
                .into_iter()
                .for_each(|(a, b, sign)| add(a, b, sign * terms.lambda));
        }
    }
    let unused: Vec<bool> = (0..count - fixed).map(|piece| normal[(piece, piece)] == 0.0).collect();
    (0..count - fixed).filter(|&piece| unused[piece]).for_each(|piece| normal[(piece, piece)] = 1.0);
    let mut inverse = Matrix::zeros(count, count);
    // The matrix is strictly diagonally dominant, so it always factorises.
    if let Some(solved) = normal.llt(Side::Lower).ok().map(|factor| factor.inverse()) {
        for a in (0..count - fixed).filter(|&piece| !unused[piece]) {
            // Distant pieces couple so weakly that their entries would be slow subnormal numbers.
            let narrow = |value: f64| if value.abs() < 1e-9 * solved[(a, a)] { 0.0 } else { value as f32 };
            inverse[fixed + a][fixed..]
                .iter_mut()
                .zip(solved.col_as_slice(a))
                .for_each(|(target, &value)| *target = narrow(value));
        }
    }
    inverse
}

/// `S H (X − Sᵀ R)`: how hard the frames pull on each piece. `frames` has contiguous rows.
pub fn pull(terms: &EnergyTerms, frames: MatrixView<'_>, labels: &[u32], pieces: &Matrix) -> Matrix {
    let mut pull = Matrix::zeros(pieces.rows(), pieces.columns());
    let (mut error, mut before) = (vec![0.0; pieces.columns()], vec![0.0; pieces.columns()]);
    simd_dispatch(
        #[inline(always)]
        || {
            for (frame, &label) in labels.iter().enumerate() {
                let row = frames.row(frame).try_as_row_major().map_or(&[][..], |row| row.as_slice());
                subtract(&mut error, row, &pieces[label as usize]);
                add_scaled(&mut pull[label as usize], terms.weights[frame], &error);
                if terms.follows(frame) && labels[frame - 1] != label {
                    add_scaled(&mut before, -1.0, &error);
                    add_scaled(&mut pull[label as usize], -terms.lambda, &before);
                    add_scaled(&mut pull[labels[frame - 1] as usize], terms.lambda, &before);
                }
                std::mem::swap(&mut error, &mut before);
            }
        },
    );
    pull
}

/// Moves the pieces to their best places, from wherever they are.
pub fn refit(terms: &EnergyTerms, frames: &Matrix, labels: &[u32], inverse: &Matrix, pieces: &mut Matrix) {
    let mut pull = pull(terms, frames.view(), labels, pieces);
    pull.values_mut().iter_mut().for_each(|value| *value = -*value);
    subtract_product(pieces, inverse.view(), pull.view());
}
