//! Lays out the animator's screen on the set: the pieces to mount on the right, the take's timeline along the bottom,
//! tools on the left, and the camera's picture in the middle.
//!
//! The shooting session runs on its own thread. The panels draw a snapshot of it, and send it commands. The keys
//! belong either to the camera or to the X-sheet, and never to both.

use egui::{Context, Event, Panel, Ui};
use understudy_model::Frame;

use super::{
    body_card,
    guidance::{GuidancePanel, Shutter},
    monitor::Monitor,
    requests::Requests,
    sheet::{SheetRequest, SheetView},
    tools::ToolPanel,
    transport,
};
use crate::{
    app::{open_project::OpenProject, remedy_text, widgets},
    shoot::{Command, Key, Keyboard, SessionSetup, SessionThread, Snapshot},
};

/// The panel of pieces to mount takes this share of the window's width, within these limits in points.
const GUIDANCE_WIDTH_SHARE: f32 = 0.29;
const GUIDANCE_MIN_WIDTH: f32 = 330.0;
const GUIDANCE_MAX_WIDTH: f32 = 760.0;
/// A shot with no pieces has little to put in that panel, and leaves the room to the picture.
const PLAIN_GUIDANCE_WIDTH: f32 = 280.0;

pub struct LiveScreen {
    pub runner: SessionThread,
    /// Turns key presses, and what a barcode scanner types, into commands.
    keyboard: Keyboard,
    guidance: GuidancePanel,
    monitor: Monitor,
    tools: ToolPanel,
    /// The frame that was last on show or due, outside playback.
    followed_frame: Option<Frame>,
}

impl LiveScreen {
    pub fn start(ctx: &Context, open: &OpenProject, setup: SessionSetup) -> Self {
        let ctx = ctx.clone();
        // The command line may have made the setup, but from here on it is the window that gives advice.
        let setup = SessionSetup { advisor: remedy_text, ..setup };
        Self {
            runner: SessionThread::start(open.folder(), setup, move || ctx.request_repaint()),
            keyboard: Keyboard::default(),
            guidance: GuidancePanel::default(),
            monitor: Monitor::default(),
            tools: ToolPanel::default(),
            followed_frame: None,
        }
    }

    /// Returns whether the user wants to leave the set.
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject, snapshot: &Snapshot) -> bool {
        let view = SheetView::of_session(snapshot);
        let mut requests = Requests::default();
        let sheet_had_keys = self.tools.editor.has_keyboard();
        if self.tools.editor.begin(ui, open, &view) {
            requests.commands = self.commands_from_keys(ui);
        } else if sheet_had_keys {
            // A label that was half scanned must not swallow the keys when they come back.
            self.keyboard = Keyboard::default();
        }
        self.follow_session(ui, snapshot, &view);
        let shutter = if body_card::is_question_due(&open.project, snapshot) {
            Shutter::AwaitsAnswer
        } else if self.tools.editor.has_keyboard() {
            Shutter::MouseOnly
        } else {
            Shutter::Ready
        };
        self.show_panels(ui, open, snapshot, shutter, &mut requests);

        if requests.gives_keys_to_camera {
            self.tools.editor.set_keyboard(&view, false);
        }
        for request in self.tools.editor.finish(ui.ctx(), open, &view) {
            self.runner.send(match request {
                SheetRequest::Edit(edit) => Command::Edit(edit),
                SheetRequest::Show(frame) => Command::Show(frame),
                SheetRequest::Play => Command::Play,
            });
        }
        if sheet_had_keys && !self.tools.editor.has_keyboard() {
            self.runner.send(Command::Live);
        }
        for command in requests.commands {
            if shutter != Shutter::AwaitsAnswer || !matches!(command, Command::Shoot(_)) {
                self.runner.send(command);
            }
        }
        requests.leaves_set
    }

    fn show_panels(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenProject,
        snapshot: &Snapshot,
        shutter: Shutter,
        requests: &mut Requests,
    ) {
        let view = SheetView::of_session(snapshot);
        let full_width = (GUIDANCE_WIDTH_SHARE * ui.available_width()).clamp(GUIDANCE_MIN_WIDTH, GUIDANCE_MAX_WIDTH);
        let width = if view.has_parts() { full_width } else { PLAIN_GUIDANCE_WIDTH };
        widgets::side_panel(ui, Panel::right("guidance"), width, |ui| {
            self.guidance.show(ui, open, snapshot, shutter, requests);
        });
        widgets::bottom_panel(ui, "take", |ui| {
            ui.horizontal(|ui| transport::show(ui, snapshot, requests));
            self.tools.editor.show_timeline(ui, &mut open.thumbnails, &view);
        });
        widgets::side_panel(ui, Panel::left("tools"), self.tools.width(ui.available_width()), |ui| {
            self.tools.show(ui, open, snapshot, &mut self.monitor, requests);
        });
        widgets::central_panel(ui, |ui| self.monitor.show(ui, snapshot, self.keyboard.scan_so_far(), requests));
    }

    /// Moves the selection to the frame that has come on show or come due. The session lags behind the mouse and the
    /// keys, so it is not followed while those are at work on the frames.
    fn follow_session(&mut self, ui: &Ui, snapshot: &Snapshot, view: &SheetView) {
        let Some(frame) = snapshot.showing.frame().or(view.due).filter(|_| view.playing.is_none()) else { return };
        let has_changed = self.followed_frame.replace(frame) != Some(frame);
        if has_changed && !self.tools.editor.has_keyboard() && !widgets::is_pointer_down(ui) {
            self.tools.editor.follow(view, frame);
        }
    }

    /// Takes the keys before any widget can, so that Enter shoots and never presses a focused button. Tab and the
    /// shortcuts with Ctrl are left to egui.
    fn commands_from_keys(&mut self, ui: &Ui) -> Vec<Command> {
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
