//! Plain records of what a camera reports: its identity, its settings and its files.

use serde::{Deserialize, Serialize};

/// The marker with which every JPEG file begins.
pub const JPEG_SIGNATURE: [u8; 2] = [0xFF, 0xD8];
/// The types of file that hold a finished picture, in lower case.
pub const VIEWABLE_EXTENSIONS: [&str; 8] = ["jpg", "jpeg", "jpe", "png", "webp", "heic", "heif", "hif"];

/// A connected camera, as libgphoto2 lists it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DetectedCamera {
    pub model: String,
    /// The camera's address in libgphoto2's notation, such as `usb:001,004`.
    pub port: String,
    /// Whether libgphoto2 believes that it can be fired from a computer. Phones cannot.
    pub can_capture: bool,
}

/// One of a camera's settings, with its values spelled as libgphoto2 spells them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CameraSetting {
    /// One of `iso`, `shutter`, `aperture`, `white-balance`, `format`, `mode` and `focus`.
    pub name: String,
    pub value: String,
    /// The values that the camera offers. It is empty if the setting cannot be changed from the computer.
    pub choices: Vec<String>,
}

/// Where a file is in the camera's storage. For a file from a watched folder, `folder` is empty.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RemotePath {
    pub folder: String,
    pub name: String,
}

impl RemotePath {
    /// Splits the name at its last dot. A name without a dot is given the extension `bin`.
    pub fn stem_and_extension(&self) -> (&str, &str) {
        self.name.rsplit_once('.').unwrap_or((&self.name, "bin"))
    }

    /// The name without its extension, which a picture shares with its RAW file.
    pub fn stem(&self) -> &str {
        let (stem, _) = self.stem_and_extension();
        stem
    }

    pub fn has_viewable_name(&self) -> bool {
        let (_, extension) = self.stem_and_extension();
        VIEWABLE_EXTENSIONS.contains(&extension.to_lowercase().as_str())
    }

    /// Whether libgphoto2 has made up the name from a running number, as it does for a file from a camera's memory.
    /// Such a name does not pair a picture with its RAW file.
    pub fn is_numbered(&self) -> bool {
        self.stem().strip_prefix("capt").is_some_and(|number| number.parse::<u32>().is_ok())
    }
}

/// A file that has been downloaded from the camera.
pub struct CameraFile {
    pub remote: RemotePath,
    pub bytes: Vec<u8>,
}

impl CameraFile {
    /// Whether its name or its first bytes say that it is a JPEG, PNG, WebP or HEIC. Any other file is treated as RAW.
    /// A viewable file may still turn out to be damaged.
    pub fn is_viewable(&self) -> bool {
        self.remote.has_viewable_name() || self.bytes.starts_with(&JPEG_SIGNATURE)
    }
}
