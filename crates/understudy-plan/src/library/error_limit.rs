//! The smallest library found that keeps every vertex of every frame within a distance of its place.
//!
//! The solver lowers a sum of squares, not the worst error. So frames that stray beyond the limit are given more
//! weight (Lawson's reweighting for a minimax fit), and pieces lean toward them. The library grows until the limit
//! holds, and then shrinks for as long as reweighting can make it hold again.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use understudy_model::{
    Progress,
    numeric::vector::{argsort_descending, max_or_zero},
};

use super::{
    energy::EnergyTerms,
    error::{Result, SolveError},
    error_meter::ErrorMeter,
    problem::{MAX_PIECES, Problem, Solution},
    search::{self, PASSES_AFTER_CHANGE},
    search_space::SearchSpace,
    split_merge::shrink_to,
    working_library::WorkingLibrary,
};

/// A step adds a piece for every so many stray frames, since one piece serves several. It also adds no more than one
/// for every so many pieces, so as not to overshoot by much. One more is always added to that number.
const GROWTH_DIVISOR: usize = 3;
/// The limit is out of reach when more than this many steps have failed to add a piece.
const MAX_STALLS: usize = 12;
/// Shrinking first tries to remove one piece in so many, and tries half as many after each failure.
const FIRST_CUT_DIVISOR: usize = 5;
/// Shrinking stops when it would remove fewer than one piece in so many, which is not worth the time.
const LAST_CUT_DIVISOR: usize = 64;
/// Reweightings that are tried at each smaller size.
const ATTEMPTS_PER_SIZE: usize = 6;
/// Rounds of splitting and merging after each reweighting.
const ROUNDS_PER_STEP: usize = 2;

/// Reweighting aims at the limit, or at this share of the worst error if that is more. So while the worst error is far
/// above the limit, only the worst frames gain weight.
const AIM_SHARE_OF_WORST: f32 = 0.6;
/// Frames gain weight from this share of the aim upward, so that they end safely inside it.
const SAFETY_MARGIN: f32 = 0.85;
/// A weight is multiplied by its error's ratio to the aim, raised to this power, which singles out the worst frames.
const REWEIGHTING_POWER: i32 = 6;
/// Bounds on that factor. Weights fall slowly, so that a frame which was just brought in does not stray again.
const MIN_WEIGHT_FACTOR: f32 = 0.9;
const MAX_WEIGHT_FACTOR: f32 = 5.0;
/// No frame gains more than this many times its given weight, which keeps the fit within single precision.
const MAX_WEIGHT_GAIN: f32 = 1e4;

/// A library, with the weights that it was solved under.
struct Trial {
    terms: EnergyTerms,
    solution: Solution,
    /// For each frame, how far its farthest vertex is from its place.
    errors_mm: Vec<f32>,
}

impl Trial {
    fn size(&self) -> usize {
        self.solution.pieces.rows()
    }
}

struct LimitSearch<'a> {
    problem: &'a Problem,
    meter: &'a ErrorMeter,
    limit_mm: f32,
    random: ChaCha8Rng,
    progress: &'a Progress,
}

impl Problem {
    /// The smallest library found in which no vertex is ever more than `limit_mm` from its place.
    pub fn solve_within(&self, limit_mm: f32, meter: &ErrorMeter, progress: &Progress) -> Result<Solution> {
        let random = ChaCha8Rng::seed_from_u64(self.settings.seed);
        let mut search = LimitSearch { problem: self, meter, limit_mm, random, progress };
        let fewest_new_pieces = usize::from(self.fixed.rows() == 0);
        let smallest = search.measure(self.solve(fewest_new_pieces, progress)?, self.terms.clone());
        let sufficient = search.grow(smallest)?;
        Ok(search.shrink(sufficient)?.solution)
    }
}

impl LimitSearch<'_> {
    fn measure(&self, solution: Solution, terms: EnergyTerms) -> Trial {
        let errors_mm = self.meter.worst_by_frame(&self.problem.errors(&solution));
        Trial { terms, solution, errors_mm }
    }

    fn is_within_limit(&self, trial: &Trial) -> bool {
        trial.errors_mm.iter().all(|&error| error <= self.limit_mm)
    }

    /// Adds pieces until the limit holds.
    fn grow(&mut self, mut trial: Trial) -> Result<Trial> {
        let mut stalls = 0;
        while !self.is_within_limit(&trial) {
            self.progress.check_cancelled()?;
            let size = trial.size();
            let stray_count = trial.errors_mm.iter().filter(|&&error| error > self.limit_mm).count();
            let added = 1 + size.min(stray_count) / GROWTH_DIVISOR;
            trial = self.reweigh_and_resize(&trial, (size + added).min(MAX_PIECES))?;
            if trial.size() <= size {
                stalls += 1;
            }
            if stalls > MAX_STALLS && !self.is_within_limit(&trial) {
                return Err(SolveError::OutOfReach { pieces: size, reached_mm: max_or_zero(trial.errors_mm) });
            }
        }
        Ok(trial)
    }

    /// Removes pieces for as long as the limit can be made to hold again.
    fn shrink(&mut self, mut best: Trial) -> Result<Trial> {
        let mut cut = best.size().div_ceil(FIRST_CUT_DIVISOR);
        while cut > 0 && cut >= best.size() / LAST_CUT_DIVISOR {
            match self.try_size(&best, best.size().saturating_sub(cut))? {
                Some(smaller) => best = smaller,
                None => cut /= 2,
            }
        }
        Ok(best)
    }

    /// A library of the given size for which the limit holds, if a few reweightings find one.
    fn try_size(&mut self, start: &Trial, size: usize) -> Result<Option<Trial>> {
        if size <= self.problem.fixed.rows() {
            return Ok(None);
        }
        let mut latest: Option<Trial> = None;
        for _ in 0..ATTEMPTS_PER_SIZE {
            self.progress.check_cancelled()?;
            let trial = self.reweigh_and_resize(latest.as_ref().unwrap_or(start), size)?;
            if self.is_within_limit(&trial) {
                return Ok(Some(trial));
            }
            latest = Some(trial);
        }
        Ok(None)
    }

    /// Reweights the frames, brings the library to `size` pieces, and improves it.
    fn reweigh_and_resize(&mut self, from: &Trial, size: usize) -> Result<Trial> {
        let terms = self.reweighted(from);
        let space = SearchSpace::of(self.problem, &terms)?;
        let mut library = WorkingLibrary::from_frame_labels(&space, &from.solution.labels, from.size())?;
        self.add_pieces_for_strays(&mut library, from, size);
        library.fit()?;
        shrink_to(&mut library, size, &mut self.random)?;
        library.charge_for_swaps(self.problem.settings.swap_penalty);
        search::settle(&mut library, PASSES_AFTER_CHANGE)?;
        search::improve(&mut library, ROUNDS_PER_STEP, &mut self.random, &Progress::default())?;
        let solution = self.problem.refit(space.frame_labels(&library.labels), &terms)?;
        Ok(self.measure(solution, terms))
    }

    /// The trial's terms, with more weight on the frames that stray and a little less on the others.
    fn reweighted(&self, trial: &Trial) -> EnergyTerms {
        let worst_mm = max_or_zero(trial.errors_mm.iter().copied());
        let aim_mm = SAFETY_MARGIN * self.limit_mm.max(AIM_SHARE_OF_WORST * worst_mm);
        let mut terms = trial.terms.clone();
        for (frame, weight) in terms.weights.iter_mut().enumerate() {
            let ratio = trial.errors_mm[frame] / aim_mm;
            let factor = ratio.powi(REWEIGHTING_POWER).clamp(MIN_WEIGHT_FACTOR, MAX_WEIGHT_FACTOR);
            let given = self.problem.terms.weights[frame];
            *weight = (*weight * factor).clamp(given, MAX_WEIGHT_GAIN * given);
        }
        terms
    }

    /// Gives the worst stray frames pieces of their own, until the library has `size`. Each old piece gives up at most
    /// one frame, because its other strays are likely to be served by the same new piece.
    fn add_pieces_for_strays(&self, library: &mut WorkingLibrary, from: &Trial, size: usize) {
        let use_counts = library.use_counts();
        let mut has_given_up_a_frame = vec![false; library.pieces.rows()];
        let worst_first = argsort_descending(&from.errors_mm);
        for frame in worst_first.into_iter().filter(|&frame| from.errors_mm[frame] > self.limit_mm) {
            let row = library.space.row_of_frame[frame];
            let piece = from.solution.labels[frame] as usize;
            let can_spare = (use_counts[piece] > 1 || library.is_fixed(piece)) && !has_given_up_a_frame[piece];
            if library.pieces.rows() < size && can_spare && library.space.pins[row].is_none() {
                has_given_up_a_frame[piece] = true;
                library.add_piece(&[row]);
            }
        }
    }
}
