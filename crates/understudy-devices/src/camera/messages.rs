//! The messages between the program and the thread that talks to its camera.

use super::{
    error::CameraError,
    records::{CameraFile, CameraSetting, RemotePath},
};

/// What the program asks of the camera.
pub enum CameraCommand {
    /// Take a picture. The answer is [`CameraEvent::Captured`].
    Capture,
    /// Delete files from the camera's storage, once they are safe on disk.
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
    /// The camera does not offer live view.
    NoLiveView,
    /// The answer to [`CameraCommand::Capture`]: the files that arrived, and the error if the capture failed.
    Captured(Vec<CameraFile>, Option<CameraError>),
    /// A file arrived outside any capture, as a late RAW file does.
    UnrequestedFile(CameraFile),
    /// Another program took a picture and saved it in the watched folder.
    ExternalCapture(CameraFile),
}
