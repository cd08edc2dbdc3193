//! Exports the photographs of finished frames as a numbered sequence, `SHOT_0001.jpg` and so on, for an editor.
//!
//! For each frame it takes the chosen *capture* (the files that the camera gave, such as a JPEG and a raw file) of the
//! shot's current *take* (attempt at photographing it). The files are copied unchanged. Each is checked against its
//! recorded checksum both when it is read and after it is written.

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    ffi::OsStr,
    path::Path,
};

use anyhow::{Context, Result, ensure};
use understudy_model::{
    Frame, FrameRange, Progress,
    text::{comma_list, count_noun, safe_file_name},
};

use super::{exported::Exported, files::write_bytes};
use crate::project::{Capture, Project, Shot, StoredFile, checksum, checksum_of_file};

/// The error of an export that finds no photograph at all.
pub const NOTHING_SHOT: &str = "no frame has been shot yet in the current takes; `understudy shoot` takes them, \
    and `understudy take DIR use N` chooses an earlier take";

/// Copies the photographs of the given shots into the folder `out`. Frames that are not shot yet get a warning.
pub fn copy_frames(project: &Project, shots: &[Shot], out: &Path, progress: &Progress) -> Result<Exported> {
    let mut earlier_frames = frames_in_folder(out);
    let mut used_stems = HashSet::new();
    let mut written_count = 0;
    let mut warnings = Vec::new();
    for shot in shots {
        progress.begin_stage(format!("Copying {}", shot.name))?;
        let captures = project.chosen_captures(shot)?;
        warnings.extend(missing_frames_warning(shot, &captures));
        let stem = unique_stem(shot, &mut used_stems);
        for (index, capture) in captures.iter().enumerate() {
            progress.set_done(index, captures.len())?;
            if let Some(capture) = capture {
                copy_capture(project, capture, out, &format!("{stem}_{:04}", index + 1))?;
                written_count += 1;
            }
        }
        if let Some(earlier) = earlier_frames.remove(&stem) {
            warnings.extend(leftover_frames_warning(shot, &captures, earlier));
        }
    }
    ensure!(written_count > 0, NOTHING_SHOT);
    Ok(Exported { warnings, ..Exported::new(count_noun(written_count, "frame"), out) })
}

/// Reads a captured file, and fails if it no longer has the checksum that was recorded.
pub fn read_verified(project: &Project, file: &StoredFile) -> Result<Vec<u8>> {
    let bytes = std::fs::read(project.resolve_path(&file.path)?)
        .with_context(|| format!("cannot read {}; `understudy check` lists what is missing", file.path))?;
    ensure!(
        checksum(&bytes) == file.checksum,
        "{} has changed since it was captured; put the original back, or shoot the frame again",
        file.path
    );
    Ok(bytes)
}

/// Names the frames of a shot that have no photograph, if there are any. `captures` has an entry for each frame.
pub fn missing_frames_warning(shot: &Shot, captures: &[Option<Capture>]) -> Option<String> {
    let missing_indices = (0..captures.len()).filter(|&index| captures[index].is_none());
    let missing = FrameRange::runs(missing_indices.map(Frame::from_index));
    (!missing.is_empty()).then(|| format!("{} is unfinished; it lacks frames {}", shot.name, comma_list(missing)))
}

/// Names the frames that an earlier export left in the folder and that this one did not replace, if there are any.
fn leftover_frames_warning(shot: &Shot, captures: &[Option<Capture>], earlier: BTreeSet<Frame>) -> Option<String> {
    let was_replaced = |frame: &Frame| captures.get(frame.index()).is_some_and(Option::is_some);
    let leftovers = FrameRange::runs(earlier.into_iter().filter(|frame| !was_replaced(frame)));
    if leftovers.is_empty() {
        return None;
    }
    Some(format!(
        "The folder also holds frames {} of {} from an earlier export, which are not this take's.",
        comma_list(leftovers),
        shot.name
    ))
}

/// The start of the names of a shot's files.
///
/// Two shots' names may differ only in case, or in characters that a file's name cannot hold. The later shot then gets
/// its ID added.
fn unique_stem(shot: &Shot, used_stems: &mut HashSet<String>) -> String {
    let stem = safe_file_name(&shot.name);
    let is_unused = used_stems.insert(stem.to_lowercase());
    if is_unused { stem } else { format!("{stem}-{}", shot.id.0) }
}

/// Copies a capture's files to `folder/name.EXTENSION`. Of several files with one extension, only the first is copied.
fn copy_capture(project: &Project, capture: &Capture, folder: &Path, name: &str) -> Result<()> {
    let mut copied_extensions = HashSet::new();
    for file in project.capture_files(capture.id)? {
        let extension = Path::new(&file.path).extension().unwrap_or_default().to_string_lossy().replace("jpeg", "jpg");
        let path = folder.join(format!("{name}.{extension}"));
        if copied_extensions.insert(extension) {
            write_bytes(&path, &read_verified(project, &file)?)?;
            ensure!(
                checksum_of_file(&path)? == file.checksum,
                "{} did not read back as it was written; check that disk",
                path.display()
            );
        }
    }
    Ok(())
}

/// The frames that already have a file in a folder, by the stem of their names. A folder that is missing has none.
fn frames_in_folder(folder: &Path) -> HashMap<String, BTreeSet<Frame>> {
    let mut frames: HashMap<String, BTreeSet<Frame>> = HashMap::new();
    let Ok(entries) = std::fs::read_dir(folder) else { return frames };
    for entry in entries.filter_map(Result::ok) {
        if let Some((stem, frame)) = parse_file_name(&entry.file_name()) {
            frames.entry(stem.to_owned()).or_default().insert(frame);
        }
    }
    frames
}

/// Splits a name such as `hello_0012.jpg` into its stem and its frame.
fn parse_file_name(name: &OsStr) -> Option<(&str, Frame)> {
    let (stem, number_and_extension) = name.to_str()?.rsplit_once('_')?;
    let (number, _extension) = number_and_extension.split_once('.')?;
    Some((stem, number.parse().ok()?))
}
