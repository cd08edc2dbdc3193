//! Lays out the animator's screen on the set: the pieces to mount on the right, the take's timeline along the bottom,
//! tools on the left, and the camera's picture in the middle.
//!
//! The shooting session runs on its own thread. The panels draw a snapshot of it, and send it commands. The keys
//! belong to the camera, to the X-sheet, or to a menu, a field or a dialog that is open, and never to two of them.

use egui::{Context, Panel, Ui};
use understudy_model::Frame;

use super::{
    camera_keys::CameraKeys,
    exports::Exports,
    footer,
    guidance::{GuidancePanel, Shutter},
    messages,
    monitor::Monitor,
    requests::Requests,
    sheet::{SheetRequest, SheetView},
    tools::ToolPanel,
    transport,
};
use crate::{
    app::{open_project::OpenProject, remedy_text, widgets},
    shoot::{Command, SessionSetup, SessionThread, Snapshot},
};

/// The panel of pieces to mount takes this share of the window's width, within these limits in points.
const GUIDANCE_WIDTH_SHARE: f32 = 0.29;
const GUIDANCE_MIN_WIDTH: f32 = 330.0;
const GUIDANCE_MAX_WIDTH: f32 = 760.0;
/// A shot with no pieces has little to put in that panel, and leaves the room to the picture.
const PLAIN_GUIDANCE_WIDTH: f32 = 280.0;

pub enum LiveOutcome {
    Stay,
    /// End the session.
    Leave,
    /// Show the shot's takes, while the session goes on.
    Review,
}

pub struct LiveScreen {
    pub runner: SessionThread,
    /// Turns key presses, and what a barcode scanner types, into commands.
    keys: CameraKeys,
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
            keys: CameraKeys::default(),
            guidance: GuidancePanel::default(),
            monitor: Monitor::default(),
            tools: ToolPanel::default(),
            followed_frame: None,
        }
    }

    /// Forgets the state of the keys, which goes out of date while another screen has them.
    pub fn suspend_keys(&mut self) {
        self.keys.suspend();
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenProject,
        snapshot: &Snapshot,
        exports: &mut Exports,
    ) -> LiveOutcome {
        let view = SheetView::of_session(snapshot);
        let mut requests = Requests::default();
        let sheet_had_keys = self.tools.editor.has_keyboard();
        let has_keys = self.tools.editor.begin(ui, open, &view);
        if has_keys {
            requests.commands = self.keys.take(ui);
        } else {
            self.keys.suspend();
        }
        self.follow_session(ui, snapshot, &view);
        let shutter = if snapshot.awaits_body_answer {
            Shutter::AwaitsAnswer
        } else if !has_keys {
            Shutter::MouseOnly
        } else {
            Shutter::Ready
        };
        self.show_panels(ui, open, snapshot, exports, shutter, &mut requests);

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
            self.runner.send(command);
        }
        if requests.opens_review {
            // This stops any playback, whose sound would go on behind the review.
            self.runner.send(Command::Live);
            LiveOutcome::Review
        } else if requests.leaves_set {
            LiveOutcome::Leave
        } else {
            LiveOutcome::Stay
        }
    }

    fn show_panels(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenProject,
        snapshot: &Snapshot,
        exports: &mut Exports,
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
            requests.opens_review = footer::show(ui, open, exports, &snapshot.sheet.shot, |ui, _| {
                let button = ui.button("Leave the set").on_hover_text("Frees the camera. Every picture is kept.");
                requests.leaves_set |= button.clicked();
            });
            self.tools.show(ui, open, snapshot, &mut self.monitor, requests);
        });
        widgets::central_panel(ui, |ui| {
            messages::show_on_set(ui, snapshot, self.keys.scan_so_far(), requests);
            self.monitor.show(ui, snapshot, requests);
        });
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
}
