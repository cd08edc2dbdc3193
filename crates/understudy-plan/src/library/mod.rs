//! A small library of pieces for one part, and the piece for each frame.
//!
//! With error `e_f = frame_f − piece_f`, the solver lowers
//!
//! ```text
//! E = ½ Σ w_f ‖e_f‖² + (λ/2) Σ ‖e_{f+1} − e_f‖²      (the second sum within shots)
//! ```
//!
//! after Abdrashitov, Jacobson and Singh, "A system for efficient 3D printed stop-motion face
//! animation" (2019). The result is a local optimum: the labels are the best for the pieces, the
//! pieces the best for the labels, and no run of frames gains by moving. It depends on the seed
//! and not on the number of threads.

mod chain;
mod curve;
mod dense;
mod fit;
mod gauge;
mod labels;
mod limit;
mod moves;
mod resize;
mod search;
mod sketch;
#[cfg(test)]
mod tests;

use self::{chain::Chain, search::Search};
pub use self::{
    chain::EnergyTerms,
    curve::{EnergyCurve, allocate_pieces, knee},
    dense::solve_dense,
    gauge::{ErrorMeter, Errors},
};
use understudy_model::{
    Cancelled, Progress,
    numeric::{Matrix, Spectrum, product},
};

/// The most pieces that one part may have. The normal equations are dense in this number.
pub const MAX_PIECES: usize = 4000;

#[derive(Debug, thiserror::Error)]
pub enum SolveError {
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    #[error("frame {0} holds a value that is not a finite number")]
    NotFinite(usize),
    #[error("no library of up to {pieces} pieces comes within that error; the nearest leaves {reached_mm:.3} mm")]
    OutOfReach { pieces: usize, reached_mm: f32 },
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub struct SolverSettings {
    /// Frames that each piece is held for, counted from each shot's start.
    pub hold: usize,
    /// What a swap in story order costs, in multiples of the mean energy of a frame.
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

#[derive(Clone)]
pub struct Problem {
    /// A row of coordinates for each frame. There is at least one.
    pub frames: Matrix,
    /// Coordinates times this are in a space where the energy's norm is the plain one.
    pub metric: Matrix,
    pub terms: EnergyTerms,
    /// Pieces that exist already. They come first in every solution, unchanged.
    pub fixed: Matrix,
    /// Frames that must use a given fixed piece.
    pub pins: Vec<(usize, u32)>,
    pub settings: SolverSettings,
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub labels: Vec<u32>,
    /// A row of coordinates for each piece: the fixed ones, then the new in order of first use.
    pub pieces: Matrix,
    /// Without the swap penalty.
    pub energy: f64,
}

impl Problem {
    /// A problem whose coordinates are already Euclidean.
    pub fn plain(frames: Matrix, terms: EnergyTerms, settings: SolverSettings) -> Self {
        let rank = frames.columns();
        let metric = Matrix::from_fn(rank, rank, |r, c| f32::from(r == c));
        Self { frames, metric, terms, fixed: Matrix::zeros(0, rank), pins: Vec::new(), settings }
    }

    /// The [`metric`](Self::metric) for a basis whose vertices have the given weights.
    pub fn metric_of(basis: &Matrix, vertex_weights: &[f32]) -> Matrix {
        let roots: Vec<f32> = vertex_weights.iter().map(|weight| weight.sqrt()).collect();
        let weighted = Matrix::from_fn(basis.rows(), basis.columns(), |r, c| basis[r][c] * roots[c / 3]);
        let spectrum = Spectrum::of_rows(weighted.view());
        let factor = spectrum.scaled_vectors(spectrum.rank_above(1e-8), 0.5);
        Matrix::from_fn(factor.columns(), factor.rows(), |r, c| factor[c][r])
    }

    /// The best library found with `count` new pieces; with fewer if fewer fit every frame exactly.
    pub fn solve(&self, count: usize, progress: &Progress) -> Result<Solution, Cancelled> {
        let chain = Chain::of(self, &self.terms);
        let reduced = chain.reduced(count);
        let found = Search::run(&reduced, count, self.settings, progress)?;
        Ok(self.finish(&chain, &found))
    }

    /// Settles a library in the full space, so that both half-steps are exact there.
    fn finish(&self, chain: &Chain, found: &Search) -> Solution {
        let mut search = found.moved_to(chain);
        search.polish();
        self.lift(chain.frame_labels(&search.labels), &self.terms)
    }

    /// The library of least energy under `terms` for the given labels.
    fn lift(&self, mut labels: Vec<u32>, terms: &EnergyTerms) -> Solution {
        let count = resize::number_by_first_use(&mut labels, self.fixed.rows());
        let mut pieces = self.fixed.clone();
        let mean = self.frames.mean();
        (pieces.rows()..count).for_each(|_| pieces.push(&mean));
        let inverse = fit::inverse(terms, &labels, count, self.fixed.rows());
        // The second step removes the first one's rounding.
        (0..2).for_each(|_| fit::refit(terms, &self.frames, &labels, &inverse, &mut pieces));
        self.evaluate(labels, pieces)
    }

    /// The least-squares library for labels that were found earlier.
    pub fn with_labels(&self, labels: Vec<u32>) -> Solution {
        self.lift(labels, &self.terms)
    }

    pub fn evaluate(&self, labels: Vec<u32>, pieces: Matrix) -> Solution {
        let mut solution = Solution { labels, pieces, energy: 0.0 };
        let errors = product(self.errors(&solution).view(), self.metric.view());
        let none = Matrix::zeros(1, errors.columns());
        solution.energy =
            self.terms.energies(&errors, &none, &vec![0; errors.rows()]).iter().map(|&e| f64::from(e)).sum();
        solution
    }

    /// Each frame less its piece, in coordinates.
    pub fn errors(&self, solution: &Solution) -> Matrix {
        Matrix::from_fn(self.frames.rows(), self.frames.columns(), |f, c| {
            self.frames[f][c] - solution.pieces[solution.labels[f] as usize][c]
        })
    }

    /// What one would do by hand: print `count` evenly spaced frames, and use the best of them for each frame.
    pub fn evenly_sampled(&self, count: usize) -> Solution {
        let rows = self.frames.rows();
        let pieces =
            self.frames.select((0..count.min(rows)).map(|piece| (2 * piece + 1) * rows / (2 * count.min(rows))));
        let sampled = Self { fixed: pieces, pins: Vec::new(), ..self.clone() };
        let chain = Chain::of(&sampled, &self.terms);
        let labels = labels::best(&chain, &chain.fixed, &[], 0.0, labels::Exact);
        sampled.evaluate(chain.frame_labels(&labels), sampled.fixed.clone())
    }
}
