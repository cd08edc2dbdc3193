//! Lists the serial ports at which a device might be connected, and opens one.

use std::{
    io::{self, ErrorKind},
    time::Duration,
};

use serialport::SerialPort;

/// The speed of the simple serial interface of Dragonframe, a stop-motion capture program. DMX interfaces ignore it.
const BAUD_RATE: u32 = 57_600;

/// The names of the system's serial ports, likeliest first. The list is empty if the system will not give one.
pub fn ports() -> Vec<String> {
    // The serialport crate panics without this folder, which a container may lack.
    if cfg!(target_os = "linux") && !std::path::Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let available = serialport::available_ports().unwrap_or_default();
    let mut names: Vec<String> = available.into_iter().map(|port| port.port_name).collect();
    // USB boards appear as ttyACM or ttyUSB, and go ahead of the built-in ports, which are called ttyS.
    names.sort_by_key(|name| (name.contains("ttyS"), name.clone()));
    names
}

/// Opens a serial port whose reads and writes wait for at most `timeout`. The error is worded for the user.
pub fn open_port(port: &str, timeout: Duration) -> Result<Box<dyn SerialPort>, String> {
    let opened = serialport::new(port, BAUD_RATE).timeout(timeout).open();
    let mut stream = opened.map_err(|error| match error.kind() {
        serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => {
            format!("{port} may not be opened; join the dialout group and log in again")
        }
        _ => format!("{port} cannot be opened ({error})"),
    })?;
    // Some boards send nothing until this signal is raised. Ports that lack the signal refuse, which is harmless.
    stream.write_data_terminal_ready(true).ok();
    Ok(stream)
}

/// Whether an error only means that the stream was not ready.
pub fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
