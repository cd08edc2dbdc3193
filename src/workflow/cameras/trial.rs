//! Tests a camera: its live view, one capture, and the picture that comes back.
//!
//! The report is also what an owner sends with a report of a fault, so it describes the computer and the camera, and
//! ends with the latest lines of the cameras' log.

use std::{
    fmt,
    path::{Path, PathBuf},
    sync::mpsc::RecvTimeoutError,
    time::{Duration, Instant},
};

use anyhow::{Result, ensure};
use serde::{Serialize, Serializer};
use understudy_devices::camera::{
    CameraCommand, CameraError, CameraEvent, CameraFile, CameraLink, CameraSetting, HelperConfig,
};
use understudy_model::Progress;
use understudy_pictures::Photo;

use crate::export::{Format, write_bytes};

/// Live view's frames are counted for this long to find its rate.
const LIVE_VIEW_TEST_TIME: Duration = Duration::from_secs(2);
/// How long its first frame may take. A mirror must rise, and a Canon may focus first.
const LIVE_VIEW_START_TIMEOUT: Duration = Duration::from_secs(5);
/// The longest wait for an event. It is far shorter than a frame of live view, so that few if any are missed.
const POLL_INTERVAL: Duration = Duration::from_millis(2);
/// Enough for this test and for a failure shortly before it.
const REPORTED_LOG_LINES: usize = 40;

/// The titles of the checks that a camera must pass to be of any use.
const CONNECTION_CHECK: &str = "Connection";
const CAPTURE_CHECK: &str = "Capture";
const PICTURE_CHECK: &str = "Picture";

#[derive(Clone, Default, Serialize)]
pub struct CameraTestReport {
    /// The camera's name. It is empty if none could be opened.
    pub camera: String,
    pub settings: Vec<CameraSetting>,
    pub results: Vec<CheckResult>,
    /// What is known of the program, the computer and the camera, as titles and values.
    pub facts: Vec<(String, String)>,
    pub log_file: PathBuf,
    /// The latest lines of that file.
    pub log: Vec<String>,
    /// Why no camera could be opened.
    #[serde(skip)]
    obstacle: Option<CameraError>,
}

/// The outcome of one check of a camera. In JSON it is the array `[title, passed, detail]`.
#[derive(Clone)]
pub struct CheckResult {
    pub title: &'static str,
    pub passed: bool,
    /// What was observed.
    pub detail: String,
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
    /// Fails unless the camera delivered a readable picture. A shoot can do without live view and manual exposure.
    pub fn ensure_usable(&self) -> Result<()> {
        if let Some(obstacle) = &self.obstacle {
            return Err(obstacle.clone().into());
        }
        let is_essential = |result: &&CheckResult| [CAPTURE_CHECK, PICTURE_CHECK].contains(&result.title);
        let is_usable = self.results.iter().filter(is_essential).all(|result| result.passed);
        ensure!(is_usable, "this camera cannot be used as it is set");
        Ok(())
    }

    /// Writes the report as text.
    pub fn save(&self, path: &Path) -> Result<()> {
        write_bytes(path, Format::Text, self.to_string().as_bytes())
    }
}

/// Tests the camera on a link that has just been opened with `launch`. It fires the shutter once, and the picture stays
/// on the camera. A camera that fails still gives a report.
pub fn test_camera(link: &CameraLink, launch: &HelperConfig, progress: &Progress) -> Result<CameraTestReport> {
    let system = format!("{} {}", std::env::consts::OS, std::env::consts::ARCH);
    let facts = vec![("Understudy".to_owned(), env!("CARGO_PKG_VERSION").to_owned()), ("System".to_owned(), system)];
    let report = CameraTestReport { facts, ..CameraTestReport::default() };
    let mut trial = Trial { link, progress, report, is_described: false, live_view_obstacle: None, files: Vec::new() };
    if trial.connect()? {
        trial.check_live_view("Live view")?;
        trial.check_capture()?;
        trial.check_live_view("Live view after a capture")?;
        trial.check_further_files()?;
    }
    let log = launch.log();
    Ok(CameraTestReport { log_file: log.path().to_owned(), log: log.last_lines(REPORTED_LOG_LINES), ..trial.report })
}

/// A test under way.
struct Trial<'a> {
    link: &'a CameraLink,
    progress: &'a Progress,
    report: CameraTestReport,
    is_described: bool,
    /// Why live view gives no frames, if the camera has said.
    live_view_obstacle: Option<String>,
    /// The files that have come since the capture, beyond its own.
    files: Vec<CameraFile>,
}

impl Trial<'_> {
    /// Waits briefly for an event. One that only informs is noted, and any other is returned.
    fn next_event(&mut self) -> Result<Option<CameraEvent>> {
        self.progress.check_cancelled()?;
        match self.link.events.recv_timeout(POLL_INTERVAL) {
            Ok(CameraEvent::Described(facts)) if !self.is_described => {
                self.is_described = true;
                self.report.facts.extend(facts);
            }
            Ok(CameraEvent::Refused(why)) => self.live_view_obstacle = Some(why),
            Ok(CameraEvent::NoLiveView) => self.live_view_obstacle = Some("The camera offers none.".to_owned()),
            Ok(CameraEvent::UnrequestedFile(file)) => self.files.push(file),
            Ok(event) => return Ok(Some(event)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(CameraError::NoneFound.into()),
        }
        Ok(None)
    }

    /// Returns whether a camera has been opened.
    fn connect(&mut self) -> Result<bool> {
        self.progress.begin_stage("Connecting to the camera")?;
        loop {
            match self.next_event()? {
                Some(CameraEvent::Connected { name, settings }) => {
                    self.report.camera = name;
                    self.report.settings = settings;
                    return Ok(true);
                }
                Some(CameraEvent::Disconnected(error)) => {
                    self.report.results.push(CheckResult::fail(CONNECTION_CHECK, error.to_string()));
                    self.report.obstacle = Some(error);
                    return Ok(false);
                }
                _ => {}
            }
        }
    }

    /// Measures the size and the rate of live view.
    fn check_live_view(&mut self, title: &'static str) -> Result<()> {
        self.progress.begin_stage("Trying live view")?;
        // This frame may be from before the capture.
        self.link.take_live_frame();
        let mut start = Instant::now();
        let mut frame_count = 0_u32;
        let mut size = [0; 2];
        loop {
            let is_starting = frame_count == 0 && self.live_view_obstacle.is_none();
            let duration = if is_starting { LIVE_VIEW_START_TIMEOUT } else { LIVE_VIEW_TEST_TIME };
            if start.elapsed() >= duration {
                break;
            }
            self.progress.set_done(start.elapsed().as_millis() as usize, duration.as_millis() as usize)?;
            if let Some(photo) = self.link.take_live_frame().and_then(|jpeg| Photo::decode(&jpeg).ok()) {
                if frame_count == 0 {
                    start = Instant::now();
                }
                frame_count += 1;
                size = photo.size();
            }
            if let Some(CameraEvent::Disconnected(error)) = self.next_event()? {
                self.live_view_obstacle = Some(format!("The connection was lost: {error}."));
            }
        }
        let [width, height] = size;
        let fps = frame_count as f32 / LIVE_VIEW_TEST_TIME.as_secs_f32();
        self.report.results.push(if frame_count > 0 {
            CheckResult::pass(title, format!("{width} × {height} at {fps:.0} frames a second"))
        } else {
            let obstacle = self.live_view_obstacle.as_deref().unwrap_or_default();
            CheckResult::fail(title, format!("none; onion skins will work between captures. {obstacle}").trim_end())
        });
        Ok(())
    }

    /// Takes a picture, and checks that it arrives, that it can be shown, and that nothing in its EXIF is automatic.
    fn check_capture(&mut self) -> Result<()> {
        self.progress.begin_stage("Taking a picture")?;
        let start = Instant::now();
        self.link.send(CameraCommand::Capture);
        let (files, error) = loop {
            if let Some(CameraEvent::Captured(files, error)) = self.next_event()? {
                break (files, error);
            }
        };
        self.files.clear();
        let results = &mut self.report.results;
        results.push(match error {
            Some(error) => CheckResult::fail(CAPTURE_CHECK, error.to_string()),
            None => {
                let seconds = start.elapsed().as_secs_f32();
                CheckResult::pass(CAPTURE_CHECK, format!("{} in {seconds:.1} s", list_files(&files)))
            }
        });
        match files.first().map(|file| Photo::decode(&file.bytes)) {
            Some(Ok(photo)) => {
                let [width, height] = photo.size();
                results.push(CheckResult::pass(PICTURE_CHECK, format!("{width} × {height}")));
                results.extend(check_exposure(&photo));
            }
            Some(Err(error)) => results.push(CheckResult::fail(PICTURE_CHECK, format!("{error:#}"))),
            None => results.push(CheckResult::fail(PICTURE_CHECK, "none arrived")),
        }
        Ok(())
    }

    /// Waits for whatever else the capture brings, and names it.
    fn check_further_files(&mut self) -> Result<()> {
        self.progress.begin_stage("Waiting for further files")?;
        self.link.send(CameraCommand::Finish);
        while !matches!(self.next_event()?, Some(CameraEvent::Finished)) {}
        let names = list_files(&self.files);
        if self.files.iter().any(CameraFile::is_viewable) {
            let detail = format!("one release also took {names}; set it to single shots, without bracketing");
            self.report.results.push(CheckResult::fail("Drive mode", detail));
        } else if !self.files.is_empty() {
            self.report.results.push(CheckResult::pass("Late files", names));
        }
        Ok(())
    }
}

fn list_files(files: &[CameraFile]) -> String {
    let names: Vec<String> =
        files.iter().map(|file| format!("{} ({} kB)", file.remote.name, file.bytes.len() / 1000)).collect();
    names.join(", ")
}

/// There is nothing to check in a picture without EXIF data, such as a webcam's.
fn check_exposure(photo: &Photo) -> Option<CheckResult> {
    let exposure = &photo.exposure;
    if exposure.automatic_exposure || exposure.automatic_white_balance {
        return Some(CheckResult::fail("Exposure", "automatic, which flickers"));
    }
    exposure.seconds.map(|_| CheckResult::pass("Exposure", "nothing automatic in its EXIF"))
}

/// The verdicts come last, where a terminal leaves them in view.
impl fmt::Display for CameraTestReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", if self.camera.is_empty() { "No camera" } else { &self.camera })?;
        for setting in &self.settings {
            writeln!(f, "  {}: {} (of {})", setting.name, setting.value, setting.choices.len().max(1))?;
        }
        writeln!(f)?;
        for (title, value) in &self.facts {
            writeln!(f, "{title}: {value}")?;
        }
        if !self.log.is_empty() {
            writeln!(f, "\nThe end of the log, {}:\n  {}", self.log_file.display(), self.log.join("\n  "))?;
        }
        writeln!(f)?;
        for CheckResult { title, passed, detail } in &self.results {
            let verdict = if *passed { "ok  " } else { "FAIL" };
            writeln!(f, "{verdict} {title}: {detail}")?;
        }
        Ok(())
    }
}
