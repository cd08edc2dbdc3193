//! Dragonframe's simple interface, from either end, and the messages that our own box adds to it.
//!
//! Every port is served by a thread of its own, so a silent or vanished device never blocks a
//! caller. `docs/hardware.md` gives the protocol.

mod host;
mod line;
mod listener;
mod protocol;

pub use self::{
    host::{BoxEvent, BoxLink},
    listener::{Listener, Source},
    protocol::{Button, Lights, News},
};

/// The serial ports that the system lists.
pub fn ports() -> Vec<String> {
    // serialport panics without this folder, which a container may lack.
    if cfg!(target_os = "linux") && !std::path::Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let mut names: Vec<String> =
        serialport::available_ports().unwrap_or_default().into_iter().map(|port| port.port_name).collect();
    // Boards appear as ttyACM or ttyUSB, and belong ahead of the built-in ports.
    names.sort_by_key(|name| (name.contains("ttyS"), name.clone()));
    names
}
