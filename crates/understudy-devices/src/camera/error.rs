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
    #[error("this device cannot be fired from a computer; set its USB connection to PTP, PC Remote or tethering")]
    CannotFire,
    #[error("the camera stays busy; close its menus, let it finish writing, or switch it off and on")]
    Busy,
    #[error("the camera did not answer within {0} s; check its cable and battery")]
    Silent(u64),
    #[error("the camera sent no picture within {0} s; focus by hand, and check that its card has room")]
    NoPicture(u64),
    #[error("the camera would not fire ({0}); focus by hand, and check its card and its cable")]
    Refused(String),
    #[error("the camera would not set {name} to {value}; {reason}")]
    SettingRefused { name: String, value: String, reason: String },
    #[error("the camera failed: {0}")]
    Failed(String),
    #[error("this build has no libgphoto2")]
    NotBuilt,
    /// What is wrong with a webcam, a stream or a movie.
    #[error("{0}")]
    Video(String),
}

impl CameraError {
    /// The error as a part of another sentence. For a failure in the driver, that is the driver's own explanation.
    pub(super) fn reason(&self) -> String {
        match self {
            Self::Failed(explanation) => explanation.trim_end_matches('.').to_owned(),
            other => other.to_string(),
        }
    }

    /// What the user can change in the program to get past this error, if anything.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::NoneFound => Some(Remedy::ChooseCamera),
            Self::NotBuilt => Some(Remedy::WatchFolder),
            _ => None,
        }
    }
}
