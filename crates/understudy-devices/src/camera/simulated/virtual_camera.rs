//! Starts a virtual camera on a loopback port, and lets its owner do what hands do to a real one: point it at
//! something, turn its dials, look at its card, and make it fail.

use std::{
    io,
    net::{Ipv4Addr, TcpListener, TcpStream},
};

use super::{
    behaviour::{CameraFault, PtpDialect, SharedSubject, Subject},
    body::{Body, SharedBody},
    codes::event,
    server,
    storage::StoredFile,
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
        self.body.lock().subject = SharedSubject::new(subject);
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
        let mut body = self.body.lock();
        body.set_property(property, value);
        body.announce(event::PROPERTY_CHANGED, property.into());
    }

    /// Leaves none, one or two cards in the camera, each with room for `capacity` files. Two get the same files.
    pub fn insert_cards(&self, count: usize, capacity: usize) {
        let storage = &mut self.body.lock().storage;
        storage.card_count = count;
        storage.card_capacity = capacity;
    }

    /// From now on each picture gets the lowest number that is free on the card.
    pub fn reuse_names(&self) {
        self.body.lock().reuses_names = true;
    }

    /// Takes a picture that stays in the camera's buffer, and is announced only when the shutter is next fired.
    pub fn leave_picture_in_buffer(&self) {
        let release = self.body.lock().ordinary_release();
        let bytes = release.photograph(&self.body);
        let mut body = self.body.lock();
        let name = format!("{}.JPG", body.count_shot());
        body.buffer.push(StoredFile { name, bytes, card: 0 });
    }

    /// How many files the camera holds, on its cards and in its memory.
    pub fn files_on_card(&self) -> usize {
        self.body.lock().storage.file_count()
    }

    /// How often a computer has connected.
    pub fn sessions_opened(&self) -> usize {
        self.body.lock().session_count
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
