//! Runs a shoot in a terminal, with no window.
//!
//! The loop hands keys to the shooting [`Session`] and prints whatever has changed: notices, the camera's state,
//! warnings, and the *guidance*, which says which pieces to mount next. The keys may be typed, or piped in by a script.

use std::{
    io::{self, IsTerminal},
    sync::mpsc::RecvTimeoutError,
    time::{Duration, Instant},
};

use anyhow::Result;

use super::{
    keys::{CTRL_C, KeyPress, KeyReader, is_quit_key},
    output::{print_new_warnings, print_to_stderr, print_to_stdout, print_warnings},
};
use crate::{
    shoot::{Command, Guidance, Keyboard, NoticeLevel, SHORTCUTS, Session, Shortcut, Showing},
    workflow::takes,
};

/// How long the loop waits for a key before it lets the session work again. It is too short to notice.
const POLL_INTERVAL: Duration = Duration::from_millis(5);
/// A script's keys all arrive at once, and each is meant. They are dated this far apart, so that the session does not
/// take them for a key that bounced or was held down.
const SCRIPTED_KEY_SPACING: Duration = Duration::from_secs(1);

/// Shoots until the user quits or the input ends. With `advances_to_next_shot`, finishing a shot opens the next one.
pub fn shoot(mut session: Session, advances_to_next_shot: bool) -> Result<()> {
    print_key_help();
    let keys = KeyReader::start();
    let mut keyboard = Keyboard::default();
    let is_scripted = !io::stdin().is_terminal();
    let mut view = View { guidance: None, warnings: Vec::new(), camera: None, showing: Showing::Live };
    let mut key_time = Instant::now();
    loop {
        let has_changed = session.tick();
        if has_changed {
            print_notices(&mut session)?;
            view.update(&mut session, advances_to_next_shot)?;
        }
        // A script cannot see when a capture is over, so its next key waits for that.
        if is_scripted && session.is_busy() {
            std::thread::sleep(POLL_INTERVAL);
            continue;
        }
        let KeyPress { key, time } = match keys.presses.recv_timeout(POLL_INTERVAL) {
            Ok(press) => press,
            Err(RecvTimeoutError::Timeout) => {
                if let Some(command) = keyboard.settle_doubt(Instant::now()) {
                    session.command_at(command, key_time);
                }
                continue;
            }
            Err(RecvTimeoutError::Disconnected) => break,
        };
        // A barcode scanner types a label's code as keys, and a Q among them must not quit.
        let is_scanning = keyboard.scan_so_far().is_some();
        if key == CTRL_C || (is_quit_key(key) && !is_scanning) {
            break;
        }
        key_time = if is_scripted { key_time.max(Instant::now()) + SCRIPTED_KEY_SPACING } else { time };
        let commands =
            if is_scripted { Vec::from_iter(keyboard.press(key)) } else { keyboard.press_or_repeat(key, time) };
        for command in commands {
            session.command_at(command, key_time);
        }
    }
    session.finish();
    print_notices(&mut session)
}

/// Lists the keys, except those that only change how the window shows pictures.
fn print_key_help() {
    let mut entries = Vec::new();
    for Shortcut { key_name, action, command, .. } in &SHORTCUTS {
        if !matches!(command, Command::ChangeOpacity(_) | Command::NextOnionMode | Command::AutoToggle) {
            entries.push(format!("{key_name} {}", action.to_lowercase()));
        }
    }
    print_to_stderr(format_args!("Keys: {}, Q quit", entries.join(", ")));
}

fn print_notices(session: &mut Session) -> Result<()> {
    for notice in session.take_unread_notices() {
        match notice.level {
            NoticeLevel::Done => print_to_stdout(format_args!("{}\n", notice.text))?,
            NoticeLevel::Warning => print_warnings(&[notice.text]),
            NoticeLevel::Error => print_to_stderr(format_args!("error: {}", notice.text)),
        }
    }
    Ok(())
}

/// The session's state as it was last printed, so that only changes are printed.
struct View {
    guidance: Option<Guidance>,
    warnings: Vec<String>,
    /// The camera's name, or the reason why none is connected. It is `None` until it is first printed.
    camera: Option<Result<String, String>>,
    /// Whether the user is looking at live view or at an earlier frame.
    showing: Showing,
}

impl View {
    /// Prints what has changed in the session, and opens the next shot if that is wanted and this one is complete.
    fn update(&mut self, session: &mut Session, advances_to_next_shot: bool) -> Result<()> {
        let now = session.snapshot();
        if self.camera.as_ref() != Some(&now.camera_status) {
            let (Ok(description) | Err(description)) = &now.camera_status;
            print_to_stderr(format_args!("Camera: {description}"));
            self.camera = Some(now.camera_status);
        }

        print_new_warnings(&now.warnings, &self.warnings);
        self.warnings = now.warnings;

        if self.guidance.as_ref() != Some(&now.guidance) {
            print_to_stdout(format_args!("\n{}", now.guidance))?;
            let is_complete = now.guidance.frame.is_none();
            self.guidance = Some(now.guidance);
            if advances_to_next_shot
                && is_complete
                && let Some(next_shot) = takes::next_shot(session.project(), now.sheet.shot.id)?
            {
                session.command(Command::OpenShot(next_shot.id));
            }
        }

        if self.showing != now.showing {
            self.showing = now.showing;
            if let Showing::Frame(frame) = now.showing {
                let picture = now.chosen[frame.index()].as_ref().map_or("not shot", |capture| &capture.picture.path);
                print_to_stdout(format_args!("At frame {frame}: {picture}\n"))?;
            }
        }
        Ok(())
    }
}
