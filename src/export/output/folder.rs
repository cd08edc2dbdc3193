//! Writes an output that is a folder of files, and names the *stale* files in it: those that an earlier export of the
//! same kind left, and that this one did not replace. They are never deleted.

use std::{
    collections::HashSet,
    fs,
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use understudy_model::{UsageError, text::natural_sort_key};

use super::{
    batch::{Batch, Writer, cannot_write},
    draft::clear_abandoned_drafts,
    format::{Format, known_extension},
    target::folder_target,
};

/// A warning names at most this many files, which is a whole library of the usual size.
const MAX_NAMED_FILES: usize = 60;

/// A folder that is being exported into. Nothing in it changes until [`OutputFolder::finish`].
///
/// A file's *name* is its path within the folder, with `/` after the name of any subfolder.
pub struct OutputFolder {
    /// The path as the user gave it.
    path: PathBuf,
    target: PathBuf,
    batch: Batch,
    names: HashSet<String>,
    /// The same names in lower case, as a disk that ignores case sees them.
    folded_names: HashSet<String>,
}

impl OutputFolder {
    /// Fails if `path` is no place for a folder of exported files. The folder need not exist.
    pub fn open(path: &Path) -> Result<Self> {
        let target = folder_target(path)?;
        if let Some(extension) = known_extension(path) {
            ensure!(
                target.is_dir() || path.to_string_lossy().ends_with('/'),
                UsageError::new(format!(
                    "{} is the name of a file, but this export is a folder of files; name it without .{extension}",
                    path.display()
                ))
            );
        }
        clear_abandoned_drafts(&target);
        let batch = Batch::default();
        Ok(Self { path: path.to_owned(), target, batch, names: HashSet::new(), folded_names: HashSet::new() })
    }

    /// The folder's path as the user gave it, for messages.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The path at which a file that is already in the folder can be read.
    pub fn existing_path(&self, name: &str) -> PathBuf {
        self.target.join(name)
    }

    /// Whether this export has a file of this name already, in any case of letters.
    pub fn has(&self, name: &str) -> bool {
        self.folded_names.contains(&name.to_lowercase())
    }

    /// Adds a file, whose contents `fill` writes. Returns the path at which it can be read until the export finishes.
    pub fn write(
        &mut self,
        name: &str,
        format: Format,
        fill: impl FnOnce(&mut Writer) -> Result<()>,
    ) -> Result<PathBuf> {
        self.keep(name)?;
        self.batch.add(&self.path.join(name), format, fill)
    }

    /// Adds a file with the given contents. Returns the path at which it can be read until the export finishes.
    pub fn write_bytes(&mut self, name: &str, format: Format, bytes: &[u8]) -> Result<PathBuf> {
        self.write(name, format, |file| Ok(file.write_all(bytes)?))
    }

    /// Counts a file that is already as it should be as one of this export's.
    pub fn keep(&mut self, name: &str) -> Result<()> {
        let is_unused = self.folded_names.insert(name.to_lowercase());
        ensure!(is_unused, "two files of this export would both be {}; rename one", self.path.join(name).display());
        self.names.insert(name.to_owned());
        Ok(())
    }

    /// The names of the files in the folder and its immediate subfolders that are not this export's, in natural order.
    pub fn other_files(&self) -> Vec<String> {
        let mut names = Vec::new();
        for name in visible_names(&self.target) {
            let path = self.target.join(&name);
            if path.is_dir() {
                names.extend(visible_names(&path).map(|inner_name| format!("{name}/{inner_name}")));
            } else {
                names.push(name);
            }
        }
        names.retain(|name| !self.names.contains(name));
        names.sort_by_cached_key(|name| natural_sort_key(name));
        names
    }

    /// Whether a file that is in the folder is one that an export in this format could have written.
    pub fn holds_export(&self, name: &str, format: Format) -> bool {
        let path = self.existing_path(name);
        path.is_file() && matches!(format.objection_to(&path), Ok(None))
    }

    /// Moves the files into the folder. Returns a warning about the stale files, if there are any. `is_stale` is asked
    /// about each of the [other files](Self::other_files).
    pub fn finish(self, is_stale: impl Fn(&Self, &str) -> bool) -> Result<Option<String>> {
        let mut stale = self.other_files();
        stale.retain(|name| is_stale(&self, name));
        self.batch.commit()?;
        fs::create_dir_all(&self.target).map_err(|error| cannot_write(&self.path, error.into()))?;
        Ok((!stale.is_empty()).then(|| stale_files_warning(&stale)))
    }
}

/// A folder that is missing or cannot be read counts as empty.
fn visible_names(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok()).filter(|name| !name.starts_with('.'))
}

fn stale_files_warning(names: &[String]) -> String {
    let mut list = names[..names.len().min(MAX_NAMED_FILES)].join(", ");
    if names.len() > MAX_NAMED_FILES {
        list += &format!(" and {} more", names.len() - MAX_NAMED_FILES);
    }
    format!("The folder also holds files from an earlier export, which are not part of this one: {list}.")
}
