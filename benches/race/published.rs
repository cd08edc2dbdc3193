//! Our own implementation of the method of Abdrashitov, Jacobson and Singh (2019). None of their code is used.
//!
//! It alternates the best labels with least-squares pieces, on every vertex, and keeps the best of some random starts.
//! The paper finds the labels by a graph cut. Here they come from dynamic programming, which is exact and faster.
//! The large matrix products use the same routine and the same cores as our solver.

use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use understudy_model::numeric::{Matrix, product, vector::add_scaled};

use super::Race;

/// The paper runs several instances and keeps the best, without saying how many.
const STARTS: usize = 5;
/// The paper says that an instance takes five to ten iterations.
const MAX_ITERATIONS: usize = 10;

/// The least energy that any of the starts reaches.
pub fn solve(race: &Race) -> f64 {
    let mean = race.frames.mean_row();
    let mut centred = race.frames.clone();
    centred.add_to_rows(-1.0, &mean);
    let weighted_frames = times_energy_matrix(race, &centred);

    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut least_energy = f64::INFINITY;
    for _ in 0..STARTS {
        let first_frames = (0..race.piece_count).map(|_| random.random_range(0..centred.rows()));
        let mut pieces = centred.select_rows(first_frames);
        let mut labels = Vec::new();
        for _ in 0..MAX_ITERATIONS {
            let mut new_labels = best_labels(race, &weighted_frames, &pieces);
            use_every_piece(&mut new_labels, race.piece_count, &mut random);
            if new_labels == labels {
                break;
            }
            labels = new_labels;
            pieces = best_pieces(race, &weighted_frames, &labels);
        }
        pieces.add_to_rows(1.0, &mean);
        least_energy = least_energy.min(race.energy(&pieces, &labels));
    }
    least_energy
}

/// Gives each unused piece a random frame that its own piece can spare. There must be no fewer frames than pieces.
fn use_every_piece(labels: &mut [usize], piece_count: usize, random: &mut ChaCha8Rng) {
    let mut use_counts = vec![0; piece_count];
    for &label in labels.iter() {
        use_counts[label] += 1;
    }
    for piece in 0..piece_count {
        while use_counts[piece] == 0 {
            let frame = random.random_range(0..labels.len());
            if use_counts[labels[frame]] > 1 {
                use_counts[labels[frame]] -= 1;
                use_counts[piece] = 1;
                labels[frame] = piece;
            }
        }
    }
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
    let mut normal = DMatrix::<f32>::zeros(count, count);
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
    let inverse = normal.try_inverse().expect("every piece is used, so the matrix is positive definite");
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
