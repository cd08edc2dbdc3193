//! The order of a capture's steps on the camera's thread, and the commands that collect what a capture still owes.
//!
//! 1. Everything that earlier releases of the shutter may still bring is collected, so that none is taken for this one's.
//! 2. Any settings that were asked for are made.
//! 3. The shutter is fired, once. A camera that is busy has not fired, and is asked again.
//! 4. The release's own files are reported as the capture, and all others as unrequested.

use std::time::{Duration, Instant};

use super::Worker;
use crate::camera::{
    adjust::apply_settings,
    capture::{Capture, Collected, IDLE_PAUSE, Leftovers, POLL_WAIT},
    error::{CameraError, CameraResult},
    messages::CameraEvent,
    releases::CapturePlan,
    tethered::BUSY_PAUSE,
};

/// The exposure that is allowed for when the shutter speed is unreadable.
const DEFAULT_EXPOSURE_TIME: Duration = Duration::from_secs(1);
/// A camera that is still sending pictures after this many ordinary timeouts is firing by itself.
const MAX_BURST_TIMEOUT_FACTOR: u32 = 6;

impl Worker {
    /// Takes a picture with the `wanted` settings, and reports it.
    pub(super) fn answer_capture(&mut self, wanted: &[(String, String)]) -> CameraResult<()> {
        let mut collected = Collected::default();
        let outcome = self.prepare(wanted).and_then(|()| self.capture(&mut collected));
        if let Err(error) = &outcome {
            self.helper.log().write(&format!("The capture failed: {error}"));
        }
        for file in collected.earlier {
            self.report(CameraEvent::UnrequestedFile(file));
        }
        self.report(CameraEvent::Captured(collected.own, outcome.clone().err()));
        for file in collected.further {
            self.report(CameraEvent::UnrequestedFile(file));
        }
        match outcome {
            Err(CameraError::SettingRefused { .. }) => Ok(()),
            outcome => outcome,
        }
    }

    fn prepare(&mut self, wanted: &[(String, String)]) -> CameraResult<()> {
        let was_connected = self.driver.is_some();
        match self.catch_up() {
            // Nothing has been fired yet, so a connection that died unnoticed is simply made again.
            Err(error) if was_connected && error != CameraError::Busy => {
                self.driver = None;
                self.catch_up()?;
            }
            outcome => outcome?,
        }
        if wanted.is_empty() {
            return Ok(());
        }
        let mut settings = self.settings.clone();
        let outcome = apply_settings(self.connected_driver()?, wanted, &mut settings);
        self.settings = settings;
        outcome?;
        // Making the settings took time, in which more of the last release may have come.
        self.collect_last_release()
    }

    fn catch_up(&mut self) -> CameraResult<()> {
        self.collect_last_release()?;
        if self.needs_check {
            self.read_settings()?;
        }
        Ok(())
    }

    /// Reports the files that are waiting, and then any that the last release may still bring.
    fn collect_last_release(&mut self) -> CameraResult<()> {
        let deadline = Instant::now() + MAX_BURST_TIMEOUT_FACTOR * self.helper.timeout;
        self.drain_events(Duration::ZERO)?;
        while self.releases.is_more_to_come() && !self.connected_driver()?.is_passive() {
            if Instant::now() > deadline {
                return Err(CameraError::Busy);
            }
            std::thread::sleep(IDLE_PAUSE);
            self.drain_events(POLL_WAIT)?;
        }
        Ok(())
    }

    /// Whatever arrives is put in `collected`, even if the capture then fails.
    fn capture(&mut self, collected: &mut Collected) -> CameraResult<()> {
        let plan = CapturePlan::from_settings(&self.settings);
        let leftovers = self.leftovers;
        let (released_at, timeout) = self.fire(plan.exposure_time.unwrap_or(DEFAULT_EXPOSURE_TIME))?;
        let driver = self.driver.as_deref_mut().ok_or(CameraError::NoneFound)?;
        let mut capture = Capture::new(&mut self.releases, plan, leftovers, released_at, timeout);
        let outcome = capture.wait(driver);
        *collected = capture.finish();
        self.leftovers = if outcome.is_ok() { Leftovers::Unlikely } else { Leftovers::FromFailedCapture };
        outcome
    }

    /// Returns when the shutter was released, and how long to wait for its picture.
    fn fire(&mut self, exposure_time: Duration) -> CameraResult<(Instant, Duration)> {
        let deadline = Instant::now() + self.helper.timeout;
        loop {
            let asked_at = Instant::now();
            match self.connected_driver()?.trigger(exposure_time) {
                Ok(timeout) => return Ok((asked_at, timeout)),
                // What keeps it busy may be an earlier picture. A Canon stays busy until its events are read.
                Err(CameraError::Busy) if asked_at < deadline => {
                    std::thread::sleep(BUSY_PAUSE);
                    self.collect_last_release()?;
                }
                Err(CameraError::Busy) => return Err(CameraError::Busy),
                Err(error) => {
                    self.leftovers = Leftovers::FromFailedCapture;
                    return Err(error);
                }
            }
        }
    }

    /// Collects what the last release still owes, unless the camera is gone, and says when that is done.
    pub(super) fn finish(&mut self) -> CameraResult<()> {
        let outcome = if self.driver.is_some() { self.collect_last_release() } else { Ok(()) };
        self.report(CameraEvent::Finished);
        outcome
    }

    /// Collects the RAW files with these names from the card, unless the camera is set to make none.
    pub(super) fn fetch_raws(&mut self, stems: &[String]) -> CameraResult<()> {
        let Some(driver) = &mut self.driver else { return Ok(()) };
        if CapturePlan::from_settings(&self.settings).may_make_raw() {
            let are_of_this_run = false;
            // Some cameras will not list their cards, and the files then stay there.
            driver.look_for_raws(stems, are_of_this_run).ok();
        }
        self.drain_events(Duration::ZERO)
    }
}
