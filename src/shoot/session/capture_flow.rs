//! The session's handling of the devices' events, and the order of a capture's steps from the key to a safe frame.
//!
//! 1. The serial box is asked to put its lights out, and the set is given time to settle.
//! 2. The shutter fires, and the camera's files arrive as an event.
//! 3. The files are synced to disk, the picture is decoded, and the database records them.
//! 4. Only then are the camera's copies deleted, the box told, and the step advanced.
//! 5. The lights come on for the next step, and a cue sounds.
//!
//! A failure before 4 leaves the same frame due. The order matters: the camera keeps its copy until one is recorded.
//!
//! A *step* of the take is one position in its shooting order, and a *burst* is several steps shot for one press. A
//! *swap* is a change of pieces between steps. A *stray* is a file in the take's folder that no capture names.

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail, ensure};
use image::RgbaImage;
use understudy_devices::{
    camera::{CameraError, CameraEvent, CameraFile},
    serial::{BoxEvent, ShootStatus},
};
use understudy_model::Frame;

use super::Session;
use crate::{
    project::Capture,
    shoot::{
        capture_machine::Due,
        compositor::Sources,
        picture_checks::{NEIGHBOURS_COMPARED, bump_warning, exposure_warnings},
        preferences::Preferences,
        recorder::{RecordFailure, UnaskedFile},
        showing::Showing,
        sounds::Cue,
    },
};

/// The pause between ticks while [`Session::capture`] waits. It is short, since it is added to every unattended frame.
const CAPTURE_POLL_INTERVAL: Duration = Duration::from_millis(1);
/// The pause between ticks while [`Session::finish`] waits for the last picture.
const FINISH_POLL_INTERVAL: Duration = Duration::from_millis(6);

/// What a picture is taken for.
#[derive(Clone, Copy)]
enum Purpose {
    NextStep,
    /// A picture that belongs to no frame.
    TestShot,
}

/// Calls that wait for the camera.
impl Session {
    /// Shoots the next step and waits for it. Returns the frames that it recorded.
    pub fn capture(&mut self) -> Result<Vec<Frame>> {
        self.begin_capture(Purpose::NextStep)?;
        let frames = self.capture.frames().to_vec();
        let latest_before = self.take.latest_capture().map(|capture| capture.id);
        self.tick_while_busy(CAPTURE_POLL_INTERVAL);
        // IDs only grow, and `None` is less than any ID.
        let is_recorded = self.take.latest_capture().map(|capture| capture.id) > latest_before;
        ensure!(is_recorded, "{}", self.feedback.latest_error().unwrap_or("no picture came"));
        Ok(frames)
    }

    /// Ends the shoot, once a picture that is on its way has landed and any mirror has had a moment to catch up.
    pub fn finish(&mut self) {
        // A failure here loses nothing: either a picture could not be saved, which has been reported and leaves it on
        // the camera, or the slots could not be lit.
        self.abandon_capture().ok();
        self.tick_while_busy(FINISH_POLL_INTERVAL);
        self.mirroring.finish(&mut self.feedback);
    }

    fn tick_while_busy(&mut self, interval: Duration) {
        while self.is_busy() {
            std::thread::sleep(interval);
            self.tick();
        }
    }
}

/// Events.
impl Session {
    /// Handles everything that the box and the camera have sent.
    pub(super) fn poll_devices(&mut self) {
        while let Some(event) = self.devices.next_box_event() {
            self.feedback.mark_changed();
            match event {
                BoxEvent::Pressed(button, pressed_at) => self.command_at(button.into(), pressed_at),
                BoxEvent::Dark(token) => self.capture.confirm_dark(token, self.preferences.settle_time()),
                // `Devices` has noted these itself.
                BoxEvent::Connected | BoxEvent::Disconnected(_) | BoxEvent::Announced => {}
            }
        }
        while let Some(event) = self.devices.next_camera_event() {
            self.feedback.mark_changed();
            let outcome = self.on_camera_event(event);
            self.feedback.report_failure(outcome);
        }
        if let Some(jpeg) = self.devices.take_live_jpeg() {
            self.viewer.receive_live_jpeg(jpeg);
        }
    }

    fn on_camera_event(&mut self, event: CameraEvent) -> Result<()> {
        match event {
            CameraEvent::Connected { name, settings } => {
                self.devices.on_camera_connected(name, settings);
                self.viewer.on_camera_connected();
            }
            CameraEvent::Disconnected(error) => self.devices.on_camera_disconnected(error),
            CameraEvent::SettingsChanged(settings) => {
                // A change that the user asked for becomes the take's own setting, so that it raises no warning.
                for (name, value) in self.devices.on_settings(settings) {
                    self.take.change_camera_setting(&self.project, &name, value)?;
                }
            }
            CameraEvent::Refused(why) => {
                self.devices.on_request_refused();
                self.feedback.warn(why);
            }
            CameraEvent::NoLiveView => self.devices.on_no_live_view(),
            CameraEvent::Captured(files, error) => self.complete_capture(files, error)?,
            CameraEvent::ExternalCapture(file) => self.on_picture_in_folder(file)?,
            CameraEvent::UnrequestedFile(file) => self.keep_unasked_file(&file)?,
        }
        Ok(())
    }

    /// A picture that another program took answers the capture under way, which may be a test shot. If none was asked
    /// for, it is the next step's, unless the take is complete or an earlier picture is still waiting to be saved, in
    /// which case it is kept as a stray.
    fn on_picture_in_folder(&mut self, file: CameraFile) -> Result<()> {
        if !self.capture.expects_picture() {
            match self.take.frames_due() {
                Ok(frames) if self.capture.is_idle() => self.capture.assign_frames(frames),
                _ => return self.keep_unasked_file(&file),
            }
            self.feedback.clear_notices();
        }
        self.complete_capture(vec![file], None)
    }

    /// A late RAW file joins its capture. Any other file that is not empty is stored as a stray, and also left on the
    /// camera.
    fn keep_unasked_file(&mut self, file: &CameraFile) -> Result<()> {
        match self.recorder.store_unasked(&self.project, &self.take, file)? {
            UnaskedFile::JoinedCapture => self.devices.delete_from_camera(vec![file.remote.clone()]),
            UnaskedFile::Stray(stored) => {
                self.take.find_strays(&self.project)?;
                if file.is_viewable() {
                    self.feedback
                        .warn(format!("A picture came that was not asked for. It is kept as {}.", stored.path));
                }
            }
            UnaskedFile::Empty => {}
        }
        Ok(())
    }
}

/// From the key to the shutter.
impl Session {
    /// Starts capturing up to `step_count` steps, or with 0 a test shot.
    pub(super) fn press_shutter(&mut self, step_count: u32, pressed_at: Instant) -> Result<()> {
        if !self.capture.accept_press(step_count, pressed_at) {
            return Ok(());
        }
        self.begin_capture(if step_count == 0 { Purpose::TestShot } else { Purpose::NextStep })
    }

    /// Starts a capture. If a picture is waiting to be saved, that one is tried again instead.
    fn begin_capture(&mut self, purpose: Purpose) -> Result<()> {
        self.feedback.clear_notices();
        if let Some(unsaved_files) = self.capture.reset() {
            return self.complete_capture(unsaved_files, None);
        }
        let frames = match purpose {
            Purpose::NextStep => self.take.frames_due()?,
            Purpose::TestShot => Vec::new(),
        };
        self.show_live();
        let dark_token = self.devices.request_dark();
        self.capture.start(frames, dark_token, self.preferences.settle_time());
        self.advance_capture()
    }

    /// Does whatever the passing of time has made due in the capture under way.
    pub(super) fn advance_capture(&mut self) -> Result<()> {
        match self.capture.advance() {
            Due::Nothing => {}
            Due::ReportHeld => bail!(
                "the box has not said that its lights are off, so the capture is held. \
                 Enter asks again, A shoots anyway, Esc cancels"
            ),
            Due::Fire => {
                self.feedback.mark_changed();
                self.tell_box_of_frame(ShootStatus::Shooting);
                self.viewer.on_shutter();
                self.devices.fire();
            }
            Due::KeepWaiting(waited) => {
                if let Some(why) = self.devices.reason_to_stop_waiting(waited) {
                    self.abandon_capture()?;
                    bail!(why);
                }
            }
        }
        Ok(())
    }

    /// Ends any burst. Unless this program has already fired the shutter, it also gives up the capture and puts the
    /// lights back on. It fails if a picture is waiting to be saved.
    pub(super) fn abandon_capture(&mut self) -> Result<()> {
        self.capture.abandon(self.devices.is_fired_elsewhere())?;
        self.light_slots()
    }

    /// Sends the box news of the frame that is being captured. It is told nothing of a test shot.
    fn tell_box_of_frame(&self, news_of_frame: fn(u32) -> ShootStatus) {
        if let Some(&Frame(number)) = self.capture.frames().first() {
            self.devices.tell_box(news_of_frame(number));
        }
    }
}

/// From the camera's files to the next step.
impl Session {
    /// Ends a capture with the files that came for it and the camera's error, if any. A burst goes on only if the frame
    /// was recorded and no swap is due.
    fn complete_capture(&mut self, mut files: Vec<CameraFile>, camera_error: Option<CameraError>) -> Result<()> {
        let burst_steps_left = self.capture.end_exposure();
        let outcome = match files.iter().rposition(CameraFile::is_viewable) {
            Some(picture_index) => {
                files.swap(0, picture_index);
                self.record(files)
            }
            None => self.fail_without_picture(&files, camera_error),
        };
        self.capture.ignore_earlier_presses();
        // The lights come back on whether or not the frame was recorded.
        self.update_guidance()?;
        outcome?;

        let is_swap_due = self.guidance().is_swap_due();
        self.feedback.cue(if is_swap_due { Cue::SwapDue } else { Cue::Captured });
        if burst_steps_left > 0 && !is_swap_due && self.guidance().frame.is_some() {
            self.capture.resume_burst(burst_steps_left - 1);
            self.begin_capture(Purpose::NextStep)?;
        }
        Ok(())
    }

    /// Keeps whatever files did come, and then fails with the reason why there is no picture.
    fn fail_without_picture(&mut self, files: &[CameraFile], camera_error: Option<CameraError>) -> Result<()> {
        for file in files {
            self.keep_unasked_file(file)?;
        }
        Err(match camera_error {
            Some(error) => error.into(),
            None => anyhow!("the camera sent only a RAW file; set it to JPEG or RAW+JPEG"),
        })
    }

    /// Makes a capture safe, and only then tells the camera, the box and the take. The picture is the first of `files`.
    fn record(&mut self, files: Vec<CameraFile>) -> Result<()> {
        let picture = &files[0];
        let others = &files[1..];
        let settings = self.devices.setting_values();
        let frames = self.capture.frames();
        let recorded = match self.recorder.record(&self.project, &self.take, frames, &settings, picture, others) {
            Ok(recorded) => recorded,
            Err(RecordFailure::BadPicture(error)) => return Err(error),
            Err(RecordFailure::NotSaved(error)) => {
                self.capture.keep_unsaved(files);
                return Err(error.context(
                    "the picture is not saved, and is still on the camera; \
                     make room on the disk and press Enter to save it",
                ));
            }
        };

        self.devices.delete_from_camera(recorded.camera_files.clone());
        self.tell_box_of_frame(ShootStatus::Captured);
        if recorded.has_set_take_settings {
            self.take.set_camera_settings(settings);
        }
        self.take.remove_strays(&recorded.files);
        let warnings = self.inspect_picture(&recorded.capture, recorded.reduced);
        self.add_to_take(recorded.capture);
        for warning in warnings {
            self.feedback.warn(warning);
        }
        for file in others.iter().filter(|file| !recorded.camera_files.contains(&file.remote)) {
            self.keep_unasked_file(file)?;
        }
        Ok(())
    }

    /// Hands a new picture to the viewer, and returns warnings of how it differs from the take's others. This comes
    /// before the capture is added to the take, so that it is not compared with itself.
    fn inspect_picture(&mut self, capture: &Capture, reduced: RgbaImage) -> Vec<String> {
        let sources = Sources { project: &self.project, take: &self.take, preferences: &self.preferences };
        let new_picture = self.viewer.add_capture(sources, capture, reduced);

        let mut neighbours = Vec::new();
        if let Some(&frame) = self.capture.frames().first() {
            let nearest = self.take.captured_neighbours(frame).take(NEIGHBOURS_COMPARED);
            neighbours.extend(nearest.map(|(frame, neighbour)| (frame, &neighbour.exposure)));
        }
        let mut warnings = exposure_warnings(&capture.exposure, &neighbours);
        if let Some(previous) = &new_picture.previous
            && let Some(warning) = bump_warning(previous, &new_picture.proxy)
        {
            warnings.push(warning);
        }
        self.register_live_view(&new_picture.proxy, capture.exposure.orientation);
        warnings
    }

    /// Measures and stores where live view, which some cameras crop, lies in the stills. The frame is safe already, so
    /// a failure is only reported.
    fn register_live_view(&mut self, still: &RgbaImage, orientation: Option<u8>) {
        if let Some(live_placement) = self.viewer.register_live_view(still, orientation, self.preferences.flip)
            && live_placement != self.preferences.live_placement
        {
            let outcome = self.set_preferences(Preferences { live_placement, ..self.preferences.clone() });
            self.feedback.report_failure(outcome);
        }
    }

    /// Gives a recorded capture to its frames, or shows it if it is a test shot, and says so.
    fn add_to_take(&mut self, capture: Capture) {
        let frames = self.capture.frames();
        let Some((first, sharing)) = frames.split_first() else {
            self.feedback.confirm(format!("Test shot saved as {}.", capture.picture.path));
            self.viewer.show(Showing::Test(capture.id), &mut self.feedback);
            self.take.add_test_shot(capture);
            return;
        };
        self.take.add_capture(&capture, frames);
        let others = match sharing.len() {
            0 => String::new(),
            count if sharing.iter().all(|&frame| self.take.sheet().is_hold(frame)) => {
                format!(", held for {} frames", count + 1)
            }
            count => format!(", and the {count} like it"),
        };
        self.feedback.confirm(format!("Captured frame {first}{others}."));
    }
}
