//! The computer's end of the serial cable to a box, the device that has the animator's buttons.
//!
//! A thread keeps the box connected, passes on its button presses, and tells it the current frame. Understudy's own box
//! also has lights, and says so; only then is it told which slots to light in the tray that holds the printed faces, or
//! to go dark for an exposure. The thread remembers the frame and the lights, and sends them again after a reconnection
//! or a reset.

use std::{
    io,
    sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError},
    thread::JoinHandle,
    time::{Duration, Instant},
};

use super::{
    line_stream::LineStream,
    protocol::{BoxMessage, Button, DarkRequest, ShootStatus, SlotLights},
};

/// The pause before trying again to open the port.
const RETRY_INTERVAL: Duration = Duration::from_millis(500);
/// Opening a port resets an Arduino, which then ignores its input for up to 3 s. After this long the frame is resent.
const BOOT_TIME: Duration = Duration::from_millis(3500);
/// Noise may spoil a line, so the request to go dark is repeated this often until it is answered.
const DARK_REPEAT_INTERVAL: Duration = Duration::from_millis(250);
/// A *token* numbers a request to go dark, and the box repeats it in its answer. Tokens run from 1 to this and then
/// start again. They are never 0, which the box's firmware takes for no request.
const MAX_TOKEN: u16 = 9999;

/// What the thread reports to the program.
#[derive(Clone, Debug, PartialEq)]
pub enum BoxEvent {
    /// The port is open.
    Connected,
    /// The port was lost or would not open, for the reason given. The thread keeps trying.
    Disconnected(String),
    /// The box has said that it is Understudy's own, so it has lights.
    Announced,
    /// A button was pressed, and the message was read at this time.
    Pressed(Button, Instant),
    /// Every light is off, in answer to the request with this token.
    Dark(u16),
}

/// What the program asks of the thread.
enum BoxCommand {
    Notify(ShootStatus),
    Light(SlotLights),
    Darken { token: u16 },
}

/// The program's handle on a box. It never waits for the box, except briefly when it is dropped.
pub struct BoxLink {
    /// It is `None` only while the link is dropped: closing the channel tells the thread to stop.
    commands: Option<Sender<BoxCommand>>,
    pub events: Receiver<BoxEvent>,
    last_token: u16,
    thread: Option<JoinHandle<()>>,
}

impl BoxLink {
    /// Starts connecting to a serial port, and returns at once. The outcome arrives as an event.
    pub fn open(port: String) -> Self {
        let (command_sender, command_receiver) = mpsc::channel();
        let (event_sender, event_receiver) = mpsc::channel();
        let worker = Worker {
            commands: command_receiver,
            events: event_sender,
            position: None,
            lights: SlotLights::default(),
            dark_token: None,
        };
        let thread = std::thread::spawn(move || worker.run(&port));
        Self { commands: Some(command_sender), events: event_receiver, last_token: 0, thread: Some(thread) }
    }

    fn send(&self, command: BoxCommand) {
        if let Some(commands) = &self.commands {
            // The thread keeps receiving for as long as this sender exists.
            commands.send(command).ok();
        }
    }

    /// Tells the box how the shoot is going.
    pub fn notify(&self, status: ShootStatus) {
        self.send(BoxCommand::Notify(status));
    }

    /// Lights the given tray slots, and turns on the work light, the lamp by which the animator works between
    /// exposures.
    pub fn set_lights(&self, lights: SlotLights) {
        self.send(BoxCommand::Light(lights));
    }

    /// Asks for every light to be turned off. Returns a token, which [`BoxEvent::Dark`] brings back once they are.
    pub fn darken(&mut self) -> u16 {
        self.last_token = self.last_token % MAX_TOKEN + 1;
        self.send(BoxCommand::Darken { token: self.last_token });
        self.last_token
    }
}

impl Drop for BoxLink {
    /// Leaves the slots unlit and the work light on.
    fn drop(&mut self) {
        self.set_lights(SlotLights::default());
        self.commands = None;
        if let Some(thread) = self.thread.take() {
            // If the thread panicked, it has already printed why.
            thread.join().ok();
        }
    }
}

/// The thread's state. It holds what the box should be showing, which outlasts any one connection.
struct Worker {
    commands: Receiver<BoxCommand>,
    events: Sender<BoxEvent>,
    /// The last message that gave the current frame. It is `None` until the program has sent one.
    position: Option<ShootStatus>,
    lights: SlotLights,
    /// While the box should be dark rather than show `lights`, the token of that request.
    dark_token: Option<u16>,
}

/// What is known of the box on one open port, and what it still has to be sent.
struct Connection {
    stream: LineStream,
    /// Whether the box has said that it is Understudy's own.
    has_lights: bool,
    /// Whether any valid message has come from the box.
    has_spoken: bool,
    /// When a box that was reset by opening the port will have started. It is `None` once that time has passed.
    booted_at: Option<Instant>,
    /// Whether the current frame must be sent, because the box may not have it.
    needs_position: bool,
    /// When the state of the lights must next be sent, if it must.
    lights_due_at: Option<Instant>,
}

impl Worker {
    /// Works until the channel of commands is closed.
    fn run(mut self, port: &str) {
        loop {
            let reason = match LineStream::open_serial(port) {
                Ok(stream) => match self.serve(stream) {
                    Ok(()) => return,
                    Err(_) => format!("{port} was unplugged"),
                },
                Err(reason) => reason,
            };
            self.report(BoxEvent::Disconnected(reason));
            let retry_at = Instant::now() + RETRY_INTERVAL;
            loop {
                match self.commands.recv_timeout(retry_at.saturating_duration_since(Instant::now())) {
                    Ok(command) => self.remember(&command),
                    Err(RecvTimeoutError::Timeout) => break,
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        }
    }

    fn report(&self, event: BoxEvent) {
        // The link keeps the receiver until this thread has ended.
        self.events.send(event).ok();
    }

    /// Updates what the box should be showing.
    fn remember(&mut self, command: &BoxCommand) {
        match command {
            BoxCommand::Notify(position @ ShootStatus::Position(_)) => self.position = Some(position.clone()),
            BoxCommand::Notify(_) => {}
            BoxCommand::Light(lights) => {
                self.lights = lights.clone();
                self.dark_token = None;
            }
            BoxCommand::Darken { token } => self.dark_token = Some(*token),
        }
    }

    /// Talks to the box on an open port. Returns when the link is dropped, and fails when the port does.
    fn serve(&mut self, stream: LineStream) -> io::Result<()> {
        self.report(BoxEvent::Connected);
        let mut connection = Connection {
            stream,
            has_lights: false,
            has_spoken: false,
            booted_at: Some(Instant::now() + BOOT_TIME),
            needs_position: true,
            lights_due_at: None,
        };
        loop {
            match self.commands.try_recv() {
                Ok(command) => self.execute(command, &mut connection)?,
                Err(TryRecvError::Disconnected) => return self.send_what_is_due(&mut connection),
                Err(TryRecvError::Empty) => {
                    self.send_what_is_due(&mut connection)?;
                    for line in connection.stream.read_lines()? {
                        if let Some(message) = BoxMessage::parse(&line) {
                            self.handle_message(message, &mut connection);
                        }
                    }
                }
            }
        }
    }

    fn execute(&mut self, command: BoxCommand, connection: &mut Connection) -> io::Result<()> {
        self.remember(&command);
        match command {
            BoxCommand::Notify(status) => connection.stream.write_line(status)?,
            BoxCommand::Light(_) | BoxCommand::Darken { .. } => connection.lights_due_at = Some(Instant::now()),
        }
        Ok(())
    }

    /// Sends the current frame and the state of the lights, if the box may not have them.
    fn send_what_is_due(&self, connection: &mut Connection) -> io::Result<()> {
        let needs_position = std::mem::take(&mut connection.needs_position);
        let has_just_booted = take_if_due(&mut connection.booted_at);
        if (needs_position || has_just_booted)
            && let Some(position) = &self.position
        {
            connection.stream.write_line(position)?;
        }
        if connection.has_lights && take_if_due(&mut connection.lights_due_at) {
            match self.dark_token {
                Some(token) => {
                    connection.stream.write_line(DarkRequest { token })?;
                    connection.lights_due_at = Some(Instant::now() + DARK_REPEAT_INTERVAL);
                }
                None => connection.stream.write_line(&self.lights)?,
            }
        }
        Ok(())
    }

    fn handle_message(&self, message: BoxMessage, connection: &mut Connection) {
        if !connection.has_spoken {
            // The box is certainly awake now, and may have missed the frame while it was starting.
            connection.has_spoken = true;
            connection.needs_position = true;
        }
        match message {
            BoxMessage::Pressed(button) => self.report(BoxEvent::Pressed(button, Instant::now())),
            // Understudy's box announces itself in answer to every position.
            BoxMessage::Announced { has_reset: false } if connection.has_lights => {}
            BoxMessage::Announced { has_reset } => {
                connection.has_lights = true;
                connection.lights_due_at = Some(Instant::now());
                connection.needs_position |= has_reset;
                self.report(BoxEvent::Announced);
            }
            BoxMessage::Dark(token) => {
                if self.dark_token == Some(token) {
                    connection.lights_due_at = None;
                }
                self.report(BoxEvent::Dark(token));
            }
        }
    }
}

/// Clears a timer that has run out, and says whether it had.
fn take_if_due(timer: &mut Option<Instant>) -> bool {
    timer.take_if(|due| *due <= Instant::now()).is_some()
}
