//! Names the files of pictures, and guesses from such names where a stray belongs.
//!
//! A *stray* is a file in a take's folder that the database does not name. A guess is needed only for one that the
//! take's record does not name either: the program was stopped before it confirmed the picture, or the take has no
//! record.

use std::time::SystemTime;

use anyhow::Result;
use serde::Serialize;
use understudy_model::{Frame, text::safe_file_name};

use crate::project::{Project, Shot, Take, shot_folder};

/// The name of a file that the camera sent unasked starts with this, and goes on with the camera's own numbering.
const UNASKED_PREFIX: &str = "unasked-";
/// A frame's number has at least this many digits in the name of its picture.
const FRAME_DIGITS: usize = 4;

#[derive(Clone, Debug, Serialize)]
pub struct Stray {
    /// Relative to the project's folder.
    pub path: String,
    pub shot: String,
    /// The frame that it was taken for, if its name gives one that the shot has and that has kept its number.
    pub frame: Option<Frame>,
    /// Whether the take's record says what it is, so that its name does not matter. Only a check finds that out.
    pub is_recorded: bool,
}

/// What the name of a picture says, as in `hello_0012.jpg`, or `hello_0012-2.jpg` for the frame's second picture.
pub struct PictureName<'a> {
    /// The name that the shot had then.
    shot: &'a str,
    frame: Frame,
    /// Counted from 1 among the frame's pictures.
    pub attempt: u32,
}

impl<'a> PictureName<'a> {
    pub fn parse(path: &'a str) -> Option<Self> {
        let (stem, _) = path.rsplit('/').next()?.rsplit_once('.')?;
        let (shot, numbers) = stem.rsplit_once('_')?;
        let (digits, attempt) = numbers.split_once('-').unwrap_or((numbers, "1"));
        let frame = digits.parse().ok().filter(|_| digits.len() >= FRAME_DIGITS)?;
        Some(Self { shot, frame, attempt: attempt.parse().ok()? })
    }
}

/// The path, without its extension, under which a frame's pictures are saved. It ends as in `hello_0012`.
pub fn frame_path_stem(take: &Take, shot: &Shot, frame: Frame) -> String {
    let Frame(number) = frame;
    format!("{}/{}_{number:0FRAME_DIGITS$}", take.folder, safe_file_name(&shot.name))
}

/// The path, without its extension, of a further exposure's files. It ends as in `hello_0012+back`.
pub fn exposure_path_stem(main_stem: &str, exposure_name: &str) -> String {
    format!("{main_stem}+{exposure_name}")
}

/// The stray files in a take's folder.
pub fn find_strays(project: &Project, shot: &Shot, take: &Take) -> Result<Vec<Stray>> {
    let paths = project.stray_files(&take.folder)?;
    let renumbered_at = if paths.is_empty() { None } else { project.last_renumbering(take)? };
    let further_exposures = project.exposures(shot.id)?.further;
    let frame_of = |path: &str| {
        // The name of a further exposure may end like a frame's number.
        let (stem, _) = path.rsplit_once('.')?;
        if further_exposures.iter().any(|exposure| stem.ends_with(&exposure_path_stem("", &exposure.name))) {
            return None;
        }
        let name = PictureName::parse(path)?;
        let is_unasked = name.shot.starts_with(UNASKED_PREFIX) && name.shot != safe_file_name(&shot.name);
        let has_kept_number = renumbered_at.is_none() || renumbered_at < modified_at(project, path);
        shot.check_frame(name.frame).ok().filter(|_| has_kept_number && !is_unasked)
    };
    let to_stray = |path: String| Stray { frame: frame_of(&path), shot: shot.name.clone(), is_recorded: false, path };
    Ok(paths.into_iter().map(to_stray).collect())
}

pub fn modified_at(project: &Project, path: &str) -> Option<SystemTime> {
    project.resolve_path(path).ok()?.metadata().ok()?.modified().ok()
}

/// The number in the name of a folder such as `captures/hello/take-2` or `captures/hello/take-2-of-shot-7`, and the
/// shot's ID if the name has one.
pub fn parse_take_folder(folder: &str) -> Option<(u32, Option<i64>)> {
    let numbers = folder.rsplit('/').next()?.strip_prefix("take-")?;
    match numbers.split_once("-of-shot-") {
        Some((number, shot)) => Some((number.parse().ok()?, Some(shot.split('-').next()?.parse().ok()?))),
        None => Some((numbers.parse().ok()?, None)),
    }
}

/// The shot that a folder of pictures with no record belongs to, if the names leave no doubt.
pub fn guess_shot(project: &Project, folder: &str) -> Result<Option<Shot>> {
    let Some((number, shot_id)) = parse_take_folder(folder) else { return Ok(None) };
    let shots = project.shots()?;
    if let Some(id) = shot_id {
        return Ok(shots.into_iter().find(|shot| shot.id.0 == id));
    }
    let parent = folder.rsplit_once('/').map_or(folder, |(parent, _)| parent);
    let files = project.stray_files(folder)?;
    let names_in_files: Vec<&str> = files.iter().filter_map(|path| Some(PictureName::parse(path)?.shot)).collect();

    let mut by_folder = Vec::new();
    let mut by_files = Vec::new();
    for shot in shots {
        let takes = project.takes(shot.id)?;
        // A shot that has been renamed has its earlier takes under its earlier name.
        let is_there = |take: &Take| take.folder == format!("{parent}/take-{}", take.number);
        let has_takes_there = takes.iter().any(is_there);
        if takes.len() >= number as usize {
            continue;
        }
        if has_takes_there || shot_folder(&shot) == parent {
            by_folder.push(shot);
        } else if names_in_files.contains(&safe_file_name(&shot.name).as_str()) {
            by_files.push(shot);
        }
    }
    let mut candidates = if by_folder.is_empty() { by_files } else { by_folder };
    Ok(candidates.pop().filter(|_| candidates.is_empty()))
}
