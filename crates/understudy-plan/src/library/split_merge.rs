//! Changes the size of a library: splits the pieces that serve their frames worst, and merges those whose loss adds
//! least to the energy.
//!
//! A library is *fitted* when its pieces are the least-squares best for the frames that use them. A *fixed* piece
//! exists already, and cannot move or be removed. The others are *free*.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use understudy_model::numeric::vector::{argmin, dot};

use super::{error::Result, labels::squared_distances_between, seeding::draw, working_library::WorkingLibrary};

/// A piece is split by a plane this far along the line from the piece to a badly served frame. At zero, frames that
/// the piece serves well would leave it; at a half, too few would.
const SPLIT_PLANE_SHARE: f32 = 0.2;
/// Each merge's cost is multiplied by a random factor up to this. The cost ignores what relabelling will win back,
/// so near ties are worth breaking differently each time.
const MAX_COST_JITTER: f32 = 1.3;
/// Keeps a merge's cost finite when rounding makes its divisor zero or negative.
const MIN_DIVISOR: f32 = 1e-12;

/// Splits up to `count` pieces in two, drawn with a chance that grows with their frames' energy.
/// The library is no longer fitted.
pub fn split(library: &mut WorkingLibrary, count: usize, random: &mut ChaCha8Rng) {
    let energies = library.frame_energies();
    let frames_of_piece = unpinned_frames_by_piece(library);
    let mean_cost = (library.cost as f32 / library.pieces.rows() as f32).max(f32::MIN_POSITIVE);
    let mut chances = vec![0.0; frames_of_piece.len()];
    for (piece, frames) in frames_of_piece.iter().enumerate() {
        // A free piece must keep a frame. A fixed one may lose them all.
        let frames_to_keep = usize::from(!library.is_fixed(piece));
        if frames.len() > frames_to_keep {
            let energy: f32 = frames.iter().map(|&frame| energies[frame]).sum();
            chances[piece] = (energy / mean_cost).powi(2);
        }
    }
    for _ in 0..count {
        let Some(piece) = draw(&chances, random) else { break };
        chances[piece] = 0.0;
        let frames = &frames_of_piece[piece];
        let own_energies: Vec<f32> = frames.iter().map(|&frame| energies[frame]).collect();
        if let Some(drawn) = draw(&own_energies, random) {
            let leaving = frames_toward(library, piece, frames, frames[drawn]);
            library.add_piece(&leaving);
        }
    }
}

fn unpinned_frames_by_piece(library: &WorkingLibrary) -> Vec<Vec<usize>> {
    let mut frames_of_piece = vec![Vec::new(); library.pieces.rows()];
    for (frame, &label) in library.labels.iter().enumerate() {
        if library.space.pins[frame].is_none() {
            frames_of_piece[label as usize].push(frame);
        }
    }
    frames_of_piece
}

/// Those of a piece's frames that lie on the side of `seed_frame`. If that is all or none, it is `seed_frame` alone.
fn frames_toward(library: &WorkingLibrary, piece: usize, frames: &[usize], seed_frame: usize) -> Vec<usize> {
    let shapes = &library.space.frames;
    let centre = &library.pieces[piece];
    let direction: Vec<f32> = shapes[seed_frame].iter().zip(centre).map(|(seed, centre)| seed - centre).collect();
    let plane_offset = dot(&direction, centre) + SPLIT_PLANE_SHARE * dot(&direction, &direction);
    let is_beyond_plane = |&frame: &usize| dot(&direction, &shapes[frame]) > plane_offset;
    let beyond: Vec<usize> = frames.iter().copied().filter(is_beyond_plane).collect();
    if beyond.is_empty() || beyond.len() == frames.len() { vec![seed_frame] } else { beyond }
}

/// Merges a fitted library down to `count` pieces, fixed ones included, and leaves it fitted.
/// It always keeps the fixed pieces, and at least one.
pub fn shrink_to(library: &mut WorkingLibrary, count: usize, random: &mut ChaCha8Rng) -> Result<()> {
    let count = count.max(1);
    while library.pieces.rows() > count.max(library.space.fixed.rows()) {
        merge(library, library.pieces.rows() - count, random);
        library.fit()?;
    }
    Ok(())
}

/// A free piece, and the piece that could take over its frames.
struct Merger {
    removed: usize,
    kept: usize,
    cost: f32,
}

/// Merges up to `count` pairs of pieces, cheapest first and no piece twice.
fn merge(library: &mut WorkingLibrary, count: usize, random: &mut ChaCha8Rng) {
    let total = library.pieces.rows();
    let mut successors: Vec<usize> = (0..total).collect();
    let mut is_paired = vec![false; total];
    let mut merged_count = 0;
    for merger in cheapest_mergers(library, random) {
        if merged_count < count && !is_paired[merger.removed] && !is_paired[merger.kept] {
            successors[merger.removed] = merger.kept;
            is_paired[merger.removed] = true;
            is_paired[merger.kept] = true;
            merged_count += 1;
        }
    }
    let survivors: Vec<usize> = (0..total).filter(|&piece| successors[piece] == piece).collect();
    let index_among_survivors = |piece: &usize| survivors.partition_point(|survivor| survivor < piece) as u32;
    let new_labels: Vec<u32> = successors.iter().map(index_among_survivors).collect();
    for label in &mut library.labels {
        *label = new_labels[*label as usize];
    }
    library.pieces = library.pieces.select_rows(survivors);
}

/// The best merger for each free piece, cheapest first.
///
/// As in Ward's method, making pieces `a` and `b` equal raises the least energy by exactly
/// `½ ‖r_a − r_b‖² / (A⁻¹_aa + A⁻¹_bb − 2 A⁻¹_ab)`, where `A` is the normal matrix of the least-squares fit.
fn cheapest_mergers(library: &WorkingLibrary, random: &mut ChaCha8Rng) -> Vec<Merger> {
    let total = library.pieces.rows();
    let distances = squared_distances_between(&library.pieces);
    let inverse = &library.inverse;
    let diagonal: Vec<f32> = (0..total).map(|piece| inverse[piece][piece]).collect();
    let mut mergers = Vec::new();
    for removed in library.space.fixed.rows()..total {
        let cost_with = |other: usize| {
            let divisor = diagonal[removed] + diagonal[other] - 2.0 * inverse[removed][other];
            distances[removed][other] / divisor.max(MIN_DIVISOR)
        };
        let others = (0..total).filter(|&other| other != removed);
        if let Some(kept) = argmin(others, |&other| cost_with(other)) {
            let cost = cost_with(kept) * random.random_range(1.0..MAX_COST_JITTER);
            mergers.push(Merger { removed, kept, cost });
        }
    }
    mergers.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    mergers
}
