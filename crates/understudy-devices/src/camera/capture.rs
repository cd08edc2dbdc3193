//! Collects the files that follow one release of the shutter, and separates its own from any others.
//!
//! A *shot* is a viewable picture, a RAW file, or both. A release's *own* shot is the first that it made. Others that
//! come meanwhile are the late files of earlier releases, leftovers from the camera's buffer, or the rest of a burst.
//! Collecting ends as soon as the own shot has the files that are expected, since the animator waits through it.

use std::time::{Duration, Instant};

use super::{
    driver::{Driver, PollOutcome},
    error::{CameraError, CameraResult},
    records::CameraFile,
    releases::{CapturePlan, Release, Releases},
    shots::{Kinds, Shot, first_after_leftovers, sort_into},
};

/// How long each poll of the camera waits for an event.
pub const POLL_WAIT: Duration = Duration::from_millis(20);
/// The pause after a poll that found nothing, so that a driver which returns at once does not keep the processor busy.
pub const IDLE_PAUSE: Duration = Duration::from_millis(2);
/// Once one file of a shot is here, how long to wait for the other. A RAW file that takes longer joins its frame later.
const WAIT_FOR_EXPECTED_FILE: Duration = Duration::from_secs(3);
/// The same for a picture that the format does not promise, once the camera has said that the capture is complete.
const WAIT_AFTER_COMPLETION: Duration = Duration::from_millis(500);
/// How long events that are already queued are still taken, so that a camera which never stops sending delays nothing.
const MAX_TIME_FOR_QUEUED_EVENTS: Duration = Duration::from_millis(100);
/// No camera delivers a picture sooner than this after its exposure, so one that comes earlier may be a leftover.
const MIN_PROCESSING_TIME: Duration = Duration::from_millis(500);
/// How much longer than that a slow camera may take, during which a picture that came too early is not trusted.
const WAIT_AFTER_POSSIBLE_LEFTOVER: Duration = Duration::from_secs(2);

/// Why a picture from before the release may be waiting in the camera.
#[derive(Clone, Copy, PartialEq)]
pub enum Leftovers {
    Unlikely,
    /// The camera has not been fired since it was opened.
    FromBeforeOpening,
    /// The last capture failed, but may have opened the shutter. The camera may yet report that one complete.
    FromFailedCapture,
}

/// The files that came during a capture.
#[derive(Default)]
pub struct Collected {
    /// The files of earlier releases.
    pub earlier: Vec<CameraFile>,
    /// The picture first.
    pub own: Vec<CameraFile>,
    /// The further files of this release.
    pub further: Vec<CameraFile>,
}

pub struct Capture<'a> {
    releases: &'a mut Releases,
    plan: CapturePlan,
    expected: Kinds,
    leftovers: Leftovers,
    released_at: Instant,
    timeout: Duration,
    last_file_at: Instant,
    /// The camera has said that the capture is complete, and has begun no further shot since.
    is_complete: bool,
    has_been_complete: bool,
    earlier: Vec<CameraFile>,
    shots: Vec<Shot>,
}

impl<'a> Capture<'a> {
    /// Begins with a release that was asked for at `released_at`, and whose first file may take `timeout` from now.
    pub fn new(
        releases: &'a mut Releases,
        plan: CapturePlan,
        leftovers: Leftovers,
        released_at: Instant,
        timeout: Duration,
    ) -> Self {
        Self {
            expected: releases.expected_kinds(&plan),
            releases,
            plan,
            leftovers,
            released_at,
            timeout,
            last_file_at: Instant::now(),
            is_complete: false,
            has_been_complete: false,
            earlier: Vec::new(),
            shots: Vec::new(),
        }
    }

    /// Waits for the own shot. It is an error if none comes in time.
    pub fn wait(&mut self, driver: &mut dyn Driver) -> CameraResult<()> {
        let deadline = Instant::now() + self.timeout;
        let mut is_queue_empty = false;
        loop {
            let end = self.end_of_wait().map_or(deadline, |end| end.min(deadline));
            let now = Instant::now();
            if now >= end + if is_queue_empty { Duration::ZERO } else { MAX_TIME_FOR_QUEUED_EVENTS } {
                return self.own_index().map(drop).ok_or(CameraError::NoPicture(self.timeout.as_secs()));
            }
            let outcome = match driver.poll(if now < end { POLL_WAIT } else { Duration::ZERO }) {
                Ok(outcome) => outcome,
                // The picture has arrived, so the capture counts. A lost connection shows in the next call.
                Err(_) if self.own_index().is_some_and(|own| self.shots[own].kinds().picture) => return Ok(()),
                Err(error) => return Err(error),
            };
            is_queue_empty = matches!(outcome, PollOutcome::Nothing);
            match outcome {
                PollOutcome::File(file) | PollOutcome::Picture(file) => self.add(file),
                PollOutcome::CaptureComplete => {
                    self.is_complete = true;
                    self.has_been_complete = true;
                }
                PollOutcome::Nothing if now < end => std::thread::sleep(IDLE_PAUSE),
                _ => {}
            }
        }
    }

    fn add(&mut self, file: CameraFile) {
        self.last_file_at = Instant::now();
        if self.shots.is_empty() && self.releases.is_owed(&file, &self.plan) {
            self.releases.note_file(&file);
            self.earlier.push(file);
            return;
        }
        let shot_count = self.shots.len();
        sort_into(&mut self.shots, file);
        self.is_complete &= self.shots.len() == shot_count;
    }

    /// When to stop waiting for more. It is `None` while the capture has nothing to show.
    fn end_of_wait(&self) -> Option<Instant> {
        let kinds = self.shots[self.own_index()?].kinds();
        let wait = if kinds.includes(self.expected) {
            Duration::ZERO
        } else if kinds.picture {
            WAIT_FOR_EXPECTED_FILE
        } else if self.expected.raw {
            return None;
        } else if self.has_been_complete {
            WAIT_AFTER_COMPLETION
        } else {
            WAIT_FOR_EXPECTED_FILE
        };
        let may_be_leftover = match self.leftovers {
            Leftovers::Unlikely => false,
            Leftovers::FromBeforeOpening => !self.has_been_complete,
            Leftovers::FromFailedCapture => true,
        };
        let earliest_own = self.released_at + self.plan.exposure_time.unwrap_or_default() + MIN_PROCESSING_TIME;
        let end = self.last_file_at + wait;
        let awaits_own_shot = may_be_leftover && self.shots.len() == 1 && self.last_file_at < earliest_own;
        Some(if awaits_own_shot {
            end.max(earliest_own + WAIT_AFTER_POSSIBLE_LEFTOVER)
        } else if may_be_leftover {
            end.max(earliest_own)
        } else {
            end
        })
    }

    /// The position of the own shot, so far as the files that have come can tell.
    fn own_index(&self) -> Option<usize> {
        let is_new = |&index: &usize| !self.releases.is_late(&self.shots[index], &self.plan);
        let mut candidates: Vec<usize> = (0..self.shots.len()).filter(is_new).collect();
        let has_picture = |&index: &usize| self.shots[index].kinds().picture;
        if self.expected.picture && candidates.iter().any(has_picture) {
            candidates.retain(has_picture);
        }
        if self.leftovers == Leftovers::Unlikely {
            return candidates.first().copied();
        }
        let shots: Vec<&Shot> = candidates.iter().map(|&index| &self.shots[index]).collect();
        candidates.get(first_after_leftovers(&shots, self.released_at.elapsed())).copied()
    }

    /// Sorts all that has come, and remembers the release. After a failure, there may still be files.
    pub fn finish(self) -> Collected {
        let own_index = self.own_index();
        let mut collected = Collected { earlier: self.earlier, ..Collected::default() };
        for (index, shot) in self.shots.into_iter().enumerate() {
            if Some(index) == own_index {
                collected.own = shot.files;
            } else if own_index.is_none_or(|own| index < own) || self.releases.is_late(&shot, &self.plan) {
                for file in shot.files {
                    self.releases.note_file(&file);
                    collected.earlier.push(file);
                }
            } else {
                collected.further.extend(shot.files);
            }
        }
        if let Some(first) = collected.own.first() {
            self.releases.add(Release {
                plan: self.plan,
                path: first.remote.clone(),
                expected: self.expected,
                received: collected.own.iter().map(Kinds::of).fold(Kinds::default(), Kinds::with),
                is_burst: !collected.further.is_empty(),
                is_complete: self.is_complete,
                last_file_at: self.last_file_at,
                timeout: self.timeout,
            });
        }
        collected
    }
}
