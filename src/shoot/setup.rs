//! What a shoot is started with: the shot, the devices, and whether anyone is there to see and hear it.

use understudy_devices::camera::{CameraSpec, HelperConfig};
use understudy_model::Advisor;

/// The choices that stay fixed for the life of a shooting session.
#[derive(Clone, Debug)]
pub struct SessionSetup {
    /// The name of the shot to open. With none, the first unfinished shot is opened.
    pub shot: Option<String>,
    pub camera: CameraSpec,
    /// The port of the serial box, which has the pedal and may have lights.
    pub serial_port: Option<String>,
    /// How to start the child process that drives the camera.
    pub launch: HelperConfig,
    /// Whether anyone looks at pictures. If not, no live view is fetched and no picture is composed.
    pub shows_pictures: bool,
    /// Whether cues and the shot's sound are played.
    pub plays_sounds: bool,
    /// Words the way out of an error, in the terms of the command line or of the window.
    pub advisor: Advisor,
}
