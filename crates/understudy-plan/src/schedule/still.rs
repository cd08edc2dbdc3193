//! Finds where the head holds.

use std::ops::Range;

use understudy_model::{HeadPose, Performance};

/// Less than an animator can move a puppet's head by hand.
const STILL_MM: f32 = 0.1;
const STILL_RADIANS: f32 = 0.004;

/// The runs of two frames or more in which no character's head leaves its pose.
pub fn still_ranges(performances: &[&Performance], frame_count: usize) -> Vec<Range<usize>> {
    let same = |a: HeadPose, b: HeadPose| {
        (a.translation.vector - b.translation.vector).norm() < STILL_MM
            && a.rotation.angle_to(&b.rotation) < STILL_RADIANS
    };
    let (mut ranges, mut start) = (Vec::new(), 0);
    for frame in 1..=frame_count {
        if frame == frame_count
            || !performances.iter().all(|acting| same(acting.head_pose(start), acting.head_pose(frame)))
        {
            ranges.extend((frame - start > 1).then_some(start..frame));
            start = frame;
        }
    }
    ranges
}
