//! Lays out the animator's screen on the set: the pieces to mount on the right, the take's timeline along the bottom,
//! tools on the left, and the camera's picture in the middle.
//!
//! The shooting session runs on its own thread. The panels draw a snapshot of it, and send it commands.

use egui::{Context, Event, Panel, Ui};

use super::{guidance, monitor::Monitor, requests::Requests, timeline::Timeline, tools::ToolPanel};
use crate::{
    app::{open_project::OpenProject, remedy_text, widgets},
    shoot::{Command, Key, Keyboard, SessionSetup, SessionThread, Snapshot},
};

/// The panel of pieces to mount takes this share of the window's width, within these limits in points.
const GUIDANCE_WIDTH_SHARE: f32 = 0.29;
const GUIDANCE_MIN_WIDTH: f32 = 330.0;
const GUIDANCE_MAX_WIDTH: f32 = 760.0;
const TOOL_PANEL_WIDTH: f32 = 252.0;

pub struct LiveScreen {
    pub runner: SessionThread,
    /// Turns key presses, and what a barcode scanner types, into commands.
    keyboard: Keyboard,
    monitor: Monitor,
    timeline: Timeline,
    tools: ToolPanel,
}

impl LiveScreen {
    pub fn start(ctx: &Context, open: &OpenProject, setup: SessionSetup) -> Self {
        let ctx = ctx.clone();
        // The command line may have made the setup, but from here on it is the window that gives advice.
        let setup = SessionSetup { advisor: remedy_text, ..setup };
        Self {
            runner: SessionThread::start(open.folder(), setup, move || ctx.request_repaint()),
            keyboard: Keyboard::default(),
            monitor: Monitor::default(),
            timeline: Timeline::default(),
            tools: ToolPanel::default(),
        }
    }

    /// Returns whether the user wants to leave the set.
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject, snapshot: &Snapshot) -> bool {
        let mut requests = Requests { commands: self.commands_from_keys(ui), leaves_set: false };
        let width = (GUIDANCE_WIDTH_SHARE * ui.available_width()).clamp(GUIDANCE_MIN_WIDTH, GUIDANCE_MAX_WIDTH);
        widgets::side_panel(ui, Panel::right("guidance"), width, |ui| {
            guidance::show(ui, open, snapshot, &mut requests)
        });
        widgets::bottom_panel(ui, "take", |ui| self.timeline.show(ui, &mut open.thumbnails, snapshot, &mut requests));
        widgets::side_panel(ui, Panel::left("tools"), TOOL_PANEL_WIDTH, |ui| {
            self.tools.show(ui, open, snapshot, &mut self.monitor, &mut requests);
        });
        widgets::central_panel(ui, |ui| self.monitor.show(ui, snapshot, self.keyboard.scan_so_far(), &mut requests));
        for command in requests.commands {
            self.runner.send(command);
        }
        requests.leaves_set
    }

    /// Takes the keys before any widget can, so that Enter shoots and never presses a focused button. Tab and the
    /// shortcuts with Ctrl are left to egui, and so is everything while text is being typed.
    fn commands_from_keys(&mut self, ui: &Ui) -> Vec<Command> {
        if ui.ctx().text_edit_focused() {
            return Vec::new();
        }
        let mut keys = Vec::new();
        ui.input_mut(|input| {
            input.events.retain(|event| match event {
                Event::Text(text) => {
                    keys.extend(text.chars().map(Key::Char));
                    false
                }
                Event::Key { key, pressed, repeat, modifiers, .. } if !modifiers.command && *key != egui::Key::Tab => {
                    if *pressed && let Some(key) = session_key(*key, *repeat) {
                        keys.push(key);
                    }
                    false
                }
                _ => true,
            });
        });
        keys.into_iter().filter_map(|key| self.keyboard.press(key)).collect()
    }
}

/// The session's name for a key that types no text. Only the arrows repeat, because a key that is held down must not
/// shoot or delete again.
fn session_key(key: egui::Key, is_repeat: bool) -> Option<Key> {
    match key {
        egui::Key::ArrowLeft => Some(Key::Left),
        egui::Key::ArrowRight => Some(Key::Right),
        egui::Key::Enter if !is_repeat => Some(Key::Enter),
        egui::Key::Backspace if !is_repeat => Some(Key::Backspace),
        egui::Key::Escape if !is_repeat => Some(Key::Escape),
        _ => None,
    }
}
