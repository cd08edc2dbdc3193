//! Groups a watched folder's pictures by the release of the shutter that made them, so that each gives one frame.
//!
//! A release's frame is its JPEG or other viewable file. If a RAW file comes first, it waits a little for that, and
//! otherwise becomes the frame itself. Frames are handed on in the order in which their first files came.

use std::{
    collections::{HashMap, VecDeque},
    path::PathBuf,
    time::{Duration, Instant, SystemTime},
};

use understudy_pictures::moment_taken;

use super::listing::{Kind, ListedFile, extension, stem};
use crate::camera::{
    driver::PollOutcome,
    records::{CameraFile, RemotePath},
};

/// How long a RAW file waits for its JPEG while the folder's habit is not known.
const WAIT_FOR_POSSIBLE_JPEG: Duration = Duration::from_secs(3);
/// How long it waits if the last release gave both. Sending a picture by Wi-Fi can take this long.
const WAIT_FOR_LIKELY_JPEG: Duration = Duration::from_secs(10);
/// After this many releases in a row without a JPEG, none is waited for.
const RAW_ALONE_RELEASES: usize = 2;
/// Files of one name in different folders are a pair only within this time, since cameras' numbers come round again.
const PAIRING_TIME: Duration = Duration::from_secs(120);

struct Release {
    paths: Vec<PathBuf>,
    has_viewable: bool,
    has_raw: bool,
    /// When its first file was saved.
    saved_at: SystemTime,
    /// The camera's own time of it. That is not read from old files.
    moment: Option<String>,
}

/// A release whose frame has not been handed on.
struct Waiting {
    index: usize,
    since: Instant,
    files: Vec<CameraFile>,
}

#[derive(Default)]
pub struct Releases {
    /// Oldest first.
    all: Vec<Release>,
    indices_by_stem: HashMap<String, Vec<usize>>,
    waiting: VecDeque<Waiting>,
    /// Further files of releases whose frames have been handed on.
    companions: VecDeque<CameraFile>,
}

impl Releases {
    /// Notes a picture that is no frame now, but whose RAW file or JPEG may still come.
    pub fn add_old(&mut self, file: &ListedFile) {
        self.place(file, file.version.modified.unwrap_or(SystemTime::UNIX_EPOCH), None);
    }

    pub fn add_new(&mut self, file: &ListedFile, bytes: Vec<u8>) {
        let count_before = self.all.len();
        let index = self.place(file, SystemTime::now(), moment_taken(&bytes));
        // Later steps pair a release's files by name, which the program that saved them may not have done.
        let first_path = &self.all[index].paths[0];
        let own_extension = file.path.extension().unwrap_or_default();
        let name = first_path.with_extension(own_extension).file_name().unwrap_or_default().display().to_string();
        let file = CameraFile { remote: RemotePath { folder: String::new(), name }, bytes };
        if index == count_before {
            self.waiting.push_back(Waiting { index, since: Instant::now(), files: vec![file] });
        } else if let Some(waiting) = self.waiting.iter_mut().find(|waiting| waiting.index == index) {
            waiting.files.push(file);
        } else {
            self.companions.push_back(file);
        }
    }

    pub fn has_stem(&self, stem: &str) -> bool {
        self.indices_by_stem.contains_key(stem)
    }

    /// The next file to hand on. `is_arriving` tells whether a picture with a given stem is still being written.
    pub fn next(&mut self, is_arriving: impl Fn(&str) -> bool) -> Option<PollOutcome> {
        if let Some(file) = self.companions.pop_front() {
            return Some(PollOutcome::File(file));
        }
        let first = self.waiting.front()?;
        let release = &self.all[first.index];
        let wait = match (release.has_viewable, is_arriving(&stem(&release.paths[0]))) {
            (true, false) => Duration::ZERO,
            (true, true) => WAIT_FOR_POSSIBLE_JPEG,
            (false, true) => WAIT_FOR_LIKELY_JPEG,
            (false, false) => wait_for_jpeg(&self.all[..first.index]),
        };
        if first.since.elapsed() < wait {
            return None;
        }
        let mut files = self.waiting.pop_front()?.files;
        let picture = files.remove(files.iter().position(CameraFile::is_viewable).unwrap_or(0));
        self.companions.extend(files);
        Some(PollOutcome::Picture(picture))
    }

    /// Adds a file to its release, or to a new one, and returns that release's index.
    fn place(&mut self, file: &ListedFile, saved_at: SystemTime, moment: Option<String>) -> usize {
        let found = self.find_by_name(file, saved_at).or_else(|| self.find_by_moment(file.kind, moment.as_deref()?));
        let index = found.unwrap_or_else(|| {
            self.all.push(Release { paths: Vec::new(), has_viewable: false, has_raw: false, saved_at, moment });
            self.all.len() - 1
        });
        let release = &mut self.all[index];
        release.paths.push(file.path.clone());
        release.has_viewable |= file.kind == Kind::Viewable;
        release.has_raw |= file.kind == Kind::Raw;
        self.indices_by_stem.entry(stem(&file.path)).or_default().push(index);
        index
    }

    /// The latest release of the file's name, unless that has a file of this type already, and so was an earlier one.
    fn find_by_name(&self, file: &ListedFile, saved_at: SystemTime) -> Option<usize> {
        let is_near = |release: &Release| {
            let gap = saved_at.duration_since(release.saved_at).unwrap_or_else(|error| error.duration());
            gap < PAIRING_TIME || release.paths.iter().any(|path| path.parent() == file.path.parent())
        };
        let indices = self.indices_by_stem.get(&stem(&file.path))?;
        let index = *indices.iter().rfind(|&&index| is_near(&self.all[index]))?;
        self.all[index].paths.iter().all(|path| extension(path) != extension(&file.path)).then_some(index)
    }

    /// Some programs number each file by itself, so that only the camera's clock shows a pair.
    fn find_by_moment(&self, kind: Kind, moment: &str) -> Option<usize> {
        let latest = self.all.last()?;
        let has_kind = if kind == Kind::Raw { latest.has_raw } else { latest.has_viewable };
        (!has_kind && latest.moment.as_deref() == Some(moment)).then_some(self.all.len() - 1)
    }
}

/// How long a RAW file waits for a JPEG, judging by the releases before it.
fn wait_for_jpeg(earlier: &[Release]) -> Duration {
    if earlier.iter().rev().take_while(|release| !release.has_viewable).nth(RAW_ALONE_RELEASES - 1).is_some() {
        Duration::ZERO
    } else if earlier.last().is_some_and(|release| release.has_viewable && release.has_raw) {
        WAIT_FOR_LIKELY_JPEG
    } else {
        WAIT_FOR_POSSIBLE_JPEG
    }
}
