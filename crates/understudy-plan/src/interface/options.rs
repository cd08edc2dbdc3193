//! What a caller can ask of the solver.

use super::error::Error;
use crate::library::{DEFAULT_LAMBDA, MAX_PIECES, SolverSettings};

/// The size of a library, and how it is to be found.
#[derive(Clone, Debug)]
pub struct Options {
    pub(super) piece_count: usize,
    pub(super) lambda: f32,
    pub(super) settings: SolverSettings,
}

impl Options {
    /// Asks for a library of this many pieces, from 1 to 4,000.
    pub fn new(piece_count: usize) -> Self {
        Self { piece_count, lambda: DEFAULT_LAMBDA, settings: SolverSettings::default() }
    }

    /// The weight of errors in velocity against errors in position. The default is 2, and 0 is plain k-means.
    #[must_use]
    pub fn lambda(mut self, lambda: f32) -> Self {
        self.lambda = lambda;
        self
    }

    /// Keeps each piece on for this many frames, counted from each shot's start. The default is 1, and 2 is on twos.
    #[must_use]
    pub fn hold(mut self, frames: usize) -> Self {
        self.settings.hold = frames;
        self
    }

    /// Charges for each change of piece, in multiples of the mean energy of a frame. The default is 0.
    #[must_use]
    pub fn swap_penalty(mut self, penalty: f32) -> Self {
        self.settings.swap_penalty = penalty;
        self
    }

    /// Seeds the search. The default is 0, and another seed finds another local optimum.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if !(1..=MAX_PIECES).contains(&self.piece_count) {
            return Err(Error::new(format!("a library has 1 to {MAX_PIECES} pieces, not {}", self.piece_count)));
        }
        if self.settings.hold == 0 {
            return Err(Error::new("a piece is held for at least one frame"));
        }
        for (name, value) in [("lambda", self.lambda), ("the swap penalty", self.settings.swap_penalty)] {
            if !value.is_finite() || value < 0.0 {
                return Err(Error::new(format!("{name} must be finite and not negative, but is {value}")));
            }
        }
        Ok(())
    }
}
