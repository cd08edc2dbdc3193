//! Exports what has been photographed as a movie, with the shots' sound.
//!
//! Each frame is its chosen photograph in the shot's current *take* (attempt at photographing it). It is checked
//! against its recorded checksum, converted to sRGB, turned upright and brought to the movie's size.
//!
//! The camera does not turn during a take, but its tilt sensor may say that it has, above all when it points down. So
//! all the pictures of a take are turned as most of them ask to be.

use std::{cmp::Reverse, path::Path};

use anyhow::{Context, Result, ensure};
use image::RgbaImage;
use understudy_model::{
    Frame, FrameRange, Progress,
    text::{comma_list, count_noun},
};
use understudy_pictures::{Flip, Photo, centred_on_black, fit_within, upright};

use super::{
    exported::Exported,
    ffmpeg::{Clip, common_frame_rate, encode_movie},
    frames::{missing_frames_warning, nothing_shot, read_verified},
    movie_format::{Codec, MovieFormat, MovieSize},
};
use crate::{
    fix::Fix,
    project::{Capture, Project, Shot, StoredFile},
};

/// The EXIF orientation of a picture that needs no turning, as one with no tag is taken to.
const UPRIGHT: u8 = 1;
/// This EXIF orientation and those above it exchange a picture's width and height.
const FIRST_SIDEWAYS_ORIENTATION: u8 = 5;
/// A picture that would leave a border of no more than this share of the movie's width or height is cropped instead.
/// It covers the rounding of sizes, and the few pixels by which a raw file's preview differs from the camera's JPEG.
const MAX_CROPPED_SHARE: f64 = 0.01;

/// What a movie of photographs shows, and how.
#[derive(Clone, Copy)]
pub struct MovieOptions<'a> {
    /// Only these frames of each shot, which must have them.
    pub frames: Option<FrameRange>,
    /// The name of a further exposure, to be shown in place of the main one.
    pub exposure: Option<&'a str>,
    pub size: MovieSize,
    /// Corrects for how the camera is mounted.
    pub flip: Flip,
    /// Leaves out the frames that are not shot yet, with their sound and a warning. Otherwise they are an error.
    pub allow_partial: bool,
}

/// Writes the given shots one after another as an `.mp4` or a `.mov`.
pub fn write_movie(
    project: &Project,
    shots: &[Shot],
    options: MovieOptions,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    let codec = Codec::of_file(out)?;
    let mut warnings = Vec::new();
    let (clips, mut takes) = gather_takes(project, shots, options, &mut warnings, progress)?;
    let sizes = takes.iter().flat_map(|take| std::iter::repeat_n(take.upright_size(), take.files.len()));
    let picture_size = most_common(sizes).unwrap_or_default();
    let format = MovieFormat::new(codec, common_frame_rate(&clips)?, picture_size, options.size);

    let mut latest: Option<(usize, ShownPicture)> = None;
    let frame_count = encode_movie(project, &clips, format, out, progress, |clip_index, index| {
        let take = &mut takes[clip_index];
        // A hold shows the picture before it, which is not decoded again.
        let held = latest.take().filter(|(clip, _)| *clip == clip_index && take.files[index - 1] == take.files[index]);
        let shown = match held {
            Some((_, shown)) => shown,
            None => take.show(&load_photo(project, &take.files[index])?, format.size, options),
        };
        take.note_differences(Frame::from_index(clips[clip_index].frame_indices[index]), &shown);
        let picture = shown.picture.clone();
        latest = Some((clip_index, shown));
        Ok(picture)
    })?;

    for (clip, take) in clips.iter().zip(&takes) {
        warnings.extend(take.warnings(&clip.shot.name, picture_size));
    }
    Ok(Exported::of_movie(format!("a movie of {}", count_noun(frame_count, "frame")), out, format, warnings))
}

/// The clip and the pictures of each shot that has any. Adds a warning for each shot that lacks some.
fn gather_takes<'a>(
    project: &Project,
    shots: &'a [Shot],
    options: MovieOptions,
    warnings: &mut Vec<String>,
    progress: &Progress,
) -> Result<(Vec<Clip<'a>>, Vec<TakePictures>)> {
    let mut clips = Vec::new();
    let mut takes = Vec::new();
    let of_exposure = options.exposure.map(|name| format!(" of the exposure {name}")).unwrap_or_default();
    progress.begin_stage("Looking at the pictures")?;
    for (shot_index, shot) in shots.iter().enumerate() {
        progress.set_done(shot_index, shots.len())?;
        let captures = project.chosen_captures(shot)?;
        let mut frame_indices = Vec::new();
        let mut files = Vec::new();
        let mut missing = Vec::new();
        for index in options.frames.map_or(0..captures.len(), FrameRange::indices) {
            match picture_file(project, captures.get(index).and_then(Option::as_ref), options.exposure)? {
                Some(file) => {
                    frame_indices.push(index);
                    files.push(file);
                }
                None => missing.push(Frame::from_index(index)),
            }
        }
        warnings.extend(missing_frames_warning(shot, missing).map(|warning| warning + &of_exposure));
        if !files.is_empty() {
            clips.push(Clip { shot, frame_indices });
            takes.push(TakePictures::new(project, files, recorded_orientation(&captures))?);
        }
    }
    ensure!(!clips.is_empty(), nothing_shot(options.frames));
    if !options.allow_partial && !warnings.is_empty() {
        return Err(Fix::AllowPartialMovie.after(warnings.join("; ")));
    }
    Ok((clips, takes))
}

/// The file that a frame shows, if it has been shot.
fn picture_file(project: &Project, capture: Option<&Capture>, exposure: Option<&str>) -> Result<Option<StoredFile>> {
    match (capture, exposure) {
        (Some(capture), Some(name)) => project.exposure_picture(capture.id, name),
        (capture, _) => Ok(capture.map(|capture| capture.picture.clone())),
    }
}

/// The orientation that most of a whole take's pictures had when they were captured, so that every range of it stands
/// the same way. It is `None` if none is recorded, as for pictures that were recovered from their folder.
pub fn recorded_orientation(captures: &[Option<Capture>]) -> Option<u8> {
    let mut pictures: Vec<&Capture> = captures.iter().flatten().collect();
    // A picture that is held counts once.
    pictures.dedup_by_key(|capture| capture.id);
    let tags = pictures.iter().map(|capture| capture.exposure.orientation);
    tags.clone().flatten().next().and_then(|_| most_common(tags.map(valid_orientation)))
}

/// A picture with no EXIF orientation, or with one that means nothing, needs no turning.
pub fn valid_orientation(tag: Option<u8>) -> u8 {
    tag.filter(|tag| (1..=8).contains(tag)).unwrap_or(UPRIGHT)
}

/// Of several values that are equally common, it gives the first.
fn most_common<T: Copy + PartialEq>(values: impl IntoIterator<Item = T>) -> Option<T> {
    let mut counts: Vec<(T, usize)> = Vec::new();
    for value in values {
        match counts.iter_mut().find(|(known, _)| *known == value) {
            Some((_, count)) => *count += 1,
            None => counts.push((value, 1)),
        }
    }
    counts.into_iter().min_by_key(|&(_, count)| Reverse(count)).map(|(value, _)| value)
}

fn load_photo(project: &Project, file: &StoredFile) -> Result<Photo> {
    Photo::decode(&read_verified(project, file)?).with_context(|| file.path.clone())
}

/// The size of a picture after it is turned to an EXIF orientation, or before.
fn turned([width, height]: [u32; 2], orientation: u8) -> [u32; 2] {
    if orientation >= FIRST_SIDEWAYS_ORIENTATION { [height, width] } else { [width, height] }
}

fn is_portrait([width, height]: [u32; 2]) -> bool {
    height > width
}

/// The size at which the whole of a picture fits in a movie's frame. It is the frame's own if their shapes are alike.
fn size_within_frame(picture_size: [u32; 2], frame_size: [u32; 2]) -> [u32; 2] {
    let fitted = fit_within(picture_size, frame_size);
    let fills = |(&side, frame_side)| f64::from(side) >= (1.0 - MAX_CROPPED_SHARE) * f64::from(frame_side);
    if fitted.iter().zip(frame_size).all(fills) { frame_size } else { fitted }
}

/// One take's pictures in a movie, and what most of them have in common.
struct TakePictures {
    /// One for each frame of the clip.
    files: Vec<StoredFile>,
    orientation: u8,
    /// Their size before they are turned.
    stored_size: [u32; 2],
    /// The frames so far whose pictures ask for another orientation.
    frames_turned_otherwise: Vec<Frame>,
    /// The frames so far whose pictures have another size.
    frames_sized_otherwise: Vec<Frame>,
}

/// A photograph as a frame of the movie, and how it differed from the rest of its take.
struct ShownPicture {
    picture: RgbaImage,
    is_turned_otherwise: bool,
    is_sized_otherwise: bool,
}

impl TakePictures {
    /// There must be a file. Sizes are not recorded, so the first, the middle and the last picture are looked at.
    fn new(project: &Project, files: Vec<StoredFile>, recorded_orientation: Option<u8>) -> Result<Self> {
        let mut distinct: Vec<&StoredFile> = files.iter().collect();
        distinct.dedup();
        let mut samples = [0, distinct.len() / 2, distinct.len() - 1].map(|index| distinct[index]).to_vec();
        samples.dedup();
        let mut sizes = Vec::new();
        let mut orientations = Vec::new();
        for file in samples {
            let photo = load_photo(project, file)?;
            sizes.push(photo.size());
            orientations.push(valid_orientation(photo.exposure.orientation));
        }
        Ok(Self {
            files,
            orientation: recorded_orientation.or(most_common(orientations)).unwrap_or(UPRIGHT),
            stored_size: most_common(sizes).unwrap_or_default(),
            frames_turned_otherwise: Vec::new(),
            frames_sized_otherwise: Vec::new(),
        })
    }

    fn upright_size(&self) -> [u32; 2] {
        turned(self.stored_size, self.orientation)
    }

    fn show(&self, photo: &Photo, frame_size: [u32; 2], options: MovieOptions) -> ShownPicture {
        let own_orientation = valid_orientation(photo.exposure.orientation);
        // Some programs turn the pixels themselves. The take's orientation would turn such a picture twice.
        let is_stored_turned = is_portrait(photo.size()) != is_portrait(self.stored_size);
        let orientation = if is_stored_turned { own_orientation } else { self.orientation };
        let upright_size = turned(photo.size(), orientation);
        let shown_size = match options.size {
            MovieSize::Exact(_) => frame_size,
            _ => size_within_frame(upright_size, frame_size),
        };
        // Dropping an odd row or column keeps a picture sharper than resampling it does.
        let needs_only_trimming = upright_size.map(|side| side - side % 2) == shown_size;
        let stored_size = if needs_only_trimming { photo.size() } else { turned(shown_size, orientation) };
        let picture = upright(photo.resized(stored_size), Some(orientation), options.flip);
        ShownPicture {
            picture: centred_on_black(picture, frame_size),
            is_turned_otherwise: orientation != own_orientation,
            is_sized_otherwise: upright_size != self.upright_size(),
        }
    }

    fn note_differences(&mut self, frame: Frame, shown: &ShownPicture) {
        self.frames_turned_otherwise.extend(shown.is_turned_otherwise.then_some(frame));
        self.frames_sized_otherwise.extend(shown.is_sized_otherwise.then_some(frame));
    }

    /// `usual_size` is that of most of the whole movie's pictures.
    fn warnings(&self, shot_name: &str, usual_size: [u32; 2]) -> Vec<String> {
        let listed = |frames: &[Frame]| {
            let noun = if frames.len() == 1 { "frame" } else { "frames" };
            format!("{noun} {} of {shot_name}", comma_list(FrameRange::runs(frames.iter().copied())))
        };
        let [width, height] = self.upright_size();
        let mut warnings = Vec::new();
        if !self.frames_turned_otherwise.is_empty() {
            warnings.push(format!(
                "The camera recorded another orientation for {}. The whole take is turned as most of its pictures are.",
                listed(&self.frames_turned_otherwise)
            ));
        }
        if !self.frames_sized_otherwise.is_empty() {
            warnings.push(format!(
                "The size of {} is not the take's {width} × {height} pixels, and was scaled to fit.",
                listed(&self.frames_sized_otherwise)
            ));
        }
        if self.upright_size() != usual_size {
            warnings.push(format!(
                "The pictures of {shot_name} are {width} × {height} pixels, unlike most, and were scaled to fit."
            ));
        }
        warnings
    }
}
