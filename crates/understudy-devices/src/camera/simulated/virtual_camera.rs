//! Starts a virtual camera on a loopback port, and lets its owner do what hands do to a real one: point it at
//! something, turn its dials, look at its card, and make it fail.

use std::{
    io,
    net::{Ipv4Addr, TcpListener, TcpStream},
};

use super::{
    behaviour::{CameraFault, PtpDialect, Subject},
    body::{Body, SharedBody},
    server,
};

/// A running virtual camera. It stops accepting connections when it is dropped.
pub struct VirtualCamera {
    port: u16,
    body: SharedBody,
}

impl VirtualCamera {
    /// Starts listening at a free port.
    pub fn start(dialect: PtpDialect, subject: Subject) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let port = listener.local_addr()?.port();
        let body = SharedBody::new(Body::new(dialect, subject));
        let served_body = body.clone();
        std::thread::spawn(move || accept_connections(&listener, &served_body));
        Ok(Self { port, body })
    }

    /// The camera's address in libgphoto2's notation. The port is given twice, for operations and for events,
    /// because libgphoto2 would otherwise look for events at another port.
    pub fn port(&self) -> String {
        format!("ptpip:127.0.0.1:{0}:{0}", self.port)
    }

    /// Replaces the function that makes the camera's pictures.
    pub fn point_at(&self, subject: Subject) {
        self.body.lock().subject = subject;
    }

    /// Sets the camera's fault, or clears it.
    pub fn inject(&self, fault: Option<CameraFault>) {
        self.body.lock().fault = fault;
    }

    /// Sends the RAW file that [`CameraFault::RawLate`] held back.
    pub fn release_late_file(&self) {
        self.body.lock().release_late_file();
    }

    /// Changes a setting as if on the camera itself. `property` is its PTP code, such as `0x500F` for ISO.
    /// A value that the camera does not offer is ignored.
    pub fn turn_dial(&self, property: u16, value: u32) {
        self.body.lock().set_property(property, value);
    }

    pub fn files_on_card(&self) -> usize {
        self.body.lock().card.len()
    }

    /// How often the shutter has fired.
    pub fn shutter_count(&self) -> u32 {
        self.body.lock().shutter_count
    }

    /// How many operations the camera has been asked for.
    pub fn requests_served(&self) -> usize {
        self.body.lock().request_count
    }
}

/// Serves each connection on a thread of its own, until the camera is switched off.
fn accept_connections(listener: &TcpListener, body: &SharedBody) {
    for stream in listener.incoming().flatten() {
        if body.lock().is_off {
            return;
        }
        let body = body.clone();
        std::thread::spawn(move || server::serve(stream, &body));
    }
}

impl Drop for VirtualCamera {
    fn drop(&mut self) {
        self.body.lock().is_off = true;
        // The listening thread waits for a connection, so one is made to wake it.
        TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)).ok();
    }
}
