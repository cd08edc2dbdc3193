//! Matrix products on all cores.
//!
//! A large product is halved recursively, and faer multiplies each block on one thread. Where it is halved depends
//! only on the matrices' sizes, so the result does not depend on the number of threads.

use faer::{Accum, MatMut, Par, linalg::matmul::matmul};

use super::{
    matrix::{Matrix, MatrixView},
    vector::add_scaled,
};

/// A product of at most this many multiply-adds, about a millisecond's work, is not worth splitting.
const MAX_SERIAL_WORK: usize = 1 << 25;
/// The inner dimension is split if it is more than this many times the result's longer side. Such a result is too
/// small to share out, and a second copy of it is cheap.
const INNER_SPLIT_RATIO: usize = 4;
/// A result whose sides are both shorter than this is not split, because small blocks multiply less efficiently.
const MIN_SPLIT_SIDE: usize = 256;

/// Computes `target = a · b` on the calling thread alone.
pub fn multiply_into(target: MatMut<'_, f32>, a: MatrixView<'_>, b: MatrixView<'_>) {
    matmul(target, Accum::Replace, a, b, 1.0, Par::Seq);
}

/// Returns `a · b`.
pub fn product(a: MatrixView<'_>, b: MatrixView<'_>) -> Matrix {
    let inner = a.ncols();
    if !is_small(a, b) && inner > INNER_SPLIT_RATIO * a.nrows().max(b.ncols()) {
        let (a_left, a_right) = a.split_at_col(inner / 2);
        let (b_top, b_bottom) = b.split_at_row(inner / 2);
        let (mut sum, second_half) = rayon::join(|| product(a_left, b_top), || product(a_right, b_bottom));
        add_scaled(sum.values_mut(), 1.0, second_half.values());
        return sum;
    }
    let mut result = Matrix::zeros(a.nrows(), b.ncols());
    multiply_in_blocks(result.view_mut(), Accum::Replace, a, b, 1.0);
    result
}

/// Computes `target -= a · b`.
pub fn subtract_product(target: &mut Matrix, a: MatrixView<'_>, b: MatrixView<'_>) {
    multiply_in_blocks(target.view_mut(), Accum::Add, a, b, -1.0);
}

fn is_small(a: MatrixView<'_>, b: MatrixView<'_>) -> bool {
    a.nrows() * a.ncols() * b.ncols() <= MAX_SERIAL_WORK
}

/// Writes `scale · a · b` to `target`, or adds it, as `mode` says. The target is halved along its longer side.
fn multiply_in_blocks(target: MatMut<'_, f32>, mode: Accum, a: MatrixView<'_>, b: MatrixView<'_>, scale: f32) {
    let rows = a.nrows();
    let columns = b.ncols();
    if is_small(a, b) || rows.max(columns) < MIN_SPLIT_SIDE {
        matmul(target, mode, a, b, scale, Par::Seq);
    } else if rows > columns {
        let (target_top, target_bottom) = target.split_at_row_mut(rows / 2);
        let (a_top, a_bottom) = a.split_at_row(rows / 2);
        rayon::join(
            || multiply_in_blocks(target_top, mode, a_top, b, scale),
            || multiply_in_blocks(target_bottom, mode, a_bottom, b, scale),
        );
    } else {
        let (target_left, target_right) = target.split_at_col_mut(columns / 2);
        let (b_left, b_right) = b.split_at_col(columns / 2);
        rayon::join(
            || multiply_in_blocks(target_left, mode, a, b_left, scale),
            || multiply_in_blocks(target_right, mode, a, b_right, scale),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_splitting_gives_the_plain_product() {
        for (rows, inner, columns) in [(8, 600_000, 8), (40_000, 30, 30), (30, 30, 40_000), (3, 0, 2)] {
            // The entries are small whole numbers, so every sum is exact in any order.
            let a = Matrix::from_fn(rows, inner, |r, c| ((r + 2 * c) % 5) as f32 - 2.0);
            let b = Matrix::from_fn(inner, columns, |r, c| ((3 * r + c) % 3) as f32 - 1.0);
            let result = product(a.view(), b.view());
            for (r, c) in [(0, 0), (rows - 1, columns - 1), (rows / 2, columns / 2)] {
                assert_eq!(result[r][c], (0..inner).map(|k| a[r][k] * b[k][c]).sum::<f32>());
            }
        }
    }
}
