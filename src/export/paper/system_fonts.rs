//! Finds the fonts that are installed on the computer, for text that the built-in font cannot print.

use std::{
    env,
    fs::{self, File},
    path::{Path, PathBuf},
    sync::LazyLock,
};

use memmap2::Mmap;
use ttf_parser::Face;

/// Where shared data is, unless `XDG_DATA_DIRS` says otherwise.
const DEFAULT_DATA_FOLDERS: &str = "/usr/local/share:/usr/share";
const MAC_FOLDERS: [&str; 2] = ["/System/Library/Fonts", "/Library/Fonts"];
/// The user's own fonts, within the home folder.
const HOME_FOLDERS: [&str; 3] = [".local/share/fonts", ".fonts", "Library/Fonts"];
const EXTENSIONS: [&str; 4] = ["ttf", "otf", "ttc", "otc"];
/// Fonts are sorted into a few levels of folders. The limit ends a circle of links.
const MAX_DEPTH: usize = 5;

/// One face of a font file.
pub struct SystemFont {
    pub data: &'static [u8],
    pub index_in_file: u32,
    pub face: Face<'static>,
}

/// Every installed face that has outlines, with those most like the built-in font first. They are read on first use.
pub static SYSTEM_FONTS: LazyLock<Vec<SystemFont>> = LazyLock::new(|| {
    let mut paths = Vec::new();
    for folder in font_folders() {
        find_font_files(&folder, MAX_DEPTH, &mut paths);
    }
    // A font called Last Resort has a placeholder for every character.
    paths.retain(|path| !lower_case_name(path).contains("lastresort"));
    paths.sort_by_cached_key(|path| (!lower_case_name(path).contains("sans"), path.clone()));
    let mut fonts: Vec<SystemFont> = paths.iter().flat_map(|path| read_faces(path)).collect();
    fonts.sort_by_key(|font| (font.face.is_italic(), !font.face.is_regular() && !font.face.is_bold()));
    fonts
});

fn font_folders() -> Vec<PathBuf> {
    let data_folders = env::var_os("XDG_DATA_DIRS").filter(|folders| !folders.is_empty());
    let data_folders = data_folders.unwrap_or(DEFAULT_DATA_FOLDERS.into());
    let mut folders: Vec<PathBuf> = env::split_paths(&data_folders).map(|folder| folder.join("fonts")).collect();
    folders.extend(MAC_FOLDERS.map(PathBuf::from));
    if let Some(home) = env::home_dir() {
        folders.extend(HOME_FOLDERS.map(|folder| home.join(folder)));
    }
    folders
}

fn lower_case_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn find_font_files(folder: &Path, depth: usize, paths: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        let extension = path.extension().unwrap_or_default();
        if path.is_dir() && depth > 0 {
            find_font_files(&path, depth - 1, paths);
        } else if path.is_file() && EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
            paths.push(path);
        }
    }
}

/// The faces in a file. One that cannot be read has none.
fn read_faces(path: &Path) -> Vec<SystemFont> {
    // SAFETY: the file is only read, and installing a font replaces its file instead of changing it.
    let Ok(mapped) = File::open(path).and_then(|file| unsafe { Mmap::map(&file) }) else { return Vec::new() };
    // The file stays mapped while the program runs. Only the pages that are looked at take up memory.
    let data: &'static [u8] = Box::leak(Box::new(mapped));
    (0..ttf_parser::fonts_in_collection(data).unwrap_or(1))
        .map_while(|index_in_file| {
            Some(SystemFont { data, index_in_file, face: Face::parse(data, index_in_file).ok()? })
        })
        .filter(|font| font.face.tables().glyf.is_some() || font.face.tables().cff.is_some())
        .collect()
}
