//! From the key to a frame that is safely recorded.

use std::{
    collections::VecDeque,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use understudy_devices::{
    camera::{CameraError, CameraFile, Order},
    serial::News,
};
use understudy_model::{Exposure, Frame, jpeg_ends, text::file_name_for};
use understudy_pictures::{Photo, brightness, upright};

use super::{Level, Session, pictures::LONGEST, sounds::Cue, watch};
use crate::{
    project::{Capture, CaptureId, CaptureState, StoredFile},
    workflow::check::{frame_stem, strays},
};

/// Two presses this close are one: a bounce, or a hand and a foot together.
const DOUBLE_PRESS: Duration = Duration::from_millis(600);
const DARK_PATIENCE: Duration = Duration::from_secs(1);
/// For the animator to fire the camera in another program.
const FOLDER_PATIENCE: Duration = Duration::from_secs(120);
/// The disk is nearly full when it has no room for this many more captures, or this many bytes.
const ROOM: (u64, u64) = (200, 500_000_000);

#[derive(Default)]
pub(super) enum Phase {
    #[default]
    Idle,
    Darkening {
        token: u16,
        since: Instant,
    },
    /// The box has not said that it is dark.
    Held,
    Settling {
        until: Instant,
    },
    Exposing {
        since: Instant,
    },
    /// The files came and could not be stored. They are kept here until they can.
    Unsaved(Vec<CameraFile>),
}

/// A capture's name on the camera and here, by which a file that comes later finds it.
struct Recent {
    remote_stem: String,
    stem: String,
    capture: CaptureId,
    has_raw: bool,
}

#[derive(Default)]
pub(super) struct Capturing {
    pub phase: Phase,
    /// What the picture is for; none for a test shot.
    frames: Vec<Frame>,
    /// Further steps to take unasked, while no swap is due.
    burst: u32,
    /// Presses before this belong to the last capture.
    deaf_until: Option<Instant>,
    recent: VecDeque<Recent>,
    /// Files that are on disk but not yet recorded, by their names on the camera.
    stored: VecDeque<(String, StoredFile)>,
    last_bytes: u64,
}

impl Capturing {
    pub fn wants_dark(&self) -> bool {
        matches!(self.phase, Phase::Darkening { .. } | Phase::Held | Phase::Settling { .. } | Phase::Exposing { .. })
    }

    pub fn is_short_of_room(&self, free_bytes: u64) -> bool {
        free_bytes < (ROOM.0 * self.last_bytes).max(ROOM.1)
    }
}

fn stem_of(path: &str) -> &str {
    path.rsplit_once('.').map_or(path, |split| split.0)
}

impl Session {
    /// Whether a capture is under way, and will end without help.
    pub fn is_busy(&self) -> bool {
        !matches!(self.capturing.phase, Phase::Idle | Phase::Held | Phase::Unsaved(_))
    }

    /// Shoots the next step and waits for it. Returns the frames that it recorded.
    pub fn capture(&mut self) -> Result<Vec<Frame>> {
        self.begin(false)?;
        let (frames, before) = (self.capturing.frames.clone(), self.slate.latest().map(|capture| capture.id));
        while self.is_busy() {
            std::thread::sleep(Duration::from_millis(1));
            self.tick();
        }
        let failure = self
            .notices
            .iter()
            .rfind(|notice| notice.level == Level::Error)
            .map_or("no picture came", |notice| &notice.text);
        ensure!(self.slate.latest().map(|capture| capture.id) > before, "{failure}");
        Ok(frames)
    }

    /// `count` is 0 for a test shot.
    pub(super) fn press_shutter(&mut self, count: u32, at: Instant) -> Result<()> {
        if self.is_busy() || self.capturing.deaf_until.is_some_and(|until| at < until) {
            return Ok(());
        }
        (self.capturing.deaf_until, self.capturing.burst) = (Some(at + DOUBLE_PRESS), count.saturating_sub(1));
        self.begin(count == 0)
    }

    fn begin(&mut self, is_test: bool) -> Result<()> {
        self.notices.clear();
        if let Phase::Unsaved(files) = std::mem::take(&mut self.capturing.phase) {
            return self.arrived(files, None);
        }
        self.capturing.frames = if is_test { Vec::new() } else { self.frames_due()? };
        self.live();
        match self.devices.remote.as_mut().filter(|_| self.devices.has_lights) {
            Some(link) => self.capturing.phase = Phase::Darkening { token: link.darken(), since: Instant::now() },
            None => self.let_settle(),
        }
        self.advance_capture()
    }

    /// The next frame, and those that share its photograph.
    fn frames_due(&self) -> Result<Vec<Frame>> {
        let frame = self.guidance.frame.context("this take is complete; start another, or retake a frame")?;
        Ok(self.slate.sheet.sharing(frame, |other| self.retake.is_some() || self.slate.chosen[other.index()].is_some()))
    }

    pub(super) fn darkened(&mut self, answer: u16) {
        if matches!(self.capturing.phase, Phase::Darkening { token, .. } if token == answer) {
            self.let_settle();
        }
    }

    pub(super) fn let_settle(&mut self) {
        let wait = Duration::try_from_secs_f32(self.preferences.settle_seconds.min(60.0)).unwrap_or_default();
        self.capturing.phase = Phase::Settling { until: Instant::now() + wait };
    }

    /// Gives up a capture whose shutter has not fired.
    pub(super) fn abandon(&mut self) -> Result<()> {
        self.capturing.burst = 0;
        match self.capturing.phase {
            Phase::Exposing { .. } if !self.devices.is_passive => Ok(()),
            Phase::Unsaved(_) => bail!("a picture is waiting to be saved; make room on the disk and press Enter"),
            _ => {
                self.capturing.phase = Phase::Idle;
                self.light()
            }
        }
    }

    pub(super) fn advance_capture(&mut self) -> Result<()> {
        match self.capturing.phase {
            Phase::Darkening { since, .. } if since.elapsed() > DARK_PATIENCE => {
                self.capturing.phase = Phase::Held;
                bail!(
                    "the box has not said that its lights are off, so the capture is held. Enter asks again, A shoots anyway, Esc cancels"
                )
            }
            Phase::Settling { until } if until <= Instant::now() => {
                (self.capturing.phase, self.has_changed) = (Phase::Exposing { since: Instant::now() }, true);
                self.tell_box(News::Shooting);
                self.viewer.freeze_for_registering();
                if !self.devices.is_passive {
                    self.devices.camera.send(Order::Capture);
                }
                Ok(())
            }
            Phase::Exposing { since } if self.devices.is_passive => {
                let fault = self.devices.status.clone().err().filter(|why| why != super::devices::Devices::LOOKING);
                let late = (since.elapsed() > FOLDER_PATIENCE)
                    .then(|| "no picture came to the folder in two minutes".to_owned());
                fault.or(late).map_or(Ok(()), |why| self.abandon().and(Err(anyhow!(why))))
            }
            _ => Ok(()),
        }
    }

    fn tell_box(&self, news: fn(u32) -> News) {
        if let (Some(link), Some(frame)) = (&self.devices.remote, self.capturing.frames.first()) {
            link.tell(news(frame.0));
        }
    }

    /// A picture that another program took is the next frame's, whether or not it was asked for.
    pub(super) fn dropped(&mut self, file: CameraFile) -> Result<()> {
        if !self.capturing.wants_dark() {
            let Some(frames) = self.frames_due().ok().filter(|_| matches!(self.capturing.phase, Phase::Idle)) else {
                return self.unasked(&file);
            };
            self.capturing.frames = frames;
            self.notices.clear();
        }
        self.arrived(vec![file], None)
    }

    pub(super) fn arrived(&mut self, mut files: Vec<CameraFile>, error: Option<CameraError>) -> Result<()> {
        self.capturing.phase = Phase::Idle;
        let burst = std::mem::take(&mut self.capturing.burst);
        let outcome = match (files.iter().rposition(CameraFile::is_viewable), error) {
            (Some(picture), _) => {
                files.swap(0, picture);
                self.record(files)
            }
            (None, error) => {
                let why =
                    error.map_or(anyhow!("the camera sent only a RAW file; set it to JPEG or RAW+JPEG"), Into::into);
                files.iter().try_for_each(|file| self.unasked(file)).and(Err(why))
            }
        };
        self.capturing.deaf_until = self.capturing.deaf_until.max(Some(Instant::now()));
        self.guide().and(outcome)?;
        let is_swap_due = self.guidance.is_swap_due();
        self.cue(if is_swap_due { Cue::SwapDue } else { Cue::Captured });
        if burst > 0 && !is_swap_due && self.guidance.frame.is_some() {
            self.capturing.burst = burst - 1;
            self.begin(false)?;
        }
        Ok(())
    }

    /// The picture is the first of `files`.
    fn record(&mut self, files: Vec<CameraFile>) -> Result<()> {
        let picture = &files[0];
        let is_whole =
            !picture.bytes.is_empty() && (!picture.bytes.starts_with(&[0xFF, 0xD8]) || jpeg_ends(&picture.bytes));
        ensure!(
            is_whole,
            "{} arrived empty or cut off, so the step is still due; check the cable and shoot again",
            picture.remote.name
        );
        let (take, shot) = (&self.slate.take, &self.slate.sheet.shot);
        let stem = self
            .capturing
            .frames
            .first()
            .map_or(format!("{}/test", take.folder), |&frame| frame_stem(take, shot, frame));
        // A file with the picture's name is its RAW twin. So is the only other one, unless it is an earlier capture's.
        let remote_stem = picture.remote.stem_and_extension().0.to_owned();
        let is_own = |file: &&CameraFile| {
            !file.is_viewable()
                && (file.remote.stem_and_extension().0 == remote_stem || self.twin_of(file, false).is_none())
        };
        let own: Vec<&CameraFile> = [picture].into_iter().chain(files[1..].iter().filter(is_own)).collect();
        let mut stored: Vec<StoredFile> = Vec::new();
        let (saved, decoded) = std::thread::scope(|scope| {
            let decoding =
                scope.spawn(|| Photo::decode(&picture.bytes).map(|photo| (photo.reduced(LONGEST), photo.exposure)));
            let saved = own.iter().try_for_each(|file| {
                self.store(file, stored.first().map_or(&stem, |first| stem_of(&first.path)))
                    .map(|file| stored.push(file))
            });
            (saved, decoding.join().unwrap_or_else(|_| Err(anyhow!("its decoder failed"))))
        });
        let (reduced, exposure) = match saved {
            Ok(()) => {
                decoded.with_context(|| format!("{} is of no use, so the step is still due", picture.remote.name))?
            }
            Err(error) => return Err(self.keep_unsaved(files, error)),
        };
        let early = self.capturing.stored.iter().filter(|(name, file)| {
            stem_of(name) == remote_stem && !stored.contains(file) && *name != picture.remote.name
        });
        stored.extend(early.map(|entry| entry.1.clone()).collect::<Vec<_>>());
        let exposure = Exposure { brightness: brightness(&reduced), ..exposure };
        let (project, slate, values) = (&self.project, &self.slate, self.devices.values());
        let is_first = slate.take.camera_settings.is_empty() && !self.capturing.frames.is_empty();
        let recorded = project.write(|| {
            is_first.then(|| project.keep_camera_settings(slate.take.id, &values)).transpose()?;
            project.add_capture(slate.take.id, &slate.sheet, &self.capturing.frames, &stored, &exposure)
        });
        let id = match recorded {
            Ok(id) => id,
            Err(error) => return Err(self.keep_unsaved(files, error)),
        };

        self.devices.camera.send(Order::Delete(own.iter().map(|file| file.remote.clone()).collect()));
        self.tell_box(News::Captured);
        if is_first {
            self.slate.take.camera_settings = values;
        }
        let capturing = &mut self.capturing;
        capturing.last_bytes = own.iter().map(|file| file.bytes.len() as u64).sum();
        capturing.stored.retain(|entry| !stored.contains(&entry.1));
        capturing.recent.push_front(Recent {
            remote_stem,
            stem: stem_of(&stored[0].path).to_owned(),
            capture: id,
            has_raw: stored.len() > 1,
        });
        capturing.recent.truncate(16);
        self.slate.strays.retain(|stray| stored.iter().all(|file| file.path != stray.path));
        let picture = stored.swap_remove(0);
        self.admit(
            Capture {
                id,
                frame: None,
                state: CaptureState::Test,
                picture,
                pieces: String::new(),
                exposure,
                taken_at: String::new(),
            },
            reduced,
        );
        files[1..]
            .iter()
            .filter(|file| own.iter().all(|own| own.remote != file.remote))
            .try_for_each(|file| self.unasked(file))
    }

    fn keep_unsaved(&mut self, files: Vec<CameraFile>, error: anyhow::Error) -> anyhow::Error {
        self.capturing.phase = Phase::Unsaved(files);
        error.context(
            "the picture is not saved, and is still on the camera; make room on the disk and press Enter to save it",
        )
    }

    /// A file that an earlier attempt stored is not stored twice.
    fn store(&mut self, file: &CameraFile, stem: &str) -> Result<StoredFile> {
        let is_same = |entry: &&(String, StoredFile)| {
            entry.0 == file.remote.name
                && entry.1.path.starts_with(stem)
                && entry.1.checksum == crate::project::checksum(&file.bytes)
        };
        if let Some(known) = self.capturing.stored.iter().find(is_same) {
            return Ok(known.1.clone());
        }
        let stored = self.project.store(stem, file.remote.stem_and_extension().1, &file.bytes)?;
        self.capturing.stored.push_front((file.remote.name.clone(), stored.clone()));
        self.capturing.stored.truncate(8);
        Ok(stored)
    }

    /// Takes a recorded capture into the take, and looks it over.
    fn admit(&mut self, capture: Capture, reduced: image::RgbaImage) {
        let frames = self.capturing.frames.clone();
        if self.viewer.is_watched {
            self.viewer.uncached = Some((capture.picture.clone(), reduced.clone()));
        }
        let picture = Arc::new(upright(reduced, capture.exposure.orientation, self.preferences.flip));
        let near: Vec<_> = frames.first().into_iter().flat_map(|&frame| self.slate.neighbours(frame)).take(2).collect();
        let mut warnings = watch::exposure_warnings(
            &capture.exposure,
            &near.iter().map(|(frame, capture)| (*frame, &capture.exposure)).collect::<Vec<_>>(),
        );
        let before = self
            .slate
            .latest()
            .and_then(|latest| self.viewer.pictures.get(&self.project, latest, self.preferences.flip).ok());
        warnings.extend(before.and_then(|before| watch::bump_warning(&before, &picture)));
        self.viewer.pictures.insert(capture.id, Arc::clone(&picture));
        self.register(&picture, capture.exposure.orientation);
        match frames.first() {
            Some(&first) => {
                for &frame in &frames {
                    Arc::make_mut(&mut self.slate.chosen)[frame.index()] =
                        Some(Capture { frame: Some(frame), state: CaptureState::Chosen, ..capture.clone() });
                }
                (self.slate.mounted, self.retake) = (Some(self.slate.sheet.pieces(first).to_vec()), None);
                let shared =
                    if frames.len() > 1 { format!(", and the {} like it", frames.len() - 1) } else { String::new() };
                self.notify(Level::Done, format!("Captured frame {first}{shared}."));
            }
            None => {
                self.notify(Level::Done, format!("Test shot saved as {}.", capture.picture.path));
                self.show(super::Showing::Test(capture.id));
                self.slate.tests.push(capture);
            }
        }
        warnings.into_iter().for_each(|warning| self.notify(Level::Warning, warning));
    }

    /// The recent capture that a RAW file belongs to. Files from a camera's memory are only numbered, so with
    /// `may_guess` one of those goes to the latest.
    fn twin_of(&self, file: &CameraFile, may_guess: bool) -> Option<usize> {
        let (stem, recent) = (file.remote.stem_and_extension().0, &self.capturing.recent);
        let is_guessed = |index: usize| may_guess && index == 0 && stem.starts_with("capt");
        (0..recent.len()).find(|&index| {
            !file.is_viewable() && !recent[index].has_raw && (recent[index].remote_stem == stem || is_guessed(index))
        })
    }

    /// A late RAW file joins its capture. Anything else is kept as a stray, and left on the camera.
    pub(super) fn unasked(&mut self, file: &CameraFile) -> Result<()> {
        let (remote_stem, extension) = file.remote.stem_and_extension();
        if let Some(index) = self.twin_of(file, true) {
            let recent = &mut self.capturing.recent[index];
            self.project
                .add_capture_file(recent.capture, &self.project.store(&recent.stem, extension, &file.bytes)?)?;
            recent.has_raw = true;
            self.devices.camera.send(Order::Delete(vec![file.remote.clone()]));
        } else if !file.bytes.is_empty() {
            let stored =
                self.store(file, &format!("{}/unasked-{}", self.slate.take.folder, file_name_for(remote_stem)))?;
            self.slate.strays = strays(&self.project, &self.slate.sheet.shot, &self.slate.take)?;
            if file.is_viewable() {
                self.notify(
                    Level::Warning,
                    format!("A picture came that was not asked for. It is kept as {}.", stored.path),
                );
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_disk_is_called_nearly_full_well_before_it_is() {
        let with_raws = Capturing { last_bytes: 40_000_000, ..Capturing::default() };
        assert!(with_raws.is_short_of_room(7_000_000_000) && !with_raws.is_short_of_room(9_000_000_000));
        assert!(Capturing::default().is_short_of_room(400_000_000));
    }
}
