//! Cameras: tethered through libgphoto2, a folder that another program fills with pictures, or a source of video.
//!
//! libgphoto2 can hang or crash in ways that cannot be recovered from, so it runs in a child process (`helper`). Every
//! call to that process has a deadline, after which the process is ended. [`CameraLink`] keeps a camera connected on a
//! thread of its own, so that its caller need not wait for the camera. [`VirtualCamera`] stands in for a real camera.

mod adjust;
mod capture;
mod deliveries;
mod driver;
mod error;
mod folder;
#[cfg(feature = "camera")]
pub mod helper;
mod helper_process;
mod link;
mod log;
mod messages;
mod records;
mod releases;
mod shots;
mod simulated;
mod spec;
mod tethered;
mod values;
mod video;
mod wire;
mod worker;

pub use self::{
    error::CameraError,
    link::CameraLink,
    log::CameraLog,
    messages::{CameraCommand, CameraEvent},
    records::{CameraFile, CameraSetting, DetectedCamera, RemotePath},
    shots::exif_seconds,
    simulated::{CameraFault, PtpDialect, VirtualCamera},
    spec::CameraSpec,
    tethered::{HelperConfig, detect_cameras},
    video::{DetectedWebcam, StreamAddress, VideoOptions, VideoSource, detect_webcams, supervise_ffmpeg},
};
