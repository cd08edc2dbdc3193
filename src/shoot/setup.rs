//! What a shoot is started with: the shot, the devices, and whether anyone is there to see and hear it.

use understudy_devices::camera::{CameraSpec, HelperConfig, VideoOptions};
use understudy_model::Advisor;

/// The choices that stay fixed for the life of a shooting session.
#[derive(Clone, Debug)]
pub struct SessionSetup {
    /// The name of the shot to open. With none, it is the first unfinished shot, or the last if all are finished.
    pub shot: Option<String>,
    pub camera: CameraSpec,
    pub video: VideoOptions,
    /// The port of the serial box, which has the pedal and may have lights. With none, no box is used.
    pub serial_port: Option<String>,
    /// How to start the child process that drives the camera.
    pub launch: HelperConfig,
    /// Whether anyone looks at pictures. If not, no live view is fetched and no picture is composed.
    pub shows_pictures: bool,
    /// Whether the shot's sound is played, and the cues, which are short tunes that tell how a capture ended.
    pub plays_sounds: bool,
    /// Puts into words what the user can do about an error: as an option of the command line, or a control of the
    /// window.
    pub advisor: Advisor,
}
