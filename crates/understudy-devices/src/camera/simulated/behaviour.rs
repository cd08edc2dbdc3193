//! What can be chosen about the virtual camera: what it sees, which make it imitates, and how it fails.

use std::sync::{Arc, Mutex, PoisonError};

/// What the camera is pointed at: a function that makes a JPEG. Its arguments are whether a still is wanted rather
/// than a frame of live view, and a factor on the brightness, which is 1 at the camera's initial settings.
pub type Subject = Box<dyn FnMut(bool, f32) -> Vec<u8> + Send>;

/// A subject that can be photographed without holding up the camera's answers.
#[derive(Clone)]
pub(super) struct SharedSubject(Arc<Mutex<Subject>>);

impl SharedSubject {
    pub fn new(subject: Subject) -> Self {
        Self(Arc::new(Mutex::new(subject)))
    }

    pub fn photograph(&self, is_still: bool, gain: f32) -> Vec<u8> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)(is_still, gain)
    }

    pub fn is_in_use(&self) -> bool {
        self.0.try_lock().is_err()
    }
}

/// The variety of the Picture Transfer Protocol (PTP) that the camera speaks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PtpDialect {
    /// PTP with Nikon's extensions, which include live view.
    Nikon,
    /// A Nikon D90, which reaches its card only by the standard release, and refuses that during live view.
    EarlyNikon,
    /// A Fujifilm, which refuses to fire during live view and never says that a capture is over.
    Fuji,
    /// A Panasonic, which lacks the standard release and never says that a capture is over. It has no live view here.
    Panasonic,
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
    /// A RAW file is made, and appears some seconds after the JPEG.
    RawSlow,
    /// One release takes three pictures, with pauses between them.
    Burst,
    /// Every request to fire is answered with "busy", until this is cleared.
    Busy,
    /// The first request to fire, to read a card, to change each setting, and to fetch and to delete each file is
    /// answered with "busy", until this is cleared.
    BusyAtFirst,
    /// A Fujifilm fires, and then answers its driver with "busy".
    BusyAfterFiring,
    /// A Nikon is too hot to start live view, until this is cleared.
    TooHot,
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
    /// Whether the fault is not used up by firing the shutter.
    pub(super) fn outlasts_capture(self) -> bool {
        matches!(
            self,
            Self::SilenceInDownload
                | Self::Busy
                | Self::BusyAtFirst
                | Self::BusyAfterFiring
                | Self::TooHot
                | Self::LiveStalls
                | Self::LiveEmpty
                | Self::LiveTruncated
        )
    }
}
