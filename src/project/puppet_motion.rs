//! Whether the animator is to move the puppet for a step, or must leave it untouched.
//!
//! A body is animated in story order. Faces may be shot out of order only within a *still range*, where nothing else
//! moves, so a puppet that is touched there spoils the range.

use serde::Serialize;
use understudy_model::{Frame, FrameRange};

use super::sheet::XSheet;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[serde(tag = "action", rename_all = "snake_case")]
pub enum PuppetMotion {
    /// The body is animated in this frame.
    #[default]
    Move,
    /// The frame is the first to be shot of a still range. The puppet is posed now, and then left alone.
    Pose { range: FrameRange },
    /// The puppet is as it should be, and only its face changes.
    FaceOnly { range: FrameRange },
}

impl PuppetMotion {
    /// The still ranges in which the puppet must not be touched.
    ///
    /// A user who shoots in story order may be animating the body, whatever the imported head does. Still ranges then
    /// count only if the user has confirmed them.
    pub fn binding_ranges(sheet: &XSheet, is_story_order: bool) -> Vec<FrameRange> {
        if is_story_order && !sheet.shot.is_stillness_stated { Vec::new() } else { sheet.still_ranges() }
    }

    /// `still_ranges` are the binding ones, and `previous` is the frame that the puppet was last posed for.
    pub fn for_step(still_ranges: &[FrameRange], frame: Frame, previous: Option<Frame>) -> Self {
        let contains = |range: &FrameRange, frame: Frame| range.indices().contains(&frame.index());
        let next_range = still_ranges.get(still_ranges.partition_point(|range| range.last < frame));
        match next_range.copied().filter(|range| contains(range, frame)) {
            Some(range) if previous.is_some_and(|previous| contains(&range, previous)) => Self::FaceOnly { range },
            Some(range) => Self::Pose { range },
            None => Self::Move,
        }
    }

    /// Whether the frame is in a still range.
    pub fn is_still(self) -> bool {
        self != Self::Move
    }

    /// The instruction in a few words.
    pub fn headline(self) -> &'static str {
        match self {
            Self::Move => "Move the puppet",
            Self::Pose { .. } => "Pose the puppet, then face only",
            Self::FaceOnly { .. } => "Face only: don't touch the puppet",
        }
    }

    /// A sentence that says how long the instruction holds, if it is for more than this frame.
    pub fn detail(self) -> Option<String> {
        match self {
            Self::Move => None,
            Self::Pose { range } => {
                Some(format!("After this picture, don't touch the puppet until frames {range} are shot."))
            }
            Self::FaceOnly { range } => Some(format!("It stays as it is for frames {range}.")),
        }
    }
}
