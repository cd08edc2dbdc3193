//! Sorts the files that arrive during a capture into shots, and tells which shot is the capture's own.
//!
//! A *shot* is what one opening of the shutter makes: a viewable *picture*, a RAW file, or both. Its files share a
//! *stem*, their name without its extension. Files from a camera's memory are only numbered, and pair by their order.

use std::time::Duration;

use super::records::{CameraFile, RemotePath};

/// EXIF gives times in whole seconds, so two may seem this much further apart than they were.
const EXIF_ROUNDING: Duration = Duration::from_secs(1);
/// How EXIF writes a time, with a zero for each digit.
const EXIF_TIME_PATTERN: &[u8] = b"0000:00:00 00:00:00";
/// JPEG and RAW files alike have their time within this many bytes of their start.
const EXIF_SEARCH_BYTES: usize = 64 * 1024;

/// Which kinds of file a shot has, or is expected to have.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Kinds {
    pub picture: bool,
    pub raw: bool,
}

impl Kinds {
    pub fn of(file: &CameraFile) -> Self {
        Self { picture: file.is_viewable(), raw: !file.is_viewable() }
    }

    pub fn overlaps(self, other: Self) -> bool {
        (self.picture && other.picture) || (self.raw && other.raw)
    }

    pub fn includes(self, other: Self) -> bool {
        self.with(other) == self
    }

    pub fn with(self, other: Self) -> Self {
        Self { picture: self.picture || other.picture, raw: self.raw || other.raw }
    }
}

pub struct Shot {
    /// The picture first. There is always one file.
    pub files: Vec<CameraFile>,
}

impl Shot {
    pub fn kinds(&self) -> Kinds {
        self.files.iter().map(Kinds::of).fold(Kinds::default(), Kinds::with)
    }

    pub fn path(&self) -> &RemotePath {
        &self.files[0].remote
    }

    fn taken_at(&self) -> Option<u64> {
        exif_seconds(&self.files[0].bytes)
    }
}

/// When a picture or a RAW file was taken by the camera's clock, in seconds. Months count as 31 days, which keeps times
/// in order.
pub fn exif_seconds(file: &[u8]) -> Option<u64> {
    let fits = |(byte, wanted): (&u8, &u8)| if *wanted == b'0' { byte.is_ascii_digit() } else { byte == wanted };
    let mut windows = file.windows(EXIF_TIME_PATTERN.len()).take(EXIF_SEARCH_BYTES);
    let time = windows.find(|bytes| bytes.iter().zip(EXIF_TIME_PATTERN).all(fits))?;
    let mut seconds = 0;
    for (field, per_larger_unit) in str::from_utf8(time).ok()?.split([':', ' ']).zip([1, 12, 31, 24, 60, 60]) {
        seconds = seconds * per_larger_unit + field.parse::<u64>().ok()?;
    }
    Some(seconds)
}

/// Adds a file to the shot that it completes, or else starts a new shot with it.
pub fn sort_into(shots: &mut Vec<Shot>, file: CameraFile) {
    let lacks_it = |shot: &&mut Shot| !shot.kinds().overlaps(Kinds::of(&file));
    let has_its_name = |shot: &&mut Shot| {
        shot.path().stem() == file.remote.stem() || (shot.path().is_numbered() && file.remote.is_numbered())
    };
    match shots.iter_mut().filter(lacks_it).find(has_its_name) {
        Some(shot) => {
            shot.files.push(file);
            shot.files.sort_by_key(|file| !file.is_viewable());
        }
        None => shots.push(Shot { files: vec![file] }),
    }
}

/// Of several shots that came after a release which was `since_release` ago, the position of the first that the release
/// made. Those before it had been left in the camera's buffer.
pub fn first_after_leftovers(shots: &[&Shot], since_release: Duration) -> usize {
    let [.., _, last] = shots else { return 0 };
    let max_age = (since_release + EXIF_ROUNDING).as_secs();
    let is_leftover = |shot: &Shot| {
        let is_too_old = shot.taken_at().zip(last.taken_at()).is_some_and(|(time, latest)| time + max_age < latest);
        // A camera that is saving to its card puts nothing new in its memory.
        is_too_old || (shot.path().is_numbered() && !last.path().is_numbered())
    };
    match shots.iter().position(|shot| !is_leftover(shot)).unwrap_or(0) {
        // Where nothing tells a leftover from a burst of two, the later shot shows the right pose in both cases.
        0 if shots.len() == 2 && shots[0].path().stem() != last.path().stem() => 1,
        position => position,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each file is a name, and after a space whatever it holds.
    fn shots_of(files: &[&str]) -> Vec<Shot> {
        let mut shots = Vec::new();
        for file in files {
            let (name, text) = file.split_once(' ').unwrap_or((file, ""));
            let remote = RemotePath { folder: "/".to_owned(), name: name.to_owned() };
            sort_into(&mut shots, CameraFile { remote, bytes: text.into() });
        }
        shots
    }

    #[test]
    fn files_pair_by_name_or_by_order() {
        let names = |files: &[&str]| -> Vec<String> {
            let names_in = |shot: &Shot| shot.files.iter().map(|file| file.remote.name.clone()).collect::<Vec<_>>();
            shots_of(files).iter().map(|shot| names_in(shot).join("+")).collect()
        };
        assert_eq!(names(&["1.NEF", "2.NEF", "3.JPG", "2.JPG"]), ["1.NEF", "2.JPG+2.NEF", "3.JPG"]);
        assert_eq!(
            names(&["capt0.jpg", "capt1.jpg", "capt2.arw", "capt3.arw"]),
            ["capt0.jpg+capt2.arw", "capt1.jpg+capt3.arw"]
        );
    }

    #[test]
    fn a_leftover_is_told_from_a_burst() {
        let first =
            |files: &[&str]| first_after_leftovers(&shots_of(files).iter().collect::<Vec<_>>(), Duration::from_secs(2));
        let burst = ["2.JPG 2026:03:01 00:00:00", "3.JPG 2026:03:01 00:00:01", "4.JPG 2026:03:01 00:00:02"];
        assert_eq!(first(&burst), 0);
        assert_eq!(first(&[&["1.JPG 2026:02:28 23:50:00"], &burst[..]].concat()), 1);
        assert_eq!(first(&["capt0.jpg", "capt1.jpg", "1.JPG"]), 2);
        assert_eq!(first(&["1.JPG", "2.JPG"]), 1);
        assert_eq!(first(&["1.JPG large", "1.JPG small"]), 0);
    }
}
