//! The current takes' pictures, copied unchanged.

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    ffi::OsString,
    path::Path,
};

use anyhow::{Context, Result, ensure};
use understudy_model::{
    Frame, FrameRange, Progress,
    text::{count, file_name_for, list},
};

use super::{Exported, write_bytes};
use crate::project::{Capture, Project, Shot, StoredFile, checksum, checksum_of};

pub const NOTHING_SHOT: &str = "no frame has been shot yet in the current takes; `understudy shoot` takes them, and `understudy take DIR use N` chooses an earlier take";

/// A captured file's bytes, if they are what was recorded.
pub fn read_verified(project: &Project, file: &StoredFile) -> Result<Vec<u8>> {
    let bytes = std::fs::read(project.path_of(&file.path)?)
        .with_context(|| format!("cannot read {}; `understudy check` lists what is missing", file.path))?;
    ensure!(
        checksum(&bytes) == file.checksum,
        "{} has changed since it was captured; put the original back, or shoot the frame again",
        file.path
    );
    Ok(bytes)
}

pub fn unshot(shot: &Shot, chosen: &[Option<Capture>]) -> Option<String> {
    let missing = FrameRange::runs((0..chosen.len()).filter(|&frame| chosen[frame].is_none()).map(Frame::from_index));
    (!missing.is_empty()).then(|| format!("{} is unfinished; it lacks frames {}", shot.name, list(missing)))
}

/// For each shot's file name, the frames that have a file in a folder.
fn frames_in(folder: &Path) -> HashMap<String, BTreeSet<Frame>> {
    let read = |name: OsString| {
        let (shot, rest) = name.to_str()?.rsplit_once('_')?;
        Some((shot.to_owned(), rest.split_once('.')?.0.parse().ok()?))
    };
    let mut frames: HashMap<String, BTreeSet<Frame>> = HashMap::new();
    for (shot, frame) in
        std::fs::read_dir(folder).into_iter().flatten().flatten().filter_map(|entry| read(entry.file_name()))
    {
        frames.entry(shot).or_default().insert(frame);
    }
    frames
}

pub fn frames(project: &Project, shots: &[Shot], out: &Path, progress: &Progress) -> Result<Exported> {
    let (mut written, mut warnings, mut names) = (0, Vec::new(), HashSet::new());
    let mut earlier = frames_in(out);
    for shot in shots {
        progress.stage(format!("Copying {}", shot.name))?;
        let chosen = project.chosen(shot)?;
        warnings.extend(unshot(shot, &chosen));
        // Two shots' names may differ only in what a file's name cannot hold.
        let plain = file_name_for(&shot.name);
        let name = if names.insert(plain.to_lowercase()) { plain } else { format!("{plain}-{}", shot.id.0) };
        for (index, capture) in chosen.iter().enumerate() {
            progress.advance(index, chosen.len())?;
            let mut extensions = HashSet::new();
            for file in capture.as_ref().map_or(Ok(Vec::new()), |capture| project.capture_files(capture.id))? {
                let extension =
                    Path::new(&file.path).extension().unwrap_or_default().to_string_lossy().replace("jpeg", "jpg");
                let path = out.join(format!("{name}_{:04}.{extension}", index + 1));
                if extensions.insert(extension) {
                    write_bytes(&path, &read_verified(project, &file)?)?;
                    ensure!(
                        checksum_of(&path)? == file.checksum,
                        "{} did not read back as it was written; check that disk",
                        path.display()
                    );
                }
            }
            written += usize::from(capture.is_some());
        }
        let is_left_over = |frame: &Frame| chosen.get(frame.index()).is_none_or(Option::is_none);
        let left_over = FrameRange::runs(earlier.remove(&name).into_iter().flatten().filter(is_left_over));
        warnings.extend((!left_over.is_empty()).then(|| {
            format!(
                "The folder also holds frames {} of {} from an earlier export, which are not this take's.",
                list(left_over),
                shot.name
            )
        }));
    }
    ensure!(written > 0, NOTHING_SHOT);
    Ok(Exported { warnings, ..Exported::new(count(written, "frame"), out) })
}
