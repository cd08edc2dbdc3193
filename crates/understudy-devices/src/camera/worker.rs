//! The thread that owns a camera's connection.
//!
//! It carries out the program's commands as they come. Between commands it does three periodic tasks: it reads the
//! settings (which keeps the camera awake, and notices if it is gone), collects files that nobody asked for, and
//! fetches live view. After an error it closes the connection and opens it again, unless the camera was only busy, or
//! what failed was only live view, a change of setting, a focus step or a deletion.

mod firing;

use std::{
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{Receiver, RecvTimeoutError, Sender},
    },
    time::{Duration, Instant},
};

use super::{
    adjust::apply_settings,
    capture::Leftovers,
    driver::{Driver, PollOutcome},
    error::{CameraError, CameraResult},
    folder::{FolderMemory, WatchedFolder},
    messages::{CameraCommand, CameraEvent},
    records::{CameraSetting, RemotePath},
    releases::Releases,
    spec::CameraSpec,
    tethered::{BUSY_PAUSE, HelperConfig, TetheredCamera},
};

/// The pause before trying again to open a camera, or to fetch live view that failed.
const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// How often the settings are read. This is well within the 30 s after which some cameras go to sleep.
const KEEP_ALIVE_INTERVAL: Duration = Duration::from_secs(5);
/// How often a tethered camera is asked for files that came outside a capture.
const CAMERA_POLL_INTERVAL: Duration = Duration::from_millis(500);
/// A watched folder is polled more often, because that is how its pictures normally arrive.
const FOLDER_POLL_INTERVAL: Duration = Duration::from_millis(125);
/// The shortest time between two frames of live view.
const LIVE_VIEW_INTERVAL: Duration = Duration::from_millis(30);
/// The most events that are taken in one go, so that a camera which never stops sending cannot block commands.
const MAX_EVENTS_PER_DRAIN: usize = 500;

/// Holds the newest JPEG of live view, which replaces any that the program has not taken. Clones share one slot.
#[derive(Clone, Default)]
pub struct LiveFrameSlot(Arc<Mutex<Option<Vec<u8>>>>);

impl LiveFrameSlot {
    pub fn put(&self, jpeg: Vec<u8>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(jpeg);
    }

    pub fn take(&self) -> Option<Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

pub struct Worker {
    spec: CameraSpec,
    helper: HelperConfig,
    /// The model of the camera that was open before, so that the same one is found when connecting again.
    known_model: Option<String>,
    folder_memory: FolderMemory,
    /// The connection, while there is one.
    driver: Option<Box<dyn Driver>>,
    /// The settings as they were last read.
    settings: Vec<CameraSetting>,
    /// The settings as they were last reported to the program.
    reported_settings: Vec<CameraSetting>,
    /// A setting has changed or a call has failed, so the settings must be read before the shutter is fired.
    needs_check: bool,
    releases: Releases,
    leftovers: Leftovers,
    /// Why live view failed, as it was last reported, until live view works again.
    live_view_error: Option<CameraError>,
    commands: Receiver<CameraCommand>,
    events: Sender<CameraEvent>,
    live_frame: LiveFrameSlot,
    wants_live_view: bool,
    /// When live view is next fetched. It is `None` if live view is not wanted or not offered.
    next_preview: Option<Instant>,
    /// When the camera's queued events are next collected.
    next_drain: Instant,
    /// When the settings are next read or, without a connection, when the camera is next opened.
    next_check: Instant,
}

impl Worker {
    pub fn new(
        spec: CameraSpec,
        helper: HelperConfig,
        wants_live_view: bool,
        commands: Receiver<CameraCommand>,
        events: Sender<CameraEvent>,
    ) -> Self {
        let now = Instant::now();
        Self {
            spec,
            helper,
            known_model: None,
            folder_memory: FolderMemory::default(),
            driver: None,
            settings: Vec::new(),
            reported_settings: Vec::new(),
            needs_check: false,
            releases: Releases::default(),
            leftovers: Leftovers::FromBeforeOpening,
            live_view_error: None,
            commands,
            events,
            live_frame: LiveFrameSlot::default(),
            wants_live_view,
            next_preview: None,
            next_drain: now,
            next_check: now,
        }
    }

    pub fn live_frame_slot(&self) -> LiveFrameSlot {
        self.live_frame.clone()
    }

    /// Works until the channel of commands is closed.
    pub fn run(mut self) {
        loop {
            let until_next_task = self.next_task_time().saturating_duration_since(Instant::now());
            let outcome = match self.commands.recv_timeout(until_next_task) {
                Ok(command) => self.execute(command),
                Err(RecvTimeoutError::Timeout) => self.run_due_task(),
                Err(RecvTimeoutError::Disconnected) => return,
            };
            match outcome {
                Ok(()) => {}
                Err(CameraError::Busy) if self.driver.is_some() => self.next_check = Instant::now() + RETRY_INTERVAL,
                Err(error) => self.disconnect(error),
            }
        }
    }

    fn next_task_time(&self) -> Instant {
        if self.driver.is_none() {
            return self.next_check;
        }
        let earliest = self.next_check.min(self.next_drain);
        self.next_preview.map_or(earliest, |preview| preview.min(earliest))
    }

    /// Closes the connection, since opening the camera again is the only recovery that is tried. A camera that was
    /// working is tried again at once, and one that would not open is tried after a pause.
    fn disconnect(&mut self, error: CameraError) {
        let pause = if self.driver.is_some() { Duration::ZERO } else { RETRY_INTERVAL };
        self.next_check = Instant::now() + pause;
        self.driver = None;
        self.report(CameraEvent::Disconnected(error));
    }

    fn report(&self, event: CameraEvent) {
        // Sending fails only once the program has dropped its link, and then nobody wants the event.
        self.events.send(event).ok();
    }

    /// The connection, which is opened first if there is none.
    fn connected_driver(&mut self) -> CameraResult<&mut dyn Driver> {
        let driver = match self.driver.take() {
            Some(driver) => driver,
            None => self.connect()?,
        };
        Ok(self.driver.insert(driver).as_mut())
    }

    fn connect(&mut self) -> CameraResult<Box<dyn Driver>> {
        let mut driver: Box<dyn Driver> = match &self.spec {
            CameraSpec::Folder(folder) => Box::new(WatchedFolder::open(folder, &self.folder_memory)?),
            CameraSpec::Port(port) => Box::new(TetheredCamera::open(&self.helper, Some(port), &mut self.known_model)?),
            CameraSpec::Video(_) => return Err(CameraError::Unsupported),
            CameraSpec::Auto | CameraSpec::Virtual => {
                Box::new(TetheredCamera::open(&self.helper, None, &mut self.known_model)?)
            }
        };
        self.settings = driver.settings()?;
        self.report(CameraEvent::Connected { name: driver.name(), settings: self.settings.clone() });
        self.report(CameraEvent::Described(driver.facts()));
        self.reported_settings.clone_from(&self.settings);
        if self.leftovers == Leftovers::Unlikely {
            self.leftovers = Leftovers::FromBeforeOpening;
        }
        if let Some(picture) = self.releases.picture_owed_a_raw() {
            // Its event may have been lost with the connection. If this fails, the file stays on the card.
            let are_of_this_run = true;
            driver.look_for_raws(&[picture.stem().to_owned()], are_of_this_run).ok();
        }
        self.next_preview = self.wants_live_view.then(Instant::now);
        self.next_check = Instant::now() + KEEP_ALIVE_INTERVAL;
        Ok(driver)
    }

    /// Connects if need be, and does the most important of the periodic tasks that are due.
    fn run_due_task(&mut self) -> CameraResult<()> {
        let now = Instant::now();
        let is_passive = self.connected_driver()?.is_passive();
        if self.next_check <= now {
            self.refresh_settings()
        } else if self.next_drain <= now {
            self.next_drain = now + if is_passive { FOLDER_POLL_INTERVAL } else { CAMERA_POLL_INTERVAL };
            self.drain_events(Duration::ZERO)
        } else if self.next_preview.is_some_and(|due| due <= now) {
            self.fetch_live_view(now)
        } else {
            Ok(())
        }
    }

    fn read_settings(&mut self) -> CameraResult<()> {
        self.settings = self.connected_driver()?.settings()?;
        self.needs_check = false;
        Ok(())
    }

    /// Reads the settings, and reports them if they have changed.
    fn refresh_settings(&mut self) -> CameraResult<()> {
        self.read_settings()?;
        self.next_check = Instant::now() + KEEP_ALIVE_INTERVAL;
        if self.settings != self.reported_settings {
            self.reported_settings.clone_from(&self.settings);
            self.report(CameraEvent::SettingsChanged(self.settings.clone()));
        }
        Ok(())
    }

    /// Collects and reports the files that are waiting, until no event has come for the time `wait`.
    fn drain_events(&mut self, wait: Duration) -> CameraResult<()> {
        for _ in 0..MAX_EVENTS_PER_DRAIN {
            let outcome = self.connected_driver()?.poll(wait)?;
            self.releases.note(&outcome);
            match outcome {
                PollOutcome::Picture(file) => self.report(CameraEvent::ExternalCapture(file)),
                PollOutcome::Unusable(notice) => self.report(CameraEvent::Refused(notice)),
                PollOutcome::File(file) => self.report(CameraEvent::UnrequestedFile(file)),
                PollOutcome::SettingChanged => self.needs_check = true,
                PollOutcome::Nothing => break,
                PollOutcome::CaptureComplete | PollOutcome::OtherEvent => {}
            }
        }
        Ok(())
    }

    fn fetch_live_view(&mut self, now: Instant) -> CameraResult<()> {
        self.next_preview = Some(now + LIVE_VIEW_INTERVAL);
        match self.connected_driver()?.preview() {
            Ok(jpeg) => {
                self.live_view_error = None;
                self.live_frame.put(jpeg);
            }
            Err(CameraError::Unsupported) => {
                self.next_preview = None;
                self.report(CameraEvent::NoLiveView);
            }
            Err(CameraError::Busy) => self.next_preview = Some(Instant::now() + BUSY_PAUSE),
            Err(error) => {
                // This shows whether the camera is gone, or only its live view, before anything else is asked of it.
                self.refresh_settings()?;
                self.next_preview = Some(Instant::now() + RETRY_INTERVAL);
                if self.live_view_error.as_ref() != Some(&error) {
                    self.report(CameraEvent::Refused(format!("There is no live view: {}.", error.reason())));
                    self.live_view_error = Some(error);
                }
            }
        }
        Ok(())
    }

    fn execute(&mut self, command: CameraCommand) -> CameraResult<()> {
        match command {
            CameraCommand::Capture => self.answer_capture(&[]),
            CameraCommand::CaptureWith(wanted) => self.answer_capture(&wanted),
            // Even a camera that is only busy is closed, since its loss is what ends the program's wait for the answer.
            CameraCommand::Apply(wanted) => self.apply(&wanted).inspect_err(|_| self.driver = None),
            CameraCommand::Delete(files) => {
                self.delete(&files);
                Ok(())
            }
            CameraCommand::Set { name, value } => self.change_setting(name, value),
            CameraCommand::Focus(step) => self.move_focus(step),
            CameraCommand::FetchRaws(stems) => self.fetch_raws(&stems),
            CameraCommand::Finish => self.finish(),
        }
    }

    fn apply(&mut self, wanted: &[(String, String)]) -> CameraResult<()> {
        // libgphoto2 gives a setting's old value until it has read the event that announces a new one.
        self.drain_events(Duration::ZERO)?;
        for setting in wanted.chunks(1) {
            match apply_settings(self.connected_driver()?, setting, &mut Vec::new()) {
                Err(refusal @ CameraError::SettingRefused { .. }) => {
                    self.report(CameraEvent::Refused(format!("A setting is not back as it was: {refusal}.")));
                }
                outcome => outcome?,
            }
        }
        self.refresh_settings()?;
        self.report(CameraEvent::Applied);
        Ok(())
    }

    /// Deletes files that are already safe on disk. Failures are ignored, since a file left on the card does no harm.
    /// If there is no connection, none is opened for this, and the files stay on the card.
    fn delete(&mut self, files: &[RemotePath]) {
        if let Some(driver) = &mut self.driver {
            for file in files {
                driver.delete(file).ok();
            }
        }
    }

    fn change_setting(&mut self, name: String, value: String) -> CameraResult<()> {
        let outcome = apply_settings(self.connected_driver()?, &[(name, value)], &mut Vec::new());
        self.refresh_settings()?;
        if let Err(CameraError::SettingRefused { name, value, reason }) = &outcome {
            self.report(CameraEvent::Refused(format!("The camera would not set {name} to {value}; {reason}.")));
            return Ok(());
        }
        outcome
    }

    fn move_focus(&mut self, step: i8) -> CameraResult<()> {
        if let Err(error) = self.connected_driver()?.focus(step) {
            let advice = "that needs live view and a lens set to AF";
            self.report(CameraEvent::Refused(format!(
                "The camera would not move its focus ({}); {advice}.",
                error.reason()
            )));
        }
        Ok(())
    }
}
