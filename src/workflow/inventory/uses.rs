//! The frames in which a piece is used, grouped by shot for showing to the user.

use std::fmt;

use anyhow::Result;
use serde::Serialize;
use understudy_model::{
    Frame, FrameRange,
    text::{comma_list, count_noun},
};

use crate::project::{Project, ShotId};

/// The frames of one shot that use a piece.
#[derive(Clone, Debug, Serialize)]
pub struct UseInShot {
    /// The shot's name.
    pub shot: String,
    pub frames: Vec<FrameRange>,
}

/// Some frames of one shot.
pub struct ShotFrames {
    pub shot: ShotId,
    pub frames: Vec<Frame>,
}

/// Groups frames by their shots, keeping their order. Each shot's frames must be together in `uses`.
pub fn group_by_shot(uses: Vec<(ShotId, Frame)>) -> Vec<ShotFrames> {
    let mut groups: Vec<ShotFrames> = Vec::new();
    for (shot, frame) in uses {
        match groups.last_mut() {
            Some(group) if group.shot == shot => group.frames.push(frame),
            _ => groups.push(ShotFrames { shot, frames: vec![frame] }),
        }
    }
    groups
}

/// Looks up the shots' names, and joins consecutive frames into ranges.
pub fn describe_uses(project: &Project, groups: &[ShotFrames]) -> Result<Vec<UseInShot>> {
    let describe = |group: &ShotFrames| {
        Ok(UseInShot { shot: project.shot(group.shot)?.name, frames: FrameRange::runs(group.frames.iter().copied()) })
    };
    groups.iter().map(describe).collect()
}

impl fmt::Display for UseInShot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let frame_count = self.frames.iter().map(|range| range.indices().len()).sum();
        write!(f, "{}, {}: {}", self.shot, count_noun(frame_count, "frame"), comma_list(&self.frames))
    }
}
