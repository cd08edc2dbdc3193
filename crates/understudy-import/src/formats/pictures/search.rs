//! Lists the files that a scene may mean by the path of a picture.
//!
//! Scenes travel between machines, so a path may be absolute, begin with a drive letter, differ in case from the file,
//! or name a TGA that has since been converted. Only the path itself and a few folders near the scene are looked at.

use std::path::{Path, PathBuf};

use crate::formats::naming::{extension, file_name, file_stem};

/// The extensions of the pictures that can be decoded.
pub const PICTURE_EXTENSIONS: [&str; 4] = ["png", "jpg", "jpeg", "webp"];
/// Where artists and their programs usually keep pictures, from the scene's folder.
const USUAL_FOLDERS: [&str; 8] =
    ["textures", "texture", "tex", "images", "maps", "sourceimages", "../textures", "../sourceimages"];
/// Only this many of the last folders in a path are tried under the scene's. Real projects are shallower.
const MAX_FOLDER_DEPTH: usize = 8;

/// Regular files, the most likely first. `path` has forward slashes.
pub fn candidate_files(scene_folder: &Path, path: &str) -> Vec<PathBuf> {
    let is_on_network = path.starts_with("//") || path.contains("://");
    let mut candidates = if is_on_network { Vec::new() } else { vec![scene_folder.join(path)] };

    let mut folder_names: Vec<&str> = path.split('/').filter(|name| !name.is_empty()).collect();
    let Some(wanted) = folder_names.pop().map(Path::new) else { return Vec::new() };
    let nearby: Vec<PathBuf> =
        likely_folders(scene_folder, &folder_names).iter().flat_map(|folder| entries(folder)).collect();
    let has_name = |file: &&PathBuf| equal_but_for_case(&file_name(file), &file_name(wanted));
    let is_conversion = |file: &&PathBuf| {
        equal_but_for_case(&file_stem(file), &file_stem(wanted))
            && PICTURE_EXTENSIONS.contains(&extension(file).as_str())
    };
    candidates.extend(nearby.iter().filter(has_name).cloned());
    candidates.extend(nearby.iter().filter(is_conversion).cloned());
    candidates.retain(|file| file.is_file());
    candidates
}

/// The folders that exist among these: each ending of the picture's own folder, from the longest to the empty one;
/// the `.fbm` folders into which FBX programs unpack pictures; and the usual ones.
fn likely_folders(scene_folder: &Path, folder_names: &[&str]) -> Vec<PathBuf> {
    let follow =
        |route: &[&str]| route.iter().try_fold(scene_folder.to_owned(), |folder, name| subfolder(&folder, name));
    let first_start = folder_names.len().saturating_sub(MAX_FOLDER_DEPTH);
    let mut folders: Vec<PathBuf> =
        (first_start..=folder_names.len()).filter_map(|start| follow(&folder_names[start..])).collect();
    folders.extend(entries(scene_folder).into_iter().filter(|entry| extension(entry) == "fbm"));
    folders.extend(USUAL_FOLDERS.iter().filter_map(|route| follow(&route.split('/').collect::<Vec<_>>())));
    folders
}

fn subfolder(folder: &Path, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.is_dir() {
        return Some(exact);
    }
    entries(folder).into_iter().find(|entry| equal_but_for_case(&file_name(entry), name) && entry.is_dir())
}

/// What a folder holds, sorted. A folder that cannot be read holds nothing.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn equal_but_for_case(first: &str, second: &str) -> bool {
    first.to_lowercase() == second.to_lowercase()
}
