//! What is known of how a picture was exposed.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Exposure {
    /// The mean luma, from 0 to 255.
    pub brightness: f32,
    /// From EXIF, where the picture has it.
    pub iso: Option<u32>,
    pub seconds: Option<f32>,
    pub f_number: Option<f32>,
    pub automatic_exposure: bool,
    pub automatic_white_balance: bool,
    pub orientation: Option<u8>,
}
