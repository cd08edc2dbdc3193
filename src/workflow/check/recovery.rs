//! Finds stray pictures and records them as captures.
//!
//! A *stray* is a file in a take's folder that the database does not name, as after a crash between saving a picture
//! and recording it, or after an old backup is restored. To *adopt* it is to record it as a capture of a frame.
//! Pictures are named for their shot and frame, so the name usually says which frame that is.

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use understudy_model::{Exposure, Frame, text::safe_file_name};
use understudy_pictures::{Photo, mean_luma};

use crate::project::{CaptureState, Project, Shot, StoredFile, Take, checksum, checksum_of_file};

/// A picture is reduced to this length on its longer side before its brightness is measured, which needs no detail.
const BRIGHTNESS_PICTURE_PIXELS: u32 = 1024;

#[derive(Clone, Debug, Serialize)]
pub struct Stray {
    /// Relative to the project's folder.
    pub path: String,
    pub shot: String,
    /// The frame that it was taken for, if its name gives one that the shot has.
    pub frame: Option<Frame>,
}

/// The start of the path of every picture of a take's frames. The frame's number follows it.
fn frame_path_prefix(take: &Take, shot: &Shot) -> String {
    format!("{}/{}_", take.folder, safe_file_name(&shot.name))
}

/// The path, without its extension, under which a frame's pictures are saved. It ends as in `hello_0012`.
pub fn frame_path_stem(take: &Take, shot: &Shot, frame: Frame) -> String {
    let Frame(number) = frame;
    format!("{}{number:04}", frame_path_prefix(take, shot))
}

/// Reads the frame from a path that ends as in `hello_0012.jpg`, or `hello_0012-2.jpg` for a second picture.
fn frame_in_path(path: &str, prefix: &str, shot: &Shot) -> Option<Frame> {
    let number = path.strip_prefix(prefix)?.split(['.', '-']).next()?;
    shot.check_frame(number.parse().ok()?).ok()
}

/// The stray files in a take's folder.
pub fn find_strays(project: &Project, shot: &Shot, take: &Take) -> Result<Vec<Stray>> {
    let prefix = frame_path_prefix(take, shot);
    let to_stray = |path: String| Stray { frame: frame_in_path(&path, &prefix, shot), shot: shot.name.clone(), path };
    Ok(project.stray_files(&take.folder)?.into_iter().map(to_stray).collect())
}

/// Runs [`adopt_strays_in_take`] on every take, after making takes for the folders of pictures that have none.
pub fn adopt_strays(project: &Project, only: Option<(&str, Frame)>) -> Result<usize> {
    let stray_folders = project.stray_folders()?;
    let mut adopted_count = 0;
    for shot in project.shots()? {
        project.add_takes_for_folders(&shot, &stray_folders)?;
        for take in project.takes(shot.id)? {
            adopted_count += adopt_strays_in_take(project, &shot, &take, only, || project.lock_take(&take))?;
        }
    }
    ensure!(
        only.is_none() || adopted_count > 0,
        "that is not one of the project's stray files; `understudy check` lists them"
    );
    Ok(adopted_count)
}

/// Adopts a take's stray pictures whose names give their frames, and returns how many there were.
///
/// With `only`, it adopts just the file at that path, for that frame. `lock` is called before each adoption, and
/// what it returns is held until the adoption is stored.
pub fn adopt_strays_in_take<Guard>(
    project: &Project,
    shot: &Shot,
    take: &Take,
    only: Option<(&str, Frame)>,
    lock: impl Fn() -> Result<Guard>,
) -> Result<usize> {
    let mut adopted_count = 0;
    for stray in find_strays(project, shot, take)? {
        let frame = match only {
            Some((path, frame)) => path.ends_with(&stray.path).then_some(frame),
            None => stray.frame.filter(|_| is_readable_picture(project, &stray.path)),
        };
        if let Some(frame) = frame {
            let _guard = lock()?;
            adopt(project, shot, take, &stray.path, frame)?;
            adopted_count += 1;
        }
    }
    Ok(adopted_count)
}

fn is_readable_picture(project: &Project, path: &str) -> bool {
    let Ok(full_path) = project.resolve_path(path) else { return false };
    std::fs::read(full_path).is_ok_and(|bytes| Photo::decode(&bytes).is_ok())
}

/// Records a stray picture as a capture of a frame, together with any other stray whose name differs only in its
/// extension, such as its RAW file. If the frame already has a chosen picture, that one stays chosen.
fn adopt(project: &Project, shot: &Shot, take: &Take, path: &str, frame: Frame) -> Result<()> {
    let bytes = std::fs::read(project.resolve_path(path)?).with_context(|| format!("cannot read {path}"))?;
    let photo = Photo::decode(&bytes).with_context(|| path.to_owned())?;
    let mut files = vec![StoredFile { path: path.to_owned(), checksum: checksum(&bytes) }];
    for other in project.stray_files(&take.folder)? {
        if other != path && without_extension(&other) == without_extension(path) {
            files.push(StoredFile { checksum: checksum_of_file(&project.resolve_path(&other)?)?, path: other });
        }
    }
    // The take need not be the shot's current one.
    let sheet = project.xsheet(&Shot { current_take: Some(take.id), ..shot.clone() })?;
    project.transaction(|| {
        let earlier_captures = project.captures(take.id, Some(sheet.frame_id(sheet.shot.check_frame(frame)?)))?;
        let is_shot = project.captured_frames(&sheet.shot)?;
        let frames = sheet.frames_sharing_photograph(frame, |other| is_shot[other.index()]);
        let brightness = mean_luma(&photo.downscaled(BRIGHTNESS_PICTURE_PIXELS));
        let exposure = Exposure { brightness, ..photo.exposure.clone() };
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
