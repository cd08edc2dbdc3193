//! Decides a shot's still ranges when an animation is imported into it.
//!
//! In a *still range* nothing but the face moves. Ranges that were found from the animation are found again. Ranges
//! that the user has set stay with their frames.

use anyhow::Result;
use understudy_model::{Frame, FrameRange};

use super::report::ImportedShot;
use crate::{
    project::{Project, Shot, still_ranges_of},
    workflow::stillness::detect_still_ranges,
};

/// The still ranges that the user had set in a shot before an import.
pub struct UserRanges {
    ranges: Vec<FrameRange>,
    /// Where the earlier animation's heads were still.
    detected: Vec<FrameRange>,
    fps: f64,
}

impl UserRanges {
    /// It is `None` if the shot's ranges are the animation's. Older projects do not record who set them, so ranges that
    /// differ from the animation's count as the user's too.
    pub fn of(project: &Project, shot: &Shot) -> Result<Option<Self>> {
        let ranges = still_ranges_of(&project.frames(shot.id)?);
        let detected = detect_still_ranges(project, shot)?;
        Ok((shot.is_stillness_stated || ranges != detected).then_some(Self { ranges, detected, fps: shot.fps }))
    }

    /// The ranges at the same times, in a shot whose rate has changed. Frames that are partly outside are left out.
    fn at_rate_of(&self, shot: &Shot) -> Vec<FrameRange> {
        let scale = shot.fps / self.fps;
        let mut ranges = Vec::new();
        for range in &self.ranges {
            let start = (range.indices().start as f64 * scale).ceil() as usize;
            let end = ((range.indices().end as f64 * scale) as usize).min(shot.frame_count);
            if start < end {
                ranges.push(FrameRange::from_indices(start..end));
            }
        }
        ranges
    }
}

/// Stores the still ranges of a shot that has its new animation, and says in `entry` which were kept.
pub fn store_still_ranges(
    project: &Project,
    shot: &Shot,
    user: Option<UserRanges>,
    entry: &mut ImportedShot,
) -> Result<()> {
    let detected = detect_still_ranges(project, shot)?;
    let Some(user) = user else { return project.set_still_ranges(shot.id, &detected) };
    if user.fps != shot.fps {
        project.set_still_ranges(shot.id, &user.at_rate_of(shot))?;
    }
    let kept = still_ranges_of(&project.frames(shot.id)?);
    let covers = |ranges: &[FrameRange], first: Frame, last: Frame| {
        ranges.iter().any(|range| range.first <= first && last <= range.last)
    };
    let moves_only_now = |range: &&FrameRange| {
        !covers(&detected, range.first, range.last) && covers(&user.detected, range.first, range.last)
    };
    entry.head_now_moves_in = kept.iter().filter(moves_only_now).copied().collect();
    entry.kept_still_ranges = Some(kept);
    Ok(())
}
