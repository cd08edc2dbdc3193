//! Frames in, library and assignment out.

use understudy_model::{Progress, numeric::Matrix};

use super::{animation::Animation, error::Error, options::Options};
use crate::library::{EnergyTerms, solve_dense};

/// The pieces to print for one part, and the piece that stands for each frame.
#[derive(Clone, Debug)]
pub struct Library {
    pieces: Matrix,
    assignment: Vec<usize>,
    energy: f64,
}

impl Library {
    /// The pieces, in order of first use. Each has its values in the same order as a frame.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        self.pieces.iter()
    }

    /// The piece with this index, if there is one.
    pub fn piece(&self, index: usize) -> Option<&[f32]> {
        (index < self.pieces.rows()).then(|| &self.pieces[index])
    }

    /// For each frame, the index of its piece.
    pub fn assignment(&self) -> &[usize] {
        &self.assignment
    }

    /// The energy that is left, without the swap penalty.
    ///
    /// It is measured in the reduced coordinates that the search works in, so for long frames it is an estimate.
    pub fn energy(&self) -> f64 {
        self.energy
    }
}

/// Finds a library for an animation. It has fewer pieces than were asked for if fewer match every frame exactly.
///
/// The work is spread over rayon's current thread pool.
///
/// # Errors
///
/// If an option is out of range, or a frame holds a value that is not finite.
pub fn solve(animation: &Animation, options: &Options) -> Result<Library, Error> {
    options.check()?;
    let terms = EnergyTerms::new(animation.cuts.clone(), options.lambda);
    let progress = Progress::default();
    let found =
        solve_dense(animation.values, &animation.weights, terms, options.piece_count, options.settings, &progress)
            .map_err(Error::new)?;
    let assignment = found.labels.iter().map(|&label| label as usize).collect();
    Ok(Library { pieces: found.pieces, assignment, energy: found.energy })
}
