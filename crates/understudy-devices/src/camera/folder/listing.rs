//! Lists the files in a watched folder and its subfolders, and sorts them into pictures and the rest by their names.

use std::{
    ffi::OsStr,
    fs::{DirEntry, Metadata},
    io,
    path::{Path, PathBuf},
    time::SystemTime,
};

use crate::camera::records::VIEWABLE_EXTENSIONS;

/// RAW files, and other pictures that give way to a JPEG of the same name.
const RAW_EXTENSIONS: &str = "3fr arw cr2 cr3 crw dcr dng erf fff iiq kdc mef mos mrw nef nrw orf ori pef raf raw rw2 \
                              rwl sr2 srf srw x3f tif tiff";
/// What programs keep beside pictures, and the endings of files that are still being written.
const SIDECAR_EXTENSIONS: &str = "xmp thm aae dop pp3 on1 cos vrd dr4 json xml txt csv ini db dat log md5 lock bak \
                                  tmp temp part partial filepart crdownload download !sync";
/// Subfolders in which programs and systems keep thumbnails, caches and deleted files.
const IGNORED_FOLDERS: [&str; 11] = [
    "thumbs",
    "thumbnails",
    "previews",
    "proxies",
    "cache",
    "captureone",
    "@eadir",
    "trash",
    "#recycle",
    "$recycle.bin",
    "system volume information",
];
/// A word that marks a small copy of a picture when it begins or ends a name.
const THUMBNAIL_WORDS: [&str; 2] = ["thumb", "thumbnail"];
/// The file that marks a project's folder. Its subfolders hold this program's own pictures.
const PROJECT_FILE: &str = "project.db";
/// Deep enough for `year/month/day/session/kind`, and no deeper, in case a whole drive is watched.
const MAX_DEPTH: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Viewable,
    Raw,
    /// Neither a picture nor a known sidecar.
    Other,
}

/// What shows that a file has changed.
#[derive(Clone, Copy, PartialEq)]
pub struct FileVersion {
    pub length: u64,
    pub modified: Option<SystemTime>,
    /// The system's own time of the last change, which a program cannot preserve. Only Unix gives it.
    changed: Option<[i64; 2]>,
}

impl FileVersion {
    /// Whether the two agree in what moving a file leaves as it is.
    pub fn looks_like(self, other: Self) -> bool {
        self.length == other.length && self.modified.is_some() && self.modified == other.modified
    }

    fn from_metadata(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            Some([metadata.ctime(), metadata.ctime_nsec()])
        };
        #[cfg(not(unix))]
        let changed = None;
        Self { length: metadata.len(), modified: metadata.modified().ok(), changed }
    }
}

#[derive(Clone)]
pub struct ListedFile {
    pub path: PathBuf,
    pub kind: Kind,
    pub version: FileVersion,
    pub created: Option<SystemTime>,
}

impl ListedFile {
    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn is_picture(&self) -> bool {
        self.kind != Kind::Other
    }

    /// Whether the file is still as it was when it was listed.
    pub fn is_unchanged(&self) -> bool {
        self.path.metadata().is_ok_and(|metadata| FileVersion::from_metadata(&metadata) == self.version)
    }
}

/// A file's name without its extension, in lower case.
pub fn stem(path: &Path) -> String {
    lower_case(path.file_stem())
}

pub fn extension(path: &Path) -> String {
    lower_case(path.extension())
}

fn lower_case(text: Option<&OsStr>) -> String {
    text.unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The files under a folder, oldest first, without hidden and temporary files, sidecars and thumbnails.
pub fn list_files(folder: &Path) -> io::Result<Vec<ListedFile>> {
    let mut files = Vec::new();
    add_files(folder, 0, &mut files)?;
    files.sort_by(|a, b| a.version.modified.cmp(&b.version.modified).then_with(|| a.path.cmp(&b.path)));
    Ok(files)
}

fn add_files(folder: &Path, depth: usize, files: &mut Vec<ListedFile>) -> io::Result<()> {
    let entries: Vec<DirEntry> = std::fs::read_dir(folder)?.flatten().collect();
    if entries.iter().any(|entry| entry.file_name() == PROJECT_FILE) {
        // Only pictures that are saved straight into a watched project's folder are taken.
        if depth == 0 {
            files.extend(entries.iter().filter_map(as_file).filter(ListedFile::is_picture));
        }
        return Ok(());
    }
    for entry in entries {
        // A link to a folder is not followed, since it may lead in a circle.
        if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            files.extend(as_file(&entry));
        } else if depth < MAX_DEPTH && !is_ignored_folder(&lower_case(Some(&entry.file_name()))) {
            // A subfolder may vanish at any moment, or belong to the system.
            add_files(&entry.path(), depth + 1, files).ok();
        }
    }
    Ok(())
}

fn is_ignored_folder(name: &str) -> bool {
    name.starts_with('.') || name.ends_with(".lrdata") || IGNORED_FOLDERS.contains(&name)
}

/// Returns `None` for a file of no interest, and for one that has just vanished.
fn as_file(entry: &DirEntry) -> Option<ListedFile> {
    let path = entry.path();
    let kind = kind_of(&path)?;
    let metadata = entry.metadata().ok()?;
    let metadata = if metadata.is_symlink() { path.metadata().ok()? } else { metadata };
    let version = FileVersion::from_metadata(&metadata);
    metadata.is_file().then(|| ListedFile { path, kind, version, created: metadata.created().ok() })
}

fn kind_of(path: &Path) -> Option<Kind> {
    let stem = stem(path);
    let extension = extension(path);
    let is_among = |extensions: &str| extensions.split(' ').any(|known| known == extension);
    let is_temporary = stem.starts_with(['.', '~']) || extension.ends_with('~') || extension.contains('_');
    let ends = [stem.split(['_', '-', '.']).next(), stem.rsplit(['_', '-', '.']).next()];
    let is_thumbnail = ends.into_iter().flatten().any(|word| THUMBNAIL_WORDS.contains(&word));
    if is_temporary || is_thumbnail {
        None
    } else if VIEWABLE_EXTENSIONS.contains(&extension.as_str()) {
        Some(Kind::Viewable)
    } else if is_among(RAW_EXTENSIONS) {
        Some(Kind::Raw)
    } else {
        (!is_among(SIDECAR_EXTENSIONS)).then_some(Kind::Other)
    }
}
