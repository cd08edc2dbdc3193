//! The messages between the program and the thread that talks to its camera.
//!
//! Live view does not travel this way, because only its newest picture is ever wanted.

use super::{
    error::CameraError,
    records::{CameraFile, CameraSetting, RemotePath},
};

/// What the program asks of the camera.
pub enum CameraCommand {
    /// Take a picture. The answer is [`CameraEvent::Captured`].
    Capture,
    /// Give the named settings these values, and take a picture only if the camera has taken them all. The answer is
    /// [`CameraEvent::Captured`], with [`CameraError::SettingRefused`] if it has not. The settings stay as they are.
    CaptureWith(Vec<(String, String)>),
    /// Give the named settings these values without firing, and read all the settings again. The answer is
    /// [`CameraEvent::Applied`], unless the connection is lost.
    Apply(Vec<(String, String)>),
    /// Delete files from the camera's storage now. Send only files that are safe on disk. There is no answer.
    Delete(Vec<RemotePath>),
    /// Change a setting.
    Set { name: String, value: String },
    /// Move the focus: farther if positive, nearer if negative, by a step of size 1 (fine) to 3 (coarse).
    Focus(i8),
}

/// What the camera's thread reports to the program.
pub enum CameraEvent {
    Connected {
        name: String,
        settings: Vec<CameraSetting>,
    },
    /// The camera was lost, or could not be opened. The thread keeps trying to open it.
    Disconnected(CameraError),
    /// The settings have changed, whether from the computer or on the camera's dials.
    SettingsChanged(Vec<CameraSetting>),
    /// A setting or a focus step was refused. The text is a sentence for the user.
    Refused(String),
    /// [`CameraCommand::Apply`] is done. Any change of the settings, and any refusal, has been reported before this.
    Applied,
    /// The camera does not offer live view.
    NoLiveView,
    /// The answer to [`CameraCommand::Capture`]: the files that arrived, and the error if the capture failed.
    /// Files may have arrived even then.
    Captured(Vec<CameraFile>, Option<CameraError>),
    /// A file arrived outside any capture, such as a late RAW file or a picture from the camera's own button.
    UnrequestedFile(CameraFile),
    /// Where a watched folder stands in for the camera: another program has saved a viewable picture in it.
    ExternalCapture(CameraFile),
}
