//! The state of a shoot.

use std::{
    collections::BTreeMap,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use serde::{Deserialize, Serialize};
use understudy_devices::{
    camera::{Launch, Spec},
    serial::News,
};
use understudy_model::{Advisor, Frame, PieceId};
use understudy_pictures::Flip;

use super::{
    Command, Guidance, Onion, Puppet, Speaker, capturing::Capturing, devices::Devices, register::Placement,
    sounds::Cue, viewer::Viewer,
};
use crate::{
    advice::describe,
    project::{Capture, CaptureId, Project, ShotId, Take, TakeLock, XSheet},
    stage::{Look, Stage},
    workflow::{
        check::{self, Stray},
        inventory::Breakage,
        status::shot_to_shoot,
        takes,
    },
};

/// How often another program's changes to the project are looked for.
const LOOK_OUTSIDE: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub struct Setup {
    pub shot: Option<String>,
    pub camera: Spec,
    pub serial: Option<String>,
    pub launch: Launch,
    /// Whether anyone is looking at pictures, and listening.
    pub shows: bool,
    pub sounds: bool,
    /// Words the way out of an error.
    pub advisor: Advisor,
}

/// Kept with the project.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub flip: Flip,
    /// From the key to the shutter, for the set to stop shaking.
    pub settle_seconds: f32,
    pub muted: bool,
    pub onion: Onion,
    pub(super) live_placement: Placement,
}

impl Preferences {
    const SETTING: &str = "shoot";

    pub fn of(project: &Project) -> Result<Self> {
        project.setting(Self::SETTING)
    }

    pub fn store(&self, project: &Project) -> Result<()> {
        project.set_setting(Self::SETTING, self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Done,
    Warning,
    Error,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub level: Level,
    pub text: String,
}

/// One take, as the project has it.
pub(super) struct Slate {
    pub sheet: Arc<XSheet>,
    pub take: Take,
    pub chosen: Arc<Vec<Option<Capture>>>,
    pub tests: Vec<Capture>,
    pub mounted: Option<Vec<PieceId>>,
    pub notes: Arc<BTreeMap<Frame, String>>,
    pub missing: Vec<PieceId>,
    pub strays: Vec<Stray>,
    pub take_count: usize,
}

impl Slate {
    fn read(project: &Project, shot: ShotId, take: &Take) -> Result<Self> {
        let shot = crate::project::Shot { take: Some(take.id), ..project.shot(shot)? };
        let sheet = project.sheet(&shot)?;
        let needs = project.needs(&sheet)?;
        Ok(Self {
            take: project.take(take.id)?,
            chosen: Arc::new(project.chosen(&shot)?),
            tests: project.captures(take.id, None)?.into_iter().filter(|capture| capture.frame.is_none()).collect(),
            mounted: project.mounted(&sheet)?,
            notes: Arc::new(project.notes(shot.id)?),
            missing: needs.iter().filter(|need| !need.copy.state.is_on_hand()).map(|need| need.copy.piece).collect(),
            strays: check::strays(project, &shot, take)?,
            take_count: project.takes(shot.id)?.len(),
            sheet: Arc::new(sheet),
        })
    }

    pub fn latest(&self) -> Option<&Capture> {
        self.chosen.iter().flatten().max_by_key(|capture| capture.id)
    }

    /// The captured frames nearest to one in the story, the earlier first where two are as near.
    pub fn neighbours(&self, frame: Frame) -> impl Iterator<Item = (Frame, &Capture)> {
        let around =
            (1..self.chosen.len()).flat_map(move |apart| [frame.index().wrapping_sub(apart), frame.index() + apart]);
        around
            .filter_map(|index| Some((self.chosen.get(index)?.as_ref()?, index)))
            .map(|(capture, index)| (Frame::from_index(index), capture))
    }
}

pub struct Session {
    pub(super) project: Project,
    pub(super) slate: Slate,
    pub(super) stage: Stage,
    pub(super) guidance: Guidance,
    pub(super) preferences: Preferences,
    pub(super) capturing: Capturing,
    pub(super) devices: Devices,
    pub(super) viewer: Viewer,
    pub(super) speaker: Option<Speaker>,
    /// A frame that is shot again before the order goes on.
    pub(super) retake: Option<Frame>,
    /// What each delete put in the bin, for undoing it.
    pub(super) binned: Vec<(Vec<Frame>, CaptureId)>,
    /// Pieces whose labels were scanned for this step.
    pub(super) confirmed: Vec<PieceId>,
    pub(super) breakage: Option<Breakage>,
    /// Since the last capture began.
    pub(super) notices: Vec<Notice>,
    pub(super) has_changed: bool,
    unread: usize,
    /// What the virtual camera was last pointed at.
    posed: Option<(Vec<PieceId>, Vec<understudy_model::HeadPose>)>,
    outside: (i64, Instant),
    lock: TakeLock,
}

impl Session {
    pub fn open(project: Project, setup: &Setup) -> Result<Self> {
        let shot = shot_to_shoot(&project, setup.shot.as_deref())?;
        project.sheet(&shot)?;
        let not_backed_up = project.try_to_back_up("shoot");
        let take = takes::current(&project, &shot)?;
        let (lock, slate) = (project.lock(&take)?, Slate::read(&project, shot.id, &take)?);
        let mut session = Self {
            stage: Stage::load(&project, &slate.sheet)?,
            preferences: Preferences::of(&project)?,
            outside: (project.outside_changes()?, Instant::now()),
            devices: Devices::open(setup, (setup.camera == Spec::Virtual).then(Puppet::start).transpose()?),
            speaker: setup.sounds.then(Speaker::default),
            viewer: Viewer::new(setup.shows),
            project,
            slate,
            lock,
            guidance: Guidance::default(),
            capturing: Capturing::default(),
            retake: None,
            binned: Vec::new(),
            confirmed: Vec::new(),
            breakage: None,
            notices: Vec::new(),
            has_changed: true,
            unread: 0,
            posed: None,
        };
        if let Some(warning) = not_backed_up {
            session.notify(Level::Warning, warning);
        }
        session.guide()?;
        Ok(session)
    }

    pub fn guidance(&self) -> &Guidance {
        &self.guidance
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    /// Moves to a shot's current take, or with `take` to the one so numbered or a new one.
    pub fn open_shot(&mut self, id: ShotId, take: Option<Option<u32>>) -> Result<()> {
        let (project, shot) = (&self.project, self.project.shot(id)?);
        let (slate, lock) = project.write(|| {
            let take =
                take.map_or_else(|| takes::current(project, &shot), |number| takes::switch(project, &shot, number))?;
            let lock = (take.id != self.slate.take.id).then(|| project.lock(&take)).transpose()?;
            Ok((Slate::read(project, id, &take)?, lock))
        })?;
        self.stage.actors = Stage::load(project, &slate.sheet)?.actors;
        if let Some(lock) = lock {
            self.lock = lock;
        }
        (self.slate, self.retake, self.breakage, self.posed) = (slate, None, None, None);
        self.binned.clear();
        self.confirmed.clear();
        self.notices.retain(|notice| notice.level != Level::Done);
        self.live();
        self.guide()
    }

    /// Reads the take again, after a change to more than one frame's picture.
    pub(super) fn reload(&mut self) -> Result<()> {
        self.slate = Slate::read(&self.project, self.slate.sheet.shot.id, &self.slate.take)?;
        self.guide()
    }

    /// Works out the next step, and tells the box and the virtual camera.
    pub(super) fn guide(&mut self) -> Result<()> {
        let Slate { sheet, chosen, mounted, .. } = &self.slate;
        self.retake = self.retake.filter(|frame| frame.index() < chosen.len());
        let due = sheet.order().filter(|frame| chosen[frame.index()].is_none() && Some(*frame) != self.retake);
        self.guidance = Guidance::of(
            &self.project,
            sheet,
            &self.retake.into_iter().chain(due).collect::<Vec<_>>(),
            mounted.as_deref(),
        )?;
        self.guidance.captured = chosen.iter().flatten().count();
        self.confirmed.retain(|&piece| self.guidance.mount.iter().any(|mount| mount.copy.piece == piece));
        self.viewer.outdate();
        self.has_changed = true;
        if let (Some(puppet), Some(frame)) =
            (&self.devices.puppet, self.guidance.frame.or(self.slate.latest().and_then(|capture| capture.frame)))
        {
            let mut tableau = self.stage.pose(&self.project, sheet, frame, Look::Planned)?;
            tableau
                .figures
                .iter_mut()
                .zip(&self.stage.actors)
                .for_each(|(figure, actor)| figure.view = actor.usual_view);
            let posed =
                Some((sheet.pieces(frame).to_vec(), tableau.figures.iter().map(|figure| figure.head).collect()));
            if std::mem::replace(&mut self.posed, posed.clone()) != posed {
                puppet.mount(tableau);
            }
        }
        self.light()
    }

    /// Nothing is lit while a capture is under way.
    pub(super) fn light(&mut self) -> Result<()> {
        if let Some(link) = self.devices.remote.as_ref().filter(|_| !self.capturing.wants_dark()) {
            link.tell(News::Position(self.guidance.frame.map_or(self.guidance.frames as u32 + 1, |frame| frame.0)));
            link.light(self.guidance.lights(&self.project.trays()?));
        }
        Ok(())
    }

    pub fn command(&mut self, command: Command) {
        self.command_at(command, Instant::now());
    }

    /// `at` is when the key was pressed, which may be a while ago.
    pub fn command_at(&mut self, command: Command, at: Instant) {
        let outcome = self.obey(command, at);
        self.settle(outcome);
        self.has_changed = true;
    }

    /// Deals with whatever has arrived or come due. Returns whether anything on show has changed.
    pub fn tick(&mut self) -> bool {
        let was_busy = self.is_busy();
        self.hear_devices();
        let outcome = self.advance_capture().and_then(|()| self.look_outside());
        self.settle(outcome);
        // When a capture ends, the next instruction does not wait for its picture.
        if !was_busy || self.is_busy() {
            let drawn = self.draw();
            self.settle(drawn);
        }
        std::mem::take(&mut self.has_changed)
    }

    fn look_outside(&mut self) -> Result<()> {
        if self.outside.1.elapsed() < LOOK_OUTSIDE || self.is_busy() {
            return Ok(());
        }
        let before = std::mem::replace(&mut self.outside, (self.project.outside_changes()?, Instant::now())).0;
        if before != self.outside.0 {
            self.reload()?;
            self.stage.actors = Stage::load(&self.project, &self.slate.sheet)?.actors;
        }
        Ok(())
    }

    pub(super) fn settle(&mut self, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.notify(Level::Error, describe(error, self.devices.advisor));
        }
    }

    pub(super) fn notify(&mut self, level: Level, text: impl Into<String>) {
        if level == Level::Error {
            self.cue(Cue::Error);
        }
        self.notices.push(Notice { level, text: text.into() });
        self.notices.drain(..self.notices.len().saturating_sub(8));
        (self.unread, self.has_changed) = (self.unread + 1, true);
    }

    /// The notices that this has not yet returned.
    pub fn unread(&mut self) -> Vec<Notice> {
        self.notices[self.notices.len().saturating_sub(std::mem::take(&mut self.unread))..].to_vec()
    }

    pub(super) fn cue(&mut self, cue: Cue) {
        self.speaker.iter_mut().filter(|_| !self.preferences.muted).for_each(|speaker| speaker.cue(cue));
    }
}
