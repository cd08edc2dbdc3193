//! Finds the exposure that a late RAW file belongs to.
//!
//! A RAW file may come well after its picture, even in the next run of the program. The two share a *stem*, their name
//! on the camera without its extension. Files from a camera's memory are only numbered, from 0 in each run.

use std::collections::VecDeque;

use anyhow::Result;
use understudy_devices::camera::{CameraFile, RemotePath, exif_seconds};

use crate::project::{CaptureFile, CaptureId, Project, Take};

/// How many exposures back a late RAW file can still find its own.
const MAX_RECENT_EXPOSURES: usize = 32;
/// A picture and its RAW file may be stamped with times this many seconds apart.
const MAX_TIME_DIFFERENCE_SECONDS: u64 = 5;

/// A stored exposure, as a RAW file that comes later finds it.
pub struct RecentExposure {
    /// It is `None` until its capture has been recorded.
    pub capture: Option<CaptureId>,
    /// The name of a further exposure, or `None` for the main one.
    pub name: Option<String>,
    /// Its picture's name on the camera.
    pub remote: RemotePath,
    /// Its picture's path in the project.
    pub picture_path: String,
    /// Whether it has a file besides its picture.
    pub has_raw: bool,
    /// Whether it was taken before this program started. The camera may have been used by hand since.
    pub is_from_earlier_run: bool,
}

impl RecentExposure {
    /// Whether a RAW file can join it. The picture of an exposure may itself be a RAW file.
    fn lacks_raw(&self) -> bool {
        !self.has_raw && self.remote.has_viewable_name() && !(self.is_from_earlier_run && self.remote.is_numbered())
    }

    /// Whether a RAW file with this exposure's name was taken at another time. Another card can hold the same names.
    pub fn is_mistaken_for(&self, raw: &CameraFile, project: &Project) -> bool {
        let picture_time = || exif_seconds(&std::fs::read(project.resolve_path(&self.picture_path).ok()?).ok()?);
        let difference = || Some(exif_seconds(&raw.bytes)?.abs_diff(picture_time()?));
        self.is_from_earlier_run && difference().is_some_and(|seconds| seconds > MAX_TIME_DIFFERENCE_SECONDS)
    }
}

#[derive(Default)]
pub struct RecentExposures {
    pub newest_first: VecDeque<RecentExposure>,
}

impl RecentExposures {
    /// The exposures of a take's latest captures.
    pub fn of_take(project: &Project, take: &Take) -> Result<Self> {
        let mut recent = Self::default();
        for capture in project.latest_captures(take.id, MAX_RECENT_EXPOSURES as u32)?.into_iter().rev() {
            let files = project.capture_files(capture)?;
            for (index, picture) in files.iter().enumerate() {
                let is_same_exposure = |file: &CaptureFile| file.exposure_name == picture.exposure_name;
                let is_picture = !files[..index].iter().any(is_same_exposure);
                if is_picture && let Some(camera_name) = &picture.camera_name {
                    recent.remember(RecentExposure {
                        capture: Some(capture),
                        name: picture.exposure_name.clone(),
                        remote: RemotePath { folder: String::new(), name: camera_name.clone() },
                        picture_path: picture.stored.path.clone(),
                        has_raw: files[index + 1..].iter().any(is_same_exposure),
                        is_from_earlier_run: true,
                    });
                }
            }
        }
        Ok(recent)
    }

    pub fn remember(&mut self, exposure: RecentExposure) {
        self.newest_first.push_front(exposure);
        // The exposures of the capture under way stay, however many they are.
        let unrecorded_count = self.newest_first.iter().take_while(|recent| recent.capture.is_none()).count();
        self.newest_first.truncate(MAX_RECENT_EXPOSURES.max(unrecorded_count));
    }

    /// The position of the exposure that a late RAW file belongs to. Names can repeat, so only the newest exposure with
    /// the file's stem counts. A file that is only numbered is taken to be the latest exposure's.
    pub fn awaiting(&self, file: &CameraFile) -> Option<usize> {
        let has_its_name = |recent: &RecentExposure| recent.remote.stem() == file.remote.stem();
        let index = if file.remote.is_numbered() { 0 } else { self.newest_first.iter().position(has_its_name)? };
        let recent = self.newest_first.get(index)?;
        let is_guess_too_old = file.remote.is_numbered() && recent.is_from_earlier_run;
        (!file.is_viewable() && recent.lacks_raw() && !is_guess_too_old).then_some(index)
    }

    /// The stems of the pictures from an earlier run whose RAW files may have been left on the camera.
    pub fn stems_left_without_raw(&self) -> Vec<String> {
        let left = self.newest_first.iter().filter(|recent| recent.is_from_earlier_run && recent.lacks_raw());
        left.map(|recent| recent.remote.stem().to_owned()).collect()
    }
}
