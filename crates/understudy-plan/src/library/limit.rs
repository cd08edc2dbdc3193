//! The smallest library found that keeps every vertex of every frame within a distance.
//!
//! Frames that stray are given more weight (Lawson's reweighting for a minimax fit), so pieces
//! lean toward them before any piece is added. The library grows until it holds, then shrinks
//! for as long as it can be made to hold again.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use understudy_model::{
    Progress,
    numeric::vector::{argsort_descending, max_or_zero},
};

use super::{EnergyTerms, ErrorMeter, MAX_PIECES, Problem, Solution, SolveError, chain::Chain, search::Search};

/// Reweightings tried at each smaller size.
const ATTEMPTS: usize = 6;
const HEAVIEST: f32 = 1e4;

#[derive(Clone)]
struct Trial {
    terms: EnergyTerms,
    solution: Solution,
    errors_mm: Vec<f32>,
}

struct Limit<'a> {
    problem: &'a Problem,
    gauge: &'a ErrorMeter,
    limit_mm: f32,
    random: ChaCha8Rng,
}

impl Problem {
    pub fn solve_within(&self, limit_mm: f32, gauge: &ErrorMeter, progress: &Progress) -> Result<Solution, SolveError> {
        let mut limit = Limit { problem: self, gauge, limit_mm, random: ChaCha8Rng::seed_from_u64(self.settings.seed) };
        let solution = self.solve(usize::from(self.fixed.rows() == 0), progress)?;
        let mut best =
            Trial { terms: self.terms.clone(), errors_mm: gauge.farthest(&self.errors(&solution)), solution };
        let mut stalls = 0;
        while !limit.holds(&best) {
            progress.check()?;
            let count = best.solution.pieces.rows();
            let strays = best.errors_mm.iter().filter(|&&error| error > limit_mm).count();
            best = limit.step(&best, (count + 1 + (count / 3).min(strays / 3)).min(MAX_PIECES))?;
            stalls += usize::from(best.solution.pieces.rows() <= count);
            if stalls > 2 * ATTEMPTS && !limit.holds(&best) {
                return Err(SolveError::OutOfReach { pieces: count, reached_mm: max_or_zero(best.errors_mm) });
            }
        }
        let mut fewer = best.solution.pieces.rows().div_ceil(5);
        while fewer > 0 && fewer >= best.solution.pieces.rows() / 64 {
            let count = best.solution.pieces.rows().saturating_sub(fewer);
            let mut trial = None;
            for _ in (0..ATTEMPTS).filter(|_| count > self.fixed.rows()) {
                progress.check()?;
                if !trial.as_ref().is_some_and(|trial| limit.holds(trial)) {
                    trial = Some(limit.step(trial.as_ref().unwrap_or(&best), count)?);
                }
            }
            match trial.filter(|trial| limit.holds(trial)) {
                Some(trial) => best = trial,
                None => fewer /= 2,
            }
        }
        Ok(best.solution)
    }
}

impl Limit<'_> {
    fn holds(&self, trial: &Trial) -> bool {
        trial.errors_mm.iter().all(|&error| error <= self.limit_mm)
    }

    /// Reweights the frames, brings the library to `count` pieces, and settles it.
    fn step(&mut self, from: &Trial, count: usize) -> Result<Trial, SolveError> {
        let mut terms = from.terms.clone();
        // While many frames stray, only the worst are favoured.
        let bar = self.limit_mm.max(0.6 * max_or_zero(from.errors_mm.iter().copied()));
        for ((weight, error), given) in terms.weights.iter_mut().zip(&from.errors_mm).zip(&self.problem.terms.weights) {
            *weight = (*weight * (error / (0.85 * bar)).powi(6).clamp(0.9, 5.0)).clamp(*given, HEAVIEST * given);
        }
        let full = Chain::of(self.problem, &terms);
        let mut search = Search::from_labels(&full, &from.solution.labels, from.solution.pieces.rows());
        let (mut counts, mut relieved) = (search.counts(), vec![false; search.pieces.rows()]);
        for frame in
            argsort_descending(&from.errors_mm).into_iter().filter(|&frame| from.errors_mm[frame] > self.limit_mm)
        {
            let (held, piece) = (full.holds[frame], from.solution.labels[frame] as usize);
            let can_spare = counts[piece] > 1 || piece < full.fixed.rows();
            if search.pieces.rows() < count && can_spare && !relieved[piece] && full.pins[held].is_none() {
                (relieved[piece], counts[piece]) = (true, counts[piece] - 1);
                search.add_piece(&[held]);
            }
        }
        search.fit();
        search.shrink_to(count, &mut self.random);
        search.settle(2);
        search.improve(2, &mut self.random, &Progress::default())?;
        let solution = self.problem.lift(full.frame_labels(&search.labels), &terms);
        Ok(Trial { errors_mm: self.gauge.farthest(&self.problem.errors(&solution)), terms, solution })
    }
}
