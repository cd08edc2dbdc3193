//! The first guess at a library, by k-means++ (Arthur and Vassilvitskii, 2007).
//!
//! Each new piece is a copy of a frame, drawn with a chance in proportion to that frame's weighted squared distance
//! from the pieces so far. Pieces that exist already, the *fixed* ones, count as drawn. If there are none, the first
//! piece is drawn with equal chances.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use understudy_model::numeric::vector::{simd_dispatch, squared_distance};

use super::search_space::SearchSpace;

/// A frame is the same shape as a piece if their squared distance is within this share of the largest frame's
/// squared length.
const SAME_SHAPE_SHARE: f32 = 1e-10;

pub struct Seeding {
    /// The number of pieces, the fixed ones included.
    pub piece_count: usize,
    /// Each frame's nearest piece, or the piece that it is pinned to.
    pub labels: Vec<u32>,
}

/// Draws up to `count` new pieces. It stops early once every frame has a piece of its own shape.
pub fn k_means_plus_plus(space: &SearchSpace, count: usize, random: &mut ChaCha8Rng) -> Seeding {
    let same_shape = SAME_SHAPE_SHARE * space.max_squared_norm();
    let mut pieces = space.fixed.clone();
    let mut labels: Vec<u32> = space.pins.iter().map(|pin| pin.unwrap_or(0)).collect();
    // A pinned frame starts at no cost, so it is never drawn and never relabelled.
    let mut costs: Vec<f32> = space.pins.iter().map(|pin| if pin.is_some() { 0.0 } else { f32::INFINITY }).collect();
    for piece in 0..space.fixed.rows() + count {
        if piece == pieces.rows() {
            let drawn = if piece == 0 { Some(random.random_range(0..space.len())) } else { draw(&costs, random) };
            let Some(frame) = drawn else { break };
            pieces.push_row(&space.frames[frame]);
        }
        simd_dispatch(
            #[inline(always)]
            || {
                for (frame, least_cost) in costs.iter_mut().enumerate() {
                    let distance = squared_distance(&space.frames[frame], &pieces[piece]);
                    let cost = if distance > same_shape { space.terms.weights[frame] * distance } else { 0.0 };
                    if cost < *least_cost {
                        *least_cost = cost;
                        labels[frame] = piece as u32;
                    }
                }
            },
        );
    }
    Seeding { piece_count: pieces.rows(), labels }
}

/// A random index, with a chance in proportion to its weight; `None` if all the weights are zero.
pub fn draw(weights: &[f32], random: &mut ChaCha8Rng) -> Option<usize> {
    let total: f64 = weights.iter().map(|&weight| f64::from(weight)).sum();
    let mut remaining = random.random::<f64>() * total;
    weights.iter().position(|&weight| {
        remaining -= f64::from(weight);
        remaining < 0.0
    })
}
