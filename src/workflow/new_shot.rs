//! Makes a shot that has no animation: one for a kit or a planned library, or with no character one for plain capture.

use std::{
    fs::File,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{Performance, UsageError, numeric::Matrix, text::find_by_name};

use super::{
    cast::{SoundFile, checked_name},
    import::film_rate,
    limits,
    nearest::give_nearest_pieces,
    schedule::reschedule_shot,
    sound::SoundDecoder,
};
use crate::project::{CharacterRow, Project, Shot, ShotId};

/// A sound that runs into a frame by less than this share of it does not need that frame. It allows for rounding.
const FRAME_TOLERANCE: f64 = 0.01;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct NewShotRequest {
    pub name: String,
    /// By default a new shot is as long as its sound. With no sound, it needs this.
    pub frames: Option<usize>,
    /// By default it is the film's rate.
    pub fps: Option<f64>,
    pub sound: Option<PathBuf>,
    /// It is made, with no mesh, if the project lacks it. Naming a shot that exists adds the character to that shot.
    pub character: Option<String>,
}

/// Adds the shot to the project in `folder`, which is made if it does not exist.
pub fn new_shot(folder: &Path, request: &NewShotRequest) -> Result<ShotId> {
    let sound = request.sound.as_deref().map(SoundFile::read).transpose()?;
    Project::change_or_create(folder, |project| {
        let shot = find_or_add_shot(project, request)?;
        if let Some(name) = &request.character {
            add_to_cast(project, &shot, &find_or_add_character(project, name)?)?;
        }
        if let Some(sound) = &sound {
            sound.attach_to(project, &shot, 0.0)?;
        }
        give_nearest_pieces(project, &shot)?;
        reschedule_shot(project, shot.id)?;
        Ok(shot.id)
    })
}

fn find_or_add_shot(project: &Project, request: &NewShotRequest) -> Result<Shot> {
    let name = checked_name(&request.name)?;
    let shots = project.shots()?;
    if let Some(shot) = find_by_name(&shots, name, |shot| &shot.name) {
        let has_length = request.frames.is_none_or(|frames| frames == shot.frame_count || frames == shot.source_count);
        let has_rate = request.fps.is_none_or(|fps| fps == shot.fps);
        ensure!(
            request.character.is_some() && has_length && has_rate,
            UsageError::new(format!(
                "there is a shot {} already, of {} frames at {} fps; choose another name, or edit its sheet",
                shot.name, shot.frame_count, shot.fps
            ))
        );
        return Ok(shot.clone());
    }
    let fps = match request.fps {
        Some(fps) => fps,
        None => film_rate(project, None)?,
    };
    ensure!(limits::FRAME_RATE.contains(&fps), UsageError::new(format!("{fps} is not a frame rate")));
    let frames = match (request.frames, &request.sound) {
        (Some(frames), _) => frames,
        (None, Some(sound)) => frames_lasting(sound_seconds(sound)?, fps),
        (None, None) => bail!(UsageError::new(format!("say how many frames {name} has, or give it a sound"))),
    };
    ensure!(
        limits::SHOT_FRAMES.contains(&frames),
        UsageError::new(format!("a shot has from 1 to {} frames, and not {frames}", limits::SHOT_FRAMES.end()))
    );
    project.shot(project.put_shot(name, frames, fps)?)
}

/// How long the sound in a file lasts.
pub fn sound_seconds(path: &Path) -> Result<f64> {
    // This says best what is wrong with a file that cannot be played.
    SoundFile::read(path)?;
    let file = File::open(path).with_context(|| format!("{}: cannot read it", path.display()))?;
    let decoder = SoundDecoder::new(Box::new(file))?;
    let format = decoder.format();
    let value_count: usize = decoder.map(|values| values.len()).sum();
    Ok((value_count / format.values_per_sample()) as f64 / f64::from(format.rate_hz.get()))
}

/// The fewest frames that cut nothing off a sound of this length.
pub fn frames_lasting(seconds: f64, fps: f64) -> usize {
    ((seconds * fps - FRAME_TOLERANCE).ceil() as usize).max(1)
}

/// The character of that name. If there is none, one with no mesh is added.
pub(super) fn find_or_add_character(project: &Project, name: &str) -> Result<CharacterRow> {
    let name = checked_name(name)?;
    match find_by_name(&project.characters()?, name, |character| &character.name) {
        Some(character) => Ok(character.clone()),
        None => project.add_character_without_mesh(name),
    }
}

/// The character's face is at rest throughout.
fn add_to_cast(project: &Project, shot: &Shot, character: &CharacterRow) -> Result<()> {
    ensure!(
        !project.characters_in(shot.id)?.contains(&character.id),
        UsageError::new(format!(
            "there is a shot {} already, with {} in it; choose another name",
            shot.name, character.name
        ))
    );
    let at_rest = Performance { coordinates: Matrix::zeros(shot.source_count, 0), head_poses: Vec::new() };
    project.increment_revision(character.id)?;
    project.put_performance(shot.id, character.id, &at_rest)
}
