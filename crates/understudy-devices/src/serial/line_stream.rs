//! Reads and writes lines of printable ASCII on a serial port or a socket, never waiting for long.

use std::{
    fmt::Display,
    io::{self, ErrorKind, Read, Write},
    time::Duration,
};

use super::ports::{is_transient, open_port};

/// A longer line is dropped, so that a stream without line ends cannot fill memory.
const MAX_LINE_BYTES: usize = 128;
const READ_BUFFER_BYTES: usize = 512;
/// How long a read or a write may wait. One thread does both in turn, so this is also how late a write may start.
pub const IO_TIMEOUT: Duration = Duration::from_millis(5);

pub trait ByteStream: Read + Write + Send {}
impl<T: Read + Write + Send> ByteStream for T {}

pub struct LineStream {
    stream: Box<dyn ByteStream>,
    /// The part of the current line that has arrived. It is `None` while the rest of a bad line is being skipped.
    partial_line: Option<String>,
}

impl LineStream {
    /// Wraps a stream, whose reads must time out.
    pub fn new(stream: Box<dyn ByteStream>) -> Self {
        Self { stream, partial_line: Some(String::new()) }
    }

    /// Opens a serial port. The error is worded for the user.
    pub fn open_serial(port: &str) -> Result<Self, String> {
        Ok(Self::new(Box::new(open_port(port, IO_TIMEOUT)?)))
    }

    /// The lines that have been completed since the last call, without their ends. Lines that are empty, too long or
    /// not printable ASCII are dropped. It fails if the other end has gone.
    pub fn read_lines(&mut self) -> io::Result<Vec<String>> {
        let mut buffer = [0; READ_BUFFER_BYTES];
        let length = match self.stream.read(&mut buffer) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(length) => length,
            Err(error) if is_transient(&error) => 0,
            Err(error) => return Err(error),
        };
        Ok(buffer[..length].iter().filter_map(|&byte| self.push_byte(byte)).collect())
    }

    /// Adds a byte to the current line, and returns that line if the byte ends it.
    fn push_byte(&mut self, byte: u8) -> Option<String> {
        if matches!(byte, b'\r' | b'\n') {
            return self.partial_line.replace(String::new()).filter(|line| !line.is_empty());
        }
        let is_printable = (b' '..=b'~').contains(&byte);
        match &mut self.partial_line {
            Some(line) if is_printable && line.len() < MAX_LINE_BYTES => line.push(byte.into()),
            _ => self.partial_line = None,
        }
        None
    }

    /// Writes a line and its end. If the other end has no room in time, whatever is still unwritten is dropped without
    /// an error.
    pub fn write_line(&mut self, line: impl Display) -> io::Result<()> {
        match self.stream.write_all(format!("{line}\r\n").as_bytes()) {
            Err(error) if is_transient(&error) => Ok(()),
            outcome => outcome,
        }
    }
}
