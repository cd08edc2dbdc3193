//! Everything that an animator can ask for, and the keys that ask it.

use std::time::{Duration, Instant};

use understudy_devices::serial::Button;
use understudy_model::{Frame, PieceId, View};

use super::{Onion, Preferences};
use crate::project::{CaptureId, PieceCopy, ShotId};

/// Scanners that end with both CR and LF give a second Enter within this time.
const SCAN_ECHO: Duration = Duration::from_millis(300);

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Up to this many steps, stopping where a swap is due.
    Shoot(u32),
    /// Go on with a capture that is held because a box has not said that it is dark.
    ShootAnyway,
    TestShot,
    /// Make the frame on show the next to be shot, keeping its picture.
    Retake,
    Cancel,
    /// The frame on show, or else the latest capture.
    Delete,
    Restore,
    Choose(Frame, CaptureId),
    Play,
    ShortPlay,
    Loop,
    Back,
    Forward,
    Show(Frame),
    ShowTest(CaptureId),
    Live,
    ToggleLive,
    AutoToggle,
    Black,
    Opacity(f32),
    NextMode,
    SetOnion(Onion),
    SetPreferences(Preferences),
    Scanned(String),
    /// The copy in hand has broken.
    Broken(PieceId),
    Substitute {
        piece: PieceId,
        with: PieceId,
    },
    Note(Frame, String),
    OpenShot(ShotId),
    /// With no number, a new one.
    OpenTake(Option<u32>),
    AdoptStrays,
    SetCamera {
        name: String,
        value: String,
    },
    /// Set the camera as it was for this take.
    RestoreCamera,
    Focus(i8),
    /// Moves a character's digital head; `keep` stores where it is.
    LineUp {
        actor: usize,
        view: View,
        keep: bool,
    },
    /// A pixel of the picture: in turn a point on the digital head, and the same point on the puppet.
    Mark {
        actor: usize,
        at: [f32; 2],
    },
    SolveLineUp {
        actor: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    Char(char),
    Enter,
    Backspace,
    Escape,
    Left,
    Right,
}

/// The keys, as they are named in help, and what they do.
pub const KEYS: [(&[Key], &str, &str, Command); 19] = [
    (&[Key::Enter], "Enter", "Shoot", Command::Shoot(1)),
    (&[Key::Char('0'), Key::Char(' ')], "0", "Play", Command::Play),
    (&[Key::Char('1'), Key::Left], "1", "Back", Command::Back),
    (&[Key::Char('2'), Key::Right], "2", "Forward", Command::Forward),
    (&[Key::Char('3')], "3", "Live", Command::Live),
    (&[Key::Char('4')], "4", "Auto-toggle", Command::AutoToggle),
    (&[Key::Char('5')], "5", "Toggle live", Command::ToggleLive),
    (&[Key::Char('6')], "6", "Short play", Command::ShortPlay),
    (&[Key::Char('7')], "7", "Black", Command::Black),
    (&[Key::Char('8')], "8", "Loop", Command::Loop),
    (&[Key::Char('+'), Key::Char('=')], "+", "More onion skin", Command::Opacity(0.1)),
    (&[Key::Char('-')], "-", "Less onion skin", Command::Opacity(-0.1)),
    (&[Key::Char('m')], "M", "Next onion mode", Command::NextMode),
    (&[Key::Char('*'), Key::Backspace], "* or Backspace", "Delete", Command::Delete),
    (&[Key::Char('z')], "Z", "Restore", Command::Restore),
    (&[Key::Char('r')], "R", "Retake", Command::Retake),
    (&[Key::Char('t')], "T", "Test shot", Command::TestShot),
    (&[Key::Char('a')], "A", "Shoot anyway", Command::ShootAnyway),
    (&[Key::Escape], "Esc", "Cancel", Command::Cancel),
];

/// Tells shortcuts from a scanner's typing. A label's first letter suspends every shortcut until Enter.
#[derive(Default)]
pub struct Keyboard {
    scan: Option<String>,
    scanned_at: Option<Instant>,
}

impl Keyboard {
    pub fn scan_so_far(&self) -> Option<&str> {
        self.scan.as_deref()
    }

    pub fn press(&mut self, key: Key) -> Option<Command> {
        match (key, &mut self.scan) {
            (Key::Enter, Some(_)) => {
                self.scanned_at = Some(Instant::now());
                return self.scan.take().map(Command::Scanned);
            }
            (Key::Escape, Some(_)) => self.scan = None,
            (Key::Char(typed), Some(scan)) if scan.len() < 64 => scan.push(typed),
            (_, Some(_)) => {}
            (Key::Char(typed), None) if PieceCopy::LABEL_PREFIX.starts_with(typed.to_ascii_uppercase()) => {
                self.scan = Some(typed.into())
            }
            (Key::Enter, None) if self.scanned_at.is_some_and(|at| at.elapsed() < SCAN_ECHO) => {}
            (key, None) => {
                let key = if let Key::Char(typed) = key { Key::Char(typed.to_ascii_lowercase()) } else { key };
                return KEYS.into_iter().find(|entry| entry.0.contains(&key)).map(|entry| entry.3);
            }
        }
        None
    }
}

impl From<Button> for Command {
    fn from(button: Button) -> Self {
        match button {
            Button::Shoot(count) => Self::Shoot(count),
            Button::Delete => Self::Delete,
            Button::Play => Self::Play,
            Button::Live => Self::Live,
            Button::Forward => Self::Forward,
            Button::Back => Self::Back,
            Button::OpacityUp => Self::Opacity(0.1),
            Button::OpacityDown => Self::Opacity(-0.1),
            Button::Loop => Self::Loop,
            Button::ShortPlay => Self::ShortPlay,
            Button::Black => Self::Black,
            Button::AutoToggle => Self::AutoToggle,
            // Pressing toggles, and letting go toggles back.
            Button::LiveToggle(_) => Self::ToggleLive,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scan_fires_no_shortcut_and_no_shutter() {
        let mut keyboard = Keyboard::default();
        let keys = "US-T07.1".chars().map(Key::Char).chain([Key::Enter, Key::Enter]);
        assert_eq!(
            keys.filter_map(|key| keyboard.press(key)).collect::<Vec<_>>(),
            [Command::Scanned("US-T07.1".to_owned())]
        );
        assert_eq!(keyboard.press(Key::Char('7')), Some(Command::Black));
        assert_eq!(Keyboard::default().press(Key::Enter), Some(Command::Shoot(1)));
    }
}
