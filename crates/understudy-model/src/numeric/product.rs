//! Matrix products, by faer, on all cores.

use faer::{Accum, MatMut, Par, linalg::matmul::matmul};

use super::{Matrix, MatrixView, vector::add_scaled};

/// Multiply-adds below which a product is not worth splitting: about a millisecond.
const SERIAL_WORK: usize = 1 << 25;

/// `target = a · b` on this thread.
pub fn multiply_into(target: MatMut<'_, f32>, a: MatrixView<'_>, b: MatrixView<'_>) {
    matmul(target, Accum::Replace, a, b, 1.0, Par::Seq);
}

pub fn product(a: MatrixView<'_>, b: MatrixView<'_>) -> Matrix {
    let (rows, inner, columns) = (a.nrows(), a.ncols(), b.ncols());
    if rows * inner * columns > SERIAL_WORK && inner > 4 * rows.max(columns) {
        let ((a0, a1), (b0, b1)) = (a.split_at_col(inner / 2), b.split_at_row(inner / 2));
        let (mut first, second) = rayon::join(|| product(a0, b0), || product(a1, b1));
        add_scaled(first.values_mut(), 1.0, second.values());
        return first;
    }
    let mut result = Matrix::zeros(rows, columns);
    tiled(result.view_mut(), Accum::Replace, a, b, 1.0);
    result
}

/// `target -= a · b`
pub fn subtract_product(target: &mut Matrix, a: MatrixView<'_>, b: MatrixView<'_>) {
    tiled(target.view_mut(), Accum::Add, a, b, -1.0);
}

fn tiled(target: MatMut<'_, f32>, accum: Accum, a: MatrixView<'_>, b: MatrixView<'_>, scale: f32) {
    let (rows, inner, columns) = (a.nrows(), a.ncols(), b.ncols());
    if rows * inner * columns <= SERIAL_WORK || rows.max(columns) < 256 {
        matmul(target, accum, a, b, scale, Par::Seq);
    } else if rows > columns {
        let ((t0, t1), (a0, a1)) = (target.split_at_row_mut(rows / 2), a.split_at_row(rows / 2));
        rayon::join(|| tiled(t0, accum, a0, b, scale), || tiled(t1, accum, a1, b, scale));
    } else {
        let half = columns / 2;
        let ((t0, t1), (b0, b1)) = (target.split_at_col_mut(half), b.split_at_col(half));
        rayon::join(|| tiled(t0, accum, a, b0, scale), || tiled(t1, accum, a, b1, scale));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_splitting_gives_the_plain_product() {
        for (rows, inner, columns) in [(8, 600_000, 8), (40_000, 30, 30), (30, 30, 40_000), (3, 0, 2)] {
            let a = Matrix::from_fn(rows, inner, |r, c| ((r + 2 * c) % 5) as f32 - 2.0);
            let b = Matrix::from_fn(inner, columns, |r, c| ((3 * r + c) % 3) as f32 - 1.0);
            let result = product(a.view(), b.view());
            for (r, c) in [(0, 0), (rows - 1, columns - 1), (rows / 2, columns / 2)] {
                assert_eq!(result[r][c], (0..inner).map(|k| a[r][k] * b[k][c]).sum::<f32>());
            }
        }
    }
}
