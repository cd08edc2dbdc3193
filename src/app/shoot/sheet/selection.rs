//! The run of frames that the X-sheet's edits act on.

use understudy_model::{Frame, FrameRange};

use super::view::SheetView;

/// It may reach past the shot's end, as it does on the set between asking for a new frame and getting it. It is
/// therefore kept within the shot only when it is read.
#[derive(Clone, Copy, PartialEq)]
pub struct Selection {
    /// The end that stays put while the selection is extended.
    anchor: Frame,
    /// The end that moves.
    cursor: Frame,
}

impl Default for Selection {
    fn default() -> Self {
        Self::of_frame(Frame(1))
    }
}

impl Selection {
    pub fn of_frame(frame: Frame) -> Self {
        Self { anchor: frame, cursor: frame }
    }

    pub fn of_range(frames: FrameRange) -> Self {
        Self { anchor: frames.last, cursor: frames.first }
    }

    pub fn extended_to(self, cursor: Frame) -> Self {
        Self { cursor, ..self }
    }

    pub fn cursor(self, view: &SheetView) -> Frame {
        self.cursor.min(view.last_frame())
    }

    pub fn frames(self, view: &SheetView) -> FrameRange {
        let anchor = self.anchor.min(view.last_frame());
        let cursor = self.cursor(view);
        FrameRange { first: anchor.min(cursor), last: anchor.max(cursor) }
    }

    pub fn contains(self, view: &SheetView, frame: Frame) -> bool {
        self.frames(view).indices().contains(&frame.index())
    }

    /// The pose in which the selection ends.
    pub fn last_pose(self, view: &SheetView) -> FrameRange {
        view.sheet.pose_of(self.frames(view).last)
    }

    /// The frames that get a piece that is chosen. A single frame takes its holds along, so that they stay holds.
    pub fn frames_to_set(self, view: &SheetView) -> FrameRange {
        let frames = self.frames(view);
        if frames.first == frames.last { FrameRange { last: self.last_pose(view).last, ..frames } } else { frames }
    }
}

/// As in "Frame 3" or "Frames 3-5".
pub fn frames_title(frames: FrameRange) -> String {
    if frames.first == frames.last { format!("Frame {frames}") } else { format!("Frames {frames}") }
}
