//! Follows another capture program, such as Dragonframe, by posing as a button box on its simple serial interface.
//!
//! The capture program reports which frame it is on, and accepts button presses. The same lines of text may come
//! through a serial port or over TCP. A thread serves the connections until the listener is dropped.

use std::{
    net::{SocketAddr, TcpListener},
    sync::mpsc::{self, Receiver, Sender, TryRecvError},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, anyhow};
use understudy_model::{Message, Remedy};

use super::{
    line_stream::{IO_TIMEOUT, LineStream},
    protocol::{Button, ShootStatus},
};

/// The pause between attempts to reopen a serial port that was lost.
const RETRY_INTERVAL: Duration = Duration::from_millis(500);
/// The pause in the thread's loop while there is no connection, whose reads would otherwise pace it.
const IDLE_PAUSE: Duration = Duration::from_millis(20);
/// The most TCP connections that are served at once. This leaves room for the capture program, and for the short
/// connections that its action script (`hardware/dragonframe-hook`) makes.
const MAX_CONNECTIONS: usize = 8;

/// Where the capture program's messages come from.
#[derive(Clone, Debug)]
pub enum ListenAddress {
    /// The serial port of this name.
    Serial(String),
    /// Connections to this address.
    Tcp(SocketAddr),
}

pub struct Listener {
    /// The serial port or the address at which it listens. If TCP port 0 was asked for, this has the chosen port.
    pub address: String,
    /// What the capture program has reported.
    pub statuses: Receiver<ShootStatus>,
    buttons: Sender<Button>,
}

impl Listener {
    /// Starts listening. It fails if the port cannot be opened, or the address is not available.
    pub fn open(source: ListenAddress) -> Result<Self> {
        match source {
            ListenAddress::Serial(port) => {
                let connection = LineStream::open_serial(&port).map_err(|reason| anyhow!(reason))?;
                let connector = Connector::Serial { port: port.clone(), last_attempt: Instant::now() };
                Ok(Self::start(port, vec![connection], connector))
            }
            ListenAddress::Tcp(address) => {
                let socket = TcpListener::bind(address).with_context(|| {
                    Message::with_remedy(format!("cannot listen at {address}"), Remedy::ChooseAddress)
                })?;
                socket.set_nonblocking(true)?;
                let bound_address = socket.local_addr()?.to_string();
                Ok(Self::start(bound_address, Vec::new(), Connector::Tcp(socket)))
            }
        }
    }

    fn start(address: String, connections: Vec<LineStream>, connector: Connector) -> Self {
        let (button_sender, button_receiver) = mpsc::channel();
        let (status_sender, status_receiver) = mpsc::channel();
        std::thread::spawn(move || serve(connections, connector, &button_receiver, &status_sender));
        Self { address, statuses: status_receiver, buttons: button_sender }
    }

    /// Passes a button press on to the capture program.
    pub fn press(&self, button: Button) {
        // The thread keeps receiving for as long as this sender exists.
        self.buttons.send(button).ok();
    }
}

/// Where new connections come from.
enum Connector {
    Serial { port: String, last_attempt: Instant },
    Tcp(TcpListener),
}

impl Connector {
    /// A new connection, if one is to be had without waiting. A failure gives `None`, and is tried again later.
    fn try_connect(&mut self, open_connections: usize) -> Option<LineStream> {
        match self {
            Self::Serial { port, last_attempt } => {
                if open_connections > 0 || last_attempt.elapsed() <= RETRY_INTERVAL {
                    return None;
                }
                *last_attempt = Instant::now();
                LineStream::open_serial(port).ok()
            }
            Self::Tcp(socket) => {
                if open_connections >= MAX_CONNECTIONS {
                    return None;
                }
                let (stream, _) = socket.accept().ok()?;
                stream.set_nonblocking(false).ok()?;
                stream.set_read_timeout(Some(IO_TIMEOUT)).ok()?;
                stream.set_write_timeout(Some(IO_TIMEOUT)).ok()?;
                Some(LineStream::new(Box::new(stream)))
            }
        }
    }
}

/// Sends each button press to every connection, and forwards what they report. A connection that fails is dropped.
fn serve(
    mut connections: Vec<LineStream>,
    mut connector: Connector,
    buttons: &Receiver<Button>,
    statuses: &Sender<ShootStatus>,
) {
    loop {
        if let Some(connection) = connector.try_connect(connections.len()) {
            connections.push(connection);
        }
        match buttons.try_recv() {
            Ok(button) => connections.retain_mut(|connection| connection.write_line(button).is_ok()),
            Err(TryRecvError::Empty) if connections.is_empty() => std::thread::sleep(IDLE_PAUSE),
            Err(TryRecvError::Empty) => {}
            Err(TryRecvError::Disconnected) => return,
        }
        connections.retain_mut(|connection| forward_statuses(connection, statuses));
    }
}

/// Forwards the messages that have arrived on a connection. Returns whether the connection is still of use.
fn forward_statuses(connection: &mut LineStream, statuses: &Sender<ShootStatus>) -> bool {
    let Ok(lines) = connection.read_lines() else { return false };
    for status in lines.iter().filter_map(|line| ShootStatus::parse(line)) {
        if statuses.send(status).is_err() {
            return false;
        }
    }
    true
}
