//! Searches for a good library of a given size.
//!
//! To *settle* a library is to alternate the best labels for the pieces with the best pieces for the labels, where a
//! frame's *label* is the index of its piece. That alone stops at a poor local optimum. So each round of the search
//! splits some pieces, settles, merges as many, settles again, and keeps the result if it is better (after Fritzke,
//! "Breathing k-means", 2020).

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use understudy_model::Progress;

use super::{
    candidates::Accuracy,
    error::Result,
    labels::best_labels,
    moves::move_runs,
    problem::SolverSettings,
    search_space::SearchSpace,
    seeding::k_means_plus_plus,
    split_merge::{shrink_to, split},
    working_library::WorkingLibrary,
};

/// Rounds for a small library, at an effort of 1.
const ROUNDS: f32 = 24.0;
/// Above this size each round tries many changes at once, so fewer rounds gain nearly as much.
const SMALL_LIBRARY: f32 = 20.0;
/// However large the library, its size alone never cuts the rounds below this share.
const MIN_NEEDED_SHARE: f32 = 0.25;
/// Once the squared number of pieces passes this many times the number of frames, inverting the normal matrix
/// outweighs the rest of a round. Rounds are then cut in proportion, down to the share below.
const AFFORDABLE_ENTRIES_PER_FRAME: f32 = 20.0;
const MIN_AFFORDABLE_SHARE: f32 = 0.15;

/// The first round splits this share of the pieces. Large changes find the coarse arrangement.
const FIRST_SPLIT_SHARE: f32 = 0.25;
/// Over all the rounds that share falls by this factor, because only small changes improve a good library.
const SPLIT_SHARE_DECAY: f32 = 0.15;

/// Passes of settling after the first guess, after a split, and after any other change. More passes gain less than
/// the further rounds that their time would buy.
const PASSES_AFTER_SEEDING: usize = 3;
const PASSES_AFTER_SPLIT: usize = 1;
pub const PASSES_AFTER_CHANGE: usize = 2;

/// Polishing stops when a pass gains less than this share of the cost, or at the latest after so many passes.
const MIN_POLISH_GAIN: f64 = 2e-4;
const MAX_POLISH_PASSES: usize = 40;

/// The best library found with up to `count` pieces besides the fixed ones, which exist already.
pub fn run<'a>(
    space: &'a SearchSpace,
    count: usize,
    settings: SolverSettings,
    progress: &Progress,
) -> Result<WorkingLibrary<'a>> {
    let mut random = ChaCha8Rng::seed_from_u64(settings.seed);
    let mut library = first_library(space, count, settings.swap_penalty, &mut random)?;
    improve(&mut library, round_count(space.len(), count, settings.effort), &mut random, progress)?;
    Ok(library)
}

fn first_library<'a>(
    space: &'a SearchSpace,
    count: usize,
    swap_penalty: f32,
    random: &mut ChaCha8Rng,
) -> Result<WorkingLibrary<'a>> {
    let seeding = k_means_plus_plus(space, count, random);
    let mut library = WorkingLibrary::fitted(space, seeding.labels, seeding.piece_count, 0.0)?;
    if !library.is_exact() {
        settle(&mut library, PASSES_AFTER_SEEDING)?;
    }
    // The penalty is given in multiples of a frame's mean energy, which is known only now.
    library.charge_for_swaps(swap_penalty);
    if library.swap_cost > 0.0 {
        settle(&mut library, PASSES_AFTER_CHANGE)?;
    }
    Ok(library)
}

fn round_count(frame_count: usize, piece_count: usize, effort: f32) -> usize {
    let matrix_entries = (piece_count * piece_count) as f32;
    let affordable = AFFORDABLE_ENTRIES_PER_FRAME * frame_count as f32 / matrix_entries;
    let needed = (SMALL_LIBRARY / piece_count as f32).sqrt();
    let share = needed.clamp(MIN_NEEDED_SHARE, 1.0).min(affordable.clamp(MIN_AFFORDABLE_SHARE, 1.0));
    (ROUNDS * effort * share).ceil() as usize
}

/// Runs rounds of splitting and merging. Each makes two attempts in parallel, however many cores there are, so that the
/// result does not depend on their number.
pub fn improve(
    library: &mut WorkingLibrary,
    rounds: usize,
    random: &mut ChaCha8Rng,
    progress: &Progress,
) -> Result<()> {
    let free_count = library.pieces.rows() - library.space.fixed.rows();
    for round in 0..rounds {
        progress.set_done(round, rounds)?;
        if free_count == 0 || library.is_exact() {
            break;
        }
        let split_share = FIRST_SPLIT_SHARE * SPLIT_SHARE_DECAY.powf(round as f32 / rounds as f32);
        let split_count = ((split_share * free_count as f32).round() as usize).max(1);
        let [first_seed, second_seed]: [u64; 2] = random.random();
        let (first, second) = rayon::join(
            || split_and_merge(library, split_count, first_seed),
            || split_and_merge(library, split_count, second_seed),
        );
        for attempt in [first?, second?] {
            if attempt.cost < library.cost {
                *library = attempt;
            }
        }
    }
    Ok(())
}

/// A library of the same size, in which up to `split_count` pieces have been split and as many merged.
fn split_and_merge<'a>(original: &WorkingLibrary<'a>, split_count: usize, seed: u64) -> Result<WorkingLibrary<'a>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut library = original.clone();
    split(&mut library, split_count, &mut random);
    library.fit()?;
    settle(&mut library, PASSES_AFTER_SPLIT)?;
    shrink_to(&mut library, original.pieces.rows(), &mut random)?;
    settle(&mut library, PASSES_AFTER_CHANGE)?;
    Ok(library)
}

/// Each pass relabels the frames, fits the pieces, and moves runs of frames to better pieces. The library must be
/// fitted (its pieces the least-squares best for its labels), and is left nearly so.
pub fn settle(library: &mut WorkingLibrary, passes: usize) -> Result<()> {
    for _ in 0..passes {
        relabel(library, Accuracy::Quick)?;
        move_runs(library);
    }
    library.update_cost();
    Ok(())
}

/// Settles with exact labels, until a pass gains next to nothing or the passes run out.
pub fn polish(library: &mut WorkingLibrary) -> Result<()> {
    for _ in 0..MAX_POLISH_PASSES {
        if library.is_exact() {
            break;
        }
        let cost_before = library.cost;
        move_runs(library);
        relabel(library, Accuracy::Exact)?;
        library.update_cost();
        if library.cost > (1.0 - MIN_POLISH_GAIN) * cost_before {
            break;
        }
    }
    Ok(())
}

/// Gives the frames their best pieces, and fits the pieces to them.
fn relabel(library: &mut WorkingLibrary, accuracy: Accuracy) -> Result<()> {
    library.labels = best_labels(library.space, &library.pieces, &library.labels, library.swap_cost, accuracy);
    library.fit()
}
