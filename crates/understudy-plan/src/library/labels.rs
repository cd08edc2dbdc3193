//! The best labels for given pieces, by dynamic programming over each frame's nearer pieces.
//!
//! For an exact answer, each frame gets one more state that stands for all the pieces left out and
//! costs no more than any of them. If the best path avoids those states, it is the best of all
//! paths; where it takes one, that frame's choice is widened and the search repeated.

use rayon::prelude::*;

pub use self::Rigour::{Exact, Quick};
use understudy_model::numeric::{
    Matrix, multiply_into,
    vector::{dot, fast_min, simd_dispatch, squared_distance},
};

use super::chain::Chain;

const BLOCK: usize = 128;
/// A frame first considers pieces up to this many times its nearest one's squared distance.
const FIRST_REACH: f32 = 2.0;
const ELSEWHERE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
pub enum Rigour {
    /// Never worse than the labels given, and nearly always the best.
    Quick,
    Exact,
}

/// A piece that a frame may use. Distances are squared.
#[derive(Clone, Copy)]
struct State {
    piece: u32,
    distance: f32,
    /// The distance to this frame less that to the frame before, and less that to the frame after.
    arriving: f32,
    leaving: f32,
}

/// The states of [`BLOCK`] frames.
#[derive(Default)]
struct Block {
    states: Vec<State>,
    ends: Vec<usize>,
}

impl Block {
    fn frame(&self, index: usize) -> &[State] {
        &self.states[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }
}

/// `current` is empty, or holds labels that stay among the choices.
pub fn best(chain: &Chain, pieces: &Matrix, current: &[u32], swap_cost: f32, rigour: Rigour) -> Vec<u32> {
    let between = distances_between(pieces);
    let norms: Vec<f32> = pieces.iter().map(|piece| dot(piece, piece)).collect();
    let mut reach = vec![if rigour == Exact { 2.0 * FIRST_REACH } else { FIRST_REACH }; chain.len()];
    let mut blocks: Vec<Option<Block>> = (0..chain.len().div_ceil(BLOCK)).map(|_| None).collect();
    loop {
        blocks.par_iter_mut().enumerate().for_each(|(index, block)| {
            block.get_or_insert_with(|| choices(chain, pieces, &norms, current, &reach, index * BLOCK, rigour));
        });
        let frames = blocks.iter().flatten().flat_map(|block| (0..block.ends.len()).map(|frame| block.frame(frame)));
        let labels = cheapest_path(chain, &frames.collect::<Vec<_>>(), &between, swap_cost);
        if !labels.contains(&ELSEWHERE) {
            return labels;
        }
        for frame in (0..labels.len()).filter(|&frame| labels[frame] == ELSEWHERE) {
            for near in frame.saturating_sub(1)..(frame + 2).min(labels.len()) {
                reach[near] *= 2.0;
                blocks[near / BLOCK] = None;
            }
        }
    }
}

pub fn distances_between(pieces: &Matrix) -> Matrix {
    let mut table = Matrix::zeros(pieces.rows(), pieces.rows());
    multiply_into(table.view_mut(), pieces.view(), pieces.view().transpose());
    let norms: Vec<f32> = (0..pieces.rows()).map(|piece| table[piece][piece]).collect();
    for a in 0..pieces.rows() {
        table[a].iter_mut().zip(&norms).for_each(|(value, norm)| *value = (norms[a] + norm - 2.0 * *value).max(0.0));
    }
    table
}

fn choices(
    chain: &Chain,
    pieces: &Matrix,
    norms: &[f32],
    current: &[u32],
    reach: &[f32],
    first: usize,
    rigour: Rigour,
) -> Block {
    let frames = first..(first + BLOCK).min(chain.len());
    let wider = first.saturating_sub(1)..(frames.end + 1).min(chain.len());
    let mut table = Matrix::zeros(wider.len(), pieces.rows());
    multiply_into(table.view_mut(), chain.frames.view_rows(wider.clone()), pieces.view().transpose());
    let mut block = Block { states: Vec::with_capacity(6 * BLOCK), ends: Vec::with_capacity(BLOCK) };
    simd_dispatch(
        #[inline(always)]
        || {
            let mut nearest = [0.0; BLOCK + 2];
            for (row, frame) in wider.clone().enumerate() {
                let own = dot(&chain.frames[frame], &chain.frames[frame]);
                table[row].iter_mut().zip(norms).for_each(|(value, norm)| *value = own + norm - 2.0 * *value);
                // The floor stands for rounding, and lets a frame that fits exactly widen its choice.
                nearest[row] = least(&table[row]).max(0.0) + 1e-6 * own + f32::MIN_POSITIVE;
            }
            for frame in frames {
                let row = frame - wider.start;
                let (before, after) = (row.saturating_sub(1), (row + 1).min(wider.len() - 1));
                let (distances, earlier, later) = (&table[row], &table[before], &table[after]);
                let state = |piece: usize| State {
                    piece: piece as u32,
                    distance: distances[piece],
                    arriving: distances[piece] - earlier[piece],
                    leaving: distances[piece] - later[piece],
                };
                if let Some(piece) = chain.pins[frame] {
                    block.states.push(state(piece as usize));
                    block.ends.push(block.states.len());
                    continue;
                }
                let limit = reach[frame] * nearest[row].max(0.5 * nearest[before].max(nearest[after]));
                let start = block.states.len();
                for (chunk, values) in distances.chunks(32).enumerate() {
                    let mut mask = values
                        .iter()
                        .enumerate()
                        .fold(0_u32, |mask, (lane, &value)| mask | u32::from(value <= limit) << lane);
                    while mask != 0 {
                        block.states.push(state(32 * chunk + mask.trailing_zeros() as usize));
                        mask &= mask - 1;
                    }
                }
                block.states.extend(
                    current.get(frame).map(|&piece| state(piece as usize)).filter(|state| state.distance > limit),
                );
                if block.states.len() == start {
                    block.states.push(state(0));
                } else if rigour == Exact && block.states.len() - start < distances.len() && limit.is_finite() {
                    block.states.push(State { piece: ELSEWHERE, distance: limit, arriving: 0.0, leaving: 0.0 });
                }
                block.ends.push(block.states.len());
            }
        },
    );
    block
}

#[inline(always)]
fn least(values: &[f32]) -> f32 {
    let (chunks, tail) = values.as_chunks::<8>();
    let lanes = chunks
        .iter()
        .fold([f32::INFINITY; 8], |lanes, chunk| std::array::from_fn(|lane| fast_min(chunk[lane], lanes[lane])));
    lanes.iter().chain(tail).fold(f32::INFINITY, |least, &value| fast_min(value, least))
}

fn cheapest_path(chain: &Chain, frames: &[&[State]], between: &Matrix, swap_cost: f32) -> Vec<u32> {
    let half_lambda = chain.terms.lambda / 2.0;
    // For each state, the state before it on its cheapest path.
    let mut origins: Vec<u16> = Vec::with_capacity(frames.iter().map(|states| states.len()).sum());
    let (mut costs, mut next): (Vec<f32>, Vec<f32>) = (Vec::new(), Vec::new());
    let cheapest = |costs: &[f32]| {
        costs
            .iter()
            .enumerate()
            .fold((0, f32::INFINITY), |best, (index, &cost)| if cost < best.1 { (index, cost) } else { best })
    };
    for (frame, &states) in frames.iter().enumerate() {
        let (leader, floor) = cheapest(&costs);
        let follows = chain.terms.follows(frame);
        let speed = if follows { squared_distance(&chain.frames[frame], &chain.frames[frame - 1]) } else { 0.0 };
        next.clear();
        for to in states {
            let mut best = (leader, if follows { f32::INFINITY } else { 0.0 });
            if follows {
                let row = if to.piece == ELSEWHERE { &[][..] } else { &between[to.piece as usize] };
                for (index, (from, cost)) in frames[frame - 1].iter().zip(&costs).enumerate() {
                    let step = match row.get(from.piece as usize) {
                        Some(apart) => {
                            half_lambda * (speed + apart + from.leaving + to.arriving)
                                + if from.piece == to.piece { 0.0 } else { swap_cost }
                        }
                        None => half_lambda * least_change(from, to),
                    };
                    if cost - floor + step < best.1 {
                        best = (index, cost - floor + step);
                    }
                }
            }
            origins.push(best.0 as u16);
            next.push(best.1 + chain.terms.weights[frame] / 2.0 * to.distance);
        }
        std::mem::swap(&mut costs, &mut next);
    }
    let (mut state, mut start) = (cheapest(&costs).0, origins.len());
    let mut labels = vec![0; frames.len()];
    for (frame, states) in frames.iter().enumerate().rev() {
        start -= states.len();
        labels[frame] = states[state].piece;
        state = origins[start + state].into();
    }
    labels
}

/// The error changes by at least as much as its length does.
#[cold]
fn least_change(from: &State, to: &State) -> f32 {
    let gap = |far: &State, near: &State| (far.distance.sqrt() - near.distance.max(0.0).sqrt()).max(0.0).powi(2);
    match (from.piece == ELSEWHERE, to.piece == ELSEWHERE) {
        (true, false) => gap(from, to),
        (false, true) => gap(to, from),
        _ => 0.0,
    }
}
