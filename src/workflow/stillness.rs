//! A shot's *still ranges*: the runs of frames in which nothing but the face moves, and which can therefore be shot in
//! any order. They are first found from the animation, and then the user may say otherwise.

use std::ops::Range;

use anyhow::{Result, ensure};
use understudy_model::{FrameRange, Performance, UsageError, text::comma_list};
use understudy_plan::schedule::still_ranges;

use crate::project::{Project, Shot, still_ranges_of};

/// The user's answer to how the puppet's body moves in a shot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BodyMotion {
    /// It moves throughout, so the shot is animated straight ahead.
    Moves,
    /// Only the face moves.
    Still,
    /// It is still in the ranges that are marked now, and moves elsewhere.
    AsMarked,
}

pub fn state_motion(project: &Project, shot: &Shot, motion: BodyMotion) -> Result<()> {
    match motion {
        BodyMotion::Moves => replace_still_ranges(project, shot, &[]),
        BodyMotion::Still => replace_still_ranges(project, shot, &[FrameRange::from_indices(0..shot.frame_count)]),
        BodyMotion::AsMarked => project.mark_stillness_stated(shot.id),
    }
}

/// Makes some frames a still range of their own, or takes them out of any.
pub fn mark(project: &Project, shot: &Shot, frames: FrameRange, is_still: bool) -> Result<()> {
    let stored = still_ranges_of(&project.frames(shot.id)?);
    replace_still_ranges(project, shot, &with_frames_set(&stored, frames.indices(), is_still))
}

/// Stores the user's still ranges, after checking that they lie in the shot and do not overlap.
pub fn replace_still_ranges(project: &Project, shot: &Shot, ranges: &[FrameRange]) -> Result<()> {
    let mut ranges = ranges.to_vec();
    ranges.sort();
    for range in &ranges {
        shot.check_frame(range.last)?;
    }
    let are_disjoint = ranges.array_windows().all(|[earlier, later]| earlier.last < later.first);
    ensure!(are_disjoint, UsageError::new(format!("the still ranges {} overlap", comma_list(&ranges))));
    project.set_still_ranges(shot.id, &ranges)?;
    project.mark_stillness_stated(shot.id)
}

/// The runs of a shot's frames in which no character's head moves as a whole, according to the animation.
pub fn detect_still_ranges(project: &Project, shot: &Shot) -> Result<Vec<FrameRange>> {
    let cast = project.characters_in(shot.id)?;
    let performances: Vec<Performance> =
        cast.into_iter().map(|character| project.performance(shot, character)).collect::<Result<_>>()?;
    let index_ranges = still_ranges(&performances.iter().collect::<Vec<_>>(), shot.frame_count);
    Ok(index_ranges.into_iter().map(FrameRange::from_indices).collect())
}

/// Cuts `frames` out of the ranges, and with `is_still` puts them back as one range of their own. A range of a single
/// frame is dropped, because it has nothing to reorder.
fn with_frames_set(ranges: &[FrameRange], frames: Range<usize>, is_still: bool) -> Vec<FrameRange> {
    let mut spans = Vec::new();
    for range in ranges {
        let Range { start, end } = range.indices();
        spans.push(start..end.min(frames.start));
        spans.push(start.max(frames.end)..end);
    }
    if is_still {
        spans.push(frames);
    }
    let mut ranges: Vec<FrameRange> =
        spans.into_iter().filter(|span| span.len() > 1).map(FrameRange::from_indices).collect();
    ranges.sort();
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marking_frames_splits_and_adds_ranges() {
        let split = with_frames_set(&["1-20".parse().unwrap()], 4..9, false);
        assert_eq!(comma_list(&split), "1-4, 10-20");
        assert_eq!(comma_list(with_frames_set(&split, 6..12, true)), "1-4, 7-12, 13-20");
    }
}
