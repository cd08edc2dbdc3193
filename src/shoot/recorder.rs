//! Puts the camera's files on disk and records them in the database.
//!
//! A capture is one viewable picture, and often a RAW file of the same exposure. The RAW file may come with the
//! picture, before it or well after it, so the recorder remembers recent files and captures by their names on the
//! camera. A *stem* is a name or a path without its extension. A *stray* is a stored file that no capture names. A
//! *proxy* is a photograph reduced for display, and a *test shot* is a capture that belongs to no frame.
//!
//! The recorder never deletes anything from the camera. Its results say which files are safe to delete.

use std::{
    collections::{BTreeMap, VecDeque},
    thread,
};

use anyhow::{Context, Result, anyhow, ensure};
use image::RgbaImage;
use understudy_devices::camera::{CameraFile, RemotePath};
use understudy_model::{Exposure, Frame, is_complete_jpeg, text::safe_file_name};
use understudy_pictures::{Photo, mean_luma};

use super::{proxies::PROXY_SIDE_PIXELS, take_state::TakeState};
use crate::{
    project::{Capture, CaptureId, CaptureState, Project, StoredFile, checksum},
    workflow::check::frame_path_stem,
};

/// The disk is nearly full when it has no room for this many more captures like the last.
const MIN_ROOM_CAPTURES: u64 = 200;
/// The disk is also nearly full with fewer free bytes than this, even before any capture has been measured.
const MIN_ROOM_BYTES: u64 = 500_000_000;
/// How many captures back a late RAW file can still find its own.
const MAX_RECENT_CAPTURES: usize = 16;
/// How many stored but unrecorded files are remembered. One that is forgotten stays on disk as a stray.
const MAX_UNRECORDED_FILES: usize = 8;
/// The first two bytes of every JPEG file.
const JPEG_START: [u8; 2] = [0xFF, 0xD8];
/// Files from a camera's memory have this prefix and a running number, so their names do not pair picture and RAW.
const NUMBERED_FILE_PREFIX: &str = "capt";

/// A recorded capture, as a RAW file that comes later finds it.
struct RecentCapture {
    id: CaptureId,
    /// The stem of its picture's name on the camera.
    camera_stem: String,
    /// The stem of its picture's path in the project.
    project_stem: String,
    has_raw: bool,
}

/// A file that is on disk, but that no capture names yet.
struct UnrecordedFile {
    camera_name: String,
    stored: StoredFile,
}

/// A capture that is safe on disk and in the database.
pub struct Recorded {
    /// It has no frame yet, as if it were a test shot. The take gives it its frames.
    pub capture: Capture,
    /// The picture at the size of a proxy, not yet turned the right way up.
    pub reduced: RgbaImage,
    /// The capture's files in the project, the picture first.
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
    /// It is stored in the take's folder, where no capture names it.
    Stray(StoredFile),
    /// It was empty, and was not stored.
    Empty,
}

/// A decoded picture, at the size of a proxy.
struct Decoded {
    reduced: RgbaImage,
    exposure: Exposure,
}

#[derive(Default)]
pub struct Recorder {
    /// Newest first.
    recent: VecDeque<RecentCapture>,
    /// Newest first.
    unrecorded: VecDeque<UnrecordedFile>,
    /// The size of the last capture's files, or 0 before the first capture.
    last_capture_bytes: u64,
}

impl Recorder {
    pub fn is_short_of_room(&self, free_bytes: u64) -> bool {
        free_bytes < (MIN_ROOM_CAPTURES * self.last_capture_bytes).max(MIN_ROOM_BYTES)
    }

    /// Stores and records a picture, with those of `others` that are its RAW files, as the capture of `frames`. With no
    /// frames it is a test shot.
    pub fn record(
        &mut self,
        project: &Project,
        take: &TakeState,
        frames: &[Frame],
        camera_settings: &BTreeMap<String, String>,
        picture: &CameraFile,
        others: &[CameraFile],
    ) -> Result<Recorded, RecordFailure> {
        ensure_whole(picture).map_err(RecordFailure::BadPicture)?;
        let stem = match frames.first() {
            Some(&frame) => frame_path_stem(take.take(), take.shot(), frame),
            None => format!("{}/test", take.take().folder),
        };
        let mut own_files = vec![picture];
        own_files.extend(others.iter().filter(|file| self.is_raw_of(file, picture)));

        // Decoding and syncing are both slow, so they run side by side.
        let (stored, decoded) = thread::scope(|scope| {
            let decoding = scope.spawn(|| decode(picture));
            let stored = self.store_together(project, &own_files, &stem);
            (stored, decoding.join().unwrap_or_else(|_| Err(anyhow!("its decoder failed"))))
        });
        let mut files = stored.map_err(RecordFailure::NotSaved)?;
        let Decoded { reduced, exposure } = decoded
            .with_context(|| format!("{} is of no use, so the step is still due", picture.remote.name))
            .map_err(RecordFailure::BadPicture)?;
        let early_files = self.early_files_of(picture, &files);
        files.extend(early_files);
        let exposure = Exposure { brightness: mean_luma(&reduced), ..exposure };

        let is_first_frame = take.take().camera_settings.is_empty() && !frames.is_empty();
        let written = project.capture_transaction(|| {
            if is_first_frame {
                project.set_camera_settings(take.take().id, camera_settings)?;
            }
            project.add_capture(take.take().id, take.sheet(), frames, &files, &exposure)
        });
        let id = written.map_err(RecordFailure::NotSaved)?;

        self.last_capture_bytes = own_files.iter().map(|file| file.bytes.len() as u64).sum();
        self.remember_capture(id, picture, &files);
        Ok(Recorded {
            capture: capture_without_frame(id, files[0].clone(), exposure),
            reduced,
            files,
            camera_files: own_files.iter().map(|file| file.remote.clone()).collect(),
            has_set_take_settings: is_first_frame,
        })
    }

    /// Adds a late RAW file to its capture. Any other file that is not empty is stored as a stray.
    pub fn store_unasked(&mut self, project: &Project, take: &TakeState, file: &CameraFile) -> Result<UnaskedFile> {
        let (camera_stem, extension) = file.remote.stem_and_extension();
        if let Some(index) = self.capture_awaiting(file) {
            let capture = &mut self.recent[index];
            let stored = project.store_file(&capture.project_stem, extension, &file.bytes)?;
            project.capture_transaction(|| project.add_capture_file(capture.id, &stored))?;
            capture.has_raw = true;
            return Ok(UnaskedFile::JoinedCapture);
        }
        if file.bytes.is_empty() {
            return Ok(UnaskedFile::Empty);
        }
        let stem = format!("{}/unasked-{}", take.take().folder, safe_file_name(camera_stem));
        Ok(UnaskedFile::Stray(self.store_once(project, file, &stem)?))
    }

    /// Whether a file that came with a picture is its RAW file. A file that is not viewable counts as RAW. It is the
    /// picture's if it has the same stem, or if no recent capture with its stem still lacks a RAW file.
    fn is_raw_of(&self, file: &CameraFile, picture: &CameraFile) -> bool {
        let stem = camera_stem(file);
        let is_awaited_elsewhere = self.recent.iter().any(|capture| !capture.has_raw && capture.camera_stem == stem);
        !file.is_viewable() && (stem == camera_stem(picture) || !is_awaited_elsewhere)
    }

    /// The index in `recent` of the capture that a late RAW file belongs to. A file that is only numbered is taken to
    /// be the latest capture's.
    fn capture_awaiting(&self, file: &CameraFile) -> Option<usize> {
        if file.is_viewable() {
            return None;
        }
        let stem = camera_stem(file);
        self.recent.iter().enumerate().position(|(index, capture)| {
            let is_guessed = index == 0 && stem.starts_with(NUMBERED_FILE_PREFIX);
            !capture.has_raw && (capture.camera_stem == stem || is_guessed)
        })
    }

    /// The files with the picture's name that came before it and were stored as strays, other than those in `known`.
    fn early_files_of(&self, picture: &CameraFile, known: &[StoredFile]) -> Vec<StoredFile> {
        let is_early = |file: &&UnrecordedFile| {
            without_extension(&file.camera_name) == camera_stem(picture)
                && !known.contains(&file.stored)
                && file.camera_name != picture.remote.name
        };
        self.unrecorded.iter().filter(is_early).map(|file| file.stored.clone()).collect()
    }

    /// Stores a capture's files. The first gets `stem`, with a number if that is taken, and the rest follow its name.
    fn store_together(&mut self, project: &Project, files: &[&CameraFile], stem: &str) -> Result<Vec<StoredFile>> {
        let mut stored: Vec<StoredFile> = Vec::new();
        for file in files {
            let stem = stored.first().map_or(stem, |first| without_extension(&first.path));
            let stored_file = self.store_once(project, file, stem)?;
            stored.push(stored_file);
        }
        Ok(stored)
    }

    /// Syncs a file to disk, unless an earlier attempt at saving the same capture has done so.
    fn store_once(&mut self, project: &Project, file: &CameraFile, stem: &str) -> Result<StoredFile> {
        let is_same = |known: &&UnrecordedFile| {
            known.camera_name == file.remote.name
                && known.stored.path.starts_with(stem)
                && known.stored.checksum == checksum(&file.bytes)
        };
        if let Some(known) = self.unrecorded.iter().find(is_same) {
            return Ok(known.stored.clone());
        }
        let (_, extension) = file.remote.stem_and_extension();
        let stored = project.store_file(stem, extension, &file.bytes)?;
        self.unrecorded.push_front(UnrecordedFile { camera_name: file.remote.name.clone(), stored: stored.clone() });
        self.unrecorded.truncate(MAX_UNRECORDED_FILES);
        Ok(stored)
    }

    /// `files` are the capture's files in the project, the picture first.
    fn remember_capture(&mut self, id: CaptureId, picture: &CameraFile, files: &[StoredFile]) {
        self.unrecorded.retain(|file| !files.contains(&file.stored));
        self.recent.push_front(RecentCapture {
            id,
            camera_stem: camera_stem(picture).to_owned(),
            project_stem: without_extension(&files[0].path).to_owned(),
            has_raw: files.len() > 1,
        });
        self.recent.truncate(MAX_RECENT_CAPTURES);
    }
}

/// Refuses a picture that is empty, or a JPEG that lacks its end.
fn ensure_whole(picture: &CameraFile) -> Result<()> {
    let is_cut_off = picture.bytes.starts_with(&JPEG_START) && !is_complete_jpeg(&picture.bytes);
    ensure!(
        !picture.bytes.is_empty() && !is_cut_off,
        "{} arrived empty or cut off, so the step is still due; check the cable and shoot again",
        picture.remote.name
    );
    Ok(())
}

fn decode(picture: &CameraFile) -> Result<Decoded> {
    let photo = Photo::decode(&picture.bytes)?;
    Ok(Decoded { reduced: photo.downscaled(PROXY_SIDE_PIXELS), exposure: photo.exposure })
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

fn camera_stem(file: &CameraFile) -> &str {
    let (stem, _) = file.remote.stem_and_extension();
    stem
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
