//! Carries out commands.

use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use understudy_devices::{camera::Order, serial::News};
use understudy_model::{
    Frame, PieceId,
    text::{count, list},
};

use super::{Command, Level, Mode, Onion, Preferences, Session, Showing, capturing::Phase};
use crate::{
    project::State,
    workflow::{check, inventory, takes},
};

impl Session {
    pub(super) fn obey(&mut self, command: Command, at: Instant) -> Result<()> {
        let (shot, onion) = (self.slate.sheet.shot.id, self.preferences.onion);
        match command {
            Command::Shoot(count) => self.press_shutter(count, at)?,
            Command::TestShot => self.press_shutter(0, at)?,
            Command::ShootAnyway if matches!(self.capturing.phase, Phase::Held) => self.let_settle(),
            Command::ShootAnyway => {}
            Command::Cancel => {
                self.abandon()?;
                (self.retake, self.breakage) = (None, None);
                self.viewer.marks.clear();
                self.notices.clear();
                self.live();
                self.guide()?;
            }
            Command::Play => self.play(false),
            Command::ShortPlay => self.play(true),
            Command::Loop => self.viewer.loops ^= true,
            Command::Back => self.step(-1),
            Command::Forward => self.step(1),
            Command::Show(frame) => self.show(Showing::Frame(self.slate.sheet.shot.check(frame)?)),
            Command::ShowTest(capture) => self.show(Showing::Test(capture)),
            Command::Live => self.live(),
            Command::ToggleLive => self.toggle_live(),
            Command::Black => {
                self.show(if self.viewer.showing == Showing::Black { Showing::Live } else { Showing::Black })
            }
            Command::AutoToggle => self.set_onion(Onion {
                mode: if onion.mode == Mode::Toggle { Mode::Blend } else { Mode::Toggle },
                ..onion
            })?,
            Command::Opacity(change) => self.set_onion(Onion { opacity: onion.opacity + change, ..onion })?,
            Command::NextMode => {
                self.set_onion(Onion { mode: Mode::ALL[(onion.mode as usize + 1) % Mode::ALL.len()].0, ..onion })?
            }
            Command::SetOnion(onion) => self.set_onion(onion)?,
            Command::SetPreferences(new) => {
                self.prefer(Preferences { live_placement: self.preferences.live_placement, ..new })?
            }
            Command::Scanned(code) => self.scanned(&code)?,
            Command::SetCamera { name, value } => self.devices.set(name, value),
            Command::RestoreCamera => {
                for (name, kept, _) in self.changed_settings() {
                    self.devices.camera.send(Order::Set { name: name.clone(), value: kept.clone() });
                }
            }
            Command::Focus(step) => self.devices.camera.send(Order::Focus(step)),
            Command::LineUp { actor, view, keep } => self.line_up(actor, view, keep)?,
            Command::Mark { actor, at } => self.mark(actor, at)?,
            Command::SolveLineUp { actor } => self.solve_line_up(actor)?,
            // The rest change the take, which must stay as it is until a picture on its way has landed.
            _ if !matches!(self.capturing.phase, Phase::Idle) => {
                bail!("a capture is under way; let it finish, or cancel it with Esc")
            }
            Command::Retake => {
                self.retake = Some(self.frames_meant().context("no frame has been shot yet")?[0]);
                self.live();
                self.guide()?;
            }
            Command::Delete => self.delete()?,
            Command::Restore => self.restore()?,
            Command::Choose(frame, capture) => {
                takes::restore(&self.project, &self.slate.take, frame, Some(capture))?;
                self.reload()?;
            }
            Command::Broken(piece) => self.broken(piece)?,
            Command::Substitute { piece, with } => {
                let made = inventory::substitute(&self.project, piece, Some(with), Some(shot))?;
                self.breakage = None;
                self.notify(Level::Done, format!("{} stands in for {piece} in this shot.", made.with));
                self.reload()?;
            }
            Command::Note(frame, text) => {
                self.project.set_note(shot, self.slate.sheet.shot.check(frame)?, &text)?;
                self.reload()?;
            }
            Command::OpenShot(shot) => self.open_shot(shot, None)?,
            Command::OpenTake(number) => self.open_shot(shot, Some(number))?,
            Command::AdoptStrays => {
                let adopted =
                    check::adopt_in(&self.project, &self.slate.sheet.shot, &self.slate.take, None, || Ok(()))?;
                self.notify(Level::Done, format!("Took back {}.", count(adopted, "picture")));
                self.reload()?;
            }
        }
        Ok(())
    }

    fn set_onion(&mut self, onion: Onion) -> Result<()> {
        let onion = Onion {
            opacity: onion.opacity.clamp(0.0, 1.0),
            neighbours: onion.neighbours.min(Onion::MAX_NEIGHBOURS),
            ..onion
        };
        self.prefer(Preferences { onion, ..self.preferences.clone() })
    }

    pub(super) fn prefer(&mut self, preferences: Preferences) -> Result<()> {
        if preferences.flip != self.preferences.flip {
            self.viewer.pictures = Default::default();
        }
        self.preferences = preferences;
        self.viewer.outdate();
        self.preferences.store(&self.project)
    }

    /// The frame on show, or else those of the latest capture.
    fn frames_meant(&self) -> Option<Vec<Frame>> {
        if let Some(frame) = self.viewer.showing.frame() {
            return Some(vec![frame]);
        }
        let latest = self.slate.latest()?.id;
        Some(
            self.slate
                .chosen
                .iter()
                .flatten()
                .filter(|capture| capture.id == latest)
                .filter_map(|capture| capture.frame)
                .collect(),
        )
    }

    fn delete(&mut self) -> Result<()> {
        ensure!(
            !matches!(self.viewer.showing, Showing::Test(_)),
            "test shots belong to no frame, and are kept; press 3 for live view"
        );
        let frames = self.frames_meant().context("no frame has been shot yet")?;
        let capture = self.slate.chosen[frames[0].index()]
            .as_ref()
            .with_context(|| format!("frame {} has no picture to delete", frames[0]))?
            .id;
        self.project
            .write(|| frames.iter().try_for_each(|&frame| self.project.bin_capture(self.slate.take.id, frame)))?;
        self.devices.remote.iter().for_each(|link| link.tell(News::Deleted));
        self.notify(Level::Done, format!("Frame {} is in the bin, and due again. Z brings it back.", list(&frames)));
        self.binned.push((frames, capture));
        self.reload()
    }

    /// From the bin: the frame on show, or else whatever was deleted last.
    fn restore(&mut self) -> Result<()> {
        let shown = self.viewer.showing.frame().filter(|frame| self.slate.chosen[frame.index()].is_none());
        let (frames, capture) = match shown {
            Some(frame) => (vec![frame], None),
            None => self
                .binned
                .pop()
                .map(|(frames, capture)| (frames, Some(capture)))
                .context("step to a deleted frame to restore it")?,
        };
        self.project.write(|| {
            frames.iter().try_for_each(|&frame| takes::restore(&self.project, &self.slate.take, frame, capture))
        })?;
        self.notify(Level::Done, format!("Frame {} is back.", list(&frames)));
        self.reload()
    }

    fn scanned(&mut self, code: &str) -> Result<()> {
        self.notices.clear();
        let (piece, _) = inventory::identify(&self.project, code)?
            .with_context(|| format!("\"{code}\" is not a label of this project"))?;
        if !self.guidance.mount.iter().any(|mount| mount.copy.piece == piece) {
            let part = self.project.part_of(piece)?.title;
            let wanted = self.guidance.mount.iter().find(|mount| mount.part == part);
            let advice = wanted.map_or(String::new(), |mount| {
                format!(": this frame needs {} ({})", mount.copy.piece, mount.copy.whereabouts())
            });
            bail!("{piece} is the wrong piece{advice}");
        }
        self.confirmed.push(piece);
        self.notify(Level::Done, format!("{piece} is right."));
        Ok(())
    }

    fn broken(&mut self, piece: PieceId) -> Result<()> {
        let copy = self.project.best_copy(piece)?;
        if copy.state.is_on_hand() {
            inventory::mark(&self.project, vec![copy], State::Damaged, None)?;
        }
        let next = self.project.best_copy(piece)?;
        if next.state.is_on_hand() {
            self.notify(Level::Done, format!("Use the spare {}: {}.", next.name(), next.whereabouts()));
        } else {
            self.breakage = Some(inventory::breakage(&self.project, piece)?);
        }
        self.reload()
    }
}
