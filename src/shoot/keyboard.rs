//! Turns key presses into shooting commands, for the terminal and the window alike.
//!
//! A barcode scanner is a keyboard too: it types the code on a piece's label, and then Enter. Those keys must fire
//! neither shortcuts nor the shutter, so the first letter of a label suspends every shortcut until Enter or Escape.

use std::time::{Duration, Instant};

use super::command::{Command, OPACITY_STEP};
use crate::project::PieceCopy;

/// Scanners that end with both CR and LF give a second Enter within this time, which must not fire the shutter.
const SCANNER_ECHO_TIME: Duration = Duration::from_millis(300);
/// Characters beyond this many bytes are dropped from a scan, so that a stuck key cannot grow it without end.
const MAX_SCAN_BYTES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    Char(char),
    Enter,
    Backspace,
    Escape,
    Left,
    Right,
}

/// A command, and the keys that give it.
#[derive(Clone)]
pub struct Shortcut {
    pub keys: &'static [Key],
    /// What the help calls the keys.
    pub key_name: &'static str,
    /// What the help calls the command.
    pub action: &'static str,
    pub command: Command,
}

const fn shortcut(keys: &'static [Key], key_name: &'static str, action: &'static str, command: Command) -> Shortcut {
    Shortcut { keys, key_name, action, command }
}

pub const SHORTCUTS: [Shortcut; 19] = [
    shortcut(&[Key::Enter], "Enter", "Shoot", Command::Shoot(1)),
    shortcut(&[Key::Char('0'), Key::Char(' ')], "0", "Play", Command::Play),
    shortcut(&[Key::Char('1'), Key::Left], "1", "Back", Command::Back),
    shortcut(&[Key::Char('2'), Key::Right], "2", "Forward", Command::Forward),
    shortcut(&[Key::Char('3')], "3", "Live", Command::Live),
    shortcut(&[Key::Char('4')], "4", "Auto-toggle", Command::AutoToggle),
    shortcut(&[Key::Char('5')], "5", "Toggle live", Command::ToggleLive),
    shortcut(&[Key::Char('6')], "6", "Short play", Command::ShortPlay),
    shortcut(&[Key::Char('7')], "7", "Black", Command::ToggleBlack),
    shortcut(&[Key::Char('8')], "8", "Loop", Command::ToggleLoop),
    shortcut(&[Key::Char('+'), Key::Char('=')], "+", "More onion skin", Command::ChangeOpacity(OPACITY_STEP)),
    shortcut(&[Key::Char('-')], "-", "Less onion skin", Command::ChangeOpacity(-OPACITY_STEP)),
    shortcut(&[Key::Char('m')], "M", "Next onion mode", Command::NextOnionMode),
    shortcut(&[Key::Char('*'), Key::Backspace], "* or Backspace", "Delete", Command::Delete),
    shortcut(&[Key::Char('z')], "Z", "Restore", Command::Restore),
    shortcut(&[Key::Char('r')], "R", "Retake", Command::Retake),
    shortcut(&[Key::Char('t')], "T", "Test shot", Command::TestShot),
    shortcut(&[Key::Char('a')], "A", "Shoot anyway", Command::ShootAnyway),
    shortcut(&[Key::Escape], "Esc", "Cancel", Command::Cancel),
];

/// Tells shortcuts from a scanner's typing.
#[derive(Default)]
pub struct Keyboard {
    /// The characters of the scan in progress, if there is one.
    scan: Option<String>,
    last_scan_ended_at: Option<Instant>,
}

impl Keyboard {
    pub fn scan_so_far(&self) -> Option<&str> {
        self.scan.as_deref()
    }

    /// The command that a key completes, if any.
    pub fn press(&mut self, key: Key) -> Option<Command> {
        if self.scan.is_some() {
            return self.continue_scan(key);
        }
        match key {
            Key::Char(typed) if PieceCopy::LABEL_PREFIX.starts_with(typed.to_ascii_uppercase()) => {
                self.scan = Some(typed.into());
                None
            }
            Key::Char(typed) => command_for(Key::Char(typed.to_ascii_lowercase())),
            Key::Enter if self.has_just_scanned() => None,
            _ => command_for(key),
        }
    }

    fn continue_scan(&mut self, key: Key) -> Option<Command> {
        let scan = self.scan.as_mut()?;
        match key {
            Key::Enter => {
                self.last_scan_ended_at = Some(Instant::now());
                return self.scan.take().map(Command::Scanned);
            }
            Key::Escape => self.scan = None,
            Key::Char(typed) if scan.len() < MAX_SCAN_BYTES => scan.push(typed),
            _ => {}
        }
        None
    }

    fn has_just_scanned(&self) -> bool {
        self.last_scan_ended_at.is_some_and(|ended_at| ended_at.elapsed() < SCANNER_ECHO_TIME)
    }
}

fn command_for(key: Key) -> Option<Command> {
    let shortcut = SHORTCUTS.into_iter().find(|shortcut| shortcut.keys.contains(&key))?;
    Some(shortcut.command)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scan_fires_no_shortcut_and_no_shutter() {
        let mut keyboard = Keyboard::default();
        let keys = "US-T07.1".chars().map(Key::Char).chain([Key::Enter, Key::Enter]);
        let commands: Vec<Command> = keys.filter_map(|key| keyboard.press(key)).collect();
        assert_eq!(commands, [Command::Scanned("US-T07.1".to_owned())]);
        assert_eq!(keyboard.press(Key::Char('7')), Some(Command::ToggleBlack));
        assert_eq!(Keyboard::default().press(Key::Enter), Some(Command::Shoot(1)));
    }
}
