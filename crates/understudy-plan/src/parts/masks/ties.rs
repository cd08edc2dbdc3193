//! Measures how much the acting on one side of a line has to do with that on the other.
//!
//! The measure is the normalised cut (Shi and Malik 2000), with the squared covariance of two places' motion as
//! their affinity. It is near 0 where the two sides move independently, and near 1 where they move as one.

use nalgebra::DMatrix;
use understudy_model::numeric::vector::{dot, max_or_zero};

use super::{cost_map::Cells, projection::Projected, surface::Surface};
use crate::parts::Motion;

/// Modes fainter than this share of the strongest are noise, and are not raised further.
const FAINTEST_MODE: f32 = 0.02;
/// A side with less than this share of the activity has no acting of its own.
const MIN_ACTIVITY: f32 = 0.03;

pub struct Ties {
    /// For a line along the top of each row. `None` where one side has no acting.
    pub of_row: Vec<Option<f32>>,
    /// Each sample's share of the motion, in which every mode counts alike.
    pub activity: Vec<f32>,
}

impl Ties {
    pub fn of(samples: &[Projected], cells: Cells, surface: &Surface, motion: &Motion) -> Self {
        // Without this, a jaw that travels far would drown out lids that do not.
        let sizes: Vec<f32> = motion.modes.iter().map(|mode| dot(mode, mode).sqrt()).collect();
        let least_size = FAINTEST_MODE * max_or_zero(sizes.iter().copied()) + f32::MIN_POSITIVE;

        let modes = sizes.len();
        let mut covariances = vec![DMatrix::<f32>::zeros(modes, modes); cells.rows];
        let mut offsets = DMatrix::<f32>::zeros(modes, 3);
        let mut activity = vec![0.0; samples.len()];
        for (own, activity) in samples.iter().zip(&mut activity).filter(|(own, _)| own.sample.liveliness > 0.0) {
            for (index, mode) in motion.modes.iter().enumerate() {
                offsets
                    .set_row(index, &(own.sample.offset_in(surface, mode) / sizes[index].max(least_size)).transpose());
            }
            let weight = own.sample.area / (offsets.norm() + 1e-5);
            let covariance = &mut covariances[cells.row_of(own.position.y)];
            for axis in offsets.column_iter() {
                covariance.ger(weight, &axis, &axis, 1.0);
            }
            *activity = weight * offsets.norm_squared();
        }
        let whole = covariances.iter().fold(DMatrix::zeros(modes, modes), |sum, row| sum + row);
        for share in &mut activity {
            *share /= whole.trace().max(f32::MIN_POSITIVE);
        }

        let mut below = DMatrix::zeros(modes, modes);
        let mut of_row = Vec::new();
        for covariance in &covariances {
            below += covariance;
            let above = &whole - &below;
            let shared = above.dot(&below);
            let tie = shared / above.dot(&whole) + shared / below.dot(&whole);
            let both_act = above.trace().min(below.trace()) > MIN_ACTIVITY * whole.trace();
            of_row.push((both_act && tie.is_finite()).then_some(tie));
        }
        Self { of_row, activity }
    }
}
