//! Names that are taken from paths: a file's extension and stem, and a name for an animation that has none.

use std::path::Path;

/// In lower case, and empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A file's name without its folder or extension.
pub fn file_stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// A file's name without its folder.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}

/// The name of the animation at `index` among a file's `clip_count`.
///
/// It is the exporter's name, without a prefix such as `Armature|`. If that is empty, it is the file's stem, with a
/// number if the file has several animations.
pub fn clip_name(exported_name: &str, path: &Path, index: usize, clip_count: usize) -> String {
    let name = exported_name.rsplit_once('|').map_or(exported_name, |(_, last)| last).trim();
    if !name.is_empty() {
        name.to_owned()
    } else if clip_count == 1 {
        file_stem(path)
    } else {
        format!("{}_{}", file_stem(path), index + 1)
    }
}
