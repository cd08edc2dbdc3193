//! A stream that carries lines.

use std::{
    io::{self, ErrorKind, Read, Write},
    time::Duration,
};

const BAUD: u32 = 57_600;
const LONGEST: usize = 128;
/// How long a read waits, which is also how late a write may be.
pub const POLL: Duration = Duration::from_millis(5);

pub trait Stream: Read + Write + Send {}
impl<T: Read + Write + Send> Stream for T {}

pub struct Line {
    stream: Box<dyn Stream>,
    /// `None` while the rest of a spoiled line is skipped.
    pending: Option<String>,
}

impl Line {
    /// The stream's reads must time out.
    pub fn new(stream: Box<dyn Stream>) -> Self {
        Self { stream, pending: Some(String::new()) }
    }

    pub fn open(port: &str) -> Result<Self, String> {
        let mut stream = serialport::new(port, BAUD).timeout(POLL).open().map_err(|error| match error.kind() {
            serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => {
                format!("{port} may not be opened; join the dialout group and log in again")
            }
            _ => format!("{port} cannot be opened ({error})"),
        })?;
        // Some boards send nothing until this is raised; ports without the signal refuse, harmlessly.
        stream.write_data_terminal_ready(true).ok();
        Ok(Self::new(Box::new(stream)))
    }

    /// The lines that have arrived whole. Those with noise in them, and overlong ones, are dropped.
    pub fn read(&mut self) -> io::Result<Vec<String>> {
        let (mut bytes, mut lines) = ([0; 512], Vec::new());
        let length = match self.stream.read(&mut bytes) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Err(error) if is_wait(&error) => 0,
            other => other?,
        };
        for &byte in &bytes[..length] {
            match (byte, &mut self.pending) {
                (b'\r' | b'\n', pending) => {
                    lines.extend(pending.replace(String::new()).filter(|line| !line.is_empty()))
                }
                (b' '..=b'~', Some(line)) if line.len() < LONGEST => line.push(byte.into()),
                (_, pending) => *pending = None,
            }
        }
        Ok(lines)
    }

    /// A line that the other end has no room for is dropped.
    pub fn write(&mut self, line: impl std::fmt::Display) -> io::Result<()> {
        self.stream
            .write_all(format!("{line}\r\n").as_bytes())
            .or_else(|error| if is_wait(&error) { Ok(()) } else { Err(error) })
    }
}

fn is_wait(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
