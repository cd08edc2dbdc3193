//! Switches the Shoot workspace between its two screens: preparing a shot, and the live set while a shooting session
//! runs. A session that fails returns the user to the first, with the reason.

use egui::{Context, Ui};

use super::{
    live::LiveScreen,
    prepare::{PrepareOutcome, PrepareScreen},
};
use crate::{
    app::{
        navigation::{Navigation, Workspace},
        open_project::OpenProject,
        settings::Settings,
        widgets,
    },
    project::{Direction, ShotId},
    shoot::{Command, SessionSetup},
};

pub struct ShootWorkspace {
    prepare: PrepareScreen,
    /// Dropping this ends the session, and frees the camera.
    live: Option<LiveScreen>,
}

impl ShootWorkspace {
    /// Given a `setup`, starts a session with it at once.
    pub fn new(ctx: &Context, open: &OpenProject, setup: Option<SessionSetup>) -> Self {
        Self { prepare: PrepareScreen::default(), live: setup.map(|setup| LiveScreen::start(ctx, open, setup)) }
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
        if let Some(live) = &self.live {
            live.runner.send(Command::Replay(direction));
        }
    }

    /// Stops the sound of the preview, while another workspace is shown.
    pub fn stop_preview(&mut self) {
        self.prepare.stop_playing();
    }

    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject, settings: &mut Settings) -> Option<Navigation> {
        let Some(live) = &mut self.live else {
            match self.prepare.show(ui, open, settings) {
                PrepareOutcome::Stay => {}
                PrepareOutcome::GoToPlan => return Some(Navigation::SwitchTo(Workspace::Plan)),
                PrepareOutcome::GoLive(setup) => self.live = Some(LiveScreen::start(ui.ctx(), open, setup)),
            }
            return None;
        };
        match live.runner.latest() {
            Some(Ok(snapshot)) => {
                let leaves_set = live.show(ui, open, &snapshot);
                if leaves_set {
                    self.prepare.chosen_shot = Some(snapshot.sheet.shot.id);
                    self.live = None;
                }
            }
            Some(Err(reason)) => {
                self.prepare.error = Some(widgets::as_sentence(&reason));
                self.live = None;
                ui.ctx().request_repaint();
            }
            None => {
                widgets::empty_screen(ui, "Opening the take", "", None);
            }
        }
        None
    }
}
