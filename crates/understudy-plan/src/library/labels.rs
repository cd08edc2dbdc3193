//! The best piece for each frame (its *label*), when the pieces are given.
//!
//! The energy has a velocity term, which charges for a change in the error between one frame and the next. So the
//! labels are a shortest path through the frames. Trying every piece at every frame would be slow, so each frame is
//! offered only its nearer pieces.
//!
//! For an exact answer, each frame gets one more candidate, which stands for all the pieces left out and costs no
//! more than any of them. If the best path avoids those stand-ins, it is the best of all paths. Where it takes one,
//! that frame is offered more pieces, and the search is repeated.

use rayon::prelude::*;
use understudy_model::numeric::{Matrix, multiply_into, vector::dot};

use super::{
    candidates::{ANY_OTHER_PIECE, Accuracy, BLOCK_FRAMES, Candidate, CandidateBlock, CandidateSearch},
    search_space::SearchSpace,
    viterbi::cheapest_path,
};

/// A frame is first offered the pieces within this many times its nearest one's squared distance.
const QUICK_REACH: f32 = 2.0;
/// An exact search starts wider, because each widening costs another pass over all the frames.
const EXACT_REACH: f32 = 4.0;
/// The factor by which a frame's reach grows when it proves too short.
const REACH_GROWTH: f32 = 2.0;

/// The labels of least energy, where each change of piece also costs `swap_cost`. `current` is empty, or holds labels
/// that are always among the candidates. A pinned frame gets the piece that it is pinned to.
pub fn best_labels(
    space: &SearchSpace,
    pieces: &Matrix,
    current: &[u32],
    swap_cost: f32,
    accuracy: Accuracy,
) -> Vec<u32> {
    let piece_distances = squared_distances_between(pieces);
    let squared_norms: Vec<f32> = pieces.iter().map(|piece| dot(piece, piece)).collect();
    let first_reach = if accuracy == Accuracy::Exact { EXACT_REACH } else { QUICK_REACH };
    let mut reaches = vec![first_reach; space.len()];
    // A block is `None` while its candidates have yet to be found.
    let mut blocks: Vec<Option<CandidateBlock>> = (0..space.len().div_ceil(BLOCK_FRAMES)).map(|_| None).collect();
    loop {
        let search =
            CandidateSearch { space, pieces, squared_norms: &squared_norms, current, reaches: &reaches, accuracy };
        blocks.par_iter_mut().enumerate().for_each(|(index, block)| {
            block.get_or_insert_with(|| search.block_from(index * BLOCK_FRAMES));
        });
        let candidates: Vec<&[Candidate]> = blocks.iter().flatten().flat_map(CandidateBlock::by_frame).collect();
        let labels = cheapest_path(space, &candidates, &piece_distances, swap_cost);
        if !labels.contains(&ANY_OTHER_PIECE) {
            return labels;
        }
        for frame in (0..labels.len()).filter(|&frame| labels[frame] == ANY_OTHER_PIECE) {
            let with_neighbours = frame.saturating_sub(1)..(frame + 2).min(labels.len());
            for widened in with_neighbours {
                reaches[widened] *= REACH_GROWTH;
                blocks[widened / BLOCK_FRAMES] = None;
            }
        }
    }
}

/// The squared distance between every two pieces, as `‖a‖² + ‖b‖² − 2 a·b`.
pub fn squared_distances_between(pieces: &Matrix) -> Matrix {
    let mut table = Matrix::zeros(pieces.rows(), pieces.rows());
    multiply_into(table.view_mut(), pieces.view(), pieces.view().transpose());
    let squared_norms: Vec<f32> = (0..pieces.rows()).map(|piece| table[piece][piece]).collect();
    for (piece, own_norm) in squared_norms.iter().enumerate() {
        for (entry, other_norm) in table[piece].iter_mut().zip(&squared_norms) {
            *entry = (own_norm + other_norm - 2.0 * *entry).max(0.0);
        }
    }
    table
}
