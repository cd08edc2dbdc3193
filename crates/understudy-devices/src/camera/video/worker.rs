//! The thread that keeps a video source connected, and makes it answer like a camera.
//!
//! It passes frames on as live view, and gathers those of a capture. A source that ends or falls silent is reported,
//! and opened again after a pause. One that has only fallen behind is opened again without a word.

use std::{
    sync::mpsc::{Receiver, Sender, TryRecvError},
    time::{Duration, Instant},
};

use super::{
    arguments,
    feed::{Ending, Feed, VideoFrame},
    ffmpeg::installed_version,
    log::known_cause,
    picture::{FrameSum, live_picture},
    source::VideoSource,
    timing::{Allowance, Timing},
    webcams::find_webcam,
};
use crate::camera::{
    error::CameraError,
    messages::{CameraCommand, CameraEvent},
    records::{CameraFile, RemotePath},
    tethered::HelperConfig,
    worker::LiveFrameSlot,
};

/// The pause before trying again to open a source.
const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// The longest that a command waits while the thread waits for a frame.
const POLL_INTERVAL: Duration = Duration::from_millis(10);
/// The shortest time between two pictures of live view. It passes every second frame of 30 a second.
const LIVE_VIEW_INTERVAL: Duration = Duration::from_millis(55);
/// A source that has been sending frames has frozen when it is silent for the ordinary timeout divided by this.
const FROZEN_TIMEOUT_DIVISOR: u32 = 2;
/// The first frame may take this many ordinary timeouts, since a stream cannot be decoded until its next key frame.
/// The first frame of a capture gets as long.
const FIRST_FRAME_TIMEOUT_FACTOR: u32 = 2;

const NO_SETTINGS: &str = "a webcam or a stream can be set only with its own controls";

struct Connection {
    feed: Feed,
    opened_at: Instant,
    /// When the latest frame was received, and what is known of when it was taken.
    latest: Option<(Instant, Timing)>,
}

/// A capture that is waiting for its frames.
struct Capture {
    pressed_at: Instant,
    /// How many frames that seemed late enough have been passed over, to be sure.
    skipped_count: usize,
    sum: Option<FrameSum>,
}

pub struct VideoWorker {
    source: VideoSource,
    helper: HelperConfig,
    averaged_frames: usize,
    events: Sender<CameraEvent>,
    /// It is `None` if live view is not wanted.
    live_frame: Option<LiveFrameSlot>,
    connection: Option<Connection>,
    /// The size that was last announced, or `None` if the program takes the source to be disconnected.
    announced_size: Option<[usize; 2]>,
    capture: Option<Capture>,
    /// Captures that were asked for while another was under way.
    queued_captures: usize,
    picture_count: usize,
    next_attempt: Instant,
    next_live_picture: Instant,
}

impl VideoWorker {
    pub fn new(
        source: VideoSource,
        helper: HelperConfig,
        averaged_frames: usize,
        live_frame: Option<LiveFrameSlot>,
        events: Sender<CameraEvent>,
    ) -> Self {
        Self {
            source,
            helper,
            averaged_frames,
            events,
            live_frame,
            connection: None,
            announced_size: None,
            capture: None,
            queued_captures: 0,
            picture_count: 0,
            next_attempt: Instant::now(),
            next_live_picture: Instant::now(),
        }
    }

    /// Works until the channel of commands is closed.
    pub fn run(mut self, commands: &Receiver<CameraCommand>) {
        loop {
            match commands.try_recv() {
                Ok(command) => self.execute(command),
                Err(TryRecvError::Disconnected) => return,
                Err(TryRecvError::Empty) => {
                    if let Err(why) = self.advance() {
                        self.disconnect(CameraError::Video(why));
                    }
                }
            }
        }
    }

    fn report(&self, event: CameraEvent) {
        // Sending fails only once the program has dropped its link, and then nobody wants the event.
        self.events.send(event).ok();
    }

    fn execute(&mut self, command: CameraCommand) {
        match command {
            CameraCommand::Capture => self.queued_captures += 1,
            CameraCommand::CaptureWith(settings) => match settings.into_iter().next() {
                None => self.queued_captures += 1,
                Some((name, value)) => {
                    let refusal = CameraError::SettingRefused { name, value, reason: NO_SETTINGS.to_owned() };
                    self.report(CameraEvent::Captured(Vec::new(), Some(refusal)));
                }
            },
            CameraCommand::Apply(settings) => {
                if let Some((name, _)) = settings.first() {
                    self.refuse(name);
                }
                self.report(CameraEvent::Applied);
            }
            // The pictures are kept nowhere but in the project.
            CameraCommand::Delete(_) | CameraCommand::FetchRaws(_) => {}
            CameraCommand::Finish => self.report(CameraEvent::Finished),
            CameraCommand::Set { name, .. } => self.refuse(&name),
            CameraCommand::Focus(_) => self.refuse("focus"),
        }
    }

    fn refuse(&self, setting: &str) {
        let message = format!("The {setting} was not changed, because {NO_SETTINGS}.");
        self.report(CameraEvent::Refused(message));
    }

    /// What the user knows the source as.
    fn name(&self) -> String {
        match &self.source {
            VideoSource::Webcam(name) => name.as_deref().unwrap_or("the webcam").to_owned(),
            VideoSource::Stream(address) => address.to_string(),
            VideoSource::Movie(path) => path.file_name().unwrap_or_default().display().to_string(),
        }
    }
}

/// The connection.
impl VideoWorker {
    /// Connects if it is time to, and handles the next frame if one comes soon. An error is a reason to disconnect.
    fn advance(&mut self) -> Result<(), String> {
        if self.capture.is_none() && self.queued_captures > 0 {
            self.queued_captures -= 1;
            self.capture = Some(Capture { pressed_at: Instant::now(), skipped_count: 0, sum: None });
        }
        if self.has_backlog() {
            self.connection = None;
        }
        if self.connection.is_none() && (self.capture.is_some() || self.next_attempt <= Instant::now()) {
            self.connection = Some(self.connect()?);
        }
        let Some(connection) = &mut self.connection else {
            std::thread::sleep(POLL_INTERVAL);
            return Ok(());
        };
        match connection.feed.next_frame(POLL_INTERVAL) {
            Ok(Some(frame)) => {
                connection.latest = Some((Instant::now(), frame.timing));
                // The frame may be the first to show that this connection will not do for the capture.
                if !self.has_backlog() {
                    self.on_frame(&frame)?;
                }
            }
            Ok(None) => self.check_for_silence()?,
            Err(ending) => return Err(self.explain(&ending)),
        }
        self.check_capture_deadline()
    }

    /// Whether old frames may be queued that only a new connection gets rid of. A capture gets one new connection.
    fn has_backlog(&self) -> bool {
        let Some(Connection { opened_at, latest: Some((_, timing)), .. }) = &self.connection else { return false };
        match &self.capture {
            None => timing.has_fallen_behind,
            Some(Capture { sum: Some(_), .. }) => false,
            Some(capture) => *opened_at < capture.pressed_at && (timing.has_fallen_behind || !timing.is_stamped),
        }
    }

    fn connect(&mut self) -> Result<Connection, String> {
        let version = installed_version()?;
        let input = match &mut self.source {
            VideoSource::Webcam(name) => {
                let (full_name, device_arguments) = find_webcam(&self.helper, name.as_deref())?;
                // If this webcam is unplugged, no other must take its place.
                *name = Some(full_name);
                arguments::webcam_input(device_arguments)
            }
            VideoSource::Stream(address) => {
                // This is longer than our own limits, so that those give the reason.
                let silence_limit = self.helper.timeout * (FIRST_FRAME_TIMEOUT_FACTOR + 1);
                arguments::stream_input(address, version, silence_limit)?
            }
            VideoSource::Movie(path) => arguments::movie_input(path)?,
        };
        let is_always_stamped = !matches!(self.source, VideoSource::Stream(_));
        let opened_at = Instant::now();
        let feed = Feed::start(&self.helper, &arguments::decoding(input, version), is_always_stamped)?;
        Ok(Connection { feed, opened_at, latest: None })
    }

    fn disconnect(&mut self, error: CameraError) {
        self.connection = None;
        self.announced_size = None;
        self.next_attempt = Instant::now() + RETRY_INTERVAL;
        if self.capture.take().is_some() {
            self.report(CameraEvent::Captured(Vec::new(), Some(error.clone())));
        }
        self.report(CameraEvent::Disconnected(error));
    }

    fn check_for_silence(&self) -> Result<(), String> {
        let Some(connection) = &self.connection else { return Ok(()) };
        let (since, limit, verdict) = match connection.latest {
            Some((received_at, _)) => (received_at, self.helper.timeout / FROZEN_TIMEOUT_DIVISOR, "has frozen"),
            None => (connection.opened_at, self.helper.timeout * FIRST_FRAME_TIMEOUT_FACTOR, "does not answer"),
        };
        if since.elapsed() < limit {
            return Ok(());
        }
        let advice = match self.source {
            VideoSource::Webcam(_) => "check its cable, and that it has a picture to send",
            VideoSource::Stream(_) => "check that it is awake and on the network",
            VideoSource::Movie(_) => "check that the file plays",
        };
        Err(format!("{} {verdict}: no picture came for {:.0} s; {advice}", self.name(), limit.as_secs_f32()))
    }

    fn explain(&self, ending: &Ending) -> String {
        let name = self.name();
        let Ending::Stopped(errors) = ending else {
            return format!("{name} has changed the size or kind of its video");
        };
        let own_words = errors.last().map(|error| match &self.source {
            VideoSource::Stream(address) => address.censor(error),
            _ => error.clone(),
        });
        let has_run = self.connection.as_ref().is_some_and(|connection| connection.latest.is_some());
        // A stream that is cut off ends in the middle of a frame, and ffmpeg's errors are only about that.
        if has_run && matches!(self.source, VideoSource::Stream(_)) {
            return format!("the stream from {name} has ended; check that it is still being sent");
        }
        let cause = known_cause(errors).or(own_words.as_deref()).unwrap_or("it sent no more pictures");
        format!("{name} {}: {cause}", if has_run { "has stopped" } else { "could not be opened" })
    }
}

/// Frames.
impl VideoWorker {
    fn on_frame(&mut self, frame: &VideoFrame) -> Result<(), String> {
        let [width, height] = frame.layout.size;
        if self.announced_size.replace(frame.layout.size) != Some(frame.layout.size) {
            let name = format!("{} ({width} × {height})", self.name());
            self.report(CameraEvent::Connected { name, settings: Vec::new() });
        }
        self.gather(frame)?;
        if let Some(slot) = &self.live_frame
            && self.next_live_picture <= Instant::now()
        {
            self.next_live_picture = Instant::now() + LIVE_VIEW_INTERVAL;
            slot.put(live_picture(&frame.layout, &frame.samples).map_err(|error| error.to_string())?);
        }
        Ok(())
    }

    /// Adds a frame to the capture under way if it is late enough, and delivers the picture once it is complete.
    fn gather(&mut self, frame: &VideoFrame) -> Result<(), String> {
        let allowance = Allowance::of(&self.source);
        let Some(capture) = &mut self.capture else { return Ok(()) };
        if capture.sum.is_none() && !frame.timing.is_after(capture.pressed_at, &allowance) {
            capture.skipped_count = 0;
            return Ok(());
        }
        if capture.skipped_count < allowance.frame_count {
            capture.skipped_count += 1;
            return Ok(());
        }
        let sum = capture.sum.get_or_insert_with(|| FrameSum::new(frame.layout));
        sum.add(&frame.samples);
        if sum.frame_count() < self.averaged_frames {
            return Ok(());
        }
        let bytes = sum.mean_as_jpeg().map_err(|error| format!("the picture could not be made: {error}"))?;
        self.capture = None;
        self.picture_count += 1;
        let remote = RemotePath { folder: String::new(), name: format!("video_{:04}.jpg", self.picture_count) };
        self.report(CameraEvent::Captured(vec![CameraFile { remote, bytes }], None));
        Ok(())
    }

    /// Fails if frames keep coming, and none can be shown to be later than the key.
    fn check_capture_deadline(&self) -> Result<(), String> {
        let Some(Capture { pressed_at, sum: None, .. }) = &self.capture else { return Ok(()) };
        let is_receiving = self.connection.as_ref().is_some_and(|connection| connection.latest.is_some());
        if !is_receiving || pressed_at.elapsed() < self.helper.timeout * FIRST_FRAME_TIMEOUT_FACTOR {
            return Ok(());
        }
        Err(format!(
            "the video from {} does not keep time, so no picture is sure to be new; \
             check that it is live, or choose a smaller size for it",
            self.name()
        ))
    }
}
