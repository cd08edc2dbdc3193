//! Takes back into the database what is in the takes' folders. This is called *adopting* it.
//!
//! Whatever a take's record describes comes back exactly, with its choices and the edits of its X-sheet. Only then are
//! the remaining *strays*, which are files that nothing names, given the frames that their names suggest.

use std::{cmp::Reverse, path::Path};

use anyhow::{Context, Result, bail};
use understudy_model::{Exposure, Frame, text::count_noun};
use understudy_pictures::{Photo, mean_luma};

use super::strays::{PictureName, find_strays, guess_shot, modified_at, parse_take_folder};
use crate::{
    project::{
        CaptureState, Project, Rebuilt, Shot, ShotId, StoredFile, Take, TakeLock, checksum, checksum_of_file,
        has_captures_folder, list_backups,
    },
    workflow::schedule::reschedule_shot,
};

/// A picture is reduced to this length on its longer side before its brightness is measured, which needs no detail.
const BRIGHTNESS_PICTURE_PIXELS: u32 = 1024;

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
            adopt(project, &take, stray, &strays, frame)?;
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
        (stray.frame, Reverse((attempt, modified_at(project, &stray.path))))
    });
    let mut count = 0;
    for stray in strays {
        // A RAW file is adopted with its picture.
        if let Some(frame) = stray.frame
            && !project.is_capture_file(&stray.path)?
            && is_readable_picture(project, &stray.path)
        {
            adopt(project, take, &stray.path, &paths, frame)?;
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

/// Records a stray picture as a capture of a frame, together with any of `strays` whose name differs only in its
/// extension, such as its RAW file. If the frame already has a chosen picture, that one stays chosen.
fn adopt(project: &Project, take: &Take, path: &str, strays: &[String], frame: Frame) -> Result<()> {
    let bytes = std::fs::read(project.resolve_path(path)?).with_context(|| format!("cannot read {path}"))?;
    let photo = Photo::decode(&bytes).with_context(|| path.to_owned())?;
    let mut files = vec![StoredFile { path: path.to_owned(), checksum: checksum(&bytes) }];
    for other in strays.iter().filter(|other| *other != path && without_extension(other) == without_extension(path)) {
        files.push(StoredFile { checksum: checksum_of_file(&project.resolve_path(other)?)?, path: other.clone() });
    }
    let brightness = mean_luma(&photo.downscaled(BRIGHTNESS_PICTURE_PIXELS));
    let exposure = Exposure { brightness, ..photo.exposure.clone() };
    project.transaction(|| {
        // The take need not be the shot's current one.
        let sheet = project.xsheet(&Shot { current_take: Some(take.id), ..project.shot(take.shot)? })?;
        let earlier_captures = project.captures(take.id, Some(sheet.frame_id(sheet.shot.check_frame(frame)?)))?;
        let is_shot = project.captured_frames(&sheet.shot)?;
        let frames = sheet.frames_sharing_photograph(frame, |other| is_shot[other.index()]);
        project.add_capture(take.id, &sheet, &frames, &files, &exposure)?;
        if let Some(chosen) = earlier_captures.iter().find(|capture| capture.state == CaptureState::Chosen) {
            project.give_capture(take.id, sheet.frame_id(frame), chosen.id)?;
        }
        Ok(())
    })
}

fn without_extension(path: &str) -> &str {
    path.rsplit_once('.').map_or(path, |(stem, _)| stem)
}
