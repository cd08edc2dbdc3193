//! Exports the photographs of finished frames as a numbered sequence, `SHOT_0001.jpg` and so on, for an editor.
//!
//! For each frame it takes the chosen *capture* (the files that the camera gave, such as a JPEG and a raw file) of the
//! shot's current *take* (attempt at photographing it). The files are copied unchanged. Each is checked against its
//! recorded checksum both when it is read and after it is written.
//!
//! Each further exposure is a sequence in a folder of its name, and the take's clean plates are in a folder too.
//!
//! A file that is in the way is replaced only if it is a copy of one of the project's photographs. Any other, such as a
//! frame that has been retouched, exists nowhere else.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    path::Path,
};

use anyhow::{Context, Result, ensure};
use understudy_model::{
    Frame, FrameRange, Progress, UsageError,
    text::{comma_list, count_noun, safe_file_name},
};

use super::{
    exported::Exported,
    names::shot_stems,
    output::{Format, OutputFolder},
};
use crate::{
    fix::Fix,
    project::{
        CLEAN_PLATES_FOLDER, Capture, CaptureState, Project, Shot, ShotId, StoredFile, TakeId, checksum,
        checksum_of_file,
    },
};

/// Copies the photographs of the given shots into the folder `out`, or only those of `frames`. Frames that are not shot
/// yet get a warning.
pub fn copy_frames(
    project: &Project,
    shots: &[Shot],
    frames: Option<FrameRange>,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    let stems = shot_stems(project)?;
    let mut copier = Copier {
        project,
        folder: OutputFolder::open(out)?,
        takes_by_checksum: project.takes_by_checksum()?,
        exported_frames: HashSet::new(),
        frame_count: 0,
        clean_plate_count: 0,
    };
    let mut warnings = Vec::new();
    for shot in shots {
        progress.begin_stage(format!("Copying {}", shot.name))?;
        let stem = stems.get(&shot.id).context("the shot has been removed")?;
        let mut captures = project.chosen_captures(shot)?;
        let mut missing = Vec::new();
        for (index, capture) in captures.iter_mut().enumerate() {
            let frame = Frame::from_index(index);
            if !is_within(frames, frame) {
                *capture = None;
            } else if capture.is_none() {
                missing.push(frame);
            }
        }
        warnings.extend(missing_frames_warning(shot, missing));
        warnings.extend(copier.copy_shot(shot, stem, &captures, progress)?);
        if let Some(take) = shot.current_take {
            warnings.extend(missing_exposure_warnings(project, shot, take, &captures)?);
            copier.copy_clean_plates(take, stem)?;
        }
    }
    ensure!(copier.frame_count + copier.clean_plate_count > 0, nothing_shot(frames));
    let mut written = count_noun(copier.frame_count, "frame");
    if copier.clean_plate_count > 0 {
        written += &format!(" and {}", count_noun(copier.clean_plate_count, "clean plate"));
    }

    warnings.extend(stale_frames_warnings(&copier, shots, &stems, frames));
    copier.folder.finish(|_, _| false)?;
    Ok(Exported { warnings, ..Exported::new(written, out) })
}

/// With no range, every frame is within it.
fn is_within(frames: Option<FrameRange>, frame: Frame) -> bool {
    frames.is_none_or(|range| range.indices().contains(&frame.index()))
}

/// The error of an export that finds no photograph at all.
pub fn nothing_shot(frames: Option<FrameRange>) -> String {
    Fix::Shoot.note(match frames {
        Some(frames) => format!("none of frames {frames} has been shot yet in this take"),
        None => "no frame has been shot yet in the current takes".to_owned(),
    })
}

/// Names the frames in the folder that an earlier export left. Those outside `frames` were not asked for.
fn stale_frames_warnings(
    copier: &Copier,
    shots: &[Shot],
    stems: &HashMap<ShotId, String>,
    frames: Option<FrameRange>,
) -> Vec<String> {
    let mut warnings = Vec::new();
    for (stem, mut files) in copier.other_frames() {
        let stem_in_folder = stem.rsplit('/').next().unwrap_or(&stem);
        let shot_of_stem = stems.iter().find(|&(_, known)| known == stem_in_folder).map(|(&id, _)| id);
        let is_stale = match shot_of_stem {
            // A shot that was not asked for may have been exported on its own.
            Some(id) => shots.iter().any(|shot| shot.id == id),
            // Copies of the project's photographs under no shot's name are from before a shot was renamed.
            None => copier.is_copy(&files[0].name),
        };
        files.retain(|file| is_within(frames, file.frame));
        if is_stale && !files.is_empty() {
            warnings.push(stale_frames_warning(&stem, &files));
        }
    }
    warnings
}

/// Reads a captured file, and fails if it no longer has the checksum that was recorded.
pub fn read_verified(project: &Project, file: &StoredFile) -> Result<Vec<u8>> {
    let bytes = std::fs::read(project.resolve_path(&file.path)?)
        .with_context(|| Fix::Check.note(format!("cannot read {}", file.path)))?;
    ensure!(
        checksum(&bytes) == file.checksum,
        "{} has changed since it was captured; put the original back, or shoot the frame again",
        file.path
    );
    Ok(bytes)
}

/// Names the frames of a shot that have no photograph, if there are any.
pub fn missing_frames_warning(shot: &Shot, missing: Vec<Frame>) -> Option<String> {
    let missing = FrameRange::runs(missing);
    (!missing.is_empty()).then(|| format!("{} is unfinished; it lacks frames {}", shot.name, comma_list(missing)))
}

/// Names the photographed frames that lack an exposure which others of the take have.
fn missing_exposure_warnings(
    project: &Project,
    shot: &Shot,
    take: TakeId,
    captures: &[Option<Capture>],
) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for name in project.exposure_names(take)? {
        let mut lacking = Vec::new();
        for capture in captures.iter().flatten() {
            if project.exposure_picture(capture.id, &name)?.is_none() {
                lacking.extend(capture.frame);
            }
        }
        if !lacking.is_empty() {
            let frames = comma_list(FrameRange::runs(lacking));
            warnings.push(format!("Frames {frames} of {} were shot without the exposure {name}.", shot.name));
        }
    }
    Ok(warnings)
}

/// A file in the export's folder whose name is that of a frame.
struct FrameFile {
    name: String,
    frame: Frame,
}

/// Names the files with one stem that an earlier export left. There is at least one, and they are in order.
fn stale_frames_warning(stem: &str, files: &[FrameFile]) -> String {
    let mut frames: Vec<Frame> = files.iter().map(|file| file.frame).collect();
    frames.dedup();
    let names = match files {
        [first, _, _, .., last] => format!("{} to {}", first.name, last.name),
        _ => comma_list(files.iter().map(|file| &file.name)),
    };
    format!(
        "The folder also holds frames {} of {stem} from an earlier export, which are not this take's: {names}.",
        comma_list(FrameRange::runs(frames))
    )
}

struct Copier<'a> {
    project: &'a Project,
    folder: OutputFolder,
    takes_by_checksum: HashMap<String, Vec<TakeId>>,
    /// The names, without extensions, of the pictures that have been copied.
    exported_frames: HashSet<String>,
    frame_count: usize,
    clean_plate_count: usize,
}

impl Copier<'_> {
    /// `captures` has an entry for each frame. Returns a warning if they replace the export of another take.
    fn copy_shot(
        &mut self,
        shot: &Shot,
        stem: &str,
        captures: &[Option<Capture>],
        progress: &Progress,
    ) -> Result<Option<String>> {
        let mut replaced_frames = Vec::new();
        for (index, capture) in captures.iter().enumerate() {
            progress.set_done(index, captures.len())?;
            let Some(capture) = capture else { continue };
            let earlier_takes = self.copy_capture(capture, "", &frame_name(stem, Frame::from_index(index)))?;
            self.frame_count += 1;
            if !earlier_takes.is_empty() && earlier_takes.iter().all(|&take| Some(take) != shot.current_take) {
                replaced_frames.push(Frame::from_index(index));
            }
        }
        let replaced = FrameRange::runs(replaced_frames);
        Ok((!replaced.is_empty()).then(|| {
            format!(
                "Frames {} of {} replaced those of another take, which the project still has.",
                comma_list(replaced),
                shot.name
            )
        }))
    }

    /// Copies a take's clean plates as `SHOT_plate-1.jpg` and so on.
    fn copy_clean_plates(&mut self, take: TakeId, stem: &str) -> Result<()> {
        let captures = self.project.captures(take, None)?;
        let plates = captures.iter().filter(|capture| capture.state == CaptureState::CleanPlate);
        for (number, plate) in (1..).zip(plates) {
            self.copy_capture(plate, &format!("{CLEAN_PLATES_FOLDER}/"), &format!("{stem}_plate-{number}"))?;
            self.clean_plate_count += 1;
        }
        Ok(())
    }

    /// Copies a capture's files as `name.EXTENSION`, each further exposure's into a folder of its own. `folder` is empty
    /// or ends with a slash. Of an exposure's files with one extension, only the first is copied. Returns the takes of
    /// the pictures that were there before.
    fn copy_capture(&mut self, capture: &Capture, folder: &str, name: &str) -> Result<Vec<TakeId>> {
        let mut copied_names = HashSet::new();
        let mut earlier_takes = Vec::new();
        for file in self.project.capture_files(capture.id)? {
            let name = match &file.exposure_name {
                Some(exposure) => format!("{folder}{}/{name}", safe_file_name(exposure)),
                None => format!("{folder}{name}"),
            };
            let extension = Path::new(&file.stored.path).extension().unwrap_or_default().to_string_lossy();
            let file_name = format!("{name}.{}", extension.replace("jpeg", "jpg"));
            if copied_names.insert(file_name.clone()) {
                earlier_takes.extend(self.copy_file(&file.stored, &file_name)?);
            }
            self.exported_frames.insert(name);
        }
        Ok(earlier_takes)
    }

    /// Returns the takes of the picture that it replaces, if there is one.
    fn copy_file(&mut self, file: &StoredFile, name: &str) -> Result<Vec<TakeId>> {
        let bytes = read_verified(self.project, file)?;
        let path = self.folder.path().join(name);
        let mut earlier_takes = Vec::new();
        if let Some(earlier_checksum) = self.existing_checksum(name)? {
            if earlier_checksum == file.checksum {
                self.folder.keep(name)?;
                return Ok(earlier_takes);
            }
            earlier_takes = self.takes_by_checksum.get(&earlier_checksum).cloned().ok_or_else(|| {
                UsageError::new(format!(
                    "{} is not a copy of any of this project's photographs, and is left as it is; \
                     move it away, or export to another folder",
                    path.display()
                ))
            })?;
        }
        let draft = self.folder.write_bytes(name, Format::Vouched, &bytes)?;
        ensure!(
            checksum_of_file(&draft)? == file.checksum,
            "{} did not read back as it was written; check that disk",
            path.display()
        );
        Ok(earlier_takes)
    }

    /// The checksum of a file that is in the folder, unless it is missing or empty.
    fn existing_checksum(&self, name: &str) -> Result<Option<String>> {
        let path = self.folder.existing_path(name);
        if !path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
            return Ok(None);
        }
        Ok(Some(checksum_of_file(&path).with_context(|| format!("cannot look at {}", path.display()))?))
    }

    /// Whether a file that is in the folder is a copy of one of the project's photographs.
    fn is_copy(&self, name: &str) -> bool {
        matches!(self.existing_checksum(name), Ok(Some(checksum)) if self.takes_by_checksum.contains_key(&checksum))
    }

    /// The files that are named as frames but are not this export's, by the stem of their names.
    fn other_frames(&self) -> BTreeMap<String, Vec<FrameFile>> {
        let mut files: BTreeMap<String, Vec<FrameFile>> = BTreeMap::new();
        for name in self.folder.other_files() {
            let Some((stem, frame)) = parse_file_name(&name) else { continue };
            // Beside an exported frame there may be the user's own files of it, such as a photo editor's settings.
            if !self.exported_frames.contains(&frame_name(stem, frame)) || self.is_copy(&name) {
                files.entry(stem.to_owned()).or_default().push(FrameFile { name, frame });
            }
        }
        files
    }
}

/// The name of a frame's files, without their extensions.
fn frame_name(stem: &str, frame: Frame) -> String {
    format!("{stem}_{:04}", frame.index() + 1)
}

/// Splits a name such as `hello_0012.jpg` into its stem and its frame. The stem includes any subfolder.
fn parse_file_name(name: &str) -> Option<(&str, Frame)> {
    let (stem, number_and_extension) = name.rsplit_once('_')?;
    let (number, _extension) = number_and_extension.split_once('.')?;
    Some((stem, number.parse().ok()?))
}
