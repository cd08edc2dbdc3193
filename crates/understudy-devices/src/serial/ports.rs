//! Lists the serial ports at which a box might be connected.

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
