//! Webcams, capture cards, network streams and movie files as cameras. An ffmpeg child process decodes them.
//!
//! The video runs all the time, and gives live view. A capture keeps one of its frames at full size, or the mean of
//! several. Every buffer on the way holds old frames, so `timing` works out which were taken after the key was pressed.
//!
//! Nothing here is compiled for one system only, so the handling of each system's webcams is tested on all of them.

mod arguments;
mod feed;
mod ffmpeg;
mod log;
mod picture;
mod source;
mod systems;
mod timing;
mod webcams;
mod worker;

pub(super) use self::worker::VideoWorker;
pub use self::{
    ffmpeg::supervise_ffmpeg,
    source::{StreamAddress, VideoOptions, VideoSource},
    webcams::{DetectedWebcam, detect_webcams},
};
