//! A camera that exists only on loopback. It speaks PTP/IP, so it is reached through the real
//! libgphoto2, and it can be made to fail as real ones do.

mod body;
mod datasets;
mod server;

use std::{
    io,
    net::{Ipv4Addr, TcpListener, TcpStream},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use self::body::Body;

/// Makes a JPEG, given whether it is a still and a factor on its brightness.
pub type Subject = Box<dyn FnMut(bool, f32) -> Vec<u8> + Send>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    Nikon,
    /// Plain PTP, with no live view.
    Generic,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// These spoil the next capture.
    NoFocus,
    Silence,
    DropConnection,
    NoFile,
    NoCompletion,
    EmptyFile,
    HalfFile,
    SilenceInDownload,
    /// These add a RAW file to it.
    RawFirst,
    RawLate,
    /// These spoil live view until they are cleared.
    LiveStalls,
    LiveEmpty,
    LiveCut,
    /// Connections are closed at once until this is cleared.
    Unplugged,
}

pub struct VirtualCamera {
    port: u16,
    body: Shared,
}

#[derive(Clone)]
struct Shared(Arc<Mutex<Body>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Body> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl VirtualCamera {
    pub fn start(dialect: Dialect, subject: Subject) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let camera = Self {
            port: listener.local_addr()?.port(),
            body: Shared(Arc::new(Mutex::new(Body::new(dialect, subject)))),
        };
        let body = camera.body.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !body.lock().is_off) {
                let body = body.clone();
                std::thread::spawn(move || server::serve(stream, &body));
            }
        });
        Ok(camera)
    }

    /// libgphoto2's name for it. Without the second number, events would be sought at another port.
    pub fn port(&self) -> String {
        format!("ptpip:127.0.0.1:{0}:{0}", self.port)
    }

    pub fn point_at(&self, subject: Subject) {
        self.body.lock().point_at(subject);
    }

    pub fn inject(&self, fault: Option<Fault>) {
        self.body.lock().fault = fault;
    }

    /// Sends the RAW file that [`Fault::RawLate`] held back.
    pub fn release_late_file(&self) {
        self.body.lock().release_late_file();
    }

    /// As if by the camera's own dials. ISO is property `0x500F`.
    pub fn turn_dial(&self, property: u16, value: u32) {
        self.body.lock().set(property, value);
    }

    pub fn files_on_card(&self) -> usize {
        self.body.lock().card.len()
    }

    pub fn shutter_count(&self) -> u32 {
        self.body.lock().shutter_count
    }

    pub fn requests_served(&self) -> usize {
        self.body.lock().requests
    }
}

impl Drop for VirtualCamera {
    fn drop(&mut self) {
        self.body.lock().is_off = true;
        // The listener sees that at its next connection.
        TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)).ok();
    }
}
