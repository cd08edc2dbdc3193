//! The operations that every source of pictures offers, be it a tethered camera or a watched folder.

use std::time::Duration;

use super::{
    error::CameraResult,
    records::{CameraFile, CameraSetting, RemotePath},
};

/// What came of waiting for a camera's next event.
pub enum PollOutcome {
    /// A new file appeared, and has been downloaded.
    File(CameraFile),
    /// Another program has saved the next frame's picture, which may be a RAW file.
    Picture(CameraFile),
    /// Another program has saved a file that is not taken. The text is a sentence that names it and says why.
    Unusable(String),
    /// The camera says that the capture is over.
    CaptureComplete,
    /// The shutter speed or the format has been changed.
    SettingChanged,
    /// An event of no interest came. More may be queued behind it.
    OtherEvent,
    /// No event came in time.
    Nothing,
}

/// An open connection to a source of pictures. Its calls block.
pub trait Driver: Send {
    /// The name under which the user sees the camera.
    fn name(&self) -> String;

    /// What a report of a fault should say about the camera, as titles and values.
    fn facts(&self) -> Vec<(String, String)> {
        Vec::new()
    }

    /// Fetches one frame of live view, as a JPEG.
    fn preview(&mut self) -> CameraResult<Vec<u8>>;

    /// Fires the shutter, and returns how long to wait for the picture. Files arrive through [`Driver::poll`].
    /// A camera that answers that it is busy has not fired.
    fn trigger(&mut self, exposure_time: Duration) -> CameraResult<Duration>;

    /// Takes the camera's next event, waiting up to `wait` for one.
    fn poll(&mut self, wait: Duration) -> CameraResult<PollOutcome>;

    /// Looks for RAW files that were never announced, by their names without extensions. Polls deliver any it finds.
    /// Unless the names `are_of_this_run`, they may have been given to other pictures since.
    fn look_for_raws(&mut self, _stems: &[String], _are_of_this_run: bool) -> CameraResult<()> {
        Ok(())
    }

    /// Reads the settings. This fails if the camera is gone, so it also serves to check the connection.
    fn settings(&mut self) -> CameraResult<Vec<CameraSetting>>;

    /// Changes the setting of the given name.
    fn set(&mut self, name: &str, value: &str) -> CameraResult<()>;

    /// Moves the focus: farther if `step` is positive, nearer if negative. Its size runs from 1 (fine) to 3 (coarse).
    fn focus(&mut self, step: i8) -> CameraResult<()>;

    /// Deletes a file from the camera's storage.
    fn delete(&mut self, file: &RemotePath) -> CameraResult<()>;

    /// Whether another program fires the camera. If so, a picture that was not asked for counts as the next frame.
    fn is_passive(&self) -> bool;
}
