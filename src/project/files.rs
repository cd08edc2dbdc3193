//! The files in a project's folder.

use std::{
    fs::{File, FileType},
    io::{self, Write},
    os::unix::fs::PermissionsExt,
    path::{Component, Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

use super::{Project, Take};

pub(super) const CAPTURES: &str = "captures";
const DRAFT_PREFIX: &str = ".draft-";

/// A file that is safely on disk.
#[derive(Clone, Debug, PartialEq)]
pub struct StoredFile {
    pub path: String,
    pub checksum: String,
}

/// The right to shoot a take. It ends when this is dropped, or the program does.
pub struct TakeLock(#[expect(dead_code, reason = "the open file is the lock")] File);

pub fn checksum(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_string()
}

pub fn checksum_of(path: &Path) -> io::Result<String> {
    Ok(blake3::Hasher::new().update_reader(File::open(path)?)?.finalize().to_string())
}

pub(super) fn inside(folder: &Path, relative: &str) -> Result<PathBuf> {
    let mut path = folder.to_owned();
    for component in Path::new(relative).components() {
        path.push(component);
        let stays = matches!(component, Component::Normal(_)) && !path.is_symlink();
        ensure!(
            stays,
            "the project names {relative}, which leads out of its folder or through a link; it is not followed"
        );
    }
    Ok(path)
}

pub(super) fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

pub(super) fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder
        .prefix(DRAFT_PREFIX)
        .permissions(PermissionsExt::from_mode(0o666))
        .tempfile_in(path.parent().unwrap_or(path))
}

/// Syncs a draft and gives it its name, which must be free.
pub(super) fn settle(draft: NamedTempFile, path: &Path) -> io::Result<()> {
    draft.as_file().sync_all()?;
    draft.persist_noclobber(path)?;
    sync_folder(path.parent().unwrap_or(path))
}

impl Project {
    pub fn path_of(&self, relative: &str) -> Result<PathBuf> {
        inside(&self.folder, relative)
    }

    /// The same, with the folders above it made.
    pub(super) fn prepare(&self, relative: &str) -> Result<PathBuf> {
        let path = self.path_of(relative)?;
        let missing: Vec<&Path> = path.ancestors().skip(1).take_while(|folder| !folder.exists()).collect();
        for folder in missing.into_iter().rev() {
            let made = std::fs::create_dir_all(folder).and_then(|()| sync_folder(folder.parent().unwrap_or(folder)));
            made.with_context(|| format!("cannot make the folder {}", folder.display()))?;
        }
        Ok(path)
    }

    /// Stores `stem.extension`, or `stem-2.extension` and so on if that is taken.
    pub fn store(&self, stem: &str, extension: &str, bytes: &[u8]) -> Result<StoredFile> {
        let extension: String = extension.to_lowercase().chars().filter(char::is_ascii_alphanumeric).take(8).collect();
        let mut relative = format!("{stem}.{extension}");
        for number in 2.. {
            let is_named = self.optional::<i64>("SELECT 1 FROM capture_file WHERE path = ?", [&relative])?.is_some();
            if !is_named && self.folder.join(&relative).symlink_metadata().is_err() {
                break;
            }
            relative = format!("{stem}-{number}.{extension}");
        }
        let path = self.prepare(&relative)?;
        let written = draft_beside(&path)
            .and_then(|mut draft| draft.as_file_mut().write_all(bytes).and_then(|()| settle(draft, &path)));
        written.with_context(|| format!("cannot write {}", path.display()))?;
        Ok(StoredFile { path: relative, checksum: checksum(bytes) })
    }

    /// Copies a sound into the project, unless it is there.
    pub fn store_sound(&self, bytes: &[u8], extension: &str) -> Result<String> {
        let stem = format!("sound/{}", &checksum(bytes)[..16]);
        let known = format!("{stem}.{}", extension.to_lowercase());
        if self.path_of(&known).is_ok_and(|path| path.exists()) {
            Ok(known)
        } else {
            Ok(self.store(&stem, extension, bytes)?.path)
        }
    }

    pub fn cached(&self, name: &str) -> Option<Vec<u8>> {
        std::fs::read(self.path_of(&format!("cache/{name}")).ok()?).ok()
    }

    /// Failing to cache loses nothing, so it is no error.
    pub fn cache(&self, name: &str, bytes: &[u8]) {
        if let Ok(path) = self.prepare(&format!("cache/{name}"))
            && let Ok(mut draft) = draft_beside(&path)
            && draft.write_all(bytes).is_ok()
        {
            draft.persist(path).ok();
        }
    }

    pub fn lock(&self, take: &Take) -> Result<TakeLock> {
        let file = File::create(self.prepare(&format!("locks/take-{}", take.id.0))?)?;
        ensure!(
            file.try_lock().is_ok(),
            "another program is shooting this take; close it there, or choose another shot"
        );
        // Only the holder writes here, so any draft is left from a crash.
        let entries = std::fs::read_dir(self.path_of(&take.folder)?).into_iter().flatten().flatten();
        for entry in entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(DRAFT_PREFIX)) {
            std::fs::remove_file(entry.path()).ok();
        }
        Ok(TakeLock(file))
    }

    /// The files in a take's folder that no capture names.
    pub fn strays(&self, folder: &str) -> Result<Vec<String>> {
        let mut strays = Vec::new();
        for path in self.entries(folder, FileType::is_file)? {
            if self.optional::<i64>("SELECT 1 FROM capture_file WHERE path = ?", [&path])?.is_none() {
                strays.push(path);
            }
        }
        Ok(strays)
    }

    /// The folders with pictures that no take names, as after a backup is restored.
    pub fn stray_folders(&self) -> Result<Vec<String>> {
        let mut strays = Vec::new();
        for shot in self.entries(CAPTURES, FileType::is_dir)? {
            for folder in self.entries(&shot, FileType::is_dir)? {
                let is_named = self.optional::<i64>("SELECT 1 FROM take WHERE folder = ?", [&folder])?.is_some();
                if !is_named && !self.strays(&folder)?.is_empty() {
                    strays.push(folder);
                }
            }
        }
        Ok(strays)
    }

    /// The paths of one kind in a folder, sorted, without the hidden ones.
    fn entries(&self, folder: &str, is_wanted: fn(&FileType) -> bool) -> Result<Vec<String>> {
        let entries = std::fs::read_dir(self.path_of(folder)?).into_iter().flatten().flatten();
        let mut paths: Vec<String> = entries
            .filter(|entry| entry.file_type().as_ref().is_ok_and(is_wanted))
            .map(|entry| entry.file_name().to_string_lossy().into_owned())
            .filter(|name| !name.starts_with('.'))
            .map(|name| format!("{folder}/{name}"))
            .collect();
        paths.sort();
        Ok(paths)
    }

    /// Whether writing at `path` could touch something that the project keeps.
    pub fn guards(&self, path: &Path) -> bool {
        let real = |path: &Path| {
            let path = std::path::absolute(path).ok()?;
            path.ancestors().find_map(|known| Some(known.canonicalize().ok()?.join(path.strip_prefix(known).ok()?)))
        };
        let Some((path, folder)) = real(path).zip(real(&self.folder)) else { return false };
        let first =
            path.strip_prefix(folder).ok().and_then(|rest| rest.iter().next()).unwrap_or_default().to_string_lossy();
        first.starts_with(super::DATABASE) || [CAPTURES, "backups", "sound", "locks"].contains(&first.as_ref())
    }

    pub fn free_bytes(&self) -> Option<u64> {
        rustix::fs::statvfs(&self.folder).ok().map(|disk| disk.f_bavail * disk.f_frsize)
    }
}
