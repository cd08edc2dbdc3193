//! The kinds of picture that the viewer can show.

use understudy_model::Frame;

use crate::project::CaptureId;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Showing {
    /// The camera's live view, under its onion skins, which are other pictures laid faintly over it.
    Live,
    /// One frame of the take: its photograph, or a rendering if it has none yet. If that frame is the next to be shot,
    /// live view takes the place of the rendering.
    Frame(Frame),
    /// Playback, which has reached this frame.
    Playing(Frame),
    /// A picture that belongs to no frame: a test shot or a clean plate.
    Test(CaptureId),
    /// A black screen, which casts no light on the set.
    Black,
}

impl Showing {
    /// The frame of the take that is on show, whether it is still or playing.
    pub fn frame(self) -> Option<Frame> {
        match self {
            Self::Frame(frame) | Self::Playing(frame) => Some(frame),
            Self::Live | Self::Test(_) | Self::Black => None,
        }
    }
}
