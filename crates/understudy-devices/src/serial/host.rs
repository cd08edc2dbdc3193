//! The host's end: keeps a box connected and up to date.

use std::{
    io,
    sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError},
    thread::JoinHandle,
    time::{Duration, Instant},
};

use super::{
    line::Line,
    protocol::{Button, FromBox, Lights, News},
};

const RETRY: Duration = Duration::from_millis(500);
/// Opening a port resets an Arduino, which then hears nothing for up to 3 s.
const DEAF: Duration = Duration::from_millis(3500);
/// Noise may spoil a line, so the request for dark is repeated until it is answered.
const REPEAT: Duration = Duration::from_millis(250);

#[derive(Clone, Debug, PartialEq)]
pub enum BoxEvent {
    Connected,
    Disconnected(String),
    /// It has lights.
    Announced,
    Pressed(Button, Instant),
    Dark(u16),
}

enum Order {
    Tell(News),
    Light(Lights),
    Darken(u16),
}

pub struct BoxLink {
    orders: Option<Sender<Order>>,
    pub events: Receiver<BoxEvent>,
    token: u16,
    thread: Option<JoinHandle<()>>,
}

/// What the box should be showing, which outlasts any one connection.
struct Keeper {
    orders: Receiver<Order>,
    events: Sender<BoxEvent>,
    position: Option<News>,
    lights: Lights,
    dark: Option<u16>,
}

impl BoxLink {
    pub fn open(port: String) -> Self {
        let ((orders, inbox), (outbox, events)) = (mpsc::channel(), mpsc::channel());
        let keeper = Keeper { orders: inbox, events: outbox, position: None, lights: Lights::default(), dark: None };
        Self { orders: Some(orders), events, token: 0, thread: Some(std::thread::spawn(move || keeper.run(&port))) }
    }

    fn send(&self, order: Order) {
        if let Some(orders) = &self.orders {
            orders.send(order).ok();
        }
    }

    pub fn tell(&self, news: News) {
        self.send(Order::Tell(news));
    }

    /// Lights slots, and the work light.
    pub fn light(&self, lights: Lights) {
        self.send(Order::Light(lights));
    }

    /// Asks for every light to be off. [`BoxEvent::Dark`] brings the token back once they are.
    pub fn darken(&mut self) -> u16 {
        self.token = self.token % 9999 + 1;
        self.send(Order::Darken(self.token));
        self.token
    }
}

impl Drop for BoxLink {
    /// Leaves the slots unlit and the work light on.
    fn drop(&mut self) {
        self.light(Lights::default());
        self.orders = None;
        self.thread.take().map(JoinHandle::join);
    }
}

impl Keeper {
    fn run(mut self, port: &str) {
        loop {
            let why = match Line::open(port).map(|line| self.serve(line)) {
                Ok(Ok(())) => return,
                Ok(Err(_)) => format!("{port} was unplugged"),
                Err(why) => why,
            };
            self.events.send(BoxEvent::Disconnected(why)).ok();
            let retry_at = Instant::now() + RETRY;
            loop {
                match self.orders.recv_timeout(retry_at.saturating_duration_since(Instant::now())) {
                    Ok(order) => self.remember(&order),
                    Err(RecvTimeoutError::Timeout) => break,
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        }
    }

    fn remember(&mut self, order: &Order) {
        match order {
            Order::Tell(news @ News::Position(_)) => self.position = Some(*news),
            Order::Tell(_) => {}
            Order::Light(lights) => (self.lights, self.dark) = (lights.clone(), None),
            Order::Darken(token) => self.dark = Some(*token),
        }
    }

    /// Returns when the link is dropped, and fails when the port does.
    fn serve(&mut self, mut line: Line) -> io::Result<()> {
        self.events.send(BoxEvent::Connected).ok();
        let (mut is_ours, mut has_spoken, mut awake_at) = (false, false, Some(Instant::now() + DEAF));
        let (mut owes_position, mut lights_at) = (true, None);
        loop {
            let mut is_closed = false;
            match self.orders.try_recv() {
                Ok(order) => {
                    self.remember(&order);
                    match order {
                        Order::Tell(news) => line.write(news)?,
                        Order::Light(_) | Order::Darken(_) => lights_at = Some(Instant::now()),
                    }
                    continue;
                }
                Err(TryRecvError::Disconnected) => is_closed = true,
                Err(TryRecvError::Empty) => {}
            }
            if std::mem::take(&mut owes_position) | awake_at.take_if(|due| *due <= Instant::now()).is_some() {
                self.position.map_or(Ok(()), |position| line.write(position))?;
            }
            if is_ours && lights_at.take_if(|due| *due <= Instant::now()).is_some() {
                line.write(self.dark.map_or_else(|| self.lights.to_string(), |token| format!("UD {token}")))?;
                lights_at = self.dark.map(|_| Instant::now() + REPEAT);
            }
            if is_closed {
                return Ok(());
            }
            for message in line.read()?.iter().filter_map(|text| FromBox::parse(text)) {
                owes_position |= !std::mem::replace(&mut has_spoken, true);
                let event = match message {
                    FromBox::Pressed(button) => BoxEvent::Pressed(button, Instant::now()),
                    FromBox::Announced { has_reset: false } if is_ours => continue,
                    FromBox::Announced { has_reset } => {
                        (is_ours, lights_at) = (true, Some(Instant::now()));
                        owes_position |= has_reset;
                        BoxEvent::Announced
                    }
                    FromBox::Dark(token) => {
                        lights_at = lights_at.filter(|_| self.dark != Some(token));
                        BoxEvent::Dark(token)
                    }
                };
                self.events.send(event).ok();
            }
        }
    }
}
