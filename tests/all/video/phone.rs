//! A stand-in for a phone's camera app: an HTTP server on loopback, which films a scene that the test controls.
//!
//! It queues every frame for every client, as the buffers of a bad network would, and sends them as the test allows.

use std::{
    collections::VecDeque,
    io::{self, BufRead, BufReader, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex, MutexGuard, Weak},
    thread,
    time::{Duration, Instant},
};

use crate::set::{PICTURE_SIZE, plain_jpeg};

const FRAME_INTERVAL: Duration = Duration::from_millis(40);
const POLL_INTERVAL: Duration = Duration::from_millis(2);

#[derive(Clone, Copy, Debug)]
pub enum Format {
    /// Bare JPEGs, which say nothing of when they were taken.
    Multipart,
    /// JPEGs with their times.
    Matroska,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Network {
    Clear,
    /// It carries two frames in the time of three, so that the queue grows.
    Slow,
    Stalled,
    /// It closes every connection.
    Down,
}

pub struct State {
    /// The JPEG of what the camera sees now.
    pub scene: Vec<u8>,
    pub network: Network,
    /// If this is set, it is the status that each request gets in place of video.
    pub refusal: Option<&'static str>,
    pub client_count: usize,
    /// How many frames wait to be sent to the latest client.
    pub queued_count: usize,
}

pub struct Phone {
    pub port: u16,
    state: Arc<Mutex<State>>,
}

impl Phone {
    pub fn start(format: Format) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let port = listener.local_addr().unwrap().port();
        let scene = plain_jpeg(PICTURE_SIZE, [0; 3]);
        let state = State { scene, network: Network::Clear, refusal: None, client_count: 0, queued_count: 0 };
        let state = Arc::new(Mutex::new(state));
        let watched = Arc::downgrade(&state);
        thread::spawn(move || accept_clients(&listener, format, &watched));
        Self { port, state }
    }

    pub fn spec(&self) -> String {
        format!("video:http://127.0.0.1:{}/video", self.port)
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    pub fn point_at_grey(&self, level: u8) {
        self.state().scene = plain_jpeg(PICTURE_SIZE, [level; 3]);
    }
}

impl Drop for Phone {
    fn drop(&mut self) {
        self.state().network = Network::Down;
    }
}

fn accept_clients(listener: &TcpListener, format: Format, state: &Weak<Mutex<State>>) {
    while let Some(state) = state.upgrade() {
        if let Ok((client, _)) = listener.accept() {
            thread::spawn(move || {
                state.lock().unwrap().client_count += 1;
                serve(client, format, &state).ok();
                state.lock().unwrap().client_count -= 1;
            });
        }
        thread::sleep(POLL_INTERVAL);
    }
}

fn serve(mut client: TcpStream, format: Format, state: &Mutex<State>) -> io::Result<()> {
    client.set_nonblocking(false)?;
    client.set_nodelay(true)?;
    BufReader::new(&client).lines().map_while(Result::ok).find(String::is_empty);
    let refusal = state.lock().unwrap().refusal;
    if let Some(status) = refusal {
        return write!(client, "HTTP/1.0 {status}\r\n\r\n");
    }
    client.write_all(&format.header())?;
    client.set_read_timeout(Some(POLL_INTERVAL))?;

    let start = Instant::now();
    let mut next_taken = start;
    let mut last_sent = start;
    let mut queue = VecDeque::new();
    // The client sends nothing more, so a read only times out until the connection is closed.
    while client.peek(&mut [0]).is_err_and(|error| error.kind() != io::ErrorKind::ConnectionReset) {
        let mut state = state.lock().unwrap();
        if next_taken <= Instant::now() {
            next_taken = Instant::now() + FRAME_INTERVAL;
            queue.push_back(format.frame(&state.scene, start.elapsed()));
        }
        state.queued_count = queue.len();
        let sendable_count = match state.network {
            Network::Clear => queue.len(),
            Network::Slow if last_sent.elapsed() > FRAME_INTERVAL * 3 / 2 => queue.len().min(1),
            Network::Slow | Network::Stalled => 0,
            Network::Down => break,
        };
        drop(state);
        for frame in queue.drain(..sendable_count) {
            client.write_all(&frame)?;
            last_sent = Instant::now();
        }
    }
    Ok(())
}

impl Format {
    fn header(self) -> Vec<u8> {
        match self {
            Self::Multipart => {
                b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=next\r\n\r\n".into()
            }
            Self::Matroska => [b"HTTP/1.0 200 OK\r\n\r\n".to_vec(), matroska_header()].concat(),
        }
    }

    fn frame(self, jpeg: &[u8], taken_at: Duration) -> Vec<u8> {
        match self {
            Self::Multipart => {
                let header = format!("--next\r\nContent-Type: image/jpeg\r\nContent-Length: {}\r\n\r\n", jpeg.len());
                [header.as_bytes(), jpeg, b"\r\n"].concat()
            }
            Self::Matroska => {
                let time = element(&[0xE7], &(taken_at.as_millis() as u32).to_be_bytes());
                let key_frame_of_first_track = element(&[0xA3], &[&[0x81, 0, 0, 0x80], jpeg].concat());
                element(&[0x1F, 0x43, 0xB6, 0x75], &[time, key_frame_of_first_track].concat())
            }
        }
    }
}

/// The start of an endless Matroska file with one track of JPEGs, whose times are in milliseconds.
fn matroska_header() -> Vec<u8> {
    let file_type = element(&[0x1A, 0x45, 0xDF, 0xA3], &element(&[0x42, 0x82], b"matroska"));
    let endless_segment = vec![0x18, 0x53, 0x80, 0x67, 0xFF];
    let time_scale = element(&[0x15, 0x49, 0xA9, 0x66], &element(&[0x2A, 0xD7, 0xB1], &1_000_000_u32.to_be_bytes()));
    let number = element(&[0xD7], &[1]);
    let is_video = element(&[0x83], &[1]);
    let codec = element(&[0x86], b"V_MJPEG");
    let [width, height] = PICTURE_SIZE.map(u32::to_be_bytes);
    let size = element(&[0xE0], &[element(&[0xB0], &width), element(&[0xBA], &height)].concat());
    let tracks = element(&[0x16, 0x54, 0xAE, 0x6B], &element(&[0xAE], &[number, is_video, codec, size].concat()));
    [file_type, endless_segment, time_scale, tracks].concat()
}

fn element(id: &[u8], body: &[u8]) -> Vec<u8> {
    let length_in_four_bytes = 0x1000_0000 | body.len() as u32;
    [id, &length_in_four_bytes.to_be_bytes(), body].concat()
}
