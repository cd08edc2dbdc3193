//! What the virtual camera does once it has accepted a release: it takes the pictures, stores them and announces them.
//!
//! This has a thread of its own, as a real camera goes on answering while it works. libgphoto2 gives up on an answer
//! after 2.5 s, and on a busy computer a picture can take longer than that to render.

use std::{
    sync::mpsc::{self, Sender},
    time::Duration,
};

use super::{
    behaviour::CameraFault,
    body::SharedBody,
    codes::format,
    exif::{ExposureSettings, raw_file, with_exif},
    storage::StoredFile,
};

/// The answer to a release waits this long for the first picture, so that ordinarily its events are there at once.
const ANSWER_DELAY_LIMIT: Duration = Duration::from_secs(1);
const BURST_LENGTH: usize = 3;
/// Long enough for the first picture of a burst to be saved before the second comes.
const BURST_INTERVAL: Duration = Duration::from_millis(200);
/// Longer than a capture waits for a RAW file.
const SLOW_RAW_DELAY: Duration = Duration::from_millis(3500);

/// A release that the camera has accepted.
pub struct Release {
    pub fault: Option<CameraFault>,
    pub settings: ExposureSettings,
    /// The value of the format setting.
    pub format: u32,
    pub is_for_memory: bool,
}

/// Carries out a release, and returns once its first picture is stored or has taken long.
pub fn fire(body: &SharedBody, release: Release) {
    let (first_stored, has_stored_first) = mpsc::channel();
    let body = body.clone();
    std::thread::spawn(move || release.carry_out(&body, &first_stored));
    has_stored_first.recv_timeout(ANSWER_DELAY_LIMIT).ok();
}

impl Release {
    fn carry_out(&self, body: &SharedBody, first_stored: &Sender<()>) {
        body.lock().announce_buffer();
        self.take_shot(body);
        if self.fault == Some(CameraFault::Burst) {
            first_stored.send(()).ok();
            for _ in 1..BURST_LENGTH {
                std::thread::sleep(BURST_INTERVAL);
                self.take_shot(body);
            }
        }
        if self.fault != Some(CameraFault::NoCompletion) {
            body.lock().announce_completion();
        }
        first_stored.send(()).ok();
        if self.fault == Some(CameraFault::RawSlow) {
            std::thread::sleep(SLOW_RAW_DELAY);
            body.lock().release_late_file();
        }
    }

    /// Opens the shutter once, and stores the files as far as the fault allows.
    fn take_shot(&self, body: &SharedBody) {
        let mut jpeg = self.photograph(body);
        let mut body = body.lock();
        let stem = body.count_shot();
        let raw = StoredFile { name: format!("{stem}.NEF"), bytes: raw_file(&jpeg, &stem), card: 0 };
        let mut raw = Some(raw);
        match self.fault {
            Some(CameraFault::NoFile) => return,
            Some(CameraFault::EmptyFile) => jpeg.clear(),
            Some(CameraFault::HalfFile) => jpeg.truncate(jpeg.len() / 2),
            Some(CameraFault::RawFirst) => body.store(raw.take(), self.is_for_memory),
            Some(CameraFault::RawLate | CameraFault::RawSlow) => body.hold_back(raw.take(), self.is_for_memory),
            _ => {}
        }
        let picture = StoredFile { name: format!("{stem}.JPG"), bytes: jpeg, card: 0 };
        body.store((self.format != format::RAW).then_some(picture), self.is_for_memory);
        body.store(raw.filter(|_| self.format != format::JPEG), self.is_for_memory);
    }

    pub fn photograph(&self, body: &SharedBody) -> Vec<u8> {
        let subject = body.lock().subject.clone();
        let is_still = true;
        with_exif(subject.photograph(is_still, self.settings.gain()), self.settings)
    }
}
