//! What the session tells the animator: written notices, sounds, and that the display needs redrawing.
//!
//! A notice reports one event, such as a captured frame or a failure. A cue is a short sound for an animator who is
//! not looking at the screen. An error is withdrawn from the screen once it has been put right.

use understudy_model::Advisor;

use super::sounds::{Cue, Speaker};
use crate::advice::describe;

/// Older notices are dropped, so that an error that repeats cannot fill the screen.
const MAX_NOTICES: usize = 8;

/// How serious a notice is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoticeLevel {
    /// What was asked for has been done.
    Done,
    Warning,
    Error,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub level: NoticeLevel,
    pub text: String,
}

/// A notice, and whether it still stands. One that is withdrawn can still be printed, if it has not been yet.
struct Entry {
    notice: Notice,
    /// It is about one command or one picture, and means nothing once the animator has gone on to another.
    is_passing: bool,
    is_withdrawn: bool,
}

pub struct Feedback {
    /// The notices since they were last cleared, oldest first.
    entries: Vec<Entry>,
    /// How many notices have been added since [`Self::take_unread`] was last called.
    unread_count: usize,
    /// Whether anything on show has changed since [`Self::take_changed`] was last called.
    has_changed: bool,
    speaker: Speaker,
    are_cues_muted: bool,
    advisor: Advisor,
}

impl Feedback {
    pub fn new(speaker: Speaker, are_cues_muted: bool, advisor: Advisor) -> Self {
        Self { entries: Vec::new(), unread_count: 0, has_changed: true, speaker, are_cues_muted, advisor }
    }

    /// Reports that something has been done.
    pub fn confirm(&mut self, text: String) {
        self.add_notice(NoticeLevel::Done, text);
    }

    pub fn warn(&mut self, text: String) {
        self.add_notice(NoticeLevel::Warning, text);
    }

    /// A warning that stands until the next command.
    pub fn warn_in_passing(&mut self, text: String) {
        self.warn(text);
        self.make_latest_passing();
    }

    /// As [`Self::report_failure`], for an error that stands until the next command.
    pub fn report_passing_failure(&mut self, outcome: anyhow::Result<()>) {
        if outcome.is_err() {
            self.report_failure(outcome);
            self.make_latest_passing();
        }
    }

    fn make_latest_passing(&mut self) {
        if let Some(entry) = self.entries.last_mut() {
            entry.is_passing = true;
        }
    }

    /// Turns a failure into the error cue and a notice. A success is passed over.
    pub fn report_failure(&mut self, outcome: anyhow::Result<()>) {
        if let Err(error) = outcome {
            let text = describe(error, self.advisor);
            self.cue(Cue::Error);
            self.add_notice(NoticeLevel::Error, text);
        }
    }

    fn add_notice(&mut self, level: NoticeLevel, text: String) {
        let notice = Notice { level, text };
        self.withdraw(|earlier| earlier.notice == notice);
        self.entries.push(Entry { notice, is_passing: false, is_withdrawn: false });
        let excess = self.entries.len().saturating_sub(MAX_NOTICES);
        self.entries.drain(..excess);
        self.unread_count += 1;
        self.has_changed = true;
    }

    /// The notices that stand, oldest first.
    pub fn notices(&self) -> Vec<Notice> {
        self.entries.iter().filter(|entry| !entry.is_withdrawn).map(|entry| entry.notice.clone()).collect()
    }

    pub fn withdraw_passing(&mut self) {
        self.withdraw(|entry| entry.is_passing);
    }

    /// Returns whether any error stood.
    pub fn withdraw_errors(&mut self) -> bool {
        self.withdraw(|entry| entry.notice.level == NoticeLevel::Error)
    }

    fn withdraw(&mut self, is_past: impl Fn(&Entry) -> bool) -> bool {
        let mut has_withdrawn = false;
        for entry in self.entries.iter_mut().filter(|entry| !entry.is_withdrawn && is_past(entry)) {
            entry.is_withdrawn = true;
            has_withdrawn = true;
        }
        self.has_changed |= has_withdrawn;
        has_withdrawn
    }

    /// The notices that have been added since this was last called, as far as they are still kept.
    pub fn take_unread(&mut self) -> Vec<Notice> {
        let unread_count = std::mem::take(&mut self.unread_count);
        let first_unread = self.entries.len().saturating_sub(unread_count);
        self.entries[first_unread..].iter().map(|entry| entry.notice.clone()).collect()
    }

    /// The text of the latest error among the notices, even if it is withdrawn.
    pub fn latest_error(&self) -> Option<&str> {
        let notice =
            self.entries.iter().map(|entry| &entry.notice).rfind(|notice| notice.level == NoticeLevel::Error)?;
        Some(&notice.text)
    }

    pub fn clear_notices(&mut self) {
        self.entries.clear();
    }

    /// Drops the notices of success, and keeps the warnings and errors.
    pub fn clear_confirmations(&mut self) {
        self.entries.retain(|entry| entry.notice.level != NoticeLevel::Done);
    }

    pub fn cue(&mut self, cue: Cue) {
        if !self.are_cues_muted {
            self.speaker.cue(cue);
        }
    }

    pub fn mute_cues(&mut self, is_muted: bool) {
        self.are_cues_muted = is_muted;
    }

    /// The speaker, for the shot's own sound during playback.
    pub fn speaker(&mut self) -> &mut Speaker {
        &mut self.speaker
    }

    /// Notes that whoever displays the session should look at it again.
    pub fn mark_changed(&mut self) {
        self.has_changed = true;
    }

    /// Whether anything on show has changed since this was last called.
    pub fn take_changed(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }
}
