//! What can be chosen about the virtual camera: what it sees, which make it imitates, and how it fails.

/// What the camera is pointed at: a function that makes a JPEG. Its arguments are whether a still is wanted rather
/// than a frame of live view, and a factor on the brightness, which is 1 at the camera's initial settings.
pub type Subject = Box<dyn FnMut(bool, f32) -> Vec<u8> + Send>;

/// The variety of the Picture Transfer Protocol (PTP) that the camera speaks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PtpDialect {
    /// PTP with Nikon's extensions, which include live view.
    Nikon,
    /// Plain PTP, with no live view.
    Generic,
}

/// A misbehaviour of real cameras. Unless it says otherwise, each affects the next capture and then clears itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CameraFault {
    /// The camera refuses to fire, because it cannot focus.
    NoFocus,
    /// The request to fire is never answered.
    Silence,
    /// The request to fire makes the camera close the connection.
    DropConnection,
    /// The shutter fires, but no file appears.
    NoFile,
    /// The camera never says that the capture is over.
    NoCompletion,
    /// The JPEG has no bytes.
    EmptyFile,
    /// The JPEG is cut off halfway.
    HalfFile,
    /// The next request for a file is never answered.
    SilenceInDownload,
    /// A RAW file appears before the JPEG.
    RawFirst,
    /// A RAW file is made, but is held back until it is released.
    RawLate,
    /// Requests for live view go unanswered, until this is cleared.
    LiveStalls,
    /// Frames of live view have no bytes, until this is cleared.
    LiveEmpty,
    /// Frames of live view are cut off halfway, until this is cleared.
    LiveTruncated,
    /// Every connection is closed at its next packet, until this is cleared.
    Unplugged,
}

impl CameraFault {
    /// Whether the fault concerns downloads or live view, and so is not used up by firing the shutter.
    pub(super) fn outlasts_capture(self) -> bool {
        matches!(self, Self::SilenceInDownload | Self::LiveStalls | Self::LiveEmpty | Self::LiveTruncated)
    }
}
