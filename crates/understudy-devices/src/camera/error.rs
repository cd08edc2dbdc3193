//! The ways in which a camera fails, each worded for the person on set.

use serde::{Deserialize, Serialize};
use understudy_model::Remedy;

pub type CameraResult<T> = Result<T, CameraError>;

/// It can be serialised, because the child process that runs libgphoto2 sends its errors to the main program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub enum CameraError {
    #[error("no camera was found; connect one by USB, switch it on and set it to PTP")]
    NoneFound,
    #[error(
        "another program has claimed the camera. On Linux, `gio mount -s gphoto2` frees it; \
         on macOS, quit Photos and Image Capture and run `killall ptpcamerad`"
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
    #[error("the camera would not set {name} to {value}; {reason}")]
    SettingRefused { name: String, value: String, reason: String },
    #[error("the camera failed: {0}")]
    Failed(String),
    #[error("this build has no libgphoto2")]
    NotBuilt,
}

impl CameraError {
    /// What the user can change in the program to get past this error, if anything.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::NoneFound => Some(Remedy::ChooseCamera),
            Self::NotBuilt => Some(Remedy::WatchFolder),
            _ => None,
        }
    }
}
