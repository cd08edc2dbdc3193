//! Lays out the review: the takes and the exports on the left, the timeline below, and the pictures in the middle.

use std::{ops::Range, sync::Arc};

use anyhow::Result;
use egui::{Context, Panel, Ui};
use understudy_model::Progress;
use understudy_pictures::Flip;

use super::{
    choice::Choice,
    photographs::Photographs,
    player::Player,
    timeline::Timeline,
    transport::{self, Action},
    viewer::{self, Standing, ViewerRequest},
};
use crate::{
    app::{
        background_value::BackgroundValue,
        open_project::OpenProject,
        shoot::{ending, exports::Exports, open_controls::OpenControls},
        task::Task,
        theme, widgets,
    },
    project::{Capture, Project, ShotId},
    shoot::{NoticeLevel, Preferences, Snapshot, turned_alike},
    workflow::review::{self, ShotTakes, TakePictures},
};

/// What the review asks of the workspace.
pub enum ReviewRequest {
    Close,
    /// Have the shooting session, which has the shot, go on to the take of this number.
    OpenOnSet(u32),
}

/// All that is read from the project, other than the photographs.
struct Reviewed {
    takes: ShotTakes,
    flip: Flip,
    is_read_only: bool,
}

impl Reviewed {
    fn read(project: &Project, shot: ShotId, exposure: Option<&str>) -> Result<Self> {
        let mut takes = ShotTakes::read(project, shot)?;
        for pictures in &mut takes.takes {
            if let Some(turned) = turned_alike(&pictures.chosen) {
                pictures.chosen = turned;
            }
        }
        if let Some(name) = exposure {
            takes.show_exposure(project, name)?;
        }
        Ok(Self { takes, flip: Preferences::load(project)?.flip, is_read_only: project.is_read_only()? })
    }
}

pub struct ReviewScreen {
    pub shot: ShotId,
    /// Keyed by the exposure and the project's version.
    reviewed: BackgroundValue<(Option<String>, u64), Arc<Reviewed>>,
    choice: Choice,
    player: Player,
    photographs: Photographs,
    /// The frame whose pictures are on the screen. It lags behind the player's until those of every take are read.
    shown_frame: usize,
    /// The frame that is to follow it. It is not given up for a newer one, or a quick drag would show nothing.
    awaited_frame: usize,
    timeline: Timeline,
    open_controls: OpenControls,
    making_current: Task<()>,
}

impl ReviewScreen {
    pub fn new(ctx: &Context, open: &OpenProject, shot: ShotId) -> Self {
        Self {
            shot,
            reviewed: BackgroundValue::default(),
            choice: Choice::default(),
            player: Player::default(),
            photographs: Photographs::new(ctx, open.folder()),
            shown_frame: 0,
            awaited_frame: 0,
            timeline: Timeline::default(),
            open_controls: OpenControls::default(),
            making_current: Task::default(),
        }
    }

    pub fn pause(&mut self) {
        self.player.pause();
    }

    /// `session` is the state of the shooting session, if one is running.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenProject,
        exports: &mut Exports,
        session: Option<&Snapshot>,
    ) -> Option<ReviewRequest> {
        if !open.shots.iter().any(|shot| shot.id == self.shot) {
            return Some(ReviewRequest::Close);
        }
        let actions = if self.open_controls.have_keys(ui) { Vec::new() } else { transport::take_keys(ui) };
        let reviewed = self.read(ui.ctx(), open);
        let mut chosen_shot = self.shot;
        let closes = widgets::side_panel(ui, Panel::left("review"), theme::SIDE_PANEL_WIDTH, |ui| {
            let closes = ui.button(if session.is_some() { "◀ Back to the set" } else { "◀ Back" }).clicked();
            let shots = open.shots.iter().map(|shot| (shot.id, shot.name.clone()));
            widgets::drop_down_row(ui, ("Shot", "The shot whose takes are listed."), &mut chosen_shot, shots);
            if let Some(reviewed) = &reviewed {
                widgets::error_if_any(ui, &session.and_then(latest_error));
                widgets::scrolling(ui, |ui| self.controls(ui, open, exports, &reviewed.takes));
            }
            closes
        });
        let is_on_set = session.is_some_and(|session| session.sheet.shot.id == self.shot);
        let request = match reviewed.filter(|reviewed| !reviewed.takes.takes.is_empty()) {
            Some(reviewed) => self.show_takes(ui, open, &reviewed, actions, is_on_set),
            None => {
                widgets::central_panel(ui, |ui| self.show_lack_of_takes(ui));
                None
            }
        };
        self.open_controls.finish_repaint(ui.ctx());
        if chosen_shot != self.shot {
            *self = Self::new(ui.ctx(), open, chosen_shot);
        }
        closes.then_some(ReviewRequest::Close).or(request)
    }

    /// It is `None` until the takes have been read, and while they cannot be.
    fn read(&mut self, ctx: &Context, open: &OpenProject) -> Option<Arc<Reviewed>> {
        let shot = self.shot;
        self.making_current.poll();
        self.reviewed.update_when_idle(ctx, (self.choice.exposure.clone(), open.version), || {
            let folder = open.folder();
            let exposure = self.choice.exposure.clone();
            move |progress: &Progress| {
                progress.begin_stage("Reading the takes")?;
                Ok(Arc::new(Reviewed::read(&Project::open(&folder)?, shot, exposure.as_deref())?))
            }
        });
        self.reviewed.value.clone().filter(|_| self.reviewed.error().is_none())
    }

    fn show_lack_of_takes(&mut self, ui: &mut Ui) {
        if self.reviewed.error().is_some() {
            widgets::empty_state(ui, "The takes cannot be read", "", None);
            ui.vertical_centered(|ui| self.reviewed.show_status(ui));
        } else if self.reviewed.value.is_some() {
            widgets::empty_state(ui, "No takes yet", "Go live to photograph this shot.", None);
        }
    }

    fn controls(&mut self, ui: &mut Ui, open: &OpenProject, exports: &mut Exports, takes: &ShotTakes) {
        widgets::section(ui, "Takes");
        self.choice.show(ui, takes);
        widgets::error_if_any(ui, &self.making_current.error);
        if let Some(chosen) = self.choice.compared(takes).first() {
            widgets::section(ui, &format!("Export take {}", chosen.take.number));
            ui.horizontal(|ui| exports.take_buttons(ui, open, &takes.shot, Some(&chosen.take)));
        }
    }

    fn show_takes(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenProject,
        reviewed: &Reviewed,
        mut actions: Vec<Action>,
        is_on_set: bool,
    ) -> Option<ReviewRequest> {
        let shot = &reviewed.takes.shot;
        let compared = self.choice.compared(&reviewed.takes);
        let extent = shot_extent(&compared).unwrap_or(0..shot.frame_count);
        let scrubbed_frame = widgets::bottom_panel(ui, "takes", |ui| {
            ui.horizontal(|ui| {
                actions.extend(transport::show(ui, &self.player, compared.len() > 1));
                ui.add_space(theme::GAP);
                let position = format!("Frame {} of {}", self.player.frame() + 1, shot.frame_count);
                ui.label(theme::bold(position, theme::BODY_SIZE));
            });
            self.timeline.show(ui, &mut open.thumbnails, &compared, reviewed.flip, self.player.frame())
        });
        if let Some(frame) = scrubbed_frame {
            self.player.go_to(open, shot, frame);
            ui.ctx().request_repaint();
        }
        for action in actions {
            let frame = self.player.frame();
            match action {
                Action::First => self.player.go_to(open, shot, 0),
                Action::Back => self.player.go_to(open, shot, frame.saturating_sub(1)),
                Action::Play => self.player.play_or_pause(&extent),
                Action::Forward => self.player.go_to(open, shot, frame + 1),
                Action::Last => self.player.go_to(open, shot, shot.frame_count),
                Action::Loop => self.player.is_looping = !self.player.is_looping,
                Action::Switch if compared.len() > 1 => self.choice.switch(),
                Action::Switch => {}
            }
            ui.ctx().request_repaint();
        }
        self.keep_pictures_coming(ui, open, reviewed, &extent);
        let wanted_take = widgets::central_panel(ui, |ui| self.show_pictures(ui, reviewed))?;
        if is_on_set {
            return Some(ReviewRequest::OpenOnSet(wanted_take));
        }
        self.make_current(ui.ctx(), open, wanted_take);
        None
    }

    /// Moves playback on, shows the latest frame that every compared take has ready, and asks for the next.
    fn keep_pictures_coming(&mut self, ui: &Ui, open: &OpenProject, reviewed: &Reviewed, extent: &Range<usize>) {
        let compared = self.choice.compared(&reviewed.takes);
        let captures_at = |frame: usize| compared.iter().filter_map(move |pictures| pictures.picture(frame));
        self.photographs.collect();
        let is_ready = |frame| captures_at(frame).all(|capture| self.photographs.get(capture, reviewed.flip).is_some());
        self.player.advance(ui, open, &reviewed.takes.shot, extent, is_ready);
        if let Some(frame) = [self.player.frame(), self.awaited_frame].into_iter().find(|&frame| is_ready(frame)) {
            self.shown_frame = frame;
            self.awaited_frame = self.player.frame();
        }
        let frames = [self.shown_frame, self.awaited_frame].into_iter().chain(self.player.coming_frames(extent));
        let wanted: Vec<&Capture> = frames.flat_map(captures_at).collect();
        self.photographs.want(&wanted, reviewed.flip);
    }

    /// Returns the number of a take that the user wants to make current.
    fn show_pictures(&mut self, ui: &mut Ui, reviewed: &Reviewed) -> Option<u32> {
        let visible = self.choice.visible(&reviewed.takes);
        let mut wanted_take = None;
        ui.columns(visible.len(), |columns| {
            for (ui, pictures) in columns.iter_mut().zip(visible) {
                let capture = pictures.picture(self.shown_frame);
                let photograph = capture.and_then(|capture| self.photographs.get(capture, reviewed.flip));
                let standing = self.standing(ui.ctx(), reviewed, pictures);
                match viewer::show(ui, pictures, standing, self.shown_frame, photograph) {
                    Some(ViewerRequest::MakeCurrent) => wanted_take = Some(pictures.take.number),
                    Some(ViewerRequest::ReadAgain) => self.photographs.forget_failures(),
                    None => {}
                }
            }
        });
        wanted_take
    }

    fn standing(&self, ctx: &Context, reviewed: &Reviewed, pictures: &TakePictures) -> Standing {
        if reviewed.takes.is_current(pictures) {
            Standing::Current
        } else if reviewed.is_read_only {
            Standing::Barred("The project is read-only. Any take can still be exported.")
        } else if self.making_current.is_running() || ending::is_any_ending(ctx) {
            Standing::Barred("The last change is still being saved.")
        } else {
            Standing::Eligible
        }
    }

    fn make_current(&mut self, ctx: &Context, open: &OpenProject, number: u32) {
        let folder = open.folder();
        let shot = self.shot;
        self.making_current.start_writing(ctx, "Changing the current take", move |_| {
            review::make_current(&Project::open(&folder)?, shot, number)
        });
    }
}

/// The session goes on behind the review, and may refuse to change its take.
fn latest_error(session: &Snapshot) -> Option<String> {
    let error = session.notices.iter().rfind(|notice| notice.level == NoticeLevel::Error)?;
    Some(widgets::as_sentence(&error.text))
}

/// The frames from the first to the last that any of the takes has a picture of, if they have any.
fn shot_extent(takes: &[&TakePictures]) -> Option<Range<usize>> {
    let first = takes.iter().filter_map(|pictures| pictures.chosen.iter().position(Option::is_some)).min()?;
    let last = takes.iter().filter_map(|pictures| pictures.chosen.iter().rposition(Option::is_some)).max()?;
    Some(first..last + 1)
}
