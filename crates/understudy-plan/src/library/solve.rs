//! Solves a [`Problem`] for a given number of pieces.
//!
//! The search runs in a few principal directions, where it is fast. Its *labels*, which give each frame's piece, are
//! then improved in all directions, and the pieces are fitted to the problem's own frames by least squares.

use std::collections::HashMap;

use understudy_model::Progress;

use super::{
    candidates::Accuracy,
    energy::EnergyTerms,
    error::Result,
    labels::best_labels,
    least_squares,
    problem::{Problem, Solution},
    search,
    search_space::SearchSpace,
};

/// The second pass is a step of iterative refinement, which removes the first one's rounding.
const REFIT_PASSES: usize = 2;

impl Problem {
    /// The best library found with `count` new pieces, or with fewer if fewer fit every frame exactly.
    pub fn solve(&self, count: usize, progress: &Progress) -> Result<Solution> {
        let full_space = SearchSpace::of(self, &self.terms)?;
        let reduced_space = full_space.reduced(count);
        let found = search::run(&reduced_space, count, self.settings, progress)?;
        let mut library = found.moved_to(&full_space)?;
        search::polish(&mut library)?;
        self.refit(full_space.frame_labels(&library.labels), &self.terms)
    }

    /// The library of least energy under `terms` for the given labels. Its energy is stated in the problem's own terms.
    pub(super) fn refit(&self, mut labels: Vec<u32>, terms: &EnergyTerms) -> Result<Solution> {
        let count = number_by_first_use(&mut labels, self.fixed.rows());
        let mut pieces = self.fixed.clone();
        let mean = self.frames.mean_row();
        while pieces.rows() < count {
            pieces.push_row(&mean);
        }
        let inverse = least_squares::normal_inverse(terms, &labels, count, self.fixed.rows())?;
        for _ in 0..REFIT_PASSES {
            least_squares::refit(terms, &self.frames, &labels, &inverse, &mut pieces);
        }
        Ok(self.evaluate(labels, pieces))
    }

    /// What one would do by hand: print `count` evenly spaced frames, and use the best of them for each frame.
    pub fn evenly_sampled(&self, count: usize) -> Result<Solution> {
        let frame_count = self.frames.rows();
        let count = count.min(frame_count);
        let middles_of_equal_spans = (0..count).map(|piece| (2 * piece + 1) * frame_count / (2 * count));
        let sampled = Self { fixed: self.frames.select_rows(middles_of_equal_spans), pins: Vec::new(), ..self.clone() };
        let space = SearchSpace::of(&sampled, &self.terms)?;
        let labels = best_labels(&space, &space.fixed, &[], 0.0, Accuracy::Exact);
        Ok(sampled.evaluate(space.frame_labels(&labels), sampled.fixed.clone()))
    }
}

/// Renumbers the pieces after the fixed ones in order of first use, which drops those that no frame uses.
/// Returns how many pieces are left, the fixed ones included.
fn number_by_first_use(labels: &mut [u32], fixed_count: usize) -> usize {
    let mut new_labels = HashMap::new();
    for label in labels.iter_mut().filter(|label| **label as usize >= fixed_count) {
        let next = (fixed_count + new_labels.len()) as u32;
        *label = *new_labels.entry(*label).or_insert(next);
    }
    fixed_count + new_labels.len()
}
