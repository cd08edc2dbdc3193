//! The user's choice of camera, and the text in which that choice is typed and stored.

use std::{fmt, path::PathBuf, str::FromStr};

use super::video::VideoSource;

/// Which camera to use.
#[derive(Clone, Debug, PartialEq)]
pub enum CameraSpec {
    /// The first camera that libgphoto2 finds. Written `auto`.
    Auto,
    /// A simulated camera that the program starts itself. Written `virtual`.
    Virtual,
    /// A folder in which another tethering program saves its pictures. Written `folder:PATH`.
    Folder(PathBuf),
    /// The camera at a port, in libgphoto2's notation, such as `usb:001,004`.
    Port(String),
    /// A webcam, a capture card, a stream or a movie file.
    Video(VideoSource),
}

impl FromStr for CameraSpec {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once(':') {
            None if text == "auto" => Ok(Self::Auto),
            None if text == "virtual" => Ok(Self::Virtual),
            Some(("folder", path)) if !path.is_empty() => Ok(Self::Folder(path.into())),
            Some(("usb" | "ptpip" | "serial" | "ip", _)) => Ok(Self::Port(text.to_owned())),
            _ => text.parse().map(Self::Video).map_err(|_| {
                "give auto, virtual, folder:PATH, webcam, webcam:NAME, video:SOURCE, or a port such as usb:001,004"
                    .to_owned()
            }),
        }
    }
}

/// The text that chooses the camera, except that a stream's address loses whatever may be a password.
impl fmt::Display for CameraSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Virtual => f.write_str("virtual"),
            Self::Folder(path) => write!(f, "folder:{}", path.display()),
            Self::Port(port) => f.write_str(port),
            Self::Video(source) => source.fmt(f),
        }
    }
}
