//! Reads what the file dialog lists: the contents of a folder, and the places from which a user may start.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use understudy_model::text::natural_sort_key;

const FOLDERS_IN_HOME: [&str; 4] = ["Desktop", "Documents", "Downloads", "Pictures"];
/// Where desktops put removable drives. Some have a folder for each user between.
const DRIVE_FOLDERS: [&str; 4] = ["/media", "/run/media", "/mnt", "/Volumes"];

pub struct Entry {
    pub name: String,
    pub path: PathBuf,
    pub is_folder: bool,
}

impl Entry {
    fn of(path: PathBuf) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, is_folder: path.is_dir(), path }
    }

    pub fn is_hidden(&self) -> bool {
        self.name.starts_with('.')
    }
}

/// The folders come first, and numbers in names count as numbers.
pub fn entries_of(folder: &Path) -> Result<Vec<Entry>> {
    let contents = fs::read_dir(folder).with_context(|| format!("cannot look inside {}", folder.display()))?;
    let mut entries: Vec<Entry> = contents.flatten().map(|entry| Entry::of(entry.path())).collect();
    entries.sort_by_cached_key(|entry| (!entry.is_folder, natural_sort_key(&entry.name.to_lowercase())));
    Ok(entries)
}

/// The home folder, the usual folders in it, the drives that are plugged in, and the root.
pub fn places() -> Vec<Entry> {
    let named = |name: &str, path| Entry { name: name.to_owned(), ..Entry::of(path) };
    let mut places = Vec::new();
    let home = std::env::home_dir();
    if let Some(home) = &home {
        places.push(named("Home", home.clone()));
        places.extend(FOLDERS_IN_HOME.map(|name| Entry::of(home.join(name))));
    }
    let user = home.as_deref().and_then(Path::file_name).unwrap_or_default();
    for folder in DRIVE_FOLDERS.map(Path::new) {
        places.extend(entries_of(&folder.join(user)).or_else(|_| entries_of(folder)).unwrap_or_default());
    }
    places.push(named("Computer", "/".into()));
    places.retain(|place| place.is_folder);
    places
}
