//! Exports what has been photographed as a movie, with the shots' sound.
//!
//! Each frame is its chosen photograph in the shot's current *take* (attempt at photographing it). It is checked
//! against its recorded checksum, reduced if it is very large, and turned upright.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use image::RgbaImage;
use understudy_model::{Progress, text::count_noun};
use understudy_pictures::{Flip, Photo, upright};

use super::{
    exported::Exported,
    ffmpeg::{Clip, encode_movie},
    frames::{NOTHING_SHOT, missing_frames_warning, read_verified},
};
use crate::project::{Capture, Project, Shot};

/// The longest side of a movie, which is that of 4K. Stills cameras give more than most players can show.
const MAX_SIDE_PIXELS: u32 = 4096;

/// Writes the given shots one after another as an `.mp4` or a `.mov`.
///
/// `flip` corrects for how the camera is mounted. With `allow_partial`, frames that are not shot yet are left out with
/// their sound and a warning; without it they are an error.
pub fn write_movie(
    project: &Project,
    shots: &[Shot],
    flip: Flip,
    allow_partial: bool,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    let mut clips = Vec::new();
    let mut captures_by_clip = Vec::new();
    let mut warnings = Vec::new();
    for shot in shots {
        let capture_of_frame = project.chosen_captures(shot)?;
        warnings.extend(missing_frames_warning(shot, &capture_of_frame));
        let frame_indices = (0..capture_of_frame.len()).filter(|&index| capture_of_frame[index].is_some()).collect();
        let captures: Vec<Capture> = capture_of_frame.into_iter().flatten().collect();
        if !captures.is_empty() {
            clips.push(Clip { shot, frame_indices });
            captures_by_clip.push(captures);
        }
    }
    ensure!(!clips.is_empty(), NOTHING_SHOT);
    ensure!(
        allow_partial || warnings.is_empty(),
        "{}. Shoot them, choose a finished --shot, or leave them out with --partial",
        warnings.join("; ")
    );

    let frame_count = encode_movie(project, &clips, out, progress, |clip_index, frame_index| {
        load_picture(project, &captures_by_clip[clip_index][frame_index], flip)
    })?;
    Ok(Exported { warnings, ..Exported::new(format!("a movie of {}", count_noun(frame_count, "frame")), out) })
}

fn load_picture(project: &Project, capture: &Capture, flip: Flip) -> Result<RgbaImage> {
    let file = &capture.picture;
    let photo = Photo::decode(&read_verified(project, file)?).with_context(|| file.path.clone())?;
    Ok(upright(photo.downscaled(MAX_SIDE_PIXELS), photo.exposure.orientation, flip))
}
