//! Turns key presses into shooting commands, for the terminal and the window alike.
//!
//! A barcode scanner is a keyboard too: it types the code on a piece's label, and then Enter. Those keys must fire
//! neither shortcuts nor the shutter, so the first letter of a label suspends every shortcut until Enter or Escape.
//!
//! A key that is held down acts once, unless it steps or changes the opacity. A terminal does not say which keys are
//! repeats, so there a key that comes again soon is in *doubt* for a moment: it was pressed if no more of it follow.

use std::time::{Duration, Instant};

use super::command::{Command, OPACITY_STEP};
use crate::project::PieceCopy;

/// Scanners that end with both CR and LF give a second Enter within this time, which must not fire the shutter.
const SCANNER_ECHO_TIME: Duration = Duration::from_millis(300);
/// Characters beyond this many bytes are dropped from a scan, so that a stuck key cannot grow it without end.
const MAX_SCAN_BYTES: usize = 64;
/// A key that is held down starts to repeat within this time. Desktops wait from 0.25 to 0.66 s by default.
const MAX_REPEAT_DELAY: Duration = Duration::from_secs(1);
/// It then repeats within this time. Desktops take from 0.03 to 0.09 s, and a finger can hardly tap so fast.
const MAX_REPEAT_INTERVAL: Duration = Duration::from_millis(130);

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

/// Tells shortcuts from a scanner's typing, and presses from repeats.
#[derive(Default)]
pub struct Keyboard {
    /// The characters of the scan in progress, if there is one.
    scan: Option<String>,
    last_scan_ended_at: Option<Instant>,
    /// The latest key that may have been a repeat, and when it came.
    latest: Option<(Key, Instant)>,
    /// Whether that key has yet to prove a press or a repeat.
    is_in_doubt: bool,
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

    /// As [`Self::press`], for a key that is known to be held down.
    pub fn repeat(&mut self, key: Key) -> Option<Command> {
        if self.may_repeat(key) { self.press(key) } else { None }
    }

    /// As [`Self::press`], for a key that came at `time` and may be held down. The commands begin with that of an
    /// earlier key whose doubt this one ends. Whenever no key is waiting, call [`Self::settle_doubt`].
    pub fn press_or_repeat(&mut self, key: Key, time: Instant) -> Vec<Command> {
        let same_key = self.latest.filter(|&(latest, _)| latest == key && !self.may_repeat(key));
        let gap = same_key.map_or(Duration::MAX, |(_, came_at)| time.saturating_duration_since(came_at));
        let is_repeat = gap < MAX_REPEAT_INTERVAL;
        let mut commands = Vec::from_iter(if is_repeat { None } else { self.press_doubted_key() });
        self.latest = Some((key, time));
        self.is_in_doubt = !is_repeat && gap < MAX_REPEAT_DELAY;
        if gap >= MAX_REPEAT_DELAY {
            commands.extend(self.press(key));
        }
        commands
    }

    pub fn is_in_doubt(&self) -> bool {
        self.is_in_doubt
    }

    /// The command of a key that was in doubt, once so long has passed without a repeat that it must have been pressed.
    pub fn settle_doubt(&mut self, now: Instant) -> Option<Command> {
        let (_, came_at) = self.latest?;
        if now < came_at + MAX_REPEAT_INTERVAL { None } else { self.press_doubted_key() }
    }

    fn press_doubted_key(&mut self) -> Option<Command> {
        let (key, _) = self.latest?;
        if std::mem::take(&mut self.is_in_doubt) { self.press(key) } else { None }
    }

    /// A label's code may have the same character twice.
    fn may_repeat(&self, key: Key) -> bool {
        if self.scan.is_some() {
            return matches!(key, Key::Char(_));
        }
        matches!(command_for(key), Some(Command::Back | Command::Forward | Command::ChangeOpacity(_)))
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

    /// The commands of one key that comes at each of these times, in milliseconds, with the doubt settled in between.
    fn commands_of(key: Key, times_ms: impl IntoIterator<Item = u64>) -> Vec<Command> {
        let start = Instant::now();
        let mut keyboard = Keyboard::default();
        let mut commands = Vec::new();
        for time in times_ms.into_iter().map(|ms| start + Duration::from_millis(ms)) {
            commands.extend(keyboard.settle_doubt(time));
            commands.extend(keyboard.press_or_repeat(key, time));
        }
        commands.extend(keyboard.settle_doubt(start + Duration::from_secs(60)));
        commands
    }

    #[test]
    fn a_held_key_acts_once_and_a_tapped_one_each_time() {
        for (delay_ms, interval_ms) in [(250, 30), (500, 83), (660, 40)] {
            let held = || [0].into_iter().chain((0..50).map(move |count| delay_ms + count * interval_ms));
            assert_eq!(commands_of(Key::Char('*'), held()), [Command::Delete]);
            assert_eq!(commands_of(Key::Backspace, held()), [Command::Delete]);
            assert_eq!(commands_of(Key::Enter, held()), [Command::Shoot(1)]);
            assert_eq!(commands_of(Key::Right, held()).len(), 51);
        }
        assert_eq!(commands_of(Key::Char('*'), [0, 250, 500, 3000]).len(), 4);
    }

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
