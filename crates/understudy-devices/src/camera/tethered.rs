//! A camera behind the helper process.

use std::{
    io::ErrorKind,
    os::{fd::OwnedFd, unix::net::UnixStream},
    path::PathBuf,
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use super::{
    Arrival, CameraError, CameraFile, Driver, Found, Outcome, Remote, Setting,
    wire::{Reply, Request, receive, send},
};

/// A large RAW file over USB 2 takes a few seconds, and over Wi-Fi far longer.
const DOWNLOAD_PATIENCES: u32 = 6;

/// How the helper is started.
#[derive(Clone, Debug)]
pub struct Launch {
    /// This program.
    pub program: PathBuf,
    /// Where libgphoto2 keeps its settings, if not with the user's.
    pub home: Option<PathBuf>,
    /// How long a camera may take to answer.
    pub patience: Duration,
}

impl Default for Launch {
    fn default() -> Self {
        Self {
            program: std::env::current_exe().unwrap_or("understudy".into()),
            home: None,
            patience: Duration::from_secs(10),
        }
    }
}

pub struct Tethered {
    child: Child,
    stream: UnixStream,
    patience: Duration,
    name: String,
    /// After a missed deadline, a late reply would be taken for the next one.
    is_broken: bool,
}

pub fn detect(launch: &Launch) -> Outcome<Vec<Found>> {
    Tethered::start(launch)?.detect()
}

impl Tethered {
    fn start(launch: &Launch) -> Outcome<Self> {
        if !cfg!(feature = "camera") {
            return Err(CameraError::NotBuilt);
        }
        let failed = |error| CameraError::Failed(format!("its helper would not start: {error}"));
        let (stream, theirs) = UnixStream::pair().map_err(failed)?;
        let mut command = Command::new(&launch.program);
        // Settings' names and decimals follow the locale.
        command
            .arg("camera-helper")
            .env("LC_ALL", "C")
            .env("LANGUAGE", "C")
            .envs(launch.home.iter().map(|home| ("HOME", home)));
        let child =
            command.stdin(OwnedFd::from(theirs)).stdout(Stdio::null()).stderr(Stdio::null()).spawn().map_err(failed)?;
        Ok(Self { child, stream, patience: launch.patience, name: String::new(), is_broken: false })
    }

    /// Opens the camera at `port`, or any. `model` is the one that was open before: it is
    /// followed to another USB address, and no other camera is taken in its place.
    pub fn open(launch: &Launch, port: Option<&str>, model: &mut Option<String>) -> Outcome<Self> {
        let mut camera = Self::start(launch)?;
        let found = match port {
            Some(port) if port.starts_with("ptpip:") => {
                Found { model: "PTP/IP Camera".to_owned(), port: port.to_owned() }
            }
            _ => choose(camera.detect()?, port, model.as_deref()).ok_or(CameraError::NoneFound)?,
        };
        if let Reply::Opened { name } = camera.call(&Request::Open(found.clone()), launch.patience)?.0 {
            (camera.name, *model) = (name, Some(found.model));
        }
        Ok(camera)
    }

    fn detect(&mut self) -> Outcome<Vec<Found>> {
        let Reply::Found(mut found) = self.call(&Request::Detect, self.patience)?.0 else { return Ok(Vec::new()) };
        found.retain(|camera| !camera.port.starts_with("disk:"));
        Ok(found)
    }

    fn call(&mut self, request: &Request, limit: Duration) -> Outcome<(Reply, Vec<u8>)> {
        if self.is_broken {
            return Err(CameraError::Failed("the connection is lost".to_owned()));
        }
        let exchanged = self.stream.set_read_timeout(Some(limit)).and_then(|()| send(&mut self.stream, request, &[]));
        let (reply, bytes) = exchanged.and_then(|()| receive::<Outcome<Reply>>(&mut self.stream)).map_err(|error| {
            self.is_broken = true;
            match error.kind() {
                ErrorKind::WouldBlock | ErrorKind::TimedOut => CameraError::Silent(limit.as_secs()),
                _ => CameraError::Failed("its driver stopped; check the cable".to_owned()),
            }
        })?;
        Ok((reply?, bytes))
    }
}

fn choose(found: Vec<Found>, port: Option<&str>, model: Option<&str>) -> Option<Found> {
    let is_same = |camera: &&Found| model.is_none_or(|model| camera.model == model);
    let at_port = found.iter().filter(is_same).find(|camera| Some(camera.port.as_str()) == port);
    let may_roam = model.is_some() || port.is_none_or(|port| port == "usb:");
    at_port.or(found.iter().find(is_same).filter(|_| may_roam)).cloned()
}

impl Driver for Tethered {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn preview(&mut self) -> Outcome<Vec<u8>> {
        Ok(self.call(&Request::Preview, self.patience)?.1)
    }

    fn trigger(&mut self, shutter: Duration) -> Outcome<Duration> {
        // Noise reduction takes as long again as the exposure.
        let allowed = self.patience + 2 * shutter;
        match self.call(&Request::Trigger, allowed) {
            Err(CameraError::Failed(why)) => Err(CameraError::Refused(why)),
            other => other.map(|_| allowed),
        }
    }

    fn arrival(&mut self, wait: Duration) -> Outcome<Arrival> {
        // A picture in the camera's memory is fetched by the call that announces it.
        Ok(match self.call(&Request::Wait { milliseconds: wait.as_millis() as u64 }, wait + 2 * self.patience)?.0 {
            Reply::NewFile(remote) => {
                let bytes = self.call(&Request::Download(remote.clone()), DOWNLOAD_PATIENCES * self.patience)?.1;
                Arrival::File(CameraFile { remote, bytes })
            }
            Reply::Complete => Arrival::Complete,
            Reply::Other => Arrival::Other,
            _ => Arrival::Nothing,
        })
    }

    fn settings(&mut self) -> Outcome<Vec<Setting>> {
        Ok(if let Reply::Settings(settings) = self.call(&Request::Settings, self.patience)?.0 {
            settings
        } else {
            Vec::new()
        })
    }

    fn set(&mut self, name: &str, value: &str) -> Outcome<()> {
        self.call(&Request::Set { name: name.to_owned(), value: value.to_owned() }, self.patience).map(drop)
    }

    fn focus(&mut self, step: i8) -> Outcome<()> {
        self.call(&Request::Focus(step), self.patience).map(drop)
    }

    fn delete(&mut self, file: &Remote) -> Outcome<()> {
        self.call(&Request::Delete(file.clone()), self.patience).map(drop)
    }

    fn is_passive(&self) -> bool {
        false
    }
}

impl Drop for Tethered {
    /// Lets the helper close the camera, which lowers its mirror, and ends it if that takes long.
    fn drop(&mut self) {
        self.stream.shutdown(std::net::Shutdown::Both).ok();
        let start = Instant::now();
        while !self.is_broken && start.elapsed() < Duration::from_secs(1) && matches!(self.child.try_wait(), Ok(None)) {
            std::thread::sleep(Duration::from_millis(5));
        }
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_camera_is_followed_to_another_address_and_never_mistaken() {
        let at = |model: &str, port: &str| Found { model: model.to_owned(), port: port.to_owned() };
        let found = vec![at("Phone", "usb:001,004"), at("D750", "usb:001,009")];
        assert_eq!(choose(found.clone(), Some("usb:001,004"), Some("D750")), Some(at("D750", "usb:001,009")));
        assert_eq!(choose(found.clone(), None, Some("EOS R")), None);
        assert_eq!(choose(found.clone(), Some("usb:002,002"), None), None);
        assert_eq!(choose(found, None, None), Some(at("Phone", "usb:001,004")));
    }
}
