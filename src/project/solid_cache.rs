//! Keeps solids, and other slow results that follow from them, as files in a project's `cache/solids/`.
//!
//! An *entry* is named by a hash of all that it was made from, and of the program that made it. So an entry is never
//! out of date: after any change, another name is looked for. It starts with a checksum of its name and contents, and
//! one that fails that check counts as missing. The entries that were used longest ago are deleted to keep the folder
//! within its limit. Failing to read or write is never an error, since anything here can be made again.

use std::{
    fs::{self, File},
    io::{self, Write},
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    sync::LazyLock,
    time::SystemTime,
};

use bytemuck::Pod;
use serde::{Serialize, de::DeserializeOwned};

use super::{
    database::Project,
    durable::draft_beside,
    paths::{CACHE_FOLDER, folder_entries, join_inside},
};

const SOLIDS_FOLDER: &str = "solids";
/// This holds the solids and plates of about a thousand pieces.
const MAX_TOTAL_BYTES: u64 = 2 << 30;
/// A smaller entry counts as this large, which bounds the number of files and so the time to list them.
const MIN_COUNTED_BYTES: u64 = 128 << 10;
/// Nothing is kept that would leave the disk less than this, which exports and photographs need more.
const MIN_FREE_BYTES: u64 = 512 << 20;

/// Tells this build of the program from any other. It is `None` if the program cannot find its own file.
static PROGRAM_IDENTITY: LazyLock<Option<String>> = LazyLock::new(|| {
    // On Linux this is the file that is running, even after an upgrade has put another under its name.
    let file = fs::metadata("/proc/self/exe").or_else(|_| std::env::current_exe()?.metadata()).ok()?;
    Some(format!("{} {} {} {:?}", env!("CARGO_PKG_VERSION"), file.ino(), file.len(), file.modified().ok()?))
});

/// A hash of everything that a result depends on. Each `with` method gives the key of those inputs and one more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CacheKey(blake3::Hash);

impl CacheKey {
    /// The start of a key for one kind of result.
    pub fn new(kind: &str) -> Self {
        Self(blake3::hash(kind.as_bytes())).with_text(PROGRAM_IDENTITY.as_deref().unwrap_or_default())
    }

    #[must_use]
    pub fn with_array<T: Pod>(self, values: &[T]) -> Self {
        Self(blake3::keyed_hash(self.0.as_bytes(), bytemuck::cast_slice(values)))
    }

    #[must_use]
    pub fn with_text(self, text: &str) -> Self {
        self.with_array(text.as_bytes())
    }

    /// Adds a small value by its derived `Debug` text, which has every field and tells any two numbers apart.
    #[must_use]
    pub fn with_value(self, value: impl std::fmt::Debug) -> Self {
        self.with_text(&format!("{value:?}"))
    }
}

/// A project's kept solids. It can be used on any thread, and by several programs at once.
#[derive(Clone)]
pub struct SolidCache {
    /// It is `None` if nothing can be kept.
    folder: Option<PathBuf>,
    is_writable: bool,
    max_total_bytes: u64,
}

impl Project {
    pub fn solid_cache(&self) -> SolidCache {
        let folder = self.resolve_path(&format!("{CACHE_FOLDER}/{SOLIDS_FOLDER}")).ok();
        SolidCache {
            folder: folder.filter(|_| PROGRAM_IDENTITY.is_some()),
            is_writable: self.ensure_writable().is_ok(),
            max_total_bytes: MAX_TOTAL_BYTES,
        }
    }
}

impl SolidCache {
    /// What was kept under a key, unless it is missing or damaged.
    pub fn read(&self, key: CacheKey) -> Option<Vec<u8>> {
        let path = self.path_of(key)?;
        let is_plausible = path.metadata().is_ok_and(|file| file.is_file() && file.len() <= self.max_total_bytes);
        let bytes = is_plausible.then(|| fs::read(&path))?.ok()?;
        let (checksum, contents) = bytes.split_at_checked(blake3::OUT_LEN)?;
        if checksum != checksum_of(key, contents) {
            return None;
        }
        if self.is_writable {
            // An entry's time is that of its latest use.
            File::open(&path).and_then(|file| file.set_modified(SystemTime::now())).ok();
        }
        Some(contents.to_vec())
    }

    /// Keeps `contents` under a key, if it can.
    pub fn write(&self, key: CacheKey, contents: &[u8]) {
        if self.is_writable
            && let Some(folder) = &self.folder
            && let Some(path) = self.path_of(key)
            && write_entry(folder, &path, key, contents).is_ok()
        {
            delete_least_recently_used(folder, self.max_total_bytes);
        }
    }

    pub fn read_json<T: DeserializeOwned>(&self, key: CacheKey) -> Option<T> {
        serde_json::from_slice(&self.read(key)?).ok()
    }

    pub fn write_json(&self, key: CacheKey, value: &impl Serialize) {
        if let Ok(json) = serde_json::to_vec(value) {
            self.write(key, &json);
        }
    }

    fn path_of(&self, CacheKey(hash): CacheKey) -> Option<PathBuf> {
        join_inside(self.folder.as_ref()?, &hash.to_hex()).ok()
    }
}

fn checksum_of(key: CacheKey, contents: &[u8]) -> [u8; blake3::OUT_LEN] {
    let CacheKey(hash) = key.with_array(contents);
    hash.into()
}

/// The file is renamed into place, so no reader sees half of it. It is not synced: the checksum tells if a power cut
/// has spoiled it.
fn write_entry(folder: &Path, path: &Path, key: CacheKey, contents: &[u8]) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let disk = rustix::fs::statvfs(folder)?;
    if disk.f_bavail.saturating_mul(disk.f_frsize) < MIN_FREE_BYTES + contents.len() as u64 {
        return Err(io::ErrorKind::StorageFull.into());
    }
    let mut draft = draft_beside(path)?;
    draft.write_all(&checksum_of(key, contents))?;
    draft.write_all(contents)?;
    draft.persist(path)?;
    Ok(())
}

/// A draft that a crash has left is counted like an entry, and so goes in its turn.
fn delete_least_recently_used(folder: &Path, max_total_bytes: u64) {
    let mut files = Vec::new();
    for entry in folder_entries(folder) {
        if let Ok(file) = entry.metadata()
            && let Ok(last_used) = file.modified()
        {
            files.push((last_used, file.len().max(MIN_COUNTED_BYTES), entry.path()));
        }
    }
    files.sort();
    let mut total_bytes = 0;
    for (_last_used, size_bytes, path) in files.into_iter().rev() {
        total_bytes += size_bytes;
        if total_bytes > max_total_bytes {
            fs::remove_file(path).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn the_entry_that_was_used_longest_ago_makes_room() {
        let folder = tempfile::tempdir().unwrap();
        let max_total_bytes = 2 * MIN_COUNTED_BYTES;
        let cache = SolidCache { folder: Some(folder.path().to_owned()), is_writable: true, max_total_bytes };
        let [first, second, third] = ["first", "second", "third"].map(CacheKey::new);
        for (seconds, key) in (1..).zip([first, second]) {
            cache.write(key, b"solid");
            let file = File::open(cache.path_of(key).unwrap()).unwrap();
            file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)).unwrap();
        }
        assert_eq!(cache.read(first).unwrap(), b"solid");
        cache.write(third, b"solid");
        assert_eq!([first, second, third].map(|key| cache.read(key).is_some()), [true, false, true]);
    }

    #[test]
    fn a_key_tells_where_one_input_ends_and_the_next_begins() {
        let start = CacheKey::new("solid");
        assert_ne!(start.with_text("ab").with_text("c"), start.with_text("a").with_text("bc"));
    }
}
