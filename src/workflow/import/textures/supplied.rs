//! Lists the picture files that the user supplies, and pairs them with textures by name.
//!
//! A texture's name is usually a path on the artist's machine. A picture matches it by file name, ignoring case, or
//! failing that by the name without its extension. Among namesakes, the folders above them decide.

use std::{
    cmp::Reverse,
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use understudy_import::{PICTURE_EXTENSIONS, file_stem, read_picture_bytes};
use understudy_model::{Message, Texture};

/// How many levels of folders within a supplied one are searched. It also ends a loop of links.
const MAX_FOLDER_DEPTH: usize = 3;

pub struct SuppliedPicture {
    pub path: PathBuf,
    /// Whether the user named this file, and not just a folder above it.
    pub is_named: bool,
}

impl SuppliedPicture {
    pub fn decode(&self) -> Result<Texture> {
        Texture::decode(read_picture_bytes(&self.path)?)
    }
}

/// How well a picture's path matches a texture's name. The greater is the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Likeness {
    /// How many of the folders just above the two have the same names.
    shared_folders: usize,
    has_same_extension: bool,
}

/// The files among `paths`, and the pictures in the folders among them. A folder that has none gets a note.
pub fn find_pictures(paths: &[PathBuf], notes: &mut Vec<Message>) -> Result<Vec<SuppliedPicture>> {
    let mut pictures = Vec::new();
    for path in paths {
        let cannot_read = || format!("{}: cannot read it", path.display());
        if !std::fs::metadata(path).with_context(cannot_read)?.is_dir() {
            pictures.push(SuppliedPicture { path: path.clone(), is_named: true });
            continue;
        }
        let files = pictures_in(path, MAX_FOLDER_DEPTH).with_context(cannot_read)?;
        if files.is_empty() {
            notes.push(format!("{} holds no PNG, JPEG or WebP picture.", path.display()).into());
        }
        pictures.extend(files.into_iter().map(|path| SuppliedPicture { path, is_named: false }));
    }
    Ok(pictures)
}

/// A folder's own pictures come before those in its folders. Hidden files and unreadable inner folders are skipped.
fn pictures_in(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let mut entries: Vec<PathBuf> = std::fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect();
    entries.retain(|entry| !file_stem(entry).starts_with('.'));
    entries.sort();
    let is_picture = |entry: &&PathBuf| {
        let extension = entry.extension().unwrap_or_default();
        PICTURE_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) && entry.is_file()
    };
    let mut pictures: Vec<PathBuf> = entries.iter().filter(is_picture).cloned().collect();
    for inner in entries.iter().filter(|entry| depth > 0 && entry.is_dir()) {
        pictures.extend(pictures_in(inner, depth - 1).unwrap_or_default());
    }
    Ok(pictures)
}

/// Each name that some pictures match, with their indices, the best first. A picture goes only to the names that it
/// matches best.
pub fn pair_by_name<'a>(names: &'a BTreeSet<String>, pictures: &[SuppliedPicture]) -> Vec<(&'a String, Vec<usize>)> {
    let best_of = |picture: &SuppliedPicture| names.iter().filter_map(|name| likeness(name, &picture.path)).max();
    let best: Vec<Option<Likeness>> = pictures.iter().map(best_of).collect();
    let mut pairs = Vec::new();
    for name in names {
        let is_best_match =
            |&index: &usize| best[index].is_some() && likeness(name, &pictures[index].path) == best[index];
        let mut candidates: Vec<usize> = (0..pictures.len()).filter(is_best_match).collect();
        candidates.sort_by_key(|&index| Reverse((pictures[index].is_named, best[index])));
        if !candidates.is_empty() {
            pairs.push((name, candidates));
        }
    }
    pairs
}

/// `None` if the file's name is not the texture's, whatever their extensions.
fn likeness(texture_name: &str, picture: &Path) -> Option<Likeness> {
    let wanted = PathBuf::from(texture_name.to_lowercase());
    let given = PathBuf::from(picture.to_string_lossy().to_lowercase());
    // An embedded picture's name has no extension, though it may have a dot, as in `skin.001`.
    if ![wanted.file_stem(), wanted.file_name()].contains(&given.file_stem()) {
        return None;
    }
    let folder_pairs = wanted.iter().rev().zip(given.iter().rev()).skip(1);
    let shared_folders = folder_pairs.take_while(|(wanted, given)| wanted == given).count();
    Some(Likeness { shared_folders, has_same_extension: wanted.extension() == given.extension() })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pair(names: &[&str], paths: &[&str]) -> Vec<Vec<usize>> {
        let names = names.iter().map(|&name| name.to_owned()).collect();
        let pictures: Vec<_> =
            paths.iter().map(|path| SuppliedPicture { path: path.into(), is_named: false }).collect();
        pair_by_name(&names, &pictures).into_iter().map(|(_, candidates)| candidates).collect()
    }

    #[test]
    fn the_same_file_name_comes_before_a_conversion() {
        assert_eq!(pair(&["C:/Art/Skin.PNG"], &["skin.jpg", "skin_normal.png", "maps/skin.png"]), [[2, 0]]);
        assert_eq!(pair(&["skin.001"], &["skin.001.png"]), [[0]]);
    }

    #[test]
    fn folders_tell_namesakes_apart() {
        let names = ["D:/eyes/colour.tga", "D:/face/colour.tga"];
        assert_eq!(pair(&names, &["new/face/colour.png", "new/eyes/colour.png"]), [[1], [0]]);
        assert_eq!(pair(&names, &["new/face/colour.png"]), [[0]]);
    }
}
