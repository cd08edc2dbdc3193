//! Follows each file of a watched folder from when it appears or changes until it is taken, known as old, or refused.

use std::{
    collections::{HashMap, HashSet, VecDeque},
    io,
    path::{Path, PathBuf},
    time::{Duration, Instant, SystemTime},
};

use understudy_pictures::{Fingerprint, is_cut_off};

use super::{
    known::{KnownPictures, Verdict},
    listing::{FileVersion, Kind, ListedFile, list_files, stem},
    releases::Releases,
};
use crate::camera::driver::PollOutcome;

/// A file must stay unchanged for this long before it is read, since the other program may still be writing it.
const SETTLING_TIME: Duration = Duration::from_millis(400);
/// A file that is still of no use after staying unchanged for this long is reported.
const STALL_TIME: Duration = Duration::from_secs(3);
/// How long a picture that is still arriving holds back later ones. Some programs never stop rewriting a preview.
const MAX_HOLD_UP: Duration = Duration::from_secs(15);
/// A folder rests this many times as long as it took to list, so that a huge or distant one keeps no processor busy.
const REST_PER_LISTING: u32 = 4;
/// More pictures than this at once, all dated before the watching began, are an archive or a drive that was attached.
const MAX_BACKDATED_PICTURES: usize = 12;
/// A RAW file that ends in this many zeros may have been given its length before its contents.
const UNWRITTEN_TAIL_BYTES: usize = 1 << 16;
/// No camera's picture is longer, and reading such a file could exhaust the memory.
const MAX_PICTURE_BYTES: u64 = 1 << 30;

/// A file whose present version has not been dealt with.
struct Pending {
    file: ListedFile,
    since: Instant,
    /// When the first of the versions came that have followed one another without being dealt with.
    first_seen: Instant,
    /// Whether it has been found wanting. It is then tried once more before it is reported.
    has_failed: bool,
    is_reported: bool,
}

impl Pending {
    /// A picture that is overtaken by the next would get that one's frame.
    fn holds_up_later_files(&self) -> bool {
        self.file.is_picture() && !self.is_reported && self.first_seen.elapsed() < MAX_HOLD_UP
    }
}

pub struct Watch {
    started: SystemTime,
    /// When the folder is next listed. It is `None` until that has first been done.
    next_listing: Option<Instant>,
    /// The last version seen of every file. Files that vanish are kept, since their drive may come back.
    versions: HashMap<PathBuf, FileVersion>,
    /// In the order in which they began to arrive.
    pending: Vec<Pending>,
    known: KnownPictures,
    releases: Releases,
    /// Sentences for the user.
    notices: VecDeque<String>,
}

impl Default for Watch {
    fn default() -> Self {
        Self {
            started: SystemTime::now(),
            next_listing: None,
            versions: HashMap::new(),
            pending: Vec::new(),
            known: KnownPictures::default(),
            releases: Releases::default(),
            notices: VecDeque::new(),
        }
    }
}

impl Watch {
    /// Lists the folder, and notes what has changed. The first time, all that it holds is old.
    pub fn list(&mut self, folder: &Path) -> io::Result<()> {
        let began = Instant::now();
        let mut files = list_files(folder)?;
        let is_first = self.next_listing.replace(Instant::now() + REST_PER_LISTING * began.elapsed()).is_none();
        if !self.pending.is_empty() {
            self.forget_vanished(&files);
        }
        files.retain(|file| self.versions.get(&file.path) != Some(&file.version));
        if is_first {
            // A picture may be saved between the start and this listing.
            let since_start = self.started..=SystemTime::now();
            let is_old = |file: &mut ListedFile| !file.created.is_some_and(|created| since_start.contains(&created));
            self.add_old(files.extract_if(.., is_old).collect());
        }
        self.set_archive_aside(&mut files);
        for file in files {
            let is_new_path = self.versions.insert(file.path.clone(), file.version).is_none();
            let now = Instant::now();
            let changed = Pending { file, since: now, first_seen: now, has_failed: false, is_reported: false };
            match self.pending.iter_mut().find(|pending| pending.file.path == changed.file.path) {
                Some(pending) => *pending = Pending { first_seen: pending.first_seen, ..changed },
                None if changed.file.is_picture() || is_new_path => self.pending.push(changed),
                None => {}
            }
        }
        Ok(())
    }

    /// The next picture, further file or notice, if there is one.
    pub fn next(&mut self, folder: &Path) -> io::Result<Option<PollOutcome>> {
        if self.next_listing.is_none_or(|due| due <= Instant::now()) {
            self.list(folder)?;
        }
        // Files are read only until there is something to hand on, so that a backlog is never in memory all at once.
        let mut index = 0;
        loop {
            let outcome = self.take_outcome();
            if outcome.is_some() || index == self.pending.len() {
                return Ok(outcome);
            }
            if self.examine(index) {
                self.pending.remove(index);
            } else if self.pending[index].holds_up_later_files() {
                return Ok(None);
            } else {
                index += 1;
            }
        }
    }

    fn take_outcome(&mut self) -> Option<PollOutcome> {
        let arriving = || self.pending.iter().filter(|pending| pending.file.is_picture() && !pending.is_reported);
        let file = self.releases.next(|wanted| arriving().any(|pending| stem(&pending.file.path) == wanted));
        file.or_else(|| self.notices.pop_front().map(PollOutcome::Unusable))
    }

    /// A file that vanishes before it is dealt with is looked at afresh if it comes back.
    fn forget_vanished(&mut self, files: &[ListedFile]) {
        let present: HashSet<&Path> = files.iter().map(|file| file.path.as_path()).collect();
        for vanished in self.pending.extract_if(.., |pending| !present.contains(pending.file.path.as_path())) {
            self.versions.remove(&vanished.file.path);
        }
    }

    fn add_old(&mut self, mut files: Vec<ListedFile>) {
        self.versions.extend(files.iter().map(|file| (file.path.clone(), file.version)));
        files.retain(ListedFile::is_picture);
        for file in &files {
            self.releases.add_old(file);
        }
        self.known.add_old(files.into_iter());
    }

    /// Counts a crowd of backdated pictures as old. A few are new ones whose times a camera or a sync tool has set.
    fn set_archive_aside(&mut self, files: &mut Vec<ListedFile>) {
        let is_backdated = |file: &ListedFile| {
            file.version.modified.is_some_and(|time| time < self.started) && !self.versions.contains_key(&file.path)
        };
        let pictures = files.iter().filter(|file| file.is_picture() && is_backdated(file));
        let count = pictures.map(|file| stem(&file.path)).collect::<HashSet<_>>().len();
        if count > MAX_BACKDATED_PICTURES {
            let archive = files.extract_if(.., |file| is_backdated(file)).collect();
            self.add_old(archive);
            self.notices.push_back(format!(
                "{count} pictures with earlier dates came into the watched folder at once. They are not taken as frames."
            ));
        }
    }

    /// Deals with a pending file if its time has come. Returns whether it needs no more attention until it changes.
    fn examine(&mut self, index: usize) -> bool {
        let Pending { ref file, since, has_failed, is_reported, .. } = self.pending[index];
        let has_stalled = since.elapsed() >= STALL_TIME;
        if since.elapsed() < SETTLING_TIME || (!has_stalled && (has_failed || !file.is_picture())) {
            return false;
        }
        let file = file.clone();
        let outcome = self.take(&file, has_stalled);
        let Err(problem) = outcome else { return true };
        self.pending[index].has_failed = true;
        if has_stalled && !is_reported && file.is_unchanged() {
            self.pending[index].is_reported = true;
            self.refuse(&file, &problem.to_string());
        }
        // A file that another program has locked can become readable without changing.
        self.pending[index].is_reported && !matches!(problem, Problem::Unreadable(_))
    }

    fn take(&mut self, file: &ListedFile, has_stalled: bool) -> Result<(), Problem> {
        if !file.is_picture() {
            // A file that is named after a picture belongs to it, like the movie of a phone's live photo.
            return if self.releases.has_stem(&stem(&file.path)) { Ok(()) } else { Err(Problem::NoPicture) };
        }
        if file.version.length > MAX_PICTURE_BYTES {
            return Err(Problem::TooLarge);
        }
        if file.version.length == 0 {
            return Err(Problem::Empty);
        }
        let fingerprint = Fingerprint::of_file(&file.path)?;
        match self.known.judge(file, fingerprint) {
            Verdict::New => return self.take_new(file, has_stalled),
            Verdict::Same => {}
            Verdict::CopyOf(original) => {
                let original = original.file_name().unwrap_or_default().display();
                self.refuse(file, &format!("it is a copy of the earlier picture {original}"));
            }
            Verdict::Uncertain => self.refuse(file, "it is an old file that has been changed"),
        }
        self.known.add(file, fingerprint);
        // Under a new name, it is still the partner of a RAW file or JPEG that comes late.
        if !self.releases.has_stem(&stem(&file.path)) {
            self.releases.add_old(file);
        }
        Ok(())
    }

    fn take_new(&mut self, file: &ListedFile, has_stalled: bool) -> Result<(), Problem> {
        let bytes = std::fs::read(&file.path)?;
        let has_blank_tail = bytes.iter().rev().take_while(|&&byte| byte == 0).nth(UNWRITTEN_TAIL_BYTES).is_some();
        let may_be_unwritten = file.kind == Kind::Raw && has_blank_tail && !has_stalled;
        if is_cut_off(&bytes) || may_be_unwritten || !file.is_unchanged() {
            return Err(Problem::CutOff);
        }
        self.known.add(file, Fingerprint::of_bytes(&bytes));
        self.releases.add_new(file, bytes);
        Ok(())
    }

    fn refuse(&mut self, file: &ListedFile, reason: &str) {
        self.notices.push_back(format!("{} in the watched folder is not taken as a frame: {reason}.", file.name()));
    }
}

/// Why a file is of no use as it is.
#[derive(Debug, thiserror::Error)]
enum Problem {
    #[error("it is not a JPEG, PNG, HEIC, WebP, TIFF or RAW picture")]
    NoPicture,
    #[error("it is too large")]
    TooLarge,
    #[error("it is empty")]
    Empty,
    #[error("it is cut off, and will be taken if the rest of it comes")]
    CutOff,
    #[error("it cannot be read ({0})")]
    Unreadable(#[from] io::Error),
}
