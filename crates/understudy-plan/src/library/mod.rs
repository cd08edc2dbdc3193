//! Finds a small library of pieces for one part, and the piece for each frame.
//!
//! With the error `e_f = frame_f − piece_f`, the solver lowers the energy
//!
//! ```text
//! E = ½ Σ w_f ‖e_f‖² + (λ/2) Σ ‖e_{f+1} − e_f‖²      (the second sum within shots)
//! ```
//!
//! after Abdrashitov, Jacobson and Singh, "A system for efficient 3D printed stop-motion face animation" (2019).
//! A frame's *label* is the index of its piece.
//!
//! The result is close to a local optimum: the pieces are the best for the labels, and the search ends when new labels
//! gain next to nothing. It depends on the seed, and not on the number of threads. `docs/solver.md` describes the
//! stages.

mod candidates;
mod curve;
mod dense;
mod energy;
mod error;
mod error_limit;
mod error_meter;
mod holds;
mod labels;
mod least_squares;
mod moves;
mod problem;
mod search;
mod search_space;
mod seeding;
mod sketch;
mod solve;
mod split_merge;
#[cfg(test)]
mod tests;
mod viterbi;
mod working_library;

pub use self::{
    curve::{EnergyCurve, allocate_pieces, knee},
    dense::{DenseSolution, solve_dense},
    energy::{DEFAULT_LAMBDA, EnergyTerms},
    error::SolveError,
    error_meter::{ErrorMeter, Errors},
    problem::{MAX_PIECES, Pin, Problem, Solution, SolverSettings},
};
