//! The sequence of pieces with the least energy, given a few candidate pieces for each frame: the Viterbi algorithm.
//!
//! A candidate costs its position term, which is half its squared distance from the frame, times the frame's weight.
//! Going from piece `a` at frame `x` to piece `b` at the next frame `y` costs the velocity term, which is `λ/2` times
//! the squared change in the error. That change is found from squared distances alone:
//!
//! ```text
//! ‖(y − b) − (x − a)‖² = ‖y − x‖² + ‖a − b‖² + (‖x − a‖² − ‖y − a‖²) + (‖y − b‖² − ‖x − b‖²)
//! ```

use understudy_model::numeric::{Matrix, vector::squared_distance};

use super::{
    candidates::{ANY_OTHER_PIECE, Candidate},
    search_space::SearchSpace,
};

/// One of a frame's candidates, and the cost of a path through it.
#[derive(Clone, Copy)]
struct PathEnd {
    index: usize,
    cost: f32,
}

/// The piece of each frame on the cheapest path. Every frame has at least one candidate.
/// `piece_distances` holds the squared distance between every two pieces.
pub fn cheapest_path(
    space: &SearchSpace,
    candidates: &[&[Candidate]],
    piece_distances: &Matrix,
    swap_cost: f32,
) -> Vec<u32> {
    // For every candidate of every frame, the candidate of the previous frame on the cheapest path to it.
    let mut predecessors: Vec<u16> = Vec::with_capacity(candidates.iter().map(|frame| frame.len()).sum());
    let mut previous_costs: Vec<f32> = Vec::new();
    let mut costs: Vec<f32> = Vec::new();
    for (frame, &frame_candidates) in candidates.iter().enumerate() {
        let leader = cheapest(&previous_costs);
        let step = space.terms.follows(frame).then(|| Step {
            from: candidates[frame - 1],
            from_costs: &previous_costs,
            leader,
            squared_motion: squared_distance(&space.frames[frame], &space.frames[frame - 1]),
            half_lambda: space.terms.lambda / 2.0,
            swap_cost,
            piece_distances,
        });
        costs.clear();
        for candidate in frame_candidates {
            let best = match &step {
                Some(step) => step.best_way_to(candidate),
                // A shot's first frame owes nothing to the frame before, which keeps its own best candidate.
                None => PathEnd { index: leader.index, cost: 0.0 },
            };
            predecessors.push(best.index as u16);
            costs.push(best.cost + space.terms.weights[frame] / 2.0 * candidate.squared_distance);
        }
        std::mem::swap(&mut previous_costs, &mut costs);
    }
    trace_back(candidates, &predecessors, cheapest(&previous_costs).index)
}

/// The passage from one frame to the next in a shot.
struct Step<'a> {
    from: &'a [Candidate],
    from_costs: &'a [f32],
    /// The cheapest of `from`. Its cost is taken off all the others, so that sums stay small and precise.
    leader: PathEnd,
    /// The squared distance between the two frames.
    squared_motion: f32,
    half_lambda: f32,
    swap_cost: f32,
    piece_distances: &'a Matrix,
}

impl Step<'_> {
    /// The candidate of the earlier frame from which `to` is reached most cheaply.
    #[inline(always)]
    fn best_way_to(&self, to: &Candidate) -> PathEnd {
        let distances_from_to =
            if to.piece == ANY_OTHER_PIECE { &[][..] } else { &self.piece_distances[to.piece as usize] };
        let mut best = PathEnd { index: self.leader.index, cost: f32::INFINITY };
        for (index, (from, from_cost)) in self.from.iter().zip(self.from_costs).enumerate() {
            let step_cost = match distances_from_to.get(from.piece as usize) {
                Some(between_pieces) => {
                    let change = self.squared_motion + between_pieces + from.excess_over_next + to.excess_over_previous;
                    let swap = if from.piece == to.piece { 0.0 } else { self.swap_cost };
                    self.half_lambda * change + swap
                }
                // One of the two stands for many pieces, so it has no entry in the table.
                None => self.half_lambda * least_squared_change(from, to),
            };
            let cost = from_cost - self.leader.cost + step_cost;
            if cost < best.cost {
                best = PathEnd { index, cost };
            }
        }
        best
    }
}

/// A lower bound on the squared change of the error, when a candidate stands for all the pieces beyond some distance.
/// By the triangle inequality, a vector changes by at least as much as its length does.
#[cold]
fn least_squared_change(from: &Candidate, to: &Candidate) -> f32 {
    let squared_gap = |far: &Candidate, near: &Candidate| {
        let gap = far.squared_distance.sqrt() - near.squared_distance.max(0.0).sqrt();
        gap.max(0.0).powi(2)
    };
    match (from.piece == ANY_OTHER_PIECE, to.piece == ANY_OTHER_PIECE) {
        (true, false) => squared_gap(from, to),
        (false, true) => squared_gap(to, from),
        _ => 0.0,
    }
}

/// The first of the least costs. With no costs, it is infinite.
fn cheapest(costs: &[f32]) -> PathEnd {
    let mut best = PathEnd { index: 0, cost: f32::INFINITY };
    for (index, &cost) in costs.iter().enumerate() {
        if cost < best.cost {
            best = PathEnd { index, cost };
        }
    }
    best
}

/// Follows the predecessors back from one of the last frame's candidates.
fn trace_back(candidates: &[&[Candidate]], predecessors: &[u16], last_index: usize) -> Vec<u32> {
    let mut labels = vec![0; candidates.len()];
    let mut index = last_index;
    let mut frame_start = predecessors.len();
    for (frame, frame_candidates) in candidates.iter().enumerate().rev() {
        frame_start -= frame_candidates.len();
        labels[frame] = frame_candidates[index].piece;
        index = predecessors[frame_start + index].into();
    }
    labels
}
