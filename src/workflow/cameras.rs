//! Lists the tethered cameras, and tests one.

mod trial;

use std::fmt;

use serde::Serialize;
use understudy_devices::camera::{
    CameraError, CameraEvent, CameraLink, CameraSpec, DetectedCamera, DetectedWebcam, HelperConfig, detect_cameras,
    detect_webcams,
};
use understudy_model::Advisor;

pub use self::trial::{CameraTestReport, test_camera};
use crate::advice::describe;

#[derive(Default, Serialize)]
pub struct CamerasReport {
    pub cameras: Vec<ListedCamera>,
    /// Why no camera can be listed, if none can.
    pub obstacle: Option<String>,
    /// The webcams and capture cards.
    pub webcams: Vec<DetectedWebcam>,
    /// Why they could not be looked for.
    pub webcam_obstacle: Option<String>,
}

#[derive(Serialize)]
pub struct ListedCamera {
    #[serde(flatten)]
    pub found: DetectedCamera,
    /// Why connecting to it failed, if it did.
    pub obstacle: Option<String>,
}

/// Detects the cameras and tries to connect to each. `launch` says how to start the helper process that talks to them.
/// If there is no camera to list, `advisor` words what the user can do about it.
pub fn list_cameras(launch: &HelperConfig, advisor: Advisor) -> CamerasReport {
    let mut report = list_tethered_cameras(launch, advisor);
    match detect_webcams(launch) {
        Ok(webcams) => report.webcams = webcams,
        Err(error) => report.webcam_obstacle = Some(error.to_string()),
    }
    report
}

fn list_tethered_cameras(launch: &HelperConfig, advisor: Advisor) -> CamerasReport {
    let error = match detect_cameras(launch) {
        Ok(detected) if detected.is_empty() => CameraError::NoneFound,
        Ok(detected) => {
            let cameras = detected.into_iter().map(|found| try_to_connect(found, launch)).collect();
            return CamerasReport { cameras, ..CamerasReport::default() };
        }
        Err(error) => error,
    };
    CamerasReport { obstacle: Some(describe(error.into(), advisor)), ..CamerasReport::default() }
}

fn try_to_connect(found: DetectedCamera, launch: &HelperConfig) -> ListedCamera {
    let link = CameraLink::open(CameraSpec::Port(found.port.clone()), launch.clone(), false);
    let error = match link.events.recv() {
        Ok(CameraEvent::Connected { .. }) if found.can_capture => None,
        Ok(CameraEvent::Connected { .. }) => Some(CameraError::CannotFire),
        Ok(CameraEvent::Disconnected(error)) => Some(error),
        _ => Some(CameraError::NoneFound),
    };
    ListedCamera { found, obstacle: error.map(|error| error.to_string()) }
}

impl fmt::Display for CamerasReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for camera in &self.cameras {
            let state = camera.obstacle.as_deref().unwrap_or("ready");
            writeln!(f, "{}  {}: {state}", camera.found.port, camera.found.model)?;
        }
        if let Some(obstacle) = &self.obstacle {
            writeln!(f, "Tethering: {obstacle}")?;
        }
        for webcam in &self.webcams {
            writeln!(f, "{}", webcam.spec)?;
        }
        if self.webcams.is_empty() {
            writeln!(f, "Webcams: {}", self.webcam_obstacle.as_deref().unwrap_or("none was found"))?;
        }
        writeln!(f, "--camera virtual needs no hardware, and --camera folder:PATH takes another program's pictures.")
    }
}
