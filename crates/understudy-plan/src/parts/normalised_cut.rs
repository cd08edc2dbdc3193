//! Measures how independently the skin moves on the two sides of a straight line.
//!
//! The measure is the normalised cut (Shi and Malik 2000), with the squared covariance of two places' motion as their
//! affinity. It is near 0 where the two sides move independently, and near 1 where they move as one.
//!
//! The caller sorts places on the skin into parallel slices, and gets the measure for the line after each slice. No
//! matrix of affinities is needed: each slice sums the outer products of its places' offsets in the modes (the
//! principal components of the motion), and the total affinity of two sets is the inner product of their sums.
//!
//! The trace of such a sum is called *activity*. It grows with a set's area and with how far the set moves. All but the
//! faintest modes are scaled to the same length first, or a jaw that travels far would drown out eyelids that do not.

use nalgebra::DMatrix;
use understudy_model::{
    Point,
    numeric::vector::{dot, max_or_zero},
};

use super::motion::Motion;

/// A mode shorter than this share of the longest is scaled up only as much as one of this length, since it is noise.
const FAINTEST_MODE: f32 = 0.02;
/// Prevents a division by zero at a place that does not move.
const OFFSET_EPSILON: f32 = 1e-5;
/// A side with no more than this share of all the activity has no motion worth a part of its own.
const MIN_ACTIVITY_SHARE: f32 = 0.03;

/// Gathers the motion of places on the skin, slice by slice.
pub struct SlicedMotion<'a> {
    motion: &'a Motion,
    /// What each mode is divided by.
    mode_lengths: Vec<f32>,
    /// For each slice, the weighted sum of outer products, with a row and a column for each mode.
    covariances: Vec<DMatrix<f32>>,
    /// Scratch space for one place's scaled offsets, with a row for each mode and a column for each axis.
    offsets: DMatrix<f32>,
}

/// The measures of all the lines between slices.
pub struct Cuts {
    /// Entry `i` is for the line that has slices `0..=i` on one side and the rest on the other.
    pub after_slice: Vec<Cut>,
    pub total_activity: f32,
}

/// The measures of one line.
pub struct Cut {
    /// This is not finite if one side has no motion at all.
    pub normalised_cut: f32,
    /// The activity of the side that has less.
    pub lesser_activity: f32,
    /// Whether each side has enough of the activity to be worth a part.
    pub both_sides_move: bool,
}

impl<'a> SlicedMotion<'a> {
    /// Starts with empty slices. `length_epsilon` is a tiny number that keeps the length of every mode above zero.
    pub fn new(motion: &'a Motion, slice_count: usize, length_epsilon: f32) -> Self {
        let lengths: Vec<f32> = motion.modes.iter().map(|mode| dot(mode, mode).sqrt()).collect();
        let min_length = FAINTEST_MODE * max_or_zero(lengths.iter().copied()) + length_epsilon;
        let mode_count = lengths.len();
        Self {
            motion,
            mode_lengths: lengths.iter().map(|length| length.max(min_length)).collect(),
            covariances: vec![DMatrix::zeros(mode_count, mode_count); slice_count],
            offsets: DMatrix::zeros(mode_count, 3),
        }
    }

    /// Adds a place to a slice, and returns its activity. `offset_in` reads the place's offset from a mode.
    pub fn add(&mut self, slice: usize, area_mm2: f32, offset_in: impl Fn(&[f32]) -> Point) -> f32 {
        for (row, mode) in self.motion.modes.iter().enumerate() {
            let scaled_offset = offset_in(mode) / self.mode_lengths[row];
            self.offsets.set_row(row, &scaled_offset.transpose());
        }
        // With this weight, a place counts in proportion to its motion rather than to the square of it.
        let squared_norm = self.offsets.norm_squared();
        let weight = area_mm2 / (squared_norm.sqrt() + OFFSET_EPSILON);
        for along_axis in self.offsets.column_iter() {
            // The rank-one update: covariance += weight · along_axis · along_axisᵀ.
            self.covariances[slice].ger(weight, &along_axis, &along_axis, 1.0);
        }
        weight * squared_norm
    }

    /// Measures the line after each slice.
    pub fn cuts(&self) -> Cuts {
        let mode_count = self.mode_lengths.len();
        let whole = self.covariances.iter().fold(DMatrix::zeros(mode_count, mode_count), |sum, slice| sum + slice);
        let total_activity = whole.trace();

        let mut below = DMatrix::<f32>::zeros(mode_count, mode_count);
        let mut after_slice = Vec::with_capacity(self.covariances.len());
        for covariance in &self.covariances {
            below += covariance;
            let above = &whole - &below;
            let affinity_across = above.dot(&below);
            let lesser_activity = above.trace().min(below.trace());
            after_slice.push(Cut {
                normalised_cut: affinity_across / above.dot(&whole) + affinity_across / below.dot(&whole),
                lesser_activity,
                both_sides_move: lesser_activity > MIN_ACTIVITY_SHARE * total_activity,
            });
        }
        Cuts { after_slice, total_activity }
    }
}
