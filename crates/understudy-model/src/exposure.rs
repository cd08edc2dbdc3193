//! How a photograph was exposed: its measured brightness, and the camera's settings as its EXIF data give them.

use serde::{Deserialize, Serialize};

/// A setting that the photograph does not record is `None`, or `false`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Exposure {
    /// The mean luma, from 0 to 255.
    pub brightness: f32,
    pub iso: Option<u32>,
    /// How long the shutter was open.
    pub seconds: Option<f32>,
    pub f_number: Option<f32>,
    /// Whether the camera chose the exposure itself, which can make frames flicker.
    pub automatic_exposure: bool,
    /// Whether the camera chose the white balance itself, which can make colours drift.
    pub automatic_white_balance: bool,
    /// EXIF's code, from 1 to 8, for how the picture must be turned to stand upright.
    pub orientation: Option<u8>,
}
