//! Energy against library size, from one run that solves the largest size and merges down.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use understudy_model::{Cancelled, Progress};

use super::{Problem, Solution, chain::Chain, search::Search};

/// Each size solved is about this share of the one before.
const STEP: f32 = 0.9;

/// Solutions of ascending size. Between them, values are interpolated.
#[derive(Clone)]
pub struct EnergyCurve {
    pub solutions: Vec<Solution>,
}

impl Problem {
    /// Libraries of up to `largest` new pieces.
    pub fn curve(&self, largest: usize, progress: &Progress) -> Result<EnergyCurve, Cancelled> {
        let chain = Chain::of(self, &self.terms);
        let reduced = chain.reduced(largest);
        let mut search = Search::run(&reduced, largest, self.settings, progress)?;
        let mut random = ChaCha8Rng::seed_from_u64(self.settings.seed);
        let mut solutions = Vec::new();
        loop {
            solutions.push(self.with_labels(chain.frame_labels(&search.labels)));
            let free = search.pieces.rows() - self.fixed.rows();
            if search.pieces.rows() <= self.fixed.rows().max(1) {
                solutions.reverse();
                solutions.dedup_by_key(|solution| solution.pieces.rows());
                return Ok(EnergyCurve { solutions });
            }
            search.shrink_to(self.fixed.rows() + (STEP * free as f32) as usize, &mut random);
            search.settle(2);
            search.improve(1, &mut random, &Progress::default())?;
            progress.check()?;
        }
    }

    /// A library of `count` pieces, fixed ones included, merged down from the curve's next larger.
    /// It takes a few milliseconds.
    pub fn near(&self, curve: &EnergyCurve, count: usize) -> Solution {
        let from = &curve.solutions
            [curve.solutions.partition_point(|solution| solution.pieces.rows() < count).min(curve.solutions.len() - 1)];
        if from.pieces.rows() <= count {
            return from.clone();
        }
        let chain = Chain::of(self, &self.terms);
        let mut search = Search::from_labels(&chain, &from.labels, from.pieces.rows());
        search.shrink_to(count, &mut ChaCha8Rng::seed_from_u64(self.settings.seed));
        search.settle(2);
        self.with_labels(chain.frame_labels(&search.labels))
    }
}

impl EnergyCurve {
    pub fn sizes(&self) -> std::ops::RangeInclusive<usize> {
        self.solutions[0].pieces.rows()..=self.solutions[self.solutions.len() - 1].pieces.rows()
    }

    /// A value that is known for each solution, read at any size.
    pub fn read(&self, size: usize, value: impl Fn(usize) -> f64) -> f64 {
        let upper =
            self.solutions.partition_point(|solution| solution.pieces.rows() < size).min(self.solutions.len() - 1);
        let Some(lower) = upper.checked_sub(1) else { return value(0) };
        let [low, high] = [lower, upper].map(|index| (self.solutions[index].pieces.rows() as f64).ln());
        let along = (((size as f64).ln() - low) / (high - low)).min(1.0);
        value(lower) + along * (value(upper) - value(lower))
    }

    pub fn energy(&self, size: usize) -> f64 {
        self.read(size, |index| self.solutions[index].energy)
    }
}

/// The sizes of all the parts after each further piece, given where it saves most for its price.
/// The first entry has each part's smallest size.
pub fn allocate_pieces(curves: &[&EnergyCurve], prices: &[f64]) -> Vec<Vec<usize>> {
    let mut steps = vec![curves.iter().map(|curve| *curve.sizes().start()).collect::<Vec<_>>()];
    loop {
        let mut sizes = steps[steps.len() - 1].clone();
        // Looking a few sizes ahead steps over a flat spot in a curve.
        let gain = |part: usize| {
            let ahead = (sizes[part] + 1..=*curves[part].sizes().end()).take(4);
            let slopes = ahead.map(|size| {
                (curves[part].energy(sizes[part]) - curves[part].energy(size)) / (size - sizes[part]) as f64
            });
            Some((slopes.reduce(f64::max)? / prices[part], part))
        };
        let Some((_, part)) = (0..curves.len()).filter_map(gain).max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return steps;
        };
        sizes[part] += 1;
        steps.push(sizes);
    }
}

/// The point after which a further piece gains less than the average one does, going from an error of
/// `first` to the curve's last. The curve itself starts `skipped` pieces after that first.
pub fn knee(errors: &[f64], first: f64, skipped: usize) -> usize {
    let gain = (first - errors[errors.len() - 1]) / (skipped + errors.len() - 1).max(1) as f64;
    let price = |index: &usize| errors[*index] + gain * *index as f64;
    (0..errors.len()).min_by(|a, b| price(a).total_cmp(&price(b))).unwrap_or(0)
}
