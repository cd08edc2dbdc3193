//! Cameras: through libgphoto2, or a folder that another program fills. They know nothing of faces.
//!
//! libgphoto2 can hang or crash beyond recall, so it runs in a child process ([`helper`]) and every
//! call has a deadline after which that process is ended. [`Link`] keeps a camera connected on a
//! thread of its own, so that no caller ever waits for one.

mod folder;
#[cfg(feature = "camera")]
pub mod helper;
mod link;
mod simulated;
mod tethered;
mod wire;

use std::{fmt, path::PathBuf, str::FromStr, time::Duration};

use serde::{Deserialize, Serialize};
use understudy_model::Remedy;

pub use self::{
    link::{Event, Link, Order},
    simulated::{Dialect, Fault, VirtualCamera},
    tethered::{Launch, detect},
};

#[derive(Clone, Debug, PartialEq)]
pub enum Spec {
    Auto,
    Virtual,
    Folder(PathBuf),
    Port(String),
}

impl FromStr for Spec {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once(':') {
            None if text == "auto" => Ok(Self::Auto),
            None if text == "virtual" => Ok(Self::Virtual),
            Some(("folder", path)) if !path.is_empty() => Ok(Self::Folder(path.into())),
            Some(("usb" | "ptpip" | "serial" | "ip", _)) => Ok(Self::Port(text.to_owned())),
            _ => Err("give auto, virtual, folder:PATH, or a port such as usb:001,004".to_owned()),
        }
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Virtual => f.write_str("virtual"),
            Self::Folder(path) => write!(f, "folder:{}", path.display()),
            Self::Port(port) => f.write_str(port),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub enum CameraError {
    #[error("no camera was found; connect one by USB, switch it on and set it to PTP")]
    NoneFound,
    #[error(
        "another program has claimed the camera. On Linux, `gio mount -s gphoto2` frees it; on macOS, quit Photos and Image Capture and run `killall ptpcamerad`"
    )]
    Claimed,
    #[error("the camera cannot do that")]
    Unsupported,
    #[error("the camera did not answer within {0} s; check its cable and battery")]
    Silent(u64),
    #[error("the camera sent no picture within {0} s; focus by hand, and check that its card has room")]
    NoPicture(u64),
    #[error("the camera would not fire ({0}); focus by hand, and check its cable")]
    Refused(String),
    #[error("the camera failed: {0}")]
    Failed(String),
    #[error("this build has no libgphoto2")]
    NotBuilt,
}

impl CameraError {
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::NoneFound => Some(Remedy::ChooseCamera),
            Self::NotBuilt => Some(Remedy::WatchFolder),
            _ => None,
        }
    }
}

type Outcome<T> = Result<T, CameraError>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Found {
    pub model: String,
    pub port: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    /// `iso`, `shutter`, `aperture`, `white-balance`, `format`, `mode` or `focus`.
    pub name: String,
    pub value: String,
    /// Empty if it cannot be changed from here.
    pub choices: Vec<String>,
}

/// A file as the camera names it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Remote {
    pub folder: String,
    pub name: String,
}

impl Remote {
    pub fn stem_and_extension(&self) -> (&str, &str) {
        self.name.rsplit_once('.').unwrap_or((&self.name, "bin"))
    }
}

pub struct CameraFile {
    pub remote: Remote,
    pub bytes: Vec<u8>,
}

impl CameraFile {
    /// Whether it is, or is meant to be, a picture that can be shown; if not, it is RAW.
    pub fn is_viewable(&self) -> bool {
        let extension = self.remote.stem_and_extension().1.to_lowercase();
        ["jpg", "jpeg", "png"].contains(&extension.as_str()) || self.bytes.starts_with(&[0xFF, 0xD8])
    }
}

enum Arrival {
    File(CameraFile),
    /// The camera says that the capture is over.
    Complete,
    /// Some other news; more may be waiting.
    Other,
    Nothing,
}

trait Driver: Send {
    fn name(&self) -> String;
    fn preview(&mut self) -> Outcome<Vec<u8>>;
    /// Returns how long to allow for the picture, given the shutter's time.
    fn trigger(&mut self, shutter: Duration) -> Outcome<Duration>;
    fn arrival(&mut self, wait: Duration) -> Outcome<Arrival>;
    /// Fails if the camera is gone.
    fn settings(&mut self) -> Outcome<Vec<Setting>>;
    fn set(&mut self, name: &str, value: &str) -> Outcome<()>;
    /// Positive steps focus farther; 1 to 3 are ever larger.
    fn focus(&mut self, step: i8) -> Outcome<()>;
    fn delete(&mut self, file: &Remote) -> Outcome<()>;
    /// Whether pictures come from outside, so that one which was not asked for is the next frame.
    fn is_passive(&self) -> bool;
}
