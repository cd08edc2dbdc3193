//! What the solver is given, and what it returns.
//!
//! Frames and pieces are rows of coordinates in one basis of shapes. A frame's *label* is the index of its piece.

use serde::{Deserialize, Serialize};
use understudy_model::numeric::{Matrix, SymmetricEigen, product};

use super::{energy::EnergyTerms, error::Result};

/// The most pieces that one part may have. The solver inverts a dense matrix with a row for each new piece.
pub const MAX_PIECES: usize = 4000;
/// A direction of the metric whose eigenvalue is below this share of the largest is only rounding, and is dropped.
const MIN_EIGENVALUE_SHARE: f32 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SolverSettings {
    /// Frames that each piece is held for, counted from each shot's start. It is 2 for shooting on twos.
    pub hold: usize,
    /// What a change of piece between two frames of a shot costs, in multiples of the mean energy of a frame.
    pub swap_penalty: f32,
    pub seed: u64,
    /// Scales the number of search rounds.
    pub effort: f32,
}

impl Default for SolverSettings {
    fn default() -> Self {
        Self { hold: 1, swap_penalty: 0.0, seed: 0, effort: 1.0 }
    }
}

/// A frame, counted from 0, that must use one of the [fixed](Problem::fixed) pieces.
#[derive(Clone, Copy, Debug)]
pub struct Pin {
    pub frame: usize,
    pub label: u32,
}

#[derive(Clone)]
pub struct Problem {
    /// A row of coordinates for each frame. There is at least one.
    pub frames: Matrix,
    /// A row of coordinates times this matrix is a vector whose Euclidean norm is the norm that the energy uses.
    pub metric: Matrix,
    pub terms: EnergyTerms,
    /// Pieces that exist already, a row each. They come first in every solution, unchanged.
    pub fixed: Matrix,
    pub pins: Vec<Pin>,
    pub settings: SolverSettings,
}

#[derive(Clone, Debug)]
pub struct Solution {
    /// The piece of each frame.
    pub labels: Vec<u32>,
    /// A row of coordinates for each piece: the fixed ones, then the new ones in order of first use.
    pub pieces: Matrix,
    /// The energy, without the swap penalty.
    pub energy: f64,
}

impl Problem {
    /// A problem with no fixed pieces, whose coordinates are already Euclidean.
    pub fn euclidean(frames: Matrix, terms: EnergyTerms, settings: SolverSettings) -> Self {
        let rank = frames.columns();
        let identity = Matrix::from_fn(rank, rank, |row, column| f32::from(row == column));
        Self { frames, metric: identity, terms, fixed: Matrix::zeros(0, rank), pins: Vec::new(), settings }
    }

    /// The [`metric`](Self::metric) for a basis whose rows hold x, y and z for each vertex, when each vertex's
    /// squared error has the given weight. It is a square root of the weighted Gram matrix of the basis.
    pub fn metric_of(basis: &Matrix, vertex_weights: &[f32]) -> Result<Matrix> {
        let root_weights: Vec<f32> = vertex_weights.iter().map(|weight| weight.sqrt()).collect();
        let weighted =
            Matrix::from_fn(basis.rows(), basis.columns(), |row, column| basis[row][column] * root_weights[column / 3]);
        let spectrum = SymmetricEigen::of_gram_matrix(weighted.view())?;
        let root = spectrum.scaled_vectors(spectrum.rank_above(MIN_EIGENVALUE_SHARE), 0.5);
        Ok(Matrix::from_fn(root.columns(), root.rows(), |row, column| root[column][row]))
    }

    /// The solution that has these labels and pieces, with its energy.
    pub fn evaluate(&self, labels: Vec<u32>, pieces: Matrix) -> Solution {
        let mut solution = Solution { labels, pieces, energy: 0.0 };
        let errors = product(self.errors(&solution).view(), self.metric.view());
        // The pieces are already subtracted, so the errors are measured against a single piece at the origin.
        let origin = Matrix::zeros(1, errors.columns());
        solution.energy = self.terms.total_energy(&errors, &origin, &vec![0; errors.rows()]);
        solution
    }

    /// Each frame less its piece, in coordinates.
    pub fn errors(&self, solution: &Solution) -> Matrix {
        Matrix::from_fn(self.frames.rows(), self.frames.columns(), |frame, column| {
            self.frames[frame][column] - solution.pieces[solution.labels[frame] as usize][column]
        })
    }
}
