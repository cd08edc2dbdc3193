//! The program's handle on a camera. It waits for the camera only briefly, when it is dropped. Commands go to a worker
//! thread through a channel, and events and live-view frames come back from it.

use std::{
    sync::mpsc::{self, Receiver, Sender},
    thread::JoinHandle,
    time::{Duration, Instant},
};

use super::{
    messages::{CameraCommand, CameraEvent},
    spec::CameraSpec,
    tethered::HelperConfig,
    video::{VideoOptions, VideoSource, VideoWorker},
    worker::{LiveFrameSlot, Worker},
};

/// How long dropping the link waits for the last commands to be carried out. A hung camera cannot delay it further.
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(2);
/// How often, during that wait, the thread is checked.
const SHUTDOWN_POLL_INTERVAL: Duration = Duration::from_millis(5);

/// A camera that is kept connected, and is connected again whenever it is lost.
pub struct CameraLink {
    /// It is `None` only while the link is dropped: closing the channel tells the thread to stop.
    commands: Option<Sender<CameraCommand>>,
    pub events: Receiver<CameraEvent>,
    live_frame: LiveFrameSlot,
    thread: JoinHandle<()>,
}

impl CameraLink {
    /// Starts connecting, and returns at once. The outcome arrives as an event.
    ///
    /// `spec` should not be [`CameraSpec::Virtual`]: the caller starts a virtual camera itself, and passes its port.
    pub fn open(spec: CameraSpec, helper: HelperConfig, wants_live_view: bool) -> Self {
        if let CameraSpec::Video(source) = spec {
            return Self::open_video(source, helper, wants_live_view, VideoOptions::default().averaged_frames);
        }
        let (command_sender, command_receiver) = mpsc::channel();
        let (event_sender, event_receiver) = mpsc::channel();
        let worker = Worker::new(spec, helper, wants_live_view, command_receiver, event_sender);
        let live_frame = worker.live_frame_slot();
        let thread = std::thread::spawn(|| worker.run());
        Self { commands: Some(command_sender), events: event_receiver, live_frame, thread }
    }

    /// Opens a source of video as [`Self::open`] does. Each of its pictures is the mean of `averaged_frames` frames.
    pub fn open_video(
        source: VideoSource,
        helper: HelperConfig,
        wants_live_view: bool,
        averaged_frames: usize,
    ) -> Self {
        let (command_sender, command_receiver) = mpsc::channel();
        let (event_sender, event_receiver) = mpsc::channel();
        let live_frame = LiveFrameSlot::default();
        let wanted_slot = wants_live_view.then(|| live_frame.clone());
        let worker = VideoWorker::new(source, helper, averaged_frames, wanted_slot, event_sender);
        let thread = std::thread::spawn(move || worker.run(&command_receiver));
        Self { commands: Some(command_sender), events: event_receiver, live_frame, thread }
    }

    /// Queues a command for the camera.
    pub fn send(&self, command: CameraCommand) {
        if let Some(commands) = &self.commands {
            // The thread keeps receiving for as long as this sender exists.
            commands.send(command).ok();
        }
    }

    /// Takes the newest frame of live view, as a JPEG or a PNG. Returns `None` if none has arrived since the last call.
    pub fn take_live_frame(&self) -> Option<Vec<u8>> {
        self.live_frame.take()
    }
}

impl Drop for CameraLink {
    fn drop(&mut self) {
        self.commands = None;
        let start = Instant::now();
        while !self.thread.is_finished() && start.elapsed() < SHUTDOWN_TIMEOUT {
            std::thread::sleep(SHUTDOWN_POLL_INTERVAL);
        }
    }
}
