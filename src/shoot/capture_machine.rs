//! The state machine of one capture, from the key press until the camera's files arrive.
//!
//! ```text
//! Idle -> Darkening -> Settling -> Exposing -> Idle
//!             |           ^           |
//!             +-> Held ---+           +-> Unsaved
//! ```
//!
//! A frame with several exposures goes round once for each.
//!
//! Another press starts again from `Held`, or tries the save again from `Unsaved`. Cancelling returns to `Idle`.
//!
//! The *box* is the serial device that switches the work light and the lights of the tray. `Darkening` is skipped
//! unless one has announced itself during this session. A *burst* is several steps that are shot from one press.
//! With a watched folder, another program fires the camera (`is_fired_elsewhere`), and its picture can end a capture
//! in any phase.
//!
//! The machine touches no device and no file: its caller tells it what has happened, and does what
//! [`CaptureMachine::advance`] says is due.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use understudy_devices::camera::CameraFile;

use crate::project::CapturePurpose;

/// Two presses this close are one: a bounce, or a hand and a foot together.
const DOUBLE_PRESS_TIME: Duration = Duration::from_millis(600);
/// How long the box has to say that its lights are off, before the capture is held for the animator to decide.
const DARK_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Default)]
enum Phase {
    #[default]
    Idle,
    /// The box has been asked to put its lights out, and will answer with this token.
    Darkening { token: u16, since: Instant },
    /// The box did not answer in time. The animator may ask again, shoot anyway or cancel.
    Held,
    /// The set is given time to stop shaking.
    Settling { until: Instant },
    /// The shutter has been fired, or another program is expected to fire it, and the files are awaited.
    Exposing { since: Instant },
    /// The files came and could not be stored. They are kept here until they can be.
    Unsaved(Vec<CameraFile>),
}

/// What the passing of time asks of the machine's caller.
pub enum Due {
    Nothing,
    /// Tell the animator that the capture is held, because the box has not said that it is dark.
    ReportHeld,
    /// Fire the shutter now, unless another program does that.
    Fire,
    /// The picture has been awaited for this long. The caller may give up on it.
    KeepWaiting(Duration),
}

#[derive(Default)]
pub struct CaptureMachine {
    phase: Phase,
    purpose: CapturePurpose,
    /// Which exposure is being taken. The main one has index 0.
    exposure_index: usize,
    /// How long the set is given to settle before this exposure.
    settle_time: Duration,
    /// How many further steps of a burst are to be captured without another press.
    burst_steps_left: u32,
    /// Presses made before this moment belong to the last capture.
    ignore_presses_until: Option<Instant>,
}

impl CaptureMachine {
    pub fn is_idle(&self) -> bool {
        matches!(self.phase, Phase::Idle)
    }

    pub fn is_held(&self) -> bool {
        matches!(self.phase, Phase::Held)
    }

    /// Whether a capture is under way, and will end without the animator's help.
    pub fn is_busy(&self) -> bool {
        matches!(self.phase, Phase::Darkening { .. } | Phase::Settling { .. } | Phase::Exposing { .. })
    }

    /// Whether a picture has been asked for and has not come. The lights stay off meanwhile.
    pub fn expects_picture(&self) -> bool {
        self.is_busy() || self.is_held()
    }

    /// What the capture under way, or the last one, is for.
    pub fn purpose(&self) -> &CapturePurpose {
        &self.purpose
    }

    pub fn exposure_index(&self) -> usize {
        self.exposure_index
    }

    /// Whether only a wait stands between the capture and its shutter.
    pub fn is_settling(&self) -> bool {
        matches!(self.phase, Phase::Settling { .. })
    }

    /// Whether a further exposure is next, and the time to fire it has not come.
    pub fn awaits_further_exposure(&self) -> bool {
        self.exposure_index > 0 && self.expects_picture() && !matches!(self.phase, Phase::Exposing { .. })
    }

    /// What a capture under way is waiting for, as status text for the animator.
    pub fn activity(&self, is_fired_elsewhere: bool) -> Option<&'static str> {
        match self.phase {
            Phase::Idle | Phase::Held | Phase::Unsaved(_) => None,
            Phase::Darkening { .. } => Some("Lights going out"),
            Phase::Settling { .. } => Some("Settling"),
            Phase::Exposing { .. } if is_fired_elsewhere => Some("Fire the camera now"),
            Phase::Exposing { .. } => Some("Capturing"),
        }
    }

    /// Takes a press that asks for `step_count` steps, or with 0 for a test shot. Returns false for one that is to be
    /// ignored, because the machine is busy or another press came just before.
    pub fn accept_press(&mut self, step_count: u32, pressed_at: Instant) -> bool {
        if self.is_busy() || self.ignore_presses_until.is_some_and(|until| pressed_at < until) {
            return false;
        }
        self.ignore_presses_until = Some(pressed_at + DOUBLE_PRESS_TIME);
        self.burst_steps_left = step_count.saturating_sub(1);
        true
    }

    /// Returns to idle, and hands over the files of a picture that is waiting to be saved, if there is one.
    #[must_use]
    pub fn reset(&mut self) -> Option<Vec<CameraFile>> {
        match std::mem::take(&mut self.phase) {
            Phase::Unsaved(files) => Some(files),
            _ => None,
        }
    }

    /// Says what the next picture is for. It will be the main exposure.
    pub fn assign(&mut self, purpose: CapturePurpose) {
        self.purpose = purpose;
        self.exposure_index = 0;
    }

    /// Starts an exposure. `dark_token` is what the box will answer with, if it was asked to go dark.
    pub fn start(&mut self, exposure_index: usize, dark_token: Option<u16>, settle_time: Duration) {
        self.exposure_index = exposure_index;
        self.settle_time = settle_time;
        match dark_token {
            Some(token) => self.phase = Phase::Darkening { token, since: Instant::now() },
            None => self.start_settling(),
        }
    }

    /// Takes the box's word that it is dark. An answer to an earlier request is ignored.
    pub fn confirm_dark(&mut self, answered_token: u16) {
        if matches!(self.phase, Phase::Darkening { token, .. } if token == answered_token) {
            self.start_settling();
        }
    }

    /// Lets a held capture go on, although the lights may be on.
    pub fn shoot_anyway(&mut self) {
        if self.is_held() {
            self.start_settling();
        }
    }

    fn start_settling(&mut self) {
        self.phase = Phase::Settling { until: Instant::now() + self.settle_time };
    }

    /// Makes the transitions that depend on the clock.
    pub fn advance(&mut self) -> Due {
        match self.phase {
            Phase::Darkening { since, .. } if since.elapsed() > DARK_TIMEOUT => {
                self.phase = Phase::Held;
                Due::ReportHeld
            }
            Phase::Settling { until } if until <= Instant::now() => {
                self.phase = Phase::Exposing { since: Instant::now() };
                Due::Fire
            }
            Phase::Exposing { since } => Due::KeepWaiting(since.elapsed()),
            _ => Due::Nothing,
        }
    }

    /// Ends any burst, and gives up the capture unless this program has already fired the shutter for it, in which case
    /// all its exposures are taken. It fails if a picture is waiting to be saved, which is never thrown away.
    pub fn abandon(&mut self, is_fired_elsewhere: bool) -> Result<()> {
        self.burst_steps_left = 0;
        match self.phase {
            Phase::Exposing { .. } if !is_fired_elsewhere => {}
            Phase::Darkening { .. } | Phase::Settling { .. } if !is_fired_elsewhere && self.exposure_index > 0 => {}
            Phase::Unsaved(_) => bail!("a picture is waiting to be saved; make room on the disk and press Enter"),
            _ => self.phase = Phase::Idle,
        }
        Ok(())
    }

    /// Returns to idle because the camera has answered. The burst is suspended, so that a failure ends it; the number
    /// of steps that it had left is returned, for [`Self::resume_burst`].
    pub fn end_exposure(&mut self) -> u32 {
        self.phase = Phase::Idle;
        std::mem::take(&mut self.burst_steps_left)
    }

    /// `steps_left` does not count the step that the caller is about to start or to go on with.
    pub fn resume_burst(&mut self, steps_left: u32) {
        self.burst_steps_left = steps_left;
    }

    /// Holds on to files that could not be stored, until [`Self::reset`] hands them over for another try.
    pub fn keep_unsaved(&mut self, files: Vec<CameraFile>) {
        self.phase = Phase::Unsaved(files);
    }

    /// Ignores the presses that were made up to now and are still queued, which were meant for the capture just ended.
    pub fn ignore_earlier_presses(&mut self) {
        self.ignore_presses_until = self.ignore_presses_until.max(Some(Instant::now()));
    }
}
