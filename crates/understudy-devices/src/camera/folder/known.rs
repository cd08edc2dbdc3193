//! Remembers the pictures that a watched folder has held, so that none of them passes for a new one.
//!
//! The pictures that are there at the start are fingerprinted in the background, newest first. Until its turn comes, a
//! picture is known by its name, length and time.

use std::{
    path::{Path, PathBuf},
    sync::mpsc::{Receiver, channel},
};

use understudy_pictures::Fingerprint;

use super::listing::{ListedFile, stem};

/// How many old pictures are fingerprinted. Reading more would keep a slow drive busy for many minutes.
const MAX_INDEXED: usize = 3000;
/// How many old pictures of the same length a new one is compared with at once. Some RAW formats have only one length.
const MAX_COMPARED: usize = 16;

/// What a file that has appeared or changed turns out to be.
pub enum Verdict {
    New,
    /// A known picture that was touched, renamed, moved or given new metadata.
    Same,
    /// A further copy of the picture at this path.
    CopyOf(PathBuf),
    /// An old file that was changed before it had been fingerprinted.
    Uncertain,
}

struct KnownPicture {
    file: ListedFile,
    fingerprint: Option<Fingerprint>,
}

#[derive(Default)]
pub struct KnownPictures {
    /// Oldest first. A picture stays here when its file is gone, since it may come back.
    pictures: Vec<KnownPicture>,
    /// Fingerprints from the background, each with its picture's index. Dropping this ends that work.
    indexed: Option<Receiver<(usize, Fingerprint)>>,
}

impl KnownPictures {
    /// Adds old pictures, oldest first, without waiting to read any.
    pub fn add_old(&mut self, files: impl Iterator<Item = ListedFile>) {
        self.collect_fingerprints();
        self.pictures.extend(files.map(|file| KnownPicture { file, fingerprint: None }));
        let newest = self.pictures.iter().enumerate().rev().take(MAX_INDEXED);
        let unread = newest.filter(|(_, known)| known.fingerprint.is_none());
        let queue: Vec<_> = unread.map(|(index, known)| (index, known.file.clone())).collect();
        let (sender, receiver) = channel();
        self.indexed = Some(receiver);
        std::thread::spawn(move || {
            for (index, file) in queue {
                if fingerprint_as_listed(&file).is_some_and(|fingerprint| sender.send((index, fingerprint)).is_err()) {
                    return;
                }
            }
        });
    }

    pub fn add(&mut self, file: &ListedFile, fingerprint: Fingerprint) {
        self.pictures.push(KnownPicture { file: file.clone(), fingerprint: Some(fingerprint) });
    }

    pub fn judge(&mut self, file: &ListedFile, fingerprint: Fingerprint) -> Verdict {
        self.collect_fingerprints();
        self.read_pictures_of_length(file.version.length);
        let mut verdict = Verdict::New;
        for known in self.pictures.iter().filter(|known| known.is_source_of(file, fingerprint)) {
            if known.file.path == file.path {
                return Verdict::Same;
            }
            verdict = if known.file.path.exists() { Verdict::CopyOf(known.file.path.clone()) } else { Verdict::Same };
        }
        let earlier_version = self.pictures.iter().rfind(|known| known.file.path == file.path);
        match (verdict, earlier_version) {
            (Verdict::New, Some(KnownPicture { file: earlier, fingerprint: None })) => {
                if earlier.version.looks_like(file.version) { Verdict::Same } else { Verdict::Uncertain }
            }
            (verdict, _) => verdict,
        }
    }

    fn collect_fingerprints(&mut self) {
        for (index, fingerprint) in self.indexed.iter().flat_map(Receiver::try_iter) {
            self.pictures[index].fingerprint = Some(fingerprint);
        }
    }

    /// Fingerprints, ahead of their turn, the pictures that a file of this length may be a copy of.
    fn read_pictures_of_length(&mut self, length: u64) {
        let alike = self.pictures.iter_mut().rev().filter(|known| known.file.version.length == length);
        for known in alike.take(MAX_COMPARED).filter(|known| known.fingerprint.is_none()) {
            known.fingerprint = fingerprint_as_listed(&known.file);
        }
    }
}

impl KnownPicture {
    /// Whether a file was made from this one. A program that renders its pictures may give two frames the very same
    /// pixels, so a file that has both other metadata and an unrelated name counts only if this one is gone.
    fn is_source_of(&self, file: &ListedFile, fingerprint: Fingerprint) -> bool {
        let Some(own) = self.fingerprint else {
            return self.file.version.looks_like(file.version) && !self.file.path.exists();
        };
        own.picture == fingerprint.picture
            && (own.file == fingerprint.file || is_named_after(&file.path, &self.file.path) || !self.file.path.exists())
    }
}

/// Whether a name is another's, perhaps with an addition such as ` (2)` or `-edited`.
fn is_named_after(path: &Path, original: &Path) -> bool {
    stem(path).strip_prefix(&stem(original)).is_some_and(|addition| !addition.starts_with(char::is_alphanumeric))
}

/// Returns `None` if the file has changed since it was listed, and so may hold another picture by now.
fn fingerprint_as_listed(file: &ListedFile) -> Option<Fingerprint> {
    Fingerprint::of_file(&file.path).ok().filter(|_| file.is_unchanged())
}
