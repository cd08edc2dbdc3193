//! The take that is being shot: a copy in memory of what the project holds for it, and the next step to shoot.
//!
//! A take is one attempt at photographing a shot, and a step is one position in its shooting order. The database has
//! the true record. This copy follows it, either by a small update or by being read again.

use std::{
    collections::{BTreeMap, HashSet},
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use understudy_model::{Frame, PieceId};

use super::{guidance::Guidance, orientation::turned_alike};
use crate::{
    export::recorded_orientation,
    project::{
        Capture, CaptureId, CaptureState, Dialogue, Project, Shot, ShotExposures, ShotId, StoredFile, Take, TakeLock,
        XSheet,
    },
    workflow::{
        check::{self, Stray},
        takes,
    },
};

/// How often the project is asked whether another program has changed it.
const OUTSIDE_CHECK_INTERVAL: Duration = Duration::from_secs(1);

/// What the project holds for one take. The large parts are shared with snapshots.
pub struct TakeRecords {
    /// The pieces of each frame, and the shooting order.
    pub sheet: Arc<XSheet>,
    pub take: Take,
    /// For each frame, by index, the capture that the take uses, or `None` if the frame is still to be shot.
    pub chosen: Arc<Vec<Option<Capture>>>,
    /// The pictures that were taken to try the camera or the lights, oldest first.
    pub test_shots: Vec<Capture>,
    /// The pictures of the set without the puppet, oldest first.
    pub clean_plates: Vec<Capture>,
    pub exposures: Arc<ShotExposures>,
    /// The piece of each part that the puppet wore for the frame that was photographed last, if that is known.
    pub mounted: Option<Vec<PieceId>>,
    pub notes: Arc<BTreeMap<Frame, String>>,
    pub dialogue: Arc<BTreeMap<Frame, Dialogue>>,
    /// The pieces that the unshot frames need and that have no usable printed copy.
    pub missing_pieces: Vec<PieceId>,
    /// The files in the take's folder that no capture names.
    pub strays: Vec<Stray>,
    /// How many takes the shot has.
    pub take_count: usize,
}

impl TakeRecords {
    /// `earlier` is the same take as it was read before an edit. Its strays and its captures need not be read again.
    fn read(project: &Project, shot: ShotId, take: &Take, earlier: Option<&Self>) -> Result<Self> {
        project.read_consistently(|| {
            let shot = Shot { current_take: Some(take.id), ..project.shot(shot)? };
            let sheet = project.xsheet(&shot)?;
            let needs = project.pull_list(&sheet)?;
            let unmet_needs = needs.iter().filter(|need| !need.copy.state.is_on_hand());
            let known = earlier.map(|earlier| earlier.captures_if_enough(project, &shot)).transpose()?.flatten();
            let captures = known.map_or_else(|| project.captures(take.id, None), Ok)?;
            let in_state = |state| captures.iter().filter(|capture| capture.state == state).cloned().collect();
            Ok(Self {
                take: project.take(take.id)?,
                chosen: Arc::new(project.place_captures(&shot, &captures)?),
                test_shots: in_state(CaptureState::Test),
                clean_plates: in_state(CaptureState::CleanPlate),
                exposures: Arc::new(project.exposures(shot.id)?),
                mounted: project.last_mounted_pieces(&sheet)?,
                notes: Arc::new(project.notes(shot.id)?),
                dialogue: Arc::new(project.dialogue(shot.id)?),
                missing_pieces: unmet_needs.map(|need| need.copy.piece).collect(),
                strays: match earlier {
                    Some(earlier) => earlier.strays.clone(),
                    None => check::find_strays(project, &shot, take)?,
                },
                take_count: project.takes(shot.id)?.len(),
                sheet: Arc::new(sheet),
            })
        })
    }

    /// The captures that these records have, unless the shot now shows one that they lack.
    fn captures_if_enough(&self, project: &Project, shot: &Shot) -> Result<Option<Vec<Capture>>> {
        let known: HashSet<CaptureId> = self.chosen.iter().flatten().map(|capture| capture.id).collect();
        let shown = project.shown_captures(shot, shot.current_take)?;
        let has_all = shown.iter().flatten().all(|id| known.contains(id));
        Ok(has_all.then(|| self.chosen.iter().flatten().chain(self.without_frames()).cloned().collect()))
    }

    /// The test shots and the clean plates.
    pub fn without_frames(&self) -> impl Iterator<Item = &Capture> {
        self.test_shots.iter().chain(&self.clean_plates)
    }
}

/// Which of a shot's takes to open.
#[derive(Clone, Copy, Debug)]
pub enum TakeChoice {
    Current,
    New,
    Numbered(u32),
}

/// A take that has been read and locked, and is ready to replace the open one.
pub struct NextTake {
    records: TakeRecords,
    /// None if it is the open take, whose lock is held already.
    lock: Option<TakeLock>,
}

impl NextTake {
    pub fn sheet(&self) -> &XSheet {
        &self.records.sheet
    }
}

pub struct TakeState {
    records: TakeRecords,
    guidance: Guidance,
    /// The EXIF orientation that most of the take's pictures have, if any has one.
    orientation: Option<u8>,
    /// The chosen captures with that orientation, if some of them have another.
    turned: Option<Arc<Vec<Option<Capture>>>>,
    /// A frame that is to be shot again before the order goes on.
    retake: Option<Frame>,
    /// A number that the database changes whenever another program writes to it, as it was last seen.
    outside_version: i64,
    outside_checked_at: Instant,
    /// Keeps other programs from shooting this take.
    lock: TakeLock,
}

impl TakeState {
    /// Locks and reads the shot's current take, which is begun if there is none. The guidance is empty until
    /// [`Self::update_guidance`] is called.
    pub fn open(project: &Project, shot: &Shot) -> Result<Self> {
        let take = takes::current_or_first(project, shot)?;
        let lock = project.lock_take(&take)?;
        project.mend_record(&take)?;
        Ok(Self {
            records: TakeRecords::read(project, shot.id, &take, None)?,
            guidance: Guidance::default(),
            orientation: None,
            turned: None,
            retake: None,
            outside_version: project.data_version()?,
            outside_checked_at: Instant::now(),
            lock,
        })
    }

    /// Makes the chosen take of a shot current in the project, and locks and reads it, all in one transaction.
    pub fn prepare_next(&self, project: &Project, shot: ShotId, choice: TakeChoice) -> Result<NextTake> {
        let shot = project.shot(shot)?;
        project.transaction(|| {
            let take = match choice {
                TakeChoice::Current => takes::current_or_first(project, &shot)?,
                TakeChoice::New => takes::switch_to(project, &shot, None)?,
                TakeChoice::Numbered(number) => takes::switch_to(project, &shot, Some(number))?,
            };
            let lock = if take.id == self.take().id { None } else { Some(project.lock_take(&take)?) };
            project.mend_record(&take)?;
            Ok(NextTake { records: TakeRecords::read(project, shot.id, &take, None)?, lock })
        })
    }

    pub fn switch_to(&mut self, next: NextTake) {
        if let Some(lock) = next.lock {
            self.lock = lock;
        }
        self.records = next.records;
        self.turned = None;
        self.retake = None;
    }

    /// Reads the take from the project again.
    pub fn reload(&mut self, project: &Project) -> Result<()> {
        self.replace_records(TakeRecords::read(project, self.shot().id, self.take(), None)?);
        Ok(())
    }

    /// As [`Self::reload`], after a change that has touched no file. It is quicker, since it lists no folder.
    pub fn reload_after_edit(&mut self, project: &Project) -> Result<()> {
        self.replace_records(TakeRecords::read(project, self.shot().id, self.take(), Some(&self.records))?);
        Ok(())
    }

    /// A frame that is due for a retake stays so under its new number, unless it has been removed.
    fn replace_records(&mut self, records: TakeRecords) {
        self.retake = self.retake.and_then(|frame| records.sheet.frame_with_id(self.sheet().frame_id(frame)));
        self.records = records;
        self.turned = None;
    }

    /// Whether another program has written to the project since the last check. It answers no without looking until
    /// [`OUTSIDE_CHECK_INTERVAL`] has passed.
    pub fn poll_outside_change(&mut self, project: &Project) -> Result<bool> {
        if self.outside_checked_at.elapsed() < OUTSIDE_CHECK_INTERVAL {
            return Ok(false);
        }
        let version = project.data_version()?;
        let has_changed = version != self.outside_version;
        self.outside_version = version;
        self.outside_checked_at = Instant::now();
        Ok(has_changed)
    }

    pub fn records(&self) -> &TakeRecords {
        &self.records
    }

    pub fn sheet(&self) -> &XSheet {
        &self.records.sheet
    }

    pub fn shot(&self) -> &Shot {
        &self.records.sheet.shot
    }

    pub fn take(&self) -> &Take {
        &self.records.take
    }

    pub fn exposures(&self) -> &ShotExposures {
        &self.records.exposures
    }

    pub fn guidance(&self) -> &Guidance {
        &self.guidance
    }

    /// Works out the next step: the retake if there is one, or else the first frame in the order with no picture. It
    /// also finds the take's orientation again.
    pub fn update_guidance(&mut self, project: &Project) -> Result<()> {
        let TakeRecords { sheet, chosen, mounted, .. } = &self.records;
        self.orientation = recorded_orientation(chosen);
        self.turned = turned_alike(chosen).map(Arc::new);
        self.retake = self.retake.map(|frame| sheet.pose_of(frame).first);
        let unshot =
            sheet.shooting_order().filter(|&frame| chosen[frame.index()].is_none() && Some(frame) != self.retake);
        let due: Vec<Frame> = self.retake.into_iter().chain(unshot).collect();
        self.guidance = Guidance::of(project, sheet, &due, mounted.as_deref())?;
        // A frame that is due for a retake still counts as captured.
        self.guidance.captured_count = chosen.iter().flatten().count();
        Ok(())
    }

    /// The EXIF orientation with which the take's pictures and live view are shown, once a picture has one.
    pub fn orientation(&self) -> Option<u8> {
        self.orientation
    }

    /// The orientation with which one of the take's pictures is shown.
    pub fn orientation_for(&self, capture: &Capture) -> Option<u8> {
        self.orientation.or(capture.exposure.orientation)
    }

    /// For each frame, by index, the capture that the take uses, with the orientation with which it is shown.
    pub fn chosen_as_shown(&self) -> Arc<Vec<Option<Capture>>> {
        Arc::clone(self.turned.as_ref().unwrap_or(&self.records.chosen))
    }

    /// The frames that the next picture is for: the next step's, and the unshot ones that share its photograph. A
    /// retake is for its own frame and that frame's holds alone.
    pub fn frames_due(&self) -> Result<Vec<Frame>> {
        let frame = self.guidance.frame.context("this take is complete; start another, or retake a frame")?;
        let is_left_out = |other: Frame| self.retake.is_some() || self.chosen(other).is_some();
        Ok(self.sheet().frames_sharing_photograph(frame, is_left_out))
    }

    /// Where live view stands in the story: at the frame that is due, or at the last frame once the take is complete.
    pub fn live_frame(&self) -> Frame {
        self.guidance.frame.unwrap_or(Frame(self.guidance.frame_count as u32))
    }

    /// The frame that the puppet should be posed for: the one that is due, or else the one that was shot last.
    pub fn frame_on_set(&self) -> Option<Frame> {
        self.guidance.frame.or_else(|| self.latest_capture()?.frame)
    }

    pub fn is_retaking(&self) -> bool {
        self.retake.is_some()
    }

    pub fn set_retake(&mut self, frame: Option<Frame>) {
        self.retake = frame;
    }

    /// The capture that the take uses for a frame.
    pub fn chosen(&self, frame: Frame) -> Option<&Capture> {
        self.records.chosen.get(frame.index())?.as_ref()
    }

    /// Of the captures that the take uses, the one that was taken last.
    pub fn latest_capture(&self) -> Option<&Capture> {
        // Of the frames that show it, this gives the first.
        self.records.chosen.iter().flatten().rev().max_by_key(|capture| capture.id)
    }

    /// The other captured frames, nearest to `frame` in the story first, and the earlier first where two are as near.
    pub fn captured_neighbours(&self, frame: Frame) -> impl Iterator<Item = (Frame, &Capture)> {
        let chosen = &self.records.chosen;
        // An index before the first frame wraps to a huge one, which is out of range like those after the last.
        let either_side = move |distance: usize| [frame.index().wrapping_sub(distance), frame.index() + distance];
        (1..chosen.len()).flat_map(either_side).filter_map(|index| {
            let capture = chosen.get(index)?.as_ref()?;
            Some((Frame::from_index(index), capture))
        })
    }

    /// Makes a recorded capture the picture of `frames`, whose pieces the puppet is then known to wear.
    pub fn add_capture(&mut self, capture: &Capture, frames: &[Frame]) {
        let chosen = Arc::make_mut(&mut self.records.chosen);
        for &frame in frames {
            chosen[frame.index()] =
                Some(Capture { frame: Some(frame), state: CaptureState::Chosen, ..capture.clone() });
        }
        if let Some(&frame) = frames.first() {
            self.records.mounted = Some(self.sheet().pieces(frame).to_vec());
        }
        self.retake = None;
    }

    pub fn add_test_shot(&mut self, capture: Capture) {
        self.records.test_shots.push(capture);
    }

    pub fn add_clean_plate(&mut self, capture: Capture) {
        self.records.clean_plates.push(Capture { state: CaptureState::CleanPlate, ..capture });
    }

    /// Notes the camera's settings that were recorded with the take's first frame.
    pub fn set_camera_settings(&mut self, settings: BTreeMap<String, String>) {
        self.records.take.camera_settings = settings;
    }

    /// Stores a new value for one of the take's camera settings, if the take has that setting.
    pub fn change_camera_setting(&mut self, project: &Project, name: &str, value: String) -> Result<()> {
        let take = &mut self.records.take;
        if let Some(kept_value) = take.camera_settings.get_mut(name) {
            *kept_value = value;
            project.set_camera_settings(take.id, &take.camera_settings)?;
        }
        Ok(())
    }

    /// Stops counting files as strays, now that a capture names them.
    pub fn remove_strays(&mut self, recorded: &[StoredFile]) {
        self.records.strays.retain(|stray| recorded.iter().all(|file| file.path != stray.path));
    }

    /// Looks in the take's folder again for files that no capture names.
    pub fn find_strays(&mut self, project: &Project) -> Result<()> {
        self.records.strays = check::find_strays(project, self.shot(), self.take())?;
        Ok(())
    }
}
