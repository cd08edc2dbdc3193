//! The driver for a camera on USB or the network.
//!
//! It sends each operation to the helper, the child process that runs libgphoto2. It waits out a camera that is busy,
//! delivers each file once however often the camera announces it, and logs what it does.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

pub use super::helper_process::HelperConfig;
use super::{
    deliveries::{Arrival, Deliveries},
    driver::{Driver, PollOutcome},
    error::{CameraError, CameraResult},
    helper_process::HelperProcess,
    log::CameraLog,
    records::{CameraFile, CameraSetting, DetectedCamera, RemotePath},
    wire::{Envelope, HelperReply, HelperRequest},
};

/// A download may take this many ordinary timeouts. A large RAW file needs seconds over USB 2, and far more on Wi-Fi.
const DOWNLOAD_TIMEOUT_FACTOR: u32 = 6;
/// A poll may take this many, because libgphoto2 fetches a picture from a camera's internal memory during the poll.
const POLL_TIMEOUT_FACTOR: u32 = 2;
/// A picture may take this many times its exposure, because noise reduction takes as long again as the exposure.
const EXPOSURE_TIME_FACTOR: u32 = 2;
/// The pause before a camera that has said that it is busy is asked again.
pub const BUSY_PAUSE: Duration = Duration::from_millis(50);
/// What libgphoto2 calls a device that it does not know. It takes any such device for a camera that can capture.
const UNKNOWN_MODEL: &str = "USB PTP Class Camera";

pub struct TetheredCamera {
    helper: HelperProcess,
    log: CameraLog,
    timeout: Duration,
    name: String,
    facts: Vec<(String, String)>,
    /// Files that are known to be on the camera, and that the next polls download.
    waiting_files: VecDeque<RemotePath>,
    deliveries: Deliveries,
}

/// Lists the connected cameras.
pub fn detect_cameras(config: &HelperConfig) -> CameraResult<Vec<DetectedCamera>> {
    list_cameras(&mut HelperProcess::start(config)?, config.timeout)
}

fn list_cameras(helper: &mut HelperProcess, timeout: Duration) -> CameraResult<Vec<DetectedCamera>> {
    match helper.call(&HelperRequest::Detect, timeout)?.message {
        HelperReply::Found(cameras) => Ok(cameras),
        _ => Ok(Vec::new()),
    }
}

impl TetheredCamera {
    /// Opens the camera at `port`, or the likeliest one if no port is given.
    ///
    /// `known_model` is the model that was open before, and is updated. That model is followed to another USB address,
    /// and no other model is opened in its place. A network port (`ptpip:`) is opened whatever camera is there.
    pub fn open(config: &HelperConfig, port: Option<&str>, known_model: &mut Option<String>) -> CameraResult<Self> {
        let mut helper = HelperProcess::start(config)?;
        let chosen = match port {
            // A camera on the network is opened at its address without being detected first.
            Some(port) if port.starts_with("ptpip:") => {
                DetectedCamera { model: "PTP/IP Camera".to_owned(), port: port.to_owned(), can_capture: true }
            }
            _ => choose_camera(&list_cameras(&mut helper, config.timeout)?, port, known_model.as_deref())
                .ok_or(CameraError::NoneFound)?,
        };
        let mut camera = Self {
            helper,
            log: config.log(),
            timeout: config.timeout,
            name: String::new(),
            facts: Vec::new(),
            waiting_files: VecDeque::new(),
            deliveries: Deliveries::default(),
        };
        if let HelperReply::Opened { name, facts } = camera.call(&HelperRequest::Open(chosen.clone()))?.message {
            let described: Vec<String> = facts.iter().map(|(title, value)| format!("{title}: {value}")).collect();
            camera.log.write(&format!("Opened {name}. {}", described.join("; ")));
            camera.name = name;
            camera.facts = facts;
        }
        // A phone that was opened for want of a camera must not keep the camera from being opened later.
        if chosen.can_capture {
            *known_model = Some(chosen.model);
        }
        Ok(camera)
    }

    /// Sends a request that can safely be repeated, and waits the ordinary time for its reply.
    fn call(&mut self, request: &HelperRequest) -> CameraResult<Envelope<HelperReply>> {
        self.call_within(request, self.timeout)
    }

    /// Sends a request, and sends it again while the camera is busy, for up to the ordinary timeout.
    fn call_within(&mut self, request: &HelperRequest, timeout: Duration) -> CameraResult<Envelope<HelperReply>> {
        let start = Instant::now();
        loop {
            match self.helper.call(request, timeout) {
                Err(CameraError::Busy) if start.elapsed() < self.timeout => std::thread::sleep(BUSY_PAUSE),
                outcome => return outcome,
            }
        }
    }

    fn download(&mut self, remote: RemotePath) -> CameraResult<PollOutcome> {
        let request = HelperRequest::Download(remote.clone());
        let bytes = match self.call_within(&request, DOWNLOAD_TIMEOUT_FACTOR * self.timeout) {
            Ok(reply) => reply.payload,
            Err(CameraError::Busy) => {
                self.waiting_files.push_front(remote);
                return Err(CameraError::Busy);
            }
            Err(error) => return Err(error),
        };
        let file = CameraFile { remote, bytes };
        let arrival = self.deliveries.note(&file);
        let RemotePath { folder, name } = &file.remote;
        self.log.write(&format!("Received {name} from {folder}, {} bytes: {arrival:?}", file.bytes.len()));
        match arrival {
            Arrival::New => return Ok(PollOutcome::File(file)),
            Arrival::Repeat => {}
            // A failure only leaves the copy on its card.
            Arrival::CopyOfDeleted => drop(self.call(&HelperRequest::Delete(file.remote))),
        }
        Ok(PollOutcome::OtherEvent)
    }
}

/// Picks the camera at `port`. A camera at another port will do if its model was open before, or if no particular port
/// was asked for (`None`, or a bare `usb:`). Then one that is known to capture comes before a phone or a card reader.
/// Once a model is known, no other model is picked.
fn choose_camera(cameras: &[DetectedCamera], port: Option<&str>, known_model: Option<&str>) -> Option<DetectedCamera> {
    let candidates = cameras.iter().filter(|camera| known_model.is_none_or(|model| camera.model == model));
    if let Some(at_port) = candidates.clone().find(|camera| Some(camera.port.as_str()) == port) {
        return Some(at_port.clone());
    }
    let accepts_any_port = known_model.is_some() || port.is_none_or(|port| port == "usb:");
    let likeliest = candidates.min_by_key(|camera| (!camera.can_capture, camera.model == UNKNOWN_MODEL));
    likeliest.filter(|_| accepts_any_port).cloned()
}

impl Driver for TetheredCamera {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn facts(&self) -> Vec<(String, String)> {
        self.facts.clone()
    }

    fn preview(&mut self) -> CameraResult<Vec<u8>> {
        Ok(self.helper.call(&HelperRequest::Preview, self.timeout)?.payload)
    }

    fn trigger(&mut self, exposure_time: Duration) -> CameraResult<Duration> {
        let timeout = self.timeout + EXPOSURE_TIME_FACTOR * exposure_time;
        let reply = self.helper.call(&HelperRequest::Fire, timeout).map_err(|error| match error {
            CameraError::Failed(reason) => CameraError::Refused(reason),
            CameraError::Unsupported => CameraError::CannotFire,
            error => error,
        })?;
        self.log.write("Fired");
        self.deliveries.on_release();
        if let HelperReply::NewFile(remote) = reply.message {
            self.waiting_files.push_back(remote);
        }
        Ok(timeout)
    }

    fn poll(&mut self, wait: Duration) -> CameraResult<PollOutcome> {
        if let Some(remote) = self.waiting_files.pop_front() {
            return self.download(remote);
        }
        let request = HelperRequest::Wait { milliseconds: wait.as_millis() as u64 };
        Ok(match self.call_within(&request, wait + POLL_TIMEOUT_FACTOR * self.timeout)?.message {
            HelperReply::NewFile(remote) => self.download(remote)?,
            HelperReply::Complete => {
                self.log.write("Capture complete");
                PollOutcome::CaptureComplete
            }
            HelperReply::SettingChanged => PollOutcome::SettingChanged,
            HelperReply::Other => PollOutcome::OtherEvent,
            _ => PollOutcome::Nothing,
        })
    }

    fn look_for_raws(&mut self, stems: &[String], are_of_this_run: bool) -> CameraResult<()> {
        let reply = self.call_within(&HelperRequest::ListLatest, DOWNLOAD_TIMEOUT_FACTOR * self.timeout)?;
        let HelperReply::Files(files) = reply.message else { return Ok(()) };
        for file in files.iter().filter(|file| stems.iter().any(|stem| stem == file.stem())) {
            // An earlier run has deleted its picture from the card, so a RAW file that has its picture beside it is another's.
            let is_alone = !files.iter().any(|other| other.stem() == file.stem() && other.has_viewable_name());
            let is_ours = !file.has_viewable_name() && (are_of_this_run || is_alone);
            if is_ours && !self.deliveries.contains(file) && !self.waiting_files.contains(file) {
                self.waiting_files.push_back(file.clone());
            }
        }
        Ok(())
    }

    fn settings(&mut self) -> CameraResult<Vec<CameraSetting>> {
        match self.call(&HelperRequest::Settings)?.message {
            HelperReply::Settings(settings) => Ok(settings),
            _ => Ok(Vec::new()),
        }
    }

    fn set(&mut self, name: &str, value: &str) -> CameraResult<()> {
        self.call(&HelperRequest::Set { name: name.to_owned(), value: value.to_owned() })?;
        self.log.write(&format!("Set {name} to {value}"));
        Ok(())
    }

    fn focus(&mut self, step: i8) -> CameraResult<()> {
        // The lens may have moved even if the camera then says that it is busy, so this is not repeated.
        self.helper.call(&HelperRequest::Focus(step), self.timeout).map(drop)
    }

    fn delete(&mut self, file: &RemotePath) -> CameraResult<()> {
        for path in self.deliveries.release(file) {
            self.call(&HelperRequest::Delete(path))?;
        }
        Ok(())
    }

    fn is_passive(&self) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn camera(model: &str, port: &str) -> DetectedCamera {
        DetectedCamera { model: model.to_owned(), port: port.to_owned(), can_capture: model != "Phone" }
    }

    #[test]
    fn a_camera_is_followed_to_another_address_and_never_mistaken() {
        let cameras = [camera("Phone", "usb:001,004"), camera("D750", "usb:001,009")];
        assert_eq!(choose_camera(&cameras, Some("usb:001,004"), Some("D750")), Some(camera("D750", "usb:001,009")));
        assert_eq!(choose_camera(&cameras, None, Some("EOS R")), None);
        assert_eq!(choose_camera(&cameras, Some("usb:002,002"), None), None);
    }

    #[test]
    fn a_device_that_can_capture_is_preferred() {
        let cameras =
            [camera("Phone", "usb:001,004"), camera(UNKNOWN_MODEL, "usb:001,005"), camera("D750", "usb:001,009")];
        for count in 1..=cameras.len() {
            assert_eq!(choose_camera(&cameras[..count], None, None).as_ref(), Some(&cameras[count - 1]));
        }
        assert_eq!(choose_camera(&cameras, Some("usb:001,004"), None).as_ref(), Some(&cameras[0]));
    }
}
