//! Fires a camera once, and collects the files of that capture: a JPEG, and perhaps a RAW file before or after it.
//!
//! Not every camera says when a capture is over, so collecting also stops a short while after the *picture*, the file
//! that can be viewed, has arrived. If only a RAW file comes, collecting lasts until the timeout.

use std::time::{Duration, Instant};

use super::{
    driver::{Driver, PollOutcome},
    error::{CameraError, CameraResult},
    records::{CameraFile, CameraSetting},
    values::parse_amount,
};

/// How long each poll of the camera waits for an event.
const POLL_WAIT: Duration = Duration::from_millis(20);
/// The pause after a poll that found nothing, so that a driver which returns at once does not keep the processor busy.
const IDLE_PAUSE: Duration = Duration::from_millis(2);
/// Once the picture is here, how long to wait for a further file that the camera's format promises.
const WAIT_FOR_EXPECTED_FILE: Duration = Duration::from_secs(3);
/// Once all expected files are here, how long to wait for any other. The animator waits through this, so it is short.
const WAIT_FOR_EXTRA_FILE: Duration = Duration::from_millis(20);
/// A shutter speed that reads as this long, or longer, is treated as unreadable.
const MAX_EXPOSURE_SECONDS: f32 = 1000.0;
/// The exposure that is assumed when the shutter speed is unreadable, as `bulb` is.
const DEFAULT_EXPOSURE_SECONDS: f32 = 1.0;

/// What the camera's settings predict about the next capture.
pub struct CapturePlan {
    exposure_time: Duration,
    expected_files: usize,
}

impl CapturePlan {
    pub fn from_settings(settings: &[CameraSetting]) -> Self {
        let value_of =
            |name: &str| settings.iter().find(|setting| setting.name == name).map_or("", |setting| &setting.value);
        // A format that writes two files has a name such as "RAW + JPEG".
        let expected_files = if value_of("format").contains('+') { 2 } else { 1 };
        Self { exposure_time: parse_shutter_speed(value_of("shutter")), expected_files }
    }
}

/// Fires the shutter and adds what arrives to `files`, which keeps those files even if an error follows. It is an error
/// if no file arrives in time, but a RAW file alone counts as a success.
pub fn capture_files(driver: &mut dyn Driver, plan: &CapturePlan, files: &mut Vec<CameraFile>) -> CameraResult<()> {
    let timeout = driver.trigger(plan.exposure_time)?;
    let mut deadline = Instant::now() + timeout;
    let mut is_complete = false;
    while Instant::now() < deadline {
        match driver.poll(POLL_WAIT) {
            Ok(PollOutcome::File(file) | PollOutcome::Picture(file)) => {
                files.push(file);
                if has_picture(files) {
                    let expects_more = files.len() < plan.expected_files;
                    deadline = Instant::now() + if expects_more { WAIT_FOR_EXPECTED_FILE } else { WAIT_FOR_EXTRA_FILE };
                }
            }
            Ok(PollOutcome::CaptureComplete) => is_complete = true,
            Ok(PollOutcome::OtherEvent | PollOutcome::Unusable(_)) => {}
            Ok(PollOutcome::Nothing) => std::thread::sleep(IDLE_PAUSE),
            // The picture has arrived, so the capture counts. A lost connection shows in the next call.
            Err(_) if has_picture(files) => return Ok(()),
            Err(error) => return Err(error),
        }
        if is_complete && files.len() >= plan.expected_files && has_picture(files) {
            break;
        }
    }
    if files.is_empty() { Err(CameraError::NoPicture(timeout.as_secs())) } else { Ok(()) }
}

fn has_picture(files: &[CameraFile]) -> bool {
    files.iter().any(CameraFile::is_viewable)
}

fn parse_shutter_speed(text: &str) -> Duration {
    let plausible = parse_amount(text).filter(|&seconds| seconds < MAX_EXPOSURE_SECONDS);
    Duration::from_secs_f32(plausible.unwrap_or(DEFAULT_EXPOSURE_SECONDS))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shutter_speeds_are_read_in_every_spelling() {
        assert_eq!(
            ["1/4", "0.5", "2.0000s", "30\"", "bulb", "1/0"].map(|text| parse_shutter_speed(text).as_millis()),
            [250, 500, 2000, 30_000, 1000, 1000]
        );
    }
}
