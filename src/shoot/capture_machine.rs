//! The state machine of one capture, from the key press until the camera's files arrive.
//!
//! ```text
//! Idle -> Darkening -> Settling -> Exposing -> Idle
//!             |           ^           |
//!             +-> Held ---+           +-> Unsaved
//! ```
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
use understudy_model::Frame;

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
    /// The frames that the picture is for. A test shot has none.
    frames: Vec<Frame>,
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

    /// The frames that the capture under way, or the last one, is for. A test shot has none.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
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

    /// Starts a capture of `frames`. `dark_token` is what the box will answer with, if it was asked to go dark.
    pub fn start(&mut self, frames: Vec<Frame>, dark_token: Option<u16>, settle_time: Duration) {
        self.frames = frames;
        match dark_token {
            Some(token) => self.phase = Phase::Darkening { token, since: Instant::now() },
            None => self.start_settling(settle_time),
        }
    }

    /// Sets the frames for a picture that arrived without being asked for.
    pub fn assign_frames(&mut self, frames: Vec<Frame>) {
        self.frames = frames;
    }

    /// Takes the box's word that it is dark. An answer to an earlier request is ignored.
    pub fn confirm_dark(&mut self, answered_token: u16, settle_time: Duration) {
        if matches!(self.phase, Phase::Darkening { token, .. } if token == answered_token) {
            self.start_settling(settle_time);
        }
    }

    /// Lets a held capture go on, although the lights may be on.
    pub fn shoot_anyway(&mut self, settle_time: Duration) {
        if self.is_held() {
            self.start_settling(settle_time);
        }
    }

    fn start_settling(&mut self, settle_time: Duration) {
        self.phase = Phase::Settling { until: Instant::now() + settle_time };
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

    /// Ends any burst, and gives up the capture unless this program has already fired the shutter. It fails if a
    /// picture is waiting to be saved, which is never thrown away.
    pub fn abandon(&mut self, is_fired_elsewhere: bool) -> Result<()> {
        self.burst_steps_left = 0;
        match self.phase {
            Phase::Exposing { .. } if !is_fired_elsewhere => {}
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

    /// `steps_left` does not count the step that the caller is about to start.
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
