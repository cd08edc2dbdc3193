//! The shoot in a terminal.

use std::{
    io::{self, IsTerminal, Read},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    time::{Duration, Instant},
};

use anyhow::Result;
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

use super::output::{say, tell, warn};
use crate::{
    shoot::{Command, KEYS, Key, Keyboard, Level, Session, Showing},
    workflow::status::shot_to_shoot,
};

const TICK: Duration = Duration::from_millis(5);
const INTERRUPT: Key = Key::Char('\u{3}');

/// Keys as they are pressed. A terminal is put back as it was when this is dropped.
pub struct Keys {
    pub pressed: Receiver<(Key, Instant)>,
    before: Option<Termios>,
}

impl Keys {
    pub fn listen() -> Self {
        let before = termios::tcgetattr(io::stdin()).ok();
        if let Some(mut modes) = before.clone() {
            modes.local_modes -= LocalModes::ICANON | LocalModes::ECHO | LocalModes::ISIG;
            modes.special_codes[SpecialCodeIndex::VMIN] = 1;
            termios::tcsetattr(io::stdin(), OptionalActions::Now, &modes).ok();
        }
        let (sender, pressed) = mpsc::channel();
        std::thread::spawn(move || {
            let mut bytes = [0; 256];
            while let Ok(length @ 1..) = io::stdin().read(&mut bytes) {
                for key in decode(&bytes[..length]) {
                    sender.send((key, Instant::now())).ok();
                }
            }
        });
        Self { pressed, before }
    }

    pub fn quits(key: Key) -> bool {
        [INTERRUPT, Key::Char('\u{4}'), Key::Char('q'), Key::Char('Q')].contains(&key)
    }
}

impl Drop for Keys {
    fn drop(&mut self) {
        if let Some(before) = &self.before {
            termios::tcsetattr(io::stdin(), OptionalActions::Now, before).ok();
        }
    }
}

fn decode(mut bytes: &[u8]) -> Vec<Key> {
    let mut keys = Vec::new();
    loop {
        let (key, length) = match bytes {
            [] => return keys,
            [0x1B, b'[' | b'O', b'C', ..] => (Some(Key::Right), 3),
            [0x1B, b'[' | b'O', b'D', ..] => (Some(Key::Left), 3),
            // Other keys' sequences hold digits and letters that must not pass for shortcuts.
            [0x1B, b'[' | b'O', rest @ ..] => {
                (None, (3 + rest.iter().take_while(|&&byte| byte < b'@').count()).min(bytes.len()))
            }
            [0x1B, ..] => (Some(Key::Escape), 1),
            [b'\r', b'\n', ..] => (Some(Key::Enter), 2),
            [b'\r' | b'\n', ..] => (Some(Key::Enter), 1),
            [0x7F | 0x08, ..] => (Some(Key::Backspace), 1),
            [byte, ..] => (Some(Key::Char(char::from(*byte))), 1),
        };
        keys.extend(key);
        bytes = &bytes[length..];
    }
}

pub fn print_notices(session: &mut Session) -> Result<()> {
    for notice in session.unread() {
        match notice.level {
            Level::Done => say(format_args!("{}\n", notice.text))?,
            Level::Warning => warn(&[notice.text]),
            Level::Error => tell(format_args!("error: {}", notice.text)),
        }
    }
    Ok(())
}

/// Ends at Q, or at the end of input. `moves_on` goes to the next shot when one is complete.
pub fn shoot(mut session: Session, moves_on: bool) -> Result<()> {
    let help: Vec<String> = KEYS
        .iter()
        .filter(|key| !matches!(key.3, Command::Opacity(_) | Command::NextMode | Command::AutoToggle))
        .map(|key| format!("{} {}", key.1, key.2.to_lowercase()))
        .collect();
    tell(format_args!("Keys: {}, Q quit", help.join(", ")));
    let (keys, mut keyboard, is_typed) = (Keys::listen(), Keyboard::default(), io::stdin().is_terminal());
    let (mut guidance, mut warnings, mut camera, mut showing) = (None, Vec::new(), None, Showing::Live);
    let mut clock = Instant::now();
    loop {
        if session.tick() {
            print_notices(&mut session)?;
            let now = session.snapshot();
            if camera.replace(now.camera.clone()).as_ref() != Some(&now.camera) {
                tell(format_args!("Camera: {}", now.camera.unwrap_or_else(|why| why)));
            }
            warn(&now.warnings.iter().filter(|warning| !warnings.contains(*warning)).cloned().collect::<Vec<_>>());
            warnings = now.warnings;
            if guidance.replace(now.guidance.clone()).as_ref() != Some(&now.guidance) {
                say(format_args!("\n{}", now.guidance))?;
                let next = shot_to_shoot(session.project(), None)?;
                if moves_on
                    && now.guidance.frame.is_none()
                    && next.id != now.sheet.shot.id
                    && session.project().done(&next)?.contains(&false)
                {
                    session.command(Command::OpenShot(next.id));
                }
            }
            if let (true, Showing::Frame(frame)) =
                (std::mem::replace(&mut showing, now.showing) != now.showing, now.showing)
            {
                say(format_args!(
                    "At frame {frame}: {}\n",
                    now.chosen[frame.index()].as_ref().map_or("not shot", |capture| &capture.picture.path)
                ))?;
            }
        }
        if !is_typed && session.is_busy() {
            std::thread::sleep(TICK);
            continue;
        }
        match keys.pressed.recv_timeout(TICK) {
            Ok((key, _)) if key == INTERRUPT || (Keys::quits(key) && keyboard.scan_so_far().is_none()) => break,
            Ok((key, at)) => {
                // A script's keys all come at once, and each is meant.
                clock = if is_typed { at } else { clock.max(Instant::now()) + Duration::from_secs(1) };
                keyboard.press(key).into_iter().for_each(|command| session.command_at(command, clock));
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    session.finish();
    print_notices(&mut session)
}
