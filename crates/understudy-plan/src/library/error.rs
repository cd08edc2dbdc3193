//! The ways in which finding a library can fail.

use understudy_model::{Cancelled, numeric::DecompositionFailed};

#[derive(Debug, thiserror::Error)]
pub enum SolveError {
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    #[error(transparent)]
    Decomposition(#[from] DecompositionFailed),
    /// The frame is counted from 1.
    #[error("frame {0} holds a value that is not a finite number")]
    NotFinite(usize),
    /// The least-squares system for the pieces could not be factorised.
    #[error("the pieces cannot be solved for, because the weights of the frames are too far apart or not finite")]
    IllConditioned,
    #[error("no library of up to {pieces} pieces comes within that error; the nearest leaves {reached_mm:.3} mm")]
    OutOfReach { pieces: usize, reached_mm: f32 },
}

pub type Result<T> = std::result::Result<T, SolveError>;
