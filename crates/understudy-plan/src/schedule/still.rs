//! Finds a shot's still ranges: runs of frames in which no head moves, so that they can be shot in any order.

use std::ops::Range;

use understudy_model::{HeadPose, Performance};

/// A head that moves and turns by less than these counts as still. They are meant to be finer than an animator can set
/// a puppet's head by hand.
const STILL_MM: f32 = 0.1;
const STILL_RADIANS: f32 = 0.004;

/// The runs of two frames or more in which every character's head stays where it was in the run's first frame.
///
/// `performances` holds one for each character in the shot. Frames are indexed from 0.
pub fn still_ranges(performances: &[&Performance], frame_count: usize) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    let mut start = 0;
    for frame in 1..=frame_count {
        let holds =
            |performance: &&Performance| is_same_pose(performance.head_pose(start), performance.head_pose(frame));
        if frame < frame_count && performances.iter().all(holds) {
            continue;
        }
        if frame - start > 1 {
            ranges.push(start..frame);
        }
        start = frame;
    }
    ranges
}

fn is_same_pose(a: HeadPose, b: HeadPose) -> bool {
    (a.translation.vector - b.translation.vector).norm() < STILL_MM && a.rotation.angle_to(&b.rotation) < STILL_RADIANS
}
