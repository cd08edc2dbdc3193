//! The order of a capture's steps, from the key to a safe frame.
//!
//! 1. The serial box is asked to put its lights out, the DMX lights are set, and the set is given time to settle.
//! 2. The shutter fires, and the camera's files arrive as an event.
//! 3. The files are synced to disk, and the picture is decoded. A further exposure starts again at 1.
//! 4. The database records the files of all the exposures.
//! 5. Only then are the camera's copies deleted, and the step advanced.
//! 6. The camera's settings are put back, the lights come on for the next step, and a cue sounds.
//!
//! A failure before 5 leaves the same frame due. The order matters: the camera keeps its copy until one is recorded.
//!
//! A *step* of the take is one position in its shooting order, and a *burst* is several steps shot for one press. A
//! *swap* is a change of pieces between steps.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use understudy_devices::{
    camera::{CameraError, CameraFile},
    serial::{FrameExposure, ShootStatus},
};
use understudy_model::Frame;

use super::Session;
use crate::{
    project::{CapturePurpose, FurtherExposure},
    shoot::{capture_machine::Due, sounds::Cue},
    stage::PosedScene,
    workflow::exposures::summary,
};

/// The pause between ticks while [`Session::capture`] waits. It is short, since it is added to every unattended frame.
const CAPTURE_POLL_INTERVAL: Duration = Duration::from_millis(1);
/// The pause between ticks while [`Session::finish`] waits for the last picture.
const FINISH_POLL_INTERVAL: Duration = Duration::from_millis(6);
/// How long [`Session::finish`] waits for the camera to take its settings back. After that it is left to the next run.
const PUT_BACK_TIMEOUT: Duration = Duration::from_secs(5);
/// How long it waits for a late RAW file or the rest of a burst. After that they are left to the next run.
const LATE_FILES_TIMEOUT: Duration = Duration::from_secs(30);

/// Calls that wait for the camera.
impl Session {
    /// Shoots the next step and waits for it. Returns the frames that it recorded.
    pub fn capture(&mut self) -> Result<Vec<Frame>> {
        self.capture_while(|_| {})
    }

    /// As [`Self::capture`], calling `meanwhile` again and again during the wait.
    pub fn capture_while(&mut self, mut meanwhile: impl FnMut(&mut Self)) -> Result<Vec<Frame>> {
        let latest_before = self.take.latest_capture().map(|capture| capture.id);
        self.begin_next_step()?;
        let frames = self.capture.purpose().frames().to_vec();
        while self.is_busy() {
            meanwhile(self);
            std::thread::sleep(CAPTURE_POLL_INTERVAL);
            self.tick();
        }
        // IDs only grow, and `None` is less than any ID.
        let is_recorded = self.take.latest_capture().map(|capture| capture.id) > latest_before;
        ensure!(is_recorded, "{}", self.why_no_picture());
        Ok(frames)
    }

    /// Takes a clean plate and waits for it. Returns the path of its picture in the project.
    pub fn capture_clean_plate(&mut self) -> Result<String> {
        let count_before = self.take.records().clean_plates.len();
        self.begin_capture(CapturePurpose::CleanPlate)?;
        self.tick_while_busy(CAPTURE_POLL_INTERVAL);
        let plate = self.take.records().clean_plates.get(count_before).with_context(|| self.why_no_picture())?;
        Ok(plate.picture.path.clone())
    }

    fn why_no_picture(&self) -> String {
        self.feedback.latest_error().unwrap_or("no picture came").to_owned()
    }

    /// Ends the shoot, once the files that are on their way have landed, the camera has its own settings back, and any
    /// mirror has had a moment to catch up.
    pub fn finish(&mut self) {
        self.is_finishing = true;
        // A failure here loses nothing: either a picture could not be saved, which has been reported and leaves it on
        // the camera, or the slots could not be lit.
        self.abandon_capture().ok();
        self.tick_while_busy(FINISH_POLL_INTERVAL);
        if self.capture.is_held() {
            self.abandon_capture().ok();
        }
        let waiting_since = Instant::now();
        while self.devices.has_displaced_settings()
            && self.devices.camera_status().is_ok()
            && waiting_since.elapsed() < PUT_BACK_TIMEOUT
        {
            std::thread::sleep(FINISH_POLL_INTERVAL);
            self.tick();
        }
        self.devices.finish_camera();
        while self.devices.is_camera_finishing() && waiting_since.elapsed() < LATE_FILES_TIMEOUT {
            std::thread::sleep(CAPTURE_POLL_INTERVAL);
            self.tick();
        }
        self.mirroring.finish(&mut self.feedback);
        self.is_finishing = false;
    }

    fn tick_while_busy(&mut self, interval: Duration) {
        while self.is_busy() {
            std::thread::sleep(interval);
            self.tick();
        }
    }
}

/// From the key to the shutter.
impl Session {
    /// Starts capturing up to `step_count` steps.
    pub(super) fn press_shutter(&mut self, step_count: u32, pressed_at: Instant) -> Result<()> {
        ensure!(!self.awaits_body_answer(), "nothing was shot; first say how the body moves, on the right");
        if self.capture.accept_press(step_count, pressed_at) { self.begin_next_step() } else { Ok(()) }
    }

    /// Starts a test shot or a clean plate.
    pub(super) fn press_for_no_frame(&mut self, purpose: CapturePurpose, pressed_at: Instant) -> Result<()> {
        if self.capture.accept_press(0, pressed_at) { self.begin_capture(purpose) } else { Ok(()) }
    }

    fn begin_next_step(&mut self) -> Result<()> {
        match self.take.frames_due() {
            Ok(frames) => self.begin_capture(CapturePurpose::Frames(frames)),
            // A complete take may still have a test shot or a clean plate that waits for this press.
            Err(_) if !self.capture.is_idle() => self.begin_capture(self.capture.purpose().clone()),
            Err(error) => Err(error),
        }
    }

    /// Starts a capture. If a picture is waiting to be saved, or a further exposure is held, that goes on instead.
    fn begin_capture(&mut self, purpose: CapturePurpose) -> Result<()> {
        self.feedback.clear_notices();
        if let Some(unsaved_files) = self.capture.reset() {
            return self.complete_exposure(unsaved_files, None);
        }
        if self.recorder.has_exposures() {
            return self.begin_exposure(self.capture.exposure_index(), self.preferences.settle_time());
        }
        if purpose == CapturePurpose::CleanPlate {
            self.devices.pose_puppet(&[], PosedScene::default());
        }
        // A dial may have been turned since the settings were last read, and they are about to be noted.
        if self.take.exposures().further.iter().any(|exposure| !exposure.settings.is_empty()) {
            self.devices.return_to_main_settings();
        }
        self.capture.assign(purpose);
        self.show_live();
        self.begin_exposure(0, self.preferences.settle_time())
    }

    fn begin_exposure(&mut self, index: usize, settle_time: Duration) -> Result<()> {
        let dark_token = self.devices.request_dark();
        self.capture.start(index, dark_token, settle_time);
        self.set_dmx_lights();
        if let Some(exposure) = self.further_exposure() {
            self.tell_box_of_exposure(ShootStatus::Position);
            let count = self.take.exposures().count();
            let notice = format!("Exposure {} of {count}, {}: {}.", index + 1, exposure.name, summary(exposure));
            self.feedback.clear_confirmations();
            self.feedback.confirm(notice);
        }
        self.advance_capture()
    }

    /// The exposure that is being taken, unless it is the main one.
    fn further_exposure(&self) -> Option<&FurtherExposure> {
        self.take.exposures().further_at(self.capture.exposure_index())
    }

    pub(super) fn is_last_exposure(&self) -> bool {
        self.capture.exposure_index() + 1 >= self.take.exposures().count()
    }

    /// Does whatever the passing of time has made due in the capture under way.
    pub(super) fn advance_capture(&mut self) -> Result<()> {
        if self.capture.is_settling() {
            match self.lights.are_ready(&self.preferences) {
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(error) => {
                    self.capture.end_exposure();
                    return self.end_capture(Err(error));
                }
            }
        }
        match self.capture.advance() {
            Due::Nothing => {}
            Due::ReportHeld => bail!(
                "the box has not said that its lights are off, so the capture is held. \
                 Enter asks again, A shoots anyway, Esc cancels"
            ),
            Due::Fire => self.fire(),
            Due::KeepWaiting(waited) => {
                if let Some(why) = self.devices.reason_to_stop_waiting(waited) {
                    self.abandon_capture()?;
                    bail!(why);
                }
            }
        }
        Ok(())
    }

    fn fire(&mut self) {
        // Whatever held this capture up is past.
        self.feedback.withdraw_errors();
        self.feedback.mark_changed();
        self.tell_box_of_exposure(ShootStatus::Shooting);
        if self.capture.exposure_index() == 0 {
            self.viewer.on_shutter();
        }
        let changes = self.further_exposure().map(|exposure| exposure.settings.clone()).unwrap_or_default();
        self.devices.fire_exposure(&self.project, &changes);
    }

    /// Ends any burst. Unless this program has already fired the shutter, it also gives up the capture and puts the
    /// lights back on. It fails if a picture is waiting to be saved.
    pub(super) fn abandon_capture(&mut self) -> Result<()> {
        self.capture.abandon(self.devices.is_fired_elsewhere())?;
        if self.capture.is_idle() { self.restore_set() } else { Ok(()) }
    }

    /// Sends the box news of the exposure that is being taken. It is told nothing of a picture that has no frame.
    pub(super) fn tell_box_of_exposure(&self, news_of: fn(FrameExposure) -> ShootStatus) {
        if let Some(&Frame(frame)) = self.capture.purpose().frames().first() {
            let name = self.further_exposure().map_or("", |exposure| &exposure.name);
            self.devices.tell_box(news_of(FrameExposure::new(frame, self.capture.exposure_index() + 1, name)));
        }
    }
}

/// From the camera's files to the next step.
impl Session {
    /// Ends an exposure with the files that came for it and the camera's error, if any, and starts the next exposure if
    /// there is one. A burst goes on only if the frame was recorded and no swap is due.
    pub(super) fn complete_exposure(
        &mut self,
        files: Vec<CameraFile>,
        camera_error: Option<CameraError>,
    ) -> Result<()> {
        let burst_steps_left = self.capture.end_exposure();
        let outcome = self.save_exposure(files, camera_error);
        if outcome.is_ok() && !self.is_last_exposure() {
            self.capture.resume_burst(burst_steps_left);
            // A box may switch lights of its own when it hears which exposure is next.
            let wait = if self.devices.has_box() { self.preferences.light_time() } else { Duration::ZERO };
            return self.begin_exposure(self.capture.exposure_index() + 1, wait);
        }
        self.end_capture(outcome)?;

        let is_swap_due = self.guidance().is_swap_due();
        self.feedback.cue(if is_swap_due { Cue::SwapDue } else { Cue::Captured });
        if burst_steps_left > 0 && !is_swap_due && self.guidance().frame.is_some() {
            self.capture.resume_burst(burst_steps_left - 1);
            self.begin_next_step()?;
        }
        Ok(())
    }

    /// Restores the set whether or not the frame was recorded, and then returns the capture's outcome.
    fn end_capture(&mut self, outcome: Result<()>) -> Result<()> {
        let outcome = match self.further_exposure() {
            Some(exposure) => outcome.with_context(|| format!("the exposure {} failed", exposure.name)),
            None => outcome,
        };
        self.capture.ignore_earlier_presses();
        let restored = self.restore_set();
        outcome.and(restored)
    }

    /// Gives the camera its own settings back, and turns the lights on for the step that is due.
    fn restore_set(&mut self) -> Result<()> {
        if self.devices.has_displaced_settings() {
            self.devices.return_to_main_settings();
        }
        // A capture whose picture is waiting to be saved will go on.
        let kept = if self.capture.is_idle() { self.keep_unfinished_capture() } else { Ok(()) };
        self.update_guidance().and(kept)
    }
}
