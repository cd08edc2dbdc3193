//! Lists the tethered cameras, and tests one: its live view, one capture, and the picture that comes back.

use std::{
    fmt,
    time::{Duration, Instant},
};

use serde::{Serialize, Serializer};
use understudy_devices::camera::{
    CameraCommand, CameraError, CameraEvent, CameraLink, CameraSetting, CameraSpec, DetectedCamera, HelperConfig,
    detect_cameras,
};
use understudy_model::Advisor;
use understudy_pictures::Photo;

use crate::advice::describe;

/// Live view's frames are counted for this long to find its rate.
const LIVE_VIEW_TEST_TIME: Duration = Duration::from_secs(2);
/// The pause between looks for a live-view frame. It is far shorter than a frame, so that few if any are missed.
const LIVE_VIEW_POLL_INTERVAL: Duration = Duration::from_millis(2);

/// The titles of the two checks that a camera must pass to be of any use.
const CAPTURE_CHECK: &str = "Capture";
const PICTURE_CHECK: &str = "Picture";

#[derive(Default, Serialize)]
pub struct CamerasReport {
    pub cameras: Vec<ListedCamera>,
    /// Why no camera can be listed, if none can.
    pub obstacle: Option<String>,
}

#[derive(Serialize)]
pub struct ListedCamera {
    #[serde(flatten)]
    pub found: DetectedCamera,
    /// Why connecting to it failed, if it did.
    pub obstacle: Option<String>,
}

#[derive(Default, Serialize)]
pub struct CameraTestReport {
    /// The camera's name.
    pub camera: String,
    pub settings: Vec<CameraSetting>,
    pub results: Vec<CheckResult>,
}

/// The outcome of one check of a camera. In JSON it is the array `[title, passed, detail]`.
pub struct CheckResult {
    title: &'static str,
    passed: bool,
    /// What was observed.
    detail: String,
}

impl CheckResult {
    fn pass(title: &'static str, detail: impl Into<String>) -> Self {
        Self { title, passed: true, detail: detail.into() }
    }

    fn fail(title: &'static str, detail: impl Into<String>) -> Self {
        Self { title, passed: false, detail: detail.into() }
    }
}

impl Serialize for CheckResult {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.title, self.passed, &self.detail).serialize(serializer)
    }
}

impl CameraTestReport {
    /// Whether the camera delivered a readable picture. A shoot can do without live view and manual exposure.
    pub fn is_usable(&self) -> bool {
        let is_essential = |result: &&CheckResult| [CAPTURE_CHECK, PICTURE_CHECK].contains(&result.title);
        self.results.iter().filter(is_essential).all(|result| result.passed)
    }
}

/// Waits for a newly opened link to connect, and returns the camera's name and settings.
fn wait_for_connection(link: &CameraLink) -> Result<(String, Vec<CameraSetting>), CameraError> {
    match link.events.recv() {
        Ok(CameraEvent::Connected { name, settings }) => Ok((name, settings)),
        Ok(CameraEvent::Disconnected(error)) => Err(error),
        _ => Err(CameraError::NoneFound),
    }
}

/// Detects the cameras and tries to connect to each. `launch` says how to start the helper process that talks to them.
/// If there is no camera to list, `advisor` words what the user can do about it.
pub fn list_cameras(launch: &HelperConfig, advisor: Advisor) -> CamerasReport {
    let error = match detect_cameras(launch) {
        Ok(detected) if detected.is_empty() => CameraError::NoneFound,
        Ok(detected) => {
            let cameras = detected.into_iter().map(|found| try_to_connect(found, launch)).collect();
            return CamerasReport { cameras, obstacle: None };
        }
        Err(error) => error,
    };
    CamerasReport { cameras: Vec::new(), obstacle: Some(describe(error.into(), advisor)) }
}

fn try_to_connect(found: DetectedCamera, launch: &HelperConfig) -> ListedCamera {
    let link = CameraLink::open(CameraSpec::Port(found.port.clone()), launch.clone(), false);
    let obstacle = wait_for_connection(&link).err().map(|error| error.to_string());
    ListedCamera { found, obstacle }
}

/// Tests the camera on a newly opened link. It fires the shutter once, and the picture stays on the camera.
pub fn test_camera(link: &CameraLink) -> Result<CameraTestReport, CameraError> {
    let (camera, settings) = wait_for_connection(link)?;
    let mut results = vec![check_live_view(link, "Live view")];
    results.extend(check_capture(link)?);
    results.push(check_live_view(link, "Live view after a capture"));
    Ok(CameraTestReport { camera, settings, results })
}

/// Measures the size and the rate of live view.
fn check_live_view(link: &CameraLink, title: &'static str) -> CheckResult {
    let start = Instant::now();
    let mut frame_count = 0_u32;
    let mut size = [0; 2];
    while start.elapsed() < LIVE_VIEW_TEST_TIME {
        if let Some(jpeg) = link.take_live_frame()
            && let Ok(photo) = Photo::decode(&jpeg)
        {
            frame_count += 1;
            size = photo.size();
        }
        std::thread::sleep(LIVE_VIEW_POLL_INTERVAL);
    }
    if frame_count == 0 {
        return CheckResult::fail(title, "none; onion skins will work between captures");
    }
    let [width, height] = size;
    let fps = frame_count as f32 / LIVE_VIEW_TEST_TIME.as_secs_f32();
    CheckResult::pass(title, format!("{width} × {height} at {fps:.0} frames a second"))
}

/// Takes a picture, and checks that its files arrive and that one of them is a JPEG whose EXIF shows no automatic
/// exposure or white balance.
fn check_capture(link: &CameraLink) -> Result<Vec<CheckResult>, CameraError> {
    let start = Instant::now();
    link.send(CameraCommand::Capture);
    let answer = link.events.iter().find_map(|event| match event {
        CameraEvent::Captured(files, error) => Some((files, error)),
        _ => None,
    });
    let (files, error) = answer.ok_or(CameraError::NoneFound)?;

    let mut results = Vec::new();
    if let Some(error) = error {
        results.push(CheckResult::fail(CAPTURE_CHECK, error.to_string()));
    } else {
        let names: Vec<String> =
            files.iter().map(|file| format!("{} ({} kB)", file.remote.name, file.bytes.len() / 1000)).collect();
        let seconds = start.elapsed().as_secs_f32();
        results.push(CheckResult::pass(CAPTURE_CHECK, format!("{} in {seconds:.1} s", names.join(", "))));
    }

    let jpeg = files.iter().find(|file| file.is_viewable());
    match jpeg.map(|file| Photo::decode(&file.bytes)) {
        Some(Ok(photo)) => {
            let [width, height] = photo.size();
            results.push(CheckResult::pass(PICTURE_CHECK, format!("{width} × {height}")));
            results.push(check_exposure(&photo));
        }
        Some(Err(error)) => results.push(CheckResult::fail(PICTURE_CHECK, format!("{error:#}"))),
        None => results.push(CheckResult::fail(PICTURE_CHECK, "no JPEG arrived; set the camera to JPEG or RAW+JPEG")),
    }
    Ok(results)
}

fn check_exposure(photo: &Photo) -> CheckResult {
    if photo.exposure.automatic_exposure || photo.exposure.automatic_white_balance {
        CheckResult::fail("Exposure", "automatic, which flickers")
    } else {
        CheckResult::pass("Exposure", "nothing automatic in its EXIF")
    }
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
        writeln!(f, "--camera virtual needs no hardware, and --camera folder:PATH takes another program's pictures.")
    }
}

impl fmt::Display for CameraTestReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.camera)?;
        for setting in &self.settings {
            writeln!(f, "  {}: {} (of {})", setting.name, setting.value, setting.choices.len().max(1))?;
        }
        for CheckResult { title, passed, detail } in &self.results {
            let verdict = if *passed { "ok  " } else { "FAIL" };
            writeln!(f, "{verdict} {title}: {detail}")?;
        }
        Ok(())
    }
}
