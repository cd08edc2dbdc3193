//! Remembers the files that one connection to a camera has delivered, so as to know a copy, and what may be deleted.
//!
//! A camera with two cards can write each picture to both, and announces both. Some cameras announce one file twice.
//! And a name says little once the connection has been lost, for it may since have been given to another picture.

use std::{
    collections::VecDeque,
    hash::{DefaultHasher, Hash, Hasher},
};

use super::records::{CameraFile, RemotePath};

/// A file that has been forgotten is only left on the camera. This covers the longest bursts.
const MAX_REMEMBERED_FILES: usize = 512;
/// Files are compared by their length and this many bytes at each end, since reading all of them would delay the frame.
/// The start holds the time of the picture, and the end its noise.
const COMPARED_BYTES: usize = 128 * 1024;

struct Delivery {
    path: RemotePath,
    fingerprint: u64,
    /// How often the shutter had been fired when it came.
    release_count: u64,
    copy: Option<RemotePath>,
    is_deleted: bool,
}

/// What a downloaded file has turned out to be.
#[derive(Debug, PartialEq)]
pub enum Arrival {
    New,
    /// It has been delivered already.
    Repeat,
    /// It is the second card's copy of a file that is already safe, and so may be deleted at once.
    CopyOfDeleted,
}

#[derive(Default)]
pub struct Deliveries {
    /// Newest first.
    files: VecDeque<Delivery>,
    release_count: u64,
}

impl Deliveries {
    pub fn on_release(&mut self) {
        self.release_count += 1;
    }

    pub fn note(&mut self, file: &CameraFile) -> Arrival {
        let path = &file.remote;
        let fingerprint = fingerprint(&file.bytes);
        for known in self.files.iter_mut().filter(|known| known.fingerprint == fingerprint) {
            let is_of_same_release = known.release_count == self.release_count;
            if is_of_same_release && (known.path == *path || known.copy.as_ref() == Some(path)) {
                return Arrival::Repeat;
            }
            let is_elsewhere = card_of(&known.path) != card_of(path);
            if is_elsewhere && known.copy.is_none() && (is_of_same_release || known.path.name == path.name) {
                known.copy = Some(path.clone());
                return if known.is_deleted { Arrival::CopyOfDeleted } else { Arrival::Repeat };
            }
        }
        let release_count = self.release_count;
        self.files.push_front(Delivery {
            path: path.clone(),
            fingerprint,
            release_count,
            copy: None,
            is_deleted: false,
        });
        self.files.truncate(MAX_REMEMBERED_FILES);
        Arrival::New
    }

    /// Whether a file of this name has been delivered.
    pub fn contains(&self, path: &RemotePath) -> bool {
        self.files.iter().any(|known| known.path == *path)
    }

    /// The paths to delete now that a file is safe on disk: its own and its copy's. There are none if this connection
    /// did not deliver it, or if its name has since gone to a newer file.
    pub fn release(&mut self, path: &RemotePath) -> Vec<RemotePath> {
        let mut with_name: Vec<_> =
            self.files.iter_mut().filter(|known| known.path == *path && !known.is_deleted).collect();
        let Some(oldest) = with_name.pop() else { return Vec::new() };
        oldest.is_deleted = true;
        if with_name.is_empty() { std::iter::once(path).chain(&oldest.copy).cloned().collect() } else { Vec::new() }
    }
}

/// libgphoto2 gives each card a folder at the top, and puts files from the camera's memory in the root.
fn card_of(path: &RemotePath) -> Option<&str> {
    path.folder.split('/').nth(1)
}

fn fingerprint(bytes: &[u8]) -> u64 {
    let compared = COMPARED_BYTES.min(bytes.len());
    let mut hasher = DefaultHasher::new();
    bytes.len().hash(&mut hasher);
    bytes[..compared].hash(&mut hasher);
    bytes[bytes.len() - compared..].hash(&mut hasher);
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(card: u8, name: &str, bytes: &str) -> CameraFile {
        let remote = RemotePath { folder: format!("/store_{card}/DCIM"), name: name.to_owned() };
        CameraFile { remote, bytes: bytes.into() }
    }

    #[test]
    fn only_a_copy_or_a_repeat_is_dropped() {
        let mut deliveries = Deliveries::default();
        assert_eq!(deliveries.note(&file(1, "1.JPG", "a")), Arrival::New);
        assert_eq!(deliveries.note(&file(1, "1.JPG", "a")), Arrival::Repeat);
        assert_eq!(deliveries.note(&file(2, "1.JPG", "a smaller one")), Arrival::New);
        assert_eq!(deliveries.release(&file(1, "1.JPG", "").remote).len(), 1);
        deliveries.on_release();
        assert_eq!(deliveries.note(&file(2, "1.JPG", "a")), Arrival::CopyOfDeleted);
        // A still set can look exactly as it did, and a name comes back once its file is gone.
        assert_eq!(deliveries.note(&file(1, "1.JPG", "a")), Arrival::New);
        assert_eq!(deliveries.note(&file(2, "7.JPG", "a")), Arrival::Repeat);
        assert_eq!(deliveries.release(&file(1, "1.JPG", "").remote).len(), 2);
    }

    #[test]
    fn a_name_is_not_deleted_on_behalf_of_an_earlier_file() {
        let mut deliveries = Deliveries::default();
        let path = file(1, "1.JPG", "").remote;
        assert_eq!(deliveries.release(&path), []);
        deliveries.note(&file(1, "1.JPG", "old"));
        deliveries.note(&file(1, "1.JPG", "new"));
        assert_eq!(deliveries.release(&path), []);
        assert_eq!(deliveries.release(&path), std::slice::from_ref(&path));
    }
}
