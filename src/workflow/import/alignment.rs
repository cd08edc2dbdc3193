//! Finds a shot's stored motion in a revised animation, by comparing their frames.
//!
//! Frames are rows of coordinates in one orthonormal basis. An *offset* is the index in the new animation of the shot's
//! first frame. Only frames in which the face moves are compared, because a still face matches anywhere.

use std::cmp::Reverse;

use understudy_model::numeric::{
    Matrix,
    vector::{linspace, squared_distance},
};

/// The search compares this many of the moving frames at each offset, which bounds its time on a long shot.
const PROBE_COUNT: usize = 64;
/// A frame matches one that is within this share of its own step from the frame before. So it matches the nearest frame
/// of the same motion, and not that frame's neighbours.
const MATCH_SHARE_OF_STEP: f32 = 0.5;
/// Fewer matching frames than this may be chance.
const MIN_MATCHES: usize = 3;

pub struct Alignment<'a> {
    old: &'a Matrix,
    new: &'a Matrix,
    /// The indices of the old frames that differ from the one before.
    moving_frames: Vec<usize>,
}

impl<'a> Alignment<'a> {
    /// Frames within `min_squared_step` of each other count as the same.
    pub fn new(old: &'a Matrix, new: &'a Matrix, min_squared_step: f32) -> Self {
        let moves = |&frame: &usize| squared_distance(&old[frame], &old[frame - 1]) > min_squared_step;
        Self { old, new, moving_frames: (1..old.rows()).filter(moves).collect() }
    }

    /// The offset at which at least half of the motion is found. `expected` is preferred, unless another offset matches
    /// twice as much.
    pub fn find_offset(&self, expected: i64) -> Option<i64> {
        let probes: Vec<usize> =
            linspace(self.moving_frames.len(), PROBE_COUNT).map(|index| self.moving_frames[index]).collect();
        let matches_at = |offset: i64| probes.iter().filter(|&&frame| self.matches(frame, offset)).count();
        let needed = probes.len().div_ceil(2).max(MIN_MATCHES);
        let as_expected = matches_at(expected);
        if as_expected >= needed {
            return Some(expected);
        }
        let offsets = 1 - self.old.rows() as i64..self.new.rows() as i64;
        let best = offsets.max_by_key(|&offset| (matches_at(offset), Reverse(offset.abs_diff(expected))))?;
        (matches_at(best) >= needed.max(2 * as_expected)).then_some(best)
    }

    /// How many of the moving frames that are marked in `is_counted` match at an offset.
    pub fn count_matches(&self, is_counted: &[bool], offset: i64) -> usize {
        self.moving_frames.iter().filter(|&&frame| is_counted[frame] && self.matches(frame, offset)).count()
    }

    fn matches(&self, frame: usize, offset: i64) -> bool {
        let index = usize::try_from(frame as i64 + offset).ok().filter(|&index| index < self.new.rows());
        let Some(index) = index else { return false };
        let squared_step = squared_distance(&self.old[frame], &self.old[frame - 1]);
        squared_distance(&self.old[frame], &self.new[index]) < MATCH_SHARE_OF_STEP.powi(2) * squared_step
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LINE: [f32; 8] = [0.0, 1.0, 4.0, 9.0, 7.0, 2.0, 3.0, 0.0];

    fn offset_of_line_in(new: &[f32], expected: i64) -> Option<i64> {
        let frames = |values: &[f32]| Matrix::from_values(values.len(), 1, values.to_vec());
        Alignment::new(&frames(&LINE), &frames(new), 1e-6).find_offset(expected)
    }

    #[test]
    fn motion_is_found_after_frames_are_added_or_removed_and_some_are_changed() {
        assert_eq!(offset_of_line_in(&[&[5.0, 0.0, 0.0], &LINE[..]].concat(), 0), Some(3));
        assert_eq!(offset_of_line_in(&LINE[2..], 0), Some(-2));
        assert_eq!(offset_of_line_in(&[0.0, 0.0, 1.0, 4.0, 9.0, 7.0, 20.0, 20.0], 0), Some(1));
    }

    #[test]
    fn repeated_motion_is_found_nearest_to_where_it_is_expected() {
        assert_eq!(offset_of_line_in(&LINE.repeat(3), 9), Some(8));
    }

    #[test]
    fn other_motion_is_found_nowhere() {
        assert_eq!(offset_of_line_in(&[20.0, 4.0, 30.0, 0.0, 15.0, 15.0, 40.0, 9.0], 0), None);
    }
}
