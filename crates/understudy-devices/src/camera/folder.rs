//! A camera driver that takes the pictures which another tethering program saves in a folder.
//!
//! The folder is polled, and nothing in it is ever changed. Files that are there at the start are ignored. A new or
//! changed file is taken once it has stopped changing and ends as its format should.

use std::{
    collections::HashMap,
    fs::DirEntry,
    path::{Path, PathBuf},
    time::{Duration, Instant, SystemTime},
};

use super::{
    driver::{Driver, PollOutcome},
    error::{CameraError, CameraResult},
    records::{CameraFile, CameraSetting, JPEG_SIGNATURE, RemotePath},
};

const PICTURE_EXTENSIONS: [&str; 14] =
    ["jpg", "jpeg", "png", "cr2", "cr3", "nef", "nrw", "arw", "raf", "orf", "rw2", "pef", "dng", "tif"];
/// A file must stay unchanged for this long before it is read, since the other program may still be writing it.
const SETTLING_TIME: Duration = Duration::from_millis(400);
/// How long a capture waits for the animator to fire the camera in the other program.
const CAPTURE_TIMEOUT: Duration = Duration::from_secs(120);
const PNG_SIGNATURE: &[u8] = b"\x89PNG";
/// How far from the end of a PNG its closing chunk is looked for, which allows for a few trailing bytes.
const PNG_END_SEARCH_BYTES: usize = 64;
/// A file of this length or less can hold no more than a signature.
const MAX_SIGNATURE_BYTES: usize = 4;

/// What shows that a file has changed.
#[derive(Clone, Copy, PartialEq)]
struct FileVersion {
    length: u64,
    modified: Option<SystemTime>,
}

struct ListedFile {
    path: PathBuf,
    version: FileVersion,
}

struct TrackedFile {
    version: FileVersion,
    /// When this version was first seen. It is `None` once this version needs no more attention.
    pending_since: Option<Instant>,
}

pub struct WatchedFolder {
    folder: PathBuf,
    files: HashMap<PathBuf, TrackedFile>,
}

impl WatchedFolder {
    pub fn open(folder: &Path) -> CameraResult<Self> {
        let mut files = HashMap::new();
        for ListedFile { path, version } in list_pictures(folder)? {
            files.insert(path, TrackedFile { version, pending_since: None });
        }
        Ok(Self { folder: folder.to_owned(), files })
    }

    /// Records a file's current version, and returns its contents if it is new, has settled and is complete.
    fn read_if_ready(&mut self, listed: &ListedFile) -> Option<Vec<u8>> {
        let newly_seen = || TrackedFile { version: listed.version, pending_since: Some(Instant::now()) };
        let tracked = self.files.entry(listed.path.clone()).or_insert_with(newly_seen);
        if tracked.version != listed.version {
            *tracked = newly_seen();
        }
        if tracked.pending_since?.elapsed() < SETTLING_TIME {
            return None;
        }
        // A file that cannot be read stays pending, so the next poll tries it again.
        let bytes = std::fs::read(&listed.path).ok()?;
        // An incomplete file is not read again until it changes.
        tracked.pending_since = None;
        is_complete(&bytes).then_some(bytes)
    }
}

/// The pictures in a folder, oldest first.
fn list_pictures(folder: &Path) -> CameraResult<Vec<ListedFile>> {
    let entries = std::fs::read_dir(folder)
        .map_err(|error| CameraError::Failed(format!("the folder {} cannot be read: {error}", folder.display())))?;
    let mut files: Vec<ListedFile> = entries.flatten().filter_map(|entry| as_picture(&entry)).collect();
    files.sort_by(|a, b| a.version.modified.cmp(&b.version.modified).then_with(|| a.path.cmp(&b.path)));
    Ok(files)
}

/// Returns `None` for anything but a picture file that is not hidden, and for a file that has just vanished.
fn as_picture(entry: &DirEntry) -> Option<ListedFile> {
    let path = entry.path();
    let metadata = entry.metadata().ok()?;
    let extension = path.extension()?.to_str()?.to_lowercase();
    let is_hidden = entry.file_name().to_string_lossy().starts_with('.');
    if !PICTURE_EXTENSIONS.contains(&extension.as_str()) || !metadata.is_file() || is_hidden {
        return None;
    }
    Some(ListedFile { path, version: FileVersion { length: metadata.len(), modified: metadata.modified().ok() } })
}

/// Whether a JPEG or a PNG has its end marker. Other formats are not parsed, and only need some content.
fn is_complete(bytes: &[u8]) -> bool {
    if bytes.starts_with(&JPEG_SIGNATURE) {
        understudy_model::is_complete_jpeg(bytes)
    } else if bytes.starts_with(PNG_SIGNATURE) {
        bytes.windows(4).rev().take(PNG_END_SEARCH_BYTES).any(|chunk_name| chunk_name == b"IEND")
    } else {
        bytes.len() > MAX_SIGNATURE_BYTES
    }
}

impl Driver for WatchedFolder {
    fn name(&self) -> String {
        format!("Folder {}", self.folder.display())
    }

    fn preview(&mut self) -> CameraResult<Vec<u8>> {
        Err(CameraError::Unsupported)
    }

    fn trigger(&mut self, _exposure_time: Duration) -> CameraResult<Duration> {
        Ok(CAPTURE_TIMEOUT)
    }

    fn poll(&mut self, wait: Duration) -> CameraResult<PollOutcome> {
        for listed in list_pictures(&self.folder)? {
            if let Some(bytes) = self.read_if_ready(&listed) {
                let name = listed.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
                return Ok(PollOutcome::File(CameraFile { remote: RemotePath { folder: String::new(), name }, bytes }));
            }
        }
        std::thread::sleep(wait);
        Ok(PollOutcome::Nothing)
    }

    /// A folder has no settings, so this only checks that it can still be read.
    fn settings(&mut self) -> CameraResult<Vec<CameraSetting>> {
        list_pictures(&self.folder)?;
        Ok(Vec::new())
    }

    fn set(&mut self, _name: &str, _value: &str) -> CameraResult<()> {
        Err(CameraError::Unsupported)
    }

    fn focus(&mut self, _step: i8) -> CameraResult<()> {
        Err(CameraError::Unsupported)
    }

    /// The files belong to the other program, so they stay.
    fn delete(&mut self, _file: &RemotePath) -> CameraResult<()> {
        Ok(())
    }

    fn is_passive(&self) -> bool {
        true
    }
}
