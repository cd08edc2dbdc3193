//! Reads keys from standard input as they are pressed, without waiting for Enter.
//!
//! Standard input may also be a pipe or a file, whose bytes are then taken as keys.

use std::{
    io::{self, Read},
    sync::mpsc::{self, Receiver, Sender},
    time::Instant,
};

use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

use crate::shoot::Key;

/// The control characters that a terminal sends for Ctrl-C and Ctrl-D.
pub const CTRL_C: Key = Key::Char('\u{3}');
const CTRL_D: Key = Key::Char('\u{4}');

const ESCAPE: u8 = 0x1B;
/// Terminals send one or the other of these for the Backspace key.
const DELETE: u8 = 0x7F;
const BACKSPACE: u8 = 0x08;
/// The most bytes that are read at once. It is far more than the longest sequence for one key.
const READ_BUFFER_BYTES: usize = 256;

pub struct KeyPress {
    pub key: Key,
    /// When the key was read.
    pub time: Instant,
}

/// While this exists, the terminal does not buffer lines, echo keys, or turn Ctrl-C into a signal.
pub struct KeyReader {
    /// The channel closes at the end of input.
    pub presses: Receiver<KeyPress>,
    /// The modes to put back when this is dropped. There are none if standard input is not a terminal.
    original_modes: Option<Termios>,
}

impl KeyReader {
    pub fn start() -> Self {
        let original_modes = termios::tcgetattr(io::stdin()).ok();
        if let Some(mut modes) = original_modes.clone() {
            modes.local_modes -= LocalModes::ICANON | LocalModes::ECHO | LocalModes::ISIG;
            // A read returns as soon as there is one byte.
            modes.special_codes[SpecialCodeIndex::VMIN] = 1;
            // If the terminal refuses, keys still arrive, a line at a time.
            termios::tcsetattr(io::stdin(), OptionalActions::Now, &modes).ok();
        }
        let (sender, presses) = mpsc::channel();
        std::thread::spawn(move || forward_keys(&sender));
        Self { presses, original_modes }
    }
}

impl Drop for KeyReader {
    fn drop(&mut self) {
        if let Some(modes) = &self.original_modes {
            termios::tcsetattr(io::stdin(), OptionalActions::Now, modes).ok();
        }
    }
}

pub fn is_quit_key(key: Key) -> bool {
    [CTRL_C, CTRL_D, Key::Char('q'), Key::Char('Q')].contains(&key)
}

/// Sends each key on standard input, until that ends or fails.
fn forward_keys(sender: &Sender<KeyPress>) {
    let mut buffer = [0; READ_BUFFER_BYTES];
    while let Ok(length @ 1..) = io::stdin().read(&mut buffer) {
        for key in decode_keys(&buffer[..length]) {
            // Sending fails only once nothing wants the keys.
            sender.send(KeyPress { key, time: Instant::now() }).ok();
        }
    }
}

/// Turns a terminal's bytes into keys. Of the ANSI escape sequences, only the left and right arrows are kept.
fn decode_keys(mut bytes: &[u8]) -> Vec<Key> {
    let mut keys = Vec::new();
    loop {
        let (key, rest) = match bytes {
            [] => return keys,
            [ESCAPE, b'[' | b'O', b'C', rest @ ..] => (Key::Right, rest),
            [ESCAPE, b'[' | b'O', b'D', rest @ ..] => (Key::Left, rest),
            // Other keys' sequences hold digits and letters that must not pass for shortcuts.
            [ESCAPE, b'[' | b'O', rest @ ..] => {
                bytes = skip_rest_of_sequence(rest);
                continue;
            }
            [ESCAPE, rest @ ..] => (Key::Escape, rest),
            [b'\r', b'\n', rest @ ..] | [b'\r' | b'\n', rest @ ..] => (Key::Enter, rest),
            [DELETE | BACKSPACE, rest @ ..] => (Key::Backspace, rest),
            [byte, rest @ ..] => (Key::Char(char::from(*byte)), rest),
        };
        keys.push(key);
        bytes = rest;
    }
}

/// Skips an escape sequence's parameters and its final byte, which is the first that is not below `@`.
fn skip_rest_of_sequence(bytes: &[u8]) -> &[u8] {
    match bytes.iter().position(|&byte| byte >= b'@') {
        Some(final_byte) => &bytes[final_byte + 1..],
        None => &[],
    }
}
