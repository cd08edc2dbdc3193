//! Takes the pictures that another tethering program drops in a folder. Nothing there is changed.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    time::{Duration, Instant, SystemTime},
};

use super::{Arrival, CameraError, CameraFile, Driver, Outcome, Remote, Setting};

const EXTENSIONS: [&str; 14] =
    ["jpg", "jpeg", "png", "cr2", "cr3", "nef", "nrw", "arw", "raf", "orf", "rw2", "pef", "dng", "tif"];
/// A file is complete once it has not changed for this long, and ends as its kind should.
const QUIET: Duration = Duration::from_millis(400);
/// Time for the animator to fire the camera in the other program.
const PATIENCE: Duration = Duration::from_secs(120);

type Stamp = (u64, Option<SystemTime>);

pub struct Watched {
    folder: PathBuf,
    /// Each file's last stamp, and since when it has had it; `None` once it is dealt with.
    files: HashMap<PathBuf, (Stamp, Option<Instant>)>,
}

impl Watched {
    pub fn open(folder: &Path) -> Outcome<Self> {
        let mut watched = Self { folder: folder.to_owned(), files: HashMap::new() };
        watched.files = watched.list()?.into_iter().map(|(path, stamp)| (path, (stamp, None))).collect();
        Ok(watched)
    }

    fn list(&self) -> Outcome<Vec<(PathBuf, Stamp)>> {
        let entries = std::fs::read_dir(&self.folder);
        let entries = entries.map_err(|error| {
            CameraError::Failed(format!("the folder {} cannot be read: {error}", self.folder.display()))
        })?;
        let picture = |entry: std::fs::DirEntry| {
            let (path, about) = (entry.path(), entry.metadata().ok()?);
            let is_picture = EXTENSIONS.contains(&path.extension()?.to_str()?.to_lowercase().as_str());
            (is_picture && about.is_file() && !entry.file_name().to_string_lossy().starts_with('.'))
                .then(|| (path, (about.len(), about.modified().ok())))
        };
        let mut files: Vec<_> = entries.flatten().filter_map(picture).collect();
        files.sort_by(|a, b| (a.1.1, &a.0).cmp(&(b.1.1, &b.0)));
        Ok(files)
    }
}

fn is_whole(bytes: &[u8]) -> bool {
    match bytes {
        [0xFF, 0xD8, ..] => understudy_model::jpeg_ends(bytes),
        [0x89, b'P', b'N', b'G', ..] => bytes.windows(4).rev().take(64).any(|chunk| chunk == b"IEND"),
        _ => bytes.len() > 4,
    }
}

impl Driver for Watched {
    fn name(&self) -> String {
        format!("Folder {}", self.folder.display())
    }

    fn preview(&mut self) -> Outcome<Vec<u8>> {
        Err(CameraError::Unsupported)
    }

    fn trigger(&mut self, _: Duration) -> Outcome<Duration> {
        Ok(PATIENCE)
    }

    fn arrival(&mut self, wait: Duration) -> Outcome<Arrival> {
        for (path, stamp) in self.list()? {
            let known = self.files.entry(path.clone()).or_insert((stamp, Some(Instant::now())));
            if known.0 != stamp {
                *known = (stamp, Some(Instant::now()));
            }
            if known.1.is_some_and(|since| since.elapsed() >= QUIET)
                && let Ok(bytes) = std::fs::read(&path)
            {
                // One that stopped short is looked at again when it grows.
                known.1 = None;
                if is_whole(&bytes) {
                    let remote = Remote {
                        folder: String::new(),
                        name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                    };
                    return Ok(Arrival::File(CameraFile { remote, bytes }));
                }
            }
        }
        std::thread::sleep(wait);
        Ok(Arrival::Nothing)
    }

    fn settings(&mut self) -> Outcome<Vec<Setting>> {
        self.list().map(|_| Vec::new())
    }

    fn set(&mut self, _: &str, _: &str) -> Outcome<()> {
        Err(CameraError::Unsupported)
    }

    fn focus(&mut self, _: i8) -> Outcome<()> {
        Err(CameraError::Unsupported)
    }

    fn delete(&mut self, _: &Remote) -> Outcome<()> {
        Ok(())
    }

    fn is_passive(&self) -> bool {
        true
    }
}
