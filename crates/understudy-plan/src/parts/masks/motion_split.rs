//! Measures how well each level line across a region of the face separates motions that have nothing to do with each
//! other, such as blinking and speaking.
//!
//! Masks that move independently need the fewest pieces. The measure is the normalised cut of the motion, which is
//! near 0 where the two sides move independently, and near 1 where they move as one.

use super::{grid::Grid, projection::Projected, surface::Surface};
use crate::parts::{
    motion::Motion,
    normalised_cut::{Cut, SlicedMotion},
};

/// A line that has next to no motion on one side separates nothing, so it scores as if its sides moved as one.
const USELESS_CUT: f32 = 1.0;

pub struct MotionSplit {
    /// For each row of the grid, the normalised cut of the line along its top.
    pub normalised_cuts: Vec<f32>,
    /// For each sample, its share of the region's motion. The motion's modes (its principal components) are scaled to
    /// count alike, except for the very faintest.
    pub activity_shares: Vec<f32>,
}

impl MotionSplit {
    /// `samples` cover the region, in coordinates in which the lines are level.
    pub fn of(samples: &[Projected], grid: Grid, surface: &Surface, motion: &Motion) -> Self {
        let mut rows = SlicedMotion::new(motion, grid.rows, f32::MIN_POSITIVE);
        let mut activities = vec![0.0; samples.len()];
        for (Projected { sample, position, .. }, activity) in samples.iter().zip(&mut activities) {
            if sample.relative_motion > 0.0 {
                *activity = rows.add(grid.row_at(position.y), sample.area_mm2, |mode| sample.offset_in(surface, mode));
            }
        }
        let cuts = rows.cuts();
        let total_activity = cuts.total_activity.max(f32::MIN_POSITIVE);
        let score = |cut: &Cut| {
            if cut.both_sides_move && cut.normalised_cut.is_finite() { cut.normalised_cut } else { USELESS_CUT }
        };
        Self {
            normalised_cuts: cuts.after_slice.iter().map(score).collect(),
            activity_shares: activities.into_iter().map(|activity| activity / total_activity).collect(),
        }
    }
}
