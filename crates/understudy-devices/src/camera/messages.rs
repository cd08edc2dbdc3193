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
    /// Look on the card for the RAW files of earlier pictures, which are given by their names without extensions.
    /// Each comes as [`CameraEvent::UnrequestedFile`].
    FetchRaws(Vec<String>),
    /// Wait for the files that the last capture still owes. The answer, after them, is [`CameraEvent::Finished`].
    Finish,
}

/// What the camera's thread reports to the program.
pub enum CameraEvent {
    Connected {
        name: String,
        settings: Vec<CameraSetting>,
    },
    /// What a report of a fault should say about the camera that has just connected, as titles and values.
    Described(Vec<(String, String)>),
    /// The camera was lost, or could not be opened. The thread keeps trying to open it.
    Disconnected(CameraError),
    /// The settings have changed, whether from the computer or on the camera's dials.
    SettingsChanged(Vec<CameraSetting>),
    /// A setting, a focus step or live view was refused. The text is a sentence for the user.
    Refused(String),
    /// [`CameraCommand::Apply`] is done. Any change of the settings, and any refusal, has been reported before this.
    Applied,
    /// The camera does not offer live view.
    NoLiveView,
    /// The answer to [`CameraCommand::Capture`]: the picture and then the RAW file of this release of the shutter, or
    /// whichever of them the camera makes, and the error if the capture failed. Files may have arrived even then.
    Captured(Vec<CameraFile>, Option<CameraError>),
    /// A file arrived that is no capture's own: a late RAW file, the rest of a burst, a leftover from the camera's
    /// buffer, or a picture from its own button.
    UnrequestedFile(CameraFile),
    /// Where a watched folder stands in for the camera: another program has saved a viewable picture in it.
    ExternalCapture(CameraFile),
    /// The answer to [`CameraCommand::Finish`].
    Finished,
}
