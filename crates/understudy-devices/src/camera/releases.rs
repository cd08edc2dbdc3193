//! What the latest releases of a camera's shutter have brought, and so what is still to come.
//!
//! A camera does not say which release a file belongs to. So the shutter is not fired again while the last release may
//! still bring something: an owed RAW file, or further pictures of a burst. Makers differ in whether they say that a
//! capture is complete, and the format setting does not always tell what they send. Both are learnt from the last release.
//!
//! A *shot* is a picture with its RAW file, and a *stem* is a file's name without its extension.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use super::{
    driver::PollOutcome,
    records::{CameraFile, CameraSetting, RemotePath},
    shots::{Kinds, Shot},
    values::parse_amount,
};

/// How many releases back a late file is still known as theirs.
const MAX_RECENT_RELEASES: usize = 16;
/// The longest pause between the pictures of a burst or a bracket, beyond their exposures.
const BURST_PAUSE: Duration = Duration::from_millis(1500);
/// The next picture of a bracket may be exposed for this many times as long.
const BRACKET_FACTOR: u32 = 4;
/// A shutter speed that reads as this long, or longer, is treated as unreadable.
const MAX_EXPOSURE_SECONDS: f32 = 1000.0;

/// What the camera's settings say about the next capture.
#[derive(Clone)]
pub struct CapturePlan {
    /// `None` if the shutter speed is unreadable, as `bulb` is.
    pub exposure_time: Option<Duration>,
    format: String,
}

impl CapturePlan {
    pub fn from_settings(settings: &[CameraSetting]) -> Self {
        let value_of =
            |name: &str| settings.iter().find(|setting| setting.name == name).map_or("", |setting| &setting.value);
        let seconds = parse_amount(value_of("shutter")).filter(|&seconds| seconds < MAX_EXPOSURE_SECONDS);
        Self { exposure_time: seconds.map(Duration::from_secs_f32), format: value_of("format").to_lowercase() }
    }

    /// The files that a format such as "RAW + JPEG", "NEF (Raw)" or "Fine" names. Any unknown one counts as a picture.
    pub fn promised_kinds(&self) -> Kinds {
        let raw = self.format.contains("raw") || self.format.contains("nef");
        Kinds { raw, picture: !raw || self.format.contains('+') }
    }

    /// Whether the format names a RAW file, or is not known.
    pub fn may_make_raw(&self) -> bool {
        self.format.is_empty() || self.promised_kinds().raw
    }
}

/// A release that brought a shot.
pub struct Release {
    pub plan: CapturePlan,
    /// The first file of its own shot.
    pub path: RemotePath,
    pub expected: Kinds,
    pub received: Kinds,
    pub is_burst: bool,
    /// The camera has said that the capture is complete, and has sent no further shot since.
    pub is_complete: bool,
    pub last_file_at: Instant,
    /// How long after the last file an expected one is given up.
    pub timeout: Duration,
}

impl Release {
    /// Whether files with this path and these kinds are what its own shot lacks.
    fn is_completed_by(&self, path: &RemotePath, kinds: Kinds) -> bool {
        self.path.stem() == path.stem() && !self.received.overlaps(kinds)
    }

    fn is_owed_a_file(&self) -> bool {
        !self.received.includes(self.expected)
    }
}

#[derive(Default)]
pub struct Releases {
    /// Newest first.
    recent: VecDeque<Release>,
    /// The release before the last brought one shot, and the camera never said that it was complete.
    ends_silently: bool,
}

impl Releases {
    pub fn add(&mut self, release: Release) {
        self.ends_silently = self.recent.front().is_some_and(|last| !last.is_complete && !last.is_burst);
        self.recent.push_front(release);
        self.recent.truncate(MAX_RECENT_RELEASES);
    }

    /// The files to expect: what the last release brought, unless the format has been changed since.
    pub fn expected_kinds(&self, plan: &CapturePlan) -> Kinds {
        let last = self.recent.front().filter(|last| last.plan.format == plan.format);
        last.map_or(plan.promised_kinds(), |last| last.received)
    }

    /// Whether a shot that came during a capture is only the late half of an earlier one.
    pub fn is_late(&self, shot: &Shot, plan: &CapturePlan) -> bool {
        // Names can repeat, and after a change of format, a missing kind of file was never due.
        let mut in_same_format = self.recent.iter().filter(|release| release.plan.format == plan.format);
        in_same_format.any(|release| release.is_completed_by(shot.path(), shot.kinds()))
    }

    /// Whether a file that is only numbered, and is the first to come, is the one that the last release lacks.
    pub fn is_owed(&self, file: &CameraFile, plan: &CapturePlan) -> bool {
        self.recent.front().is_some_and(|last| {
            let are_numbered = last.path.is_numbered() && file.remote.is_numbered();
            let may_be_owed = last.is_owed_a_file() || !last.is_complete;
            are_numbered && may_be_owed && last.plan.format == plan.format && !last.received.overlaps(Kinds::of(file))
        })
    }

    /// Notes an event that came outside a capture.
    pub fn note(&mut self, outcome: &PollOutcome) {
        match outcome {
            PollOutcome::File(file) => self.note_file(file),
            PollOutcome::CaptureComplete => {
                if let Some(last) = self.recent.front_mut() {
                    last.is_complete = true;
                }
            }
            _ => {}
        }
    }

    /// Notes a file that is not the own shot of a capture under way.
    pub fn note_file(&mut self, file: &CameraFile) {
        let kinds = Kinds::of(file);
        if let Some(owner) = self.recent.iter_mut().find(|release| release.is_completed_by(&file.remote, kinds)) {
            owner.received = owner.received.with(kinds);
        } else if let Some(last) = self.recent.front_mut() {
            if last.received.overlaps(kinds) {
                last.is_burst = true;
                last.is_complete = false;
            } else if file.remote.is_numbered() {
                last.received = last.received.with(kinds);
            }
            last.last_file_at = Instant::now();
        }
    }

    /// Whether the last release may yet bring a file.
    pub fn is_more_to_come(&self) -> bool {
        let Some(last) = self.recent.front() else { return false };
        let quiet_time = last.last_file_at.elapsed();
        let has_ended = last.is_complete || (self.ends_silently && !last.is_burst);
        let longest_pause = BURST_PAUSE + BRACKET_FACTOR * last.plan.exposure_time.unwrap_or_default();
        (last.is_owed_a_file() && quiet_time < last.timeout) || (!has_ended && quiet_time < longest_pause)
    }

    /// The picture whose RAW file is owed, if there is one.
    pub fn picture_owed_a_raw(&self) -> Option<&RemotePath> {
        self.recent.front().filter(|last| last.is_owed_a_file() && last.received.picture).map(|last| &last.path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plan(name: &str, value: &str) -> CapturePlan {
        CapturePlan::from_settings(&[CameraSetting { name: name.into(), value: value.into(), choices: Vec::new() }])
    }

    #[test]
    fn shutter_speeds_are_read_in_every_spelling() {
        let milliseconds = |text| plan("shutter", text).exposure_time.map(|time| time.as_millis());
        assert_eq!(["1/4", "0.5", "2.0000s", "30\""].map(milliseconds), [250, 500, 2000, 30_000].map(Some));
        assert_eq!(["bulb", "1/0", "429496.7295s"].map(milliseconds), [None; 3]);
    }

    #[test]
    fn each_makers_formats_say_which_files_come() {
        let kinds = |format| plan("format", format).promised_kinds();
        for format in ["RAW + Large Fine JPEG", "NEF+Fine", "RAW+JPEG (Std)", "Large Fine JPEG+RAW"] {
            assert_eq!(kinds(format), Kinds { picture: true, raw: true }, "{format}");
        }
        for format in ["cRAW", "NEF (Raw)", "RAW"] {
            assert_eq!(kinds(format), Kinds { picture: false, raw: true }, "{format}");
        }
        for format in ["JPEG Fine", "Extra Fine", ""] {
            assert_eq!(kinds(format), Kinds { picture: true, raw: false }, "{format}");
        }
    }
}
