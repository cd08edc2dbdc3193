//! A log on disk of what tethered cameras were asked and how they failed, for a report of a fault.
//!
//! It is bounded: a full log becomes the previous one, and replaces the one before. A shoot never depends on it, so
//! errors in writing it are ignored.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
    time::SystemTime,
};

/// A log of this size holds some hundreds of captures.
const MAX_LOG_BYTES: u64 = 256 * 1024;
const SECONDS_PER_DAY: u64 = 24 * 60 * 60;

/// A camera that is absent fails in the same way every second, which is logged once.
static LAST_ENTRY: Mutex<String> = Mutex::new(String::new());

#[derive(Clone)]
pub struct CameraLog {
    path: PathBuf,
}

impl CameraLog {
    pub(super) fn in_folder(folder: &Path) -> Self {
        Self { path: folder.join("camera.log") }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Adds an entry, unless it repeats the last.
    pub(super) fn write(&self, entry: &str) {
        let mut last_entry = LAST_ENTRY.lock().unwrap_or_else(PoisonError::into_inner);
        let with_path = format!("{} {entry}", self.path.display());
        if *last_entry != with_path {
            self.append(&format!("{} {entry}\n", timestamp(SystemTime::now()))).ok();
            *last_entry = with_path;
        }
    }

    fn append(&self, text: &str) -> io::Result<()> {
        match fs::metadata(&self.path) {
            Ok(metadata) if metadata.len() > MAX_LOG_BYTES => fs::rename(&self.path, self.previous_path())?,
            Ok(_) => {}
            Err(_) => fs::create_dir_all(self.path.parent().unwrap_or(&self.path))?,
        }
        File::options().append(true).create(true).open(&self.path)?.write_all(text.as_bytes())
    }

    fn previous_path(&self) -> PathBuf {
        self.path.with_extension("previous.log")
    }

    /// The latest lines, oldest first.
    pub fn last_lines(&self, count: usize) -> Vec<String> {
        let bytes = [&self.previous_path(), &self.path].map(|path| fs::read(path).unwrap_or_default()).concat();
        let text = String::from_utf8_lossy(&bytes);
        let skipped = text.lines().count().saturating_sub(count);
        text.lines().skip(skipped).map(str::to_owned).collect()
    }
}

/// A time in UTC, such as `2026-03-01T09:30:00.250Z`.
fn timestamp(time: SystemTime) -> String {
    let since_1970 = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    let seconds = since_1970.as_secs() % SECONDS_PER_DAY;
    let clock = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    format!("{}T{clock}.{:03}Z", date(since_1970.as_secs() / SECONDS_PER_DAY), since_1970.subsec_millis())
}

fn date(days_since_1970: u64) -> String {
    let mut days = days_since_1970;
    let mut year = 1970_u64;
    loop {
        let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let month_lengths = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
        for (month, length) in (1..).zip(month_lengths) {
            if days < length {
                return format!("{year}-{month:02}-{:02}", days + 1);
            }
            days -= length;
        }
        year += 1;
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn times_are_written_in_utc() {
        let leap_day = SystemTime::UNIX_EPOCH + Duration::from_millis(1_709_251_199_250);
        assert_eq!(timestamp(leap_day), "2024-02-29T23:59:59.250Z");
    }
}
