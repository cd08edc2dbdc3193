//! Our own implementation of the method of Abdrashitov, Jacobson and Singh (2019). None of their code is used.
//!
//! It starts from random labels, and then alternates least-squares pieces with the best labels, on every vertex. The
//! paper finds the labels by a graph cut. Here they come from dynamic programming, which is exact and faster.
//! The large matrix products use the same routine and the same cores as our solver.

use nalgebra::DMatrix;
use understudy_model::numeric::{Matrix, product, vector::add_scaled};

use super::Race;

/// Added to the diagonal of the normal matrix, so that it stays invertible when a piece loses all its frames.
const RIDGE: f32 = 1e-4;
/// The iteration ends when fewer than one frame in this many changes its piece.
const FRAMES_PER_CHANGE: usize = 500;

pub struct Library {
    pub pieces: Matrix,
    pub labels: Vec<usize>,
}

/// One run from one random start.
pub fn solve(race: &Race) -> Library {
    let mean = race.frames.mean_row();
    let mut centred = race.frames.clone();
    centred.add_to_rows(-1.0, &mean);
    let weighted_frames = times_energy_matrix(race, &centred);

    let mut labels: Vec<usize> = (0..centred.rows()).map(|frame| scrambled(frame) % race.piece_count).collect();
    loop {
        let mut pieces = best_pieces(race, &weighted_frames, &labels);
        let new_labels = best_labels(race, &weighted_frames, &pieces);
        let changes = new_labels.iter().zip(&labels).filter(|(new, old)| new != old).count();
        labels = new_labels;
        if changes * FRAMES_PER_CHANGE < labels.len() {
            pieces.add_to_rows(1.0, &mean);
            return Library { pieces, labels };
        }
    }
}

/// Knuth's multiplicative hash, which stands in for a random number.
fn scrambled(index: usize) -> usize {
    index * 2_654_435_761 % 4_294_967_291
}

/// `H X`, where the energy is `½ tr(eᵀ H e)`: each row, plus λ times its differences from its neighbours in the shot.
fn times_energy_matrix(race: &Race, rows: &Matrix) -> Matrix {
    let mut result = rows.clone();
    for frame in (0..rows.rows()).filter(|&frame| race.follows(frame)) {
        for (own, other) in [(frame, frame - 1), (frame - 1, frame)] {
            add_scaled(&mut result[own], race.lambda, &rows[own]);
            add_scaled(&mut result[own], -race.lambda, &rows[other]);
        }
    }
    result
}

/// Solves the normal equations `(S H Sᵀ) R = S H X`, where `S` selects each frame's piece.
fn best_pieces(race: &Race, weighted_frames: &Matrix, labels: &[usize]) -> Matrix {
    let count = race.piece_count;
    let mut normal = DMatrix::identity(count, count) * RIDGE;
    let mut right_hand_side = Matrix::zeros(count, weighted_frames.columns());
    for (frame, &label) in labels.iter().enumerate() {
        add_scaled(&mut right_hand_side[label], 1.0, &weighted_frames[frame]);
        normal[(label, label)] += 1.0;
        if race.follows(frame) && labels[frame - 1] != label {
            for (own, other) in [(label, labels[frame - 1]), (labels[frame - 1], label)] {
                normal[(own, own)] += race.lambda;
                normal[(own, other)] -= race.lambda;
            }
        }
    }
    let inverse = normal.try_inverse().expect("the ridge keeps the matrix invertible");
    let inverse = Matrix::from_fn(count, count, |row, column| inverse[(row, column)]);
    product(inverse.view(), right_hand_side.view())
}

/// The Viterbi algorithm, over every piece at every frame.
fn best_labels(race: &Race, weighted_frames: &Matrix, pieces: &Matrix) -> Vec<usize> {
    let count = pieces.rows();
    let gram = product(pieces.view(), pieces.view().transpose());
    let gains = product(weighted_frames.view(), pieces.view().transpose());
    let swap_costs =
        Matrix::from_fn(count, count, |a, b| race.lambda / 2.0 * (gram[a][a] + gram[b][b] - 2.0 * gram[a][b]));
    let free_swaps = vec![0.0; count];

    let mut costs = vec![0.0; count];
    let mut predecessors: Vec<Vec<usize>> = Vec::new();
    for frame in 0..weighted_frames.rows() {
        let least_so_far = costs.iter().copied().fold(f32::INFINITY, f32::min);
        let mut new_costs = Vec::with_capacity(count);
        let mut best_previous = Vec::with_capacity(count);
        for piece in 0..count {
            let swaps = if race.follows(frame) { &swap_costs[piece] } else { &free_swaps[..] };
            let previous = index_of_least(costs.iter().zip(swaps).map(|(cost, swap)| cost + swap));
            let own_cost = gram[piece][piece] / 2.0 - gains[frame][piece];
            new_costs.push(costs[previous] - least_so_far + swaps[previous] + own_cost);
            best_previous.push(previous);
        }
        costs = new_costs;
        predecessors.push(best_previous);
    }

    let mut labels = vec![index_of_least(costs.into_iter()); weighted_frames.rows()];
    for frame in (1..labels.len()).rev() {
        labels[frame - 1] = predecessors[frame][labels[frame]];
    }
    labels
}

fn index_of_least(values: impl Iterator<Item = f32>) -> usize {
    let mut least = f32::INFINITY;
    let mut best = 0;
    for (index, value) in values.enumerate() {
        if value < least {
            least = value;
            best = index;
        }
    }
    best
}
