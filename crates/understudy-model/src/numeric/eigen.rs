//! Principal directions, from the eigenvectors of a Gram matrix.

use super::{Matrix, MatrixView, product};

/// The eigenvalues of a symmetric matrix that has no negative ones, largest first.
pub struct Spectrum {
    pub values: Vec<f32>,
    /// One unit eigenvector a row.
    pub vectors: Matrix,
}

impl Spectrum {
    pub fn of(symmetric: &Matrix) -> Self {
        let size = symmetric.rows();
        if size == 0 {
            return Self { values: Vec::new(), vectors: Matrix::default() };
        }
        let wide = faer::Mat::from_fn(size, size, |r, c| f64::from(symmetric[r][c]));
        // Only a matrix that holds NaN fails, and it has no directions to offer.
        let Ok(eigen) = wide.self_adjoint_eigen(faer::Side::Lower) else {
            return Self { values: vec![0.0; size], vectors: Matrix::zeros(size, size) };
        };
        Self {
            vectors: Matrix::from_fn(size, size, |r, c| eigen.U()[(c, size - 1 - r)] as f32),
            values: (0..size).rev().map(|index| eigen.S()[index].max(0.0) as f32).collect(),
        }
    }

    /// The spectrum of the inner products between `rows`.
    pub fn of_rows(rows: MatrixView<'_>) -> Self {
        Self::of(&product(rows, rows.transpose()))
    }

    /// How many eigenvalues exceed `share` of the largest.
    pub fn rank_above(&self, share: f32) -> usize {
        self.values.iter().take_while(|&&value| value > share * self.values[0] && value > 1e-20).count()
    }

    /// The fewest leading eigenvalues that leave out no more than `allowed` in sum.
    pub fn rank_leaving(&self, allowed: f32) -> usize {
        let mut left_out = 0.0;
        let dropped = self.values.iter().rev().take_while(|&&value| {
            left_out += value;
            left_out <= allowed
        });
        self.values.len() - dropped.count()
    }

    /// The first `rank` eigenvectors, each multiplied by its eigenvalue to the given power.
    pub fn scaled_vectors(&self, rank: usize, power: f32) -> Matrix {
        let scales: Vec<f32> = self.values[..rank].iter().map(|value| value.powf(power)).collect();
        Matrix::from_fn(rank, self.vectors.columns(), |r, c| self.vectors[r][c] * scales[r])
    }
}

/// Orthonormal rows along the main directions of `rows`, as many as `choose_rank` asks for.
///
/// A single-precision Gram matrix resolves eigenvalues down to about 1e-6 of the largest. Weaker
/// directions are left for the caller to find in the residual.
pub fn principal_rows(rows: MatrixView<'_>, choose_rank: impl FnOnce(&Spectrum) -> usize) -> Matrix {
    let spectrum = Spectrum::of_rows(rows);
    let rank = choose_rank(&spectrum).min(spectrum.rank_above(1e-5));
    let rough = product(spectrum.scaled_vectors(rank, -0.5).view(), rows);
    // Multiplying by the inverse square root of their Gram matrix squares them up and keeps their order.
    let overlap = Spectrum::of_rows(rough.view());
    let half = overlap.scaled_vectors(overlap.rank_above(1e-3), -0.25);
    product(product(half.view().transpose(), half.view()).view(), rough.view())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn principal_rows_are_orthonormal_and_as_many_as_the_rank() {
        let rows = Matrix::from_fn(9, 200, |r, c| {
            let (r, c) = (r as f32, c as f32);
            r.sin() * (0.1 * c).cos() * 30.0 + r.cos() * (0.37 * c).sin() + 0.1 * r * (c % 7.0)
        });
        let basis = principal_rows(rows.view(), |_| usize::MAX);
        assert_eq!(basis.rows(), 3);
        let gram = product(basis.view(), basis.view().transpose());
        for (r, c) in (0..9).map(|i| (i / 3, i % 3)) {
            assert!((gram[r][c] - f32::from(r == c)).abs() < 1e-5);
        }
    }
}
