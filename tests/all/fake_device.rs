//! A serial device whose part the test plays, on a pseudo-terminal.

use std::{
    fs::File,
    io::{Read, Write},
    os::{fd::AsRawFd, unix::fs::OpenOptionsExt},
    path::Path,
};

use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

/// The device's end of a serial port, which is the master side of a pseudo-terminal.
pub struct FakeDevice {
    pub master: File,
    /// All that the program has sent, as far as it has been read.
    pub received: String,
}

impl FakeDevice {
    /// Makes a new port, which the program can open at `link`.
    pub fn plug_in(link: &Path) -> Self {
        let flags = libc::O_NOCTTY | libc::O_NONBLOCK;
        let master = File::options().read(true).write(true).custom_flags(flags).open("/dev/ptmx").unwrap();
        // SAFETY: the descriptor is open.
        assert_eq!(unsafe { libc::unlockpt(master.as_raw_fd()) }, 0);
        let mut terminal_number = 0_u32;
        // SAFETY: the descriptor is open, and the call writes one unsigned int.
        assert_eq!(unsafe { libc::ioctl(master.as_raw_fd(), libc::TIOCGPTN, &raw mut terminal_number) }, 0);
        let mut modes = tcgetattr(&master).unwrap();
        modes.make_raw();
        tcsetattr(&master, OptionalActions::Now, &modes).unwrap();
        std::os::unix::fs::symlink(format!("/dev/pts/{terminal_number}"), link).unwrap();
        Self { master, received: String::new() }
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.master.write_all(bytes.as_ref()).unwrap();
    }

    pub fn read_waiting_text(&mut self) {
        // The port does not block, so this always ends in an error. What was read until then is kept.
        self.master.read_to_string(&mut self.received).ok();
    }

    pub fn has_received(&mut self, text: &str) -> bool {
        self.read_waiting_text();
        self.received.contains(text)
    }

    /// The rest of the latest whole line that starts with `prefix`.
    pub fn latest_line_after(&mut self, prefix: &str) -> Option<String> {
        self.read_waiting_text();
        let mut latest_first = self.received.split_inclusive('\n').rev();
        latest_first.find_map(|line| Some(line.strip_prefix(prefix)?.strip_suffix("\r\n")?.to_owned()))
    }
}
