//! Turns the window's key events into a shooting session's commands, so that a key which is held down acts once.
//!
//! egui says of a key event whether it is a repeat, but not of the text that follows it. Some keys, such as the
//! keypad's `*`, come as text alone, and are judged by their timing.

use std::{
    collections::HashSet,
    time::{Duration, Instant},
};

use egui::{Event, Ui};

use crate::shoot::{Command, Key, Keyboard};

/// The window looks this often whether a key whose timing was in doubt has proved to be a press.
const DOUBT_POLL_INTERVAL: Duration = Duration::from_millis(30);
/// A key that comes this soon after the window has got the focus back is still down from closing a desktop's dialog.
const REFOCUS_SECONDS: f64 = 0.2;

pub struct CameraKeys {
    keyboard: Keyboard,
    /// The keys that have been let go since they were last pressed, by their places on the keyboard. egui goes by their
    /// meanings, and so takes a key for held if Shift was let go first.
    released: HashSet<egui::Key>,
    /// When the window last got the focus, in seconds on egui's clock.
    refocused_at: f64,
    /// Stands for zero on egui's clock.
    epoch: Instant,
}

impl Default for CameraKeys {
    fn default() -> Self {
        Self {
            keyboard: Keyboard::default(),
            released: HashSet::new(),
            refocused_at: f64::NEG_INFINITY,
            epoch: Instant::now(),
        }
    }
}

impl CameraKeys {
    /// What a barcode scanner has typed so far, if it is in the middle of a label.
    pub fn scan_so_far(&self) -> Option<&str> {
        self.keyboard.scan_so_far()
    }

    /// Forgets a label that was half scanned, so that it does not swallow the keys when they come back to the camera.
    pub fn suspend(&mut self) {
        self.keyboard = Keyboard::default();
        self.released.clear();
    }

    /// Takes the camera's keys before any widget can, so that Enter shoots and never presses a focused button.
    pub fn take(&mut self, ui: &Ui) -> Vec<Command> {
        let seconds = ui.input(|input| input.time);
        let now = self.epoch + Duration::from_secs_f64(seconds);
        let mut events = ui.input_mut(|input| std::mem::take(&mut input.events));
        let mut commands = self.commands_of(&events, seconds, now);
        events.retain(|event| !is_for_camera(event));
        ui.input_mut(|input| input.events = events);

        commands.extend(self.keyboard.settle_doubt(now));
        if self.keyboard.is_in_doubt() {
            ui.ctx().request_repaint_after(DOUBT_POLL_INTERVAL);
        }
        commands
    }

    fn commands_of(&mut self, events: &[Event], seconds: f64, now: Instant) -> Vec<Command> {
        let mut commands = Vec::new();
        // Whether the key of the event before was held down, if that event was a key going down.
        let mut was_held = None;
        for event in events {
            let is_text_repeated = was_held.take();
            match event {
                Event::WindowFocused(true) => self.refocused_at = seconds,
                Event::Key { key, physical_key, pressed: false, .. } => {
                    self.released.insert(physical_key.unwrap_or(*key));
                }
                Event::Key { key, physical_key, repeat, .. } => {
                    let was_released = self.released.remove(&physical_key.unwrap_or(*key));
                    let is_held = (*repeat && !was_released) || seconds < self.refocused_at + REFOCUS_SECONDS;
                    was_held = Some(is_held);
                    if let Some(key) = session_key(*key).filter(|_| is_for_camera(event)) {
                        commands.extend(self.strike(key, Some(is_held), now));
                    }
                }
                Event::Text(text) => {
                    for character in text.chars() {
                        commands.extend(self.strike(Key::Char(character), is_text_repeated, now));
                    }
                }
                _ => {}
            }
        }
        commands
    }

    /// `is_held` is `None` if that is not known.
    fn strike(&mut self, key: Key, is_held: Option<bool>, now: Instant) -> Vec<Command> {
        match is_held {
            Some(true) => Vec::from_iter(self.keyboard.repeat(key)),
            Some(false) => Vec::from_iter(self.keyboard.press(key)),
            None => self.keyboard.press_or_repeat(key, now),
        }
    }
}

/// Space comes again as text, but its key would press a focused button.
fn is_for_camera(event: &Event) -> bool {
    match event {
        Event::Text(_) => true,
        Event::Key { key, modifiers, .. } if !modifiers.command && !modifiers.alt => {
            *key == egui::Key::Space || session_key(*key).is_some()
        }
        _ => false,
    }
}

/// The session's name for a key that types no text.
fn session_key(key: egui::Key) -> Option<Key> {
    match key {
        egui::Key::ArrowLeft => Some(Key::Left),
        egui::Key::ArrowRight => Some(Key::Right),
        egui::Key::Enter => Some(Key::Enter),
        egui::Key::Backspace => Some(Key::Backspace),
        egui::Key::Escape => Some(Key::Escape),
        _ => None,
    }
}
