//! The energy that the solver lowers.
//!
//! A frame's error `e_f` is the frame less the piece that stands for it. The energy has a position term
//! `½ w_f ‖e_f‖²` for every frame, and a velocity term `(λ/2) ‖e_f − e_{f−1}‖²` for every frame that follows
//! another in its shot. In matrix form it is `½ tr(eᵀ H e)`, where `H` is tridiagonal.

use understudy_model::numeric::{
    Matrix,
    vector::{dot, simd_dispatch, squared_distance},
};

/// The usual weight of the velocity term. It keeps the timing of the acting, at a small cost in shape.
pub const DEFAULT_LAMBDA: f32 = 2.0;

/// The energy's coefficients.
#[derive(Clone, Debug)]
pub struct EnergyTerms {
    /// Each frame's weight `w_f` in the position term. All are positive.
    pub weights: Vec<f32>,
    /// True on each shot's first frame.
    pub cuts: Vec<bool>,
    /// The weight `λ` of the velocity term.
    pub lambda: f32,
}

impl EnergyTerms {
    /// Terms in which every frame has a weight of 1.
    pub fn new(cuts: Vec<bool>, lambda: f32) -> Self {
        Self { weights: vec![1.0; cuts.len()], cuts, lambda }
    }

    /// Whether a frame follows another in its shot. This is false for an index past the last frame.
    #[inline(always)]
    pub fn follows(&self, frame: usize) -> bool {
        frame > 0 && self.cuts.get(frame) == Some(&false)
    }

    /// Each frame's share of the energy: its position term, and the velocity term that leads to it.
    /// `frames` and `pieces` have a row each, and `labels` gives each frame's piece.
    pub(super) fn frame_energies(&self, frames: &Matrix, pieces: &Matrix, labels: &[u32]) -> Vec<f32> {
        let mut error = vec![0.0; frames.columns()];
        let mut previous_error = vec![0.0; frames.columns()];
        let mut energies = vec![0.0; labels.len()];
        simd_dispatch(
            #[inline(always)]
            || {
                for (frame, energy) in energies.iter_mut().enumerate() {
                    subtract(&mut error, &frames[frame], &pieces[labels[frame] as usize]);
                    *energy = self.weights[frame] / 2.0 * dot(&error, &error);
                    if self.follows(frame) {
                        *energy += self.lambda / 2.0 * squared_distance(&error, &previous_error);
                    }
                    std::mem::swap(&mut error, &mut previous_error);
                }
            },
        );
        energies
    }

    /// The whole energy, summed in double precision.
    pub(super) fn total_energy(&self, frames: &Matrix, pieces: &Matrix, labels: &[u32]) -> f64 {
        self.frame_energies(frames, pieces, labels).into_iter().map(f64::from).sum()
    }

    /// How often the piece changes within shots, in story order.
    pub(super) fn count_swaps(&self, labels: &[u32]) -> usize {
        (1..labels.len()).filter(|&frame| self.follows(frame) && labels[frame] != labels[frame - 1]).count()
    }
}

/// `target = a − b`
#[inline(always)]
pub fn subtract(target: &mut [f32], a: &[f32], b: &[f32]) {
    for (target, (a, b)) in target.iter_mut().zip(a.iter().zip(b)) {
        *target = a - b;
    }
}
