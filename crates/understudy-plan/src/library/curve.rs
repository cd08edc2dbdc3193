//! How the energy falls as a library grows, and how to share pieces between the parts of a head.
//!
//! The whole curve comes from one run, which solves for the largest size and then merges pieces step by step. The
//! *energy* is the weighted sum of squared errors that the solver lowers. *Fixed* pieces exist already, and are in
//! every library.

use std::ops::RangeInclusive;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use understudy_model::Progress;

use super::{
    error::Result,
    problem::{Problem, Solution},
    search::{self, PASSES_AFTER_CHANGE},
    search_space::SearchSpace,
    split_merge::shrink_to,
    working_library::WorkingLibrary,
};

/// Each size that is solved is about this share of the one before. Sizes in between are interpolated.
const SIZE_RATIO: f32 = 0.9;
/// A part's gain is its best average over up to this many further pieces, which steps over a flat spot in its curve.
const LOOK_AHEAD: usize = 4;

#[derive(Clone)]
pub struct EnergyCurve {
    /// Libraries of ascending size. There is at least one.
    pub solutions: Vec<Solution>,
}

impl Problem {
    /// Libraries of up to `largest` new pieces.
    pub fn curve(&self, largest: usize, progress: &Progress) -> Result<EnergyCurve> {
        let full_space = SearchSpace::of(self, &self.terms)?;
        let reduced_space = full_space.reduced(largest);
        let mut library = search::run(&reduced_space, largest, self.settings, progress)?;
        let mut random = ChaCha8Rng::seed_from_u64(self.settings.seed);
        let fixed_count = self.fixed.rows();
        let mut solutions = Vec::new();
        loop {
            solutions.push(self.refit(full_space.frame_labels(&library.labels), &self.terms)?);
            if library.pieces.rows() <= fixed_count.max(1) {
                break;
            }
            let free_count = library.pieces.rows() - fixed_count;
            shrink_to(&mut library, fixed_count + (SIZE_RATIO * free_count as f32) as usize, &mut random)?;
            library.charge_for_swaps(self.settings.swap_penalty);
            search::settle(&mut library, PASSES_AFTER_CHANGE)?;
            search::improve(&mut library, 1, &mut random, &Progress::default())?;
            progress.check_cancelled()?;
        }
        solutions.reverse();
        solutions.dedup_by_key(|solution| solution.pieces.rows());
        Ok(EnergyCurve { solutions })
    }

    /// A library of `count` pieces, fixed ones included, merged down from the next larger one on the curve. This is
    /// fast enough to follow a slider. Past the curve's end, it is the curve's largest library.
    pub fn solve_from_curve(&self, curve: &EnergyCurve, count: usize) -> Result<Solution> {
        let larger = &curve.solutions[curve.index_at_least(count)];
        if larger.pieces.rows() <= count {
            return Ok(larger.clone());
        }
        let space = SearchSpace::of(self, &self.terms)?;
        let mut library = WorkingLibrary::from_frame_labels(&space, &larger.labels, larger.pieces.rows())?;
        shrink_to(&mut library, count, &mut ChaCha8Rng::seed_from_u64(self.settings.seed))?;
        library.charge_for_swaps(self.settings.swap_penalty);
        search::settle(&mut library, PASSES_AFTER_CHANGE)?;
        self.refit(space.frame_labels(&library.labels), &self.terms)
    }
}

impl EnergyCurve {
    /// From the smallest library's number of pieces to the largest's.
    pub fn sizes(&self) -> RangeInclusive<usize> {
        self.size_of(0)..=self.size_of(self.solutions.len() - 1)
    }

    /// A quantity at any size, given its value for each index into `solutions`.
    /// It is linear in the logarithm of the size, and constant beyond the curve's ends.
    pub fn interpolate(&self, size: usize, value: impl Fn(usize) -> f64) -> f64 {
        let upper = self.index_at_least(size);
        let Some(lower) = upper.checked_sub(1) else { return value(0) };
        let log = |size: usize| (size as f64).ln();
        let low = log(self.size_of(lower));
        let high = log(self.size_of(upper));
        let along = ((log(size) - low) / (high - low)).min(1.0);
        value(lower) + along * (value(upper) - value(lower))
    }

    fn energy(&self, size: usize) -> f64 {
        self.interpolate(size, |index| self.solutions[index].energy)
    }

    /// The energy that one more piece saves from this size on; `None` at the curve's end.
    fn gain_per_piece(&self, size: usize) -> Option<f64> {
        let larger_sizes = (size + 1..=*self.sizes().end()).take(LOOK_AHEAD);
        let gains = larger_sizes.map(|larger| (self.energy(size) - self.energy(larger)) / (larger - size) as f64);
        gains.reduce(f64::max)
    }

    fn size_of(&self, index: usize) -> usize {
        self.solutions[index].pieces.rows()
    }

    /// The first solution that has at least `size` pieces, or else the last.
    fn index_at_least(&self, size: usize) -> usize {
        let index = self.solutions.partition_point(|solution| solution.pieces.rows() < size);
        index.min(self.solutions.len() - 1)
    }
}

/// Adds pieces one at a time, each to the part where it saves the most energy for its price.
///
/// Each part has a curve and the price of one of its pieces. Returns the size of every part after each addition.
/// The first entry has each part's smallest size, and the last its largest.
pub fn allocate_pieces(curves: &[&EnergyCurve], prices: &[f64]) -> Vec<Vec<usize>> {
    let mut sizes: Vec<usize> = curves.iter().map(|curve| *curve.sizes().start()).collect();
    let mut steps = vec![sizes.clone()];
    loop {
        let gain_for_price = |part: usize| Some((part, curves[part].gain_per_piece(sizes[part])? / prices[part]));
        let best = (0..curves.len()).filter_map(gain_for_price).max_by(|(_, a), (_, b)| a.total_cmp(b));
        let Some((part, _)) = best else { return steps };
        sizes[part] += 1;
        steps.push(sizes.clone());
    }
}

/// The knee of a falling curve of errors: the index beyond which further pieces, taken together, gain no more than the
/// average piece does.
///
/// `errors` has an entry for each number of pieces, and is not empty. The average gain is measured from
/// `first_error`, which is the error with `skipped` pieces fewer than `errors` starts at.
pub fn knee(errors: &[f64], first_error: f64, skipped: usize) -> usize {
    let last = errors.len() - 1;
    let average_gain = (first_error - errors[last]) / (skipped + last).max(1) as f64;
    // The knee is lowest once each piece is charged the average gain.
    let charged = |index: usize| errors[index] + average_gain * index as f64;
    let mut knee = 0;
    for index in 1..errors.len() {
        if charged(index).total_cmp(&charged(knee)).is_lt() {
            knee = index;
        }
    }
    knee
}
