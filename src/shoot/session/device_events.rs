//! What the session does with each event from the camera and from the serial box.
//!
//! A *step* of the take is one position in its shooting order. A *stray* is a file in the take's folder that no capture
//! names.

use anyhow::Result;
use understudy_devices::{
    camera::{CameraEvent, CameraFile},
    serial::BoxEvent,
};

use super::Session;
use crate::{
    project::{CapturePurpose, checksum},
    shoot::recorder::UnaskedFile,
};

impl Session {
    /// Handles everything that the box and the camera have sent.
    pub(super) fn poll_devices(&mut self) {
        while let Some(event) = self.devices.next_box_event() {
            self.feedback.mark_changed();
            match event {
                BoxEvent::Pressed(..) if self.is_finishing => {}
                BoxEvent::Pressed(button, pressed_at) => self.command_at(button.into(), pressed_at),
                BoxEvent::Dark(token) => self.capture.confirm_dark(token),
                // `Devices` has noted these itself.
                BoxEvent::Connected | BoxEvent::Disconnected(_) | BoxEvent::Announced => {}
            }
        }
        while let Some(event) = self.devices.next_camera_event() {
            self.feedback.mark_changed();
            let outcome = self.on_camera_event(event);
            self.feedback.report_failure(outcome);
        }
        if self.devices.poll_live_feed() {
            self.feedback.mark_changed();
            self.viewer.on_camera_connected();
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
                self.devices.fetch_raws(self.recorder.stems_left_without_raw());
                self.withdraw_camera_errors();
                if self.devices.has_displaced_settings() && !self.capture.expects_picture() {
                    self.devices.return_to_main_settings();
                }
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
                self.feedback.warn_in_passing(why);
            }
            CameraEvent::Applied => self.devices.on_settings_applied(&self.project),
            CameraEvent::Finished => self.devices.on_camera_finished(),
            CameraEvent::Described(_) => {}
            CameraEvent::NoLiveView => self.devices.on_no_live_view(),
            CameraEvent::Captured(files, error) => self.complete_exposure(files, error)?,
            CameraEvent::ExternalCapture(file) => self.on_picture_in_folder(file)?,
            CameraEvent::UnrequestedFile(file) => self.keep_unasked_file(&file)?,
        }
        Ok(())
    }

    /// Takes back the error of a capture that failed while the camera was away, and says that its frame is still due.
    fn withdraw_camera_errors(&mut self) {
        if self.capture.is_idle() && self.feedback.withdraw_errors() {
            let due = self.guidance().frame.map(|frame| format!(" Frame {frame} is still to be shot."));
            self.feedback.warn(format!("The camera is connected again.{}", due.unwrap_or_default()));
        }
    }

    /// A picture that another program took answers the capture under way, which may be a test shot. If none was asked
    /// for, it is the next step's, unless the take is complete or an earlier picture is still waiting to be saved, in
    /// which case it is kept as a stray. So is one that comes before a further exposure's lights are ready.
    fn on_picture_in_folder(&mut self, file: CameraFile) -> Result<()> {
        if let Some(path) = self.project.capture_file_with_checksum(&checksum(&file.bytes))? {
            self.feedback.warn(format!("{} is not taken as a frame: the project has it as {path}.", file.remote.name));
            return Ok(());
        }
        let is_before_its_lights = self.capture.awaits_further_exposure() && self.take.exposures().uses_lights();
        if self.is_finishing || is_before_its_lights {
            return self.keep_unasked_file(&file);
        }
        if !self.capture.expects_picture() {
            match self.take.frames_due() {
                Ok(frames) if self.capture.is_idle() => self.capture.assign(CapturePurpose::Frames(frames)),
                _ => return self.keep_unasked_file(&file),
            }
            self.feedback.clear_notices();
        }
        self.complete_exposure(vec![file], None)
    }

    /// A late RAW file joins its capture. Any other file that is not empty is stored as a stray. Either is then deleted
    /// from the camera, whose memory would otherwise fill up.
    fn keep_unasked_file(&mut self, file: &CameraFile) -> Result<()> {
        match self.recorder.store_unasked(&self.project, &self.take, file)? {
            UnaskedFile::JoinedCapture => self.devices.delete_from_camera(vec![file.remote.clone()]),
            UnaskedFile::Stray(stored) => {
                self.devices.delete_from_camera(vec![file.remote.clone()]);
                self.take.find_strays(&self.project)?;
                if file.is_viewable() {
                    self.feedback
                        .warn(format!("A picture came that was not asked for. It is kept as {}.", stored.path));
                }
            }
            UnaskedFile::JoinedExposure | UnaskedFile::Ignored => {}
        }
        Ok(())
    }
}
