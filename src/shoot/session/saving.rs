//! Makes the camera's files safe, and only then tells the camera, the serial box and the take of them.
//!
//! Each exposure is synced to disk as it comes. The database records a frame's exposures together, after the last.

use anyhow::{Result, anyhow};
use image::RgbaImage;
use understudy_devices::{
    camera::{CameraError, CameraFile},
    serial::ShootStatus,
};
use understudy_model::Frame;

use super::Session;
use crate::{
    project::{Capture, CapturePurpose},
    shoot::{
        compositor::Sources,
        orientation::orientation_warning,
        picture_checks::{NEIGHBOURS_COMPARED, bump_warning, exposure_warnings},
        preferences::Preferences,
        recorder::{RecordFailure, Recorded, ReducedPicture},
        showing::Showing,
    },
};

impl Session {
    /// Saves the files that came for an exposure, its picture first, and records the capture if that was its last. Files
    /// that the disk or the database refuses are kept for another try.
    pub(super) fn save_exposure(&mut self, files: Vec<CameraFile>, camera_error: Option<CameraError>) -> Result<()> {
        let Some((picture, raw_files)) = files.split_first() else {
            return Err(camera_error.map_or_else(|| anyhow!("the camera sent no picture"), Into::into));
        };
        match self.save_files(picture, raw_files) {
            Ok(()) => Ok(()),
            Err(RecordFailure::BadPicture(error)) => Err(error),
            Err(RecordFailure::NotSaved(error)) => {
                self.capture.keep_unsaved(files);
                Err(error.context(
                    "the picture is not saved, and is still on the camera; \
                     make room on the disk and press Enter to save it",
                ))
            }
        }
    }

    fn save_files(&mut self, picture: &CameraFile, raw_files: &[CameraFile]) -> Result<(), RecordFailure> {
        let purpose = self.capture.purpose().clone();
        let index = self.capture.exposure_index();
        self.recorder.store_exposure(&self.project, &self.take, &purpose, index, picture, raw_files)?;
        let recorded =
            if self.is_last_exposure() { Some(self.record(&purpose).map_err(RecordFailure::NotSaved)?) } else { None };
        self.tell_box_of_exposure(ShootStatus::Captured);
        if let Some(recorded) = recorded {
            let warnings = self.inspect_picture(&recorded.capture, recorded.pictures);
            self.add_to_take(recorded.capture, &purpose);
            for warning in warnings {
                self.feedback.warn(warning);
            }
        }
        Ok(())
    }

    fn record(&mut self, purpose: &CapturePurpose) -> Result<Recorded> {
        let settings = self.devices.setting_values();
        let recorded = self.recorder.record(&self.project, &self.take, purpose, &settings)?;
        self.devices.delete_from_camera(recorded.camera_files.clone());
        if recorded.has_set_take_settings {
            self.take.set_camera_settings(settings);
        }
        self.take.remove_strays(&recorded.files);
        Ok(recorded)
    }

    /// Records the exposures of a capture that will get no more, as a spare of its frame or else as a test shot.
    pub(super) fn keep_unfinished_capture(&mut self) -> Result<()> {
        if !self.recorder.has_exposures() {
            return Ok(());
        }
        let outcome = self.record(&self.capture.purpose().left_unfinished());
        self.recorder.forget_exposures_from(0);
        self.take.reload(&self.project)?;
        outcome.map(drop)
    }

    /// Hands a new picture to the viewer, and returns warnings of how it differs from the take's others. This comes
    /// before the capture is added to the take, so that it is not compared with itself.
    fn inspect_picture(&mut self, capture: &Capture, pictures: Vec<ReducedPicture>) -> Vec<String> {
        let sources = Sources { project: &self.project, take: &self.take, preferences: &self.preferences };
        let new_picture = self.viewer.add_capture(sources, capture, pictures);

        let mut neighbours = Vec::new();
        if let Some(&frame) = self.capture.purpose().frames().first() {
            let nearest = self.take.captured_neighbours(frame).take(NEIGHBOURS_COMPARED);
            neighbours.extend(nearest.map(|(frame, neighbour)| (frame, &neighbour.exposure)));
        }
        let mut warnings = exposure_warnings(&capture.exposure, &neighbours);
        // A clean plate is meant to differ from the picture before it.
        if *self.capture.purpose() != CapturePurpose::CleanPlate
            && let Some(previous) = &new_picture.previous
            && let Some(warning) = bump_warning(previous, &new_picture.shown)
        {
            warnings.push(warning);
        }
        warnings.extend(orientation_warning(capture, &self.take.records().chosen));
        self.register_live_view(&new_picture.main, self.take.orientation_for(capture));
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

    /// Gives a recorded capture to its frames, or shows it if it has none, and says so.
    fn add_to_take(&mut self, capture: Capture, purpose: &CapturePurpose) {
        if let Some((&first, sharing)) = purpose.frames().split_first() {
            self.take.add_capture(&capture, purpose.frames());
            self.feedback.confirm(self.confirmation(first, sharing));
            return;
        }
        self.viewer.show(Showing::Test(capture.id), &mut self.feedback);
        if *purpose == CapturePurpose::CleanPlate {
            self.feedback.confirm(format!("Clean plate saved as {}.", capture.picture.path));
            self.take.add_clean_plate(capture);
        } else {
            self.feedback.confirm(format!("Test shot saved as {}.", capture.picture.path));
            self.take.add_test_shot(capture);
        }
    }

    /// `sharing` are the other frames that got the picture.
    fn confirmation(&self, first: Frame, sharing: &[Frame]) -> String {
        let others = match sharing.len() {
            0 => String::new(),
            count if sharing.iter().all(|&frame| self.take.sheet().is_hold(frame)) => {
                format!(", held for {} frames", count + 1)
            }
            count => format!(", and the {count} like it"),
        };
        format!("Captured frame {first}{others}.")
    }
}
