//! Eigendecomposition of symmetric positive semidefinite matrices, and principal directions by way of a Gram matrix.
//!
//! The decomposition is done in double precision, and its results are stored in single precision.

use super::{
    matrix::{Matrix, MatrixView},
    product::product,
};

/// An eigenvalue no larger than this counts as zero, even if it is the largest. Callers divide by powers of them.
const MIN_EIGENVALUE: f32 = 1e-20;
/// A single-precision Gram matrix resolves eigenvalues down to about 1e-6 of the largest. Directions are kept only
/// above this share, which is safely clear of that noise.
const MIN_RESOLVED_SHARE: f32 = 1e-5;
/// Nearly orthonormal rows have a Gram matrix whose eigenvalues are all near 1. One below this share of the largest
/// shows that the rows are dependent, and is not inverted.
const MIN_INDEPENDENT_SHARE: f32 = 1e-3;

/// An eigendecomposition failed, which happens when a matrix holds NaN or infinity.
#[derive(Debug, thiserror::Error)]
#[error("the motion cannot be analysed, because some of its numbers are too large or not finite")]
pub struct DecompositionFailed;

/// The eigenvalues and eigenvectors of a symmetric positive semidefinite matrix.
pub struct SymmetricEigen {
    /// The eigenvalues, largest first. Any that rounding made negative are set to zero.
    pub values: Vec<f32>,
    /// A row for each eigenvalue: its unit eigenvector.
    pub vectors: Matrix,
}

impl SymmetricEigen {
    /// Decomposes a matrix, of which only the lower triangle is used.
    pub fn of(symmetric: &Matrix) -> Result<Self, DecompositionFailed> {
        let size = symmetric.rows();
        if size == 0 {
            return Ok(Self { values: Vec::new(), vectors: Matrix::default() });
        }
        let in_double_precision = faer::Mat::from_fn(size, size, |row, column| f64::from(symmetric[row][column]));
        let eigen = in_double_precision.self_adjoint_eigen(faer::Side::Lower).map_err(|_| DecompositionFailed)?;
        // faer lists the eigenvalues smallest first, and has the eigenvectors in columns.
        Ok(Self {
            vectors: Matrix::from_fn(size, size, |row, column| eigen.U()[(column, size - 1 - row)] as f32),
            values: (0..size).rev().map(|index| eigen.S()[index].max(0.0) as f32).collect(),
        })
    }

    /// Decomposes the Gram matrix of `rows`, which holds the inner product of each row with each.
    pub fn of_gram_matrix(rows: MatrixView<'_>) -> Result<Self, DecompositionFailed> {
        Self::of(&product(rows, rows.transpose()))
    }

    /// The numerical rank: how many eigenvalues exceed `share` of the largest.
    pub fn rank_above(&self, share: f32) -> usize {
        self.values.iter().take_while(|&&value| value > share * self.values[0] && value > MIN_EIGENVALUE).count()
    }

    /// The fewest leading eigenvalues that must be kept for the rest to sum to no more than `max_discarded`.
    pub fn rank_discarding(&self, max_discarded: f32) -> usize {
        let mut rank = self.values.len();
        let mut discarded = 0.0;
        while rank > 0 && discarded + self.values[rank - 1] <= max_discarded {
            discarded += self.values[rank - 1];
            rank -= 1;
        }
        rank
    }

    /// The first `rank` eigenvectors as rows, each multiplied by its eigenvalue to the given power.
    pub fn scaled_vectors(&self, rank: usize, power: f32) -> Matrix {
        let scales: Vec<f32> = self.values[..rank].iter().map(|value| value.powf(power)).collect();
        Matrix::from_fn(rank, self.vectors.columns(), |row, column| self.vectors[row][column] * scales[row])
    }
}

/// Orthonormal rows along the principal directions of `rows` (their right singular vectors), strongest first.
///
/// `choose_rank` is shown the spectrum of the rows' Gram matrix, and says how many directions it wants. Those too
/// weak to resolve in single precision are left out, for the caller to find in the residual.
pub fn principal_directions(
    rows: MatrixView<'_>,
    choose_rank: impl FnOnce(&SymmetricEigen) -> usize,
) -> Result<Matrix, DecompositionFailed> {
    let spectrum = SymmetricEigen::of_gram_matrix(rows)?;
    let rank = choose_rank(&spectrum).min(spectrum.rank_above(MIN_RESOLVED_SHARE));
    // These would be exactly orthonormal but for rounding.
    let directions = product(spectrum.scaled_vectors(rank, -0.5).view(), rows);
    orthonormalise(&directions)
}

/// Löwdin's symmetric orthonormalisation, which multiplies rows by the inverse square root of their Gram matrix.
/// That changes them as little as possible, so they keep their order.
fn orthonormalise(rows: &Matrix) -> Result<Matrix, DecompositionFailed> {
    let gram = SymmetricEigen::of_gram_matrix(rows.view())?;
    let factor = gram.scaled_vectors(gram.rank_above(MIN_INDEPENDENT_SHARE), -0.25);
    let inverse_square_root = product(factor.view().transpose(), factor.view());
    Ok(product(inverse_square_root.view(), rows.view()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_matrix_that_is_not_finite_is_an_error() {
        let rows = Matrix::from_fn(4, 6, |row, column| if row == 2 { f32::NAN } else { (row + column) as f32 });
        assert!(SymmetricEigen::of_gram_matrix(rows.view()).is_err());
    }

    #[test]
    fn principal_rows_are_orthonormal_and_as_many_as_the_rank() {
        // A sum of three outer products, of very different strengths.
        let rows = Matrix::from_fn(9, 200, |row, column| {
            let r = row as f32;
            let c = column as f32;
            r.sin() * (0.1 * c).cos() * 30.0 + r.cos() * (0.37 * c).sin() + 0.1 * r * (c % 7.0)
        });
        let basis = principal_directions(rows.view(), |_| usize::MAX).unwrap();
        assert_eq!(basis.rows(), 3);
        let gram = product(basis.view(), basis.view().transpose());
        for row in 0..3 {
            for column in 0..3 {
                assert!((gram[row][column] - f32::from(row == column)).abs() < 1e-5);
            }
        }
    }
}
