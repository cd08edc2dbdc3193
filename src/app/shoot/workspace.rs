//! Switches the Shoot workspace between its screens: preparing a shot, the live set while a shooting session runs, and
//! the review of a shot's takes, which may be opened from either. A session that fails returns the user to the first,
//! with the reason.

use egui::{Context, Ui};
use understudy_model::text::comma_list;

use super::{
    ending,
    exports::Exports,
    live::{LiveOutcome, LiveScreen},
    prepare::{PrepareOutcome, PrepareScreen},
    review::{ReviewRequest, ReviewScreen},
};
use crate::{
    app::{navigation::Navigation, open_project::OpenProject, settings::Settings, widgets},
    project::{Direction, ShotId},
    shoot::{Command, SessionSetup},
};

/// Dropping this ends any session, and frees the camera.
pub struct ShootWorkspace {
    ctx: Context,
    prepare: PrepareScreen,
    /// The setup of a session that starts as soon as the one before has let go of the camera and the take.
    next_setup: Option<SessionSetup>,
    live: Option<LiveScreen>,
    /// While this is present it hides the other screens. A session goes on behind it.
    review: Option<ReviewScreen>,
    exports: Exports,
}

impl ShootWorkspace {
    /// Given a `setup`, starts a session with it at once.
    pub fn new(ctx: &Context, open: &OpenProject, setup: Option<SessionSetup>) -> Self {
        Self {
            ctx: ctx.clone(),
            prepare: PrepareScreen::new(ctx, open),
            next_setup: setup,
            live: None,
            review: None,
            exports: Exports::default(),
        }
    }

    pub fn is_live(&self) -> bool {
        self.live.is_some()
    }

    pub fn chosen_shot(&self) -> Option<ShotId> {
        self.prepare.chosen_shot
    }

    pub fn choose_shot(&mut self, shot: ShotId) {
        self.prepare.chosen_shot = Some(shot);
    }

    /// Has the session undo or redo an edit. It must be the one to do so while it has the take.
    pub fn replay_on_set(&self, direction: Direction) {
        self.send(Command::Replay(direction));
    }

    /// What Undo would take back on the set, if that is a deleted picture and not the project's latest edit.
    pub fn undo_on_set(&self) -> Option<String> {
        let snapshot = self.live.as_ref()?.runner.latest()?.ok()?;
        Some(format!("delete the picture of frame {}", comma_list(snapshot.frames_to_undelete.as_ref()?)))
    }

    fn send(&self, command: Command) {
        if let Some(live) = &self.live {
            live.runner.send(command);
        }
    }

    /// Stops playback and its sound, while another workspace is shown.
    pub fn stop_preview(&mut self) {
        self.prepare.stop_playing();
        if let Some(live) = &mut self.live {
            live.suspend_keys();
        }
        if let Some(review) = &mut self.review {
            review.pause();
        }
    }

    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject, settings: &mut Settings) -> Option<Navigation> {
        if let Some(setup) = self.next_setup.take_if(|_| !ending::is_any_ending(ui.ctx())) {
            self.live = Some(LiveScreen::start(ui.ctx(), open, setup));
        }
        let mut navigation = None;
        if self.review.is_some() {
            self.show_review(ui, open);
        } else if self.live.is_some() {
            self.show_set(ui, open);
        } else if self.next_setup.is_some() {
            widgets::empty_screen(ui, "Finishing the last session", "Its pictures are being made safe.", None);
        } else {
            match self.prepare.show(ui, open, settings, &mut self.exports) {
                PrepareOutcome::Stay => {}
                PrepareOutcome::GoTo(workspace) => navigation = Some(Navigation::SwitchTo(workspace)),
                PrepareOutcome::GoLive(setup) => self.next_setup = Some(setup),
                PrepareOutcome::Review(shot) => self.review = Some(ReviewScreen::new(ui.ctx(), open, shot)),
            }
        }
        self.exports.show_dialogs(ui.ctx(), open);
        navigation
    }

    fn show_review(&mut self, ui: &mut Ui, open: &mut OpenProject) {
        let Some(review) = &mut self.review else { return };
        let snapshot = self.live.as_ref().and_then(|live| live.runner.latest()?.ok());
        match review.show(ui, open, &mut self.exports, snapshot.as_deref()) {
            Some(ReviewRequest::OpenOnSet(number)) => self.send(Command::OpenTake(Some(number))),
            Some(ReviewRequest::Close) => {
                self.prepare.chosen_shot = Some(review.shot);
                self.review = None;
            }
            None => {}
        }
    }

    fn show_set(&mut self, ui: &mut Ui, open: &mut OpenProject) {
        let Some(live) = &mut self.live else { return };
        match live.runner.latest() {
            Some(Ok(snapshot)) => {
                let shot = snapshot.sheet.shot.id;
                self.prepare.chosen_shot = Some(shot);
                match live.show(ui, open, &snapshot, &mut self.exports) {
                    LiveOutcome::Stay => {}
                    LiveOutcome::Leave => self.leave_set(),
                    LiveOutcome::Review => {
                        live.suspend_keys();
                        self.review = Some(ReviewScreen::new(ui.ctx(), open, shot));
                    }
                }
            }
            Some(Err(reason)) => {
                self.prepare.report_failure(widgets::as_sentence(&reason));
                self.leave_set();
                ui.ctx().request_repaint();
            }
            None => {
                widgets::empty_screen(ui, "Opening the take", "", None);
            }
        }
    }

    fn leave_set(&mut self) {
        if let Some(live) = self.live.take() {
            ending::end_in_background(&self.ctx, live.runner);
        }
    }
}

impl Drop for ShootWorkspace {
    fn drop(&mut self) {
        self.leave_set();
    }
}
