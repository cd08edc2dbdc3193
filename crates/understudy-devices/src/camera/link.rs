//! The thread that keeps a camera connected, awake and sending live view.

use std::{
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread::JoinHandle,
    time::{Duration, Instant},
};

use super::{
    Arrival, CameraError, CameraFile, Driver, Launch, Outcome, Remote, Setting, Spec, folder::Watched,
    tethered::Tethered,
};

const RETRY: Duration = Duration::from_secs(1);
/// Well within the 30 s after which some bodies sleep.
const KEEP_ALIVE: Duration = Duration::from_secs(5);
const LISTEN: Duration = Duration::from_millis(500);
const FRAME: Duration = Duration::from_millis(30);
/// How long, after a capture's last file, another is waited for: if none is expected, and if one is.
const GRACE: [Duration; 2] = [Duration::from_millis(20), Duration::from_secs(3)];

pub enum Order {
    Capture,
    Delete(Vec<Remote>),
    Set { name: String, value: String },
    Focus(i8),
}

pub enum Event {
    Connected {
        name: String,
        settings: Vec<Setting>,
    },
    Disconnected(CameraError),
    Settings(Vec<Setting>),
    /// A setting or a focus step was refused.
    Refused(String),
    NoLiveView,
    /// The answer to [`Order::Capture`]: what arrived, and whether it went wrong.
    Captured(Vec<CameraFile>, Option<CameraError>),
    /// A file that came at another time.
    Unasked(CameraFile),
    /// A picture that another program took and dropped in the folder.
    Dropped(CameraFile),
}

pub struct Link {
    orders: Option<Sender<Order>>,
    pub events: Receiver<Event>,
    live: Arc<Mutex<Option<Vec<u8>>>>,
    thread: Option<JoinHandle<()>>,
}

struct Keeper {
    spec: Spec,
    launch: Launch,
    model: Option<String>,
    driver: Option<Box<dyn Driver>>,
    settings: Vec<Setting>,
    orders: Receiver<Order>,
    events: Sender<Event>,
    live: Arc<Mutex<Option<Vec<u8>>>>,
    wants_live_view: bool,
    /// When each chore is next due. Live view has no time if the camera offers none.
    preview_at: Option<Instant>,
    listen_at: Instant,
    check_at: Instant,
}

impl Link {
    /// `spec` is not [`Spec::Virtual`]: a virtual camera is reached at its port.
    pub fn open(spec: Spec, launch: Launch, wants_live_view: bool) -> Self {
        let ((orders, inbox), (outbox, events), now) = (mpsc::channel(), mpsc::channel(), Instant::now());
        let live = Arc::default();
        let keeper = Keeper {
            spec,
            launch,
            model: None,
            driver: None,
            settings: Vec::new(),
            orders: inbox,
            events: outbox,
            live: Arc::clone(&live),
            wants_live_view,
            preview_at: None,
            listen_at: now,
            check_at: now,
        };
        Self { orders: Some(orders), events, live, thread: Some(std::thread::spawn(|| keeper.run())) }
    }

    pub fn send(&self, order: Order) {
        if let Some(orders) = &self.orders {
            orders.send(order).ok();
        }
    }

    /// The newest live JPEG, once.
    pub fn live(&self) -> Option<Vec<u8>> {
        self.live.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

impl Drop for Link {
    /// Gives the last orders time to be carried out, but does not wait for a camera that hangs.
    fn drop(&mut self) {
        self.orders = None;
        let start = Instant::now();
        while self.thread.as_ref().is_some_and(|thread| !thread.is_finished())
            && start.elapsed() < Duration::from_secs(2)
        {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

impl Keeper {
    fn run(mut self) {
        loop {
            let due = self.preview_at.unwrap_or(self.check_at).min(self.check_at);
            let due = if self.driver.is_some() { due.min(self.listen_at) } else { self.check_at };
            let outcome = match self.orders.recv_timeout(due.saturating_duration_since(Instant::now())) {
                Ok(order) => self.obey(order),
                Err(RecvTimeoutError::Timeout) => self.chore(),
                Err(RecvTimeoutError::Disconnected) => return,
            };
            if let Err(error) = outcome {
                // Opening the camera again recovers from every error.
                self.check_at = Instant::now() + if self.driver.take().is_some() { Duration::ZERO } else { RETRY };
                self.tell(Event::Disconnected(error));
            }
        }
    }

    fn tell(&self, event: Event) {
        self.events.send(event).ok();
    }

    fn driver(&mut self) -> Outcome<&mut Box<dyn Driver>> {
        if self.driver.is_none() {
            let mut driver: Box<dyn Driver> = match &self.spec {
                Spec::Folder(folder) => Box::new(Watched::open(folder)?),
                Spec::Port(port) => Box::new(Tethered::open(&self.launch, Some(port), &mut self.model)?),
                Spec::Auto | Spec::Virtual => Box::new(Tethered::open(&self.launch, None, &mut self.model)?),
            };
            self.settings = driver.settings()?;
            self.tell(Event::Connected { name: driver.name(), settings: self.settings.clone() });
            (self.preview_at, self.check_at) = (self.wants_live_view.then(Instant::now), Instant::now() + KEEP_ALIVE);
            self.driver = Some(driver);
        }
        self.driver.as_mut().ok_or(CameraError::NoneFound)
    }

    fn chore(&mut self) -> Outcome<()> {
        let now = Instant::now();
        self.driver()?;
        if self.check_at <= now {
            self.read_settings()
        } else if self.listen_at <= now {
            self.listen_at = now + if self.driver()?.is_passive() { LISTEN / 4 } else { LISTEN };
            self.listen()
        } else if self.preview_at.is_some_and(|due| due <= now) {
            self.preview_at = Some(now + FRAME);
            match self.driver()?.preview() {
                Ok(jpeg) => *self.live.lock().unwrap_or_else(PoisonError::into_inner) = Some(jpeg),
                Err(CameraError::Unsupported) => {
                    self.preview_at = None;
                    self.tell(Event::NoLiveView);
                }
                // Whether the camera is gone, or only its live view, shows in the next check.
                Err(_) => (self.preview_at, self.check_at) = (Some(Instant::now() + RETRY), now),
            }
            Ok(())
        } else {
            Ok(())
        }
    }

    fn read_settings(&mut self) -> Outcome<()> {
        let settings = self.driver()?.settings()?;
        self.check_at = Instant::now() + KEEP_ALIVE;
        if settings != self.settings {
            self.settings.clone_from(&settings);
            self.tell(Event::Settings(settings));
        }
        Ok(())
    }

    /// Collects what is waiting, so that it cannot be taken for the next picture.
    fn listen(&mut self) -> Outcome<()> {
        for _ in 0..500 {
            match self.driver()?.arrival(Duration::ZERO)? {
                Arrival::File(file) if file.is_viewable() && self.driver()?.is_passive() => {
                    self.tell(Event::Dropped(file))
                }
                Arrival::File(file) => self.tell(Event::Unasked(file)),
                Arrival::Nothing => break,
                Arrival::Complete | Arrival::Other => {}
            }
        }
        Ok(())
    }

    fn obey(&mut self, order: Order) -> Outcome<()> {
        match order {
            Order::Capture => {
                let mut files = Vec::new();
                let outcome = self.capture(&mut files);
                self.tell(Event::Captured(files, outcome.clone().err()));
                outcome
            }
            Order::Delete(files) => {
                // The pictures are safe by now. One left on the card does no harm, and after a
                // reconnection its name may be another's.
                self.driver.iter_mut().for_each(|driver| files.iter().for_each(|file| drop(driver.delete(file))));
                Ok(())
            }
            Order::Set { name, value } => {
                let outcome = self.driver()?.set(&name, &value);
                self.read_settings()?;
                // Cameras list values that they then refuse, some without saying so.
                if outcome.is_err()
                    || !self.settings.iter().any(|setting| setting.name == name && setting.value == value)
                {
                    self.tell(Event::Refused(format!(
                        "The camera would not set {name} to {value}; check that its dial is on M."
                    )));
                }
                Ok(())
            }
            Order::Focus(step) => {
                if self.driver()?.focus(step).is_err() {
                    self.tell(Event::Refused(
                        "The camera would not move its focus; that needs live view and a lens set to AF.".to_owned(),
                    ));
                }
                Ok(())
            }
        }
    }

    fn capture(&mut self, files: &mut Vec<CameraFile>) -> Outcome<()> {
        // Nothing has been fired yet, so a connection that died unnoticed is simply made again.
        if self.driver.is_some() && self.listen().is_err() {
            self.driver = None;
        }
        if self.driver.is_none() {
            self.listen()?;
        }
        let value = |name: &str| {
            self.settings.iter().find(|setting| setting.name == name).map_or("", |setting| setting.value.as_str())
        };
        let (shutter, expected) = (shutter_time(value("shutter")), 1 + usize::from(value("format").contains('+')));
        let driver = self.driver()?;
        let allowed = driver.trigger(shutter)?;
        let (mut deadline, mut is_complete) = (Instant::now() + allowed, false);
        while Instant::now() < deadline {
            let has_picture = files.iter().any(CameraFile::is_viewable);
            match driver.arrival(GRACE[0]) {
                Ok(Arrival::File(file)) => {
                    files.push(file);
                    if files.iter().any(CameraFile::is_viewable) {
                        deadline = Instant::now() + GRACE[usize::from(files.len() < expected)];
                    }
                }
                Ok(Arrival::Complete) => is_complete = true,
                Ok(Arrival::Other) => {}
                Ok(Arrival::Nothing) => std::thread::sleep(Duration::from_millis(2)),
                Err(_) if has_picture => return Ok(()),
                Err(error) => return Err(error),
            }
            if is_complete && files.len() >= expected && files.iter().any(CameraFile::is_viewable) {
                break;
            }
        }
        if files.is_empty() { Err(CameraError::NoPicture(allowed.as_secs())) } else { Ok(()) }
    }
}

/// Reads `1/125`, `0.5`, `2.0000s` or `30"`. What cannot be read, such as `bulb`, is taken for a second.
fn shutter_time(text: &str) -> Duration {
    let number = |text: &str| text.trim().trim_end_matches(['s', '"']).parse::<f32>().ok();
    let seconds = text.split_once('/').map_or(number(text), |(over, under)| Some(number(over)? / number(under)?));
    Duration::try_from_secs_f32(seconds.filter(|&seconds| seconds < 1000.0).unwrap_or(1.0)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shutter_speeds_are_read_in_every_spelling() {
        assert_eq!(
            ["1/4", "0.5", "2.0000s", "30\"", "bulb", "1/0"].map(|text| shutter_time(text).as_millis()),
            [250, 500, 2000, 30_000, 1000, 1000]
        );
    }
}
