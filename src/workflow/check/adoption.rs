//! Takes back into the database what is in the takes' folders. This is called *adopting* it.
//!
//! Whatever a take's record describes comes back exactly, with its choices and the edits of its X-sheet. Only then are
//! the remaining *strays*, which are files that nothing names, given the frames that their names suggest.

use std::{cmp::Reverse, path::Path};

use anyhow::{Context, Result, bail};
use understudy_model::{Exposure, Frame, text::count_noun};
use understudy_pictures::{Photo, mean_luma};

use super::strays::{PictureName, exposure_path_stem, find_strays, guess_shot, modified_at, parse_take_folder};
use crate::{
    project::{
        CaptureFile, CapturePurpose, CaptureState, Project, Rebuilt, Shot, ShotId, StoredFile, Take, TakeLock,
        checksum_of_file, has_captures_folder, list_backups,
    },
    workflow::schedule::reschedule_shot,
};

/// A picture is reduced to this length on its longer side before its brightness is measured, which needs no detail.
const BRIGHTNESS_PICTURE_PIXELS: u32 = 1024;
const PLAIN_PICTURE_EXTENSIONS: [&str; 3] = ["jpg", "jpeg", "png"];

#[derive(Debug, Default)]
pub struct Adoption {
    pub picture_count: usize,
    /// How many shots got their choices and edits back from records.
    pub shot_count: usize,
    /// What was guessed or could not be put back, in sentences.
    pub notes: Vec<String>,
}

impl Adoption {
    pub fn headline(&self) -> String {
        let pictures = count_noun(self.picture_count, "picture");
        match self.shot_count {
            0 => format!("Took back {pictures}."),
            count => format!("Took back {pictures}, and the choices and edits of {}.", count_noun(count, "shot")),
        }
    }
}

/// Opens a project for adoption. One that has pictures, but neither a database nor a backup, is given an empty
/// database.
pub fn open_for_adoption(folder: &Path) -> Result<Project> {
    if !Project::exists(folder) && has_captures_folder(folder) && list_backups(folder)?.is_empty() {
        Project::create(folder, |_| Ok(()))?;
    }
    Project::open(folder)
}

/// Adopts all that the project's folders hold, and writes again any record that is incomplete.
pub fn adopt_all(project: &Project) -> Result<Adoption> {
    let mut adoption = project.transaction(|| {
        let rebuilt = project.rebuild_from_records(None)?;
        // This fails, and nothing is changed, if another program is shooting one of the takes.
        let takes = project.all_takes()?.into_iter().filter(|take| rebuilt.shots.contains(&take.shot));
        let _locks: Vec<TakeLock> = takes.map(|take| project.lock_take(&take)).collect::<Result<_>>()?;
        finish_rebuilding(project, rebuilt)
    })?;
    add_takes_without_records(project, &mut adoption)?;
    let unusable_records = project.survey_records()?.ahead;
    for take in project.all_takes()?.into_iter().filter(|take| !unusable_records.contains(&take.folder)) {
        project.mend_record(&take)?;
        if !project.stray_files(&take.folder)?.is_empty() {
            let _lock = project.lock_take(&take)?;
            adopt_by_names(project, &take, &mut adoption)?;
        }
    }
    Ok(adoption)
}

/// Adopts what the records of a shot hold, and the strays of the take that is being shot, which the caller has locked.
pub fn adopt_on_set(project: &Project, take: &Take) -> Result<Adoption> {
    let rebuild = |shot: ShotId| finish_rebuilding(project, project.rebuild_from_records(Some(shot))?);
    let mut adoption = project.transaction(|| rebuild(take.shot))?;
    if !project.survey_records()?.ahead.contains(&take.folder) {
        adopt_by_names(project, take, &mut adoption)?;
    }
    Ok(adoption)
}

/// Adopts the one stray at `path`, for a frame that the user names.
pub fn adopt_file(project: &Project, path: &str, frame: Frame) -> Result<Adoption> {
    for take in project.all_takes()? {
        let strays = project.stray_files(&take.folder)?;
        if let Some(stray) = strays.iter().find(|stray| path.ends_with(*stray)) {
            let _lock = project.lock_take(&take)?;
            let needs_all_exposures = false;
            adopt(project, &take, stray, &strays, frame, needs_all_exposures)?;
            return Ok(Adoption { picture_count: 1, ..Adoption::default() });
        }
    }
    bail!("that is not one of the project's stray files; a check of the project lists them")
}

fn finish_rebuilding(project: &Project, rebuilt: Rebuilt) -> Result<Adoption> {
    for &shot in &rebuilt.shots {
        reschedule_shot(project, shot)?;
    }
    Ok(Adoption { picture_count: rebuilt.capture_count, shot_count: rebuilt.shots.len(), notes: rebuilt.notes })
}

/// Makes a take for each folder of pictures that has none, if its shot can be told. The last becomes the current one.
fn add_takes_without_records(project: &Project, adoption: &mut Adoption) -> Result<()> {
    let mut folders = project.stray_folders()?;
    folders.sort_by_key(|folder| parse_take_folder(folder));
    for folder in folders {
        // Making a take may have made an earlier one, in a folder that was stray until then.
        if project.has_usable_record(&folder)? || project.all_takes()?.iter().any(|take| take.folder == folder) {
            continue;
        }
        let Some((shot, (number, _))) = guess_shot(project, &folder)?.zip(parse_take_folder(&folder)) else {
            adoption.notes.push(format!(
                "{folder} has no record, and its name does not tell its shot. Name the shot after the folder, and try again."
            ));
            continue;
        };
        project.transaction(|| project.set_current_take(shot.id, project.add_take_in(&shot, &folder, number)?.id))?;
    }
    Ok(())
}

/// Adopts a take's stray pictures whose names give their frames. Of several for one frame, the latest is chosen.
fn adopt_by_names(project: &Project, take: &Take, adoption: &mut Adoption) -> Result<()> {
    let shot = project.shot(take.shot)?;
    let mut strays = find_strays(project, &shot, take)?;
    let paths: Vec<String> = strays.iter().map(|stray| stray.path.clone()).collect();
    strays.sort_by_cached_key(|stray| {
        let attempt = PictureName::parse(&stray.path).map(|name| name.attempt);
        (stray.frame, Reverse(attempt), !is_plain_picture(&stray.path), Reverse(modified_at(project, &stray.path)))
    });
    let mut count = 0;
    for stray in strays {
        // A RAW file or a further exposure is adopted with its picture.
        if let Some(frame) = stray.frame
            && !project.is_capture_file(&stray.path)?
            && is_readable_picture(project, &stray.path)
        {
            let needs_all_exposures = true;
            adopt(project, take, &stray.path, &paths, frame, needs_all_exposures)?;
            count += 1;
        }
    }
    if count > 0 {
        adoption.picture_count += count;
        adoption.notes.push(format!(
            "No record names {} in {}, so file names gave the frames. Look at the take before you rely on it.",
            count_noun(count, "picture"),
            take.folder
        ));
    }
    Ok(())
}

fn is_readable_picture(project: &Project, path: &str) -> bool {
    let Ok(full_path) = project.resolve_path(path) else { return false };
    std::fs::read(full_path).is_ok_and(|bytes| Photo::decode(&bytes).is_ok())
}

/// Whether a file is one that is shown in preference to a RAW file of the same exposure.
fn is_plain_picture(path: &str) -> bool {
    let extension = Path::new(path).extension().unwrap_or_default();
    PLAIN_PICTURE_EXTENSIONS.iter().any(|plain| extension.eq_ignore_ascii_case(plain))
}

/// The strays whose paths differ from `stem` only by an extension, with a picture before its RAW file.
fn files_with_stem(project: &Project, strays: &[String], stem: &str) -> Result<Vec<StoredFile>> {
    let mut files = Vec::new();
    for path in strays.iter().filter(|path| without_extension(path) == stem) {
        files.push(StoredFile { checksum: checksum_of_file(&project.resolve_path(path)?)?, path: path.clone() });
    }
    files.sort_by_key(|file| !is_plain_picture(&file.path));
    Ok(files)
}

/// Records a stray picture as a capture of a frame, together with its RAW file and its further exposures among `strays`.
/// It becomes a spare if the frame already has a chosen picture, or if it lacks an exposure and `needs_all_exposures`.
fn adopt(
    project: &Project,
    take: &Take,
    path: &str,
    strays: &[String],
    frame: Frame,
    needs_all_exposures: bool,
) -> Result<()> {
    let bytes = std::fs::read(project.resolve_path(path)?).with_context(|| format!("cannot read {path}"))?;
    let photo = Photo::decode(&bytes).with_context(|| path.to_owned())?;
    let stem = without_extension(path);
    let mut files: Vec<CaptureFile> = files_with_stem(project, strays, stem)?.into_iter().map(Into::into).collect();
    files.sort_by_key(|file| file.stored.path != path);
    let mut has_all_exposures = true;
    for exposure in project.exposures(take.shot)?.further {
        let stored_files = files_with_stem(project, strays, &exposure_path_stem(stem, &exposure.name))?;
        has_all_exposures &= stored_files.first().is_some_and(|file| is_readable_picture(project, &file.path));
        for stored in stored_files {
            files.push(CaptureFile { stored, exposure_name: Some(exposure.name.clone()), camera_name: None });
        }
    }
    let brightness = mean_luma(&photo.downscaled(BRIGHTNESS_PICTURE_PIXELS));
    let exposure = Exposure { brightness, ..photo.exposure.clone() };
    project.transaction(|| {
        // The take need not be the shot's current one.
        let sheet = project.xsheet(&Shot { current_take: Some(take.id), ..project.shot(take.shot)? })?;
        let earlier_captures = project.captures(take.id, Some(sheet.frame_id(sheet.shot.check_frame(frame)?)))?;
        let is_shot = project.captured_frames(&sheet.shot)?;
        let purpose = if has_all_exposures || !needs_all_exposures {
            CapturePurpose::Frames(sheet.frames_sharing_photograph(frame, |other| is_shot[other.index()]))
        } else {
            CapturePurpose::Unfinished(frame)
        };
        project.add_capture(take.id, &sheet, &purpose, &files, &exposure)?;
        if let Some(chosen) = earlier_captures.iter().find(|capture| capture.state == CaptureState::Chosen) {
            project.give_capture(take.id, sheet.frame_id(frame), chosen.id)?;
        }
        Ok(())
    })
}

fn without_extension(path: &str) -> &str {
    path.rsplit_once('.').map_or(path, |(stem, _)| stem)
}
