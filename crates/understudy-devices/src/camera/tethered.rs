//! The driver for a camera on USB or the network.
//!
//! It starts the helper, a second copy of this program that runs libgphoto2, and sends it each operation over a
//! socket. Every call has a deadline. Dropping the driver ends the helper, even one that hangs.

use std::{
    io::{self, ErrorKind},
    os::{fd::OwnedFd, unix::net::UnixStream},
    path::PathBuf,
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use super::{
    driver::{Driver, PollOutcome},
    error::{CameraError, CameraResult},
    records::{CameraFile, CameraSetting, DetectedCamera, RemotePath},
    wire::{Envelope, HelperReply, HelperRequest, receive, send},
};

/// How long an ordinary call may take before the camera is given up as hung.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);
/// A download may take this many ordinary timeouts. A large RAW file needs seconds over USB 2, and far more on Wi-Fi.
const DOWNLOAD_TIMEOUT_FACTOR: u32 = 6;
/// A poll may take this many, because libgphoto2 fetches a picture from a camera's internal memory during the poll.
const POLL_TIMEOUT_FACTOR: u32 = 2;
/// A picture may take this many times its exposure, because noise reduction takes as long again as the exposure.
const EXPOSURE_TIME_FACTOR: u32 = 2;
/// How long the helper gets to close the camera before it is killed.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(1);
/// How often, during that wait, the helper is checked.
const CLOSE_POLL_INTERVAL: Duration = Duration::from_millis(5);

/// How the helper process is started and how long it is waited for.
#[derive(Clone, Debug)]
pub struct HelperConfig {
    /// The path of this program's executable.
    pub program: PathBuf,
    /// A home folder for libgphoto2 to keep its settings in. With `None`, it uses the user's.
    pub home: Option<PathBuf>,
    /// How long a camera may take to answer an ordinary call.
    pub timeout: Duration,
}

impl Default for HelperConfig {
    fn default() -> Self {
        // If the executable's path is unknown, the program is looked up by name.
        let program = std::env::current_exe().unwrap_or("understudy".into());
        Self { program, home: None, timeout: DEFAULT_TIMEOUT }
    }
}

pub struct TetheredCamera {
    helper: Child,
    socket: UnixStream,
    timeout: Duration,
    name: String,
    /// Whether an exchange has failed. No more are then tried, since a late reply would be mistaken for the next one.
    is_broken: bool,
}

/// Lists the connected cameras.
pub fn detect_cameras(config: &HelperConfig) -> CameraResult<Vec<DetectedCamera>> {
    TetheredCamera::start_helper(config)?.list_cameras()
}

impl TetheredCamera {
    /// Opens the camera at `port`, or the first one if no port is given.
    ///
    /// `known_model` is the model that was open before, and is updated. That model is followed to another USB address,
    /// and no other model is opened in its place. A network port (`ptpip:`) is opened whatever camera is there.
    pub fn open(config: &HelperConfig, port: Option<&str>, known_model: &mut Option<String>) -> CameraResult<Self> {
        let mut camera = Self::start_helper(config)?;
        let chosen = match port {
            // A camera on the network is opened at its address without being detected first.
            Some(port) if port.starts_with("ptpip:") => {
                DetectedCamera { model: "PTP/IP Camera".to_owned(), port: port.to_owned() }
            }
            _ => choose_camera(&camera.list_cameras()?, port, known_model.as_deref()).ok_or(CameraError::NoneFound)?,
        };
        if let HelperReply::Opened { name } = camera.call(&HelperRequest::Open(chosen.clone()))?.message {
            camera.name = name;
            *known_model = Some(chosen.model);
        }
        Ok(camera)
    }

    /// Starts a helper that has no camera open yet.
    fn start_helper(config: &HelperConfig) -> CameraResult<Self> {
        if !cfg!(feature = "camera") {
            return Err(CameraError::NotBuilt);
        }
        let failed = |error| CameraError::Failed(format!("its helper would not start: {error}"));
        let (socket, helper_socket) = UnixStream::pair().map_err(failed)?;
        let mut command = Command::new(&config.program);
        command.arg("camera-helper");
        // libgphoto2 words its settings, and writes their decimals, according to the locale.
        command.env("LC_ALL", "C").env("LANGUAGE", "C");
        if let Some(home) = &config.home {
            command.env("HOME", home);
        }
        command.stdin(OwnedFd::from(helper_socket)).stdout(Stdio::null()).stderr(Stdio::null());
        let helper = command.spawn().map_err(failed)?;
        Ok(Self { helper, socket, timeout: config.timeout, name: String::new(), is_broken: false })
    }

    fn list_cameras(&mut self) -> CameraResult<Vec<DetectedCamera>> {
        let HelperReply::Found(mut cameras) = self.call(&HelperRequest::Detect)?.message else {
            return Ok(Vec::new());
        };
        // libgphoto2 also lists mounted drives.
        cameras.retain(|camera| !camera.port.starts_with("disk:"));
        Ok(cameras)
    }

    /// Sends a request to the helper, and waits the ordinary time for its reply.
    fn call(&mut self, request: &HelperRequest) -> CameraResult<Envelope<HelperReply>> {
        self.call_within(request, self.timeout)
    }

    fn call_within(&mut self, request: &HelperRequest, timeout: Duration) -> CameraResult<Envelope<HelperReply>> {
        if self.is_broken {
            return Err(CameraError::Failed("the connection is lost".to_owned()));
        }
        match self.exchange(request, timeout) {
            Ok(Envelope { message, payload }) => Ok(Envelope { message: message?, payload }),
            Err(error) => {
                self.is_broken = true;
                Err(match error.kind() {
                    ErrorKind::WouldBlock | ErrorKind::TimedOut => CameraError::Silent(timeout.as_secs()),
                    _ => CameraError::Failed("its driver stopped; check the cable".to_owned()),
                })
            }
        }
    }

    /// The outer error is the socket's, and the inner one is the camera's.
    fn exchange(
        &mut self,
        request: &HelperRequest,
        timeout: Duration,
    ) -> io::Result<Envelope<CameraResult<HelperReply>>> {
        self.socket.set_read_timeout(Some(timeout))?;
        send(&mut self.socket, request, &[])?;
        receive(&mut self.socket)
    }
}

/// Picks the camera at `port`. A camera at another port will do if its model was open before, or if no particular port
/// was asked for (`None`, or a bare `usb:`). Once a model is known, no other model is picked.
fn choose_camera(cameras: &[DetectedCamera], port: Option<&str>, known_model: Option<&str>) -> Option<DetectedCamera> {
    let mut candidates = cameras.iter().filter(|camera| known_model.is_none_or(|model| camera.model == model));
    if let Some(at_port) = candidates.clone().find(|camera| Some(camera.port.as_str()) == port) {
        return Some(at_port.clone());
    }
    let accepts_any_port = known_model.is_some() || port.is_none_or(|port| port == "usb:");
    if accepts_any_port { candidates.next().cloned() } else { None }
}

impl Driver for TetheredCamera {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn preview(&mut self) -> CameraResult<Vec<u8>> {
        Ok(self.call(&HelperRequest::Preview)?.payload)
    }

    fn trigger(&mut self, exposure_time: Duration) -> CameraResult<Duration> {
        let timeout = self.timeout + EXPOSURE_TIME_FACTOR * exposure_time;
        match self.call_within(&HelperRequest::Trigger, timeout) {
            Ok(_) => Ok(timeout),
            Err(CameraError::Failed(reason)) => Err(CameraError::Refused(reason)),
            Err(error) => Err(error),
        }
    }

    fn poll(&mut self, wait: Duration) -> CameraResult<PollOutcome> {
        let request = HelperRequest::Wait { milliseconds: wait.as_millis() as u64 };
        let reply = self.call_within(&request, wait + POLL_TIMEOUT_FACTOR * self.timeout)?;
        Ok(match reply.message {
            HelperReply::NewFile(remote) => {
                let download = HelperRequest::Download(remote.clone());
                let bytes = self.call_within(&download, DOWNLOAD_TIMEOUT_FACTOR * self.timeout)?.payload;
                PollOutcome::File(CameraFile { remote, bytes })
            }
            HelperReply::Complete => PollOutcome::CaptureComplete,
            HelperReply::Other => PollOutcome::OtherEvent,
            _ => PollOutcome::Nothing,
        })
    }

    fn settings(&mut self) -> CameraResult<Vec<CameraSetting>> {
        match self.call(&HelperRequest::Settings)?.message {
            HelperReply::Settings(settings) => Ok(settings),
            _ => Ok(Vec::new()),
        }
    }

    fn set(&mut self, name: &str, value: &str) -> CameraResult<()> {
        self.call(&HelperRequest::Set { name: name.to_owned(), value: value.to_owned() }).map(drop)
    }

    fn focus(&mut self, step: i8) -> CameraResult<()> {
        self.call(&HelperRequest::Focus(step)).map(drop)
    }

    fn delete(&mut self, file: &RemotePath) -> CameraResult<()> {
        self.call(&HelperRequest::Delete(file.clone())).map(drop)
    }

    fn is_passive(&self) -> bool {
        false
    }
}

impl Drop for TetheredCamera {
    /// Lets the helper close the camera, which lowers its mirror, and kills the helper if that takes long. After a
    /// failed exchange it is killed at once. Errors are ignored, because the helper may already have ended.
    fn drop(&mut self) {
        self.socket.shutdown(std::net::Shutdown::Both).ok();
        let start = Instant::now();
        while !self.is_broken && start.elapsed() < CLOSE_TIMEOUT && matches!(self.helper.try_wait(), Ok(None)) {
            std::thread::sleep(CLOSE_POLL_INTERVAL);
        }
        self.helper.kill().ok();
        self.helper.wait().ok();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_camera_is_followed_to_another_address_and_never_mistaken() {
        let camera = |model: &str, port: &str| DetectedCamera { model: model.to_owned(), port: port.to_owned() };
        let cameras = [camera("Phone", "usb:001,004"), camera("D750", "usb:001,009")];
        assert_eq!(choose_camera(&cameras, Some("usb:001,004"), Some("D750")), Some(camera("D750", "usb:001,009")));
        assert_eq!(choose_camera(&cameras, None, Some("EOS R")), None);
        assert_eq!(choose_camera(&cameras, Some("usb:002,002"), None), None);
        assert_eq!(choose_camera(&cameras, None, None), Some(camera("Phone", "usb:001,004")));
    }
}
