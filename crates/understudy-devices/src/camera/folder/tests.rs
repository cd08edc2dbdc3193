//! Tests of what a watched folder hands on, as other programs save, move and rewrite files in it.

use std::{fs, time::Instant};

use tempfile::TempDir;

use super::*;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

/// A file with the structure of a JPEG.
fn jpeg(picture: &str, metadata: &str) -> Vec<u8> {
    let comment = [0xFF, 0xD8, 0xFF, 0xFE, 0, metadata.len() as u8 + 2];
    [&comment, metadata.as_bytes(), &[0xFF, 0xDA, 0, 2], picture.as_bytes(), &[0xFF, 0xD9]].concat()
}

/// EXIF data that hold only the time of the picture, which also pass for a RAW file.
fn dated(time: &str) -> Vec<u8> {
    [b"II*\0\x08\0\0\0\x01\0\x03\x90\x02\0\x13\0\0\0\x1a\0\0\0\0\0\0\0", time.as_bytes()].concat()
}

struct Bench {
    root: TempDir,
    memory: FolderMemory,
}

impl Bench {
    fn holding(old_files: &[(&str, Vec<u8>)]) -> Self {
        let mut bench = Self { root: tempfile::tempdir().unwrap(), memory: FolderMemory::default() };
        fs::create_dir(bench.path("")).unwrap();
        for (name, bytes) in old_files {
            bench.save(name, bytes);
        }
        bench.memory = FolderMemory::default();
        bench.open().unwrap();
        bench
    }

    fn open(&self) -> CameraResult<WatchedFolder> {
        WatchedFolder::open(&self.path(""), &self.memory)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.root.path().join("in").join(name)
    }

    fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn backdate(&self, name: &str) {
        let file = fs::File::options().write(true).open(self.path(name)).unwrap();
        file.set_modified(std::time::UNIX_EPOCH + Duration::from_secs(1_000_000_000)).unwrap();
    }

    fn next(&self, count: usize) -> Vec<String> {
        let mut driver = self.open().unwrap();
        let mut outcomes = Vec::new();
        let began = Instant::now();
        while outcomes.len() < count {
            assert!(began.elapsed() < PATIENCE, "only these came: {outcomes:?}");
            match driver.poll(Duration::from_millis(10)).unwrap() {
                PollOutcome::Picture(file) => outcomes.push(format!("frame {}", file.remote.name)),
                PollOutcome::File(file) => outcomes.push(format!("with {}", file.remote.name)),
                PollOutcome::Unusable(notice) => outcomes.push(notice),
                _ => {}
            }
        }
        outcomes
    }

    /// Files are dealt with in order, so a new picture that comes next shows that the earlier ones gave nothing.
    fn assert_nothing_comes(&self, marker: &str) {
        self.open().unwrap();
        self.save(marker, jpeg(marker, ""));
        assert_eq!(self.next(1), [format!("frame {marker}")]);
    }
}

#[test]
fn an_old_picture_is_never_a_frame_but_a_new_one_under_its_name_is() {
    let bench = Bench::holding(&["a.jpg", "b.jpg", "c.jpg", "d.jpg", "e.jpg"].map(|name| (name, jpeg(name, ""))));
    bench.assert_nothing_comes("1.jpg");

    bench.backdate("a.jpg");
    fs::rename(bench.path("b.jpg"), bench.path("renamed.jpg")).unwrap();
    bench.save("c.jpg", jpeg("c.jpg", "five stars"));
    fs::remove_file(bench.path("d.jpg")).unwrap();
    bench.save("selects/best.jpg", jpeg("d.jpg", "turned"));
    bench.save("1.jpg", jpeg("1.jpg", "one star"));
    bench.assert_nothing_comes("2.jpg");

    bench.save("other.jpg", jpeg("e.jpg", ""));
    assert!(bench.next(1)[0].ends_with("it is a copy of the earlier picture e.jpg."));

    // It has the length and the time of the file that it replaces.
    bench.save("a.jpg", jpeg("A.JPG", ""));
    bench.backdate("a.jpg");
    assert_eq!(bench.next(1), ["frame a.jpg"]);
}

#[test]
fn subfolders_are_watched_without_their_sidecars_thumbnails_and_projects() {
    let bench = Bench::holding(&[]);
    bench.save("film/project.db", "");
    for name in ["film/cache/1.jpg", ".a.jpg", "a.jpg.part", "a.xmp", "a_thumb.jpg", "day/Thumbs/a.jpg"] {
        bench.save(name, jpeg(name, ""));
    }
    bench.assert_nothing_comes("1.jpg");
    fs::rename(bench.path("a.jpg.part"), bench.path("day/a.JPG")).unwrap();
    assert_eq!(bench.next(1), ["frame a.JPG"]);
}

#[test]
fn a_raw_file_and_its_jpeg_are_one_frame_in_either_order() {
    let bench = Bench::holding(&[("0.jpg", jpeg("0", ""))]);
    bench.save("0.nef", "the RAW of an earlier run");
    assert_eq!(bench.next(1), ["with 0.nef"]);
    for round in ["first", "second"] {
        bench.save("raw/same.nef", round);
        bench.open().unwrap();
        bench.save("jpeg/same.jpg", jpeg(round, ""));
        assert_eq!(bench.next(2), ["frame same.jpg", "with same.nef"]);
    }

    let exif = dated("2020:01:02 03:04:05");
    let mut with_exif = jpeg("7", &format!("Exif\0\0{}", " ".repeat(exif.len())));
    with_exif[12..][..exif.len()].copy_from_slice(&exif);
    bench.save("7.jpg", with_exif);
    assert_eq!(bench.next(1), ["frame 7.jpg"]);
    bench.save("8.nef", exif);
    assert_eq!(bench.next(1), ["with 7.nef"]);
}

#[test]
fn a_raw_file_alone_is_a_frame_and_its_late_jpeg_is_not_another() {
    let bench = Bench::holding(&[]);
    bench.save("1.CR3", "raw");
    assert_eq!(bench.next(1), ["frame 1.CR3"]);
    bench.save("1.JPG", jpeg("1", ""));
    assert_eq!(bench.next(1), ["with 1.JPG"]);
}

#[test]
fn files_of_no_use_are_named_and_a_cut_off_one_is_taken_when_whole() {
    let bench = Bench::holding(&[]);
    let whole = jpeg("a picture", "");
    bench.save("a.jpg", &whole[..whole.len() - 3]);
    bench.save("b.jpg", "");
    bench.save("c.mov", "a movie");
    let mut notices = bench.next(3);
    notices.sort();
    for (notice, [name, reason]) in
        notices.iter().zip([["a.jpg", "cut off"], ["b.jpg", "empty"], ["c.mov", "not a JPEG"]])
    {
        assert!(notice.starts_with(name) && notice.contains(reason), "{notice}");
    }
    bench.save("a.jpg", whole);
    assert_eq!(bench.next(1), ["frame a.jpg"]);
}

#[test]
fn a_drive_that_returns_gives_only_what_was_saved_meanwhile() {
    let bench = Bench::holding(&[("old.jpg", jpeg("old", ""))]);
    let away = bench.root.path().join("away");
    fs::rename(bench.root.path().join("in"), &away).unwrap();
    assert!(bench.open().is_err());
    fs::write(away.join("new.jpg"), jpeg("new", "")).unwrap();
    fs::rename(&away, bench.root.path().join("in")).unwrap();
    assert_eq!(bench.next(1), ["frame new.jpg"]);

    for number in 0..20 {
        let name = format!("archive/{number}.jpg");
        bench.save(&name, jpeg(&name, ""));
        bench.backdate(&name);
    }
    assert!(bench.next(1)[0].starts_with("20 pictures with earlier dates"));
    bench.assert_nothing_comes("last.jpg");
}
