//! One connection to a video source: an ffmpeg, and the threads that read its frames and its log.
//!
//! The frames are read as fast as they come, whether or not anyone takes them, so that none waits in the pipe.

use std::{
    ffi::OsString,
    io::{BufRead, BufReader, Read},
    process::{ChildStderr, ChildStdout},
    sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender, TrySendError},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use super::{
    ffmpeg::Ffmpeg,
    log::{FrameHeader, LogReader},
    picture::Layout,
    timing::{FrameClock, Timing},
};
use crate::camera::tethered::HelperConfig;

/// While this many frames wait to be taken, further ones are dropped.
const MAX_WAITING_FRAMES: usize = 2;

pub struct VideoFrame {
    pub layout: Layout,
    pub samples: Vec<u8>,
    pub timing: Timing,
}

/// Why there are no more frames.
pub enum Ending {
    /// ffmpeg has ended, and these were its last errors. They may quote the source's address.
    Stopped(Vec<String>),
    /// The source has changed its size or its format.
    Changed,
}

/// Dropping this closes the connection.
pub struct Feed {
    frames: Receiver<Result<VideoFrame, Ending>>,
    _ffmpeg: Ffmpeg,
}

impl Feed {
    /// `is_always_stamped` says that the source's frames have real times, whatever its format.
    pub fn start(helper: &HelperConfig, arguments: &[OsString], is_always_stamped: bool) -> Result<Self, String> {
        let (ffmpeg, output, log) = Ffmpeg::start(helper, arguments)?;
        let (header_sender, headers) = mpsc::channel();
        let (frame_sender, frames) = mpsc::sync_channel(MAX_WAITING_FRAMES);
        let log_thread = thread::spawn(move || read_log(log, &header_sender));
        let reader = FrameReader { output, headers, log_thread, is_always_stamped };
        thread::spawn(move || frame_sender.send(Err(reader.read_to_end(&frame_sender))).ok());
        Ok(Self { frames, _ffmpeg: ffmpeg })
    }

    /// The next frame, or `None` if it does not come within `wait`.
    pub fn next_frame(&self, wait: Duration) -> Result<Option<VideoFrame>, Ending> {
        match self.frames.recv_timeout(wait) {
            Ok(frame) => frame.map(Some),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(Ending::Stopped(Vec::new())),
        }
    }
}

/// Passes on each frame's header until ffmpeg ends, and then returns its errors.
fn read_log(log: ChildStderr, headers: &Sender<FrameHeader>) -> Vec<String> {
    let mut reader = LogReader::default();
    for line in BufReader::new(log).split(b'\n').map_while(Result::ok) {
        if let Some(header) = reader.read_line(&String::from_utf8_lossy(&line)) {
            // The log is emptied even if nobody reads frames any more, since a full pipe would block ffmpeg.
            headers.send(header).ok();
        }
    }
    reader.into_errors()
}

struct FrameReader {
    output: ChildStdout,
    headers: Receiver<FrameHeader>,
    log_thread: JoinHandle<Vec<String>>,
    is_always_stamped: bool,
}

impl FrameReader {
    fn read_to_end(mut self, frames: &SyncSender<Result<VideoFrame, Ending>>) -> Ending {
        let mut first_layout = None;
        let mut clock = None;
        for (number, header) in (0..).zip(&self.headers) {
            let layout = header.layout;
            // ffmpeg would go on at the first size, and the bytes would no longer be as the log describes them.
            if header.number != number || layout != *first_layout.get_or_insert(layout) {
                return Ending::Changed;
            }
            let mut samples = vec![0; layout.byte_count()];
            if self.output.read_exact(&mut samples).is_err() {
                break;
            }
            let arrival = Instant::now();
            let stamp = header.seconds.filter(|_| self.is_always_stamped || header.is_format_timed);
            let timing = clock.get_or_insert_with(|| FrameClock::new(arrival)).time_frame(stamp, arrival);
            if let Err(TrySendError::Disconnected(_)) = frames.try_send(Ok(VideoFrame { layout, samples, timing })) {
                break;
            }
        }
        drop(self.output);
        Ending::Stopped(self.log_thread.join().unwrap_or_default())
    }
}
