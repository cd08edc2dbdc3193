//! A shooting session, which routes the animator's commands to its components and gathers what they have to show.
//!
//! Its owner calls [`Session::command_at`] for each command, and [`Session::tick`] every few milliseconds. Neither
//! fails: an error becomes a notice. The order of a capture's steps is in [`capture_flow`].
//!
//! A *take* is one attempt at photographing a shot, and a *step* is one position in its shooting order. The *box* is
//! the serial device with the pedal, and with lights under the tray slots that hold the pieces. An *actor* is a
//! character's index in the shot, and its *line-up* lays its rendered head over the real puppet.

mod capture_flow;
mod device_events;
mod saving;

use std::{sync::Arc, time::Instant};

use anyhow::{Result, bail, ensure};
use understudy_model::View;

use super::{
    capture_machine::CaptureMachine,
    command::Command,
    compositor::Sources,
    devices::Devices,
    digital_heads::DigitalHeads,
    dmx_lights::DmxLights,
    editor::{self, Editor},
    feedback::{Feedback, Notice},
    guidance::Guidance,
    mirroring::Mirroring,
    onion::OnionSettings,
    preferences::Preferences,
    recorder::Recorder,
    setup::SessionSetup,
    showing::Showing,
    snapshot::Snapshot,
    sounds::Speaker,
    take_state::{TakeChoice, TakeState},
    viewer::{PlayExtent, Viewer},
    warnings::standing_warnings,
};
use crate::{
    project::{Capture, CapturePurpose, Direction, Project, Shot, ShotId},
    workflow::{
        check,
        exposures::{self, ExposureEdit},
        history,
        sheet::{self, SheetEdit},
        status::shot_to_shoot,
        takes,
    },
};

pub struct Session {
    project: Project,
    preferences: Preferences,
    capture: CaptureMachine,
    recorder: Recorder,
    devices: Devices,
    lights: DmxLights,
    editor: Editor,
    heads: DigitalHeads,
    viewer: Viewer,
    mirroring: Mirroring,
    feedback: Feedback,
    /// The session is ending, so no further capture may begin.
    is_finishing: bool,
    asks_about_body: bool,
    /// This holds the take's lock. It comes last so that it is dropped last, after the camera has been let go.
    take: TakeState,
}

impl Session {
    /// Tries to make today's backup, locks the take to be shot, and starts connecting to the devices.
    pub fn open(project: Project, setup: &SessionSetup) -> Result<Self> {
        project.ensure_writable()?;
        let shot = shot_to_shoot(&project, setup.shot.as_deref())?;
        // A shot that has not been planned is refused before anything is written.
        project.xsheet(&shot)?;
        let backup_warning = project.try_to_back_up("shoot");
        let take = TakeState::open(&project, &shot)?;
        let heads = DigitalHeads::load(&project, take.sheet())?;
        let preferences = Preferences::load(&project)?;
        let mut devices = Devices::open(setup)?;
        devices.recall_displaced_settings(&project);
        let speaker = if setup.plays_sounds { Speaker::default() } else { Speaker::silent() };
        let mut session = Self {
            feedback: Feedback::new(speaker, preferences.muted, setup.advisor),
            viewer: Viewer::new(setup.shows_pictures),
            capture: CaptureMachine::default(),
            recorder: Recorder::resume(&project, &take)?,
            lights: DmxLights::default(),
            editor: Editor::default(),
            is_finishing: false,
            asks_about_body: false,
            mirroring: Mirroring::start(&project),
            project,
            preferences,
            devices,
            heads,
            take,
        };
        if let Some(warning) = backup_warning {
            session.feedback.warn(warning);
        }
        session.update_guidance()?;
        Ok(session)
    }

    /// Makes a take's first frame wait until the user has said how the body moves. It is for an owner that can ask.
    pub fn ask_about_body(&mut self) {
        self.asks_about_body = true;
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    pub fn shot(&self) -> &Shot {
        self.take.shot()
    }

    /// What to mount for the next step.
    pub fn guidance(&self) -> &Guidance {
        self.take.guidance()
    }

    /// Whether a capture is under way, and will end without the animator's help.
    pub fn is_busy(&self) -> bool {
        self.capture.is_busy()
    }

    /// The notices that have been added since this was last called.
    pub fn take_unread_notices(&mut self) -> Vec<Notice> {
        self.feedback.take_unread()
    }

    /// The faults that last, such as a changed camera setting or a disk that is nearly full.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = standing_warnings(&self.project, &self.take, &self.devices, &self.recorder);
        warnings.extend(self.lights.warning());
        warnings.extend(self.mirroring.warning());
        for take in self.project.takes_with_unwritten_entries().unwrap_or_default() {
            warnings.push(format!("The record in {} cannot be written. The database has every change.", take.folder));
        }
        warnings
    }

    /// Deals with whatever has arrived or come due. Returns whether anything on show has changed.
    pub fn tick(&mut self) -> bool {
        let was_busy = self.is_busy();
        self.poll_devices();
        let outcome = self.advance_capture();
        self.feedback.report_failure(outcome);
        let outcome = self.follow_outside_changes();
        self.feedback.report_passing_failure(outcome);
        self.mirroring.follow(&self.project, &mut self.feedback);

        // When a capture ends, composing the picture is left to the next tick, so that the new guidance shows at once.
        let has_capture_ended = was_busy && !self.is_busy();
        if !has_capture_ended {
            let sources = Sources { project: &self.project, take: &self.take, preferences: &self.preferences };
            let outcome = self.viewer.update(sources, &mut self.heads, &mut self.feedback);
            self.feedback.report_passing_failure(outcome);
        }
        self.feedback.take_changed()
    }

    /// Carries out a command that was given just now.
    pub fn command(&mut self, command: Command) {
        self.command_at(command, Instant::now());
    }

    /// Carries out a command whose key was pressed at `pressed_at`, which may be a while ago.
    pub fn command_at(&mut self, command: Command, pressed_at: Instant) {
        self.feedback.withdraw_passing();
        let is_shutter = matches!(command, Command::Shoot(_) | Command::TestShot | Command::CleanPlate);
        let outcome = self.execute(command, pressed_at);
        // A capture that is held or unsaved stays so, whatever the animator does next.
        if is_shutter && !self.capture.is_idle() {
            self.feedback.report_failure(outcome);
        } else {
            self.feedback.report_passing_failure(outcome);
        }
        self.feedback.mark_changed();
    }

    /// Moves to a take of a shot.
    pub fn open_shot(&mut self, shot: ShotId, take: TakeChoice) -> Result<()> {
        let next = self.take.prepare_next(&self.project, shot, take)?;
        self.heads.reload(&self.project, next.sheet())?;
        self.take.switch_to(next);
        self.editor = Editor::default();
        self.devices.forget_puppet_pose();
        self.feedback.clear_confirmations();
        self.show_live();
        self.update_guidance()
    }

    /// Everything that a window shows of the session, as of now.
    pub fn snapshot(&mut self) -> Snapshot {
        let marks = if self.heads.has_marks() {
            let canvas = self.canvas();
            self.heads.mark_pixels(&self.project, &self.take, canvas)
        } else {
            Vec::new()
        };
        let records = self.take.records();
        Snapshot {
            guidance: self.guidance().clone(),
            sheet: Arc::clone(&records.sheet),
            chosen: self.take.chosen_as_shown(),
            notes: Arc::clone(&records.notes),
            dialogue: Arc::clone(&records.dialogue),
            take_number: records.take.number,
            take_count: records.take_count,
            test_shots: records.test_shots.clone(),
            clean_plates: records.clean_plates.clone(),
            exposures: Arc::clone(&records.exposures),
            alternatives: self.captures_of_frame_on_show(),
            is_retake: self.take.is_retaking(),
            confirmed_pieces: self.editor.confirmed_pieces().to_vec(),
            breakage: self.editor.breakage().cloned(),
            activity: self.capture.activity(self.devices.is_fired_elsewhere()),
            is_held: self.capture.is_held(),
            notices: self.feedback.notices(),
            is_unsaved: !self.capture.is_idle() && !self.capture.expects_picture(),
            awaits_body_answer: self.awaits_body_answer(),
            frames_to_undelete: self.editor.frames_to_undelete(&self.project, &self.take),
            warnings: self.warnings(),
            can_adopt_strays: records.strays.iter().any(|stray| stray.frame.is_some()),
            camera_status: self.devices.camera_status().clone(),
            settings: self.devices.settings().to_vec(),
            settings_differ: !self.devices.changed_settings(&records.take).is_empty(),
            has_live_view: self.devices.has_live_view(),
            is_live_view_stale: self.viewer.is_live_view_stale(),
            preferences: self.preferences.clone(),
            showing: self.viewer.showing(),
            is_looping: self.viewer.is_looping(),
            picture: self.viewer.picture(),
            histogram: self.viewer.histogram(),
            views: self.heads.views(),
            marks,
        }
    }

    /// Whether the user has yet to say how the body moves, before the take's first frame. Only faces can be shot out of
    /// order, so a shot with no parts is not asked about.
    fn awaits_body_answer(&self) -> bool {
        let sheet = self.take.sheet();
        self.asks_about_body
            && !sheet.parts.is_empty()
            && !sheet.shot.is_stillness_stated
            && self.guidance().captured_count == 0
            && self.project.has_begun(Some(self.take.take().id)).is_ok_and(|has_begun| !has_begun)
    }

    /// A snapshot cannot fail, so if the database cannot be read it offers no pictures to choose from.
    fn captures_of_frame_on_show(&self) -> Vec<Capture> {
        let Showing::Frame(frame) = self.viewer.showing() else { return Vec::new() };
        let sheet = self.take.sheet();
        self.project.captures(self.take.take().id, Some(sheet.frame_id(sheet.pose_of(frame).first))).unwrap_or_default()
    }
}

/// Commands.
impl Session {
    fn execute(&mut self, command: Command, pressed_at: Instant) -> Result<()> {
        let onion = self.preferences.onion;
        let showing = self.viewer.showing();
        let Self { project, take, devices, editor, viewer, feedback, .. } = self;
        match command {
            Command::Shoot(0) | Command::TestShot => self.press_for_no_frame(CapturePurpose::TestShot, pressed_at)?,
            Command::Shoot(step_count) => self.press_shutter(step_count, pressed_at)?,
            Command::CleanPlate => self.press_for_no_frame(CapturePurpose::CleanPlate, pressed_at)?,
            Command::ShootAnyway => self.capture.shoot_anyway(),
            Command::Cancel => self.cancel()?,

            Command::Play => viewer.play_or_pause(PlayExtent::WholeTake, project, take, feedback),
            Command::ShortPlay => viewer.play_or_pause(PlayExtent::LeadUp, project, take, feedback),
            Command::ToggleLoop => viewer.toggle_looping(),
            Command::Back => viewer.step(-1, take, feedback),
            Command::Forward => viewer.step(1, take, feedback),
            Command::Show(frame) => viewer.show(Showing::Frame(take.shot().check_frame(frame)?), feedback),
            Command::ShowTest(capture) => viewer.show(Showing::Test(capture), feedback),
            Command::Live => viewer.show(Showing::Live, feedback),
            Command::ToggleLive => viewer.toggle_live(take, feedback),
            Command::ToggleBlack => viewer.toggle_black(feedback),

            Command::AutoToggle => self.set_onion(onion.with_toggle_switched())?,
            Command::ChangeOpacity(change) => {
                self.set_onion(OnionSettings { opacity: onion.opacity + change, ..onion })?
            }
            Command::NextOnionMode => self.set_onion(OnionSettings { mode: onion.mode.next(), ..onion })?,
            Command::SetOnion(onion) => self.set_onion(onion)?,
            Command::SetPreferences(chosen) => self.set_user_preferences(chosen)?,

            Command::Scanned(code) => editor.check_label(project, take.guidance(), &code, feedback)?,
            Command::SetCamera { name, value } => devices.request_setting(project, name, value),
            Command::RestoreCamera => devices.restore_settings(take.take()),
            Command::Focus(step) => devices.move_focus(step),
            Command::LineUp { actor, view, keep } => self.move_head(actor, view, keep)?,
            Command::Mark { actor, at } => self.mark(actor, at)?,
            Command::SolveLineUp { actor } => self.solve_line_up(actor)?,

            // The rest change the take, which must stay as it is until a picture on its way has landed.
            _ if !self.capture.is_idle() => bail!("a capture is under way; let it finish, or cancel it with Esc"),
            Command::Retake => self.retake()?,
            Command::OpenShot(shot) => self.open_shot(shot, TakeChoice::Current)?,
            Command::OpenTake(number) => {
                self.open_shot(self.take.shot().id, number.map_or(TakeChoice::New, TakeChoice::Numbered))?
            }
            Command::Delete => {
                editor.delete(project, take, showing, devices, feedback)?;
                self.reload_take()?;
            }
            Command::Restore => {
                editor.restore(project, take, showing, feedback)?;
                self.reload_take()?;
            }
            Command::Choose(frame, capture) => {
                takes::restore(project, take.take(), frame, Some(capture))?;
                self.reload_take()?;
            }
            Command::MarkBroken(piece) => {
                editor.mark_broken(project, piece, feedback)?;
                self.reload_take()?;
            }
            Command::Substitute { piece, with } => {
                editor.substitute(project, take, piece, with, feedback)?;
                self.reload_take()?;
            }
            Command::Edit(edit) => self.edit_sheet(&edit)?,
            Command::EditExposures { edit, is_for_every_shot } => self.edit_exposures(&edit, is_for_every_shot)?,
            Command::Replay(Direction::Undo) if editor.frames_to_undelete(project, take).is_some() => {
                editor.undelete(project, take, feedback)?;
                self.reload_take()?;
            }
            Command::Replay(direction) => self.replay_edit(direction)?,
            Command::AdoptStrays => self.adopt_strays()?,
        }
        Ok(())
    }

    fn cancel(&mut self) -> Result<()> {
        self.abandon_capture()?;
        self.take.set_retake(None);
        self.editor.dismiss_breakage();
        self.heads.clear_marks();
        self.feedback.clear_notices();
        self.show_live();
        self.update_guidance()
    }

    fn retake(&mut self) -> Result<()> {
        let frames = editor::selected_frames(&self.take, self.viewer.showing())?;
        self.take.set_retake(Some(frames[0]));
        self.show_live();
        self.update_guidance()
    }

    fn adopt_strays(&mut self) -> Result<()> {
        let adoption = check::adopt_on_set(&self.project, self.take.take())?;
        // The records may have made another take the current one.
        self.open_shot(self.take.shot().id, TakeChoice::Current)?;
        self.feedback.confirm(adoption.headline());
        for note in adoption.notes {
            self.feedback.warn(note);
        }
        Ok(())
    }

    fn edit_sheet(&mut self, edit: &SheetEdit) -> Result<()> {
        // The edit's frames are numbered as on the screen, so it must not reach a sheet that has changed since.
        let report = self.project.transaction(|| {
            let shot = self.take.shot();
            let stored_ids = self.project.frames(shot.id)?.into_iter().map(|frame| frame.id);
            let is_as_shown = stored_ids.eq(self.take.sheet().frames.iter().map(|frame| frame.id));
            ensure!(is_as_shown, "another program has just renumbered the frames; look at the sheet and try again");
            sheet::edit(&self.project, shot.id, edit)
        })?;
        self.feedback.clear_notices();
        self.feedback.confirm(report.to_string().trim_end().replace('\n', " "));
        for warning in report.warnings {
            self.feedback.warn(warning);
        }
        self.follow_edit()
    }

    fn edit_exposures(&mut self, edit: &ExposureEdit, is_for_every_shot: bool) -> Result<()> {
        let shots = if is_for_every_shot { self.project.shots()? } else { vec![self.take.shot().clone()] };
        let report = exposures::edit(&self.project, &shots, edit)?;
        self.feedback.clear_notices();
        for warning in report.warnings {
            self.feedback.warn(warning);
        }
        self.follow_edit()
    }

    fn replay_edit(&mut self, direction: Direction) -> Result<()> {
        let report = self.project.transaction(|| {
            let report = history::replay(&self.project, direction)?;
            let is_planned = self.project.xsheet_if_planned(&self.project.shot(self.take.shot().id)?)?.is_some();
            ensure!(is_planned, "the next edit is \"{}\", and this shot needs it; leave the set first", report.edit);
            Ok(report)
        })?;
        self.feedback.clear_notices();
        self.feedback.confirm(report.to_string().trim_end().replace('\n', " "));
        self.follow_edit()
    }

    fn show_live(&mut self) {
        self.viewer.show(Showing::Live, &mut self.feedback);
    }

    fn set_onion(&mut self, onion: OnionSettings) -> Result<()> {
        self.set_preferences(Preferences { onion: onion.within_limits(), ..self.preferences.clone() })
    }

    /// Adopts the user's preferences but for the placement of live view, which may have been measured again since the
    /// user's copy of them was made.
    fn set_user_preferences(&mut self, chosen: Preferences) -> Result<()> {
        self.set_preferences(Preferences { live_placement: self.preferences.live_placement, ..chosen })
    }

    fn set_preferences(&mut self, preferences: Preferences) -> Result<()> {
        if preferences.flip != self.preferences.flip || preferences.shown_exposure != self.preferences.shown_exposure {
            self.viewer.forget_proxies();
        }
        self.feedback.mute_cues(preferences.muted);
        self.preferences = preferences;
        self.viewer.invalidate();
        self.set_dmx_lights();
        self.preferences.store(&self.project)
    }

    fn move_head(&mut self, actor: usize, view: View, should_store: bool) -> Result<()> {
        self.heads.set_view(actor, view)?;
        self.viewer.invalidate();
        if should_store {
            self.heads.store_view(&self.project, self.take.shot().id, actor)?;
        }
        Ok(())
    }

    fn mark(&mut self, actor: usize, pixel: [f32; 2]) -> Result<()> {
        let canvas = self.canvas();
        self.heads.mark(&self.project, &self.take, actor, pixel, canvas)
    }

    fn solve_line_up(&mut self, actor: usize) -> Result<()> {
        let canvas = self.canvas();
        let solved = self.heads.solve_line_up(&self.project, &self.take, actor, canvas)?;
        self.feedback.confirm(solved.describe());
        self.move_head(actor, solved.view, true)
    }

    /// The size in pixels of the picture on show.
    fn canvas(&mut self) -> [u32; 2] {
        self.viewer.canvas(Sources { project: &self.project, take: &self.take, preferences: &self.preferences })
    }
}

/// Keeping the components in step with the take.
impl Session {
    /// Takes up what another program has written to the project. It is put off while a capture is under way or unsaved,
    /// so that the picture goes to the frame that the animator was shown, however the frames have been renumbered.
    fn follow_outside_changes(&mut self) -> Result<()> {
        if self.capture.is_idle() && self.take.poll_outside_change(&self.project)? {
            self.reload_with(TakeState::reload)?;
            self.feedback.withdraw_passing();
        }
        Ok(())
    }

    fn follow_edit(&mut self) -> Result<()> {
        self.reload_with(TakeState::reload_after_edit)
    }

    fn reload_take(&mut self) -> Result<()> {
        self.reload_with(TakeState::reload)
    }

    /// Reads the take and its heads again. The frame on show stays so under its new number, unless it has been removed.
    fn reload_with(&mut self, reload: fn(&mut TakeState, &Project) -> Result<()>) -> Result<()> {
        let old_sheet = Arc::clone(&self.take.records().sheet);
        reload(&mut self.take, &self.project)?;
        self.heads.reload(&self.project, self.take.sheet())?;
        if let Some(frame) = self.viewer.showing().frame() {
            let renumbered = self.take.sheet().frame_with_id(old_sheet.frame_id(frame));
            if renumbered != Some(frame) || old_sheet.frames.len() != self.take.sheet().frames.len() {
                self.viewer.show(renumbered.map_or(Showing::Live, Showing::Frame), &mut self.feedback);
            }
        }
        self.update_guidance()
    }

    /// Works out the next step, and passes it on to the viewer, the virtual camera and the box.
    fn update_guidance(&mut self) -> Result<()> {
        self.take.update_guidance(&self.project)?;
        self.editor.keep_confirmations_for(self.take.guidance());
        self.viewer.invalidate();
        self.feedback.mark_changed();
        if self.devices.has_puppet()
            && let Some(frame) = self.take.frame_on_set()
        {
            let sheet = self.take.sheet();
            let scene = self.heads.pose_without_line_up(&self.project, sheet, frame)?;
            self.devices.pose_puppet(sheet.pieces(frame), scene);
        }
        self.set_dmx_lights();
        self.light_slots()
    }

    /// Lights the set for the exposure that is being taken, or else for the main one.
    fn set_dmx_lights(&mut self) {
        let index = if self.capture.expects_picture() { self.capture.exposure_index() } else { 0 };
        self.lights.set(&self.preferences, self.take.exposures(), index);
    }

    /// Lights the slots of the pieces to swap, unless the set must stay dark for a picture.
    fn light_slots(&self) -> Result<()> {
        if self.capture.expects_picture() {
            return Ok(());
        }
        self.devices.light_slots(&self.project, self.take.guidance())
    }
}
