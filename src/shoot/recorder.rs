//! Puts the camera's files on disk and records them in the database.
//!
//! A capture has one picture for each of its exposures, and often a RAW file with each. Each exposure is stored as it
//! comes, and they are recorded together. A RAW file that comes later is added to its exposure. A *stem* is a name or a
//! path without its extension. A *stray* is a stored file that no capture names. A *proxy* is a photograph reduced for
//! display, and a *test shot* is a capture that belongs to no frame.
//!
//! The recorder never deletes anything from the camera. Its results say which files are safe to delete.

use std::{
    collections::{BTreeMap, VecDeque},
    thread,
};

use anyhow::{Context, Result, anyhow, ensure};
use image::RgbaImage;
use understudy_devices::camera::{CameraFile, RemotePath};
use understudy_model::{Exposure, text::safe_file_name};
use understudy_pictures::{Photo, is_cut_off, mean_luma};

use super::{
    proxies::PROXY_SIDE_PIXELS,
    raw_pairing::{RecentExposure, RecentExposures},
    take_state::TakeState,
};
use crate::{
    project::{Capture, CaptureFile, CaptureId, CapturePurpose, CaptureState, Project, StoredFile, checksum},
    workflow::check::{exposure_path_stem, frame_path_stem},
};

/// The disk is nearly full when it has no room for this many more captures like the last.
const MIN_ROOM_CAPTURES: u64 = 200;
/// The disk is also nearly full with fewer free bytes than this, even before any capture has been measured.
const MIN_ROOM_BYTES: u64 = 500_000_000;
/// How many stored but unrecorded files are remembered. One that is forgotten stays on disk as a stray.
const MAX_UNRECORDED_FILES: usize = 8;

/// A file that is on disk, but that no capture names yet.
#[derive(Clone)]
struct UnrecordedFile {
    remote: RemotePath,
    stored: StoredFile,
}

/// One exposure of the capture under way. It is safe on disk, and its picture decodes.
struct StoredExposure {
    name: Option<String>,
    /// The picture first.
    files: Vec<UnrecordedFile>,
    decoded: Decoded,
    byte_count: u64,
}

/// One exposure's picture, at the size of a proxy and not yet turned the right way up.
pub struct ReducedPicture {
    /// The name of a further exposure, or `None` for the main one.
    pub exposure_name: Option<String>,
    pub original: StoredFile,
    pub reduced: RgbaImage,
}

/// A capture that is safe on disk and in the database.
pub struct Recorded {
    /// It has no frame yet, as if it were a test shot. The take gives it its frames.
    pub capture: Capture,
    /// The main exposure's first.
    pub pictures: Vec<ReducedPicture>,
    /// The capture's files in the project.
    pub files: Vec<StoredFile>,
    /// The files that may now be deleted from the camera.
    pub camera_files: Vec<RemotePath>,
    /// Whether the camera's settings were stored as the take's, which happens with its first frame.
    pub has_set_take_settings: bool,
}

/// Why a capture was not recorded. Either way, its step is still due.
pub enum RecordFailure {
    /// The picture is cut off or does not decode, so the frame must be shot again.
    BadPicture(anyhow::Error),
    /// The disk or the database refused it, so the same files should be tried again.
    NotSaved(anyhow::Error),
}

/// What became of a file that was not the answer to a capture.
pub enum UnaskedFile {
    /// It was a RAW file, and is now recorded with its capture. It may be deleted from the camera.
    JoinedCapture,
    /// It was a RAW file of the capture under way, and will be recorded with that.
    JoinedExposure,
    /// It is stored in the take's folder, where no capture names it. It may be deleted from the camera.
    Stray(StoredFile),
    /// It was empty, or was on the card from some other shoot, and was not stored.
    Ignored,
}

/// A decoded picture, at the size of a proxy.
struct Decoded {
    reduced: RgbaImage,
    exposure: Exposure,
}

#[derive(Default)]
pub struct Recorder {
    /// The exposures of the capture under way, in order.
    exposures: Vec<StoredExposure>,
    recent: RecentExposures,
    /// Newest first.
    unrecorded: VecDeque<UnrecordedFile>,
    /// The size of the last capture's files, or 0 before the first capture.
    last_capture_bytes: u64,
}

impl Recorder {
    /// A recorder that knows a take's latest captures, whose RAW files may still be on their way.
    pub fn resume(project: &Project, take: &TakeState) -> Result<Self> {
        Ok(Self { recent: RecentExposures::of_take(project, take.take())?, ..Self::default() })
    }

    /// The stems of the pictures from an earlier run whose RAW files may have been left on the camera.
    pub fn stems_left_without_raw(&self) -> Vec<String> {
        self.recent.stems_left_without_raw()
    }

    pub fn is_short_of_room(&self, free_bytes: u64) -> bool {
        free_bytes < (MIN_ROOM_CAPTURES * self.last_capture_bytes).max(MIN_ROOM_BYTES)
    }

    /// Whether some exposures are stored, and not yet recorded.
    pub fn has_exposures(&self) -> bool {
        !self.exposures.is_empty()
    }

    /// Drops the stored exposures from this index on. Their files stay on disk as strays, and on the camera.
    pub fn forget_exposures_from(&mut self, index: usize) {
        for _ in self.exposures.drain(index.min(self.exposures.len())..) {
            self.recent.newest_first.pop_front();
        }
    }

    /// Stores a picture and its RAW files as an exposure of the capture under way. The main one has index 0.
    pub fn store_exposure(
        &mut self,
        project: &Project,
        take: &TakeState,
        purpose: &CapturePurpose,
        index: usize,
        picture: &CameraFile,
        raw_files: &[CameraFile],
    ) -> Result<(), RecordFailure> {
        self.forget_exposures_from(index);
        if let Err(error) = ensure_whole(picture) {
            for file in raw_files {
                // If the disk refuses it too, the fault of the picture is still the one to report.
                self.store_stray(project, take, file).ok();
            }
            return Err(RecordFailure::BadPicture(error));
        }
        let name = take.exposures().further_at(index).map(|exposure| exposure.name.clone());
        let stem = match self.exposures.first().zip(name.as_ref()) {
            Some((main, name)) => exposure_path_stem(without_extension(&main.files[0].stored.path), name),
            None => main_path_stem(take, purpose),
        };
        let own_files: Vec<&CameraFile> = std::iter::once(picture).chain(raw_files).collect();

        // Decoding and syncing are both slow, so they run side by side.
        let (stored, decoded) = thread::scope(|scope| {
            let decoding = scope.spawn(|| decode(picture));
            let stored = self.store_together(project, &own_files, &stem);
            (stored, decoding.join().unwrap_or_else(|_| Err(anyhow!("its decoder failed"))))
        });
        let mut files = stored.map_err(RecordFailure::NotSaved)?;
        let decoded = decoded
            .with_context(|| format!("{} is of no use, so the step is still due", picture.remote.name))
            .map_err(RecordFailure::BadPicture)?;
        let early_files = self.early_files_of(picture, &files);
        files.extend(early_files);

        self.recent.remember(RecentExposure {
            capture: None,
            name: name.clone(),
            remote: picture.remote.clone(),
            picture_path: files[0].stored.path.clone(),
            has_raw: files.len() > 1,
            is_from_earlier_run: false,
        });
        let byte_count = own_files.iter().map(|file| file.bytes.len() as u64).sum();
        self.exposures.push(StoredExposure { name, files, decoded, byte_count });
        Ok(())
    }

    /// Records the stored exposures as one capture. If the database refuses, they stay as they are.
    pub fn record(
        &mut self,
        project: &Project,
        take: &TakeState,
        purpose: &CapturePurpose,
        camera_settings: &BTreeMap<String, String>,
    ) -> Result<Recorded> {
        let exposure = self.exposures.first().context("no picture came")?.decoded.exposure.clone();
        let files: Vec<CaptureFile> = self.exposures.iter().flat_map(StoredExposure::capture_files).collect();
        let is_first_frame = take.take().camera_settings.is_empty() && matches!(purpose, CapturePurpose::Frames(_));
        let id = project.capture_transaction(|| {
            if is_first_frame {
                project.set_camera_settings(take.take().id, camera_settings)?;
            }
            project.add_capture(take.take().id, take.sheet(), purpose, &files, &exposure)
        })?;

        let exposures = std::mem::take(&mut self.exposures);
        for recent in self.recent.newest_first.iter_mut().take(exposures.len()) {
            recent.capture = Some(id);
        }
        let files: Vec<StoredFile> = files.into_iter().map(|file| file.stored).collect();
        self.unrecorded.retain(|file| !files.contains(&file.stored));
        self.last_capture_bytes = exposures.iter().map(|exposure| exposure.byte_count).sum();
        Ok(Recorded {
            capture: capture_without_frame(id, files[0].clone(), exposure),
            camera_files: exposures
                .iter()
                .flat_map(|exposure| &exposure.files)
                .map(|file| file.remote.clone())
                .collect(),
            pictures: exposures.into_iter().map(StoredExposure::into_picture).collect(),
            files,
            has_set_take_settings: is_first_frame,
        })
    }

    /// Adds a late RAW file to its exposure. Any other file that is not empty is stored as a stray.
    pub fn store_unasked(&mut self, project: &Project, take: &TakeState, file: &CameraFile) -> Result<UnaskedFile> {
        if file.bytes.is_empty() {
            return Ok(UnaskedFile::Ignored);
        }
        let Some(index) = self.recent.awaiting(file) else {
            return self.store_stray(project, take, file).map(UnaskedFile::Stray);
        };
        if self.recent.newest_first[index].is_mistaken_for(file, project) {
            return Ok(UnaskedFile::Ignored);
        }
        let stem = without_extension(&self.recent.newest_first[index].picture_path).to_owned();
        let raw = self.store_once(project, file, &stem)?;
        let recent = &mut self.recent.newest_first[index];
        let outcome = if let Some(capture) = recent.capture {
            project.capture_transaction(|| project.add_capture_file(capture, &raw.of_exposure(&recent.name)))?;
            self.unrecorded.retain(|file| file.stored != raw.stored);
            UnaskedFile::JoinedCapture
        } else {
            // The exposures under way are the newest of the recent ones, in the opposite order.
            let exposure_index = self.exposures.len() - 1 - index;
            self.exposures[exposure_index].files.push(raw);
            UnaskedFile::JoinedExposure
        };
        recent.has_raw = true;
        Ok(outcome)
    }

    fn store_stray(&mut self, project: &Project, take: &TakeState, file: &CameraFile) -> Result<StoredFile> {
        let stem = format!("{}/unasked-{}", take.take().folder, safe_file_name(file.remote.stem()));
        Ok(self.store_once(project, file, &stem)?.stored)
    }

    /// The files with the picture's name that came before it to a watched folder and were stored as strays, other than
    /// those in `known`. A tethered camera sends an early RAW file with its picture, and may use a name again.
    fn early_files_of(&self, picture: &CameraFile, known: &[UnrecordedFile]) -> Vec<UnrecordedFile> {
        let is_in_use = |file: &UnrecordedFile| {
            let mut in_use = known.iter().chain(self.exposures.iter().flat_map(|exposure| &exposure.files));
            in_use.any(|other| other.stored == file.stored)
        };
        let is_early = |file: &&UnrecordedFile| {
            file.remote.folder.is_empty()
                && file.remote.stem() == picture.remote.stem()
                && file.remote.name != picture.remote.name
                && !is_in_use(file)
        };
        self.unrecorded.iter().filter(is_early).cloned().collect()
    }

    /// Stores an exposure's files. The first gets `stem`, with a number if that is taken, and the rest follow its name.
    fn store_together(&mut self, project: &Project, files: &[&CameraFile], stem: &str) -> Result<Vec<UnrecordedFile>> {
        let mut stored: Vec<UnrecordedFile> = Vec::new();
        for file in files {
            let stem = stored.first().map_or(stem, |first| without_extension(&first.stored.path));
            let stored_file = self.store_once(project, file, stem)?;
            stored.push(stored_file);
        }
        Ok(stored)
    }

    /// Syncs a file to disk, unless an earlier attempt at saving the same exposure has done so.
    fn store_once(&mut self, project: &Project, file: &CameraFile, stem: &str) -> Result<UnrecordedFile> {
        let is_same = |known: &&UnrecordedFile| {
            known.remote.name == file.remote.name
                && known.stored.path.starts_with(stem)
                && known.stored.checksum == checksum(&file.bytes)
        };
        if let Some(known) = self.unrecorded.iter().find(is_same) {
            return Ok(known.clone());
        }
        let (_, extension) = file.remote.stem_and_extension();
        let stored =
            UnrecordedFile { remote: file.remote.clone(), stored: project.store_file(stem, extension, &file.bytes)? };
        self.unrecorded.push_front(stored.clone());
        self.unrecorded.truncate(MAX_UNRECORDED_FILES);
        Ok(stored)
    }
}

impl UnrecordedFile {
    fn of_exposure(&self, name: &Option<String>) -> CaptureFile {
        CaptureFile {
            stored: self.stored.clone(),
            exposure_name: name.clone(),
            camera_name: Some(self.remote.name.clone()),
        }
    }
}

impl StoredExposure {
    fn capture_files(&self) -> impl Iterator<Item = CaptureFile> {
        self.files.iter().map(|file| file.of_exposure(&self.name))
    }

    fn into_picture(self) -> ReducedPicture {
        ReducedPicture {
            exposure_name: self.name,
            original: self.files[0].stored.clone(),
            reduced: self.decoded.reduced,
        }
    }
}

/// The path, without its extension, of the main exposure's files.
fn main_path_stem(take: &TakeState, purpose: &CapturePurpose) -> String {
    match purpose.frames().first() {
        Some(&frame) => frame_path_stem(take.take(), take.shot(), frame),
        None if *purpose == CapturePurpose::CleanPlate => format!("{}/clean-plate", take.take().folder),
        None => format!("{}/test", take.take().folder),
    }
}

/// Refuses a picture that is empty, or that lacks its end.
fn ensure_whole(picture: &CameraFile) -> Result<()> {
    ensure!(
        !picture.bytes.is_empty() && !is_cut_off(&picture.bytes),
        "{} arrived empty or cut off, so the step is still due; check the cable and shoot again",
        picture.remote.name
    );
    Ok(())
}

fn decode(picture: &CameraFile) -> Result<Decoded> {
    let photo = Photo::decode(&picture.bytes)?;
    let reduced = photo.downscaled(PROXY_SIDE_PIXELS);
    Ok(Decoded { exposure: Exposure { brightness: mean_luma(&reduced), ..photo.exposure }, reduced })
}

/// A new capture as the session keeps it. Its pieces and time stay empty until the take is next read from the database.
fn capture_without_frame(id: CaptureId, picture: StoredFile, exposure: Exposure) -> Capture {
    Capture {
        id,
        frame: None,
        state: CaptureState::Test,
        picture,
        pieces: String::new(),
        exposure,
        taken_at: String::new(),
    }
}

fn without_extension(path: &str) -> &str {
    path.rsplit_once('.').map_or(path, |(stem, _)| stem)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_disk_is_called_nearly_full_well_before_it_is() {
        let with_raw_files = Recorder { last_capture_bytes: 40_000_000, ..Recorder::default() };
        assert!(with_raw_files.is_short_of_room(7_000_000_000));
        assert!(!with_raw_files.is_short_of_room(9_000_000_000));
        assert!(Recorder::default().is_short_of_room(400_000_000));
    }
}
